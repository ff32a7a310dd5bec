"""One measure's numbers on a regular calendar, for every stream and version."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.steps import DAYS, Step, shift, steps_between
from curvecast.core.text.messages import msg
from curvecast.data import limits
from curvecast.data.cells.numbers import parse_numbers
from curvecast.data.disease_names import disease_in
from curvecast.data.files.grid import Ints
from curvecast.data.layout.entries import Entries, Path, Stream
from curvecast.data.layout.measures import Measure
from curvecast.data.options import Reading
from curvecast.data.records.dated import Defect, read_records, refusal, stray_dates, without_strays
from curvecast.data.records.duplicates import added_up, as_versions, without_repeats
from curvecast.data.records.odd_rows import with_spare_weeks
from curvecast.data.records.overlaps import without_nested
from curvecast.data.records.periods import Periods
from curvecast.data.records.spacing import calendar_of
from curvecast.data.vocabulary import NOT_A_COUNT, RATE, role_of

#: If more cases than this are expected on the dates that a file lacks, it was cut short by date.
_MOST_UNSEEN_CASES = 8


@dataclass(frozen=True, eq=False)
class CountArray:
    """One measure's `records`, with the columns version, stream, slot, day and value, sorted by version.

    A slot is a position in the calendar, in steps from `start`.

    additive: versions are dates of report, before which a count was zero; none comes within `delay` days.
    dimensions: the headings of the streams' strata.
    may_mix_measures: nothing says what is counted, so strata with unknown names may be different measures.
    may_mix_diseases: nor does anything say of what, so they may be different diseases.
    unreported: the streams that mark a count as missing.
    populations: the population of each stream, where the file has a column of them.
    periods: these take the place of the records' slots, where counts do not each cover one step.
    """

    streams: tuple[Stream, ...]
    start: date
    step: Step
    length: int
    records: pd.DataFrame
    tally: bool
    aliases: dict[str, Path]
    populations: dict[int, float]
    defects: tuple[Defect, ...]
    notes: tuple[Note, ...]
    additive: bool = False
    delay: int = 0
    dimensions: tuple[str, ...] = ()
    place_headings: tuple[str, ...] = ()
    may_mix_measures: bool = False
    may_mix_diseases: bool = False
    opens_week: bool = False
    unreported: frozenset[int] = frozenset()
    periods: Periods | None = None

    @cached_property
    def sparse(self) -> bool:
        """Return whether only dates with cases seem to be listed: many counts are 1, and none is 0."""
        values = self.records.value.to_numpy()
        return bool(values.all() and np.count_nonzero(values == 1) >= max(len(values) / 10, 5))

    @cached_property
    def version_ends(self) -> dict[date, date]:
        """Return the last date that each version gives."""
        if self.additive:
            days = self.records.version.unique()
            days = range(days[0], days[-1] + 1) if self.tally else days
            slots = {v: min(self.reach(v), self.length - 1) for v in map(date.fromordinal, days)}
            return {version: shift(self.start, self.step, slot) for version, slot in slots.items()}
        ends = self.records.groupby("version").slot.max().cummax()
        return {date.fromordinal(v): shift(self.start, self.step, end) for v, end in ends.items() if v}

    def reach(self, version: date) -> int:
        """Return the last slot that additions up to `version` can be for."""
        return steps_between(self.start, date.fromordinal(version.toordinal() - self.delay), self.step)

    @cached_property
    def changes(self) -> tuple[Floats, Ints]:
        """Return the rows version, slot and amount added, sorted by stream, and where each stream starts."""
        records = self.records.sort_values("stream", kind="stable")
        added = records.groupby(["stream", "slot"]).value.diff().fillna(records.value)
        starts = np.searchsorted(records.stream, np.arange(len(self.streams) + 1))
        return np.array([records.version, records.slot, added], dtype=float), starts

    def matrix(self, until: date | None = None, as_of: date | None = None) -> Floats:
        """Return `matrix[stream, slot]` as it was known on `as_of`, with NaN where the file has no number."""
        if self.periods:
            whole = self.periods.laid(until).values
        else:
            whole = self._latest if as_of is None else self._known(as_of.toordinal())
        return whole if until is None else whole[:, : max(steps_between(self.start, until, self.step) + 1, 0)]

    @cached_property
    def is_regular(self) -> bool:
        """Return whether every step is listed, and each count covers one."""
        return self.periods is None and self.records.slot.nunique() == self.length

    @cached_property
    def _latest(self) -> Floats:
        return self._known(date.max.toordinal())

    def _known(self, version: int) -> Floats:
        records = self.records.iloc[: self.records.version.searchsorted(version, side="right")]
        matrix = np.full((len(self.streams), self.length), np.nan)
        if self.additive:
            newest = date.fromordinal(min(version, self.records.version.max()))
            matrix[:, : max(self.reach(newest) + 1, 0)] = 0
        elif self.tally:
            matrix[:, : records.slot.to_numpy().max(initial=-1) + 1] = 0
        # Where an index repeats, NumPy keeps the last value, which is the newest version's.
        matrix[records.stream.to_numpy(), records.slot.to_numpy()] = records.value.to_numpy()
        return matrix


def build_count_array(
    measure: Measure, reading: Reading, counts: bool = True, step: Step | None = None, new: bool = False
) -> CountArray:
    """Parse a measure's cells, settle repeated dates, and put the numbers on a calendar.

    `new` says that they are known to be new counts.
    """
    streams = {s: at for at, s in enumerate(dict.fromkeys(s for part in measure.parts for s in part.streams))}
    whole = counts and not NOT_A_COUNT.within(measure.name) and not RATE.within(measure.caption)
    # Each addend of a sum has streams of its own until its repeats are settled.
    addends, first = measure.addends or (measure,), measure.parts[0]
    owned = [(k, read_records(p, streams, reading, whole)) for k, m in enumerate(addends) for p in m.parts]
    pieces = [piece for _, piece in owned]
    frames = [p.rows.assign(stream=p.rows.stream + k * len(streams)) if k else p.rows for k, p in owned]
    rows, nested = without_nested(pd.concat(frames, ignore_index=True))
    defects = [defect for piece in pieces for defect in piece.defects]
    if rows.empty:
        empty = msg("In {place}, “{name}” has no numbers.", place=first.place, name=measure.name)
        raise refusal(defects or [Defect(0, 0, empty)])
    rows, spare = with_spare_weeks(rows, new)
    rows, far = without_strays(rows, first)
    limits.YEARS.check((rows.day.max() - rows.day.min()) / 365.25, first.place)
    days = rows.day.to_numpy().astype(np.int64)
    step = step or first.step or ("day" if first.tally and len(days) < 100 else None)
    calendar = calendar_of(days, step, first.opens_week)
    length = int(calendar.slots.max()) + 1
    limits.POINTS.check(length * len(streams), first.place)
    strays, early = stray_dates(rows, first.place, first.tally) if DAYS[calendar.step] <= 7 else ([], [])
    rows = rows.assign(slot=calendar.slots)
    shape = len(streams) * len(addends), length
    records, conflicts, repeats = without_repeats(rows, measure, reading, shape, list(streams))
    if measure.addends:
        records = added_up(records, len(streams), measure)
    additive, delay = False, 0
    if first.by_report:
        records, said, additive = as_versions(records.sort_values("version", kind="stable"), first, reading)
        repeats.append(said)
    if additive:
        slots = rows.slot.unique().tolist()
        dates = {slot: shift(calendar.start, calendar.step, slot).toordinal() for slot in slots}
        rows = rows.assign(day=rows.slot.map(dates))
        delay = least_delay(rows, calendar.step, first.tally)
        if may_be_empty(rows, calendar.step):
            reached = date.fromordinal(int(rows.version.max()) - delay)
            length = steps_between(calendar.start, reached, calendar.step) + 1
    notes = [note for piece in pieces for note in piece.notes]
    if calendar.moved:
        text = msg("{n} dates were moved to the weekday of the other weeks.", n=calendar.moved)
        notes.append(Note("reading", "weekday", text))
    is_open = not (reading.duplicates or reading.tables or disease_in(measure.name))
    return CountArray(
        streams=tuple(streams),
        start=calendar.start,
        step=calendar.step,
        length=length,
        records=records,
        dimensions=first.dimensions,
        may_mix_measures=is_open and not role_of(measure.name),
        may_mix_diseases=is_open,
        place_headings=first.place_headings,
        opens_week=first.opens_week,
        unreported=frozenset(at for piece in pieces for at in piece.unreported),
        tally=first.tally,
        additive=additive,
        delay=delay,
        aliases={code: path for part in measure.parts for code, path in part.aliases.items()},
        populations={streams[s]: size for part in measure.parts for s, size in _populations(part).items()},
        defects=(*defects, *(replace(d, stream=d.stream % len(streams)) for d in (*strays, *conflicts))),
        notes=tuple(dict.fromkeys([*notes, *nested, *spare, *far, *early, *repeats])),
    )


def _populations(part: Entries) -> dict[Stream, float]:
    """Return the first population that each stream has."""
    if part.populations is None:
        return {}
    cells = part.populations.cells
    sizes = parse_numbers(cells.texts, usual=part.decimal).values[cells.codes]
    firsts = pd.Series(sizes).groupby(part.stream).first()
    return {part.streams[stream]: size for stream, size in firsts.items() if size > 0}


def least_delay(rows: pd.DataFrame, step: Step, tally: bool) -> int:
    """Return the fewest days after which a date's cases can be reported."""
    return 0 if tally and step == "day" else int((rows.version - rows.day).min())


def may_be_empty(rows: pd.DataFrame, step: Step) -> bool:
    """Return whether the dates between the last one listed and the last report may have no reports yet."""
    last, days = rows.day.max(), DAYS[step]
    recent = rows[rows.day > last - 7 * days]
    ages = np.arange(rows.version.max() - last - days, -1, -days)
    delays, sizes = (rows.version - rows.day).to_numpy(), rows.value.abs().to_numpy()
    order = np.argsort(delays)
    within = np.append(0, sizes[order].cumsum())[np.searchsorted(delays[order], ages, side="right")]
    return bool(recent.value.sum() / 7 * within.sum() <= _MOST_UNSEEN_CASES * sizes.sum())
