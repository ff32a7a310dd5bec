import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from curvecast import Model
from curvecast.core.files.cache import recall
from curvecast.engine.compiler.llvm_ir import assemble
from curvecast.engine.compiler.memory_layout import Layout
from curvecast.engine.compiler.routines import write_routines
from curvecast.engine.solver import Solver
from curvecast.models.catalogue import load_model
from curvecast.models.edits import with_values
from curvecast.models.model import system_of

SCRIPT = """
from curvecast import Model
from curvecast.engine.solver import Solver
print(Solver(Model.load("sir"), 50).run()["active"][0, -1])
"""


def last_active(_=None):
    return Solver(load_model("sir"), 50).run()["active"][0, -1]


def run_in_processes(cache, count=1):
    options = {
        "env": os.environ | {"CURVECAST_CACHE": str(cache)},
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
    }
    for process in [subprocess.Popen([sys.executable, "-c", SCRIPT], **options) for _ in range(count)]:
        out, errors = process.communicate()
        assert (errors, float(out)) == (b"", last_active())


@pytest.mark.thorough
def test_the_cache_is_shared_by_racing_processes_reused_and_survives_damage(tmp_path):
    run_in_processes(tmp_path, count=2)
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*") if path.is_file()}
    assert len(written) == 2
    run_in_processes(tmp_path)
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*") if path.is_file()} == written
    for path in written:
        content = path.read_bytes()
        start = content.index(b"\x7fELF") + 64 if b"\x7fELF" in content else len(content) // 2
        path.write_bytes(content[:start] + bytes(4096) + content[start + 4096 :])
    run_in_processes(tmp_path)
    assert all(map(recall, written))


@pytest.mark.thorough
def test_an_unwritable_cache_is_no_obstacle(tmp_path):
    (tmp_path / "file").touch()
    run_in_processes(tmp_path / "file" / "cache")


def test_threads_may_compile_and_share_a_solver(tmp_path, monkeypatch):
    monkeypatch.setenv("CURVECAST_CACHE", str(tmp_path))
    solver = Solver(Model(based_on="sir", outputs={"unseen": "I * 1.2345"}), 200)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda n: solver.run(daily={"beta": [0.2 + n % 2]}).values, range(200)))
    assert len(np.unique(found, axis=0)) == 2


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_a_forked_process_can_go_on_solving():
    expected = last_active()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(last_active).get(timeout=120) == expected


def test_edits_of_numbers_and_stages_need_no_new_code():
    model = load_model("seir")
    edited = with_values(model, {"N": 7, "E": 0, "I": 1, "beta@9": 0.1})
    assert Layout(system_of(edited)).identity == Layout(system_of(model)).identity


def test_no_name_of_the_users_reaches_the_code():
    model = Model(
        compartments=["易感", "lambda"],
        initial={"易感": 1},
        flows={"secret": {"from": "易感", "to": "lambda", "rate": "易感"}},
    )
    layout = Layout(system_of(model))
    code = assemble(write_routines(layout, "continuous"), layout.rows, 1)
    assert not any(name in code for name in ("易感", "lambda", "secret"))
    assert Solver(model, 1, ["lambda"]).run()["lambda"][0, 1] == pytest.approx(1 - np.exp(-1))
