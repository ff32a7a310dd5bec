"""Find the columns in which a line list gives each case's date, outcome and group, and read them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.messages import join, join_few, msg, sentences
from curvecast.data import vocabulary as words
from curvecast.data.files.grid import Flags
from curvecast.data.layout.fields import Field
from curvecast.data.layout.header import Content
from curvecast.natural_history.ages import age_groups
from curvecast.natural_history.line_list import LineList, case_numbers, is_empty, rows_where, yes_rows
from curvecast.natural_history.measured import conditions, rows_kept
from curvecast.natural_history.outcome_values import (
    NEGATION,
    ONSET,
    OUTCOME,
    is_recovery,
    tally_note,
    unclear_values,
)
from curvecast.natural_history.outcomes import CaseOutcomes

#: The words for a case's own date, the best first.
_CASE_DATES = (ONSET, words.REPORTED)
_AGE = words.Words(r"age(?:_in)?(?:_years?)? edad alter idade", "年龄 年齡 岁")
_MOST_GROUPS, _MOST_STATUSES = 400, 20
#: A case is taken to be misdated if it is this many days older than the end of the list.
_OLDEST = 20_000


@dataclass(frozen=True, eq=False)
class OutcomeColumns:
    """Where a line list says who had the outcome that it calls `name`.

    dates: the outcome's dates. If `is_shared`, the column also dates other outcomes, such as recovery.
    status: a column that says which outcome each case had. `marked` are its rows with this one.
    is_listed: whether the user listed the values that mean the outcome.
    """

    name: str
    dates: Field | None
    is_shared: bool = False
    status: Field | None = None
    marked: Flags | None = None
    is_listed: bool = False


def find_outcome(cases: LineList, target: str | None, dates: str | None) -> OutcomeColumns | None:
    """Return the columns that give `target`, or else deaths. It is None if the table has none.

    `target` may name a column of dates, a column of yes and no, or values in a column such as "outcome".
    `dates` is the user's column for the outcome's dates.
    """
    fields, named = cases.sheet.fields, cases.sheet.find(target) if target else None
    role, values = words.role_of(target or "deaths"), _listed_values(cases, target)

    def is_meant(text: str) -> bool:
        if values:
            return words.plain(text) in values
        if target and (named or not words.names_counts(target)):
            return words.plain(text) == words.plain(target)
        return words.role_of(text) == role and not NEGATION.within(text)

    headed = [field for field in fields if is_meant(field.name)]
    answers = [(field, rows) for field in headed if (rows := yes_rows(field)) is not None]
    worded = [f for f in fields if f.content == Content.WORDS and len(f.cells.texts) <= _MOST_STATUSES]
    worded.sort(key=lambda field: not (OUTCOME.within(field.name) or words.STATUS.within(field.name)))
    statuses = answers or [(f, rows) for f in worded if (rows := rows_where(f, is_meant)).any()]
    own = [field for field in headed if field in cases.date_fields]
    if answers and not own:
        own = [field for field in cases.date_fields if role and words.role_of(field.name) == role]
    shared = [field for field in cases.date_fields if OUTCOME.within(field.name)] if statuses else []
    dated = cases.sheet.require(dates) if dates else _only(own or shared)
    if not statuses:
        return OutcomeColumns(dated.name, dated) if dated and (own or not target) else None
    status, marked = statuses[0]
    name = status.name if answers else join(sorted(set(status.cells.take(marked).texts)))
    return OutcomeColumns(str(name), dated, dated not in own, status, marked, bool(values))


def outcome_status(cases: LineList) -> Field | None:
    """Return a column that sorts cases by how they ended, and has no label for all cases."""
    for field in (each for each in cases.sheet.fields if OUTCOME.within(each.name)):
        roles = set(map(words.role_of, field.cells.texts[:_MOST_STATUSES]))
        if field.content == Content.WORDS and "deaths" in roles and "cases" not in roles:
            return field
    return None


def lists_people(cases: LineList) -> bool:
    """Return whether each row is a person, because it has a person's details and no column counts people."""
    personal = len(cases.date_fields) > 1 or bool(case_numbers(cases.sheet))
    personal = personal or any(words.PERSONAL.within(field.name) for field in cases.sheet.fields)
    return bool(cases.date_fields and personal and not cases.count_fields)


