"""Read a column of dates as a whole: the order of day and month, the year, and the numbering of weeks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import get_args

import numpy as np
from epiweeks import Week

from curvecast.core.arrays import Floats
from curvecast.core.choices import DateOrder, Weeks
from curvecast.core.errors import bad_input
from curvecast.core.notes import Note
from curvecast.core.steps import UNIX_ZERO, Step
from curvecast.core.text.formats import day
from curvecast.core.text.messages import msg, msgid
from curvecast.data.cells.date_forms import DateForm, date_form, date_within, full_year
from curvecast.data.options import Reading
from curvecast.data.vocabulary import MMWR, WEEK, Words

_EXCEL_ZERO = date(1899, 12, 30).toordinal()
_STEPS: dict[str, Step] = {"week": "week", "month": "month", "quarter": "quarter", "year": "year"}
_ORDERS: dict[DateOrder, str] = {
    "dmy": msgid("Dates are read day first: “{text}” is {date}. To change that, give {--date-order:mdy}."),
    "mdy": msgid("Dates are read month first: “{text}” is {date}. To change that, give {--date-order:dmy}."),
    "ymd": msgid("Dates are read year first: “{text}” is {date}. To change that, give {--date-order:dmy}."),
}
_WEEKS: dict[Weeks, str] = {
    "iso": msgid("Weeks are read as ISO weeks, dated by their Sunday. For MMWR weeks give {--weeks:mmwr}."),
    "mmwr": msgid("Weeks are read as MMWR weeks, dated by their Saturday. For ISO weeks give {--weeks:iso}."),
}

#: Anywhere in a table, these show a publisher whose weeks start on Sunday.
_MMWR_PUBLISHER = Words(
    r"mmwr\w* ilinet fluview nndss nrevss ilitotal weighted_ili sentinel_providers se_\d+ "
    r"region_type_region_year_week",
    "週別",
)
_PLACEHOLDERS = (_EXCEL_ZERO, UNIX_ZERO, date(1904, 1, 1).toordinal())
_FAR, _NEVER = 3653, date(2098, 1, 1).toordinal()
_POINTED = re.compile(r"(\d\d?)\.(\d\d?)")

Forms = list[DateForm | None]


@dataclass(frozen=True, eq=False)
class Dates:
    """Day numbers, as `date.toordinal` gives, with the time as a fraction.

    A text that is not a date has NaN. `spare` are the positions of weeks that their year does not have, and
    `settled` are the options that were worked out.
    """

    days: Floats
    step: Step | None = None
    notes: tuple[Note, ...] = ()
    spare: tuple[int, ...] = ()
    settled: Mapping[str, str] = field(default_factory=dict)


def parse_dates(
    texts: Sequence[str], header: str, reading: Reading, title: str = "", context: str = ""
) -> Dates:
    """Read distinct `texts`, given in the file's order. A year that they lack may come from `title`.

    `context`, the table's other words, may show how weeks are numbered.
    """
    forms = _settle_periods([date_form(text) or _serial(text) or _pointed(text) for text in texts], header)
    forms, order, order_notes = _settle_order(forms, texts, reading.date_order)
    forms, year_notes = _settle_years(forms, texts, reading.year, f"{header} {title}")
    shapes = [form.shape for form in forms if form]
    usual = max(sorted(set(shapes)), key=shapes.count, default="day")
    forms = [form if form and form.shape == usual else None for form in forms]
    weeks = reading.weeks or _numbering(forms, header, f"{title} {context}")
    week_notes = [Note("reading", "weeks", msg(_WEEKS[weeks]))] if usual == "week" else []
    days, spare = _days(forms, weeks), []
    for at, form in enumerate(forms if usual == "week" else ()):
        if form and form.second in (0, 53) and np.isnan(days[at]):
            days[at] = _day(form._replace(second=1), weeks) + 7 * (form.second - 1)
            spare.append(at)
    # A placeholder for an unknown date lies at the start or end of some calendar.
    if usual == "day" and np.isfinite(days).sum() > 2:
        far = abs(days - np.nanmedian(days)) > _FAR
        for zero in _PLACEHOLDERS:
            near = abs(days - zero) < 800
            days[near & far & (abs(days[near] - zero) < 3).all()] = np.nan
        days[far & (days > _NEVER)] = np.nan
    settled = ({"date_order": order} if order else {}) | ({"weeks": weeks} if usual == "week" else {})
    return Dates(days, _STEPS.get(usual), (*order_notes, *year_notes, *week_notes), tuple(spare), settled)


def is_serial(text: str) -> bool:
    return _serial(text) is not None


def _serial(text: str) -> DateForm | None:
    """Return the date of a spreadsheet's serial number, or of a Unix time in seconds or finer."""
    if not re.fullmatch(r"\d{5,19}([.,]\d+)?(e0)?", text):
        return None
    number = float(text.replace(",", "."))
    unix = (UNIX_ZERO + number / unit / 86_400 for unit in (1, 1e3, 1e6, 1e9) if 3e8 < number / unit < 4e9)
    days = _EXCEL_ZERO + number if 20_000 < number < 70_000 else next(unix, None)
    if days is None:
        return None
    when = date.fromordinal(int(days))
    return DateForm("day", when.year, when.month, when.day, days % 1)


