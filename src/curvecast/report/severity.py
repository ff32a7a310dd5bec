"""The report on severity: the case fatality ratio or another outcome's share, overall and by group."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.formats import MISSING, count, number
from curvecast.core.text.i18n import about, day, sentences, span, step_name, tr
from curvecast.core.text.messages import msgid
from curvecast.data.vocabulary import role_of
from curvecast.evaluation.headline import Spread
from curvecast.natural_history.severity import Severity
from curvecast.report.drawing import charts, style
from curvecast.report.drawing.ranking import ranking_chart
from curvecast.report.names import measure_name, place_name
from curvecast.report.notes import warning_beside
from curvecast.report.page import Block, Bullets, Chart, Fact, Page, Section, Table
from curvecast.report.wording import bracketed

#: The chart stops at this many times the latest upper bound, or the first vague estimates would flatten it.
_HEADROOM = 3
_MOST_CHARTED = 7


@dataclass(frozen=True, eq=False)
class SeverityFindings:
    """The severity `overall`, unless the groups cannot be added up, and in each of the `groups`.

    `outcome` is the file's name for what is counted.
    """

    overall: Severity | None
    groups: tuple[Severity, ...]
    outcome: str
    file: str

    @property
    def every(self) -> tuple[Severity, ...]:
        return (self.overall, *self.groups) if self.overall else self.groups

    @property
    def is_fatality(self) -> bool:
        return role_of(self.outcome) == "deaths"


def severity_page(found: SeverityFindings, notes: Sequence[Note]) -> Page:
    first, outcome = found.every[0], tr("Deaths") if found.is_fatality else measure_name(found.outcome)
    title = (
        tr("Case fatality ratio") if found.is_fatality else tr("Share of cases with “{name}”", name=outcome)
    )
    end = step_name(max(each.dates[-1] for each in found.every), first.caseload.cases.step)
    subtitle = tr("From {file}, with data to {origin}.", file=found.file, origin=end)
    undetected = tr(
        "This is the risk for a detected case: undetected infections are mostly mild, so the risk for each "
        "infection may be many times lower."
    )
    delay = tr("The time from a case to its outcome is taken to be {figures}.", figures=first.delay.figures)
    details = [sentences(delay, first.delay.origin)]
    lead: list[Block] = [*_ranking(found.groups), _groups(found, outcome)] if found.groups else []
    sections = [_method()]
    if len(found.groups) > 1:
        sections.insert(
            0,
            Section(
                tr("Each group through time"),
                [_groups_chart(found.groups, "groups" if found.overall else "severity")],
            ),
        )
    if found.overall is None:
        answer = [_extremes(found.groups), undetected]
        return Page(title, subtitle, answer, (), lead, sections, notes, details=details)
    if first.region != EVERYWHERE:
        title = tr("{label}: {value}", label=title, value=place_name(first.region))
    answer = [_answer(found, first), _extremes(found.groups), _variation(first), undetected]
    sections = [*_periods(first, outcome), *sections]
    return Page(
        title,
        subtitle,
        answer,
        _facts(found, first, notes),
        [*lead, _chart(first)],
        sections,
        notes,
        details=details,
    )


def _extremes(groups: Sequence[Severity]) -> str:
    """Return which groups have the highest and the lowest ratio, if at least two have one."""
    known = sorted(
        (each for each in groups if np.isfinite(each.bounds[0, -1])), key=lambda each: each.bounds[0, -1]
    )
    if len(known) < 2:
        return ""
    lowest, highest = known[0], known[-1]
    template = (
        msgid("The ratio is highest in “{first}”, at {most}, and lowest in “{last}”, at {least}.")
        if highest.bounds[1, -1] > lowest.bounds[2, -1]
        else msgid(
            "The ratio runs from {least} in “{last}” to {most} in “{first}”, but their ranges overlap."
        )
    )
    return tr(
        template,
        first=place_name(highest.region),
        most=_share(highest.bounds[0, -1]),
        last=place_name(lowest.region),
        least=_share(lowest.bounds[0, -1]),
    )


def _ranking(groups: Sequence[Severity]) -> list[Chart]:
    latest = {place_name(each.region): Spread(*100 * each.bounds[:, -1]) for each in groups}
    return ranking_chart("by-group", latest, tr("% of cases")) if len(groups) > 1 else []


def _share(value: float) -> str:
    return f"{number(100 * value, 3 if value >= 0.1 else 2)}%" if np.isfinite(value) else MISSING


def _with_range(median: float, low: float, high: float) -> str:
    return bracketed(_share(median), span(_share(low), _share(high)))


def _answer(found: SeverityFindings, overall: Severity) -> str:
    median, low, high = overall.bounds[:, -1]
    if np.isnan(median):
        return tr("No ratio can be given: with this delay, too few cases have had time to have an outcome.")
    fields = {"share": _share(median), "range": span(_share(low), _share(high))}
    if found.is_fatality:
        return tr("Allowing for deaths still to come, {share} of cases die (95% range {range}).", **fields)
    return tr(
        "Allowing for those still to come, {share} of cases have the outcome “{name}” (95% range {range}).",
        name=measure_name(found.outcome),
        **fields,
    )


def _variation(found: Severity) -> str:
    ratios = [each.median for each in found.periods if np.isfinite(each.median)]
    if not (ratios and found.has_changed):
        return ""
    return tr(
        "The overall ratio is an average over periods in which it ran from {range}.",
        range=span(_share(min(ratios)), _share(max(ratios))),
    )


def _facts(findings: SeverityFindings, found: Severity, notes: Sequence[Note]) -> list[Fact]:
    expected = (
        tr("Deaths still expected")
        if findings.is_fatality
        else tr("“{name}” still expected", name=measure_name(findings.outcome))
    )
    median, low, high = found.bounds[:, -1]
    cases, outcomes = found.cases[-1], found.outcomes[-1]
    naive = Fact(
        tr("So far"),
        _share(found.naive[-1]),
        tr("{outcomes} of {cases} cases", outcomes=count(outcomes), cases=count(cases)),
    )
    if np.isnan(median):
        return [naive]
    return [
        Fact(
            tr("Once all outcomes are known"),
            _share(median),
            tr("95% range {range}", range=span(_share(low), _share(high))),
            warning_beside([note for note in notes if note.region in (None, found.region)], "ratio-changed"),
        ),
        naive,
        Fact(expected, about(found.to_come), tr("among the cases so far")),
    ]


def _chart(found: Severity) -> Chart:
    median, low, high = 100 * found.bounds
    marks = [
        charts.band(tr("95% range"), found.dates, low, high, color=style.BLUE),
        charts.line(tr("Allowing for outcomes to come"), found.dates, median, color=style.BLUE),
        charts.line(
            tr("Outcomes so far over cases"), found.dates, 100 * found.naive, color=style.GREY, dash=1
        ),
    ]
    caption = tr("Each date's figure uses the counts up to that date.")
    return Chart("severity", charts.figure(marks, y=tr("% of cases"), top=_top([found]), height=300), caption)


def _groups_chart(groups: Sequence[Severity], name: str) -> Chart:
    largest = sorted(groups, key=lambda each: -each.cases[-1])[:_MOST_CHARTED]
    marks = [
        charts.line(place_name(each.region), each.dates, 100 * each.bounds[0], dash=rank)
        for rank, each in enumerate(each for each in groups if each in largest)
    ]
    caption = tr("The groups with most cases are shown.") if len(largest) < len(groups) else ""
    return Chart(name, charts.figure(marks, y=tr("% of cases"), top=_top(largest), height=260), caption)


def _top(shown: Sequence[Severity]) -> float | None:
    """Return where a chart should stop, in per cent, or None if everything fits."""
    top = _HEADROOM * max(np.nan_to_num(each.bounds[2, -1]) for each in shown)
    return 100 * top if 0 < top < max(np.nanmax(each.bounds, initial=0) for each in shown) else None


def _groups(found: SeverityFindings, outcome: str) -> Table:
    rows = [
        [
            place_name(each.region),
            count(each.cases[-1]),
            count(each.outcomes[-1]),
            _share(each.naive[-1]),
            _with_range(*each.bounds[:, -1]),
        ]
        for each in found.groups
    ]
    headers = [tr("Group"), tr("Cases"), outcome, tr("So far"), tr("Once all outcomes are known")]
    return Table(headers, rows, tr("The same delay is used for every group. Ranges are 95%."))


def _periods(found: Severity, outcome: str) -> list[Section]:
    rows = [
        [
            span(day(each.first), day(each.last)),
            count(each.outcomes),
            count(each.due),
            _with_range(each.median, each.low, each.high),
        ]
        for each in found.periods
    ]
    headers = [tr("Period"), outcome, tr("Cases whose outcome was due"), tr("Ratio (95% range)")]
    said = tr(
        "Each period's outcomes are set against the cases that were due to have one then. A steady ratio "
        "does not confirm the delay: while cases grow steadily, a wrong delay gives one too."
    )
    return [Section(tr("Has it changed?"), [said, Table(headers, rows)])] if rows else []


def _method() -> Section:
    items = [
        tr(
            "Outcomes are divided by the cases that have had time to have one, as by Nishiura et al. (2009). "
            "Ranges allow for chance, and for any uncertainty that the delay has."
        ),
        tr("The delay must run from the date by which cases are counted to the date by which outcomes are."),
        tr("Outcomes that are never recorded make the ratio too low, and a change in testing changes it."),
    ]
    return Section(tr("What this assumes"), [Bullets(items)])
