from datetime import date

import numpy as np
import pytest
from scipy import optimize, stats

from curvecast.core.errors import CurvecastError
from curvecast.core.reporting import Nowcast
from curvecast.core.series import Series
from curvecast.forecasters.families.renewal import renewal
from curvecast.forecasters.per_region import Task
from curvecast.nowcasting.rt import estimate_rt, latest_rts, nowcast_rt
from curvecast.nowcasting.timings import Timings


def series(values, **fields):
    return Series("all", "cases", date(2020, 3, 1), values, **fields)


def exact(mean=5):
    return Timings(mean, mean / 2, log_mean_sd=0)


def outbreak(rng, rts, interval=5, seeds=60):
    weights = exact(interval).weights
    cases = [seeds] * len(weights)
    for rt in rts:
        cases.append(rng.poisson(rt * weights @ cases[: -len(weights) - 1 : -1]))
    return np.array(cases, float)


def test_the_posterior_is_coris_gamma():
    cases = np.round(20 * np.exp(0.05 * np.arange(50)))
    weights = exact(4).weights
    found = estimate_rt(series(cases), exact(4))
    for day in (30, 41, 49):
        window = range(day - 6, day + 1)
        infectious = sum(cases[t - s] * weights[s - 1] for t in window for s in range(1, len(weights) + 1))
        posterior = stats.gamma(1 + sum(cases[t] for t in window), scale=1 / (1 / 2 + infectious))
        expected = posterior.ppf([0.5, 0.025, 0.975])
        assert [found.median[day], found.low[day], found.high[day]] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("mean", [2.5, 5, 15])
def test_the_generation_interval_has_the_stated_mean_and_spread(mean):
    weights = exact(mean).weights
    days = np.arange(1, len(weights) + 1)
    assert weights @ days == pytest.approx(mean, rel=0.001)
    # Sharing each value between two whole days adds a sixth to the variance.
    assert weights @ (days - mean) ** 2 == pytest.approx((mean / 2) ** 2 + 1 / 6, rel=0.01)


@pytest.mark.parametrize("interval", [3, 5, 12])
@pytest.mark.parametrize("step", ["day", "week"])
def test_steady_growth_gives_its_doubling_time_and_the_euler_lotka_rt(interval, step):
    daily = series(1000 * 2 ** (np.arange(84) / 10))
    rt, doubling = estimate_rt(daily if step == "day" else daily.weekly(), exact(interval)).estimates
    gamma = stats.gamma(4, scale=interval / 4)
    expected = optimize.brentq(lambda r: r * gamma.expect(lambda days: 2 ** (-days / 10)) - 1, 1, 5)
    assert rt.value == pytest.approx(expected, rel=0.01)
    assert (doubling.name, doubling.value) == ("doubling time", pytest.approx(10, rel=0.03))
    assert doubling.low < doubling.value < doubling.high


def test_a_fall_has_a_halving_time_and_a_level_has_no_upper_bound():
    halving = estimate_rt(series(1e5 * 0.5 ** (np.arange(40) / 8)), exact()).estimates[1]
    assert (halving.name, halving.value) == ("halving time", pytest.approx(8, rel=0.03))
    level = estimate_rt(series(np.full(40, 30)), exact()).estimates[1]
    assert level.high == np.inf
    assert not level.determined


@pytest.mark.parametrize("shape", [1e6, 8])
def test_intervals_cover_the_true_rt_however_noisy_the_reports(shape):
    rng, found = np.random.default_rng(1), []
    for _ in range(120):
        cases = outbreak(rng, [1.2] * 35)
        rt = estimate_rt(
            series(np.round(cases * rng.gamma(shape, 1 / shape, len(cases)))), exact()
        ).estimates[0]
        found.append((rt.low, rt.value, rt.high))
    low, value, high = np.transpose(found)
    # Over 2,400 outbreaks the coverage is at least 93%. A share of 120 has a binomial error.
    assert np.mean((low <= 1.2) & (high >= 1.2)) > 0.93 - 4 * np.sqrt(0.93 * 0.07 / 120)
    # They are up to 1.5 times as wide as the estimates' scatter asks, which is known to within 1 / √240.
    assert np.mean(high - low) / (2 * 1.645 * value.std()) < 1.5 * (1 + 4 / np.sqrt(240))


