"""Apply the reading of one table: sort its cells into measures, by the roles of its columns."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from curvecast.core.errors import bad_input
from curvecast.core.notes import Note
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Answer
from curvecast.data.delays.flags import find_flag
from curvecast.data.disease_names import disease_in
from curvecast.data.files.grid import Flags, Ints
from curvecast.data.layout.entries import Entries, by_measure, entries_of, stacked
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.header import Content
from curvecast.data.layout.labels import (
    Labels,
    as_place,
    combined,
    distinct,
    have_common_word,
    lists_diseases,
    namesakes_apart,
)
from curvecast.data.layout.line_lists import read_line_list
from curvecast.data.layout.timeline import Timeline, timeline_of, with_gaps_filled
from curvecast.data.options import ColumnReading, ColumnRole, Reading, TableReading

#: The target that counts a table's rows, each as one case.
ROWS = "rows"
_MOST_NAMED = 12
Roles = defaultdict[ColumnRole, list[Field]]


def read_table(sheet: Sheet, table: TableReading, reading: Reading, decimal: str) -> dict[str, Entries]:
    """Return each measure by its name, which is "" if the table gives none."""
    columns, notes = _columns(sheet, table)
    roles: Roles = defaultdict(list)
    for field, column in columns.items():
        roles[column.role].append(field)
    timeline = timeline_of(sheet, {role: fields[0] for role, fields in roles.items()}, reading)
    timeline = timeline if table.rows == "cases" else with_gaps_filled(timeline, sheet.rows)
    dated, when = np.isfinite(timeline.days), moments(timeline)
    naming = tuple(field for field, column in columns.items() if column.role in ("label", "disease"))
    labels = _labels(roles, naming, reading, None if table.rows == "cases" else when)
    if roles["updated"] and not reading.duplicates:
        replaced = replaced_rows(sheet, roles["updated"][0], labels.key(when), reading) & dated
        if replaced.any():
            text = msg(
                "These rows are replaced by ones with a later “{name}”: rows {rows}. To add them instead, "
                "give "
                "{--duplicates:sum}.",
                name=roles["updated"][0].name,
                rows=join_few(np.unique(sheet.rows[replaced])),
            )
            found = read_table(sheet.take(np.flatnonzero(~replaced)), table, reading, decimal)
            return with_notes(found, [Note("warning", "duplicates", text)])
    if table.rows == "cases":
        found = read_line_list(sheet, timeline, labels, roles["status"])
    elif roles["measure"]:
        base = entries_of(sheet, timeline, labels, decimal, next(iter(roles["population"]), None))
        base = _with_other_readings(
            replace(base, separate=table.rows == "additions"), roles, labels.key(when)
        )
        found = _measures(base, columns, roles, labels, dict(reading.aliases))
        for field in roles["measure"] if not naming else ():
            if wider := _wider_places(field, labels, timeline):
                found[field.name] = replace(
                    entries_of(sheet, timeline, wider, decimal, None), values=field.cells
                )
    else:
        raise bad_input("The reading gives no column of {place} the role “measure”.", place=sheet.place)
    flag = find_flag(replace(sheet, fields=tuple(roles["provisional"])))
    return with_notes({name: replace(entries, flag=flag) for name, entries in found.items()}, notes)


def with_notes(found: dict[str, Entries], notes: Sequence[Note]) -> dict[str, Entries]:
    return {name: replace(one, notes=(*notes, *one.notes)) for name, one in found.items()} if notes else found


def _columns(sheet: Sheet, table: TableReading) -> tuple[dict[Field, ColumnReading], list[Note]]:
    """Return what the reading says of each column, and a warning of any that it does not know."""
    by_name = {field.name: field for field in sheet.fields}
    columns = {
        by_name.get(column.heading) or sheet.require(column.heading): column
        for column in table.columns
        if column.role != "ignore" or column.heading in by_name
    }
    new = join_few(f"“{field.name}”" for field in sheet.fields if field not in columns)
    text = msg("The reading does not mention these columns, so they are not used: {names}.", names=new)
    return columns, [Note("warning", "new_columns", text)] if new else []


def _labels(roles: Roles, naming: tuple[Field, ...], reading: Reading, when: Ints | None) -> Labels:
    """Return the table's dimensions. Codes tell apart places that share a name at a moment `when`."""
    aliases = {unicodedata.normalize("NFC", old): new for old, new in reading.aliases}
    places, spellings = list[Field](), list[tuple[str, str]]()
    for field in map(as_place, roles["place"]):
        spellings += [(text, aliases[text]) for text in field.cells.texts if text in aliases]
        places.append(replace(field, cells=field.cells.renamed(aliases.get(t, t) for t in field.cells.texts)))
    levels = {field: words.place_level(field.name) for field in places}
    known = None not in levels.values()
    places.sort(key=lambda field: (levels[field] if known else 0, len(field.cells.texts)))
    labels = Labels(tuple(places), tuple(roles["code"]), naming, tuple(roles["group"]), tuple(spellings))
    for code in labels.aliases:
        if when is not None and distinct(key := labels.key(when), np.ones(len(when), bool)) < len(when):
            labels = namesakes_apart(labels, code, key) or labels
    return labels


