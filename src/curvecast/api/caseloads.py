"""Read the cases and outcomes that `severity` needs, from counts or from a line list."""

import re
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from curvecast.api.arguments.checks import clash, listed
from curvecast.api.arguments.delay import checked_delay
from curvecast.api.arguments.reading import open_input, reading_notes, to_reading
from curvecast.api.commands.delay import checked_between
from curvecast.api.options.reading import FileOptions
from curvecast.core.dataset import Dataset
from curvecast.core.delay import Delay
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.core.text.formats import count, day
from curvecast.core.text.messages import join_few, msg, option_name, sentences
from curvecast.data import vocabulary as words
from curvecast.data.options import Input
from curvecast.natural_history.delay_fit import fit_delay
from curvecast.natural_history.line_list import LineList, open_line_list
from curvecast.natural_history.outcome_columns import (
    find_outcome,
    lists_people,
    no_outcome,
    outcome_status,
    read_outcomes,
)
from curvecast.natural_history.outcomes import CaseOutcomes
from curvecast.natural_history.pairs import LEAST_CASES
from curvecast.natural_history.severity import Caseload, Severity
from curvecast.report.severity import SeverityFindings

#: Repairs that move counts to earlier dates, which would let a date's ratio see later counts.
_MOVING = ("falls", "backlogs", "weekdays")


def read_caseloads(source: Input, options: Mapping[str, Any]) -> tuple[SeverityFindings, list[Note]]:
    """Return the severity overall and in each group, with notes on how the source was read."""
    if isinstance(source, str) and source == "-":
        # The source is read more than once, which standard input does not allow.
        with TemporaryDirectory() as folder, (path := Path(folder, "stdin")).open("wb") as copy:
            shutil.copyfileobj(sys.stdin.buffer, copy)
            copy.flush()
            return read_caseloads(path, options)
    if "by" in options and "region_column" in options:
        raise clash(option_name("by"), option_name("region_column"))
    delay = checked_delay(options["delay"]) if "delay" in options else None
    by, cases = options.get("by", options.get("region_column")), None
    with suppress(*() if "between" in options else (CurvecastError,)):
        cases = open_line_list(source, to_reading(options, FileOptions))
    if cases and ("between" in options or ("cases" not in options and lists_people(cases))):
        return _from_line_list(cases, options, delay, by)
    if cases and cases.count_fields and (status := outcome_status(cases)):
        raise bad_input(
            "{place} counts cases by their “{name}”. Give a row for each case, or a column of cases and "
            "one of "
            "outcomes.",
            place=cases.name,
            name=status.name,
        )
    return _from_counts(source, {**options, "region_column": by}, delay)


def _from_line_list(
    cases: LineList, options: Mapping[str, Any], delay: Delay | None, by: str | None
) -> tuple[SeverityFindings, list[Note]]:
    start, end = options.get("date_column"), None
    if "between" in options:
        start, end = checked_between(options["between"], cases)
    if regions := listed(options.get("region")):
        places = (field.name for field in cases.sheet.fields if words.place_level(field.name) is not None)
        if not (by := by or next(places, None)):
            raise bad_input("Name the column of places with {--region-column}.")
        where = (*cases.reading.where, *((by, str(region)) for region in regions))
        cases = replace(cases, reading=replace(cases.reading, where=where))
    if not (columns := find_outcome(cases, options.get("target"), end)):
        raise no_outcome(cases, options.get("target"))
    outcomes, notes = read_outcomes(cases, columns, start, by)
    if outcomes.had.all():
        raise bad_input(
            "Every case in {place} had the outcome “{name}”. The list needs the other cases too.",
            place=cases.name,
            name=columns.name,
        )
    until = cases.reading.until or date.fromordinal(outcomes.last)
    if delay is None:
        delay, said = _own_delay(outcomes, until, cases.name)
        notes += said
    names = sorted(
        set(outcomes.groups[outcomes.days <= until.toordinal()]) - {"", EVERYWHERE}, key=_natural_order
    )
    whole, *groups = (Severity(outcomes.caseload(name, delay, until), delay) for name in (EVERYWHERE, *names))
    found = SeverityFindings(whole, tuple(groups), columns.name, cases.name)
    return found, [*outcomes.warnings(delay), *notes, *cases.notes]


def _own_delay(outcomes: CaseOutcomes, until: date, place: str) -> tuple[Delay, list[Note]]:
    pairs = outcomes.pairs(until)
    if pairs.ended.sum() < LEAST_CASES:
        problem = msg("{place} has too few dated outcomes to estimate their delay.", place=place)
        raise CurvecastError(sentences(problem, _no_delay().message))
    fit = fit_delay(pairs)
    origin = msg("That was estimated from the {n} dated outcomes in this list.", n=count(pairs.ended.sum()))
    return replace(fit.delay, origin=origin), list(fit.warnings)


def _no_delay() -> CurvecastError:
    return bad_input(
        "Give {--delay}: the mean and standard deviation of the days from a case's date to its outcome, such "
        "as 10,7, or a result that `curvecast delay` saved."
    )


