"""The function `curvecast.nowcast`, and its result."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields, replace
from typing import Unpack

import numpy as np
import pandas as pd

from curvecast.api.arguments.checks import checked_seed, clash
from curvecast.api.arguments.delay import checked_delay, wrong_kind
from curvecast.api.arguments.reading import reading_notes, to_reading
from curvecast.api.options.declaration import Table
from curvecast.api.options.forecasting import NowcastOptions
from curvecast.api.public import public
from curvecast.api.result import Result
from curvecast.core.dataset import Dataset
from curvecast.core.delay import Delay
from curvecast.core.errors import bad_input
from curvecast.core.forecast import LEVELS
from curvecast.core.notes import Note
from curvecast.core.steps import parse_length
from curvecast.core.text.messages import msg, option_name, sentences
from curvecast.data.source import open_source
from curvecast.nowcasting.delays.record import PastNowcast, past_nowcasts
from curvecast.nowcasting.late import LateReports
from curvecast.nowcasting.present import nowcast_region
from curvecast.nowcasting.stated_delay import StatedLateReports
from curvecast.report.nowcast.findings import RegionNowcast
from curvecast.report.nowcast.page import nowcast_page
from curvecast.report.page import Page

#: The dates in the table: at least, and at most where more are still open.
_LEAST_DATES, _MOST_DATES = 29, 42
_CHECKED_REGIONS = 3
#: Repairs that move counts between dates, which would change what a date is said to have reported.
_MOVING = {"falls", "backlogs", "weekdays"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NowcastResult(Result):
    """What recent dates will finally show. `save` writes the report and the tables."""

    _found: tuple[RegionNowcast, ...]
    _checks: tuple[PastNowcast, ...]
    _file: str
    _window: int

    @property
    def nowcast(self) -> pd.DataFrame:
        """Quantiles of recent dates' final counts, as `region,target,date,reported,quantile,value`."""
        return self._tables["nowcast"].copy()

    def _describe(self) -> Page:
        return nowcast_page(self._found, self._checks, self._file, self.notes)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        delays = [
            (each.series.region, delay, share)
            for each in self._found
            for delay, share in enumerate(() if each.completeness is None else each.completeness)
        ]
        checks = pd.DataFrame(
            map(astuple, self._checks), columns=[field.name for field in fields(PastNowcast)]
        )
        return {
            "nowcast": pd.concat([_rows(each, self._window) for each in self._found], ignore_index=True),
            "delays": pd.DataFrame(delays, columns=["region", "delay", "share_reported"]),
            "track_record": checks.astype({"origin": "datetime64[s]"}),
        }


@public
def nowcast(source: Table, /, **options: Unpack[NowcastOptions]) -> NowcastResult:
    """Estimate what the newest counts will show once late reports are in, with intervals.

    With `until`, no later report is seen.

    Args:
        source: a line list with two dates, a reporting triangle, or versions of a table. It is a file's path,
            or a pandas, polars or Arrow table.

    Returns:
        A `NowcastResult`, whose `nowcast` has the reported count and quantiles of the final one for each
        date.

    Example:
        Ten cases fall ill each day, and half of them are reported two days late.

        >>> import pandas as pd
        >>> onset = pd.date_range("2024-01-01", "2024-02-29").repeat(10)
        >>> delay = pd.to_timedelta([0, 2] * 300, "D")
        >>> cases = pd.DataFrame({"onset_date": onset, "report_date": onset + delay})
        >>> last = curvecast.nowcast(cases, until="2024-02-29").nowcast.query("quantile == 0.5").iloc[-1]
        >>> print(last["reported"], 8 <= last["value"] <= 12)
        5.0 True
    """
    window, delay = options.get("window"), checked_delay(options["delay"]) if "delay" in options else None
    if delay and "incomplete" in options:
        raise clash(option_name("delay"), option_name("incomplete"))
    reading, seed = to_reading(options), checked_seed(options["seed"])
    opened = open_source(source, replace(reading, by_event=True, repairs=reading.repairs - _MOVING))
    data = opened.dataset(until=opened.reading.until)
    steps = 1 if window is None else parse_length(window, option_name("window"), data.series[0].step)
    if steps > (longest := max(map(len, data.series))):
        raise bad_input(
            "{--window} is {value}, but there are only {n} dates. Give a shorter one.",
            value=window,
            n=longest,
        )
    reports = StatedLateReports(data, delay) if delay else LateReports(data)
    found = [
        RegionNowcast(nowcast_region(reports, each, seed), reports.completeness(each)) for each in data.series
    ]
    largest = sorted((each.present.expected for each in found), key=lambda each: -np.nansum(each.values))
    return NowcastResult(
        notes=(
            *wrong_kind(options.get("delay"), "report"),
            *([_stated(delay)] if delay else []),
            *_notes(data, found),
        ),
        _found=tuple(found),
        _checks=() if delay else tuple(past_nowcasts(reports, largest[:_CHECKED_REGIONS], seed)),
        _file=opened.name,
        _window=steps,
    )


def _stated(delay: Delay) -> Note:
    text = msg("Reports are taken to come after {figures}.", figures=delay.figures)
    caution = msg(
        "The nowcast holds only if these counts were taken on their last date, and are as late as that."
    )
    return Note("warning", "stated-delay", sentences(text, delay.origin, caution))


def _notes(data: Dataset, found: Sequence[RegionNowcast]) -> tuple[Note, ...]:
    """Return the notes to show, without those on holidays or on a triangle, which the report explains."""
    own = [
        note
        for each in found
        for note in each.present.notes
        if note.kind == "warning" or (note.code == "late-reports" and each.present.basis != "delays")
    ]
    return tuple(dict.fromkeys([*own, *reading_notes(data)]))


def _rows(found: RegionNowcast, window: int) -> pd.DataFrame:
    series = found.series
    if window > len(series):
        return pd.DataFrame()
    reported, draws = found.windows(
        window, int(np.clip(found.present.final.shape[1], _LEAST_DATES, _MOST_DATES))
    )
    table = {
        "region": series.region,
        "target": series.target,
        "date": pd.to_datetime(series.tail(len(reported)).dates).repeat(len(LEVELS)),
        "reported": reported.repeat(len(LEVELS)),
        "quantile": np.tile(LEVELS, len(reported)),
        "value": np.quantile(draws, LEVELS, axis=0, method="hazen").T.ravel(),
    }
    return pd.DataFrame(table).dropna(subset="value")
