import runpy
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Request
from curvecast.core.reporting import Reporting, Triangle
from curvecast.core.series import Series
from curvecast.ensemble.registry import get_forecaster
from curvecast.nowcasting.delays.nowcast import Delays
from curvecast.nowcasting.level import level_of
from curvecast.nowcasting.present import nowcast_regions

COVERAGE = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/nowcast_coverage.py"))
AGES = np.arange(60)
SHARES = stats.gamma(2, scale=2.5).cdf(AGES + 1)


def triangle(final, shares=SHARES):
    """Exactly `shares[age]`, or `shares[moment, age]`, of each final count."""
    dates = np.arange(len(final))[:, None] - np.arange(np.shape(shares)[-1])
    return np.where(dates >= 0, np.asarray(final, float)[dates.clip(0)] * shares, np.nan)


def completed(counts, *others, step="day"):
    return Delays([counts, *others], step).nowcast(counts).expected()


@pytest.mark.parametrize("growth", [-0.05, 0, 0.12])
def test_growth_does_not_shorten_the_delays(growth):
    final = 2000 * np.exp(growth * np.arange(-49, 1))
    counts = triangle(final)
    assert Delays([counts], "day").completeness(counts)[:20] == pytest.approx(SHARES[:20], abs=0.015)
    assert completed(counts)[-14:] == pytest.approx(final[-14:], rel=0.04)


def test_steady_delays_give_the_chain_ladder():
    rng = np.random.default_rng(0)
    added = rng.poisson(rng.uniform(5e4, 1e5, (40, 1)) * [0.4, 0.3, 0.2, 0.1]).cumsum(axis=1).astype(float)
    factors = [added[: -age - 1, age + 1].sum() / added[: -age - 1, age].sum() for age in range(3)]
    ladder = [added[-age - 1, age] * np.prod(factors[age:]) for age in (2, 1, 0)]
    dates = np.arange(40)[:, None] - np.arange(4)
    counts = np.where(dates >= 0, added[dates, np.arange(4)], np.nan)
    assert completed(counts, step="week")[-3:] == pytest.approx(ladder, rel=0.01)


@pytest.mark.parametrize("days", [70, 71, 72, 74])
def test_weekends_without_reports_are_not_a_fall(days):
    moments = np.arange(days)[:, None]
    ages = AGES - np.maximum(moments % 7 - 4, 0)
    counts = triangle(np.full(days, 500), np.where(ages >= 0, SHARES[ages], 0))
    assert completed(counts)[-7:] == pytest.approx(500, rel=0.06)


def test_delays_that_lengthen_are_followed():
    dates = np.arange(150)[:, None] - AGES
    counts = triangle(np.full(150, 1000), stats.gamma(2, scale=np.where(dates < 120, 1.2, 3)).cdf(AGES + 1))
    assert completed(counts)[-7:].sum() == pytest.approx(7000, rel=0.1)


def test_a_long_tail_is_added():
    shares = 1 - 0.5 * np.exp(-np.arange(120) / 20)
    assert completed(triangle(np.full(200, 1000), shares))[-40:] == pytest.approx(1000, rel=0.02)


