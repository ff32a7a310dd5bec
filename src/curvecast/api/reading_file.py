"""`reading.toml`: a whole reading of a file, so that next week's can be read in the same way.

It may come from a stranger. It holds only names, numbers and fixed words: no path, pattern or expression.
"""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from curvecast.core.choices import DateOrder, Duplicates, Kind, Weeks
from curvecast.core.errors import suggest
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import Text, join, msg
from curvecast.data.options import (
    ColumnReading,
    ColumnRole,
    DatePart,
    OtherDate,
    Reading,
    RowMeaning,
    TableReading,
)
from curvecast.models.document import Keys, TomlDocument, read_document
from curvecast.models.writing import to_toml

VERSION, FILE_NAME = 1, "reading.toml"
#: The options that a reading can hold, with the type or the fixed words of each.
OPTIONS: dict[str, Any] = {
    "target": str,
    "kind": Kind,
    "date_order": DateOrder,
    "year": int,
    "weeks": Weeks,
    "decimal": Literal[".", ","],
    "encoding": str,
    "duplicates": Duplicates,
}
_TABLE: dict[str, Any] = {
    **dict.fromkeys(("sheet", "name", "disease", "place"), str),
    **dict.fromkeys(("block", "first_row", "last_row"), int),
    **dict.fromkeys(("sections", "dates_across", "delays"), bool),
    "rows": RowMeaning,
    "header_rows": [int],
    "leave_out": [int | str],
}
_COLUMN: dict[str, Any] = {"role": ColumnRole, "place": str, "name": str}
#: The roles that only one column of a table can have.
ONCE_ONLY = (*get_args(DatePart), *get_args(OtherDate), "population")
_LARGEST = 10**8


def reading_toml(reading: Reading) -> str:
    """Return the text of the file that holds `reading`."""
    where: dict[str, list[str]] = {}
    for column, value in reading.where:
        where.setdefault(column, []).append(value)
    top = {name: getattr(reading, name) for name in OPTIONS} | {
        "where": where,
        "aliases": dict(reading.aliases),
    }
    advice = tr("To read a file in this way, give any command {--reading:reading.toml}.")
    blocks = [f"# {advice}\n" + to_toml({"version": VERSION, **{k: v for k, v in top.items() if v}})]
    for table in reading.tables:
        own = {f.name: value for f in fields(table) if (value := getattr(table, f.name)) != f.default}
        own = {name: list(value) if isinstance(value, tuple) else value for name, value in own.items()}
        blocks.append("[[table]]\n" + to_toml({name: own[name] for name in own if name in _TABLE}))
        columns = {column.heading: _column_entry(column) for column in table.columns}
        for name, entries in (("headings", dict(table.headings)), ("columns", columns)):
            blocks += [to_toml({f"table.{name}": entries}).lstrip()] if entries else []
    return "\n".join(blocks)


def _column_entry(column: ColumnReading) -> str | dict[str, str]:
    entry = {name: value for name in _COLUMN if (value := getattr(column, name))}
    return entry if len(entry) > 1 else column.role


def read_reading(path: Path) -> Reading:
    """Return the checked reading in a file, or in the folder that `inspect` saved."""
    document = read_document(path / FILE_NAME if path.is_dir() else path)
    if str(document.data.get("version")) != str(VERSION):
        problem = msg("A reading must say “version = 1”. If it is from a later curvecast, upgrade to use it.")
        raise document.error(("version",), problem)
    top = _checked(document, (), OPTIONS, ("version", "where", "aliases", "table"))
    if not 1500 <= top.get("year", 2000) <= 2200:
        raise document.error(("year",), msg("Give a year such as 2022."))
    tables = document.data.get("table", [])
    if not isinstance(tables, list):
        raise document.error(("table",), msg("Head each table with [[table]], in double brackets."))
    where = [
        (column, each)
        for column, values in document.table(("where",)).items()
        for each in _value(
            document, ("where", column), values if isinstance(values, list) else [values], [str]
        )
    ]
    return Reading(
        tables=tuple(_table(document, ("table", at)) for at in range(len(tables))),
        aliases=_pairs(document, ("aliases",)),
        where=tuple(where),
        **top,
    )


def _table(document: TomlDocument, keys: Keys) -> TableReading:
    own = _checked(document, keys, _TABLE, ("headings", "columns"))
    columns: list[ColumnReading] = []
    for heading, entry in document.table((*keys, "columns")).items():
        at = (*keys, "columns", heading)
        if isinstance(entry, Mapping):
            column = ColumnReading(heading, **{"role": "measure", **_checked(document, at, _COLUMN)})
        else:
            column = ColumnReading(heading, _value(document, at, entry, ColumnRole))
        if column.role != "measure" and (column.place or column.name):
            raise document.error(at, msg("Only a measure can have a place or a name."))
        for other in columns if column.role in ONCE_ONLY or column.place else ():
            if (other.role, other.place, other.name) == (column.role, column.place, column.name):
                problem = msg("“{name}” already has this role. Give one of them another.", name=other.heading)
                raise document.error(at, problem)
        columns.append(column)
    if columns and not any(column.role in (*get_args(DatePart), "onset") for column in columns):
        problem = msg(
            "No column gives the dates. Give one of these roles: {roles}.", roles=join(get_args(DatePart))
        )
        raise document.error((*keys, "columns"), problem)
    return TableReading(headings=_pairs(document, (*keys, "headings")), columns=tuple(columns), **own)


def _pairs(document: TomlDocument, keys: Keys) -> tuple[tuple[str, str], ...]:
    return tuple((old, _value(document, (*keys, old), new, str)) for old, new in document.table(keys).items())


def _checked(
    document: TomlDocument, keys: Keys, kinds: Mapping[str, Any], others: tuple[str, ...] = ()
) -> dict[str, Any]:
    """Return the values at `keys` that `kinds` describes. Any key but those and the `others` is refused."""
    given = document.table(keys, (*kinds, *others))
    return {
        name: _value(document, (*keys, name), given[name], kinds[name]) for name in given if name in kinds
    }


def _value(document: TomlDocument, keys: Keys, value: Any, kind: Any) -> Any:
    """Return `value` if it is of the `kind`, which is a type, some fixed words, or a list of one type."""
    problem: Text = ""
    if isinstance(kind, list):
        if isinstance(value, list):
            return tuple(_value(document, keys, each, kind[0]) for each in value)
        problem = msg("This should be a list, such as [1, 2].")
    elif get_origin(kind) is Literal:
        if value not in get_args(kind):
            unknown = msg("“{name}” has no meaning here.", name=value)
            raise document.error(keys, unknown, suggest(str(value), get_args(kind), most=30))
    elif kind is bool:
        problem = "" if isinstance(value, bool) else msg("This should be true or false, without quotes.")
    elif kind is int or (kind is not str and not isinstance(value, str)):
        whole = type(value) is int and 0 < value < _LARGEST
        problem = "" if whole else msg("This should be a whole number, from 1 up.")
    elif not isinstance(value, str) or "\0" in value:
        problem = msg("This should be text in quotes.")
    if problem:
        raise document.error(keys, problem)
    return value