def _with_other_readings(base: Entries, roles: Roles, key: Ints) -> Entries:
    """Return `base` with other readings of its table, to be tried if this one leaves a question."""
    dated = np.isfinite(base.days)
    sizes = np.unique(key[dated], return_counts=True)[1]
    rows: list[Answer] = [{"target": ROWS}] if len(sizes) < 0.7 * dated.sum() and sizes.std() else []
    unused = [
        f for f in roles["ignore"] if 1 < len(f.cells.texts) <= len(key) / 2 or f.content == Content.DATE
    ]
    apart = [{"date_column" if f.content == Content.DATE else "region_column": f.name} for f in unused[:4]]
    places: list[Answer] = [{"region_column": f.name} for f in roles["disease"] if not lists_diseases(f)]
    unknown = [f.name for f in roles["measure"] if not (words.role_of(f.name) or disease_in(f.name))]
    unknown = [name for name in unknown if not (words.RATE.within(name) or "_" in name)]
    if 1 < len(unknown) == len(roles["measure"]) < _MOST_NAMED and not have_common_word(unknown):
        places.append({"region": unknown})
    return replace(base, if_repeated=(*apart, *rows), if_rivalled=(*rows, *places[: not roles["place"]]))


def _measures(
    base: Entries, columns: dict[Field, ColumnReading], roles: Roles, labels: Labels, aliases: dict[str, str]
) -> dict[str, Entries]:
    """Return the measures that have a column for each place, and then those that have one column."""
    across: dict[str, dict[str, Field]] = defaultdict(dict)
    for field in roles["measure"]:
        if place := columns[field].place:
            across[columns[field].name][aliases.get(place, place)] = field
    diseases, found = [field.name for field in roles["disease"]], dict[str, Entries]()
    for name, places in across.items():
        entries = stacked(base, places)
        naming = [field.take(np.tile(np.arange(len(base.rows)), len(places))) for field in labels.measures]
        found |= by_measure(entries, [Field((name,) if name else (), entries.values)], naming, diseases)
    alone = [f for f in roles["measure"] if not columns[f].place]
    alone = [replace(f, header=(columns[f].name,)) if columns[f].name else f for f in alone]
    others = [f for f in (*roles["ignore"], *roles["code"]) if f.is_label] if diseases else []
    return found | (by_measure(base, alone, labels.measures, diseases, others) if alone else {})


def replaced_rows(sheet: Sheet, sent: Field, key: Ints, reading: Reading) -> Flags:
    """Return the rows that share their `key` with one that was `sent` later."""
    days = pd.Series(sheet.days(sent, reading))
    return np.asarray(days < days.groupby(key).transform("max"))


def _wider_places(field: Field, labels: Labels, timeline: Timeline) -> Labels | None:
    """Return the labels without the cities, if `field` repeats a province's count on each city's row."""
    level = words.place_level(field.name)
    if level is None:
        return None
    places = tuple(place for place in labels.places if (words.place_level(place.name) or 0) <= level)
    if len(places) in (0, len(labels.places)):
        return None
    wider, dated = replace(labels, places=places), np.isfinite(timeline.days)
    key = wider.key(pd.factorize(timeline.days, use_na_sentinel=False)[0])
    return wider if distinct(combined([key, field.cells.codes]), dated) == distinct(key, dated) else None


def moments(timeline: Timeline) -> Ints:
    parts = [timeline.days] + ([] if timeline.versions is None else [timeline.versions])
    return combined([pd.factorize(np.floor(part), use_na_sentinel=False)[0] for part in parts])
