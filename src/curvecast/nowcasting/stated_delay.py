"""Nowcast from a reporting delay that is known from elsewhere, for counts that have no dates of report."""

from dataclasses import dataclass

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.delay import SCORE_95, Delay
from curvecast.core.errors import bad_input
from curvecast.core.series import Series
from curvecast.core.steps import DAYS
from curvecast.nowcasting.completion import Completion, Mixture, level_window, scale_of
from curvecast.nowcasting.late import LateCounts, LateReports
from curvecast.nowcasting.level import likeliest_kernel

#: A count that is more complete than this is final, and none is taken to be less complete than the rest.
_COMPLETE = 0.999
_MOST_STEPS = 400
#: The delay is refused if it would make the last count this many times any that is at least half complete.
_MOST_GROWTH = 30


@dataclass(frozen=True, eq=False)
class StatedLateReports(LateReports):
    """Estimates late reports from `delay`, if the counts were taken at the end of their last date."""

    delay: Delay

    def of(self, series: Series) -> LateCounts | None:
        counts = series.values[-_MOST_STEPS:] * scale_of(series)
        recent = slice(-level_window(series.step), None)
        gain = _gain(self.delay, series)
        if not (unsettled := int((gain > -np.log(_COMPLETE)).sum())) or np.isnan(counts[recent]).all():
            return None
        completed, mostly_in = np.nan_to_num(counts * np.exp(gain)), gain < np.log(2)
        if completed[-1] > _MOST_GROWTH * (completed[mostly_in].max(initial=0) + np.exp(gain[-1]) / 5):
            raise bad_input(
                "The last counts are far too high to be as incomplete as {--delay} says. They may be by date "
                "of report, or have been taken some days after their last date."
            )
        moves = [
            (_gain(low, series) - _gain(high, series)) / (2 * SCORE_95) for low, high in self.delay.extremes
        ]
        errors = sum((np.outer(each, each) for each in moves), np.zeros((len(gain), len(gain))))
        kernel = likeliest_kernel(counts[recent], np.exp(-gain[recent]), errors[recent, recent], series.step)
        finals = Mixture(
            (Completion(counts, gain, np.zeros_like(gain), errors, series.step, kernel),), np.ones(1)
        )
        return LateCounts("delays", finals, counts[-unsettled:], scale_of(series), series.end)

    def completeness(self, series: Series) -> Floats:
        shares = np.exp(-_gain(self.delay, series)[::-1])
        return shares[: np.searchsorted(shares, _COMPLETE) + 1]


def _gain(delay: Delay, series: Series) -> Floats:
    """Return the log of the factor by which each of the last counts has still to grow, oldest first."""
    shares = delay.distribution.share_ended(min(len(series), _MOST_STEPS), DAYS[series.step])
    return np.asarray(-np.log(shares.clip(1 - _COMPLETE)[::-1]))
