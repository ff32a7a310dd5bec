"""Read a file's numeric columns as they are written, with no repairs: indicators, rates and covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from curvecast.core.errors import CurvecastError
from curvecast.core.notes import Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.data.contents import read_contents
from curvecast.data.files.load import load
from curvecast.data.layout.measures import Contents
from curvecast.data.measures.counts import Counts, View
from curvecast.data.measures.targets import choose_target
from curvecast.data.options import Input, Reading
from curvecast.data.places.hierarchy import arrange
from curvecast.data.places.population import assign_populations
from curvecast.data.records.count_array import build_count_array
from curvecast.data.summary import largest, what_was_read
from curvecast.data.vocabulary import RATE


@dataclass(frozen=True)
class Columns:
    """A file's `series[column][region]`.

    They are of kind "active", so that nothing adds them up as counts.
    """

    name: str
    series: dict[str, dict[str, Series]]
    notes: tuple[Note, ...]

    def summary(self, column: str) -> Note:
        """Return the line that says what was read from `column`."""
        series = list(self.series[column].values())
        return what_was_read(self.name, largest(series), len(series), counts=False)


def read_columns(source: Input, reading: Reading, names: Sequence[str] = ()) -> Columns:
    """Read the columns `names`, or else all that can be read. A file without regions suits any region."""
    document = load(source, reading.encoding)
    contents = read_contents(document, reading, counts=False)
    series, notes, refusals = {}, list(contents.notes), []
    for name in names or contents.measures:
        try:
            series[name], own_notes = read_column(contents, name, reading, document.name)
            notes += own_notes
        except CurvecastError as error:
            refusals.append(error)
    if refusals and (names or not series):
        raise refusals[0]
    notes += [Note("warning", "column", error.message) for error in refusals]
    return Columns(document.name, series, tuple(dict.fromkeys(notes)))


def read_column(
    contents: Contents, name: str, reading: Reading, place: str
) -> tuple[dict[str, Series], tuple[Note, ...]]:
    """Return one column by region, and notes on how it was read."""
    choice = choose_target(contents, replace(reading, target=name), place)
    reading = choice.reading
    array = build_count_array(choice.contents.measures[choice.name], reading, counts=False)
    rate = bool(RATE.within(choice.name))
    hierarchy = arrange(array, "active", rate)
    regionless = list(hierarchy.regions) == [EVERYWHERE]
    chosen = [hierarchy.find(region) for region in reading.regions if not regionless] or hierarchy.usual
    counts = Counts(name, array, hierarchy, "active", (), rate)
    populations = assign_populations(None, counts, chosen)
    counts.check(chosen, reading, reading.until, populations)
    every = counts.series(View(reading.until, since=reading.since, populations=populations))
    return {region: replace(every[region], notes=()) for region in chosen if region in every}, array.notes
