"""Take from a line list the two events between which a delay runs, and leave out the rows that are faulty."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import bad_input
from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.text.formats import count, day, span
from curvecast.core.text.messages import msg, option_name, sentences
from curvecast.data.files.grid import Flags
from curvecast.data.layout.fields import Field
from curvecast.natural_history.line_list import LineList, case_numbers, is_empty
from curvecast.natural_history.measured import conditions, mixtures, rows_kept

#: A delay is taken for a mistyped date if it is over this many times the 90th centile, and over so many days.
_OUTLYING, _LEAST_OUTLYING = 10, 60
LEAST_CASES = 5
_MOST_AT_MIDNIGHT = 0.1


@dataclass(frozen=True, eq=False)
class EventPairs:
    """The windows in which each case's `first` and `second` events lie, as `[2, case]` in day numbers.

    `second` is NaN where that event has no date. Nothing after the day `last` is known.
    """

    first: Floats
    second: Floats
    last: date

    @property
    def ended(self) -> Flags:
        return np.asarray(np.isfinite(self.second[0]))

    @property
    def has_windows(self) -> bool:
        """Return whether any event is known less precisely than to its day."""
        return bool((np.diff([self.first, self.second], axis=1) > 1.001).any())

    @property
    def end(self) -> int:
        """Return the moment at which the list ends."""
        return self.last.toordinal() + 1


def read_pairs(cases: LineList, first: str, second: str) -> tuple[EventPairs, list[Note]]:
    """Return the events that `first` and `second` name, each a column or EARLIEST:LATEST.

    If `first` is a column of infectors' case numbers, its event is the infector's own `second`.
    """
    earlier, later = _window_fields(cases, first), _window_fields(cases, second)
    infectors = _infectors(cases, earlier[0])
    days, notes = cases.days([*(earlier if infectors is None else later), *later])
    last, strays, said = cases.last_day(days)
    starts, ends = _window(*days[:2]), _window(*days[2:])
    if infectors is not None:
        starts = np.where(infectors >= 0, starts[:, infectors], np.nan)
        text = msg("“{name}” gives each case's infector, so this is the serial interval.", name=first)
        notes.append(Note("reading", "infectors", text))
    keep = cases.chosen & ~strays & ~(starts[0] > last + 1)
    undated = msg("Cases that lack a date in “{name}” are left out.", name=first)
    half = msg("Cases with only one end of the window “{name}” are left out.", name=second)
    reversed_ends = msg("Cases with a window that ends before it starts are left out.")
    for code, problem, faulty in (
        ("undated", undated, np.isnan(starts[0])),
        ("half-window", half, np.isnan(days[2]) != np.isnan(days[3])),
        ("reversed-window", reversed_ends, (starts[1] <= starts[0]) | (ends[1] <= ends[0])),
    ):
        notes += cases.rows_note(code, problem, faulty & keep)
        keep &= ~faulty
    keep, implausible = _plausible(cases, starts, ends, keep, (first, second))
    pairs = _as_known(
        starts[:, keep], ends[:, keep], cases.reading.since, cases.reading.until or date.fromordinal(last)
    )
    if (found := int(pairs.ended.sum())) < LEAST_CASES:
        raise bad_input(
            "A delay needs at least {least} cases with dates in both “{first}” and “{second}”, and {place} "
            "has {found}.",
            least=LEAST_CASES,
            first=first,
            second=second,
            place=cases.name,
            found=found,
        )
    for field in cases.count_fields[:1]:
        text = msg("“{name}” seems to count people, but each row is read as one case.", name=field.name)
        notes.append(Note("warning", "counts-ignored", text))
    read = msg(
        "Read {n} cases from {place}, whose “{first}” runs from {dates}.",
        n=count(len(pairs.ended)),
        place=cases.name,
        first=first,
        dates=span(
            *(
                day(date.fromordinal(int(each)))
                for each in (pairs.first[0].min(), pairs.first[1].max() - 0.01)
            )
        ),
    )
    since = cases.reading.since.toordinal() if cases.reading.since else 0
    used = keep & (ends[0] < pairs.end) & (starts[1] > since)
    mixed = mixtures(cases, second, (ends - starts).mean(axis=0), used)
    opening = Note("reading", WHAT_WAS_READ, sentences(read, rows_kept(conditions(cases))))
    return pairs, [opening, *mixed, *notes, *said, *implausible]


def _window_fields(cases: LineList, name: str) -> list[Field]:
    """Return the columns of the earliest and the latest date, which may be one and the same."""
    earliest, colon, latest = name.replace("：", ":").partition(":")
    if not colon or any(field.name == name for field in cases.sheet.fields):
        return [cases.sheet.require(name)] * 2
    return [cases.sheet.require(earliest.strip()), cases.sheet.require(latest.strip())]


def _window(earliest: Floats, latest: Floats) -> Floats:
    """Return the windows' starts and ends. A date covers its whole day, and a time its whole hour.

    Midnight cannot be told from a plain date. It is a time only in a single column of nearly all times.
    """
    is_plain = latest % 1 == 0
    if not (latest > earliest).any() and is_plain.sum() <= _MOST_AT_MIDNIGHT * np.isfinite(latest).sum():
        is_plain[:] = False
    hours = np.floor(24 * np.array([earliest, latest]) + 1e-6)
    hours[1] += np.where(is_plain, 24, 1)
    return np.where(np.isfinite(hours).all(axis=0), hours / 24, np.nan)


def _infectors(cases: LineList, field: Field) -> np.ndarray | None:
    """Return the position of each row's infector, or -1, if most of `field` names other cases in the list."""
    if field in cases.date_fields:
        return None
    named = ~is_empty(field)
    for numbers in (each for each in case_numbers(cases.sheet) if each is not field):
        position = {text: at for at, text in enumerate(numbers.cells.texts[numbers.cells.codes])}
        found = np.array([position.get(text, -1) for text in field.cells.texts])[field.cells.codes]
        if 2 * (found[named] >= 0).sum() > named.sum():
            return np.where(named, found, -1)
    return None


