"""The answer in plain words, for scenarios that the user described."""

from collections.abc import Iterator

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.text.formats import count, percent
from curvecast.core.text.i18n import about, day, join, sentences, span, tr
from curvecast.core.text.messages import msgid
from curvecast.policy.scenarios.comparison import Course, spread_of
from curvecast.policy.scenarios.hindsight import Hindsight
from curvecast.policy.what_if import WhatIf, fit_warnings
from curvecast.report.names import measure_name
from curvecast.report.page import Fact
from curvecast.report.scenarios.curves import main_chart
from curvecast.report.scenarios.measures import action, assumed_action, reach
from curvecast.report.scenarios.opening import Opening
from curvecast.report.scenarios.overview import overview
from curvecast.report.scenarios.timing import how_far
from curvecast.report.scenarios.words import amount, change, counted, fact, labels, on_day, signed
from curvecast.report.wording import during

#: Below this share of the gain at the horizon, the lasting gain is what matters.
_MOSTLY_KEPT = 0.9
#: A gain below this share of all infections is slight.
_SLIGHT = 0.05
_MOST_RIVALS = 3
#: Two waves differ if their peaks are this many days apart, or their widths this factor.
_NOTABLE_DAYS, _NOTABLE_FACTOR = 3, 1.3


def opening(what_if: WhatIf) -> Opening:
    main, status_quo = what_if.scenarios[0], what_if.status_quo
    rivals = what_if.scenarios[1 : 1 + _MOST_RIVALS]
    headline, *more = filter(None, [_best(what_if), _infections_against(what_if, main, status_quo)])
    answer = [
        headline,
        *(str(note.text) for note in fit_warnings(what_if.runner)),
        *more,
        *first_measure(what_if),
        _only_delays(what_if, main),
        _put_off(what_if, main),
        *(_infections_against(what_if, course, main) for course in rivals),
    ]
    paragraphs = [
        _deaths_against(main, status_quo),
        _why_wait(main),
        _rebound(what_if, main),
        *details(what_if),
    ]
    return Opening(
        title(what_if),
        answer,
        [] if rivals else _facts(what_if),
        [main_chart(what_if), overview(what_if)],
        paragraphs,
    )


def title(what_if: WhatIf) -> str:
    if len(what_if.scenarios) == 1:
        return tr("What if: {scenario}", scenario=what_if.scenarios[0].name)
    return tr("What if: {n} scenarios", n=len(what_if.scenarios))


def _best(what_if: WhatIf) -> str:
    """Return the scenario with the fewest infections, if that is not the first and stays so after lifting."""
    best = min(what_if.scenarios, key=lambda course: course.within["infections"].mean())
    lasting = min(what_if.courses, key=lambda course: course.lasting["infections"].mean())
    if best is what_if.scenarios[0] or best is not lasting:
        return ""
    return tr(
        "In the model, “{scenario}” leaves the fewest infections up to {day}: {n}, against {otherwise} with "
        "no new measures.",
        scenario=best.name,
        day=what_if.outbreak.day_name(what_if.runner.last),
        n=amount(best.within["infections"]),
        otherwise=about(np.median(what_if.status_quo.within["infections"])),
    )


def first_measure(what_if: WhatIf) -> list[str]:
    """Return the sentences on what the first scenario does."""
    main, system = what_if.scenarios[0], what_if.outbreak.system
    first, *others = interventions = main.scenario.interventions
    if len(what_if.scenarios) == 1 and not others:
        return [assumed_action(first, what_if.runner), *reach(first.effect, system)]
    actions = dict.fromkeys(action(each.effect, each.strength, system) for each in interventions)
    return [tr("“{scenario}” is assumed to {action}.", scenario=main.name, action=join(actions))]


def details(what_if: WhatIf) -> list[str]:
    """Return what is delivered, what happened and the cut that is needed."""
    return [
        _delivered(what_if),
        _in_hindsight(what_if, what_if.hindsight) if what_if.hindsight else "",
        how_far(what_if),
    ]


