"""A reading: all that can be said about how to read a file. Whatever it leaves open is proposed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from os import PathLike
from typing import Literal, TypeAlias

import pandas as pd

from curvecast.core.choices import DateOrder, Duplicates, Kind, Weeks

#: A path, "-" for standard input, "example:NAME", or a table in memory.
Input: TypeAlias = str | PathLike[str] | pd.DataFrame
Population: TypeAlias = float | Input | Mapping[str, float]

#: The repairs that can be turned off. Each is also the code of its notes.
REPAIRS = ("falls", "backlogs", "discontinued", "gaps", "weekdays")


@dataclass(frozen=True)
class Backlog:
    """A backlog that the user names. `size` of the count of `day` is spread evenly back to `first`."""

    day: date
    size: float | None = None
    first: date | None = None


#: The roles of the columns that make up a date, and then of those that give further dates. The manual's page
#: on reading says what each means.
DatePart = Literal["date", "year", "quarter", "month", "fortnight", "week", "dekad", "day"]
OtherDate = Literal["start", "onset", "report", "version", "updated"]
_Other = Literal[
    "place", "code", "group", "disease", "label", "measure", "population", "provisional", "status"
]
ColumnRole = Literal[DatePart, OtherDate, _Other, "ignore"]
#: A row gives its date's count, or adds to that of the others with its date, or is one case.
RowMeaning = Literal["counts", "additions", "cases"]


@dataclass(frozen=True)
class ColumnReading:
    """The role of one column. A measure that has a column for each place gives the `place` and its `name`."""

    heading: str
    role: ColumnRole
    place: str = ""
    name: str = ""


@dataclass(frozen=True, kw_only=True)
class TableReading:
    """Where one table lies, and what its columns mean. Without `header_rows` or `columns`, they are proposed.

    block: which of the tables stacked in the sheet it is, from 1, or 0 for the whole sheet. Rows are
        numbered from 1 at the top of the block.
    leave_out: rows, by their number or by the text of one of their cells.
    headings: pairs of a heading and the one to use in its place.
    sections: a row with one cell is the title of the rows below it, and goes into a column "section".
    dates_across: the columns headed by dates are stacked, with their headings in a column of their own.
    delays: a triangle of reporting delays is turned into dates of report.
    name, disease, place: what the whole table counts, of what, and where, if no column says so.
    """

    sheet: str = ""
    block: int = 0
    header_rows: tuple[int, ...] | None = None
    first_row: int | None = None
    last_row: int | None = None
    leave_out: tuple[int | str, ...] = ()
    headings: tuple[tuple[str, str], ...] = ()
    sections: bool = False
    dates_across: bool = False
    delays: bool = False
    rows: RowMeaning = "counts"
    name: str = ""
    disease: str = ""
    place: str = ""
    columns: tuple[ColumnReading, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a file, and which part of it to use."""

    tables: tuple[TableReading, ...] = ()
    #: Pairs of a place's name and the one to use for it.
    aliases: tuple[tuple[str, str], ...] = ()

    target: str | None = None
    regions: tuple[str, ...] = ()
    #: Pairs of a column and a value.
    where: tuple[tuple[str, str], ...] = ()
    since: date | None = None
    until: date | None = None
    population: Population | None = None
    kind: Kind | None = None
    sheet: str | None = None
    date_column: str | None = None
    region_column: str | None = None
    date_order: DateOrder | None = None
    year: int | None = None
    weeks: Weeks | None = None
    decimal: str | None = None
    encoding: str | None = None
    duplicates: Duplicates | None = None
    repairs: frozenset[str] = frozenset(REPAIRS)
    backlog: Backlog | None = None
    incomplete: int | None = None
    holidays: str | None = None
    #: Count a line list by its dates of onset or the like, rather than by those of report.
    by_event: bool = False

    @property
    def addends(self) -> list[str]:
        """Return the names in a target such as "A+B", where "60+" is one name, or none if it is not a sum."""
        names = [name.strip() for name in re.split(r"\+(?!\s*(?:\+|$))", self.target or "")]
        return names if len(names) > 1 and all(names) else []
