"""Fits with --stochastic, and what continues from them."""

import json
import runpy
from datetime import date, timedelta
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import curvecast
from curvecast import CurvecastError, Model
from curvecast.core.series import Series
from curvecast.core.workers.progress import listening
from curvecast.inference.compartmental.setup.outputs import Comparison
from curvecast.inference.stochastic.posterior import counts_of
from curvecast.models.catalogue import parse_model

bench = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "stochastic_coverage.py"))
)
PEOPLE, GAMMA, CASES = 20, 0.3, [1, 3, 2, 4, 1, 2, 0, 1, 0, 0, 0, 0, 0, 0]
WARD = Model(
    compartments=["S", "I", "R"],
    start="2024-01-01",
    parameters={"N": PEOPLE, "beta": {"value": 0.5, "fit": [0.1, 3]}, "gamma": GAMMA},
    initial={"I": 2, "S": "N - I"},
    flows={
        "infection": {"from": "S", "to": "I", "rate": "beta * S * I / N"},
        "recovery": {"from": "I", "to": "R", "rate": "gamma * I"},
    },
    outputs={"new_cases": "infection"},
)
EXACTLY = {"model": WARD, "stochastic": True, "observation": "poisson", "jobs": 1, "incomplete": 0}


def table(cases):
    return pd.DataFrame({"date": pd.date_range("2024-01-02", periods=len(cases)), "new_cases": cases})


def estimate(result, name):
    return result.estimates.set_index("name").loc[name]


def codes(result):
    return {note.code for note in result.notes}


@pytest.fixture(scope="module")
def ward():
    return curvecast.fit(table(CASES), **EXACTLY)


def forward(beta):
    """The exact probability of the counts, by how many are infectious on the last day."""
    size = PEOPLE + 1
    s, i = np.divmod(np.arange(size**2), size)
    infection, recovery = beta * s * i / PEOPLE * (s + i <= PEOPLE), GAMMA * i
    rates = sparse.diags([-infection - recovery, infection[size - 1 :], recovery[1:]], [0, size - 1, 1])
    belief, left = np.array((s == PEOPLE - 2) & (i == 2), float), PEOPLE - 2
    for count in CASES:
        left -= count
        belief = expm_multiply(rates.tocsr(), belief) * (s == left)
    return belief[s == left]


def test_the_posterior_the_likelihood_and_the_chance_of_being_over_are_the_exact_ones(ward):
    betas = np.geomspace(0.2, 2.5, 25)
    joint = np.array([forward(beta) for beta in betas])
    # A 5% point from 400 effective draws has a standard error of 3%.
    shares = joint.sum(axis=1) / joint.sum()
    exact = np.exp(np.interp([0.05, 0.5, 0.95], shares.cumsum() - shares / 2, np.log(betas)))
    np.testing.assert_allclose(
        estimate(ward, "R0")[["low", "value", "high"]].astype(float), exact / GAMMA, rtol=0.1
    )
    assert ward._fit.score.log_likelihood == pytest.approx(np.log(joint.sum(axis=1).max()), abs=0.1)
    assert ward.tables["over"]["chance"].iloc[0] == pytest.approx(joint[:, 0].sum() / joint.sum(), abs=0.06)
    assert "chains-mixed" in codes(ward)
    assert "The chance that the outbreak is over on 15 Jan 2024" in str(ward)


def test_the_result_is_the_same_on_any_cores_and_shows_progress(ward):
    shown = {}
    with listening(lambda label, done, total: shown.update({label: done / total})):
        other = curvecast.fit(table(CASES), **EXACTLY | {"jobs": 2})
    pd.testing.assert_frame_equal(other.estimates, ward.estimates)
    assert (other._fit.draws.paths == ward._fit.draws.paths).all()
    assert shown["Finding the posterior"] == shown["Sampling"] == 1


def test_a_saved_fit_goes_on_from_its_filtered_states(ward, tmp_path):
    ward.save(tmp_path)
    assert str(curvecast.load_fit(tmp_path)) == str(ward)
    asked = {"strength": 1, "start": 0, "horizon": "7d", "jobs": 1}
    outcomes = curvecast.scenarios(tmp_path, **asked).tables["scenarios"]
    pd.testing.assert_frame_equal(outcomes, curvecast.scenarios(ward, **asked).tables["scenarios"])
    unchecked, stopped = outcomes.loc[outcomes["outcome"] == "chance_nobody_infected", "mean"]
    ill = ward._fit.draws.paths[:, 1, -1]
    assert stopped == pytest.approx(np.mean((1 - np.exp(-7 * GAMMA)) ** ill), abs=0.05)
    assert np.mean(ill == 0) < unchecked <= stopped
    with pytest.raises(CurvecastError, match="`shift`"):
        curvecast.scenarios(ward, shift="7d")


