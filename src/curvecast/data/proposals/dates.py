"""Propose the columns that date each row: one of dates, or a year beside a week, month or day."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.steps import UNIX_ZERO
from curvecast.core.text.messages import join, join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Ambiguity, Answer
from curvecast.data.cells.date_forms import date_form, date_within
from curvecast.data.cells.dates import is_serial
from curvecast.data.delays.two_dates import event_and_report
from curvecast.data.layout.calendar_columns import (
    named_months,
    period_names,
    period_number,
    periods_by_year,
    turns,
)
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.header import Content
from curvecast.data.layout.labels import are_twins, mostly
from curvecast.data.layout.spans import period_bounds
from curvecast.data.layout.timeline import filled_dates, no_dates, other_calendar
from curvecast.data.layout.unusual_dates import in_usual_form, is_pointed
from curvecast.data.options import ColumnRole, Reading
from curvecast.data.places.matching import has_place_word
from curvecast.data.proposals.labels import shows_places
from curvecast.data.proposals.line_lists import dates_of_birth
from curvecast.data.shapes import follow_on

_PRECISION = {"day": 3, "unordered": 3, "week": 2, "numbered": 2, "month": 1, "named": 1, "quarter": 1}


#: The headings of each part of a date, and its highest number, from the finest part to the coarsest.
_PARTS: dict[ColumnRole, tuple[words.Words, int]] = {
    "day": (words.DATE, 999),
    "dekad": (words.THIRD_OF_MONTH, 3),
    "fortnight": (words.FORTNIGHT, 26),
    "week": (words.WEEK, 53),
    "month": (words.MONTH, 12),
    "quarter": (words.QUARTER, 4),
}
_MOST_SEARCHED = 12
#: Years of two digits, and those of Taiwan and Thailand.
_OTHER_ERAS = (*range(10, 130), *range(2500, 2600))
#: The parts that make up a date, in order of preference.
_COMBINATIONS: tuple[tuple[ColumnRole, ...], ...] = (
    ("month", "day"),
    ("month", "dekad"),
    ("year", "fortnight"),
    ("week",),
    ("month",),
    ("year", "quarter"),
    ("year", "day"),
)


def date_roles(sheet: Sheet, reading: Reading) -> tuple[dict[ColumnRole, Field], list[Note]]:
    """Return the column for each role that has to do with dates, and notes on the choice."""
    dated, named = dated_fields(sheet), sheet.find(reading.target or "")
    given = sheet.require(reading.date_column) if reading.date_column else named if named in dated else None
    editions = (f for f in dated if words.VERSION.are(words.DATE.without(f.name)) and f is not given)
    version = next(editions, None)
    if version and len(dated) == 1 and "week" not in _named_parts(sheet.fields):
        version = None
    event, report = (None if version else event_and_report(sheet, dated, given, reading)) or (None, None)
    others = [field for field in dated if field not in (version, report)]
    roles, notes = _when(sheet, given or event or _best(others), bool(given), reading)
    _ask_if_seasons(sheet, roles, reading)
    bounds = period_bounds(roles["date"], others, reading) if roles.get("date") in others else None
    if bounds and (bounds[1] is given or not given):
        roles = {"start": bounds[0], "date": bounds[1]}
    if len(others) > 1 and not given:
        text = msg(
            "Dates come from “{name}”. The file's dates are in: {names}; {--date-column} chooses among them.",
            name=(roles.get("date") or [*roles.values()][-1]).name,
            names=join(other.name for other in others),
        )
        notes.append(Note("reading", "date_column", text))
    if later := version or report:
        roles["version" if version else "report"] = later
    elif len(dated) > 1 and not given and list(roles) == ["date"]:
        # A nowcast counts a line list by its dates of onset, so the reading keeps those too.
        onset, report = event_and_report(sheet, dated, None, replace(reading, by_event=True)) or (None, None)
        if onset and report:
            roles = {"onset": onset, "report": report, **({} if roles["date"] is onset else roles)}
    return roles, notes


def _when(
    sheet: Sheet, best: Field | None, given: bool, reading: Reading
) -> tuple[dict[ColumnRole, Field], list[Note]]:
    """Return the `best` column of dates, unless it lacks its year or the parts of a date are finer."""
    form = date_form(in_usual_form(best).sample[0]) if best and best.sample else None
    whole = best and ((form and form.first and form.shape != "named") or _holds_serials(best))
    usable = best and (given or _is_informative(best))
    if best and form and form.shape == "numbered" and _could_be_weeks(best):
        if not (given or reading.weeks):
            raise _question(sheet, best, {"weeks": "iso"})
        return {"week" if reading.weeks else "date": best}, []
    if best and whole and usable and (given or not form or form.shape != "month"):
        return {"date": best}, []
    fields = (
        [best] if best and given else [f for f in sheet.fields if f is not sheet.find(reading.target or "")]
    )
    parts = _named_parts(fields)
    years = [f for f in sheet.fields if f.holds_seasons or (_all_years(f) and words.is_calendar(f.name))]
    years += [f for f in sheet.fields if f.holds_years and not words.names_counts(f.name)]
    years += [
        f for f in sheet.fields if words.YEAR.are(f.name) and f.whole_numbers.min(initial=9999) in _OTHER_ERAS
    ]
    finer = bool(years) and ("week" in parts or (not whole and "month" in parts))
    if best and usable and (whole or (form and form.shape == "named")) and not finer:
        return {"date": best} if whole or not years else {"date": best, "year": years[0]}, []
    parts |= {"year": years[0]} if years else {}
    if not years and not whole:
        _refuse_other_calendars(sheet)
    guessed = (
        {}
        if best and usable and not given and not _names_months(best)
        else _parts_by_value(sheet, fields, parts, given, reading)
    )
    parts |= guessed
    for needed in (*_COMBINATIONS, *([("day",)] if reading.year or date_within(sheet.title) else [])):
        if all(role in parts for role in needed):
            roles = {role: parts[role] for role in ("year", *needed) if role in parts}
            return roles, [
                _by_value(field, role, bool(years)) for role, field in guessed.items() if role in roles
            ]
    is_dated = best and (usable or not years) and best not in years
    if years and (given or not is_dated) and (unknown := _unknown_periods(sheet, fields, given, reading)):
        return {"year": years[0], **unknown}, []
    if best and is_dated:
        return {"date": best} if whole or not years else {"date": best, "year": years[0]}, []
    if not years:
        raise no_dates(sheet, None)
    return {"year": years[0]}, []


def _unknown_periods(
    sheet: Sheet, fields: Sequence[Field], given: bool, reading: Reading
) -> dict[ColumnRole, Field]:
    """Return the `given` column of quarters or months in unknown words, or ask if there may be one."""
    figures = [field for field in sheet.fields if not field.is_label and not field.holds_years]
    for field in fields:
        names = period_names(field) if len(field.cells.texts) < 16 else []
        if (
            len(names) not in (4, 12, 13)
            or field.name == reading.region_column
            or field.content == Content.DATE
        ):
            continue
        if given and len(names) < 13 and not field.holds_years:
            return {"month" if len(names) == 12 else "quarter": field}
        numbered = list(map(period_number, names)) == list(range(1, len(names) + 1))
        is_worded = len(names) == 12 and field.content == Content.WORDS and bool(figures)
        if is_worded and not words.MONTH.within(field.name):
            sizes = np.bincount(field.cells.codes, np.nan_to_num(figures[0].numbers)).astype(float)
            is_worded = follow_on(sizes[np.isin(field.cells.texts, names)])
        if (numbered or is_worded) and not (shows_places(field) or mostly(field, has_place_word)):
            problem = msg(
                "In {place}, “{name}” ({labels}) may hold places, or else the months or quarters of the year "
                "in order from January. For any other periods, add a column of Gregorian dates.",
                place=sheet.place,
                name=field.name,
                labels=join_few(names, 4),
            )
            answers = [{"date_column": field.name}] * (len(names) < 13)
            raise Ambiguity(problem, [*answers, {"region_column": field.name}])
    return {}


def _ask_if_seasons(sheet: Sheet, roles: Mapping[ColumnRole, Field], reading: Reading) -> None:
    """Ask for the first year, where a year's rows run on into January, as those of a financial year do."""
    year, period = roles.get("year"), roles.get("month") or roles.get("week")
    if not year or not period or reading.year or not year.holds_years:
        return
    rest = [field for field in sheet.fields if field not in roles.values()]
    # One series is judged, as another place's may simply have begun earlier in the year.
    own = [f.cells.codes == f.cells.codes[0] for f in rest if f.content == Content.WORDS]
    filled = np.any([~f.cells.blank for f in rest if not f.is_label] or [~period.cells.blank], axis=0)
    rows = np.all([filled, *own], axis=0)
    columns = year.cells.filled_down(), (named_months(period) or period if "month" in roles else period).cells
    runs = periods_by_year(dict.fromkeys(zip(*(c.texts[c.codes[rows]] for c in columns), strict=True)))
    if any(len(run) > 5 and turns(run) and turns(run[1:-1]) for run in runs):
        problem = msg(
            "In {place}, the rows of each “{name}” run on into another year, so it may name the year in "
            "which "
            "they start or end.",
            place=sheet.place,
            name=year.name,
        )
        first = int(year.whole_numbers.min())
        raise Ambiguity(problem, [{"year": first - earlier} for earlier in (0, 1) if first < 2500])


