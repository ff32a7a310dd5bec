"""Past forecasts beside what happened, in a picture and in words."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from curvecast.core.series import Series
from curvecast.core.steps import shift
from curvecast.core.text.formats import percent
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation import scores
from curvecast.evaluation.forecast_table import Quantiles
from curvecast.evaluation.skill import DRAW, Skill
from curvecast.report.drawing import charts, style
from curvecast.report.names import model_name
from curvecast.report.page import Chart
from curvecast.report.wording import axis

_STEPS_BEFORE = 3
_HEADROOM = 2.5


def past_forecasts_chart(name: str, happened: Series, forecasts: Sequence[Quantiles]) -> Chart:
    """Return a chart with a fan for each of `forecasts`, which are in order, over what `happened`."""
    step = forecasts[0].step
    first = shift(forecasts[0].origin, "week" if step == "day" else step, -_STEPS_BEFORE)
    shown = happened.since(first).until(forecasts[-1].dates[-1])
    fans = [mark for forecast in forecasts for mark in _fan(forecast, happened)]
    marks = [*fans, *charts.joined(tr("What happened"), shown.dates, shown.values)]
    ceiling = _HEADROOM * max(float(np.nanmax(shown.values, initial=0)), 0 if happened.is_rate else 4)
    highest = max(float(scores.interval(forecast.values, 95)[1].max()) for forecast in forecasts)
    caption = tr("Each forecast starts at a circle, and was made from the data up to that date alone.")
    top = ceiling if highest > ceiling > 0 else None
    # A daily series may hold weekly totals here, so the forecasts' step says what is counted.
    return Chart(name, charts.figure(marks, y=axis(replace(happened, step=step)), top=top), caption)


def _fan(forecast: Quantiles, happened: Series) -> list[charts.Mark]:
    """Return the marks of one forecast, joined to the count at its origin where that is known."""
    dates, values = forecast.dates, forecast.values
    place = happened.index_of(forecast.origin)
    if 0 <= place < len(happened) and np.isfinite(happened.values[place]):
        dates = [forecast.origin, *dates]
        values = np.vstack([np.full(values.shape[1], happened.values[place]), values])
    median = values[:, scores.MEDIAN]
    return [
        charts.band(tr("95% range"), dates, *scores.interval(values, 95), color=style.BLUE, opacity=0.1),
        charts.band(tr("50% range"), dates, *scores.interval(values, 50), color=style.BLUE, opacity=0.25),
        charts.line(tr("Past forecasts"), dates, median, color=style.BLUE),
        charts.points("", dates[:1], median[:1], color=style.BLUE, hollow=True),
    ]


def against_baseline(model: str, skill: Skill) -> list[str]:
    """Return whether the model's score on the log scale beats the baseline's, in words.

    A win on that scale is always given with the result on the natural scale.
    """
    relative, natural = skill.relative_log_wis, skill.relative_wis
    if relative >= 1 and skill.is_near_exact:
        message = msgid("“{model}” has not beaten the no-change baseline, but both were almost exact.")
    elif relative < 1 - DRAW:
        message = msgid("“{model}” beat the no-change baseline: its relative errors were {gap} smaller.")
    elif relative < 1:
        message = msgid(
            "“{model}” has not clearly beaten the no-change baseline: their errors were about equal."
        )
    elif relative <= 1 + DRAW:
        message = msgid("“{model}” has not beaten the no-change baseline: their errors were about equal.")
    else:
        message = msgid(
            "“{model}” has not beaten the no-change baseline: its relative errors were {gap} larger."
        )
    verdict = tr(message, model=model_name(model), gap=percent(abs(1 - relative)))
    is_tie = relative >= 1 - DRAW and natural <= 1 + DRAW
    if relative >= 1 or is_tie or skill.is_near_exact or not np.isfinite(natural):
        return [verdict]
    message = (
        msgid("Measured in absolute numbers rather than percentages, its errors were {gap} larger.")
        if natural > 1
        else msgid("Measured in absolute numbers rather than percentages, its errors were {gap} smaller.")
    )
    return [verdict, tr(message, gap=percent(abs(natural - 1)))]


def hindsight_caveat(models: Iterable[str]) -> list[str]:
    """Return a caveat on past scores, if any of `models` has learned from past outbreaks."""
    caveat = tr(
        "The ensemble and the pooled model were built with the COVID-19 record of 2020 to 2023 "
        "known, so a backtest on that record flatters them."
    )
    return [caveat] if {"ensemble", "pooled"} & set(models) else []
