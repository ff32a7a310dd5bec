"""The pictures of a backtest, in which each model keeps one colour."""

import math
from collections.abc import Sequence

import pandas as pd

from curvecast.core.text.i18n import tr
from curvecast.evaluation.backtest import Backtest
from curvecast.evaluation.forecast_table import Quantiles
from curvecast.evaluation.skill import BASELINE
from curvecast.report.drawing import charts, style
from curvecast.report.names import model_name
from curvecast.report.page import Chart, Spec
from curvecast.report.past_forecasts import past_forecasts_chart

_MOST_FANS = 12


def model_color(backtest: Backtest, model: str) -> str:
    colors = style.NOT_GREY
    return style.GREY if model == BASELINE else colors[backtest.models.index(model) % len(colors)]


def model_lines(backtest: Backtest, summary: pd.DataFrame, x: str, y: str) -> list[charts.Mark]:
    """Return a line with points for each model, from the columns `x` and `y` of `summary`."""
    marks = []
    for model, rows in summary.sort_values(x, kind="stable").groupby("model", sort=False):
        color = model_color(backtest, model)
        marks.append(
            charts.line(model_name(model), rows[x], rows[y], color=color, dash=backtest.models.index(model))
        )
        marks.append(charts.points("", rows[x], rows[y], color=color))
    return marks


def relative_figure(
    backtest: Backtest, summary: pd.DataFrame, x: str, title: str, more: Sequence[charts.Mark] = ()
) -> Spec:
    """Return a figure of each model's log score, relative to the baseline's, against the column `x`."""
    tested = summary[summary["model"] != BASELINE]
    lines = model_lines(backtest, summary if tested.empty else tested, x, "relative_log_wis")
    marks = [charts.level(tr("Baseline"), 1), *more, *lines]
    return charts.figure(marks, x=title, y=tr("Relative error ratio"), height=220)


def region_chart(name: str, backtest: Backtest, model: str, region: str) -> Chart:
    own = [each for each in backtest.forecasts if (each.model, each.region) == (model, region)]
    return past_forecasts_chart(name, backtest.happened[region], _spaced(own))


def _spaced(forecasts: Sequence[Quantiles]) -> list[Quantiles]:
    """Return few enough forecasts to tell apart. They are picked evenly by date, never by their scores."""
    if len(forecasts) <= _MOST_FANS // 2:
        return list(forecasts)
    apart = [forecasts[0]]
    for forecast in forecasts[1:]:
        if forecast.origin >= apart[-1].dates[len(forecast.values) // 2]:
            apart.append(forecast)
    return apart[:: math.ceil(len(apart) / _MOST_FANS)]
