from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import gammainc, lambertw

from curvecast import CurvecastError, Model
from curvecast.engine.kernels.status import Status
from curvecast.engine.runs import Change, Stochastic
from curvecast.engine.solver import Solver, state_names
from curvecast.models.catalogue import load_model
from curvecast.models.edits import with_stepping, with_values
from curvecast.models.model import system_of
from curvecast.models.system import TRANSMISSION

SIR = load_model("sir")
#: Each kind of rate, in the model language and in Python.
RATES = [
    ("{k} * {a}", lambda k, a, b, n, t: k * a),
    ("{k} * {a} * {b} / N", lambda k, a, b, n, t: k * a * b / n),
    ("{k} * {a} * (1 + 0.5 * sin(t / 3))", lambda k, a, b, n, t: k * a * (1 + 0.5 * np.sin(t / 3))),
    ("{k} * {a} / (1 + 20 * {b} / N)", lambda k, a, b, n, t: k * a / (1 + 20 * b / n)),
    ("{k} * {a} * (1 - exp(-3 * {b} / N))", lambda k, a, b, n, t: k * a * -np.expm1(-3 * b / n)),
]


def exact(slopes, state, breaks):
    """Solve with SciPy, starting afresh at each of `breaks`."""
    rows = [np.array(state, dtype=float)]
    for begin, end in pairwise(breaks):
        days = np.arange(begin + 1, end + 1)
        found = solve_ivp(
            slopes,
            (begin, end),
            rows[-1],
            "DOP853",
            days,
            args=(begin,),
            rtol=1e-11,
            atol=1e-60,
            first_step=1e-9,
        )
        rows += list(found.y.T)
    return np.array(rows).T


def assert_within_peak(found, expected, share=1e-5):
    assert (np.abs(found - expected).max(axis=-1) <= share * np.abs(expected).max(axis=-1) + 1e-9).all()


def sets_of(model, **columns):
    system = system_of(model)
    values = np.tile(system.values, (len(next(iter(columns.values()))), 1))
    for name, column in columns.items():
        values[:, system.index(name)] = column
    return values


@pytest.mark.parametrize("seed", range(8))
def test_random_models_agree_with_scipy_and_conserve_people(seed):
    rng = np.random.default_rng(seed)
    size, people = int(rng.integers(3, 7)), 10 ** rng.uniform(2, 9)
    links = [(0, 1, 1, 1), *((place, place + 1, 0, 0) for place in range(1, size - 1))]
    for _ in range(rng.integers(1, 5)):
        links.append((*rng.choice(size, 2, replace=False), rng.integers(size), rng.integers(len(RATES))))
    rates = np.exp(rng.uniform(np.log(0.03), np.log(7), (2, len(links))))
    start, stage = [people - 5, 5] + [0] * (size - 2), int(rng.integers(1, 40))
    model = Model(
        compartments=[f"X{place}" for place in range(size)],
        parameters={"N": people, **{f"k{n}": rate for n, rate in enumerate(rates[0])}},
        initial={"X0": "N - X1", "X1": 5},
        flows={
            f"f{n}": {
                "from": f"X{a}",
                "to": f"X{to}",
                "rate": RATES[kind][0].format(k=f"k{n}", a=f"X{a}", b=f"X{b}"),
            }
            for n, (a, to, b, kind) in enumerate(links)
        },
        stages=[{"start": stage, **{f"k{n}": rate for n, rate in enumerate(rates[1])}}],
    )

    def slopes(t, y, begin):
        change = np.zeros(size + 1)
        for n, (a, to, b, kind) in enumerate(links):
            rate = RATES[kind][1](rates[int(begin > 0), n], y[a], y[b], people, t)
            change[[a, to, size]] += -rate, rate, rate * (n == 0)
        return change

    expected = exact(slopes, [*start, 0], [0, stage, 40])
    found = Solver(model, 40, [*state_names(model), "f0"]).run().or_raise().values[0]
    assert_within_peak(found[:size], expected[:size])
    assert_within_peak(found[size].cumsum(), expected[size])
    np.testing.assert_allclose(found[:size].sum(axis=0), people, rtol=1e-12)


