"""A sheet's cells as text. Each distinct text is stored, and later parsed, once."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import repeat
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from curvecast.data import limits

Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

#: The text of a formula whose value the workbook does not hold.
UNSAVED = "=…"
#: The key, among a data frame's `attrs`, of its variables' labels.
LABELS = "curvecast.labels"
_CHUNK_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class Cells:
    """A run of cells, `texts[codes]`. The texts are distinct, in order of first appearance."""

    texts: Texts
    codes: Ints

    @classmethod
    def of(cls, texts: Texts, codes: Ints) -> Self:
        own, used = pd.factorize(codes.ravel())
        return cls(texts[used], own.astype(np.int32))

    @classmethod
    def from_texts(cls, texts: Iterable[str]) -> Self:
        codes, distinct = pd.factorize(np.array(list(texts), dtype=object))
        return cls(distinct, codes)

    def __len__(self) -> int:
        return len(self.codes)

    def at(self, position: int) -> str:
        return str(self.texts[self.codes[position]])

    def take(self, positions: Ints | Flags) -> Self:
        return self.of(self.texts, self.codes[positions])

    def renamed(self, texts: Iterable[str]) -> Self:
        """Return the cells with each distinct text replaced, merging those that become equal."""
        new = self.from_texts(texts)
        return type(self)(new.texts, new.codes[self.codes])

    @property
    def blank(self) -> Flags:
        return np.asarray(self.texts == "")[self.codes]

    def filled_down(self) -> Self:
        """Return the cells with each blank taking the text above it, which is what merged cells mean."""
        return self.take(np.maximum.accumulate(np.where(self.blank, 0, np.arange(len(self)))))


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet's cells, as `texts[codes[row, column]]`, with code 0 for a blank.

    decimal: the decimal mark that its format suggests.
    serial_shift: the days to add to dates that are written as serial numbers.
    labels: the names of a statistical file's variables, with their labels.
    """

    sheet: str
    texts: Texts
    codes: Ints
    decimal: str = "."
    serial_shift: int = 0
    labels: tuple[tuple[str, str], ...] = ()


def grid_of_rows(rows: Iterable[Sequence[str]], place: str, sheet: str = "", decimal: str = ".") -> Grid:
    pieces, blocks, offset, height, width = [np.array([""], dtype=object)], [], 1, 0, 0
    for cells, lengths in _chunks(rows, place):
        height, width = height + len(lengths), max(width, int(lengths.max()))
        limits.ROWS.check(height, place)
        limits.CELLS.check(height * width, place)
        codes, texts = pd.factorize(np.array(cells, dtype=object))
        block = np.zeros((len(lengths), width), np.int32)
        block[np.arange(width) < lengths[:, None]] = codes + offset
        pieces.append(texts)
        blocks.append(block)
        offset += len(texts)
    padded = [np.pad(block, ((0, 0), (0, width - block.shape[1]))) for block in blocks]
    return _merged(place, sheet, pieces, np.concatenate(padded or [np.zeros((0, 0), np.int32)]), decimal)


def grid_of_frame(frame: pd.DataFrame, place: str, sheet: str = "") -> Grid:
    """Return a data frame's cells.

    An index that is more than row numbers becomes columns, and each level of the headers a row.
    """
    labels = tuple((name, label) for name, label in frame.attrs.get(LABELS, {}).items() if label)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(allow_duplicates=True, names=names)
    limits.check_table(len(frame), frame.shape[1], place)
    levels = frame.columns.nlevels
    pieces, offset = [np.array([""], dtype=object)], 1
    codes = np.zeros((levels + len(frame), frame.shape[1]), np.int32)
    for position, (header, column) in enumerate(frame.items()):
        try:
            own, values = pd.factorize(column)
        except TypeError:
            own, values = pd.factorize(column.map(str))
        headers = [_header_text(part) for part in (header if levels > 1 else [header])]
        pieces.append(np.array([*headers, *map(cell_text, values.tolist())], dtype=object))
        codes[:levels, position] = offset + np.arange(levels)
        codes[levels:, position] = np.where(own < 0, 0, own + offset + levels)
        offset += len(pieces[-1])
    return replace(_merged(place, sheet, pieces, codes, "."), labels=labels)


def cell_text(value: object) -> str:
    """Write a typed cell so that it can be read back in only one way."""
    match value:
        case str():
            return value
        case None:
            return ""
        case float() if math.isfinite(value):
            # An exponent shows that the point is a decimal mark, and does not group thousands.
            return (
                str(int(value)) if value.is_integer() else f"{value}" if "e" in f"{value}" else f"{value}e0"
            )
        case datetime() if pd.isna(value):
            return ""
        case datetime():
            return value.date().isoformat() if value.time() == time() else value.isoformat()
        case date():
            return value.isoformat()
    return str(value)


def _header_text(header: object) -> str:
    """Return the text of a header, which is blank if pandas made it up."""
    text = cell_text(header)
    return "" if text.startswith("Unnamed: ") or (isinstance(header, int) and header < 1000) else text


def _chunks(rows: Iterable[Sequence[str]], place: str) -> Iterator[tuple[list[str], Ints]]:
    """Yield the cells in chunks, with the lengths of their rows.

    Keeping the rows would slow the garbage collector.
    """
    cells, lengths, size, widest = list[str](), list[int](), 0, limits.COLUMNS.most
    for row in rows:
        if (length := len(row)) > widest:
            limits.COLUMNS.check(length, place)
        cells += row
        lengths.append(length)
        size += length + 1
        if size > _CHUNK_CELLS:
            yield cells, np.array(lengths)
            cells, lengths, size = [], [], 0
    if lengths:
        yield cells, np.array(lengths)


def _merged(place: str, sheet: str, pieces: list[Texts], codes: Ints, decimal: str) -> Grid:
    limits.LINE.check(max(max(map(len, piece), default=0) for piece in pieces), place)
    spaced = map(str.strip, np.concatenate(pieces).tolist())
    stripped = list(map(str.strip, spaced, repeat("\ufeff\u200b\x00\x1a")))
    merged, texts = pd.factorize(np.array(stripped, dtype=object))
    return Grid(sheet, texts, merged.astype(np.int32)[codes], decimal)
