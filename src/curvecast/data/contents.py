"""Read a file's tables by a reading, after proposing whatever that leaves open."""

import json
from dataclasses import replace
from functools import partial
from typing import get_args

from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.notes import Note
from curvecast.core.text.messages import Text, join, msg, sentences
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Unrecognised
from curvecast.data.cells.date_forms import date_within
from curvecast.data.delays.delay_columns import with_report_dates
from curvecast.data.disease_names import disease_in
from curvecast.data.files.grid import UNSAVED, Grid, Texts
from curvecast.data.files.load import LoadedFile
from curvecast.data.layout.apply import read_table, with_notes
from curvecast.data.layout.fields import Sheet, has_dates_across, long_sheet
from curvecast.data.layout.header import blocks_of, cut_table
from curvecast.data.layout.measures import SAVE_FORMULAS, Contents, ReadTable, gathered
from curvecast.data.layout.selection import selected
from curvecast.data.options import ColumnReading, ColumnRole, DatePart, Reading, TableReading
from curvecast.data.places.population import population_sheet
from curvecast.data.proposals.dates import is_undated
from curvecast.data.proposals.frames import with_frame
from curvecast.data.proposals.roles import Proposal, propose_roles
from curvecast.data.proposals.sheets import label_of, told_apart

#: A sheet with up to this many numbers may be only notes.
_FEW_NUMBERS = 12
_MOST_DRAFTED = 30


def read_contents(document: LoadedFile, reading: Reading, counts: bool = True) -> Contents:
    """Return the measures in the reading's tables, or else in all that can be read.

    `counts` is False for indicators.
    """
    tables, aliases = list[ReadTable](), dict[str, str]()
    refusals: list[tuple[Texts, str, CurvecastError]] = []
    listed = _tables(document, reading)
    for grid, table in listed:
        try:
            read, proposed = _read(grid, table, _place(document, grid), reading, counts, len(listed) > 2)
        except CurvecastError as error:
            if UNSAVED in grid.texts:
                error = CurvecastError(sentences(error.message, msg(SAVE_FORMULAS)))
            if reading.tables:
                raise error from None
            rows = blocks_of(grid)[table.block - 1] if table.block else range(len(grid.codes))
            name = f"{grid.sheet} {rows.start + 1}:{rows.stop}".strip() if table.block else grid.sheet
            codes = grid.codes[rows.start : rows.stop] * (grid is not population_sheet(document))
            refusals.append((grid.texts[codes[codes > 0]], name, error))
        else:
            tables.append(read)
            aliases |= proposed.aliases
    if not tables:
        raise max(refusals, key=lambda refusal: len(refusal[0]))[2]
    tables, repeats = (tables, []) if reading.tables else told_apart(tables)
    unused = [*(name for cells, name, _ in refusals if len(cells)), *map(label_of, repeats)]
    text = msg("These sheets were not used: {sheets}. To read one, give {--sheet}.", sheets=join(unused))
    has_counts = any(sum(map(str.isdecimal, cells)) > _FEW_NUMBERS for cells, *_ in refusals)
    notes = [Note("warning" if repeats or has_counts else "reading", "sheets", text)] if unused else []
    stated = replace(
        reading, tables=tuple(r.table for r in tables), aliases=(*aliases.items(), *reading.aliases)
    )
    return Contents(gathered(tables, document.name), (*document.notes, *notes), stated)


def sheet_of(grid: Grid, table: TableReading, place: Text, reading: Reading) -> tuple[Sheet, Proposal]:
    """Return the columns that a reading gives roles to, and `table` with their layout stated."""
    if table.header_rows is None:
        table = with_frame(grid, table, place)
        table = replace(table, headings=table.headings or _telling_labels(grid, reading))
    headed = cut_table(grid, table, place)
    if not table.columns:
        table = replace(table, dates_across=table.dates_across or has_dates_across(headed))
    sheet = long_sheet(headed, table.dates_across)
    sheet = selected(
        replace(sheet, title=f"{sheet.title} {grid.sheet}", serial_shift=grid.serial_shift), reading.where
    )
    long = with_report_dates(sheet, reading) if table.delays or not table.columns else sheet
    return long, Proposal(replace(table, delays=long is not sheet), notes=long.notes)


def _read(
    grid: Grid, table: TableReading, place: Text, reading: Reading, counts: bool, one_of_many: bool
) -> tuple[ReadTable, Proposal]:
    sheet, framed = sheet_of(grid, table, place, reading)
    if one_of_many and not table.columns and date_within(sheet.title) and is_undated(sheet):
        sheet, framed = sheet_of(grid, replace(table, sections=True), place, reading)
    try:
        proposed = (
            Proposal(_with_options(framed.table, sheet, reading))
            if table.columns
            else propose_roles(sheet, framed.table, reading, counts)
        )
    except Unrecognised as error:
        raise CurvecastError(sentences(error.message, _draft(framed.table, sheet))) from None
    reading = replace(reading, aliases=(*proposed.aliases, *reading.aliases))
    found = with_notes(
        read_table(sheet, proposed.table, reading, grid.decimal), framed.notes + proposed.notes
    )
    return ReadTable(proposed.table, sheet.title.removesuffix(grid.sheet).strip(), found), proposed


