"""One measure of a file, interpreted: its regions, its kind, and its series as of any moment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.core.choices import Kind
from curvecast.core.errors import bad_input
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.steps import shift
from curvecast.core.text.formats import day
from curvecast.core.text.messages import join_few, msg, msgid
from curvecast.data.files.grid import Flags
from curvecast.data.layout.measures import Measure
from curvecast.data.lazy import LazyMapping
from curvecast.data.measures.kinds import decide_kind
from curvecast.data.options import Backlog, Reading
from curvecast.data.places.hierarchy import Hierarchy, arrange
from curvecast.data.places.totals import add_up
from curvecast.data.records.count_array import CountArray, build_count_array
from curvecast.data.records.coverage import with_periods
from curvecast.data.records.dated import Defect, refusal
from curvecast.data.records.periods import GriddedCounts
from curvecast.data.records.spacing import step_despite_last
from curvecast.data.repairs.cleaning import clean
from curvecast.data.repairs.log import ACCOUNTED, PARTIAL, UNFINISHED, RepairEvent, notes_of
from curvecast.data.vocabulary import RATE, is_total

#: A count of at least this many is not followed by a true zero.
_MANY = 20
#: A missing count is mentioned if it is likely to be this many, and spoils a sum at this share of the rest.
_FEW, _LACKING = 5, 0.2
_SUM_UNKNOWN = msgid("The sum is left unknown on {dates}, as there is no count for {parts}.")
_SUM_TOO_LOW = msgid("The sum may be too low on {dates}, as there is no count for {parts}.")


@dataclass(frozen=True)
class View:
    """What to see of a measure, and how to repair it. `backlogs` and `populations` are by region."""

    until: date | None = None
    as_of: date | None = None
    since: date | None = None
    repairs: frozenset[str] = frozenset()
    backlogs: Mapping[str, Backlog] = field(default_factory=dict)
    populations: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Counts:
    """One measure's numbers, with their kind and the hierarchy of their regions."""

    name: str
    array: CountArray
    hierarchy: Hierarchy
    kind: Kind
    notes: tuple[Note, ...]
    #: Also true of a running total of a rate, which may be differenced but not added over places.
    is_rate: bool = False
    #: The array before its kind was known, from which it can be interpreted again.
    parsed: CountArray | None = None

    def series(self, view: View) -> Mapping[str, Series]:
        """Return the series of each region that has a count in `view`.

        Each is repaired when it is first used.
        """
        snapshot = _Snapshot(self, view)
        return LazyMapping(snapshot.regions, snapshot.series)

    def weights(self, region: str, populations: Mapping[str, float]) -> Floats | None:
        """Return the population behind each stream of a region's rate, or None if one is not known."""
        names, streams = self.hierarchy.names, self.hierarchy.regions[region].streams
        paths = [self.array.streams[at].path for at in streams]
        sizes = [populations.get(names.get(path, ""), np.nan) for path in paths] if len(paths) > 1 else [1]
        return np.array(sizes) if np.isfinite(sizes).all() and len(set(paths)) == len(paths) else None

    def check(
        self, regions: Sequence[str], reading: Reading, until: date | None, populations: Mapping[str, float]
    ) -> None:
        """Refuse the file's faults that lie in `regions` between `reading.since` and `until`."""
        needed = {at for name in regions for at in self.hierarchy.regions[name].streams}
        first, last = (reading.since or date.min).toordinal(), (until or date.max).toordinal()

        def matters(defect: Defect) -> bool:
            path = self.array.streams[defect.stream].path
            unplaced = path not in self.hierarchy.names and not any(map(is_total, path))
            in_range = not defect.day or first <= defect.day < last + 1
            return in_range and (defect.stream in needed or (unplaced and not reading.regions))

        if faults := list(filter(matters, (*self.array.defects, *self.hierarchy.defects))):
            raise refusal(faults)
        for name in regions if self.is_rate else ():
            if self.weights(name, populations) is None:
                raise bad_input(
                    "“{name}” is a rate, so those of {parts} cannot be added up. Choose one with "
                    "{--region}, or give {--population} a file of their populations for a weighted mean.",
                    name=self.name,
                    parts=join_few(self.hierarchy.parts(name), 4),
                )


