"""Everything that a nowcast's report says about one region."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.reporting import Nowcast, drawn_tail
from curvecast.core.series import Series
from curvecast.evaluation.headline import Spread

#: A direction is named from this probability on.
_LIKELY = 0.8
#: Holidays are mentioned where they moved a period by this share.
_NOTABLE_SHARE = 0.03


@dataclass(frozen=True, eq=False)
class RegionNowcast:
    """One region's nowcast.

    `completeness[age]` is the share of a count that has been reported at each age, where the file shows it.
    """

    present: Nowcast
    completeness: Floats | None

    @property
    def series(self) -> Series:
        return self.present.reported

    @property
    def period(self) -> int:
        """The steps of the period that the answer is about: a week of days, or else one."""
        return min(7 if self.series.step == "day" else 1, len(self.series))

    def windows(self, window: int, dates: int) -> tuple[Floats, Floats]:
        """Return the `window` steps up to each of the last `dates`: as reported, and final by draw."""
        series = self.series
        steps = min(dates + window - 1, len(series))
        draws = drawn_tail(self.present.expected, self.present.final, steps)
        reported, drawn = (
            series.over_period(sliding_window_view(each, window, axis=-1))
            for each in (series.values[-steps:], draws)
        )
        return reported, drawn

    @cached_property
    def _periods(self) -> tuple[Floats, Floats]:
        return self.windows(self.period, self.period + 1)

    @property
    def reported(self) -> float:
        return float(self._periods[0][-1])

    @cached_property
    def final(self) -> Spread:
        return Spread.of(self._periods[1][:, -1], self.series)

    @cached_property
    def before(self) -> float:
        """What the period before should come to; NaN if there is none."""
        draws = self._periods[1]
        return float(np.median(draws[:, 0])) if draws.shape[1] > self.period else float("nan")

    @property
    def too_vague(self) -> Note | None:
        """The warning that too little is known for more than a floor and a range, if that is so."""
        return next((note for note in self.present.notes if note.code == "few-reports"), None)

    @property
    def is_disturbed(self) -> bool:
        """Whether a holiday or a catch-up has moved the last period or the one before."""
        expected, usual = (
            each.values[-2 * self.period :].reshape(2, -1).sum(axis=1)
            for each in (self.present.expected, self.present.series)
        )
        return bool((np.abs(expected - usual) > _NOTABLE_SHARE * np.abs(usual)).any())

    @cached_property
    def direction(self) -> str:
        """The direction from the period before to the last, once both are complete and without holidays."""
        if self.present.may_be_complete or not np.isfinite(self.before + self.final.median):
            return "unclear"
        draws = drawn_tail(self.present.series, self.present.draws, 2 * self.period)
        before, last = self.series.over_period(draws.reshape(len(draws), 2, self.period)).T
        poisson_sd = 0 if self.series.is_rate else np.sqrt(np.abs(last + before))
        rose, fell = np.mean(last - before > poisson_sd), np.mean(last - before < -poisson_sd)
        return "rising" if rose >= _LIKELY else "falling" if fell >= _LIKELY else "unclear"
