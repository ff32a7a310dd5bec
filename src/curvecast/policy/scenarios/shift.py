"""Counterfactual timing: move a fitted fall in transmission, as if measures had come sooner or later.

Only the fall moves. Coming later, it leaves more days at the level before it; coming sooner, more days at
the level after it. Whatever else the fit found, such as a reopening, keeps its date.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.steps import DAYS
from curvecast.core.text.messages import Text, msg, msgn
from curvecast.engine.solver import Solver, state_names
from curvecast.models.inputs import split_groups
from curvecast.models.system import TRANSMISSION
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.runner import ScenarioRunner
from curvecast.policy.scenarios.comparison import Course, course_of
from curvecast.policy.scenarios.interventions import Scenario

_LONGEST_SHIFT = 182
#: The level before the fall is the mean of up to this many days.
DAYS_BEFORE = 14
#: A smooth fit turns once a week, so it dates a fall only to within this many days.
_HALF_A_WEEK = 3
#: A fall goes on while it is at least this share as steep as at its steepest.
_STILL_FALLING = 0.15
#: A fall is clear if it leaves at most this share of transmission, and is a fall in this share of the draws.
_MOST_LEFT, _LEAST_PROBABILITY = 0.8, 0.975
#: A fall lasts if it is as clear between the medians of up to this many days before it and after it.
_LASTING_DAYS = 28
#: It takes this many counts before a fall, and this many days since it began, to tell that.
_COUNTS_BEFORE, _DAYS_SINCE = 3, 14
_TRACE = 1e-15


@dataclass(frozen=True, eq=False)
class Fall:
    """A fall in transmission from day `first`, give or take `uncertainty_days`, to day `last`.

    given: the day on which the user says that it began.
    fitted_first: the day on which it begins in the fit, where that is clearly not the one given.
    """

    outbreak: Outbreak
    first: int
    last: int
    uncertainty_days: int
    given: int | None = None
    fitted_first: int | None = None

    @property
    def drop(self) -> Floats:
        """The share of transmission that was lost, by draw."""
        return np.asarray(
            1 - self.outbreak.daily[TRANSMISSION][:, self.last] / self.level_before(TRANSMISSION)
        )

    @property
    def lasting_drop(self) -> Floats:
        """The share lost between the medians of the weeks on either side, which ignores a dip or spike."""
        path = self.outbreak.daily[TRANSMISSION]
        before = path[:, : self.first][:, -_LASTING_DAYS:]
        after = path[:, min(self.last, path.shape[1] - _DAYS_SINCE) :][:, :_LASTING_DAYS]
        return np.asarray(1 - np.median(after, axis=1) / np.median(before, axis=1))

    @property
    def growth_before(self) -> Floats:
        """The daily exponential growth rate at the level of transmission before the fall, by draw."""
        return self.growth_at(self.level_before(TRANSMISSION))

    def growth_at(self, transmission: Floats) -> Floats:
        """Return each draw's growth rate at this `transmission`, among those susceptible at the fall."""
        outbreak, (solver, state) = self.outbreak, self._trace_of_infection
        held = {name: self.level_before(name)[:, None] for name in outbreak.daily}
        runs = solver.run(outbreak.values, daily=held | {TRANSMISSION: transmission[:, None]}, state=state)
        infected = runs.or_raise().values.sum(axis=1).clip(1e-300)
        return np.asarray(np.log(infected[:, -1] / infected[:, -8]) / 7)

    @cached_property
    def _trace_of_infection(self) -> tuple[Solver, Floats]:
        """A solver for two weeks from the fall, and the state then with too few infected to use people up."""
        outbreak, infected = self.outbreak, self.outbreak.system.roles.infected
        names = state_names(outbreak.model)
        scale = [_TRACE if split_groups(name)[0] in infected else 1 for name in names]
        solver = Solver(outbreak.model, self.first + 14, infected, start=outbreak.start, first_day=self.first)
        return solver, outbreak.past(names, self.first)[:, :, -1] * scale

    def moved(self, days: int) -> Outbreak:
        """Return the outbreak with the fall so many `days` later, or sooner if they are negative."""
        outbreak, first = self.outbreak, self._first_days[:, None]
        now = np.arange(outbreak.today + abs(days))
        within = (now >= first + min(days, 0)) & (now < self.last + max(days, 0))
        source = np.where(within, np.minimum(now - days, self.last), now).clip(0, outbreak.today - 1)
        waiting = (now >= first) & (now < first + days)
        daily = {
            name: np.where(
                waiting, self.level_before(name)[:, None], np.take_along_axis(path, source, axis=1)
            )
            for name, path in outbreak.daily.items()
        }
        values = self._smaller_start(-days) if first.min() + days < 0 else outbreak.values
        return replace(outbreak, daily=daily, values=values)

    def level_before(self, name: str) -> Floats:
        """Return the geometric mean of the parameter `name` over the days before the fall, by draw."""
        path, first = self.outbreak.daily[name], self._first_days[:, None]
        days = np.arange(path.shape[1])
        return np.asarray(
            np.exp(np.log(path).mean(axis=1, where=(days >= first - DAYS_BEFORE) & (days < first)))
        )

    @property
    def _first_days(self) -> NDArray[np.int64]:
        """Each draw's own first day of the fall, spread evenly within `uncertainty_days` of `first`."""
        offsets = np.arange(len(self.outbreak)) % (2 * self.uncertainty_days + 1) - self.uncertainty_days
        return np.asarray((self.first + offsets).clip(1, self.last))

    def _smaller_start(self, sooner: int) -> Floats:
        """Return the inputs with fewer people infected on day 0, for a fall that is moved to before that day.

        Such a fall meets a smaller outbreak, which is taken to have grown as it did before the real fall.
        """
        outbreak, first = self.outbreak, self._first_days.clip(0, sooner)
        if not _has_seeds(outbreak):
            raise bad_input(
                "{model} cannot be started before {day}. Give a {--shift} of at most {n} days sooner.",
                model=outbreak.model.name,
                day=outbreak.day_name(0),
                n=int(first.min()),
            )
        infected = prevalence(outbreak, sooner, outbreak.daily)
        since_the_fall = infected[:, sooner] / infected[np.arange(len(first)), first]
        return scaled_seeds(outbreak, since_the_fall * np.exp(-self.growth_before * (sooner - first)))


