"""The option `lead` of `forecast` and `backtest`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.api.leads import with_lead
from curvecast.data.options import Reading
from curvecast.data.source import open_source
from curvecast.ensemble.registry import MODELS
from curvecast.evaluation import track_record

CASES = Path(__file__).parents[1] / "cases" / "corrections"
VISITS = CASES / "ed_visits_ignored.csv"
NORTH = {"target": "admissions", "region": "North"}
TABLE = pd.read_csv(VISITS, parse_dates=["date"])
COUNTS, LEAD = TABLE.drop(columns="ed_visits"), TABLE.drop(columns="admissions")


def medians(result):
    return [period["value"]["median"] for period in result.summary["regions"][0]["periods"]]


@pytest.fixture(scope="module")
def led():
    return curvecast.forecast(VISITS, **NORTH)


def test_a_column_that_leads_is_used_whatever_its_name(led):
    # Admissions are a tenth of the visits two weeks before, which were 5,958 and 9,272.
    assert medians(led)[:2] == pytest.approx([596, 927], rel=0.3)
    [found], use = led.summary["leads"], led.summary["regions"][0]["lead"]
    assert (found["name"], found["days_ahead"]) == ("ed_visits", pytest.approx(14, abs=1))
    assert use["names"] == ["ed_visits"] and use["error_reduction"] > 0.3
    assert "“ed_visits” as a leading indicator, which runs about 14 days ahead" in str(led)


def test_cases_that_do_not_lead_are_not_used():
    result = curvecast.forecast(CASES / "cases_do_not_lead.csv", lead="cases", **NORTH)
    assert medians(result)[-1] == pytest.approx(200, abs=10)
    assert result.summary["regions"][0]["track_record"]["relative_log_wis"] < 1.1
    assert result.summary["regions"][0]["lead"] is None
    assert "“cases” is not used: the counts have not followed it" in str(result)


def test_none_turns_leads_off_and_names_a_column_that_might_serve():
    result = curvecast.forecast(VISITS, lead="none", **NORTH)
    assert medians(result) == medians(curvecast.forecast(COUNTS, **NORTH))
    assert "might serve" in str(result) and "“ed_visits”" in str(result)


def test_a_file_is_matched_by_its_own_spellings_and_kept_in_the_settings(led, tmp_path):
    LEAD.assign(region=LEAD.region.str.upper()).to_csv(tmp_path / "visits.csv", index=False)
    result = curvecast.forecast(COUNTS, lead=tmp_path / "visits.csv", **NORTH)
    assert medians(result) == medians(led)
    assert result._settings["lead"] == str(tmp_path / "visits.csv")


def backtested(lead, counts=COUNTS):
    result = curvecast.backtest(counts, lead=lead, origins="2025-03-01", horizon=2, **NORTH)
    return result.forecasts.query("model == 'ensemble'")["value"].to_numpy()


@pytest.mark.parametrize("has_versions", [False, True])
def test_a_backtest_sees_only_the_version_of_the_lead_that_was_out(has_versions):
    def versions(table, *ends):
        return pd.concat(table[table.date <= end].assign(as_of=as_of) for as_of, end in ends)

    out = ("2025-03-05", "2025-03-01"), ("2025-05-07", "2025-05-03")
    counts = versions(COUNTS, *out) if has_versions else COUNTS
    # At the origin the lead was a week behind. The version that reaches the origin came later.
    then = versions(LEAD, ("2025-03-04", "2025-02-22"))
    later = versions(LEAD.assign(ed_visits=LEAD.ed_visits.to_numpy()[::-1]), ("2025-03-11", "2025-03-01"))
    found = backtested(pd.concat([then, later]), counts)
    np.testing.assert_array_equal(found, backtested(then.drop(columns="as_of"), counts))
    assert (found != backtested("none", counts)).any()


def test_a_backtest_sees_no_date_of_the_lead_after_its_origin():
    np.testing.assert_array_equal(backtested(LEAD), backtested(LEAD[LEAD.date <= "2025-03-01"]))


def test_the_quick_track_record_of_a_wide_file_uses_the_lead_too(monkeypatch):
    def errors(lead):
        result = curvecast.forecast(VISITS, target="admissions", lead=lead)
        return np.mean([one["track_record"]["relative_log_wis"] for one in result.summary["regions"]])

    monkeypatch.setattr(track_record, "_MOST_RERUN", 1)
    assert errors(None) < 0.9 * errors("none")


def opened(lead, model="ensemble"):
    return with_lead(open_source(VISITS, Reading(target="admissions")), lead, [MODELS[model]])


def test_a_file_without_regions_serves_them_all_and_missing_regions_are_named():
    national = opened(LEAD.groupby("date", as_index=False).ed_visits.sum())
    assert {"North", "South", "East"} <= set(*national.dataset().leads.values())
    [warning] = [note for note in opened(LEAD[LEAD.region != "East"]).lead.notes if note.kind == "warning"]
    assert "East" in str(warning.text)


def test_another_lead_gives_another_fingerprint():
    leads = None, "none", "ed_visits", LEAD, LEAD[:-1]
    assert len({opened(lead).fingerprint for lead in leads}) == len(leads)


@pytest.mark.parametrize(
    ("lead", "model", "said"),
    [
        ("ed_visit", "ensemble", "neither a file nor a column.*ed_visits"),
        ("admissions", "ensemble", "is being forecast"),
        ("ed_visits", "renewal", "only to the models"),
        (LEAD.assign(region=LEAD.region + "ville"), "ensemble", "has no values for"),
        (pd.DataFrame({"a": ["x", "y"]}), "ensemble", "could not be read"),
    ],
)
def test_a_lead_that_cannot_serve_is_refused(lead, model, said):
    with pytest.raises(curvecast.CurvecastError, match=said):
        opened(lead, model)


def test_a_column_that_ended_long_ago_is_not_recommended():
    table = pd.read_csv(VISITS)
    table.loc[table["date"] > sorted(set(table["date"]))[-13], "ed_visits"] = None
    assert "might serve" not in str(curvecast.forecast(table, lead="none", **NORTH))
