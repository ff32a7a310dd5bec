"""Put a leading indicator on the target's calendar, whatever its own spacing and last date."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from curvecast.core.series import Series
from curvecast.core.steps import DAYS, MONTHS, last_day, shift
from curvecast.forecasters.panel.periods import Panel

#: A daily rate that is measured on only some days, as wastewater is, holds for this many more.
_DAYS_HELD = 6


def days_old(series: Sequence[Series], lead: Mapping[str, Series]) -> int | None:
    """Return the median age of the lead's newest value at the end of `series`, or None if it has none."""
    ages = []
    for one in series:
        if (known := _known(lead.get(one.region), one)) is not None:
            newest = known.date_at(int(np.flatnonzero(np.isfinite(known.values))[-1]))
            ages.append((last_day(one.end, one.step) - last_day(newest, known.step)).days)
    return sorted(ages)[len(ages) // 2] if ages else None


def aligned(series: Series, lead: Series | None, days_later: int = 0) -> Series | None:
    """Return what was known of `lead` at the end of `series`, in its steps, and dated `days_later`.

    Moving a lead by its age makes every earlier origin see it as late as the present one does. Its record
    then says what it is worth today, and not what it would be worth if it were up to date.
    """
    if (lead := _known(lead, series)) is None:
        return None
    if lead.step == "day" and lead.is_rate:
        lead = replace(lead, values=pd.Series(lead.values).ffill(limit=_DAYS_HELD).to_numpy())
    if lead.step == series.step and lead.step in MONTHS:
        return replace(lead, start=shift(lead.start, lead.step, round(days_later / DAYS[lead.step])))
    start = lead.start + timedelta(days_later)
    if lead.step == series.step and (series.start - start).days % DAYS[lead.step] == 0:
        return replace(lead, start=start)
    return _resampled(lead, series, days_later)


def lead_panel(series: Sequence[Series], lead: Mapping[str, Series], days_later: int = 0) -> Panel:
    """Return the lead in the rows and steps of the panel of `series`, for one of which it has a value."""
    rows = [aligned(one, lead.get(one.region), days_later) for one in series]
    first, panel = next(one for one in rows if one is not None), Panel.of(series, rows).lead
    assert panel is not None
    return replace(panel, stock=first.is_stock, rate=first.is_rate)


def _known(lead: Series | None, series: Series) -> Series | None:
    """Return the steps of `lead` that were over by the end of `series`, if any of them has a value."""
    if lead is None:
        return None
    end = last_day(series.end, series.step)
    known = lead.until(end)
    if len(known) and last_day(known.end, known.step) > end:
        known = replace(known, values=known.values[:-1])
    return known if np.isfinite(known.values).any() else None


def _resampled(lead: Series, series: Series, days_later: int) -> Series:
    """Share each of the lead's steps among its days, and gather those into the steps of `series`."""
    own, wanted = _edges(lead) + days_later, _edges(series)
    lengths, widths = np.diff(own), np.diff(wanted)
    by_day = np.repeat(lead.values / (1 if lead.is_level else lengths), lengths)
    days = pd.Series(by_day, np.arange(own[0], own[-1])).reindex(np.arange(wanted[0], wanted[-1]))
    steps = days.groupby(np.repeat(np.arange(len(widths)), widths))
    values = (steps.last() if lead.is_stock else steps.mean()).to_numpy()
    if not lead.is_level:
        values = np.where(steps.count() > widths / 2, values * widths, np.nan)
    return replace(lead, start=series.start, step=series.step, values=values)


def _edges(series: Series) -> np.ndarray:
    """Return the day numbers on which the steps begin, and then that of the day after the last."""
    if series.step not in MONTHS:
        return series.start.toordinal() + 1 + int(DAYS[series.step]) * np.arange(-1, len(series))
    return np.array([date.toordinal(series.date_at(index)) for index in range(len(series) + 1)])
