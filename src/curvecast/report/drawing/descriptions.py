"""Charts in words, for screen readers."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from curvecast.core.text.formats import number
from curvecast.core.text.i18n import day, join_few, sentences, tr
from curvecast.report.wording import bracketed

Row = Mapping[str, Any]

_MOST_DESCRIBED = 8


def describe_lines(x_title: str, y_title: str, marks: Sequence[tuple[str, Sequence[Row]]]) -> str:
    """Return where each labelled mark starts, ends and is highest. Marks that share a label count as one."""
    known: dict[str, list[Row]] = {}
    for label, rows in marks:
        known.setdefault(label, []).extend(row for row in rows if None not in row.values())
    named = {label: rows for label, rows in known.items() if label} or {y_title: known.get("", [])}
    said = [_course(label, rows) for label, rows in named.items() if rows]
    subject = tr("Chart: {y}, by {x}.", y=y_title or tr("Value"), x=x_title or tr("date"))
    return sentences(subject, *said[:_MOST_DESCRIBED])


def describe_ranking(title: str, values: Mapping[str, float]) -> str:
    """Return the largest of the `values`, for a chart or a map that compares them by name."""
    known = sorted((name for name in values if math.isfinite(values[name])), key=lambda name: -values[name])
    named = join_few((bracketed(name, number(values[name])) for name in known), _MOST_DESCRIBED)
    return tr("Chart: {title}. From the highest: {names}.", title=title, names=named)


def _course(label: str, rows: Sequence[Row]) -> str:
    first, last, highest = rows[0], rows[-1], max(rows, key=lambda row: row["y"])
    if len(rows) == 1 or "x" not in first:
        return tr("{label}: {value}.", label=label, value=_point(last))
    course = tr(
        "{label}: starts at {first} and ends at {last}.", label=label, first=_point(first), last=_point(last)
    )
    is_inside = highest["y"] > max(first["y"], last["y"])
    return sentences(course, tr("Its highest is {value}.", value=_point(highest)) if is_inside else "")


def _point(row: Row) -> str:
    if (place := row.get("x")) is None:
        return number(row["y"])
    where = day(date.fromisoformat(place)) if isinstance(place, str) else number(place)
    return tr("{value} ({range})", value=number(row["y"]), range=where)
