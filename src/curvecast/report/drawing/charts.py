"""Build charts from a few kinds of mark.

Charts are plain Vega-Lite dictionaries, so that writing a report does not pay for importing Altair.
Users' text goes into data values and titles only, never into field names or expressions.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import cycle
from typing import Any

from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import current_language
from curvecast.report.drawing import style
from curvecast.report.drawing.descriptions import describe_lines
from curvecast.report.drawing.legend import legend_layer
from curvecast.report.page import Spec
from curvecast.report.plain import width as text_width

Places = Iterable[date] | Iterable[float]

_MOST_DOTS = 100
_DATE_FORMATS = {"en": ("%-d %b", "%b %Y", "%Y"), "zh": ("%-m月%-d日", "%Y年%-m月", "%Y年")}
#: A Vega expression that writes an axis's labels in the Chinese units of 10,000 and 100 million.
_IN_WAN = (
    "abs(datum.value) >= 1e8 ? format(datum.value / 1e8, '~r') + '亿' : "
    "abs(datum.value) >= 1e4 ? format(datum.value / 1e4, '~r') + '万' : datum.label"
)


@dataclass(frozen=True)
class Mark:
    """One layer of a figure. Marks with one label share a colour and a legend entry; "" has no entry."""

    label: str
    rows: list[dict[str, Any]]
    look: Spec
    color: str | None


def line(
    label: str, x: Places, y: Iterable[float], *, color: str | None = None, dash: int = 0, width: float = 2
) -> Mark:
    """Return a line that breaks at missing values. `dash` picks from `style.DASHES`; 0 is solid."""
    dashes = list(style.DASHES[dash % len(style.DASHES)])
    return Mark(label, _rows(x=x, y=y), {"type": "line", "strokeWidth": width, "strokeDash": dashes}, color)


def band(
    label: str,
    x: Places,
    low: Iterable[float],
    high: Iterable[float],
    *,
    color: str | None = None,
    opacity: float = 0.2,
) -> Mark:
    """Return a shaded interval, which is drawn as a bar if it has only one place."""
    rows = _rows(x=x, y=low, y2=high)
    shape: Spec = {"type": "area"} if len(rows) > 1 else {"type": "rule", "strokeWidth": 12}
    return Mark(label, rows, {**shape, "opacity": opacity}, color)


def points(
    label: str, x: Places, y: Iterable[float], *, color: str | None = None, hollow: bool = False
) -> Mark:
    rows = _rows(x=x, y=y)
    size = 30 if len(rows) < 150 else 10
    return Mark(label, rows, {"type": "point", "filled": not hollow, "size": size, "opacity": 0.85}, color)


def joined(label: str, x: Iterable[date], y: Iterable[float], *, color: str = style.INK) -> list[Mark]:
    """Return observed values as a line that bridges any gaps, with dots if they are few."""
    known = [(when, value) for when, value in zip(x, y, strict=True) if math.isfinite(value)]
    dates, values = [when for when, _ in known], [value for _, value in known]
    dots = [points("", dates, values, color=color)] if len(known) <= _MOST_DOTS else []
    return [line(label, dates, values, color=color, width=1.6), *dots]


def bars(label: str, x: Places, y: Iterable[float], *, color: str | None = None) -> Mark:
    """Return bars from zero, as wide as their number allows."""
    rows = [{**row, "y2": 0} for row in _rows(x=x, y=y)]
    width = {"expr": f"clamp(0.7 * width / {max(len(rows), 1)}, 1, 24)"}
    return Mark(label, rows, {"type": "rule", "strokeWidth": width}, color)


def event(text: str, x: date | float, *, row: int = 0) -> Mark:
    """Return a vertical line with `text` beside it, `row` lines from the top."""
    return Mark("", [{"x": _cell(x), "text": text}], {"type": "event", "row": row}, style.GREY)


def stretch(text: str, first: date, last: date, *, row: int = 0) -> Mark:
    """Return a shaded span of dates with `text` beside its start, `row` lines from the top."""
    rows = [{"x": _cell(first), "x2": _cell(last), "text": text}]
    return Mark("", rows, {"type": "event", "row": row}, style.GREY)


def level(label: str, y: float, *, color: str = style.GREY) -> Mark:
    """Return a horizontal line across the chart."""
    return Mark(label, [{"y": _cell(y)}], {"type": "rule", "strokeDash": [4, 3], "strokeWidth": 1.5}, color)


def figure(
    marks: Sequence[Mark],
    *,
    x: str = "",
    y: str = "",
    log: bool = False,
    zero: bool = True,
    top: float | None = None,
    height: int = 280,
) -> Spec:
    """Draw `marks` in order on shared axes titled `x` and `y`, cutting the picture off above `top`."""
    marks = [mark for mark in marks if mark.rows]
    taken = {mark.color for mark in marks}
    spare = cycle([color for color in style.PALETTE if color not in taken] or style.PALETTE)
    colors: dict[str, str] = {"": style.BLUE}
    for mark in marks:
        if mark.label not in colors:
            colors[mark.label] = mark.color or next(spare)
    marks = [replace(mark, color=mark.color or colors[mark.label]) for mark in marks]
    scale: Spec = {"type": "symlog" if log else "linear", "zero": zero}
    axis: Spec = {"format": ",~r"}
    if current_language() == "zh":
        axis["labelExpr"] = _IN_WAN
    if log:
        axis["values"] = [0, *(10**power for power in range(11))]
        axis["labelOverlap"] = "greedy"  # The default drops every other label, as 0 and 1 are close.
    if top is not None:
        scale["domainMax"] = top
    across = _x_channel([row["x"] for mark in marks for row in mark.rows if row.get("x") is not None], x)
    up = {"field": "y", "type": "quantitative", "title": y or None, "scale": scale, "axis": axis}
    layers = [layer for mark in marks for layer in _layers(mark, across, up)]
    keys = {mark.label: (mark.look, str(mark.color)) for mark in marks if mark.label}
    described = describe_lines(x, y, [(mark.label, mark.rows) for mark in marks if _is_described(mark)])
    return styled({"layer": [*layers, legend_layer(keys)]}, described, height=height)


def _is_described(mark: Mark) -> bool:
    """Return whether a chart's description covers `mark`. It leaves out shaded ranges and events."""
    return "y" in mark.rows[0] and not ("y2" in mark.rows[0] and "opacity" in mark.look)


