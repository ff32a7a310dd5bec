from datetime import date

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

from curvecast.core.errors import CurvecastError
from curvecast.core.series import Series
from curvecast.inference.arima.estimation import fit_arima, to_counts, to_roots
from curvecast.inference.arima.summary import fitted_arima

T = np.arange(200)


def from_roots(roots):
    return Series("all", "cases", date(2022, 1, 1), to_counts(np.asarray(roots, dtype=float)))


def process(ar, ma, seed=0):
    """A fixed example, because AIC and the ADF test choose wrongly for a share of all series."""
    shocks = np.random.Generator(np.random.PCG64(seed)).standard_normal(len(T))
    return lfilter([1, *ma], [1, *np.negative(ar)], shocks)


def test_a_stationary_process_around_a_line_is_identified():
    model = fit_arima(from_roots(50 + 0.3 * T + process([0.6, -0.5], [])))
    assert model.order == (2, 0, 0)
    assert model.coefficients == pytest.approx([0.6, -0.5], abs=0.12)
    assert model.line[1] == pytest.approx(0.3, abs=0.01)
    assert model.unit_roots[0].p_value < 0.05 < model.whiteness.p_value


@pytest.mark.parametrize("times", [1, 2])
def test_it_differences_until_the_adf_test_passes(times):
    roots = process([], [0.5], seed=3)
    for _ in range(times):
        roots = roots.cumsum()
    model = fit_arima(from_roots(roots - roots.min() + 10))
    assert model.order[1] == times
    assert [test.p_value < 0.05 for test in model.unit_roots] == [False] * times + [True]


@pytest.mark.filterwarnings("ignore")
def test_forecasts_agree_with_statsmodels_own():
    model = fit_arima(from_roots(300 + process([0.5], [0.4], seed=3).cumsum()))
    parameters = [*model.coefficients, np.mean(model.residuals**2)]
    theirs = ARIMA(model.levels, order=model.order, trend="n").filter(parameters).get_forecast(10)
    line = model.line[0] + model.line[1] * np.arange(200, 210)
    assert to_roots(model.expected(10)) == pytest.approx(theirs.predicted_mean + line, abs=1e-3)
    spread = to_roots(model.paths(10, 4000, np.random.default_rng(0))).std(axis=0)
    assert (spread / theirs.se_mean).tolist() == pytest.approx([1.3] * 10, abs=0.3)


def test_a_pattern_that_it_misses_is_reported():
    roots = 40 + process([], []) + 6 * (T % 9 == 0)
    fitted = fitted_arima(from_roots(roots), np.random.default_rng(0))
    assert [row[0] for row in fitted.listings[0].rows] == ["ADF", "Ljung-Box"]
    assert [note.code for note in fitted.notes] == ["residual-pattern"]


@pytest.mark.parametrize(
    "values", [[0] * 12, [5] * 30, [0, 0, 0, 1, 3, 8, 20, np.nan, 90, 200, 410], [0] * 20 + [4], T[:15] ** 2]
)
def test_awkward_series_fit_quietly(values, recwarn):
    series = Series("all", "cases", date(2022, 1, 1), np.array(values, dtype=float))
    fitted = fitted_arima(series, np.random.default_rng(0))
    assert np.isfinite(fitted.traces[0].high[2:]).all()
    assert np.isfinite([(e.value, e.low, e.high) for e in fitted.estimates]).all()
    assert not recwarn


def test_a_short_series_is_refused():
    with pytest.raises(CurvecastError, match=r"at least 10 values.*there are 6"):
        fit_arima(from_roots(T[:6]))


@pytest.mark.parametrize(("fall", "told"), [(2, True), (0, False)])
def test_a_line_that_turns_falling_counts_round_is_flagged(fall, told):
    roots = 10 + 0.5 * T[:80] - fall * (T[:80] - 70).clip(0) + 2 * process([], [])[:80]
    notes = fitted_arima(from_roots(roots), np.random.default_rng(0)).notes
    assert ("against-the-counts" in [note.code for note in notes]) == told
