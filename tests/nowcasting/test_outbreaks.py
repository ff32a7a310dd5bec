import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import curvecast
from curvecast.nowcasting.delays.outbreak import Outbreak, is_new_outbreak
from curvecast.nowcasting.delays.outbreak_model import Hazards, Reports

SIMULATED = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/outbreak_reports.py"))
AGES = np.arange(120)
SHARES = stats.gamma(2, scale=2).cdf(AGES + 1)
WAVE = 400 * stats.norm(16, 5).pdf(np.arange(20)) / stats.norm(0, 5).pdf(0)


def triangle(final, moments=None, shares=SHARES):
    """Exactly `shares[age]` of each final count, at the last `moments`."""
    dates = np.arange(len(final))[:, None] - AGES
    return np.where(dates >= 0, final[dates.clip(0)] * shares, 0)[-(moments or len(final)) :]


def test_the_gradient_is_that_of_the_means():
    dates, until = np.triu_indices(9, 2)
    reports = Reports(np.ones(len(dates)), dates, until - 2, until, 9, "day")
    hazards = Hazards(9, 0.3)
    at = np.random.default_rng(0).normal(0, 0.1, 27)
    moved = [hazards.linearised(at + 1e-6 * each, reports)[0] for each in np.eye(27)]
    logs, gradient = hazards.linearised(at, reports)
    assert pytest.approx(gradient, abs=1e-4) == (np.array(moved) - logs).T / 1e-6


@pytest.mark.parametrize("moments", [20, 8])
def test_steady_delays_are_recovered_whether_or_not_the_first_reports_are_on_record(moments):
    found = Outbreak.of(triangle(WAVE, moments), "day")
    low, high = np.quantile(found.sample(1000, np.random.default_rng(0))[:, -7:].sum(axis=1), [0.05, 0.95])
    assert low < WAVE[-7:].sum() < high < 3 * low
    assert found.expected()[-7:].sum() == pytest.approx(WAVE[-7:].sum(), rel=0.3)
    assert found.completeness(120)[:20] == pytest.approx(SHARES[:20], abs=0.08)


def test_only_recent_reports_that_come_late_and_stay_make_a_new_outbreak():
    assert is_new_outbreak(triangle(WAVE), "day")
    assert not is_new_outbreak(triangle(np.full(60, 50)), "day")
    assert not is_new_outbreak(triangle(np.full(110, 50), moments=5), "day")
    assert not is_new_outbreak(triangle(WAVE, shares=np.ones(120)), "day")
    assert not is_new_outbreak(triangle(WAVE, shares=SHARES - 0.2 * (AGES > 8)), "day")


def last_week(cases, day, **options):
    found = curvecast.nowcast(cases, until=str(day.date()), window=7, **options).nowcast
    return found[found.date == found.date.max()].pivot_table("value", "region", "quantile")[
        [0.025, 0.5, 0.975]
    ]


def test_a_backlog_is_not_taken_for_the_usual_delay():
    ratios = []
    for seed in range(5):
        cases, day = SIMULATED["outbreak"](np.random.default_rng(seed), "recognised late")
        final = cases.onset_date.between(day - pd.Timedelta(days=6), day).sum()
        ratios.append((last_week(cases, day).iloc[0, 1] + 5) / (final + 5))
    assert 0.2 < np.median(ratios) < 3


def test_small_regions_take_the_delays_of_the_whole_outbreak():
    rng = np.random.Generator(np.random.PCG64(1))
    cases, day = SIMULATED["outbreak"](rng, "recognised late")
    cases["district"] = rng.choice(["North", "South", "East"], len(cases), p=[0.85, 0.1, 0.05])
    found = last_week(cases, day, region=["North", "South", "East"])
    final = cases[cases.onset_date.between(day - pd.Timedelta(days=6), day)].district.value_counts()[
        found.index
    ]
    assert ((found[0.025] <= final) & (final <= found[0.975]) & (found[0.5] < 3 * final + 5)).all()
