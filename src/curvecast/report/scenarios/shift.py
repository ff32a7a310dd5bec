"""What moving the fall in transmission would have changed, in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.text.formats import number, percent
from curvecast.core.text.i18n import about, sentences, span, tr, trn
from curvecast.models.system import TRANSMISSION
from curvecast.policy.scenarios.comparison import Course, spread_of
from curvecast.policy.scenarios.early_growth import EarlyGrowth
from curvecast.policy.scenarios.shift import Fall
from curvecast.policy.what_if import WhatIf
from curvecast.report.drawing import charts
from curvecast.report.page import Block, Chart, Table
from curvecast.report.scenarios.curves import COLORS, main_chart, places
from curvecast.report.scenarios.opening import Opening
from curvecast.report.scenarios.overview import overview
from curvecast.report.scenarios.words import ranged, ranged_table, ratio, share, times
from curvecast.report.wording import during

_MOST_SAID = 6


def opening(what_if: WhatIf, fall: Fall, growth: EarlyGrowth) -> Opening:
    title = tr("What if transmission had fallen sooner or later?")
    dates = during(fall.outbreak.day_name(fall.first), fall.outbreak.day_name(fall.last))
    other_date = _other_date(fall)
    if growth.is_unknown:
        moved = tr(
            "The counts show transmission falling {dates}, and only that fall is moved.",
            dates=dates,
        )
        lead: list[Block] = [_doubling_chart(what_if), doubling_table(what_if)]
        remedy = tr(
            "{--detected} names a column with the share of infections reported on each date, and "
            "{--doubling-time} takes the early doubling time as known from elsewhere, such as from deaths."
        )
        return Opening(title, _depends_on_growth(what_if, growth), [], lead, [moved, other_date, remedy])
    moved = tr(
        "Transmission fell by {drop} {dates}, and only that fall is moved, so no strength is assumed.",
        drop=share(fall.drop),
        dates=dates,
    )
    effects = [_effect(what_if, course) for course in what_if.scenarios[:_MOST_SAID]]
    answer = [*effects[:2], _early_growth(growth), moved, other_date, *effects[2:]]
    return Opening(title, answer, [], [main_chart(what_if), overview(what_if)])


def _other_date(fall: Fall) -> str:
    """Return a sentence for when the fit does not begin the fall on the date that the user gave."""
    if fall.given is None or fall.fitted_first is None:
        return ""
    dates = {"given": fall.outbreak.day_name(fall.given), "fitted": fall.outbreak.day_name(fall.fitted_first)}
    if fall.fitted_first > fall.given:
        return tr(
            "The fit begins the main fall on {fitted}, later than the {given} that you gave, and everything "
            "from your date on is moved. Check the date, allowing for the time taken to report a case.",
            **dates,
        )
    return tr(
        "The fit begins the fall on {fitted}, before the {given} that you gave, and all of it is moved. A "
        "smooth fit spreads out even a sudden fall: for one step, give the day before it as {--stage}.",
        **dates,
    )


def _depends_on_growth(what_if: WhatIf, growth: EarlyGrowth) -> list[str]:
    """Return the effect of the shortest shift at the fastest and slowest growth, and why both are given."""
    table, shifts = what_if.by_doubling_time, what_if.scenarios
    place = min(range(len(shifts)), key=lambda n: abs(shifts[n].scenario.shift) or np.inf)
    fast, slow = (np.median(_ratios(table[days])[place], keepdims=True) for days in (min(table), max(table)))
    ends = tr(
        "Had transmission fallen {when}, there would have been {fast} infections if they were doubling every "
        "{fastest} days, but {slow} if every {slowest} days.",
        when=shifts[place].name,
        fast=_how_many(fast),
        slow=_how_many(slow),
        fastest=number(min(table), 2),
        slowest=number(max(table), 2),
    )
    why = trn(
        "The counts cannot tell which: they show only {n} day of growth, when testing may have been "
        "widening.",
        "The counts cannot tell which: they show only {n} days of growth, when testing may have been "
        "widening.",
        growth.days_seen,
    )
    return [ends, why, tr("For a single figure, give {--detected} or {--doubling-time}.")]


def _how_many(ratios: Floats) -> str:
    if np.median(ratios) < 1:
        return tr("{share} fewer", share=share(1 - ratios))
    return tr("{times} times as many", times=ranged(spread_of(ratios), times))


def _cell(ratios: Floats) -> str:
    return _how_many(ratios) if np.median(ratios) < 1 else tr("{n} times", n=ranged(spread_of(ratios), times))


def _early_growth(growth: EarlyGrowth) -> str:
    """Return one sentence on the growth before the fall, on which the result mostly rests."""
    if growth.given:
        return tr(
            "This assumes that infections doubled every {days} days before the fall, and that detection was "
            "steady after it.",
            days=span(*map(number, growth.given)),
        )
    if growth.detected:
        return tr(
            "This allows for the share detected, which was {share}, and includes the infections that were "
            "missed.",
            share=span(
                percent(np.nanmin(growth.detected.values)), percent(np.nanmax(growth.detected.values))
            ),
        )
    if np.quantile(growth.fitted, 0.025) <= 0:
        return tr(
            "The result rests mostly on the growth before the fall, which the counts do not show clearly."
        )
    return tr(
        "This rests on the counts' doubling every {days} days before the fall, and is overstated if wider "
        "testing made that rise steeper.",
        days=ranged(spread_of(np.log(2) / growth.fitted.clip(1e-9)), lambda days: number(days, 2)),
    )


def _ratios(courses: Sequence[Course]) -> list[Floats]:
    """Return each shift's infections as a multiple of those that happened, by draw."""
    return [each.within["infections"] / courses[0].within["infections"] for each in courses[1:]]


