"""The function `curvecast.excess`, and its result."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np
import pandas as pd

from curvecast.api.arguments.checks import checked_seed
from curvecast.api.arguments.reading import to_reading
from curvecast.api.options.declaration import Table
from curvecast.api.options.looking_back import ExcessOptions
from curvecast.api.options.reading import FileOptions
from curvecast.api.public import public
from curvecast.api.result import Result
from curvecast.core.errors import CurvecastError, suggest
from curvecast.core.notes import Note
from curvecast.core.steps import parse_date
from curvecast.core.text.i18n import sentences, tr
from curvecast.core.text.messages import option_name
from curvecast.core.workers.progress import track
from curvecast.data.columns import Columns, read_columns
from curvecast.data.vocabulary import role_of
from curvecast.impact.excess import Excess, estimate_excess
from curvecast.impact.impact_tables import excess_tables
from curvecast.impact.periods import Period, parse_period
from curvecast.report.excess import excess_page
from curvecast.report.names import place_name, with_place
from curvecast.report.page import Page

_NOT_ALL_DEATHS = re.compile(
    "covid|influenza|pneumonia|expected|excess|average|新冠|预期|超额", re.IGNORECASE
)
_ALL_CAUSES = re.compile("total|all|总|全", re.IGNORECASE)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExcessResult(Result):
    """Excess deaths. Its tables are `excess`, step by step, and `totals`, by year and together."""

    _regions: tuple[Excess, ...]
    _source: str
    _baseline: Period

    def _describe(self) -> Page:
        return excess_page(self._regions, self._source, self._baseline, self.notes)

    def _tabulate(self) -> dict[str, pd.DataFrame]:
        return excess_tables(self._regions)


@public
def excess(source: Table, /, **options: Unpack[ExcessOptions]) -> ExcessResult:
    """Compare deaths with those that earlier years would lead one to expect.

    Args:
        source: a file or table of deaths from all causes, or of death rates, by day, week, month or year.

    Returns:
        An `ExcessResult`, with the tables "excess", step by step, and "totals", by year and together.

    Example:
        >>> result = curvecast.excess("example:crude_death_rates", baseline="2012:2019")
        >>> sorted(result.tables)
        ['excess', 'totals']
    """
    start, target = options.get("start"), options.get("target")
    period, seed = parse_period(options["baseline"], option_name("baseline")), checked_seed(options["seed"])
    first = None if start is None else parse_date(start, option_name("start"))
    how = to_reading(options, FileOptions)
    # Read past --until: whether values are incomplete depends on where the file really ends.
    file = read_columns(source, replace(how, until=None), [target] if target else ())
    column, notes = _deaths_column(file)
    regions, failures = [], {}
    for region, series in track(file.series[column].items(), tr("Regions"), len(file.series[column])):
        try:
            rng = np.random.default_rng(seed)
            regions.append(estimate_excess(series, period, rng, start=first, until=how.until))
        except CurvecastError as error:
            failures[region] = error
    if not regions:
        raise next(iter(failures.values()))
    notes += [
        Note(
            "warning",
            "left-out",
            tr("{region} is left out. {reason}", region=place_name(region), reason=error.message),
        )
        for region, error in failures.items()
    ]
    for note in (note for found in regions for note in found.notes):
        named = len(regions) > 1 and note.region
        notes.append(replace(note, text=with_place(note) if named else note.text, region=None))
    return ExcessResult(
        notes=tuple(dict.fromkeys([file.summary(column), *file.notes, *notes])),
        _regions=tuple(regions),
        _source=file.name,
        _baseline=period,
    )


def _deaths_column(file: Columns) -> tuple[str, list[Note]]:
    """Return the only column, or else the one whose name means deaths from all causes, with a note."""
    names: Sequence[str] = list(file.series)
    if len(names) == 1:
        return names[0], []
    deaths = [name for name in names if role_of(name) == "deaths" and not _NOT_ALL_DEATHS.search(name)]
    deaths = list(filter(_ALL_CAUSES.search, deaths)) or deaths
    if len(deaths) != 1:
        problem = tr(
            "Say which column of {file} holds the deaths from all causes, with {--target}.", file=file.name
        )
        raise CurvecastError(sentences(problem, suggest("", names)))
    text = tr("“{name}” is taken as the deaths from all causes. {--target} chooses another.", name=deaths[0])
    return deaths[0], [Note("reading", "target", text)]
