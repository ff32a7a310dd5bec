"""Find when each row happened: in one column of dates, or in a year beside a week, month or day."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError
from curvecast.core.notes import Note
from curvecast.core.steps import Step
from curvecast.core.text.messages import Text, join, msg, sentences
from curvecast.data import vocabulary as words
from curvecast.data.cells.date_forms import date_form
from curvecast.data.cells.dates import is_serial, parse_dates
from curvecast.data.delays.flags import Flag, find_flag
from curvecast.data.delays.two_dates import event_and_report, reported_early
from curvecast.data.layout.calendar_columns import composed_dates, period_field
from curvecast.data.layout.decimal_dates import is_pointed, with_zeros
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.header import Content
from curvecast.data.layout.spans import period_of
from curvecast.data.options import Reading

_PRECISION = {"day": 3, "unordered": 3, "week": 2, "numbered": 2, "month": 1, "named": 1, "quarter": 1}


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each row's day number, NaN where it has none, with the text it came from and its version's day.

    step: the spacing that the way of writing implies.
    opens_week: the header says that weeks are dated by their first day.
    by_report: the versions are dates of report, whose counts may be additions.
    starts: the first day of each row's period, where the file gives both ends.
    """

    days: Floats
    written: Field
    versions: Floats | None
    by_report: bool
    step: Step | None
    opens_week: bool
    used: tuple[Field, ...]
    notes: tuple[Note, ...]
    flag: Flag | None = None
    starts: Floats | None = None


def find_timeline(sheet: Sheet, reading: Reading) -> Timeline:
    """Choose a sheet's column of dates, and any of versions, and parse them."""
    dated = dated_fields(sheet)
    named = sheet.find(reading.target or "")
    given = sheet.require(reading.date_column) if reading.date_column else named if named in dated else None
    editions = (f for f in dated if words.VERSION.are(words.DATE.without(f.name)) and f is not given)
    version = next(editions, None)
    if version and len(dated) == 1 and not period_field(sheet.fields, words.WEEK, 53):
        version = None
    event, report = (None if version else event_and_report(sheet, dated, given, reading)) or (None, None)
    version = version or report
    others = [field for field in dated if field is not version]
    field, used = _choose(sheet, given or event or _best(others), bool(given), reading)
    field = with_zeros(field)
    context = " ".join([*(f.name for f in sheet.fields[:40]), *field.sample[:1]])
    dates = parse_dates(list(field.cells.texts), field.name, reading, sheet.title, context)
    if np.isnan(dates.days).all():
        raise _no_dates(sheet, field)
    flag = find_flag(sheet)
    shifts = sheet.shifts(field)
    days, starts = (dates.days + shifts)[field.cells.codes], None
    period = None if dates.step or shifts.any() else period_of(field, days, others, reading)
    if period and (period[2] is field or not given):
        starts, days, field = period
    said = [Note("reading", "date_column", _chosen(field, others))] if len(others) > 1 and not given else []
    versions = np.floor(sheet.days(version, reading)) if version else None
    if report and versions is not None:
        said += reported_early(field, days if starts is None else starts, report, versions)
    return Timeline(
        days=days,
        starts=starts,
        written=field,
        versions=versions,
        by_report=report is not None,
        step=dates.step,
        opens_week=starts is None and bool(words.STARTING.within(field.name)),
        used=(*used, *dated, *([flag.field] if flag else [])),
        flag=flag,
        notes=(*said, *dates.notes),
    )


def _chosen(field: Field, dated: Sequence[Field]) -> Text:
    return msg(
        "Dates come from “{name}”. The file's dates are in: {names}; {--date-column} chooses among them.",
        name=field.name,
        names=join(other.name for other in dated),
    )


def dated_fields(sheet: Sheet) -> list[Field]:
    return [field for field in sheet.fields if _holds_dates(field, first=field is sheet.fields[0])]


