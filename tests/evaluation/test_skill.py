from datetime import date, timedelta

import numpy as np
import pytest

from curvecast.core.series import Series
from curvecast.evaluation.forecast_table import Quantiles
from curvecast.evaluation.skill import relative_range, score_table, summarise


def points(model, values):
    """Forecasts of one number each, a week apart; None is a failure."""
    return [
        Quantiles(
            "A", "cases", model, date(2024, 1, 6) + timedelta(7 * week), "week", np.full((1, 23), value)
        )
        for week, value in enumerate(values)
        if value is not None
    ]


def scored(**models):
    forecasts = [forecast for name, values in models.items() for forecast in points(name, values)]
    return score_table(forecasts, {"A": Series("A", "cases", date(2024, 1, 6), np.zeros(500), "week")})


def test_a_model_gains_nothing_by_failing_at_the_hard_origin():
    table = scored(steady=[1, 1, 100], shy=[2, 2, None], flat=[4, 4, 400])
    summary = summarise(table, ["model"]).set_index("model")
    assert summary["relative_wis"].to_dict() == pytest.approx({"steady": 0.25, "shy": 0.5, "flat": 1})
    assert list(summary["origins"]) == [2, 2, 2]
    assert (len(table), table["common"].sum()) == (8, 6)


def test_two_perfect_forecasts_draw():
    assert list(summarise(scored(own=[0], flat=[0]), ["model"])["relative_log_wis"]) == [1, 1]


def test_few_origins_give_no_range():
    assert relative_range(scored(own=[1] * 5, flat=[2] * 5), "own") is None


@pytest.mark.thorough
def test_the_range_usually_holds_one_when_the_models_are_equally_good():
    rng = np.random.default_rng(0)
    tables = (scored(own=rng.gamma(2, 5, 40), flat=rng.gamma(2, 5, 40)) for _ in range(150))
    held = [low <= 1 <= high for low, high in (relative_range(table, "own") for table in tables)]
    # Over 800 tables, 88% of the 90% ranges hold it. A share of 150 has a binomial error.
    assert np.mean(held) == pytest.approx(0.88, abs=4 * np.sqrt(0.88 * 0.12 / 150))
