"""Summarise a forecast that allows for late reports and holidays, beside the answer if it did not."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Self

import numpy as np

from curvecast.core.forecast import Adjustment, Forecast
from curvecast.core.reporting import EVEN, Basis
from curvecast.core.series import Series
from curvecast.evaluation.headline import Headline, Spread, headline

_RECENT_DAYS = 42
#: A holiday is a deep dip if it leaves under this share of the count.
_DEEP = 0.8


@dataclass(frozen=True)
class DirectionAnswer:
    """The direction in which counts go from `recent`, and the forecast for the `coming` period."""

    direction: str
    chance_higher: float
    chance_lower: float
    recent: float
    coming: Spread

    @classmethod
    def of(cls, found: Headline) -> Self:
        coming = found.periods[0].value
        return cls(found.direction, found.chance_higher, found.chance_lower, found.recent, coming)


@dataclass(frozen=True)
class BothAnswers:
    """The answers if the latest counts are incomplete, and if they are taken as reported.

    `undecided` says that the counts may be complete after all, and that the direction depends on whether they
    are.
    """

    basis: Basis
    undecided: bool
    if_incomplete: DirectionAnswer
    as_reported: DirectionAnswer | None


def adjusted_headline(forecast: Forecast, complete: Series | None) -> tuple[Headline, BothAnswers | None]:
    """Return the headline of a forecast, and both answers if its latest counts seem incomplete.

    The counts are those that will be reported, but the direction and the peak are judged without holidays.
    """
    allowance = forecast.allowance
    found = headline(forecast, complete, with_peak=allowance is None)
    if allowance is None:
        return found, None
    completed = _completed(allowance, found.recent)
    reported = (
        DirectionAnswer.of(headline(allowance.as_reported, with_peak=False))
        if allowance.as_reported
        else None
    )
    basis = allowance.present.basis
    if basis and reported and allowance.present.may_be_complete and reported.direction != completed.direction:
        chance = allowance.present.chance_incomplete
        higher = chance * completed.chance_higher + (1 - chance) * reported.chance_higher
        lower = chance * completed.chance_lower + (1 - chance) * reported.chance_lower
        either = replace(found, direction="unclear", chance_higher=higher, chance_lower=lower, peak=None)
        return either, BothAnswers(basis, True, DirectionAnswer.of(completed), reported)
    if allowance.as_reported and allowance.present.chance_incomplete < EVEN:
        # The fall is probably real, so it is the reported counts that the forecast is compared with.
        completed, basis = headline(allowance.as_reported), None
    both = BothAnswers(basis, False, DirectionAnswer.of(completed), reported) if basis else None
    # The figures shown may blend both answers. No direction is named that they would contradict.
    change = found.periods[0].value.median - completed.recent
    is_opposed = {"rising": change < 0, "falling": change > 0}.get(completed.direction, False)
    if is_opposed and not allowance.present.holidays:
        history = forecast.history if basis else allowance.present.reported
        completed = replace(headline(replace(forecast, history=history)), peak=completed.peak)
    return replace(completed, periods=found.periods, total=found.total), both


def _with_reported_highs(allowance: Adjustment) -> Forecast:
    """Return the underlying forecast, with the counts that were reported as its older history.

    A high of long ago is then one that happened. Deep dips are bridged, lest they pass for the end of a wave.
    Recent holidays stay adjusted, as they may hide the peak.
    """
    history, counted = allowance.underlying.history, allowance.present.expected
    counted = (counted if counted.step == history.step else counted.weekly()).since(history.start)
    if len(counted) != len(history):
        return allowance.underlying
    is_old = np.arange(len(history)) <= history.index_of(history.end - timedelta(_RECENT_DAYS))
    is_dip = counted.values < _DEEP * history.values
    known = np.flatnonzero(~is_dip & np.isfinite(counted.values))
    bridged = np.interp(np.arange(len(history)), known, counted.values[known]) if len(known) else np.inf
    older = np.where(is_dip, np.clip(bridged, counted.values, history.values), counted.values)
    values = np.where(is_old, older, history.values)
    return replace(allowance.underlying, history=replace(history, values=values))


def _completed(allowance: Adjustment, recent: float) -> Headline:
    course = headline(allowance.relative, with_peak=False)
    return replace(
        headline(_with_reported_highs(allowance)),
        direction=course.direction,
        chance_higher=course.chance_higher,
        chance_lower=course.chance_lower,
        recent=recent,
    )
