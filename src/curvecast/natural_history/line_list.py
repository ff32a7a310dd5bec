"""Read a line list's columns of dates as windows of time, row by row."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.notes import Note
from curvecast.core.text.formats import day
from curvecast.core.text.messages import Text, join_few, msg, sentences
from curvecast.data import vocabulary as words
from curvecast.data.cells.dates import is_serial, parse_dates
from curvecast.data.cells.numbers import is_missing
from curvecast.data.files.grid import Flags, Grid
from curvecast.data.files.load import load
from curvecast.data.layout.fields import Field, Sheet, long_sheet
from curvecast.data.layout.header import Content, cut_table
from curvecast.data.layout.selection import selected
from curvecast.data.options import Input, Reading, TableReading
from curvecast.data.proposals.frames import with_frame

_YES, _NO = words.Words(r"^1(?:_0)?$ y yes true", "是 有"), words.Words(r"^0(?:_0)?$ n no false", "否")
#: The last dates are taken for mistakes if they are at most this share, and so many days after all the rest.
_STRAY_SHARE, _STRAY_DAYS = 0.01, 180


@dataclass(frozen=True, eq=False)
class LineList:
    """A table with a row for each case. Its dates are day numbers, with the time of day as a fraction."""

    name: str
    sheet: Sheet
    reading: Reading
    notes: tuple[Note, ...]

    @cached_property
    def date_fields(self) -> list[Field]:
        return [field for field in self.sheet.fields if _holds_dates(field)]

    @cached_property
    def count_fields(self) -> list[Field]:
        """Return the columns that seem to count people, which a line list does not have."""
        others = [*self.date_fields, *case_numbers(self.sheet)]
        numbers = [f for f in self.sheet.fields if f.content == Content.NUMBER and f not in others]
        named = [f for f in numbers if words.names_counts(f.name) and set(f.cells.texts) != {"1"}]
        return [f for f in named if yes_rows(f) is None or words.role_of(f.name) == "cases"]

    @cached_property
    def chosen(self) -> Flags:
        """Return which rows the user's conditions keep."""
        return np.isin(self.sheet.rows, selected(self.sheet, self.reading.where).rows)

    def rows_note(self, code: str, problem: Text, rows: Flags) -> Iterator[Note]:
        """Yield a warning that states the `problem` and names its `rows`, if there are any."""
        if rows.any():
            named = msg(
                "Rows ({n}): {rows}.", n=int(rows.sum()), rows=join_few(self.sheet.rows[rows].tolist(), 5)
            )
            yield Note("warning", code, sentences(problem, named))

    def days(self, fields: Sequence[Field]) -> tuple[list[Floats], list[Note]]:
        """Return each row's date in each of `fields`, or NaN, with notes on how they were read.

        The columns are parsed together, so that they agree on whether the day or the month comes first.
        """
        for field in fields:
            if not (_holds_dates(field) or field.content == Content.BLANK):
                problem = msg("The column “{name}” does not hold dates.", name=field.name)
                raise CurvecastError(sentences(problem, suggest("", (f.name for f in self.date_fields))))
        texts = list(dict.fromkeys(text for field in fields for text in field.cells.texts))
        parsed = parse_dates(texts, "", self.reading, self.sheet.title)
        if parsed.step:
            raise bad_input(
                "The dates in “{name}” must be days, and not weeks or months.", name=fields[0].name
            )
        by_text, found, notes = dict(zip(texts, parsed.days, strict=True)), [], list(parsed.notes)
        for field in fields:
            days = np.array([by_text[text] for text in field.cells.texts]) + self.sheet.shifts(field)
            found.append(days[field.cells.codes])
            if (faulty := np.isnan(found[-1]) & ~is_empty(field) & self.chosen).any():
                problem = msg(
                    "Some cells of “{name}” are not dates, such as “{text}”, and are read as blank.",
                    name=field.name,
                    text=field.cells.at(int(faulty.argmax())),
                )
                notes += self.rows_note("not-dates", problem, faulty)
        return found, notes

    def last_day(self, columns: Sequence[Floats]) -> tuple[int, Flags, list[Note]]:
        """Return the last day of these dates, the rows that stray far beyond it, and a warning of those.

        Every row counts, whether or not it is chosen, because each shows how long the list was kept.
        """
        latest = np.floor(np.fmax.reduce(columns))
        known = np.sort(latest[np.isfinite(latest)])
        if not len(known):
            raise bad_input("{place} has no dates in the columns chosen.", place=self.name)
        tail = known[-2 - int(_STRAY_SHARE * len(known)) :]
        gap = max(_STRAY_DAYS, (tail[0] - known[0]) / 4)
        last = int(next(iter(tail[:-1][np.diff(tail) > gap]), tail[-1]))
        problem = msg(
            "Dates long after {date}, when the rest of the list ends, are taken for mistakes and left out.",
            date=day(date.fromordinal(last)),
        )
        return (
            last,
            latest > last,
            list(self.rows_note("stray-dates", problem, (latest > last) & self.chosen)),
        )