def _refuse_other_calendars(sheet: Sheet) -> None:
    """Refuse Persian or Islamic years beside their months or weeks, which are not the Gregorian ones."""
    for field, beside in permutations(sheet.fields[:_MOST_SEARCHED], 2):
        years = np.unique(field.whole_numbers)
        in_era = len(years) and 1370 < years[0] <= years[-1] < 1470 and (np.diff(years) == 1).all()
        if in_era and beside.period_numbers > len(years):
            raise other_calendar(sheet, field, int(years[0]))


def _named_parts(fields: Sequence[Field]) -> dict[ColumnRole, Field]:
    """Return the columns that are headed as parts of a date, and mostly hold numbers that suit."""
    parts: dict[ColumnRole, Field] = {}
    for field in (f for f in fields if f.sample and words.is_calendar(f.name)):
        sample = ((words.MONTH.within(field.name) and named_months(field)) or field).sample
        numbers = np.array([period_number(text) for text in sample])
        for role, (names, most) in reversed(_PARTS.items()):
            if names.within(field.name) and np.mean((numbers > 0) & (numbers <= most)) > 0.6:
                parts.setdefault(role, field)
    day, month = parts.get("day"), parts.get("month")
    if day and month and (day is month or max(map(period_number, day.sample)) > 31):
        del parts["day"]
    return parts