def _natural_order(label: str) -> tuple[float, bool, str]:
    """Return a key that puts "<5" before "5-9", and that before "10-14"."""
    number = re.search(r"\d{1,9}", label)
    return int(number[0]) if number else np.inf, not label.startswith("<"), label


def _from_counts(
    source: Input, options: Mapping[str, Any], delay: Delay | None
) -> tuple[SeverityFindings, list[Note]]:
    since, options = to_reading(options).since, {**options, "since": None, "no_repair": _MOVING}
    opened = open_input(source, {"target": "deaths", **options})
    whole = opened.chosen[0] if len(opened.chosen) == 1 else None
    outcomes = opened.dataset(until=opened.reading.until)
    if whole is None and not opened.reading.regions and opened.may_have_total:
        opened = opened.with_regions([whole := opened.whole, *opened.chosen])
        outcomes = replace(opened.dataset(until=opened.reading.until), notes=outcomes.notes)
    name = options.get("cases") or _cases_column(outcomes, opened.targets, opened.name)
    beside = open_input(source, {**options, "target": name})
    if beside.target == opened.target:
        raise bad_input("{--cases} and {--target} are both “{name}”. Name two columns.", name=name)
    everywhere = beside.with_regions([each for each in opened.chosen if each in beside.regions])
    cases = replace(
        everywhere.dataset(opened.reading.until), notes=beside.dataset(opened.reading.until).notes
    )
    if delay is None:
        raise _no_delay()
    notes = [
        note
        for data in (outcomes, cases)
        for note in reading_notes(data)
        if note.code not in ("target", WHAT_WAS_READ)
    ]
    read = [note.text for data in (outcomes, cases) for note in data.notes if note.code == WHAT_WAS_READ]
    notes.append(
        Note("reading", WHAT_WAS_READ, sentences(*read, msg("{--target} and {--cases} choose others.")))
    )
    by_region, found = {series.region: series for series in cases.series}, {}
    for series in (each for each in outcomes.series if each.region in by_region):
        caseload = _caseload(by_region[series.region], series, since)
        found[series.region] = Severity(caseload, delay)
        notes += _cautions(by_region[series.region], series, outcomes)
    if not found:
        raise _no_common_dates(beside.target, opened.target)
    overall = found.pop(whole or "", None)
    groups = sorted(found.values(), key=lambda each: _natural_order(each.region))
    return SeverityFindings(overall, tuple(groups), opened.target, opened.name), notes


def _cases_column(outcomes: Dataset, targets: tuple[str, ...], place: str) -> str:
    """Return the measure that counts cases. Of several, it is the best that differs in no other way."""
    target = outcomes.series[0].target
    named = [name for name in outcomes.measures if words.role_of(name) == "cases"]
    alike = [name for name in named if words.qualifiers(name) == words.qualifiers(target)]
    others = [name for name in targets if name != target]
    if alike or len(named) == 1:
        return (alike or named)[0]
    problem = msg("Name the column of {place} that counts the cases, with {--cases}.", place=place)
    raise CurvecastError(sentences(problem, suggest("", others)))


def _caseload(cases: Series, outcomes: Series, since: date | None) -> Caseload:
    """Return the two series on the same dates. A running total's opening value joins its first step."""
    for series in (cases, outcomes):
        if series.is_level:
            raise bad_input(
                "Severity needs new counts or running totals, and “{name}” is neither.", name=series.target
            )
    first = min(cases.start, outcomes.start)
    last = min(cases.end, outcomes.end)
    on_same_dates = (
        cases.step == outcomes.step and cases.date_at(cases.index_of(outcomes.start)) == outcomes.start
    )
    if not on_same_dates or last < max(cases.start, outcomes.start, since or first):
        raise _no_common_dates(cases.target, outcomes.target)

    def aligned(series: Series) -> np.ndarray:
        return np.pad(np.diff(series.until(last).totals, prepend=0), (-series.index_of(first), 0))

    return Caseload(
        replace(cases, start=first, values=aligned(cases), opening=0), aligned(outcomes), since=since
    )


def _no_common_dates(cases: str, outcomes: str) -> CurvecastError:
    return bad_input("“{cases}” and “{target}” have no dates in common.", cases=cases, target=outcomes)


def _cautions(cases: Series, outcomes: Series, data: Dataset) -> Iterator[Note]:
    for series in (cases, outcomes):
        # A running total has no new count on its first date, but nothing is lost by that.
        missing = np.flatnonzero(np.isnan(series.values)) if series.kind == "new" else np.zeros(0, int)
        if gaps := [day(series.date_at(at)) for at in missing.tolist()]:
            text = msg(
                "“{name}” is taken to be 0 where it has no count: {dates}.",
                name=series.target,
                dates=join_few(gaps, 3),
            )
            yield Note("warning", "gaps", text, series.region)
    if outcomes.region in {**data.reporting.provisional, **data.reporting.triangles}:
        text = msg(
            "The newest counts of “{name}” may be incomplete, which would make the ratio too low. Leave them "
            "out with {--until}.",
            name=outcomes.target,
        )
        yield Note("warning", "incomplete", text)