def read_outcomes(
    cases: LineList, columns: OutcomeColumns, start: str | None, by: str | None
) -> tuple[CaseOutcomes, list[Note]]:
    """Return the chosen cases. `start` is the column of their own dates, and `by` that of their groups."""
    first = cases.sheet.require(start) if start else _case_dates(cases, columns)
    dates, notes = cases.days([first, columns.dates] if columns.dates else [first])
    last, strays, said = cases.last_day(dates)
    nobody, since, until = np.zeros(len(strays), dtype=bool), cases.reading.since, cases.reading.until
    days, closed = np.floor([dates[0], dates[1] if columns.dates else np.full(len(strays), np.nan)])
    had = nobody if columns.marked is None else columns.marked
    if columns.dates and not columns.is_shared:
        had = had | ~is_empty(columns.dates)
    recovered = unrecorded = nobody
    if columns.status and words.role_of(columns.name) == "deaths":
        recovered = rows_where(columns.status, is_recovery) & ~had
        unrecorded = is_empty(columns.status) & ~had if recovered.any() else nobody
    undated = ~(days > last - _OLDEST)
    problem = msg("Cases that lack a date in “{name}” are left out.", name=first.name)
    notes += cases.rows_note("undated", problem, undated & cases.chosen)
    keep = cases.chosen & ~undated & ~strays & ~(days < (since.toordinal() if since else 0))
    if not (days[keep] <= (until.toordinal() if until else last)).any():
        raise bad_input(
            "{place} has no cases on the dates chosen. Check {--since} and {--until}.", place=cases.name
        )
    early = closed < days
    problem = msg("Outcomes that are dated before their case are counted, without their dates.")
    notes += cases.rows_note("negative-delay", problem, early & keep & had)
    closed[early] = np.nan
    groups = _groups(cases, by) if by else np.full(len(days), EVERYWHERE, dtype=object)
    found = CaseOutcomes(last, *(each[keep] for each in (days, closed, had, recovered, unrecorded, groups)))
    if columns.status:
        name, cells = columns.status.name, columns.status.cells.texts[columns.status.cells.codes]
        counted, others = cells[keep & had].tolist(), cells[keep & ~had].tolist()
        if not columns.is_listed and yes_rows(columns.status) is None:
            notes = [*unclear_values(name, counted, others), *notes]
        notes.insert(0, tally_note(name, counted, others))
    return found, [_reading(cases, first, columns), *notes, *said]


def no_outcome(cases: LineList, target: str | None) -> CurvecastError:
    """Return the error for a line list in which the outcome was not found."""
    problem = msg(
        "Nothing in {place} shows which cases had the outcome “{name}”. With {--target}, name a column of "
        "its "
        "dates, a column of yes and no, or a value such as “died”.",
        place=cases.name,
        name=target or msg("deaths"),
    )
    return CurvecastError(sentences(problem, suggest(target or "", (f.name for f in cases.sheet.fields))))


def _listed_values(cases: LineList, target: str | None) -> set[str]:
    """Return the values that `target` lists with commas, as plain words, or none if it is a single name."""
    parts = [part.strip() for part in re.split("[,，、]", target or "")]
    if len(parts) < 2 or cases.sheet.find(target or ""):
        return set()
    texts = [
        text for f in cases.sheet.fields if len(f.cells.texts) <= _MOST_STATUSES for text in f.cells.texts
    ]
    present = set(map(words.plain, texts))
    if words.plain(target or "") in present:
        return set()
    for part in filter(None, parts):
        if words.plain(part) not in present:
            problem = msg("{--target} lists “{value}”, which no case has.", value=part)
            raise CurvecastError(sentences(problem, suggest(part, filter(None, texts))))
    return {words.plain(part) for part in parts if part}


def _only(fields: Sequence[Field]) -> Field | None:
    if len(fields) > 1:
        raise _which_dates(fields)
    return next(iter(fields), None)


def _which_dates(fields: Sequence[Field]) -> CurvecastError:
    return bad_input(
        "Name the dates of the case and of its outcome with {--between}. These columns could be meant: "
        "{names}.",
        names=join_few(field.name for field in fields),
    )


def _case_dates(cases: LineList, columns: OutcomeColumns) -> Field:
    others = [field for field in cases.date_fields if field is not columns.dates]
    for found in (*([f for f in others if each.within(f.name)] for each in _CASE_DATES), others):
        if field := _only(found):
            return field
    raise bad_input("{place} has no column of the cases' own dates.", place=cases.name)


def _reading(cases: LineList, first: Field, columns: OutcomeColumns) -> Note:
    parts = [msg("Each row is one case, dated by “{name}”.", name=first.name), rows_kept(conditions(cases))]
    if columns.dates:
        parts.append(msg("The outcome is dated by “{name}”.", name=columns.dates.name))
    return Note("reading", WHAT_WAS_READ, sentences(*parts, msg("{--between} chooses other dates.")))


def _groups(cases: LineList, by: str) -> np.ndarray:
    """Return each row's group, which is blank if it is not known. Ages are put into bands."""
    field = cases.sheet.require(by)
    labels = age_groups(field) if _AGE.are(field.name) else field.cells.texts[field.cells.codes]
    labels = np.where(is_empty(field), "", labels)
    if len(set(labels)) > _MOST_GROUPS:
        raise bad_input(
            "“{name}” has over {most} different values. Give {--by} a column of groups.",
            name=by,
            most=_MOST_GROUPS,
        )
    return labels
