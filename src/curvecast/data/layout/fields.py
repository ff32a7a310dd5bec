"""Columns with a name and a kind of content, and the folding of wide tables into long ones."""

import dataclasses
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, suggest
from curvecast.core.notes import Note
from curvecast.core.text.messages import Text, join_few, msg, sentences
from curvecast.data import limits
from curvecast.data.cells.date_forms import date_form, date_within
from curvecast.data.cells.dates import is_serial, parse_dates
from curvecast.data.cells.months import run_of_months
from curvecast.data.cells.numbers import parse_numbers
from curvecast.data.files.grid import Cells, Ints
from curvecast.data.layout.header import Content, HeadedTable, Header, content_of
from curvecast.data.options import Reading
from curvecast.data.places.matching import has_place_word
from curvecast.data.shapes import follow_on
from curvecast.data.vocabulary import (
    DATE,
    MONTH,
    WEEK,
    YEAR,
    describes_rows,
    is_calendar,
    is_known,
    is_total,
    plain,
    role_of,
)

_SAMPLE, _MOST_PERIODS = 200, 205
_MOST_BESIDE_MONTHS = 48
#: The date in each dated heading, and what else the heading says, by position.
_Dated = dict[int, tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Field:
    """One column, with its headings. The name is "" where the file gives none."""

    header: Header
    cells: Cells

    @property
    def name(self) -> str:
        return " ".join(self.header)

    @cached_property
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

    @property
    def holds_seasons(self) -> bool:
        """Return whether each cell spans two years, as 2023/24 and FY 2023-2024 do."""
        spans = [re.fullmatch(r"\D{0,8}\d\d(\d\d)[-/–](?:\d\d)?(\d\d)", text) for text in self.sample]
        return bool(spans) and all(span and int(span[2]) == (int(span[1]) + 1) % 100 for span in spans)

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
    #: Warnings of any numbers that were left out in making it.
    notes: tuple[Note, ...] = ()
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
    """Return whether two or more headings are dates, or may be periods of the year."""
    dated = _dated_headings(table)
    first = next(iter(dated.values()))[0] if dated else ""
    vague = (re.fullmatch(r"\d+(-\d\d?)?|\D+\d{4}\D*|[IVX]+", table.headers[at][0]) for at in dated)
    are_written = _dated((first,)) is not None
    if len(dated) < 2 or (are_written and not all(vague)):
        return len(dated) > 1
    others = _sheet_of(table, [at for at in range(len(table.headers)) if at not in dated]).fields
    if are_written:  # Beside a column of dates, headings such as 36061 and 5-9 are codes and age groups.
        from_zero = any(text.startswith(("0-", "00-")) for text, _ in dated.values())
        return not from_zero and not any(map(_has_full_dates, others))
    years = [f for f in others if f.holds_years or f.holds_seasons or YEAR.are(f.name)]
    if any(f.content == Content.DATE or is_calendar(f.name) for f in others if f not in years):
        return first == "1" and _period_name(table, dated, others) == "day"
    if first.isdecimal():
        return not years or len(dated) in (12, 51, 52, 53)
    sizes = np.array([np.nansum(field.numbers) for field in _sheet_of(table, list(dated)).fields])
    return bool(years) and len(dated) == 12 and follow_on(sizes)


def long_sheet(table: HeadedTable, dates_across: bool = False) -> Sheet:
    """Return the table's columns. With `dates_across`, those headed by dates are stacked into one."""
    table = _blocks_stacked(table)
    dated = _dated_headings(table) if dates_across else {}
    sheet = _sheet_of(table, [at for at in range(len(table.headers)) if at not in dated])
    if not dated:
        return sheet
    dates, measures = zip(*dated.values(), strict=True)
    labels = [f for f in sheet.fields if f.is_label or f.period_numbers or f.holds_years]
    stacked = sheet.repeated(labels, len(dated))
    taken = {field.name for field in labels}
    names = (name + " (2)" * (name in taken) for name in (_period_name(table, dated, labels), "measure"))
    added = label_fields(dict(zip(names, (dates, measures), strict=True)), len(table.rows))
    values = Field((), Cells.of(table.texts, table.codes[:, list(dated)].T))
    return replace(stacked, fields=(*added, *stacked.fields, values), notes=_passed_over(table, dated))


def _passed_over(table: HeadedTable, dated: _Dated) -> tuple[Note, ...]:
    """Warn of a column that lies next to a dated one and has counts like it, under a heading that is no date.

    Other numbers beside the dates, such as a row's total, are not series of their own.
    """
    names = []
    for at in sorted(set(range(len(table.headers))) - set(dated)):
        if beside := [near for near in (at - 1, at + 1) if near in dated]:
            own, other = _sheet_of(table, [at, beside[0]]).fields
            alike = (
                not own.is_label and 1 / 3 < (np.nansum(own.numbers) + 1) / (np.nansum(other.numbers) + 1) < 3
            )
            if alike and not (is_total(own.name) or own.holds_years or _is_row_total(table, at, list(dated))):
                names.append(f"“{own.name}”")
    text = msg(
        "These columns lie among the dates, but their headings are not dates, so they are not used: {names}. "
        "To use one, correct its heading in the file, or under [table.headings] in a {--reading}.",
        names=join_few(names),
    )
    return (Note("warning", "undated_columns", text),) if names else ()


def _is_row_total(table: HeadedTable, at: int, parts: list[int]) -> bool:
    own, *others = (np.nan_to_num(field.numbers) for field in _sheet_of(table, [at, *parts]).fields)
    return np.allclose(own, np.sum(others, axis=0), rtol=0.01)


def _blocks_stacked(table: HeadedTable) -> HeadedTable:
    """Stack a long table that is printed in blocks side by side, each with the same headings."""
    headers = table.headers
    width = next((at for at in range(2, len(headers)) if headers[at] == headers[0] != ()), 0)
    if not width or headers != headers[:width] * (len(headers) // width):
        return table
    codes = np.concatenate(np.hsplit(table.codes, len(headers) // width))
    rows, filled = np.tile(table.rows, len(headers) // width), codes.any(axis=1)
    return replace(table, headers=headers[:width], codes=codes[filled], rows=rows[filled])


def _dated_headings(table: HeadedTable) -> _Dated:
    """Return the headings that are dates, or else those that could name periods in unknown words."""
    found = {at: dated for at, header in enumerate(table.headers) if (dated := _dated(header))}
    named = _named_figures(table) if len(found) < 12 else []
    run = _years_across(table.headers) or _months_across(table, named) or _numbers_across(table.headers)
    unknown = {at: (" ".join(table.headers[at]), "") for at in named}
    return max(found, run, key=len) or unknown


def _named_figures(table: HeadedTable) -> list[int]:
    """Return the columns of numbers that could be months by their headings, if the rows have no dates."""
    names = [" ".join(header) for header in table.headers]
    row = table.texts[table.codes[len(table.codes) // 2]]
    if not 3 < len(names) <= _MOST_BESIDE_MONTHS or any(map(WEEK.within, names)):
        return []
    if any(form and form.shape in ("day", "unordered") for form in map(date_form, row)):
        return []
    fields = _sheet_of(table, range(len(names))).fields
    dates = (f for f in fields if not (f.holds_years or f.holds_seasons))
    if any(f.content == Content.DATE or f.period_numbers in (12, 52, 53) for f in dates):
        return []
    figures = [
        at
        for at, f in enumerate(fields)
        if f.content != Content.WORDS and not (f.holds_years or f.holds_seasons)
    ]
    firsts = {at: names[at].replace("_", " ").partition(" ")[0] for at in figures}
    found = [at for at, word in firsts.items() if word and not (is_known(word) or is_total(word))]
    return found[:-1] if len(found) > 4 and _is_row_total(table, found[-1], found[:-1]) else found


def _months_across(table: HeadedTable, positions: Sequence[int]) -> _Dated:
    """Return a run of headings such as Jan, Fev and Mar, each of which may head several measures."""
    cuts = {at: re.split(r"[_ ](?=\D)", " ".join(table.headers[at]), maxsplit=1) for at in positions}
    # Initials repeat, as J does for June and July.
    runs = [list(run) for _, run in groupby(cuts, lambda at: cuts[at][0] if cuts[at][1:] else at)]
    labels = _sheet_of(table, range(2)).fields if len(runs) > 3 else ()
    has_years = any(f.holds_years and len(f.cells.texts) > 1 for f in labels)
    months = run_of_months([cuts[run[0]][0] for run in runs], widely=len(runs) > 11 or not has_years)
    return {at: (f"{n}月", "".join(cuts[at][1:])) for run, n in months.items() for at in runs[run]}


def _numbers_across(headers: Sequence[Header]) -> _Dated:
    """Return a run of headings that count up, perhaps across New Year and after a word, as in "Tuần 1"."""
    cuts = (re.fullmatch(r"(\D*)(\d\d?)", " ".join(header)) for header in headers)
    found = {at: cut for at, cut in enumerate(cuts) if cut}
    stem = "" if any(not cut[1] for cut in found.values()) else next((c[1] for c in found.values()), "")
    run = {at: int(cut[2]) for at, cut in found.items() if cut[1] == stem and 0 < int(cut[2]) < 54}
    in_turn = all(b == a + 1 or (b == 1 and a in (12, 52, 53)) for a, b in pairwise(run.values()))
    counts_up = len(run) > 4 and in_turn and not has_place_word(stem)
    return {at: (str(n), "") for at, n in run.items()} if counts_up else {}


def _years_across(headers: Sequence[Header]) -> _Dated:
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


def _period_name(table: HeadedTable, dated: _Dated, labels: Sequence[Field]) -> str:
    """Return a heading for the stacked dates. It is "heading" if nothing shows what they count."""
    texts = [text for text, _ in dated.values()]
    if _dated((texts[0],)):
        form = date_form(texts[0])
        return form.shape if form and form.shape in ("year", "month", "week") else "date"
    if not texts[0].isdecimal():
        return "heading"
    if stem := table.headers[min(dated)][0].rstrip("0123456789 _."):
        return stem
    most, said = max(map(int, texts)), " ".join([table.title, *(field.name for field in labels)])
    forms = map(date_form, [date_within(table.title), *(text for f in labels for text in f.sample[:1])])
    if 27 < most < 32 and any(form and form.shape in ("month", "numbered") for form in forms):
        return "day"
    if most > 12 or WEEK.within(said):
        return "week"
    return "month" if MONTH.within(said) or (most == 12 and any(f.holds_years for f in labels)) else "heading"
