"""The design matrix and the prior of the regression on holidays."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.series import Series
from curvecast.nowcasting.adaptive_prior import AdaptivePrior
from curvecast.nowcasting.holidays.calendar import Break, DayKind

#: The shares of a catch-up that the first working days after a holiday take.
_CATCH_UP = (0.55, 0.3, 0.15)
#: Beyond this many days, a longer break leaves no more to catch up with.
_MOST_HELD = 4
#: What a Saturday or a Sunday adds to a weekly count, relative to a working day.
_WEEKEND = 0.4
#: The prior means, on the log scale, of a single day's dip, of a longer break's, and of a catch-up.
_DIP, _LONG_DIP, _RETURN = 0.25, 0.45, 0.1
#: The prior mean of the share of a weekend's dip that a make-up working day undoes.
_MADE_UP = 0.8
#: The prior standard deviations of what all holidays share, what those of one name share, and the rest: for
#: dips, make-up days and catch-ups.
_SPREADS = np.array([[0.25, 0.15, 0.15], [0.2, 0.05, 0.1], [0.1, 0.06, 0.12]])
#: The usual standard deviation of how each kind of day in the breaks of one name differs from the rest.
_BY_KIND = np.array([0.15, 0.2, 0.4, 0.3, 0.05, 0.03])
#: Those are given heavy tails, so that a series with years of history decides its own dips.
_DEGREES = 2.0


@dataclass(frozen=True, eq=False)
class Design:
    """The design `matrix[step, effect]`. Each effect is that of one of the `kinds` of day in one break.

    `owners` has the position in `breaks` of each effect's break.
    """

    matrix: Floats
    breaks: Sequence[Break]
    owners: np.ndarray
    kinds: np.ndarray

    @classmethod
    def of(cls, series: Series, breaks: Sequence[Break], steps: int, usual: Floats) -> Self:
        """Return the design for `steps` from the start of `series`.

        For daily counts, `usual` is the log of each weekday's ratio to a working day.
        """
        width = 1 if series.step == "day" else 7
        weights, gaps = np.minimum(np.exp(2 * usual), 1), -usual
        if width > 1:
            weights = np.array([1, 1, 1, 1, 1, _WEEKEND, _WEEKEND]) / (5 + 2 * _WEEKEND)
            gaps = weights.max() - weights
        first = series.start - timedelta(width - 1)
        matrix = np.zeros((steps, len(breaks), len(DayKind)))
        for column, each in enumerate(breaks):
            days = (each.holiday.first - first).days + np.arange(len(each.shares))
            lost = np.array(each.shares) * weights[(first.weekday() + days) % 7]
            after = days[-1] + np.arange(1, 6)
            after = after[(first.weekday() + after) % 7 < 5][: len(_CATCH_UP)]
            back = np.array(_CATCH_UP) * min(lost.sum(), _MOST_HELD * weights.max())
            # A week that loses a working day in exchange for a holiday at its weekend does not lose both.
            idle = ((first.weekday() + days) % 7 >= 5) & (width > 1)
            entries = [
                *zip(days, np.where(idle, DayKind.WEEKEND, each.kinds), -lost, strict=True),
                *zip(after, [DayKind.CATCH_UP] * len(after), back, strict=True),
                *(((day - first).days, DayKind.MAKE_UP, gaps[day.weekday()]) for day in each.make_up),
            ]
            for day, kind, size in entries:
                if 0 <= day < steps * width:
                    matrix[day // width, column, kind] += size
        owners, kinds = np.nonzero(matrix.any(axis=0))
        return cls(matrix[:, owners, kinds], breaks, owners, kinds)

    def prior(self, rate: bool) -> AdaptivePrior:
        """Return the prior of the effects. A rate may go either way, as its denominator dips too."""
        names = [each.holiday.name for each in self.breaks]
        named = np.array([names.index(name) for name in names])[self.owners]
        # Dips of every kind are one family, make-up days another, and catch-ups the third.
        family = np.maximum(self.kinds - DayKind.WEEKEND, 0)
        dips = np.array([_LONG_DIP if len(each.shares) > 2 else _DIP for each in self.breaks])[self.owners]
        mean = np.choose(family, [dips, _MADE_UP, _RETURN]) * (not rate)
        every, by_name, own = _SPREADS[family].T
        shared = (family[:, None] == family) * (every**2 + by_name**2 * (named[:, None] == named))
        habits, chance = _indicators(named, self.kinds), _indicators(self.owners, family)
        sds = np.append(_BY_KIND[self.kinds][habits.argmax(axis=0)], own[chance.argmax(axis=0)])
        # Each habit has its own variance. How much breaks differ by chance is learned for each family.
        groups = np.append(np.arange(habits.shape[1]), habits.shape[1] + family[chance.argmax(axis=0)])
        return AdaptivePrior(mean, shared, np.hstack([habits, chance]), sds**2, groups, _DEGREES)


def _indicators(first: np.ndarray, second: np.ndarray) -> Floats:
    """Return a column for each pair of labels that occurs, which is 1 in the rows that have that pair."""
    pairs = first * len(DayKind) + second
    return np.asarray(pairs[:, None] == np.unique(pairs), dtype=float)
