"""Propose what a file's several tables are: measures, diseases, places, stretches of time, or repeats."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from curvecast.data import vocabulary as words
from curvecast.data.disease_names import DISEASE, disease_in
from curvecast.data.layout.entries import Entries
from curvecast.data.layout.measures import ReadTable

_DEFAULT_SHEET = words.Words(
    r"(?:sheet|tabelle|feuil|hoja|foglio|planilha|data|table|copy|old|лист)_\d*", "工作表 シート 副本"
)


def label_of(read: ReadTable) -> str:
    """Return what a table is called: its sheet's name, or its own title if it shares the sheet."""
    return (read.title if read.table.block else "") or read.table.sheet or f"table {read.table.block}"


def told_apart(tables: Sequence[ReadTable]) -> tuple[list[ReadTable], list[ReadTable]]:
    """Return the tables, each with its name, disease or place; and those that only repeat an earlier one."""
    # Line lists go last, since a sheet of notes with a few dates in it could be taken for one.
    tables = sorted(tables, key=lambda read: read.table.rows == "cases")
    said: dict[ReadTable, dict[str, str]] = {read: {} for read in tables}
    sharing, repeated = defaultdict(list), defaultdict(set)
    for read in tables:
        vague = all(not name or (len(tables) > 1 and words.AMOUNT.are(name)) for name in read.entries)
        if vague and _names_measure(label_of(read)) and read.table.rows != "cases":
            said[read] = {"name": label_of(read)}
        for name in read.entries:
            sharing[said[read].get("name") or name].append((read, name))
    for group in sharing.values():
        reads, parts = [read for read, _ in group], [read.entries[name] for read, name in group]
        labels = list(map(label_of, reads))
        if (meaning := _meaning(reads, parts)) == "repeat":
            for read, name in group[1:]:
                repeated[read].add(name)
        elif meaning:
            said |= {read: {meaning: label} for read, label in zip(reads, labels, strict=True)}
    named = []
    for read in tables:
        columns = tuple(
            replace(c, role="ignore") if c.heading in repeated[read] else c for c in read.table.columns
        )
        entries = {name: each for name, each in read.entries.items() if name not in repeated[read]}
        table = replace(read.table, columns=columns, **said[read])  # type: ignore[arg-type]
        named += [ReadTable(table, read.title, entries)] if entries else []
    return named, [read for read in tables if repeated[read]]


def _meaning(reads: Sequence[ReadTable], parts: Sequence[Entries]) -> str:
    """Return what tells apart the tables that give one measure, or "" if they simply continue one another."""
    labels = list(map(label_of, reads))
    diseases = {
        disease_in(label) or disease_in(read.title) for label, read in zip(labels, reads, strict=True)
    }
    if len(diseases - {""}) > 1:
        return "disease"
    if not any(_overlap(*pair) for pair in combinations(parts, 2)):
        return ""
    if all(map(_names_measure, labels)):
        return "name"
    if any(map(_DEFAULT_SHEET.within, labels)) and not reads[0].table.block:
        return "repeat"
    if not any(stream.path for part in parts for stream in part.streams) and not any(
        map(DISEASE.within, labels)
    ):
        return "place"
    return "disease" if len({frozenset(part.streams) for part in parts}) == 1 else "repeat"


def _names_measure(label: str) -> bool:
    return bool(words.role_of(label) or words.kind_of(label))


def _overlap(one: Entries, other: Entries) -> bool:
    """Return whether two tables give the same place for the same stretch of time."""
    first, last = (
        max(np.nanmin(one.days), np.nanmin(other.days)),
        min(np.nanmax(one.days), np.nanmax(other.days)),
    )
    return bool(first < last and set(one.streams) & set(other.streams))
