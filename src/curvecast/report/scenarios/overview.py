"""The table of each scenario's main outcomes."""

import numpy as np

from curvecast.core.text.formats import percent
from curvecast.core.text.i18n import chance, sentences, tr
from curvecast.policy.scenarios.comparison import Course
from curvecast.policy.what_if import WhatIf
from curvecast.report.page import Table
from curvecast.report.scenarios import basis
from curvecast.report.scenarios.words import amount, counted_days, labels, ranged_table, ratio

#: A wave that infects this share of a population is slowed by it.
_SATURATED = 0.2


def overview(what_if: WhatIf) -> Table:
    runner, names, courses = what_if.runner, labels(what_if.runner.burdens), what_if.courses
    shown = [name for name in ("infections", "deaths", "peak_load") if name in what_if.status_quo.within]
    if runner.outbreak.fit and runner.outbreak.fit.timed and not runner.burdens.in_beds:
        shown.remove("peak_load")  # Its "ill" are only those who infect others at that moment.

    def cell(course: Course, name: str) -> str:
        if _rests_on_population(what_if, course):
            return tr("depends on the population")
        return amount(course.within[name])

    columns = {names[name]: [cell(each, name) for each in courses] for name in shown}
    if what_if.fall:
        actual = what_if.status_quo.within["infections"]
        columns[tr("Times as many infections")] = [
            ratio(each.within["infections"], actual) for each in courses
        ]
    if runner.outbreak.paths is not None:
        columns[tr("Chance that it is over")] = [chance(each.nobody_infected or 0) for each in courses]
    elif chances := [percent(c.dying_out) for c in courses if c.dying_out is not None]:
        columns[tr("Dies out with no major wave")] = chances
    rows = list(zip([each.name for each in courses], *columns.values(), strict=True))
    return ranged_table(
        [tr("Scenario"), *columns], rows, sentences(counted_days(runner), basis.ranges(runner.outbreak))
    )


def _rests_on_population(what_if: WhatIf, course: Course) -> bool:
    """Return whether a default scenario's wave is limited mostly by a population that is unknown."""
    outbreak = what_if.outbreak
    name = outbreak.system.roles.population
    if not (what_if.is_default and outbreak.fit and name and name in outbreak.fit.bounds):
        return False
    return bool(
        np.median(course.within["infections"] / outbreak.values[:, outbreak.system.index(name)]) > _SATURATED
    )
