"""Propose a role for each column of a table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.errors import bad_input
from curvecast.core.notes import Note
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Unrecognised
from curvecast.data.delays.flags import find_flag
from curvecast.data.files.grid import Flags, Ints
from curvecast.data.groups import is_everyone
from curvecast.data.layout.apply import ROWS, moments
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.header import Content
from curvecast.data.layout.labels import Labels, combined, determines, distinct
from curvecast.data.layout.timeline import timeline_of
from curvecast.data.options import ColumnReading, ColumnRole, Reading, TableReading
from curvecast.data.places.matching import sound_like_places
from curvecast.data.proposals.across import look_like_places, regions_across
from curvecast.data.proposals.dates import date_roles, dated_fields, other_tables, restates_dates
from curvecast.data.proposals.labels import (
    completed_labels,
    mixed_levels,
    names_disease,
    shows_places,
    stated_labels,
)
from curvecast.data.proposals.line_lists import diseases_of_cases, is_line_list, possible_counts
from curvecast.data.proposals.repeats import resent_column, separate_cases

_FEW_DATES = 5


@dataclass(frozen=True)
class Proposal:
    """A `table` with the roles of its columns, the `aliases` of its places, and `notes` on the guesses."""

    table: TableReading
    aliases: tuple[tuple[str, str], ...] = ()
    notes: tuple[Note, ...] = ()


def propose_roles(sheet: Sheet, table: TableReading, reading: Reading, counts: bool) -> Proposal:
    """Return `table` with a role for each of its columns. `counts` is False for indicators."""
    dates, notes = date_roles(sheet, reading)
    timeline = timeline_of(sheet, dates, reading)
    flag, population = find_flag(sheet), _population_field(sheet, reading)
    region = sheet.require(reading.region_column) if reading.region_column else None
    if beside := other_tables(sheet, dates.get("date")):
        text = msg(
            "These columns belong to another column of dates, and are not used: {names}. To use them, name "
            "that one with {--date-column}.",
            names=join_few(field.name for field in beside),
        )
        notes.append(Note("warning", "other_dates", text))
    used = (*dates.values(), *dated_fields(sheet), *beside, flag and flag.field, region, population)
    rest = [f for f in sheet.fields if f not in used and not restates_dates(f, timeline.days)]
    dated, when = np.isfinite(timeline.days), moments(timeline)
    one_a_date = distinct(when, dated) >= 0.95 * dated.sum()
    values = [f for f in rest if _holds_values(f, reading) or (one_a_date and _is_region_column(f, rest))]
    others = [field for field in rest if field not in values]
    labels = stated_labels(others, region, timeline.days)
    roles = {field.name: ColumnReading(field.name, role) for role, field in dates.items()}

    def give(role: ColumnRole, fields: Iterable[Field | None]) -> None:
        roles.update({f.name: ColumnReading(f.name, role) for f in fields if f})

    by_rows = reading.target == ROWS and not sheet.find(ROWS)
    if counts and (by_rows or is_line_list(sheet, values, labels.key(when), dated, reading)):
        table = replace(table, rows="cases", name=ROWS * by_rows)
        notes += () if by_rows else possible_counts(values)
        give("status", (f for f in others if words.STATUS.within(f.name)))
        give("code", labels.aliases)
        give("disease", diseases_of_cases(sheet, labels, dated))
    else:
        _require_values(sheet, values, others, reading)
        labels = _without_remarks(labels, region, when, dated)
        labels = completed_labels(labels, others, when, timeline.days, reading)
        if not labels.places and len(values) > 1 and (code := _code_field(values, labels.key(when), dated)):
            values.remove(code)
            labels = replace(labels, places=(code,))
        if counts and labels.places and distinct(when, dated) > _FEW_DATES:
            values = [
                f for f in values if not _describes_places(f, labels.places[-1], dated, reading)
            ] or values
        notes += mixed_levels(others, labels, reading)
        if note := separate_cases(others, values, key := labels.key(when), dated):
            table, notes = replace(table, rows="additions"), [*notes, note]
        elif timeline.versions is None:
            give(
                "updated",
                [resent_column(sheet, [f for f in sheet.fields if f.name not in roles], key, dated, reading)],
            )
        give("code", labels.aliases)
        give("group", labels.strata)
        give("label", labels.measures)
        give("disease", (field for field in labels.measures if names_disease(field)))
        give("measure", values)
        give("population", [population])
        # With places across the top, labels down the side that nothing shows to be places are measures.
        unknown = [f for f in labels.places if not region and not shows_places(f)]
        if len(unknown) == len(labels.places):
            across = regions_across(values, sheet, reading, counts, sure=bool(unknown or labels.measures))
            for name, columns in across.items():
                roles |= {
                    f.name: ColumnReading(f.name, "measure", place, name) for place, f in columns.items()
                }
            if across or (len(unknown) == 1 and not _may_be_places(unknown[0], values[0], reading)):
                give("disease", unknown)
                labels = replace(labels, places=())
    give("provisional", [flag.field if flag and flag.field.name not in roles else None])
    give("place", labels.places)
    listed = tuple(roles.get(field.name) or ColumnReading(field.name, "ignore") for field in sheet.fields)
    return Proposal(replace(table, columns=listed), labels.spellings, tuple(notes))


def _may_be_places(field: Field, values: Field, reading: Reading) -> bool:
    """Return whether a column of unknown labels may hold places, rather than diseases or measures."""
    names = field.cells.texts
    evident = field.content == Content.NUMBER or sound_like_places(names) or any(map(is_everyone, names[:50]))
    if reading.regions or evident:
        return True
    sizes = np.bincount(field.cells.codes, np.nan_to_num(values.numbers))[names != ""]
    return look_like_places(list(filter(None, names)), np.ones(1) if words.role_of(values.name) else sizes)


def _without_remarks(labels: Labels, region: Field | None, when: Ints, dated: Flags) -> Labels:
    """Drop the supposed places that have about one date each, in a table that has one row for each date."""
    remarks = [f for f in labels.places if not region and len(f.cells.texts) > distinct(when, dated) / 2 > 2]
    fewer = replace(labels, places=tuple(field for field in labels.places if field not in remarks))
    return fewer if remarks and distinct(fewer.key(when), dated) >= 0.98 * dated.sum() else labels


def _population_field(sheet: Sheet, reading: Reading) -> Field | None:
    if isinstance(reading.population, str) and (named := sheet.find(reading.population)):
        return named
    candidates = (f for f in sheet.fields if words.POPULATION.within(f.name) and f.content == Content.NUMBER)
    plain = (f for f in candidates if not words.role_of(f.name) and not words.NOT_A_COUNT.within(f.name))
    return next((field for field in plain if field is not sheet.find(reading.target or "")), None)


def _holds_values(field: Field, reading: Reading) -> bool:
    if not field.header:
        return True
    if field.content != Content.NUMBER:
        return False
    if words.plain(field.name) in map(words.plain, [reading.target or "", *reading.addends]):
        return True
    texts = field.cells.texts
    padded = all(len(text) == len(texts[0]) for text in texts) and any(re.match(r"0\d", t) for t in texts)
    numbering = len(texts) == len(field.cells) and texts[0] in ("0", "1")
    if numbering and field.name not in ("column 1", "index"):
        numbering = len(texts) > 9 and not words.role_of(field.name) and (np.diff(field.numbers) == 1).all()
    return not (padded or numbering or (words.describes_rows(field.name) and not _only_sounds_dated(field)))


def _only_sounds_dated(field: Field) -> bool:
    """Return whether a heading such as "sentinel data" has a word for dates, over numbers that wander."""
    if not words.is_calendar(field.name) or len(words.plain(field.name).split()) < 2 or field.holds_years:
        return False
    moves = np.diff(field.numbers[np.isfinite(field.numbers)])
    return bool(len(moves) > 9 and min(np.mean(moves > 0), np.mean(moves < 0)) > 0.25)


def _describes_places(field: Field, place: Field, dated: Flags, reading: Reading) -> bool:
    """Return whether each place has one number of its own on every date, as a code or an area has."""
    own = 1 < len(field.cells.texts) == len(place.cells.texts) and "0" not in field.cells.texts
    named = not field.header or words.role_of(field.name) or words.AMOUNT.are(field.name)
    asked = words.plain(field.name) in map(words.plain, [reading.target or "", *reading.addends])
    return own and not named and not asked and determines(place, field, dated)


def _is_region_column(field: Field, fields: Sequence[Field]) -> bool:
    """Return whether a column is a region's counts.

    Among other regions' columns, ID is Idaho, SE is Sweden and 市区 is the city centre.
    """
    codes = [other for other in fields if re.fullmatch("[A-Z]{2}", other.name)]
    changing_place = words.is_place_code(field.name) and len(field.cells.texts) > 2
    return field.content == Content.NUMBER and (changing_place or (field in codes and len(codes) > 1))


def _require_values(sheet: Sheet, values: Sequence[Field], others: Sequence[Field], reading: Reading) -> None:
    suspects = [] if values else [field for field in others if words.names_counts(field.name)]
    spoilt = next((field for field in (sheet.find(reading.target or ""), *suspects) if field in others), None)
    if spoilt and not spoilt.sample:
        raise bad_input(
            "In {place}, “{name}” is empty. Choose a column of numbers with {--target}.",
            place=sheet.place,
            name=spoilt.name,
        )
    if spoilt:
        raise bad_input(
            "In {place}, “{name}” holds no counts: it has “{text}”. Choose a column of numbers with "
            "{--target}.",
            place=sheet.place,
            name=spoilt.name,
            text=spoilt.sample[0],
        )
    if not values:
        raise Unrecognised(
            msg("No counts were found in {place}. Name them with {--target}.", place=sheet.place)
        )


def _code_field(values: Sequence[Field], key: Ints, dated: Flags) -> Field | None:
    """Return a column of numbers under an unknown heading that gives every date the same few codes."""
    moments = distinct(key, dated)
    for field in values if moments < dated.sum() else ():
        few = 1 < len(field.cells.texts) <= 1.2 * dated.sum() / moments
        unknown = few and not words.role_of(field.name)
        if unknown and distinct(combined([key, field.cells.codes]), dated) == dated.sum():
            return field
    return None