def interpret(
    measure: Measure,
    siblings: Mapping[str, Measure],
    reading: Reading,
    kind: Kind | None,
    parsed: CountArray | None = None,
) -> Counts:
    """Put a measure on its calendar, decide its kind unless `kind` gives it, and arrange its regions.

    `parsed` is its array from `build_count_array`, if that is at hand. It does not depend on `reading.until`.
    """
    if measure.addends and kind in (None, "rate"):
        _check_addends(measure, siblings, reading, kind)
    array = parsed = parsed or build_count_array(measure, reading)
    notes, given = [], kind
    if kind is None and not array.tally:
        kind, note = decide_kind(measure, array, siblings, reading)
        notes.append(note)
    kind = kind or "new"
    if kind == "new":
        if any(part.spare.any() for part in measure.parts):
            array = build_count_array(measure, reading, new=True)
        if not given and np.mean(array.records.value % 1 != 0) > 0.5:
            text = msg(
                "“{name}” is read as counts, which are added up, but most have fractions. If they are rates, "
                "give {--kind:rate}.",
                name=measure.name,
            )
            notes.append(Note("warning", "fractions", text))
        array = with_periods(array, reading, measure.parts[0].place)
    else:
        step = step_despite_last(array.records.day.to_numpy(int), array.step, kind != "cumulative")
        array = array if step == array.step else build_count_array(measure, reading, step=step)
    rate = kind == "rate" or (given in (None, "cumulative") and bool(RATE.within(measure.caption)))
    hierarchy = arrange(array, kind, rate)
    notes += [*array.notes, *hierarchy.notes]
    return Counts(measure.name, array, hierarchy, kind, tuple(notes), rate, parsed)


def _check_addends(
    measure: Measure, siblings: Mapping[str, Measure], reading: Reading, kind: Kind | None
) -> None:
    """Refuse a sum of rates, or of counts that are clearly of different kinds."""
    parts = [interpret(each, siblings, reading, kind) for each in measure.addends]
    unsure = [one for one in parts if any((n.kind, n.code) == ("warning", "kind") for n in one.notes)]
    kinds = {one.kind for one in parts if one not in unsure and one.array.records.value.nunique() > 3}
    if len(kinds) > 1 or any(one.is_rate for one in parts):
        raise bad_input(
            "“{name}” cannot be added up: only counts of one kind can, and never rates.", name=measure.name
        )


@dataclass(frozen=True, eq=False)
class _Snapshot:
    """Makes the repaired series of one measure, as it is seen in one view."""

    counts: Counts
    view: View

    @cached_property
    def _written(self) -> Floats:
        matrix = self.counts.array.matrix(self.view.until, self.view.as_of)
        return matrix[:, : np.flatnonzero(np.isfinite(matrix).any(axis=0)).max(initial=-1) + 1]

    @cached_property
    def _matrix(self) -> Floats:
        if self.counts.kind == "new" and "gaps" in self.view.repairs:
            return _blanks_as_zeros(self._written, self.counts.hierarchy, self.counts.array.unreported)
        return self._written

    def regions(self) -> Sequence[str]:
        array, since = self.counts.array, self.view.since
        calendar = Series("", "", array.start, np.zeros(self._matrix.shape[1]), array.step)
        first = len(calendar) - len(calendar.since(since)) if since else 0
        filled = set(np.flatnonzero(np.isfinite(self._matrix[:, first:]).any(axis=1)).tolist())
        regions = self.counts.hierarchy.regions
        names = [name for name, region in regions.items() if not filled.isdisjoint(region.streams)]
        if self.counts.is_rate:
            return [name for name in names if self.counts.weights(name, self.view.populations) is not None]
        return names

    @cached_property
    def _laid(self) -> GriddedCounts | None:
        periods = self.counts.array.periods
        return periods.laid(self.view.until) if periods else None

    def series(self, name: str) -> Series:
        counts, view = self.counts, self.view
        streams = list(counts.hierarchy.regions[name].streams)
        rows = self._matrix[streams]
        weights = counts.weights(name, view.populations) if counts.is_rate and len(rows) > 1 else None
        values = add_up(rows, carry=counts.kind != "new") if weights is None else _mean(rows, weights)
        lacking = counts.kind == "new" and weights is None and not counts.array.sparse
        gaps, unknown = _gaps(rows if lacking else rows[:0], values)
        values[unknown] = np.nan
        first = int(np.isfinite(values).argmax())
        start = shift(counts.array.start, counts.array.step, first)
        written = Series(name, counts.name, start, values[first:], counts.array.step, counts.kind)
        marked = counts.kind == "new" and (counts.array.unreported.issuperset(streams) or unknown.any())
        repairs = view.repairs - {"gaps"} if marked else view.repairs
        whole, events = clean(written, repairs, view.backlogs.get(name), counts.array.sparse)
        zeroed = np.isfinite(values) & np.isnan(self._written[streams]).all(axis=0)
        events += [RepairEvent(ACCOUNTED, int(at) - first) for at in np.flatnonzero(zeroed)]
        if laid := self._laid:
            events += _partly_reported(laid.partial[streams, first:].sum(axis=0), written.values)
            joined = np.flatnonzero(laid.joined[streams, first:].any(axis=0)).tolist()
            whole = replace(whole, joined=tuple(map(whole.date_at, joined)))
        elif counts.kind == "cumulative" and "gaps" in view.repairs:
            bridged = np.isnan(written.values[: len(whole)]) & np.isfinite(whole.values)
            whole = replace(whole, joined=tuple(map(whole.date_at, np.flatnonzero(bridged).tolist())))
        series = whole.since(view.since) if view.since else whole
        cut = len(whole) - len(series)
        notes = notes_of((event for event in events if event.at >= cut), name, written.date_at)
        if counts.kind == "new" and len(rows) > 1 and not counts.array.sparse:
            notes += _incomplete_sum(rows, series)
        notes += self._gap_notes(name, streams, gaps, unknown)
        if weights is not None:
            text = msg("The rate is the population-weighted mean of the rates of the regions within it.")
            notes += (Note("reading", "weighted", text, name),)
        return replace(series, population=view.populations.get(name), notes=notes)

    def _gap_notes(self, name: str, streams: list[int], gaps: Flags, unknown: Flags) -> tuple[Note, ...]:
        """Warn of the dates on which a sum lacks parts, and is either `unknown` or too low."""
        array, notes = self.counts.array, []
        for slots, template in ((unknown, _SUM_UNKNOWN), (gaps.any(axis=0) & ~unknown, _SUM_TOO_LOW)):
            dates = [shift(array.start, array.step, at) for at in np.flatnonzero(slots).tolist()]
            if dates := [each for each in dates if each >= (self.view.since or date.min)]:
                parts = (array.streams[streams[at]] for at in np.flatnonzero(gaps[:, slots].any(axis=1)))
                names = dict.fromkeys(" ".join((*part.path[-1:], *part.stratum)) for part in parts)
                text = msg(template, parts=join_few(names, 4), dates=join_few(map(day, dates), 4))
                notes.append(Note("warning", "missing_parts", text, name, dates[-1]))
        return tuple(notes)


