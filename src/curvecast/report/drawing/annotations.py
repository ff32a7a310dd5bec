"""A nowcast, holidays and events as marks on a chart."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from curvecast.core.reporting import Holiday, Nowcast, drawn_tail
from curvecast.core.series import Series
from curvecast.core.steps import Step
from curvecast.core.text.i18n import tr
from curvecast.impact.events import Event
from curvecast.report.drawing import charts, style

#: Over more days than the first of these, only breaks of several days are marked. Over more than the second,
#: they are not named.
_ALL_MARKED_DAYS, _NAMED_DAYS = 200, 800
#: A nowcast is drawn from where its range is this share of the highest count shown.
_VISIBLE = 0.04
#: A month is drawn on its first day, so its holidays move back by this much to lie around its point.
_HALF_MONTH = timedelta(15)
_LABEL_ROWS = 5


def holiday_marks(
    holidays: Iterable[Holiday], first: date, last: date, step: Step = "day"
) -> list[charts.Mark]:
    """Return a shaded stretch for each holiday from `first` to `last`."""
    if step == "month":
        holidays = [
            replace(one, first=one.first - _HALF_MONTH, last=one.last - _HALF_MONTH) for one in holidays
        ]
        last += _HALF_MONTH
    days = (last - first).days
    shown = [
        each
        for each in holidays
        if each.last >= first
        and each.first <= last
        and (days <= _ALL_MARKED_DAYS or (each.last - each.first).days > 2)
    ]
    return [
        charts.stretch(
            str(each.name) if days <= _NAMED_DAYS else tr("Holidays") if at == 0 else "",
            max(each.first, first),
            min(each.last, last) + timedelta(1),
            row=at % 3,
        )
        for at, each in enumerate(shown)
    ]


def nowcast_marks(present: Nowcast, shown: Series) -> list[charts.Mark]:
    """Return the nowcast of the last steps of `shown`, from where it visibly differs from the counts."""
    expected, weekly = present.expected, shown.step != present.expected.step
    width = min(math.ceil(present.final.shape[1] / 7) if weekly else present.final.shape[1], len(shown))
    if not present.basis or not width:
        return []
    known = expected.values[-width * 7 :] if weekly else expected.values[-width:]
    draws = drawn_tail(expected, present.final, len(known))
    if weekly:
        known, draws = (
            expected.over_period(each.reshape(*each.shape[:-1], -1, 7)) for each in (known, draws)
        )
    low, middle, high = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
    visible = np.flatnonzero(high - shown.values[-width:] > _VISIBLE * np.nanmax([*shown.values, *known]))
    part = slice(int(visible[0]) if len(visible) else width - 1, None)
    dates = shown.dates[-width:][part]
    return [
        charts.band(tr("Nowcast, 95% range"), dates, low[part], high[part], color=style.PURPLE, opacity=0.25),
        charts.points(tr("Once all is reported"), dates, middle[part], color=style.PURPLE, hollow=True),
    ]


def event_marks(events: Iterable[Event], first: date, last: date) -> list[charts.Mark]:
    """Mark the events from `first` to `last`, with neighbours' labels on different lines."""
    inside = sorted((event for event in events if first <= event.when <= last), key=lambda event: event.when)
    return [charts.event(event.text, event.when, row=n % _LABEL_ROWS) for n, event in enumerate(inside)]
