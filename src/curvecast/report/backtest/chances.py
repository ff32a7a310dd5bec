"""The calibration of a forecast's stated probabilities: how often each came true."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from curvecast.core.text.formats import count, percent
from curvecast.core.text.i18n import span, tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation.backtest import Backtest
from curvecast.evaluation.probabilities import brier_scores, reliability
from curvecast.report.drawing import charts, style
from curvecast.report.names import model_name
from curvecast.report.page import Block, Chart, Section, Table
from curvecast.report.wording import two_decimals

_EVENTS = {"rise": msgid("A rise"), "fall": msgid("A fall"), "higher_peak": msgid("A higher peak")}
#: A share of fewer forecasts than this is left out of the words and the chart.
_ENOUGH = 10


def chance_words(backtest: Backtest, model: str) -> list[str]:
    """Return how often a rise or a fall came true when `model` gave it a probability of 70% or more."""
    table = backtest.chances
    named = table[(table["model"] == model) & (table["event"] != "higher_peak") & (table["chance"] >= 0.7)]
    if len(named) < _ENOUGH:
        return []
    text = tr(
        "It called a rise or a fall likely {n} times, with a mean chance of {chance}, and {share} came true.",
        n=count(len(named)),
        chance=percent(named["chance"].mean()),
        share=percent(named["happened"].mean()),
    )
    return [text]


def chances_section(backtest: Backtest, model: str) -> list[Section]:
    """Return the section with the reliability diagram and the Brier scores, if there are any."""
    scores, bands = brier_scores(backtest.chances), reliability(backtest.chances)
    if scores.empty:
        return []
    blocks: list[Block] = [
        tr(
            "Each forecast gives the chance of a rise or a fall in its first period, and of going above the "
            "latest wave's peak. A chance of 80% should come true four times in five."
        ),
        *_chart(bands[(bands["model"] == model) & (bands["forecasts"] >= _ENOUGH)], model),
        _scores(scores),
        Section(tr("How often each chance came true"), [_bands(bands)], folded=True),
    ]
    return [Section(tr("How often the stated chances came true"), blocks)]


def _chart(bands: pd.DataFrame, model: str) -> list[Chart]:
    if len(bands) < 2:
        return []
    marks = [charts.line(tr("Aim"), [0, 100], [0, 100], color=style.GREY, dash=1, width=1.5)]
    for (event, name), color in zip(_EVENTS.items(), style.NOT_GREY, strict=False):
        if len(own := bands[bands["event"] == event]):
            place = 100 * own["chance"], 100 * own["happened"]
            marks += [charts.line(tr(name), *place, color=color), charts.points("", *place, color=color)]
    caption = tr(
        "The chances of “{model}”, in groups of {n} or more. Points below the dashed line came true less "
        "often than stated.",
        model=model_name(model),
        n=_ENOUGH,
    )
    return [
        Chart("reliability", charts.figure(marks, x=tr("Chance given (%)"), y=tr("Came true (%)")), caption)
    ]


def _scores(scores: pd.DataFrame) -> Table:
    headers = [tr("Model"), tr("Event"), *_headers(), tr("Brier score"), tr("Absolute error ratio")]
    rows = [
        [*_names(row), *_figures(row), f"{row['brier']:.3f}", two_decimals(row["relative_brier"])]
        for row in scores.to_dict("records")
    ]
    caption = tr("The Brier score is 0 for perfect foresight, and 0.25 for always saying 50%.")
    return Table(headers, rows, caption, text_columns=2)


def _bands(bands: pd.DataFrame) -> Table:
    rows = [
        [*_names(row), span(percent(row["low"]), percent(row["high"])), *_figures(row)]
        for row in bands.to_dict("records")
    ]
    return Table([tr("Model"), tr("Event"), tr("Chance"), *_headers()], rows, text_columns=3)


def _headers() -> list[str]:
    return [tr("Times checked"), tr("Mean chance"), tr("Came true")]


def _names(row: Mapping[Any, Any]) -> list[str]:
    return [model_name(row["model"]), tr(_EVENTS[row["event"]])]


def _figures(row: Mapping[Any, Any]) -> list[str]:
    return [count(row["forecasts"]), percent(row["chance"]), percent(row["happened"])]
