"""Bring the CSV files that a model's strata name into its document, so that it stands alone."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.files.named_files import check_local, is_outside, reading_outside
from curvecast.core.text.messages import msg, sentences
from curvecast.models.document import Keys, TomlDocument, read_text


def strata_with_files(document: TomlDocument, folder: Path | None) -> dict[str, Any]:
    """Return the strata with numbers in place of files, which are looked for from `folder`.

    Without a folder, as in a saved fit, the model must stand alone. A model built in Python has no text, and
    is the user's own, so it may name any file.
    """
    strata = {}
    for name in document.table(("strata",)):
        table = strata[name] = dict(document.table(("strata", name)))
        layers = dict(document.table(("strata", name, "layers")))
        for holder, keys in [
            *((table, (key,)) for key in ("contacts", "mobility")),
            *((layers, ("layers", layer)) for layer in layers),
        ]:
            if isinstance(holder.get(keys[-1]), str):
                with _named_file(document, ("strata", name, *keys), holder[keys[-1]], folder) as path:
                    groups, holder[keys[-1]] = _matrix(path, table.get("groups"))
                    table |= {"groups": groups} if groups else {}
        if isinstance(table.get("sizes"), str):
            with _named_file(document, ("strata", name, "sizes"), table["sizes"], folder) as path:
                table["sizes"] = _sizes(path)
        table |= {"layers": layers} if layers else {}
    return strata


@contextmanager
def _named_file(document: TomlDocument, keys: Keys, name: str, folder: Path | None) -> Iterator[Path]:
    """Yield the path of the file that the document names at `keys`, if it may be read."""
    with document.at(*keys):
        if folder is None:
            raise bad_input("A saved fit's model cannot name a file. Make the fit again.")
        if document.text:
            check_local(name, folder)
        path = folder / name
        with reading_outside(document.label, [path] if document.text and is_outside(path, folder) else []):
            yield path


def _sizes(path: Path) -> dict[str, float]:
    """Read rows of a group and its size, with or without a header."""
    rows = _rows(path)
    body = rows if _is_number(rows[0][1][-1]) else rows[1:]
    sizes = {cells[0]: _numbers(path, line, cells[1:], 1)[0] for line, cells in body}
    _refuse_repeats(path, [cells[0] for _, cells in body])
    return sizes


def _matrix(path: Path, groups: object) -> tuple[list[str], list[list[float]]]:
    """Return a square matrix's groups, if it names them, and its numbers in the order of any `groups`.

    It may be bare, under a row of names, or have the names down its side as well.
    """
    rows = _rows(path)
    header, body = rows[0][1], rows[1:]
    if len(rows) == len(header) and all(map(_is_number, header)):
        return [], [_numbers(path, line, cells, len(rows)) for line, cells in rows]
    if not body or len(header) - len(body) not in (0, 1):
        raise bad_input("{path} is not square. It needs a row and a column for each group.", path=path)
    columns = header[-len(body) :]
    labelled = len(body[0][1]) > len(body)
    labels = [cells[0] for _, cells in body] if labelled else columns
    numbers = [_numbers(path, line, cells[1:] if labelled else cells, len(body)) for line, cells in body]
    order = [str(group) for group in groups] if isinstance(groups, list) else columns
    across, down = _places(path, order, columns), _places(path, order, labels)
    return order, [[numbers[row][column] for column in across] for row in down]


def _places(path: Path, groups: list[str], names: list[str]) -> list[int]:
    _refuse_repeats(path, names)
    for group in groups:
        if group not in names:
            problem = msg("{path} lacks a row or a column for “{name}”.", path=path, name=group)
            raise CurvecastError(sentences(problem, suggest(group, names)))
    return [names.index(group) for group in groups]


def _refuse_repeats(path: Path, names: list[str]) -> None:
    for place, name in enumerate(names):
        if name in names[:place]:
            raise bad_input("{path} names “{name}” twice. Keep one.", path=path, name=name)


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    lines = read_text(path).splitlines()
    separator = max(",;\t", key=next(filter(str.strip, lines), "").count)
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    except csv.Error:
        rows = []
    if not any(map(any, rows)):
        raise bad_input("{path} holds no table. Save it as CSV.", path=path)
    return [(line, cells) for line, cells in enumerate(rows, start=1) if any(cells)]


def _numbers(path: Path, line: int, cells: list[str], wanted: int) -> list[float]:
    place = msg("{file}, line {line}", file=path, line=line)
    if len(cells) != wanted:
        raise bad_input(
            "{place} has {found} numbers, and needs {wanted}.", place=place, found=len(cells), wanted=wanted
        )
    for cell in cells:
        if not _is_number(cell):
            raise bad_input("{place} has “{value}”; write a plain number.", place=place, value=cell)
    return [float(cell) for cell in cells]


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True
