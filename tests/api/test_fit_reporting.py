"""Fits to rates, and to counts that holidays disturb."""

import json

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.api.fit_rates import rate_scale
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.logistic_seir import template

WEEKS = pd.date_range("2023-10-07", periods=26, freq="7D")
PER_CENT = (0.4 + 6 * np.exp(-(((np.arange(26) - 15) / 4.5) ** 2))) * np.resize([1.03, 0.97, 1], 26)
DAYS = pd.date_range("2023-12-20", periods=130)
FESTIVAL = (DAYS >= "2024-02-10") & (DAYS <= "2024-02-16")
WAVE = 300 * np.exp(-(((np.arange(130) - 50) / 35) ** 2)) * np.where(FESTIVAL, 0.5, 1)
COUNTS = pd.DataFrame({"date": DAYS, "new_cases": np.random.default_rng(0).poisson(WAVE)})


def rate(unit, weeks=26):
    return pd.DataFrame({"date": WEEKS, "ili": PER_CENT * unit})[:weeks]


def drawn(result, chart):
    return json.dumps(result._page.charts[chart].spec)


def test_a_rate_peaks_where_it_did_in_any_unit_and_has_no_total():
    share, per_cent = (curvecast.fit(rate(unit), kind="rate", model="logistic", jobs=1) for unit in (0.01, 1))
    for result, unit in ((share, 0.01), (per_cent, 1)):
        marks = result.tables["landmarks"].set_index("landmark").value
        assert abs(pd.Timestamp(marks["peak"]) - WEEKS[15]).days <= 7
        assert marks["peak_height"] == pytest.approx(6.4 * unit, rel=0.15)
        assert not {"final_size", "settling_day"} & set(marks.index)
        np.testing.assert_allclose(result.tables["fitted"].observed, PER_CENT * unit)
    assert "at about 0.0" in repr(share) and "total" not in repr(share).split("Quantity")[0]
    assert share._page.answer[0].startswith("This is a rate")


def test_a_model_that_is_built_from_a_curve_is_no_users_own():
    assert (
        rate_scale([curvecast.inspect(rate(0.01), kind="rate")._series[0]], template(), FitSettings())
        == 10_000
    )


def test_a_population_that_is_set_keeps_a_rates_unit():
    result = curvecast.fit(rate(1, 12), kind="rate", model="sir", set={"N": 100}, jobs=1)
    np.testing.assert_allclose(result._fit.series.values, PER_CENT[:12])


def test_a_what_if_on_a_proportion_sees_its_growth_and_disowns_its_numbers_of_people():
    result = curvecast.scenarios(rate(0.01, 13), kind="rate", draws=20, jobs=1)
    assert result._page.answer[0].startswith("This is a rate")
    assert result._what_if.control.spread.median > 1


def test_a_fit_shows_the_counts_as_reported_and_marks_holidays(tmp_path):
    result = curvecast.fit(COUNTS[:62], model="logistic", holidays="CN", windows="6w", jobs=1)
    table = result.tables["fitted"]
    assert table.reported.tolist() == COUNTS.new_cases[:62].tolist()
    assert (table.observed > 1.3 * table.reported)[FESTIVAL[:62]].all()
    observed, allowed = (layer["data"]["values"] for layer in result._page.charts["new"].spec["layer"][-5:-3])
    assert [row["y"] for row in observed] == table.reported.tolist()
    assert "2024-02-12" in [row["x"] for row in allowed]
    assert all("Spring Festival" in drawn(result, chart) for chart in ("fit", "new", "residuals"))
    assert not [note for note in result.notes if "not fitted" in note.text]
    result.save(tmp_path)
    assert drawn(curvecast.load_fit(tmp_path), "new") == drawn(result, "new")


def test_a_holiday_long_past_is_marked_where_it_is_drawn():
    assert "Spring Festival" in drawn(curvecast.fit(COUNTS, model="logistic", holidays="CN", jobs=1), "fit")
    rt = curvecast.rt(COUNTS, holidays="CN")
    assert all("Spring Festival" in drawn(rt, chart) for chart in ("rt", "counts", "growth"))
    assert "Spring Festival" in drawn(curvecast.nowcast(COUNTS[:62], holidays="CN"), "nowcast")
    assert "Spring Festival" not in drawn(curvecast.rt(COUNTS, holidays="none"), "rt")


def test_a_forecasts_parameters_have_95_ranges_and_its_summary_keeps_90():
    result = curvecast.forecast(COUNTS[:21], model="sir", horizon=7, jobs=1)
    beta = next(each for each in result.summary["regions"][0]["estimates"] if each["name"] == "beta")
    low, high = beta["range_95"]
    assert beta["level"] == 0.9 and low < beta["low"] < beta["high"] < high
    assert f"{low:.3g} to {high:.3g}" in result.html() and "90% range" not in result.html()
