from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Request
from curvecast.core.series import Series
from curvecast.core.units import unit_of
from curvecast.ensemble.registry import get_forecaster
from curvecast.evaluation.forecast_table import Quantiles
from curvecast.evaluation.skill import score_table, summarise


def walk(length, step="week", seed=0):
    values = 0.004 * np.exp(np.random.default_rng(seed).normal(0, 0.08, length).cumsum())
    return Series("a", "incidence", date(2023, 1, 7), values, step, "rate", population=3)


def forecast(model, series, horizon=4, step=None):
    return get_forecaster(model)(Dataset((series,)), Request(horizon, step or series.step, draws=200))[0]


@pytest.mark.parametrize("model", ["ensemble", "trend", "flat", "renewal", "arima", "logistic"])
@pytest.mark.parametrize(("step", "asked"), [("week", "week"), ("day", "day"), ("day", "week")])
def test_a_rate_is_forecast_alike_in_any_unit_and_never_rounded(model, step, asked):
    rate = walk(42, step)
    small, large = (
        forecast(model, replace(rate, values=rate.values * size), 2, asked).paths / size for size in (1, 1e5)
    )
    assert small == pytest.approx(large, rel=1e-3)
    assert len(np.unique(small[:, 0])) > 190
    assert np.median(small[:, 0]) == pytest.approx(rate.values[-3:].mean(), rel=0.35)


def relative_score(series):
    known = [replace(series, values=series.values[:weeks]) for weeks in range(15, len(series) - 4, 2)]
    made = [Quantiles.of(forecast(model, past)) for model in ("ensemble", "flat") for past in known]
    return summarise(score_table(made, {"a": series}), ["model"])["relative_log_wis"][0]


def test_on_a_random_walk_no_change_is_as_good_in_any_unit():
    rate = walk(70)
    score = relative_score(rate)
    assert 0.9 < score < 1.25
    assert relative_score(replace(rate, values=rate.values * 100)) == pytest.approx(score, rel=1e-3)


def test_a_rate_of_rare_events_is_counted_in_cases():
    cases = np.random.default_rng(0).poisson(1, 50)
    assert unit_of(replace(walk(50), values=cases / 7.3)) == pytest.approx(1 / 7.3)
