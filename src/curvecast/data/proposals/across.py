"""Tell when a table's columns of numbers are regions rather than measures."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.data import vocabulary as words
from curvecast.data.disease_names import DISEASE, disease_in
from curvecast.data.groups import SEX, age_band
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.labels import have_common_word
from curvecast.data.options import Reading
from curvecast.data.places.matching import RegionIndex, is_known_place, sound_like_places, sounds_like_place
from curvecast.data.records.subtotals import neighbours
from curvecast.data.shapes import only_rises

#: The place of a column that names none, beside columns that do.
_WHOLE = "total"
#: A few unknown columns may be places if their sizes are within this factor of each other.
_ALIKE = 10
_COMPARED, _MOST_SUMMED, _ROWS_SUMMED = 30, 150, 60


def regions_across(
    values: Sequence[Field], sheet: Sheet, reading: Reading, counts: bool, sure: bool
) -> dict[str, dict[str, Field]]:
    """Return the columns by measure and then by region, or nothing if they are measures of one place.

    Columns that are left out are measures of their own. With `sure`, names alone are not enough.
    """
    headings = {words.plain(field.name) for field in values}
    if reading.addends and headings.issuperset(map(words.plain, reading.addends)):
        return {}
    named = words.plain(reading.target or "") in headings
    if (
        not named
        and not sure
        and (cuts := _after_measures(values) or _beside_measures(values, reading) or _crossed(values))
    ):
        return _grouped(values, cuts)
    if not sure and (two_levels := _two_levels(values)):
        places = list(next(iter(two_levels.values())))
        asked = any(map(RegionIndex(places).match, reading.regions))
        return two_levels if asked or not _are_not_places(places) else {}
    index = RegionIndex(field.name for field in values)
    asked = any(map(index.match, reading.regions))
    if (
        counts
        and (found := _total_and_parts(values))
        and (not named or asked or not _names_measure(reading.target or ""))
    ):
        return found
    columns = {field.name: field for field in values if not _names_measure(field.name)}
    if asked and not all(map(words.is_total, reading.regions)):
        known = all(index.match(name) in columns for name in reading.regions if index.match(name))
        return {"": columns if known and len(columns) > 1 else {field.name: field for field in values}}
    constant = _constants(values)
    columns = {name: field for name, field in columns.items() if field not in constant}
    if (
        not counts
        or len(columns) < max(2, 0.9 * (len(values) - len(constant)))
        or _are_not_places(list(columns))
    ):
        return {}
    if any(map(words.is_total, columns)):
        return {"": columns} if len(columns) > 2 and not sure else {}
    if index.match(reading.target or ""):
        return {}
    fields, names = list(columns.values())[:_COMPARED], list(columns)[:_COMPARED]
    # Regions of one measure are all running totals, or none is; a few rows cannot show which.
    rising = np.mean([only_rises(field.numbers) for field in fields])
    alike = len(fields[0].cells) < 8 or rising in (0, 1)
    if sound_like_places(names):
        return {"": columns} if alike or len(names) > 5 else {}
    # A title or corner that says what is counted leaves the columns to say where.
    heading = " ".join([sheet.title, *(f.name for f in sheet.fields if f not in values)])
    titled = words.role_of(heading) or words.place_level(heading) is not None
    alike = alike or (len(names) > 11 and bool(titled or min(rising, 1 - rising) < 0.2))
    numbers = [np.nan_to_num(field.numbers) for field in fields]
    one_sort = len({bool((each % 1).any()) for each in numbers}) == 1 or len(names) > 11
    sizes = np.ones(len(names)) if titled else np.sum(numbers, axis=1)
    return {"": columns} if alike and one_sort and not sure and look_like_places(names, sizes) else {}


def _constants(values: Sequence[Field]) -> list[Field]:
    """Return the columns with unknown headings that never change, as a region's counts would.

    Among several running totals, one may well stand still.
    """
    same = [f for f in values if len(f.cells.texts) == 1 and len(f.cells) > 7 and f.cells.texts[0] != "0"]
    same = [field for field in same if not sounds_like_place(field.name)]
    moving = [field for field in values if field not in same] if same else []
    return [] if len(moving) > 2 and only_rises(moving[0].numbers) else same if moving else []


def look_like_places(names: Sequence[str], sizes: Floats) -> bool:
    """Return whether unknown `names` are many, or are proper names with counts of much the same `sizes`.

    The names of a few measures share words, as "new cases" and "new deaths" do, and they differ much in size.
    """
    stems = {re.sub(r"\b(?:\w|[IVX]+)\b|\d+", "", name) for name in names}
    if len(stems) == 1 and re.match(r"\w{3}", names[0]) and not names[0][0].islower():  # Zone 1 and Zone 2.
        return True
    if have_common_word(names):
        return len(names) > 11
    proper = not any(name[0].islower() or re.search(r"[_\d]", name) for name in names)
    return len(names) > 7 or (proper and bool(sizes.max() <= _ALIKE * sizes.min()))


def _total_and_parts(values: Sequence[Field]) -> dict[str, dict[str, Field]]:
    """Return a run of three or more columns that could be places, with their sum beside them."""
    if not 3 < len(values) <= _MOST_SUMMED or sum(not _names_measure(field.name) for field in values) < 3:
        return {}
    some = np.arange(0, len(values[0].cells), len(values[0].cells) // _ROWS_SUMMED + 1)
    table = np.nan_to_num([field.take(some).numbers for field in values])
    sums = [
        (at, run)
        for at, run in neighbours(table)
        if len(run) > 2 and len(np.unique(table[at])) > 3
        if abs(table[run].sum(axis=0) - table[at]).sum() <= 0.002 * table[at].sum()
    ]
    if len(sums) != 1:
        return {}
    total, parts = values[sums[0][0]], {values[at].name: values[at] for at in sums[0][1]}
    unlike = sum(_names_measure(name) or bool(age_band(name)) for name in parts) > len(parts) / 10
    others = [field for field in values if field is not total and field.name not in parts]
    if (
        unlike
        or _are_not_places(list(parts))
        or sum(not _names_measure(f.name) for f in others) > len(parts) / 2
    ):
        return {}
    if any(sounds_like_place(field.name) for field in others):
        return {}
    return (
        {total.name: {_WHOLE: total} | parts}
        if _names_measure(total.name)
        else {"": {total.name: total} | parts}
    )


def _are_not_places(names: Sequence[str]) -> bool:
    """Return whether the headings are diseases, groups or activities.

    A town or two may be called Lyme or Corona.
    """
    if any(name.startswith("column ") for name in names):
        return True
    one_disease = len(set(map(disease_in, names))) == 1 and all(len(DISEASE.without(n)) > 2 for n in names)
    others = [
        (disease_in(name) and not one_disease) or words.ACTIVITY.within(name) or SEX.are(name)
        for name in names
    ]
    return sum(map(bool, others)) >= 0.3 * len(names)


def _names_measure(name: str) -> bool:
    if re.fullmatch("[A-Z]{2}", name):
        return False
    sorts = (words.NOT_A_COUNT, words.RATE, words.SUBGROUP, words.INTENSIVE_CARE)
    vague = words.AMOUNT.are(name) or words.BACKGROUND.are(name) or any(sort.within(name) for sort in sorts)
    return bool(words.role_of(name) or vague or (words.kind_of(name) and not words.qualifiers(name)))


def _grouped(values: Sequence[Field], cuts: Sequence[tuple[str, str]]) -> dict[str, dict[str, Field]]:
    found: dict[str, dict[str, Field]] = {}
    for field, (measure, place) in zip(values, cuts, strict=True):
        found.setdefault(measure, {})[place] = field
    return found


def _beside_measures(values: Sequence[Field], reading: Reading) -> list[tuple[str, str]]:
    """Return the measure and place in each of such headings as Cases_Guinea, Mali deaths and 北京确诊."""
    headers = {field: header for field in values if (header := _measure_and_place(field))}
    measures, places = ({header[level] for header in headers.values()} for level in (0, 1))
    asked = len(places) > 1 and any(map(RegionIndex(places).match, reading.regions))
    if not asked and (len(places) < 2 or len(headers) < len(values) * 2 / 3):
        return []
    # Places each have the same measures, and proper names unless the columns are many.
    alike = len(headers) == len(values) == len(measures) * len(places) and not any(map(_names_group, places))
    proper = len(headers) > 3 or all(re.match(r"[A-Z][a-z]|.+[省市区县縣州]$", place) for place in places)
    if asked or (alike and proper) or sum(is_known_place(words.plain(p)) for p in places) > len(places) / 2:
        return [headers.get(field, (field.name, _WHOLE)) for field in values]
    return []


def _crossed(values: Sequence[Field]) -> list[tuple[str, str]]:
    """Return the measure and place in each heading, where unknown words go with each of some proper names."""
    pairs = [f.header if len(f.header) > 1 else tuple(f.name.split("_")) for f in values]
    if len(pairs) < 4 or any(len(pair) != 2 for pair in pairs):
        return []
    levels = [list(dict.fromkeys(level)) for level in zip(*pairs, strict=True)]
    if len(levels[0]) * len(levels[1]) != len(pairs) or min(map(len, levels)) < 2:
        return []
    if any(_names_measure(name) or _names_group(name) for level in levels for name in level):
        return []
    # Initials, such as those of the sexes in any language, are the last to be taken for places.
    merits = [
        (min(map(len, level)) > 1, sum(map(sounds_like_place, level)), level[0][:1].isupper(), len(level))
        for level in levels
    ]
    at = int(merits[1] > merits[0])
    rising = {(pair[1 - at], only_rises(field.numbers)) for pair, field in zip(pairs, values, strict=True)}
    fits = len(rising) == len(levels[1 - at]) and look_like_places(levels[at], np.ones(1))
    return [(pair[1 - at], pair[at]) for pair in pairs] if fits else []


def _after_measures(values: Sequence[Field]) -> list[tuple[str, str]]:
    """Return the measure and place in each heading, where a long measure comes before the place."""
    names = [field.name for field in values]
    alike = [name.split() for name in names if name.split()[:3] == names[0].split()[:3]]
    shared = [same[0] for same in takewhile(lambda each: len(set(each)) == 1, zip(*alike, strict=False))]
    measure = " ".join(shared)
    places = [name[len(measure) + 1 :] for name in names if name.startswith(measure + " ")]
    if len(shared) < 3 or len(places) < 2 or not (words.role_of(measure) or DISEASE.within(measure)):
        return []
    if np.mean([not _may_be_place(place) for place in places]) > 0.2:
        return []
    longest_first = sorted(places, key=len, reverse=True)
    ends = [next((place for place in longest_first if name.endswith(" " + place)), "") for name in names]
    return [(name[: -len(end) - 1], end) for name, end in zip(names, ends, strict=True)] if all(ends) else []


def _may_be_place(text: str) -> bool:
    names_something_else = _names_group(text) or words.kind_of(text) or _is_plain_measure(text)
    return bool(re.match(r"[A-Z]", text)) and not names_something_else


def _measure_and_place(field: Field) -> tuple[str, str] | None:
    """Return the heading cut into a measure and a place, with as much as possible going to the measure."""
    name = field.name if len(field.header) == 1 else ""
    gaps = re.finditer(r"[_ .:/-]+|(?<=[\u3400-\u9fff])(?=[\u3400-\u9fff])", name)
    cuts = [(name[: at.start()], name[at.end() :]) for at in gaps]
    halves = (pair for cut in cuts for pair in (cut, cut[::-1]))
    fitting = [pair for pair in halves if _is_plain_measure(pair[0]) and not _says_measure(pair[1])]
    if len(fitting) < 2:  # This saves loading the names of places.
        return next(iter(fitting), None)
    return max(fitting, key=lambda pair: (is_known_place(pair[1]), len(pair[0])))


def _is_plain_measure(text: str) -> bool:
    is_plain_rate = bool(words.RATE.within(text)) and not words.qualifiers(words.RATE.without(text))
    return is_plain_rate or words.names_counts(text)


def _names_group(text: str) -> bool:
    sorts = (words.SUBGROUP, DISEASE, words.NOT_A_COUNT)
    return any(sort.within(text) for sort in sorts) or bool(age_band(text))


def _says_measure(text: str) -> bool:
    return bool(words.role_of(text) or words.RATE.within(text)) or not words.qualifiers(text)


def _two_levels(values: Sequence[Field]) -> dict[str, dict[str, Field]]:
    """Return the columns by measure and region, if one row of a two-row header gives each."""
    if any(len(field.header) != 2 for field in values):
        return {}
    rows = zip(*(field.header for field in values), strict=True)
    named = [2 * sum(map(_names_measure, row)) >= len(values) for row in rows]
    measure = named.index(True) if sum(named) == 1 else None
    regions = {field.header[1 - (measure or 0)] for field in values}
    if measure is None or all(map(words.is_total, regions)) or (len(regions) < 2 and measure == 0):
        return {}
    return _grouped(values, [(field.header[measure], field.header[1 - measure]) for field in values])