def _facts(what_if: WhatIf) -> list[Fact]:
    """Return the first scenario's outcomes as headline figures."""
    main, found = what_if.scenarios[0], []
    for name, label in labels(what_if.runner.burdens).items():
        if name in main.within and name != "end_day":
            spread = spread_of(main.within[name])
            low, high = about(spread.low), about(spread.high)
            otherwise = about(np.median(what_if.status_quo.within[name]))
            detail = tr("{value} with no new measures", value=otherwise)
            if low != high:
                detail = tr("{range}; {otherwise}", range=span(low, high), otherwise=detail)
            found.append(Fact(label, about(spread.median), detail))
    delay = spread_of(main.delay["infections"])
    return [*found, fact(tr("Infections added by a day's delay"), delay, signed)]


def _deaths_against(course: Course, other: Course) -> str:
    if (deaths := course.differences_from(other).get("deaths")) is None:
        return ""
    return tr(
        "Deaths under “{scenario}” differ from those under “{other}” by {n}.",
        scenario=course.name,
        other=other.name,
        n=change(deaths),
    )


def _infections_against(what_if: WhatIf, course: Course, other: Course) -> str:
    difference = course.differences_from(other)["infections"]
    median, last = np.median(difference), what_if.outbreak.day_name(what_if.runner.last)
    if abs(median) < 0.5 <= abs(difference.mean()):
        return tr(
            "On average, infections under “{scenario}” differ from those under “{other}” by {n} up to {day}, "
            "although the median run shows no difference.",
            scenario=course.name,
            other=other.name,
            n=signed(difference.mean()),
            day=last,
        )
    if abs(median) < 0.5:
        template = msgid("“{scenario}” and “{other}” differ by {n} infections up to {day}.")
    elif median < 0:
        template = msgid("In the model, “{scenario}” means {n} fewer infections up to {day} than “{other}”.")
    else:
        template = msgid("In the model, “{scenario}” means {n} more infections up to {day} than “{other}”.")
    size = change(difference) if abs(median) < 0.5 else amount(np.sign(median) * difference)
    return tr(template, scenario=course.name, other=other.name, n=size, day=last)


def _only_delays(what_if: WhatIf, course: Course) -> str:
    """Return a sentence for when the scenario delays the wave, which comes within the run all the same."""
    difference, status_quo = (
        course.differences_from(what_if.status_quo),
        what_if.status_quo.within["infections"],
    )
    if (
        np.median(difference["peak_day"]) < _NOTABLE_DAYS
        or -difference["infections"].mean() > _SLIGHT * status_quo.mean()
    ):
        return ""
    return tr(
        "“{scenario}” delays the wave more than it reduces it: it peaks {n} days later.",
        scenario=course.name,
        n=amount(difference["peak_day"]),
    )


def _put_off(what_if: WhatIf, course: Course) -> str:
    difference = course.differences_from(what_if.status_quo)
    by_then, in_the_end = -difference["infections"], -difference["eventual_infections"]
    if by_then.mean() < 1 or in_the_end.mean() >= _MOSTLY_KEPT * by_then.mean():
        return ""
    if course.outcomes.unsettled.mean() > 0.5:
        return tr(
            "The outbreak is not over by {day}, so it is not known how many of these are only put off.",
            day=what_if.outbreak.day_name(what_if.runner.final),
        )
    return tr(
        "If the measures are lifted and nothing takes their place, only {n} are prevented for good, and the "
        "rest are put off.",
        n=amount(in_the_end),
    )


def _rebound(what_if: WhatIf, course: Course) -> str:
    rebound, outbreak = course.rebound, what_if.outbreak
    if rebound is None:
        return ""
    if rebound.probability == 0:
        return tr(
            "No new wave follows the lifting, up to {day}.", day=outbreak.day_name(what_if.runner.final)
        )
    how_often = tr(
        "After lifting, there is a rebound in {share} of the runs.", share=percent(rebound.probability)
    )
    if rebound.probability < 0.5:
        return how_often
    climb = tr(
        "Infections climb again once it is lifted, to {peak} a day on {day}.",
        peak=amount(rebound.peak),
        day=on_day(outbreak, rebound.peak_day),
    )
    imported = tr(
        "This wave restarts from under one case a day, so it stands for a case brought in from outside; "
        "{--stochastic} gives the chance that none is left."
    )
    from_nothing = np.median(rebound.level) < 1 and outbreak.seed is None
    return sentences(
        how_often if rebound.probability < 0.995 else "", climb, imported if from_nothing else ""
    )


