from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Request
from curvecast.core.series import Series
from curvecast.ensemble.registry import get_forecaster
from curvecast.forecasters.families.trend import project_trend
from curvecast.forecasters.panel.log_forecasts import LogForecasts, with_usual_tails
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.panel.weekday_effects import weekday_pattern
from curvecast.forecasters.pooled.features import read_signals
from curvecast.forecasters.pooled.model import project_pooled
from curvecast.forecasters.pooled.network import WEIGHTS


def weekly(values, region="a"):
    return Series(region, "cases", date(2015, 1, 3), values, "week")


def median(data, horizon):
    return np.median(get_forecaster("pooled")(data, Request(horizon, "week"))[0].paths, axis=0)


def test_the_weights_belong_to_the_signals():
    days = np.ones((2, 7 * 60))
    panel = Panel(days, "day", lead=Panel(days, "day"), end=date(2020, 1, 1))
    assert list(np.load(WEIGHTS)["names"]) == list(read_signals(panel))


@pytest.mark.parametrize("project", [project_pooled, project_trend])
@pytest.mark.parametrize(("step", "width"), [("day", 7), ("week", 1), ("month", 1)])
def test_a_hindcast_is_what_would_have_been_said_then(project, step, width):
    rng = np.random.default_rng(0)
    counts, lead = rng.poisson(np.exp(4 + rng.normal(0, 0.1, (2, 3, 120 * width)).cumsum(axis=2))) * 1.0

    def projected(periods):
        panel = Panel(counts[:, : periods * width], step, lead=Panel(lead[:, : periods * width], step))
        return project(panel, read_signals(panel), 14).calibrated(panel)

    then, now = projected(110), projected(120)
    for part in ("centre", "below", "above"):
        assert getattr(now, part)[:, -11] == pytest.approx(getattr(then, part)[:, -1], rel=1e-3)


def test_season_is_learned_from_earlier_years():
    weeks = np.arange(6 * 52)
    expected = 50 * np.exp(3 * np.exp(-(((weeks % 52.18 - 30) / 4) ** 2)))
    counts = np.random.default_rng(0).poisson(expected)
    quiet = 5 * 52 + 21
    assert median(Dataset((weekly(counts[:quiet]),)), 10)[-1] > 0.5 * expected[quiet + 9]
    assert median(Dataset((weekly(counts[quiet - 40 : quiet]),)), 10)[-1] < 0.2 * expected[quiet + 9]


def test_others_do_not_count_for_a_region_that_has_not_followed_them():
    rng, weeks = np.random.default_rng(0), np.arange(11)
    own = weekly(rng.poisson(400 * 0.93**weeks))
    others = [weekly(rng.poisson(size * 1.4**weeks), str(size)) for size in (20, 50)]
    assert median(Dataset((own,), others), 2) == pytest.approx(median(Dataset((own,)), 2), rel=0.03)
    assert median(Dataset((own,), others), 2)[-1] < own.values[-2:].mean()


def test_a_steady_season_and_a_long_trend_are_carried_a_year_ahead():
    months = np.arange(11 * 12)
    expected = 20_000 * np.exp(0.3 * np.sin(months * np.pi / 6) - 0.008 * months)
    counts = np.round(expected * np.exp(np.random.default_rng(0).normal(0, 0.03, len(months))))
    past = Series("a", "cases", date(2010, 1, 1), counts[:-12], "month")
    found = get_forecaster("ensemble")(Dataset((past,)), Request(12, "month"))[0].quantiles
    assert found[:, 11] == pytest.approx(expected[-12:], rel=0.08)
    assert (found[:, 21] / found[:, 1]).max() < 1.7


def test_an_outbreak_that_has_faded_is_not_expected_back():
    past = Series("a", "cases", date(2024, 1, 1), np.append([18, 13, 6, 3, 1], np.zeros(21)))
    found = get_forecaster("ensemble")(Dataset((past,)), Request(1, "week"))[0].quantiles
    assert found[0, 11] == 0
    assert found[0, 21] < 15


