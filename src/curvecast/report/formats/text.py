"""A page's opening as plain text, for the terminal."""

import re
from collections.abc import Sequence

from curvecast.core.text.i18n import tr
from curvecast.report.page import Block, Bullets, Code, Page, Section, Table
from curvecast.report.plain import width

_MOST_ROWS = 25
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def render_text(page: Page) -> str:
    heading = "\n".join(filter(None, [page.title, page.subtitle, *page.read]))
    parts = [heading, "\n".join(page.answer), "\n".join(map(str, page.facts))]
    return printable("\n\n".join(filter(None, [*parts, *map(_block, page.body)])))


def printable(text: str) -> str:
    """Blank out control characters, so that users' text cannot steer a terminal or spoil a document."""
    return _CONTROLS.sub(" ", text)


def _block(block: Block) -> str:
    match block:
        case str():
            return block
        case Code():
            return block.text
        case Bullets():
            return "\n".join(f"- {item}" for item in block.items)
        case Table():
            return _table(block)
        case Section(folded=False):
            return "\n".join(filter(None, [block.title, *map(_block, block.blocks)]))
    return ""


def _table(table: Table) -> str:
    rows = [list(map(str, row)) for row in (table.headers, *table.rows[:_MOST_ROWS])]
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    lines = [_row(row, widths, table.text_columns) for row in rows]
    if len(table.rows) > _MOST_ROWS:
        lines.append(tr("… and {n} more", n=len(table.rows) - _MOST_ROWS))
    if table.tones:  # Its caption is the key to the signs that stand for the colours.
        lines.append(str(table.caption))
    return "\n".join(lines)


def _row(cells: Sequence[str], widths: Sequence[int], text_columns: int) -> str:
    gaps = (" " * (room - width(cell)) for cell, room in zip(cells, widths, strict=True))
    padded = (
        cell + gap if n < text_columns else gap + cell
        for n, (cell, gap) in enumerate(zip(cells, gaps, strict=True))
    )
    return "  ".join(padded).rstrip()
