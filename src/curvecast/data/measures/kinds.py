"""Tell new counts, running totals, stocks and rates apart, from both their name and their shape."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.choices import Kind
from curvecast.core.notes import Note
from curvecast.core.steps import DAYS, Step
from curvecast.core.text.messages import Text, msg, msgid, sentences
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Ambiguity
from curvecast.data.layout.measures import Measure
from curvecast.data.measures.stocks import is_stock
from curvecast.data.options import Reading
from curvecast.data.places.totals import add_up
from curvecast.data.records.count_array import CountArray
from curvecast.data.records.overlaps import are_windows
from curvecast.data.shapes import is_moving_sum, yearly_restarts

#: "short" rises too briefly or too steeply to tell a running total from a growing outbreak.
#: "stalled" stands at exactly the same figure on most dates, as new counts hardly ever do.
Shape = Literal["flat", "stalled", "short", "rising", "mostly rising", "wavy"]

_STREAMS_JUDGED = 25
_FORTNIGHT = 14
#: No stock of patients rises for this many dates.
_LONGEST_RISE = 90
#: Words that name a rate as often as a count.
_OFTEN_RATE = words.Words("incidence ili prevalence")
#: People in care, who may have been counted on arrival or while they stayed.
_IN_CARE = words.Words(
    r"hosp hospital hospitali[sz]ed hospitalizados isolated quarantined severe critical",
    "住院 重症 危重 隔离",
)
#: A sum over the last few days, which overlaps the next.
_WINDOW = words.Words(
    r"(?:last|past|previous)_\d+_days \d+_days?_(?:sum|total) (?<!\d)(?:7|14)_(?:days?|dias|tagen?|jours)",
    r"近\d+[天日]",
)
#: Words that make a number of days a delay, as in "deaths within 14 days".
_DELAY = words.Words("within after ahead ago before lag")
_SAID: dict[Kind, str] = {
    "new": msgid(
        "“{name}” is read as new counts. If it is not, give {--kind:cumulative} or {--kind:active}."
    ),
    "cumulative": msgid(
        "“{name}” is read as a running total, and turned into new counts. If it is not, give {--kind:new}, "
        "or {--kind:active} for a stock such as occupied beds."
    ),
    "active": msgid(
        "“{name}” is read as the number of people in that state at the time. If it is not, give {--kind}."
    ),
    "rate": msgid("“{name}” is read as a rate, which is never added up. If it is not, give {--kind}."),
}


def decide_kind(
    measure: Measure, array: CountArray, siblings: Mapping[str, Measure], reading: Reading
) -> tuple[Kind, Note]:
    """Return a measure's kind and a note of it, from its name, its counts and the columns beside it."""
    name, seen = measure.name, array.matrix(reading.until)
    if are_windows(array.records):
        return "rate", _note("rate", name, uncertain=True)
    if is_stock(measure, array, siblings, reading):
        return "active", _note("active", name, uncertain=False)
    restarts = yearly_restarts(add_up(seen, carry=False), array.start, array.step)
    if len(restarts) and words.kind_of(measure.caption) in (None, "cumulative"):
        return "cumulative", _note("cumulative", name, uncertain=False)
    return _by_name_and_shape(name, measure.caption, siblings, seen, array.matrix(), array.step)


def _by_name_and_shape(
    name: str, caption: str, siblings: Iterable[str], seen: Floats, whole: Floats, step: Step
) -> tuple[Kind, Note]:
    """Return the kind that fits the name and the counts `seen[stream, slot]`.

    The `whole` file is used only to refuse a reading that it shows to be wrong.
    """
    stated, shape = words.kind_of(caption), _shape(seen)
    is_running_total = stated == "cumulative" and shape != "wavy"
    if not is_running_total and (is_rate(caption, seen) or _overlaps(caption, seen, step)):
        named = bool(words.RATE.within(caption))
        if named or shape != "rising":
            return "rate", _note("rate", name, uncertain=not named and not _OFTEN_RATE.within(caption))
    if stated == "cumulative" and shape == "wavy":
        problem = msg("“{name}” is named as a running total, but keeps falling.", name=name)
        raise _which_kind(problem, "new", "active", "cumulative")
    if stated:
        uncertain = stated == "new" and shape == "rising" and _moves(seen) > 30
        return stated, _note(stated, name, uncertain)
    leaning = _leans_cumulative(caption, siblings)
    if shape == "short" and not leaning and words.ADMITTED.within(caption):
        shape = "mostly rising"  # Admissions are published by period, and a season's can rise for months.
    kind, uncertain = _by_shape(shape, leaning, seen, step)
    if kind == "new" and _stays_in_care(caption, seen, step):
        return "active", _note("active", name, uncertain=True)
    if kind == "cumulative" and not leaning and _is_in_care(caption) and seen.shape[1] < _LONGEST_RISE:
        problem = msg("“{name}” keeps rising, as both occupied beds and a running total may.", name=name)
        raise _which_kind(problem, "active", "cumulative", "new")
    if uncertain and seen.shape != whole.shape:
        later = _shape(whole)
        if (kind, later) in (("cumulative", "wavy"), ("new", "rising")):
            problem = msg("Up to {--until}, “{name}” could be new counts or a running total.", name=name)
            raise _which_kind(problem, "new", "cumulative")
    if (
        kind == "new"
        and step == "day"
        and is_moving_sum(row := _largest_streams(seen)[0])
        and _is_steady(row)
    ):
        text = msg(
            "“{name}” is read as new counts, but moves like a 7-day sum. If it is one, give {--kind:rate}.",
            name=name,
        )
        return kind, Note("warning", "kind", text)
    return kind, _note(kind, name, uncertain or (kind == "new" and _may_be_stock(caption, seen)))


