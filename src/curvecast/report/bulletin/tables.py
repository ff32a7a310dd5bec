"""A bulletin's tables: the alerts, the grid of diseases by regions, and the figures behind each cell."""

from collections.abc import Callable, Mapping, Sequence

from curvecast.core.text.formats import MISSING, number
from curvecast.core.text.i18n import join, sentences, span, tr
from curvecast.evaluation.trends import TREND_PERIODS
from curvecast.report.alerts import expected_text, outlook_name, period_word, trend_name
from curvecast.report.bulletin.findings import BulletinFindings, GridCell
from curvecast.report.bulletin.words import (
    figure_of,
    forecast_of,
    next_direction,
    region_label,
)
from curvecast.report.forecast.amounts import threshold_chance
from curvecast.report.forecast.words import outbreak_caveat
from curvecast.report.names import measure_name
from curvecast.report.page import Table, Tone
from curvecast.report.wording import amount, between, bracketed, two_decimals

#: Each tone has a sign too, for those who cannot see colour and for printing in black.
_SIGNS: dict[Tone, str] = {"alert": "●", "threshold": "◆", "normal": "○", "unchecked": "?"}
_ARROWS = {"rising": "↑", "falling": "↓"}
#: The regions that fit across a screen.
_MOST_ACROSS = 14


def tone(cell: GridCell) -> Tone | None:
    if cell.now.is_alert:
        return "alert"
    if cell.reached:
        return "threshold"
    return "unchecked" if cell.now.unchecked else "normal" if cell.now.is_back_to_normal else None


def status_name(shade: Tone | None) -> str:
    names = {
        "alert": tr("Alert"),
        "threshold": tr("Threshold reached"),
        "normal": tr("Back to normal"),
        "unchecked": tr("Not checked"),
    }
    return names[shade] if shade else tr("No alert")


def alerts_table(found: BulletinFindings, most: int, caption: str) -> Table:
    """Return the first `most` alerts, each in colour."""
    cells, left = found.alerts[:most], len(found.alerts) - most
    keys = ["disease", "region", "latest", "expected", "limit", "previous", "last_year", "trend"]
    more = tr("{n} more alerts are marked in the grid and listed in alerts.csv.", n=left) if left > 0 else ""
    return _table(cells, keys, sentences(more, caption), whole_rows=True)


def figures_table(cells: Sequence[GridCell], keys: Sequence[str]) -> Table:
    """Return a row for each cell, with the columns `keys` and a caption that explains them."""
    period = period_word(cells[0].now)
    growth = tr("Growth is over the last {n} {period}s, with its 95% range.", n=TREND_PERIODS, period=period)
    differing = tr(
        "No direction is given where the forecast starts from another count, after a repair or a holiday."
    )
    caption = sentences(
        tr("Each forecast has its 95% range in brackets.") if "forecast" in keys else "",
        growth if "growth" in keys else "",
        differing if any(cell.ahead and not next_direction(cell) for cell in cells) else "",
        outbreak_caveat(cell.ahead for cell in cells if cell.ahead) if "forecast" in keys else "",
        _estimates(cells),
    )
    return _table(cells, keys, caption)


def _table(
    cells: Sequence[GridCell], keys: Sequence[str], caption: str, *, whole_rows: bool = False
) -> Table:
    """Return a table of those of the columns `keys` that have a value for some cell."""
    known = _columns(period_word(cells[0].now))
    texts = {key: [known[key][1](cell) for cell in cells] for key in keys}
    shown = [key for key in keys if set(texts[key]) != {MISSING}]
    return Table(
        [known[key][0] for key in shown],
        list(zip(*(texts[key] for key in shown), strict=True)),
        caption,
        text_columns=sum(key in ("disease", "region", "status") for key in shown),
        tones=[
            [tone(cell) if whole_rows or key in ("status", "latest") else None for key in shown]
            for cell in cells
        ],
    )


def _columns(period: str) -> Mapping[str, tuple[str, Callable[[GridCell], str]]]:
    """Return each column's header, and the function that words a cell for it."""
    return {
        "disease": (tr("Disease"), lambda cell: measure_name(cell.disease)),
        "region": (tr("Region"), region_label),
        "status": (tr("Status"), lambda cell: status_name(tone(cell))),
        "latest": (tr("This {period}", period=period), _latest),
        "expected": (tr("Expected"), lambda cell: expected_text(cell.now)),
        "limit": (tr("Alert limit"), lambda c: figure_of(c, c.now.check.limit) if c.now.check else MISSING),
        "previous": (tr("Last {period}", period=period), lambda cell: figure_of(cell, cell.now.previous)),
        "last_year": (tr("A year ago"), lambda cell: figure_of(cell, cell.now.last_year)),
        "per_head": (tr("Per 100,000"), lambda cell: number(cell.now.per_head)),
        "trend": (tr("Trend now"), lambda cell: trend_name(cell.now)),
        "growth": (tr("Growth a {period}", period=period), _growth),
        "rt": ("Rt", _rt),
        "outlook": (tr("Next {period}", period=period), _outlook),
        "forecast": (tr("Forecast"), forecast_of),
        "threshold": (tr("Threshold"), lambda c: join(figure_of(c, x) for x in c.thresholds) or MISSING),
        "chance": (tr("Chance of reaching it by the end of the forecast"), _chances),
        "issued": (tr("Forecast for this {period}", period=period), _issued),
    }