def test_random_rates_agree_with_scipy_from_one_case_in_a_billion():
    rng, model = np.random.default_rng(0), load_model("seir")
    beta, sigma, gamma = np.exp(rng.uniform(np.log([0.3, 0.1, 0.05]), np.log([7, 2, 0.5]), (24, 3))).T
    values = sets_of(model, beta=beta, sigma=sigma, gamma=gamma, N=1.4e9, E=0, I=1)
    found = Solver(model, 150, ["S", "E", "I", "R"]).run(values).values
    for run, (b, s, g) in enumerate(zip(beta, sigma, gamma, strict=True)):

        def slopes(t, y, _, b=b, s=s, g=g):
            infection = b * y[0] * y[2] / 1.4e9
            return -infection, infection - s * y[1], s * y[1] - g * y[2], g * y[2]

        assert_within_peak(found[run], exact(slopes, [1.4e9 - 1, 0, 1, 0], [0, 150]))


def test_the_error_falls_with_the_fifth_power_of_the_step():
    def error(rate):
        decay = Model(
            compartments=["X"],
            parameters={"k": rate},
            initial={"X": 1},
            flows={"out": {"from": "X", "rate": "k * X"}},
        )
        days = round(2 / rate)
        return abs(Solver(decay, days, ["X"], tolerance=1).run()["X"][0, -1] - np.exp(-2))

    assert error(0.1) / error(0.05) == pytest.approx(32, rel=0.15)


def test_the_final_size_follows_from_r0():
    r0 = np.array([1.3, 2, 3, 8, 30])
    left = Solver(SIR, 1500, ["S"]).run(sets_of(SIR, beta=r0 / 10))["S"][:, -1] / 1e5
    np.testing.assert_allclose(left, -lambertw(-0.9998 * r0 * np.exp(-r0)).real / r0, rtol=1e-5, atol=1e-12)


def test_forty_years_of_births_and_deaths_stay_positive_and_conserved():
    model = Model(
        based_on="sir",
        parameters={"N": 100, "beta": 0.5, "mu": "1 / 25550"},
        initial={"I": 1},
        flows={"birth": {"to": "S", "rate": "mu * N"}}
        | {f"{c}_dies": {"from": c, "rate": f"mu * {c}"} for c in "SIR"},
    )
    found = Solver(model, 15_000, ["S", "I", "R"]).run().or_raise().values[0]

    def slopes(t, y, _):
        return (100 - y[0]) / 25550 - 0.005 * y[0] * np.exp(min(y[1], 9)), 0.005 * y[0] - 0.1 - 1 / 25550

    susceptible, log_infected = exact(slopes, [99, 0], [0, 15_000])
    assert found.min() >= 0
    np.testing.assert_allclose(found.sum(axis=0), 100, rtol=1e-10)
    assert log_infected.min() < -200
    assert_within_peak(found[:2], np.array([susceptible, np.exp(log_infected)]))


@pytest.mark.parametrize(("stepping", "chance"), [("daily", None), ("daily", 500), ("continuous", 500)])
def test_two_fast_exits_never_take_more_than_there_are(stepping, chance):
    model = Model(
        compartments=["I", "A", "B"],
        initial={"I": 3},
        flows={f"to_{end}": {"from": "I", "to": end, "rate": "2 * I"} for end in "AB"},
        stepping=stepping,
    )
    runs = (
        Solver(model, 4, ["I", "A", "B"]).run(stochastic=chance and Stochastic(0, range(chance))).or_raise()
    )
    assert runs.values.min() == 0
    np.testing.assert_allclose(runs.values.sum(axis=1), 3)
    assert runs["A"][:, -1].mean() == pytest.approx(1.5, abs=0.15)