def _parts_by_value(
    sheet: Sheet, fields: Sequence[Field], known: Mapping[ColumnRole, Field], given: bool, reading: Reading
) -> dict[ColumnRole, Field]:
    """Return the weeks, months or days that no heading names, by their values and their order."""
    found: dict[ColumnRole, Field] = {}
    year, names = known.get("year"), [f for f in sheet.fields if f.content == Content.WORDS]
    one_year = year is None or len(np.unique(year.whole_numbers)) == 1
    free = [
        f
        for f in fields
        if f not in known.values() and f.name != reading.region_column and "week" not in known
    ]
    free = [f for f in free if given or not (words.names_counts(f.name) or words.describes_rows(f.name))]
    for field in sorted(free, key=lambda field: field.period_numbers != 12):
        month: Field | None = None
        most, monthly = field.period_numbers, "month" in (*known, *found)
        if year and not monthly and _names_months(field, widely=one_year):
            found["month"] = field
        elif year and field in names and len({period_number(t) for t in field.cells.texts[:54]}) > 51:
            found.setdefault("week", field)
        elif not most or (not given and _is_code(field, names)):
            continue
        elif most > 31 and (most > 51 or one_year or (np.diff(field.whole_numbers) < -9).any()):
            found.setdefault("week", field)
        elif 27 < most < 32 and (monthly or (month := _turns_with(field, free))):
            found |= {"day": field} if monthly or not month else {"day": field, "month": month}
        elif not monthly and (role := _short_period(field, year, given, sheet, reading)):
            found.setdefault(role, field)
    return found


