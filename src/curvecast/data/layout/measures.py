"""The measures of a whole file, gathered from its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.text.messages import msgid
from curvecast.data import vocabulary as words
from curvecast.data.layout.entries import Entries, Naming, Stream
from curvecast.data.options import Reading, TableReading

#: What a measure is called when nothing in the file or its name says what it counts.
UNNAMED = "count"
SAVE_FORMULAS = msgid(
    "The workbook has formulas without saved values. Open it in Excel or LibreOffice and save it again."
)


@dataclass(frozen=True, eq=False)
class Measure:
    """One thing that a file counts, with its `parts` from each sheet.

    `caption` may say what kind of count it is. `named` is False if no header or sheet names it. A measure
    with `addends` is their sum, and has all their parts.
    """

    name: str
    caption: str
    named: bool
    parts: tuple[Entries, ...]
    addends: tuple["Measure", ...] = ()

    @property
    def naming(self) -> Naming:
        return self.parts[0].naming

    @cached_property
    def is_constant(self) -> bool:
        """Return whether it hardly ever changes with the date, as a capacity or last year's total does."""
        part = self.parts[0]
        if part.tally or len(part.values.texts) > len(part.streams) + len(part.rows) / 5:
            return False
        changes = steps = 0
        for stream in {part.stream[0], part.stream[len(part.stream) // 2], part.stream[-1]}:
            own = np.flatnonzero(part.stream == stream)
            texts = part.values.texts[part.values.codes[own[np.argsort(part.days[own], kind="stable")]]]
            texts = texts[(texts != "") & (texts != "0")][1:]
            changes, steps = changes + int((texts[1:] != texts[:-1]).sum()), steps + max(len(texts) - 1, 0)
        return steps > 3 and changes <= steps / 20

    @property
    def what(self) -> str:
        """Return the name without the disease: what is counted of it."""
        return self.name.replace(self.naming.disease, "", 1).strip() if self.naming.disease else self.name


@dataclass(frozen=True, eq=False)
class Contents:
    """A file's measures by name, notes on how it was read, and the reading, with all its tables stated."""

    measures: dict[str, Measure]
    notes: tuple[Note, ...]
    reading: Reading


@dataclass(frozen=True, eq=False)
class ReadTable:
    """One table's reading, its title, and its cells by measure."""

    table: TableReading
    title: str
    entries: dict[str, Entries]


def gathered(tables: Sequence[ReadTable], file_name: str) -> dict[str, Measure]:
    """Return the measures of all the tables. Those of one name are the parts of one measure."""
    found: dict[str, Measure] = {}
    for measure in (measure for each in tables for measure in measures_of(each, file_name)):
        earlier = found.get(measure.name)
        found[measure.name] = replace(earlier, parts=earlier.parts + measure.parts) if earlier else measure
    return found


def measures_of(read: ReadTable, file_name: str) -> Iterator[Measure]:
    """Yield a table's measures, with the name, disease and place that its reading gives to all of them."""
    table = read.table
    for own, entries in read.entries.items():
        if table.place:
            streams = tuple(Stream((table.place, *each.path), each.stratum) for each in entries.streams)
            entries = replace(entries, streams=streams)
        name = table.name if table.name and words.AMOUNT.are(own) else f"{table.name} {own}".strip()
        if name:
            caption = f"{name.replace(entries.naming.disease, '', 1)} {entries.naming.context}".strip()
            measure = Measure(name, caption, True, (entries,))
        elif entries.tally:
            measure = Measure("cases", "new cases", False, (entries,))
        else:
            measure = _unnamed(entries, read.title, PurePath(file_name).stem)
        if table.disease:
            naming = replace(entries.naming, disease=table.disease, labels=(table.disease,), column=name)
            parts = (replace(entries, naming=naming),)
            measure = Measure(f"{table.disease} {name}".strip(), measure.caption, True, parts)
        yield replace(measure, caption=f"{measure.caption} %") if _in_per_cent(entries) else measure


def _in_per_cent(entries: Entries) -> bool:
    """Return whether most of the first cells have a per cent sign, which says as much as one in a heading."""
    cells = [str(text) for text in entries.values.texts[entries.values.codes[:20]] if text]
    return 2 * len([text for text in cells if text.endswith(("%", "％"))]) > len(cells)


def _unnamed(entries: Entries, title: str, file_name: str) -> Measure:
    caption = next((text for text in (title, file_name) if words.role_of(text)), "")
    role = words.role_of(caption)
    # A title such as "cases and rates" may head either.
    whole = all(text.isdecimal() for text in entries.values.texts[:20] if text)
    rate = words.RATE.within(title) and not whole
    name = words.ROLES[role].within(caption) if role else UNNAMED
    entries = replace(entries, naming=replace(entries.naming, context=f"{title} {file_name}"))
    return Measure(name, title if words.kind_of(title) or rate else name, False, (entries,))
