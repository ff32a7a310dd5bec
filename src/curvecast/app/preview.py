"""A preview of a table: its top rows as they are in the file, and the columns that they make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

from curvecast import CurvecastError
from curvecast.data.contents import sheet_of
from curvecast.data.files.load import load
from curvecast.data.layout.header import Content, blocks_of, rows_of
from curvecast.data.options import Reading, TableReading

_ROWS, _COLUMNS, _LONGEST_CELL, _SAMPLE = 40, 40, 60, 6
#: Columns with more different values than this are not offered for choosing rows.
_MOST_GROUPS = 60


@dataclass(frozen=True)
class Preview:
    """The first `cells` of a table, whose whole size is `shape`.

    table: its reading, with the rows that were proposed for it.
    columns: the first values of each column, by its heading. There are none if no table was found.
    conditions: the conditions, as COLUMN=VALUE, by which rows can be chosen.
    """

    cells: list[list[str]]
    shape: tuple[int, ...]
    table: TableReading
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    conditions: Sequence[str] = ()

    def html(self) -> str:
        """Return the cells as an HTML table with numbered rows, of which the header rows are marked."""
        head = "".join(f"<th>{_letters(at)}</th>" for at in range(len(self.cells[0])))
        body = "".join(
            f'<tr class="{"used" if number in (self.table.header_rows or ()) else ""}"><th>{number}</th>'
            + "".join(f"<td>{escape(text)}</td>" for text in texts)
            + "</tr>"
            for number, texts in enumerate(self.cells, start=1)
        )
        table = f"<table><thead><tr><th></th>{head}</tr></thead><tbody>{body}</tbody></table>"
        return f'<div class="sheet" tabindex="0">{table}</div>'


def tables_in(source: str, encoding: str | None = None) -> dict[TableReading, int]:
    """Return the number of rows in each table of the file, by a reading that says only where it lies."""
    found = {}
    for grid in (grid for grid in load(source, encoding).grids if grid.codes.any()):
        blocks = blocks_of(grid)
        for number, rows in enumerate(blocks, start=int(len(blocks) > 1)):
            found[TableReading(sheet=grid.sheet, block=number)] = len(rows)
    return found


def preview_of(source: str, table: TableReading, encoding: str | None = None) -> Preview:
    """Return a preview of `table`. If its sheet has been renamed, the first is taken."""
    grids = load(source, encoding).grids
    grid = next((each for each in grids if each.sheet == table.sheet), grids[0])
    rows = rows_of(grid, table, grid.sheet)
    codes = grid.codes[rows.start : rows.stop]
    cells = [list(map(_shown, row)) for row in grid.texts[codes[:_ROWS, :_COLUMNS]]]
    try:
        sheet, framed = sheet_of(grid, table, grid.sheet, Reading())
    except CurvecastError:
        return Preview(cells, codes.shape, table)
    filled = [each for each in sheet.fields if not each.cells.blank.all()]
    columns = {each.name: list(map(_shown, each.cells.texts[each.cells.codes[:_SAMPLE]])) for each in filled}
    words = {
        each.name: [*filter(None, each.cells.texts)] for each in sheet.fields if each.content == Content.WORDS
    }
    conditions = [
        f"{name}={value}"
        for name, values in words.items()
        if 1 < len(values) <= _MOST_GROUPS
        for value in values
    ]
    return Preview(cells, codes.shape, framed.table, columns, conditions)


def _shown(text: str) -> str:
    """Return a cell's text for display: shortened, and without the "e0" that the reader adds.

    The reader marks a workbook's fractions with that exponent, so that their decimal mark is unambiguous.
    """
    if text.endswith("e0") and text[:-2].lstrip("-").replace(".", "", 1).isdecimal():
        return f"{float(text):.10g}"
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"


def _letters(at: int) -> str:
    """Return a spreadsheet's name for the column at this position: A, B, …, AA."""
    return (_letters(at // 26 - 1) if at >= 26 else "") + chr(ord("A") + at % 26)
