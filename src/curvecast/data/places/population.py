"""Populations from a number, a mapping or a table of places, such as JHU's look-up table."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path as FilePath

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.data import vocabulary as words
from curvecast.data.cells.numbers import is_number, parse_numbers
from curvecast.data.files.grid import Grid
from curvecast.data.files.load import LoadedFile, load
from curvecast.data.layout.entries import Path
from curvecast.data.layout.fields import Field, long_sheet
from curvecast.data.layout.header import Content
from curvecast.data.layout.measures import Measure
from curvecast.data.measures.counts import Counts
from curvecast.data.options import Population
from curvecast.data.places.matching import RegionIndex
from curvecast.data.places.totals import Region
from curvecast.data.proposals.frames import find_table
from curvecast.data.records.count_array import CountArray


@dataclass(frozen=True, eq=False)
class PopulationTable:
    """Population `sizes`, by every name that the table gives a place."""

    sizes: dict[str, float]

    def of(self, path: Path, aliases: Iterable[str] = ()) -> float | None:
        """Return the population of a place, looked for with its parents' names first."""
        spellings = [*(", ".join(reversed(path[depth:])) for depth in range(len(path))), *aliases]
        exact = next((name for name in spellings if name in self.sizes), None)
        found = exact or next(filter(None, map(self._index.match, spellings)), None)
        return self.sizes[found] if found else None

    @cached_property
    def _index(self) -> RegionIndex:
        return RegionIndex(self.sizes)


def given_population(
    given: Population | None, measure: Measure, document: LoadedFile
) -> float | PopulationTable | None:
    """Return what --population gives, or else the workbook's own sheet; None for the file's own column."""
    column = measure.parts[0].populations
    if given is None and not column and population_sheet(document):
        with suppress(CurvecastError):
            return _read_table(document)
    names_column = column and isinstance(given, str) and words.plain(given) == words.plain(column.name)
    if given is None or names_column:
        return None
    if isinstance(given, Mapping):
        return PopulationTable({str(name): _checked(size) for name, size in given.items()})
    if isinstance(given, str) and is_number(given.strip()) and not FilePath(given).exists():
        return _checked(parse_numbers(np.array([given.strip()], dtype=object)).values[0], given)
    if isinstance(given, Real | float | int):
        return _checked(given)
    return _read_table(load(given))


def population_sheet(document: LoadedFile) -> Grid | None:
    """Return the one sheet, among several, whose name says that it holds populations."""
    found = [grid for grid in document.grids if words.POPULATION.within(grid.sheet)]
    return found[0] if len(found) == 1 < len(document.grids) else None


def assign_populations(
    given: float | PopulationTable | None, counts: Counts, chosen: Sequence[str]
) -> dict[str, float]:
    """Return populations by region: as given, or else from the file's column, or else their parts' sum."""
    hierarchy = counts.hierarchy
    if isinstance(given, float):
        if len(chosen) > 1:
            raise bad_input(
                "{--population} is one number, but there are {n} regions. Give a file, or one {--region}.",
                n=len(chosen),
            )
        return {chosen[0]: given}
    codes: dict[str, list[str]] = {}
    for alias, name in hierarchy.aliases.items() if given else ():
        codes.setdefault(name, []).append(alias)
    found: dict[str, float] = {}
    for name, region in reversed(hierarchy.regions.items()):
        size = given.of(region.path, codes.get(name, ())) if given else None
        size = size or _in_column(region, counts.array)
        parts = [found.get(part, 0.0) for part in hierarchy.parts(name)]
        in_parts = sum(len(hierarchy.regions[part].streams) for part in hierarchy.parts(name))
        if size or (parts and all(parts) and len(region.streams) <= in_parts):
            found[name] = size or sum(parts)
    return found


def _in_column(region: Region, array: CountArray) -> float:
    """Return the sum of the groups' populations, unless each gives the whole place's, or 0 if none."""
    own = (at for at in region.streams if array.streams[at].path == region.path)
    sizes = [array.populations[at] for at in own if at in array.populations]
    return sizes[0] if len(set(sizes)) == 1 else sum(sizes)


def _checked(size: object, written: str | None = None) -> float:
    if isinstance(size, Real) and 1 <= float(size) < math.inf and (not written or float(size).is_integer()):
        return float(size)
    raise bad_input(
        "{--population} is “{value}”; give a number of people, a column or a file.", value=written or size
    )


def _read_table(document: LoadedFile) -> PopulationTable:
    grid = population_sheet(document) or max(document.grids, key=lambda grid: grid.codes.size)
    sheet = long_sheet(find_table(grid, document.name))
    numeric = [field for field in sheet.fields if field.content == Content.NUMBER]
    named = [f for f in numeric if words.POPULATION.within(f.name) and not words.NOT_A_COUNT.within(f.name)]
    candidates = named[:1] or [field for field in numeric if not words.describes_rows(field.name)]
    if len(candidates) != 1 or len(sheet.fields) < 2:
        raise bad_input("{place} needs a column of regions and one headed “population”.", place=document.name)
    cells = candidates[0].cells
    sizes = parse_numbers(cells.texts, usual=grid.decimal).values[cells.codes]
    labels = [field for field in sheet.fields if field is not candidates[0] and _names_rows(field)]
    return PopulationTable(_by_name(labels, sizes))


def _names_rows(field: Field) -> bool:
    coded = words.is_place_code(field.name) or words.plain(field.name) in ("fips", "code", "id")
    return coded or field.content != Content.NUMBER


def _by_name(labels: list[Field], sizes: Floats) -> dict[str, float]:
    """Return the sizes by name.

    A name that several rows share belongs to the widest place, as a country's code does.
    """
    places = [f for f in labels if words.place_level(f.name) and not words.IDENTIFIER.within(f.name)]
    places.sort(key=lambda field: words.place_level(field.name) or 0)
    others = [field for field in labels if field not in places]
    paths = [tuple(filter(None, (field.cells.at(at) for field in places))) for at in range(len(sizes))]
    found: dict[str, float] = {}
    for at in sorted(np.flatnonzero(sizes > 0).tolist(), key=lambda at: len(paths[at])):
        names = [", ".join(reversed(paths[at][depth:])) for depth in range(len(paths[at]))]
        for name in filter(None, [*names, *(field.cells.at(at) for field in others)]):
            found.setdefault(name, float(sizes[at]))
    return found
