"""Forecast with the renewal equation, while Rt drifts and returns towards 1."""

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Forecast
from curvecast.core.text.messages import msg
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.per_region import Task, within_population
from curvecast.nowcasting.rt import PRIOR_RATE, PRIOR_SHAPE, WINDOW, Transmission, estimate_rt
from curvecast.nowcasting.timings import Timings

#: The share of a rise and of a fall, as daily growth, that is left a week later.
_RISE_KEPT, _FALL_KEPT = 0.5, 0.85
#: The standard deviation of a week's change in daily growth, and the limit on daily growth.
_DRIFT, _FASTEST = 0.055, 0.2
#: Cases a day that come from outside, so that a chain that has ended can begin again.
_IMPORTED = 0.02
#: A day above this many times the week's second highest is a backlog, not a burst of infections.
_BACKLOG = 3
_MOST_CASES = 1e12


def renewal(task: Task, timings: Timings) -> Forecast:
    """Simulate new cases from earlier ones, starting from the last week's Rt."""
    series, rng = task.series, task.rng
    model = Transmission.of(series, timings)
    rt = estimate_rt(series, timings, window=WINDOW)
    width = 1 if series.step == "day" else 7
    expected = _infections(model, task.steps * width, task.draws, rng)
    expected = expected.reshape(task.draws, task.steps, width).sum(axis=2)
    if series.step == "day":
        expected *= np.resize(Panel.of([series]).weekdays[0][0, -1], task.steps)
    shape = max(model.cases[-WINDOW:].mean() * width, 1) / max(model.dispersion[-1] - 1, 1e-3)
    paths = rng.poisson(expected * rng.gamma(shape, 1 / shape, expected.shape))
    fitted = (model.shape / model.rate * model.infectiousness).reshape(-1, width).sum(axis=1)
    outlook = msg("Rt drifts from its latest value, and returns towards 1 within weeks.")
    return Forecast(
        "renewal",
        series,
        series.step,
        within_population(paths.astype(float), series),
        fitted=fitted[np.isfinite(fitted)],
        estimates=rt.estimates,
        assumptions=(rt.assumption, outlook),
    )


def _infections(model: Transmission, days: int, draws: int, rng: np.random.Generator) -> Floats:
    """Return `infections[draw, day]` from the renewal equation.

    The drift is in the growth rate, and not in Rt, so that its effect does not depend on the generation
    interval.
    """
    weights = model.timings.weights[::-1]
    week = model.cases[-WINDOW:]
    usual = week.clip(0, _BACKLOG * (np.sort(week)[-2:][0] + 1))
    past = np.append(model.cases[:-WINDOW], usual)[-len(weights) :]
    cases = np.zeros((draws, len(weights) + days))
    cases[:, : len(weights)] = np.pad(past, (len(weights) - len(past), 0), mode="edge")

    evidence = (model.shape[-1] - PRIOR_SHAPE) * (usual.sum() + 1) / (week.sum() + 1)
    rt = rng.gamma(evidence + 1, 1 / (model.rate[-1] - PRIOR_RATE + 1), draws)
    growth = model.timings.growth_rate(rt)
    # The last week's Rt is already half a week old.
    for day in range(-WINDOW // 2, days):
        kept = np.where(growth > 0, _RISE_KEPT, _FALL_KEPT) ** (1 / 7)
        change = rng.normal(0, (_DRIFT + np.abs(growth) / 4) / np.sqrt(7))
        growth = (growth * kept + change).clip(None, _FASTEST)
        if day >= 0:
            infectious = cases[:, day : day + len(weights)] @ weights
            infections = model.timings.reproduction(growth) * infectious + _IMPORTED
            cases[:, day + len(weights)] = infections.clip(0, _MOST_CASES)
    return cases[:, len(weights) :]
