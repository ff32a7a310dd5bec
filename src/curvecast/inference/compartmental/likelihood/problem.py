"""A compartmental model and its data, as the optimiser and the samplers see them."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.choices import ObservationName
from curvecast.inference.compartmental.likelihood.counts import Likelihood
from curvecast.inference.compartmental.likelihood.observation_models import OBSERVATIONS
from curvecast.inference.compartmental.setup.outputs import Comparison
from curvecast.inference.compartmental.setup.priors import PriorTransform
from curvecast.inference.compartmental.setup.time_varying import TimeVarying
from curvecast.models.model import Model, system_of

if TYPE_CHECKING:  # The engine loads Numba, so it is imported only when a model is run.
    from curvecast.engine.gradients import Gradients
    from curvecast.engine.solver import Solver


@dataclass(frozen=True, eq=False)
class ModelProblem:
    """A model with the counts that it is fitted to. Day 0 is `start`.

    A point holds the unknowns of `scale`, and then the scores of `change`. Each has a standard normal prior.
    """

    model: Model
    values: Floats
    start: date
    comparisons: tuple[Comparison, ...]
    observation: ObservationName
    scale: PriorTransform
    change: TimeVarying

    @property
    def days(self) -> int:
        return (self.comparisons[0].series.end - self.start).days

    @property
    def size(self) -> int:
        return len(self.scale.unknowns) + self.change.size

    @cached_property
    def columns(self) -> list[int]:
        """Return the positions of the unknowns among the model's inputs."""
        return [system_of(self.model).index(each.name) for each in self.scale.unknowns]

    @cached_property
    def fitted(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.fitted]

    @cached_property
    def likelihood(self) -> Likelihood:
        counts = [each.counts for each in self.fitted]
        owners = np.repeat(np.arange(len(counts)), [len(part) for part in counts])
        return Likelihood(OBSERVATIONS[self.observation], np.concatenate(counts), owners)

    def split(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the unknowns' own part of `points`, and the scores of the change."""
        return points[..., : len(self.columns)], points[..., len(self.columns) :]

    def points_of(self, values: Floats, scores: Floats) -> Floats:
        """Return the points that have these `values[row, unknown]`, and `scores` of the change."""
        return np.hstack([self.scale.points(values), scores])

    def values_of(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the unknowns' values at `points`, and the scores of the change. This undoes `points_of`."""
        own, scores = self.split(points)
        return self.scale.values(own)[0], scores

    def expected(self, points: Floats) -> Floats:
        """Return the expected counts at `points`, as `[row, count]`."""
        return self.expected_at(*self.values_of(points))

    def expected_at(self, values: Floats, scores: Floats) -> Floats:
        """Return the expected counts for the unknowns' own `values`."""
        inputs = self.inputs(values)
        runs = self._solver.run(inputs, daily=self.change.daily(system_of(self.model), inputs, scores))
        return self._at_counts(runs.values).clip(0)

    def linearised(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the expected counts at `points`, and their slopes as `[row, unknown, count]`."""
        own, scores = self.split(points)
        values, steepness = self.scale.values(own)
        expected, slopes = self.linearised_in_values(values, scores)
        slopes *= np.hstack([steepness, self.change.sizes(scores)[1]])[:, :, None]
        slopes[:, : len(self.columns)] = self.scale.mixing @ slopes[:, : len(self.columns)]
        return expected, slopes

    def linearised_in_values(self, values: Floats, scores: Floats) -> tuple[Floats, Floats]:
        """Return the expected counts, and their slopes in the unknowns' values and the change's sizes."""
        inputs, change, own = self.inputs(values), self.change, len(self.columns)
        daily = change.daily(system_of(self.model), inputs, scores)
        along = {name: path[:, None] * change.basis for name, path in daily.items()}
        varied = {each.name: place for place, each in enumerate(self.scale.unknowns) if each.name in daily}
        if not varied:
            found = self._gradients.at(inputs, daily, along)
            return self._at_counts(found.values).clip(0), self._at_counts(found.jacobian)
        # A parameter's daily values replace it, so its own slope lies along one more direction: its factors.
        factors = change.factors(scores)
        along = {name: np.hstack([along[name], factors[name][:, None]]) for name in along}
        found = self._gradients.at(inputs, daily, along)
        slopes = self._at_counts(found.jacobian)
        extra = {name: own + (len(change.basis) + 1) * n - 1 for n, name in enumerate(along, 1)}
        for name, place in varied.items():
            slopes[:, place] += slopes[:, extra[name]]
        return self._at_counts(found.values).clip(0), np.delete(slopes, list(extra.values()), axis=1)

    def inputs(self, unknowns: Floats) -> Floats:
        """Return all the model's inputs for each row of the `unknowns`' values."""
        values = np.tile(self.values, (len(unknowns), 1))
        values[:, self.columns] = unknowns
        return values

    def _at_counts(self, daily: Floats) -> Floats:
        """Turn `daily[..., recorded series, day]` into the values at the steps that have counts."""
        parts = [
            each.at_counts(daily[..., self._record.index(each.output), :], self.start) for each in self.fitted
        ]
        return np.concatenate(parts, axis=-1)

    @cached_property
    def _record(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.output for each in self.fitted))

    @cached_property
    def _solver(self) -> "Solver":
        from curvecast.engine.solver import Solver

        return Solver(self.model, self.days, record=self._record, start=self.start)

    @cached_property
    def _gradients(self) -> "Gradients":
        from curvecast.engine.gradients import Gradients

        names = [each.name for each in self.scale.unknowns]
        return Gradients(self.model, self.days, self._record, wrt=names, start=self.start)