def _latest(cell: GridCell) -> str:
    return figure_of(cell, cell.now.latest) + "*" * cell.now.is_estimate


def _estimates(cells: Sequence[GridCell]) -> str:
    is_any = any(cell.now.is_estimate for cell in cells)
    return tr("* includes an estimate of the reports still to come.") if is_any else ""


def _growth(cell: GridCell) -> str:
    trend = cell.now.trend
    if not trend.high < 100:  # It is NaN, or rests on a case or two.
        return MISSING
    return bracketed(f"{trend.growth:+z.0%}", span(f"{trend.low:+z.0%}", f"{trend.high:+z.0%}"))


def _rt(cell: GridCell) -> str:
    if not (cell.ahead and cell.ahead.rt):
        return MISSING
    latest = cell.ahead.rt.estimates[0]
    return bracketed(two_decimals(latest.value), span(two_decimals(latest.low), two_decimals(latest.high)))


def _outlook(cell: GridCell) -> str:
    return outlook_name(direction) if (direction := next_direction(cell)) else MISSING


def _chances(cell: GridCell) -> str:
    ahead = cell.ahead
    return (join(threshold_chance(ahead, each) for each in ahead.thresholds) if ahead else "") or MISSING


def _issued(cell: GridCell) -> str:
    """Format what the previous bulletin forecast for the latest period."""
    periods = cell.ahead.previous.periods if cell.ahead and cell.ahead.previous else ()
    counts = cell.now.counts
    issued = next((each.earlier for each in periods if each.last == counts.end), None)
    return bracketed(amount(counts, issued.median), between(counts, issued)) if issued else MISSING


def grid(found: BulletinFindings, *, paper: tuple[int, int] | None = None) -> Table:
    """Return the latest count of every disease in every region, coloured by its status.

    On a screen the regions go across if they fit. On `paper`, which gives the most rows and columns, the
    shorter side goes across, and the most unusual rows and columns are kept.
    """
    every = [cell for each in found.diseases for cell in each.with_total]
    names = {cell: (measure_name(cell.disease), (cell.is_total, region_label(cell))) for cell in every}
    diseases = list(dict.fromkeys(disease for disease, _ in names.values()))
    regions = sorted(dict.fromkeys(region for _, region in names.values()), key=lambda region: region[0])
    regions_across = len(regions) <= (len(diseases) if paper else max(_MOST_ACROSS, len(diseases)))
    left_out = ""
    if paper:
        most_diseases, most_regions = paper if regions_across else paper[::-1]
        ranked = sorted(every, key=lambda cell: (not cell.is_total, cell.now.urgency))
        kept = (
            list(dict.fromkeys(names[cell][0] for cell in [*found.cells, *ranked]))[:most_diseases],
            list(dict.fromkeys(names[cell][1] for cell in ranked))[:most_regions],
        )
        if len(diseases) > most_diseases or len(regions) > most_regions:
            left_out = tr("Only the most unusual diseases and regions fit here; report.html has them all.")
        diseases, regions = (
            [each for each in diseases if each in kept[0]],
            [r for r in regions if r in kept[1]],
        )
    by_names = {pair: cell for cell, pair in names.items()}
    cells = [[by_names.get((disease, region)) for region in regions] for disease in diseases]
    down, across = diseases, [label for _, label in regions]
    if not regions_across:
        down, across, cells = across, down, [list(row) for row in zip(*cells, strict=True)]
    rows = list(zip(down, cells, strict=True))
    if len(rows) > _MOST_ACROSS:  # A long grid opens with the rows that have alerts.
        rows.sort(key=lambda row: not any(cell and cell.now.is_alert for cell in row[1]))
    return Table(
        [tr("Disease") if regions_across else tr("Region"), *across],
        [[name, *map(_grid_text, row)] for name, row in rows],
        sentences(_key(every), _total_key(every), _estimates(every), left_out),
        tones=[[None, *(tone(cell) if cell else None for cell in row)] for _, row in rows],
    )


def _grid_text(cell: GridCell | None) -> str:
    if cell is None:
        return MISSING
    shade = tone(cell)
    return "".join(
        [f"{_SIGNS[shade]}\u00a0" if shade else "", _latest(cell), _ARROWS.get(cell.now.trend.name, "")]
    )


def _total_key(cells: Sequence[GridCell]) -> str:
    totals = [cell for cell in cells if cell.is_total]
    lacking = {cell.disease for cell in cells if cell.now.unchecked == "no_count"}
    marked = tr("A total that passes its own limit is marked, but is not counted as an alert.")
    partial = tr("A total leaves out the regions with no latest count, from earlier periods too.")
    return sentences(
        marked if any(cell.now.is_alert for cell in totals) else "",
        partial if any(cell.disease in lacking for cell in totals) else "",
    )


def _key(cells: Sequence[GridCell]) -> str:
    used = set(map(tone, cells)) | {"alert"}
    signs = [f"{sign} {status_name(shade)}" for shade, sign in _SIGNS.items() if shade in used]
    return tr(
        "Each cell is this {period}'s count. {signs}. ↑ and ↓ mark counts that have been rising or falling.",
        period=period_word(cells[0].now),
        signs=join(signs),
    )
