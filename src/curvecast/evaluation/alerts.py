"""Alert limits: the level that 99 in 100 ordinary counts stay within.

`expected_counts` says what is ordinary. This module chooses the baseline that it learns from, and turns its
answer into a limit.
"""

import numpy as np
from scipy.special import gammaincinv, nbdtrik, ndtr, stdtrit

from curvecast.core.arrays import Floats
from curvecast.core.steps import DAYS, Step
from curvecast.evaluation.expected_counts import Expectation, expect

#: The share of ordinary counts that may raise an alert.
FALSE_ALERTS = 0.01
#: The known periods that a check needs, the latest included.
FEWEST_PERIODS = 8
MOST_YEARS = 5
#: Fewer cases than this in a period raise no alert.
_FEWEST_CASES = 3
#: The expected count is at most this multiple of the baseline's highest, so fast growth is never ordinary.
_FASTEST_GROWTH = 1.25
#: This many of the baseline's last periods are themselves checked, against at least `_FEWEST_BEFORE` others,
#: and are left out if an ordinary count is as high with a probability under `_CLEARLY_UNUSUAL`.
_RECHECKED, _FEWEST_BEFORE, _CLEARLY_UNUSUAL = 4, 5, 0.002
#: Rounding every limit up to a whole count would leave well under 1% above it. One that passes a whole count
#: by less than this is rounded down.
_ROUNDED_DOWN = 0.25
#: This many series are fitted at once, which keeps the arrays in the processor's cache.
_BATCH = 128


def periods_used(step: Step) -> int:
    """Return the most periods that a check looks at, the latest included."""
    return max(round(MOST_YEARS * 365.25 / DAYS[step]) + 4, 2 * FEWEST_PERIODS)


def alert_limits(
    values: Floats, step: Step, *, counted: bool = True, uncertainty: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the expected value and the limit for the last column of `values[series, period]`.

    Both come from the earlier columns alone, and are NaN where too few of those are known. Values that are
    not `counted` have no Poisson noise and no natural unit. `uncertainty` is the variance of each latest
    value, where that is an estimate.
    """
    year = 365.25 / DAYS[step]
    expected, limit = np.full((2, len(values)), np.nan)
    enough = np.flatnonzero(np.isfinite(values[:, :-1]).sum(axis=1) >= FEWEST_PERIODS - 1)
    for start in range(0, len(enough), _BATCH):
        rows = enough[start : start + _BATCH]
        found = _expectation(_baseline(values[rows, :-1], year, counted), year, counted)
        added = 0.0 if uncertainty is None else uncertainty[rows]
        expected[rows], limit[rows] = found.mean, _limit(found, FALSE_ALERTS, counted, added)
    return expected, limit


def _baseline(past: Floats, year: float, counted: bool) -> Floats:
    """Return `past` without the latest periods that may belong to an outbreak still under way.

    A long history can spare its last quarter of a year. A short one loses only clearly unusual periods.
    """
    past = past[:, np.isfinite(past).any(axis=0).argmax() :].copy()
    length, known = past.shape[1], np.isfinite(past)
    spared = ((known.sum(axis=1) - max(year, FEWEST_PERIODS)) // 4).clip(0, year // 4)
    past[np.arange(length)[::-1] < spared[:, None]] = np.nan
    for column in range(length - _RECHECKED, length):
        rows = np.isfinite(past[:, column]) & (np.isfinite(past[:, :column]).sum(axis=1) >= _FEWEST_BEFORE)
        if rows.any():
            limit = _limit(_expectation(past[rows, :column], year, counted), _CLEARLY_UNUSUAL, counted)
            past[rows, column] = np.where(past[rows, column] > limit, np.nan, past[rows, column])
    return past


def _expectation(baseline: Floats, year: float, counted: bool) -> Expectation:
    highest = _FASTEST_GROWTH * np.nanmax(baseline, axis=1) + counted
    return expect(baseline, year, highest, counted=counted)


def _limit(found: Expectation, chance: float, counted: bool, added: Floats | float = 0.0) -> Floats:
    """Return the value passed with probability `chance`, from a negative binomial or a gamma distribution.

    The quantile moves out as Student's t does, since the variance is an estimate.
    """
    level = ndtr(stdtrit(found.freedom, 1 - chance).clip(max=7))
    spread = (found.variance + added) / found.mean
    if not counted:
        return np.asarray(np.maximum(gammaincinv(found.mean / spread, level) * spread, found.mean))
    spread = spread.clip(1 + 1e-6)
    quantile = nbdtrik(level, found.mean / (spread - 1), 1 / spread)
    return np.asarray(np.ceil(quantile - _ROUNDED_DOWN).clip(_FEWEST_CASES - 1))
