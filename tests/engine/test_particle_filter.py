"""The particle filter against exact calculations, and its samplers against their distributions."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import linalg, stats
from scipy.special import logsumexp

from curvecast import Model
from curvecast.engine.particle_filter import ObservedCounts, ParticleFilter
from curvecast.engine.paths import PathReader
from curvecast.engine.runs import Stochastic
from curvecast.engine.solver import Solver, state_names
from curvecast.models.model import system_of

PEOPLE, SEEDS, BETA, GAMMA = 20, 2, 0.9, 0.3
NAN = np.nan


def sir(reported=1.0, **more):
    return Model(
        compartments=["S", "I", "R"],
        parameters={"N": PEOPLE, "beta": BETA, "gamma": GAMMA, "rho": reported},
        initial={"I": SEEDS, "S": "N - I"},
        flows={
            "infection": {"from": "S", "to": "I", "rate": "beta * S * I / N"},
            "recovery": {"from": "I", "to": "R", "rate": "gamma * I"},
        },
        outputs={
            "cases": "rho * infection",
            "ill": "I",
            "both": "infection + recovery",
            "root": "sqrt(infection)",
        },
        **more,
    )


def make_filter(model, ends, **series):
    """Each series is its reading and its values."""
    values = np.array([values for _, values in series.values()], float).T
    readings = [reading for reading, _ in series.values()]
    return ParticleFilter(
        model, ObservedCounts(list(series), readings, np.array(ends), values, np.ones_like(values))
    )


def estimate(swarm, spread=0.0, runs=16, particles=1024, **options):
    values = np.tile(swarm.system.values, (runs, 1))
    found = swarm.run(values, np.array([spread]), particles, Stochastic(1, range(runs)), **options)
    return logsumexp(found.log_likelihood) - np.log(runs)


STATES = np.array([(s, i) for s, i in product(range(PEOPLE + 1), repeat=2) if s + i <= PEOPLE])
S, I = STATES.T  # noqa: E741


START = np.array((S == PEOPLE - SEEDS) & (I == SEEDS), float)


@cache
def transitions(days):
    place = {tuple(state): n for n, state in enumerate(STATES)}
    rates = np.zeros((len(STATES), len(STATES)))
    for n, (s, i) in enumerate(STATES):
        if i:
            rates[n, place[s, i - 1]] = GAMMA * i
        if i and s:
            rates[n, place[s - 1, i + 1]] = BETA * s * i / PEOPLE
    return linalg.expm(days * (rates - np.diag(rates.sum(axis=1))))


def exact(ends, weigh, begin=0.0):
    """The forward algorithm over all states, with `weigh(period, infections, recoveries, ill)`."""
    belief, total = START, 0.0
    infections, recoveries = (S[:, None] - S).clip(0), ((S + I)[:, None] - (S + I)).clip(0)
    for period, length in enumerate(np.diff(ends, prepend=begin)):
        belief = belief @ (transitions(length) * weigh(period, infections, recoveries, I))
        total, belief = total + np.log(belief.sum()), belief / belief.sum()
    return total


def binomial(counts, reported):
    return lambda n, new, *_: 1 if np.isnan(counts[n]) else stats.binom.pmf(counts[n], new, reported)


def negative_binomial(count, mean, spread):
    return stats.nbinom.pmf(count, spread**-2, 1 / (1 + (mean + 1e-3) * spread**2))


DAYS, CASES, ILL = range(1, 11), [1, 3, 2, 4, 1, 2, 0, 1, 0, 0], [3, 4, 7, 8, 9, 6, 5, 5, 2, 1]


@pytest.mark.parametrize(
    ("ends", "counts", "reported", "begin"),
    [
        (DAYS, CASES, 1.0, 0),
        (DAYS, [1, 1, 2, 2, 0, 1, 0, 1, 0, 0], 0.5, 0),
        (DAYS, [1, NAN, NAN, 4, 1, 2, NAN, 1, 0, 0], 0.9, 0),
        ([3, 6, 13], [5, 6, 2], 0.8, 0),
        ([0, *DAYS], [NAN, *CASES], 1.0, -1.5),
        ([3, 4, 5, 6], [1, 2, 4, 2], 1.0, 2.5),
    ],
    ids=["all reported", "half reported", "missing days", "several days", "early start", "late start"],
)
def test_the_likelihood_of_cases_is_the_exact_one(ends, counts, reported, begin):
    """The error is in proportion to the length of a step."""
    swarm = make_filter(sir(reported), ends, cases=("sum", counts))
    truth = exact(ends, binomial(counts, reported), begin)
    for steps, error in (({"steps": 64}, 0.03), ({"finer": 4}, 0.05), ({}, 0.2)):
        assert estimate(swarm, begins=begin, **steps) == pytest.approx(truth, abs=error)


@pytest.mark.parametrize(
    ("series", "spread", "weigh"),
    [
        ({"ill": ("level", ILL)}, 0.2, lambda n, new, gone, ill: negative_binomial(ILL[n], ill, 0.2)),
        ({"root": ("sum", CASES)}, 0.2, lambda n, new, *_: negative_binomial(CASES[n], new**0.5, 0.2)),
        ({"R": ("rise", CASES)}, 0, lambda n, new, gone, ill: gone == CASES[n]),
        ({"both": ("sum", CASES)}, 0, lambda n, new, gone, ill: new + gone == CASES[n]),
        (
            {"cases": ("sum", CASES), "ill": ("level", ILL)},
            0,
            lambda n, new, gone, ill: (new == CASES[n]) * stats.poisson.pmf(ILL[n], ill + 1e-3),
        ),
    ],
    ids=["a stock", "no plain share", "a running total", "two flows", "two series"],
)
@pytest.mark.thorough
def test_the_likelihood_of_any_output_is_the_exact_one(series, spread, weigh):
    found = estimate(make_filter(sir(), DAYS, **series), spread, runs=64, steps=128)
    # The bias of 128 steps a day is up to 0.006, and the standard error of 64 runs up to 0.01.
    assert found == pytest.approx(exact(DAYS, weigh), abs=0.006 + 4 * 0.01)


@pytest.mark.thorough
def test_identical_groups_have_the_likelihood_of_the_whole():
    model = sir(0.9, strata={"class": {"groups": ["a", "b"]}})
    found = estimate(make_filter(model, DAYS, cases=("sum", CASES)), steps=16)
    apart = estimate(make_filter(sir(0.9), DAYS, cases=("sum", CASES)), steps=16)
    assert found == pytest.approx(apart, abs=0.05)


def test_counts_of_steady_arrivals_are_negative_binomial_with_their_rhythm():
    model = Model(
        compartments=["X"],
        parameters={"n": 40},
        flows={"come": {"to": "X", "rate": "n"}},
        outputs={"seen": "0.7 * come"},
    )
    counts, rhythm = np.array([[30.0], [0], [90], [12]]), np.array([[1.0], [0.2], [2], [1]])
    swarm = ParticleFilter(model, ObservedCounts(["seen"], ["sum"], np.arange(1, 5), counts, rhythm))
    for spread in (0.05, 0.5, 2):
        truth = np.log(negative_binomial(counts, 28 * rhythm - 1e-3, spread)).sum()
        assert estimate(swarm, spread, runs=4) == pytest.approx(truth, abs=0.01)


def drawn_moves(people, chance):
    """One whole day's exits, by two ways."""
    model = Model(
        compartments=["X"],
        parameters={"p": chance},
        initial={"X": people},
        flows={"first": {"from": "X", "rate": "p * X / 3"}, "second": {"from": "X", "rate": "2 * p * X / 3"}},
        stepping="daily",
    )
    swarm, runs = make_filter(model, [1], X=("level", [NAN])), 10_000
    values = np.tile(swarm.system.values, (runs, 1))
    return swarm.run(values, np.zeros(1), 1, Stochastic(0, range(runs)), paths=True).paths[:, 1:3, 1].T


