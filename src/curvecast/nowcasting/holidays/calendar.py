"""A country's public holidays, with those that run together joined into one break."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import IntEnum
from functools import cache, lru_cache

from curvecast.core.reporting import Holiday
from curvecast.core.text.messages import Text, msg, msgid

#: Holidays this many days apart, or fewer, make one break: Christmas Day and New Year's Day do.
_JOINED = 7
#: The share of a full holiday that Christmas Eve, or a working day inside a break, counts as.
_BETWEEN = 0.5
#: The subdivision whose calendar is used, where the national one leaves out the commonest holidays.
_PARTS = {"GB": "ENG"}
#: A break is named by the first of these words that any of its days has.
_NAMES = {
    "Chinese New Year": msgid("Spring Festival"),
    "Spring Festival": msgid("Spring Festival"),
    "Lunar New Year": msgid("Lunar New Year"),
    "Korean New Year": msgid("Lunar New Year"),
    "Christmas": msgid("Christmas"),
    "National Day": msgid("National Day"),
    "Greenery Day": msgid("Golden Week"),
    "Easter": msgid("Easter"),
    "Good Friday": msgid("Easter"),
    "New Year": msgid("New Year"),
    "Thanksgiving": msgid("Thanksgiving"),
    "Tomb-Sweeping": msgid("Qingming"),
    "Labor Day": msgid("Labour Day"),
    "Dragon Boat": msgid("Dragon Boat Festival"),
    "Mid-Autumn": msgid("Mid-Autumn Festival"),
}


class DayKind(IntEnum):
    """The kinds of day in and around a break, each of which may have its own effect on a series."""

    #: The break's first holidays, such as Christmas Day and Boxing Day.
    HOLIDAY = 0
    #: Holidays that come after the return to work, such as New Year's Day.
    LATER_HOLIDAY = 1
    WORKING = 2
    WEEKEND = 3
    #: A Saturday or Sunday that is worked in exchange for a day off, as in China.
    MAKE_UP = 4
    CATCH_UP = 5


@dataclass(frozen=True)
class Break:
    """A run of holidays, and the `make_up` days that are worked in exchange.

    `shares` says how much of a holiday each of its days usually is, from 0 to 1, and `kinds` what it is.
    """

    holiday: Holiday
    shares: tuple[float, ...]
    kinds: tuple[DayKind, ...]
    make_up: tuple[date, ...] = ()

    def touches(self, first: date, last: date) -> bool:
        """Return whether any of its days, or of its make-up days, lies from `first` to `last`."""
        inside = self.holiday.last >= first and self.holiday.first <= last
        return inside or any(first <= day <= last for day in self.make_up)


def has_calendar(code: str) -> bool:
    """Return whether the holidays of a country, or of a subdivision such as GB-SCT, are known."""
    from holidays.registry import EntityLoader

    country, _, part = code.partition("-")
    return country in EntityLoader.get_country_codes() and (not part or part in subdivisions(country))


@cache
def subdivisions(country: str) -> tuple[str, ...]:
    """Return the codes of a country's parts that have calendars of their own."""
    import holidays

    return tuple(holidays.country_holidays(country).subdivisions)


def breaks(country: str, first: date, last: date, least_days: int = 1) -> list[Break]:
    """Return the country's breaks of at least `least_days` that touch the days from `first` to `last`."""
    known = next(filter(has_calendar, (country, country[:2])), None)
    every = _breaks(known, first.year - 1, last.year + 1) if known else ()
    return [each for each in every if each.touches(first, last) and len(each.shares) >= least_days]


def keeps_christmas(country: str, year: int) -> bool:
    """Return whether the country has a public holiday within three days of 25 December in `year`."""
    return bool(breaks(country, date(year, 12, 22), date(year, 12, 28)))


@lru_cache(maxsize=1024)
def _breaks(country: str, first_year: int, last_year: int) -> tuple[Break, ...]:
    years = [_year(country, year) for year in range(first_year, last_year + 1)]
    names, weekend = {day: name for days, _, _ in years for day, name in days.items()}, years[0][1]
    runs: list[list[date]] = []
    for day in sorted(names):
        reach = _JOINED if runs and (day.month, day.day) in ((12, 31), (1, 1), (5, 3)) else 3
        if runs and (day - runs[-1][-1]).days <= reach:
            runs[-1].append(day)
        else:
            runs.append([day])
    found = [each for run in runs if (each := _joined(run, names, weekend))]
    for day in sorted({day for _, _, worked in years for day in worked}) if found else ():
        apart = [max(each.holiday.first - day, day - each.holiday.last) for each in found]
        at = apart.index(min(apart))
        found[at] = replace(found[at], make_up=(*found[at].make_up, day))
    return tuple(found)


def _joined(run: list[date], names: dict[date, str], weekend: frozenset[int]) -> Break | None:
    """Return the break that a `run` of holidays makes, or None if they only fall on a weekend."""
    if all(day.weekday() in weekend for day in run) and len(run) < 3:
        return None
    eve = (run[0].month, run[0].day) == (12, 25)
    first = run[0] - timedelta(eve)
    days = [first + timedelta(offset) for offset in range((run[-1] - first).days + 1)]
    idle = all(day in names or day.weekday() in weekend for day in days)
    shares = tuple(1.0 if day in names or idle else _BETWEEN for day in days)
    kinds: list[DayKind] = []
    for day in days:
        if day in names:
            kinds.append(DayKind.LATER_HOLIDAY if DayKind.WORKING in kinds[eve:] else DayKind.HOLIDAY)
        else:
            kinds.append(DayKind.WEEKEND if day.weekday() in weekend else DayKind.WORKING)
    return Break(Holiday(_name([names[day] for day in run]), first, run[-1]), shares, tuple(kinds))


def _name(names: list[str]) -> Text:
    for word, name in _NAMES.items():
        if any(word in each for each in names):
            return msg(name)
    return min(names, key=lambda name: name.startswith("Day off")).split(";")[0].split(" (")[0]


@cache
def _year(code: str, year: int) -> tuple[dict[date, str], frozenset[int], frozenset[date]]:
    """Return the holidays' English names by date, the weekdays of the weekend, and the make-up days."""
    import holidays

    country, _, part = code.partition("-")
    found = holidays.country_holidays(country, part or _PARTS.get(country), years=year, language="en_US")
    worked = frozenset(day for day in found.weekend_workdays if day.year == year)
    return dict(found), frozenset(found.weekend), worked
