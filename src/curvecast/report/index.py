"""The report of `index`."""

from collections.abc import Sequence

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.text.formats import MISSING, count, number
from curvecast.core.text.i18n import span, step_name, tr
from curvecast.impact.events import Event
from curvecast.impact.index import Index, Indicator
from curvecast.report.drawing import charts, style
from curvecast.report.drawing.annotations import event_marks
from curvecast.report.page import Bullets, Chart, Fact, Page, Section, Table


def index_page(index: Index, source: str, events: Sequence[Event], notes: Sequence[Note]) -> Page:
    values = index.series.values
    first, last = np.flatnonzero(np.isfinite(values))[[0, -1]]
    lowest, highest = int(np.nanargmin(values)), int(np.nanargmax(values))
    laggard = max(
        index.indicators, key=lambda part: part.weight * (np.nanmedian(part.scaled) - part.scaled[lowest])
    )
    dates = span(*(_value_and_date(index, at)["date"] for at in (first, last)))
    answer = [
        tr(
            "The index, in which higher is better, ends at {value} ({date}), against a median of {median}.",
            median=f"{np.nanmedian(values):.3f}",
            **_value_and_date(index, last),
        ),
        tr(
            "Its lowest point was {value} ({date}), when “{name}” pulled it down the most.",
            name=laggard.name,
            **_value_and_date(index, lowest),
        ),
    ]
    marked = {tr("Latest"): last, tr("Lowest"): lowest, tr("Highest"): highest}
    return Page(
        title=tr("Composite index"),
        subtitle=f"{source} · {dates}",
        answer=answer,
        facts=[Fact(label, *_value_and_date(index, at).values()) for label, at in marked.items()],
        lead=[_chart(index, events), _weights(index)],
        sections=[_indicators(index), _method()],
        notes=notes,
    )


def _chart(index: Index, events: Sequence[Event]) -> Chart:
    series = index.series
    gaps = np.any([part.gaps for part in index.indicators], axis=0) & np.isfinite(series.values)
    filled = [when for when, gap in zip(series.dates, gaps, strict=True) if gap]
    marks = [
        charts.line(tr("Index"), series.dates, series.values),
        charts.points(tr("Partly filled in"), filled, series.values[gaps], color=style.GREY, hollow=True),
        *event_marks(events, series.start, series.end),
    ]
    caption = tr("At 1, every indicator would be at its best of this period; at 0, at its worst.")
    return Chart("index", charts.figure(marks, y=tr("Index"), top=1, height=320), caption)


def _weights(index: Index) -> Table:
    rows = [
        [
            part.name,
            _better(part),
            f"{part.weight:.4f}",
            span(*(f"{end:.2f}" for end in part.weight_range)) if part.weight_range else MISSING,
            count(part.gaps.sum()),
        ]
        for part in index.indicators
    ]
    headers = [tr("Indicator"), tr("Better when"), tr("Weight"), tr("Leaving out one year"), tr("Gaps")]
    caption = tr("A weight that moves far when one year is left out rests on that year.")
    return Table(headers, rows, caption, text_columns=2)


def _value_and_date(index: Index, at: int) -> dict[str, str]:
    series = index.series
    return {"value": f"{series.values[at]:.3f}", "date": step_name(series.date_at(int(at)), series.step)}


def _better(part: Indicator) -> str:
    if isinstance(part.direction, str):
        return tr("Higher") if part.direction == "higher" else tr("Lower")
    return tr("Near {target}", target=number(part.direction, 6))


def _indicators(index: Index) -> Section:
    dates = index.series.dates
    scaled = [charts.line(part.name, dates, part.scaled, dash=n) for n, part in enumerate(index.indicators)]
    own = []
    for n, part in enumerate(index.indicators, start=1):
        marks = [charts.line("", dates, part.series.values)]
        if not isinstance(part.direction, str):
            marks.append(charts.level(tr("Target value"), part.direction))
        chart = Chart(f"indicator-{n}", charts.figure(marks, y=part.name, zero=False, height=200))
        own.append(Section(part.name, [chart], folded=True, aside=_better(part)))
    together = Chart("indicators", charts.figure(scaled, y=tr("Scaled from worst (0) to best (1)")))
    return Section(tr("The indicators"), [together, *own])


def _method() -> Section:
    points = [
        tr(
            "Each indicator is scaled from 0 to 1. Its CRITIC weight is its standard deviation times the sum "
            "of one minus its correlation with each other indicator. The index is the weighted sum."
        ),
        tr("The weights measure how much an indicator varies on its own, not how much it matters to people."),
        tr(
            "Scales and weights come from this period's data, so new data change earlier values, and the "
            "indices of different places cannot be compared."
        ),
        tr("A change after an event does not show that the event caused it."),
    ]
    return Section(tr("How to read this"), [Bullets(points)])