def test_whole_day_steps_are_the_difference_equations():
    s, i = 99_980, 20
    for _ in range(60):
        s, i = s - 0.3 * s * i / 1e5, i + 0.3 * s * i / 1e5 - 0.1 * i
    assert Solver(with_stepping(SIR, "daily"), 60, ["I"]).run()["I"][0, -1] == pytest.approx(i, rel=1e-12)


def test_a_two_day_closure_counts_on_whatever_day_it_starts():
    starts = np.arange(56)
    changed = Solver(SIR, 60).run(changes=[Change("beta", starts, starts + 2, scale=0)])["new_cases"]
    timed = Model(
        based_on="sir",
        parameters={"shut": 0},
        flows={
            "infection": {
                "from": "S",
                "to": "I",
                "rate": "if(t >= shut and t < shut + 2, 0, beta) * S * I / N",
            }
        },
    )
    written = Solver(timed, 60).run(sets_of(timed, shut=starts))["new_cases"]
    for day in starts:
        staged = with_values(SIR, {f"beta@{day}": 0, f"beta@{day + 2}": 0.3})
        cases = Solver(staged, 60).run()["new_cases"][0]
        assert list(np.flatnonzero(cases[1:] == 0)) == [day, day + 1]
        np.testing.assert_array_equal(changed[day], cases)
        np.testing.assert_allclose(written[day], cases, rtol=1e-9)


def test_daily_series_override_stages_and_changes_apply_on_top():
    solver = Solver(with_values(SIR, {"beta@2": 0.5, "gamma@2": 0.2}), 5, ["beta", "gamma"])
    changes = [Change("beta", 1, 4, scale=0.5), Change("beta", 3, 4, add=1), Change("gamma", 1, 3, scale=2)]
    runs = solver.run(daily={"beta": [[1, 2, 4], [8, 8, 8]]}, changes=changes)
    assert runs["beta"].tolist() == [[1, 1, 2, 3, 4, 4], [8, 4, 4, 5, 8, 8]]
    assert runs["gamma"][0].tolist() == [0.1, 0.2, 0.4, 0.2, 0.2, 0.2]


def test_transmission_scales_every_contact_flow():
    model = load_model("seir-quarantine")
    solver = Solver(model, 30, state_names(model))
    halved = solver.run(sets_of(model, pc=[0.47])).values
    np.testing.assert_allclose(solver.run(daily={TRANSMISSION: [0.5]}).values, halved, rtol=1e-12)


def test_a_run_goes_on_from_a_saved_day():
    model = with_values(SIR, {"beta@10": 0.2, "beta@30": 0.4})
    whole = Solver(model, 50, state_names(model)).run().values
    rest = Solver(model, 50, state_names(model), first_day=20).run(state=whole[:, :, 20]).values
    np.testing.assert_allclose(rest, whole[:, :, 20:], rtol=1e-9)


def test_stages_may_have_dates():
    dated = with_values(SIR, {"beta@2022-03-11": 0.1})
    found = Solver(dated, 20, start=date(2022, 3, 1)).run().values
    np.testing.assert_array_equal(found, Solver(with_values(SIR, {"beta@10": 0.1}), 20).run().values)
    with pytest.raises(CurvecastError, match="day 0 has no date"):
        Solver(dated, 20)


def test_a_run_does_not_depend_on_its_neighbours_or_the_threads():
    rng = np.random.default_rng(1)
    values = sets_of(SIR, beta=np.exp(rng.uniform(-3, 3, 1003)))
    values[::50, 1] = np.nan
    solver = Solver(SIR, 80)
    together = solver.run(values, cores=2).values
    np.testing.assert_array_equal(solver.run(values[::-1]).values[::-1], together)
    for run in range(12):
        np.testing.assert_array_equal(solver.run(values[run]).values[0], together[run])


