"""Menus above a table's columns that show the reading in use, and change it.

A change is written to a reading.toml, which every step is then given, and which is saved for next week.
"""

import re
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, cast, get_args

import streamlit as st

from curvecast.api.arguments.reading import to_reading
from curvecast.api.reading_file import FILE_NAME, ONCE_ONLY, read_reading, reading_toml
from curvecast.app.preview import Preview, preview_of, tables_in
from curvecast.app.uploads import written
from curvecast.app.widgets import if_possible
from curvecast.app.work import Work
from curvecast.core.errors import bad_input
from curvecast.core.text.formats import count
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import msgid
from curvecast.data.contents import read_contents
from curvecast.data.files.load import load
from curvecast.data.options import ColumnReading, ColumnRole, DatePart, Reading, TableReading

_MOST_MENUS, _MENU_WIDTH = 40, 190
#: A menu's entry for a measure that has a column for each place.
_OF_A_PLACE = "measure of a place"
_ROLES = {
    "measure": msgid("Counts"),
    _OF_A_PLACE: msgid("One place's counts"),
    "date": msgid("Date"),
    "place": msgid("Place"),
    "disease": msgid("Disease"),
    "group": msgid("Group, such as age"),
    "ignore": msgid("Not used"),
    "year": msgid("Year"),
    "quarter": msgid("Quarter"),
    "month": msgid("Month"),
    "fortnight": msgid("Fortnight"),
    "week": msgid("Week number"),
    "dekad": msgid("Ten-day period"),
    "day": msgid("Day of the month"),
    "start": msgid("Start of the period"),
    "onset": msgid("Date of onset"),
    "report": msgid("Date of report"),
    "version": msgid("Date of the version"),
    "updated": msgid("Time of the update"),
    "code": msgid("Code of the place"),
    "label": msgid("Name of the measure"),
    "population": msgid("Population"),
    "provisional": msgid("Provisional mark"),
    "status": msgid("Status of the case"),
}
_ROW_MEANINGS = {
    "counts": msgid("A date's count"),
    "additions": msgid("Part of a date's count"),
    "cases": msgid("One case"),
}


def edit_reading(work: Work) -> Preview | None:
    """Draw the menus for one of the file's tables, and return its preview, or None if there is no table."""
    encoding = work.controls.given("encoding")
    sizes = if_possible(tables_in, work.source, encoding)
    if not sizes:
        return None
    reading = _reading_in_use(work)
    used = {_title(table): table for table in reading.tables}
    tables = used | {_title(each): each for each in sorted(sizes, key=lambda each: -sizes[each])} | used
    shown = next(iter(tables))
    if len(sizes) > 1:
        titles = {name: name if name in used else tr("{table} (not used)", table=name) for name in tables}
        held = work.controls.part("table")
        shown = held.held["shown"] if held.held.get("shown") in tables else shown
        held.menu("shown", tr("Table to show"), titles, shown, width=320)
    table = tables[shown]
    # Of the columns, a preview depends only on whether any are stated, so a new role need not make another.
    frame = replace(table, columns=table.columns[:1])
    preview = if_possible(preview_of, work.source, {"table": frame, **encoding})
    if preview:
        editor = _TableEditor(work, reading, replace(preview.table, columns=table.columns), preview)
        editor.draw_columns()
        with st.expander(tr("The sheet as it was saved, and the rows to use"), expanded=not preview.columns):
            editor.draw_rows(several=len(sizes) > 1)
    if table.columns and {*get_args(DatePart), "onset"}.isdisjoint(each.role for each in table.columns):
        raise bad_input("No column gives the dates yet. Choose their role in the menu above their column.")
    return preview


def _title(table: TableReading) -> str:
    return tr("{sheet} table {n}", sheet=table.sheet, n=table.block).strip() if table.block else table.sheet


def _reading_in_use(work: Work) -> Reading:
    """Return the reading as it was given or last changed, with whatever could be proposed for the rest."""
    path, held = work.controls.held.get("reading"), _changed_readings()
    given = held.get(str(path)) or (path and if_possible(_saved, str(path), {})) or Reading()
    read = work.survey()
    found = read._source.reading_used if read else if_possible(_proposed, work.source, work.reading)
    return replace(given, tables=found.tables, aliases=found.aliases) if found else given


def _changed_readings() -> dict[str, Reading]:
    """Return the readings made here, by their paths. One that is half changed could not be read back."""
    return cast(dict[str, Reading], st.session_state.setdefault("changed readings", {}))


def _saved(path: str) -> Reading:
    return read_reading(Path(path))


def _proposed(source: str, **options: Any) -> Reading:
    """Return the reading of a file's tables, which may be known while its target is still in question."""
    reading = to_reading(options)
    return read_contents(load(source, reading.encoding), reading).reading