def _plausible(
    cases: LineList, starts: Floats, ends: Floats, keep: Flags, names: tuple[str, str]
) -> tuple[Flags, list[Note]]:
    """Return `keep` without delays that are negative or far longer than the rest, and warnings of both."""
    first, second = names
    negative, forward = keep & (ends[1] <= starts[0]), keep & (ends[1] > starts[0])
    if negative.sum() > (keep & (ends[0] >= starts[1])).sum():
        raise bad_input(
            "“{second}” mostly comes before “{first}”. Name the earlier event first: {option}.",
            first=first,
            second=second,
            option=option_name("between", f"{second},{first}"),
        )
    problem = msg(
        "Cases whose “{second}” comes before their “{first}” are left out. If those dates are right, as "
        "they can be for a serial interval, the true mean is shorter than this.",
        first=first,
        second=second,
    )
    notes = list(cases.rows_note("negative-delay", problem, negative))
    usual = np.quantile((ends[1] - starts[0])[forward], 0.9, method="lower") if forward.any() else 0
    longest = max(_OUTLYING * float(usual), _LEAST_OUTLYING)
    outlying = forward & (ends[0] - starts[1] > longest)
    problem = msg(
        "Delays of over {days} days, which is far beyond the rest, are taken for mistyped dates and left "
        "out.",
        days=round(longest),
    )
    return keep & ~negative & ~outlying, [*notes, *cases.rows_note("outlying-delay", problem, outlying)]


def _as_known(starts: Floats, ends: Floats, since: date | None, last: date) -> EventPairs:
    """Return the pairs as they stood at the end of the day `last`.

    A list with no open case is taken to gain each row at its second event, and so loses the later ones.
    """
    end = last.toordinal() + 1
    to_come = ends[0] >= end
    keep = (starts[0] < end) & (starts[1] > (since.toordinal() if since else 0))
    if np.isfinite(ends[0]).all():
        keep &= ~to_come
    ends = np.where(to_come, np.nan, ends)
    return EventPairs(np.minimum(starts, end)[:, keep], np.minimum(ends, end)[:, keep], last)
