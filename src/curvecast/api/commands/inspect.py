"""The function `curvecast.inspect`, and its result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack

import numpy as np
import pandas as pd

from curvecast.api.arguments.reading import open_input, reading_notes
from curvecast.api.options.declaration import Table
from curvecast.api.options.reading import ReadingOptions
from curvecast.api.public import public
from curvecast.api.reading_file import FILE_NAME, reading_toml
from curvecast.api.result import Result
from curvecast.core.choices import Kind
from curvecast.core.series import Series
from curvecast.core.steps import Step
from curvecast.data.source import Source
from curvecast.report.inspect import inspection_page
from curvecast.report.page import Page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Inspection(Result):
    """How a file was understood. `notes` holds each reading chosen, repair made and warning.

    `target` is the measure in use, `kind` what its column held, `step` its spacing, and `date_column` the
    heading of its dates. `targets`, `regions` and `sheets` are what those options can choose from.
    """

    target: str
    kind: Kind
    step: Step
    targets: tuple[str, ...]
    regions: tuple[str, ...]
    sheets: tuple[str, ...]
    _source: Source
    _series: tuple[Series, ...]

    @property
    def date_column(self) -> str:
        return self._source.date_column

    @property
    def series(self) -> pd.DataFrame:
        """The series to be modelled, as date, region, target and value, which is NaN where it is unknown."""
        return self.tables["series"]

    def _documents(self) -> Mapping[str, str | bytes]:
        return {FILE_NAME: reading_toml(self._source.reading_used)}

    def _describe(self) -> Page:
        return inspection_page(self._source, self._series, self.notes)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        table = {
            "date": np.concatenate([one.date_index() for one in self._series]),
            "region": np.repeat([one.region for one in self._series], [len(one) for one in self._series]),
            "target": self.target,
            "value": np.concatenate([one.values for one in self._series]),
        }
        return {"series": pd.DataFrame(table)}


@public
def inspect(source: Table, /, **options: Unpack[ReadingOptions]) -> Inspection:
    """Read `source` as every other function would, and say how it was understood and what was repaired.

    Args:
        source: the counts, as a file's path, "example:NAME", or a pandas, polars or Arrow table.

    Returns:
        An `Inspection`, with the cleaned `series`, and `notes` on each reading chosen and repair made.

    Example:
        >>> found = curvecast.inspect("example:wuhan_2020", target="active")
        >>> found.kind, found.step
        ('active', 'day')
    """
    opened = open_input(source, options)
    data = opened.dataset(until=opened.reading.until)
    return Inspection(
        target=opened.target,
        kind=data.series[0].kind,
        step=data.series[0].step,
        targets=opened.targets,
        regions=opened.regions,
        sheets=opened.sheets,
        notes=tuple(reading_notes(data)),
        _source=opened,
        _series=data.series,
    )
