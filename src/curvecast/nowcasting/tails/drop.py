"""Detect last values that are far below the series' trend, and judge whether the fall is real."""

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.smoothing import lag
from curvecast.core.steps import Step

#: A drop leaves under this share of what was expected, and is at least this many of the series' usual errors.
_SHARE, _ERRORS = 0.65, 3.5
#: A step before the last belongs to the drop if it is this many errors low.
_PART_OF_IT = 2.0
#: The prior for the usual error on the log scale, and how many observed errors it is worth.
_USUAL, _WORTH = 0.2, 2
_MOST_STEPS, _MOST_DAYS = 3, 10
_REMEMBERED_STEPS, _REMEMBERED_DAYS = 60, 120
#: The probability that a drop is incomplete, by the share of the expected count that it leaves. In the
#: forecast hubs' data as first published, this lies between how often such drops were revised upwards, and
#: how often they were either revised or undone in the next week. benchmarks/nowcast_alarms.py counts both.
_LEFT, _NOT_REAL = (0.0, 0.2, 0.4, 0.65), (0.9, 0.7, 0.5, 0.3)
#: How many of a series' own earlier drops those frequencies are worth, and how many periods are searched.
_WORTH_DROPS, _SEARCHED = 5, 104


def chance_incomplete(counts: Floats, steps: int, completed: float, step: Step) -> float:
    """Return the probability that the drop in the last `steps` is incomplete reporting, and no real fall.

    `completed` is their total if it is. The usual frequency is updated by the series' own earlier drops.
    """
    usual = np.interp(np.nansum(counts[-steps:]) / max(completed, 1e-9), _LEFT, _NOT_REAL)
    width = 7 if step == "day" else 1
    ends = range(len(counts) - steps - width, 0, -width)[:_SEARCHED]
    earlier = [came_back(counts, end, n, width) for end in ends if (n := dropped_steps(counts[:end], step))]
    return float((_WORTH_DROPS * usual + sum(earlier)) / (_WORTH_DROPS + len(earlier)))


def came_back(counts: Floats, end: int, steps: int, width: int) -> bool:
    """Return whether the `width` counts from `end` undid most of the drop in the `steps` before it."""
    first = end - steps
    before, during, after = (
        np.nan_to_num(part).mean()
        for part in (counts[max(first - width, 0) : first], counts[first:end], counts[end : end + width])
    )
    return bool(after > (before + during) / 2)


def dropped_steps(counts: Floats, step: Step) -> int:
    """Return how many of the last steps look incomplete, which is mostly 0."""
    counts = np.where(counts >= 0, counts, np.nan)
    if step == "day" and len(counts) >= 21:
        return _dropped_days(counts[-_REMEMBERED_DAYS:])
    if len(counts) < 4:
        return 0
    logs = np.log(counts[-_REMEMBERED_STEPS:] + 0.5)
    growth = (logs[2:-1] - logs[:-3]) / 2
    onward = _next_growth(growth, 1)
    # A return from one high value is no drop.
    expected = np.minimum(logs[2:-1] + onward, logs[1:-2] + 2 * np.maximum(growth, 0))
    errors = logs[3:] - expected
    if not errors[-1] < np.log(_SHARE):
        return 0
    sizes = _in_usual_errors(errors, 2 * np.exp(-expected), min(_MOST_STEPS, len(errors) // 2 + 1))
    low = np.append(sizes[-_MOST_STEPS:][::-1] < -_PART_OF_IT, False)
    return int(low.argmin()) if sizes[-1] < -_ERRORS else 0


def _dropped_days(counts: Floats) -> int:
    """Return the longest run of last days that is far too low.

    Each run is compared with the same weekdays before, carried forward at the growth of the week before it.
    """
    found = 0
    for days in range(1, min(_MOST_DAYS, len(counts) - 20) + 1):
        run, week = _log_sums(counts, days), _log_sums(counts, 7)
        growth = lag(week - lag(week, 7), days)
        growth = _next_growth(growth, 7)
        back = 7 if days <= 7 else 14
        expected = np.fmin(lag(run, back) + growth * back / 7, lag(run, back + 7) + growth * (back / 7 + 1))
        errors = run - expected
        is_low = errors[-1] < np.log(_SHARE)
        if days == 1 and not is_low:
            return 0
        if is_low and _in_usual_errors(errors, 2 * np.exp(-expected), days + 3)[-1] < -_ERRORS:
            found = days
    return found


def _log_sums(counts: Floats, days: int) -> Floats:
    """Return the log of the sum of the `days` up to each day, or NaN where there are fewer."""
    return np.append(np.full(days - 1, np.nan), np.log(np.convolve(counts, np.ones(days), "valid") + 0.5))


def _next_growth(growth: Floats, period: int) -> Floats:
    """Return the growth that is expected to follow `growth`.

    A rise is expected to slow, and a fall to go on, and to steepen if it has twice running.
    """
    change = growth - lag(growth, period)
    steepening = np.fmin(np.maximum(change, lag(change, period)), 0)
    return np.where(growth < 0, growth + steepening, growth / 2)


def _in_usual_errors(errors: Floats, poisson: Floats, suspect: int) -> Floats:
    """Return `errors` in units of the usual shortfall, which is learned without the last `suspect` of them.

    `poisson` is the part of each error's variance that Poisson noise explains.
    """
    past = np.isfinite(errors[:-suspect]) & (poisson[:-suspect] < 0.2)
    seen, usual = errors[:-suspect][past], 0.0
    if len(seen):
        usual = max((min(np.quantile(seen, 0.05), 0) / 1.645) ** 2 - np.median(poisson[:-suspect][past]), 0)
    return errors / np.sqrt((len(seen) * usual + _WORTH * _USUAL**2) / (len(seen) + _WORTH) + poisson)
