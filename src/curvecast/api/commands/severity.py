"""The function `curvecast.severity`, and its result."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields
from typing import Unpack

import pandas as pd

from curvecast.api.arguments.delay import wrong_kind
from curvecast.api.caseloads import read_caseloads
from curvecast.api.options.declaration import Table
from curvecast.api.options.natural_history import SeverityOptions
from curvecast.api.public import public
from curvecast.api.result import Result
from curvecast.natural_history.severity import PeriodRatio, Severity
from curvecast.report.page import Page
from curvecast.report.severity import SeverityFindings, severity_page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SeverityResult(Result):
    """The share of cases that have an outcome. `save` writes the report, severity.csv and periods.csv."""

    _found: SeverityFindings

    @property
    def severity(self) -> pd.DataFrame:
        """Proportions from the counts up to each date, as `region,date,naive,median,low,high`.

        `naive` ignores the outcomes still to come. `low` and `high` are a 95% interval.
        """
        return self.tables["severity"]

    def _describe(self) -> Page:
        return severity_page(self._found, self.notes)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        every = self._found.every
        periods = pd.DataFrame(
            [(each.region, *astuple(period)) for each in every for period in each.periods],
            columns=["region", *(field.name for field in fields(PeriodRatio))],
        )
        return {
            "severity": pd.concat(map(_rows, every), ignore_index=True),
            "periods": periods.astype({"first": "datetime64[s]", "last": "datetime64[s]"}),
        }


@public
def severity(source: Table, /, **options: Unpack[SeverityOptions]) -> SeverityResult:
    """Estimate the case fatality ratio, or the share with another outcome, allowing for outcomes to come.

    It is the risk for a detected case, which is higher than the risk for each infection.

    Args:
        source: counts of cases and of outcomes, or a line list. It is a file's path, "example:NAME", or a
            pandas, polars or Arrow table.

    Returns:
        A `SeverityResult`, whose `severity` has the ratio and its 95% interval by group and date.

    Example:
        >>> result = curvecast.severity("example:wuhan_2020", until="2020-02-24", delay=(10, 7))
        >>> latest = result.severity.iloc[-1]
        >>> print(latest["median"] > latest["naive"])
        True
    """
    found, notes = read_caseloads(source, options)
    own = [note for each in found.every for note in each.warnings]
    wrong = wrong_kind(options.get("delay"), "death" if found.is_fatality else "outcome")
    return SeverityResult(notes=tuple(dict.fromkeys([*wrong, *own, *notes])), _found=found)


def _rows(found: Severity) -> pd.DataFrame:
    bounds = dict(zip(("median", "low", "high"), found.bounds, strict=True))
    dates = pd.to_datetime(found.dates)
    return pd.DataFrame({"region": found.region, "date": dates, "naive": found.naive, **bounds})
