import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.api.arguments.reading import checked_holidays, open_input
from curvecast.core.forecast import Request
from curvecast.core.series import Series
from curvecast.ensemble.registry import get_forecaster
from curvecast.evaluation.both_answers import adjusted_headline
from curvecast.nowcasting.holidays.calendar import breaks
from curvecast.nowcasting.holidays.effects import holiday_effects
from curvecast.nowcasting.present import nowcast_regions


@pytest.mark.parametrize(
    ("country", "name", "first", "last"),
    [
        ("CN", "Spring Festival", date(2025, 1, 28), date(2025, 2, 4)),
        ("CN", "National Day", date(2024, 10, 1), date(2024, 10, 7)),
        ("US", "Christmas", date(2024, 12, 24), date(2025, 1, 1)),
        ("GB", "Easter", date(2024, 3, 29), date(2024, 4, 1)),
        ("JP", "Golden Week", date(2024, 4, 29), date(2024, 5, 6)),
    ],
)
def test_days_off_run_together(country, name, first, last):
    [found] = breaks(country, last, last)
    assert (str(found.holiday.name), found.holiday.first, found.holiday.last) == (name, first, last)


def dataset(first, last, dip, *, weekly=False, country="CN", level=300):
    """Flat counts, of which holidays take the share `dip`."""
    means = pd.Series(float(level), pd.date_range(first, last))
    for each in breaks(country, date.fromisoformat(first), date.fromisoformat(last)):
        shares = pd.Series(each.shares, pd.date_range(each.holiday.first, each.holiday.last))
        means *= 1 - dip * shares.reindex(means.index, fill_value=0)
    counts = pd.Series(np.random.default_rng(0).poisson(means), means.index)
    counts = counts.rolling(7).sum()[::-7][::-1].dropna() if weekly else counts
    return open_input(
        pd.DataFrame({"date": counts.index, "new_cases": counts}), {"holidays": country}
    ).dataset()


def coming(data, horizon=14, step="day"):
    [forecast] = get_forecaster("trend")(data, Request(horizon, step))
    return forecast, np.median(forecast.paths, axis=0)


@pytest.mark.parametrize("dip", [0, 0.3, 0.7])
def test_a_holiday_to_come_dips_as_earlier_ones_did(dip):
    # At this level, Poisson noise gives each mean a standard error of under 1%.
    forecast, days = coming(dataset("2023-09-01", "2024-09-30", dip, level=30_000))
    assert days[:7].mean() == pytest.approx(30_000 * (1 - dip), rel=0.12)
    assert days[10:].mean() == pytest.approx(30_000, rel=0.05)
    assert adjusted_headline(forecast, None)[0].direction != "falling"


def test_with_no_earlier_holiday_a_dip_is_likely_but_not_certain():
    forecast, days = coming(dataset("2024-07-01", "2024-09-12", 0), horizon=28)
    holiday = forecast.paths[:, 18:25].mean(axis=1)
    assert 0.5 < np.median(holiday) / days[10:17].mean() < 0.9 and np.quantile(holiday, 0.9) > 280
    assert "no earlier holiday" in " ".join(str(note.text) for note in forecast.notes)


@pytest.mark.parametrize(
    ("country", "last", "weekly"), [("CN", "2024-10-05", False), ("DE", "2024-12-29", True)]
)
def test_a_dip_that_is_under_way_is_taken_out(country, last, weekly):
    # At this level, Poisson noise gives the mean a standard error of under 1%.
    data = dataset("2022-01-01", last, 0.6, weekly=weekly, country=country, level=30_000)
    [found] = nowcast_regions(data).values()
    assert found.series.values[-3:].mean() == pytest.approx(210_000 if weekly else 30_000, rel=0.04)
    assert (found.expected.values == found.reported.values).all() and not found.basis


def test_counts_that_ignore_a_holiday_are_left_alone():
    [found] = nowcast_regions(dataset("2024-07-01", "2024-10-06", 0)).values()
    assert found.series.values == pytest.approx(found.reported.values, rel=0.02)


def test_the_calendar_is_loaded_only_where_a_country_applies():
    script = (
        "import sys, pandas, curvecast; table = pandas.DataFrame({'date': pandas.date_range('2024-01-01', "
        "periods=30), 'new_cases': 50}); curvecast.nowcast(table); assert 'holidays' not in sys.modules; "
        "curvecast.nowcast(table, holidays='CN'); assert 'holidays.countries.china' in sys.modules; "
        "assert 'holidays.countries.france' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def monthly(last, dip, country="CN"):
    """A yearly wave, of which the days of every long break lose the share `dip`. Also the means to come."""
    days = pd.date_range("2010-01-01", "2021-12-31")
    means = pd.Series(3000 * np.exp(0.3 * np.cos(2 * np.pi * days.day_of_year / 365)), days)
    for each in breaks(country, date(2010, 1, 1), date(2021, 12, 31), 3):
        shares = pd.Series(each.shares, pd.date_range(each.holiday.first, each.holiday.last))
        means *= 1 - dip * shares.reindex(days, fill_value=0)
    means = means.resample("MS").sum()
    counts = np.random.default_rng(0).poisson(means[:last])
    table = pd.DataFrame({"date": means[:last].index, "new_cases": counts})
    return open_input(table, {"holidays": country}).dataset(), means[last:].to_numpy()[1:]


@pytest.mark.parametrize("dip", [0, 0.8])
@pytest.mark.parametrize("last", ["2017-12", "2019-12"])
def test_the_spring_festival_takes_from_the_month_that_it_falls_in(last, dip):
    data, means = monthly(last, dip)
    [forecast] = get_forecaster("ensemble")(data, Request(3, "month"))
    assert np.median(forecast.paths, axis=0) == pytest.approx(means[:3], rel=0.04)


def test_only_holidays_that_change_their_month_are_taken_out_of_monthly_counts():
    [found] = nowcast_regions(monthly("2019-12", 0.8)[0]).values()
    changed = np.abs(found.series.values / found.reported.values - 1).reshape(-1, 12).max(axis=0)
    assert (changed[:2] > 0.1).all() and not changed[2:].any()


@pytest.mark.parametrize(
    ("asked", "month_day"), [("GB-SCT", 4), ("uk-sct", 4), ("Scotland", 4), ("GB-WLS", 25), ("UK", 25)]
)
def test_a_subdivision_has_its_own_holidays(asked, month_day):
    [august] = breaks(checked_holidays(asked), date(2025, 8, 1), date(2025, 8, 31))
    assert august.holiday.first == date(2025, 8, month_day)


def test_an_unknown_subdivision_is_refused_with_those_that_are_known():
    with pytest.raises(curvecast.CurvecastError, match="GB-SCT"):
        checked_holidays("GB-XYZ")


def test_blank_days_beside_a_break_do_not_make_it_a_surge():
    rng, days = np.random.default_rng(0), pd.date_range("2020-09-01", "2021-12-18")
    waves = np.exp(4.5 + 1.5 * np.sin(np.arange(len(days)) / 12))
    counts = pd.Series(rng.poisson(waves * rng.gamma(20, 1 / 20, len(days))), days)
    counts[["2020-12-22", "2020-12-23", "2021-01-02", "2021-01-03"]] = 0
    series = Series("all", "deaths", days[0].date(), counts.to_numpy(float))
    # Holidays have no effect here. With the blank days taken at their word, the factor was several.
    assert np.exp(holiday_effects(series, 1.0, "SK", 28, 3).logs[-28:]).max() < 1.5
