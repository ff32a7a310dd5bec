from datetime import date

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.api.arguments.reading import open_input
from curvecast.core.forecast import Request
from curvecast.core.series import Series
from curvecast.ensemble.registry import get_forecaster
from curvecast.nowcasting.present import nowcast_regions
from curvecast.nowcasting.tails.drop import chance_incomplete, dropped_steps
from curvecast.nowcasting.tails.lumps import spread_catch_up

WEEKDAYS = np.array([1.3, 1.2, 1.1, 1.1, 1.1, 0.7, 0.5])


def table(counts, freq="D", name="date", **more):
    return pd.DataFrame(
        {name: pd.date_range("2023-03-06", periods=len(counts), freq=freq), "new_cases": counts, **more}
    )


def present_of(source, **options):
    opened = open_input(source, options)
    [found] = nowcast_regions(opened.dataset(until=opened.reading.until)).values()
    return found


def cut(means, shares, seed=0):
    return np.random.default_rng(seed).poisson(means * np.append(np.ones(len(means) - len(shares)), shares))


@pytest.mark.parametrize("growth", [-0.04, 0, 0.04])
def test_incomplete_days_continue_the_course_before_them(growth):
    # At this level, Poisson noise gives the total a standard error of at most 1.5%.
    means = 4000 * np.exp(growth * np.arange(56)) * np.resize(WEEKDAYS, 56)
    counts = cut(means, [0.9, 0.7, 0.45, 0.15])
    found = present_of(table(counts), incomplete=4)
    assert found.series.values[-4:].sum() == pytest.approx(means[-4:].sum(), rel=0.1)
    assert (found.series.values[:-4] == counts[:-4]).all() and (found.draws >= counts[-4:]).all()


def test_a_count_that_is_already_high_is_kept():
    counts = cut(np.full(20, 500), [2.0])
    assert counts[-1] <= present_of(table(counts, "7D"), incomplete=1).series.values[-1] < 1.5 * counts[-1]


def test_incomplete_0_takes_the_counts_as_they_are():
    counts = table(cut(np.full(20, 500), [0.3]), "7D")
    assert present_of(counts).basis == "drop"
    assert present_of(counts, incomplete=0).basis is None
    assert (
        curvecast.forecast(counts, incomplete=0, model="trend").summary["regions"][0]["direction"]
        == "falling"
    )


def test_a_rate_is_completed_in_its_own_unit():
    rates = table(cut(np.full(20, 5000), [0.4]) / 1e4, "7D")
    assert present_of(rates, kind="rate", incomplete=1).series.values[-1] == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize(
    ("name", "kind", "is_late"),
    [
        ("cases per 100,000", "rate", True),
        ("发病率", "rate", True),
        ("percent of deaths", "rate", False),
        ("阳性率", "rate", False),
        ("copies per 100k", "rate", False),
        ("patients in hospital", "active", False),
    ],
)
@pytest.mark.parametrize("sign", [{}, {"provisional": ["no"] * 19 + ["yes"]}])
def test_only_what_accrues_is_completed_unasked(name, kind, is_late, sign):
    values = table(np.append(np.full(19, 90), 9), "7D", **sign).rename(columns={"new_cases": name})
    assert (present_of(values, kind=kind, target=name).series.values[-1] > 9) == is_late


def test_a_halved_week_stands_but_its_range_allows_that_it_is_unfinished():
    found = present_of(table(np.append(np.full(30, 1000), 520), "7D"))
    assert found.is_as_reported and found.basis is None and 0.2 < found.chance_incomplete < 0.5
    # The share of 1,000 draws has a standard error of 0.016.
    assert np.mean(found.final[:, -1] > 520) == pytest.approx(found.chance_incomplete, abs=0.07)
    assert [note.code for note in found.notes] == ["sudden-fall"]


def test_a_series_own_drops_weigh_its_next():
    def chance(after):
        counts = np.array([*[1000] * 40, 300, *[after] * 40, 0.35 * after])
        return chance_incomplete(counts, 1, after, "week")

    assert chance(after=300) < 0.5 < 0.6 < chance(after=1000)


