"""The words for what is happening now: alerts and observed trends. A forecast's direction has other words."""

import math

from curvecast.core.text.formats import number
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import local, msgid
from curvecast.evaluation.alerts import FEWEST_PERIODS
from curvecast.evaluation.situation import Situation
from curvecast.report.wording import amount

NO_EARLIER_YEAR = msgid(
    "With no earlier year to compare with, the limit comes from recent counts and ignores the season."
)
RT_AND_TREND = msgid(
    "Rt rests on the last generation or two of cases, and the observed trend on the last four weeks, so the "
    "two can disagree. Neither is a forecast."
)
_PERIODS = {
    "week": msgid("week"),
    "month": msgid("month"),
    "quarter": msgid("quarter"),
    "year": msgid("year"),
}
_TRENDS = {
    "rising": msgid("Rising"),
    "falling": msgid("Falling"),
    "steady": msgid("Steady"),
    "unclear": msgid("No clear trend"),
}
_OUTLOOKS = {
    "rising": msgid("Likely higher"),
    "falling": msgid("Likely lower"),
    "unclear": msgid("No clear change"),
    "unknown": msgid("Direction unknown"),
}


def period_word(now: Situation) -> str:
    return tr(_PERIODS[now.counts.step])


def several_periods(n: int, now: Situation) -> str:
    """Return "3 weeks" and the like. In Chinese, 3月 without its measure word would be March."""
    measure = "个" if now.counts.step in ("month", "quarter") else ""
    return str(local(f"{n} {period_word(now)}s", f"{n}{measure}{period_word(now)}"))


def unchecked_reason(now: Situation) -> str:
    """Return a sentence on why the latest period could not be checked for an alert."""
    if now.unchecked == "no_count":
        return tr("Not checked for an alert: the latest {period} has no full count.", period=period_word(now))
    return tr(
        "Not checked for an alert: that needs at least {n} {period}s of counts.",
        n=FEWEST_PERIODS,
        period=period_word(now),
    )


def expected_text(now: Situation) -> str:
    """Format the expected value: to a whole number from 10 up, and else to one decimal."""
    value = now.check.expected if now.check else math.nan
    if now.counts.is_rate or math.isnan(value):
        return number(value)
    return amount(now.counts, round(value, 0 if value >= 10 else 1), exact=True)


def alert_name(now: Situation) -> str:
    return tr("Not checked") if now.unchecked else tr("Alert") if now.is_alert else tr("No alert")


def trend_name(now: Situation) -> str:
    """Return what the counts have been doing. A fall from an alert is called a return to normal."""
    if now.is_back_to_normal:
        return tr("Back to normal")
    return tr("Trend not known") if now.lacks_trend else tr(_TRENDS[now.trend.name])


def alerts_sentence(n: int, name: str, seen: str, now: Situation) -> str:
    """Return a sentence on `n` alerts, from the name, the formatted count and the situation of the first.

    With none, they are those of a total that passes its own limit.
    """
    values = {
        "name": name,
        "seen": tr("an estimated {count}", count=seen) if now.is_estimate else seen,
        "expected": expected_text(now),
    }
    if n == 0:
        return tr(
            "No single region raises an alert, but the total for {name} does, at {seen} against about "
            "{expected} expected.",
            **values,
        )
    if n == 1:
        return tr("One alert: {name}, at {seen} against about {expected} expected.", **values)
    return tr("{n} alerts, led by {name}, at {seen} against about {expected} expected.", n=n, **values)


def outlook_name(direction: str) -> str:
    """Return a forecast's direction, in words that no observed trend has."""
    return tr(_OUTLOOKS[direction])
