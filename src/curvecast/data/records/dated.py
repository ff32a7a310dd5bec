"""Turn a measure's cells into dated numbers, setting aside those that are faulty or undated."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError
from curvecast.core.notes import Note
from curvecast.core.text.formats import count, day
from curvecast.core.text.messages import Text, join_few, msg, msgid, msgn, sentences
from curvecast.data.ambiguity import Ambiguity, Answer
from curvecast.data.cells.numbers import Numbers, is_missing, parse_numbers
from curvecast.data.files.grid import UNSAVED, Flags, Ints
from curvecast.data.layout.entries import Entries, Stream
from curvecast.data.layout.measures import SAVE_FORMULAS
from curvecast.data.options import Reading
from curvecast.data.records.odd_rows import are_minor, is_longer_period, is_placeholder, summaries

_SHOWN, _MOST_LISTED = 60, 40
#: Undated rows that hold more than this share of the counts stop the run.
_MOST_UNDATED = 0.1
#: A column with this many numbers is one of numbers, whatever else it holds.
_ENOUGH = 12
_DASHES = frozenset("-–—―－‐")
_MISSING_CODES = (-99, -999, -9999)
_NOT_A_NUMBER = msgid(
    "{place}, row {row}: “{value}” is not a number. Correct it or leave the cell empty; if the decimal "
    "mark is the cause, give {--decimal}."
)
_NOT_A_DATE = msgid(
    "{place}, row {row}: “{date}” is not a date like the others, so its count of {value} is undated. "
    "Correct it, or leave the row out with {--reading}; if the order of day and month is the cause, give "
    "{--date-order}."
)
_SECOND_TABLE = msgid("{place}, row {row}, starts another table, headed “{value}”. Put a blank row above it.")
_NO_VERSION = msgid("{place}, row {row}, has no date for its version. Fill it in.")


@dataclass(frozen=True)
class Defect:
    """A fault that stops a run only if it is in a stream, and on a day, that the run needs.

    `cell` names a faulty cell in brief, for a list of them. Any `answers` may settle the fault, and the
    `remedy` is for when they do not.
    """

    stream: int
    day: float
    message: Text
    cell: Text = ""
    answers: tuple[Answer, ...] = ()
    remedy: Text = ""


def refusal(defects: Sequence[Defect]) -> CurvecastError:
    """Return an error with the first fault in full and the other faulty cells, to be mended at once."""
    if defects[0].answers:
        return Ambiguity(defects[0].message, defects[0].answers, defects[0].remedy)
    cells = dict.fromkeys(defect.cell for defect in defects if defect.cell not in ("", defects[0].cell))
    more = msg("These cells are faulty too: {cells}.", cells=join_few(cells, _MOST_LISTED))
    return CurvecastError(sentences(defects[0].message, more if cells else ""))


@dataclass(frozen=True, eq=False)
class Records:
    """The dated numbers of one measure in one sheet.

    `rows` has the columns version, stream, day, value and row, and start if the file gives it.

    `unreported` are the streams that say so in words, such as NA, rather than by a blank.
    """

    rows: pd.DataFrame
    defects: list[Defect]
    notes: list[Note]
    unreported: set[int]


def read_records(part: Entries, streams: dict[Stream, int], reading: Reading, whole: bool) -> Records:
    """Parse the numbers of `part`, whose streams are numbered as in `streams`.

    `whole` says that they are counts.
    """
    numbers = parse_numbers(part.values.texts, reading.decimal, part.decimal, whole)
    values, dated = numbers.values[part.values.codes], np.isfinite(part.days)
    if whole and np.isin(values[values < 0], _MISSING_CODES).all():
        values[values < 0] = np.nan
    dashed = _dashes_for_zero(part, numbers) if whole and "gaps" in reading.repairs else np.False_
    values[dashed] = 0
    stream = np.array([streams[own] for own in part.streams])[part.stream]
    versions = np.zeros(len(values)) if part.versions is None else part.versions
    undated = np.isfinite(values) & ~dated & (values != 0)
    undated &= ~summaries(part, undated, values)
    longer = undated & _dates_that(part, lambda text: is_longer_period(text, part))
    undated &= ~longer
    # A case may have no date, but in a table of counts such a row is a fault if it holds much.
    garbled = undated & _dates_that(
        part, lambda text: any(map(str.isdigit, text)) and not is_placeholder(text)
    )
    if np.abs(values[undated]).sum() > _MOST_UNDATED * np.nansum(np.abs(values)):
        garbled = undated & _dates_that(part, lambda text: not is_missing(text))
    garbled &= not part.tally and not are_minor(garbled, values, part.days, part.rows)
    bad = numbers.bad[part.values.codes] & dated
    skipped = bad & are_minor(bad, values, part.days, part.rows)
    if bad.any() and np.isfinite(values).sum() > max(_ENOUGH, 2 * bad.sum()):
        # Words say that there is no count.
        skipped |= (
            bad & np.array([not any(map(str.isdigit, t)) for t in part.values.texts])[part.values.codes]
        )
    skipped &= UNSAVED not in part.values.texts
    keep = np.isfinite(values) & dated & np.isfinite(versions)
    columns = {"version": versions[keep].astype(np.int64), "stream": stream[keep], "day": part.days[keep]}
    rows = pd.DataFrame({**columns, "value": values[keep], "row": part.rows[keep]})
    if part.starts is not None:
        rows["start"] = part.starts[keep]
    notes = [*part.notes, *_undated_notes(part, undated & ~garbled, values)]
    notes += (*_number_notes(part, numbers, dated), *_odd_notes(part, longer, skipped, values))
    if part.spare[keep].any():
        rows["spare"] = part.spare[keep]
    if dashed.any():
        text = msg("The file has dashes and no zeros, so a dash is read as zero.")
        notes.append(Note("repair", "gaps", text))
    faults = (
        (bad & ~skipped, _NOT_A_NUMBER),
        (garbled, _NOT_A_DATE),
        (
            numbers.bad[part.values.codes] & _dates_that(part, lambda t: t == part.written.name != ""),
            _SECOND_TABLE,
        ),
        (np.isfinite(values) & dated & np.isnan(versions), _NO_VERSION),
    )
    defects = [
        Defect(int(stream[at]), float(np.nan_to_num(part.days[at])), *_describe(message, part, at))
        for faulty, message in faults
        for at in _worth_listing(faulty, stream, part.days)
    ]
    marked = np.isnan(numbers.values)
    marked[marked] = [text != "" and text not in _DASHES for text in part.values.texts[marked]]
    return Records(rows, defects, notes, set(stream[marked[part.values.codes] & dated].tolist()))


def _dashes_for_zero(part: Entries, numbers: Numbers) -> Flags:
    """Return the dashes that stand for zero.

    Statistical tables write those; their counts go down to 1, but never to 0.
    """
    dashes = np.isnan(numbers.values)
    least = np.min(numbers.values[~dashes], initial=np.inf)
    dashes[dashes] = [0 < least <= 2 and text in _DASHES for text in part.values.texts[dashes]]
    return dashes[part.values.codes]


def _number_notes(part: Entries, numbers: Numbers, dated: Flags) -> Iterator[Note]:
    if numbers.ambiguous is not None:
        text = msg(
            "“{text}” is read as {value}. If the decimal mark is the other one, give {--decimal}.",
            text=part.values.texts[numbers.ambiguous],
            value=f"{numbers.values[numbers.ambiguous]:g}",
        )
        yield Note("warning", "decimal", text)
    if numbers.annotated and (found := np.isin(part.values.codes, numbers.annotated) & dated).any():
        text = msg("Only the number before the brackets is read in: {cells}.", cells=_cells(part, found))
        yield Note("warning", "annotated", text)


def _worth_listing(faulty: Flags, stream: Ints, days: Floats) -> list[int]:
    """Return the earliest faults of each stream, and its last, which decides whether --since avoids them."""
    found = np.flatnonzero(faulty)
    if not len(found):
        return []
    by_date = found[np.argsort(days[found], kind="stable")]
    by_stream = pd.Series(by_date).groupby(stream[by_date])
    most = max(_MOST_LISTED * 25 // by_stream.ngroups, 1)
    return sorted({*by_stream.head(most).tolist(), *by_stream.tail(1).tolist()})


def _describe(message: str, part: Entries, at: int) -> tuple[Text, Text]:
    """Return the fault in full, and in brief."""
    cells = {"date": part.written.cells.at(at)[:_SHOWN], "value": part.values.at(at)[:_SHOWN]}
    brief = _cell(part.rows[at], cells["date" if message == _NOT_A_DATE else "value"])
    if UNSAVED in cells.values():
        where = msg("{place}, row {row}, has no value.", place=part.place, row=part.rows[at])
        return sentences(where, msg(SAVE_FORMULAS)), brief
    return msg(message, place=part.place, row=part.rows[at], **cells), brief


def _cell(row: int, text: str) -> Text:
    return msg("row {row} (“{text}”)", row=int(row), text=text[:_SHOWN])


def _cells(part: Entries, chosen: Flags) -> Text:
    return join_few(_cell(part.rows[at], part.values.at(at)) for at in np.flatnonzero(chosen)[:9])


def _dates_that(part: Entries, test: Callable[[str], object]) -> Flags:
    """Return the undated cells whose text in place of a date passes the `test`."""
    passed = np.zeros(len(part.written.cells.texts), dtype=bool)
    for code in np.unique(part.written.cells.codes[np.isnan(part.days)]):
        passed[code] = bool(test(part.written.cells.texts[code]))
    return np.asarray(passed[part.written.cells.codes])


def _odd_notes(part: Entries, longer: Flags, skipped: Flags, values: Floats) -> Iterator[Note]:
    if longer.any():
        text = msg(
            "Rows for longer periods than the others, such as “{date}”, are left out: rows {rows}, with "
            "{cases} in all.",
            date=part.written.cells.at(int(longer.argmax())),
            rows=join_few(np.unique(part.rows[longer])),
            cases=count(values[longer].sum()),
        )
        yield Note("warning", "longer_periods", text)
    if skipped.any():
        text = msg("These cells are not numbers, and are left out: {cells}.", cells=_cells(part, skipped))
        yield Note("warning", "not_numbers", text)


def _undated_notes(part: Entries, undated: Flags, values: Floats) -> Iterator[Note]:
    if undated.any():
        rows = np.unique(part.rows[undated])
        text = msgn(
            "In {place}, {cases} case is undated and was left out (row {rows}). Give it a date to count it.",
            "In {place}, {cases} cases are undated and were left out (row {rows}). "
            "Give them dates to count them.",
            values[undated].sum(),
            place=part.place,
            cases=count(values[undated].sum()),
            rows=join_few(rows),
        )
        yield Note("warning", "undated", text)


def stray_dates(rows: pd.DataFrame, place: Text, tally: bool) -> tuple[list[Defect], list[Note]]:
    """Return defects and warnings for dates far from all the others, whose year is likely mistyped.

    A line list may have a few, and may well open with a lone case, so an early one is only a warning.
    """
    days = np.unique(pd.unique(np.floor(rows.day)))
    if len(days) < 6 or ("start" in rows and (rows.day - rows.start > 31).any()):
        return [], []
    gaps, few = np.diff(days), min(3, len(days) // 6) if tally else 1
    least = max(150, min(days[-1 - few] - days[few], 365), 5 * gaps[few:-few].max() if tally else 0)
    early, late = (np.flatnonzero(ends[:few] > least).max(initial=-1) + 1 for ends in (gaps, gaps[::-1]))
    found = [_stray(rows, when, place) for when in (*days[:early], *days[len(days) - late :])]
    warned = found[:early] if tally else []
    return found[len(warned) :], [Note("warning", "stray_date", defect.message) for defect in warned]


def without_strays(rows: pd.DataFrame, part: Entries) -> tuple[pd.DataFrame, list[Note]]:
    """Leave out the dates that are far from all the others, if they matter little."""
    strays = [] if part.step or part.tally else [d.day for d in stray_dates(rows, part.place, False)[0]]
    odd = rows.day.isin(strays).to_numpy()
    if not strays or not are_minor(
        odd, rows.value.to_numpy(), np.where(odd, np.nan, rows.day), rows.row.to_numpy()
    ):
        return rows, []
    text = msg(
        "Dates far from all the others are left out: {cells}, with {cases} in all.",
        cells=join_few(_cell(r.row, str(date.fromordinal(int(r.day)))) for _, r in rows[odd].iterrows()),
        cases=count(rows.value[odd].sum()),
    )
    return rows[~odd], [Note("warning", "stray_date", text)]


def _stray(rows: pd.DataFrame, when: float, place: Text) -> Defect:
    stray, written = rows[np.floor(rows.day) == when].iloc[0], date.fromordinal(int(when))
    message = msg(
        "{place}, row {row}: {date} is far from every other date. Correct it, or leave it out with "
        "{--since} or {--until}.",
        place=place,
        row=int(stray.row),
        date=day(written),
    )
    return Defect(int(stray.stream), stray.day, message, _cell(stray.row, str(written)))
