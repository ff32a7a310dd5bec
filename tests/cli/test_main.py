import re
import shlex
import subprocess
import sys

import cyclopts
import pytest

import curvecast
from curvecast.cli.commands import COMMANDS


def test_help_imports_nothing_heavy():
    program = "import sys; from curvecast.cli.main import run; run(['--help']); print(*sys.modules)"
    printed = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert set(COMMANDS) <= set(printed.split())
    assert not {"numpy", "pandas", "numba", "scipy", "altair"} & set(printed.split())


def test_a_default_forecast_with_its_seir_member_loads_no_compiler(tmp_path):
    line = ["forecast", "example:shanghai_2022", "--until", "2022-03-20", "--out", str(tmp_path)]
    program = f"import sys; from curvecast.cli.main import run; run({line!r}); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    loaded = set(printed.stdout.split())
    assert "curvecast.forecasters.families.quick_seir" in loaded
    assert "left out" not in printed.stderr
    assert not {"numba", "llvmlite", "scipy.optimize", "scipy.stats", "altair"} & loaded


@pytest.mark.parametrize("name", COMMANDS)
def test_help_opens_with_an_example_and_the_common_options(command, name):
    code, out, _ = command(name, "--help")
    assert code == 0
    example = re.search(r"For example:\s+curvecast (.*?)[╭┌]", out, re.DOTALL)[1]
    typed, *arguments = shlex.split(example.replace("\\", " ").split(">")[0])
    assert typed == name
    function = COMMANDS[name].as_function(name)
    cyclopts.App(default_command=function).parse_args(arguments, exit_on_error=False)

    panels = [title for title in re.findall(r"^[╭┌]─ (.*?) ─", out, re.MULTILINE) if title != "Arguments"]
    assert panels[0] == ("Every command" if name in ("models", "diseases") else "Common options")
    assert "Parameters" not in panels, "an option has no group"


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["forcast"], "Did you mean “forecast”"),
        (["inspect"], "FILE needs a value"),
        (["forecast"], "Give a file of counts, or --settings"),
        (["forecast", "a.csv", "--horizn", "7d"], "Did you mean “--horizon”"),
        (["forecast", "a.csv", "--seed", "x"], "--seed cannot be “x”"),
        (["forecast", "a.csv", "--region", "New", "York"], "Put quotes"),
        (["forecast", "a.csv", "--lang", "fr"], "use en or zh"),
        (["forecast", "no-such.csv"], "no-such.csv"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(command, arguments, remedy):
    code, out, error = command(*arguments)
    assert (code, out) == (2, "")
    assert remedy in error


def test_errors_follow_the_option_and_else_the_locale(command, monkeypatch):
    assert "没有" in command("forcast", "--lang", "zh")[2]
    monkeypatch.delenv("LANGUAGE")
    monkeypatch.setenv("LC_ALL", "zh_CN.UTF-8")
    assert "没有" in command("forcast")[2]
    assert "There is no" in command("forcast", "--lang", "en")[2]


def test_every_public_name_is_there_and_documented():
    assert all(getattr(curvecast, name).__doc__ for name in curvecast.__all__)
    assert not hasattr(curvecast, "nothing")
