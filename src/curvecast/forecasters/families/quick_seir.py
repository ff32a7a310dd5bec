"""The ensemble's SEIR member: a fit to the last six weeks, in which transmission changes smoothly.

It takes its unknowns, priors and likelihood from the catalogue's `seir`, but advances the equations by whole
days in NumPy. A default forecast therefore neither loads nor compiles the engine.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Forecast
from curvecast.forecasters.per_region import (
    TRANSMISSION_DRIFT,
    Task,
    drift_factors,
    fit_window,
    within_population,
)
from curvecast.inference.compartmental.likelihood.counts import Likelihood
from curvecast.inference.compartmental.likelihood.problem import ModelProblem
from curvecast.inference.compartmental.methods.posterior import START_MARGIN, Effort, find_mode, normal_draws
from curvecast.inference.compartmental.setup.alignment import prepare
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.compartmental.setup.time_varying import TimeVarying
from curvecast.models.catalogue import load_model
from curvecast.models.edits import with_values
from curvecast.models.model import Model, system_of
from curvecast.models.system import TRANSMISSION

_WINDOW = 42
_EFFORT = Effort(rounds=15, tolerance=0.05)
#: The rates a day of onset, and of recovery where the counts are new cases or a stock. The stages are short,
#: so that new counts turn as fast as real ones. A stock changes more slowly.
_ONSET, _RECOVERY, _STOCK_RECOVERY = 0.5, 0.4, 0.1
#: The rows of a day's state: the exposed, the infectious, the onsets of the day before, and the
#: infectious person-days and the infections of the day to come.
_EXPOSED, _INFECTIOUS, _ONSETS, _PERSON_DAYS, _INFECTIONS = range(5)
#: The step in each unknown from which its slope is taken.
_NUDGE = 1e-6


def quick_seir(task: Task) -> Forecast:
    """Forecast from one start of the optimiser, with draws from the normal approximation.

    The ensemble uses only the median, so the paths leave out any drift in reporting.
    """
    series, recent = task.series, fit_window(task.series, _WINDOW)
    if np.nanmax(recent.values, initial=-1) == 0:
        return Forecast("seir", series, series.step, np.zeros((task.draws, task.steps)))
    problem, _ = prepare(_model(series.is_stock), [recent], {}, FitSettings())
    problem = replace(problem, change=TimeVarying.smooth((TRANSMISSION,), problem.days))
    stepped, start = SteppedSeir(problem), problem.scale.points(problem.values[problem.columns], START_MARGIN)
    mode = find_mode(stepped, np.pad(start, (0, problem.change.size))[None], _EFFORT)
    if mode is None:
        raise ArithmeticError("the model could not be run")

    target, (points, spreads) = problem.comparisons[0], normal_draws(mode, task.draws, task.rng)
    known, steps = len(target.series), np.arange(len(target.series) + task.steps)
    drift = drift_factors(task.rng, task.draws + 1, task.steps * target.width, 1, TRANSMISSION_DRIFT)
    expected = target.at_steps(stepped.daily(np.vstack([mode.point, points]), drift), problem.start, steps)
    latest = expected[:, [known - 1]].clip(1e-12)
    expected *= target.weekday_effects(steps)
    # The approximation's small errors compound when a draw is run, so each goes on from its linearised level.
    shifts = (points - mode.point) @ mode.slopes[:, -1:] / max(mode.expected[-1], 1e-12)
    future = expected[1:, known:] * np.exp(shifts.clip(-5, 5)) * latest[0] / latest[1:]
    paths = within_population(problem.likelihood.observation.draw(future, spreads, task.rng), series)
    return Forecast("seir", series, series.step, paths, fitted=expected[0, :known])


@dataclass(frozen=True, eq=False)
class SteppedSeir:
    """A `problem` of the SEIR model, which is solved in steps of a day."""

    problem: ModelProblem

    @property
    def likelihood(self) -> Likelihood:
        return self.problem.likelihood

    def expected(self, points: Floats) -> Floats:
        """Return the expected counts at `points`, as `[row, count]`."""
        daily = self.daily(points, np.ones((len(points), 0)))
        return self.problem.comparisons[0].at_counts(daily, self.problem.start)

    def linearised(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the expected counts, and their slopes `[row, unknown, count]` by finite differences."""
        rows, size = points.shape
        nudged = points[:, None] + _NUDGE * np.eye(size + 1, size, -1)
        found = self.expected(nudged.reshape(-1, size)).reshape(rows, size + 1, -1)
        return found[:, 0], (found[:, 1:] - found[:, :1]) / _NUDGE

    def daily(self, points: Floats, drift: Floats) -> Floats:
        """Return the new cases, or for a stock the infectious, as `[row, day]` from day 0.

        The run goes on past the fitted days, with the last of their transmission times `drift[row, day]`.
        """
        values, scores = self.problem.values_of(points)
        given = dict(zip(system_of(self.problem.model).names, self.problem.inputs(values).T, strict=True))
        factors = self.problem.change.factors(scores)[TRANSMISSION]
        hazards = np.hstack([factors, factors[:, -1:] * drift]).T * given["beta"] / given["N"]
        step, person_days = _one_day(given["sigma"][0], given["gamma"][0])
        states = np.zeros((len(hazards) + 1, len(step), len(points)))
        states[0, _EXPOSED], states[0, _INFECTIOUS] = given["E"], given["I"]
        states[0, _PERSON_DAYS] = person_days @ states[0]
        susceptible = (given["N"] - given["E"] - given["I"] - given["R"]).clip(0)
        for hazard, today, tomorrow in zip(-hazards, states, states[1:], strict=False):
            today[_INFECTIONS] = infections = -susceptible * np.expm1(hazard * today[_PERSON_DAYS])
            susceptible -= infections
            np.dot(step, today, out=tomorrow)
        return states[:, _INFECTIOUS if self.problem.comparisons[0].series.is_stock else _ONSETS].T


@cache
def _one_day(onset: float, recovery: float) -> tuple[Floats, Floats]:
    """Return the matrix that advances a state by a day, and the row that gives that day's person-days.

    With infections spread evenly over the day the equations are linear, so the matrix is an exponential.
    """
    rates = np.zeros((5, 5))
    rates[_EXPOSED, [_EXPOSED, _INFECTIONS]] = -onset, 1
    rates[_INFECTIOUS, [_EXPOSED, _INFECTIOUS]] = onset, -recovery
    rates[_ONSETS, _EXPOSED], rates[_PERSON_DAYS, _INFECTIOUS] = onset, 1
    step = np.linalg.matrix_power(np.eye(5) + rates / 2**20, 2**20)
    step[:, [_ONSETS, _PERSON_DAYS]] = step[_INFECTIONS] = 0
    person_days = step[_PERSON_DAYS].copy()
    step[_PERSON_DAYS] = person_days @ step
    return step, person_days


@cache
def _model(stock: bool) -> Model:
    return with_values(
        load_model("seir"), {"sigma": _ONSET, "gamma": _STOCK_RECOVERY if stock else _RECOVERY}
    )
