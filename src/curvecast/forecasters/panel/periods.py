"""A panel of series that end on one date, in periods: weeks, or the data's own step if that is longer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from curvecast.core.arrays import Floats
from curvecast.core.series import Series
from curvecast.core.smoothing import centred_mean, known_mean, lag
from curvecast.core.steps import Step
from curvecast.core.units import unit_of
from curvecast.forecasters.panel.weekday_effects import weekday_pattern

#: How many periods are kept: three years of days, ten of weeks.
_MOST_DAYS, _MOST_PERIODS = 157 * 7, 523
#: Up to this many unknown days at the end are filled in. After more, a forecast starts from the last known
#: day.
_BRIDGED_DAYS = 2
#: A panel of up to the first number of regions stays whole. A wider one is split into pools of at most the
#: second, since more regions would add little information and their signals would fill memory.
_MOST_UNSPLIT, _LARGEST_POOL = 128, 80
Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Panel:
    """Many regions' `values[region, step]`, NaN where unknown.

    Daily values fill whole weeks that end on the last day.

    lead: a leading indicator, in the same regions and steps.
    rate: whether the values are a rate that has been scaled to counts.
    end: the last date, which places the New Year holidays. None where schools do not close for them.
    """

    values: Floats
    step: Step
    stock: bool = False
    lead: "Panel | None" = None
    rate: bool = False
    end: date | None = None

    @classmethod
    def of(cls, series: Sequence[Series], leads: Sequence[Series | None] = ()) -> Self:
        """Line up series of one kind, step and last date, each in its `unit_of`."""
        first = series[0]
        longest = max(map(len, series))
        length = min(-(-longest // 7) * 7, _MOST_DAYS) if first.step == "day" else min(longest, _MOST_PERIODS)

        def rows(sources: Sequence[Series | None]) -> Floats:
            table = np.full((len(sources), length), np.nan)
            for row, source in zip(table, sources, strict=True):
                if source is not None:
                    places = source.index_of(first.end) + np.arange(1 - length, 1)
                    inside = (places >= 0) & (places < len(source))
                    row[inside] = source.values[places[inside]] / unit_of(source)
            return table

        lead = cls(rows(leads), first.step) if any(one is not None for one in leads) else None
        return cls(rows(series), first.step, first.is_stock, lead, first.is_rate)

    @property
    def daily(self) -> bool:
        return self.step == "day"

    @cached_property
    def filled(self) -> Floats:
        """Return the values, none negative, with gaps bridged. Steps before a series began stay NaN."""
        filled = self.values.clip(0)
        started = np.maximum.accumulate(np.isfinite(filled), axis=1)
        steps = np.arange(filled.shape[1])
        for region in np.flatnonzero((started & np.isnan(filled)).any(axis=1)):
            row = filled[region]
            known, gaps = np.isfinite(row), started[region] & np.isnan(row)
            nearby = centred_mean(row, 3 if self.daily and not self.stock else 0)
            row[gaps] = np.expm1(np.interp(steps[gaps], steps[known], np.log1p(nearby[known])))
        return filled

    @cached_property
    def days(self) -> Floats:
        """Return a daily panel's values as `days[region, week, weekday]`."""
        return self.filled.reshape(len(self.values), -1, 7)

    @cached_property
    def weekdays(self) -> tuple[Floats, Floats]:
        """Return the `weekday_pattern` of a daily panel."""
        return weekday_pattern(self.days)

    @cached_property
    def amounts(self) -> Floats:
        """Return `amounts[region, period]`: the total of new counts, or a stock's last value."""
        if not self.daily:
            return self.filled
        return self.days[..., -1] if self.stock else 7 * known_mean(self.days)

    @cached_property
    def logs(self) -> Floats:
        """Return log(1 + amount), the scale on which growth is measured and errors are judged."""
        return np.log1p(self.amounts)

    def outcomes(self, ahead: int) -> Floats:
        """Return the `logs` that came `ahead` periods after each period, where both were observed.

        A gap is bridged with what came after it, so a forecast from inside one is no test.
        """
        return masked_by(lag(self.observed_logs, -ahead), self.observed_logs)

    def later(self, periods: int) -> Floats:
        """Return the `outcomes` from 1 to `periods` ahead, on a last axis."""
        return np.stack([self.outcomes(ahead + 1) for ahead in range(periods)], axis=-1)

    @cached_property
    def observed_logs(self) -> Floats:
        """Return the `logs`, without the periods that were filled in."""
        seen = np.isfinite(self.values)
        if self.daily:
            seen = seen.reshape(self.days.shape).sum(axis=2) >= (1 if self.stock else 4)
        return np.where(seen, self.logs, np.nan)


def masked_by(values: NDArray[Any], other: Floats) -> Floats:
    """Return `values`, with NaN wherever `other` is NaN. Zero times NaN is NaN, so no test is needed."""
    return np.asarray(values + 0 * other)


def known_part(series: Series) -> Series:
    """Return the series without an unknown end that is too long to fill in."""
    known = int(np.flatnonzero(np.isfinite(series.values))[-1]) + 1
    bridged = _BRIDGED_DAYS if series.step == "day" and not series.is_stock else 0
    return series if len(series) - known <= bridged else replace(series, values=series.values[:known])


def pools(panel: Panel) -> list[Rows]:
    """Return the rows of each pool that a wide panel is split into, to be modelled as a panel of its own.

    Regions are dealt out in the order of their earliest values, so neither names nor later counts matter.
    """
    if len(panel.values) <= _MOST_UNSPLIT:
        return [np.arange(len(panel.values))]
    count = -(-len(panel.values) // _LARGEST_POOL)
    order = np.lexsort(np.nan_to_num(panel.values, nan=-1).T[::-1])
    return [order[first::count] for first in range(count)]


def part_of(panel: Panel, rows: Rows) -> Panel:
    return replace(panel, values=panel.values[rows], lead=panel.lead and part_of(panel.lead, rows))
