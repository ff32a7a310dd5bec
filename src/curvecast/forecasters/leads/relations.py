"""Say how the target has followed each other measure, and find those that are worth trying as leads.

The lag is the peak of the cross-correlation between the two series' changes. Noise in either lowers that
peak, but does not move it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.leads import LeadRelation, Timing
from curvecast.core.series import Series
from curvecast.core.smoothing import known_mean, lag, windows
from curvecast.core.steps import DAYS
from curvecast.data import vocabulary as words
from curvecast.forecasters.leads.alignment import days_old, lead_panel
from curvecast.forecasters.leads.delay import change_correlations
from curvecast.forecasters.panel.periods import Panel, masked_by

#: The lags that are tried, in periods. A lead that ends longer ago than the last of them is not tried.
_LAGS = np.arange(-4, 8)
#: A relation is judged on this many of the largest regions, so that a wide file's columns cost little.
_MOST_REGIONS = 24
#: The weight of a period relative to the next.
_MEMORY = 0.995
#: A relation needs a correlation of this size, with this Fisher's z score.
_LEAST_CORRELATION, _LEAST_SCORE = 0.3, 1.5
#: A lag is stated only after this many periods, and only if the correlation is at least this.
_PERIODS_FOR_LAG, _CORRELATION_FOR_LAG = 10, 0.4
#: A measure runs ahead if its lag is above the first number of periods, and behind if it is below the second.
_AHEAD, _BEHIND = 0.4, -0.6
#: A measure is a copy of the target if their logs differ by a constant, to within this standard deviation.
_COPY = 0.01
#: Beds lag admissions by half the mean stay if all stays are alike, and by the whole if they are exponential.
_LAG_PER_STAY = 0.75
#: The ratio of the target to a lead is that of this many latest periods.
_RATIO_PERIODS = 4


def relation(series: Sequence[Series], name: str, lead: Mapping[str, Series]) -> LeadRelation:
    """Return how `series`, which end on one date, have followed the measure `name`, given by region."""
    covered = [one for one in series if one.region in lead]
    largest = sorted(covered, key=lambda one: -np.nansum(one.values))[:_MOST_REGIONS]
    if (age := days_old(largest, lead)) is None:
        return LeadRelation(name, "unknown")
    target, other, days = Panel.of(largest), lead_panel(largest, lead), max(DAYS[largest[0].step], 7)
    timing, correlation, periods = _timing(target, other)
    found = LeadRelation(name, timing, correlation, days_old=age, is_too_old=bool(age > _LAGS[-1] * days))
    if periods is None or not found.may_serve:
        return found
    found = replace(found, days_ahead=max(periods, 0) * days)
    if target.rate or other.rate or other.stock:
        return found
    if target.stock:
        is_admissions = words.role_of(name) == "admissions"
        return replace(found, stay=_stay(target, other, periods, days) if is_admissions else None)
    return replace(found, ratio=_ratio(target, other, max(periods, 0)))


def worth_trying(series: Sequence[Series], leads: Mapping[str, Mapping[str, Series]]) -> dict[str, int]:
    """Return the age in days of each of the `leads` that `series` have followed, and that is not too old."""
    found = (relation(series, name, lead) for name, lead in leads.items())
    return {one.name: one.days_old or 0 for one in found if one.may_serve and not one.is_too_old}


def _timing(target: Panel, other: Panel) -> tuple[Timing, float | None, float | None]:
    """Return the timing of `other`, its best correlation, and its lag in periods if that can be told."""
    own, theirs = _smoothed(target), _smoothed(other)
    shifted = np.stack([lag(theirs, steps) for steps in _LAGS.tolist()])
    correlations, periods = (one[:, -1] for one in change_correlations(own, shifted, _MEMORY))
    if not periods.any():
        return "unknown", None, None
    # A lag at which the two series hardly overlap could correlate by chance.
    correlations = np.where(periods > periods.max() / 2, correlations, np.nan)
    is_long = np.isfinite(own + theirs).any(axis=0).sum() >= _PERIODS_FOR_LAG
    at = int(np.nanargmax(correlations))
    best = float(correlations[at])
    if _is_copy(target, other):
        return "copy", best, None
    if best < _LEAST_CORRELATION or np.arctanh(min(best, 0.99)) * np.sqrt(periods[at]) < _LEAST_SCORE:
        return "unrelated" if is_long else "unknown", best, None
    if not is_long or best < _CORRELATION_FOR_LAG:
        return "related", best, None
    # A period's new counts are on average half a period older than a stock, which is counted at its end.
    found = _LAGS[at] + _vertex(correlations, at) + (target.stock - other.stock) / 2
    return "ahead" if found > _AHEAD else "behind" if found < _BEHIND else "together", best, float(found)


def _smoothed(panel: Panel) -> Floats:
    """Return the log of the mean of each period and the one before, where it was observed."""
    return masked_by(np.log1p(known_mean(windows(panel.amounts, 2))), panel.observed_logs)


def _vertex(values: Floats, at: int) -> float:
    """Return how far from `at`, the highest of `values`, a parabola through its neighbours peaks."""
    before, peak, after = np.pad(values, 1, constant_values=np.nan)[at : at + 3]
    bend = before - 2 * peak + after
    return float((before - after) / (2 * bend)) if bend < 0 else 0.0


def _is_copy(target: Panel, other: Panel) -> bool:
    own, theirs = np.expm1(target.observed_logs), np.expm1(other.observed_logs)
    both = (own > 0) & (theirs > 0)
    rows = np.flatnonzero(both.sum(axis=1) > 2)
    spreads = [np.log(own[row, both[row]] / theirs[row, both[row]]).std() for row in rows]
    return bool(spreads) and bool(np.median(spreads) < _COPY)


def _stay(beds: Panel, admissions: Panel, periods: float, days: float) -> float | None:
    """Return the mean stay in days by Little's law: the beds occupied, over the admissions a day.

    That holds only if these are the admissions to these beds. So it is None unless the lag of so many
    `periods` gives much the same stay: within a factor of two, or within half a period.
    """
    admitted = masked_by(_delayed(admissions, max(periods - 0.5, 0)), beds.observed_logs)
    by_size = np.nansum(masked_by(beds.amounts, admitted)) / max(np.nansum(admitted), 1)
    by_lag = periods / _LAG_PER_STAY
    agree = by_lag / 2 <= by_size <= 2 * by_lag or abs(by_size - by_lag) <= 0.5
    return float(by_size * days) if agree and by_size * days >= 1 else None


def _ratio(target: Panel, other: Panel, periods: float) -> float | None:
    """Return the target's latest counts over those of `other`, so many `periods` earlier."""
    counts = masked_by(np.expm1(target.observed_logs), earlier := _delayed(other, periods))
    latest = np.flatnonzero(np.isfinite(counts).any(axis=0))[-_RATIO_PERIODS:]
    total = np.nansum(masked_by(earlier, counts)[:, latest])
    return float(np.nansum(counts[:, latest]) / total) if total > 0 else None


def _delayed(panel: Panel, periods: float) -> Floats:
    """Return the amounts that were observed a number of `periods` earlier, which need not be whole."""
    amounts, whole, part = np.expm1(panel.observed_logs), int(periods), periods % 1
    return (1 - part) * lag(amounts, whole) + part * lag(amounts, whole + 1)
