"""What the shapes of series show of their meaning, whatever the language of their names."""

from datetime import date

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.steps import DAYS, Step, shift
from curvecast.data.files.grid import Ints

#: Fewer dates than this do not show a series' course.
_FEWEST = 16


def only_rises(values: Floats) -> bool:
    """Return whether the values nearly always move one way, as a running total does in either order."""
    moves = np.diff(values[np.isfinite(values)])
    return bool(min((moves < 0).sum(), (moves > 0).sum()) <= 0.05 * len(moves))


def go_separate_ways(table: Floats) -> bool:
    """Return whether the rows of `table[series, date]` have courses of their own, as different diseases do.

    The places or groups of one disease tend to rise and fall together. Rows that are only noise show neither.
    """
    table = table[:, np.isfinite(table).all(axis=0)]
    if table.shape[1] < _FEWEST:
        return False
    table = np.diff(table) if all(map(only_rises, table)) else table
    # Poisson noise gives a square root a variance of a quarter, and no likeness from one date to the next.
    roots = np.sqrt(np.fmax(table, 0))
    roots -= roots.mean(axis=1, keepdims=True)
    courses = roots[(roots[:, 1:] * roots[:, :-1]).mean(axis=1) > np.maximum(0.5, roots.var(axis=1) / 2)]
    if len(courses) < max(2, len(table) / 2):
        return False
    return bool(np.corrcoef(courses)[np.triu_indices(len(courses), 1)].mean() < 0.25)


def follow_on(sizes: Floats) -> bool:
    """Return whether each size is close to the mean of its neighbours, as months are and places are not."""
    return bool(abs(np.diff(np.log1p(np.fmax(sizes, 0)), 2)).mean() < 0.6)


def comes_after(later: Floats, earlier: Floats) -> bool:
    """Return whether `later` is a delayed echo of `earlier`, as recoveries are of cases."""
    if len(later) < 10 or not (later[3:].std() and earlier[:-3].std()):
        return False
    lags = range(-3, 4)
    fits = [np.corrcoef(later[3:-3], np.roll(earlier, lag)[3:-3])[0, 1] for lag in lags]
    return bool(np.max(fits[4:]) > max(0.8, np.max(fits[:4]) + 0.1))


def holder(table: Floats) -> int | None:
    """Return the row of `table[series, date]` that may include all the others, of which there are several.

    It is never below their sum, and shares their random ups and downs.
    """
    table = table[:, np.isfinite(table).all(axis=0)]
    at = int(table.sum(axis=1).argmax())
    rest = table.sum(axis=0) - table[at]
    if len(table) < 3 or table.shape[1] < _FEWEST or (table[at] < rest).any():
        return None
    own, theirs = np.diff([table[at], rest], 2)
    return at if own @ theirs > 0.5 * np.sqrt((own @ own) * (theirs @ theirs)) else None


def is_moving_sum(values: Floats) -> bool:
    """Return whether daily values seem to be sums or means of a week: each change is undone 7 days later."""
    moves = np.diff(values, 2)
    return bool(len(moves) > 40 and moves[7:] @ moves[:-7] < -0.35 * (moves @ moves))


def yearly_restarts(totals: Floats, start: date, step: Step) -> Ints:
    """Return the positions at which a running total starts again, if it does so once a year.

    Each restart is a year after the one before, or else in January, and the total hardly falls in between.
    """
    known = np.flatnonzero(np.isfinite(totals))
    before, after, year = totals[known[:-1]], totals[known[1:]], DAYS["year"] / DAYS[step]
    restarts = known[1:][after < 0.5 * before]
    if not len(restarts) or (after < 0.95 * before).sum() > len(restarts) or (after > before).sum() < 10:
        return restarts[:0]
    lengths = np.diff([0, *restarts, len(totals)]) / year
    opens_year = shift(start, step, int(restarts[0])).timetuple().tm_yday < 15
    yearly = lengths.max() < 1.05 and (lengths[int(opens_year or len(restarts) > 1) : -1] > 0.95).all()
    return restarts if yearly else restarts[:0]