def _which_kind(problem: Text, *kinds: Kind) -> Ambiguity:
    return Ambiguity(problem, [{"kind": kind} for kind in kinds], msg("Say what it is with {--kind}."))


def _is_in_care(caption: str) -> bool:
    return bool(
        words.INTENSIVE_CARE.within(caption) or _IN_CARE.within(caption)
    ) and not words.ADMITTED.within(caption)


def is_rate(caption: str, seen: Floats) -> bool:
    """Return whether a measure is a rate: by its name, or else by its fractions.

    Fractions do not decide it where it is named as a count, since an estimated count may have them too.
    """
    if words.RATE.within(caption):
        return True
    subject = _OFTEN_RATE.without(caption)
    if words.role_of(subject) or re.search(r"\b(?:counts?|number)\b|数", subject):
        return False
    values = seen[:: len(seen) // _STREAMS_JUDGED + 1]
    values = values[values > 0]
    return bool(np.count_nonzero(values % 1) > len(values) / 2)


def _overlaps(caption: str, seen: Floats, step: Step) -> bool:
    """Return whether each count is named as that of more days than lie between it and the next."""
    days = re.search(r"\d+", _WINDOW.within(caption))
    if not days or _DELAY.within(_WINDOW.without(caption)):
        return False
    gaps = np.diff(np.flatnonzero(np.isfinite(seen).any(axis=0)))
    return not len(gaps) or int(days[0]) > 1.1 * float(np.median(gaps)) * DAYS[step]


def _stays_in_care(caption: str, seen: Floats, step: Step) -> bool:
    """Return whether patients were counted while they stayed. Arrivals would have Poisson noise or more."""
    intensive = bool(words.INTENSIVE_CARE.within(caption))
    if not _is_in_care(caption):
        return False
    row = _largest_streams(seen)[0]
    if len(row) < 8 or step != "day":
        return intensive
    moves = np.diff(row)
    # Independent noise gives successive changes a correlation of -0.5, which a stock's changes lack.
    return bool(_is_steady(row) or moves[1:] @ moves[:-1] > (-0.25 if intensive else 0.2) * (moves @ moves))


def _may_be_stock(caption: str, seen: Floats) -> bool:
    """Return whether the counts are smooth and of patients, a moving window or something unknown.

    Those may well not be new counts.
    """
    role = words.role_of(caption)
    unknown = not role and not words.AMOUNT.are(caption)
    patients = role == "admissions" and not words.ADMITTED.within(caption)
    return bool(unknown or patients or words.NOT_A_COUNT.within(caption)) and _is_smooth(seen)


def _note(kind: Kind, name: str, uncertain: bool) -> Note:
    said = msg(_SAID[kind], name=name)
    if uncertain:
        return Note("warning", "kind", sentences(msg("The kind of count is a guess."), said))
    return Note("reading", "kind", said)


def _by_shape(shape: Shape, leaning: bool, seen: Floats, step: Step) -> tuple[Kind, bool]:
    """Return the kind that the shape suggests, and whether that is uncertain."""
    if shape == "wavy":
        return "new", False
    if shape == "rising":
        return "cumulative", False
    if leaning:
        # A week's "total admissions" can rise for a whole season.
        return "cumulative", shape == "mostly rising" or (shape == "short" and step != "day")
    if shape == "stalled":
        return "cumulative", True
    if shape == "short":
        rows = _largest_streams(seen)
        is_long = _moves(seen) >= 3 and max(map(np.count_nonzero, rows)) >= (8 if step == "day" else 13)
        # A correction can outweigh one day's cases, but hardly ever those of a week in a growing outbreak.
        has_fallen = step != "day" and (np.diff(rows[0]) < 0).any()
        return "cumulative" if is_long and not has_fallen else "new", True
    constant = shape == "flat" and int(np.count_nonzero(seen > 0)) >= _FORTNIGHT
    return "new", constant or shape == "mostly rising"


def _leans_cumulative(name: str, siblings: Iterable[str]) -> bool:
    """Return whether the name suggests a running total: "confirmed", or "deaths" beside "new_deaths"."""
    role = words.role_of(name)
    kinds = {words.kind_of(other) for other in siblings if role and words.role_of(other) == role}
    if "cumulative" in kinds:
        return False
    beside = any(words.OFTEN_CUMULATIVE.are(other) and words.role_of(other) for other in siblings)
    return "new" in kinds or bool(words.OFTEN_CUMULATIVE.within(name) or (role and beside))


def _largest_streams(matrix: Floats) -> list[Floats]:
    """Return the known values of the largest streams, less the zeros of a discontinued column."""
    largest = np.argsort(-np.nansum(matrix, axis=1), kind="stable")[:_STREAMS_JUDGED]
    rows = [row[np.isfinite(row)] for row in matrix[largest]]
    return [np.trim_zeros(row, "b") if _stops_at_top(row) else row for row in rows]


def _stops_at_top(row: Floats) -> bool:
    filled = row[row > 0]
    return len(filled) >= 3 and filled[-1] >= max(0.9 * filled.max(), 10)


def _moves(matrix: Floats) -> int:
    return max((int(np.count_nonzero(np.diff(row))) for row in _largest_streams(matrix)), default=0)


def _shape(matrix: Floats) -> Shape:
    shapes = [shape for shape in map(_stream_shape, _largest_streams(matrix)) if shape != "flat"]
    if not shapes:
        return "flat"
    if shapes.count("wavy") > len(shapes) / 3:
        return "wavy"
    if "stalled" not in shapes and _falls_are_usual(_largest_streams(matrix)):
        return "mostly rising"
    if len(shapes) >= 5 and "wavy" not in shapes and _moves(matrix) >= 5:
        return "rising"
    return max(sorted(set(shapes), reverse=True), key=shapes.count)


def _falls_are_usual(rows: list[Floats]) -> bool:
    """Return whether most places have falls, and often. A running total is corrected only now and then."""
    falls = np.array([np.count_nonzero(row[1:] < 0.98 * row[:-1]) for row in rows])
    moves = sum(np.count_nonzero(np.diff(row)) for row in rows)
    return bool(np.count_nonzero(falls) > max(1, len(rows) / 2) and falls.sum() > 0.04 * moves)


def _stream_shape(row: Floats) -> Shape:
    shape = _shape_of_moves(row)
    return "stalled" if shape in ("short", "mostly rising", "wavy") and _is_stalled(row) else shape


def _shape_of_moves(row: Floats) -> Shape:
    moves = np.diff(row)
    rises, falling = int((moves > 0).sum()), moves < 0
    falls = int(falling.sum())
    if not rises + falls:
        return "flat"
    if falls > max(1, 0.25 * (rises + falls)) or rises < 2 * falls:
        return "wavy"
    drops = -moves[falling] / np.maximum(row[:-1][falling], 1)
    sliding = (falling[2:] & falling[1:-1] & falling[:-2]).any() and drops.sum() > 0.05
    if sliding or (drops > 0.05).sum() > max(1, 0.04 * len(moves)):
        return "wavy"
    if falls > 0.1 * np.count_nonzero(row[1:]) and drops.max() > 0.02:
        return "mostly rising"
    still_soaring = row[-1] > 2 * row[max(len(row) - 8, 0)]
    long_enough = len(row) >= 30 or (len(row) >= _FORTNIGHT and not still_soaring)
    return "rising" if long_enough and rises >= 3 else "short"


def _is_stalled(row: Floats) -> bool:
    held = row[row > 0]
    moves = np.diff(held)
    if len(held) < _FORTNIGHT or not row[-len(held) :].all() or (moves > np.maximum(held[:-1], 5)).any():
        return False
    return bool(np.mean(moves == 0) >= 0.6 and (moves < 0).sum() <= 2)


def _is_smooth(matrix: Floats) -> bool:
    """Return whether the counts are steady, or tend to move as they did the step before, as a stock does."""
    moves = np.diff(row := _largest_streams(matrix)[0])
    if len(moves) < 20 or not moves.any():
        return False
    return float(moves[1:] @ moves[:-1]) > 0.5 * float(moves @ moves) or (row.mean() > 20 and _is_steady(row))


def _is_steady(row: Floats) -> bool:
    """Return whether the counts have under half the noise of Poisson counts, the least that new ones have."""
    return bool(np.mean(np.diff(row, 2) ** 2) < 0.5 * 6 * row.mean())