def _pointed(text: str) -> DateForm | None:
    found = _POINTED.fullmatch(text)
    return DateForm("pair", int(found[1]), int(found[2])) if found else None


def _settle_periods(forms: Forms, header: str) -> Forms:
    """Decide whether 2020-05 is a month or a week, and Jan-16 a month or a day."""
    numbers = [form.second for form in forms if form and form.shape == "numbered"]
    weekly = bool(WEEK.within(header)) or sum(number > 12 for number in numbers) > 1
    named = [form for form in forms if form and form.shape == "named"]
    new_months = sum(a.second != b.second for a, b in pairwise(named))
    monthly = new_months > (len(named) - 1) * 0.6 or any(not 0 < form.first < 32 for form in named)

    def settle(form: DateForm) -> DateForm:
        if form.shape == "numbered":
            return form._replace(shape="week" if weekly else "month")
        if form.shape == "named" and monthly:
            return DateForm("month", full_year(form.first), form.second)
        return DateForm("day", 0, form.second, form.first) if form.shape == "named" else form

    return [form and settle(form) for form in forms]


def _in_order(form: DateForm, order: DateOrder) -> DateForm:
    if form.shape == "pair":
        month, day_of_month = (form.second, form.first) if order == "dmy" else (form.first, form.second)
        return DateForm("day", 0, month, day_of_month)
    if form.shape != "unordered":
        return form
    parts = dict(zip(order, form[1:4], strict=True))
    return DateForm("day", full_year(parts["y"]), parts["m"], parts["d"], form.time)


def _settle_order(
    forms: Forms, texts: Sequence[str], given: DateOrder | None
) -> tuple[Forms, str, list[Note]]:
    """Decide the order of day, month and year.

    Of the orders that make the most cells valid, take the one whose dates are most plausibly spaced.
    """
    open_at = [at for at, form in enumerate(forms) if form and form.shape in ("unordered", "pair")]
    if not open_at:
        return forms, "", []
    orders: tuple[DateOrder, ...] = (given,) if given else get_args(DateOrder)
    readings = {order: [form and _in_order(form, order) for form in forms] for order in orders}
    days = {order: _days(read, "iso") for order, read in readings.items()}
    valid = {order: int(np.isfinite(found).sum()) for order, found in days.items()}
    best = max(orders, key=lambda order: (valid[order], *_plausibility(days[order])))
    shown = next((at for at in open_at if np.isfinite(days[best][at])), None)
    if given or shown is None:
        return readings[best], "", []
    other: DateOrder = "mdy" if best == "dmy" else "dmy"
    differing = [at for at in open_at if np.isfinite(days[best][at]) and days[best][at] != days[other][at]]
    shown = next(iter(differing), shown)
    when = date.fromordinal(int(days[best][shown]))
    text = msg(_ORDERS[best], text=texts[shown], date=day(when, year=when.year > 1000))
    ambiguous = bool(differing) and valid[other] == valid[best]
    settled, notes = _unswapped(readings[best], set(open_at))
    return (
        settled,
        "" if notes else best,
        [Note("warning" if ambiguous else "reading", "date_order", text), *notes],
    )