def rows_where(field: Field, test: Callable[[str], object]) -> Flags:
    """Return which of the column's cells pass the `test`."""
    return np.array([bool(test(text)) for text in field.cells.texts])[field.cells.codes]


def is_empty(field: Field) -> Flags:
    """Return which cells are blank, or say that the value is not known."""
    return rows_where(field, is_missing)


def yes_rows(field: Field) -> Flags | None:
    """Return which cells say yes, or None if the column holds anything but yes, no and blanks."""
    is_answer = all(is_missing(text) or _YES.are(text) or _NO.are(text) for text in field.cells.texts)
    return rows_where(field, _YES.are) if is_answer and not is_empty(field).all() else None


def open_line_list(source: Input, reading: Reading) -> LineList:
    """Read the sheet that the user names, or else the largest. A row that repeats another counts once."""
    document = load(source, reading.encoding)
    table = next(iter(reading.tables), TableReading())
    grid = _grid(document.grids, reading.sheet or table.sheet or None, document.name)
    if table.header_rows is None:
        table = with_frame(grid, table, document.name)
    sheet = long_sheet(cut_table(grid, table, document.name))
    sheet = replace(sheet, serial_shift=grid.serial_shift)
    notes = list(document.notes)
    if len(document.grids) > 1 and reading.sheet is None:
        text = msg("The sheet “{name}” is used. {--sheet} chooses another.", name=grid.sheet)
        notes.append(Note("reading", "sheets", text))
    keep = np.ones(len(sheet.rows), dtype=bool)
    if case_numbers(sheet):
        codes = np.array([field.cells.codes for field in sheet.fields])
        keep = np.isin(np.arange(len(keep)), np.unique(codes, axis=1, return_index=True)[1])
        if not keep.all():
            text = msg("Rows that repeat another in every cell count once: {n} in all.", n=int((~keep).sum()))
            notes.append(Note("reading", "duplicates", text))
    for field in (each for each in sheet.fields if words.STATUS.within(each.name)):
        ruled_out = rows_where(field, words.RULED_OUT.are)
        if ruled_out.any() and not ruled_out.all():
            text = msg(
                "Rows marked “{status}” in “{name}” are not counted as cases: {n} in all.",
                status=field.cells.at(int(ruled_out.argmax())),
                name=field.name,
                n=int(ruled_out.sum()),
            )
            keep &= ~ruled_out
            notes.append(Note("warning", "ruled_out", text))
    return LineList(document.name, sheet.take(np.flatnonzero(keep)), reading, tuple(notes))


def case_numbers(sheet: Sheet) -> list[Field]:
    """Return the columns that identify each case."""
    named = (f for f in sheet.fields if words.IDENTIFIER.within(f.name) or words.ONE_CASE.are(f.name))
    return [field for field in named if len(field.cells.texts) > 0.8 * len(sheet.rows)]


def _grid(grids: Sequence[Grid], name: str | None, place: str) -> Grid:
    if not grids:
        raise bad_input("{place} is empty.", place=place)
    if name is None:
        return max(grids, key=lambda grid: np.count_nonzero(grid.codes))
    for number, grid in enumerate(grids, 1):
        if words.plain(name) in (words.plain(grid.sheet), str(number)):
            return grid
    problem = msg("{place} has no sheet “{name}”.", place=place, name=name)
    raise CurvecastError(sentences(problem, suggest(name, (grid.sheet for grid in grids if grid.sheet))))


def _holds_dates(field: Field) -> bool:
    if field.content == Content.NUMBER:
        numbers = [text for text in field.sample if not is_missing(text)]
        return not words.IDENTIFIER.within(field.name) and all(map(is_serial, numbers))
    return field.content == Content.DATE
