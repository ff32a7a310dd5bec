"""The forecast report: one region in full, or a board of many."""

import math
from collections.abc import Sequence
from dataclasses import replace

from curvecast.core.notes import Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.i18n import clauses, sentences, step_name, tr, trn
from curvecast.report.alerts import RT_AND_TREND, trend_name
from curvecast.report.drawing.charts import titled
from curvecast.report.forecast import words
from curvecast.report.forecast.amounts import forecast_header, period_name, region_name, some_of
from curvecast.report.forecast.board import (
    board_map,
    board_table,
    by_urgency,
    next_median,
    outlooks_words,
    thresholds_words,
)
from curvecast.report.forecast.charts import (
    fan_chart,
    fit_charts,
    history_chart,
    recent_rt_chart,
    totals_chart,
)
from curvecast.report.forecast.findings import Findings, RegionFindings
from curvecast.report.forecast.method import assumptions, estimates_table, model_details
from curvecast.report.forecast.now import alerts_fact, alerts_meaning, alerts_words, trends_words
from curvecast.report.forecast.previous import held_words, previous_board, previous_section
from curvecast.report.forecast.seasons import seasons_chart
from curvecast.report.forecast.track_record import (
    overall_verdict,
    record_in_brief,
    track_record_section,
    verdict,
)
from curvecast.report.names import measure_name, model_name, place_name
from curvecast.report.page import Block, Chart, Page, Section, Table
from curvecast.report.wording import amount, between, labelled

#: Only the largest regions get charts, and a few more that are flagged, which keeps the file small.
_MOST_CHARTED, _MOST_FLAGGED = 300, 30
_MOST_IN_FULL = 12


def forecast_page(findings: Findings, notes: Sequence[Note]) -> Page:
    page = _board(findings) if findings.is_board else _one_region(findings.regions[0])
    forecasts = [each.forecast for each in findings.regions]
    source = tr(
        "From {file}, with data to {origin}. Model: {model}.",
        file=findings.file,
        origin=step_name(findings.origin, forecasts[0].step),
        model=model_name(forecasts[0].model),
    )
    # One model's forecast hangs on its assumptions, so they belong to the opening, which the terminal shows.
    assumed = [assumptions(forecasts)]
    early, late = ([], assumed) if forecasts[0].weights else (assumed, [])
    return replace(
        page,
        title=findings.title or page.title,
        subtitle=sentences(tr("{title}.", title=page.title), source) if findings.title else source,
        lead=[*page.lead, *early],
        sections=[*page.sections, *late],
        notes=notes,
    )


def _one_region(found: RegionFindings) -> Page:
    forecast = found.forecast
    target = measure_name(forecast.history.target)
    title = tr("Forecast of {target}", target=target)
    if forecast.region != EVERYWHERE:
        title = tr("Forecast of {target} in {region}", target=target, region=region_name(found))
    lead: list[Block] = [fan_chart(found, "forecast"), _periods(found), *previous_section(found)]
    if forecast.history.kind == "cumulative":
        lead.append(totals_chart(found, "total"))
    sections = [*_earlier_counts(found, "seasons"), track_record_section(found.record, forecast.model)]
    if found.rt:
        rt: list[Block] = [recent_rt_chart(found, found.rt), estimates_table(found.rt.estimates)]
        sections.append(Section(tr("How fast it is spreading"), rt))
    if forecast.fitted is not None:
        sections.append(Section(tr("The fit to past counts"), fit_charts(found, forecast.fitted)))
    if details := model_details(forecast):
        sections.append(
            Section(tr("The model and its parameters") if forecast.estimates else tr("The model"), details)
        )
    answer = [*words.answer(found), record_in_brief([found.record])]
    explained = [*words.details(found), verdict(found.record, forecast.model)]
    return Page(title, "", answer, words.facts(found), lead, sections, details=explained)


