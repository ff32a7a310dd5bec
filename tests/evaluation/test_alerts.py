from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import nbinom

from curvecast.core.reporting import Nowcast
from curvecast.core.series import Series
from curvecast.evaluation.alerts import alert_limits
from curvecast.evaluation.situation import situations
from curvecast.evaluation.trends import observed_trends

YEAR = 365.25 / 7
AGO = np.arange(265)[::-1]
MEAN = 40 * np.exp(np.cos(2 * np.pi * AGO / YEAR))
QUIET = [15, 13, 14, 24, 19, 15, 17]


def seasons(rows):
    return np.random.default_rng(0).negative_binomial(MEAN / 2, 1 / 3, (rows, len(AGO))).astype(float)


def series(values, step="week", **more):
    return Series("A", "cases", date(2020, 1, 1), np.array(values, float), step, **more)


def now(values, step="week", **more):
    return situations({"A": series(values, step, **more)}, {})["A"]


def test_five_years_give_nearly_the_true_mean_and_99th_centile():
    expected, limit = alert_limits(seasons(50), "week")
    # One series errs by about 4%, so the mean of 50 by 0.6%. The rest allows for the cautious trend.
    assert expected.mean() == pytest.approx(MEAN[-1], rel=0.05)
    assert limit.mean() == pytest.approx(nbinom.ppf(0.99, MEAN[-1] / 2, 1 / 3), rel=0.05)


@pytest.mark.parametrize("weeks", [8, 26, 110])
def test_an_ordinary_count_seldom_passes_the_limit(weeks):
    limit = alert_limits(seasons(128)[:, -weeks:], "week")[1]
    # The exact chance for each limit has a spread of about 3%, so its mean errs by about 0.25%.
    assert nbinom.sf(limit, MEAN[-1] / 2, 1 / 3).mean() < 0.02


@pytest.mark.parametrize("weeks", [70, 110, 160, 290])
def test_last_years_outbreak_does_not_mask_this_one(weeks):
    counts = pd.read_csv(Path(__file__).parents[1] / "cases/office/outbreak_last_year.csv")["cases"]
    check = now(counts[-weeks:]).check
    assert check.above and check.expected == pytest.approx(10, abs=1.5)


@pytest.mark.parametrize("outbreak", [[92], [92, 111], [60, 92, 111, 120]])
def test_an_outbreak_stays_an_alert_in_a_short_history(outbreak):
    check = now(QUIET + outbreak).check
    assert check.above and check.years == 0 and check.expected < 25


def test_steady_doubling_is_not_ordinary():
    assert now(5 * 2 ** np.arange(8)).is_alert


def test_the_week_after_an_alert_is_back_to_normal():
    assert now([*QUIET, 92, 18]).check.back_to_normal
    assert not now([*QUIET, 92, 80]).check.back_to_normal
    assert not now([*QUIET, 22, 14]).check.back_to_normal


def test_a_usual_season_after_quiet_years_is_seldom_an_alert():
    counts = seasons(60)
    counts[:, 70:-20] //= 10
    assert (counts[:, -1] > alert_limits(counts, "week")[1]).mean() < 0.5


def test_a_rate_has_no_unit():
    rates = seasons(5)
    small, large = (alert_limits(rates * unit, "week", counted=False)[1] for unit in (1e-9, 1e3))
    assert small * 1e12 == pytest.approx(large)


@pytest.mark.parametrize("value", [0, 0.3, 7])
def test_a_constant_rate_is_no_alert(value):
    found = now([value] * 30, kind="rate")
    assert not found.check.above and found.trend.name == "steady"


@pytest.mark.parametrize(("last", "alert"), [(0, False), (2, False), (3, True)])
def test_after_years_of_none_three_cases_are_needed(last, alert):
    assert now([0] * 250 + [last]).check.above == alert


@pytest.mark.parametrize(("step", "width"), [("day", 7), ("month", 1), ("quarter", 1), ("year", 1)])
def test_every_spacing_is_checked(step, width):
    assert now(np.repeat([*QUIET, 92], width), step).is_alert
    assert not now(np.repeat([*QUIET, 18], width), step).check.above


def test_the_reason_for_no_check_is_given():
    assert now(QUIET).unchecked == "short_history"
    assert now([*QUIET, 15, np.nan]).unchecked == "no_count"


def test_late_reports_are_added_and_their_uncertainty_widens_the_limit():
    reported, expected = series(QUIET * 9 + [20]), series(QUIET * 9 + [50])

    def nowcast(spread, reported=reported):
        draws = np.array([[50.0 - spread], [50.0 + spread]])
        return situations(
            {"A": reported}, {"A": Nowcast(reported, expected, expected, draws, draws, "delays")}
        )["A"]

    assert (nowcast(1).latest, nowcast(1).reported, nowcast(1).is_alert) == (50, 20, True)
    assert not nowcast(25).is_alert
    assert nowcast(25, replace(reported, values=[*QUIET * 9, 45])).is_alert


@pytest.mark.parametrize(
    ("counts", "trend"),
    [
        ([13, 14, 24, 19, 92], "rising"),
        ([159, 311, 475, 684, 1059, 1395], "rising"),
        ([15, 16, 18, 17, 17, 2], "falling"),
        ([500, 510, 495, 505, 500], "steady"),
        ([0, 0, 0, 0], "steady"),
        ([2, 1, 3, 2, 4], "unclear"),
        ([10, 10, 10, 10, 10, 10, 200, 90], "unclear"),
        ([10, 20], "unclear"),
    ],
)
def test_the_trend_is_what_the_counts_did(counts, trend):
    assert now(counts).trend.name == trend


def test_growth_is_that_of_a_poisson_regression():
    counts = np.array([400.0, 484, 576, 676])
    fit = sm.GLM(counts, sm.add_constant(np.arange(4)), sm.families.Poisson()).fit()
    (trend,) = observed_trends(counts[None])
    wanted = np.expm1([fit.params[1], *fit.conf_int()[1]])
    assert [trend.growth, trend.low, trend.high] == pytest.approx(wanted, rel=1e-3)


def test_noise_is_seldom_taken_for_a_trend():
    counts = np.random.default_rng(0).negative_binomial(25, 0.2, (2000, 40)).astype(float)
    # About 9% are, with a standard error of 0.6%.
    assert np.mean([each.name in ("rising", "falling") for each in observed_trends(counts)]) < 0.13
