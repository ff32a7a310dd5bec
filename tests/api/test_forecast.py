import dataclasses
import json

import altair
import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.core.forecast import LEVELS

SHANGHAI = {"target": "new_infections", "until": "2022-04-24", "horizon": "14d"}


@pytest.fixture(scope="module")
def result():
    return curvecast.forecast("example:shanghai_2022", **SHANGHAI)


def test_the_table_is_long_with_the_hubs_levels(result):
    table = result.forecast
    assert ",".join(table) == "region,target,model,origin,horizon,date,quantile,value"
    assert (table.origin == "2022-04-24").all()
    assert ((table.date - table.origin).dt.days == table.horizon).all()
    wide = table.pivot(index="horizon", columns="quantile", values="value")
    assert (list(wide.index), list(wide.columns)) == (list(range(1, 15)), list(LEVELS))
    assert (np.diff(wide, axis=1) >= 0).all()


def test_later_days_are_shown_but_never_used(result):
    changed = curvecast.example("shanghai_2022")
    changed.loc[changed.date > "2022-04-24", changed.columns[1:]] *= 7
    other = curvecast.forecast(changed, **SHANGHAI)
    pd.testing.assert_frame_equal(other.forecast, result.forecast)
    ours, theirs = (each.summary["regions"][0] for each in (result, other))
    assert ours["track_record"] == theirs["track_record"]
    assert (ours["periods"][0]["observed"], theirs["periods"][0]["observed"]) == (71_244, 7 * 71_244)


def test_a_result_cannot_be_changed(result):
    table = result.forecast
    table["value"] = -1
    result.summary.clear()
    assert result.forecast.value.min() >= 0
    assert result.summary["version"] == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.notes = ()


def test_it_plots_and_shows_itself(result):
    assert isinstance(result.plot(), altair.LayerChart)
    assert {"forecast", "track-record", "fit", "residuals"} <= set(result.charts)
    assert "95% range" in str(result)
    assert result._repr_html_().startswith("<iframe")
    with pytest.raises(curvecast.CurvecastError, match="Did you mean “forecast”"):
        result.plot("forcast")


@pytest.mark.parametrize(
    ("example", "target", "until"),
    [("wuhan_2020", "active", "2020-02-25"), ("beijing_xinfadi_2020", "confirmed", "2020-06-25")],
)
def test_stocks_and_running_totals(command, tmp_path, example, target, until):
    code, out, _ = command(
        "forecast", f"example:{example}", "--target", target, "--until", until, "--out", tmp_path
    )
    assert code == 0
    assert f"Forecast of {target}" in out
    assert {path.name for path in tmp_path.glob("[!.]*")} == {
        "report.html",
        "forecast.csv",
        "periods.csv",
        "summary.json",
        "settings.toml",
    }
    first = json.loads((tmp_path / "summary.json").read_text())["regions"][0]["periods"][0]
    assert first["value"]["low"] <= first["observed"] <= first["value"]["high"]


def test_two_columns_need_no_option(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counts = np.random.default_rng(1).poisson(30 * np.exp(0.08 * np.arange(35)))
    pd.DataFrame({"date": pd.date_range("2024-01-01", periods=35), "cases": counts}).to_csv(
        "a.csv", index=False
    )
    code, out, _ = command("forecast", "a.csv")
    assert code == 0
    assert "likely to be higher next week" in out
    assert pd.read_csv("curvecast-forecast/forecast.csv").horizon.max() == 28


def test_a_region_that_fails_does_not_stop_the_rest():
    days = pd.date_range("2024-01-01", periods=30)
    table = pd.DataFrame({"date": [*days, days[-1]], "region": ["long"] * 30 + ["short"], "new_cases": 20})
    result = curvecast.forecast(table, model="logistic")
    assert set(result.forecast.region) == {"long"}
    assert [failure["region"] for failure in result.summary["failures"]] == ["short"]
    assert "1 region could not be forecast" in str(result)


def test_a_failed_run_leaves_earlier_results(command, result, tmp_path):
    before = {path: path.read_bytes() for path in result.save(tmp_path)}
    code, out, error = command("forecast", "example:shanghai_2022", "--horizon", "0", "--out", tmp_path)
    assert (code, out) == (2, "")
    assert "from 1 to 3660" in error
    assert {path: path.read_bytes() for path in tmp_path.glob("[!.]*")} == before


def test_a_monthly_rate_keeps_its_decimals_and_is_dated_by_month():
    words = str(curvecast.forecast("example:us_economy_monthly", target="unemployment_pct"))
    assert "for 2022-04 (95% range" in words
    assert "The latest month stands at 3.7," in words


def test_a_country_is_not_added_to_its_own_province():
    options = {"until": "2020-02-10", "model": "flat"}
    assert curvecast.forecast("example:china_2020", **options)._findings.overall is None
    assert "counts them twice" in str(curvecast.inspect("example:china_2020", region="total"))
