"""The outbreak that a what-if question is asked of: a fit's draws, or a model as written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import bad_input
from curvecast.core.series import Series
from curvecast.core.text.formats import day
from curvecast.core.text.messages import Text, msg
from curvecast.engine.paths import PathReader
from curvecast.engine.runs import Change
from curvecast.engine.solver import Solver
from curvecast.inference.compartmental.results.fit import Draws, Fit
from curvecast.inference.stochastic.fit import Histories
from curvecast.models.model import Model, system_of
from curvecast.models.system import System
from curvecast.policy.before_counts import Importation

#: Without a fit or chance, this many runs cover the ranges that are assumed.
RANGE_RUNS = 55
_GOLDEN_RATIO, _SILVER_RATIO = (5**0.5 - 1) / 2, 2**0.5 - 1


def even_spread(count: int, step: float = _GOLDEN_RATIO) -> Floats:
    """Return numbers that start at 0 and cover -1 to 1 evenly, whatever their `count`.

    The `step` must be irrational. Sequences with different steps are uncorrelated.
    """
    return np.asarray(2 * ((0.5 + step * np.arange(count)) % 1) - 1)


@dataclass(frozen=True, eq=False)
class Outbreak:
    """A model with draws of its inputs. Days count from the model's day 0.

    values: the inputs, as `[draw, input]`.
    daily: each parameter that varies with time, as `[draw, day]`.
    happened: the fitted series, with any days that the fit did not see.
    seed: the seed for stochastic runs, or None for deterministic ones.
    changes: changes to the parameters, which are made before those of any intervention.
    paths: each draw's own past, from a stochastic fit.
    importation: what is assumed of an outbreak that has no counts yet.
    """

    model: Model
    values: Floats
    daily: Mapping[str, Floats] = field(default_factory=dict)
    fit: Fit | None = None
    happened: Series | None = None
    seed: int | None = None
    changes: tuple[Change, ...] = ()
    paths: Floats | None = None
    importation: Importation | None = None

    @classmethod
    def of_model(cls, model: Model, draws: int = 1, seed: int | None = None) -> "Outbreak":
        """Return the outbreak of a model as written.

        Its values are certain, so only a stochastic one has several draws.
        """
        return cls(model, np.tile(system_of(model).values, (1 if seed is None else draws, 1)), seed=seed)

    @classmethod
    def of_importation(
        cls, model: Model, importation: Importation, draws: int, seed: int | None = None
    ) -> "Outbreak":
        """Return the outbreak of sir or seir, with draws that cover the range of R0 evenly."""
        system, (low, high) = system_of(model), importation.r0
        if seed is None:
            draws = min(draws, RANGE_RUNS if low < high else 1)
        values = np.tile(system.values, (draws, 1))
        if low < high:
            values[:, system.index("beta")] *= 1 + (high - low) / (high + low) * even_spread(
                draws, _SILVER_RATIO
            )
        return cls(model, values, seed=seed, importation=importation)

    @classmethod
    def of_fit(
        cls, fit: Fit, draws: Draws, happened: Series | None = None, seed: int | None = None
    ) -> "Outbreak":
        paths = draws.paths if isinstance(draws, Histories) else None
        return cls(fit.template, *fit.inputs(draws), fit, happened or fit.series, seed, paths=paths)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def system(self) -> System:
        return system_of(self.model)

    @property
    def start(self) -> date | None:
        return self.fit.start if self.fit else self.system.start

    @property
    def today(self) -> int:
        """The last fitted day."""
        return self.fit.days if self.fit else 0

    @property
    def arrival(self) -> int:
        """The day by which infection has come in every draw. A stochastic fit may find it after day 0."""
        if self.paths is None:
            return 0
        infected = self.past(self.system.roles.infected, self.today).sum(axis=1)
        return int((infected > 0).argmax(axis=1).max())

    def thinned(self, count: int) -> "Outbreak":
        """Return the outbreak with only its first `count` draws."""
        daily = {name: series[:count] for name, series in self.daily.items()}
        paths = None if self.paths is None else self.paths[:count]
        return replace(self, values=self.values[:count], daily=daily, paths=paths)

    def past(self, record: Sequence[str], days: int) -> Floats:
        """Return the series in `record` up to day `days`, as `[draw, series, day]`.

        They come from the particle filter's paths where there are any, and otherwise from the equations.
        """
        if self.paths is None:
            solver = Solver(self.model, days, record, start=self.start)
            return solver.run(self.values, daily=self.daily).or_raise().values
        courses = PathReader(self.model, days, self.start)
        return courses.read(courses.known(self.values, self.daily, self.paths), record)

    def with_values(self, count: int, values: Mapping[str, Floats], usual: Mapping[str, float]) -> "Outbreak":
        """Return the first draw `count` times, with `values` in place of the `usual` ones.

        A fit's past is known, so it changes from today on, and in proportion in every group and stage.
        """
        rows = np.zeros(count, dtype=int)
        inputs, changes = self.values[rows], []
        for name, column in values.items():
            if not self.fit:
                inputs[:, self.system.index(name)] = column
            elif usual[name]:
                changes.append(Change(name, self.today, scale=column / usual[name]))
            else:
                changes.append(Change(name, self.today, add=column))
        daily = {name: series[rows] for name, series in self.daily.items()}
        return replace(self, values=inputs, daily=daily, changes=tuple(changes))

    def day_of(self, when: date | int) -> int:
        """Return the model's day for a date, or for a number of days after today."""
        if isinstance(when, int):
            return self.today + when
        if self.start is None:
            raise bad_input(
                "The start is {date}, but day 0 of {model} has no date. Give the start in days, "
                "or put a start date at the top of the model.",
                date=day(when),
                model=self.model.name,
            )
        return (when - self.start).days

    def date_or_day(self, number: float) -> date | int:
        """Return the date of one of the model's days, or its number if the outbreak has no dates."""
        return self.start + timedelta(round(number)) if self.start else round(number)

    def day_name(self, number: float, *, year: bool = True) -> Text:
        place = self.date_or_day(number)
        return day(place, year=year) if isinstance(place, date) else msg("day {n}", n=place)
