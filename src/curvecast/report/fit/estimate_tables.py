"""The tables of a fit, formatted for reading."""

import math
from collections.abc import Callable, Sequence
from datetime import date

from curvecast.core.forecast import Estimate
from curvecast.core.series import Series
from curvecast.core.text.formats import MISSING, number, percent
from curvecast.core.text.i18n import about, day, span, tr
from curvecast.core.text.messages import Message, Text
from curvecast.inference.fitted import Fitted, Listing, Trajectory
from curvecast.inference.goodness import Goodness, errors, goodness
from curvecast.inference.landmarks import Landmarks, Size, When
from curvecast.report.names import measure_name, model_name, place_name
from curvecast.report.page import Table
from curvecast.report.wording import estimate_label, estimate_range, labelled

_MOST_WEEKS = 20


def date_or_later(when: date | None) -> str:
    """Format a landmark's date. None means that it is beyond the two years that are run."""
    return tr("over two years on") if when is None else day(when)


def date_range(when: When) -> str:
    return span(date_or_later(when.low), date_or_later(when.high))


def size_range(size: Size, form: Callable[[float], str] = about) -> str:
    return span(form(size.low), form(size.high))


def size_form(series: Series) -> Callable[[float], str]:
    """Return the function that formats amounts of `series`. A rate keeps its decimals."""
    return number if series.is_rate else about


def estimates_table(estimates: Sequence[Estimate]) -> Table:
    rows = [
        (
            tr("Rt (on the last date)") if estimate.name == "Rt" else estimate_label(estimate),
            number(estimate.value, 4),
            estimate_range(estimate),
            tr("yes") if estimate.determined else tr("no"),
        )
        for estimate in estimates
    ]
    return Table((tr("Quantity"), tr("Estimate"), tr("90% range"), tr("Determined by the data")), rows)


def landmarks_table(marks: Landmarks, series: Series) -> Table:
    form = size_form(series)
    found: dict[str, When | Size | None] = {
        tr("Turning point"): marks.turning_point,
        tr("Peak"): marks.peak,
        tr("Height of the peak"): marks.peak_height,
        tr("Settling day"): marks.settling_day,
        tr("Final size"): marks.final_size,
    }
    rows = [
        (name, date_or_later(mark.value), date_range(mark))
        if isinstance(mark, When)
        else (name, form(mark.value), size_range(mark, form))
        for name, mark in found.items()
        if mark is not None
    ]
    caption = tr(
        "At the turning point the outbreak stops growing. It has settled after three days running with "
        "under one new case. The final size counts cases up to two years after the data."
    )
    return Table((tr("Landmark"), tr("Median"), tr("90% range")), rows, caption)


def goodness_table(fitted: Fitted) -> Table:
    measured: list[tuple[str, Goodness]] = []
    for trace in fitted.traces:
        series = trace.series
        name = measure_name(series.target)
        if series.region != fitted.series.region:
            name = labelled(place_name(series.region), name)
        measured.append((name, trace.goodness))
        if not series.is_level:
            observed, totals = trace.totals
            measured.append((tr("Total of {target}", target=name), goodness(observed, totals[: len(series)])))
    headers = (tr("Series"), tr("Points"), "R²", "RMSE", tr("Mean absolute error"), tr("Mean relative error"))
    rows = []
    for name, each in measured:
        figures = map(number, (each.r_squared, each.rmse, each.mean_absolute_error))
        rows.append((name, str(each.points), *figures, percent(each.mean_relative_error)))
    return Table(headers, rows)


def courses_table(courses: Sequence[Trajectory]) -> Table:
    """Return a row for each week back from the last date, or for every few if that would be too many."""
    dates = courses[0].dates
    gap = 7 * math.ceil(len(dates) / (7 * _MOST_WEEKS))
    rows = []
    for at in range((len(dates) - 1) % gap, len(dates), gap):
        rows.append([day(dates[at])])
        for each in courses:
            rows[-1] += [number(each.best[at]), span(number(each.low[at]), number(each.high[at]))]
    return Table([tr("Date"), *(head for each in courses for head in (each.name, tr("90% range")))], rows)


def errors_table(fitted: Fitted) -> Table:
    observed, best = fitted.compared
    rows = [
        (day(when), number(seen), number(value), number(absolute), percent(relative))
        for when, seen, value, absolute, relative in zip(
            fitted.series.dates, observed, best, *errors(observed, best), strict=True
        )
    ]
    return Table((tr("Date"), tr("Observed"), tr("Fitted"), tr("Absolute error"), tr("Relative error")), rows)


def listing_table(listing: Listing) -> Table:
    rows = [list(map(_cell, row)) for row in listing.rows]
    return Table(list(listing.columns.values()), rows, listing.caption)


def _cell(value: float | Text | None) -> Text:
    """Format a cell of a listing. Plain text in one may name a curve or a district."""
    if isinstance(value, str):
        return place_name(model_name(value))
    return MISSING if value is None else value if isinstance(value, Message) else number(value, 4)


def regions_table(fits: Sequence[Fitted]) -> Table:
    def row(fitted: Fitted) -> tuple[str, ...]:
        marks = fitted.landmarks
        size = marks and marks.final_size
        return (
            place_name(fitted.series.region),
            number(fitted.goodness.r_squared),
            *((date_or_later(marks.peak.value), date_range(marks.peak)) if marks else (MISSING, MISSING)),
            *((about(size.value), size_range(size)) if size else (MISSING, MISSING)),
        )

    headers = (tr("Region"), "R²", tr("Peak"), tr("90% range"), tr("Final size"), tr("90% range"))
    return Table(headers, [row(fitted) for fitted in fits])
