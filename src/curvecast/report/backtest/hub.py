"""Where a backtest's models stand among a hub's own."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from curvecast.core.text.formats import count, percent
from curvecast.core.text.i18n import tr, trn
from curvecast.evaluation.hubs.ranking import Ranking
from curvecast.report.page import Page, Section, Table
from curvecast.report.wording import two_decimals

_ROUNDS_TO_JUDGE = 8


def with_ranking(page: Page, ranking: Ranking | None) -> Page:
    """Return the page with the models' ranks among the hub's added, if there is a ranking."""
    if ranking is None:
        return page
    rows = list(ranking.table.itertuples())
    ranked = [row for row in rows if pd.notna(row.rank)]
    places = [_rank_words(row, ranked, ranking.hub) for row in ranked if row.ours]
    rounds = ranking.scores["round"].nunique()
    few = trn(
        "With {n} round, the order could be chance.", "With {n} rounds, the order could be chance.", rounds
    )
    headers = [
        tr("Model"),
        tr("Rank"),
        tr("Absolute error ratio"),
        tr("Relative error ratio"),
        tr("In 50% range"),
        tr("In 95% range"),
        tr("Forecasts"),
    ]
    caption = tr(
        "“{target}”, scored against your file. Each pair of models is compared on the tasks that both did, "
        "and ratios are to curvecast's no-change baseline: lower is better. A national total is left out "
        "where its parts are in, and a model that did under half of the tasks has no rank. The hub's teams "
        "forecast in real time, and a backtest does not.",
        target=ranking.target,
    )
    section = Section(tr("Among the hub's models"), [Table(headers, list(map(_cells, rows)), caption)])
    first, *rest = page.answer
    answer = [first, *places, few if rounds < _ROUNDS_TO_JUDGE else "", *rest]
    return replace(page, answer=answer, lead=[*page.lead, section])


def _rank_words(row: Any, ranked: list[Any], hub: str) -> str:
    return tr(
        "In {hub}, “{model}” ranks {rank} of {models}, on {forecasts} shared forecasts.",
        hub=hub,
        model=row.model,
        rank=row.rank,
        models=len(ranked),
        forecasts=count(row.forecasts),
    )


def _cells(row: Any) -> list[str]:
    figures: list[tuple[float, Callable[[float], str]]] = [
        (row.rank, str),
        (row.relative_wis, two_decimals),
        (row.relative_log_wis, two_decimals),
        (row.coverage_50, percent),
        (row.coverage_95, percent),
        (row.forecasts, count),
    ]
    return [row.model, *("–" if pd.isna(value) else written(value) for value, written in figures)]
