"""The words for what is happening now: alerts and observed trends. A forecast's direction has other words."""

from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation.alerts import FEWEST_PERIODS
from curvecast.evaluation.situation import Situation

NO_EARLIER_YEAR = msgid(
    "With no earlier year to compare with, the limit comes from recent counts and ignores the season."
)
_PERIODS = {
    "week": msgid("week"),
    "month": msgid("month"),
    "quarter": msgid("quarter"),
    "year": msgid("year"),
}


def period_word(now: Situation) -> str:
    return tr(_PERIODS[now.counts.step])


def unchecked_reason(now: Situation) -> str:
    """Return a sentence on why the latest period could not be checked for an alert."""
    if now.unchecked == "no_count":
        return tr("Not checked for an alert: the latest {period} has no full count.", period=period_word(now))
    return tr(
        "Not checked for an alert: that needs at least {n} {period}s of counts.",
        n=FEWEST_PERIODS,
        period=period_word(now),
    )
