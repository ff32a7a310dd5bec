"""A line list's cases and their outcomes, counted by date and by group."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.delay import Delay
from curvecast.core.notes import Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.core.text.formats import percent
from curvecast.core.text.messages import msg
from curvecast.data.files.grid import Flags
from curvecast.natural_history.pairs import EventPairs
from curvecast.natural_history.severity import Caseload

#: Cases with no recorded outcome are warned of if they are over this share of those that should have one.
_MOST_LOST = 0.05


@dataclass(frozen=True, eq=False)
class CaseOutcomes:
    """Each case's day, and whether it `had` the outcome or `recovered`, by the end of the day `last`.

    `closed` is the day of either, or NaN if the list does not give it. `unrecorded` cases have no status.
    """

    last: int
    days: Floats
    closed: Floats
    had: Flags
    recovered: Flags
    unrecorded: Flags
    groups: np.ndarray

    def pairs(self, until: date) -> EventPairs:
        """Return the delays to the outcome as they stood on `until`, without any outcome that has no date."""
        keep = (self.days <= until.toordinal()) & ~(self.had & np.isnan(self.closed))
        ends = np.where(self.had & (self.closed <= until.toordinal()), self.closed, np.nan)
        return EventPairs(self.days[keep] + [[0], [1]], ends[keep] + [[0], [1]], until)

    def caseload(self, group: str, delay: Delay, until: date) -> Caseload:
        """Return a group's daily counts. An outcome with no date is spread over the days that it may have."""
        own = (self.groups == group) | (group == EVERYWHERE)
        first = int(self.days.min())
        length, shown = max(self.last, until.toordinal()) + 1 - first, until.toordinal() + 1 - first

        def daily(days: Floats, rows: Flags) -> Floats:
            return np.bincount(days[rows & own].astype(int) - first, minlength=length).astype(float)

        dated, ended = np.isfinite(self.closed), delay.distribution.share_ended(length)
        by_last = ended[(self.last - first - np.arange(length)).clip(0)].clip(1e-12)
        spread = np.convolve(
            daily(self.days, self.had & ~dated) / by_last, np.diff(ended.clip(1e-12), prepend=0)
        )
        outcomes = daily(self.closed, self.had & dated) + spread[:length] * (
            np.arange(length) <= self.last - first
        )
        recoveries = daily(np.where(dated, self.closed, self.last), self.recovered)
        cases = Series(group, "cases", date.fromordinal(first), daily(self.days, own)[:shown])
        return Caseload(cases, outcomes[:shown], recoveries[:shown])

    def warnings(self, delay: Delay) -> Iterator[Note]:
        if undated := int((self.had & np.isnan(self.closed)).sum()):
            text = msg(
                "Outcomes that have no date ({n}) are spread over the days when the delay makes them likely. "
                "Figures for dates before the list's last then rest on what was learned later.",
                n=undated,
            )
            yield Note("warning", "undated-outcomes", text)
        recoveries = (self.closed - self.days)[self.recovered & np.isfinite(self.closed)]
        slowest = np.quantile(recoveries, 0.95) if len(recoveries) else 0
        old = self.last - self.days > max(float(delay.distribution.quantile(0.99)), float(slowest))
        if (lost := int((old & self.unrecorded).sum())) > _MOST_LOST * old.sum() and lost < old.sum():
            text = msg(
                "{n} cases have no recorded outcome, although they have had time for one. They are "
                "counted as "
                "not having had it, so the ratio may be too low. Among cases as old whose outcome is "
                "recorded, it is {share}.",
                n=lost,
                share=percent(self.had[old & ~self.unrecorded].mean()),
            )
            yield Note("warning", "lost-cases", text)