def doubling_table(what_if: WhatIf) -> Table:
    """Return the effect of each shift at each doubling time."""
    rows = [
        [
            tr("{n} days, as counted", n=number(days, 2))
            if courses is what_if.courses
            else trn("{n} day", "{n} days", round(days)),
            *map(_cell, _ratios(courses)),
        ]
        for days, courses in what_if.by_doubling_time.items()
    ]
    return ranged_table([tr("Doubling time"), *(each.name for each in what_if.scenarios)], rows)


def _doubling_chart(what_if: WhatIf) -> Chart:
    days = list(what_if.by_doubling_time)
    medians = np.array([np.median(_ratios(each), axis=1) for each in what_if.by_doubling_time.values()]).T
    marks = [charts.level(tr("As it happened"), 1)]
    for n, (course, values, color) in enumerate(zip(what_if.scenarios, medians, COLORS[1:], strict=False)):
        marks += [
            charts.line(str(course.name), days, values, color=color, dash=n),
            charts.points("", days, values, color=color),
        ]
    spec = charts.figure(
        marks, x=tr("Doubling time before the fall (days)"), y=tr("Times as many infections"), height=200
    )
    return Chart(
        "doubling_times",
        spec,
        tr("Lines are medians. The table's brackets hold 95% ranges, given the doubling time."),
    )


def _effect(what_if: WhatIf, course: Course) -> str:
    moved, actual = course.within["infections"], what_if.status_quo.within["infections"]
    fields = {"when": course.name, "moved": about(np.median(moved)), "actual": about(np.median(actual))}
    if np.median(moved) < np.median(actual):
        return tr(
            "Had transmission fallen {when}, there would have been {share} fewer infections: {moved}, "
            "not {actual}.",
            share=share(1 - moved / actual),
            **fields,
        )
    return tr(
        "Had transmission fallen {when}, there would have been {times} times as many infections: {moved}, "
        "not {actual}.",
        times=ratio(moved, actual),
        **fields,
    )


def assumptions(what_if: WhatIf, fall: Fall) -> Iterator[str]:
    yield tr(
        "The whole fall moves, whatever caused it: measures, people's own caution, or a change in testing."
    )
    if fall.first + min(each.scenario.shift for each in what_if.scenarios) < 0:
        yield tr(
            "The fall is moved to before {day}, when the counts begin. The outbreak is taken to have been "
            "growing at the same pace before then, and infections before then are not counted.",
            day=fall.outbreak.day_name(1),
        )


def transmission_chart(what_if: WhatIf, fall: Fall) -> Chart:
    days = np.arange(fall.outbreak.today)
    x, before = places(fall.outbreak, days.astype(float)), fall.level_before(TRANSMISSION)[:, None]
    marks = []
    for n, (course, color) in enumerate(zip(what_if.courses, COLORS, strict=False)):
        path = fall.moved(course.scenario.shift).daily[TRANSMISSION][:, days] / before
        dash = (n - 1) % 6 if n else 0
        marks.append(charts.line(str(course.name), x, np.median(path, axis=0), color=color, dash=dash))
    caption = sentences(
        tr("Median transmission, as a multiple of its level before the fall."),
        tr("It is dated by the counts, so it trails the measures by the time taken to report a case."),
    )
    return Chart("transmission", charts.figure(marks, y=tr("Transmission"), height=220), caption)