def styled(spec: Spec, description: str, *, height: int = 280) -> Spec:
    """Give any single or layered Vega-Lite view the shared look, and a width that follows the page.

    The `description` is what a screen reader says in its place.
    """
    return {
        "description": description,
        "width": "container",
        "height": height,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "config": style.CONFIG,
        **spec,
    }


def standalone(spec: Spec) -> Spec:
    """Return the chart at a fixed width, for use outside a page."""
    return {**spec, "width": 760} if spec.get("width") == "container" else spec


def titled(spec: Spec, title: str, lines: Sequence[str]) -> Spec:
    """Return the chart under a `title` and smaller `lines`, so that it can be passed on alone."""
    look = {"anchor": "start", "fontSize": 16, "subtitleFontSize": 12, "subtitlePadding": 6, "offset": 12}
    colors = {"color": style.INK, "subtitleColor": style.GREY}
    words = {
        "text": _wrapped(title, 80),
        "subtitle": [part for line in lines for part in _wrapped(line, 110)],
    }
    return {**spec, "title": {**words, **look, **colors}, "padding": 10}


def _wrapped(text: str, letters: int) -> list[str]:
    """Wrap `text` to the width of so many Latin `letters`. Chinese characters are twice as wide."""
    return textwrap.wrap(text, round(letters * len(text) / text_width(text)) if text else 1)


def _cell(value: date | float) -> str | float | None:
    if isinstance(value, date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    return float(f"{value:.7g}") if math.isfinite(value) else None


def _rows(**columns: Iterable[Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, map(_cell, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def _x_channel(places: list[Any], title: str) -> Spec:
    channel: Spec = {"field": "x", "title": title or None}
    ticks = {"expr": "max(3, width / 100)"}
    if not places or not isinstance(places[0], str):
        axis: Spec = {"tickCount": ticks}
        if places and all(place % 1 == 0 for place in places):
            whole = range(int(min(places)), int(max(places)) + 1)
            axis |= {"format": "d", "values": list(whole)} if len(whole) <= 12 else {"format": "d"}
        return {**channel, "type": "quantitative", "scale": {"zero": False}, "axis": axis}
    days = (date.fromisoformat(max(places)) - date.fromisoformat(min(places))).days
    by_day, by_month, by_year = _DATE_FORMATS[current_language()]
    labels = by_year if days > 2900 else by_month if days > 330 else by_day
    axis = {"format": labels, "tickCount": "day" if days < 12 else ticks}
    if days <= 330 and not title:
        channel["title"] = "–".join(dict.fromkeys([min(places)[:4], max(places)[:4]]))
    return {**channel, "type": "temporal", "scale": {"type": "utc", "padding": 8}, "axis": axis}


def _layers(mark: Mark, across: Spec, up: Spec) -> list[Spec]:
    data, first = {"values": mark.rows}, mark.rows[0]
    if mark.look["type"] == "event":
        crowded = "scale('x', datum.x) > 0.75 * width"
        text = {
            "type": "text",
            "y": 8 + 14 * mark.look["row"],
            "align": {"expr": f"{crowded} ? 'right' : 'left'"},
            "dx": {"expr": f"{crowded} ? -4 : 4"},
            "color": style.GREY,
        }
        rule = {"type": "rule", "strokeDash": [2, 3], "color": style.GREY}
        shade = {"type": "rect", "color": style.ORANGE, "opacity": 0.13}
        until = {"x2": {"field": "x2"}} if "x2" in first else {}
        return [
            {"data": data, "mark": shade if until else rule, "encoding": {"x": across, **until}},
            {"data": data, "mark": text, "encoding": {"x": across, "text": {"field": "text"}}},
        ]
    look = {**mark.look, "color": mark.color, "clip": "domainMax" in up["scale"]}
    encoding: Spec = {"y": up, "tooltip": _tooltip(mark, across)}
    if "x" in first:
        encoding["x"] = across
    if "y2" in first:
        encoding["y2"] = {"field": "y2"}
    return [{"data": data, "mark": look, "encoding": encoding}]


def _tooltip(mark: Mark, across: Spec) -> list[Spec]:
    first = mark.rows[0]
    names = (
        {"y": tr("From"), "y2": tr("To")} if "y2" in first and "opacity" in mark.look else {"y": tr("Value")}
    )
    fields: list[Spec] = [
        {"field": field, "type": "quantitative", "title": title, "format": ",.4~r"}
        for field, title in names.items()
    ]
    if across["type"] == "temporal" and "x" in first:
        when = {"field": "x", "type": "temporal", "title": tr("Date"), "timeUnit": "utcyearmonthdate"}
        return [{**when, "format": "%Y-%m-%d"}, *fields]
    return [{"field": "x", "type": "quantitative", "title": "x"}, *fields] if "x" in first else fields
