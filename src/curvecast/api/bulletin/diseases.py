"""Work out what a bulletin will say about one disease."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvecast.api.arguments.forecast import make_request
from curvecast.api.arguments.reading import reading_notes
from curvecast.api.arguments.timings import disease_of
from curvecast.api.bulletin.alignment import DiseaseCounts
from curvecast.api.bulletin.earlier import check_comparable
from curvecast.api.bulletin.findings import gather
from curvecast.api.bulletin.options import ReportChoices
from curvecast.core.forecast import Failure, Forecast
from curvecast.core.notes import Note
from curvecast.core.regions import EVERYWHERE
from curvecast.data.places.matching import RegionIndex
from curvecast.ensemble.registry import get_forecaster
from curvecast.ensemble.total import add_series
from curvecast.evaluation.outcomes import outcomes
from curvecast.evaluation.situation import situations
from curvecast.evaluation.track_record import TrackRecord
from curvecast.nowcasting.late import without_incomplete
from curvecast.nowcasting.present import nowcast_regions
from curvecast.nowcasting.timings import Timings
from curvecast.report.bulletin.findings import DiseaseFindings, GridCell
from curvecast.report.forecast.cautions import failure_note
from curvecast.report.forecast.findings import Findings, RegionFindings


def disease_findings(
    counts: DiseaseCounts, choices: ReportChoices, options: Mapping[str, Any]
) -> tuple[DiseaseFindings, list[Note]]:
    """Return one disease's findings and their notes. A region that cannot be forecast is still checked."""
    source, data, disease = counts.source, counts.data, disease_of(counts.source.target)
    found, said = _forecast(counts, disease.timings if disease else None, choices, options)
    cells = {each.forecast.region: _cell(counts.name, each) for each in (found.regions if found else ())}
    if rest := {region: series for region, series in counts.reported.items() if region not in cells}:
        current = tuple(each for each in data.series if each.region in rest and each.end == counts.end)
        late = nowcast_regions(replace(data, series=current), options["seed"]) if current else {}
        index = RegionIndex(counts.reported)
        for region, now in situations(rest, late).items():
            cells[region] = GridCell(
                counts.name, region, now, None, choices.thresholds.of(rest[region], index)
            )
    # The reader's warning of a sudden rise would only repeat the alert.
    alerts = {region for region, each in cells.items() if each.now.is_alert}
    notes = [note for note in reading_notes(data) if not (note.code == "spike" and note.region in alerts)]
    findings = DiseaseFindings(
        counts.name,
        tuple(map(cells.__getitem__, counts.reported)),
        _total(counts, list(cells.values()), found.overall if found else None, choices),
        disease,
        source.date_column if source.is_line_list else "",
    )
    return findings, [*notes, *said]


def _forecast(
    counts: DiseaseCounts, timings: Timings | None, choices: ReportChoices, options: Mapping[str, Any]
) -> tuple[Findings | None, list[Note]]:
    """Forecast the regions whose counts are up to date, as `forecast` does but with no track record."""
    data, step = counts.data, counts.data.series[0].step
    request = make_request(step, len(data.series), {**options, "step": "week" if step == "day" else None})
    current = tuple(each for each in data.series if each.end == counts.end)
    answers = get_forecaster("ensemble")(replace(data, series=current), request) if current else []
    forecasts = [each for each in answers if isinstance(each, Forecast)]
    failures = [each for each in answers if isinstance(each, Failure)]
    notes = list(map(failure_note, failures))
    notes += [replace(note, region=each.region) for each in forecasts for note in each.notes]
    if not forecasts:
        return None, notes
    if choices.earlier:
        notes += check_comparable(choices.earlier, forecasts, ())
    settled = without_incomplete(counts.reported, data)
    records = {
        region: TrackRecord(outcomes(each, request.step), (), (), None) for region, each in settled.items()
    }
    found = gather(counts.source, forecasts, failures, records, timings, choices, counts.reported)
    return found, notes


def _total(
    counts: DiseaseCounts, cells: Sequence[GridCell], overall: RegionFindings | None, choices: ReportChoices
) -> GridCell | None:
    """Return the total of the regions that have a latest count. It has a forecast only if they all do."""
    known = [cell for cell in cells if np.isfinite(cell.now.latest)]
    if overall and all(cell.region in overall.parts or not cell.now.latest for cell in known):
        return _cell(counts.name, overall)
    are_apart = overall or (counts.source.may_have_total and not counts.source.reading.regions)
    if len(known) < 2 or not are_apart or known[0].now.counts.is_rate:
        return None
    summed = add_series(EVERYWHERE, [cell.now.counts for cell in known])
    now = replace(
        situations({EVERYWHERE: summed}, {})[EVERYWHERE], reported=sum(c.now.reported for c in known)
    )
    levels = choices.thresholds.of(summed, RegionIndex(()), is_total=True)
    return GridCell(counts.name, EVERYWHERE, now, None, levels, is_total=True)


def _cell(disease: str, found: RegionFindings) -> GridCell:
    history, levels = found.forecast.history, tuple(each.value for each in found.thresholds)
    return GridCell(disease, history.region, found.now, found, levels, bool(found.parts))
