"""Give a finished forecast or bulletin another title, unit or thresholds, without running it again."""

from dataclasses import replace
from typing import Unpack

from curvecast.api.bulletin.options import ReportChoices, checked_choices
from curvecast.api.commands.bulletin import BulletinResult
from curvecast.api.commands.forecast import ForecastResult
from curvecast.api.options.forecasting import BulletinOptions, ReportOptions
from curvecast.data.places.matching import RegionIndex
from curvecast.evaluation.thresholds import threshold
from curvecast.report.bulletin.findings import DiseaseFindings, GridCell
from curvecast.report.forecast.findings import RegionFindings


def retouched(result: ForecastResult, **options: Unpack[ReportOptions]) -> ForecastResult:
    """Return what `curvecast.forecast` would have given with this title, unit and threshold too."""
    choices, findings = checked_choices(options), result._findings
    index = RegionIndex(each.forecast.region for each in findings.regions)
    findings = replace(
        findings,
        title=choices.title,
        regions=tuple(_region(each, choices, index) for each in findings.regions),
        overall=findings.overall and _region(findings.overall, choices, index),
    )
    return replace(result, _findings=findings, _settings={**result._settings, **options})


def retouched_bulletin(result: BulletinResult, **options: Unpack[BulletinOptions]) -> BulletinResult:
    """Return what `curvecast.bulletin` would have given with this title, unit, threshold and appendix too."""
    choices, findings = checked_choices(options), result._findings
    index = RegionIndex(dict.fromkeys(each.region for each in findings.cells))

    def cell(found: GridCell) -> GridCell:
        levels = choices.thresholds.of(found.now.counts, index, is_total=found.is_total)
        return replace(found, thresholds=levels, ahead=found.ahead and _region(found.ahead, choices, index))

    def disease(found: DiseaseFindings) -> DiseaseFindings:
        return replace(found, cells=tuple(map(cell, found.cells)), total=found.total and cell(found.total))

    diseases = tuple(map(disease, findings.diseases))
    findings = replace(findings, diseases=diseases, title=choices.title, unit=choices.unit)
    return replace(result, _findings=findings, _settings={**result._settings, **options})


def _region(found: RegionFindings, choices: ReportChoices, index: RegionIndex) -> RegionFindings:
    levels = choices.thresholds.of(found.forecast.history, index, is_total=bool(found.parts))
    chances = tuple(threshold(found.forecast, level) for level in levels)
    return replace(found, thresholds=chances, unit=choices.unit)
