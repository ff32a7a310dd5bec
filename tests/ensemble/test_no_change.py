"""Steady counts, and series on which no change beats the ensemble."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import curvecast
from curvecast.core.dataset import Dataset
from curvecast.core.forecast import LEVELS, Request
from curvecast.core.series import Series
from curvecast.ensemble.no_change import steady_forecast, towards_latest
from curvecast.ensemble.registry import get_forecaster
from curvecast.forecasters.panel.log_forecasts import with_usual_tails
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.panel.steady import Steady

CASES = Path(__file__).parents[1] / "cases" / "corrections"


def fixed(seed):
    return np.random.Generator(np.random.PCG64(seed))


def forecast(values, step="week", horizon=4):
    series = Series("all", "cases", date(2020, 1, 4), np.array(values, float), step)
    return get_forecaster("ensemble")(Dataset((series,)), Request(horizon, step))[0]


def rival(panel, bias, scale):
    """Return forecasts that are `bias` above the latest log count, for each period ahead."""
    centre = panel.logs[..., None] + bias * np.arange(1, 5)
    return with_usual_tails(centre, np.full_like(centre, scale), np.full_like(centre, scale))


def test_flat_counts_get_about_poissons_chance_of_a_threshold():
    result = curvecast.forecast(CASES / "flat.csv", threshold=120)
    [found] = result.summary["regions"]
    assert 0.08 < found["thresholds"][0]["chance"] < 0.3
    assert list(found["periods"][-1]["value"].values()) == pytest.approx([100, 81, 120], abs=5)
    assert found["direction"] == "unclear"
    assert "the trend is steady" in str(result) and "wave" not in str(result)


@pytest.mark.parametrize(("mean", "variance"), [(0.2, 0.2), (3, 3), (3, 12), (5000, 9000)])
def test_the_steady_distribution_is_scipys(mean, variance):
    steady = Steady(*np.array([1, mean, variance], float))
    size = mean**2 / max(variance - mean, 1e-9)
    counts = stats.nbinom(size, mean / variance) if variance > mean else stats.poisson(mean)
    scores, whole = stats.norm.ppf(LEVELS), counts.ppf(LEVELS)
    assert steady.at(scores, True) == pytest.approx(whole, rel=5e-4)
    assert steady.log_probability(whole, True) == pytest.approx(counts.logpmf(whole), abs=1e-4)
    if mean > 100:
        amounts = stats.gamma(mean**2 / variance, scale=variance / mean)
        assert steady.at(scores, False) == pytest.approx(amounts.ppf(LEVELS), rel=1e-3)
        assert steady.log_probability(whole, False) == pytest.approx(amounts.logpdf(whole))


@pytest.mark.parametrize("mean", [0.3, 2, 20, 2000])
def test_steady_counts_get_about_poissons_distribution(mean):
    distances = []
    for seed in range(5):
        counts = fixed(seed).poisson(mean, 100)
        paths, poisson = forecast(counts).paths, stats.poisson(counts[-50:].mean())
        assert (paths % 1 == 0).all()
        distances.append(max(abs((paths <= k).mean() - poisson.cdf(k)) for k in poisson.ppf(LEVELS)))
    assert np.median(distances) < 0.06


def test_steady_days_get_about_poissons_range():
    paths = forecast(fixed(1).poisson(400, 280), "day", 28).paths
    assert np.quantile(paths[:, -7:], [0.025, 0.975]) == pytest.approx(
        stats.poisson.interval(0.95, 400), abs=9
    )


def test_seasons_are_not_taken_for_steady_between_them():
    means = 20 + 500 * np.exp(-(((np.arange(200) % 52 - 5) / 4) ** 2))
    assert "steady" not in forecast(fixed(1).poisson(means)).weights


def test_a_clearly_worse_forecast_moves_to_the_latest_value_and_a_good_one_stays():
    moves = np.random.default_rng(0).normal(0, 0.03, (1, 60))
    panel = Panel(5000 * np.exp(moves.cumsum(axis=1)), "week")
    moved, weights = towards_latest(rival(panel, 0.2, 0.1), panel)
    assert weights[0, 1] == 0 and weights[0, -1] == 1
    assert moved.centre[0, -1] == pytest.approx(panel.logs[0, -1])
    growing = Panel(5000 * np.exp((moves + 0.2).cumsum(axis=1)), "week")
    assert not towards_latest(rival(growing, 0.2, 0.1), growing)[1].any()


def test_the_weights_use_nothing_after_their_origin():
    counts = np.random.default_rng(0).poisson(100, (1, 40)) * 1.0

    def weights(values):
        panel = Panel(values, "week")
        poor = rival(panel, 0.05, 0.2)
        return np.stack(
            [towards_latest(poor, panel)[1], steady_forecast(poor, panel, np.array([True])).weight]
        )

    for known in (6, 10, 20):
        assert weights(counts[:, :known]) == pytest.approx(weights(counts)[..., :known])


def test_a_steady_series_that_jumps_is_no_longer_taken_for_steady():
    counts = fixed(1).poisson(100, 80)
    assert forecast(np.r_[counts, 105]).is_steady
    assert not forecast(np.r_[counts, 140]).is_steady
