"""Shifts, on outbreaks that SciPy simulates with the fall on each date."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import odeint

import curvecast

N, FALL, SHIFTS = 5e6, 28, [-14, -7, 7, 14]


def simulated(fall, unseen=0, reopening=np.inf):
    """Daily cases and all infections after the `unseen` first days. Rt goes from 2.5 to 0.6, and then 1."""

    def rates(y, t):
        infections = (2.5 if t < fall else 0.6 if t < reopening else 1) / 2.5 * y[0] * y[2] / N
        return -infections, infections - y[1] / 2.5, (y[1] - y[2]) / 2.5, y[1] / 2.5

    states = odeint(rates, [N, 8, 5, 0], np.arange(91.0), hmax=0.25)[unseen:]
    return np.diff(states[:, 3]), states[0, 0] - states[-1, 0]


def shifted(cases, shift=SHIFTS, seed=None, **options):
    """With a `seed`, the counts are noisy."""
    counts = (
        cases.round()
        if seed is None
        else np.random.default_rng(seed).negative_binomial(40, 40 / (40 + cases))
    )
    data = pd.DataFrame({"date": pd.date_range("2021-03-01", periods=len(cases)), "new_cases": counts})
    return curvecast.scenarios(data, generation_interval=5, shift=shift, draws=70, **options)


def ratios(result):
    return result.tables["differences"].query("outcome == 'infections'")


@pytest.mark.parametrize(
    ("world", "options", "tolerance"),
    [
        ({}, {"population": N}, 0.25),
        ({"reopening": 60}, {"population": N}, 0.25),
        ({}, {"population": N, "stage": "2021-03-28"}, 0.05),
        ({"unseen": 18}, {"population": N, "stage": "2021-03-10"}, 0.1),
    ],
)
def test_shifts_find_the_known_counterfactual(world, options, tolerance):
    cases, total = simulated(FALL, **world)
    truth = np.array([simulated(FALL + days, **world)[1] for days in SHIFTS]) / total
    found = ratios(shifted(cases, **options))
    assert list(found["ratio_median"]) == pytest.approx(truth, rel=tolerance)


@pytest.mark.thorough
def test_the_ranges_mostly_hold_the_truth_when_counts_are_noisy():
    cases, total = simulated(FALL)
    truth = np.array([simulated(FALL + days)[1] for days in (-7, 7)]) / total
    found = [ratios(shifted(cases[:70], [-7, 7], seed, population=N)) for seed in range(5)]
    assert np.mean([(each["ratio_low"] < truth) & (truth < each["ratio_high"]) for each in found]) >= 0.8


@pytest.mark.parametrize(("start", "said"), [("2021-03-29", "before the"), ("2021-03-14", "later than the")])
def test_a_start_date_does_not_cut_the_fitted_fall_short(start, said):
    cases, total = simulated(FALL)
    result = shifted(cases, [-7], population=N, start=start)
    assert ratios(result)["ratio_median"].item() == pytest.approx(simulated(FALL - 7)[1] / total, rel=0.25)
    assert said in str(result) and "that you gave" in str(result)


def test_an_unknown_population_does_not_explain_the_fall_away():
    cases, total = simulated(FALL)
    found = ratios(shifted(cases, ["0d", "1w"]))["ratio_median"]
    assert list(found) == pytest.approx([1, simulated(FALL + 7)[1] / total], rel=0.2)
    assert found.iloc[0] == 1


def test_shanghai_a_week_sooner_or_later(command, tmp_path):
    options = (
        "example:shanghai_2022 --population 24870000 --disease omicron --shift=-7d --shift 7d --draws 50"
    )
    code, out, _ = command("scenarios", *options.split(), "--out", tmp_path)
    actual, sooner, later = pd.read_csv(tmp_path / "scenarios.csv").query("outcome == 'infections'")["median"]
    assert code == 0 and "Apr 2022 to" in out
    assert actual == pytest.approx(curvecast.example("shanghai_2022")["new_infections"].sum(), rel=0.05)
    assert 2 * sooner < actual < later / 2


def test_counts_that_only_grow_have_no_fall_to_move():
    with pytest.raises(curvecast.CurvecastError, match="no clear fall"):
        shifted(simulated(99)[0][:30], seed=0, population=N)


@pytest.mark.parametrize("since", ["2024-06-15", "2024-10-05"])
@pytest.mark.thorough
def test_the_end_of_a_jump_in_reporting_is_no_fall(since):
    """Texas goes from 1 admission a week to 79, and then keeps rising."""
    options = {"region": "Texas", "since": since, "until": "2024-12-14", "disease": "influenza"}
    with pytest.raises(curvecast.CurvecastError, match="cannot tell"):
        curvecast.scenarios("example:us_influenza", shift=-7, **options)


def test_a_dip_that_does_not_last_is_no_fall():
    days = np.arange(70)
    cases = 30 * np.exp(np.cumsum(np.where((days >= 35) & (days < 42), -0.12, 0.08)))
    with pytest.raises(curvecast.CurvecastError, match="cannot tell"):
        shifted(cases, [-7], population=1e8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shift": "soon"}, "`shift` is “soon”"),
        ({"shift": 999}, "up to 182 days"),
        ({"shift": 7, "strength": 0.5}, "does not go with `strength`"),
        ({"shift": 7}, "there is none here"),
    ],
)
def test_faulty_shifts_are_refused(options, message):
    with pytest.raises(curvecast.CurvecastError, match=message):
        curvecast.scenarios("sir", **options)