def _short_period(
    field: Field, year: Field | None, given: bool, sheet: Sheet, reading: Reading
) -> ColumnRole | None:
    """Return what numbers up to 31 at most stand for, or ask if they could be several things."""
    most, years = field.period_numbers, year.whole_numbers if year else np.zeros(1, int)
    titled = re.search(r"\b(?:19|20)\d\d\b", sheet.title) and not 27 < most < 32
    if len(np.unique(years)) == 1 and (year or titled or most == 12):
        if most > 12 or reading.weeks or given:
            return "week" if most > 12 or reading.weeks else "month"
        other = {"weeks": "iso"}
    elif most not in (4, 12) or len(np.unique(years)) == 1:
        return None
    elif given or (most == 12 and len(field.whole_numbers) > len(years)):
        return "month" if most == 12 else "quarter"
    else:  # Places may be numbered too.
        other = {"region_column": field.name}
    raise _question(sheet, field, other)


def _could_be_weeks(field: Field) -> bool:
    """Return whether unknown words surround one year's numbers up to 12, as in "Vuosi 2024 Viikko 01"."""
    if (usual := in_usual_form(field)) is field or words.MONTH.within(f"{field.name} {field.sample[0]}"):
        return False
    forms = list(filter(None, map(date_form, usual.cells.texts)))
    return len({form.first for form in forms}) == 1 and max(form.second for form in forms) <= 12


def _question(sheet: Sheet, field: Field, other: Answer) -> Ambiguity:
    problem = msg(
        "In {place}, the numbers in “{name}” could mean several things.", place=sheet.place, name=field.name
    )
    return Ambiguity(problem, [{"date_column": field.name}, other])


def _turns_with(days: Field, fields: Sequence[Field]) -> Field | None:
    """Return the column of months that changes just when the numbers in `days` start again."""
    turns = abs(np.diff(days.numbers)) > 20
    months = (f for f in fields if 0 < f.whole_numbers.max(initial=0) <= 12 and turns.any())
    return next((f for f in months if np.mean((np.diff(f.numbers) != 0) == turns) > 0.99), None)


def _names_months(field: Field, widely: bool = False) -> bool:
    names = period_names(field) if len(field.cells.texts) < 16 and field.content != Content.NUMBER else []
    return len(names) > 3 and named_months(field, widely or len(names) == 12) is not None


def _is_code(field: Field, names: Sequence[Field]) -> bool:
    """Return whether the numbers go one for one with names, as the codes of places do."""
    every = np.ones(len(field.cells), dtype=bool)
    return any(are_twins(field, name, every) and not _names_months(name) for name in names)


def _by_value(field: Field, role: ColumnRole, beside_year: bool) -> Note:
    text = msg(
        "“{name}” is read as the {part} of each date, going by its values. If it is not, give {--reading}.",
        name=field.name,
        part={"week": msg("week"), "month": msg("month"), "day": msg("day"), "quarter": msg("quarter")}[role],
    )
    return Note("reading" if beside_year else "warning", "date_column", text)


def restates_dates(field: Field, days: Floats) -> bool:
    """Return whether a column's numbers are only the year, month or week of each row's date."""
    if not (field.holds_years or field.period_numbers) or words.names_counts(field.name):
        return False
    both = np.isfinite(days + field.numbers)
    dates = pd.DatetimeIndex((days[both] - UNIX_ZERO).astype(int).astype("datetime64[D]"))
    parts = ((dates.year, 0), (dates.month, 0), (dates.day, 0), (dates.isocalendar().week, 1))
    return bool(both.any()) and any(
        np.mean(abs(part.to_numpy(float) - field.numbers[both]) <= slack) > 0.85 for part, slack in parts
    )


def other_tables(sheet: Sheet, dates: Field | None) -> list[Field]:
    """Return the columns of any tables beside that of `dates`, which repeat its heading over other dates."""
    own = dates.header[:1] if dates else None
    starts = [at for at, f in enumerate(sheet.fields) if f.header[:1] == own and f.content == Content.DATE]
    found = []
    for start, end in pairwise([*starts, len(sheet.fields)]):
        cells, filled = sheet.fields[start].cells, ~sheet.fields[start].cells.blank
        if dates and (cells.texts[cells.codes] != dates.cells.texts[dates.cells.codes])[filled].mean() > 0.5:
            found += [f for f in sheet.fields[start:end] if f.content == Content.NUMBER]
    return found


def is_undated(sheet: Sheet) -> bool:
    """Return whether no column could hold dates or a part of them."""
    return not dated_fields(sheet) and not any(words.is_calendar(f.name) for f in sheet.fields)


