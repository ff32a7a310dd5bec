"""Make the manual's screenshots again, for every page or for those named.

    python scripts/pictures.py [tutorial.md ...]

The tests of the docs run a page's commands, so a picture shows what its reader gets. This needs the `test`
extra, Chromium on the PATH, and a Chinese font such as Noto Sans CJK SC.
"""

import io
import os
import shutil
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import expect, sync_playwright

import curvecast
from curvecast.core.text.i18n import language, tr

ROOT = Path(__file__).resolve().parents[1]
MARGIN = 12
#: The guide to the app, whose pictures are made in both languages at once.
APP = "weekly-bulletin.md"

#: For each picture: its report's folder, and the parts of the report with which it begins and ends.
OPENING = ("header", "figure:has(.chart)")
CHART = ("figure:has(.chart)",) * 2
BOARD = ("figure:has(.board)",) * 2
ALERTS = ("header", "main > figure >> nth=1")
TUTORIAL = {"report": ("first", OPENING), "backtest": ("past", OPENING), "what-if": ("what-if", OPENING)}
PAGES = {
    "README.md": {"bulletin": ("out", ALERTS)},
    "README.zh.md": {"bulletin.zh": ("out", ALERTS)},
    "tutorial.md": TUTORIAL,
    "tutorial.zh.md": {f"{name}.zh": picture for name, picture in TUTORIAL.items()},
    "weekly-flu.md": {"board": ("bulletin/earlier/2024-12-14", BOARD)},
    "line-list.md": {"nowcast": ("now", CHART)},
}


def run_page(page, scratch):
    """Returns the folder in which the page's commands ran."""
    test = f"tests/test_docs.py::test_commands_and_snippets_run[{page}]"
    options = ["-q", "-m", "", "--basetemp", scratch]  # The empty -m includes the pages that CI leaves out.
    subprocess.run([sys.executable, "-m", "pytest", test, *options], cwd=ROOT, check=True)
    return next(Path(scratch).glob("test_*0"))


def photograph(browser, report, parts):
    tab = browser.new_page(viewport={"width": 1000, "height": 800}, color_scheme="light")
    tab.goto(report.as_uri())
    tab.locator(".chart svg, .chart canvas").first.wait_for()
    first, last = (tab.locator(part).first.bounding_box() for part in parts)
    clip = {
        "x": first["x"] - MARGIN,
        "y": first["y"] - MARGIN,
        "width": first["width"] + 2 * MARGIN,
        "height": last["y"] + last["height"] - first["y"] + 2 * MARGIN,
    }
    return tab.screenshot(clip=clip, full_page=True)


def report_pictures(browser, page):
    with TemporaryDirectory() as scratch:
        folder = run_page(page, scratch)
        for name, (saved, parts) in PAGES[page].items():
            yield name, photograph(browser, folder / saved / "report.html", parts)


def app_pictures(browser):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "curvecast", "app", "--lang", "en", "--port", str(port), "--no-browser"]
    with (
        TemporaryDirectory(prefix="curvecast-") as data,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env={**os.environ, "CURVECAST_DATA": data}
        ) as app,
    ):
        try:
            next(line for line in app.stdout if str(port) in line)
            for spoken, suffix in (("en", ""), ("zh", ".zh")):
                with browser.new_page(viewport={"width": 1280, "height": 800}, locale=spoken) as tab:
                    tab.set_default_timeout(120_000)
                    tab.goto(f"http://127.0.0.1:{port}")
                    with language(spoken):
                        shots = two_weeks(tab, curvecast.example(f"made_up_city{suffix.replace('.', '_')}"))
                yield from ((name + suffix, shot) for name, shot in shots.items())
        finally:
            app.terminate()  # Lets it remove its temporary folders.
            with suppress(subprocess.TimeoutExpired):
                app.wait(20)
            app.kill()


def two_weeks(tab, city):
    """Returns the app's pictures, by name, from the city's last two weeks."""
    report, dates, shots = tab.frame_locator("[data-testid=stMain] iframe"), city.iloc[:, 0], {}

    def settle(title):
        expect(report.locator("h1")).to_contain_text(title, timeout=120_000)
        tab.wait_for_timeout(2000)
        tab.locator("[data-test-script-state=notRunning]").wait_for()
        tab.wait_for_timeout(2000)

    for week, counts in (("47", city[dates < dates.max()]), ("48", city)):
        content = counts.to_csv(index=False).encode()
        file = {"name": f"2025-W{week}.csv", "mimeType": "text/csv", "buffer": content}
        tab.locator("input[type=file]").first.set_input_files(file)
        settle(week)
    tab.get_by_test_id("stExpander").get_by_text(tr("Kept on this computer")).click()
    settle("48")
    tab.get_by_role("button", name=tr("Delete everything kept")).scroll_into_view_if_needed()
    shots["app-next-week"] = tab.screenshot()

    tab.reload()
    settle("48")
    shots["app"] = tab.screenshot()

    tab.get_by_role("button", name=tr("Thresholds")).click()
    tab.get_by_role("spinbutton", name=tr("Per 100,000")).fill("30")
    tab.keyboard.press("Enter")
    report.locator("[data-tone=threshold]").first.wait_for()
    settle("48")
    shots["app-thresholds"] = tab.screenshot()

    tab.keyboard.press("Escape")
    alert = report.locator("tbody tr").first.locator("td").nth(1)
    place = alert.text_content()
    alert.click()
    settle(place)
    shots["app-forecast"] = tab.screenshot()
    return shots


def main(pages):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        for page in pages:
            for name, shot in app_pictures(browser) if page == APP else report_pictures(browser, page):
                picture = Image.open(io.BytesIO(shot)).convert("RGB")
                small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
                small.save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main(sys.argv[1:] or [*PAGES, APP])
