"""The chart of one disease in one region: its recent counts, the same weeks last year, and its forecast."""

import re

import numpy as np

from curvecast.core.steps import DAYS
from curvecast.core.text.i18n import sentences, tr
from curvecast.evaluation.scores import MEDIAN, interval
from curvecast.report.alerts import period_word
from curvecast.report.bulletin.findings import BulletinFindings, GridCell
from curvecast.report.bulletin.words import cell_name, figure_of, forecast_of
from curvecast.report.drawing import style
from curvecast.report.drawing.charts import band, figure, level, line, points, titled
from curvecast.report.forecast.words import outbreak_caveat
from curvecast.report.page import Chart
from curvecast.report.wording import axis

#: With no more than these, a forecast of four periods has over a quarter of the width.
_PERIODS_SHOWN = 12
#: The forecast's range is cut off at this multiple of the highest line, which it would otherwise flatten.
_HEADROOM = 1.6


def cell_chart(cell: GridCell, found: BulletinFindings, number: int) -> Chart:
    """Return the chart of `cell`. Its name has its `number` and the letters of its disease and region."""
    counts, check = cell.now.counts, cell.now.check
    recent = counts.tail(_PERIODS_SHOWN)
    ahead = cell.ahead.forecast if cell.ahead else None
    places = np.arange(len(counts) - len(recent), len(counts) + (ahead.horizon if ahead else 0))
    then = places - round(365.25 / DAYS[counts.step])
    last_year = np.where(
        (then >= 0) & (then < len(counts)), counts.values[then.clip(0, len(counts) - 1)], np.nan
    )
    marks = []
    if np.isfinite(last_year).any():
        dates = [counts.date_at(int(place)) for place in places]
        marks.append(line(tr("A year ago"), dates, last_year, color=style.GREY, dash=2, width=1.5))
    marks.append(line(tr("Observed"), recent.dates, recent.values, color=style.INK, width=2.5))
    if check:
        marks.append(
            points(tr("Alert limit"), [counts.end], [check.limit], color=style.VERMILION, hollow=True)
        )
    marks += [level(tr("Threshold"), value, color=style.ORANGE) for value in cell.thresholds]
    top = None
    if ahead:
        dates = [counts.end, *ahead.dates]
        middle, low, high = (
            np.append(cell.now.latest, each)
            for each in (ahead.quantiles[:, MEDIAN], *interval(ahead.quantiles, 95))
        )
        if not (cell.ahead and cell.ahead.either):
            marks.append(line(tr("Forecast"), dates, middle, color=style.BLUE, dash=1))
        highest = _HEADROOM * max(row["y"] or 0 for mark in marks for row in mark.rows)
        top = highest if 0 < highest < np.nanmax(high) else None
        marks.append(band(tr("95% range"), dates, low, high, color=style.BLUE, opacity=0.14))
    if cell.now.is_alert:
        marks.append(points(tr("Alert"), [counts.end], [cell.now.latest], color=style.VERMILION))
    name, period = cell_name(cell, found), period_word(cell.now)
    caveat = outbreak_caveat([cell.ahead] if cell.ahead else [])
    caption = sentences(
        tr(
            "{name}: {count} this {period}.", name=name, count=figure_of(cell, cell.now.latest), period=period
        ),
        tr("The forecast for next {period} is {forecast}.", period=period, forecast=forecast_of(cell))
        if ahead
        else "",
        caveat,
    )
    letters = re.findall(r"[^\W_]+", f"{cell.disease} {'' if cell.is_total else cell.region}")
    spec = figure(marks, y=axis(counts, found.unit), top=top, height=250)
    return Chart(f"{number}-{'-'.join(letters)}"[:60], titled(spec, name, [caveat]), caption, name)