def test_a_nowcast_s_draws_widen_the_interval_as_a_mixture_does():
    rng, cases, weights = np.random.default_rng(0), np.full(40, 300.0), np.append(0, exact().weights)
    draws = 300 * np.exp(stats.norm.ppf((np.arange(200) + 0.5) / 200)[:, None] * [0.05, 0.1, 0.2])
    finals = [np.append(cases[:-3], each) for each in draws]
    mixture = [
        rng.gamma(each[-7:].sum(), 1 / np.convolve(each, weights)[33:40].sum(), 100) for each in finals
    ]
    found = estimate_rt(series(cases), exact(), draws)
    assert [found.low[-1], found.high[-1]] == pytest.approx(np.quantile(mixture, [0.025, 0.975]), rel=0.01)


def test_a_missing_day_is_not_a_zero():
    cases = np.full(40, 100.0)
    cases[-3] = np.nan
    assert estimate_rt(series(cases), exact()).median[-1] == pytest.approx(1, abs=0.01)


def test_no_rt_is_given_without_cases():
    found = estimate_rt(series(np.zeros(30)), exact())
    assert np.isnan(found.median).all()
    assert found.estimates == ()


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        (series(np.ones(5)), "8 days or more.*has 5"),
        (series(np.ones(30), kind="active"), "new counts"),
        (series(np.ones(30), step="month"), "by day or week"),
    ],
)
def test_what_cannot_give_rt_is_refused(counts, message):
    with pytest.raises(CurvecastError, match=message):
        estimate_rt(counts, exact())


def test_the_forecast_follows_rt_and_states_the_interval():
    rng = np.random.default_rng(0)
    # Rt returns towards 1, so the ratio of the weeks is damped. Over seeds its standard deviation is 0.03.
    for rt, ratio in ((1.4, 1.17), (0.75, 0.81)):
        cases = outbreak(rng, [rt] * 30, 6, seeds=500)
        forecast = renewal(Task(series(cases), 7, rng, 500, {}), exact(6))
        assert np.median(forecast.paths.sum(axis=1)) / cases[-7:].sum() == pytest.approx(ratio, abs=4 * 0.03)
        assert "6 days" in str(forecast.assumptions[0])


def weekly_intervals(growth, latest, shape):
    """The latest Rt's `low` and `high` in 400 outbreaks of 20 weeks, which grow `growth` times a week."""
    rng = np.random.default_rng(0)
    counts = rng.poisson(latest * growth ** np.arange(-19.0, 1) * rng.gamma(shape, 1 / shape, (400, 20)))
    found = latest_rts([series(each.astype(float), step="week") for each in counts], exact(3.2))
    return np.array([(each.low[0], each.high[0]) for each in found]).T


def test_chance_in_a_season_s_first_small_counts_does_not_hide_its_rise():
    low, high = weekly_intervals(1.5, 500, 1e6)
    truth = 1 / stats.gamma(4, scale=0.8).expect(lambda days: 1.5 ** (-days / 7))
    assert np.mean(low > 1) > 0.75
    assert np.mean((low < truth) & (truth < high)) > 0.93


@pytest.mark.parametrize(("level", "shape"), [(20, 1e6), (50, 10), (500, 30)])
def test_level_weekly_counts_seldom_get_a_direction(level, shape):
    low, high = weekly_intervals(1, level, shape)
    assert np.mean((low > 1) | (high < 1)) < 0.07


def test_rt_keeps_its_range_where_the_counts_as_reported_are_too_few_to_give_one():
    reported, completed = series([0] * 30 + [1, 0, 0, 1, 0, 0, 0]), series([0] * 30 + [2, 2, 3, 4, 4, 5, 6])
    none = np.empty((1, 0))
    found = nowcast_rt(Nowcast(reported, completed, completed, none, none, "event dates"), exact())
    assert not estimate_rt(reported, exact()).estimates
    assert found.estimates == estimate_rt(completed, exact()).estimates != ()
