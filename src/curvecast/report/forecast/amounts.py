"""A forecast's numbers, dates and places as its report writes them."""

import math
from collections.abc import Sequence
from datetime import date

from curvecast.core.text.formats import MISSING, cases, with_unit
from curvecast.core.text.i18n import chance, join, span, step_name, tr
from curvecast.core.text.messages import msgid
from curvecast.data.layout.measures import UNNAMED
from curvecast.data.vocabulary import role_of
from curvecast.evaluation.headline import ForecastPeriod
from curvecast.evaluation.issued import Revision
from curvecast.evaluation.thresholds import ThresholdProbability
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.names import place_name
from curvecast.report.wording import amount, bracketed

_COUNTED_AS_CASES = ("cases", "active", "deaths", "recovered", "admissions", "asymptomatic", "suspected")
_PER_STEP = {
    "day": msgid("{count} a day"),
    "week": msgid("{count} a week"),
    "month": msgid("{count} a month"),
    "quarter": msgid("{count} a quarter"),
    "year": msgid("{count} a year"),
}


def quantity(found: RegionFindings, value: float, *, exact: bool = False) -> str:
    """Format an amount with its unit, for a sentence."""
    return in_unit(found, amount(found.forecast.history, value, exact=exact))


def in_unit(found: RegionFindings, text: str) -> str:
    """Add the user's unit to a formatted number, or else the measure word that Chinese needs for cases."""
    series = found.forecast.history
    if found.unit:
        return str(with_unit(text, found.unit))
    role = "cases" if series.target == UNNAMED else role_of(series.target)
    is_cases = not series.is_rate and role in (("active",) if series.is_stock else _COUNTED_AS_CASES)
    return str(cases(text)) if is_cases else text


def per_step(found: RegionFindings, text: str) -> str:
    """Add "a day", "a week" and so on to a formatted number of new counts. A level is left as it is."""
    return text if found.forecast.history.is_level else tr(_PER_STEP[found.forecast.step], count=text)


def next_figure(found: RegionFindings) -> str:
    """Format the first period's median, or both medians if the newest counts may or may not be complete."""
    history = found.forecast.history
    if not found.either:
        return amount(history, found.headline.periods[0].value.median)
    low, high = sorted(answer.coming.median for answer in found.either)
    return tr("{one} or {other}", one=amount(history, low), other=amount(history, high))


def threshold_chance(found: RegionFindings, threshold: ThresholdProbability) -> str:
    """Format the chance of reaching a threshold, unless an alert makes it misleading."""
    return tr("Cannot be told") if found.understates(threshold) else chance(threshold.chance)


def change(now: float, before: float) -> str:
    """Format the change from `before` to `now` as a signed percentage."""
    return f"{now / before - 1:+z,.0%}" if before > 0 and math.isfinite(now) else MISSING


def when(found: RegionFindings, day: date, *, year: bool = False) -> str:
    """Format a date as precisely as the forecast's step."""
    return step_name(day, found.forecast.step, year=year)


def period_name(found: RegionFindings, period: ForecastPeriod | Revision) -> str:
    first = period.last if found.forecast.history.is_stock else period.first
    return span(when(found, first), when(found, period.last))


def region_name(found: RegionFindings) -> str:
    return (
        tr("Total of {n} regions", n=len(found.parts)) if found.parts else place_name(found.forecast.region)
    )


def some_of(names: Sequence[str], most: int = 8) -> str:
    """Join the first `most` names, and say how many more there are."""
    if len(names) <= most:
        return join(names)
    return tr("{names} and {n} more", names=join(names[:most]), n=len(names) - most)


def forecast_header(found: RegionFindings) -> str:
    return bracketed(tr("Forecast"), found.unit) if found.unit else tr("Forecast")
