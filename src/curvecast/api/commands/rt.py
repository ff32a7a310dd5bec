"""The function `curvecast.rt`, and its result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np
import pandas as pd

from curvecast.api.arguments.checks import checked_seed
from curvecast.api.arguments.delay import checked_delay, wrong_kind
from curvecast.api.arguments.reading import open_input
from curvecast.api.arguments.timings import timings_for
from curvecast.api.options.declaration import Table
from curvecast.api.options.forecasting import RtOptions
from curvecast.api.public import public
from curvecast.api.result import Result
from curvecast.core.dataset import Dataset
from curvecast.core.delay import Delay
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.notes import Note
from curvecast.core.reporting import Nowcast
from curvecast.core.steps import DAYS, parse_length
from curvecast.core.text.formats import day
from curvecast.core.text.messages import msg, option_name, sentences
from curvecast.nowcasting.imported import with_imported
from curvecast.nowcasting.lag import usual_lag
from curvecast.nowcasting.present import nowcast_regions
from curvecast.nowcasting.rt import nowcast_rt
from curvecast.nowcasting.timings import Timings
from curvecast.report.page import Page
from curvecast.report.rt import RegionRt, rt_page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RtResult(Result):
    """Rt, the growth rate and the doubling time through time. `save` writes the report and rt.csv."""

    _found: tuple[RegionRt, ...]
    _file: str
    _window: int | None
    _lag: Delay

    @property
    def rt(self) -> pd.DataFrame:
        """Rt as `region,date,median,low,high`, then the daily growth rate and doubling time, with 95%
        intervals, and the `window` in days.
        """
        return self.tables["rt"]

    def _describe(self) -> Page:
        return rt_page(self._found, self._file, self._window, self._lag, self.notes)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        return {"rt": pd.concat(map(_rows, self._found), ignore_index=True)}


@public
def rt(source: Table, /, **options: Unpack[RtOptions]) -> RtResult:
    """Estimate the reproduction number, the growth rate and the doubling time for every date and region.

    A region with too few counts is reported, and does not stop the rest.

    Args:
        source: the counts, as a file's path, "example:NAME", or a pandas, polars or Arrow table.

    Returns:
        An `RtResult`, whose `rt` has the estimates and their 95% intervals by region and date.

    Example:
        >>> result = curvecast.rt("example:shanghai_2022", until="2022-03-31", disease="omicron")
        >>> print(result.rt["low"].iloc[-1] > 1)
        True
    """
    window, imported = options.get("window"), options.get("imported")
    given_lag = checked_delay(options["delay"]) if "delay" in options else None
    opened = open_input(source, options)
    timings = timings_for(opened, options)
    data = opened.dataset(until=opened.reading.until)
    step = data.series[0].step
    days = None if window is None else int(parse_length(window, option_name("window"), step) * DAYS[step])
    column = None if imported is None else _imported_column(data, str(imported))
    answers = [
        _estimate(data, present, timings, column, days)
        for present in nowcast_regions(data, checked_seed(options["seed"])).values()
    ]
    found = [each for each in answers if isinstance(each, RegionRt)]
    failures = [each for each in answers if isinstance(each, Note)]
    if not found:
        raise CurvecastError(failures[0].text)
    return RtResult(
        notes=(
            *wrong_kind(options.get("generation_interval"), "generation"),
            *wrong_kind(options.get("delay"), "infection"),
            *([_lag_note(given_lag)] if given_lag else []),
            *_notes(data, found, failures),
        ),
        _found=tuple(found),
        _file=opened.name,
        _window=days,
        _lag=given_lag or usual_lag(timings, opened.target, opened.date_column),
    )


def _lag_note(lag: Delay) -> Note:
    text = msg("Infections are taken to be counted after {figures}.", figures=lag.figures)
    return Note("reading", "stated-delay", sentences(text, lag.origin))


def _imported_column(data: Dataset, asked: str) -> str:
    for name in data.measures:
        if name.casefold() == asked.strip().casefold():
            return name
    if asked.casefold() == data.series[0].target.casefold():
        raise bad_input(
            "{--imported} is “{name}”, the target itself. Name all cases with {--target}.", name=asked
        )
    problem = msg("{--imported} is “{name}”, which is not a column of counts.", name=asked)
    raise CurvecastError(sentences(problem, suggest(asked, data.measures)))


def _estimate(
    data: Dataset, present: Nowcast, timings: Timings, column: str | None, window: int | None
) -> RegionRt | Note:
    region, brought = present.series.region, None
    if column is not None:
        present, brought = with_imported(present, data.measures[column].get(region), column)
    try:
        found = nowcast_rt(present, timings, imported=brought, window=window)
        return RegionRt(present, found, brought, is_guessed=not timings.origin)
    except CurvecastError as error:
        return Note("warning", "no-rt", error.message, region)


def _notes(data: Dataset, found: Sequence[RegionRt], failures: Sequence[Note]) -> tuple[Note, ...]:
    own = [replace(note, region=each.region) for each in found for note in each.present.notes]
    read = [note for series in data.series for note in series.notes]
    return tuple(dict.fromkeys([*failures, *_ending_early(found), *data.notes, *own, *read]))


def _ending_early(found: Sequence[RegionRt]) -> Iterator[Note]:
    newest = max(each.rt.dates[-1] for each in found)
    for each in found:
        if (last := each.rt.dates[-1]) < newest:
            text = msg("Its counts end on {date}, so its latest Rt is of that date.", date=day(last))
            yield Note("warning", "ends-early", text, each.region, last)


def _rows(found: RegionRt) -> pd.DataFrame:
    """Return a region's rows of rt.csv.

    A negative doubling time is a halving time. Its interval is left out where that of the growth rate
    includes zero.
    """
    rt = found.rt
    growth, slowest, fastest = rt.growth
    with np.errstate(divide="ignore"):
        times = np.where(rt.growth == 0, np.nan, np.log(2) / rt.growth)
    times[1:, ~(slowest * fastest > 0)] = np.nan
    return pd.DataFrame(
        {
            "region": found.region,
            "date": pd.to_datetime(list(rt.dates)),
            "median": rt.median,
            "low": rt.low,
            "high": rt.high,
            "growth_rate": growth,
            "growth_rate_low": slowest,
            "growth_rate_high": fastest,
            "doubling_time": times[0],
            "doubling_time_low": times[2],
            "doubling_time_high": times[1],
            "window": rt.window.astype(int),
        }
    )
