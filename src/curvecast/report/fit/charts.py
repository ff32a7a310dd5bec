"""The pictures of a fit."""

from collections.abc import Sequence
from datetime import date
from itertools import compress

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.regions import in_region
from curvecast.core.series import Series
from curvecast.core.steps import DAYS
from curvecast.core.text.formats import count
from curvecast.core.text.i18n import day, sentences, tr
from curvecast.inference.fit_json import RegionFit
from curvecast.inference.fitted import Trace, Trajectory
from curvecast.report.drawing import style
from curvecast.report.drawing.annotations import holiday_marks
from curvecast.report.drawing.charts import Mark, band, bars, event, figure, level, line, points
from curvecast.report.names import measure_name, place_name
from curvecast.report.page import Chart

_DAYS_SHOWN_AHEAD, _MOST_REGIONS = 14, 5
#: A count is drawn twice where allowing for its reporting moved it by this share of the highest.
_VISIBLE = 0.01


def fit_chart(name: str, trace: Trace, entry: RegionFit) -> Chart:
    """Return a chart of the model over the data.

    The target's also has the counts as reported, and the first of any later ones.
    """
    series = trace.series
    later = _later(trace, entry)[: max(len(series) // 4, 7)]
    ahead = max(len(later), min(int(_DAYS_SHOWN_AHEAD // DAYS[series.step]), len(series) // 4))
    steps = min(len(series) + ahead, len(trace.best))
    top = 2.5 * float(np.nanmax([*series.values, *later, 1]))
    spec = figure(
        _marks(trace, entry, steps),
        y=_axis_title(series),
        top=top if (trace.high[:steps] > top).any() else None,
    )
    caption = tr("The band is the uncertainty of the model's curve. Single counts scatter further.")
    return Chart(name, spec, caption)


def regions_chart(name: str, entries: Sequence[RegionFit]) -> Chart:
    """Return a chart of the counts and the model in the largest regions."""
    largest = sorted(entries, key=lambda each: -np.nansum(each.fitted.series.values))[:_MOST_REGIONS]
    marks = []
    for dash, (entry, color) in enumerate(zip(largest, style.PALETTE, strict=False)):
        series, (observed, best) = entry.fitted.series, entry.fitted.compared
        unreported = _backlog_to_come(entry, series.dates) if entry.fitted.on_totals else 0.0
        marks += [
            points("", series.dates, observed - unreported, color=color),
            line(place_name(series.region), series.dates, best - unreported, color=color, dash=dash),
        ]
    first = largest[0].fitted
    total = tr("Total of {target}", target=measure_name(first.series.target))
    caption = sentences(
        tr("Dots are the counts and lines the model, in the {n} largest regions.", n=len(largest)),
        tr("The counts are shown after repairs, such as spreading out a backlog.")
        if any(note.kind == "repair" for each in largest for note in each.fitted.series.notes)
        else "",
        *(_about_backlog(each) for each in largest if each.fitted.on_totals),
    )
    return Chart(name, figure(marks, y=total if first.on_totals else _axis_title(first.series)), caption)


def _backlog_to_come(entry: RegionFit, dates: Sequence[date]) -> Floats:
    """Return, for each date, the part of the fitted series' running total that was only reported later."""
    when, size = entry.backlog or (date.min, 0.0)
    return np.array([size * (each < when) for each in dates])


def _about_backlog(entry: RegionFit) -> str:
    if entry.backlog is None:
        return ""
    when, size = entry.backlog
    said = tr(
        "The step on {date} is a backlog of about {n} older cases, which the model did not see.",
        date=day(when),
        n=count(size),
    )
    return str(in_region(said, place_name(entry.fitted.series.region)))


def course_chart(name: str, trace: Trace, entry: RegionFit) -> Chart:
    """Return a chart of the model carried on past the data."""
    steep = np.nanmax(trace.high) > 20 * np.nanmax([*trace.series.values, 1])
    return Chart(
        name,
        figure(_marks(trace, entry, len(trace.best)), y=_axis_title(trace.series), log=bool(steep)),
        tr("What the model does if nothing changes after the last fitted date."),
    )


def totals_chart(name: str, trace: Trace, entry: RegionFit) -> Chart:
    """Return a chart of the model's running total over that of the data."""
    series, fitted = trace.series, trace.totals[1]
    later = _later(trace, entry)
    steps = min(len(series) + max(len(later), len(series) // 2), len(fitted))
    dates = [series.date_at(index) for index in range(steps)]
    marks = [
        *holiday_marks(entry.holidays, series.start, series.end),
        line(tr("Model"), dates, fitted[:steps] - _backlog_to_come(entry, dates), color=style.BLUE),
        *_counts(trace, entry, steps, as_totals=True),
    ]
    total = tr("Total of {target}", target=measure_name(series.target))
    return Chart(name, figure(marks, y=total), _about_backlog(entry))


def residual_chart(name: str, entry: RegionFit) -> Chart:
    series, (observed, fitted) = entry.fitted.series, entry.fitted.compared
    marks = [
        *holiday_marks(entry.holidays, series.start, series.end),
        bars("", series.dates, observed - fitted, color=style.BLUE),
        level("", 0),
    ]
    return Chart(
        name,
        figure(marks, y=tr("Observed minus fitted"), height=170),
        tr("Long runs on one side of the line mean that the model is missing something."),
    )


def change_chart(name: str, course: Trajectory, entry: RegionFit) -> Chart:
    """Return a chart of a quantity that the fit lets change with time, such as Rt."""
    dates = course.dates
    marks = [
        *holiday_marks(entry.holidays, dates[0], dates[-1]),
        band(tr("90% range"), dates, course.low, course.high, color=style.GREEN),
        line(tr("Best fit"), dates, course.best, color=style.GREEN),
        *([level("", 1)] if course.name == "Rt" else []),
    ]
    return Chart(name, figure(marks, y=course.name, height=200))


def _axis_title(series: Series) -> str:
    name = measure_name(series.target)
    return tr("Rise in {target}", target=name) if series.kind == "cumulative" else name


def _later(trace: Trace, entry: RegionFit) -> Floats:
    """Return the target's counts after the last fitted date. Other series have none."""
    complete = entry.complete
    if complete is None or trace is not entry.fitted.traces[0]:
        return np.empty(0)
    return complete.values[max(complete.index_of(trace.series.end) + 1, 0) :]


def _marks(trace: Trace, entry: RegionFit, steps: int) -> list[Mark]:
    series = trace.series
    dates = [series.date_at(index) for index in range(steps)]
    marks = [
        *holiday_marks(entry.holidays, series.start, series.end),
        band(tr("90% range"), dates, trace.low[:steps], trace.high[:steps], color=style.BLUE),
        line(tr("Model"), dates, trace.best[:steps], color=style.BLUE),
        *_counts(trace, entry, steps),
    ]
    if steps > len(series):
        marks.append(event(tr("Last fitted date"), series.end, row=3 if entry.holidays else 0))
    return marks


def _counts(trace: Trace, entry: RegionFit, steps: int, *, as_totals: bool = False) -> list[Mark]:
    """Return marks for the counts as reported, as fitted where that differs, and as observed later."""
    series = trace.series
    reported = entry.reported if entry.reported and trace is entry.fitted.traces[0] else series
    reported = reported.since(series.start).until(series.end)
    seen, used = (
        np.where(np.isnan(each.values), np.nan, each.totals - _backlog_to_come(entry, each.dates))
        if as_totals
        else each.values
        for each in (reported, series)
    )
    changed = np.abs(used - seen) > _VISIBLE * np.nanmax(np.abs(used))
    later = _later(trace, entry)[: steps - len(series)]
    dates = [series.date_at(len(series) + index) for index in range(len(later))]
    return [
        points(tr("Observed"), series.dates, seen, color=style.INK),
        points(
            tr("Allowing for late reports and holidays"),
            compress(series.dates, changed),
            used[changed],
            color=style.PURPLE,
            hollow=True,
        ),
        points(
            tr("Observed later, not fitted"),
            dates,
            series.totals[-1] + later.cumsum() if as_totals else later,
            color=style.VERMILION,
            hollow=True,
        ),
    ]
