from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from curvecast.core.errors import CurvecastError
from curvecast.core.series import Series
from curvecast.inference.curves import least_squares
from curvecast.inference.curves.least_squares import closest_curve, fit_curve
from curvecast.inference.curves.overdispersion import Scatter
from curvecast.inference.curves.shapes import SHAPES
from curvecast.inference.curves.summary import fitted_curve
from curvecast.inference.wave import wave_start

START = date(2022, 3, 1)
T = np.arange(50.0)
FORMULAS = {
    "logistic": (
        lambda t, K, N0, r: K * N0 * np.exp(r * t) / (K + N0 * (np.exp(r * t) - 1)),
        {"K": 9000, "N0": 30, "r": 0.25},
    ),
    "boltzmann": (
        lambda t, A1, A2, t0, dt: A2 + (A1 - A2) / (1 + np.exp((t - t0) / dt)),
        {"A1": -40, "A2": 9000, "t0": 20, "dt": 5},
    ),
    "gompertz": (lambda t, K, N0, r: K * (N0 / K) ** np.exp(-r * t), {"K": 9000, "N0": 5, "r": 0.11}),
    "richards": (
        lambda t, K, t0, r, nu: K * (1 + nu * np.exp(-r * (t - t0))) ** (-1 / nu),
        {"K": 9000, "t0": 22, "r": 0.15, "nu": 0.4},
    ),
}


def counts(values, **fields):
    return Series("all", "cases", START, np.asarray(values, dtype=float), **fields)


def totals(values, **fields):
    return counts([np.nan, *np.diff(values)], kind="cumulative", opening=values[0], **fields)


def bell(t, height=400, middle=24, width=7):
    return height * np.exp(-((t - middle) ** 2) / (2 * width**2))


def best(name, series):
    curve, row = closest_curve(name, series)
    return {key: float(value) for key, value in curve.parameters(row).items()}


def codes(fitted):
    return {note.code for note in fitted.notes}


@pytest.mark.parametrize("name", FORMULAS)
def test_each_curve_is_its_textbook_formula(name):
    formula, truth = FORMULAS[name]
    assert best(name, totals(formula(T, **truth))) == pytest.approx(truth, rel=1e-4)


@pytest.mark.parametrize("name", FORMULAS)
def test_least_squares_agrees_with_scipy_on_noisy_totals(name):
    formula, truth = FORMULAS[name]
    noisy = np.random.default_rng(1).poisson(np.diff(formula(T, **truth), prepend=0)).cumsum().astype(float)
    theirs = curve_fit(formula, T, noisy, list(truth.values()))[0]
    assert list(best(name, totals(noisy)).values()) == pytest.approx(theirs, rel=2e-3)


@given(st.floats(5, 1e6), st.floats(8, 45), st.floats(2, 15), st.sampled_from(["new", "active"]))
def test_any_gaussian_is_found_across_gaps(height, middle, width, kind):
    values = bell(T, height, middle, width)
    values[[3, 17, 18]] = np.nan
    found = best("gaussian", counts(values, kind=kind))
    assert found == pytest.approx({"A": height, "mu": middle, "s": width}, rel=1e-3)


def test_weekly_data_give_rates_per_day():
    formula, truth = FORMULAS["logistic"]
    assert best("logistic", totals(formula(T[::7], **truth), step="week")) == pytest.approx(truth, rel=1e-4)


def test_earlier_waves_count_in_the_final_size_but_not_in_the_curve():
    series = counts(bell(T), opening=1e6)
    fitted = fitted_curve("logistic", series, np.random.default_rng(0))
    assert fitted.estimates[0].value == pytest.approx(bell(T).sum(), rel=0.02)
    assert fitted.landmarks.final_size.value == pytest.approx(1e6 + bell(T).sum(), abs=200)
    assert fitted.goodness.r_squared > 0.999


def test_intervals_cover_the_truth_although_errors_accumulate_and_persist(monkeypatch):
    monkeypatch.setattr(least_squares, "REFITS", 60)
    formula, truth = FORMULAS["logistic"]
    rng, t = np.random.default_rng(0), T[:36]
    outbreaks = Scatter(0.2, 0.4).counts(np.tile(np.diff(formula(t, **truth), prepend=0), (200, 1)), rng)
    ours = textbook = 0
    for values in outbreaks:
        low, high = np.quantile(np.exp(fit_curve("logistic", counts(values), rng).draws[:, 0]), [0.05, 0.95])
        ours += low <= truth["K"] <= high
        found, covariance = curve_fit(formula, t, values.cumsum(), list(truth.values()))
        textbook += abs(found[0] - truth["K"]) < 1.645 * np.sqrt(covariance[0, 0])
    # With so few refits, the coverage over 1,200 outbreaks is 83%. A share of 200 has a binomial error.
    assert ours / 200 == pytest.approx(0.83, abs=4 * np.sqrt(0.83 * 0.17 / 200))
    assert textbook / 200 < 0.4


