"""Carry a nowcast's uncertainty into a fit: by multiple imputation if the fit has draws, or else by
refitting.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError
from curvecast.core.forecast import Estimate
from curvecast.core.notes import Note
from curvecast.core.reporting import Nowcast
from curvecast.core.series import Series
from curvecast.core.text.messages import msg
from curvecast.inference.compartmental.methods.imputation import Nowcasts
from curvecast.inference.fit_json import RegionFit
from curvecast.inference.fitted import Fitted, Trace
from curvecast.inference.landmarks import Landmarks

Fits = tuple[list[RegionFit], list[Note]]
#: A nowcast whose ends are closer than this share of the last week adds nothing to a fit's own uncertainty.
_SLIGHT = 0.1


def nowcast_draws(found: Mapping[str, Nowcast]) -> Nowcasts:
    """Return the draws of the latest counts, for each region whose reports are incomplete.

    Where the counts may be complete after all, as many draws take them as reported as in a forecast.
    """
    nowcasts = {region: each.draws.copy() for region, each in found.items() if each.basis and each.draws.size}
    for region, draws in nowcasts.items():
        if found[region].may_be_complete:
            complete = int((1 - found[region].chance_incomplete) * len(draws))
            draws[:complete] = found[region].reported.values[-draws.shape[1] :]
    return nowcasts


def with_refits(data: Dataset, found: Mapping[str, Nowcast], fit: Callable[[Dataset], Fits]) -> Fits:
    """Fit the nowcast's median, and widen the intervals by refitting to its low and high ends.

    The distance to each refit is added to the interval in quadrature.
    """
    entries, failures = fit(replace(data, series=tuple(each.series for each in found.values())))
    ends = {region: pair for region, each in found.items() if (pair := _ends(each))}
    others: dict[str, list[Fitted]] = {}
    for side in range(2 * bool(ends)):
        moved = tuple(ends[region][side] if region in ends else each.series for region, each in found.items())
        # Regions that were fitted together are refitted together.
        moved = tuple(
            each for each in moved if each.region in ends or len(entries) + len(failures) != len(found)
        )
        try:
            refits = fit(replace(data, series=moved))[0]
        except CurvecastError:
            continue
        for entry in refits:
            others.setdefault(entry.fitted.series.region, []).append(entry.fitted)
    wider = [
        replace(each, fitted=_widened(each.fitted, others.get(each.fitted.series.region, [])))
        for each in entries
    ]
    return wider, failures


def _ends(present: Nowcast) -> tuple[Series, Series] | None:
    """Return the series at the 5% and 95% points of its last week, or None if they hardly differ.

    If the reported counts may be complete, they are the low end.
    """
    series, draws = present.series, present.draws
    if not present.basis or not draws.size:
        return None
    totals = np.nansum(draws[:, -7 if series.step == "day" else -1 :], axis=1)
    order, tenth = np.argsort(totals), len(totals) // 10
    if (
        not present.may_be_complete
        and totals[order[-tenth // 2]] <= (1 + _SLIGHT) * totals[order[tenth // 2]]
    ):
        return None
    low, high = (
        replace(series, values=np.append(series.values[: -draws.shape[1]], np.median(draws[some], axis=0)))
        for some in (order[: tenth + 1], order[-tenth - 1 :])
    )
    return present.reported if present.may_be_complete else low, high


def _widened(fitted: Fitted, others: Sequence[Fitted]) -> Fitted:
    if not others:
        return fitted
    estimates = [each for other in others for each in (*other.estimates, *other.derived)]
    text = msg("The intervals are widened by refitting to the low and the high end of the nowcast.")
    return replace(
        fitted,
        estimates=tuple(_wider_estimate(each, estimates) for each in fitted.estimates),
        derived=tuple(_wider_estimate(each, estimates) for each in fitted.derived),
        traces=tuple(
            _wider_trace(trace, [other.traces[at] for other in others])
            for at, trace in enumerate(fitted.traces)
        ),
        landmarks=fitted.landmarks
        and _wider_landmarks(fitted.landmarks, [each.landmarks for each in others if each.landmarks]),
        assumptions=(*fitted.assumptions, text),
    )


def _wider_estimate(estimate: Estimate, others: Sequence[Estimate]) -> Estimate:
    alike = np.array([[each.value, each.low, each.high] for each in others if each.name == estimate.name])
    own = np.array([estimate.value, estimate.low, estimate.high])
    if not len(alike) or not np.isfinite([own, *alike]).all():
        return estimate
    low, high = _wider(own, alike)
    return replace(estimate, low=float(low), high=float(high), range_95=None)


def _wider_landmarks(own: Landmarks, others: Sequence[Landmarks]) -> Landmarks:
    """Return landmarks whose intervals cover those of the other fits. A date of None is later than any."""
    wider: dict[str, Any] = {}
    for name, mark in vars(own).items():
        alike = [each for each in (mark, *(getattr(other, name) for other in others)) if each]
        lows, highs = [each.low for each in alike if each.low is not None], [each.high for each in alike]
        if mark:
            wider[name] = replace(
                mark, low=min(lows, default=None), high=None if None in highs else max(highs)
            )
    return replace(own, **wider)


def _wider_trace(trace: Trace, others: Sequence[Trace]) -> Trace:
    alike = [[each.best, each.low, each.high] for each in others if len(each.best) == len(trace.best)]
    if not alike:
        return trace
    low, high = _wider(np.array([trace.best, trace.low, trace.high]), np.array(alike))
    return replace(trace, low=low, high=high)


def _wider(own: Floats, others: Floats) -> tuple[Floats, Floats]:
    """Return the widened ends of `own[value, low, high]`, given the refits `others[fit, ...]`.

    Neither end goes beyond the furthest end of any fit.
    """
    value, low, high = own
    down, up = np.fmax(value - others[:, 0].min(axis=0), 0), np.fmax(others[:, 0].max(axis=0) - value, 0)
    lower = np.fmax(value - np.hypot(value - low, down), others[:, 1].min(axis=0))
    higher = np.fmin(value + np.hypot(high - value, up), others[:, 2].max(axis=0))
    return np.minimum(lower, low), np.maximum(higher, high)
