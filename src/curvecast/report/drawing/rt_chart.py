"""Rt through time, for its own report and a forecast's."""

from collections.abc import Iterable

import numpy as np

from curvecast.core.reporting import Holiday
from curvecast.core.text.i18n import sentences, tr
from curvecast.nowcasting.rt import Rt
from curvecast.report.drawing import charts, style
from curvecast.report.drawing.annotations import holiday_marks
from curvecast.report.page import Chart

#: The chart stops at this many times the highest median, or early and vague estimates would flatten it.
_HEADROOM = 1.5


def rt_chart(name: str, rt: Rt, holidays: Iterable[Holiday], steps: int, height: int = 280) -> Chart:
    """Return a chart of the last `steps` of `rt`, from its first estimate at the earliest."""
    steps = min(steps, len(rt.dates) - int(np.isfinite(rt.median).argmax()))
    dates, median, low, high = rt.dates[-steps:], rt.median[-steps:], rt.low[-steps:], rt.high[-steps:]
    marks = [
        *holiday_marks(holidays, dates[0], dates[-1]),
        charts.band(tr("95% range"), dates, low, high, color=style.GREEN),
        charts.line("Rt", dates, median, color=style.GREEN),
        charts.level("", 1),
    ]
    top = max(_HEADROOM * np.nanmax(median, initial=1), np.nan_to_num(high[-1]))
    cut = np.nanmax(high, initial=0) > top
    caption = sentences(
        tr("Rt is how many people each case infects; above 1, the outbreak grows."),
        tr("The band runs off the top of the chart.") if cut else "",
    )
    return Chart(name, charts.figure(marks, y="Rt", top=top if cut else None, height=height), caption)
