"""Recognise the ways of writing one date.

Whatever a single cell leaves ambiguous is settled by its column.
"""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from curvecast.data.cells.months import month_named

#: "unordered" is 01/02/2020; "pair" is 01/02; "named" is Jan-16, a day or a year; "numbered" is 2020-05,
#: a month or a week.
Shape = Literal["day", "unordered", "pair", "named", "numbered", "week", "month", "quarter", "year"]


class DateForm(NamedTuple):
    """The numbers of a date, year first unless the shape leaves the order open. A year of 0 means none."""

    shape: Shape
    first: int
    second: int = 1
    third: int = 1
    time: float = 0.0


_TIME = re.compile(
    r"(?:t|,? +|_)(?:[上下]午 ?)?(\d\d?)[:时](?:(\d\d)分?)?(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)?"
    r" ?(?:z|[a-z]{3,4})? ?(?:[-+]\d\d(?::?\d\d)?)?$"
)
_TRIMMINGS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |^[^\W\d]+(?:-feira)?\.?, (?=\d\d?\D)"
    r"| ?\(\D{1,9}\)$| ?(?:星期|周|週)[一二三四五六日天]$| ?0{1,2}[时時]? ?[-至到~] ?24[时時]$"
    r"|(?<=[周週]) ?\(.*\)$|[*†]+$|^'|^(?:week (?:ending|of)|w/e|截至) ?"
)
#: As in "7-13 January 2024", "Jan 7-13, 2024" and "2024年1月7-13日".
_DAYS_OF_A_MONTH = re.compile(
    r"([a-z]{3,9}\.? |(?:\d{4}年)?\d\d?月|)(\d\d?) ?(?:-|to) ?(\d\d?)(日|\D* \d{4})"
)
_ERAS = {"令和": 2018, "平成": 1988, "民國": 1911, "民国": 1911}
_NUMERALS = {"一": "1", "二": "2", "三": "3", "四": "4"}
#: The patterns of a year, a number of one or two digits, a separator, and a word for week.
_Y, _N, _S = r"((?:1[5-9]|2[0-2])\d\d)", r"(\d\d?)", r" ?[-/._ ] ?"
_WEEK = r"(?:w|wk|week|ew|kw|se|s|semana|semaine)"
_RULES: tuple[tuple[str, Callable[..., DateForm]], ...] = (
    (rf"{_Y}{_S}{_N}{_S}{_N}\.?", lambda y, m, d: DateForm("day", y, m, d)),
    (rf"{_Y} ?[年년] ?{_N} ?[月월] ?{_N} ?[日号號일]?", lambda y, m, d: DateForm("day", y, m, d)),
    (rf"{_Y}(0[1-9]|1[0-2])([0-3]\d)", lambda y, m, d: DateForm("day", y, m, d)),
    (rf"(1[01]\d)[/.年]{_N}[/.月]{_N}日?", lambda y, m, d: DateForm("day", y + _ERAS["民國"], m, d)),
    (rf"{_N}(?:[-/]|\. ?){_N}(?:[-/]|\. ?)(\d\d|\d{{4}})", lambda a, b, c: DateForm("unordered", a, b, c)),
    (rf"{_N} ?[月월] ?{_N} ?[日号號일]?", lambda m, d: DateForm("day", 0, m, d)),
    (rf"{_N}\.{_N}\.", lambda d, m: DateForm("day", 0, m, d)),
    (rf"{_N}[-/]{_N}", lambda a, b: DateForm("pair", a, b)),
    (rf"{_Y}[-/ _]*{_WEEK}[ .]?{_N}", lambda y, w: DateForm("week", y, w)),
    (rf"{_Y}-w(0[1-9]|[1-4]\d|5[0-3])-([1-7])", lambda y, w, d: _iso_day(y, w, d)),
    (rf"{_WEEK}[ .]?{_N}[-/, ]+{_Y}", lambda w, y: DateForm("week", y, w)),
    (rf"{_Y} ?[年년]? ?第? ?{_N} ?(?:[周週]|주차?)", lambda y, w: DateForm("week", y, w)),
    (rf"(?:{_WEEK}[ ._]?{_N})", lambda w: DateForm("week", 0, w)),
    (rf"第? ?{_N} ?[周週]", lambda w: DateForm("week", 0, w)),
    (rf"{_Y}(?:[-/_]|\.(?=\d\d)|(?=\d\d)){_N}", lambda y, n: DateForm("numbered", y, n)),
    (rf"{_N}[-/]{_Y}", lambda n, y: DateForm("numbered", y, n)),
    (rf"{_Y} ?(?:[年년]|-?m) ?{_N} ?(?:月份?|월)?", lambda y, m: DateForm("month", y, m)),
    (rf"{_N} ?月份?", lambda m: DateForm("month", 0, m)),
    (rf"{_Y}[- 年]?第?[qt]?([1-4])季度?", lambda y, q: DateForm("quarter", y, 3 * q - 2)),
    (rf"{_Y}[- ]?[qt]([1-4])", lambda y, q: DateForm("quarter", y, 3 * q - 2)),
    (rf"[qt]([1-4])[-/ ]?{_Y}", lambda q, y: DateForm("quarter", y, 3 * q - 2)),
    (rf"{_Y}年?", lambda y: DateForm("year", y)),
)
_PATTERNS = [(re.compile(pattern), build) for pattern, build in _RULES]


