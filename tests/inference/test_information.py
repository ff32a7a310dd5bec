"""Log likelihoods against SciPy's and statsmodels', and the table of change over time."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import curvecast
from curvecast import Model

RELEASED = Path(__file__).parents[1] / "release/1.0/fit.seir.en.json"


def outbreak(seed=0, days=60, **values):
    course = curvecast.simulate("sir", days=days, set=values).table["new_cases"][1:].to_numpy()
    counts = np.random.default_rng(seed).negative_binomial(100, 100 / (100 + course))
    return pd.DataFrame({"date": pd.date_range("2024-01-01", periods=days), "cases": counts})


def fit(counts, **options):
    return curvecast.fit(counts, kind="new", jobs=1, **options)


def scored(result):
    row = result.tables["goodness"].iloc[0]
    assert row.aic == pytest.approx(2 * row.parameters - 2 * row.log_likelihood)
    return row, result.tables["fitted"], result.estimates.set_index("name")["value"]


def negative_binomial(table, spread):
    size = spread**-2.0
    return stats.nbinom.logpmf(table.observed, size, size / (size + table.fitted)).sum()


@pytest.mark.parametrize("observation", ["negative-binomial", "poisson", "least-squares"])
def test_a_compartmental_fit(observation):
    result = fit(outbreak(), model=Model(based_on="sir", start="2023-12-31"), observation=observation)
    row, table, values = scored(result)
    if observation == "poisson":
        expected = stats.poisson.logpmf(table.observed, table.fitted).sum()
    elif observation == "least-squares":
        expected = stats.norm.logpdf(table.observed, table.fitted, values["residual_sd"]).sum()
    else:
        expected = negative_binomial(table, values["dispersion"])
    assert row.log_likelihood == pytest.approx(expected, abs=0.01)
    assert (row.parameters, row.likelihood_points) == (2 + (observation != "poisson"), 60)
    assert f"AIC: {row.aic:,.1f}" in repr(result)


def test_aic_finds_the_model_that_made_the_counts():
    counts, own = outbreak(**{"beta@25": 0.15}), Model(based_on="sir", start="2023-12-31")
    ways = {"steady": {}, "smooth": {"transmission": "smooth"}, "staged": {"stage": "2024-01-25"}}
    rows = {name: scored(fit(counts, model=own, **way))[0] for name, way in ways.items()}
    assert rows["staged"].aic < rows["smooth"].aic < rows["steady"].aic - 50
    assert rows["staged"].parameters == 4 < rows["smooth"].parameters < 3 + 9


def test_the_gaussian_curve_has_normal_errors():
    row, table, _ = scored(fit(outbreak(), model="gaussian"))
    assert row.log_likelihood == pytest.approx(
        stats.norm.logpdf(table.observed, table.fitted, row.rmse).sum()
    )
    assert row.parameters == 4


@pytest.mark.parametrize(("name", "parameters"), [("logistic", 4), ("richards", 5)])
def test_a_curve_through_totals_is_scored_on_new_counts(name, parameters):
    row, table, _ = scored(fit(outbreak(), model=name))
    best = optimize.minimize_scalar(lambda spread: -negative_binomial(table, spread), bounds=(0.01, 5))
    assert (row.log_likelihood, row.parameters) == (pytest.approx(-best.fun, abs=0.05), parameters)


def test_the_growth_rate_is_scored_on_the_counts_that_it_implies():
    counts = outbreak()
    result = fit(counts, model="growth-rate")
    rates, before = result.tables["growth_rates"], counts.cases.cumsum().to_numpy()[:-1]
    spread = np.sqrt(np.mean((rates.rate - rates.cubic) ** 2))
    expected = stats.norm.logpdf(counts.cases[1:], rates.cubic * before, spread * before).sum()
    assert scored(result)[0].log_likelihood == pytest.approx(expected)


def test_arima_is_scored_on_the_counts_and_not_their_roots():
    noise = np.random.default_rng(1).normal(1000, 30, 200).round()
    counts = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=200), "cases": noise})
    row = scored(fit(counts, model="arima"))[0]
    # Twice the gain over the truth is chi-squared, with at most 13 parameters. The roots would gain over 800.
    gain = stats.chi2.isf(1e-4, 13) / 2
    assert row.log_likelihood == pytest.approx(stats.norm.logpdf(noise, 1000, 30).sum(), abs=gain)


def test_a_blend_of_models_and_a_fit_saved_without_a_likelihood_give_none():
    for result in (fit(outbreak(days=30), model="sir-arima"), curvecast.load_fit(RELEASED)):
        assert result.tables["goodness"].aic.isna().all()
        assert "AIC:" not in repr(result)


@pytest.mark.parametrize("written", [True, False])
def test_transmission_and_rt_over_time(written):
    stages = [{"start": 25, "beta": {"value": 0.2, "fit": [0.01, 1]}}] if written else None
    own = Model(based_on="sir", start="2023-12-31", stages=stages)
    result = fit(outbreak(**{"beta@25": 0.15}), model=own, stage=None if written else "2024-01-25")
    table = result.tables["over_time"].set_index("name")
    beta = np.where(np.arange(61) < 25, 0.3, 0.15)
    left = curvecast.simulate("sir", days=60, set={"beta@25": 0.15}).table["S"].to_numpy() / 1e5
    np.testing.assert_allclose(table.loc["beta", "value"], beta, rtol=0.03)
    np.testing.assert_allclose(table.loc["Rt", "value"], beta / 0.1 * left, rtol=0.03)
    assert (table.low < table.value).all()
    assert (table.value < table.high).all()
    last = table.loc["Rt"].iloc[-1]
    assert last.date == pd.Timestamp("2024-02-29")
    assert last.value == pytest.approx(result.estimates.set_index("name").loc["Rt", "value"])


def test_the_terminal_gives_every_assumption():
    result = fit(outbreak(), model="sir", population=100_000)
    assert "All 100,000 people mix" in repr(result)
    assert all(str(text) in repr(result) for text in result._saved.entries[0].fitted.assumptions)
    assert "allow for the uncertainty in gamma only" in repr(result)


def test_rt_is_given_on_the_days_when_it_is_defined():
    result = curvecast.fit("example:dalian_2020", model="siqr", jobs=1)
    rt = result.tables["over_time"].query("name == 'Rt'")["value"].to_numpy()
    assert np.isnan(rt[0])  # Nobody is quarantined on day 0.
    assert rt[1] > 1 > rt[-1]
    assert ">nan" not in result.html().lower()


def test_an_exact_fit_has_no_likelihood():
    counts = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=40), "cases": 10})
    assert fit(counts, model="arima").tables["goodness"].aic.isna().all()
