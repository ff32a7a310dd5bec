"""The function `curvecast.forecast`, and its result."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from curvecast.api.arguments.fit import open_for_fitting
from curvecast.api.arguments.forecast import make_request
from curvecast.api.bulletin.earlier import check_comparable, issued_before
from curvecast.api.bulletin.files import OfficeResult, office_files
from curvecast.api.bulletin.findings import gather
from curvecast.api.bulletin.options import checked_choices
from curvecast.api.hub_files import forecast_files, hub_lengths, plan_export
from curvecast.api.leads import lead_findings, lead_notes, with_lead
from curvecast.api.options.declaration import Table
from curvecast.api.options.forecasting import ForecastOptions
from curvecast.api.public import public
from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.forecast import Failure, Forecast
from curvecast.core.notes import Note
from curvecast.core.text.i18n import language
from curvecast.ensemble.mechanisms import MECHANISMS
from curvecast.ensemble.registry import find_model, get_forecaster
from curvecast.evaluation.forecast_table import forecast_table, path_table
from curvecast.evaluation.hubs.export import HubFiles
from curvecast.evaluation.skill import BASELINE
from curvecast.evaluation.track_record import track_record
from curvecast.forecasters.families.flat import flat_hindcasts
from curvecast.nowcasting.timings import Timings
from curvecast.report.forecast.cautions import cautions, failure_note
from curvecast.report.forecast.findings import Findings
from curvecast.report.forecast.page import forecast_page
from curvecast.report.forecast.summary import summary_json
from curvecast.report.forecast.tables import periods_table, sheets
from curvecast.report.leads import with_forecast_leads
from curvecast.report.page import Page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ForecastResult(OfficeResult):
    """Where the counts are going, and how far to trust that."""

    _command = "forecast"

    _findings: Findings
    _seed: int
    _hub: HubFiles

    @property
    def forecast(self) -> pd.DataFrame:
        """The forecast's quantiles, as `region,target,model,origin,horizon,date,quantile,value`."""
        return self._tables["forecast"].copy()

    @property
    def paths(self) -> pd.DataFrame:
        """The sample paths behind the quantiles, as `region,target,draw,date,value`.

        Add up a draw's values to get the distribution of a total over dates. The draws of `ensemble`,
        `pooled` and `trend` are joint across regions too.
        """
        return path_table([each.forecast for each in self._findings.regions])

    @property
    def summary(self) -> dict[str, Any]:
        """Each region's direction, coming counts, peak and track record, as in `summary.json`."""
        with language(self._language):
            return dict(json.loads(summary_json(self._findings, self.notes, self._seed)))

    def _office_files(self, formats: Sequence[str]) -> dict[str, bytes]:
        with language(self._language):
            return office_files(self._page, lambda: sheets(self._findings), formats)

    @property
    def _withdrawn(self) -> Collection[str]:
        return self._hub.withdrawn

    @property
    def _has_later_counts(self) -> bool:
        return any(np.isfinite(each.later).any() for each in self._findings.regions)

    def _describe(self) -> Page:
        uses = [each.forecast.lead for each in self._findings.regions]
        return with_forecast_leads(forecast_page(self._findings, self.notes), self._findings.leads, uses)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        table = forecast_table([each.forecast for each in self._findings.regions])
        return {"forecast": table, "periods": periods_table(self._findings.regions), **self._hub.tables}

    def _documents(self) -> Mapping[str, str | bytes]:
        return {
            "summary.json": summary_json(self._findings, self.notes, self._seed),
            **self._hub.documents,
        }


@public
def forecast(source: Table | None = None, /, **options: Unpack[ForecastOptions]) -> ForecastResult:
    """Forecast the counts in a file or table, four weeks ahead unless `horizon` says otherwise.

    Dates after `until` are shown for comparison, and no model sees them. A region that cannot be forecast is
    reported, and does not stop the rest.

    Args:
        source: the counts, as a file's path, "example:NAME", or a pandas, polars or Arrow table.
            It may be left out if `settings` is given.

    Returns:
        A `ForecastResult`, with the quantiles in `forecast`, the draws in `paths` and the findings in
        `summary`.

    Example:
        >>> flu = curvecast.example("us_influenza")
        >>> result = curvecast.forecast(flu, region="Texas", until="2024-12-14", horizon="2w")
        >>> result.forecast.query("quantile == 0.5")[["region", "horizon", "date"]].reset_index(drop=True)
          region  horizon       date
        0  Texas        1 2024-12-21
        1  Texas        2 2024-12-28
    """
    assert source is not None
    bulletin, model = checked_choices(options), find_model(options["model"])
    opened, fitting = open_for_fitting(source, model.compartments(), options)
    opened, forecaster = with_lead(opened, options.get("lead"), [model]), model.forecaster(fitting)
    data = opened.dataset(until=opened.reading.until)
    export = plan_export(
        opened, data.series, options.get("hub"), options["hubverse"], options.get("hub_target")
    )
    horizon, by = hub_lengths(export, data.series, options.get("horizon"), options.get("step"))
    request = make_request(data.series[0].step, len(data.series), {**options, "horizon": horizon, "step": by})
    origin = max(series.end for series in data.series)
    if export:
        export.check(origin, request)
    forecasts, failures = _sort_out(forecaster(data, request))
    files = forecast_files(export, opened, forecaster, request, forecasts, origin)
    if bulletin.earlier:
        bulletin = replace(bulletin, earlier=issued_before(bulletin.earlier, options["previous"], origin))
    mismatches = check_comparable(bulletin.earlier, forecasts, opened.targets) if bulletin.earlier else []
    is_replaced = any(MECHANISMS.intersection(each.weights) for each in forecasts)
    quick = (model.hindcaster, flat_hindcasts) if model.hindcaster and not is_replaced else None
    records = track_record(opened, data, forecaster, get_forecaster(BASELINE), request, quick)
    findings = gather(opened, forecasts, failures, records, fitting.timings or Timings(), bulletin)
    if model.takes_lead:
        findings = replace(findings, leads=lead_findings(opened, data, opened.reading.until))
    unused = bulletin.thresholds.unused(opened.targets, opened.regions)
    return ForecastResult(
        notes=(*files.notes, *mismatches, *unused, *_notes(data, findings), *lead_notes(opened)),
        _findings=findings,
        _seed=request.seed,
        _hub=files,
    )


def _sort_out(answers: Sequence[Forecast | Failure]) -> tuple[list[Forecast], list[Failure]]:
    forecasts = [answer for answer in answers if isinstance(answer, Forecast)]
    failures = [answer for answer in answers if isinstance(answer, Failure)]
    if forecasts:
        return forecasts, failures
    if len(failures) == 1:
        raise CurvecastError(failures[0].reason)
    raise bad_input("No region could be forecast. In {region}: {reason}", **vars(failures[0]))


def _notes(data: Dataset, findings: Findings) -> tuple[Note, ...]:
    notes = [*map(failure_note, findings.failures), *data.notes]
    for each in findings.regions:
        notes += [replace(note, region=each.forecast.region) for note in each.forecast.notes]
    notes += cautions(findings)
    told = {("ends_early", note.region) for note in notes if note.code == "ends-early"}
    notes += [note for one in data.series for note in one.notes if (note.code, one.region) not in told]
    return tuple(dict.fromkeys(notes))
