"""Check the options for reading counts."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from curvecast.api.arguments.checks import choice, comma_listed, listed
from curvecast.api.options.declaration import only
from curvecast.api.options.reading import ReadingOptions
from curvecast.api.reading_file import OPTIONS, read_reading
from curvecast.core.choices import DateOrder, Duplicates, Kind, Weeks
from curvecast.core.dataset import Dataset
from curvecast.core.errors import bad_input
from curvecast.core.notes import Note
from curvecast.core.steps import parse_date
from curvecast.core.text.messages import join, option_name
from curvecast.data.delays.countries import country_code
from curvecast.data.delays.evidence import NO_HOLIDAYS
from curvecast.data.options import REPAIRS, Backlog, Input, Reading
from curvecast.data.source import Source, open_source
from curvecast.nowcasting.holidays.calendar import has_calendar, subdivisions


def open_input(source: Input, options: Mapping[str, Any]) -> Source:
    """Check `options` and read `source` by them."""
    return open_source(source, to_reading(options))


def reading_notes(data: Dataset) -> list[Note]:
    """Return the notes on the whole file, and then those on each series."""
    return [*data.notes, *(note for series in data.series for note in series.notes)]


def to_reading(options: Mapping[str, Any], taken: type = ReadingOptions) -> Reading:
    """Check those of the `options` that `taken` declares, and return them as a `Reading`."""
    given = only(options, taken)
    since, until = _date(given, "since"), _date(given, "until")
    if since and until and since > until:
        raise bad_input("{--since} {since} is after {--until} {until}.", since=since, until=until)
    reading = Reading(
        regions=tuple(map(str, listed(given.get("region")))),
        where=_where(given.get("where")),
        since=since,
        until=until,
        population=given.get("population"),
        target=_text(given, "target"),
        sheet=_text(given, "sheet"),
        date_column=_text(given, "date_column"),
        region_column=_text(given, "region_column"),
        encoding=_text(given, "encoding"),
        kind=choice(given.get("kind"), option_name("kind"), get_args(Kind)),
        date_order=choice(given.get("date_order"), option_name("date_order"), get_args(DateOrder)),
        weeks=choice(given.get("weeks"), option_name("weeks"), get_args(Weeks)),
        decimal=choice(given.get("decimal"), option_name("decimal"), (".", ",")),
        duplicates=choice(given.get("duplicates"), option_name("duplicates"), get_args(Duplicates)),
        year=_year(given.get("year")),
        repairs=_repairs(given.get("no_repair")),
        backlog=_backlog(given),
        incomplete=checked_incomplete(given.get("incomplete")),
        holidays=checked_holidays(given.get("holidays")),
    )
    return _with_saved(reading, given["reading"]) if "reading" in given else reading


def _with_saved(reading: Reading, path: object) -> Reading:
    """Return the reading saved at `path`, with the options that `reading` gives in place of its own."""
    if not isinstance(path, str | PathLike):
        raise bad_input("{--reading} is “{value}”; give the path of a reading.toml.", value=path)
    saved = read_reading(Path(path).expanduser())
    if reading.target not in (None, saved.target):  # The saved kind is that of the saved target.
        saved = replace(saved, kind=None)
    where = (*(pair for pair in saved.where if pair[0] not in dict(reading.where)), *reading.where)
    options = {name: getattr(reading, name) or getattr(saved, name) for name in OPTIONS}
    return replace(reading, tables=saved.tables, aliases=saved.aliases, where=where, **options)


def _text(given: Mapping[str, Any], name: str) -> str | None:
    return str(given[name]) if name in given else None


def _where(given: object) -> tuple[tuple[str, str], ...]:
    if isinstance(given, Mapping):
        return tuple((str(name), str(value)) for name, values in given.items() for value in listed(values))
    conditions = [str(condition).partition("=") for condition in listed(given)]
    for name, sign, value in conditions:
        if not (sign and name.strip()):
            raise bad_input(
                "{--where} is “{value}”; give COLUMN=VALUE, such as sex=female.", value=name + sign + value
            )
    return tuple((name.strip(), value.strip()) for name, _, value in conditions)


def _date(given: Mapping[str, Any], name: str) -> date | None:
    return parse_date(given[name], option_name(name)) if name in given else None


def _year(value: object) -> int | None:
    if value is None:
        return None
    if not str(value).isdecimal() or not 1500 <= int(str(value)) <= 2200:
        raise bad_input("{--year} is “{value}”; give a year such as 2022.", value=value)
    return int(str(value))


def _repairs(refused: object) -> frozenset[str]:
    names = {choice(name, option_name("no_repair"), ("all", *REPAIRS)) for name in comma_listed(refused)}
    return frozenset() if "all" in names else frozenset(REPAIRS) - names


def _backlog(given: Mapping[str, Any]) -> Backlog | None:
    day, first, size = _date(given, "backlog"), _date(given, "backlog_from"), given.get("backlog_size")
    if day is None:
        if first or size is not None:
            raise bad_input("Give the date of the backlog with {--backlog}.")
        return None
    if size is not None and not (isinstance(size, Real) and 0 < float(size) < math.inf):
        raise bad_input("{--backlog-size} is “{value}”; give a number above 0.", value=size)
    if first and first >= day:
        raise bad_input("{--backlog-from} {first} must be before {--backlog} {day}.", first=first, day=day)
    return Backlog(day, None if size is None else float(size), first)


def checked_incomplete(value: object) -> int | None:
    if value is None:
        return None
    if not str(value).isdecimal():
        raise bad_input("{--incomplete} is “{value}”; give a whole number of dates, from 0 up.", value=value)
    return int(str(value))


def checked_holidays(value: object) -> str | None:
    """Return the code of the country or of its subdivision, or `NO_HOLIDAYS`."""
    if value is None:
        return None
    if str(value).strip().lower() in (NO_HOLIDAYS, "无"):
        return NO_HOLIDAYS
    code = country_code(str(value))
    if code and has_calendar(code[:2]) and not has_calendar(code):
        raise bad_input(
            "{--holidays} is “{value}”, whose public holidays are not known. Give one of: {codes}.",
            value=value,
            codes=join([code[:2], *(f"{code[:2]}-{part}" for part in subdivisions(code[:2]))]),
        )
    if code is None or not has_calendar(code):
        raise bad_input(
            "{--holidays} is “{value}”, whose public holidays are not known. Give a country's code, such "
            "as CN or US, or none.",
            value=value,
        )
    return code
