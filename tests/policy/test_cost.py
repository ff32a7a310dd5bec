from datetime import date

import numpy as np
import pytest
from scipy.signal import lfilter

from curvecast import CurvecastError
from curvecast.core.series import Series
from curvecast.policy.tradeoff.cost import associate, estimated_cost


def monthly(values, start=date(2020, 1, 1)):
    return Series("all", "x", start, values, step="month", kind="active")


def wandering(rng, persistence, count=27):
    return lfilter([1], [1, -persistence], rng.normal(size=count + 50))[50:]


def test_the_slope_is_least_squares_with_a_trend():
    import statsmodels.api as sm

    rng = np.random.default_rng(0)
    stringency = rng.uniform(0, 100, 30)
    index = 0.5 + 0.004 * np.arange(30) - 0.003 * stringency + rng.normal(0, 0.02, 30)
    reference = sm.OLS(index, sm.add_constant(np.column_stack([np.arange(30), stringency / 100]))).fit()
    found = associate(monthly(index), monthly(stringency))
    assert found.slope.median == pytest.approx(reference.params[-1])
    assert (found.slope.low, found.slope.high) == pytest.approx(reference.conf_int()[-1], abs=0.005)


@pytest.mark.parametrize("persistence", [0, 0.5, 0.8])
def test_the_interval_keeps_its_coverage_when_months_are_alike(persistence):
    rng = np.random.default_rng(1)
    covered = []
    for _ in range(1000):
        stringency = np.clip(50 + 8 * wandering(rng, 0.85), 0, 100)
        index = -0.003 * stringency + 0.05 * wandering(rng, persistence)
        slope = associate(monthly(index), monthly(stringency)).slope
        covered.append(slope.low < -0.3 < slope.high)
    # The coverage is 96%, 92% and 90%. A share of 1,000 has a binomial error of 0.006 to 0.01.
    assert 0.85 <= np.mean(covered) <= 0.99


def test_a_month_at_full_strength_costs_the_fall_in_the_index():
    stringency = np.tile([0.0, 80, 30], 5)
    cost = estimated_cost(associate(monthly(1 - 0.004 * stringency), monthly(stringency)))
    assert cost.of(30.4375).median == pytest.approx(0.4)


def test_an_index_that_rose_with_stringency_gives_no_negative_cost():
    stringency = np.tile([0.0, 80, 30], 5)
    cost = estimated_cost(associate(monthly(0.004 * stringency), monthly(stringency)))
    assert (cost.of(10).median, str(cost.unit)) == (10, "days at full strength")


@pytest.mark.parametrize(
    ("stringency", "message"),
    [([5, 9, 2] + [np.nan] * 17, "3 periods in common"), ([40] * 20, "constant"), ([1, 250] * 10, "250")],
)
def test_series_that_cannot_give_a_cost_are_refused(stringency, message):
    with pytest.raises(CurvecastError, match=message):
        associate(monthly(np.arange(20.0) % 3), monthly(stringency))