@pytest.mark.parametrize("tail", [-0.2, 0, 0.6])
def test_scores_are_the_inverse_of_quantiles(tail):
    ahead, scores = LogForecasts(*np.array([5, 0.3, 0.7, tail, tail / 2])), np.linspace(-3, 3, 13)
    assert ahead.scores(ahead.at(scores)) == pytest.approx(scores, abs=1e-6)
    assert (np.diff(ahead.at(scores)) > 0).all()


def test_a_rise_in_other_regions_counts():
    rng, ratios = np.random.default_rng(0), []
    for _ in range(7):
        own = weekly(rng.poisson(20, 40))
        calm, warned = (
            median(Dataset((own,), [weekly(rng.poisson(500 * shape), str(n)) for n in range(10)]), 2)[-1]
            for shape in (np.ones(40), np.append(np.ones(37), [1.4, 2, 2.8]))
        )
        ratios.append(warned / calm)
    # One ratio is about 1.8, with a standard deviation of 0.3. The median of seven has one of 0.14.
    assert np.median(ratios) > 1.8 - 4 * 0.14


@pytest.mark.parametrize(("truth", "margin"), [(0.5, 1.15), (1, 1.1), (1.8, 1.26)])
def test_calibration_finds_the_true_size_of_errors_or_errs_on_the_wide_side(truth, margin):
    # The ratio is 1.01, 1.00 and 1.22. The mean of 20 panels keeps its standard error under 0.01.
    stated, sizes = np.full((60, 80, 4), 0.1), []
    for logs in 8 + 0.1 * truth * np.random.default_rng(0).standard_t(5, (20, 60, 80)):
        found = with_usual_tails(stated * 0 + 8, stated, stated).calibrated(Panel(np.expm1(logs), "week"))
        assert found.above[:, 0] == pytest.approx(0.1)
        sizes.append(found.above[:, -1].mean())
    assert 0.95 < np.mean(sizes) / (0.1 * truth) < margin


def test_a_weekday_pattern_is_found_and_chance_is_not_taken_for_one():
    rng, true = np.random.default_rng(0), np.array([1.4, 1.3, 1.2, 1.1, 1, 0.6, 0.4])
    days = np.stack([rng.poisson(np.outer(np.full(8, 300), true)), rng.poisson(4, (8, 7))]) * 1.0
    pattern = weekday_pattern(days)[0][:, -1]
    assert pattern[0] == pytest.approx(true, abs=0.07)
    assert pattern[1] == pytest.approx(1, abs=0.25)


def test_small_rates_are_forecast_like_large_ones():
    rates = weekly(0.02 * np.exp(np.sin(np.arange(60) / 5)))
    small, large = (
        median(Dataset((replace(rates, values=rates.values * size),)), 4) / size for size in (1, 100)
    )
    assert small == pytest.approx(large)
    assert small[0] == pytest.approx(rates.values[-1], rel=0.3)


def test_paths_of_chance_counts_scatter_anew_each_week():
    """The highest of eight Poisson weeks, and their sum, are known exactly."""
    rng = np.random.default_rng(0)
    histories = (Dataset((weekly(counts * 1.0),)) for counts in rng.poisson(20, (12, 300)))
    paths = np.array([get_forecaster("pooled")(each, Request(8, "week"))[0].paths for each in histories])
    exact = rng.poisson(20, (10_000, 8))
    # From one history to another the highest week has a standard deviation of 1.7.
    highest = np.median(paths.max(axis=2), axis=1).mean()
    assert highest == pytest.approx(np.median(exact.max(axis=1)), abs=4 * 1.7 / np.sqrt(12))
    assert paths.sum(axis=2).std(axis=1).mean() < 2.5 * exact.sum(axis=1).std()


@pytest.mark.parametrize(
    ("step", "values"), [("day", [50, 47, 55, 52, 51, 51]), ("week", [30, 28, 33, 29, 31, 27])]
)
def test_a_short_level_series_is_not_taken_for_the_start_of_a_wave(step, values):
    series = replace(weekly(np.array(values, float)), step=step)
    level = np.mean(values) * (7 if step == "day" else 1)
    assert median(Dataset((series,)), 1)[0] == pytest.approx(level, rel=0.15)