def test_a_saved_fit_has_its_own_version_and_is_checked(ward, tmp_path):
    ward.save(tmp_path)
    data = json.loads((tmp_path / "fit.json").read_text())
    assert data["version"] == 2
    data["fits"][0]["runnable"]["draws"]["paths"].pop()
    (tmp_path / "fit.json").write_text(json.dumps(data))
    with pytest.raises(CurvecastError, match="damaged"):
        curvecast.load_fit(tmp_path)


def test_a_forecast_cannot_infect_more_than_are_left_and_says_if_it_is_over(ward):
    result = curvecast.forecast(table(CASES), horizon="7d", transmission="constant", **EXACTLY)
    ending, listed = result.summary["regions"][0]["ending"], ward.tables["over"]["chance"]
    assert [ending["now"], ending["horizon"]] == pytest.approx(listed[:2].tolist(), abs=0.08)
    assert 0 < result.forecast["value"].max() <= PEOPLE - 2 - sum(CASES)
    assert "The chance that the outbreak is over" in str(result)


def test_a_collapse_names_its_date_and_its_cause():
    with pytest.raises(CurvecastError, match=r"collapsed on 5 Jan 2024.*is 30 there.*too few people"):
        curvecast.fit(table([1, 3, 2, 30, 1]), **EXACTLY)
    with pytest.raises(CurvecastError, match=r"collapsed on 1 Jan 2024.*nobody is infected"):
        curvecast.fit(table(CASES), set={"I": 0}, **EXACTLY)


def test_the_date_of_introduction_is_found_after_day_zero():
    result = curvecast.fit(table([0] * 20 + CASES), free="introduction", **EXACTLY)
    lead = estimate(result, "introduction")
    assert 0 < lead["low"] < 1 < lead["high"] < 5
    assert "Infection arrived around 2" in str(result)
    assert not result._fit.draws.paths[:, 1, :5].any()
    with pytest.raises(CurvecastError, match=r"may not have arrived. Start it on 2\d Jan 2024"):
        curvecast.scenarios(result, start="2024-01-04", strength=0.5, jobs=1)


def test_steps_that_share_a_count_make_one_period():
    first = date(2024, 1, 8)
    joined = (first, first + timedelta(14))
    cases = Series("all", "cases", first, np.array([2.0, 2, 5, 5, np.nan, 1]), "week", joined=joined)
    ill = Series("all", "ill", first, np.arange(6.0), "week", "active")
    counts = counts_of(
        [Comparison(cases, "infection", "sum", np.ones(7)), Comparison(ill, "I", "level", np.ones(7))],
        date(2024, 1, 1),
    )
    assert counts.ends.tolist() == [0, 14, 28, 35, 42]
    np.testing.assert_array_equal(counts.values.T, [[np.nan, 4, 10, np.nan, 1], [np.nan, 1, 3, 4, 5]])


def test_a_disease_gives_its_timings_with_their_doubt():
    result = curvecast.fit(
        table(CASES), model="sir", population=PEOPLE, disease="covid-19", stochastic=True, jobs=1
    )
    fit = result._fit
    intervals = 1 / fit.draws.learned[:, list(fit.bounds).index("gamma")]
    assert np.median(intervals) == pytest.approx(fit.timings.mean, rel=fit.timings.log_mean_sd)
    assert np.log(intervals).std() == pytest.approx(fit.timings.log_mean_sd, rel=0.3)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"method": "descent"}, "does not go with"),
        ({"observation": "least-squares"}, "does not go with"),
        ({"model": "seir-arima", "observation": None}, "does not go with seir-arima"),
        ({"free": "introduction=-3:5"}, "days before the first case"),
        ({"kind": "rate"}, "rate"),
    ],
)
def test_options_that_do_not_go_with_chance_are_refused(options, said):
    with pytest.raises(CurvecastError, match=said):
        curvecast.fit(table(CASES), **EXACTLY | options)


@pytest.mark.thorough
def test_intervals_hold_the_true_r0_of_gillespie_outbreaks():
    """The quick version of the benchmark. With 90% coverage, under 2 of 4 has a probability of 0.4%."""
    found = pd.concat([bench.trials(*setting, 1, stochastic=True) for setting in bench.SETTINGS])
    assert found["held"].sum() >= 2
    assert (found["high"] / found["low"])[2:].median() < 1.4


