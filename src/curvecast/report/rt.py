"""The report on Rt: one region in full, or many side by side."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.delay import Delay
from curvecast.core.notes import Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.reporting import Nowcast
from curvecast.core.text.formats import MISSING, count, number
from curvecast.core.text.i18n import day, sentences, span, tr, trn
from curvecast.core.text.messages import msgid
from curvecast.evaluation.headline import Spread
from curvecast.nowcasting.rt import Rt
from curvecast.report.alerts import RT_AND_TREND
from curvecast.report.drawing import charts, style
from curvecast.report.drawing.annotations import holiday_marks
from curvecast.report.drawing.ranking import ranking_chart
from curvecast.report.drawing.rt_chart import rt_chart
from curvecast.report.infection_age import infection_age
from curvecast.report.names import measure_name, place_name
from curvecast.report.page import Block, Bullets, Chart, Fact, Page, Section, Table
from curvecast.report.wording import bracketed, region_tally, two_decimals

_WEEKS_LISTED, _MOST_CHARTED, _DAYS_CHARTED = 5, 60, 730
#: Rt has words of its own, as "rising" and "falling" are those of the counts' observed trend.
_AGAINST_ONE = {
    "rising": msgid("Above 1"),
    "falling": msgid("Below 1"),
    "unclear": msgid("Could be either side of 1"),
    "unknown": msgid("Too few cases"),
}
_TALLIES = {
    "rising": msgid("in {regions}, Rt is clearly above 1"),
    "falling": msgid("in {regions}, Rt is clearly below 1"),
}


@dataclass(frozen=True, eq=False)
class RegionRt:
    """One region's Rt, and the nowcast that it came from.

    `imported` is the part of the counts that was infected elsewhere. `is_guessed` says that neither the user
    nor the file's disease gave a generation interval.
    """

    present: Nowcast
    rt: Rt
    imported: Floats | None = None
    is_guessed: bool = False

    @property
    def region(self) -> str:
        return self.present.series.region

    @property
    def direction(self) -> str:
        low, high = self.rt.low[-1], self.rt.high[-1]
        return "unknown" if np.isnan(low) else "rising" if low > 1 else "falling" if high < 1 else "unclear"


def rt_page(
    found: Sequence[RegionRt], file: str, window: int | None, lag: Delay, notes: Sequence[Note]
) -> Page:
    """Return the report. `window` is the user's, in days, and `lag` runs from infection to a count."""
    first, end = found[0], max(each.rt.dates[-1] for each in found)
    target = measure_name(first.present.series.target)
    subtitle = tr("From {file}, with data to {origin}.", file=file, origin=day(end))
    longest = max(int(each.rt.window[-1]) for each in found)
    said, details = [infection_age(lag, end, longest)], [str(first.rt.assumption), tr(RT_AND_TREND)]
    if first.imported is not None:
        said.append(
            tr("Imported cases infect others, but were not infected here: Rt and growth are of local spread.")
        )
    if len(found) > 1:
        ranked = sorted(found, key=lambda each: -np.nan_to_num(each.rt.median[-1]))
        tally = Counter(each.direction for each in found)
        clear = region_tally(_TALLIES, tally, len(found)) or tr("no region's Rt is clearly above or below 1")
        opening = tr("Latest estimates: {clauses}.", clauses=clear)
        meaning = tr("Rt is how many people each case infects; above 1, the outbreak grows.")
        facts = [Fact(tr(words), count(tally[name])) for name, words in _AGAINST_ONE.items() if tally[name]]
        title = tr("Rt of {target} by region", target=target)
        latest = {place_name(e.region): Spread(e.rt.median[-1], e.rt.low[-1], e.rt.high[-1]) for e in ranked}
        compared: list[Block] = [*ranking_chart("regions", latest, "Rt", reference=1), _overview(ranked)]
        sections = [_method(window), *_regions(ranked)]
        return Page(
            title, subtitle, [opening, meaning, *said], facts, compared, sections, notes, details=details
        )
    title = tr("Rt of {target}", target=target)
    if first.region != EVERYWHERE:
        title = tr("Rt of {target} in {region}", target=target, region=place_name(first.region))
    sections = [
        Section(tr("The counts"), [_counts_chart(first)]),
        Section(tr("Growth a day"), [_growth_chart(first)]),
        _method(window),
    ]
    lead: list[Block] = [_rt_chart(first, "rt"), _recent(first)]
    return Page(
        title, subtitle, [*_answer(first), *said], _facts(first), lead, sections, notes, details=details
    )


def _answer(found: RegionRt) -> list[str]:
    rt = found.rt
    if found.direction == "unknown":
        told = np.flatnonzero(np.isfinite(rt.median))[-1:]
        last = [tr("It was last {rt}, on {day}.", rt=_rt(rt, at), day=day(rt.dates[at])) for at in told]
        return [tr("The latest counts are too few to give Rt."), *last]
    verdicts = {
        "rising": tr("Rt is above 1, so the outbreak is growing."),
        "falling": tr("Rt is below 1, so the outbreak is shrinking."),
        "unclear": tr("The counts do not show whether Rt is above or below 1."),
    }
    if found.imported is not None:
        verdicts["falling"] = tr("Rt is below 1, so the outbreak would shrink if no cases were imported.")
    level = tr(
        "Over the {n} days to {day}, Rt was {rt}: the number of people that each case infects.",
        n=int(rt.window[-1]),
        day=day(rt.dates[-1]),
        rt=_rt(rt, -1),
    )
    late = tr("The newest counts may be incomplete, and the range allows for that.")
    return [verdicts[found.direction], level, late if found.present.basis else ""]


