import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.api.arguments.reading import open_input
from curvecast.core.forecast import Request
from curvecast.ensemble.registry import get_forecaster


def districts(regions=12, shared=0.0, weeks=70, seed=0):
    """Log counts wander by steps of which the share `shared` of the variance is common to all regions."""
    rng = np.random.default_rng(seed)
    steps = np.sqrt(shared) * rng.normal(size=weeks) + np.sqrt(1 - shared) * rng.normal(size=(regions, weeks))
    logs = 8 + pd.DataFrame(steps.T).ewm(alpha=0.2).mean() * 0.7
    wide = np.exp(logs).round().add_prefix("District ")
    wide.index = pd.date_range("2023-01-07", periods=weeks, freq="7D", name="date")
    return wide.reset_index().melt("date", var_name="region", value_name="new_cases")


def with_total(table, factor=1.0):
    total = table.groupby("date", as_index=False)["new_cases"].sum().assign(region="Total")
    return pd.concat([table, total.assign(new_cases=(total["new_cases"] * factor).round())])


def paths(table, model="ensemble", **options):
    data = open_input(table, {"incomplete": 0, **options}).dataset()
    return {each.region: each.paths for each in get_forecaster(model)(data, Request(4, "week"))}


@pytest.mark.parametrize("listed", [False, True])
def test_a_total_asked_for_alone_is_the_sum_of_the_regions_paths(listed):
    table = with_total(districts()) if listed else districts()
    (total,) = paths(table, region="total").values()
    assert np.array_equal(total, sum(paths(table).values()))


def test_the_summary_of_a_total_is_that_of_the_board():
    table = districts(regions=3, weeks=40)
    alone = curvecast.forecast(table, region="total", jobs=1).summary["regions"][0]
    overall = curvecast.forecast(table, jobs=1).summary["overall"]
    assert all(alone[key] == overall[key] for key in ("periods", "total", "chance_higher", "peak"))
    assert alone["track_record"]["origins"] == 5


@pytest.mark.parametrize("model", ["ensemble", "renewal"])
def test_a_total_agrees_with_the_parts_asked_for_beside_it(model):
    found = paths(with_total(districts(regions=2)), model, region=["Total", "District 0", "District 1"])
    assert np.array_equal(found["Total"], found["District 0"] + found["District 1"])


def test_a_total_that_holds_more_than_its_regions_is_forecast_itself():
    table = with_total(districts(), factor=1.5)
    latest = table["new_cases"].iloc[-1]
    assert np.median(paths(table, region="total")["Total"][:, 0]) == pytest.approx(latest, rel=0.15)


def test_a_region_that_is_a_week_late_is_still_in_the_total():
    table = districts(regions=3)
    whole, late = (next(iter(paths(each, region="total").values())) for each in (table, table[:-1]))
    assert np.median(late[:, 0]) == pytest.approx(np.median(whole[:, 0]), rel=0.12)


@pytest.mark.parametrize("shared", [0.0, 0.5, 0.95])
def test_regions_paths_are_as_correlated_as_their_past(shared):
    between = []
    for seed in range(4):
        logs = np.log([each[:, 0] for each in paths(districts(shared=shared, seed=seed)).values()])
        between.append(np.corrcoef(logs)[np.triu_indices(len(logs), 1)])
    # One history of 70 weeks gives a correlation to within a standard error of 0.1, and four halve that.
    assert np.mean(between) == pytest.approx(shared, abs=4 * 0.05)


def test_a_drop_that_only_the_total_shows_is_still_allowed_for():
    table = districts(regions=60, weeks=30)
    last = table["date"] == table["date"].max()
    table["new_cases"] = np.random.default_rng(0).poisson(np.where(last, 1.2, 4))
    (total,), (as_reported,) = (
        get_forecaster("pooled")(open_input(table, {"region": "total", **more}).dataset(), Request(8, "week"))
        for more in ({}, {"incomplete": 0})
    )
    # Over seeds this ratio is 1.3, with a standard deviation of 0.045. With no allowance it would be 1.
    ratio = np.quantile(total.paths[:, 0], 0.95) / np.quantile(as_reported.paths[:, 0], 0.95)
    assert ratio > 1.3 - 4 * 0.045
    assert total.allowance.present.basis == "drop"


def test_a_total_keeps_the_warnings_that_hold_for_every_region():
    data = open_input(districts(regions=2), {"region": "total"}).dataset()
    (total,) = get_forecaster("pooled")(data, Request(8, "week"))
    assert [(note.code, note.region) for note in total.notes] == [("far-ahead", total.region)]


def test_a_total_that_was_asked_for_is_not_said_to_be_missing():
    dates = pd.date_range("2024-01-06", periods=4, freq="7D")
    table = pd.concat(pd.DataFrame({"date": dates, "region": name, "cases": [3, 4, 2, 5]}) for name in "AB")
    result = curvecast.forecast(table, region=["A", "total"], model="trend")
    assert len(result.summary["regions"]) == 2
    assert "no-total" not in {note.code for note in result.notes}
