"""What a forecast's report says of the present: the latest count, its alert and its observed trend."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from curvecast.core.text.i18n import clauses, sentences, span, tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation.trends import TREND_PERIODS
from curvecast.report.alerts import (
    NO_EARLIER_YEAR,
    alert_name,
    alerts_sentence,
    expected_text,
    period_word,
    trend_name,
    unchecked_reason,
)
from curvecast.report.forecast.amounts import quantity, region_name, some_of, when
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.notes import warning_beside
from curvecast.report.page import Fact
from curvecast.report.wording import amount, bracketed, region_tally

_TRENDS = {
    "rising": msgid("the trend is rising"),
    "falling": msgid("the trend is falling"),
    "steady": msgid("the trend is steady"),
    "unclear": msgid("there is no clear trend"),
}
_MOST_NAMED = 4


def now_words(found: RegionFindings) -> str:
    """Return one sentence on the latest period's count, its trend and any alert."""
    said = _latest_words(found)
    is_in_doubt = found.may_be_complete and found.now.is_estimate
    return tr("If the newest counts are incomplete: {answer}", answer=said) if is_in_doubt else said


def _latest_words(found: RegionFindings) -> str:
    now, period = found.now, period_word(found.now)
    if math.isnan(now.latest):
        return tr("The latest {period} has no full count.", period=period)
    seen = quantity(found, now.latest, exact=True)
    if found.forecast.history.step == "day" and now.counts.is_rate:
        seen = tr("a mean of {value}", value=seen)
    if now.is_estimate:
        so_far = amount(now.counts, now.reported, exact=True)
        seen = tr("about {count} once all is reported ({reported} so far)", count=seen, reported=so_far)
    if now.is_alert:
        return tr(
            "Alert: the latest {period} stands at {seen}, against about {expected} expected, and {trend}.",
            period=period,
            seen=seen,
            expected=expected_text(now),
            trend=tr(_TRENDS[now.trend.name]),
        )
    trend = tr(_TRENDS[now.trend.name])
    if now.is_back_to_normal:
        trend = tr("it is back to normal after an alert")
    elif now.lacks_trend:
        trend = tr("a trend needs {n} full {period}s of counts", n=TREND_PERIODS, period=period)
    return tr("The latest {period} stands at {seen}, and {trend}.", period=period, seen=seen, trend=trend)


def now_fact(found: RegionFindings) -> Fact:
    now, end = found.now, found.now.counts.end
    first = end - timedelta(6) if now.counts.step == "week" and not now.counts.is_stock else end
    warning = warning_beside(found.forecast.notes, "few-reports", "maybe-incomplete")
    # Where the counts may be complete as they stand, the card has the count that is certain.
    is_in_doubt = found.may_be_complete and now.is_estimate
    alert = tr("Not checked for an alert") if now.unchecked else alert_name(now)
    if found.is_sum and now.check and not now.is_alert:
        alert = tr("The total is within its limit")
    trend = bracketed(trend_name(now), tr("late reports estimated")) if now.is_estimate else trend_name(now)
    return Fact(
        tr("Now: {dates}", dates=span(when(found, first), when(found, end))),
        quantity(found, now.reported if is_in_doubt else now.latest, exact=True),
        tr("reported so far") if is_in_doubt else f"{trend}\n{alert}",
        warning,
        is_alert=found.is_in_outbreak,
    )


def estimate_words(found: RegionFindings) -> str:
    """Return why a total's latest count can differ from its own nowcast, if that count is an estimate."""
    said = tr(
        "A total's late reports are added up from its regions', so a nowcast of the total alone can "
        "differ a little."
    )
    return said if found.now.is_estimate and found.is_sum else ""


def limit_words(found: RegionFindings) -> str:
    """Return the alert limit that the latest period was checked against, or why it was not checked."""
    if (check := found.now.check) is None:
        return unchecked_reason(found.now)
    template = (
        msgid(
            "The latest {period} raises an alert: about {expected} was expected, and the alert limit is "
            "{limit}."
        )
        if check.above
        else msgid(
            "The latest {period} raises no alert: about {expected} was expected, and the alert limit is "
            "{limit}."
        )
    )
    said = tr(
        template,
        period=period_word(found.now),
        expected=expected_text(found.now),
        limit=amount(found.now.counts, check.limit, exact=True),
    )
    return sentences(said, "" if check.years else tr(NO_EARLIER_YEAR))


def alerts_words(ranked: Sequence[RegionFindings]) -> str:
    """Return one sentence on the regions that raise an alert, or "" if none does."""
    alerts = [each for each in ranked if each.now.is_alert]
    if not alerts:
        return ""
    first = alerts[0]
    seen = quantity(first, first.now.latest, exact=True)
    return alerts_sentence(len(alerts), region_name(first), seen, first.now)


def alerts_fact(ranked: Sequence[RegionFindings]) -> list[Fact]:
    checked = sum(not each.now.unchecked for each in ranked)
    names = [region_name(each) for each in ranked if each.now.is_alert]
    value = tr("{n} of {total} regions", n=len(names), total=checked)
    warning = tr("{n} more could not be checked", n=len(ranked) - checked) if checked < len(ranked) else ""
    return (
        [Fact(tr("Alerts"), value, some_of(names, _MOST_NAMED), warning, is_alert=bool(names))]
        if checked
        else []
    )


def trends_words(ranked: Sequence[RegionFindings]) -> str:
    """Return one sentence on the regions' observed trends."""
    back = [region_name(each) for each in ranked if each.now.is_back_to_normal]
    names: Counter[str] = Counter(each.now.trend.name for each in ranked if not each.now.is_back_to_normal)
    rising = [
        region_name(each)
        for each in ranked
        if each.now.trend.name == "rising" and not each.now.is_back_to_normal
    ]
    up = region_tally({"rising": msgid("the trend is rising in {regions}")}, names, len(ranked))
    down = region_tally({"falling": msgid("the trend is falling in {regions}")}, names, len(ranked))
    if 0 < len(rising) < len(ranked):
        up = bracketed(up, some_of(rising, _MOST_NAMED))
    said = clauses([up, down]) or tr("no region is clearly rising or falling")
    normal = tr("{names} back to normal", names=some_of(back, _MOST_NAMED)) if back else ""
    return tr("Now, as observed: {clauses}.", clauses=clauses([said, normal]))


def alerts_meaning(ranked: Sequence[RegionFindings]) -> str:
    """Return what the observed trend is, and how often chance alone raises an alert."""
    trend = tr(
        "The trend is that of the last {n} {period}s' counts, and no forecast enters it.",
        n=TREND_PERIODS,
        period=period_word(ranked[0].now),
    )
    is_any = any(each.now.is_alert for each in ranked)
    return sentences(trend, tr("Chance alone raises an alert in about 1 region in 100.") if is_any else "")
