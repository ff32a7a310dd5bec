"""Dates that only their whole column shows to be dates.

Among them are 3.10 and 2016.10, which a spreadsheet shortens to 3.1 and 2016.1.
"""

import re
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from curvecast.data import vocabulary as words
from curvecast.data.cells.date_forms import date_form
from curvecast.data.files.grid import Cells
from curvecast.data.layout.fields import Field

_POINTED = re.compile(r"(\d\d?|(?:19|20)\d\d)\.(\d\d?)(?:e0)?")

Pair = tuple[int, int]


def is_pointed(field: Field) -> bool:
    """Return whether the numbers in `field` are days or months. Those in 2016.25 are fractions of a year."""
    monthly = words.MONTH.within(field.name) and words.is_calendar(field.name)
    if not words.DATE.are(field.name) and not monthly:
        return False
    pairs = list(filter(None, map(_pair, field.sample)))
    return bool(pairs) and all(last <= (12 if first > 31 else 31) for first, last in pairs)


def in_usual_form(field: Field) -> Field:
    """Return a column with its dates respelt, if all are in a form that no one cell shows to be a date."""
    for spell in (_packed_days, _fractions_of_years, _worded_periods) if len(set(field.sample)) > 3 else ():
        if spelt := spell(field):
            return replace(field, cells=field.cells.renamed(spelt.get(t, t) for t in field.cells.texts))
    return field


def _matches(pattern: str, field: Field) -> dict[str, re.Match[str]]:
    """Return the texts that match, if nearly all do."""
    if np.mean([bool(re.fullmatch(pattern, text)) for text in field.sample]) < 0.9:
        return {}
    return {text: found for text in field.cells.texts if (found := re.fullmatch(pattern, text))}


def _packed_days(field: Field) -> dict[str, str]:
    """Respell 01032021 or 210301, if they then are nearly all a day or a week apart."""
    texts = list(_matches(r"\d{6,8}", field))
    for form in ("%d%m%Y", "%m%d%Y", "%y%m%d") if texts else ():
        days = pd.to_datetime([t.zfill(6 if "y" in form else 8) for t in texts], format=form, errors="coerce")
        gaps = np.diff(days.dropna().sort_values()) / np.timedelta64(1, "D")
        if (
            not days.hasnans
            and days.month.nunique() > 1
            and max(np.mean(gaps == 1), np.mean(gaps == 7)) > 0.95
        ):
            return dict(zip(texts, days.strftime("%Y-%m-%d"), strict=True))
    return {}


def _fractions_of_years(field: Field) -> dict[str, str]:
    """Respell 2016.25, as R gives a time series, if the times are evenly spaced."""
    times = {text: float(text) for text in _matches(r"(?:19|20)\d\d(?:\.\d+(?:e0)?)?", field)}
    gaps = np.diff(sorted(times.values()))
    if not times or is_pointed(field) or gaps.min() > 0.3 or np.mean(gaps < 1.3 * gaps.min()) < 0.9:
        return {}
    if max(time % 1 for time in times.values()) < 0.535:  # 2016.52 is a week.
        return {}
    if gaps.min() > 0.07:
        return {text: f"{int(time)}M{int(time % 1 * 12 + 0.1) + 1:02}" for text, time in times.items()}
    days = {text: date(int(time), 1, 1) + timedelta(round(time % 1 * 365.25)) for text, time in times.items()}
    return {text: str(day) for text, day in days.items()}


def _worded_periods(field: Field) -> dict[str, str]:
    """Respell a year and a number among words that never change, as in "Vecka 7 2021" and "2021MM07"."""
    if date_form(field.sample[len(field.sample) // 2]):
        return {}
    for pattern in (
        r"(\D*)(?P<y>(?:19|20)\d\d)(\D+)(?P<n>\d\d?)(\D*)",
        r"(\D*)(?P<n>\d\d?)(\D+)(?P<y>(?:19|20)\d\d)(\D*)",
    ):
        found = _matches(pattern, field)
        if 0 < len({each.group(1, 3, 5) for each in found.values()}) < 3:
            return {text: f"{each['y']}-{each['n']}" for text, each in found.items()}
    return {}


def with_zeros(field: Field) -> Field:
    """Restore the trailing zeros of such dates, going by each one's place among the rows."""
    if not any(map(_pair, field.sample)):
        return field
    codes = field.cells.codes
    changes = np.diff(codes, prepend=-1) != 0
    texts = list(field.cells.texts[codes[changes]])
    pairs = {at: pair for at, text in enumerate(texts) if (pair := _pair(text))}
    falls = sum(a > b for a, b in pairwise(pairs.values())) / len(pairs)
    order = list(pairs)[:: -1 if falls > 0.5 else 1]
    # Rows in no order give no clue, and a column that holds 3.10 has kept its zeros.
    settled = 0.35 < falls < 0.6 or any(re.search(r"\.\d0$", text) for text in field.cells.texts)
    before = (0, 0)
    for at, following in zip(order, [*order[1:], None], strict=True):
        after = (0, 0) if following is None else pairs[following]
        before = pairs[at] if settled else _restored(before, pairs[at], after)
        texts[at] = f"{before[0]}.{before[1]:02}"
    return replace(field, cells=Cells.from_texts(texts).take(changes.cumsum() - 1))


def _pair(text: str) -> Pair | None:
    found = _POINTED.fullmatch(text)
    return (int(found[1]), int(found[2])) if found else None


def _restored(before: Pair, pair: Pair, after: Pair) -> Pair:
    """Restore any lost zero: 3.1 is 3.10 if it follows 3.9 or leads to 3.11, unless 3.2 comes next."""
    first, last = pair
    tenfold = (first, 10 * last)
    if last > (1 if first > 31 else 3) or pair < after < tenfold:
        return pair
    starts = before[0] != first and after == (first, 10 * last + 1)
    return tenfold if pair < before < tenfold or starts else pair
