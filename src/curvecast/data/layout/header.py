"""Cut a table out of a sheet, and give each of its columns a heading."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise

import numpy as np

from curvecast.core.errors import bad_input
from curvecast.core.text.messages import Text
from curvecast.data.cells.date_forms import date_form, date_within
from curvecast.data.cells.numbers import is_missing, is_number, without_remark
from curvecast.data.files.grid import UNSAVED, Grid, Ints, Texts
from curvecast.data.options import TableReading

#: The heading of the column that holds the titles of a table's sections.
SECTION = "section"
_MOST_GAPS, _COMPARED, _SENTENCE = 500, 12, 30
#: A column's headings, from the top row down.
Header = tuple[str, ...]


class Content(IntEnum):
    """What a cell, or most of a column, holds."""

    BLANK = 0
    NUMBER = 1
    DATE = 2
    WORDS = 3


@dataclass(frozen=True, eq=False)
class HeadedTable:
    """A table's body, `texts[codes[row, column]]`, under its `headers`. `rows` are its rows in the file."""

    place: Text
    title: str
    headers: list[Header]
    texts: Texts
    codes: Ints
    rows: Ints


def content_of(text: str) -> Content:
    if is_number(text) or text == UNSAVED:
        return Content.NUMBER
    if is_missing(text):
        return Content.BLANK
    if date_form(text):
        return Content.DATE
    return Content.NUMBER if without_remark(text) else Content.WORDS


def blocks_of(grid: Grid) -> list[range]:
    """Return the rows of each of the tables that are stacked in a sheet under different headings."""
    filled = np.count_nonzero(grid.codes, axis=1)
    full = np.flatnonzero(filled > 1)
    after_gaps = np.flatnonzero(np.diff(full, prepend=-2) > 1)
    heads, starts = list[int](), [0]
    for at in after_gaps[:_MOST_GAPS].tolist():
        rows = [list(map(content_of, row)) for row in grid.texts[grid.codes[full[at : at + 4], :_COMPARED]]]
        if not _heads_numbers(rows):
            continue
        if heads and at > heads[-1] + 2 and (grid.codes[full[at]] != grid.codes[full[heads[-1]]]).any():
            starts.append(int(full[at - 1]) + 1)
        heads.append(at)
    return [range(*ends) for ends in pairwise([*starts, len(filled)])]


def _heads_numbers(rows: list[list[Content]]) -> bool:
    """Return whether the first row has no numbers, and is words or dates over the figures of a later one."""
    below = next((row for row in rows if Content.NUMBER in row), rows[0])
    over = sum(top > under > Content.BLANK for top, under in zip(rows[0], below, strict=True))
    dated = (Content.DATE, Content.DATE) in zip(rows[0], below, strict=True)
    return Content.NUMBER not in rows[0] and over > 1 and not dated


def rows_of(grid: Grid, table: TableReading, place: Text) -> range:
    """Return the positions in `grid` of the table's block."""
    blocks = blocks_of(grid) if table.block else [range(len(grid.codes))]
    if table.block > len(blocks):
        raise bad_input("{place} has no table number {n}. Check {--reading}.", place=place, n=table.block)
    return blocks[table.block - 1]


def cut_table(grid: Grid, table: TableReading, place: Text) -> HeadedTable:
    """Return the rows that `table` names, without blank ones and repeats of the headings."""
    block, numbers = rows_of(grid, table, place), table.header_rows or ()
    codes = grid.codes[block.start : block.stop]
    codes = codes[:, codes.any(axis=0)]
    first = table.first_row or max(numbers, default=0) + 1
    body = np.flatnonzero(codes[: table.last_row].any(axis=1))
    above, body = body[body < min(numbers, default=first) - 1], body[body >= first - 1]
    if not len(body) or max(numbers, default=0) > len(codes):
        raise bad_input("{place} has no rows of dates and counts.", place=place)
    for heading in codes[min(numbers, default=first) - 1 : first - 1]:
        body = body[(codes[body] != heading).any(axis=1)]
    if table.leave_out:
        named = np.flatnonzero([text != "" and text in table.leave_out for text in grid.texts])
        numbered = np.isin(body + 1, [each for each in table.leave_out if isinstance(each, int)])
        body = body[~numbered & ~np.isin(codes[body], named).any(axis=1)]
    body = body if table.last_row else body[: _before_notes(grid.texts, codes, body)]
    over = list(grid.texts[codes[above[-1]]]) if len(above) else []
    headers = headers_of([list(grid.texts[codes[n - 1]]) for n in numbers], over, codes.shape[1])
    renamed = dict(table.headings)
    names = (" ".join(header) or f"column {n}" for n, header in enumerate(headers, 1))
    headers = [(renamed[name],) if name in renamed else old for name, old in zip(names, headers, strict=True)]
    title = " ".join(filter(None, grid.texts[codes[above]].ravel()))
    if block.start and not re.search(r"\d{4}", title):  # The year may be in the title of the whole sheet.
        title = " ".join(filter(None, [title, *(grid.texts[r.max()] for r in grid.codes[:2] if _is_lone(r))]))
    found = HeadedTable(place, title, headers, grid.texts, codes[body], body + block.start + 1)
    if table.sections:
        found = _with_sections(found, [int(row.max()) for row in codes[above] if _is_lone(row)])
    if not len(found.rows):
        raise bad_input("{place} has no rows of dates and counts.", place=place)
    if not grid.sheet:
        _refuse_overflow(found)
    return found


