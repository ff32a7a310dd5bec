"""A heat map of each week's ratio to the week before, for when lines would tangle."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from datetime import timedelta

from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import current_language
from curvecast.impact.comparison import RegionCourse
from curvecast.report.drawing import style
from curvecast.report.drawing.charts import styled
from curvecast.report.drawing.maps import class_names
from curvecast.report.names import place_name
from curvecast.report.page import Spec

_BREAKS = (0.5, 0.9, 1.1, 2)
_COLORS = (style.BLUE, "#a6d3ee", "#eceff1", "#f5b98a", style.VERMILION)
_MONTH = {"en": "%b %Y", "zh": "%Y年%-m月"}


def ratio_grid(courses: Sequence[RegionCourse]) -> Spec:
    classes = class_names(_BREAKS)
    cells = [
        {
            "region": place_name(course.region),
            "from": str(when - timedelta(weeks=1)),
            "to": str(when),
            "ratio": round(ratio, 2),
            "shade": classes[bisect_right(_BREAKS, ratio)],
        }
        for course in courses
        for when, ratio in zip(course.weekly.dates, course.ratios, strict=True)
        if math.isfinite(ratio)
    ]
    axis = {"format": _MONTH[current_language()], "tickCount": {"expr": "max(2, width / 140)"}}
    rows = {"domain": [place_name(course.region) for course in courses], "paddingInner": 0.15}
    encoding = {
        "x": {"field": "from", "type": "temporal", "title": None, "scale": {"type": "utc"}, "axis": axis},
        "x2": {"field": "to"},
        "y": {"field": "region", "type": "nominal", "title": None, "scale": rows},
        "color": {
            "field": "shade",
            "type": "nominal",
            "scale": {"domain": classes, "range": list(_COLORS)},
            "legend": {"title": tr("Ratio to the week before"), "columns": 3},
        },
        "tooltip": [{"field": "ratio", "type": "quantitative", "title": tr("Ratio")}],
    }
    described = tr("Chart: each region's ratio to the week before, week by week. The table has the latest.")
    return styled(
        {"data": {"values": cells}, "mark": "rect", "encoding": encoding}, described, height=28 * len(courses)
    )