def test_bad_values_give_a_status_and_no_numbers():
    values = sets_of(SIR, beta=[0.3, np.nan, 1e9, -0.3, 0.3, 2000, np.inf], I=[20, 20, 20, 20, 2e5, 20, 20])
    runs = Solver(SIR, 30).run(values)
    expected = ["OK", "NOT_FINITE", "TOO_FAST", "BACKWARD", "BAD_START", "OK", "NOT_FINITE"]
    assert [Status(code).name for code in runs.status] == expected
    assert np.isnan(runs.values).all(axis=(1, 2)).tolist() == [name != "OK" for name in expected]
    assert runs["active"][5, -1] == pytest.approx(1e5 * np.exp(-3), rel=1e-3)


@pytest.mark.parametrize("stochastic", [False, True])
@pytest.mark.parametrize("name", ["seir-r", "seir-quarantine", "siqr"])
def test_wild_values_either_fail_or_keep_everyone(name, stochastic):
    model, rng = load_model(name), np.random.default_rng(0)
    shape = 60 if stochastic else 400, len(system_of(model).values)
    values = system_of(model).values * 10 ** (rng.normal(0, 3, shape) * (rng.random(shape) < 0.3))
    runs = Solver(model, 30, state_names(model)).run(
        values, stochastic=Stochastic(0, 0) if stochastic else None
    )
    people = runs.values[runs.status == Status.OK]
    assert len(people) > len(values) / 2 and people.min() >= 0
    np.testing.assert_allclose(people.sum(axis=1) / people[:, :, :1].sum(axis=1), 1, rtol=1e-9)
    assert np.isnan(runs.values[runs.status != Status.OK]).all()


def test_a_long_chain_of_stages_gives_the_gamma_distribution():
    names = [f"X{place}" for place in range(41)]
    flows = {f"to_{b}": {"from": a, "to": b, "rate": f"4 * {a}"} for a, b in pairwise(names)}
    runs = Solver(Model(compartments=names, initial={"X0": 1}, flows=flows), 20, ["X40"]).run().or_raise()
    assert_within_peak(runs["X40"][0], gammainc(40, 4 * np.arange(21)))


def test_a_fixed_number_a_day_fails_clearly_unless_it_stops_at_empty():
    def doses(rate):
        model = Model(
            compartments=["S", "V"],
            initial={"S": 250},
            flows={"dose": {"from": "S", "to": "V", "rate": rate}},
        )
        return Solver(model, 4, ["V"]).run()

    with pytest.raises(CurvecastError, match="fell below 0"):
        doses(100).or_raise()
    np.testing.assert_allclose(doses("if(S > 0, 100, 0)")["V"][0], [0, 100, 200, 250, 250], rtol=1e-5)


def test_a_switch_that_never_rests_fails_clearly_and_runs_by_whole_days():
    infection = {"from": "S", "to": "I", "rate": "if(I > 500, 0.05, beta) * S * I / N"}
    model = Model(based_on="sir", flows={"infection": infection})
    with pytest.raises(CurvecastError, match="step by whole days"):
        Solver(model, 40).run().or_raise()
    assert 450 < Solver(with_stepping(model, "daily"), 40).run()["active"][0, -1] < 600


def test_totals_are_those_of_the_series():
    solver, values = Solver(SIR, 120), sets_of(SIR, beta=np.linspace(0.05, 1, 11))
    np.testing.assert_allclose(solver.totals(values), solver.run(values).values.sum(axis=2))


def test_arrays_of_the_wrong_shape_never_reach_the_kernel():
    solver = Solver(SIR, 5)
    for arguments in (
        {"values": [1.0, 2.0]},
        {"values": sets_of(SIR, beta=[1, 2]), "daily": {"beta": np.ones((3, 5))}},
    ):
        with pytest.raises(ValueError, match=r"expected rows|disagree"):
            solver.run(**arguments)