@pytest.mark.parametrize(("people", "chance"), [(5, 0.3), (40, 0.85), (130, 0.3), (1e4, 0.5), (1e9, 3e-9)])
def test_a_step_draws_multinomial_exits(people, chance):
    first, second = drawn_moves(people, chance)
    for sample, share in ((first, 1 / 3), (second, 2 / 3), (first + second, 1)):
        points = np.arange(sample.min(), sample.max())
        below = np.searchsorted(np.sort(sample), points, "right") / len(sample)
        assert (
            np.abs(below - stats.binom.cdf(points, people, share * chance)).max() < 1.7 / len(sample) ** 0.5
        )


def test_paths_hold_the_counts_and_the_exact_chance_of_being_over():
    counts = [*CASES, 0, 0, 0, 0]
    ends, runs = range(1, 15), 3000
    swarm = make_filter(sir(), ends, cases=("sum", counts))
    values = np.tile(swarm.system.values, (runs, 1))
    paths = swarm.run(values, np.zeros(1), 128, Stochastic(0, range(runs)), paths=True).paths
    susceptible, ill, recovered, infections, recoveries = paths[:, :5].swapaxes(0, 1)
    assert (susceptible + ill + recovered == PEOPLE).all()
    assert (np.diff(ill) == (infections - recoveries)[:, 1:]).all()
    assert (infections[:, 1:] == counts).mean() > 0.999
    over = exact(ends, lambda n, new, gone, ill: (new == counts[n]) * ((ill == 0) | (n < 13)))
    assert np.mean(ill[:, -1] == 0) == pytest.approx(
        np.exp(over - exact(ends, binomial(counts, 1))), abs=0.03
    )


def test_a_run_depends_on_its_stream_alone():
    swarm = make_filter(sir(0.8), DAYS, cases=("sum", CASES))
    values = swarm.system.values * np.linspace(1, 1.1, 9)[:, None]
    together = swarm.run(values, np.array([0.1]), 128, Stochastic(3, range(9)), cores=3, paths=True)
    alone = swarm.run(values[5], np.array([0.1]), 128, Stochastic(3, [5]))
    assert together.log_likelihood[5] == alone.log_likelihood[0]
    assert len(set(together.log_likelihood)) == 9


def test_impossible_counts_and_values_have_no_likelihood():
    swarm = make_filter(sir(), [1, 2, 3], cases=("sum", [1, 25, 0]))
    values = np.tile(swarm.system.values, (2, 1))
    values[1, swarm.system.index("gamma")] = -1
    found = swarm.run(values, np.zeros(1), 64, Stochastic(0, range(2)))
    assert np.isinf(found.by_period).tolist() == [[False, True, False], [True, False, False]]


def test_outputs_are_read_off_paths_as_a_solver_gives_them():
    model = sir(
        0.5, strata={"age": {"groups": ["young", "old"], "sizes": [3, 1]}}, stages=[{"start": 3, "rho": 0.9}]
    )
    system, record = system_of(model), ["cases", "cases[old]", "ill[young]", "both", "root", "R"]
    flows = [f"{flow.name}[{group}]" for flow in system.flows for group in ("young", "old")]
    runs = Solver(model, 8, [*state_names(model), *flows, *record]).run(stochastic=Stochastic(0, range(5)))
    courses = PathReader(model, 8, None)
    known = courses.known(np.tile(system.values, (5, 1)), {}, runs.values[:, : -len(record)])
    np.testing.assert_allclose(courses.read(known, record), runs.values[:, -len(record) :])
