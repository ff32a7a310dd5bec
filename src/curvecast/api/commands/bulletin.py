"""The function `curvecast.bulletin`, and its result."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from curvecast.api.arguments.checks import checked_seed, listed
from curvecast.api.arguments.reading import to_reading
from curvecast.api.bulletin.alignment import aligned
from curvecast.api.bulletin.diseases import disease_findings
from curvecast.api.bulletin.earlier import Earlier, issued_before, read_issued
from curvecast.api.bulletin.files import OfficeResult, office_files
from curvecast.api.bulletin.options import checked_choices
from curvecast.api.options.declaration import Table
from curvecast.api.options.forecasting import BulletinOptions
from curvecast.api.public import public
from curvecast.core.errors import bad_input
from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.text.i18n import language
from curvecast.core.text.messages import msg
from curvecast.core.workers.progress import track
from curvecast.data.disease_names import are_same_disease
from curvecast.data.diseases import open_diseases
from curvecast.evaluation.forecast_table import forecast_table
from curvecast.report.bulletin.files import ALERT_COLUMNS, bulletin_json, grid_table, worksheets
from curvecast.report.bulletin.findings import BulletinFindings
from curvecast.report.bulletin.page import bulletin_page, paper_page
from curvecast.report.page import Page

_FORECAST_COLUMNS = ["region", "target", "model", "origin", "horizon", "date", "quantile", "value"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BulletinResult(OfficeResult):
    """What is unusual now, and what is forecast next, for every disease in every region."""

    _command = "bulletin"

    _findings: BulletinFindings
    _seed: int

    @property
    def alerts(self) -> pd.DataFrame:
        """The latest period, most unusual first, as `disease,region,date,observed,expected,limit,alert`.

        `alert` is missing where the count could not be checked.
        """
        return self._tables["alerts"].copy()

    @property
    def forecast(self) -> pd.DataFrame:
        """The forecasts' quantiles, as a forecast gives them. `target` is the disease."""
        return self._tables["forecast"].copy()

    @property
    def summary(self) -> dict[str, Any]:
        """Each disease's and region's alert, trend and forecast, as in `summary.json`."""
        with language(self._language):
            return dict(json.loads(bulletin_json(self._findings, self.notes, self._seed)))

    def _office_files(self, formats: Sequence[str]) -> dict[str, bytes]:
        with language(self._language):
            paper = paper_page(self._findings, self._page, appendix=bool(self._settings.get("appendix")))
            return office_files(self._page, lambda: worksheets(self._findings), formats, paper)

    @property
    def _has_later_counts(self) -> bool:
        return any(cell.ahead and np.isfinite(cell.ahead.later).any() for cell in self._findings.cells)

    def _describe(self) -> Page:
        return bulletin_page(self._findings, self.notes)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        grid = grid_table(self._findings)
        forecasts = {
            each.name: [cell.ahead.forecast for cell in each.cells if cell.ahead]
            for each in self._findings.diseases
        }
        tables = [forecast_table(each).assign(target=name) for name, each in forecasts.items() if each]
        quantiles = (
            pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_FORECAST_COLUMNS)
        )
        return {"alerts": grid[ALERT_COLUMNS], "grid": grid, "forecast": quantiles}

    def _documents(self) -> Mapping[str, str | bytes]:
        return {"summary.json": bulletin_json(self._findings, self.notes, self._seed)}


@public
def bulletin(source: Table | None = None, /, **options: Unpack[BulletinOptions]) -> BulletinResult:
    """Check every disease in every region for alerts, give its observed trend, and forecast it.

    The diseases may be a workbook's sheets, a table's columns, or the values of one column, in counts or in a
    line list. Daily counts are added up into weeks. A disease that cannot be read is reported, and does not
    stop the rest.

    Args:
        source: the counts, as a file's path, "example:NAME", or a pandas, polars or Arrow table.
            It may be left out if `settings` is given.

    Returns:
        A `BulletinResult`, with the latest period in `alerts`, more about each of its rows in
        `tables["grid"]`, and the quantiles in `forecast`.

    Example:
        >>> result = curvecast.bulletin("example:us_influenza", region="Texas", until="2024-12-14")
        >>> result.alerts[["region", "date"]]
          region       date
        0  Texas 2024-12-14
    """
    assert source is not None
    choices = checked_choices({**options, "previous": None, "map": "none"})
    issued = read_issued(options["previous"]) if "previous" in options else ()
    targets = list(map(str, listed(options.get("target"))))
    opened, notes = open_diseases(source, to_reading({**options, "target": None}), targets)
    diseases, unread = aligned(opened)
    if len(diseases) > 1 and choices.thresholds.levels and not choices.thresholds.file:
        raise bad_input(
            "One {--threshold} cannot serve {n} diseases. Give a file with the columns “disease” and "
            "“threshold”, or choose one disease with {--target}.",
            n=len(diseases),
        )
    findings, by_disease = [], {}
    for each in track(diseases, msg("Checking each disease"), len(diseases)):
        name = each.name
        earlier = _own_forecast(issued, name)
        if earlier:
            earlier = replace(
                issued_before(earlier, options["previous"], each.end), target=each.source.target
            )
        found, by_disease[name] = disease_findings(each, replace(choices, earlier=earlier), options)
        findings.append(found)
        if "previous" in options and not earlier:
            text = msg("{--previous} has no forecast of this disease.")
            by_disease[name].append(Note("warning", "previous-target", text))
    first = diseases[0].source
    regions = list(dict.fromkeys(region for each in diseases for region in each.source.regions))
    notes += choices.thresholds.unused([*first.targets, *by_disease], regions)
    return BulletinResult(
        notes=(*unread.values(), *notes, *_merged(by_disease)),
        _findings=BulletinFindings(tuple(findings), tuple(unread), first.name, choices.title, choices.unit),
        _seed=checked_seed(options["seed"]),
    )


def _own_forecast(issued: Sequence[Earlier], disease: str) -> Earlier | None:
    """Return the earlier forecast that has this name, or else another name of the same disease."""
    same = [each for each in issued if are_same_disease(each.target, disease)]
    return min(same, key=lambda each: each.target != disease, default=None)


def _merged(by_disease: Mapping[str, Sequence[Note]]) -> list[Note]:
    """Return each note once, led by its disease unless it names that or holds for every disease."""
    if len(by_disease) == 1:
        return list(dict.fromkeys(*by_disease.values()))
    times = Counter(note for notes in by_disease.values() for note in set(notes))
    merged = []
    for disease, notes in by_disease.items():
        for note in notes:
            is_clear = times[note] == len(by_disease) or disease in str(note.text)
            text = note.text if is_clear else msg("{label}: {value}", label=disease, value=note.text)
            # A line for each disease under the title would push the alerts off the screen.
            merged.append(replace(note, text=text, code="read" if note.code == WHAT_WAS_READ else note.code))
    return list(dict.fromkeys(merged))
