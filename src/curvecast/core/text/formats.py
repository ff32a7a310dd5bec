"""Format numbers and dates for readers."""

import math
import re
from datetime import date
from decimal import Decimal

from curvecast.core.steps import Step
from curvecast.core.text.messages import Message, Text, local, msg, msgid

MISSING = "–"
_LARGE_UNITS = {"亿": 1e8, "万": 1e4}
_WRITTEN_NUMBER = re.compile(r"([-−+]?)(\d[\d,]*\.?\d*)([万亿]?)")
_MONTHS = (
    *(msgid("Jan"), msgid("Feb"), msgid("Mar"), msgid("Apr"), msgid("May"), msgid("Jun")),
    *(msgid("Jul"), msgid("Aug"), msgid("Sep"), msgid("Oct"), msgid("Nov"), msgid("Dec")),
)


def count(value: float) -> str:
    """Format a whole number with thousands separators: 12,345."""
    return f"{round(value):,}" if math.isfinite(value) else MISSING


def about(value: float) -> Text:
    """Format an uncertain count to three significant digits: 12,300, or 1.23万."""
    rounded = float(f"{value:.3g}")
    for name, size in _LARGE_UNITS.items():
        if size <= abs(rounded) < math.inf:
            return local(count(rounded), number(rounded / size).replace(",", "") + name)
    return count(rounded)


def cases(amount: Text) -> Text:
    """Mark a formatted number as a number of cases, for which Chinese needs a measure word: 12例."""
    return local(amount, msg("{amount}{unit}", amount=amount, unit="例"))


def with_unit(amount: Text, unit: str) -> Text:
    """Join a formatted number to the user's word for what it counts: 12 beds, 3.5%, 12张."""
    if unit.startswith(("%", "‰", "/")) or not unit[:1].isascii():
        return msg("{amount}{unit}", amount=amount, unit=unit)
    return msg("{amount} {unit}", amount=amount, unit=unit)


def number(value: float, digits: int = 3) -> str:
    """Format a number to `digits` significant digits, keeping every digit before the point: 0.291, 12,345."""
    if not math.isfinite(value) or abs(value) >= 10**digits - 0.5:
        return count(value)
    text = f"{value:.{digits}g}"
    return f"{Decimal(text):f}" if 1e-7 <= abs(value) < 1 else text


def percent(share: float) -> str:
    """Format a share between 0 and 1 as a whole percentage."""
    return f"{share:.0%}" if math.isfinite(share) else MISSING


def day(when: date, *, year: bool = True) -> Text:
    """Format a date in words: 24 Apr 2022, or 2022年4月24日."""
    month = msg(_MONTHS[when.month - 1])
    in_year = msg("{day} {month}", day=when.day, month=month)
    return msg("{date} {year}", date=in_year, year=when.year) if year else in_year


def step_name(when: date, step: Step, *, year: bool = True) -> Text:
    """Format a step's date to the precision of the step: 2020, 2020 Q2, 2020-04 or 5 Apr 2020."""
    quarter = (when.month + 2) // 3
    names = {
        "year": (f"{when.year}", f"{when.year}年"),
        "quarter": (f"{when.year} Q{quarter}", f"{when.year}年第{quarter}季度"),
        "month": (f"{when.year}-{when.month:02}", f"{when.year}年{when.month}月"),
    }
    return local(*names[step]) if step in names else day(when, year=year)


def span(low: Text, high: Text) -> Text:
    """Join two formatted values into a range, or return one of them if they are equal.

    Both ends have 万 or 亿, or neither does, since 6～399万 would be read as starting from 6万.
    """
    ends = [_WRITTEN_NUMBER.fullmatch(_in_chinese(end)) for end in (low, high)]
    parts = [end.groups() for end in ends if end]
    if sorted(bool(unit) for *_, unit in parts) == [False, True]:
        low, high = (
            sign + (count(float(digits) * _LARGE_UNITS[unit]) if unit else digits)
            for sign, digits, unit in parts
        )
    return low if low == high else msg("{low} to {high}", low=low, high=high)


def _in_chinese(amount: Text) -> str:
    """Return how Chinese writes an amount from `about`, or any plain string as it is."""
    return str(dict(amount.values).get("zh", "")) if isinstance(amount, Message) else str(amount)


def chance(probability: float) -> Text:
    """Format a probability as a percentage, but never as 0% or 100%, which would claim certainty."""
    if probability < 0.01:
        return msg("under 1%")
    return msg("over 99%") if probability > 0.99 else percent(probability)
