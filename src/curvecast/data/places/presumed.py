"""Whether regions may be added up. They could be diseases with unknown names, or one could hold the rest."""

from collections.abc import Iterator

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Ambiguity, Answer
from curvecast.data.delays.countries import country_among_its_parts
from curvecast.data.measures.counts import Counts
from curvecast.data.options import Reading
from curvecast.data.places.hierarchy import Hierarchy
from curvecast.data.places.matching import has_place_word, sound_like_places
from curvecast.data.places.totals import add_up
from curvecast.data.shapes import go_separate_ways, holder

_MOST_COMPARED, _MOST_DISEASES = 50, 20


def are_presumed(hierarchy: Hierarchy, reading: Reading) -> bool:
    """Return whether the regions are only presumed to be places.

    That is so unless the user, a total in the file, a heading or their own names show that they are.
    """
    stated = reading.region_column or any(table.columns for table in reading.tables)
    told = stated or not all(map(words.is_total, reading.regions))
    if told or len(hierarchy.usual) < 2 or not hierarchy.regions[hierarchy.whole].summed:
        return False
    if any(has_place_word(heading) or words.IDENTIFIER.within(heading) for heading in hierarchy.headings):
        return False
    return not sound_like_places(hierarchy.usual)


def check_presumption(counts: Counts, reading: Reading, place: str) -> None:
    """Ask what the regions are, if they are only presumed to be places and do not rise and fall together."""
    hierarchy, names = counts.hierarchy, counts.hierarchy.usual
    if reading.regions or len(names) > _MOST_DISEASES or not are_presumed(hierarchy, reading):
        return
    if go_separate_ways(_by_region(counts, reading)):
        problem = msg(
            "In {place}, these do not rise and fall together, so they may be diseases and not places: "
            "{names}.",
            place=place,
            names=join_few(names, 4),
        )
        every: Answer = (
            {"region_column": hierarchy.headings[0]} if hierarchy.headings else {"region": [*names]}
        )
        raise Ambiguity(problem, [every, *({"region": [name]} for name in names)])


def holding_region(counts: Counts, reading: Reading) -> str | None:
    """Return the region that seems to include the others, by its name or else by its counts."""
    hierarchy, names = counts.hierarchy, counts.hierarchy.usual
    if not hierarchy.regions[hierarchy.whole].summed or counts.is_rate:
        return None
    country = country_among_its_parts(names)
    if country or reading.region_column or len(names) > _MOST_COMPARED or sound_like_places(names):
        return country
    return None if (at := holder(_by_region(counts, reading))) is None else names[at]


def _by_region(counts: Counts, reading: Reading) -> Floats:
    matrix, regions = counts.array.matrix(reading.until), counts.hierarchy.regions
    return np.array([add_up(matrix[list(regions[name].streams)], False) for name in counts.hierarchy.usual])


def doubts_of_total(counts: Counts, reading: Reading, is_added: bool) -> Iterator[Note]:
    """Yield the reason why the regions get no total or, if one `is_added` as asked, why it may be wrong."""
    hierarchy = counts.hierarchy
    if (is_added or not reading.regions) and (name := holding_region(counts, reading)):
        text = msg(
            "“{name}” seems to include the other regions, so their total counts them twice.", name=name
        )
        yield Note("warning" if is_added else "reading", "total", text)
    elif are_presumed(hierarchy, reading):
        yield _presumption(hierarchy, is_added)


def _presumption(hierarchy: Hierarchy, is_added: bool) -> Note:
    names = join_few(hierarchy.usual, 4)
    if is_added or not hierarchy.headings:
        text = msg(
            "These are read as regions, which a total adds up: {names}. If they are different diseases or "
            "measures, choose one with {--region}.",
            names=names,
        )
    else:
        text = msg(
            "“{name}” is read as regions ({names}), but they could be diseases, so they are not added up. "
            "If they are places, name it with {--region-column}.",
            name=hierarchy.headings[0],
            names=names,
        )
    return Note("reading" if hierarchy.headings and not is_added else "warning", "presumed_regions", text)
