"""A quick, seeded run of the benchmark of absurd answers, and proof that its checks can fail."""

import importlib
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import curvecast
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


@pytest.mark.parametrize("months", [5, 17])
def test_months_without_a_case_get_a_forecast_near_zero(months):
    table = pd.DataFrame({"date": pd.date_range("1998-01-01", periods=months, freq="MS"), "new_cases": 0})
    assert curvecast.forecast(table).forecast.query("quantile == 0.5")["value"].max() < 1


def test_a_real_case_that_once_named_the_wrong_direction(absurd, shared_data):
    found = absurd.real_cases(2, 3, re.compile("tabnet_states"), False)
    cases = [one for one in found if one.name.endswith("2010-06-01")]
    checks = set(absurd.run(cases, ["forecast"])["check"])
    assert "answer" in checks and not checks & {"impossible", "contradiction"}
