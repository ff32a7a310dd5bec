"""Work out when each row happened, from the columns that the reading gives for that."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import cast, get_args

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import Note
from curvecast.core.steps import Step
from curvecast.core.text.messages import join_few, msg, sentences
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Unrecognised
from curvecast.data.cells.dates import parse_dates
from curvecast.data.delays.two_dates import reported_early
from curvecast.data.files.grid import Flags, Ints
from curvecast.data.layout.calendar_columns import composed_dates
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.spans import first_days
from curvecast.data.layout.unusual_dates import in_usual_form, with_zeros
from curvecast.data.options import ColumnRole, DatePart, Reading

#: The fewest rows that show a run of dates, and the days by which a date with the wrong year is out.
_RUN, _MISTYPED = 12, 300
#: Dates that all lie this many years ahead are of another calendar. Nepal's is 57 years ahead.
_FAR_AHEAD = 30


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each row's day number, NaN where it has none, with the text it came from and its version's day.

    step: the spacing that the way of writing implies.
    opens_week: the header says that weeks are dated by their first day.
    by_report: the versions are dates of report, whose counts may be additions.
    starts: the first day of each row's period, where the file gives both ends.
    spare: the rows of a week that their year does not have, which are dated as the week beside it.
    settled: the options that the dates were found to need, such as the order of day and month.
    """

    days: Floats
    written: Field
    versions: Floats | None
    by_report: bool
    step: Step | None
    opens_week: bool
    notes: tuple[Note, ...]
    starts: Floats | None
    spare: Flags
    settled: Mapping[str, str]


def timeline_of(sheet: Sheet, roles: Mapping[ColumnRole, Field], reading: Reading) -> Timeline:
    """Return the dates of a sheet's rows. `roles` has the column for each role."""
    own = {role: roles[role] for role in (*get_args(DatePart), "start", "version", "report") if role in roles}
    if "onset" in roles and reading.by_event:
        own = {"date": roles["onset"], "report": roles.get("report") or roles.get("date") or roles["onset"]}
    elif "onset" in roles:
        own = {"date": roles["onset"]} | {role: field for role, field in own.items() if role != "report"}
    if (key := tuple(own.items())) not in sheet.timelines:
        sheet.timelines[key] = _parsed(sheet, own, reading)
    return cast(Timeline, sheet.timelines[key])


def _parsed(sheet: Sheet, roles: Mapping[ColumnRole, Field], reading: Reading) -> Timeline:
    field = composed_dates(roles, reading, sheet.title)
    field = field or (filled_dates(roles["date"]) if "date" in roles else None)
    if field is None:
        raise no_dates(sheet, None)
    field = with_zeros(in_usual_form(field))
    context = " ".join([*(f.name for f in sheet.fields[:40]), *field.sample[:1]])
    dates = parse_dates(list(field.cells.texts), field.name, reading, sheet.title, context)
    if np.isnan(dates.days).all():
        raise no_dates(sheet, field)
    if (first := date.fromordinal(int(np.nanmin(dates.days))).year) > date.today().year + _FAR_AHEAD:
        raise other_calendar(sheet, field, first)
    days = (dates.days + sheet.shifts(field))[field.cells.codes]
    starts = None if dates.step else first_days(field, days, roles.get("start"), reading)
    version, notes = roles.get("version") or roles.get("report"), list(dates.notes)
    versions = np.floor(sheet.days(version, reading)) if version else None
    by_report = "version" not in roles and versions is not None
    if version and versions is not None and by_report:
        notes += reported_early(field, days if starts is None else starts, version, versions)
    return Timeline(
        days=days,
        starts=starts,
        written=field,
        versions=versions,
        by_report=by_report,
        step=dates.step,
        opens_week=starts is None and bool(words.STARTING.within(field.name)),
        spare=np.isin(field.cells.codes, dates.spare),
        settled=dates.settled,
        notes=tuple(notes),
    )


def filled_dates(field: Field) -> Field:
    """Fill dates down where each is written once for a block of rows."""
    blank = field.cells.blank
    once = (~blank).sum() == len(field.cells.texts) - 1
    merged = blank.mean() >= 0.4 and not blank[0] and once and not words.PERSONAL.within(field.name)
    return replace(field, cells=field.cells.filled_down()) if merged else field


def other_calendar(sheet: Sheet, field: Field, year: int) -> CurvecastError:
    return bad_input(
        "In {place}, “{name}” holds {year}, which looks like a Persian, Islamic or Nepali year. Only the "
        "Gregorian calendar is read, so add a column of Gregorian dates.",
        place=sheet.place,
        name=field.name,
        year=str(year),
    )


def no_dates(sheet: Sheet, field: Field | None) -> Unrecognised:
    suspect = field or next((f for f in sheet.fields if words.is_calendar(f.name) and f.sample), None)
    remedy = msg("Name the column of dates with {--date-column}.")
    if suspect is None or not suspect.sample:
        return Unrecognised(sentences(msg("No dates were found in {place}.", place=sheet.place), remedy))
    problem = msg(
        "In {place}, “{name}” holds “{text}”, which is not a date such as 2022-04-24.",
        place=sheet.place,
        name=suspect.name,
        text=suspect.sample[0],
    )
    if suspect.sample[0].isdecimal() and int(suspect.sample[0]) < 1000:
        remedy = msg("To count days from 1 January of a year, give {--year}.")
    return Unrecognised(sentences(problem, remedy))


def with_gaps_filled(timeline: Timeline, rows: Ints) -> Timeline:
    """Date each row with a faulty date that lies in the one gap of a run of days or weeks."""
    days = timeline.days
    if len(days) < _RUN or timeline.versions is not None or timeline.starts is not None:
        return timeline
    first, before, own, after, last = (days[at : len(days) - 4 + at] for at in range(5))
    step = before - first
    in_run = np.isin(abs(step), (1, 7)) & (after - before == 2 * step) & (last - after == step)
    odd = np.flatnonzero(in_run & ~(abs(own - before) < _MISTYPED))
    odd = odd[[any(map(str.isdigit, timeline.written.cells.at(at + 2))) for at in odd.tolist()]]
    if not len(odd):
        return timeline
    days = days.copy()
    days[odd + 2] = (before + step)[odd]
    cells = (
        msg(
            "row {row} (“{text}”)",
            row=int(rows[at]),
            text=f"{timeline.written.cells.at(at)} → {date.fromordinal(int(days[at]))}",
        )
        for at in (odd + 2).tolist()
    )
    text = msg(
        "These dates look mistyped, and are taken from the rows around them: {cells}.", cells=join_few(cells)
    )
    return replace(timeline, days=days, notes=(*timeline.notes, Note("warning", "mistyped_date", text)))
