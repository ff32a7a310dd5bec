"""One measure's cells, each with its place and date."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from curvecast.core.notes import Note
from curvecast.core.text.messages import Text, join_few, msg
from curvecast.data import limits
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Answer
from curvecast.data.delays.flags import Flag
from curvecast.data.files.grid import Cells, Ints
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.labels import Labels, are_twins, combined, distinct
from curvecast.data.layout.timeline import Timeline

#: A place and those it lies in, widest first; () where the file names none.
Path = tuple[str, ...]


@dataclass(frozen=True)
class Stream:
    """The finest series that a file gives: one subgroup, or everyone, in one place."""

    path: Path
    stratum: tuple[str, ...] = ()


@dataclass(frozen=True)
class Naming:
    """The origin of a measure's name: its `column`, and the `labels` of its rows in all their spellings.

    disease: the label that says what the counts are of.
    context: labels that every row of the file has.
    """

    column: str = ""
    labels: tuple[str, ...] = ()
    disease: str = ""
    context: str = ""


_UNLABELLED = Naming()


@dataclass(frozen=True, eq=False)
class Entries(Timeline):
    """One measure's cells in one sheet, still as text. The arrays have one element a cell.

    tally: each cell is one person, as in a line list.
    populations: a population column's cells.
    dimensions: the headings of the streams' strata.
    separate: rows of one date are different people.
    if_repeated, if_rivalled: other readings to offer, if rows share a date or the measure is unclear.
    """

    place: Text
    streams: tuple[Stream, ...]
    stream: Ints
    rows: Ints
    values: Cells
    populations: Field | None
    aliases: dict[str, Path]
    decimal: str
    tally: bool = False
    flag: Flag | None = None
    dimensions: tuple[str, ...] = ()
    place_headings: tuple[str, ...] = ()
    separate: bool = False
    if_repeated: tuple[Answer, ...] = ()
    if_rivalled: tuple[Answer, ...] = ()
    naming: Naming = _UNLABELLED

    def take(self, chosen: Ints) -> Self:
        return replace(
            self,
            stream=self.stream[chosen],
            days=self.days[chosen],
            spare=self.spare[chosen],
            versions=None if self.versions is None else self.versions[chosen],
            starts=None if self.starts is None else self.starts[chosen],
            rows=self.rows[chosen],
            written=replace(
                self.written, cells=Cells(self.written.cells.texts, self.written.cells.codes[chosen])
            ),
            values=self.values.take(chosen),
            populations=self.populations and self.populations.take(chosen),
        )


def entries_of(
    sheet: Sheet, timeline: Timeline, labels: Labels, decimal: str, population: Field | None
) -> Entries:
    """Return the place and date of each of a sheet's rows. The caller fills in one measure's `values`."""
    keys = (*labels.places, *labels.strata)
    columns = [np.zeros(len(sheet.rows), np.int32), *(field.cells.codes for field in keys)]
    stream = pd.factorize(combined(columns))[0]
    limits.REGIONS.check(int(stream.max()) + 1, sheet.place)
    firsts = pd.Series(stream).drop_duplicates().index
    streams = tuple(
        Stream(
            tuple(filter(None, (field.cells.at(at) for field in labels.places))),
            tuple(field.cells.at(at) for field in labels.strata),
        )
        for at in firsts
    )
    return Entries(
        **vars(replace(timeline, notes=(*timeline.notes, *_spelling_notes(labels)))),
        place=sheet.place,
        streams=streams,
        stream=stream,
        rows=sheet.rows,
        values=timeline.written.cells,
        populations=population,
        aliases=_aliases(labels, streams, stream),
        decimal=decimal,
        dimensions=tuple(field.name for field in labels.strata),
        place_headings=tuple(field.name for field in labels.places),
    )


def _aliases(labels: Labels, streams: Sequence[Stream], stream: Ints) -> dict[str, Path]:
    """Return the codes and former spellings that belong to exactly one place."""
    paths: dict[str, set[Path]] = {}
    for field in labels.aliases:
        width = len(field.cells.texts)
        for pair in pd.unique(stream * width + field.cells.codes) if width <= 2 * len(streams) else ():
            paths.setdefault(field.cells.texts[pair % width], set()).add(streams[pair // width].path)
    for old, new in labels.spellings:
        paths[old] = {each.path[: each.path.index(new) + 1] for each in streams if new in each.path}
    return {code: found.pop() for code, found in paths.items() if code and len(found) == 1}


def _spelling_notes(labels: Labels) -> list[Note]:
    pairs = join_few(f"“{old}” → “{new}”" for old, new in labels.spellings)
    text = msg("Each of these is read as one place under two spellings: {pairs}.", pairs=pairs)
    return [Note("reading", "spellings", text)] if pairs else []


def stacked(base: Entries, columns: dict[str, Field]) -> Entries:
    """Return the entries of a measure that has a column for each region, with one column under another."""
    height = len(base.rows)
    repeated = base.take(np.tile(np.arange(height), len(columns)))
    offsets = np.cumsum([0, *(len(field.cells.texts) for field in columns.values())])
    texts = np.concatenate([field.cells.texts for field in columns.values()])
    codes = np.concatenate([f.cells.codes + offsets[at] for at, f in enumerate(columns.values())])
    return replace(
        repeated,
        streams=tuple(Stream((*s.path, region), s.stratum) for region in columns for s in base.streams),
        stream=repeated.stream + np.repeat(np.arange(len(columns)) * len(base.streams), height),
        values=Cells(texts, codes).renamed(texts),
        populations=None,
        if_rivalled=(),
    )


def by_measure(
    base: Entries,
    values: Sequence[Field],
    labels: Sequence[Field],
    diseases: Collection[str],
    others: Sequence[Field] = (),
) -> dict[str, Entries]:
    """Name each measure by its labels, and by its column where that says more than "value".

    `diseases` are the headings of the labels that name diseases. Among the `others` may be translations and
    codes of the labels.
    """
    dated = np.isfinite(base.days)
    labels = [replace(f, cells=f.cells.renamed(" ".join(t.split()) for t in f.cells.texts)) for f in labels]
    vague = len(values) == 1 and (not values[0].header or words.AMOUNT.are(values[0].name))
    naming = [field for field in labels if distinct(field.cells.codes, dated) > 1]
    context = " ".join(field.sample[0] for field in labels if field not in naming and field.sample)
    if not naming and vague:
        naming = [field for field in labels if words.plain(field.name) != "unit"][:1]
    if not naming:
        said = tuple(field.sample[0] for field in labels if field.sample)
        return {
            f.name: replace(base, values=f.cells, naming=Naming(f.name, said, "", context)) for f in values
        }
    disease = next((field for field in naming if field.name in diseases), None)
    twins = [f for f in (*naming, *others) if disease and f is not disease and are_twins(f, disease, dated)]
    naming = [field for field in naming if not (field in twins and field.name in diseases)]
    groups = pd.Series(dated).groupby(pd.factorize(combined([f.cells.codes for f in naming]))[0]).indices
    found = {}
    for chosen in (rows for rows in groups.values() if dated[rows].any()):
        label, spellings = ([field.cells.at(chosen[0]) for field in fields] for fields in (naming, twins))
        rows = replace(base, values=values[0].cells).take(chosen)
        illness = disease.cells.at(chosen[0]) if disease else ""
        for field in values:
            how = Naming(field.name, (*label, *spellings), illness, context)
            name = " ".join(dict.fromkeys(label if vague else [*label, field.name]))
            found[name] = replace(rows, values=field.cells.take(chosen), naming=how)
    return found
