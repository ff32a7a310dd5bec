"""An outline of a file: its diseases, places and dates, and whether it continues an earlier file."""

import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from curvecast.api.arguments.reading import to_reading
from curvecast.api.bulletin.alignment import DiseaseCounts, aligned
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.data import vocabulary as words
from curvecast.data.disease_names import are_same_disease
from curvecast.data.diseases import open_diseases
from curvecast.data.files.load import load
from curvecast.data.layout.header import blocks_of
from curvecast.data.places.population import population_sheet
from curvecast.data.source import Source

#: Some of a file's latest counts, by disease, place and date.
Sample: TypeAlias = Mapping[str, Mapping[str, Mapping[str, float]]]

_SAMPLED_PLACES, _SAMPLED_DATES = 4, 40
#: A file continues another if it repeats this many of its counts exactly, and this share of those that both
#: have. The rest may have been revised.
_LEAST_REPEATED, _SHARE_REPEATED = 5, 0.6


@dataclass(frozen=True, eq=False)
class Outline:
    """The `diseases` that a bulletin of a file would cover, by their targets.

    is_only_counts: every table in the file was read, and none lists people.
    """

    diseases: Mapping[str, DiseaseCounts]
    is_only_counts: bool

    @property
    def end(self) -> date:
        return next(iter(self.diseases.values())).end

    @cached_property
    def places(self) -> list[str]:
        return list(dict.fromkeys(place for each in self.diseases.values() for place in each.reported))

    @cached_property
    def dates(self) -> list[date]:
        spans = {
            (one.start, one.end, one.step): one for each in self.diseases.values() for one in each.data.series
        }
        return sorted({when for series in spans.values() for when in series.dates})

    def target_of(self, name: str) -> str | None:
        """Return the target of the disease that goes by `name`, if the file has it."""
        exact = (target for target, each in self.diseases.items() if name in (target, each.name))
        alike = (target for target in self.diseases if are_same_disease(name, target))
        return next(exact, None) or next(alike, None)

    def target_with(self, counts: Sequence[Series]) -> str | None:
        """Return the target of the disease that has these very `counts`, if there is one."""

        def values(series: Sequence[Series]) -> dict[str, bytes]:
            return {each.region: each.values.tobytes() for each in series}

        same = (name for name, each in self.diseases.items() if values(each.data.series) == values(counts))
        return next(same, None)

    @cached_property
    def sample(self) -> Sample:
        """Enough of the counts to recognise next week's file by."""
        return {target: _sample(each) for target, each in self.diseases.items()}

    def continues(self, earlier: Sample) -> bool:
        """Return whether this file repeats the `earlier` one's counts, as next week's file does."""
        pairs = []
        for target in earlier.keys() & self.diseases.keys():
            for place, counts in earlier[target].items():
                own = _counts(self.diseases[target], place)
                pairs += [(count, own[when]) for when, count in counts.items() if when in own]
        repeated = sum(old == new for old, new in pairs)
        return repeated >= max(_LEAST_REPEATED, _SHARE_REPEATED * len(pairs))


def outline_of(source: str, **options: Any) -> Outline:
    """Read `source` as a bulletin would."""
    targets = [options.pop("target")] if "target" in options else []
    diseases, _ = aligned(open_diseases(source, to_reading(options), targets)[0])
    is_only_counts = _is_only_counts(source, diseases[0].source) and not _has_unread_parts(Path(source))
    return Outline({each.source.target: each for each in diseases}, is_only_counts)


def _sample(disease: DiseaseCounts) -> dict[str, dict[str, float]]:
    """Return the latest counts of the largest places. A line list gives only its total."""
    largest = sorted(disease.reported, key=lambda place: -np.nansum(disease.reported[place].values))
    places = [EVERYWHERE] if disease.source.is_line_list else largest[:_SAMPLED_PLACES]
    positive = {place: [pair for pair in _counts(disease, place).items() if pair[1] > 0] for place in places}
    return {place: dict(pairs[-_SAMPLED_DATES:]) for place, pairs in positive.items()}


def _counts(disease: DiseaseCounts, place: str) -> dict[str, float]:
    """Return the known counts of one place, or of all added up, by date."""
    found: dict[str, float] = {}
    for series in (each for name, each in disease.reported.items() if place in (name, EVERYWHERE)):
        for when, value in zip(map(str, series.dates), series.values.tolist(), strict=True):
            if not np.isnan(value):
                found[when] = found.get(when, 0) + value
    return found


def _is_only_counts(path: str, source: Source) -> bool:
    """Return whether each of the file's tables is one of counts or populations. One column is only notes."""
    document, tables = load(path, source.reading.encoding), source.reading_used.tables
    counts = {(each.sheet, each.block) for each in tables if each.rows == "counts" and not each.last_row}
    unknown = [
        grid
        for grid in document.grids
        for block, rows in enumerate(blocks_of(grid), start=1)
        if counts.isdisjoint({(grid.sheet, 0), (grid.sheet, block)})
        and grid is not population_sheet(document)
        and grid.codes[rows.start : rows.stop].any(axis=0).sum() > 1
    ]
    others = (column for table in tables for column in table.columns if column.role == "ignore")
    return not (source.is_line_list or unknown or any(words.PERSONAL.within(each.heading) for each in others))


def _has_unread_parts(path: Path) -> bool:
    """Return whether the file is an archive, or a workbook that holds the rows behind a pivot table."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    is_workbook = "[Content_Types].xml" in names or "mimetype" in names
    return not is_workbook or any("pivotCacheRecords" in name for name in names)
