"""Figures and phrases that several reports write alike."""

import math
from collections.abc import Mapping

from curvecast.core.forecast import Estimate
from curvecast.core.series import Series
from curvecast.core.text.formats import MISSING, count, number
from curvecast.core.text.i18n import about, clauses, span, tr
from curvecast.core.text.messages import Text, msgid
from curvecast.evaluation.headline import Spread
from curvecast.report.names import measure_name

_AXES = {
    "day": msgid("{target}, new each day"),
    "week": msgid("{target}, new each week"),
    "month": msgid("{target}, new each month"),
    "quarter": msgid("{target}, new each quarter"),
    "year": msgid("{target}, new each year"),
}


def bracketed(value: Text, detail: Text) -> str:
    """Return a value with its range, as in 12 (9 to 15). A range that equals the value is left out."""
    return str(value) if detail == value else tr("{value} ({range})", value=value, range=detail)


def labelled(label: Text, value: Text) -> str:
    return tr("{label}: {value}", label=label, value=value)


def region_tally(templates: Mapping[str, str], counts: Mapping[str, int], total: int) -> str:
    """Return a clause from `templates` for each kind that some of the `total` regions are of, or else ""."""
    return clauses(
        tr(template, regions=tr("{n} of {total} regions", n=counts[kind], total=total))
        for kind, template in templates.items()
        if counts.get(kind)
    )


def during(first: Text, last: Text) -> str:
    """Return "from A to B", or "on A" if the two formatted dates are the same."""
    return (
        tr("on {date}", date=first) if first == last else tr("from {first} to {last}", first=first, last=last)
    )


def two_decimals(value: float) -> str:
    """Format a ratio, a relative score or a bias."""
    return f"{value:z.2f}" if math.isfinite(value) else MISSING


def amount(series: Series, value: float, *, exact: bool = False) -> str:
    """Format a count, rounded unless it is `exact`. A rate or a small mean keeps its decimals."""
    if series.is_rate or value < 100:
        return number(value, 4 if exact and series.is_rate else 3)
    return count(value) if exact else about(value)


def between(series: Series, spread: Spread) -> str:
    """Format the 95% range of `spread`, in the units of `series`."""
    return span(amount(series, spread.low), amount(series, spread.high))


def whole_or_rate(series: Series, value: float) -> str:
    """Format a whole count, or a rate with its decimals."""
    return number(value, 4) if series.is_rate else count(value)


def axis(series: Series, unit: str = "") -> str:
    """Return the title of an axis that shows `series`."""
    name = measure_name(series.target)
    name = name if series.is_level else tr(_AXES[series.step], target=name)
    return name if unit.lower() in name.lower() else bracketed(name, unit)


def rate_caveat(series: Series | None) -> list[str]:
    """Return the caveat that opens any report on a model fitted to a rate, or nothing for counts."""
    caveat = tr(
        "This is a rate, so the model's numbers of people mean nothing: "
        "rely only on dates, growth and ratios."
    )
    return [caveat] if series and series.is_rate else []


_ESTIMATE_LABELS = {
    "R0": msgid("R0 (on day 0)"),
    "growth_rate": msgid("Growth a day (last week)"),
    "growth advantage": msgid("Growth advantage a day"),
    "doubling time": msgid("Days to double"),
    "halving time": msgid("Days to halve"),
    "dispersion": msgid("Overdispersion"),
    "residual_sd": msgid("Residual standard deviation"),
}


def estimate_label(estimate: Estimate) -> str:
    """Return an estimate's name for a table. A model's own parameters keep their names."""
    return tr(_ESTIMATE_LABELS[estimate.name]) if estimate.name in _ESTIMATE_LABELS else estimate.name


def estimate_range(estimate: Estimate) -> str:
    if math.isfinite(estimate.low) and not math.isfinite(estimate.high):
        return tr("{low} or more", low=number(estimate.low))
    return span(number(estimate.low), number(estimate.high))
