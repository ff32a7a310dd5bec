"""Regions that nothing in the file shows to be places. They could be diseases whose names we do not know."""

from collections.abc import Iterator

from curvecast.core.notes import Note
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.options import Reading
from curvecast.data.places.hierarchy import Hierarchy
from curvecast.data.places.matching import has_place_word, sounds_like_place

_SAMPLE = 50


def are_presumed(hierarchy: Hierarchy, reading: Reading) -> bool:
    """Return whether the regions are only presumed to be places.

    That is so unless the user, a total in the file, a heading or their own names show that they are.
    """
    told = reading.region_column or not all(map(words.is_total, reading.regions))
    if told or len(hierarchy.usual) < 2 or not hierarchy.regions[hierarchy.whole].summed:
        return False
    if any(has_place_word(heading) or words.IDENTIFIER.within(heading) for heading in hierarchy.headings):
        return False
    names = hierarchy.usual[:_SAMPLE]
    return 2 * sum(map(sounds_like_place, names)) < len(names)


def presumption(hierarchy: Hierarchy, reading: Reading, rate: bool) -> Iterator[Note]:
    """Yield a note where the regions are only presumed to be places.

    Labels in a column are not added up unless asked, since the user can name it as the column of regions.
    Headings are added up, as there is no such option for them.
    """
    if not are_presumed(hierarchy, reading):
        return
    names = join_few(hierarchy.usual, 4)
    if hierarchy.headings and not reading.regions:
        text = msg(
            "“{name}” is read as regions ({names}), but they could be diseases, so they are not added up. "
            "If they are places, name it with {--region-column}.",
            name=hierarchy.headings[0],
            names=names,
        )
        yield Note("reading", "presumed_regions", text)
    else:
        text = msg(
            "These are read as regions, which a total adds up: {names}. If they are different diseases or "
            "measures, choose one with {--region}.",
            names=names,
        )
        yield Note("reading" if rate else "warning", "presumed_regions", text)
