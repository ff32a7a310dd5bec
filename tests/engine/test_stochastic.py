import numpy as np
import pytest
from scipy import stats

import curvecast
from curvecast import Model
from curvecast.engine.kernels.status import Status
from curvecast.engine.runs import Change, Stochastic
from curvecast.engine.solver import Solver
from curvecast.models.catalogue import load_model
from curvecast.models.edits import with_stepping, with_values

SIR = load_model("sir")


def assert_drawn_from(sample, distribution):
    edges = np.unique(distribution.ppf(np.linspace(0.02, 0.98, 15)))
    expected = np.diff([0, *distribution.cdf(edges), 1]) * len(sample)
    found = np.bincount(np.searchsorted(edges, sample), minlength=len(expected))
    assert stats.chisquare(found[expected > 0], expected[expected > 0]).pvalue > 1e-3


@pytest.mark.parametrize(
    ("people", "chance"), [(5, 0.3), (40, 0.3), (60, 0.9), (1e4, 0.5), (1e9, 3e-9), (1e10, 0.01)]
)
def test_a_whole_day_draws_multinomial_exits_and_poisson_arrivals(people, chance):
    model = Model(
        compartments=["X", "Y"],
        parameters={"p": chance, "n": people},
        initial={"X": "n"},
        flows={
            "first": {"from": "X", "rate": "p * X / 3"},
            "second": {"from": "X", "rate": "2 * p * X / 3"},
            "arrival": {"to": "Y", "rate": "n * p"},
        },
        stepping="daily",
    )
    runs = Solver(model, 1, ["first", "second", "arrival"]).run(stochastic=Stochastic(1, range(40_000)))
    first, second, arrivals = runs.values[:, :, 1].T
    assert_drawn_from(first + second, stats.binom(int(people), chance))
    assert_drawn_from(second, stats.binom(int(people), 2 * chance / 3))
    assert_drawn_from(arrivals, stats.poisson(people * chance))


def test_small_counts_follow_the_exact_process():
    """The final size of a small SIR outbreak, from the chain of its events."""
    people, chances = 12, {(11, 1): 1.0}
    sizes = np.zeros(people)
    for _ in range(2 * people):
        following = {}
        for (s, i), chance in chances.items():
            infects = 3 * s / (3 * s + people)
            sizes[11 - s] += chance * (1 - infects) * (i == 1)
            for state, share in (((s - 1, i + 1), infects), ((s, i - 1), (1 - infects) * (i > 1))):
                following[state] = following.get(state, 0) + chance * share
        chances = {state: chance for state, chance in following.items() if chance}
    model = with_values(SIR, {"N": people, "I": 1, "beta": 1.5, "gamma": 0.5})
    found = Solver(model, 60, ["S"]).run(stochastic=Stochastic(0, range(20_000)))["S"][:, -1]
    assert stats.chisquare(np.bincount((11 - found).astype(int)), sizes * 20_000).pvalue > 1e-3


@pytest.mark.parametrize(
    ("model", "seeds", "r0"), [("sir", 1, 3), ("sir", 3, 1.5), ("seir", 1, 2), ("sir", 2, 0.7)]
)
def test_an_outbreak_dies_out_as_a_branching_process_does(model, seeds, r0):
    values = {"beta": r0 / 4, "gamma": 0.25, "I": seeds} | ({"E": 0} if model == "seir" else {})
    result = curvecast.simulate(model, days=200, set=values, runs=6000)
    expected = min(1, r0**-seeds)
    binomial_error = np.sqrt(expected * (1 - expected) / 6000)
    assert result.extinction_probability == pytest.approx(expected, abs=4 * binomial_error)
    assert "dies out before infecting 2,155 people" in str(result)


@pytest.mark.parametrize("stepping", ["continuous", "daily"])
@pytest.mark.parametrize("name", ["seir", "seir-r"])
def test_the_mean_of_large_counts_is_the_deterministic_course(name, stepping):
    model = with_stepping(with_values(load_model(name), {"N": 5e6, "I": 5000}), stepping)
    solver = Solver(model, 80, ["S", "E", "I", "new_cases"])
    runs, expected = (
        solver.run(stochastic=Stochastic(0, range(200))).or_raise().values,
        solver.run().values[0],
    )
    assert (runs == runs.round()).all()
    assert (np.abs(runs.mean(axis=0) - expected).max(axis=1) < 0.01 * expected.max(axis=1)).all()


def test_leaps_have_the_variance_of_the_exact_process():
    model = Model(compartments=["X"], initial={"X": 1e5}, flows={"out": {"from": "X", "rate": "0.3 * X"}})
    left, kept = Solver(model, 8, ["X"]).run(stochastic=Stochastic(0, range(4000)))["X"][:, -1], np.exp(-2.4)
    assert left.mean() == pytest.approx(1e5 * kept, rel=0.015)
    assert left.var() == pytest.approx(1e5 * kept * (1 - kept), rel=0.08)


def test_a_run_depends_on_its_seed_and_stream_and_not_on_what_comes_later():
    solver = Solver(SIR, 60)
    plain = solver.run(stochastic=Stochastic(7, range(100)), cores=2).values
    np.testing.assert_array_equal(solver.run(stochastic=Stochastic(7, [42, 3])).values, plain[[42, 3]])
    locked = solver.run(stochastic=Stochastic(7, range(100)), changes=[Change("beta", 30, scale=0.2)]).values
    np.testing.assert_array_equal(locked[:, :, :31], plain[:, :, :31])
    assert (locked[:, 0].sum(axis=1) < plain[:, 0].sum(axis=1)).all()
    assert len(np.unique([*plain, *solver.run(stochastic=Stochastic(8, range(100))).values], axis=0)) == 200


def test_parts_of_people_are_rounded_without_bias_or_loss():
    start = (
        Solver(with_values(SIR, {"I": 0.3}), 1, ["S", "I"])
        .run(stochastic=Stochastic(0, range(4000)))
        .values[:, :, 0]
    )
    assert (start.sum(axis=1) == 1e5).all()
    assert start[:, 1].mean() == pytest.approx(0.3, abs=0.025)


@pytest.mark.parametrize(
    ("beta", "status"), [(-1, Status.BACKWARD), (np.nan, Status.NOT_FINITE), (1e20, Status.TOO_FAST)]
)
def test_bad_rates_give_a_status(beta, status):
    runs = Solver(SIR, 5).run(daily={"beta": [beta]}, stochastic=Stochastic(0, 0))
    assert runs.status[0] == status
    assert np.isnan(runs.values).all()
