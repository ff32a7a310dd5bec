"""Propose where a table's headings and body lie, past titles, units and empty rows."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from curvecast.core.errors import bad_input
from curvecast.core.text.messages import Text
from curvecast.data.cells.date_forms import date_form
from curvecast.data.cells.dates import is_serial
from curvecast.data.files.grid import Grid, Ints
from curvecast.data.layout.header import Content, HeadedTable, content_of, cut_table, rows_of
from curvecast.data.options import TableReading
from curvecast.data.vocabulary import AMOUNT, CUMULATIVE, NEW, TOTAL, is_known

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 120, 40


def with_frame(grid: Grid, table: TableReading, place: Text) -> TableReading:
    """Return `table` with the rows of its headings, the first of its body, and whether it has sections."""
    block = rows_of(grid, table, place)
    codes = grid.codes[block.start : block.stop]
    rows = np.flatnonzero(codes.any(axis=1))
    if not len(rows):
        raise bad_input("{place} is empty.", place=place)
    top = [list(row) for row in grid.texts[codes[rows[:_SAMPLE_ROWS]][:, codes.any(axis=0)]]]
    first, start = _heading_rows([row[:_SAMPLE_COLUMNS] for row in top])
    used = _best_headings(top, first, start)
    # A row of one cell at the end of the headings is the title of the first section.
    start -= start - 1 > max(used, default=start) and sum(map(bool, top[start - 1])) == 1
    return replace(
        table,
        header_rows=tuple(int(rows[at]) + 1 for at in used),
        first_row=table.first_row or (int(rows[start - 1]) + 2 if start else 1),
        sections=table.sections or _has_sections(grid, codes[rows[max(min(used, default=0) - 1, 0) :]]),
    )


def _has_sections(grid: Grid, codes: Ints) -> bool:
    """Return whether two or more different titles, each alone in its row, head runs of fuller rows."""
    lone = np.count_nonzero(codes, axis=1) == 1
    heads = lone[:-2] & ~lone[1:-1] & ~lone[2:]
    if not heads[:4].any():
        return False
    titles = grid.texts[np.unique(codes[:-2][heads].max(axis=1))]
    return len(titles) > 1 and all(content_of(t) == Content.WORDS or len(t) == 4 for t in titles)


def _best_headings(top: list[list[str]], first: int, start: int) -> list[int]:
    """Return the one row from `first` to `start` that names every column, or else two."""
    block = [at for at in range(first, start) if at == first or sum(map(bool, top[at])) > 1]
    named = [any(texts) for texts in zip(*(top[at] for at in block), strict=True)]
    if (
        block
        and first
        and sum(bool(re.fullmatch(r"(19|20)\d\d年?", text)) for text in top[first - 1][1:]) > 1
    ):
        return [first - 1, block[0]]  # Years over their months or weeks.
    if enough := [at for at in block if _stands_alone(list(compress(top[at], named)))]:
        return [max(enough, key=lambda at: (sum(map(is_known, top[at][:_SAMPLE_COLUMNS])), at))]
    return [first - 1, first] if len(block) == 1 and first and any(top[first - 1][1:]) else block[-2:]


def _heading_rows(top: list[list[str]]) -> tuple[int, int]:
    """Return the start and end of the rows that hold words where the rows below hold numbers and dates."""
    contents = np.array([[content_of(text) for text in row] for row in top])
    _mark_numeric_dates(top, contents)
    numbers, dates = (contents == Content.NUMBER).sum(axis=0), (contents == Content.DATE).sum(axis=0)
    filled = contents != Content.BLANK
    typed = filled & (numbers + dates >= np.maximum(0.3 * filled.sum(axis=0), 1))
    agrees = contents == np.where(dates > numbers, Content.DATE, Content.NUMBER)
    hits, misses = (typed & agrees).sum(axis=1), (typed & ~agrees).sum(axis=1)
    named = np.array([any(map(is_known, np.array(top[at])[odd])) for at, odd in enumerate(typed & ~agrees)])
    wordy = (misses > hits) | (named & (np.cumsum(hits > 0) <= 1))
    data = (hits > misses) & ~wordy
    if not data.any():
        return 0, 1
    early = wordy & (np.cumsum(data) < data.sum() / 2)
    if not early.any():
        return 0, 0
    remarks = np.array([row[0].startswith("# ") for row in top])
    first = int(np.argmax((hits + misses) * early / (1 + remarks)))
    start = first + int(np.argmax(data[first:]))
    return first, first + int(np.flatnonzero(wordy[first:start])[-1]) + 1


def _mark_numeric_dates(top: list[list[str]], contents: Ints) -> None:
    """Mark years, serials, 20220304 or 1, 2, 3 as dates where they run across the first row with numbers."""
    numeric = contents == Content.NUMBER
    row = int(np.argmax(numeric.sum(axis=1) >= 2))
    texts = [text for text, number in zip(top[row], numeric[row], strict=True) if number]
    if len(texts) < 2 or Content.DATE in contents[row, : numeric[row].argmax() + 2]:
        return
    whole = [text for text in texts if text.isdecimal()]
    gaps = np.abs(np.diff(list(map(int, whole))))
    if len(whole) < max(2, 0.8 * len(texts)):
        return
    if all(date_form(text) or is_serial(text) for text in whole):
        in_turn = np.median(gaps) in (1, 7) or (len(whole) > 3 and 28 <= np.median(gaps) <= 31)
    else:
        in_turn = len(whole) > 4 and int(whole[0]) < 54 and (gaps != 1).sum() <= len(whole) // 12
    contents[row, numeric[row] & in_turn] = Content.DATE


def _stands_alone(row: list[str]) -> bool:
    names = row[1:] if len(row) > 1 else row
    specific = (AMOUNT.without(TOTAL.without(CUMULATIVE.without(NEW.without(text)))) for text in names)
    annotated = any(re.match(r"[#(\[（]\w", text) for text in names)
    return all(names) and len(set(names)) == len(names) and not annotated and (bool(row[0]) or all(specific))


def find_table(grid: Grid, place: Text) -> HeadedTable:
    """Return the table of a sheet that has no reading."""
    return cut_table(grid, with_frame(grid, TableReading(), place), place)