def _board(findings: Findings) -> Page:
    """Return the page of many regions, which opens with any alerts or else with the total's forecast."""
    regions, total, failures = findings.regions, findings.overall, findings.failures
    forecast, ranked = regions[0].forecast, by_urgency(regions)
    alerts, trends, outlooks = alerts_words(ranked), trends_words(ranked), outlooks_words(regions)
    unforecast = trn("{n} region could not be forecast.", "{n} regions could not be forecast.", len(failures))
    coming = [labelled(region_name(total), line) for line in words.next_words(total)] if total else []
    answer = [
        *([alerts, trends, *coming] if alerts else [*coming, trends] if total else [outlooks, trends]),
        unforecast if failures else "",
        *thresholds_words(regions),
        outlooks if alerts or total else "",
        *_earlier_origins(findings),
    ]
    facts, details, sections = alerts_fact(ranked), [], []
    if total:
        facts += [
            replace(each, label=tr("All regions · {label}", label=each.label))
            for each in words.facts(total)[:3]
        ]
        said = filter(None, [*words.answer(total), *words.details(total)])
        details = [labelled(tr("Total"), line) for line in said if line not in words.next_words(total)]
        sections = _earlier_counts(total, "overall-seasons")
    first = (
        _named_chart(total, "overall") if total and not alerts else _named_chart(ranked[0], "most-unusual")
    )
    lead: list[Block] = [first, board_table(regions)]
    if findings.map:
        lead.append(board_map(regions, findings.map))
    if total:
        chart = [fan_chart(total, "overall")] if alerts else []
        lead.append(Section(region_name(total), [*chart, _periods(total)]))
    details += [alerts_meaning(ranked), _about_rt(regions), *held_words(regions)]
    details.append(overall_verdict({each.forecast.region: each.record for each in regions}, forecast.model))
    if failures:
        rows = [[place_name(failure.region), failure.reason] for failure in failures]
        sections.append(Section(tr("Not forecast"), [Table([tr("Region"), tr("Why")], rows, text_columns=2)]))
    sections += [*previous_board(findings.with_overall), _each_region(regions)]
    title = tr("Forecast of {target} by region", target=measure_name(forecast.history.target))
    return Page(title, "", answer, facts, lead, sections, details=details)


def _named_chart(found: RegionFindings, name: str) -> Chart:
    chart, region = fan_chart(found, name), region_name(found)
    caveat = words.outbreak_caveat([found])
    return replace(
        chart,
        spec=titled(chart.spec, region, [caveat]),
        caption=sentences(chart.caption, caveat),
        title=region,
    )


def _about_rt(regions: Sequence[RegionFindings]) -> str:
    rt = next((each.rt for each in regions if each.rt), None)
    return sentences(tr(RT_AND_TREND), rt.assumption) if rt else ""


def _earlier_origins(findings: Findings) -> list[str]:
    newest = findings.origin
    names = [region_name(each) for each in findings.regions if each.forecast.origin < newest]
    said = tr(
        "Counts end sooner in {names}, so what is said of them is for earlier dates.", names=some_of(names)
    )
    return [said] if names else []


def _earlier_counts(found: RegionFindings, name: str) -> list[Section]:
    """Return a section that sets the counts against earlier years, or else shows their longer history."""
    title = region_name(found) if found.parts else ""
    seasons = seasons_chart(found, name)
    charts = [replace(chart, title=title) for chart in seasons or history_chart(found)]
    return (
        [Section(tr("Against earlier years") if seasons else tr("The counts so far"), charts)]
        if charts
        else []
    )


def _each_region(regions: Sequence[RegionFindings]) -> Section:
    """Return a section for each region, the most unusual first. Charts are numbered by the regions' size."""
    ranks = {each: rank for rank, each in enumerate(sorted(regions, key=next_median, reverse=True), 1)}
    ranked = by_urgency(regions)
    flagged = [each for each in ranked if each.now.is_alert][:_MOST_FLAGGED]
    in_full = len(regions) <= _MOST_IN_FULL
    blocks: list[Block] = [
        _region(each, ranks[each], in_full, with_seasons=len(regions) <= 5 * _MOST_IN_FULL or each in flagged)
        for each in ranked
        if ranks[each] <= _MOST_CHARTED or each in flagged
    ]
    if len(blocks) < len(regions):
        blocks.append(tr("Only {n} regions are charted. Choose others with {--region}.", n=len(blocks)))
    return Section(tr("Each region"), blocks)


def _region(found: RegionFindings, rank: int, in_full: bool, *, with_seasons: bool) -> Section:
    forecast = found.forecast
    blocks: list[Block] = [
        sentences(*words.answer(found)),
        fan_chart(found, "forecast" if rank == 1 else f"forecast-{rank}"),
        _periods(found),
        *filter(None, words.details(found)),
        *(seasons_chart(found, f"seasons-{rank}") if with_seasons else ()),
    ]
    if in_full:
        blocks += previous_section(found)
        blocks += [track_record_section(found.record, forecast.model, f"track-record-{rank}")]
        if details := model_details(forecast):
            blocks.append(Section(tr("The model"), details, folded=True))
    else:
        blocks.append(verdict(found.record, forecast.model))
    aside = clauses([tr("Alert") if found.now.is_alert else "", trend_name(found.now)])
    return Section(region_name(found), blocks, folded=True, aside=aside)


def _periods(found: RegionFindings) -> Table:
    periods, history = found.headline.periods, found.forecast.history
    headers = [tr("Period"), forecast_header(found), tr("95% range")]
    rows = [
        [period_name(found, each), amount(history, each.value.median), between(history, each.value)]
        for each in periods
    ]
    if any(math.isfinite(period.observed) for period in periods):
        headers.append(tr("Reported later"))
        for row, period in zip(rows, periods, strict=True):
            row.append(amount(history, period.observed, exact=True))
    blend = tr("These figures blend both answers, so rely on the ranges and not on the middle values.")
    return Table(headers, rows, blend if found.either else "")
