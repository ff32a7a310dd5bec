"""Influenza in a boarding school in 1978, whose posterior can be worked out on a grid."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import curvecast
from curvecast.inference.compartmental.pipeline import fit_model

CASES = Path(__file__).parents[1] / "cases/models"
COUNTS = CASES / "boarding_school.csv"
READING = {"target": "in_bed", "kind": "active", "jobs": 1}


def in_bed(beta, gamma):
    """The SIR model by fourth-order Runge-Kutta, as `[day, ...]` from day 1."""

    def slope(state):
        infection = beta * state[0] * state[1] / 763
        return np.array([-infection, infection - gamma * state[1]])

    state, days, step = np.array([np.full_like(beta, 762), np.ones_like(beta)]), [], 0.1
    for _ in range(14):
        for _ in range(10):
            a = slope(state)
            b = slope(state + step / 2 * a)
            c = slope(state + step / 2 * b)
            state = state + step / 6 * (a + 2 * b + 2 * c + slope(state + step * c))
        days.append(state[1])
    return np.array(days)


def grid_posterior():
    """The 5% and 95% points of each quantity, under the file's priors and that of the scatter."""
    counts = pd.read_csv(COUNTS)["in_bed"].to_numpy()[:, None, None, None]
    beta, gamma = np.meshgrid(np.linspace(1.4, 2.2, 70), np.linspace(0.3, 0.8, 70))
    scatter = np.linspace(0.08, 1, 47)
    size, mean = scatter**-2, in_bed(beta, gamma)[..., None]
    logs = stats.nbinom.logpmf(counts, size, size / (size + mean)).sum(axis=0) - scatter / 0.4
    logs += (stats.norm.logpdf(beta, 2, 1) + stats.norm.logpdf(gamma, 0.4, 0.5))[..., None]
    mass = np.exp(logs - logs.max())
    found = {}
    for name, values in {"beta": beta, "gamma": gamma, "R0": beta / gamma}.items():
        order = values.ravel().argsort()
        below = mass.sum(axis=2).ravel()[order].cumsum() / mass.sum()
        found[name] = np.interp([0.05, 0.95], below, values.ravel()[order])
    return found


@pytest.mark.thorough
def test_mcmc_gives_the_posterior_of_the_model_as_written(monkeypatch):
    """A 95% point of n draws has an error of 0.64 / √n of a normal interval's width, or twice that in this
    long tail. With 3,000 effective draws, four such errors are a tenth of the width.
    """
    monkeypatch.setitem(fit_model.__kwdefaults__, "draws", 6000)
    result = curvecast.fit(COUNTS, model=CASES / "boarding_school.toml", method="mcmc", **READING)
    found = result.estimates.set_index("name")
    for name, ends in grid_posterior().items():
        width = ends[1] - ends[0]
        assert found.loc[name, ["low", "high"]].tolist() == pytest.approx(ends, abs=0.1 * width), name
    assert found.loc["R0", "value"] == pytest.approx(3.2, abs=0.1)
    (runs,) = [note.text for note in result.notes if note.code == "correlated-residuals"]
    assert "may be too narrow" in runs


def test_the_catalogues_rate_of_recovery_gives_way_to_the_counts():
    result = curvecast.fit(COUNTS, model="sir", population=763, **READING)
    found = result.estimates.set_index("name")
    assert found.loc["R0", "low"] < 3.2 < found.loc["R0", "high"] < 10
    assert 3 < found.loc["R0", "value"] < 5
    assert found.loc["gamma", "value"] > 0.3
    assert "Assumed, not learned from the data: N = 763." in repr(result)
    assert "COVID-19" not in repr(result)


def test_a_value_that_is_let_change_is_assumed_for_day_0_only():
    result = curvecast.fit(COUNTS, model="sir", population=763, vary="gamma", **READING)
    assert "Assumed, not learned from the data: N = 763." in repr(result)
    assert "Assumed for day 0, and fitted to change from there: gamma = 0.1." in repr(result)


def test_a_stock_with_a_steady_rate_of_recovery_needs_no_change_over_time():
    truth = {"beta": 0.9, "gamma": 0.35, "N": 20_000}
    ill = curvecast.simulate("sir", days=35, set=truth).table["active"]
    dates = pd.date_range("2024-01-01", periods=36)
    counts = pd.DataFrame({"date": dates, "in_bed": np.random.default_rng(0).poisson(ill)})
    result = curvecast.fit(counts, model="sir", population=20_000, **READING)
    assert not result._fit.change.size
    assert result.estimates.set_index("name").loc["R0", "value"] == pytest.approx(0.9 / 0.35, rel=0.03)


def test_the_latent_period_gives_way_too_and_r0_is_said_to_be_beyond_a_stock():
    """With COVID-19's five latent days, only an R0 of 40 could make the wave so fast."""
    result = curvecast.fit(COUNTS, model="seir", population=763, **READING)
    found = result.estimates.set_index("name")
    assert 0.5 < 1 / found.loc["sigma", "value"] < 2 and found.loc["R0", "value"] < 10
    assert not found.loc["R0", "determined"]
    assert "“in_bed” cannot tell R0" in repr(result)
