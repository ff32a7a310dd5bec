"""The scenarios' curves, beside the counts."""

from collections.abc import Sequence
from datetime import date
from typing import cast

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.text.i18n import sentences, tr
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.scenarios.comparison import summary_curves
from curvecast.policy.what_if import WhatIf
from curvecast.report.drawing import charts, style
from curvecast.report.names import measure_name
from curvecast.report.page import Chart

COLORS = (style.GREY, style.BLUE, style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.SKY)
_MOST_BANDS = 4
_PAST_DAYS = 56
#: The scale is logarithmic if one curve's peak is this many times another's.
_DWARFED = 15
#: Ranges are cut off at this many times the highest line or count.
_HEADROOM = 2
#: The picture stops once every curve is below this share of its own peak.
_FADED = 0.005


def places(outbreak: Outbreak, days: Floats) -> charts.Places:
    """Return the model's `days` as places on a chart: dates, where the outbreak has them."""
    return cast(charts.Places, [outbreak.date_or_day(day) for day in days])


def main_chart(what_if: WhatIf) -> Chart:
    """Return a chart of the fitted series under each scenario, or of infections for a model or a rate."""
    outbreak, happened = what_if.outbreak, what_if.outbreak.happened
    if outbreak.fit is None or happened is None or happened.is_rate:
        return burden_chart(what_if, "infections", tr("Infections a day"))
    series, origin = outbreak.fit.series, outbreak.fit.start
    curves = [summary_curves(c.reported.T) for c in what_if.courses if c.reported is not None]
    days = what_if.runner.reported_days.astype(float)
    recent = days >= what_if.runner.first - _PAST_DAYS
    first, last = (cast(date, outbreak.date_or_day(day)) for day in days[recent][[0, -1]])
    fitted, later = series.since(first), happened.since(series.date_at(len(series))).until(last)
    counts = [
        charts.points(tr("Fitted counts"), fitted.dates, fitted.values, color=style.INK),
        charts.points(tr("What happened"), later.dates, later.values, color=style.INK, hollow=True),
    ]
    if forecast := what_if.forecast:
        dates = [when for when in forecast.dates if when <= last]
        middle = np.median(forecast.paths, axis=0)[: len(dates)]
        counts.append(charts.line(tr("Forecast"), dates, middle, color=style.PURPLE))
    seen = (later.end - origin).days
    title, curves = measure_name(series.target), [curve[:, recent] for curve in curves]
    return _chart(what_if, "scenarios", title, days[recent], curves, counts, at_least=seen)


def burden_chart(what_if: WhatIf, burden: str, title: str) -> Chart:
    runner = what_if.runner
    beds = runner.burdens.beds if burden == "load" else None
    limit = [] if beds is None else [charts.level(tr("Beds"), beds, color=style.INK)]
    days = np.arange(runner.first + 1, runner.last + 1, dtype=np.float64)
    return _chart(what_if, burden, title, days, [course.curves[burden] for course in what_if.courses], limit)


def _chart(
    what_if: WhatIf,
    name: str,
    title: str,
    days: Floats,
    curves: Sequence[Floats],
    extras: Sequence[charts.Mark],
    at_least: int = 0,
) -> Chart:
    """Return a chart of `curves`, which are each course's median, low, high and mean on `days`."""
    outbreak, by_mean = what_if.outbreak, what_if.turns_on_chance
    curves = [curve[[3 if by_mean else 0, 1, 2]] for curve in curves[: len(COLORS)]]
    events = _events(what_if)
    alive = np.any([curve[2] > _FADED * curve[2].max() for curve in curves], axis=0)
    shown = days <= max(days[alive].max(initial=days[0]), at_least, *events.values(), days[0] + 7)
    x = places(outbreak, days[shown])
    bands, lines = [], []
    for n, (course, curve, color) in enumerate(zip(what_if.courses, curves, COLORS, strict=False)):
        middle, low, high = np.round(curve[:, shown], 2)
        lines.append(charts.line(str(course.name), x, middle, color=color, dash=(n - 1) % 6))
        if len(outbreak) > 1 and not by_mean and (len(curves) <= _MOST_BANDS or n == 1):
            bands.append(charts.band("", x, low, high, color=color, opacity=0.13))
    marks = [
        charts.event(text, outbreak.date_or_day(day), row=row)
        for row, (text, day) in enumerate(events.items())
    ]
    peaks = [curve[0].max() for curve in curves]
    log = max(peaks) > _DWARFED * max(min(peaks), 1)
    ceiling = _HEADROOM * max(peaks + [row["y"] or 0 for mark in extras for row in mark.rows])
    top = ceiling if bands and not log and max(curve[2].max() for curve in curves) > ceiling > 0 else None
    across = "" if outbreak.start else tr("Day")
    spec = charts.figure([*bands, *lines, *extras, *marks], x=across, y=title, log=log, zero=not log, top=top)
    caption = sentences(
        tr("Lines are each day's mean, including the runs that have died out.") if by_mean else "",
        tr("Lines are each day's median, and shading its 95% range.") if bands and not by_mean else "",
        tr("The early counts lie off the lines, which follow the doubling time given.")
        if extras and what_if.growth and what_if.growth.given
        else "",
        tr("The range runs off the top of the chart.") if top else "",
        tr("The scale is logarithmic.") if log else "",
        tr("Only the first {n} scenarios are drawn.", n=len(curves) - 1)
        if len(curves) < len(what_if.courses)
        else "",
    )
    return Chart(name, spec, caption)


def _events(what_if: WhatIf) -> dict[str, float]:
    """Return the median days on which the first scenario begins and is lifted, if they are within the run."""
    if what_if.fall:
        return {tr("Transmission starts to fall"): what_if.fall.first}
    main = what_if.scenarios[0]
    days = {
        tr("{scenario}: starts", scenario=main.name): float(np.median(main.starts.min(axis=0))),
        tr("lifted"): float(np.median(main.rebound.lifted)) if main.rebound else np.inf,
    }
    return {text: day for text, day in days.items() if day < what_if.runner.last}