def _unswapped(forms: Forms, as_text: set[int]) -> tuple[Forms, list[Note]]:
    """Swap day and month back in the cells that a spreadsheet converted, if that evens the spacing.

    A spreadsheet set to the other order converts days up to 12 wrongly, and leaves the rest as text.
    """
    swapped = [
        form._replace(second=form.third, third=form.second) if form and at not in as_text else form
        for at, form in enumerate(forms)
    ]
    before, after = _days(forms, "iso"), _days(swapped, "iso")
    if np.isnan(after).sum() > np.isnan(before).sum() or _evenness(after)[0] <= _evenness(before)[0]:
        return forms, []
    text = msg("A spreadsheet had swapped day and month in the dates up to the 12th. They were swapped back.")
    return swapped, [Note("warning", "dates_swapped", text)]


def _plausibility(days: Floats) -> tuple[float, bool, float]:
    """Return a key that ranks readings of the same dates.

    Even spacing comes first. Then come the firsts of months, which are likelier than a few days of January,
    and then a short span.
    """
    evenness, brevity = _evenness(days)
    distinct = np.unique(days[np.isfinite(days)]).astype(int).tolist()
    within_a_year = 2 < len(distinct) <= 12 and brevity > -366
    return evenness, within_a_year and all(date.fromordinal(n).day == 1 for n in distinct), brevity


def _evenness(days: Floats) -> tuple[float, float]:
    """Return the share of the dates' span that lies in gaps of the usual length, and minus that span."""
    distinct = np.unique(np.floor(days[np.isfinite(days)]))
    gaps = np.diff(distinct)
    if not len(gaps):
        return 0.0, 0.0
    usual = np.median(gaps)
    # Long gaps weigh by their length: twelve days in each January are less even than months.
    return float(gaps[abs(gaps - usual) <= max(0.11 * usual, 3)].sum() / gaps.sum()), -float(gaps.sum())


def _settle_years(
    forms: Forms, texts: Sequence[str], given: int | None, title: str
) -> tuple[Forms, list[Note]]:
    """Give a year to the dates that lack one. They follow on from their neighbours, across New Year."""
    known = [(at, form) for at, form in enumerate(forms) if form and form.shape != "year"]
    if all(form.first for _, form in known):
        return forms, []
    turns = [0]
    for (_, before), (_, after) in pairwise(known):
        fall = (before.second - after.second) / (52 if after.shape == "week" else 12)
        turns.append(turns[-1] + (fall > 0.75) - (fall < -0.75))
    stated = [form.first - turn for (_, form), turn in zip(known, turns, strict=True) if form.first]
    titled = set(re.findall(r"(?<![\d-])(?:19|20)\d\d(?!\d)(?!-n)", title))
    first = given or (int(titled.pop()) if len(titled) == 1 else None)
    if first and not given and any(turns) and (issued := date_form(date_within(title))):
        # A report of February whose dates begin in November ends in its title's year.
        start = min(
            zip(turns, (f.second / (4.35 if f.shape == "week" else 1) for _, f in known), strict=True)
        )
        first -= issued.shape in ("day", "month") and start[1] > issued.second + 2
    if not stated and first is None:
        example = next(texts[at] for at, form in known if not form.first)
        raise bad_input(
            "Dates such as “{text}” have no year. Give the earliest date's year with {--year}.", text=example
        )
    base, dated = stated[0] if stated else (first or 0) - min(turns), list(forms)
    for (at, form), turn in zip(known, turns, strict=True):
        dated[at] = form._replace(first=form.first or base + turn)
    if given or stated:
        return dated, []
    text = msg("Dates without a year are taken to start in {year}; {--year} changes that.", year=first)
    return dated, [Note("warning", "year", text)]


def _numbering(forms: Forms, header: str, context: str) -> Weeks:
    """Return ISO or MMWR, by the header or publisher, unless only one has the file's 53rd week."""
    last = [form for form in forms if form and form.shape == "week" and form.second == 53]
    mmwr = bool(MMWR.within(header) or _MMWR_PUBLISHER.within(context)) and "iso" not in header.lower()
    choices: tuple[Weeks, Weeks] = ("mmwr", "iso") if mmwr else ("iso", "mmwr")
    return min(choices, key=lambda weeks: int(np.isnan(_days(list(last), weeks)).sum()))


def _days(forms: Forms, weeks: Weeks) -> Floats:
    return np.array([_day(form, weeks) if form else np.nan for form in forms], dtype=float)


def _day(form: DateForm, weeks: Weeks) -> float:
    try:
        if form.shape != "week":
            return date(form.first or 4, form.second, form.third).toordinal() + form.time
        return Week(form.first, form.second, "iso" if weeks == "iso" else "cdc").enddate().toordinal()
    except ValueError:
        return np.nan