def _why_wait(course: Course) -> str:
    """Return a caveat on any gain from waiting, which is real in the model and easily mistaken for advice."""
    if np.median(course.delay["infections"]) > -0.5:
        return ""
    return tr(
        "Starting “{scenario}” a day later lowers its total. That is no reason to wait if the time gained by "
        "an early start can be used, such as to vaccinate, add beds or end the outbreak altogether.",
        scenario=course.name,
    )


def _delivered(what_if: WhatIf) -> str:
    said = [
        tr(
            "“{scenario}” takes {total} people through {flow}, at most {daily} a day.",
            scenario=course.name,
            total=amount(people.sum(axis=0)),
            flow=flow,
            daily=amount(people.max(axis=0)),
        )
        for course in what_if.scenarios[: 1 + _MOST_RIVALS]
        for flow, people in course.delivered.items()
    ]
    meaning = tr(
        "These figures count only the people whom the model moves. That can be fewer than are reached, as "
        "when a vaccine fails or goes to someone who is no longer susceptible."
    )
    return sentences(*said, meaning) if said else ""


def _in_hindsight(what_if: WhatIf, hindsight: Hindsight) -> str:
    reported = what_if.scenarios[0].reported
    shape = () if reported is None else _missed_shape(hindsight, reported)
    return sentences(*_totals(what_if, hindsight), *shape)


def _totals(what_if: WhatIf, hindsight: Hindsight) -> Iterator[str]:
    reported = {course.name: course.reported for course in what_if.courses if course.reported is not None}
    totals = {name: hindsight.total(values) for name, values in reported.items()}
    main, seen = what_if.scenarios[0].name, hindsight.observed_total
    template = (
        msgid("What happened: {dates}, {target} reached {seen}, where “{scenario}” gives {expected}.")
        if hindsight.series.is_stock
        else msgid("What happened: {dates}, {target} came to {seen}, where “{scenario}” gives {expected}.")
    )
    yield tr(
        template,
        target=measure_name(hindsight.series.target),
        seen=count(seen),
        dates=during(day(hindsight.dates[0]), day(hindsight.dates[-1])),
        scenario=main,
        expected=counted(totals[main]),
    )
    if matching := [name for name, total in totals.items() if total.low <= seen <= total.high]:
        yield tr("That is within the range of: {scenarios}.", scenarios=join(matching))
    else:
        yield tr(
            "That is outside the range of every scenario: the model, or the assumed effect, "
            "misses what happened."
        )


def _missed_shape(hindsight: Hindsight, reported: Floats) -> Iterator[str]:
    real, modelled = hindsight.shape(), hindsight.shape(reported)
    if not real.has_turned:
        return
    if not modelled.has_turned:
        yield tr("The real wave peaked on {day}, while the model's went on rising.", day=day(real.peak_date))
        return
    lag = (real.peak_date - modelled.peak_date).days
    dates = {"real": day(real.peak_date), "modelled": day(modelled.peak_date)}
    if lag >= _NOTABLE_DAYS:
        yield tr("The real peak came later than the model's: on {real}, not {modelled}.", **dates)
    elif lag <= -_NOTABLE_DAYS:
        yield tr("The real peak came earlier than the model's: on {real}, not {modelled}.", **dates)
    if real.width > max(_NOTABLE_FACTOR * modelled.width, modelled.width + _NOTABLE_DAYS):
        yield tr(
            "The real wave was flatter: it stayed above half its peak for {real} days, not {modelled}.",
            real=real.width,
            modelled=modelled.width,
        )
