"""The log of repairs, and its wording: one note for each kind of repair in a region."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from curvecast.core.notes import Note
from curvecast.core.text.formats import day, number
from curvecast.core.text.messages import Text, join, msg, msgid

_MOST_SHOWN = 3


@dataclass(frozen=True)
class Remark:
    """The wording of one kind of event. `{dates}` lists when it happened."""

    kind: Literal["reading", "repair", "warning"]
    code: str
    text: str


@dataclass(frozen=True)
class RepairEvent:
    """One thing that was repaired or noticed, at the position `at` in a series."""

    remark: Remark
    at: int
    amount: float | None = None


OPENING = Remark(
    "reading",
    "opening",
    msgid(
        "The first total, {dates}, holds earlier cases: it counts in the running total, but "
        "not as new counts."
    ),
)
FALL = Remark(
    "repair",
    "falls",
    msgid(
        "The total fell on {dates}. The fall was taken off nearby counts, so the final total is unchanged."
    ),
)
NEW_YEAR = Remark(
    "repair",
    "falls",
    msgid("The total starts again each year, as on {dates}, so it is counted from zero there."),
)
KEPT_FALL = Remark("warning", "negative", msgid("Counts are negative on {dates}, and were left as they are."))
BREAK = Remark(
    "warning",
    "break",
    msgid(
        "The series breaks on {dates}: too large a fall for a correction, so what is counted may have "
        "changed. That date's count is left out, and the total before it lowered to match. Consider "
        "{--since}, or a wider region."
    ),
)
RESTART = Remark(
    "warning",
    "restart",
    msgid(
        "The count on {dates} would cancel nearly everything before it, so it is left out, as "
        "if counting restarted."
    ),
)
BACKLOG = Remark(
    "repair",
    "backlogs",
    msgid(
        "A backlog seems to have been reported on {dates}. "
        "It was spread over earlier dates, keeping the total."
    ),
)
HEAVY_BACKLOG = Remark(
    "warning",
    "heavy_backlog",
    msgid(
        "The backlog of {dates} is large compared with all the counts before it, so spreading it raised "
        "their level. Forecasts, fits and Rt leave it out."
    ),
)
SPIKE = Remark(
    "warning",
    "spike",
    msgid(
        "The count on {dates} is far above those before it. If it is a backlog, spread it with {--backlog}."
    ),
)
SPREAD = Remark(
    "repair",
    "backlog_option",
    msgid("As asked, the backlog of {dates} was spread evenly over earlier dates."),
)
DISCONTINUED = Remark(
    "repair",
    "discontinued",
    msgid("The counts drop to zero for good on {dates}, which is read as no longer reported."),
)
ENDS_EARLY = Remark(
    "warning", "ends_early", msgid("There are no counts after {dates}, though the file goes on.")
)
BRIDGED = Remark(
    "repair", "gaps", msgid("Reports are missing before {dates}. The rise was shared evenly over the gap.")
)
ZEROS = Remark(
    "repair",
    "gaps",
    msgid("Only dates with cases are listed, so the others, such as {dates}, are read as zero."),
)
ACCOUNTED = Remark(
    "repair",
    "gaps",
    msgid("The blanks on {dates} are read as zero, because the other regions make up the file's total."),
)
PARTIAL = Remark(
    "warning", "partial", msgid("The count for {dates} is too low: part of its period has no report.")
)
UNFINISHED = Remark(
    "warning",
    "partial",
    msgid(
        "The count for {dates} covers only part of its period. It is left out, or it would look like a fall."
    ),
)
BLANK = Remark("reading", "missing", msgid("There is no count for {dates}. Models leave such dates out."))
MOSTLY_BLANK = Remark(
    "warning",
    "missing",
    msgid(
        "Many dates have no count, such as {dates}. Each count is taken to be for its own date alone; "
        "if it covers the dates before it too, give running totals instead."
    ),
)
LONE_ZERO = Remark(
    "warning",
    "zero",
    msgid("The count is zero on {dates}, among much larger ones. It was kept; blank it if it is missing."),
)
#: A lone zero that is too long ago to bear on a forecast.
OLD_ZERO = replace(LONE_ZERO, kind="reading")
WEEKDAYS = Remark(
    "repair",
    "weekdays",
    msgid(
        "Some weekdays go unreported, such as {dates}. Each week's count was shared over its days, "
        "keeping the weekly totals."
    ),
)
SKIPPED_STOCK = Remark(
    "repair", "weekdays", msgid("The zeros on {dates} are days without a report, and are read as missing.")
)


def notes_of(events: Iterable[RepairEvent], region: str, date_at: Callable[[int], date]) -> tuple[Note, ...]:
    """Return a note for each kind of event. It is dated by its latest event, and shows the latest few."""
    grouped: dict[Remark, list[RepairEvent]] = {}
    for event in sorted(events, key=lambda event: event.at):
        grouped.setdefault(event.remark, []).append(event)
    notes = []
    for remark, found in grouped.items():
        text = msg(remark.text, dates=_listed(found, date_at))
        notes.append(Note(remark.kind, remark.code, text, region, date_at(found[-1].at)))
    return tuple(notes)


def _listed(events: list[RepairEvent], date_at: Callable[[int], date]) -> Text:
    shown = join(
        day(date_at(event.at))
        if event.amount is None
        else msg("{date} ({amount})", date=day(date_at(event.at)), amount=number(event.amount))
        for event in events[-_MOST_SHOWN:]
    )
    earlier = len(events) - _MOST_SHOWN
    return msg("{dates} and {n} earlier", dates=shown, n=earlier) if earlier > 0 else shown
