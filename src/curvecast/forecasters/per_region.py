"""Turn a method for one series into a forecaster of every region, and the helpers that such methods share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Failure, Forecast, Request
from curvecast.core.series import Series
from curvecast.core.steps import DAYS
from curvecast.core.text.messages import msg
from curvecast.core.units import unit_of
from curvecast.core.workers.progress import track
from curvecast.data.lazy import LazyMapping


@dataclass(frozen=True)
class Task:
    """A request for `draws` sample paths, `steps` long, at the spacing of `series`.

    `measures` are the other counts of the same region.
    """

    series: Series
    steps: int
    rng: np.random.Generator
    draws: int
    measures: Mapping[str, Series]

    @classmethod
    def of(cls, series: Series, request: Request, measures: Mapping[str, Series] | None = None) -> Self:
        """Return the task that answers `request` for one series."""
        steps = request.horizon * (1 if series.step == request.step else 7)
        return cls(
            series,
            steps,
            np.random.default_rng(request.seed),
            request.draws,
            {} if measures is None else measures,
        )


@dataclass(frozen=True)
class PerRegionForecaster:
    """Applies `method` region by region. A region that fails does not stop the rest."""

    name: str
    method: Callable[[Task], Forecast]

    def __call__(self, data: Dataset, request: Request) -> list[Forecast | Failure]:
        tasks = [Task.of(series, request, _beside(data, series)) for series in data.series]
        answers = request.workers.map(partial(self._attempt, request.step == "week"), tasks)
        return list(track(answers, msg("Forecasting"), len(tasks)))

    def _attempt(self, weekly: bool, task: Task) -> Forecast | Failure:
        try:
            forecast = replace(self.method(task), model=self.name)
        except (ArithmeticError, ValueError) as error:
            return Failure.of(self.name, task.series, error)
        return forecast.weekly() if weekly else forecast


def _beside(data: Dataset, series: Series) -> Mapping[str, Series]:
    """Return the region's other measures, which are read only if the method looks at them."""
    return LazyMapping(lambda: list(data.beside(series)), lambda name: data.measures[name][series.region])


def fit_window(series: Series, days: int) -> Series:
    """Return the last `days`, reaching further back where they hold too few counts."""
    steps = max(int(days / DAYS[series.step]), 8)
    known = np.flatnonzero(np.isfinite(series.values))[-6:]
    return series.tail(max(steps, len(series) - int(known[0])) if len(known) else steps)


#: The scale of the change in log counts over a week that a model does not foresee. A stock's is half of this.
_WEEKLY_CHANGE = 0.3


def model_error(series: Series, weeks: Floats, draws: int, rng: np.random.Generator) -> Floats:
    """Return draws of a model's structural error in log counts, as `[draw, step]`, for `weeks` ahead.

    The errors have heavy tails, and level off with time.
    """
    scale = _WEEKLY_CHANGE / 2 if series.is_stock else _WEEKLY_CHANGE
    return np.asarray(scale * rng.standard_t(5, (draws, 1)) * weeks / (1 + weeks / 10))


#: The weekly standard deviation of the drift in log transmission.
TRANSMISSION_DRIFT = 0.25
#: The share of a drift that is left a week later.
_PERSISTENCE = 0.6


def drift_factors(
    rng: np.random.Generator, draws: int, steps: int, days_a_step: int, weekly: float
) -> Floats:
    """Return positive factors `[draw, step]` that start from 1, and whose logs are an AR(1) process."""
    kept = _PERSISTENCE ** (days_a_step / 7)
    moves = rng.normal(0, weekly * np.sqrt(days_a_step / 7), (steps, draws))
    for step in range(1, steps):
        moves[step] += kept * moves[step - 1]
    return np.exp(moves.T)


def within_population(amounts: Floats, series: Series, unit: float = 1.0) -> Floats:
    """Return `amounts[draw, step]`, which follow `series` in multiples of `unit`, capped by the population.

    Within one outbreak nobody is counted twice. Over years, only each step is limited.
    """
    if not series.population or series.is_rate:
        return amounts
    left = series.population - series.totals[-1]
    if series.is_stock or left <= 0 or (series.end - series.start).days > DAYS["year"]:
        return np.minimum(amounts, series.population // unit)
    return np.diff(np.minimum(amounts.cumsum(axis=1), left // unit), axis=1, prepend=0)


@dataclass(frozen=True)
class RateAdapter:
    """Lets a `method` for counts forecast a rate, by scaling the rate to counts of its `unit_of`."""

    method: Callable[[Task], Forecast]

    def __call__(self, task: Task) -> Forecast:
        series, unit = task.series, unit_of(task.series)
        if not series.is_rate:
            return self.method(task)
        counts = replace(series, values=(series.values / unit).round(6), kind="new", population=None)
        found = self.method(replace(task, series=counts))
        # A whole count stands for any rate that would be rounded to it.
        paths = found.paths + (found.paths > 0) * task.rng.uniform(-0.5, 0.5, found.paths.shape)
        fitted = None if found.fitted is None else found.fitted * unit
        return replace(found, history=series, paths=paths.clip(0) * unit, fitted=fitted)
