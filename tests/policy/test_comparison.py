"""Scenarios against mathematics and SciPy. The model sir has N 100,000, beta 0.3, gamma 0.1 and I 20."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import odeint
from scipy.optimize import brentq

import curvecast

N = 100_000
AGES = {"age": {"groups": ["young", "old"], "sizes": [3, 1]}}


def reference(start, length, strength, days=365):
    """S and I by day, solved piece by piece."""
    states = [[N - 20.0, 20.0]]
    for beta, span in ((0.3, start), (0.3 * (1 - strength), length), (0.3, days - start - length)):

        def rates(y, _, beta=beta):
            return -beta * y[0] * y[1] / N, beta * y[0] * y[1] / N - 0.1 * y[1]

        states += list(odeint(rates, states[-1], np.arange(span + 1), rtol=1e-10, atol=1e-12)[1:])
    return np.array(states).T


@settings(max_examples=12)
@given(start=st.integers(1, 70), length=st.integers(1, 60), strength=st.floats(0, 1))
def test_outcomes_agree_with_scipy(figures, start, length, strength):
    result = curvecast.scenarios(
        "sir", start=start, length=length, strength=strength, bed_share=0.1, beds=500, fatality="1%"
    )
    found, (susceptible, ill) = figures(result)[1], reference(start, length, strength)
    infections, delayed = susceptible[0] - susceptible[-1], reference(start + 1, length, strength)[0]
    assert found["infections"] == pytest.approx(infections, rel=1e-5)
    assert found["deaths"] == pytest.approx(infections / 100, rel=1e-5)
    assert found["peak_load"] == pytest.approx(ill.max() / 10, rel=1e-4)
    assert found["days_over_beds"] == (ill > 5000).sum()
    assert found["delay_infections"] == pytest.approx(susceptible[-1] - delayed[-1], abs=0.5)
    assert found["rebound_peak"] == pytest.approx(-np.diff(susceptible)[start + length :].min(), rel=1e-3)


def test_the_end_is_the_first_day_for_good_under_one_infection(figures):
    new = -np.diff(reference(30, 20, 0.5)[0])
    found = figures(curvecast.scenarios("sir", start=30, length=20, strength=0.5))
    assert found[1, "end_day"] == np.flatnonzero(new >= 1)[-1] + 2


def test_a_lasting_cut_obeys_the_final_size_relation(figures):
    found = figures(curvecast.scenarios("sir", start=0, strength=0.4, horizon=700))
    left = brentq(lambda s: np.log(s / (N - 20)) + 1.8 * (N - s) / N, 1, N / 2)
    assert found[1, "infections"] == pytest.approx(N - 20 - left, rel=1e-4)


@pytest.mark.parametrize(
    "options",
    [{"set_to": "beta=0.15"}, {"scale_by": {"beta": 0.5}}, {"set_to": {"beta": 0.1}, "strength": "75%"}],
)
def test_setting_or_scaling_beta_equals_cutting_transmission(figures, options):
    expected = figures(curvecast.scenarios("sir", start=20, length=30, strength=0.5))[1, "infections"]
    found = figures(curvecast.scenarios("sir", start=20, length=30, **options))
    assert found[1, "infections"] == pytest.approx(expected)


def test_a_threshold_starts_on_the_day_it_is_passed(figures):
    day = int(np.argmax(reference(1, 1, 0)[1] > 1000))
    found = figures(curvecast.scenarios("sir", start=["active > 1,000", day], length=30))
    assert found[1, "infections"] == found[2, "infections"] != found[0, "infections"]


def test_one_threshold_is_met_later_because_of_another(figures):
    def plan(*starts):
        return {
            "scenarios": [{"interventions": [{"start": s, "length": 30, "strength": 0.6} for s in starts]}]
        }

    first = int(np.argmax(reference(1, 1, 0)[1] > 500))
    second = int(np.argmax(reference(first, 30, 0.6)[1] > 5000))
    by_threshold = figures(curvecast.scenarios("sir", plan=plan("I>5000", "I>500")))
    by_day = figures(curvecast.scenarios("sir", plan=plan(second, first)))
    assert by_threshold[1, "infections"] == by_day[1, "infections"]


def test_a_threshold_that_is_never_met_changes_nothing_and_says_so(figures):
    result = curvecast.scenarios("sir", start="I>1e9")
    assert figures(result)[1, "infections"] == figures(result)[0, "infections"]
    assert [note.code for note in result.notes] == ["never-triggered"]


def test_a_wave_pushed_past_the_horizon_is_not_called_prevented_or_over(figures):
    result = curvecast.scenarios("sir", start=1, length=150, strength=0.95, horizon=170)
    found = figures(result)
    assert found[1, "infections"] < 20
    assert found[1, "eventual_infections"] == pytest.approx(found[0, "eventual_infections"], rel=0.001)
    assert np.isnan(found[1, "end_day"])
    assert "the rest are put off" in str(result) and "brought in from outside" in str(result)


def test_an_outbreak_that_smoulders_on_is_not_said_to_be_only_put_off():
    said = str(curvecast.scenarios("sir", set={"beta@33": 0.1}, start=1, length=42, strength=0.5))
    assert "it is not known how many of these are only put off" in said
    assert "prevented for good" not in said


def test_a_wave_pushed_past_even_the_follow_up_earns_nothing(figures):
    result = curvecast.scenarios("sir", set={"beta": 0.15}, start=1, length=360, strength=1)
    assert figures(result)[1, "eventual_infections"] == figures(result)[0, "eventual_infections"]
    assert "unsettled" in [note.code for note in result.notes]


def test_deaths_and_beds_appear_only_where_the_model_has_them(figures):
    plain, full = curvecast.scenarios("sir"), curvecast.scenarios("seir-quarantine", beds=1e6)
    assert not {"deaths", "days_over_beds"} & set(figures(plain)[0].index)
    assert "Most ill at once" in str(plain) and "Deaths" not in str(plain)
    assert figures(full)[0, "deaths"] > 0 and figures(full)[0, "days_over_beds"] > 0


def test_deaths_are_found_as_the_flows_into_the_dead(figures):
    model = curvecast.Model(
        based_on="sir",
        compartments=["S", "I", "R", "D"],
        flows={"dying": {"from": "I", "to": "D", "rate": "gamma * I / 9"}},
    )
    found = figures(curvecast.scenarios(model, horizon=365))[0]
    assert found["deaths"] == pytest.approx((found["infections"] + 20) / 10, rel=1e-4)


def test_an_intervention_on_every_group_equals_one_on_the_plain_model(figures):
    model, options = curvecast.Model(based_on="sir", strata=AGES), {"start": 20, "length": 40}
    plain = figures(curvecast.scenarios("sir", **options))[1, "infections"]
    found = figures(curvecast.scenarios(model, group=["young", "old"], **options))[1]
    assert found["infections"] == pytest.approx(plain, rel=1e-5)
    assert found["infections[old]"] == pytest.approx(plain / 4, rel=1e-5)


def test_shielding_one_group_spares_that_group(figures):
    model = curvecast.Model(based_on="sir", strata=AGES)
    found = figures(curvecast.scenarios(model, start=0, strength=1, group="old"))[1]
    assert found["infections[old]"] == 0 and found["infections[young]"] > 60_000


def test_by_chance_an_outbreak_dies_out_as_often_as_a_branching_process(figures):
    result = curvecast.scenarios(
        "sir", set={"I": 1, "N": 5000}, start=0, strength=[0.5, 0], stochastic=True, draws=1000
    )
    chances = figures(result, "mean").xs("chance_dying_out", level="outcome")
    assert list(chances) == pytest.approx([1 / 3, 2 / 3, 1 / 3], abs=0.05)
    idle = result.tables["differences"].query("scenario.str.endswith(' 0%') and against == 'No new measures'")
    assert not idle.query("outcome == 'infections'")[["low", "high"]].to_numpy().any()


def test_paired_differences_are_surer_than_the_figures_themselves(shanghai, figures):
    result = curvecast.scenarios(shanghai, start=[3, 4], strength=0.1, horizon=21, draws=100)
    width = figures(result, "high") - figures(result, "low")
    paired = result.tables["differences"].query("outcome == 'infections'").iloc[-1]
    assert 0 < paired["low"] < paired["high"] < width[1, "infections"] / 10
    assert paired["median"] == pytest.approx(figures(result)[1, "delay_infections"])


def test_starting_the_runs_earlier_leaves_the_fitted_course_as_it_was(shanghai):
    def status_quo(start):
        curves = curvecast.scenarios(shanghai, start=start, horizon=30, draws=20).tables["curves"]
        return curves.query("scenario == 'No new measures' and measure == 'reported'")["median"].to_numpy()

    assert status_quo(-10) == pytest.approx(status_quo(5), rel=1e-4)