def dated_fields(sheet: Sheet) -> list[Field]:
    found = [field for field in sheet.fields if _holds_dates(field, first=field is sheet.fields[0])]
    unusual = (f for f in sheet.fields[:_MOST_SEARCHED] if not words.names_counts(f.name))
    return found or [
        field for field in unusual if _are_numbered_periods(field) or in_usual_form(field) is not field
    ]


def _are_numbered_periods(field: Field) -> bool:
    """Return whether the numbers are a run of years with their weeks or months, as in 202107."""
    if not all(re.fullmatch(r"(?:19|20)\d\d(?:[0-4]\d|5[0-3])", text) for text in field.sample):
        return False
    numbers = np.unique([int(text) for text in field.cells.texts if text.isdecimal()])
    return bool(len(numbers) > 3 and np.mean(np.diff(numbers) == 1) > 0.7)


def _holds_dates(field: Field, first: bool) -> bool:
    if field.content == Content.DATE:
        # Age bands look like 5-9, and a town may be called March; a mislabelled column of dates has years.
        labels = words.STRATUM.within(field.name) or words.is_place_code(field.name)
        if labels and not any(re.search(r"\d{4}|\d+\D\d+\D\d+", text) for text in field.sample[:5]):
            return False
        return not field.holds_seasons and not _all_years(field)
    if field.content != Content.NUMBER:
        return False
    texts = [text for text in field.sample if text[0].isdecimal()]
    forms = [date_form(text) for text in texts]
    names_dates = bool(re.fullmatch(r"\w+ date|date (of )?\w+|\w+日期", words.plain(field.name)))
    if not texts or (words.role_of(field.name) and not words.is_calendar(field.name) and not names_dates):
        return False
    if is_pointed(field):
        return True
    if names_dates or words.is_calendar(field.name) or words.VERSION.are(field.name):
        spelt = sum(form is not None and form.shape != "year" for form in forms)
        return spelt + sum(map(is_serial, texts)) > 0.9 * len(texts)
    if words.describes_rows(field.name):
        return False
    if all(form and form.shape == "day" for form in forms):
        return True
    return first and all(map(is_serial, texts)) and _counts_up(field)


def _counts_up(field: Field) -> bool:
    numbers = np.unique([int(text) for text in field.cells.texts if text.isdecimal()])
    return len(numbers) > 2 and np.median(np.diff(numbers)) in (1, 7, 86_400, 86_400_000, 604_800_000)


def _best(dated: Sequence[Field]) -> Field | None:
    """Return the best column of dates.

    A well-filled one is preferred, as a case without a date is not counted.
    """
    dated = [field for field in dated if field not in dates_of_birth(dated)]
    filled = {field: _dated_rows(field) if len(dated) > 1 else 1 for field in dated}
    most = max((rows for field, rows in filled.items() if _is_informative(field)), default=0)
    return max(dated, key=lambda field: _merit(field, filled[field] >= 0.98 * most), default=None)


def _dated_rows(field: Field) -> int:
    cells = filled_dates(field).cells
    return int(np.array([any(map(str.isdigit, text)) for text in cells.texts])[cells.codes].sum())


def _merit(field: Field, well_filled: bool) -> tuple[object, ...]:
    forms = [form for form in map(date_form, field.sample[:20]) if form]
    precision = _PRECISION.get(forms[0].shape, 0) if forms else 3
    return (
        len(set(field.sample)) > 1,
        not words.SIDE_DATE.within(field.name),
        precision if not forms or forms[0].first else 0,
        well_filled,
        words.plain(field.name) == "date",
        bool(words.ENDING.within(field.name)),
        bool(words.REPORTED.within(field.name)),
        not words.PERSONAL.within(field.name),
    )


def _holds_serials(field: Field) -> bool:
    return bool(field.sample) and is_serial(field.sample[0])


def _is_informative(field: Field) -> bool:
    return len(set(field.sample)) > 1 and not words.SIDE_DATE.within(field.name)


def _all_years(field: Field) -> bool:
    forms = [date_form(text) for text in field.sample if not words.is_total(text)]
    return sum(bool(form and form.shape == "year") for form in forms) > 0.7 * len(forms)
