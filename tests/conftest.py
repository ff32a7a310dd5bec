import os
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["LANGUAGE"] = "en"

ROOT = Path(__file__).parent.parent


def pytest_addoption(parser):
    parser.addoption(
        "--reseed",
        type=int,
        default=0,
        metavar="N",
        help="give default_rng and the engine their Nth other set of seeds, in tests and in curvecast alike",
    )


def pytest_configure(config):
    """Apply --reseed. Equal seeds stay equal, and `Generator(PCG64(seed))` is left for fixed examples."""
    if not (offset := config.getoption("reseed")):
        return
    import numpy as np

    from curvecast.engine.runs import Stochastic

    default_rng, initialise = np.random.default_rng, Stochastic.__init__

    def other_rng(seed=None):
        if isinstance(seed, np.random.Generator):
            return seed
        return default_rng(np.random.SeedSequence(seed, spawn_key=[offset]))

    np.random.default_rng = other_rng
    Stochastic.__init__ = lambda self, seed, streams: initialise(self, int(seed) + (offset << 32), streams)
    # Worker processes would use the usual seeds, so all work stays in this one.
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public data that may not be packaged. CI must have it."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the public data in ../shared/data")
    return folder


@pytest.fixture
def command(capsys):
    """Run the command line in this process; returns the exit code, standard output and standard error."""
    from curvecast.cli.main import run

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return call


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, from CHROMIUM or the PATH. CI must have it."""
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on the PATH or in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def tab(browser):
    """A page whose test fails on any console error, dialog, or request that would leave this computer."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(120_000)
    page, faults = context.new_page(), []

    def refuse(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    context.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), refuse)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(f"dialog {dialog.message}"), dialog.dismiss()))
    yield page
    context.close()
    assert faults == []
