"""The answer for the default scenarios: how far transmission must fall, and what waiting costs."""

import numpy as np

from curvecast.core.text.formats import count, percent
from curvecast.core.text.i18n import about, day, sentences, tr
from curvecast.policy.scenarios.comparison import spread_of
from curvecast.policy.scenarios.control import Control, cut_needed
from curvecast.policy.scenarios.hindsight import Hindsight
from curvecast.policy.what_if import WhatIf
from curvecast.report.infection_age import fitted_infection_age
from curvecast.report.page import Fact
from curvecast.report.scenarios.curves import main_chart
from curvecast.report.scenarios.opening import Opening
from curvecast.report.scenarios.overview import overview
from curvecast.report.scenarios.words import amount, counted, fact, ranged, ratio

#: With fewer infections than this still to come, an outbreak has all but ended.
_FEW = 10
#: The forecast and the model disagree if one expects this many times as much as the other.
_APART = 1.5


def opening(what_if: WhatIf) -> Opening:
    fit, control, more = what_if.outbreak.fit, what_if.control, details(what_if)
    answer = [_cut_needed(control), fitted_infection_age(fit)] if control else []
    if _has_ended(what_if):
        answer = [
            tr(
                "The outbreak has all but ended: with no new measures, {n} more infections are expected "
                "up to {day}.",
                n=amount(what_if.status_quo.within["infections"]),
                day=what_if.outbreak.day_name(what_if.runner.last),
            )
        ]
    if fit and control and np.median(control.rt) < 1:
        more.append(
            tr(
                "To ask what acting sooner or later would have changed, use {--shift} with a number of "
                "days, such as -7d or 7d."
            )
        )
    title, lead = tr("What if we act now, in a week or in two?"), (main_chart(what_if), overview(what_if))
    return Opening(title, [*answer, _cost_of_waiting(what_if)], _facts(what_if), lead, more)


def details(what_if: WhatIf) -> list[str]:
    """Return how the scenarios compare with the forecast, and with what happened."""
    return [_beside_the_forecast(what_if), _what_happened(what_if.hindsight) if what_if.hindsight else ""]


def how_far(what_if: WhatIf) -> str:
    """Return how far transmission must fall, if that is known, and how old the Rt behind it is."""
    if what_if.control is None:
        return ""
    return sentences(_cut_needed(what_if.control), fitted_infection_age(what_if.outbreak.fit))


def _cut_needed(control: Control) -> str:
    """Return one sentence on how far transmission must fall for counts to fall."""
    rt = control.spread
    fields = {"rt": ranged(rt, "{:.2f}".format), "cut": ranged(rt, _cut)}
    if rt.low > 1:
        return tr(
            "Transmission must fall by {cut} for counts to fall: the latest estimate of Rt is {rt}.", **fields
        )
    if rt.high < 1:
        return tr(
            "Transmission need not fall further: the latest estimate of Rt is {rt}, and it could rise by "
            "at least {room} before counts grew again.",
            rt=fields["rt"],
            room=percent(1 / max(rt.high, 0.1) - 1),
        )
    return tr(
        "The latest estimate of Rt is {rt}, so counts may be growing or falling, and transmission must "
        "fall by {cut} to be sure that they fall.",
        rt=fields["rt"],
        cut=_cut(rt.high),
    )


def _cut(rt: float) -> str:
    return percent(cut_needed(rt))


def _facts(what_if: WhatIf) -> list[Fact]:
    if _has_ended(what_if):
        return []
    now, week, _ = (each.within["infections"] for each in what_if.scenarios)
    found = [
        fact(tr("Infections if it starts now"), spread_of(now), about),
        fact(tr("Added by a week's delay"), spread_of(week - now), about),
    ]
    if what_if.control and what_if.control.spread.low > 1:
        found.insert(0, fact(tr("Cut needed"), what_if.control.spread, _cut))
    return found


def _has_ended(what_if: WhatIf) -> bool:
    growing = what_if.control is None or np.median(what_if.control.rt) >= 1
    return bool(not growing and np.median(what_if.status_quo.within["infections"]) < _FEW)


def _cost_of_waiting(what_if: WhatIf) -> str:
    if _has_ended(what_if):
        return ""
    now, week, _ = (each.within["infections"] for each in what_if.scenarios)
    if np.median(week - now) < 0:
        return tr(
            "A week's delay adds no infections here, because the wave is running out of people to infect."
        )
    return tr(
        "A week's delay means {times} times as many infections up to {last}, if a measure cuts transmission "
        "by {strength} and is held until then.",
        strength=what_if.scenarios[0].scenario.interventions[0].strength.name,
        last=what_if.outbreak.day_name(what_if.runner.last),
        times=ratio(week, now),
    )


def _what_happened(hindsight: Hindsight) -> str:
    fields = {"n": count(hindsight.observed_total), "day": day(hindsight.dates[-1])}
    if hindsight.series.is_stock:
        return tr(
            "What happened, under whatever was really done: a highest count of {n} up to {day}.", **fields
        )
    return tr("What happened, under whatever was really done: {n} cases up to {day}.", **fields)


def _beside_the_forecast(what_if: WhatIf) -> str:
    forecast, fit, reported = what_if.forecast, what_if.outbreak.fit, what_if.status_quo.reported
    if forecast is None or fit is None or reported is None or _has_ended(what_if):
        return ""
    modelled = reported[:, len(fit.series) :][:, : forecast.horizon]
    steps = modelled.shape[1]
    ours, theirs = (spread_of(fit.series.over_period(each)) for each in (modelled, forecast.paths[:, :steps]))
    fields = {"day": day(forecast.dates[steps - 1]), "forecast": counted(theirs), "model": counted(ours)}
    if fit.series.is_level:
        both = tr(
            "For {day}, the forecast expects {forecast}, and “no new measures” gives {model}.", **fields
        )
    else:
        both = tr(
            "Up to {day}, the forecast expects {forecast} cases, and “no new measures” {model}.", **fields
        )
    if max(ours.median, theirs.median) < _APART * max(min(ours.median, theirs.median), 1):
        return both
    if ours.median > theirs.median:
        why = tr(
            "They differ because “no new measures” holds transmission as it is now, while the forecast "
            "has learned from other outbreaks that growth slows, as people react or become immune."
        )
    else:
        why = tr(
            "They differ because “no new measures” holds transmission as it is now, while the forecast "
            "allows for it to rise again, and for cases from outside."
        )
    return sentences(both, why, tr("Plan on the forecast's range, and use the scenarios to compare choices."))
