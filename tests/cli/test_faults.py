"""The command in a process of its own, on a machine that is short of memory or disk, or has an old locale."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import curvecast

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")

#: Runs each command line under the cap, and gives its exit code and what it said.
CAPPED = """
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
from curvecast.cli.main import run
for arguments in json.loads(sys.argv[1]):
    with contextlib.redirect_stderr(io.StringIO()) as said, contextlib.redirect_stdout(io.StringIO()):
        code = run(arguments.split())
    print(json.dumps([code, said.getvalue()]))
"""
CASES = {
    "forecast regions.csv --horizon 3660d --jobs 1": "200 regions can be forecast at most 1500 steps",
    "backtest regions.csv --horizon 3660d --origins 2024-01-20 --jobs 1": "at most 1500 steps",
    "inspect keys.json": "20,000 columns",
    "inspect inherited.json": "100,000,000 cells",
    "inspect text.parquet": "bytes, unpacked",
    "inspect line.csv.gz": "a line or cell of over",
    "inspect line.json.gz": "10,000,000 rows",
    "simulate key.toml --days 9": "over 32 parts",
    "forecast counts.csv --settings key.toml": "over 32 parts",
    "simulate table.toml --days 9": "over 32 parts",
    "simulate inline.toml --days 9": "over 32 parts",
}
CHARTS = "forecast counts.csv --model flat --jobs 1 --charts svg --out kept"


def counts(path, header="cases", region="A"):
    days = pd.date_range("2024-01-01", periods=30)
    pd.DataFrame({"date": days, "region": region, header: 50 + np.arange(30) % 4}).to_csv(path, index=False)
    return path


def write_cases(folder):
    days = pd.date_range("2024-01-01", periods=30)
    rows = [(day, f"place {n}", 9 + (day.day + n) % 5) for n in range(200) for day in days]
    pd.DataFrame(rows, columns=["date", "region", "new_cases"]).to_csv(folder / "regions.csv", index=False)
    (folder / "keys.json").write_text(json.dumps([{f"key {n}": 1} for n in range(40_000)]))
    around = {f"key {n}": 1 for n in range(15_000)}
    (folder / "inherited.json").write_text(json.dumps(around | {"rows": [{"cases": 1}] * 40_000}))
    texts = pa.DictionaryArray.from_arrays(np.zeros(5_000_000, np.int8), ["x" * 2000])
    parquet.write_table(pa.table({"note": texts}), folder / "text.parquet", store_schema=False)
    (folder / "line.csv.gz").write_bytes(gzip.compress(b"1," * 500_000) * 900)
    records = gzip.compress(b'{"date":"2024-01-01","cases":1},' * 31_250)
    (folder / "line.json.gz").write_bytes(gzip.compress(b"[") + records * 900)
    key = "a" + ".a" * 40_000
    for name, text in {"key": f"{key} = 1", "table": f"[{key}]", "inline": f"b = {{ {key} = 1 }}"}.items():
        (folder / f"{name}.toml").write_text(text)
    counts(folder / "counts.csv")


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    write_cases(folder := tmp_path_factory.mktemp("capped"))
    lines = [*CASES, CHARTS]
    command = [sys.executable, "-c", CAPPED, json.dumps(lines)]
    environment = os.environ | {"CURVECAST_CACHE": str(folder / "cache")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True)
    return folder, dict(zip(lines, map(json.loads, done.stdout.splitlines()), strict=True))


@pytest.mark.parametrize("line", CASES)
def test_a_limit_applies_before_memory_runs_out(capped, line):
    code, said = capped[1][line]
    assert code == 2
    assert CASES[line] in said


def test_results_are_saved_where_charts_cannot_be_drawn(capped):
    folder, answers = capped
    assert answers[CHARTS][0] == 0
    assert "Warning: The charts were not saved" in answers[CHARTS][1]
    assert {"report.html", "forecast.csv", "summary.json"} <= {path.name for path in folder.glob("kept/*")}


@pytest.mark.parametrize(
    "error", [MemoryError(), OSError(12, "no room"), ImportError("x.so: failed to map segment from it")]
)
def test_running_out_of_memory_is_a_plain_message(command, monkeypatch, error):
    def exhaust(*_, **__):
        raise error

    monkeypatch.setattr(curvecast, "inspect", exhaust, raising=False)
    assert command("inspect", "a.csv", "--lang", "zh")[::2] == (
        2,
        "内存不足。请使用较小的文件、较少的地区、较短的 --horizon，或加上 --jobs 1。\n",
    )


def test_a_control_character_stops_no_chart(command, tmp_path):
    file = counts(tmp_path / "counts.csv", header="new\x01cases")
    assert command("forecast", file, "--model", "flat", "--charts", "svg", "--out", tmp_path)[0] == 0
    texts = [text for path in tmp_path.glob("*.svg") for text in ElementTree.parse(path).getroot().itertext()]
    assert any("new cases" in text for text in texts)


def test_piped_csv_is_utf_8_and_steers_no_terminal(tmp_path):
    file = counts(tmp_path / "counts.csv", region="上海\x1b[2J\x9b")
    command = [sys.executable, "-m", "curvecast", "inspect", file, "--csv"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert done.stdout.decode().count("上海 [2J ,") == 30


@pytest.mark.parametrize("arguments", [["models", "sir"], ["--help"]])
def test_a_full_disk_is_a_plain_message(arguments):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "curvecast", *arguments]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("Cannot write the output (No space left on device).")
    assert done.stderr.count("\n") == 1


def test_sigterm_unwinds_like_ctrl_c():
    program = """
import os, signal, sys, time, curvecast
from curvecast.cli.main import main
def inspect(*_, **__):
    try:
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(60)
    finally:
        print("cleaned up")
curvecast.inspect, sys.argv[1:] = inspect, ["inspect", "a.csv"]
main()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (143, "cleaned up\n", "")
