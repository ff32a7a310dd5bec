"""Put dates together from a year or season beside a week, month or day."""

import re
from calendar import monthrange
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from curvecast.data import vocabulary as words
from curvecast.data.cells.date_forms import date_form, full_year
from curvecast.data.files.grid import Cells
from curvecast.data.layout.fields import Field
from curvecast.data.layout.header import Content
from curvecast.data.layout.unusual_dates import in_usual_form
from curvecast.data.options import ColumnRole, Reading

#: Unless its rows show otherwise, a season such as 2019/20 turns in July.
_LAST_OF_SEASON = {"week": 26, "month": 6}
_THIRDS = {"上旬": 1, "中旬": 2, "下旬": 3}


def period_number(text: str) -> int:
    """Return the number in 5, W05, 第5周, Q2 or May, or 0 if there is none."""
    if text in _THIRDS:
        return _THIRDS[text]
    if found := re.fullmatch(r"\D{0,8}(\d{1,3})(?:\.0|\D{0,9})", text):
        return int(found[1])
    form = date_form(text) or date_form(f"{text} 2000")
    return form.second if form and form.shape == "month" and not re.search(r"\d", text) else 0


def composed_dates(roles: Mapping[ColumnRole, Field], reading: Reading) -> Field | None:
    """Return a column of dates put together from several, or None if the reading has no parts of a date."""
    year, month, days, week = roles.get("year"), roles.get("month"), roles.get("day"), roles.get("week")
    year = year and _common_era(year)
    month = month and months_in_order(month)
    if written := roles.get("date"):
        return _with_year(written, year) if year else None
    if month and days:
        return _joined(year, [month, days], "month", lambda y, m, d: f"{_year(y)}{m}月{d}日")
    if month and "dekad" in roles:
        return _joined(year, [month, roles["dekad"]], "month", _third_of_month)
    if year and "fortnight" in roles:
        return _joined(year, [roles["fortnight"]], "fortnight", lambda y, n: _day_of_year(y, 14 * n))
    if week and not year and (whole := in_usual_form(week)).content == Content.DATE:
        forms = {text: date_form(text) for text in whole.cells.texts}
        texts = (f"{f.first}-W{f.second}" if f and f.shape == "numbered" else t for t, f in forms.items())
        return replace(whole, cells=whole.cells.renamed(texts))
    if week:
        return _joined(year, [week], "week", lambda y, w: f"{y}-W{w:02}" if y else f"W{w:02}")
    if month:
        return _joined(year, [month], "month", lambda y, m: f"{_year(y)}{m}月")
    if year and "quarter" in roles:
        return _joined(year, [roles["quarter"]], "quarter", lambda y, q: f"{y}-Q{q}")
    if days and (year or reading.year):
        return _joined(year, [days], "day", lambda y, d: _day_of_year(y or reading.year or 0, d))
    if not year:
        return days
    cells = year.cells.filled_down() if year.is_merged else year.cells
    # A season, or a year with a remark, goes by its first four digits.
    return replace(year, cells=cells.renamed(re.sub(r"^(\d{4})\D.*", r"\1", text) for text in cells.texts))


def _common_era(field: Field) -> Field:
    """Return a column of years in full: Thailand's 2567, Taiwan's 113 and a plain 24 are all 2024."""

    def spelt(text: str) -> str:
        year = int(found[1]) if (found := re.fullmatch(r"(\d{2,4})(?:\.0?|年)?", text)) else 0
        if 2400 < year < 2700:
            return str(year - 543)
        taiwan = 60 < year < 200 and max(field.whole_numbers, default=year) > 99
        return str(year + 1911 if taiwan else full_year(year)) if found else text

    return replace(field, cells=field.cells.renamed(map(spelt, field.cells.texts)))


def months_in_order(field: Field) -> Field:
    """Return a column of months with its unknown names numbered, if the others are in order."""
    names = [text for text in field.cells.texts if text and not words.is_total(text)]
    numbers = list(map(period_number, names))
    if len(names) != 12 or all(numbers) or any(n not in (0, at) for at, n in enumerate(numbers, 1)):
        return field
    numbered = {name: str(at) for at, name in enumerate(names, 1)}
    return replace(field, cells=field.cells.renamed(numbered.get(text, text) for text in field.cells.texts))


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


def _joined(year: Field | None, parts: list[Field], period: str, write: Callable[..., str]) -> Field:
    """Spell each distinct combination as a date. Merged cells give a year or month once."""
    columns = [field.cells.filled_down() for field in ([year] if year else []) + parts[:-1]]
    columns.append(parts[-1].cells)
    codes, combinations = pd.MultiIndex.from_arrays([cells.codes for cells in columns]).factorize()
    rows = [
        [str(cells.texts[code]) for cells, code in zip(columns, each, strict=True)] for each in combinations
    ]
    seasonal = year and not all(map(str.isdecimal, year.sample[:5]))
    texts, turn = [], _last_of_season(rows if seasonal else [], period)
    for written in rows:
        numbers = [period_number(text) for text in written[bool(year) :]]
        found = re.match(r"([12]\d{3})([-/–]\d+)?", written[0]) if year else None
        later = bool(found and found[2]) and numbers[0] <= turn
        valid = (period == "day" or all(numbers)) and written[-1] and (found or not year)
        odd = written[0] if year and not found else written[-1] or written[0]
        texts.append(write(int(found[1]) + later if found else 0, *numbers) if valid else odd)
    used = [field for field in (year, *parts) if field]
    cells = Cells(np.array(texts, dtype=object), codes).renamed(texts)
    return Field(tuple(field.name for field in used), cells)


def _last_of_season(rows: Sequence[Sequence[str]], period: str) -> int:
    """Return the last week or month that falls in a season's second year.

    `rows` are a season and its period.
    """
    usual, seasons = _LAST_OF_SEASON.get(period, 0), defaultdict[str, dict[int, None]](dict)
    for season, number, *_ in rows:
        seasons[season][period_number(number)] = None
    runs = [numbers for listed in seasons.values() if (numbers := list(filter(None, listed)))]
    longer = (run for run in runs if len(run) > 2)
    wrapping = [run for run in longer if run[-1] < run[0] and sum(a > b for a, b in pairwise(run)) == 1]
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
