"""A bulletin's findings as tables for programs, as worksheets and as `summary.json`."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from curvecast.core.notes import Note
from curvecast.core.text.i18n import tr
from curvecast.evaluation.alerts import FALSE_ALERTS
from curvecast.evaluation.headline import Spread
from curvecast.report.alerts import period_word, trend_name
from curvecast.report.bulletin.findings import BulletinFindings, DiseaseFindings, GridCell
from curvecast.report.bulletin.tables import status_name, tone
from curvecast.report.bulletin.words import region_label
from curvecast.report.forecast.summary import VERSION, as_json, region_summary
from curvecast.report.names import measure_name
from curvecast.report.page import Worksheet

ALERT_COLUMNS = ["disease", "region", "date", "observed", "expected", "limit", "alert"]
#: A workbook has at most this many of each series' latest periods.
_PERIODS_KEPT = 56


def grid_table(found: BulletinFindings) -> pd.DataFrame:
    """Return a row for each disease in each region, the most unusual first."""
    table = pd.DataFrame(map(_row, found.cells))
    return table.astype({"date": "datetime64[s]", "alert": "boolean", "back_to_normal": "boolean"})


def _row(cell: GridCell) -> dict[str, Any]:
    now, check = cell.now, cell.now.check
    ahead = cell.ahead.headline.periods[0].value if cell.ahead else Spread(math.nan, math.nan, math.nan)
    return {
        "disease": cell.disease,
        "region": cell.region,
        "date": now.counts.end,
        "observed": now.latest,
        "expected": float(f"{check.expected:.6g}") if check else math.nan,
        "limit": check.limit if check else math.nan,
        "alert": check.above if check else None,
        "unchecked": now.unchecked,
        "back_to_normal": check.back_to_normal if check else None,
        "reported": now.reported,
        "previous": cell.now.previous,
        "last_year": now.last_year,
        "per_100000": cell.now.per_head,
        "threshold": cell.reached or min(cell.thresholds, default=math.nan),
        "trend": now.trend.name,
        "growth": now.trend.growth,
        "direction": cell.ahead.headline.direction if cell.ahead else None,
        "forecast": ahead.median,
        "forecast_low": ahead.low,
        "forecast_high": ahead.high,
    }


def bulletin_json(found: BulletinFindings, notes: Sequence[Note], seed: int) -> str:
    """Return `summary.json`. Its `regions` are those of a forecast's, each with its `disease`."""
    summary = {
        "version": VERSION,
        "date": found.end,
        "step": found.step,
        "seed": seed,
        "title": found.title or None,
        "alerts": len(found.alerts),
        "checked": found.checked,
        "false_alerts_expected": FALSE_ALERTS * found.checked,
        "diseases": list(map(_disease, found.diseases)),
        "unread": found.unread,
        "regions": [_region(cell) for cell in found.cells],
        "notes": notes,
    }
    return as_json(summary, len(found.cells))


def _disease(disease: DiseaseFindings) -> dict[str, Any]:
    total = disease.total
    return {
        "disease": disease.name,
        "kind": disease.cells[0].now.counts.kind,
        "timings": disease.timings and disease.timings.name,
        "overall": {**_region(total), "parts": total.ahead.parts} if total and total.ahead else None,
    }


def _region(cell: GridCell) -> dict[str, Any]:
    now = cell.now
    observed = {"region": cell.region, "origin": now.counts.end, "season": now.check, "trend": now.trend.name}
    return {"disease": cell.disease, **observed, **(region_summary(cell.ahead) if cell.ahead else {})}


def worksheets(found: BulletinFindings) -> list[Worksheet]:
    """Return the workbook's tables: the latest period, the forecasts and the recent counts."""
    period = period_word(found.cells[0].now)
    growth = tr("Growth a {period}", period=period)
    headers = {
        "date": tr("Date"),
        "observed": tr("This {period}", period=period),
        "reported": tr("Reported so far"),
        "expected": tr("Expected"),
        "limit": tr("Alert limit"),
        "previous": tr("Last {period}", period=period),
        "last_year": tr("A year ago"),
        "per_100000": tr("Per 100,000"),
        "threshold": tr("Threshold"),
        "growth": growth,
    }
    cells = [*found.cells, *(each.total for each in found.diseases if each.total)]
    names = {cell: (measure_name(cell.disease), region_label(cell)) for cell in cells}
    latest = [
        (*names[cell], status_name(tone(cell)), trend_name(cell.now), *map(_row(cell).get, headers))
        for cell in cells
    ]
    forecasts = [
        (*names[cell], each.first, each.last, *vars(each.value).values())
        for cell in cells
        for each in (cell.ahead.headline.periods if cell.ahead else ())
    ]
    recent = {cell: cell.now.counts.tail(_PERIODS_KEPT) for cell in cells}
    counts = [
        (*names[cell], *pair)
        for cell, series in recent.items()
        for pair in zip(series.dates, series.values.tolist(), strict=True)
    ]
    keys = [tr("Disease"), tr("Region")]
    ranges = [tr("First day"), tr("Last day"), tr("Forecast"), tr("95% low"), tr("95% high")]
    return [
        Worksheet(
            tr("Alerts"), [*keys, tr("Status"), tr("Trend now"), *headers.values()], latest, {growth: "share"}
        ),
        Worksheet(tr("Forecast"), [*keys, *ranges], forecasts, {}),
        Worksheet(tr("Data used"), [*keys, tr("Date"), tr("Observed")], counts, {}),
    ]