def scaled_seeds(outbreak: Outbreak, factor: Floats) -> Floats:
    """Return the outbreak's inputs with `factor` times as many people infected on day 0, by draw."""
    system = outbreak.system
    if not _has_seeds(outbreak):
        raise bad_input(
            "{model} starts its infected from a formula, so {--doubling-time} cannot change how many there "
            "were. Give them as numbers under [initial].",
            model=system.name,
        )
    seeds = np.array([each.symbol in system.roles.infected for each in system.inputs])
    return np.where(seeds, outbreak.values * factor[:, None], outbreak.values)


def _has_seeds(outbreak: Outbreak) -> bool:
    """Return whether the people infected on day 0 are inputs, and not formulas."""
    return outbreak.system.initial.keys().isdisjoint(outbreak.system.roles.infected)


def read_shift(value: object) -> int:
    """Read a number of days later, such as 7, "7d" or "1w", or with a minus a number of days sooner."""
    found = re.fullmatch(r"([-+−]?)(\d{1,4})(?:\.0)?\s*(d|days?|天|w|weeks?|周|)", str(value).strip().lower())
    days = int(found[2]) * (7 if found[3].startswith(("w", "周")) else 1) if found else -1
    if not (found and 0 <= days <= _LONGEST_SHIFT):
        raise bad_input(
            "{--shift} is “{value}”; give up to {most} days later, such as 7d, or sooner, as in "
            "{--shift:-7d}.",
            value=value,
            most=_LONGEST_SHIFT,
        )
    return -days if found[1] in ("-", "−") else days


def find_fall(outbreak: Outbreak, first: int | None = None) -> Fall:
    """Return the fall that did most to slow the outbreak, or the one from day `first` on.

    A smooth fit starts even a sudden fall early. Cutting it at day `first` would count its first part as the
    level before, and so understate the growth. A fall that is under way by then is therefore taken whole.
    """
    if outbreak.fit is None or TRANSMISSION not in outbreak.daily:
        raise bad_input(
            "{--shift} moves a change in transmission that was fitted to counts, and there is none here. "
            "Give the file of counts, or a fit made with {--transmission:smooth} or {--stage}."
        )
    slopes = np.diff(np.median(np.log(outbreak.daily[TRANSMISSION]), axis=0))
    if first is not None and not 0 < first <= len(slopes):
        raise _no_fall()
    # Early counts are few, and the changes fitted to them large, so each is weighted by the prevalence.
    weighted = slopes * np.median(prevalence(outbreak, len(slopes), outbreak.daily), axis=0)[1:]
    skipped = (first or 1) - 1
    start = end = skipped + int(weighted[skipped:].argmin())
    while start > 0 and slopes[start - 1] < _STILL_FALLING * slopes[start : end + 1].min():
        start -= 1
    while end + 1 < len(slopes) and slopes[end + 1] < _STILL_FALLING * slopes[start : end + 1].min():
        end += 1
    fitted = start + 1
    begins = min(first or fitted, fitted)
    uncertainty_days = 0 if begins == first or outbreak.fit.change.stages else _HALF_A_WEEK
    differs = first is not None and not 0 <= fitted - first <= _HALF_A_WEEK
    fall = Fall(outbreak, begins, end + 1, uncertainty_days, first, fitted if differs else None)
    earliest = _COUNTS_BEFORE * DAYS[outbreak.fit.series.step]
    is_seen = earliest <= fall.first <= outbreak.today - _DAYS_SINCE
    if not (is_seen and _is_clear(fall.drop) and _is_clear(fall.lasting_drop)):
        raise _no_fall()
    return fall


def compare_shifts(runner: ScenarioRunner, fall: Fall, shifts: Sequence[int]) -> list[Course]:
    """Return the course as it happened, and then with each shift."""
    courses = [course_of(replace(runner, outbreak=fall.outbreak), Scenario(msg("As it happened")), None)]
    for days in shifts:
        moved = replace(runner, outbreak=fall.moved(days))
        courses.append(course_of(moved, Scenario(_name(days), shift=days), courses[0].outcomes))
    return courses


def _is_clear(drop: Floats) -> bool:
    return bool(np.median(drop) >= 1 - _MOST_LEFT and np.mean(drop > 0) >= _LEAST_PROBABILITY)


def _name(days: int) -> Text:
    if days < 0:
        return msgn("{n} day sooner", "{n} days sooner", -days)
    return msgn("{n} day later", "{n} days later", days)


def prevalence(outbreak: Outbreak, days: int, daily: Mapping[str, Floats]) -> Floats:
    """Return the number of people infected, as `[draw, day]`, kept above zero so that it has a logarithm."""
    names = outbreak.system.roles.infected
    runs = Solver(outbreak.model, days, names, start=outbreak.start).run(outbreak.values, daily=daily)
    return runs.or_raise().sum_of(names).clip(1e-300)


def _no_fall() -> CurvecastError:
    return bad_input(
        "The counts show no clear fall in transmission that lasted, so {--shift} cannot tell what acting "
        "sooner or later would have changed. Fit more days, or assume a measure with {--start} and "
        "{--strength}."
    )
