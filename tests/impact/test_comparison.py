from datetime import date

import numpy as np
import pytest

from curvecast.core.series import Series
from curvecast.impact.comparison import compare_regions
from curvecast.impact.waves import find_waves

START = date(2020, 1, 5)


def weekly(values):
    return Series("a", "cases", START, values, "week")


def bump(centre, height):
    return height * np.exp(-(((np.arange(80) - centre) / 4) ** 2))


def test_regions_share_their_weeks_and_keep_their_totals():
    long = Series("long", "cases", date(2020, 1, 1), [5, 5, *[1] * 7, *[3] * 7, *[6] * 7], population=2e5)
    short = Series("short", "cases", date(2020, 1, 3), [10] * 17, opening=30)
    first, second = compare_regions("cases", [long, short]).courses
    assert (first.region, first.size, list(first.totals)) == ("short", 200, [100, 170])
    assert first.weekly.dates == second.weekly.dates[:2] == [date(2020, 1, 9), date(2020, 1, 16)]
    np.testing.assert_array_equal(second.ratios, [np.nan, 3, 2])
    assert second.size * second.per_100k == 40


def test_a_stock_is_not_added_up():
    [course] = compare_regions("active", [Series("a", "active", START, range(14), kind="active")]).courses
    assert (list(course.weekly.values), course.size) == ([6, 13], 13)
    assert np.isnan(course.totals).all()


def test_a_small_first_wave_counts_and_a_rising_one_has_not_turned():
    series = weekly(bump(12, 200) + bump(40, 90000) + bump(60, 300) + bump(82, 50000))
    waves = find_waves(series)
    assert [(series.index_of(wave.peak), wave.has_turned) for wave in waves] == [
        (12, True),
        (40, True),
        (79, False),
    ]
    assert sum(wave.total for wave in waves) == pytest.approx(series.values.sum())


def test_a_series_that_opens_at_its_peak_is_one_wave():
    assert [(wave.peak, wave.has_turned) for wave in find_waves(weekly(bump(0, 500)))] == [(START, True)]


@pytest.mark.parametrize("mean", [0.2, 3, 30, 3000])
def test_chance_alone_seldom_makes_a_wave(mean):
    """It does so in up to 1 year in 200. A share of 1,000 years has a binomial error."""
    years = np.random.default_rng(0).poisson(mean, (1000, 52))
    assert np.mean([bool(find_waves(weekly(year))) for year in years]) < 0.005 + 4 * np.sqrt(0.005 / 1000)


@pytest.mark.parametrize("unit", [0.01, 1, 1000])
def test_a_rate_has_the_same_waves_in_any_unit_and_is_not_put_per_head(unit):
    values = unit * (1 + bump(20, 5) + bump(60, 3))
    measure = compare_regions("ili", [Series("a", "ili", START, values, "week", "rate", population=1e6)])
    assert [(wave.peak - START).days // 7 for wave in measure.courses[0].waves] == [20, 60]
    assert not measure.per_head and np.isnan(measure.courses[0].per_100k)
