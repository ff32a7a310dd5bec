"""Scenarios with no counts, against the branching process and the final-size equation."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import curvecast

MEASLES = {"disease": "measles", "population": 10_000, "immune": "85%"}


def test_an_imported_case_takes_off_as_a_branching_process_does(figures):
    result = curvecast.scenarios(**MEASLES, r0=16, start=0, strength=0.25, draws=1000)
    mean = figures(result, "mean")
    for scenario, r in enumerate([16 * 0.15, 16 * 0.15 * 0.75]):
        chance = mean[scenario, "chance_major_outbreak"]
        attack = brentq(lambda z, r=r: 1 - np.exp(-r * z) - z, 0.01, 1)
        assert chance == pytest.approx(1 - 1 / r, abs=0.075)
        assert mean[scenario, "eventual_infections"] / chance == pytest.approx(1500 * attack, rel=0.04)


def test_a_disease_and_a_population_are_enough(command, tmp_path):
    options = "--disease measles --population 10000 --immune 85% --draws 100"
    code, out, _ = command("scenarios", *options.split(), "--out", tmp_path)
    assert code == 0 and "1 imported case of measles among 10,000 people, of whom 85% are immune" in out
    assert out.split("\n")[3].startswith("With no new measures, the chance of a major outbreak is")
    assert "R0 is taken to be 12 to 18" in out and "92% to 94% immune" in out
    rt = pd.read_csv(tmp_path / "control.csv").set_index("quantity").loc["rt"]
    assert list(rt) == pytest.approx(0.15 * np.array([15, 12.15, 17.85]), rel=0.02)


def test_where_medians_show_no_benefit_the_report_leads_with_the_chance_and_the_mean(figures):
    values = {"R": 8500, "beta": 3, "gamma": 0.25, "sigma": 0.125, "I": 1, "E": 0}
    result = curvecast.scenarios(
        "seir", population=10_000, set=values, start=30, strength=0.6, stochastic=True, draws=1000
    )
    mean = figures(result, "mean")
    before, after = mean[:, "chance_major_outbreak"]
    assert before == pytest.approx(1 - 1 / 1.8, abs=0.075) and after == pytest.approx(0.04, abs=0.03)
    answer = str(result).split("\n")[3]
    assert f"major outbreak is {after:.0%} against {before:.0%}" in answer
    assert f"on average against {mean[0, 'eventual_infections']:.0f}" in answer
    assert "differ by 0" not in str(result)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (None, {}, "With no counts yet, give `disease`"),
        (None, {"disease": "measles"}, "`population`"),
        (None, {"disease": "mpox", "population": 500}, "R0 must be assumed"),
        (None, MEASLES | {"immune": 85}, "such as 0.6 or 60%"),
        (None, MEASLES | {"r0": "18:12"}, "LOW:HIGH"),
        (None, MEASLES | {"population": 1}, "more people than cases"),
        (None, MEASLES | {"disease": "influenza"}, "already allows for the usual immunity"),
        (None, MEASLES | {"set": {"R": 5}}, "does not go with"),
        ("seir-quarantine", MEASLES, "sir and seir only"),
        ("example:dalian_2020", {"immune": 0.5}, "no counts yet"),
    ],
)
def test_what_cannot_be_assumed_is_refused(source, options, message):
    with pytest.raises(curvecast.CurvecastError, match=message):
        curvecast.scenarios(source, **options)


def test_the_strength_is_stated_even_where_no_outbreak_can_take_off():
    result = curvecast.scenarios(disease="measles", population=2000, immune="99.5%", draws=20)
    assert "is an example that cuts transmission by" in str(result)