def _holds_dates(field: Field, first: bool) -> bool:
    if field.content == Content.DATE:
        # Age bands look like 5-9, and a town may be called March; a mislabelled column of dates has years.
        labels = words.STRATUM.within(field.name) or words.is_place_code(field.name)
        if labels and not any(re.search(r"\d{4}|\d+\D\d+\D\d+", text) for text in field.sample[:5]):
            return False
        return not _is_season(field) and not _all_years(field)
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


def _is_season(field: Field) -> bool:
    spans = [re.fullmatch(r"\d\d(\d\d)[-/–](?:\d\d)?(\d\d)", text) for text in field.sample]
    return bool(spans) and all(span and int(span[2]) == (int(span[1]) + 1) % 100 for span in spans)


def _best(dated: Sequence[Field]) -> Field | None:
    """Return the best column of dates.

    A well-filled one is preferred, as a case without a date is not counted.
    """
    filled = {field: _dated_rows(field) if len(dated) > 1 else 1 for field in dated}
    most = max((rows for field, rows in filled.items() if _is_informative(field)), default=0)
    return max(dated, key=lambda field: _merit(field, filled[field] >= 0.98 * most), default=None)


def _dated_rows(field: Field) -> int:
    cells = _filled(field).cells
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


def _choose(sheet: Sheet, best: Field | None, given: bool, reading: Reading) -> tuple[Field, list[Field]]:
    """Return the column to parse, which may be made from several, and the file's columns behind it."""
    whole = best and (form := date_form(best.sample[0] if best.sample else "")) and form.first
    if best and (whole or _holds_serials(best)) and (given or _is_informative(best)):
        return _filled(best), [best]
    year = next((field for field in sheet.fields if _holds_years(field, sheet)), None)
    fields = [best] if best and given else sheet.fields
    if whole_dates := composed_dates(fields, year, reading):
        return whole_dates
    if chosen := best or year:
        return _filled(chosen), [field for field in (best, year) if field]
    raise _no_dates(sheet, None)


def _holds_serials(field: Field) -> bool:
    return bool(field.sample) and is_serial(field.sample[0])


def _is_informative(field: Field) -> bool:
    return len(set(field.sample)) > 1 and not words.SIDE_DATE.within(field.name)


def _filled(field: Field) -> Field:
    """Fill dates down where each is written once for a block of rows."""
    blank = field.cells.blank
    once = (~blank).sum() == len(field.cells.texts) - 1
    merged = blank.mean() >= 0.4 and not blank[0] and once and not words.PERSONAL.within(field.name)
    return replace(field, cells=field.cells.filled_down()) if merged else field


def _all_years(field: Field) -> bool:
    forms = [date_form(text) for text in field.sample]
    return sum(bool(form and form.shape == "year") for form in forms) > 0.7 * len(forms)


def _holds_years(field: Field, sheet: Sheet) -> bool:
    unnamed = field is sheet.fields[0] and not words.role_of(field.name) and _counts_up(field)
    return _is_season(field) or (_all_years(field) and (words.is_calendar(field.name) or unnamed))


def _no_dates(sheet: Sheet, field: Field | None) -> CurvecastError:
    suspect = field or next((f for f in sheet.fields if words.is_calendar(f.name) and f.sample), None)
    remedy = msg("Name the column of dates with {--date-column}.")
    if suspect is None or not suspect.sample:
        place, names = sheet.place, join(f.name for f in sheet.fields[:12])
        problem = msg("No dates were found in {place}. Its columns are: {names}.", place=place, names=names)
        return CurvecastError(sentences(problem, remedy))
    problem = msg(
        "In {place}, “{name}” holds “{text}”, which is not a date such as 2022-04-24.",
        place=sheet.place,
        name=suspect.name,
        text=suspect.sample[0],
    )
    if suspect.sample[0].isdecimal() and int(suspect.sample[0]) < 1000:
        remedy = msg("To count days from 1 January of a year, give {--year}.")
    return CurvecastError(sentences(problem, remedy))
