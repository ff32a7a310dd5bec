"""Against a real `dask scheduler` and `dask worker`s, which these tests start on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest

import curvecast
from curvecast.core.text.i18n import language
from curvecast.core.text.messages import current_language
from curvecast.core.workers import cluster
from curvecast.core.workers.parallel import Workers
from curvecast.core.workers.progress import listening

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path, monkeypatch):
    """A scheduler with no workers yet; `add_workers(n)` starts some."""
    monkeypatch.setenv("CURVECAST_CACHE", str(tmp_path / "cache"))
    started, contact = [], tmp_path / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", contact]
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return started[-1]

    def add_workers(count):
        from distributed import Client

        workers = [
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
            for _ in range(count)
        ]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return workers

    try:
        scheduler = start("scheduler", "--port", "0")
        while not (contact.exists() and contact.read_text().rstrip().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        yield SimpleNamespace(address=address, scheduler=scheduler, add_workers=add_workers)
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_the_documented_commands_name_loopback_for_every_server():
    """`--host` leaves the dashboard's server on every interface."""
    page = (Path(__file__).parents[2] / "docs" / "cluster.md").read_text(encoding="utf-8")
    commands = [line for line in page.splitlines() if line.startswith("$ dask ")]
    assert len(commands) == 2
    assert all("--host 127.0.0.1 --dashboard-address 127.0.0.1:" in line for line in commands)


def test_with_those_options_nothing_listens_elsewhere(dask):
    sockets = psutil.Process(dask.scheduler.pid).net_connections()
    assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"] * 2


def counts():
    rng, dates = np.random.default_rng(0), pd.date_range("2024-01-01", periods=70)
    regions = [
        pd.DataFrame({"date": dates, "region": name, "new_cases": rng.poisson(50, 70)}) for name in "AB"
    ]
    return pd.concat(regions)


@pytest.mark.thorough
def test_a_cluster_gives_the_local_results_though_a_worker_stops_midway(dask, monkeypatch):
    workers = dask.add_workers(2)
    cluster_of_two = Workers(scheduler=dask.address)
    with language("zh"):
        seen = set(
            cluster_of_two.map(lambda _: time.sleep(0.1) or (os.getpid(), current_language()), range(12))
        )
    assert seen == {(worker.pid, "zh") for worker in workers}

    def stop_one(label, done, total):
        if done == 3:
            workers[0].kill()

    options = {"model": "trend", "horizon": "7d", "every": "1d"}
    with listening(stop_one):
        remote = curvecast.backtest(counts(), scheduler=dask.address, **options)
    assert workers[0].wait(timeout=10) != 0
    local = curvecast.backtest(counts(), jobs=1, **options)
    pd.testing.assert_frame_equal(remote.forecasts, local.forecasts, check_exact=True)
    pd.testing.assert_frame_equal(remote.scores, local.scores, check_exact=True)

    here, there = (curvecast.forecast(counts(), model="renewal", scheduler=at) for at in (None, dask.address))
    assert here.summary == there.summary

    with monkeypatch.context() as patch, pytest.raises(curvecast.CurvecastError, match="lacks this build"):
        patch.setattr(cluster, "program_digest", os.getpid)
        next(cluster_of_two.map(abs, [1]))

    answers = cluster_of_two.map(time.sleep, [0, 600])
    next(answers)
    dask.scheduler.kill()
    with pytest.raises(curvecast.CurvecastError, match="was lost"):
        next(answers)


def test_a_scheduler_without_workers_is_reported(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 0.2)
    with pytest.raises(curvecast.CurvecastError, match="no workers"):
        curvecast.backtest(counts(), model="flat", origins="2024-02-01", scheduler=dask.address)


@pytest.fixture
def silent_address():
    """A port of our own on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{reserved.getsockname()[1]}"


def test_a_scheduler_that_does_not_answer_is_reported(command, silent_address, monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    counts().to_csv(tmp_path / "counts.csv", index=False)
    code, _, error = command(
        "backtest", tmp_path / "counts.csv", "--scheduler", silent_address, "--out", tmp_path / "out"
    )
    assert code == 2
    assert error.startswith(f"No Dask scheduler answers at “{silent_address}”")
    assert not (tmp_path / "out").exists()


def test_a_missing_extra_is_named(silent_address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(curvecast.CurvecastError, match=r"dask\[distributed\]"):
        list(Workers(scheduler=silent_address).map(abs, [1]))
