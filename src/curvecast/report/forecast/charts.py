"""The charts of a forecast."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import cycle

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Forecast
from curvecast.core.series import Series
from curvecast.core.text.i18n import day, sentences, tr
from curvecast.evaluation.headline import as_reported, past_at_step
from curvecast.evaluation.scores import MEDIAN, interval
from curvecast.nowcasting.rt import Rt
from curvecast.report.drawing import style
from curvecast.report.drawing.charts import Mark, band, bars, figure, joined, level, line, points
from curvecast.report.drawing.rt_chart import rt_chart
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.forecast.late_reports import present_marks
from curvecast.report.forecast.words import threshold_level
from curvecast.report.names import measure_name
from curvecast.report.page import Chart
from curvecast.report.wording import axis

_LEAST_HISTORY, _MOST_HISTORY = 70, 730
#: The main chart has this many past steps for each one forecast, which leaves the forecast over a quarter of
#: it.
_HISTORY_PER_STEP = 2.8
#: The picture stops at this multiple of the highest count or 50% range, so a long tail cannot flatten it.
_HEADROOM = 1.8
#: A threshold is drawn up to this multiple of the picture's own height.
_FARTHEST_LINE = 4


def fan_chart(found: RegionFindings, name: str) -> Chart:
    forecast = found.forecast
    past = as_reported(forecast).tail(int(_HISTORY_PER_STEP * forecast.horizon) + 1)
    start = (past if found.may_be_complete else past_at_step(forecast)).values[-1]
    marks = [
        *present_marks(forecast, past),
        *(_two_answers(found, start) if found.either else _fan(forecast, forecast.quantiles, start)),
        *_earlier(found, past.start),
        *joined(_label(forecast), past.dates, past.values),
    ]
    caption = tr(
        "The blue line is the median forecast; outcomes should fall in the pale band 19 times in 20."
    )
    if found.either:
        caption = tr(
            "The bands cover both answers. No line is drawn, as a course between the two is not likely."
        )
    if found.now.is_alert and found.now.check and past.step == found.now.counts.step:
        marks.append(
            points(tr("Alert limit"), [past.end], [found.now.check.limit], color=style.ORANGE, hollow=True)
        )
    if np.isfinite(found.later).any():
        marks.append(
            points(tr("Reported later"), forecast.dates, found.later, color=style.VERMILION, hollow=True)
        )
        caption = sentences(
            caption, tr("The hollow points came after the forecast and played no part in it.")
        )
    likely, extreme = (interval(forecast.quantiles, share)[1].max() for share in (50, 95))
    least = 0 if past.is_rate else 5
    counts = [*past.values, *past_at_step(forecast).values[-len(past) :], *found.later]
    top = _HEADROOM * float(np.nanmax([likely, least, *counts])) or extreme
    for threshold, color in zip(found.thresholds, cycle((style.VERMILION, style.PURPLE, style.ORANGE))):
        label = tr("Threshold: {level}", level=threshold_level(found, threshold))
        if threshold.value > _FARTHEST_LINE * top:
            caption = sentences(caption, tr("{threshold} is far above the chart.", threshold=label))
        else:
            marks.append(level(label, threshold.value, color=color))
            top = max(top, 1.1 * threshold.value)
    if extreme > top:
        caption = sentences(caption, tr("The band runs off the top of the chart."))
    spec = figure(marks, y=axis(past, found.unit), top=top if extreme > top else None, height=320)
    return Chart(name, spec, caption)


def history_chart(found: RegionFindings) -> list[Chart]:
    """Return a chart of a longer history than the main chart has room for, if there is one."""
    forecast = found.forecast
    past = as_reported(forecast).tail(_MOST_HISTORY)
    if len(past) <= (_HISTORY_PER_STEP + 1) * forecast.horizon:
        return []
    marks = joined(_label(forecast), past.dates, past.values)
    return [Chart("history", figure(marks, y=axis(past, found.unit), height=200))]


def totals_chart(found: RegionFindings, name: str) -> Chart:
    forecast = found.forecast
    past = _shown(forecast.history, forecast)
    added = replace(forecast, paths=forecast.paths.cumsum(axis=1))
    marks = [
        *_fan(forecast, past.totals[-1] + added.quantiles, past.totals[-1]),
        line(_label(forecast), past.dates, past.totals, color=style.INK),
    ]
    spec = figure(
        marks, y=tr("{target}, running total", target=measure_name(past.target)), zero=False, height=220
    )
    return Chart(name, spec, tr("The running total, with ranges taken from whole forecast paths."))


def fit_charts(found: RegionFindings, fitted: Floats) -> list[Chart]:
    """Return a chart of the model over the days that it was fitted to, and one of its residuals."""
    forecast = found.forecast.allowance.underlying if found.forecast.allowance else found.forecast
    past = _shown(forecast.history.tail(len(fitted)), forecast)
    expected = fitted[len(fitted) - len(past) :]
    label = tr("Allowing for late reports and holidays") if found.forecast.allowance else _label(forecast)
    together = [
        points(label, past.dates, past.values, color=style.INK),
        line(tr("Model"), past.dates, expected, color=style.BLUE),
    ]
    residuals = [bars("", past.dates, past.values - expected, color=style.GREY), level("", 0)]
    return [
        Chart(
            "fit",
            figure(together, y=axis(past, found.unit), height=220),
            tr("A close fit to the past does not prove a good forecast: see the track record."),
        ),
        Chart(
            "residuals",
            figure(residuals, y=tr("Reported minus model"), height=130),
            tr("A long run on one side of zero means that the model is missing something."),
        ),
    ]


def recent_rt_chart(found: RegionFindings, rt: Rt) -> Chart:
    allowance = found.forecast.allowance
    chart = rt_chart("rt", rt, allowance.present.holidays if allowance else (), _LEAST_HISTORY, height=190)
    return replace(chart, caption=sentences(chart.caption, rt.assumption))


def _label(forecast: Forecast) -> str:
    is_repaired = any(note.kind == "repair" for note in forecast.history.notes)
    return tr("Reported, repaired") if is_repaired else tr("Reported")


def _shown(past: Series, forecast: Forecast) -> Series:
    return past.tail(max(_LEAST_HISTORY, 2 * forecast.horizon))


def _earlier(found: RegionFindings, since: date) -> list[Mark]:
    """Return marks for the forecast issued before.

    Among daily counts, its weekly totals are drawn as daily means.
    """
    if found.previous is None:
        return []
    periods = [each for each in found.previous.periods if each.last >= since]
    daily = found.forecast.step == "day"
    history = found.forecast.history
    lengths = [(each.last - each.first).days + 1 if daily and not history.is_stock else 1 for each in periods]
    dates = [each.last - timedelta(days // 2) for each, days in zip(periods, lengths, strict=True)]
    medians = np.array([each.earlier.median for each in periods]) / (1 if history.is_level else lengths)
    label = tr("Forecast of {date}", date=day(found.previous.origin, year=False))
    return [
        line(label, dates, medians, color=style.GREEN, dash=1),
        points("", dates, medians, color=style.GREEN),
    ]


def _two_answers(found: RegionFindings, start: float) -> list[Mark]:
    """Return the ranges without their median, and each answer's first period if the chart is by period."""
    forecast = found.forecast
    *ranges, _ = _fan(forecast, forecast.quantiles, start)
    if forecast.step == "day" or not found.either:
        return ranges
    looks = {tr("If incomplete"): style.PURPLE, tr("If complete"): style.BLUE}
    return ranges + [
        points(label, forecast.dates[:1], [answer.coming.median], color=color)
        for (label, color), answer in zip(looks.items(), found.either, strict=True)
    ]


def _fan(forecast: Forecast, quantiles: Floats, start: float) -> list[Mark]:
    """Return the median and the ranges, which open from `start` on the last date if that is known."""
    dates = list(forecast.dates)
    if np.isfinite(start):
        dates, quantiles = (
            [forecast.origin, *dates],
            np.vstack([np.full(quantiles.shape[1], start), quantiles]),
        )
    middle = line if len(dates) > 1 else points
    return [
        band(tr("95% range"), dates, *interval(quantiles, 95), color=style.BLUE, opacity=0.16),
        band(tr("50% range"), dates, *interval(quantiles, 50), color=style.BLUE, opacity=0.32),
        middle(tr("Forecast"), dates, quantiles[:, MEDIAN], color=style.BLUE),
    ]