@lru_cache(maxsize=2**15)
def date_form(text: str) -> DateForm | None:
    """Return the form of `text`, or None if it is no date. A range of dates gives its end."""
    if not 0 < len(text) < 60:
        return None
    text, time = _without_time(_tidy(text))
    for pattern, build in _PATTERNS:
        if found := pattern.fullmatch(text):
            return build(*map(int, found.groups()))._replace(time=time)
    if bare := re.fullmatch(r"(.{6,}?) ?\([^()]*\)", text):  # As in "2024 week 53 (3 days)".
        return _with_month_name(text, time) or _range_end(text) or date_form(bare[1])
    return _with_month_name(text, time) or _range_end(text)


def date_within(title: str) -> str:
    """Return the longest part of a title that is a day, week or month with its year, or ""."""
    spans = [found.span() for found in re.finditer(r"\d+|[年月日周]|[^\W\d]+", title[:200])]
    parts = (title[start:end] for at, (start, _) in enumerate(spans) for _, end in spans[at : at + 6])
    dated = (p for p in parts if re.search(r"\d{4}", p) and (f := date_form(p)) and f.shape != "year")
    return max(dated, key=len, default="")


def full_year(year: int) -> int:
    """Return a year of two digits with its century, between 1969 and 2068."""
    return year if year >= 100 else year + (2000 if year < 69 else 1900)


def _iso_day(year: int, week: int, weekday: int) -> DateForm:
    when = date.fromisocalendar(year, 1, weekday) + timedelta(weeks=week - 1)
    return DateForm("day", when.year, when.month, when.day)


def _tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), re.sub("[¹²³⁰⁴-⁹]", "", text))
        text = unicodedata.normalize("NFKC", text).translate(str.maketrans("–—−‐", "----"))
        text = text.replace("元年", "1年")
        text = re.sub(r"(?<=日)(?=\d+[:时])", " ", text)
        text = re.sub("[一二三四](?=季)", lambda found: _NUMERALS[found[0]], text)
        text = re.sub(rf"({'|'.join(_ERAS)})(\d+)", lambda era: str(_ERAS[era[1]] + int(era[2])), text)
    return _TRIMMINGS.sub("", " ".join(text.lower().split()))


def _without_time(text: str) -> tuple[str, float]:
    found = _TIME.search(text) if ":" in text or "时" in text else None
    if not found:
        return text, 0.0
    half = re.search("[ap]m|[上下]午", found[0])
    hour = int(found[1]) % 12 + 12 * (half[0] in ("pm", "下午")) if half else int(found[1])
    return text[: found.start()], min((hour * 60 + int(found[2] or 0)) / 1440, 0.9999)


def _with_month_name(text: str, time: float) -> DateForm | None:
    tokens = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b", "", text))
    words = [token for token in tokens if not token.isdecimal()]
    numbers = [int(token) for token in tokens if token.isdecimal()]
    month = month_named(words[0], abroad=bool(numbers)) if len(words) == 1 else None
    if not month:
        return None
    match numbers:
        case []:
            return DateForm("month", 0, month)
        case [number]:
            return DateForm("month" if number > 999 else "named", number, month)
        case [first, second]:
            year, day = (first, second) if first > 31 else (second, first)
            return DateForm("day", full_year(year), month, day, time)
    return None


def range_halves(text: str) -> list[str]:
    """Return the start and end of a range, or nothing if `text` is not one."""
    between = r" (?:-|to|bis|au|al) | ?[~至到] ?|(?<=日)-|(?<=\d\d)-(?=\d{4}[/.])|(?<=-\d\d)[-/_](?=\d{4}-)"
    between += r"|(?<=[/.]\d{4})-(?=\d\d?[/.])"
    if found := _DAYS_OF_A_MONTH.fullmatch(text := _tidy(text)):
        before, first, last, after = found.groups()
        if int(first) < int(last) and bool(re.search(r"[^\W\d_]", before + after)):
            return [f"{before}{day}{after}" for day in (first, last)]
    halves = re.split(between, text)
    return halves if len(halves) == 2 else []


def _range_end(text: str) -> DateForm | None:
    if not (halves := range_halves(text)):
        return None
    start, end = map(date_form, halves)
    if not start or not end or end.shape not in ("day", "unordered"):
        return None
    if end.shape == start.shape == "day" and start.first and not end.first:
        return end._replace(first=start.first + (end.second < start.second))
    return end
