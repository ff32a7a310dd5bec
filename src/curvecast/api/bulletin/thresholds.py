"""The levels that `threshold` gives: numbers, or a file of levels by region and disease."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from curvecast.api.arguments.checks import listed, number
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.text.messages import join_few, msg, option_name
from curvecast.data import vocabulary as words
from curvecast.data.cells.numbers import parse_numbers
from curvecast.data.disease_names import DISEASE_COLUMN, are_same_disease
from curvecast.data.files.load import load
from curvecast.data.places.matching import RegionIndex

_PER_HEAD = words.Words(r"100_000 100k", "10万 十万")
_LEVEL = words.Words(r"thresholds? levels? counts? cases", "阈值 閾值 警戒[线值] 病例数 例数")
_REMARK = words.Words(r"notes? remarks? comments? source", "备注 说明 序号 来源")


@dataclass(frozen=True)
class ThresholdLevel:
    """A level for one `region` and `disease`. Where either is "", it is for all."""

    value: float
    region: str = ""
    disease: str = ""
    is_per_head: bool = False


@dataclass(frozen=True)
class Thresholds:
    """The user's levels. `file` is where they were read, if they were not given as numbers."""

    levels: tuple[ThresholdLevel, ...] = ()
    file: str = ""

    def of(self, series: Series, regions: RegionIndex, *, is_total: bool = False) -> tuple[float, ...]:
        """Return the levels for `series`, as counts, lowest first. `regions` are those of its file.

        The rows that name its region win, and then those that name its disease. A file's count for every
        region is not for their total.
        """

        def applies(level: ThresholdLevel) -> bool:
            if level.disease and not are_same_disease(level.disease, series.target):
                return False
            if is_total and level.is_per_head and not series.population:
                return False
            if level.region:
                return (
                    words.is_total(level.region) if is_total else regions.match(level.region) == series.region
                )
            return level.is_per_head or not (is_total and self.file)

        found = {level: (bool(level.region), bool(level.disease)) for level in filter(applies, self.levels)}
        best = [level for level, rank in found.items() if rank == max(found.values())]
        return tuple(sorted({self._as_count(level, series) for level in best}))

    def _as_count(self, level: ThresholdLevel, series: Series) -> float:
        if not level.is_per_head:
            return level.value
        if series.is_rate:
            raise bad_input(
                "{file} has a level per 100,000, but “{name}” is a rate already. Give it under “threshold”.",
                file=self.file,
                name=series.target,
            )
        if not series.population:
            raise bad_input(
                "{file} has a level per 100,000, but the population of “{region}” is not known. Give "
                "{--population}.",
                file=self.file,
                region=series.region,
            )
        return float(math.ceil(round(level.value * series.population / 100_000, 6)))

    def unused(self, diseases: Iterable[str], regions: Sequence[str]) -> list[Note]:
        """Return a warning that names the levels' regions and diseases which the counts do not have."""
        if not self.file:
            return []
        index, diseases = RegionIndex(regions), list(diseases)
        places = (each.region for each in self.levels if each.region and not words.is_total(each.region))
        unknown = [name for name in places if not index.match(name)]
        named = (each.disease for each in self.levels if each.disease)
        unknown += [name for name in named if not any(are_same_disease(name, own) for own in diseases)]
        text = msg(
            "{file} has thresholds for names that are not in the counts, so they were not used: {names}.",
            file=self.file,
            names=join_few(dict.fromkeys(unknown)),
        )
        return [Note("warning", "threshold-unused", text)] if unknown else []


def checked_thresholds(given: Any) -> Thresholds:
    with suppress(OSError, RuntimeError):  # It is too long for a path, or names no user's home.
        if isinstance(given, str | PathLike) and Path(given).expanduser().is_file():
            return _read(Path(given).expanduser())
    return Thresholds(tuple(ThresholdLevel(_positive(each)) for each in listed(given)))


def _positive(value: Any) -> float:
    with suppress(CurvecastError):
        if 0 < (level := number(value, option_name("threshold"))) < math.inf:
            return level
    raise bad_input("{--threshold} is “{value}”; give a number above 0, or one file of levels.", value=value)


def _read(path: Path) -> Thresholds:
    """Read a table with a column of counts or of levels per 100,000, and perhaps of regions and diseases."""
    document = load(path)
    grids = [
        [[grid.texts[code].strip() for code in row] for row in grid.codes] for grid in document.grids[:1]
    ]
    rows = [(line, row) for grid in grids for line, row in enumerate(grid, 1) if any(row)]
    while rows and sum(map(bool, rows[0][1])) == 1 and any(sum(map(bool, row)) > 1 for _, row in rows):
        del rows[0]  # A title.
    roles = list(map(_role, rows[0][1])) if rows else []
    named = list(filter(None, roles))
    if not {"count", "per_head"} & set(roles) or len(named) > len(set(named)):
        raise bad_input(
            "{file} needs one column headed “threshold” or “per 100,000”, and may have one headed “region” "
            "and one headed “disease”.",
            file=document.name,
        )
    levels = []
    for line, row in rows[1:]:
        cells = dict(zip(roles, row, strict=True))
        for role in ("count", "per_head"):
            if text := cells.get(role):
                value = parse_numbers(np.array([text], object), usual=document.grids[0].decimal).values[0]
                if not 0 < value < math.inf:
                    raise bad_input(
                        "{file}, row {row}: the threshold is “{value}”; give a number above 0.",
                        file=document.name,
                        row=line,
                        value=text,
                    )
                region, disease = cells.get("region", ""), cells.get("disease", "")
                levels.append(ThresholdLevel(float(value), region, disease, role == "per_head"))
    return Thresholds(tuple(levels), document.name)


def _role(header: str) -> str:
    if _PER_HEAD.within(header):
        return "per_head"
    if _LEVEL.within(header):
        return "count"
    if DISEASE_COLUMN.within(header) or words.plain(header) == "target":
        return "disease"
    # Any other column may name the places, and a level for one place must not be taken for all.
    return "" if not header or _REMARK.within(header) else "region"
