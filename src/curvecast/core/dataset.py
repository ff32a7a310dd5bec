"""The dataset that a forecaster is given: everything that was known on one date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from curvecast.core.notes import Note
from curvecast.core.reporting import Reporting
from curvecast.core.series import Series


@dataclass(frozen=True, eq=False)
class Dataset:
    """The data that a model may see. Nothing in it comes from after the forecast's origin.

    series: the target in each region asked for.
    peers: the target in the file's other regions, for models that pool.
    measures: the file's other counts, by measure and then by region.
    leads: the measures that may be tried as leading indicators, by name and then by region. Those from
        another file have a calendar of their own.
    reporting: what shows whether the newest counts are complete, and whose holidays apply.
    parts: for each of `series` that is a total of the regions in use, the regions that add up to it.
    notes: remarks on the whole file; those on one region are on its series.
    """

    series: tuple[Series, ...]
    peers: Sequence[Series] = ()
    measures: Mapping[str, Mapping[str, Series]] = field(default_factory=dict)
    leads: Mapping[str, Mapping[str, Series]] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    reporting: Reporting = field(default_factory=Reporting)
    parts: Mapping[str, Sequence[Series]] = field(default_factory=dict)

    def beside(self, series: Series) -> dict[str, Series]:
        """Return the other measures of the region of `series`."""
        return {name: found[series.region] for name, found in self.measures.items() if series.region in found}
