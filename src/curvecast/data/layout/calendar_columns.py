"""Put dates together from a year or season beside a week, month or day."""

import re
from calendar import monthrange
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from curvecast.data import vocabulary as words
from curvecast.data.cells.date_forms import date_form, date_within, full_year
from curvecast.data.cells.months import ROMAN, run_of_months
from curvecast.data.files.grid import Cells
from curvecast.data.layout.fields import Field
from curvecast.data.layout.header import Content
from curvecast.data.layout.unusual_dates import in_usual_form
from curvecast.data.options import ColumnRole, Reading

#: Unless its rows show otherwise, a season such as 2019/20 turns in July.
_LAST_OF_SEASON = {"week": 26, "month": 6}
_NUMERALS = {"上旬": 1, "中旬": 2, "下旬": 3} | {numeral: n for n, numeral in enumerate(ROMAN, 1)}


def period_number(text: str) -> int:
    """Return the number in 5, W05, 第5周, Q2, IV or May, or 0 if there is none."""
    if text in _NUMERALS:
        return _NUMERALS[text]
    if found := re.fullmatch(r"\D{0,8}(\d{1,3})(?:\.0|\D{0,9})", text):
        return int(found[1])
    form = date_form(text) or date_form(f"{text} 2000")
    return form.second if form and form.shape == "month" and not re.search(r"\d", text) else 0


def composed_dates(roles: Mapping[ColumnRole, Field], reading: Reading, title: str) -> Field | None:
    """Return a column of dates put together from several, or None if the reading has no parts of a date."""
    year, month, days, week = roles.get("year"), roles.get("month"), roles.get("day"), roles.get("week")
    year = year and _common_era(year)
    month = month and (named_months(month) or _in_order(month, 12))
    joined = partial(_joined, year, first_year=reading.year)
    if written := roles.get("date"):
        return _with_year(written, year) if year else None
    if month and days:
        return joined([month, days], "month", lambda y, m, d: f"{_year(y)}{m}月{d}日")
    if month and "dekad" in roles:
        return joined([month, roles["dekad"]], "month", _third_of_month)
    if year and "fortnight" in roles:
        return joined([roles["fortnight"]], "fortnight", lambda y, n: _day_of_year(y, 14 * n))
    if week and not year and (whole := in_usual_form(week)).content == Content.DATE:
        forms = {text: date_form(text) for text in whole.cells.texts}
        texts = (f"{f.first}-W{f.second}" if f and f.shape == "numbered" else t for t, f in forms.items())
        return replace(whole, cells=whole.cells.renamed(texts))
    if week:
        return joined([week], "week", lambda y, w: f"{y}-W{w:02}" if y else f"W{w:02}")
    if month:
        return joined([month], "month", lambda y, m: f"{_year(y)}{m}月")
    if year and "quarter" in roles:
        return joined([_in_order(roles["quarter"], 4)], "quarter", lambda y, q: f"{y}-Q{q}")
    if days and not year and (titled := date_form(date_within(title))) and titled.shape == "month":
        return joined([days], "day", lambda _, d: f"{titled.first}-{titled.second}-{d}")
    if days and (year or reading.year):
        return joined([days], "day", lambda y, d: _day_of_year(y or reading.year or 0, d))
    if not year:
        return days
    cells = year.cells.filled_down() if year.is_merged else year.cells
    # A season, or a year with a remark, goes by its first four digits.
    return replace(year, cells=cells.renamed(re.sub(r"^\D*(\d{4})\D.*", r"\1", text) for text in cells.texts))


def _common_era(field: Field) -> Field:
    """Return a column of years in full: Thailand's 2567, Taiwan's 113 and a plain 24 are all 2024."""

    def spelt(text: str) -> str:
        year = int(found[1]) if (found := re.fullmatch(r"(\d{2,4})(?:\.0?|年)?", text)) else 0
        if 2400 < year < 2700:
            return str(year - 543)
        taiwan = 60 < year < 200 and max(field.whole_numbers, default=year) > 99
        return str(year + 1911 if taiwan else full_year(year)) if found else text

    return replace(field, cells=field.cells.renamed(map(spelt, field.cells.texts)))


def period_names(field: Field) -> list[str]:
    """Return the column's labels in their order, without blanks and totals."""
    return [text for text in field.cells.texts if text and not words.is_total(text)]


def named_months(field: Field, widely: bool = True) -> Field | None:
    """Return the column with its months numbered, if it names months in some language."""
    names = period_names(field)
    if len(names) > 13 or sum(map(str.isdecimal, names)) > len(names) / 2:
        return None
    if all(period_number(name) and name.isalpha() and name not in ROMAN for name in names):
        return field
    months = run_of_months(names, widely)
    return _numbered(field, {names[at]: n for at, n in months.items()}) if months else None


