"""The chart of this season against earlier ones."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from curvecast.core.steps import DAYS
from curvecast.core.text.i18n import sentences, tr
from curvecast.evaluation.alerts import MOST_YEARS
from curvecast.evaluation.outcomes import by_period
from curvecast.evaluation.scores import MEDIAN, interval
from curvecast.report.drawing import style
from curvecast.report.drawing.charts import band, figure, line, points
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.page import Chart
from curvecast.report.wording import axis

_HEADROOM = 1.4
_EARLIER = (style.ORANGE, style.GREEN, style.PURPLE, style.SKY, style.GREY)


def seasons_chart(found: RegionFindings, name: str) -> list[Chart]:
    """Return a chart of the last nine months and the next three, over the same dates of earlier years.

    There is none with under two years of counts.
    """
    past = by_period(found.record.happened)
    year = 365.25 / DAYS[past.step]
    if past.step not in ("week", "month") or len(past) < 2 * year:
        return []
    places = np.arange(len(past) - round(0.75 * year), len(past) + round(0.25 * year))
    dates = [past.date_at(int(place)) for place in places]
    marks = []
    for back in range(min(MOST_YEARS, int(len(past) / year)), 0, -1):
        then = places - round(back * year)
        values = np.where(then >= 0, past.values[then.clip(0)], np.nan)
        if np.isfinite(values).any():
            label = _years(dates, back)
            marks.append(line(label, dates, values, color=_EARLIER[back - 1], dash=back, width=1.2))
    now, ahead = places[places < len(past)], found.forecast.weekly()
    marks.append(line(_years(dates, 0), dates[: len(now)], past.values[now], color=style.INK, width=2.8))
    if ahead.horizon:
        draw = line if ahead.horizon > 1 else points
        marks += [
            band(
                tr("95% range"), ahead.dates, *interval(ahead.quantiles, 95), color=style.BLUE, opacity=0.16
            ),
            draw(tr("Forecast"), ahead.dates, ahead.quantiles[:, MEDIAN], color=style.BLUE),
        ]
    caption = tr("Earlier years are drawn at the same time of year.")
    if check := found.now.check:
        limit = tr("Alert limit")
        marks.append(points(limit, [past.end], [check.limit], color=style.VERMILION, hollow=True))
        method = tr(
            "The alert limit comes from {n} earlier years; 1 ordinary count in 100 passes it.",
            n=check.years,
        )
        caption = sentences(caption, method)
    # As in the fan chart, the band's long tail may not flatten the rest.
    top = _HEADROOM * max(row["y"] or 0 for mark in marks for row in mark.rows if "y2" not in row)
    cut = ahead.horizon and 0 < top < interval(ahead.quantiles, 95)[1].max()
    return [Chart(name, figure(marks, y=axis(past, found.unit), top=top if cut else None), caption)]


def _years(dates: Sequence[date], back: int) -> str:
    first, last = dates[0].year - back, dates[-1].year - back
    return str(first) if first == last else f"{first}–{last % 100:02}"