def _gaps(rows: Floats, summed: Floats) -> tuple[Flags, Flags]:
    """Return where a part of a sum has no count between two that matter, and the dates that lack too much.

    A part that often goes unreported, as at weekends, catches up later, so the sum of the others stands.
    """
    gaps, likely = np.isnan(rows) & np.isfinite(summed), np.zeros(rows.shape)
    if (some := gaps.any(axis=1)).any():
        table = pd.DataFrame(rows[some].T)
        likely[some] = np.nan_to_num(np.minimum(table.ffill().to_numpy(), table.bfill().to_numpy()).T)
    gaps &= likely >= _FEW
    seldom = gaps.sum(axis=1) <= max(2, 0.1 * gaps.shape[1])
    return gaps, (gaps & (likely > _LACKING * summed))[seldom].any(axis=0)


def _partly_reported(partial: Floats, values: Floats) -> list[RepairEvent]:
    kept = set(np.flatnonzero(np.isfinite(values)).tolist())
    steps = np.flatnonzero(partial).tolist()
    return [RepairEvent(PARTIAL if at in kept else UNFINISHED, at, partial[at]) for at in steps]


def _mean(rows: Floats, weights: Floats) -> Floats:
    """Return the weighted mean of the streams that report."""
    known = weights @ np.isfinite(rows)
    return np.asarray(weights @ np.nan_to_num(rows) / np.where(known > 0, known, np.nan))


def _blanks_as_zeros(matrix: Floats, hierarchy: Hierarchy, unreported: frozenset[int]) -> Floats:
    """Return `matrix` with a region's blanks as zeros, where the other regions make up the file's total.

    A total may also just leave out a region that did not report. So blanks stay in a file that writes its
    zeros, and in a region that marks counts as missing or was last seen with many cases.
    """
    whole = hierarchy.regions[hierarchy.whole]
    if whole.summed or not whole.parts:
        return matrix
    parts = [at for name in hierarchy.parts(hierarchy.whole) for at in hierarchy.regions[name].streams]
    if (matrix[parts] == 0).any():
        return matrix
    total, summed = add_up(matrix[list(whole.streams)], False), add_up(matrix[parts], False)
    silent = [at for at in parts if at not in unreported]
    rows, filled = matrix[silent], matrix.copy()
    last_seen = pd.DataFrame(rows).ffill(axis=1).to_numpy()
    accounted = np.isnan(rows) & (abs(summed - total) <= 0.02 * total)
    filled[silent] = np.where(accounted & ~(last_seen >= _MANY), 0, rows)
    return filled


def _incomplete_sum(rows: Floats, series: Series) -> tuple[Note, ...]:
    """Warn where the last date lacks parts that usually matter, since the sum then seems to drop."""
    last = int(np.flatnonzero(np.isfinite(rows).any(axis=0))[-1])
    recent = np.nansum(rows[:, max(last - 7, 0) : last], axis=1)
    if recent[np.isnan(rows[:, last])].sum() <= 0.2 * max(recent.sum(), 100):
        return ()
    text = msg(
        "Some of its parts have no count for the last date, so that sum is too low. Consider {--until}."
    )
    return (Note("warning", "incomplete", text, series.region, series.end),)
