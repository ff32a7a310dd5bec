from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from curvecast.core.errors import CurvecastError
from curvecast.core.forecast import Forecast
from curvecast.core.series import Series
from curvecast.forecasters.families.hybrid import Hybrid, regress
from curvecast.forecasters.per_region import Task
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.logistic_seir import fit_logistic_seir

TRUTH = np.round(600 * np.exp(-((np.arange(70) - 30) ** 2) / 200) + 20)


def task(values):
    return Task(Series("all", "cases", date(2022, 3, 1), values), 7, np.random.default_rng(0), 500, {})


def half_the_truth(task):
    known = len(task.series)
    return Forecast("oracle", task.series, "day", np.tile(TRUTH[known:][: task.steps] / 2, (task.draws, 1)))


def test_the_regression_is_weighted_least_squares():
    rng = np.random.default_rng(0)
    predictions = rng.uniform(10, 900, (30, 2))
    observed = rng.poisson(5 + predictions @ [0.7, 0.4]).astype(float)
    rows = 1 / (observed + predictions.mean(axis=1) + 2)
    theirs = np.linalg.lstsq(np.c_[np.ones(30), predictions] * rows[:, None], observed * rows)[0]
    assert regress(observed, predictions, np.ones(30)) == pytest.approx(theirs)


def test_the_member_that_predicts_gets_the_weight():
    forecast = Hybrid("oracle", half_the_truth)(task(TRUTH[:40]))
    assert [each.value for each in forecast.estimates] == pytest.approx([0, 2, 0], abs=1e-6)
    assert forecast.quantiles[:, 11] == pytest.approx(TRUTH[40:47], rel=0.01)


def test_no_prediction_sees_its_own_day():
    flat = Hybrid(
        "last", lambda t: Forecast("", t.series, "day", np.full((t.draws, t.steps), t.series.values[-1]))
    )
    changed = TRUTH[:40].copy()
    changed[-14:] *= 3
    usual, other = (flat.regression(task(values)).predictions for values in (TRUTH[:40], changed))
    assert (usual[:-7] == other[:-7]).all()
    assert (usual[-7:] != other[-7:]).all()


def test_a_forecast_that_is_mostly_intercept_is_flagged():
    # A fixed example: on noise ARIMA predicts almost a constant, and may take the intercept's place.
    noise = np.random.Generator(np.random.PCG64(1)).poisson(100, 40).astype(float)
    assert "mostly-intercept" in [note.code for note in Hybrid("oracle", half_the_truth)(task(noise)).notes]


def test_too_little_to_regress_on_is_refused():
    def failing(task):
        if len(task.series) < 40:
            raise CurvecastError("too short for the model")
        return half_the_truth(task)

    with pytest.raises(CurvecastError, match="oracle-arima needs at least 18 values"):
        Hybrid("oracle", half_the_truth)(task(TRUTH[:12]))
    with pytest.raises(CurvecastError, match="both its members"):
        Hybrid("oracle", failing)(task(TRUTH[:40]))
    with pytest.raises(CurvecastError, match="too short for the model"):
        Hybrid("oracle", failing)(task(TRUTH[:30]))


def test_logistic_seir_starts_from_the_logistic_and_carries_its_doubt():
    counts = np.random.default_rng(0).poisson(TRUTH[5:45] - 20).astype(float)
    series = replace(task(counts).series, values=[0, 0, *counts])
    fit = fit_logistic_seir(series, FitSettings(), np.random.default_rng(0))
    found = {each.name: each for each in fit.estimates}
    sizes = fit.expected(fit.draws, fit.comparisons[0], 400).sum(axis=1)
    drawn = fit.draws.learned[:, list(fit.bounds).index("K")]
    assert fit.start == date(2022, 3, 3)
    assert found["K"].low < (TRUTH - 20).sum() * 1.02 < 1.1 * found["K"].high
    assert drawn.std() > 0
    assert (sizes < 1.35 * drawn + found["N0"].high * 2).all()
