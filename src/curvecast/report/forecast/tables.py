"""A forecast's findings as tables of numbers: for programs, and as the sheets of a workbook."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import pandas as pd

from curvecast.core.text.i18n import tr
from curvecast.evaluation.scores import MEDIAN, interval
from curvecast.report.forecast.amounts import forecast_header, region_name
from curvecast.report.forecast.board import board_columns, by_urgency
from curvecast.report.forecast.findings import Findings, RegionFindings
from curvecast.report.page import Worksheet
from curvecast.report.wording import axis

#: The workbook's sheet of past counts stops at about this many rows.
_MOST_COUNTS = 50_000


def periods_table(regions: Sequence[RegionFindings]) -> pd.DataFrame:
    rows = [
        (each.forecast.region, each.forecast.history.target, *row)
        for each in regions
        for row in _periods(each)
    ]
    table = pd.DataFrame(
        rows, columns=["region", "target", "first", "last", "median", "low", "high", "observed"]
    )
    return table.astype({"first": "datetime64[s]", "last": "datetime64[s]"})


def sheets(findings: Findings) -> list[Worksheet]:
    """Return the workbook's sheets: the figures that an office copies from, under headers in words."""
    every = findings.with_overall
    dates = [tr("First day"), tr("Last day")]
    spread = [forecast_header(every[0]), tr("95% low"), tr("95% high")]
    by_step = [tr("Date"), *spread, tr("50% low"), tr("50% high")]
    reaching = [tr("Level"), tr("Chance"), tr("Likeliest date"), tr("Earliest (95%)"), tr("Latest (95%)")]
    then = [tr("Forecast then"), *spread[1:], tr("Reported"), tr("In range"), tr("Forecast now")]
    season = [tr("Date"), tr("Reported"), tr("Expected"), tr("Alert limit"), tr("Unusually high")]
    history = every[0].forecast.history
    counts = [tr("Date"), axis(history, every[0].unit)]
    kept = max(_MOST_COUNTS // len(every), 14)
    parts = {
        tr("Forecast"): ([*dates, *spread, tr("Reported later")], map(_periods, every)),
        tr("By date"): (by_step, map(_steps, every)),
        tr("Thresholds"): (reaching, map(_thresholds, every)),
        tr("Season"): (season, map(_season, every)),
        tr("Last forecast"): ([*dates, *then], map(_previous, every)),
        tr("Data used"): (counts, (_counts(each, kept) for each in every)),
    }
    found = [_board(findings)] if findings.is_board else []
    first = 0 if findings.is_board else 1  # A single region needs no column for its name.
    for name, (headers, tables) in parts.items():
        named = zip(map(region_name, every), tables, strict=True)
        rows = [[region, *row][first:] for region, table in named for row in table]
        found.append(Worksheet(name, [tr("Region"), *headers][first:], rows, {tr("Chance"): "chance"}))
    return [sheet for sheet in found if sheet.rows]


def _board(findings: Findings) -> Worksheet:
    ranked = [*filter(None, [findings.overall]), *by_urgency(findings.regions)]
    columns = board_columns(findings.regions)
    cells: dict[str, list[Any]] = {tr("Region"): list(map(region_name, ranked))}
    for column in columns:
        if column.form == "range":
            cells[tr("95% low")] = [each.headline.periods[0].value.low for each in ranked]
            cells[tr("95% high")] = list(map(column.value, ranked))
        else:
            shown = column.text if column.form == "text" else column.value
            cells[column.in_workbook or column.header] = list(map(shown, ranked))
    forms = {column.header: column.form for column in columns}
    return Worksheet(tr("Regions"), list(cells), list(zip(*cells.values(), strict=True)), forms)


def _periods(found: RegionFindings) -> list[tuple[Any, ...]]:
    """Return a row for each period. A stock is given on the period's last day."""
    stock = found.forecast.history.is_stock
    return [
        (each.last if stock else each.first, each.last, *vars(each.value).values(), each.observed)
        for each in found.headline.periods
    ]


def _steps(found: RegionFindings) -> list[tuple[Any, ...]]:
    values = found.forecast.quantiles
    values = values if found.forecast.history.is_rate or (found.forecast.paths % 1).any() else values.round()
    columns = (values[:, MEDIAN], *interval(values, 95), *interval(values, 50))
    return list(zip(found.forecast.dates, *(column.tolist() for column in columns), strict=True))


def _thresholds(found: RegionFindings) -> list[tuple[Any, ...]]:
    return [
        (each.value, each.chance, each.likeliest, each.earliest, each.latest) for each in found.thresholds
    ]


def _season(found: RegionFindings) -> list[tuple[Any, ...]]:
    season = found.now.check
    return [(season.date, season.observed, season.expected, season.limit, season.above)] if season else []


def _previous(found: RegionFindings) -> list[tuple[Any, ...]]:
    rows = []
    for each in found.previous.periods if found.previous else ():
        now = each.now.median if each.now else None
        rows.append((each.first, each.last, *astuple(each.earlier), each.observed, each.held, now))
    return rows


def _counts(found: RegionFindings, kept: int) -> list[tuple[Any, ...]]:
    past = found.forecast.history.tail(kept)
    return list(zip(past.dates, past.values.tolist(), strict=True))