def _facts(found: RegionRt) -> list[Fact]:
    rt = found.rt
    if not rt.estimates:
        return []

    def fact(label: str, middle: str, low: str, high: str) -> Fact:
        return Fact(label, middle, tr("95% range {range}", range=span(low, high)))

    latest, time = rt.estimates
    level = fact("Rt", *map(two_decimals, (latest.value, latest.low, latest.high)))
    facts = [
        replace(level, warning=tr("The generation interval is a guess") if found.is_guessed else ""),
        fact(tr("Growth a day"), *map(_percent_a_day, rt.growth[:, -1])),
    ]
    if time.determined:
        label = tr("Days to double") if time.name == "doubling time" else tr("Days to halve")
        facts.append(fact(label, *(number(days, 2) for days in (time.value, time.low, time.high))))
    return facts


def _rt(rt: Rt, at: int) -> str:
    if np.isnan(rt.median[at]):
        return MISSING
    ends = span(f"{rt.low[at]:.2f}", f"{rt.high[at]:.2f}")
    return bracketed(f"{rt.median[at]:.2f}", ends)


def _percent_a_day(rate: float) -> str:
    return f"{np.expm1(rate):+.1%}".replace("-", "−") if np.isfinite(rate) else MISSING


def _cells(rt: Rt, at: int) -> list[str]:
    growth, slowest, fastest = rt.growth[:, at]
    pace = MISSING
    if slowest > 0:
        pace = tr("doubles in {n} days", n=number(np.log(2) / growth, 2))
    elif fastest < 0:
        pace = tr("halves in {n} days", n=number(-np.log(2) / growth, 2))
    return [_rt(rt, at), _percent_a_day(growth), pace, count(rt.window[at])]


def _headers() -> list[str]:
    return [tr("Rt (95% range)"), tr("Growth a day"), tr("Pace"), tr("Days covered")]


def _recent(found: RegionRt) -> Table:
    rt, gap = found.rt, 7 if found.present.series.step == "day" else 1
    steps = [at for at in range(len(rt.dates) - 1, -1, -gap) if np.isfinite(rt.median[at])]
    return Table(
        [tr("Date"), *_headers()], [[day(rt.dates[at]), *_cells(rt, at)] for at in steps[:_WEEKS_LISTED]]
    )


def _overview(ranked: Sequence[RegionRt]) -> Table:
    rows = [
        [place_name(each.region), tr(_AGAINST_ONE[each.direction]), *_cells(each.rt, -1)] for each in ranked
    ]
    return Table([tr("Region"), tr("Against 1"), *_headers()], rows, text_columns=2)


def _regions(ranked: Sequence[RegionRt]) -> list[Section]:
    """Return a section for each of the regions with most cases, which keeps the file small enough to open."""
    largest = sorted(ranked, key=lambda each: -np.nansum(each.present.series.values))[:_MOST_CHARTED]
    return [
        Section(
            place_name(each.region),
            [sentences(*_answer(each)), _rt_chart(each, "rt" if rank == 1 else f"rt-{rank}", _DAYS_CHARTED)],
            folded=rank > 1,
            aside=_rt(each.rt, -1),
        )
        for rank, each in enumerate((each for each in ranked if each in largest), 1)
    ]


def _rt_chart(found: RegionRt, name: str, days: float = np.inf) -> Chart:
    dates = found.rt.dates
    steps = sum((dates[-1] - when).days <= days for when in dates)
    return rt_chart(name, found.rt, found.present.holidays, steps)


def _counts_chart(found: RegionRt) -> Chart:
    reported, used = found.present.reported, found.present.series
    marks = holiday_marks(found.present.holidays, reported.start, reported.end)
    marks.append(charts.bars(tr("Reported"), reported.dates, reported.values, color=style.GREY))
    if found.imported is not None:
        marks.append(charts.bars(tr("Imported"), reported.dates, found.imported, color=style.ORANGE))
    if not found.present.is_as_reported:
        label = tr("Allowing for late reports and holidays")
        marks.append(charts.line(label, used.dates, used.values, color=style.BLUE))
    return Chart("counts", charts.figure(marks, y=measure_name(reported.target), height=200))


def _growth_chart(found: RegionRt) -> Chart:
    rt = found.rt
    middle, low, high = 100 * np.expm1(rt.growth)
    marks = [
        *holiday_marks(found.present.holidays, rt.dates[0], rt.dates[-1]),
        charts.band(tr("95% range"), rt.dates, low, high, color=style.BLUE),
        charts.line(tr("Growth a day"), rt.dates, middle, color=style.BLUE),
        charts.level("", 0),
    ]
    caption = tr(
        "The growth that each date's Rt would bring if it lasted. It depends far less than Rt on the "
        "generation interval."
    )
    return Chart("growth", charts.figure(marks, y="%", height=200), caption)


def _method(window: int | None) -> Section:
    chosen = tr(
        "Rt is estimated as by Cori et al. (2013), over the week up to each date. Where noise hides that "
        "week's direction, up to four weeks are used, if they agree with it and show one."
    )
    items = [
        trn(
            "Rt is estimated as by Cori et al. (2013), over {n} day.",
            "Rt is estimated as by Cori et al. (2013), over the {n} days up to each date.",
            window,
        )
        if window
        else chosen,
        tr(
            "It is dated by the counts, so it describes infections that took place earlier, by the time from "
            "infection to being counted. A measure shows only after that delay."
        ),
        tr(
            "Ranges are 95%. They allow for counts that scatter more than chance explains, for late "
            "reports where they are known, and for any uncertainty in the generation interval."
        ),
        tr("A change in testing, or in who is counted, looks like a change in Rt."),
    ]
    return Section(tr("How to read this"), [Bullets(items)])
