"""A report as a Word document, in Word's own styles so that an office can restyle it."""

import io
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import Text
from curvecast.report.formats.text import printable
from curvecast.report.page import Block, Bullets, Chart, Code, Drawer, Page, Section, Table, charts_in
from curvecast.report.plain import width

#: A document is for reading through. The page and the workbook hold the rest.
_MOST_ROWS, _MOST_CHARTS = 120, 40
#: In centimetres: the width of the text, a cell's margins, and a letter's width for each point of its size.
_TEXT_WIDTH, _CELL_MARGINS, _LETTER = 17, 0.4, 0.019
_INK, _SOFT = RGBColor(0x1F, 0x29, 0x33), RGBColor(0x56, 0x62, 0x70)
_FILLS = {"alert": "F8C9BE", "threshold": "FDE6AE", "normal": "DCF1E7", "unchecked": "ECEFF2"}
_SIZES = {
    "Normal": 10.5,
    "Title": 20,
    "Subtitle": 10,
    "Caption": 9,
    "Heading 1": 14,
    "Heading 2": 12,
    "Heading 3": 11,
}


def render_document(page: Page, draw: Drawer) -> bytes:
    document = _blank_document()
    properties = document.core_properties
    properties.title, properties.author, properties.comments = printable(page.title)[:255], "", ""
    writer = _DocumentWriter(document, draw, unfold=len(page.charts) <= _MOST_CHARTS)
    writer.paragraph(page.title, "Title")
    writer.paragraph("\n".join([page.subtitle, *page.read_plainly]), "Subtitle")
    for place, sentence in enumerate(page.answer):
        writer.paragraph(sentence).runs[0].bold = place == 0
    if page.facts:
        columns = zip(*((fact.label, fact.value, fact.remarks) for fact in page.facts), strict=True)
        labels, *rows = columns
        writer.table(Table(labels, [row for row in rows if any(row)], text_columns=len(labels)))
    if page.flag:
        writer.paragraph(page.flag).runs[0].bold = True
    writer.blocks([*page.body, *page.sections, *page.closing], 1)
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


class _DocumentWriter:
    """Writes a page's blocks into a document.

    Folded sections with charts are written out if `unfold`. Those without are detail, and are left out.
    """

    def __init__(self, document: Any, draw: Drawer, *, unfold: bool) -> None:
        self._document, self._draw, self._unfold = document, draw, unfold

    def blocks(self, blocks: Sequence[Block], depth: int) -> None:
        left_out = 0
        for block in blocks:
            match block:
                case str() | Code():
                    self.paragraph(block if isinstance(block, str) else block.text)
                case Bullets():
                    for item in block.items:
                        self.paragraph(item, "List Bullet")
                case Table():
                    self.table(block)
                case Chart():
                    self._chart(block)
                case Section(folded=True, blocks=[Bullets(items)]):
                    left_out += len(items)
                case Section(folded=True) if not any(charts_in(block.blocks)):
                    pass
                case Section(folded=True) if not self._unfold:
                    left_out += 1
                case Section():
                    heading = self.paragraph(block.title, f"Heading {min(depth, 3)}")
                    heading.paragraph_format.page_break_before = block.starts_page or None
                    self.blocks(block.blocks, depth + 1)
        self._more(left_out)

    def paragraph(self, text: Text, style: str | None = None) -> Any:
        return self._document.add_paragraph(printable(str(text)) or " ", style)

    def table(self, table: Table) -> None:
        rows = [[printable(str(cell)) for cell in row] for row in (table.headers, *table.rows[:_MOST_ROWS])]
        needs = [_column_width(*column) for column in zip(*rows, strict=True)]
        grid = self._document.add_table(len(rows), len(needs), "Light List Accent 1")
        grid.autofit = False
        room = _TEXT_WIDTH - _CELL_MARGINS * len(needs)
        size = Pt(min(max(round(2 * room / sum(needs) / _LETTER) / 2, 6.5), 9))
        for column, need in zip(grid.columns, needs, strict=True):
            column.width = Cm(_CELL_MARGINS + room * need / sum(needs))
        widths = [column.width for column in grid.columns]
        for number, (row, texts) in enumerate(zip(grid.rows, rows, strict=True)):
            row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
            for place, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                cell.width, paragraph = widths[place], cell.paragraphs[0]
                run = paragraph.add_run(text)
                run.font.size, run.bold = size, number == 0
                paragraph.paragraph_format.space_after = Pt(1)
                paragraph.paragraph_format.keep_with_next = number < min(len(rows) - 1, 5)
                if number and table.tones and (tone := table.tones[number - 1][place]):
                    shade = {qn("w:val"): "clear", qn("w:color"): "auto", qn("w:fill"): _FILLS[tone]}
                    cell._tc.get_or_add_tcPr().append(OxmlElement("w:shd", shade))
                    run.bold = tone in ("alert", "threshold")
                if place >= table.text_columns:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        grid.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        self._more(len(table.rows) - _MOST_ROWS)
        self.paragraph(table.caption, "Caption")

    def _chart(self, chart: Chart) -> None:
        if image := self._draw(chart):
            paragraph = self._document.add_paragraph()
            paragraph.paragraph_format.keep_with_next = True
            shape = paragraph.add_run().add_picture(io.BytesIO(image), width=Cm(_TEXT_WIDTH - 1))
            shape._inline.docPr.set("descr", printable(chart.description))
            self.paragraph(chart.caption, "Caption")

    def _more(self, n: int) -> None:
        if n > 0:
            self.paragraph(tr("… and {n} more, in report.html.", n=n), "Caption")


def _column_width(header: str, *cells: str) -> int:
    """Return the width that a column needs, in letters. A header may wrap, and so may long text."""
    word = max(map(width, header.split()), default=0) if header.isascii() else max(width(header) // 2, 4)
    return max(word + 1, min(max(map(width, cells), default=0), 40), 4) + 1


def _blank_document() -> Any:
    """Return an empty A4 document, with page numbers and fonts that hold Chinese."""
    document: Any = docx.Document()
    paper = document.sections[0]
    paper.page_width, paper.page_height = Cm(21), Cm(29.7)
    paper.left_margin = paper.right_margin = paper.top_margin = paper.bottom_margin = Cm(2)
    for name, size in _SIZES.items():
        style = document.styles[name]
        look = style.element.get_or_add_rPr()
        for old in [*look.findall(qn("w:rFonts")), *look.findall(qn("w:spacing"))]:
            look.remove(old)
        style.font.name, style.font.size, style.font.italic = "Arial", Pt(size), False
        look.rFonts.set(qn("w:eastAsia"), "Microsoft YaHei")
        if name != "Normal":
            style.font.bold = name not in ("Subtitle", "Caption")
            style.font.color.rgb = _INK if style.font.bold else _SOFT
    spacing = document.styles["Normal"].paragraph_format
    spacing.space_after, spacing.line_spacing = Pt(5), 1.05
    document.styles["Caption"].paragraph_format.space_before = Pt(3)
    codes = {qn("w:val"): "en-GB", qn("w:eastAsia"): "zh-CN"}
    document.styles["Normal"].element.rPr.append(OxmlElement("w:lang", codes))
    footer = paper.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    return document