def test_dates_of_onset_leave_only_the_files_own_end_in_doubt():
    counts = table(cut(np.full(70, 100), np.linspace(1, 0.1, 10)), name="onset_date")
    found = present_of(counts)
    assert found.may_be_complete and found.series.values[-7:].sum() == pytest.approx(700, rel=0.15)
    assert present_of(counts, until="2023-04-20").basis is None


@pytest.mark.parametrize("name", ["date", "onset_date"])
def test_a_real_fall_is_still_called(name):
    counts = table(cut(3000 * np.exp(-0.06 * np.arange(60)), []), name=name)
    assert (
        curvecast.forecast(counts, horizon=7, model="trend").summary["regions"][0]["direction"] == "falling"
    )


@pytest.mark.parametrize(("step", "length"), [("day", 90), ("week", 30), ("month", 30)])
def test_waves_and_weekdays_raise_few_alarms_and_cut_ends_many(step, length):
    rng, alarms, caught = np.random.default_rng(1), [], []
    for _ in range(100):
        means = 2000 * np.exp(-(((np.arange(length) / length - rng.uniform(0.6, 1.2)) * 4) ** 2) / 2) + 50
        counts = rng.poisson(
            means * (np.resize(np.roll(WEEKDAYS, rng.integers(7)), length) if step == "day" else 1)
        )
        alarms.append(dropped_steps(counts * 1.0, step))
        caught.append(dropped_steps(np.append(counts[:-2], counts[-2:] * [0.7, 0.25]), step))
    assert np.mean(np.array(alarms) > 0) <= 0.02 and np.mean(np.array(caught) > 0) >= 0.9


@pytest.mark.parametrize("width", [7, 9, 14])
def test_a_fall_that_keeps_steepening_raises_no_alarm(width):
    wave = np.round(3000 * np.exp(-(((np.arange(62) - 30) / width) ** 2)))
    assert not any(dropped_steps(wave[:days], "day") for days in range(30, 62))


def test_small_counts_may_drop_by_chance():
    assert not dropped_steps(np.array([4.0, 6, 3, 5, 7, 4, 5, 0]), "week")


def test_a_catch_up_keeps_its_total_and_a_weekend_is_none():
    usual = np.round(200 * np.resize(WEEKDAYS, 33))
    assert not spread_catch_up(Series("", "", date(2023, 3, 6), usual))[1]
    lumpy = np.append(usual[:29], [10, 10, 10, usual[29:].sum() - 30])
    assert spread_catch_up(Series("", "", date(2023, 3, 6), lumpy))[0].values == pytest.approx(usual, abs=1)


def test_a_catch_up_that_looks_like_a_backlog_is_not_spread_over_the_past():
    counts = np.append(cut(np.full(35, 200), []), [0, 0, 0, 0, 0, 1200])
    poisson_error = np.sqrt(200)
    assert present_of(table(counts)).series.values[-7:] == pytest.approx(200, abs=4 * poisson_error)


def test_a_flag_on_every_row_hides_no_fall():
    counts = table(cut(3000 * np.exp(-0.06 * np.arange(60)), []), provisional="yes")
    assert present_of(counts).basis is None


def test_deaths_still_follow_cases_when_the_last_day_of_both_is_missing():
    # Earlier waves give the cases a record of leading, and then they rise for the last two weeks.
    days = np.arange(420)
    earlier = 5000 * np.exp(sum(np.exp(-(((days - peak) / 18) ** 2)) for peak in (50, 135, 245, 320)))
    cases = earlier * np.exp(0.06 * (days - 406).clip(0))
    deaths = 0.02 * np.append(np.full(14, 5000), cases[:-14])

    def third_week(cases, shares):
        counts = table(cut(cases, shares), new_deaths=cut(deaths, shares))
        data = open_input(counts, {"target": "new_deaths"}).dataset()
        return np.median(get_forecaster("pooled")(data, Request(3, "week"))[0].paths[:, 2])

    complete, unled = third_week(cases, []), third_week(earlier, [])
    assert complete > 1.15 * unled
    assert third_week(cases, [0]) > (complete + unled) / 2
