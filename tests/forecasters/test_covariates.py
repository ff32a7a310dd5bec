"""Beds that a file's admissions fill."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast import Model
from curvecast.core.forecast import Forecast
from curvecast.core.series import Series
from curvecast.forecasters.families.compartmental import Compartmental
from curvecast.forecasters.per_region import Task
from curvecast.inference.compartmental.setup.settings import FitSettings

CASES = Path(__file__).parents[1] / "cases/models"
BEDS = {"model": CASES / "beds.toml", "target": "hospitalised", "kind": "active", "jobs": 1}


def beds(table=None, until="2023-03-12", **options):
    table = pd.read_csv(CASES / "beds.csv") if table is None else table
    return curvecast.forecast(table, until=until, **BEDS | options)


def last_range(result):
    table = result.tables["forecast"]
    last = table[table["date"] == table["date"].max()].set_index("quantile")["value"]
    return last[0.025], last[0.5], last[0.975]


def test_admissions_are_forecast_and_their_doubt_reaches_the_beds():
    result = beds()
    low, middle, high = last_range(result)
    assert middle < 1450  # Held at their last value, admissions gave 1,650 (1,280 to 2,140); 347 came.
    assert low < 600 < 2000 < high
    assert "admissions is forecast too" in repr(result)
    assert "stays at its last value" not in result.html()


@pytest.mark.parametrize("days", [36, 71, 85])
def test_given_the_admissions_that_came_it_gives_the_beds_that_came(days):
    table = pd.read_csv(CASES / "beds.csv")
    admitted, filled = (table[name].to_numpy(float) for name in ("admissions", "hospitalised"))

    def oracle(data, request):
        assert len(data.series[0]) == days
        paths = np.tile(admitted[days : days + request.horizon], (request.draws, 1))
        return [Forecast("oracle", data.series[0], "day", paths)]

    column = Series("ward", "admissions", date(2023, 1, 1), admitted)
    method = Compartmental(
        Model.load(BEDS["model"]), FitSettings(covariates={"admissions": {"ward": column}}), oracle
    )
    seen = Series("ward", "hospitalised", column.start, filled[:days], kind="active")
    # The worst day is out by 14%. So many draws keep the median's own error near 0.2%.
    found = method(Task(seen, 28, np.random.default_rng(0), 8000, {}))
    np.testing.assert_allclose(np.median(found.paths, axis=0), filled[days : days + 28], rtol=0.15)


def test_each_region_has_its_own_admissions():
    table = pd.read_csv(CASES / "beds.csv")
    tripled = table.assign(admissions=3 * table["admissions"], hospitalised=3 * table["hospitalised"])
    result = beds(pd.concat([table.assign(region="North"), tripled.assign(region="South")]), horizon="1w")
    totals = result.tables["forecast"].query("quantile == 0.5").groupby("region")["value"].sum()
    assert totals["South"] == pytest.approx(3 * totals["North"], rel=0.05)
    assert "admissions is forecast too" in repr(result)


def test_later_admissions_are_not_seen():
    table = pd.read_csv(CASES / "beds.csv")
    table.loc[table["date"] > "2023-03-12", "admissions"] *= 50
    assert last_range(beds(table)) == last_range(beds())


def test_a_covariate_that_counts_nobody_is_held_and_that_is_said():
    model = Model(based_on="sir", covariates={"closed": {"values": [1], "multiplies": "beta"}})
    closed = np.repeat([1, 0.6], 15)
    cases = curvecast.simulate(model, days=30, covariate={"closed": closed}).table["new_cases"][1:].round()
    table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=30), "cases": cases, "closed": closed})
    result = curvecast.forecast(table, model=model, target="cases", kind="new", jobs=1)
    assert "closed comes from the file, and stays at its last value." in repr(result)
    assert "taken as exact: N = 100,000, gamma = 0.1." in repr(result)


@pytest.mark.parametrize("width", [1, 7])
def test_an_inflow_is_in_the_stock_of_its_own_date(width, tmp_path):
    admitted = 5 + 200 * np.exp(-(((np.arange(140) - 60) / 25) ** 2))
    text = (CASES / "beds.toml").read_text("utf-8")
    (tmp_path / "daily.toml").write_text("start = 2022-12-31\n" + text, "utf-8")
    course = curvecast.simulate(
        tmp_path / "daily.toml", days=140, set={"los": 8}, covariate={"admissions": admitted}
    )
    table = pd.DataFrame(
        {
            "date": pd.date_range("2023-01-01", periods=140)[width - 1 :: width],
            "admissions": admitted.reshape(-1, width).mean(axis=1),
            "hospitalised": course.table["hospitalised"][width::width].round(),
        }
    )
    result = curvecast.fit(table, **BEDS | {"model": tmp_path / "daily.toml"})
    assert result.estimates["value"][0] == pytest.approx(8, rel=0.01)
    assert result.tables["goodness"]["r_squared"][0] > 0.9995  # A day's lag gives 0.997.
    assert ("admissions / 7" in repr(result)) == (width == 7)
    table.to_csv(tmp_path / "beds.csv", index=False)
    again = curvecast.simulate(
        course.model, days=140, covariate=[f"admissions={tmp_path / 'beds.csv'}:admissions"]
    )
    # A line through weekly means rounds off the peak.
    np.testing.assert_allclose(
        again.table["hospitalised"], course.table["hospitalised"], atol=40 * (width > 1)
    )


def test_a_fit_names_no_peak_that_only_the_held_inflow_makes():
    result = curvecast.fit(CASES / "beds.csv", until="2023-03-12", **BEDS)
    assert "peak" not in repr(result)
    assert "stays at its last value" in repr(result)
