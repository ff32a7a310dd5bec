"""A quick, seeded run of the benchmark of absurd answers, and proof that its checks can fail."""

import importlib
import re
from dataclasses import replace
from pathlib import Path

import pytest

from curvecast.evaluation import track_record


@pytest.fixture
def absurd(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    # The track record would take five sixths of the time, and no check reads it.
    monkeypatch.setattr(track_record, "_ORIGINS", 0)
    return importlib.import_module("absurd")


def test_simulated_outbreaks_get_no_impossible_value_or_contradiction(absurd):
    table = absurd.run(absurd.simulated_cases(1, 1, re.compile("")))
    assert table.query("check in ('impossible', 'contradiction')").to_dict("records") == []
    answers = table.query("check == 'answer'")
    assert answers.groupby("command").size().min() >= 9
    assert answers[answers["case"].str.contains("variant|steady|holidays")]["value"].max() < absurd.TENFOLD


def test_a_wrong_answer_is_found(absurd):
    [case] = absurd.simulated_cases(1, 1, re.compile("holidays"))
    table = absurd.run([replace(case, most=1, truth=case.truth * 100)], ["forecast"])
    assert "impossible" in set(table["check"])
    assert absurd.tally(table)["tenfold"].sum() == 1


@pytest.mark.parametrize(("name", "until"), [("ecdc_atlas", "1999-05-01"), ("tabnet_states", "2010-06-01")])
def test_real_cases_that_once_crashed_or_named_the_wrong_direction(absurd, shared_data, name, until):
    cases = [one for one in absurd.real_cases(2, 3, re.compile(name), False) if one.name.endswith(until)]
    checks = set(absurd.run(cases, ["forecast"])["check"])
    assert "answer" in checks and not checks & {"impossible", "contradiction"}