def test_a_region_with_no_tail_of_its_own_may_yet_catch_up_as_others_do():
    drift = np.where(np.arange(150)[:, None] // 20 % 2, 0.7, 1) ** np.exp(-AGES / 3)
    prompt, slow = (
        triangle(np.full(150, 1000), SHARES * drift * (1 - tail * (1 - AGES / 59))) for tail in (0, 0.2)
    )
    alone, among = (
        Delays(every, "day").nowcast(prompt).sample(2000, np.random.default_rng(0))[:, -35:-28].sum(axis=1)
        for every in ([prompt], [prompt, slow])
    )
    assert np.quantile(alone, 0.975) < 7100 < 7350 < np.quantile(among, 0.975)
    assert np.median(among) == pytest.approx(7000, rel=0.01)


def test_counts_that_are_corrected_downwards_are_lowered():
    counts = triangle(np.full(40, 1000), [1.3, 1.1, 1, 1, 1])
    assert completed(counts, step="week")[-3:] == pytest.approx(1000, rel=0.02)


def test_one_change_of_definition_is_no_delay():
    counts = triangle(np.full(30, 1000), np.ones(6))
    counts *= np.where(np.arange(30) < 26, 1, 1.5)[:, None]
    assert completed(counts, step="week")[-3:] == pytest.approx(1500, rel=0.01)


def test_a_small_region_borrows_the_delays_of_the_rest():
    small = triangle(
        np.isin(np.arange(60), [20, 45]), AGES >= 3
    )  # Alone, its two cases say that all take 3 days.
    assert Delays([small, triangle(np.full(60, 500))], "day").completeness(small)[3:10] == pytest.approx(
        SHARES[3:10], abs=0.1
    )


def test_daily_counts_that_are_published_weekly():
    counts = triangle(np.full(71, 300), np.minimum(0.4 + AGES / 15, 1))
    counts[np.arange(71) % 7 > 0] = np.nan
    assert completed(counts)[-14:] == pytest.approx(300, rel=0.05)


def test_the_level_is_the_mode_of_its_posterior():
    from scipy.optimize import minimize

    counts, shares = np.array([30.0, 41, 22, 6, 0]), np.array([1, 0.9, 0.5, 0.1, 0])
    kernel = 0.5 * np.exp(-abs(np.subtract.outer(range(5), range(5))) / 4)
    centre = np.log((counts.sum() + 0.5) / shares.sum())

    def misfit(logs):
        return (
            shares @ np.exp(logs)
            - counts @ logs
            + (logs - centre) @ np.linalg.solve(kernel, logs - centre) / 2
        )

    found = level_of(counts, shares, np.zeros((5, 5)), kernel).logs[0]
    assert found == pytest.approx(minimize(misfit, np.full(5, centre)).x, abs=1e-3)


@pytest.mark.thorough
def test_ranges_cover_simulated_line_lists():
    ranks = COVERAGE["simulated_ranks"](40, levels=(8, 25))
    assert COVERAGE["held"](ranks, 95) == pytest.approx(0.95, abs=0.05)
    assert COVERAGE["held"](ranks, 50) == pytest.approx(0.5, abs=0.1)


def versioned(shares, weeks=30):
    """Every week truly has 1,000. `shares` gives each region's reported part of its newest weeks."""
    counts = {name: triangle(np.full(weeks, 1000), [*own, 1, 1, 1]) for name, own in shares.items()}
    series = tuple(
        Series(
            name,
            "cases",
            date(2023, 1, 7),
            np.append(np.full(weeks - own.shape[1], 1000), own[-1, ::-1]),
            "week",
        )
        for name, own in counts.items()
    )
    triangles = {name: Triangle(series[0].end, own) for name, own in counts.items()}
    return Dataset(series, reporting=Reporting(triangles))


def test_each_region_keeps_its_own_lateness():
    found = nowcast_regions(versioned({"slow": [0.8], "prompt": [1.0]}))
    assert [each.series.values[-1] for each in found.values()] == pytest.approx([1000, 1000], rel=0.01)
    assert [note.code for note in found["slow"].notes] == ["late-reports"] and not found["prompt"].notes


def test_a_region_is_nowcast_alike_whichever_others_are_asked_for():
    data = versioned({"a": [0.5, 0.9], "b": [0.7, 0.8]})
    alone = Dataset(data.series[:1], data.series[1:], reporting=data.reporting)
    np.testing.assert_array_equal(nowcast_regions(alone)["a"].draws, nowcast_regions(data)["a"].draws)


def test_late_reports_are_not_forecast_as_a_fall_and_widen_the_range():
    late, prompt = (
        get_forecaster("trend")(versioned({"a": [share]}), Request(2, "week"))[0] for share in (0.05, 1.0)
    )
    assert np.median(late.paths, axis=0) == pytest.approx(np.median(prompt.paths, axis=0), rel=0.03)
    assert late.paths[:, 0].std() > prompt.paths[:, 0].std()
    assert prompt.allowance is None