def _in_order(field: Field, count: int) -> Field:
    """Return the column with its labels numbered in their order, if it has `count` and most are unknown."""
    names = period_names(field)
    unknown = len(names) == count and any(period_number(name) == 0 for name in names)
    agree = all(period_number(name) in (0, n) for n, name in enumerate(names, 1))
    return _numbered(field, {name: n for n, name in enumerate(names, 1)}) if unknown and agree else field


def _numbered(field: Field, numbers: Mapping[str, int]) -> Field:
    return replace(field, cells=field.cells.renamed(str(numbers.get(t, t)) for t in field.cells.texts))


def _day_of_year(year: int, number: int) -> str:
    return str(date(year, 1, 1) + timedelta(number - 1))


def _with_year(dates: Field, year: Field) -> Field:
    """Return the dates, each with its row's year if it has none of its own."""

    def spelt(text: str, year: str) -> str:
        form = date_form(text) if year[:4].isdecimal() else None
        if form and form.shape in ("pair", "named"):
            return f"{text}/{year[:4]}"
        return f"{year[:4]}年{text}" if form and not form.first and "月" in text else text

    years = year.cells.filled_down()
    codes, pairs = pd.MultiIndex.from_arrays([dates.cells.codes, years.codes]).factorize()
    texts = [spelt(dates.cells.texts[own], years.texts[at]) for own, at in pairs]
    return replace(dates, cells=Cells(np.array(texts, dtype=object), codes).renamed(texts))


def _joined(
    year: Field | None, parts: list[Field], period: str, write: Callable[..., str], first_year: int | None
) -> Field:
    """Spell each distinct combination as a date. Merged cells give a year or month once.

    Years that turn in their rows are seasons, once the `first_year` shows which end they are named for.
    """
    columns = [field.cells.filled_down() for field in ([year] if year else []) + parts[:-1]]
    columns.append(parts[-1].cells)
    codes, combinations = pd.MultiIndex.from_arrays([cells.codes for cells in columns]).factorize()
    rows = [
        [str(cells.texts[code]) for cells, code in zip(columns, each, strict=True)] for each in combinations
    ]
    labels = [re.search(r"([12]\d{3})([-/–]\d+)?", written[0]) if year else None for written in rows]
    runs = periods_by_year(rows) if year else []
    lead = (first_year or 0) - min((int(found[1]) for found in labels if found), default=0)
    by_one_end = lead in (-1, 0) and any(map(turns, runs)) and not any(found and found[2] for found in labels)
    texts, turn = [], _last_of_season(runs, period)
    for written, found in zip(rows, labels, strict=True):
        numbers = [period_number(text) for text in written[bool(year) :]]
        later = bool(found and (found[2] or by_one_end)) and numbers[0] <= turn
        valid = (period == "day" or all(numbers)) and written[-1] and (found or not year)
        odd = written[0] if year and not found else written[-1] or written[0]
        own = int(found[1]) + later + lead * by_one_end if found else 0
        texts.append(write(own, *numbers) if valid else odd)
    used = [field for field in (year, *parts) if field]
    cells = Cells(np.array(texts, dtype=object), codes).renamed(texts)
    return Field(tuple(field.name for field in used), cells)


def periods_by_year(rows: Iterable[Sequence[str]]) -> list[list[int]]:
    """Return the numbers of each year's periods, in their order. `rows` start with a year and a period."""
    years = defaultdict[str, dict[int, None]](dict)
    for year, period, *_ in rows:
        years[year][period_number(period)] = None
    return [numbers for listed in years.values() if (numbers := list(filter(None, listed)))]


def turns(run: Sequence[int]) -> bool:
    """Return whether the periods run on into a new year, as April to March do."""
    return len(run) > 2 and run[-1] < run[0] and sum(a > b for a, b in pairwise(run)) == 1


def _last_of_season(runs: Sequence[Sequence[int]], period: str) -> int:
    """Return the last week or month that falls in a season's second year."""
    usual, wrapping = _LAST_OF_SEASON.get(period, 0), list(filter(turns, runs))
    if not usual or not wrapping:
        # The end of a season that lasts into August.
        return max((run[-1] for run in runs if run[0] <= usual < run[-1] <= 1.35 * usual), default=usual)
    return min(max(usual, *(run[-1] for run in wrapping)), max(run[0] for run in wrapping) - 1)


def _third_of_month(year: int, month: int, third: int) -> str:
    last = 10 * third if third < 3 else monthrange(year or 2001, min(month, 12))[1]
    return "至".join(f"{_year(year)}{month}月{day}日" for day in (10 * third - 9, last))


def _year(year: int) -> str:
    """Return a year in the Chinese form of a date, which can be parsed in only one way, or "" for none."""
    return f"{year}年" if year else ""
