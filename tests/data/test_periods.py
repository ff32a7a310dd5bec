"""Counts that cover more or less than one step."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from curvecast.api.arguments.reading import open_input

FIRST = pd.Timestamp("2023-01-01")


def table(lengths, pace=20, stated=False):
    """Periods of these lengths in days, with `pace` cases a day."""
    ends = FIRST + pd.to_timedelta(np.cumsum(lengths) - 1, "D")
    starts = {"start_date": ends - pd.to_timedelta(np.array(lengths) - 1, "D")} if stated else {}
    return pd.DataFrame({**starts, "end_date": ends, "new_cases": pace * np.array(lengths)})


@pytest.mark.parametrize("stated", [False, True], ids=["inferred", "stated"])
@pytest.mark.parametrize(
    ("lengths", "step", "last"),
    [
        ([14] * 8, "week", [140, 140]),
        ([28] * 8, "week", [140, 140]),
        ([7] * 8 + [3], "week", [140, 140]),
        ([7] * 8 + [5], "week", [140, 140]),
        ([3, 5, 2, 6, 4, 3, 7, 2, 5, 4], "day", [20, 20]),
        ([31, 28, 31, 30] + [7] * 6, "week", [140, 140]),
        ([7] * 12 + [6, 30, 31, 30], "month", [620, 600]),
        ([31, 28, 31, 30, 31, 10], "month", [600, 620]),
    ],
)
def test_a_steady_pace_stays_steady(read, lengths, step, last, stated):
    (series,) = read(table(lengths, stated=stated)).series
    assert (series.step, series.values[-2:].tolist()) == (step, last)


@pytest.mark.parametrize("seed", range(20))
def test_no_case_is_lost_or_invented(read, seed):
    rng = np.random.default_rng(seed)
    rows = table([*rng.choice([1, 3, 7, 14, 30, 365], 12), 7, 7, 7], stated=True)
    rows["new_cases"] = rng.integers(0, 500, len(rows))
    # A missing year could leave the first row so far from the rest that its date is queried.
    short = rows.index[rows.end_date - rows.start_date < pd.Timedelta(days=31)]
    rows = rows.drop(short.intersection(rng.choice(11, 3)))
    (series,) = read(rows, no_repair="all").series
    assert series.totals[-1] == rows.new_cases.sum() and not (series.values % 1 > 0).any()


def test_a_period_is_unknown_until_it_ends():
    rows = table([14] * 8).assign(new_cases=[100, 120, 90, 110, 130, 100, 900, 80])
    source = open_input(rows, {})
    (series,) = source.dataset(until=rows.end_date[6].date() - timedelta(7)).series
    assert (series.end, series.values[-2:].tolist()) == (rows.end_date[5].date(), [50, 50])
    assert series.joined == tuple(series.dates[::2])


def test_a_missing_week_is_not_made_up_by_the_next(read):
    (series,) = read(table([7] * 12).drop([4, 8])).series
    assert np.isnan(series.values[[4, 8]]).all() and not series.joined


def test_weeks_that_catch_up_are_shared(read):
    assert set(read(table([7, 7, 7, 14, 7, 7, 7, 14, 7, 7, 21, 7, 7])).series[0].values) == {140}


def test_the_inference_can_be_turned_off(read):
    assert np.isnan(read(table([14] * 8), no_repair="gaps").series[0].values[1::2]).all()


def test_numbered_fortnights(read):
    rows = pd.DataFrame({"year": 2023, "biweek": range(1, 9), "cases": [40, 60] * 4})
    assert read(rows).series[0].values.tolist() == [20, 20, 30, 30] * 4


def test_a_years_total_among_its_months(read):
    months = table([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], stated=True)
    (series,) = read(pd.concat([months, table([365], stated=True)], ignore_index=True)).series
    assert series.values.tolist() == months.new_cases.tolist()


def test_overlapping_periods_are_not_added(read):
    days = pd.date_range(FIRST, periods=20)
    rows = pd.DataFrame({"date_start": days, "date_end": days + timedelta(6), "cases": [40, 44] * 10})
    (series,) = read(rows).series
    assert (series.kind, series.start) == ("rate", date(2023, 1, 7))


@pytest.mark.parametrize("days", [3, 5])
def test_a_short_last_week_of_other_kinds(read, days):
    rows = table([7] * 8 + [days])
    totals = read(rows.assign(new_cases=rows.new_cases.cumsum()), kind="cumulative").series[0]
    assert totals.values[-days:].tolist() == [20] * days
    rate = read(rows.assign(new_cases=np.arange(9) / 4), kind="rate").series[0]
    assert (rate.step, rate.values.tolist()) == ("week", (np.arange(9) / 4).tolist())


def test_irregular_running_totals_rise_evenly(read):
    rows = table([3, 5, 2, 6, 4, 3, 7, 2, 5, 4, 6, 3])
    (series,) = read(rows.assign(new_cases=rows.new_cases.cumsum()), kind="cumulative").series
    assert set(series.values[1:]) == {20}
    assert set(series.dates) - set(series.joined) == set(rows.end_date.dt.date)
