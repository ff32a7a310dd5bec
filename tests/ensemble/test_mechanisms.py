"""Shares, variants and closed populations."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize
from scipy.special import expit

import curvecast
from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Request
from curvecast.core.series import Series
from curvecast.core.shares import is_variant, whole_of
from curvecast.ensemble.registry import get_forecaster
from curvecast.forecasters.families.variant import fit_logistic

CASES = Path(__file__).parents[1] / "cases" / "corrections"
START = date(2024, 1, 6)


def rate(name, values, step="week", region="all"):
    return Series(region, name, START, np.array(values, float), step, "rate")


def forecast(series, horizon=4, model="ensemble"):
    return get_forecaster(model)(Dataset((series,)), Request(horizon, series.step))[0]


def codes(found):
    return {note.code for note in found.notes}


@pytest.mark.parametrize(
    ("name", "highest", "whole"),
    [
        ("% WEIGHTED ILI", 0.8, 100),
        ("flu_ed_pct", 5, 100),
        ("PercentPositive", 5, 100),
        ("阳性率", 40, 100),
        ("proportion", 0.4, 1),
        ("JN.1", 40, 100),
        ("percent", 140, None),
        ("percent_change", 40, None),
        ("bed occupancy %", 90, None),
        ("rate_per_100k", 40, None),
        ("omicron cases per 100k", 40, None),
        ("95th percentile", 40, None),
    ],
)
def test_a_share_is_known_by_its_name_and_values(name, highest, whole):
    assert whole_of(rate(name, [0.1, highest])) == whole


def test_a_variant_is_named_by_its_measure_or_region():
    assert is_variant(rate("变异株占比", [1, 2]))
    assert is_variant(rate("share", [1, 2], region="BA.2.86"))
    assert not is_variant(rate("positivity", [1, 2], region="Delta"))


@pytest.mark.parametrize("model", ["ensemble", "trend", "flat", "renewal"])
@pytest.mark.parametrize(("name", "whole"), [("percent_positive", 100), ("proportion", 1)])
def test_no_model_takes_a_share_over_the_whole(model, name, whole):
    found = forecast(rate(name, whole * np.array([0.05, 0.06, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9])), model=model)
    assert 0.9 * whole < found.paths.max() <= whole
    assert ("proportions" in codes(found)) == (whole == 1)


def test_the_alert_limit_of_a_share_is_at_most_the_whole():
    table = pd.DataFrame({"date": pd.date_range(START, periods=12, freq="7D"), "percent": [60, 95, 80] * 4})
    assert curvecast.forecast(table, model="flat").summary["regions"][0]["season"]["limit"] == 100


def test_a_variant_follows_its_logistic_rise():
    result = curvecast.forecast(CASES / "variant_share.csv", horizon="2w", threshold=50)
    [found] = result.summary["regions"]
    assert result.paths["value"].max() <= 100
    assert found["thresholds"][0]["chance"] > 0.95
    assert found["variant"]["advantage"] == pytest.approx(0.4, abs=0.005)
    assert found["variant"]["likeliest"] == "2024-03-22"
    medians = result.forecast.query("quantile == 0.5")["value"]
    assert medians.to_numpy() == pytest.approx(100 * expit(0.4 * np.arange(-4, 10)), abs=2.5)
    assert "pass a half around 22 Mar 2024" in str(result)
    assert "peak" not in str(result).lower()


def test_the_advantage_is_the_binomial_maximum_likelihood_estimate():
    days = 7 * np.arange(-3, 1)
    shares = np.array([0, 7, 12, 41]) / 200

    def deviance(line):
        odds = line[0] + line[1] * days
        return np.sum(np.logaddexp(0, odds) - shares * odds)

    best = minimize(deviance, [0, 0], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}).x
    assert fit_logistic(rate("variant_pct", 100 * shares)).coefficients == pytest.approx(best, abs=1e-4)


def test_ranges_of_the_advantage_hold():
    rng, held = np.random.default_rng(0), []
    for _ in range(100):
        shares = rng.binomial(300, expit(0.7 * np.arange(8) - 4.5)) / 3
        found = forecast(rate("variant_pct", shares), 1, "variant").takeover
        held.append(found.low <= 0.1 <= found.high)
    # Four standard errors of a share of 95% in 100 are 9 points.
    assert np.mean(held) >= 0.86


def test_a_variant_that_is_being_replaced_falls():
    shares = 100 * expit(np.r_[np.arange(-3, 3, 0.6), np.arange(3, 0, -0.6)])
    found = forecast(rate("variant_pct", shares))
    assert found.takeover.advantage == pytest.approx(-0.6 / 7, rel=0.05)
    assert found.takeover.likeliest is None
    assert np.median(found.paths[:, -1]) == pytest.approx(100 * expit(-1.8), abs=3)


def test_the_date_of_a_weekly_share_is_the_middle_of_its_week():
    found = forecast(rate("variant_pct", 100 * expit(np.arange(-4, 2))))
    assert found.takeover.likeliest == START + timedelta(4 * 7 - 3)


def test_the_guess_from_a_name_is_checked():
    level = forecast(rate("variant_pct", [20, 23, 19, 22, 20, 21]))
    assert level.takeover is None and "no-advantage" in codes(level)
    unnamed = forecast(rate("percent", 100 * expit(np.arange(-7, -1))))
    assert unnamed.takeover is None and "maybe-variant" in codes(unnamed)


def test_the_variant_model_refuses_counts():
    table = pd.DataFrame({"date": pd.date_range(START, periods=20), "cases": range(20)})
    with pytest.raises(curvecast.CurvecastError, match="is for a share"):
        curvecast.forecast(table, model="variant")


def test_the_wave_in_a_boarding_school_ends():
    result = curvecast.forecast("example:boarding_school_1978", until="1978-01-28", population=763)
    first, *_, last = (period["value"] for period in result.summary["regions"][0]["periods"])
    assert first["low"] <= 4 <= first["high"] < 258
    assert first["median"] < 40 and last["median"] == 0
    assert "depletion" in codes(result)


def test_a_wave_reaches_its_final_size():
    people, susceptible, ill, new = 5000, 4995.0, 5.0, []
    for _ in range(32 * 20):
        new.append(0.5 / 20 * susceptible * ill / people)
        susceptible, ill = susceptible - new[-1], ill * (1 - 0.25 / 20) + new[-1]
    series = Series("all", "cases", START, np.reshape(new, (-1, 20)).sum(axis=1).round(), population=people)
    totals = series.totals[-1] + forecast(series, 56).paths.sum(axis=1)
    final = people * brentq(lambda share: 1 - np.exp(-2 * share) - share, 0.1, 1)
    assert np.median(totals) == pytest.approx(final, rel=0.1)
    assert totals.max() <= people


def test_a_population_does_not_deplete_unless_one_wave_reaches_much_of_it():
    wave = np.array([1, 2, 5, 12, 30, 60, 30, 12, 5, 2, 1, 0, 0, 0], float)
    assert "pooled" in forecast(Series("all", "cases", START, wave, "week", population=1e6)).weights
    twice = forecast(Series("all", "cases", START, np.r_[wave, wave[:7]], "week", population=1000))
    assert "pooled" in twice.weights and "no-depletion" in codes(twice)


def test_a_wave_after_months_of_a_few_ill_ends_at_that_level():
    ill = np.r_[np.tile([2.0, 3, 4, 3, 2], 40), 8, 26, 76, 225, 298, 258]
    found = forecast(Series("all", "in_bed", START, ill, kind="active", population=763), 28)
    assert "depletion" in codes(found)
    assert 1 <= np.median(found.paths[:, -1]) <= 6


@pytest.mark.parametrize("since", [[100] * 12, [98, 99, 97, 99, 100, 98, 99, 98, 99, 97, 98, 99]])
def test_a_variant_that_has_taken_over_stays(since):
    found = forecast(rate("variant_pct", np.r_[100 * expit(np.arange(-5, 4.0)), since]))
    assert np.quantile(found.paths[:, -1], 0.1) > 90


def test_competing_variants_add_up_to_no_more_than_the_whole():
    sizes = np.exp(np.outer([0, 0.5, 0.9], np.arange(12)) + np.array([[0], [-2.5], [-6.5]]))
    shares, names = 100 * sizes / sizes.sum(axis=0), ["XBB.1.5", "EG.5", "JN.1"]
    data = Dataset(
        tuple(rate("share", own[:8], region=name) for name, own in zip(names, shares, strict=True))
    )
    paths = np.array([one.paths for one in get_forecaster("ensemble")(data, Request(4, "week"))])
    assert paths.sum(axis=0).max() <= 100 + 1e-9
    assert np.median(paths[..., -1], axis=1) == pytest.approx(shares[:, -1], abs=15)
