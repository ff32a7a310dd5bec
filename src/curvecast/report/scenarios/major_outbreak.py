"""The answer where chance decides whether an outbreak takes off: that risk, and the mean size.

Most runs may die out under every scenario, so medians can hide the whole benefit of a measure.
"""

from collections.abc import Callable

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.text.formats import MISSING, count, number, percent
from curvecast.core.text.i18n import about, chance, sentences, span, tr
from curvecast.policy.scenarios.comparison import Course
from curvecast.policy.scenarios.control import cut_needed
from curvecast.policy.what_if import WhatIf, fit_warnings
from curvecast.report.drawing import charts
from curvecast.report.page import Block, Chart, Fact, Table
from curvecast.report.scenarios import findings, timing
from curvecast.report.scenarios.curves import COLORS
from curvecast.report.scenarios.opening import Opening
from curvecast.report.scenarios.words import amount, ranged, ranged_table

_MOST_RIVALS, _CHART_POINTS = 2, 200
#: It takes this many major outbreaks among the runs to say how large they are.
_FEWEST_MAJOR = 10


def opening(what_if: WhatIf) -> Opening:
    size = what_if.runner.major_size
    assert size is not None
    facts = [
        _fact(what_if, tr("Chance of a major outbreak"), _chance),
        _fact(what_if, tr("Mean infections"), _mean_infections),
        Fact(tr("A major outbreak means"), tr("{n} or more", n=count(size)), tr("infections in the end")),
    ]
    lead: list[Block] = [_size_chart(what_if, size), _table(what_if, size)]
    if what_if.is_default:
        title = tr("Will there be a major outbreak?")
        details = [] if what_if.outbreak.importation else [timing.how_far(what_if), *timing.details(what_if)]
        return Opening(title, _default_answer(what_if), facts, lead, details)
    return Opening(findings.title(what_if), _own_answer(what_if), facts, lead, findings.details(what_if))


def _default_answer(what_if: WhatIf) -> list[str]:
    status_quo, (first, *_, last) = what_if.status_quo, what_if.scenarios
    risk = tr(
        "With no new measures, the chance of a major outbreak is {chance}, and there are {mean} "
        "infections on "
        "average.",
        chance=_chance(status_quo),
        mean=_mean_infections(status_quo),
    )
    strength = first.scenario.interventions[0].strength.name
    measure = tr(
        "If a measure cuts transmission by {strength}, the chance is {first_chance} if it starts on {first}, "
        "and {last_chance} if on {last}.",
        strength=strength,
        first=what_if.outbreak.day_name(first.starts.min()),
        last=what_if.outbreak.day_name(last.starts.min()),
        first_chance=_chance(first),
        last_chance=_chance(last),
    )
    if _chance(status_quo) == chance(0):
        measure = tr("The measure shown is an example that cuts transmission by {share}.", share=strength)
    imported, control = what_if.outbreak.importation, what_if.control
    if not (imported and control):
        return [risk, measure]
    spread = tr(
        "At first each case infects {rt} others, and it takes {share} immune to keep that under 1.",
        rt=ranged(control.spread, "{:.2f}".format),
        share=span(*(percent(cut_needed(r0)) for r0 in imported.r0)),
    )
    return [risk, measure, spread]


def _own_answer(what_if: WhatIf) -> list[str]:
    status_quo, (main, *rivals) = what_if.status_quo, what_if.scenarios
    risk = tr(
        "With “{scenario}”, the chance of a major outbreak is {chance} against {chance_otherwise} with no "
        "new "
        "measures, and there are {mean} infections on average against {mean_otherwise}.",
        scenario=main.name,
        chance=_chance(main),
        chance_otherwise=_chance(status_quo),
        mean=_mean_infections(main),
        mean_otherwise=_mean_infections(status_quo),
    )
    others = [
        tr(
            "With “{scenario}”, the chance is {chance}, and the mean is {mean}.",
            scenario=course.name,
            chance=_chance(course),
            mean=_mean_infections(course),
        )
        for course in rivals[:_MOST_RIVALS]
    ]
    warnings = (str(note.text) for note in fit_warnings(what_if.runner))
    return [risk, *warnings, *findings.first_measure(what_if), *others]


def _chance(course: Course) -> str:
    return chance(course.major or 0)


def _mean_infections(course: Course) -> str:
    return _mean(course.lasting["infections"])


def _mean(draws: Floats) -> str:
    return number(float(draws.mean()), 2) if draws.mean() < 10 else about(float(draws.mean()))


def _fact(what_if: WhatIf, label: str, figure: Callable[[Course], str]) -> Fact:
    """Return a figure for the scenario that was asked about, or else for doing nothing new."""
    main, status_quo = what_if.scenarios[0], what_if.status_quo
    if what_if.is_default:
        return Fact(label, figure(status_quo), tr("{value} with a measure at once", value=figure(main)))
    return Fact(label, figure(main), tr("{value} with no new measures", value=figure(status_quo)))


def _table(what_if: WhatIf, size: float) -> Table:
    def if_major(course: Course) -> str:
        major = course.lasting["infections"][course.lasting["infections"] >= size]
        return amount(major) if len(major) >= _FEWEST_MAJOR else MISSING

    columns: dict[str, Callable[[Course], str]] = {
        tr("Chance of a major outbreak"): _chance,
        tr("Mean infections"): _mean_infections,
        tr("Infections if it is major"): if_major,
    }
    if "deaths" in what_if.status_quo.lasting:
        columns[tr("Mean deaths")] = lambda course: _mean(course.lasting["deaths"])
    if what_if.outbreak.paths is not None:
        columns[tr("Chance that it is over")] = lambda course: chance(course.nobody_infected or 0)
    runner, runs = what_if.runner, len(what_if.outbreak)
    caption = sentences(
        tr(
            "Infections are counted from {first} to {final}, and a measure without a length is lifted on "
            "{last}.",
            first=runner.outbreak.day_name(runner.first + 1),
            final=runner.outbreak.day_name(runner.final),
            last=runner.outbreak.day_name(runner.last),
        ),
        tr(
            "With {n} runs, a chance can be off by {error} percentage points; more {--draws} narrow that.",
            n=count(runs),
            error=count(100 / runs**0.5),
        ),
    )
    rows = [[course.name, *(cell(course) for cell in columns.values())] for course in what_if.courses]
    return ranged_table([tr("Scenario"), *columns], rows, caption)


def _size_chart(what_if: WhatIf, size: float) -> Chart:
    """Return a chart of the chance that the outbreak reaches each size."""
    totals = [course.lasting["infections"] for course in what_if.courses]
    sizes = np.unique(np.linspace(1, 1.05 * max(size, np.max(totals)), _CHART_POINTS).round())
    marks = [
        charts.line(
            str(course.name),
            sizes,
            100 * (total >= sizes[:, None]).mean(axis=1),
            color=color,
            dash=(n - 1) % 6,
        )
        for n, (course, total, color) in enumerate(zip(what_if.courses, totals, COLORS, strict=False))
    ]
    marks.append(charts.event(tr("Major outbreak"), size))
    spec = charts.figure(marks, x=tr("Infections in the end"), y=tr("Chance (%)"))
    return Chart("outbreak_size", spec, tr("Each line gives the chance of at least so many infections."))