@dataclass(frozen=True)
class _TableEditor:
    """The controls for one `table`, which need not be among those of the `reading` yet."""

    work: Work
    reading: Reading
    table: TableReading
    preview: Preview

    def draw_columns(self) -> None:
        """Draw a menu of roles above the first values of each column."""
        controls, titles = self.work.controls.part(f"roles {_title(self.table)}"), _translated(_ROLES)
        columns = list(self._columns().values())
        st.caption(tr("Each menu says how its column is read. Change any that is wrong."))
        with st.container(horizontal=True, wrap=False, gap=None, key="columns"):
            for number, column in enumerate(columns[:_MOST_MENUS], start=1):
                heading, role = (
                    escape(column.heading or tr("Figures")),
                    _OF_A_PLACE if column.place else column.role,
                )
                values = "".join(f"<li>{escape(text)}</li>" for text in self.preview.columns[column.heading])
                title, keep = tr("Role of column {n}", n=number), partial(self._give_role, column.heading)
                with st.container(width=_MENU_WIDTH, gap="xsmall"):
                    controls.menu(column.heading, title, titles, role, keep, label_visibility="collapsed")
                    look = "column" if role == "ignore" else "column used"
                    st.html(f'<ul class="{look}"><li title="{heading}"><b>{heading}</b></li>{values}</ul>')
        if more := len(columns[_MOST_MENUS:]):
            st.caption(tr("To change the other {n} columns, download the reading and edit it.", n=more))

    def draw_rows(self, *, several: bool) -> None:
        """Draw the top of the sheet, and the controls that say which rows make the table."""
        table, controls = self.table, self.work.controls.part(f"rows {_title(self.table)}")
        st.html(self.preview.html())
        rows, columns = map(count, self.preview.shape)
        st.caption(tr("The top of {rows} rows by {columns} columns", rows=rows, columns=columns))
        boxes = {
            "header_rows": (tr("Header rows"), table.header_rows or ()),
            "last_row": (tr("Last row"), filter(None, [table.last_row])),
            "leave_out": (tr("Rows to leave out"), table.leave_out),
        }
        *places, last = st.columns(4)
        for place, (name, (title, values)) in zip(places, boxes.items(), strict=True):
            with place:
                controls.box(name, title, ", ".join(map(str, values)), partial(self._give_rows, name))
        with last:
            meanings = _translated(_ROW_MEANINGS)
            controls.menu(
                "rows", tr("Each row is"), meanings, table.rows, lambda rows: self._change(rows=rows)
            )
        controls.toggle("across", tr("The dates run across the top"), table.dates_across, self._turn_dates)
        if several:
            is_used = _title(table) in map(_title, self.reading.tables)
            controls.toggle("used", tr("Use this table"), is_used, lambda used: self._change(used=used))

    def _columns(self) -> dict[str, ColumnReading]:
        stated = {column.heading: column for column in self.table.columns}
        return {name: stated.get(name, ColumnReading(name, "ignore")) for name in self.preview.columns}

    def _give_role(self, heading: str, role: str) -> None:
        """Give a column a role. One that only a single column can have is taken from any other."""
        columns = self._columns()
        for other in [each for each in columns.values() if each.role == role and role in ONCE_ONLY]:
            columns[other.heading] = ColumnReading(other.heading, "ignore")
        if role == _OF_A_PLACE:
            name = next((each.name for each in columns.values() if each.place), "")
            columns[heading] = ColumnReading(heading, "measure", heading, name)
        else:
            columns[heading] = ColumnReading(heading, cast(ColumnRole, role))
        self._change(columns=tuple(columns.values()))

    def _give_rows(self, name: str, typed: str) -> None:
        """Take a list of rows. A row to leave out may also be named by the text of one of its cells."""
        parts = [part.strip() for part in re.split("[,，、]", typed) if part.strip()]
        entries = [int(part) if part.isdecimal() else part for part in parts]
        numbers = tuple(each for each in entries if isinstance(each, int) and each)
        if name == "leave_out":
            self._change(leave_out=tuple(filter(None, entries)))
        elif name == "last_row":
            self._change(last_row=max(numbers, default=None))
        else:  # Other headings make other columns, whose roles are proposed anew.
            self._change(header_rows=numbers or None, first_row=None, dates_across=False, columns=())

    def _turn_dates(self, across: bool) -> None:
        # Without any stated column, dates across the top would be proposed again.
        self._change(dates_across=across, columns=() if across else (ColumnReading("", "ignore"),))

    def _change(self, *, used: bool = True, **changes: Any) -> None:
        """Put the changed reading in force. The measures may now be others, so any target is forgotten."""
        tables = {_title(each): each for each in (*self.reading.tables, replace(self.table, **changes))}
        kept = tuple(each for name, each in tables.items() if used or name != _title(self.table))
        reading, controls = replace(self.reading, tables=kept, target=None), self.work.controls
        path = str(written(FILE_NAME, reading_toml(reading).encode()))
        _changed_readings()[path] = reading
        controls.held.update(reading=path, target=None, sheet=None, date_column=None, region_column=None)


def _translated(titles: dict[str, str]) -> dict[str, str]:
    return {value: tr(title) for value, title in titles.items()}
