"""Give a finished forecast another title, unit or levels to watch, none of which bears on its numbers."""

from dataclasses import replace
from typing import Unpack

from curvecast.api.bulletin.options import checked_choices
from curvecast.api.commands.forecast import ForecastResult
from curvecast.api.options.forecasting import ReportOptions
from curvecast.data.places.matching import RegionIndex
from curvecast.evaluation.thresholds import threshold
from curvecast.report.forecast.findings import RegionFindings


def retouched(result: ForecastResult, **options: Unpack[ReportOptions]) -> ForecastResult:
    """Return what `curvecast.forecast` would have given with this title, unit and threshold too."""
    bulletin, findings = checked_choices(options), result._findings
    index = RegionIndex(each.forecast.region for each in findings.regions)

    def region(found: RegionFindings) -> RegionFindings:
        levels = bulletin.thresholds.of(found.forecast.history, index, is_total=bool(found.parts))
        chances = tuple(threshold(found.forecast, level) for level in levels)
        return replace(found, thresholds=chances, unit=bulletin.unit)

    findings = replace(
        findings,
        title=bulletin.title,
        regions=tuple(map(region, findings.regions)),
        overall=findings.overall and region(findings.overall),
    )
    return replace(result, _findings=findings, _settings={**result._settings, **options})
