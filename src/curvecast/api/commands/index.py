"""The function `curvecast.index`, and its result."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Unpack

import pandas as pd

from curvecast.api.arguments.checks import comma_listed
from curvecast.api.arguments.event import events_outside, read_events
from curvecast.api.arguments.reading import to_reading
from curvecast.api.options.declaration import Names, Table
from curvecast.api.options.looking_back import IndexOptions
from curvecast.api.options.reading import FileOptions
from curvecast.api.public import public
from curvecast.api.result import Result
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.series import Series
from curvecast.core.text.i18n import join, sentences, tr
from curvecast.core.text.messages import option_name
from curvecast.data.columns import Columns, read_columns
from curvecast.impact.critic import Direction
from curvecast.impact.events import Event
from curvecast.impact.impact_tables import index_tables
from curvecast.impact.index import Index, build_index
from curvecast.impact.indicators import Fill
from curvecast.impact.periods import parse_period
from curvecast.report.index import index_page
from curvecast.report.page import Page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndexResult(Result):
    """A CRITIC index. Its tables are `weights`, `index` and `indicators`."""

    _index: Index
    _source: str
    _events: tuple[Event, ...]

    def _describe(self) -> Page:
        return index_page(self._index, self._source, self._events, self.notes)

    def _tabulate(self) -> dict[str, pd.DataFrame]:
        return index_tables(self._index)


@public
def index(source: Table | Sequence[Table], /, **options: Unpack[IndexOptions]) -> IndexResult:
    """Combine indicators into one index over time, with CRITIC weights.

    Args:
        source: a file or table of indicators by date, or a list of them. Their spacing may differ.

    Returns:
        An `IndexResult`, with the tables "weights", "index" and "indicators".

    Example:
        >>> result = curvecast.index("example:us_economy_monthly", higher="cpi", lower="unemployment_pct")
        >>> print(result.tables["weights"]["weight"].sum().round(6))
        1.0
    """
    sources = list(source) if isinstance(source, list | tuple) else [source]
    method = _fill(options["fill"])
    files = [read_columns(one, to_reading(options, FileOptions)) for one in sources]
    directions = _directions(
        options["higher"], options["lower"], options["near"], [name for file in files for name in file.series]
    )
    found = build_index(_indicators(files, directions), directions, fill=method, seasonal=options["seasonal"])
    series = found.series
    events, passed_over = read_events(options["event"], [series.region])
    notes = [file.summary(name) for file in files for name in directions if file.series.get(name)]
    notes += [note for file in files for note in file.notes]
    return IndexResult(
        notes=(*notes, *series.notes, *events_outside(events, series.start, series.end), *passed_over),
        _index=found,
        _source=join(file.name for file in files),
        _events=events,
    )


def _fill(value: str) -> Fill:
    match value:
        case "interpolate" | "mean" | "drop":
            return value
    if str(value)[:1].isdigit():
        return parse_period(value, option_name("fill"))
    raise bad_input(
        "{--fill} is “{value}”; use interpolate, mean, drop, or a period such as 2018:2019.", value=value
    )


def _directions(
    higher: Names, lower: Names, near: Names | Mapping[str, float], columns: Sequence[str]
) -> dict[str, Direction]:
    """Return which values of each indicator are better, by its column's name."""
    if isinstance(near, Mapping):
        targets = [(str(name), _target(f"{name}={value}")) for name, value in near.items()]
    else:
        targets = [(item.rpartition("=")[0], _target(item)) for item in _split(near, columns)]
    asked: list[tuple[str, Direction]] = [(name, "higher") for name in _split(higher, columns)]
    asked += [(name, "lower") for name in _split(lower, columns)]
    directions: dict[str, Direction] = {}
    for name, direction in [*asked, *targets]:
        column = _column(name, columns)
        if column in directions:
            raise bad_input("“{name}” is named twice. Give each indicator once.", name=column)
        directions[column] = direction
    if len(directions) < 2:
        problem = tr(
            "An index needs at least two indicators. Name them with {--higher}, {--lower} and {--near}."
        )
        raise CurvecastError(sentences(problem, suggest("", columns)))
    return directions


def _split(given: Names, columns: Collection[str]) -> list[str]:
    """Return the names in a list that is separated by commas. A column's own name is never split."""
    items = comma_listed(given, is_whole=lambda text: text in columns or text.rpartition("=")[0] in columns)
    return list(map(str, items))


def _target(item: str) -> float:
    try:
        target = float(item.rpartition("=")[2]) if "=" in item else math.nan
    except ValueError:
        target = math.nan
    if not math.isfinite(target):
        raise bad_input("{--near} is “{value}”; give a column and a number, such as cpi=100.", value=item)
    return target


def _column(name: str, columns: Sequence[str]) -> str:
    alike = [column for column in columns if column.strip().casefold() == name.strip().casefold()]
    found = [column for column in alike if column == name] or alike
    if not found:
        problem = tr("There is no column of numbers called “{name}”.", name=name)
        raise CurvecastError(sentences(problem, suggest(name, columns)))
    if len(found) > 1:
        raise bad_input("There are several columns called “{name}”. Rename all but one.", name=name)
    return found[0]


def _indicators(files: Sequence[Columns], names: Collection[str]) -> list[list[Series]]:
    """Return each file's indicators, which must all come from one region."""
    chosen = []
    for file in files:
        own = [series for name in names for series in file.series.get(name, {}).values()]
        regions = list(dict.fromkeys(series.region for series in own))
        if not own:
            raise bad_input(
                "No indicator comes from {file}. Name one of its columns, or leave it out.", file=file.name
            )
        if len(regions) > 1:
            problem = tr("{file} has several regions. Choose one with {--region}.", file=file.name)
            raise CurvecastError(sentences(problem, suggest("", regions)))
        chosen.append(own)
    return chosen