def test_an_ordinary_fit_warns_where_chance_matters():
    found = bench.trials(1000, 1.0, 10)
    assert found["codes"].map(lambda each: "chance-matters" in each).all()
    assert not found["determined"].any()


def test_an_ordinary_fit_of_a_large_outbreak_does_not():
    model = bench.model(5_000_000, 1.0)
    run = curvecast.simulate(model, days=60, set={"I": 20_000}).table["new_cases"].to_numpy()[1:]
    rng = np.random.default_rng(0)
    result = curvecast.fit(table(rng.poisson(run * rng.gamma(100, 0.01, 60))), model=model, set={"I": 20_000})
    assert "chance-matters" not in codes(result)
    assert estimate(result, "R0")["determined"]


@pytest.mark.thorough
def test_cases_after_a_gap_that_infection_could_not_last_through_are_refused():
    with pytest.raises(CurvecastError, match=r"No case is counted from 10 Jan 2024 to 24 May 2024.*`since`"):
        curvecast.fit(table(CASES + [0] * 130 + [1, 1]), **EXACTLY)
    imports = 'arrival = { from = "S", to = "I", rate = "0.002 * S" }'
    model = parse_model(str(WARD).replace("[flows]", f"[flows]\n{imports}"))
    result = curvecast.fit(table(CASES + [0] * 30 + [1]), **EXACTLY | {"model": model})
    assert "it can start again" in str(result)


@pytest.mark.thorough
def test_a_smooth_change_in_transmission_is_found():
    halted = Model(based_on="sir", parameters={"N": 3000, "beta": 0.5}, stages=[{"start": 11, "beta": 0.1}])
    cases = curvecast.simulate(halted, days=21, stochastic=True, runs=1, seed=1).table["new_cases"].to_numpy()
    options = {"model": "sir", "population": 3000, "set": {"gamma": 0.1}, "transmission": "smooth"}
    course = curvecast.fit(table(cases[1:]), **EXACTLY | options | {"observation": None}).tables["over_time"]
    beta = course.query("name == 'beta'")["value"].to_numpy()
    assert beta[[5, 18]] == pytest.approx([0.5, 0.1], rel=0.35)


def test_a_host_vector_model_is_fitted_with_the_chance_in_both_species():
    model = Model(
        compartments=["S", "I", "R", "Sv", "Iv"],
        start="2024-01-01",
        parameters={"N": 300, "b": {"value": 0.5, "fit": [0.05, 2]}},
        initial={"I": 5, "S": "N - I", "Sv": "2 * N"},
        flows={
            "bitten": {"from": "S", "to": "I", "rate": "b * S * Iv / N"},
            "recovery": {"from": "I", "to": "R", "rate": "0.2 * I"},
            "fed": {"from": "Sv", "to": "Iv", "rate": "0.2 * Sv * I / N"},
            "replaced": {"from": "Iv", "to": "Sv", "rate": "0.2 * Iv"},
        },
        outputs={"new_cases": "bitten"},
    )
    cases = curvecast.simulate(model, days=20, stochastic=True, runs=1, seed=0).table["new_cases"].to_numpy()
    result = curvecast.fit(table(cases[1:]), **EXACTLY | {"model": model})
    r0 = estimate(result, "R0")
    assert r0["low"] < np.sqrt(0.5 * 0.2 * 2 / 0.2**2) < r0["high"] and r0["determined"]
    assert (result._fit.draws.paths[:, 3:5].sum(axis=1) == 600).all()


def test_a_weekly_rhythm_counts_in_the_aic():
    cases = np.tile([30, 30, 30, 30, 5, 5, 30], 3)
    arrivals = Model(
        compartments=["A"],
        parameters={"rate": {"value": 50, "fit": [1, 1000]}},
        flows={"new_cases": {"to": "A", "rate": "rate"}},
    )
    for stochastic in (False, True):
        result = curvecast.fit(table(cases), **EXACTLY | {"model": arrivals, "stochastic": stochastic})
        assert result._fit.score.parameters == 1 + 6


def test_a_burst_is_named_with_a_common_source():
    cases = [1, 1, 1, 0, 0, 1, 1, 1, 0, 0, 1, 2, 0, 1, 0, 23, 10, 5]
    result = curvecast.fit(table(cases), model="seir", disease="norovirus", population=492, stochastic=True)
    (said,) = (str(note.text) for note in result.notes if note.code == "burst")
    assert "is 23 on" in said and "common source" in said
