"""A preview of the top of each sheet, as it is in the file, with the columns that options can name."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from html import escape

import numpy as np

from curvecast import CurvecastError
from curvecast.data.files.grid import Grid
from curvecast.data.files.load import load
from curvecast.data.layout.fields import has_dates_across, long_sheet
from curvecast.data.layout.header import Content
from curvecast.data.proposals.frames import find_table

_ROWS, _COLUMNS, _LONGEST_CELL = 40, 40, 60
#: Columns with more different values than this are not offered for choosing rows.
_MOST_GROUPS = 60


@dataclass(frozen=True)
class Preview:
    """The first `cells` of a sheet, whose whole size is `shape`.

    headings: the heading of each column of `cells`, by its position.
    columns: every column that an option can name.
    numeric: the columns of numbers.
    words: the distinct values of each column of words.
    """

    cells: list[list[str]]
    shape: tuple[int, ...]
    headings: Mapping[int, str] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    numeric: tuple[str, ...] = ()
    words: Mapping[str, Collection[str]] = field(default_factory=dict)

    @property
    def conditions(self) -> list[str]:
        """The conditions, as COLUMN=VALUE, by which rows can be chosen."""
        few = {name: values for name, values in self.words.items() if 1 < len(values) <= _MOST_GROUPS}
        return [f"{name}={value}" for name, values in few.items() for value in values]

    def column_of(self, places: Collection[str]) -> str | None:
        """Return the column that holds most of `places`."""
        held = {name: len(set(values) & set(places)) for name, values in self.words.items()}
        return max(held, key=held.__getitem__) if any(held.values()) else None

    def html(self, roles: Mapping[str, str]) -> str:
        """Return the cells as an HTML table, with each column that `roles` names marked with its role."""
        marks = [roles.get(self.headings.get(at, ""), "") for at in range(len(self.cells[0]))]

        def row(tag: str, first: object, texts: list[str]) -> str:
            cells = (
                f'<{tag} class="{"used" if mark else ""}">{escape(text)}</{tag}>'
                for text, mark in zip(texts, marks, strict=True)
            )
            return f"<tr><th>{first}</th>{''.join(cells)}</tr>"

        head = row("th", "", [mark or _letters(at) for at, mark in enumerate(marks)])
        body = "".join(row("td", number, texts) for number, texts in enumerate(self.cells, start=1))
        return (
            f'<div class="sheet" tabindex="0"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
        )


def previews(source: str, encoding: str | None = None) -> dict[str, Preview]:
    """Return a preview of each sheet that holds anything, by the sheet's name."""
    return {grid.sheet: _preview(grid) for grid in load(source, encoding).grids if grid.codes.any()}


def _preview(grid: Grid) -> Preview:
    cells = [list(map(_shown, row)) for row in grid.texts[grid.codes[:_ROWS, :_COLUMNS]]]
    try:
        table = find_table(grid, grid.sheet)
        fields = [each for each in long_sheet(table, has_dates_across(table)).fields if each.name]
    except CurvecastError:
        return Preview(cells, grid.codes.shape)
    filled = np.flatnonzero(grid.codes.any(axis=0)).tolist()
    return Preview(
        cells,
        grid.codes.shape,
        {
            at: " ".join(header) or f"column {n}"
            for n, (at, header) in enumerate(zip(filled, table.headers, strict=True), 1)
        },
        tuple(each.name for each in fields),
        tuple(each.name for each in fields if each.content == Content.NUMBER),
        {each.name: list(filter(None, each.cells.texts)) for each in fields if each.content == Content.WORDS},
    )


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
