"""Columns with a name and a kind of content, and the folding of wide tables into long ones."""

import dataclasses
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, suggest
from curvecast.core.text.messages import Text, msg, sentences
from curvecast.data import limits
from curvecast.data.cells.date_forms import are_the_months, date_form, month_named
from curvecast.data.cells.dates import is_serial, parse_dates
from curvecast.data.cells.numbers import parse_numbers
from curvecast.data.files.grid import Cells, Ints
from curvecast.data.layout.header import Content, HeadedTable, Header, content_of
from curvecast.data.options import Reading
from curvecast.data.vocabulary import DATE, describes_rows, is_calendar, plain, role_of

_SAMPLE, _MOST_PERIODS = 200, 205
_MOST_BESIDE_MONTHS = 48
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
#: How months begin in most languages, whose full lists are slow to load.
_LIKE_A_MONTH = re.compile("jan|f[eé][bv]|m[aä]r|a[pbv]r|ma[iy]|ju[nli]|se[pt]|o[ckut]t|nov", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Field:
    """One column, with its headings. The name is "" where the file gives none."""

    header: Header
    cells: Cells

    @property
    def name(self) -> str:
        return " ".join(self.header)

    @property
    def numbers(self) -> Floats:
        """Return the number in each cell, or NaN."""
        return parse_numbers(self.cells.texts).values[self.cells.codes]

    def take(self, rows: Ints) -> Self:
        return replace(self, cells=self.cells.take(rows))

    @cached_property
    def sample(self) -> list[str]:
        """Return some filled cells, from all over the column."""
        filled = self.cells.codes[~self.cells.blank]
        return list(self.cells.texts[filled[:: len(filled) // _SAMPLE + 1]])

    @cached_property
    def content(self) -> Content:
        """Return what the column mostly holds.

        A heading that names dates or counts lowers the share needed.
        """
        found: Counter[Content] = Counter()
        for text, times in Counter(self.sample).items():
            found[content_of(text)] += times
        numbers, dates, words = found[Content.NUMBER], found[Content.DATE], found[Content.WORDS]
        if dates and dates >= numbers and dates >= words * (0.1 if DATE.within(self.name) else 1):
            return Content.DATE
        enough = (words + dates) * (0.1 if role_of(self.name) else 1)
        if numbers and numbers >= enough and not self.holds_identifiers:
            return Content.NUMBER
        return Content.WORDS if words else Content.BLANK

    @cached_property
    def whole_numbers(self) -> Ints:
        """Return the numbers down the column, without runs of repeats, if nearly all are whole."""
        texts = self.cells.texts
        if len(texts) > _MOST_PERIODS:
            return np.array([], dtype=int)
        found = [re.fullmatch(r"(\d{1,4})(?:\.0?|(?<=\d{4}) ?\D{1,4})?", text) for text in texts]
        numbers = np.array([int(each[1]) if each else -1 for each in found])[self.cells.codes]
        numbers = (
            numbers[numbers >= 0] if (numbers >= 0).sum() > 0.8 * (~self.cells.blank).sum() else numbers[:0]
        )
        return np.asarray(numbers[np.diff(numbers, prepend=-1) != 0])

    @property
    def holds_years(self) -> bool:
        """Return whether the numbers are years, by their values alone: nearly all follow one another."""
        years = np.unique(self.whole_numbers)
        in_range = len(years) and (
            1900 <= years[0] <= years[-1] <= 2100 or 2500 < years[0] < years[-1] < 2600
        )
        return bool(in_range and (np.diff(years) == 1).sum() >= 0.7 * (len(years) - 1))

    @cached_property
    def period_numbers(self) -> int:
        """Return the highest number, if the numbers count periods of a year; or else 0.

        They do if they go up or down by one from row to row, or if each is on as many rows as the next.
        """
        numbers = self.whole_numbers
        if len(np.unique(numbers)) < 4 or numbers.max() > 53:
            return 0
        moves, times = np.diff(numbers), np.bincount(numbers)[1:]
        even = times.min() > 3 and len(times) in (12, 52, 53) and times[:52].min() > 0.6 * times.max()
        return int(numbers.max()) if even or max(np.mean(moves == 1), np.mean(moves == -1)) >= 0.7 else 0

    @property
    def is_label(self) -> bool:
        """Return whether it says which row this is, in words or by a code, rather than how many."""
        return self.content != Content.NUMBER or describes_rows(self.name)

    @property
    def holds_identifiers(self) -> bool:
        """Return whether the cells are of one length and mix letters with digits, as 5fe599 does."""
        texts = set(self.sample)
        if len(set(map(len, texts))) > 1:
            return False
        mixed = sum(bool(re.fullmatch(r"(?=.*\d)(?=.*[A-Za-z])[\w-]{4,}", text, re.ASCII)) for text in texts)
        return mixed > max(len(texts) / 2, 3)

    @property
    def is_merged(self) -> bool:
        """Return whether each text is written once, at the head of a block of blanks."""
        blank = self.cells.blank
        return bool(blank.mean() >= 0.5 and not blank[0] and (~blank).sum() == len(self.cells.texts) - 1)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Fields of one length. `rows` says which row of the file each position came from."""

    place: Text
    title: str
    fields: tuple[Field, ...]
    rows: Ints
    serial_shift: int = 0
    #: The timelines that have been parsed, by the columns that they were made from.
    timelines: dict[object, Any] = dataclasses.field(default_factory=dict, init=False)

    def find(self, name: str) -> Field | None:
        exact = [field for field in self.fields if field.name == name]
        alike = [field for field in self.fields if plain(field.name) == plain(name) != ""]
        return next(iter(exact or alike), None)

    def require(self, name: str) -> Field:
        if field := self.find(name):
            return field
        problem = msg("{place} has no column “{name}”.", place=self.place, name=name)
        raise CurvecastError(sentences(problem, suggest(name, (f.name for f in self.fields if f.name))))

    def days(self, field: Field, reading: Reading) -> Floats:
        """Return each row's day number in a column of dates.

        Other columns may settle whether days come first.
        """
        texts = list(field.cells.texts)
        dates = parse_dates(texts, field.name, reading)
        if any((note.kind, note.code) == ("warning", "date_order") for note in dates.notes):
            others = (other for other in self.fields if other is not field and other.content == Content.DATE)
            alike = [text for other in others for text in other.cells.texts if _is_unordered(text)]
            dates = parse_dates(texts + alike, field.name, reading)
        return (dates.days[: len(texts)] + self.shifts(field))[field.cells.codes]

    def shifts(self, field: Field) -> Floats:
        """Return the days to add to each distinct date that is a serial number counted from 1904."""
        texts = field.cells.texts
        return np.array([self.serial_shift and self.serial_shift * is_serial(text) for text in texts], float)

    def take(self, rows: Ints) -> Self:
        return replace(self, fields=tuple(field.take(rows) for field in self.fields), rows=self.rows[rows])

    def repeated(self, keep: Sequence[Field], times: int) -> Self:
        """Return the fields `keep`, with all their rows `times` over."""
        limits.CELLS.check(len(self.rows) * times, self.place)
        fields = (replace(f, cells=Cells(f.cells.texts, np.tile(f.cells.codes, times))) for f in keep)
        return replace(self, fields=tuple(fields), rows=np.tile(self.rows, times))


def label_fields(labels: Mapping[str, Sequence[str]], height: int) -> list[Field]:
    """Return fields that give each of several stacked columns, `height` long, its label."""
    cells = {name: Cells.from_texts(texts) for name, texts in labels.items() if any(texts)}
    return [Field((name,), Cells(c.texts, np.repeat(c.codes, height))) for name, c in cells.items()]


def has_dates_across(table: HeadedTable) -> bool:
    """Return whether two or more headings are dates."""
    dated = _dated_headings(table.headers)
    vague = (re.fullmatch(r"\d+(-\d\d?)?|\D+\d{4}\D*|[IVX]+", table.headers[at][0]) for at in dated)
    numbered = len(dated) > 1 and next(iter(dated.values()))[0] == "1"
    if len(dated) < 2 or not (numbered or all(vague)):
        return len(dated) > 1
    # Beside a column of dates, headings such as 36061 and 5-9 are codes and age groups.
    others = _sheet_of(table, [at for at in range(len(table.headers)) if at not in dated]).fields
    if numbered and table.headers[min(dated)][0] == "1":  # Days need their months down the side.
        forms = (date_form(field.sample[0]) for field in others if field.sample)
        return any(form and form.shape in ("month", "numbered") for form in forms)
    if numbered:  # Beside any calendar, Zone 1 and Zone 2 are places.
        return not any(f.content == Content.DATE or f.holds_years or is_calendar(f.name) for f in others)
    return not any(map(_has_full_dates, others)) and not any(
        t.startswith(("0-", "00-")) for t, _ in dated.values()
    )


def long_sheet(table: HeadedTable, dates_across: bool = False) -> Sheet:
    """Return the table's columns. With `dates_across`, those headed by dates are stacked into one."""
    table = _blocks_stacked(table)
    dated = _dated_headings(table.headers) if dates_across else {}
    sheet = _sheet_of(table, [at for at in range(len(table.headers)) if at not in dated])
    if not dated:
        return sheet
    dates, measures = zip(*dated.values(), strict=True)
    # Other numbers beside the dates, such as a row's total, are not series of their own.
    labels = [f for f in sheet.fields if f.is_label or f.period_numbers or f.holds_years]
    stacked = sheet.repeated(labels, len(dated))
    taken = {field.name for field in labels}
    stem = table.headers[min(dated)][0].rstrip("01 _.") or "day"
    period = stem if dates[0] == "1" else _period_name(dates[0])
    names = (name + " (2)" * (name in taken) for name in (period, "measure"))
    added = label_fields(dict(zip(names, (dates, measures), strict=True)), len(table.rows))
    values = Field((), Cells.of(table.texts, table.codes[:, list(dated)].T))
    return replace(stacked, fields=(*added, *stacked.fields, values))


def _blocks_stacked(table: HeadedTable) -> HeadedTable:
    """Stack a long table that is printed in blocks side by side, each with the same headings."""
    headers = table.headers
    width = next((at for at in range(2, len(headers)) if headers[at] == headers[0] != ()), 0)
    if not width or headers != headers[:width] * (len(headers) // width):
        return table
    codes = np.concatenate(np.hsplit(table.codes, len(headers) // width))
    rows, filled = np.tile(table.rows, len(headers) // width), codes.any(axis=1)
    return replace(table, headers=headers[:width], codes=codes[filled], rows=rows[filled])


def _dated_headings(headers: Sequence[Header]) -> dict[int, tuple[str, str]]:
    """Return the date in each heading that has one, and what else the heading says, by position."""
    found = {at: dated for at, header in enumerate(headers) if (dated := _dated(header))}
    run = _months_across(headers) or _years_across(headers) or _numbers_across(headers)
    return run if len(run) > len(found) else found


def _months_across(headers: Sequence[Header]) -> dict[int, tuple[str, str]]:
    """Return a run of headings such as Jan, Fev, Mar and Abr. Unknown ones among them go by their order."""
    cuts = [re.split("[_ ]", " ".join(header), maxsplit=1) for header in headers[:_MOST_BESIDE_MONTHS]]
    runs = [(name, list(run)) for name, run in groupby(range(len(cuts)), lambda at: cuts[at][0])]
    names = [name for name, _ in runs]
    alike = sum(bool(_LIKE_A_MONTH.match(name)) for name in names) > 1
    known = {at: number for at, name in enumerate(names) if alike and (number := month_named(name))}
    for at in range(len(names) - 11) if len(names) < 18 and len(known) < 4 else ():
        twelve = names[at : at + 12]
        if twelve == _ROMAN or (not any(map(str.isascii, twelve)) and are_the_months(twelve)):
            known = dict(enumerate(range(1, 13), at))
            break
    if len(known) < 4 or len(shifts := {(number - at) % 12 for at, number in known.items()}) > 1:
        return {}
    months = {at: (at + min(shifts) - 1) % 12 + 1 for at in range(min(known), max(known) + 1)}
    return {at: (f"{n}月", "".join(cuts[at][1:])) for run, n in months.items() for at in runs[run][1]}


def _numbers_across(headers: Sequence[Header]) -> dict[int, tuple[str, str]]:
    """Return a run of headings that count 1, 2, 3 and on, at least as far as the months do.

    Days, and numbers after an unknown word, stay plain numbers.
    """
    cuts = (re.fullmatch(r"(\D*)(\d\d?)", " ".join(header)) for header in headers)
    found = {at: cut for at, cut in enumerate(cuts) if cut}
    stem = "" if any(not cut[1] for cut in found.values()) else next((c[1] for c in found.values()), "")
    run = {at: int(cut[2]) for at, cut in found.items() if cut[1] == stem}
    if not 11 < len(run) < 54 or list(run.values()) != list(range(1, len(run) + 1)):
        return {}
    form = "{}" if stem or 27 < len(run) < 32 else "{}月" if len(run) == 12 else "W{:02}"
    return {at: (form.format(n), "") for at, n in run.items()}


def _years_across(headers: Sequence[Header]) -> dict[int, tuple[str, str]]:
    """Return a run of headings that differ only in their year, such as Cases2001 and Cases2002."""
    cuts = (re.fullmatch(r"(\D*)((?:19|20)\d\d)(\D*)", " ".join(header)) for header in headers)
    found = {at: (cut[2], plain(cut[1] + cut[3])) for at, cut in enumerate(cuts) if cut}
    years = Counter(rest for _, rest in set(found.values()))
    found = {at: (year, rest * (rest != "x")) for at, (year, rest) in found.items() if years[rest] > 1}
    return found if len(found) > len(headers) / 2 else {}


def _sheet_of(table: HeadedTable, positions: Sequence[int]) -> Sheet:
    """Return the columns at `positions`.

    Those without a heading are numbered, as are repeats of a heading.
    """
    fields, seen = [], Counter[Header]()
    for at in positions:
        header = table.headers[at] or (f"column {at + 1}",)
        seen[header] += 1
        again = [f"({seen[header]})"] if seen[header] > 1 else []
        cells = Cells.of(table.texts, table.codes[:, at])
        fields.append(Field((*header, *again), cells))
    return Sheet(table.place, table.title, tuple(fields), table.rows)


def _dated(header: Header) -> tuple[str, str] | None:
    """Return the date in a heading, and what else the heading says."""
    if len(header) > 1 and (year := re.fullmatch(r"((?:19|20)\d\d)年?", header[0])):
        joined = (f"{year[1]}{gap}{header[1]}" for gap in ("-", "年"))
        if whole := next((text for text in joined if (f := date_form(text)) and f.shape != "named"), None):
            return whole, " ".join(header[2:])
    for at, part in enumerate(header):
        season = re.fullmatch(r"(\d{4})[-/–](\d{4})", part)
        if date_form(part) or is_serial(part) or (season and int(season[2]) == int(season[1]) + 1):
            return part, " ".join(header[:at] + header[at + 1 :])
        if (found := re.fullmatch(r"(\D+?)[_ ]?(\d+\D\d+\D\d+|\d{8})", part)) and date_form(found[2]):
            return found[2], "" if found[1] == "X" else found[1]
    return None


def _is_unordered(text: str) -> bool:
    return (form := date_form(text)) is not None and form.shape == "unordered"


def _has_full_dates(field: Field) -> bool:
    forms = map(date_form, field.sample[:5]) if field.content == Content.DATE else ()
    return any(form and form.shape in ("day", "unordered") and form.first for form in forms)


def _period_name(text: str) -> str:
    form = date_form(text)
    return form.shape if form and form.shape in ("year", "month", "week") else "date"
