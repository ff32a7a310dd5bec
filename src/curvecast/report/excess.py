"""The report of `excess`."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.regions import in_region
from curvecast.core.text.formats import MISSING, count
from curvecast.core.text.i18n import about, join, sentences, span, step_name, tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation.headline import Spread
from curvecast.impact.excess import Excess, Total
from curvecast.impact.periods import Mask, Period
from curvecast.report.drawing import charts, style
from curvecast.report.drawing.ranking import ranking_chart
from curvecast.report.names import measure_name, place_name
from curvecast.report.page import Block, Bullets, Chart, Fact, Page, Section, Table

_MOST_OPEN = 3
_MORE = msgid("About {amount} more people died than expected (95% range {range}) over {period}.")
_FEWER = msgid("About {amount} fewer people died than expected (95% range {range}) over {period}.")
_UNCLEAR = msgid("There was no clear excess or deficit over {period}: {amount} (95% range {range}).")
_HIGHER = msgid("The death rate averaged {amount} above the expected (95% range {range}) over {period}.")
_LOWER = msgid("The death rate averaged {amount} below the expected (95% range {range}) over {period}.")


def excess_page(regions: Sequence[Excess], source: str, baseline: Period, notes: Sequence[Note]) -> Page:
    """Return the report. With many regions, it answers in words for those with the highest P-scores."""
    ranked = sorted(regions, key=lambda found: -np.nan_to_num(found.total.p_scores[0], nan=-np.inf))
    answer = [line for found in ranked[:_MOST_OPEN] for line in _answer(found)]
    facts: list[Fact] = []
    lead: list[Block]
    sections = []
    if len(regions) == 1:
        facts = _facts(regions[0])
        lead = [_deaths_chart(regions[0]), _years_table(regions[0])]
        sections.append(Section(tr("The excess"), _excess_charts(regions[0])))
    else:
        scores = {place_name(found.series.region): Spread(*found.total.p_scores) for found in ranked}
        lead = [
            *ranking_chart("regions", scores, tr("Per cent above the expected"), reference=0),
            _summary(ranked),
        ]
        folded = len(regions) > _MOST_OPEN
        sections.append(Section(tr("Each region"), [_region(f, n, folded) for n, f in enumerate(ranked, 1)]))
    if len(regions) > _MOST_OPEN:
        above = sum(found.total.excess > found.total.margin for found in regions)
        text = tr(
            "Deaths were clearly above the baseline in {n} of {total} regions.", n=above, total=len(regions)
        )
        answer.insert(0, text)
    subtitle = tr(
        "{source} · {target} · baseline {period}",
        source=source,
        target=measure_name(regions[0].series.target),
        period=baseline,
    )
    return Page(tr("Excess deaths"), subtitle, answer, facts, lead, [*sections, _method(regions[0])], notes)


def _deaths_chart(found: Excess, name: str = "deaths") -> Chart:
    """Return a chart of the observed values against the baseline and its interval."""
    series, dates = found.series, found.series.dates
    observed = np.where(found.incomplete, np.nan, series.values)
    low, high = np.maximum(found.expected - found.margin, 0), found.expected + found.margin
    marks = [
        charts.band(tr("95% range of the expected"), dates, low, high, color=style.BLUE),
        charts.line(tr("Expected"), dates, found.expected, color=style.BLUE, dash=1),
        *charts.joined(tr("Observed"), dates, observed),
        charts.points(
            tr("Probably incomplete"),
            _dates(found, found.incomplete),
            series.values[found.incomplete],
            color=style.VERMILION,
            hollow=True,
        ),
        charts.event(tr("End of the baseline"), _dates(found, found.fitted)[-1]),
    ]
    return Chart(name, charts.figure(marks, y=measure_name(series.target), zero=False, height=320))


def _years_table(found: Excess) -> Table:
    rows = [[str(year), *_cells(found, total)] for year, total in found.by_year.items()]
    if len(rows) > 1:
        rows.append([tr("Together"), *_cells(found, found.total)])
    return Table([tr("Year"), *_headers()], rows, _caption(found), text_columns=2)


def _answer(found: Excess) -> list[str]:
    total, sign, message = found.total, 1, _UNCLEAR
    if total.is_clear:
        more, fewer = (_HIGHER, _LOWER) if found.is_rate else (_MORE, _FEWER)
        message, sign = (more, 1) if total.excess > 0 else (fewer, -1)
    size, ends = _amount(found, sign * total.excess), _range(found, sign * total.excess, total.margin)
    if found.is_rate:  # A rate's unit is not known, but its excess as a percentage needs none.
        score, *bounds = (sign * each for each in total.p_scores)
        size, ends = f"{score:z.1f}%", span(*(f"{each:z.1f}%" for each in sorted(bounds)))
    text = tr(message, period=_period(found, total), amount=size, range=ends)
    above = [year for year, part in found.by_year.items() if part.is_clear and part.excess > 0]
    said = [text]
    if above and not (total.is_clear and total.excess > 0):
        said.append(tr("Deaths were clearly above the expected in {years}.", years=join(above)))
    return [str(in_region(line, place_name(found.series.region))) for line in said]


def _facts(found: Excess) -> list[Fact]:
    def fact(label: str, value: str, ends: str, *, in_units: bool = found.is_rate) -> Fact:
        unit = tr("in the units of “{name}”", name=found.series.target) if in_units else ""
        return Fact(label, value, "\n".join(filter(None, [unit, tr("95% range {range}", range=ends)])))

    total, series = found.total, found.series
    score, low, high = map(_p_score, total.p_scores)
    worst = int(np.argmax(np.where(found.counted, found.excess, -np.inf)))
    return [
        fact(tr("Excess"), _amount(found, total.excess), _range(found, total.excess, total.margin)),
        fact(tr("Above the expected (P-score)"), score, span(low, high), in_units=False),
        fact(
            tr("Largest excess: {date}", date=step_name(series.date_at(worst), series.step)),
            _amount(found, found.excess[worst]),
            _range(found, found.excess[worst], found.margin[worst]),
        ),
    ]


def _summary(regions: Sequence[Excess]) -> Table:
    """Return a table of each year for a few regions, or of the whole period for many."""
    rows = [
        [place_name(found.series.region), *_cells(found, total)]
        for found in regions
        for total in (found.by_year.values() if len(regions) <= _MOST_OPEN else [found.total])
    ]
    return Table([tr("Region"), *_headers()], rows, _caption(regions[0]), text_columns=2)


def _region(found: Excess, rank: int, folded: bool) -> Section:
    blocks: list[Block] = [_deaths_chart(found, f"deaths-{rank}"), *_excess_charts(found, f"-{rank}")]
    aside = _p_score(found.total.p_scores[0])
    if folded:
        blocks.append(_years_table(found))
    return Section(place_name(found.series.region), blocks, folded, aside)


def _excess_charts(found: Excess, suffix: str = "") -> list[Chart]:
    """Return charts of the running total and the P-scores, if there are enough steps to draw."""
    if found.total.steps < 4:
        return []
    dates = _dates(found, found.counted)
    total, margin = found.cumulative[found.counted], found.cumulative_margin[found.counted]
    running = [
        charts.band(tr("95% range"), dates, total - margin, total + margin, color=style.VERMILION),
        charts.line(tr("Cumulative excess"), dates, total, color=style.VERMILION),
    ]
    usual = (100 * found.margin / np.where(found.expected > 0, found.expected, np.nan))[found.counted]
    scores = [
        charts.band(tr("95% range of the expected"), dates, -usual, usual, color=style.BLUE),
        charts.bars(tr("P-score"), dates, found.p_scores[found.counted], color=style.VERMILION),
    ]
    return [
        Chart(f"cumulative{suffix}", charts.figure(running, y=measure_name(found.series.target))),
        Chart(f"p-scores{suffix}", charts.figure(scores, y=tr("Per cent above the expected"))),
    ]


def _method(found: Excess) -> Section:
    yearly = tr("The expected values follow a straight line through the baseline years.")
    seasonal = tr("The expected values follow a straight trend and a yearly season, fitted to the baseline.")
    points = [
        yearly if found.series.step == "year" else seasonal,
        tr(
            "The ranges allow for error in that fit, and for good and bad spells that last. They assume that "
            "the trend would have gone on; migration, ageing or a change in registration can bend it."
        ),
        tr(
            "Excess deaths are from all causes. They include indirect deaths and heat waves, and are lowered "
            "by deaths that were avoided. They do not say what anyone died of."
        ),
    ]
    if found.series.step == "week":
        points.append(tr("A week is dated by its last day, and belongs to the year of its middle day."))
    return Section(tr("How to read this"), [Bullets(points)])


def _caption(found: Excess) -> str:
    return sentences(
        tr("The P-score is the excess as a percentage of the expected deaths."),
        tr("Rates are averaged over each period, in the file's own units.") if found.is_rate else "",
    )


def _headers() -> list[str]:
    return [tr("Period"), tr("Observed"), tr("Expected"), tr("Excess"), tr("95% range"), tr("P-score")]


def _cells(found: Excess, total: Total) -> list[str]:
    return [
        _period(found, total),
        _amount(found, total.observed, exact=True),
        _amount(found, total.expected, exact=True),
        _amount(found, total.excess),
        _range(found, total.excess, total.margin),
        _p_score(total.p_scores[0]),
    ]


def _period(found: Excess, total: Total) -> str:
    step = found.series.step
    first = total.first - timedelta(days=6 if step == "week" else 0)
    return span(step_name(first, step), step_name(total.last, step))


def _amount(found: Excess, value: float, *, exact: bool = False) -> str:
    """Format a count, or a rate with as many decimals as give the usual rate three digits."""
    if not found.is_rate:
        return count(value) if exact else about(value)
    decimals = max(2 - math.floor(math.log10(found.expected.mean() or 1)), 0)
    return f"{value:z,.{decimals}f}"


def _range(found: Excess, middle: float, margin: float) -> str:
    return span(_amount(found, middle - margin), _amount(found, middle + margin))


def _p_score(value: float) -> str:
    return f"{value:+z.1f}%" if math.isfinite(value) else MISSING


def _dates(found: Excess, steps: Mask) -> list[date]:
    return [found.series.date_at(int(at)) for at in np.flatnonzero(steps)]
