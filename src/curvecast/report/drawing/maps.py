"""Choropleth maps, which colour each region by a number."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from curvecast.core.text.formats import MISSING, number
from curvecast.core.text.i18n import sentences, span, tr
from curvecast.core.text.messages import current_language
from curvecast.impact.maps import Map
from curvecast.report.drawing import style
from curvecast.report.drawing.charts import styled
from curvecast.report.drawing.descriptions import describe_ranking
from curvecast.report.page import Chart, Spec

# Darker is always more, so the order survives colour blindness and printing in grey.
_SHADES = ("#fdf0c2", "#fbcf7a", "#f39c44", "#d9631e", "#a63a12", "#5f1f0c")
_NO_DATA = "#dde2e7"
_MOST_BARS = 20


def map_chart(name: str, found: Map, values: Mapping[str, float], title: str) -> Chart:
    """Shade each region of `found` by its entry in `values`, which `title` describes."""
    if found.form == "globe" and current_language() == "zh":
        return _ranking(name, found, values, title)
    drawn = [values.get(shape.region or "", math.nan) for shape in found.shapes]
    breaks = _breaks([value for value in drawn if math.isfinite(value)])
    shades = [_SHADES[round(at)] for at in np.linspace(0, len(_SHADES) - 1, len(breaks) + 1)]
    classes = class_names(breaks)
    rows = [
        {
            "type": "Feature",
            "geometry": shape.geometry,
            "label": shape.label,
            "value": number(value),
            "shade": classes[bisect_right(breaks, value)] if math.isfinite(value) else tr("No data"),
            "dark": math.isfinite(value) and shades[bisect_right(breaks, value)] in _SHADES[3:],
        }
        for shape, value in zip(found.shapes, drawn, strict=True)
    ]
    columns = {"expr": "max(2, floor((containerSize()[0] || 760) / 125))"}
    encoding = {
        "color": {
            "field": "shade",
            "type": "nominal",
            "scale": {"domain": [*classes, tr("No data")], "range": [*shades, _NO_DATA]},
            "legend": {"title": title, "titleLimit": 600, "symbolType": "square", "columns": columns},
        },
        "tooltip": [
            {"field": "label", "type": "nominal", "title": tr("Region")},
            {"field": "value", "type": "nominal", "title": tr("Value")},
        ],
    }
    described = _described(found, values, title)
    if found.form == "tiles":
        return Chart(name, styled(_tiles(rows, encoding), described, height=440), _caption(found))
    view = _shapes(rows, encoding, found.form == "globe")
    return Chart(name, styled(view, described, height=400), _caption(found))


def _described(found: Map, values: Mapping[str, float], title: str) -> str:
    return describe_ranking(
        title, {shape.label: values.get(shape.region or "", math.nan) for shape in found.shapes}
    )


def _ranking(name: str, found: Map, values: Mapping[str, float], title: str) -> Chart:
    """Return bars in place of a world map, because maps with national borders are regulated in China."""
    labels = {shape.region: shape.label for shape in found.shapes}
    known = [region for region, value in values.items() if math.isfinite(value)]
    largest = sorted(known, key=lambda region: -values[region])[:_MOST_BARS]
    view = {
        "data": {"values": [{"label": labels.get(each, each), "value": values[each]} for each in largest]},
        "mark": {"type": "bar", "color": _SHADES[3]},
        "encoding": {
            "y": {"field": "label", "type": "nominal", "sort": None, "title": None},
            "x": {"field": "value", "type": "quantitative", "title": title, "axis": {"tickCount": 5}},
        },
    }
    caption = tr(
        "The {n} highest. A Chinese report draws no national borders of its own; for a map, give {--map} "
        "a GeoJSON file of approved boundaries.",
        n=len(largest),
    )
    return Chart(
        name, styled(view, _described(found, values, title), height=22 * max(len(largest), 3)), caption
    )


def _breaks(values: Sequence[float]) -> list[float]:
    """Return round numbers near the values' quantiles, so that nearly equal values seldom look different."""
    low, high = min(values, default=0), max(values, default=0)
    if low == high:
        return []
    quantiles = [q for q in np.quantile(values, np.linspace(0, 1, len(_SHADES) + 1)[1:-1]) if q > 0]
    for edges in ({_one_two_five(q) for q in quantiles}, {float(f"{q:.2g}") for q in quantiles}):
        if inside := sorted(edge for edge in edges if low < edge <= high):
            return inside
    return [high]


def _one_two_five(value: float) -> float:
    """Return the nearest number, on a log scale, that is 1, 2 or 5 times a power of ten."""
    ladder = (float(f"{digit}e{math.floor(math.log10(value))}") for digit in (1, 2, 5, 10))
    return min(ladder, key=lambda rung: abs(math.log(rung / value)))


def class_names(breaks: Sequence[float]) -> list[str]:
    """Return the legend's words for the classes that `breaks` divide."""
    edges = [number(edge) for edge in breaks]
    if not edges:
        return [tr("With data")]
    middle = [span(low, high) for low, high in pairwise(edges)]
    return [tr("Under {value}", value=edges[0]), *middle, tr("{value} or more", value=edges[-1])]


def _shapes(rows: list[dict[str, Any]], encoding: Spec, globe: bool) -> Spec:
    """Return a map of shapes, with points on top.

    On the globe the points stand for small countries, and show only when they have data.
    """
    areas = [row for row in rows if row["geometry"]["type"] != "Point"]
    points = [row for row in rows if row["geometry"]["type"] == "Point"]
    shown = [row for row in points if not globe or row["value"] != MISSING]
    projection = {"type": "equalEarth"} if globe else {"type": "identity", "reflectY": True}
    return {
        "data": {"values": [*areas, *shown]},
        "projection": {**projection, "pointRadius": 3 if globe else 5},
        "mark": {"type": "geoshape", "stroke": style.GREY, "strokeWidth": 0.3},
        "encoding": encoding,
    }


def _tiles(rows: list[dict[str, Any]], encoding: Spec) -> Spec:
    cells = [{**row, **dict(zip("xy", row["geometry"]["coordinates"], strict=True))} for row in rows]
    place = {axis: {"field": axis, "type": "ordinal", "axis": None} for axis in "xy"}
    ink = {"condition": {"test": "datum.dark", "value": "white"}, "value": style.INK}
    look = {"type": "text", "fontSize": {"expr": "clamp(width / 48, 8, 13)"}, "limit": {"expr": "width / 7"}}
    texts = [
        {"mark": {**look, "dy": down}, "encoding": {**place, "text": {"field": field}, "color": ink}}
        for field, down in (("label", -8), ("value", 9))
    ]
    tile = {"type": "rect", "stroke": "white", "strokeWidth": 3, "cornerRadius": 5}
    layers = [{"mark": tile, "encoding": place | encoding}, *texts]
    return {"data": {"values": cells}, "layer": layers}


def _caption(found: Map) -> str:
    source = {
        "globe": tr("Made with Natural Earth. Dots stand for small countries and territories."),
        "tiles": tr("Each tile is one region, whatever its size."),
    }
    return sentences(
        source.get(found.form, ""),
        tr("Boundaries and names imply no position on the status of any territory."),
        *(note.text for note in found.notes),
    )