def _before_notes(texts: Texts, codes: Ints, body: Ints) -> int:
    """Return how many rows come before the notes under a table, which have sentences and no figures."""
    end, has_sentence = len(body), False
    while end:
        row = list(filter(None, texts[codes[body[end - 1]]]))
        if (len(row) > 3 and max(map(len, row)) < 2 * _SENTENCE) or {Content.NUMBER, Content.DATE} & set(
            map(content_of, row)
        ):
            break
        end, has_sentence = end - 1, has_sentence or max(map(len, row)) > _SENTENCE
    return end if has_sentence and end else len(body)


def _is_lone(row: Ints) -> bool:
    return bool(np.count_nonzero(row) == 1)


def _with_sections(table: HeadedTable, titles: list[int]) -> HeadedTable:
    """Move the rows of one cell into a column. The first section may have one of the `titles` above it."""
    lone = np.count_nonzero(table.codes, axis=1) == 1
    marks = np.append(titles[-1:] or [0], table.codes.max(axis=1))
    sections = marks[np.maximum.accumulate(np.where(lone, np.arange(1, len(lone) + 1), 0))]
    codes, texts = np.column_stack([sections, table.codes])[~lone], table.texts.copy()
    # Titles that differ only in their year or date are years or dates.
    dated = {at: re.fullmatch(r"(\D*)(\d{4})(\D*)", texts[at]) for at in np.unique(codes[:, 0])}
    if all(dated.values()) and len({found.group(1, 3) for found in dated.values() if found}) == 1:
        texts[list(dated)] = [found[2] for found in dated.values() if found]
    elif all(days := [date_within(texts[at]) for at in dated]) and (
        len({texts[at].replace(day, "") for at, day in zip(dated, days, strict=True)}) == 1
    ):
        table = replace(table, title=table.title or texts[codes[0, 0]])
        texts[list(dated)] = days
    return replace(
        table, texts=texts, headers=[(SECTION,), *table.headers], codes=codes, rows=table.rows[~lone]
    )


def headers_of(rows: list[list[str]], above: list[str], width: int) -> list[Header]:
    """Return each column's headings.

    A heading of an upper row spans the blanks to its right. A single row takes the headings that it lacks
    from the row `above`, where they are merged down, unless that row is a title.
    """
    if len(rows) == 1 and sum(map(bool, above)) > 1:
        rows = [[text or over for text, over in zip(rows[0], above, strict=True)]]
    spanning, headers = [""] * len(rows), list[Header]()
    for at in range(width):
        spanning = [
            row[at] or (left if rows[-1][at] else "") for row, left in zip(rows, spanning, strict=True)
        ]
        headers.append(tuple(dict.fromkeys(" ".join(text.split()) for text in spanning if text)))
    return headers


def _refuse_overflow(table: HeadedTable) -> None:
    """Refuse numbers beyond the last heading, which mean that a separator has split a cell, as in 1,234."""
    named = [at for at, header in enumerate(table.headers) if header]
    if len(named) < 2:
        return
    beyond = table.codes[:, named[-1] + 1 :]
    for at in np.flatnonzero(beyond.any(axis=1)):
        cells = list(table.texts[table.codes[at]])
        if any(map(is_number, table.texts[beyond[at]])) and sum(map(bool, cells)) > len(named):
            raise bad_input(
                "{place}, row {row}, has more cells than the header: {cells}. "
                "Put quotes around numbers and names that hold the separator.",
                place=table.place,
                row=table.rows[at],
                cells=" | ".join(cells[:12]),
            )