def _draft(table: TableReading, sheet: Sheet) -> Text:
    """Return the text of a reading that states what was found of a table, for the user to complete."""
    written = partial(json.dumps, ensure_ascii=False)
    keys = [key for key in ("sheet", "block", "sections") if getattr(table, key)]
    lines = [
        "version = 1",
        "[[table]]",
        *(f"{key} = {written(getattr(table, key))}" for key in (*keys, "header_rows", "dates_across")),
        "[table.columns]",
        *(
            f'{written(f.name)} = "{"ignore" if f.is_label else "measure"}"'
            for f in sheet.fields[:_MOST_DRAFTED]
        ),
    ]
    return msg(
        "Or save the lines below as reading.toml, correct them, and give {--reading:reading.toml}. A column "
        "may be a date, year, month, week, day, place, group or measure. If the dates run across the top, "
        "make dates_across true and delete the columns.{lines}",
        lines="".join(f"\n  {line}" for line in lines),
    )


def _with_options(table: TableReading, sheet: Sheet, reading: Reading) -> TableReading:
    """Return a stated table with any columns of dates and places that the options name instead."""
    options: tuple[tuple[str | None, ColumnRole, tuple[str, ...]], ...] = (
        (reading.date_column, "date", (*get_args(DatePart), "start", "onset")),
        (reading.region_column, "place", ("place",)),
    )
    columns = {column.heading: column for column in table.columns}
    for name, role, replaced in options:
        heading = sheet.require(name).name if name else None
        if heading and (heading not in columns or columns[heading].role not in replaced):
            columns = {h: replace(c, role="ignore") if c.role in replaced else c for h, c in columns.items()}
            columns[heading] = ColumnReading(heading, role)
    return replace(table, columns=tuple(columns.values()))


def _telling_labels(grid: Grid, reading: Reading) -> tuple[tuple[str, str], ...]:
    """Return the variables' labels that say more than their names. A name that an option uses is kept."""
    options = (
        reading.target,
        reading.date_column,
        reading.region_column,
        *reading.addends,
        *dict(reading.where),
    )
    kept = {words.plain(name) for name in (*options, reading.population) if isinstance(name, str)}

    def tells(text: str) -> bool:
        return bool(words.is_known(text) or words.describes_rows(text) or disease_in(text))

    return tuple(
        (name, label)
        for name, label in grid.labels
        if tells(label) and not tells(name) and words.plain(name) not in kept
    )


def _place(document: LoadedFile, grid: Grid) -> Text:
    several = len(document.grids) > 1
    return msg("{file}, sheet “{sheet}”", file=document.name, sheet=grid.sheet) if several else document.name


def _tables(document: LoadedFile, reading: Reading) -> list[tuple[Grid, TableReading]]:
    """Return the reading's tables, or else every block of every sheet, within `reading.sheet`."""
    if not document.grids:
        raise bad_input("{place} is empty.", place=document.name)
    grids = document.grids if reading.sheet is None else (_grid_named(document, reading.sheet),)
    if not reading.tables:
        blocks = {grid: len(blocks_of(grid)) for grid in grids}
        numbers = {grid: range(1, n + 1) if n > 1 else [0] for grid, n in blocks.items()}
        return [(grid, TableReading(sheet=grid.sheet, block=n)) for grid in grids for n in numbers[grid]]
    # The only sheet may have a new name each week.
    only = len(document.grids) == len({table.sheet for table in reading.tables}) == 1
    stated = [(_grid_named(document, "1" if only else table.sheet or "1"), table) for table in reading.tables]
    return [pair for pair in stated if pair[0] in grids] or [(grids[0], TableReading(sheet=grids[0].sheet))]


def _grid_named(document: LoadedFile, name: str) -> Grid:
    found = [grid for grid in document.grids if grid.sheet == name]
    found += [grid for grid in document.grids if grid.sheet and words.plain(grid.sheet) == words.plain(name)]
    if not found and name.isdecimal() and 0 < int(name) <= len(document.grids):
        found = [document.grids[int(name) - 1]]
    if not found:
        problem = msg("{place} has no sheet “{name}”.", place=document.name, name=name)
        names = (grid.sheet for grid in document.grids if grid.sheet)
        raise CurvecastError(sentences(problem, suggest(name, names)))
    return found[0]
