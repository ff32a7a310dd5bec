"""Propose what the columns that are neither dates nor counts say: a place, a measure or a subgroup."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.disease_names import DISEASE_COLUMN, disease_in
from curvecast.data.files.grid import Flags, Ints
from curvecast.data.groups import SEX, age_band, are_restatements
from curvecast.data.layout.fields import Field
from curvecast.data.layout.header import SECTION, Content
from curvecast.data.layout.labels import (
    Labels,
    as_place,
    combined,
    determines,
    distinct,
    lists_diseases,
    mostly,
    namesakes_apart,
)
from curvecast.data.options import Reading
from curvecast.data.places.matching import RegionIndex, is_known_place
from curvecast.data.proposals.spellings import respelt

_CODE = re.compile(r"[A-Z]{0,3}\d*|OWID_\w+")
_LEAST_GAIN = 1.15
#: The headings of a column that may mention diseases without saying what its row counts.
_REMARK = words.Words(r"\w*dominant\w* main top leading notes? comments? remarks?", "备注 備考 优势 主要")
_LEVEL = words.Words(
    r"(?:area|geo\w*|region|location|admin\w*|agg\w*)_(?:type|level)", "(?:地区|区域|行政)[级类]"
)


def stated_labels(fields: Sequence[Field], region: Field | None, days: Floats) -> Labels:
    """Return the places and measures that headers name."""
    fields, dated = [field for field in fields if field is not region], np.isfinite(days)
    measures = [f for f in fields if _names_measures(f.name) and f.content != Content.NUMBER and f.sample]
    codes = [f for f in fields if words.IDENTIFIER.within(f.name) and f.sample]
    named = [region] if region else [f for f in fields if _names_places(f) and f not in measures]
    known = [*codes, *(field for field in named if field not in codes and _is_code(field))]
    found = [respelt(as_place(field), [] if field in known else known, days) for field in named]
    places = [field for field, _ in found]
    for field in sorted(places, key=lambda field: (not _is_code(field), -places.index(field))):
        others = [other for other in places if other is not field]
        if any(
            _is_redundant(field, other, dated) or _is_shared_code(field, other, dated) for other in others
        ):
            places.remove(field)
            codes.append(field)
    places.sort(key=lambda field: (words.place_level(field.name), len(field.cells.texts)))
    spellings = tuple(pair for field, pairs in found if field in places for pair in pairs.items())
    return Labels(tuple(places), tuple(codes), tuple(measures), spellings=spellings)


def completed_labels(
    labels: Labels, fields: Sequence[Field], when: Ints, days: Floats, reading: Reading
) -> Labels:
    """Add the labels that tell apart diseases, or rows which would otherwise be repeats."""
    dated = np.isfinite(days)
    if not any(map(lists_diseases, labels.measures)):
        unused = (
            field
            for field in fields
            if field not in (*labels.places, *labels.measures) and field.name != SECTION
        )
        diseases = [field for field in unused if tells_diseases_apart(field, dated)]
        labels = replace(labels, measures=(*labels.measures, *diseases[:1]))
    key = labels.key(when)
    for field in sorted(fields, key=_precedence):
        before = distinct(key, dated)
        if before == dated.sum():
            break
        finer = combined([key, field.cells.codes])
        after = distinct(finer, dated)
        stratum = bool(words.STRATUM.within(field.name))
        groups_rows = stratum or distinct(field.cells.codes, dated) <= dated.sum() / 2
        if after > before and (apart := namesakes_apart(labels, field, key)):
            labels = apart
        elif after > before and after >= before * (1 if stratum else _LEAST_GAIN) and groups_rows:
            labels = _with_dimension(labels, field, fields, days, reading)
        key = labels.key(when)
    return labels


def _with_dimension(
    labels: Labels, field: Field, fields: Sequence[Field], days: Floats, reading: Reading
) -> Labels:
    """Return `labels` with `field` added, as whatever its heading and its cells show it to be."""
    lists_measures = _lists_measures(field) or _lists_units(field) or lists_diseases(field)
    unknown_titles = field.name == SECTION and not _lists_places(field) and not _lists_groups(field)
    if lists_measures or unknown_titles or words.SOURCE.within(field.name):
        return replace(labels, measures=(*labels.measures, field))
    name = field.name
    grouping = (
        words.STRATUM.within(name) or are_restatements(name, field.cells.texts[:50]) or _lists_groups(field)
    )
    parents = [other for other in fields if _breaks_down(other, field, np.isfinite(days))][:1]
    asked = any(map(RegionIndex(field.cells.texts).match, reading.regions)) and not any(
        map(words.is_total, reading.regions)
    )
    placed = asked or _lists_places(field) or (labels.places and _lies_within(field, labels.places[-1]))
    if grouping or parents or (labels.places and not placed):
        return replace(labels, strata=tuple(dict.fromkeys([*labels.strata, *parents, field])))
    place, spellings = respelt(as_place(field), [code for code in labels.aliases if code is not field], days)
    return replace(labels, places=(*labels.places, place), spellings=(*labels.spellings, *spellings.items()))


def _lies_within(field: Field, place: Field) -> bool:
    """Return whether nearly every label occurs in just one place, as districts do and age groups do not."""
    pairs = distinct(combined([field.cells.codes, place.cells.codes]), np.ones(len(field.cells), dtype=bool))
    return len(place.cells.texts) > 1 and pairs <= 1.2 * len(field.cells.texts)


def _breaks_down(parent: Field, field: Field, rows: Flags) -> bool:
    """Return whether `parent` names the dimension of each group in `field`, such as age or sex."""
    names = parent.cells.texts
    by_what = 1 < len(names) < len(field.cells.texts) and any(map(words.STRATUM.are, names))
    return by_what and determines(field, parent, rows)


def tells_diseases_apart(field: Field, rows: Flags) -> bool:
    if field.content != Content.WORDS or len(field.cells.texts) < 2 or _REMARK.within(field.name):
        return False
    several = mostly(field, disease_in) and len(set(map(disease_in, field.cells.texts[:50])) - {""}) > 1
    return several and not field.cells.blank[rows].any()


def _lists_groups(field: Field) -> bool:
    return mostly(field, lambda text: SEX.are(text) or words.STRATUM.are(text) or age_band(text))


def _lists_places(field: Field) -> bool:
    named = words.IDENTIFIER.within(field.name) or words.SITE.within(field.name)
    return bool(named) or mostly(field, is_known_place)


def _names_measures(header: str) -> bool:
    diseases = DISEASE_COLUMN.within(header) and not _REMARK.within(header)
    return bool(words.MEASURE.within(header) or diseases) and not words.SITE.within(header)


def _precedence(field: Field) -> tuple[bool, ...]:
    return (not _lists_measures(field), not words.STRATUM.within(field.name), _is_code(field))


def _lists_measures(field: Field) -> bool:
    return mostly(field, lambda text: words.role_of(text) or words.kind_of(text))


def _lists_units(field: Field) -> bool:
    """Return whether some rows are numbers and others rates."""
    rates = {bool(words.RATE.within(text)) for text in field.cells.texts[:50]}
    units = mostly(field, lambda text: words.RATE.within(text) or words.AMOUNT.are(text))
    return units and len(rates) > 1 and not words.RESTATING.within(field.name)


def _names_places(field: Field) -> bool:
    about = re.search(r"\b(?:type|level|birth|population|lat|long)\b|类型|级别", words.plain(field.name))
    named = words.place_level(field.name) is not None
    return named and not about and bool(field.sample) and not _lists_measures(field)


def _is_code(field: Field) -> bool:
    return bool(words.IDENTIFIER.within(field.name)) or all(map(_CODE.fullmatch, field.sample))


def _is_shared_code(field: Field, other: Field, rows: Flags) -> bool:
    """Return whether `field` has codes for the places in `other`, though a few share a placeholder."""
    same_level = words.place_level(field.name) == words.place_level(other.name)
    coded = same_level and bool(words.IDENTIFIER.within(field.name)) and not _is_code(other)
    return coded and determines(other, field, rows) and len(field.cells.texts) > 0.6 * len(other.cells.texts)


def _is_redundant(field: Field, other: Field, rows: Flags) -> bool:
    """Return whether `field` is only a code, a translation or a continent for the places in `other`."""
    level, other_level = words.place_level(field.name) or 0, words.place_level(other.name) or 0
    if level == 0 < other_level:
        return True
    filled = rows & ~field.cells.blank
    own, others = distinct(field.cells.codes, filled), distinct(other.cells.codes, filled)
    if distinct(combined([other.cells.codes, field.cells.codes]), filled) > others * 1.02:
        return False
    if own >= others * 0.98:
        return level == other_level or bool(words.IDENTIFIER.within(field.name))
    return level > other_level and filled.sum() > 0.9 * rows.sum()


def mixed_levels(fields: Sequence[Field], labels: Labels, reading: Reading) -> Iterator[Note]:
    """Warn where one column lists places of several levels, such as nations and districts.

    The file does not say which lies in which, so they may overlap, which matters to a total.
    """
    for field in fields if len(labels.places) == 1 else ():
        if _LEVEL.within(field.name) and len(levels := list(filter(None, field.cells.texts))) > 1:
            text = msg(
                "“{name}” shows places of several levels ({levels}), so a sum of them may count cases "
                'twice. Choose one level, as with {--where:"{name}={first}"}.',
                name=field.name,
                levels=join_few(levels, 4),
                first=levels[0],
            )
            yield Note("warning" if any(map(words.is_total, reading.regions)) else "reading", "levels", text)


def names_disease(field: Field) -> bool:
    """Return whether the labels are diseases.

    Those such as "flu admissions" say what is counted too, and are measures like any other.
    """
    counted = sum(bool(words.role_of(text)) for text in field.cells.texts) > len(field.cells.texts) / 2
    return (
        field.name == SECTION
        or bool(DISEASE_COLUMN.within(field.name))
        or (lists_diseases(field) and not counted)
    )


def shows_places(field: Field) -> bool:
    """Return whether the heading or the names show that `field` holds places."""
    return words.place_level(field.name) is not None or _lists_places(field)
