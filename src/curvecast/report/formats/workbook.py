"""A report as an Excel workbook: its opening on the first sheet, then tables of numbers, then its notes."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cache
from statistics import median
from typing import Any

import xlsxwriter

from curvecast.core.text.i18n import sentences, tr
from curvecast.report.formats.text import printable
from curvecast.report.page import Bullets, Chart, Drawer, Page, Section, Worksheet
from curvecast.report.plain import width

_INK, _SOFT, _WASH, _BLUE = "#1f2933", "#566270", "#e8f1f7", "#0072b2"
#: The first sheet's three columns, in characters; and a line of text, in points.
_COLUMNS, _LINE = (34, 24, 48), 16
#: The rows that fit below a sheet's header, and the characters in its name.
_MOST_ROWS, _LONGEST_NAME = 1_048_575, 31
#: Excel has no dates before 1900, and spreadsheets disagree by a day until its false 29 February.
_FIRST_DAY = date(1900, 3, 1).toordinal()
_FORMS = {"share": "+0%;-0%;0%", "chance": '[>0.99]">99%";[<0.01]"<1%";0%'}


def render_workbook(page: Page, sheets: Sequence[Worksheet], draw: Drawer) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # A fixed date, so that the same forecast gives the same file.
        book.set_properties({"title": printable(page.title), "created": datetime(2000, 1, 1)})
        writer = _WorkbookWriter(book)
        writer.opening(page, draw)
        for sheet in sheets:
            for part in _parts(sheet):
                writer.table(part)
        writer.notes(page)
    return content.getvalue()


class _WorkbookWriter:
    """Writes a workbook's sheets.

    Text goes only through `write_string`, which cannot make a formula or a link.
    """

    def __init__(self, book: Any) -> None:
        self._book = book
        self._style = cache(lambda **look: book.add_format({"valign": "top", "font_color": _INK, **look}))

    def opening(self, page: Page, draw: Drawer) -> None:
        sheet = self._sheet(tr("Summary"))
        sheet.hide_gridlines(2)
        for column, size in enumerate(_COLUMNS):
            sheet.set_column(column, column, size)
        self._paragraph(sheet, 0, page.title, bold=True, font_size=16)
        self._paragraph(sheet, 1, page.subtitle, font_color=_SOFT)
        self._paragraph(sheet, 2, sentences(*page.read_plainly), font_color=_SOFT)
        for row, sentence in enumerate(page.answer, 3):
            self._paragraph(sheet, row, sentence, bold=row == 3, bg_color=_WASH)
        row = len(page.answer) + 4
        for fact in page.facts:
            for column, text in enumerate((fact.label, fact.value, fact.remarks)):
                look = self._style(bold=column == 1, bottom=1, bottom_color=_WASH, text_wrap=True)
                sheet.write_string(row, column, printable(text), look)
            row += 1
        if page.flag:
            self._paragraph(sheet, row + 1, page.flag, bg_color="#fdf6e6")
            row += 2
        main = next((block for block in page.lead if isinstance(block, Chart)), None)
        if main and (image := draw(main)):
            look = {"x_scale": 0.42, "y_scale": 0.42, "description": printable(main.description)}
            sheet.insert_image(row + 1, 0, "chart.png", {"image_data": io.BytesIO(image), **look})

    def table(self, table: Worksheet) -> None:
        sheet, rows = self._sheet(table.name), table.rows
        every = zip(table.headers, zip(*rows, strict=True), strict=True)
        columns = [(header, _showable(cells)) for header, cells in every if any(map(_is_known, cells))]
        for column, (header, cells) in enumerate(columns):
            texts = {cell for cell in cells if isinstance(cell, str)}
            # The indent keeps the filter's button off the header.
            side = {"align": "left"} if texts else {"align": "right", "indent": 2}
            look = self._style(
                num_format=_FORMS.get(table.forms.get(header, "")) or _number_format(cells), **side
            )
            for row, cell in enumerate(cells, 1):
                self._cell(sheet, row, column, cell, look)
            head = self._style(bold=True, bg_color=_BLUE, font_color="white", text_wrap=True, **side)
            sheet.write_string(0, column, printable(header), head)
            sheet.set_column(
                column, column, min(max(13, min(width(header), 18) + 3, *map(width, texts)) + 3, 50)
            )
        sheet.set_row(0, _LINE * math.ceil(max(map(width, table.headers)) / 16))
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.repeat_rows(0)
        if len(columns) > 7:
            sheet.set_landscape()

    def notes(self, page: Page) -> None:
        """Write a sheet of every list in the report: what it assumes, the warnings and the repairs."""
        sheet, row = self._sheet(tr("Notes")), 0
        for column, size in enumerate(_COLUMNS):
            sheet.set_column(column, column, size)
        for section in (*page.body, *page.sections, *page.closing):
            if isinstance(section, Section) and isinstance(section.blocks[0], Bullets):
                self._paragraph(sheet, row, section.title, bold=True, bg_color=_WASH)
                for item in _items(section):
                    row += 1
                    self._paragraph(sheet, row, item)
                row += 2

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_paper(9)  # A4
        sheet.set_footer("&L&A&R&P")
        sheet.fit_to_pages(1, 0)
        return sheet

    def _paragraph(self, sheet: Any, row: int, text: str, **look: object) -> None:
        """Write text across the sheet.

        Spreadsheets do not fit a row's height to merged cells, so it is set here.
        """
        style, scale = self._style(text_wrap=True, **look), 1.5 if "font_size" in look else 1
        sheet.merge_range(row, 0, row, len(_COLUMNS) - 1, "", style)
        sheet.write_string(row, 0, printable(text), style)
        sheet.set_row(row, scale * _LINE * max(math.ceil(1.05 * scale * width(text) / sum(_COLUMNS)), 1) + 3)

    @staticmethod
    def _cell(sheet: Any, row: int, column: int, value: object, style: Any) -> None:
        if isinstance(value, bool):
            value = tr("Yes") if value else tr("No")
        if isinstance(value, str):
            sheet.write_string(row, column, printable(value), style)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, style)
        elif _is_known(value):
            sheet.write_number(row, column, value, style)


def _parts(table: Worksheet) -> Iterator[Worksheet]:
    """Yield the table, continued on "Name (2)" and so on if it is too long for one sheet."""
    for number, start in enumerate(range(0, len(table.rows), _MOST_ROWS), 1):
        suffix = f" ({number})" if start else ""
        name = table.name[: _LONGEST_NAME - len(suffix)] + suffix
        yield replace(table, name=name, rows=table.rows[start : start + _MOST_ROWS])


def _showable(cells: Sequence[object]) -> Sequence[object]:
    """Return a column with its dates as text if any is too early for Excel, so that they still sort."""
    if not any(isinstance(cell, date) and cell.toordinal() < _FIRST_DAY for cell in cells):
        return cells
    return [cell.isoformat()[:10] if isinstance(cell, date) else cell for cell in cells]


def _is_known(cell: object) -> bool:
    return math.isfinite(cell) if isinstance(cell, float) else cell is not None


def _number_format(cells: Sequence[object]) -> str:
    """Return Excel's format for a column: dates, or enough decimals for three digits of a usual value."""
    if any(isinstance(cell, date) for cell in cells):
        return "yyyy-mm-dd"
    numbers = [abs(cell) for cell in cells if isinstance(cell, int | float) and math.isfinite(cell) and cell]
    if not any(number % 1 for number in numbers):
        return "#,##0" if numbers else "General"
    decimals = max(2 - math.floor(math.log10(median(numbers))), 0)
    return f"#,##0.{'0' * decimals}" if decimals else "#,##0"


def _items(section: Section) -> list[str]:
    return [
        item
        for block in section.blocks
        if isinstance(block, Bullets | Section)
        for item in (_items(block) if isinstance(block, Section) else map(str, block.items))
    ]
