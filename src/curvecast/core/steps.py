"""The calendar: the spacing of a series, and the dates and lengths of time that options give."""

import re
from datetime import date, datetime, timedelta
from typing import Literal

from curvecast.core.errors import bad_input
from curvecast.core.text.messages import Text

Step = Literal["day", "week", "month", "quarter", "year"]

#: The mean length of each step.
DAYS: dict[Step, float] = {"day": 1, "week": 7, "month": 30.4375, "quarter": 91.3125, "year": 365.25}
LONGEST_DAYS = 3660
#: The day number from which NumPy and Unix count.
UNIX_ZERO = date(1970, 1, 1).toordinal()

MONTHS: dict[Step, int] = {"month": 1, "quarter": 3, "year": 12}
_UNITS: dict[str, Step] = {
    **dict.fromkeys(("d", "day", "days", "天", "日"), "day"),
    **dict.fromkeys(("w", "week", "weeks", "周"), "week"),
    **dict.fromkeys(("m", "month", "months", "月", "个月"), "month"),
}


def shift(when: date, step: Step, count: int) -> date:
    """Return the date `count` steps after `when`. Months, quarters and years fall on their first day."""
    if step not in MONTHS:
        return when + timedelta(days=count * DAYS[step])
    year, month = divmod(when.year * 12 + when.month - 1 + count * MONTHS[step], 12)
    return date(year, month + 1, 1)


def last_day(when: date, step: Step) -> date:
    """Return the last day of the step dated `when`. A week is dated by that day, and a month by its first."""
    return shift(when, step, 1) - timedelta(1) if step in MONTHS else when


def dates_after(origin: date, step: Step, count: int) -> list[date]:
    """Return the dates of the `count` steps that follow `origin`."""
    return [shift(origin, step, ahead + 1) for ahead in range(count)]


def steps_between(first: date, last: date, step: Step) -> int:
    """Count the whole steps from `first` to `last`; negative when `last` is earlier."""
    if step not in MONTHS:
        return (last - first).days // int(DAYS[step])
    return ((last.year - first.year) * 12 + last.month - first.month) // MONTHS[step]


def parse_date(value: str | date, option: Text) -> date:
    """Read the date given to `option`, year first."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = str(value).strip()
    parts = re.fullmatch(r"(\d{4})[-/.年](\d{1,2})[-/.月](\d{1,2})日?", text)
    try:
        return date(*map(int, parts.groups())) if parts else date.fromisoformat(text)
    except ValueError:
        raise bad_input(
            "{option} is “{value}”; give a date such as 2022-04-24.", option=option, value=value
        ) from None


def parse_length(value: object, option: Text, step: Step = "day") -> int:
    """Read a length of time such as "28d" or "4w" as a number of steps, rounded up.

    A bare number counts steps.
    """
    parts = re.fullmatch(r"(\d{1,9})\s*(\D*)", str(value).strip().lower())
    unit = _UNITS.get(parts[2]) if parts and parts[2] else step
    days = int(parts[1]) * DAYS[unit] if parts and unit else 0
    if not 1 <= days <= LONGEST_DAYS:
        raise bad_input(
            "{option} is “{value}”; give a length from 1 to {most} days, such as 28d or 4w.",
            option=option,
            value=value,
            most=LONGEST_DAYS,
        )
    return int(-(-days // DAYS[step]))  # Negating twice makes the division round up.
