"""Apply the repairs in order, to turn one region's column into its series."""

from dataclasses import replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.choices import Kind
from curvecast.core.errors import bad_input
from curvecast.core.series import Series
from curvecast.core.text.formats import count, day
from curvecast.data.options import Backlog
from curvecast.data.repairs import log as say
from curvecast.data.repairs import silences
from curvecast.data.repairs.backlogs import repair_backlogs, spread_backlog, stock_leaps
from curvecast.data.repairs.falls import repair_falls
from curvecast.data.repairs.log import RepairEvent
from curvecast.data.shapes import yearly_restarts

_EXPLAIN_BLANKS = (say.OPENING, say.BREAK, say.RESTART, say.SKIPPED_STOCK)


def clean(
    written: Series, repairs: frozenset[str], backlog: Backlog | None = None, sparse: bool = False
) -> tuple[Series, list[RepairEvent]]:
    """Return the repaired series, and what was done to it.

    `written` has the file's own values, which may be running totals, and its first value is known.
    """
    values = written.values.copy()
    events = silences.fill_unlisted(values, sparse) if written.kind == "new" and "gaps" in repairs else []
    may_stop = "discontinued" in repairs and not written.is_rate
    values, ending = _without_tail(values, written.kind == "cumulative", may_stop)
    events += ending
    opening = 0.0
    if written.kind == "cumulative":
        if "falls" in repairs:
            events += _carry_over_years(silences.without_dropouts(values), written)
        values, opening = _new_counts(values)
        events += [RepairEvent(say.OPENING, 0, opening)] if opening else []
    if backlog and written.index_of(backlog.day) < len(values):
        moved, event = _spread(values, written, backlog)
        opening, events = opening + moved, [*events, event]
    if written.is_stock:
        events += _repair_stock(values, written.step == "day", repairs)
    elif not written.is_rate:
        opening, found = _repair_counts(values, opening, written, repairs)
        events += found
    events += _left_as_written(values, events, written.kind)
    return replace(written, values=values, opening=opening), events


def _left_as_written(values: Floats, events: list[RepairEvent], kind: Kind) -> list[RepairEvent]:
    """Return the blanks that no other event explains, and the negative counts that no repair removed."""
    told = {event.at for event in events if event.remark in _EXPLAIN_BLANKS}
    blanks = [int(at) for at in np.flatnonzero(np.isnan(values)) if at not in told]
    blank = say.MOSTLY_BLANK if kind == "new" and len(blanks) > max(len(values) / 3, 1) else say.BLANK
    negative = [RepairEvent(say.KEPT_FALL, int(at), values[at]) for at in np.flatnonzero(values < 0)]
    return [*(RepairEvent(blank, at) for at in blanks), *negative]


def _without_tail(written: Floats, cumulative: bool, may_stop: bool) -> tuple[Floats, list[RepairEvent]]:
    """Return the values without their blank end, nor any zeros that follow where a column `may_stop`."""
    values = _trimmed(written)
    stop = silences.discontinued_from(values, cumulative) if may_stop else None
    if stop is not None:
        return _trimmed(values[:stop]), [RepairEvent(say.DISCONTINUED, stop)]
    return values, [RepairEvent(say.ENDS_EARLY, len(values) - 1)] if len(values) < len(written) else []


def _trimmed(values: Floats) -> Floats:
    return values[: np.flatnonzero(np.isfinite(values))[-1] + 1].copy()


def _carry_over_years(totals: Floats, written: Series) -> list[RepairEvent]:
    """Add each year's last total to the later ones, in place, where a total starts again every year."""
    restarts = yearly_restarts(totals, written.start, written.step).tolist()
    for at in reversed(restarts):
        totals[at:] += _trimmed(totals[:at])[-1]
    return [RepairEvent(say.NEW_YEAR, at) for at in restarts]


def _new_counts(totals: Floats) -> tuple[Floats, float]:
    """Return the rises between known totals, and the first total if it is too large for one step."""
    known = np.flatnonzero(np.isfinite(totals))
    counts = np.full(len(totals), np.nan)
    counts[known] = np.diff(totals[known], prepend=0)
    following = counts[known[1:4]] / np.diff(known[:4])
    if counts[0] <= 2 * following.max(initial=0) + 5:
        return counts, 0.0
    counts[0] = np.nan
    return counts, float(totals[0])


def _repair_counts(
    counts: Floats, opening: float, written: Series, repairs: frozenset[str]
) -> tuple[float, list[RepairEvent]]:
    events: list[RepairEvent] = []
    cumulative, daily = written.kind == "cumulative", written.step == "day"
    by_weekday = daily and "weekdays" in repairs
    skipped = silences.skipped_weekdays(counts) if by_weekday else np.zeros(len(counts), dtype=bool)
    if "gaps" in repairs and cumulative:
        # A week's total is known only if the running total was given at both of its ends.
        if skipped.any() and np.isnan(counts[:0:-7]).mean() > 0.15:
            skipped &= ~np.isnan(counts)
        counts[skipped] = 0
        events += silences.bridge_gaps(counts)
    if "falls" in repairs:
        opening, found = repair_falls(counts, opening)
        events += found
    if "backlogs" in repairs:
        events += repair_backlogs(counts, daily)
    if skipped.any():
        events += silences.fill_weekdays(counts, skipped & ~(counts > 0))
    return opening, events + silences.lone_zeros(counts)


def _repair_stock(values: Floats, daily: bool, repairs: frozenset[str]) -> list[RepairEvent]:
    """Repair a stock in place. It cannot be negative, nor empty for a weekend."""
    events = []
    if "falls" in repairs:
        events += [RepairEvent(say.RESTART, int(at), values[at]) for at in np.flatnonzero(values < 0)]
        values[values < 0] = np.nan
    if daily and "weekdays" in repairs:
        skipped = silences.skipped_weekdays(values) & (values == 0)
        values[skipped] = np.nan
        events += [RepairEvent(say.SKIPPED_STOCK, int(at)) for at in np.flatnonzero(skipped)]
    if daily and "backlogs" in repairs:
        events += stock_leaps(values)
    return events + silences.lone_zeros(values)


def backlog_size(new: Floats, at: int) -> float:
    """Return a day's new count less that of the day before."""
    return float(new[at] - np.nan_to_num(new[at - 1]))


def _spread(values: Floats, written: Series, backlog: Backlog) -> tuple[float, RepairEvent]:
    at = written.index_of(backlog.day)
    first = max(written.index_of(backlog.first), 0) if backlog.first else 0
    if at < 1 or np.isnan(values[at]):
        raise bad_input(
            "{--backlog} is {date}, but {region} has no count on that date with earlier ones to spread it "
            "over.",
            date=day(backlog.day),
            region=written.region,
        )
    size = backlog.size or backlog_size(np.diff(values, prepend=np.nan) if written.is_stock else values, at)
    if not 0 < size <= values[at]:
        raise bad_input(
            "A backlog of {size} cannot be taken from the count of {value} for {region} on {date}. Check "
            "{--backlog}, or give {--backlog-size}.",
            size=count(size),
            value=count(values[at]),
            region=written.region,
            date=day(backlog.day),
        )
    return spread_backlog(values, first, at, size, written.is_stock), RepairEvent(say.SPREAD, at, size)
