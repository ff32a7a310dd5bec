"""The function `curvecast.delay`, and its result."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Unpack

import pandas as pd

from curvecast.api.arguments.checks import comma_listed
from curvecast.api.arguments.delay import delay_json
from curvecast.api.arguments.reading import to_reading
from curvecast.api.options.declaration import Table
from curvecast.api.options.natural_history import DelayOptions
from curvecast.api.options.reading import TableOptions
from curvecast.api.public import public
from curvecast.api.result import Result
from curvecast.core.delay import Delay
from curvecast.core.errors import CurvecastError
from curvecast.core.text.messages import join_few, msg, sentences
from curvecast.natural_history.delay_fit import DelayFit, fit_delay
from curvecast.natural_history.line_list import LineList, open_line_list
from curvecast.natural_history.measured import Measured, what_was_measured
from curvecast.natural_history.pairs import read_pairs
from curvecast.report.delay import delay_page
from curvecast.report.page import Page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DelayResult(Result):
    """The time from one event to another. It can be given as any function's `delay` or `generation_interval`.

    `save` writes the report, the tables and delay.json, which those options take too.
    """

    _fit: DelayFit
    _measured: Measured
    _file: str

    @property
    def delay(self) -> pd.DataFrame:
        """The mean, sd, median and 95th centile in days, as `name,value,low,high`, with 95% intervals."""
        return self.tables["delay"]

    @property
    def _delay(self) -> Delay:
        origin = msg("That was estimated from {place}.", place=self._file)
        return replace(self._fit.delay, origin=sentences(origin, self._measured.description))

    def _describe(self) -> Page:
        return delay_page(self._fit, (self._measured.first, self._measured.second), self._file, self.notes)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        estimates = [(each.name, each.value, each.low, each.high) for each in self._fit.estimates]
        families = [
            {
                "distribution": each.family,
                "support": support,
                "log_likelihood": each.log_likelihood,
                "mean": each.distribution.mean,
                "sd": each.distribution.sd,
                **dict(zip(("shape", "scale"), map(float, each.distribution.shape_and_scale), strict=True)),
            }
            for each, support in zip(self._fit.families, self._fit.support, strict=True)
        ]
        return {
            "delay": pd.DataFrame(estimates, columns=["name", "value", "low", "high"]),
            "distributions": pd.DataFrame(families),
        }

    def _documents(self) -> Mapping[str, str | bytes]:
        return {"delay.json": delay_json(self._delay, self._measured)}


@public
def delay(source: Table, /, **options: Unpack[DelayOptions]) -> DelayResult:
    """Estimate the time between two events, such as an incubation period or the time to death.

    It allows for dates that are known only to a day or a window, for long delays that have not ended yet, and
    for cases that are still open. The list is taken to end on its last date, or on `until`.

    Args:
        source: a line list, as a file's path, or a pandas, polars or Arrow table.

    Returns:
        A `DelayResult`, whose `delay` has the mean, the standard deviation, the median and the 95th centile.

    Example:
        >>> import pandas as pd
        >>> onset = pd.date_range("2024-03-01", periods=60)
        >>> cases = pd.DataFrame({"onset": onset, "admitted": onset + pd.to_timedelta([3, 4, 5] * 20, "D")})
        >>> result = curvecast.delay(cases, between="onset,admitted")
        >>> print(round(result.delay["value"][0]))
        4
    """
    cases = open_line_list(source, to_reading(options, TableOptions))
    between = checked_between(options.get("between"), cases)
    pairs, notes = read_pairs(cases, *between)
    fit = fit_delay(pairs)
    return DelayResult(
        notes=(*fit.warnings, *notes, *cases.notes),
        _fit=fit,
        _measured=what_was_measured(cases, *between, notes),
        _file=cases.name,
    )


def checked_between(value: object, cases: LineList) -> tuple[str, str]:
    """Return the names of the two events."""
    names = [
        str(name)
        for name in comma_listed(value, lambda text: any(f.name == text for f in cases.sheet.fields))
    ]
    if len(names) == 2 and names[0] != names[1]:
        return names[0], names[1]
    problem = msg("Give {--between} two different columns of dates as A,B, the earlier event first.")
    found = join_few((field.name for field in cases.date_fields), 20)
    offer = msg("{place} has dates in: {names}.", place=cases.name, names=found) if cases.date_fields else ""
    raise CurvecastError(sentences(problem, offer))
