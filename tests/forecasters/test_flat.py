from datetime import date

import numpy as np
import pytest

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Request
from curvecast.core.series import Series
from curvecast.ensemble.registry import get_forecaster


def quantiles(rows, horizon=4, kind="new", draws=400):
    series = (Series(str(n), "cases", date(2024, 1, 6), row, "week", kind) for n, row in enumerate(rows))
    found = get_forecaster("flat")(Dataset(tuple(series)), Request(horizon, "week", draws=draws))
    return np.array([one.quantiles for one in found])


@pytest.mark.parametrize("fault", [0, 3, 500_000])
@pytest.mark.parametrize("weeks", [12, 30])
def test_one_faulty_week_leaves_the_range_of_the_series_own_size(fault, weeks):
    values = np.random.default_rng(0).normal(5000, 250, weeks).round()
    values[-8] = fault
    [found] = quantiles([values])
    assert 2000 < found[:, 1].min() < found[:, 21].max() < 12_000


@pytest.mark.parametrize(("spread", "wide", "half"), [(0.03, 0.97, 0.56), (0.3, 0.94, 0.49)])
def test_it_is_calibrated_on_a_random_walk(spread, wide, half):
    """The prior widens the 95% and 50% intervals of a calm walk a little. Errors are binomial."""
    walks = 1e4 * np.exp(np.random.default_rng(0).normal(0, spread, (1000, 34)).cumsum(axis=1))
    found, later = quantiles(walks[:, :30], kind="rate", draws=4000), walks[:, 30:]
    for low, high, share in ((1, 21, wide), (6, 16, half)):
        held = np.mean((found[..., low] <= later) & (later <= found[..., high]))
        # All the walks share the same 2,000 mirrored pairs of draws, whose error does not average out.
        assert held == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) * (1 / 1000 + 1 / 2000)))


def test_chance_in_small_counts_is_not_taken_for_a_drift():
    found = quantiles(np.random.default_rng(0).poisson(5, (50, 40)))
    assert np.median(found[:, -1, 21]) < 30


def test_days_give_the_range_that_their_weekly_totals_do():
    """The largest gap between quantiles is 1.3%, with a standard deviation of 0.5% at this many draws."""
    days = np.round(1e4 * np.exp(np.random.default_rng(0).normal(0, 0.1, 140).cumsum()))
    daily = Series("a", "cases", date(2024, 1, 1), days)
    by_day, by_week = (
        get_forecaster("flat")(Dataset((one,)), Request(2, "week", draws=64_000))[0].quantiles
        for one in (daily, daily.weekly())
    )
    assert by_day == pytest.approx(by_week, rel=0.05)
