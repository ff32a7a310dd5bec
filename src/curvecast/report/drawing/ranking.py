"""A chart that compares one estimate, with its range, across regions or groups."""

import math
from collections.abc import Mapping

from curvecast.core.text.i18n import sentences, tr
from curvecast.evaluation.headline import Spread
from curvecast.report.drawing import style
from curvecast.report.drawing.charts import styled
from curvecast.report.drawing.descriptions import describe_ranking
from curvecast.report.page import Chart, Spec

_MOST_ROWS, _ROW_PIXELS = 12, 22


def ranking_chart(
    name: str, estimates: Mapping[str, Spread], title: str, *, reference: float | None = None, level: int = 95
) -> list[Chart]:
    """Return a dot and a line for each of the first known `estimates`, or no chart if none is known.

    `reference` is marked by a dashed line. Without one, the axis starts from zero.
    """
    rows = [
        {"name": label, **{key: float(f"{value:.5g}") for key, value in vars(spread).items()}}
        for label, spread in estimates.items()
        if math.isfinite(spread.median + spread.low + spread.high)
    ][:_MOST_ROWS]
    if not rows:
        return []
    x = {
        "type": "quantitative",
        "title": title,
        "scale": {"zero": reference is None},
        "axis": {"tickCount": 8},
    }
    y = {"field": "name", "type": "nominal", "title": None, "sort": None, "axis": {"labelOverlap": False}}
    tooltip = [{"field": "median", "type": "quantitative", "title": tr("Value"), "format": ",.4~r"}]
    layers: list[Spec] = [
        {
            "mark": {"type": "rule", "color": style.BLUE, "strokeWidth": 5, "opacity": 0.35},
            "encoding": {"y": y, "x": {**x, "field": "low"}, "x2": {"field": "high"}},
        },
        {
            "mark": {"type": "point", "color": style.BLUE, "filled": True, "size": 70, "opacity": 1},
            "encoding": {"y": y, "x": {**x, "field": "median"}, "tooltip": tooltip},
        },
    ]
    if reference is not None:
        rule = {"type": "rule", "color": style.GREY, "strokeDash": [4, 3]}
        layers.append(
            {"data": {"values": [{"at": reference}]}, "mark": rule, "encoding": {"x": {**x, "field": "at"}}}
        )
    caption = sentences(
        tr("Each dot is an estimate, and its bar the {level}% range.", level=level),
        tr("The chart shows {n} of the {total} in the table.", n=len(rows), total=len(estimates))
        if len(rows) < len(estimates)
        else "",
    )
    described = describe_ranking(title, {label: spread.median for label, spread in estimates.items()})
    view = {"data": {"values": rows}, "layer": layers}
    return [Chart(name, styled(view, described, height=_ROW_PIXELS * max(len(rows), 5)), caption)]
