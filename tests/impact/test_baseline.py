from datetime import date

import numpy as np
import pytest
from scipy import signal

from curvecast.core.series import Series
from curvecast.impact.baseline import _whiten, fit_baseline


def test_the_filter_agrees_with_the_dense_covariance_across_gaps():
    columns = np.random.default_rng(0).standard_normal((30, 2))
    columns[[3, 4, 17], 1] = np.nan
    known = np.flatnonzero(np.isfinite(columns[:, 1]))
    covariance = 0.6 * 0.8 ** np.abs(known[:, None] - known) + 0.4 * np.eye(len(known))
    whitened, log_determinant = _whiten(columns, np.array([0.8]), np.array([0.6]))
    assert whitened[0] == pytest.approx(np.linalg.solve(np.linalg.cholesky(covariance), columns[known]))
    assert log_determinant[0] == pytest.approx(np.linalg.slogdet(covariance)[1])


def test_trend_and_season_are_carried_forward():
    years = np.arange(312) * 7 / 365.2425
    truth = 1000 + 20 * years + 100 * np.cos(2 * np.pi * years + 1) + 30 * np.sin(4 * np.pi * years)
    series = Series("all", "deaths", date(2015, 1, 4), truth, "week")
    assert fit_baseline(series, years < 4, np.random.default_rng(0), counts=True).expected == pytest.approx(
        truth
    )


def test_a_leap_day_is_no_excess():
    days = np.diff(np.arange("2017-01", "2020-05", dtype="datetime64[M]").astype("datetime64[D]")).astype(
        float
    )
    series = Series("all", "deaths", date(2017, 1, 1), 100 * days, "month")
    baseline = fit_baseline(series, np.arange(len(days)) < 36, np.random.default_rng(0), counts=True)
    assert baseline.expected[-2] == pytest.approx(2900)


@pytest.mark.thorough
def test_intervals_cover_steps_and_totals_when_errors_run_in_streaks():
    rng = np.random.default_rng(0)
    fitted = np.arange(84) < 60
    steps, totals, levels = [], [], np.array([0.5, 0.95])
    for _ in range(200):
        values = 5000 + signal.lfilter([100], [1, -0.6], rng.standard_normal(134))[50:]
        series = Series("all", "deaths", date(2015, 1, 1), values, "month")
        baseline = fit_baseline(series, fitted, rng, counts=False)
        actual, errors = (values - baseline.expected)[~fitted], baseline.errors[:, ~fitted]
        steps.append(np.mean(np.abs(actual) < np.quantile(np.abs(errors), 0.95, axis=0)))
        totals.append(abs(actual.sum()) < np.quantile(np.abs(errors.sum(axis=1)), levels))
    assert 0.92 < np.mean(steps) < 0.98
    binomial_errors = np.sqrt(levels * (1 - levels) / 200)
    assert (np.abs(np.mean(totals, axis=0) - levels) < 4 * binomial_errors).all()
