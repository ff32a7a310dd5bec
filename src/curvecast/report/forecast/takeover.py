"""What a forecast's report says of a variant: its growth advantage, and when its share passes a half."""

import math
from datetime import date

from curvecast.core.forecast import Takeover
from curvecast.core.text.formats import number
from curvecast.core.text.i18n import sentences, span, step_name, tr
from curvecast.report.page import Fact


def takeover_words(takeover: Takeover, origin: date) -> str:
    """Return the sentences on the advantage and the date, for a forecast with data to `origin`."""
    said = tr(
        "The variant's growth advantage is {advantage} a day (95% range {range}).",
        advantage=number(takeover.advantage),
        range=_advantage_range(takeover),
    )
    if takeover.low <= 0 <= takeover.high:
        return sentences(said, tr("It is not clear whether it is gaining on the others."))
    days = number(math.log(2) / abs(takeover.advantage), 2)
    if takeover.advantage < 0:
        return sentences(said, tr("Its cases halve, relative to the others, every {days} days.", days=days))
    doubling = tr("Its cases double, relative to the others, every {days} days.", days=days)
    if takeover.likeliest is None:
        return sentences(said, doubling)
    dates = {"date": step_name(takeover.likeliest, "day"), "dates": _dates(takeover)}
    if takeover.likeliest <= origin:
        return sentences(said, doubling, tr("It passed a half around {date} (95% range {dates}).", **dates))
    return sentences(
        said, doubling, tr("Expect it to pass a half around {date} (95% range {dates}).", **dates)
    )


def takeover_facts(takeover: Takeover) -> list[Fact]:
    detail = tr("95% range {range}", range=_advantage_range(takeover))
    facts = [Fact(tr("Growth advantage a day"), number(takeover.advantage), detail)]
    if takeover.likeliest and takeover.low > 0:
        detail = tr("95% range {range}", range=_dates(takeover))
        facts.append(Fact(tr("Passes a half"), step_name(takeover.likeliest, "day", year=False), detail))
    return facts


def _advantage_range(takeover: Takeover) -> str:
    return span(number(takeover.low), number(takeover.high))


def _dates(takeover: Takeover) -> str:
    earliest = step_name(takeover.earliest, "day", year=False) if takeover.earliest else tr("over a year ago")
    latest = step_name(takeover.latest, "day", year=False) if takeover.latest else tr("over a year from now")
    return span(earliest, latest)