def test_scatter_is_recovered():
    expected = np.full((1, 3000), 200.0)
    observed = Scatter(0.25, 0.6).counts(expected, np.random.default_rng(0))
    found = Scatter.of(observed[0], expected[0], 0)
    assert (found.spread, found.persistence) == pytest.approx((0.25, 0.6), rel=0.1)


@pytest.mark.parametrize("name", SHAPES)
def test_growth_alone_does_not_give_the_size(name):
    values = np.random.default_rng(2).poisson(5 * np.exp(0.2 * T[:18]))
    fitted = fitted_curve(name, counts(values), np.random.default_rng(0))
    assert "before-the-peak" in codes(fitted)
    assert not any(e.determined for e in fitted.estimates if e.name in ("K", "A", "A2"))


@pytest.mark.parametrize("name", ["gaussian", "logistic", "gompertz"])
@pytest.mark.parametrize("population", [None, 100_000])
def test_a_size_at_the_limit_of_the_search_is_flagged_and_is_not_certain(name, population):
    series = replace(counts(np.round(15 * np.exp(0.02 * T[:14] ** 2 + 0.1 * T[:14]))), population=population)
    fitted = fitted_curve(name, series, np.random.default_rng(0))
    marks = fitted.landmarks
    assert "bound-reached" in codes(fitted)
    assert marks.peak.low <= series.end
    assert marks.final_size.low < 5 * series.totals[-1] < marks.final_size.high
    assert marks.final_size.high <= (population or np.inf)


def test_a_finished_wave_has_its_landmarks_and_no_warning():
    values = np.random.default_rng(3).poisson(bell(T))
    fitted = fitted_curve("gaussian", counts(values), np.random.default_rng(0))
    marks = fitted.landmarks
    assert marks.peak.value == date(2022, 3, 25)
    # The final size is that of these counts, not of the curve that they were drawn around.
    assert values.sum() <= marks.final_size.low < marks.final_size.high < 1.03 * values.sum()
    assert not fitted.notes
    assert all(e.determined and e.low < e.value < e.high for e in fitted.estimates)


def test_a_second_wave_is_pointed_out():
    series = counts(np.append(bell(T), bell(T)))
    assert wave_start(series) == pytest.approx(49, abs=2)
    assert wave_start(counts(bell(T))) == 0
    assert "several-waves" in codes(fitted_curve("logistic", series, np.random.default_rng(0)))


@pytest.mark.parametrize("name", [*SHAPES, "growth-rate"])
@pytest.mark.parametrize(
    ("values", "needed"), [([1, 2, 4], "at least . values.*there are 3"), ([0] * 20, "above zero")]
)
def test_too_little_is_refused_with_what_is_needed(name, values, needed):
    with pytest.raises(CurvecastError, match=needed):
        fitted_curve(name, counts(values), np.random.default_rng(0))


@pytest.mark.parametrize("name", ["logistic", "growth-rate"])
def test_a_stock_has_no_total(name):
    with pytest.raises(CurvecastError, match=r"model=.gaussian"):
        fitted_curve(name, counts(bell(T), kind="active"), np.random.default_rng(0))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [*SHAPES, "growth-rate"])
@pytest.mark.parametrize(
    "values", [[0, 0, 1, 3, 8, 20, 31, 70, 99], [7] * 12, [9, 0, 0, 0, 0, 0, 0] * 3, [900, 90, 9, 1, 0, 0, 0]]
)
def test_awkward_series_give_finite_answers(name, values, monkeypatch):
    monkeypatch.setattr(least_squares, "REFITS", 10)
    fitted = fitted_curve(name, counts(values), np.random.default_rng(0))
    assert np.isfinite([(e.value, e.low, e.high) for e in fitted.estimates]).all()
    assert np.isfinite(fitted.traces[0].high).all()


def test_the_growth_rate_is_numpys_cubic_and_stops_at_zero():
    total = 100 * np.cumprod([1, *(1 + 0.5 - 0.02 * T[1:21] + 0.01 * np.sin(T[1:21]))])
    fitted = fitted_curve("growth-rate", totals(total), np.random.default_rng(0))
    theirs = np.polyfit(T[1:21], np.diff(total) / total[:-1], 3)[::-1]
    assert [e.value for e in fitted.estimates] == pytest.approx(theirs)
    ahead = fitted.traces[0].best[21:]
    assert ahead[0] > 0
    assert not ahead[10:].any()
