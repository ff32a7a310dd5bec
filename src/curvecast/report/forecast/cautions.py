"""Reasons to trust a forecast less, whichever model made it."""

from collections.abc import Iterator, Sequence

import numpy as np

from curvecast.core.forecast import Failure, Forecast
from curvecast.core.notes import Note
from curvecast.core.steps import DAYS
from curvecast.core.text.i18n import join_few, step_name, tr
from curvecast.core.text.messages import msgid
from curvecast.report.forecast.findings import Findings, RegionFindings
from curvecast.report.forecast.track_record import track_record_notes
from curvecast.report.names import place_name
from curvecast.report.notes import warning_beside

#: How many days ahead forecasts have been scored: in general, and by step where there are years of history.
_TESTED = 28, msgid("four weeks")
_TESTED_WITH_YEARS = {"week": (91, msgid("13 weeks")), "month": (366, msgid("12 months"))}
_YEARS_DAYS = 725
_SHORT_HISTORY = 14


def cautions(findings: Findings) -> Iterator[Note]:
    """Yield the warnings on a forecast's horizon, history, total and track record."""
    yield from horizon_note([each.forecast for each in findings.regions])
    yield from _total_notes(findings)
    newest = findings.origin
    for each in findings.regions:
        forecast = each.forecast
        if forecast.origin < newest:
            end = step_name(forecast.origin, forecast.step)
            text = tr("Its counts end on {date}, so its forecast starts from there.", date=end)
            yield Note("warning", "ends-early", text, forecast.region, forecast.origin)
        yield from region_cautions(each)


def region_cautions(found: RegionFindings) -> list[Note]:
    """Return the warnings on one region's history and track record."""
    forecast = found.forecast
    notes = track_record_notes(found.record, forecast.model)
    if np.isfinite(forecast.history.values).sum() * DAYS[forecast.history.step] >= _SHORT_HISTORY:
        return notes
    text = tr("There are under two weeks of counts, so this forecast rests mostly on assumptions.")
    return [Note("warning", "short-history", text, forecast.region), *notes]


def forecast_warning(found: RegionFindings) -> str:
    """Return a few words on the main reason to distrust a region's next figure, or "" if there is none."""
    if found.is_in_outbreak:
        return tr("Often too low if an outbreak goes on")
    notes = [*found.forecast.notes, *region_cautions(found)]
    return warning_beside(
        notes, "short-history", "few-reports", "maybe-incomplete", "ranges-too-narrow", "baseline-not-beaten"
    )


def horizon_note(forecasts: Sequence[Forecast]) -> list[Note]:
    """Return a warning if the horizon is longer than any that has been scored."""
    step, horizon = forecasts[0].step, forecasts[0].horizon
    if step in ("quarter", "year"):
        text = tr("Forecasts of quarters and years have not been scored. Treat this as a rough sketch.")
        return [Note("warning", "long-horizon", text)]
    has_years = max(len(each.history) * DAYS[each.history.step] for each in forecasts) >= _YEARS_DAYS
    days, words = _TESTED_WITH_YEARS.get(step, _TESTED) if has_years else _TESTED
    text = tr(
        "Forecasts have been scored up to {time} ahead. Treat anything later as a rough sketch.",
        time=tr(words),
    )
    return [Note("warning", "long-horizon", text)] if horizon * DAYS[step] > days else []


def _total_notes(findings: Findings) -> Iterator[Note]:
    names = [
        *(each.forecast.region for each in findings.regions),
        *(each.region for each in findings.failures),
    ]
    if findings.overall:
        parts = set(findings.overall.parts)
        if left_out := join_few(place_name(name) for name in names if name not in parts):
            text = tr(
                "The total leaves out regions with no forecast from the same date: {names}.", names=left_out
            )
            yield Note("warning", "partial-total", text)
    elif len(findings.regions) > 1 and not findings.has_whole:
        text = tr("There is no total: only counts of separate regions that end on the same date are added.")
        yield Note("reading", "no-total", text)


def failure_note(failure: Failure) -> Note:
    return Note(
        "warning", "not-forecast", tr("Not forecast. {reason}", reason=failure.reason), failure.region
    )
