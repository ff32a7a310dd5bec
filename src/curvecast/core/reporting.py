"""The types that describe how counts were reported: reporting triangles, holidays and nowcasts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.text.messages import Text

#: The evidence that the end of a series is incomplete.
Basis = Literal["delays", "estimate", "option", "flag", "event dates", "drop"]
#: With only this evidence, the counts may be complete after all.
INCONCLUSIVE: tuple[Basis, ...] = ("event dates", "drop")
#: The probability that the counts are incomplete, where nothing says which reading is likelier.
EVEN = 0.5


@dataclass(frozen=True, eq=False)
class Triangle:
    """A reporting triangle: `counts[moment, age]` is the count of the step `age` steps old, at each moment.

    Moments are one step apart, and at the last of them the step of age 0 is dated `end`. NaN is unknown.
    """

    end: date
    counts: Floats


@dataclass(frozen=True)
class Provisional:
    """A mark that the steps from `first` on are incomplete.

    The `reason` is the user's option, a flag in the file, or dates that are those of the events and not of
    their reports.
    """

    first: date
    reason: Literal["option", "flag", "event dates"]
    column: str = ""


@dataclass(frozen=True, eq=False)
class Reporting:
    """What is known of how a file's counts were reported. Each mapping is by region.

    complete: whether the user has said that no more reports are to come.
    countries: whose public holidays apply. `country_source` says how that is known.
    unspread: the counts with their backlogs left in place. Empty where backlogs are not to be repaired.
    """

    triangles: Mapping[str, Triangle] = field(default_factory=dict)
    provisional: Mapping[str, Provisional] = field(default_factory=dict)
    complete: bool = False
    countries: Mapping[str, str] = field(default_factory=dict)
    country_source: Literal["option", "places", "language"] = "option"
    unspread: Mapping[str, Series] = field(default_factory=dict)


@dataclass(frozen=True)
class Holiday:
    """A public holiday, or several that run together."""

    name: Text
    first: date
    last: date


@dataclass(frozen=True, eq=False)
class Nowcast:
    """One region's counts, as reported and as adjusted for late reports and holidays.

    expected: what each step will finally show, as a median.
    series: `expected` without the dips and catch-ups of holidays. Models are given this.
    draws: `draws[draw, step]` of the last steps of `series`. It has no columns where none is uncertain.
    final: likewise, of the last steps of `expected`.
    basis: what shows that the end is incomplete, if anything does.
    ahead: `ahead[draw, step]`, by which holidays multiply the steps to come; None where they do not.
    chance_incomplete: the probability that the end is incomplete, where that is in doubt.
    """

    reported: Series
    expected: Series
    series: Series
    draws: Floats
    final: Floats
    basis: Basis | None = None
    holidays: tuple[Holiday, ...] = ()
    ahead: Floats | None = None
    notes: tuple[Note, ...] = ()
    chance_incomplete: float = EVEN

    def since(self, first: date) -> Self:
        """Return the nowcast without the steps before `first`."""
        reported, expected = self.reported.since(first), self.expected.since(first)
        return replace(self, reported=reported, expected=expected, series=self.series.since(first))

    @property
    def may_be_complete(self) -> bool:
        """Return whether the counts may be complete after all, so that `reported` deserves an answer too."""
        return self.basis in INCONCLUSIVE

    @property
    def is_as_reported(self) -> bool:
        """Return whether models are given the counts unchanged."""
        return np.array_equal(self.series.values, self.reported.values, equal_nan=True)


def drawn_tail(series: Series, draws: Floats, steps: int) -> Floats:
    """Return the last `steps` of `series` as `[draw, step]`, with `draws` in place of those they cover."""
    tail = np.tile(series.values[-steps:], (len(draws), 1))
    if width := min(draws.shape[1], tail.shape[1]):
        tail[:, -width:] = draws[:, -width:]
    return tail
