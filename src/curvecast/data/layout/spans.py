"""Find the days on which each row's period starts, where the file gives them."""

from collections.abc import Sequence

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError
from curvecast.data import vocabulary as words
from curvecast.data.cells.date_forms import range_halves
from curvecast.data.cells.dates import parse_dates
from curvecast.data.layout.fields import Field
from curvecast.data.options import Reading

#: The days in a week, a fortnight, a month, a quarter and a year.
_USUAL_LENGTHS = (7, 14, 28, 29, 30, 31, 90, 91, 92, 365, 366)


def first_days(field: Field, days: Floats, start: Field | None, reading: Reading) -> Floats | None:
    """Return each row's first day, from the column `start`, or from `field` if that holds ranges."""
    if start:
        return _after_the_last(_days(list(start.cells.texts), start, reading), days)
    if not any(map(range_halves, field.sample[:1])):
        return None
    first = _days([(range_halves(text) or [""])[0] for text in field.cells.texts], field, reading)
    return _after_the_last(first, days) if _are_periods(first, days, named=True) else None


def period_bounds(field: Field, dated: Sequence[Field], reading: Reading) -> tuple[Field, Field] | None:
    """Return the columns of each period's first and last day, if `field` is one of such a pair."""
    others = [other for other in dated if other is not field]
    days = {each: _days(list(each.cells.texts), each, reading) for each in (field, *others) if others}
    for start, end in (pair for other in others for pair in ((field, other), (other, field))):
        named = bool(words.STARTING.within(start.name) and words.ENDING.within(end.name))
        if _are_periods(days[start], days[end], named):
            return start, end
    return None


def _days(texts: list[str], field: Field, reading: Reading) -> Floats:
    try:
        dates = parse_dates(texts, field.name, reading)
    except CurvecastError:
        return np.full(len(field.cells), np.nan)
    return np.floor(dates.days[field.cells.codes]) + (np.nan if dates.step else 0)


def _are_periods(first: Floats, last: Floats, named: bool) -> bool:
    """Return whether the days bound periods.

    A start that stays put is that of a running total or a season.
    """
    lengths = (np.floor(last) - np.floor(first) + 1)[np.isfinite(first + last)]
    if len(lengths) < max(0.9 * np.isfinite(last).sum(), 1) or not 1 <= lengths.min() <= lengths.max() <= 367:
        return False
    if not named and not np.isin(lengths, _USUAL_LENGTHS).all():
        return False
    return len(np.unique(np.floor(first))) > len(np.unique(np.floor(last))) / 2


def _after_the_last(first: Floats, last: Floats) -> Floats:
    """Return the first days, a day later if each period starts on the day that another ends."""
    touching = np.isin(first, last).mean() > 0.8 and not np.isin(first - 1, last).mean() > 0.5
    return first + (touching and np.nanmin(last - first) > 0)
