"""Put the report on scenarios together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.text.formats import percent
from curvecast.core.text.i18n import tr
from curvecast.inference.stochastic.fit import StochasticFit
from curvecast.policy.outcomes import QUIET_DAYS
from curvecast.policy.scenarios.comparison import Course
from curvecast.policy.what_if import WhatIf
from curvecast.report.notes import warning_beside
from curvecast.report.page import Block, Bullets, Page, Section, Table
from curvecast.report.scenarios import basis, findings, major_outbreak, shift, timing
from curvecast.report.scenarios.curves import burden_chart, main_chart
from curvecast.report.scenarios.key_assumptions import key_assumptions
from curvecast.report.scenarios.measures import describe
from curvecast.report.scenarios.opening import Opening
from curvecast.report.scenarios.overview import overview
from curvecast.report.scenarios.sweep import sweep_section
from curvecast.report.scenarios.tradeoff import frontier_section, recommendation
from curvecast.report.scenarios.words import amount, change, labels, measured, on_day, ranged_table, subtitle
from curvecast.report.wording import labelled, rate_caveat


def scenarios_page(what_if: WhatIf, notes: Sequence[Note]) -> Page:
    opening, sections = _by_question(what_if)
    fit = what_if.outbreak.fit
    details = list(opening.details)
    if isinstance(fit, StochasticFit):
        details += map(str, fit.findings[:1])
    if what_if.sweep:
        sections.append(sweep_section(what_if, what_if.sweep))
    if what_if.frontier and what_if.cost:
        sections.append(frontier_section(what_if, what_if.frontier, what_if.cost))
        best = recommendation(what_if, what_if.frontier, what_if.cost)[0]
        details.insert(0, labelled(tr("Health against cost"), best))
    doubt = warning_beside(notes, "poor-fit", "no-population")
    return Page(
        title=opening.title,
        subtitle=subtitle(what_if.source, what_if.outbreak),
        answer=[*rate_caveat(fit.series if fit else None), *opening.answer],
        facts=[replace(each, warning=doubt) for each in opening.facts],
        lead=[*opening.lead, *_measures(what_if), key_assumptions(what_if)],
        sections=[*sections, _basis(what_if)],
        notes=notes,
        details=details,
    )


def _by_question(what_if: WhatIf) -> tuple[Opening, list[Section]]:
    """Return the opening and the sections that suit the question asked."""
    if what_if.fall and what_if.growth:
        moved = Section(tr("The fall that is moved"), [shift.transmission_chart(what_if, what_if.fall)])
        sections = [moved, _differences(what_if)]
        if what_if.growth.is_unknown:
            title = tr("If infections grew as fast as the counts")
            sections = [Section(title, [main_chart(what_if), overview(what_if), *sections])]
        elif what_if.by_doubling_time:
            sections.insert(0, Section(tr("If testing was widening"), [shift.doubling_table(what_if)]))
        return shift.opening(what_if, what_if.fall, what_if.growth), sections
    sections = [_differences(what_if), _delay(what_if), _rebound(what_if)]
    if what_if.turns_on_chance:
        courses = Section(tr("Day by day"), [main_chart(what_if), overview(what_if)])
        return major_outbreak.opening(what_if), [courses, *sections]
    return (timing if what_if.is_default else findings).opening(what_if), sections


def _measures(what_if: WhatIf) -> list[Section]:
    """Return the section that says what each intervention does, where the opening cannot say it all."""
    items = [
        labelled(course.name, describe(intervention, what_if.runner))
        for course in what_if.scenarios
        for intervention in course.scenario.interventions
    ]
    is_needed = len(items) > 1 and not what_if.is_default
    return [Section(tr("What each measure does"), [Bullets(items)])] if is_needed else []


def _differences(what_if: WhatIf) -> Section:
    burdens, names = what_if.runner.burdens, labels(what_if.runner.burdens)
    load = burden_chart(what_if, "load", tr("In hospital") if burdens.in_beds else tr("Ill"))
    ending = tr(
        "An outbreak has ended once it stays under one infection a day, for at least the last {n} days "
        "of the run. Differences are in days, where both ends are seen in every draw.",
        n=QUIET_DAYS,
    )
    parts: list[Block] = []
    for name, label in names.items():
        if name in what_if.status_quo.within:
            table = _paired_table(what_if, name, label)
            blocks: dict[str, list[Block]] = {"peak_load": [load, table], "end_day": [table, ending]}
            parts.append(Section(label, blocks.get(name, [table])))
    if what_if.status_quo.by_group:
        parts.append(Section(tr("Infections by group"), [_groups_table(what_if)]))
    if what_if.cost:
        costs = [[c.name, measured(what_if.cost.of(c.within["effort"].mean()))] for c in what_if.scenarios]
        parts.append(
            Section(tr("Cost"), [Table([tr("Scenario"), tr("Cost ({unit})", unit=what_if.cost.unit)], costs)])
        )
    opening = tr(
        "Each difference is taken draw by draw, so it is surer than the two figures' own ranges suggest."
    )
    return Section(tr("What changes"), [opening, *parts] if len(what_if.outbreak) > 1 else parts)


def _paired_table(what_if: WhatIf, name: str, label: str) -> Table:
    def cell(course: Course, other: Course) -> str:
        return "" if course in (other, what_if.status_quo) else change(course.differences_from(other)[name])

    def own(course: Course) -> str:
        draws = course.figures[name]
        return on_day(what_if.outbreak, draws) if name == "end_day" else amount(draws)

    headers = [
        tr("Scenario"),
        label,
        *(tr("Against “{name}”", name=other.name) for other in what_if.references),
    ]
    rows = [[c.name, own(c), *(cell(c, other) for other in what_if.references)] for c in what_if.courses]
    return ranged_table(headers, rows)


def _groups_table(what_if: WhatIf) -> Table:
    status_quo = what_if.status_quo
    rows = [
        [group, amount(draws), *(change(course.by_group[group] - draws) for course in what_if.scenarios)]
        for group, draws in status_quo.by_group.items()
    ]
    caption = tr("Each scenario's column gives its difference from no new measures.")
    return ranged_table([tr("Group"), *(course.name for course in what_if.courses)], rows, caption)


def _delay(what_if: WhatIf) -> Section:
    names = labels(what_if.runner.burdens)
    shown = list(what_if.scenarios[0].delay)
    rows = [[course.name, *(change(course.delay[name]) for name in shown)] for course in what_if.scenarios]
    caption = tr(
        "The change if every intervention starts one day later. It can be negative: a short restriction "
        "does most when it is timed near the peak."
    )
    return Section(
        tr("What a day's delay costs"),
        [ranged_table([tr("Scenario"), *map(names.__getitem__, shown)], rows, caption)],
    )


def _rebound(what_if: WhatIf) -> Section:
    outbreak = what_if.outbreak
    rows = [
        [
            c.name,
            outbreak.day_name(np.median(c.rebound.lifted)),
            percent(c.rebound.probability),
            amount(c.rebound.infections),
            amount(c.rebound.peak),
        ]
        for c in what_if.scenarios
        if c.rebound
    ]
    headers = [
        tr("Scenario"),
        tr("Lifted"),
        tr("Runs with a rebound"),
        tr("Infections afterwards"),
        tr("Most in a day"),
    ]
    eventual = {
        "eventual_infections": tr("Infections in the end"),
        "eventual_deaths": tr("Deaths in the end"),
    }
    opening = tr(
        "To tell what is prevented from what is only put off, every run goes on to {day}. An intervention "
        "without a length is lifted on {last}.",
        day=outbreak.day_name(what_if.runner.final),
        last=outbreak.day_name(what_if.runner.last),
    )
    tables = [
        _paired_table(what_if, name, label)
        for name, label in eventual.items()
        if name in what_if.status_quo.figures
    ]
    return Section(
        tr("After lifting"), [opening, ranged_table(headers, rows), *tables] if rows else [opening, *tables]
    )


def _basis(what_if: WhatIf) -> Section:
    return Section(
        tr("What is learned and what is assumed"),
        [
            Section(tr("Learned from the data"), [Bullets(basis.learned(what_if.outbreak))]),
            Section(tr("Assumed"), [Bullets(basis.assumed(what_if.runner))]),
        ],
    )
