"""A bulletin as a page for the screen, and as two pages to send."""

from collections.abc import Sequence
from dataclasses import replace

from curvecast.core.notes import Note
from curvecast.core.text.i18n import join_few, sentences, tr, trn
from curvecast.report.alerts import unchecked_reason
from curvecast.report.bulletin import words
from curvecast.report.bulletin.chart import cell_chart
from curvecast.report.bulletin.findings import BulletinFindings, DiseaseFindings, GridCell
from curvecast.report.bulletin.tables import alerts_table, figures_table, grid
from curvecast.report.names import measure_name
from curvecast.report.page import Block, Chart, Page, Section
from curvecast.report.wording import labelled

#: The lines of sentences, warnings and alerts that fit above the chart, on a screen and in the Word file.
_SCREEN_LINES, _PAPER_LINES = 7, 11
_ALERTS_CHARTED = 12
#: The rows of tables that fit on a Word file's second page, and the columns of its grid.
_PAPER_ROWS, _PAPER_COLUMNS = 30, 13
_NOW = ("latest", "expected", "previous", "last_year", "per_head", "trend")
_NEXT = ("outlook", "forecast")


def bulletin_page(found: BulletinFindings, notes: Sequence[Note]) -> Page:
    """Return the page: the opening, the first alerts, a chart, the grid and a section for each disease."""
    charts = _charts(found)
    overview = [*words.three_sentences(found), *_wholes(found)]
    first = next(iter(charts), None)
    details = [
        _disease(each, {c: chart for c, chart in charts.items() if c is not first}) for each in found.diseases
    ]
    opening = words.opening(found)
    room = _SCREEN_LINES - len(opening) - any(note.kind == "warning" for note in notes)
    return Page(
        words.title(found),
        words.subtitle(found),
        opening,
        lead=[
            *_alerts(found, room),
            *list(charts.values())[:1],
            grid(found),
            *(_every_alert(found) if len(found.alerts) > room else []),
            Section(tr("Now and next"), overview),
        ],
        sections=[Section(tr("Each disease"), details)],
        notes=notes,
        is_wide=True,
    )


def paper_page(found: BulletinFindings, page: Page, *, appendix: bool) -> Page:
    """Return the two pages to send, from the `page` for the screen. An `appendix` adds the rest."""
    table = grid(found, paper=(_PAPER_ROWS, _PAPER_COLUMNS))
    wholes = _wholes(found) if len(table.rows) + len(found.wholes) + 7 <= _PAPER_ROWS else []
    second = Section(tr("Every disease in every region"), [table, *wholes], starts_page=True)
    lead = [
        *_alerts(found, _PAPER_LINES - len(page.answer)),
        *words.three_sentences(found),
        *list(page.charts.values())[:1],
        second,
    ]
    if appendix:
        details = replace(page.sections[0], title=tr("Appendix: each disease"), starts_page=True)
        return replace(page, lead=lead, sections=[details])
    warnings = sum(note.kind == "warning" for note in page.notes)
    pointer = trn(
        "report.html has {n} warning on the data.", "report.html has {n} warnings on the data.", warnings
    )
    return replace(page, lead=[*lead, *([pointer] if warnings else [])], sections=(), notes=())


def _alerts(found: BulletinFindings, most: int) -> list[Block]:
    caption = words.reliability(found)
    return [alerts_table(found, most, caption)] if found.alerts else [caption]


def _every_alert(found: BulletinFindings) -> list[Block]:
    n = len(found.alerts)
    return [Section(tr("All {n} alerts", n=n), [alerts_table(found, n, "")])]


def _wholes(found: BulletinFindings) -> list[Block]:
    if not found.wholes:
        return []
    return [Section(tr("Each disease in total"), [figures_table(found.wholes, ("disease", *_NOW, *_NEXT))])]


def _charts(found: BulletinFindings) -> dict[GridCell, Chart]:
    """Return charts of the first alerts, then of each disease as a whole or in its most unusual region."""
    each = [one.whole or min(one.cells, key=lambda cell: cell.now.urgency) for one in found.diseases]
    cells = dict.fromkeys([*found.alerts[:_ALERTS_CHARTED], *sorted(each, key=lambda cell: cell.now.urgency)])
    return {cell: cell_chart(cell, found, number) for number, cell in enumerate(cells, 1)}


def _disease(disease: DiseaseFindings, charts: dict[GridCell, Chart]) -> Section:
    cells = sorted(disease.with_total, key=lambda cell: (not cell.is_total, cell.now.urgency))
    name, alerts = measure_name(disease.name), sum(cell.now.is_alert for cell in disease.cells)
    now = figures_table(cells, ("region", "status", "latest", "expected", "limit", *_NOW[2:], "growth", "rt"))
    coming = figures_table(cells, ("region", "latest", "issued", *_NEXT, "threshold", "chance"))
    reasons: dict[str, list[str]] = {}
    for cell in (cell for cell in cells if cell.now.unchecked):
        reasons.setdefault(unchecked_reason(cell.now), []).append(words.region_label(cell))
    blocks: list[Block] = [
        *(charts[cell] for cell in cells if cell in charts),
        Section(
            tr("{disease}: now, as observed", disease=name),
            [now, *(labelled(join_few(names), why) for why, names in reasons.items()), _about_rt(disease)],
        ),
        Section(tr("{disease}: next, as forecast", disease=name), [coming, _about_forecast(disease)]),
    ]
    return Section(name, blocks, folded=True, aside=trn("{n} alert", "{n} alerts", alerts) if alerts else "")


def _about_rt(disease: DiseaseFindings) -> str:
    if disease.timings is None:
        return tr("There is no Rt, because curvecast has no generation interval for this disease.")
    return sentences(
        tr(
            "Rt assumes {days} days between generations of cases.",
            days=f"{disease.timings.generation.days:g}",
        ),
        disease.timings.timings.origin,
        tr("It rests on the last generation or two, so it can turn before the trend does."),
    )


def _about_forecast(disease: DiseaseFindings) -> str:
    """Return how the previous forecast has turned out, and where to find a longer record."""
    reviews = [cell.ahead.previous for cell in disease.cells if cell.ahead and cell.ahead.previous]
    held = [period.held for review in reviews for period in review.periods if period.held is not None]
    record = tr(
        "The previous forecast's 95% ranges held {held} of the {n} counts reported since.",
        held=sum(held),
        n=len(held),
    )
    pointer = tr("A full forecast of this disease alone also shows how its past forecasts would have done.")
    return sentences(record if held else "", pointer)
