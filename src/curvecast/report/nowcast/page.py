"""What the newest counts will finally show: one region in full, or many side by side."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.core.text.formats import percent
from curvecast.core.text.i18n import span, step_name, tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation.headline import LEVELS
from curvecast.nowcasting.delays.record import PastNowcast
from curvecast.nowcasting.tails.accrual import accrues
from curvecast.report.drawing import charts, style
from curvecast.report.drawing.annotations import holiday_marks, nowcast_marks
from curvecast.report.drawing.ranking import ranking_chart
from curvecast.report.names import measure_name, place_name
from curvecast.report.notes import warning_beside
from curvecast.report.nowcast.delays import delay_section, record_section, record_words
from curvecast.report.nowcast.findings import RegionNowcast
from curvecast.report.page import Block, Bullets, Chart, Fact, Page, Section, Table
from curvecast.report.wording import amount, axis, labelled, region_tally

_SHOWN_STEPS, _LISTED_DATES, _MOST_CHARTED = 60, 7, 60
#: These compare two periods, and so are not the words of the observed trend, which covers four.
_CHANGES = {
    "rising": msgid("Higher than before"),
    "falling": msgid("Lower than before"),
    "unclear": msgid("No clear difference"),
}
_AGAINST = {
    "rising": msgid("That is higher than the period before, which should come to {before}."),
    "falling": msgid("That is lower than the period before, which should come to {before}."),
    "unclear": msgid("That is not clearly different from the period before, which should come to {before}."),
}


def nowcast_page(
    found: Sequence[RegionNowcast], checks: Sequence[PastNowcast], file: str, notes: Sequence[Note]
) -> Page:
    first = found[0]
    target = measure_name(first.series.target)
    subtitle = tr(
        "From {file}, with data to {origin}.",
        file=file,
        origin=step_name(max(each.series.end for each in found), first.series.step),
    )
    closing = [*record_section(checks, first.series), _method()]
    if len(found) == 1:
        title = tr("Nowcast of {target}", target=target)
        if first.series.region != EVERYWHERE:
            title = tr(
                "Nowcast of {target} in {region}", target=target, region=place_name(first.series.region)
            )
        lead: list[Block] = [_counts_chart(first, "nowcast"), _dates(first)]
        answer = [*_answer(first), *record_words(checks)]
        return Page(
            title,
            subtitle,
            answer,
            _facts(first, notes),
            lead,
            [*delay_section(first, "delays"), *closing],
            notes,
        )
    ranked = sorted(found, key=lambda each: -np.nan_to_num(each.final.median))
    tally = Counter(each.direction for each in found)
    ways = {
        "rising": msgid("higher than the one before in {regions}"),
        "falling": msgid("lower than the one before in {regions}"),
    }
    opening = tr(
        "No region's latest period is clearly higher or lower than the one before, once all is reported."
    )
    if changes := region_tally(ways, tally, len(found)):
        opening = tr("Once all is reported, the latest period should be {clauses}.", clauses=changes)
    if all(map(_lacks_evidence, found)):
        opening = _no_evidence(first.series)
    regions = [_region(each, rank) for rank, each in enumerate(ranked[:_MOST_CHARTED], 1)]
    sections = [Section(tr("Each region"), regions), *closing]
    title = tr("Nowcast of {target} by region", target=target)
    answer = [opening, *record_words(checks)]
    finals = {place_name(each.series.region): each.final for each in ranked if not each.too_vague}
    compared = ranking_chart("regions", finals, labelled(_period(first), tr("Once all is reported")))
    return Page(title, subtitle, answer, lead=[*compared, _overview(ranked)], sections=sections, notes=notes)


def _lacks_evidence(found: RegionNowcast) -> bool:
    return found.completeness is None and not found.present.basis


def _no_evidence(series: Series) -> str:
    if not accrues(series):
        return tr(
            "A percentage, a concentration or a stock does not grow as late reports come in, so the values "
            "stand as reported. Only earlier versions of the file could show how they are revised."
        )
    return tr(
        "Nothing in the file shows whether reports are late, so its counts are given as they stand. A "
        "nowcast needs dates of report, earlier versions, a flag on provisional rows, or {--incomplete}."
    )


def _period(found: RegionNowcast) -> str:
    series = found.series
    first = series.end if series.is_stock else series.date_at(len(series) - found.period)
    return span(step_name(first, series.step, year=False), step_name(series.end, series.step, year=False))


def _final(series: Series, value: float, reported: float) -> str:
    """Format a final count.

    It is not rounded near the count reported, where rounding would pass for reports to come.
    """
    return amount(series, value, exact=abs(value - reported) < 0.01 * abs(reported))


def _outcome(found: RegionNowcast) -> str:
    if found.too_vague:
        return tr("At least {count}", count=amount(found.series, found.reported, exact=True))
    return _final(found.series, found.final.median, found.reported)


def _final_range(found: RegionNowcast) -> str:
    return span(*(_final(found.series, end, found.reported) for end in (found.final.low, found.final.high)))


def _answer(found: RegionNowcast) -> list[str]:
    series = found.series
    if _lacks_evidence(found):
        return [_no_evidence(series)]
    if math.isnan(found.reported):
        return [tr("Some of the last dates have no count, so only single dates are given.")]
    if found.too_vague:
        return [str(found.too_vague.text)]
    said = tr(
        "For {dates}, {reported} reported so far should become about {expected} (95% range {range}).",
        dates=_period(found),
        reported=amount(series, found.reported, exact=True),
        expected=_final(series, found.final.median, found.reported),
        range=_final_range(found),
    )
    if found.present.may_be_complete:
        return [
            tr("If the newest counts are incomplete: {answer}", answer=said),
            tr("If they are complete, they stand as reported."),
        ]
    if math.isnan(found.before):
        return [said]
    before = amount(series, found.before)
    if not found.is_disturbed:
        return [said, tr(_AGAINST[found.direction], before=before)]
    apart = tr(
        "The period before should come to {before}, but the two are compared without the holiday or "
        "catch-up that disturbs these dates.",
        before=before,
    )
    return [said, apart]


def _facts(found: RegionNowcast, notes: Sequence[Note]) -> list[Fact]:
    series = found.series
    if _lacks_evidence(found) or math.isnan(found.reported):
        return []
    return [
        Fact(tr("Reported so far"), amount(series, found.reported, exact=True), _period(found)),
        Fact(
            tr("Once all is reported"),
            _outcome(found),
            tr("95% range {range}", range=_final_range(found)),
            warning_beside(notes, "few-reports", "maybe-incomplete", "stated-delay"),
        ),
        Fact(tr("Against the period before"), tr(_CHANGES[found.direction])),
    ]


def _dates(found: RegionNowcast) -> Table:
    series, (reported, draws) = found.series, found.windows(1, _LISTED_DATES)
    rows = []
    for when, seen, drawn in zip(series.dates[-len(reported) :], reported, draws.T, strict=True):
        middle, low, high = np.quantile(drawn, LEVELS, method="nearest")
        figures = [
            amount(series, seen, exact=True),
            _final(series, middle, seen),
            span(_final(series, low, seen), _final(series, high, seen)),
        ]
        rows.append([step_name(when, series.step), *figures])
    return Table([tr("Date"), tr("Reported so far"), tr("Once all is reported"), tr("95% range")], rows)


def _overview(ranked: Sequence[RegionNowcast]) -> Table:
    rows = [
        [
            place_name(each.series.region),
            tr(_CHANGES[each.direction]),
            _period(each),
            amount(each.series, each.reported, exact=True),
            _outcome(each),
            _final_range(each),
            percent(
                each.reported / each.final.median if each.final.median and not each.too_vague else math.nan
            ),
        ]
        for each in ranked
    ]
    headers = [
        tr("Region"),
        tr("Against the period before"),
        tr("Period"),
        tr("Reported so far"),
        tr("Once all is reported"),
    ]
    return Table([*headers, tr("95% range"), tr("Share reported")], rows, text_columns=3)


def _region(found: RegionNowcast, rank: int) -> Section:
    suffix = f"-{rank}" if rank > 1 else ""
    blocks: list[Block] = [
        *_answer(found),
        _counts_chart(found, f"nowcast{suffix}"),
        *delay_section(found, f"delays{suffix}"),
    ]
    return Section(
        place_name(found.series.region), blocks, folded=rank > 1, aside=tr(_CHANGES[found.direction])
    )


def _counts_chart(found: RegionNowcast, name: str) -> Chart:
    shown = found.series.tail(_SHOWN_STEPS)
    marks = [
        *holiday_marks(found.present.holidays, shown.start, shown.end),
        charts.bars(tr("Reported so far"), shown.dates, shown.values, color=style.GREY),
        *nowcast_marks(found.present, shown),
    ]
    caption = tr("The final counts should fall in the band 19 times in 20.") if found.present.basis else ""
    return Chart(name, charts.figure(marks, y=axis(shown), height=300), caption)


def _method() -> Section:
    items = [
        tr(
            "Delays are taken to go on as they have lately, by weekday. "
            "A sudden change in reporting cannot be foreseen."
        ),
        tr(
            "Cases that are never reported, or reported later than any delay in the file suggests, "
            "are not counted."
        ),
    ]
    return Section(tr("What this assumes"), [Bullets(items)])
