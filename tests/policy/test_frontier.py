from itertools import product

import numpy as np
import pytest

import curvecast
from curvecast.policy.burden import find_burdens
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.runner import ScenarioRunner
from curvecast.policy.scenarios.interventions import Effect
from curvecast.policy.tradeoff.frontier import LENGTHS, STRENGTHS, evaluator
from curvecast.policy.tradeoff.search import Objective, Restriction, pareto_front, search


def runner_of(name, **burdens):
    outbreak = Outbreak.of_model(curvecast.Model.load(name))
    return ScenarioRunner(outbreak, find_burdens(outbreak.system, **burdens), 0, 365)


@pytest.mark.parametrize(
    ("model", "beds"), [("sir", None), ("sir", 14_000), ("seir", 15_000), ("seir-quarantine", None)]
)
@pytest.mark.thorough
def test_the_search_finds_the_frontier_of_brute_force_with_a_fraction_of_its_runs(model, beds):
    score, tried = evaluator(runner_of(model, beds=beds, bed_share=1), Effect(), beds), []
    starts, strengths = range(1, 91), STRENGTHS[:-1]
    every = [Restriction(*each) for each in product(starts, LENGTHS, strengths)]
    brute = dict(zip(every, score(every), strict=True))
    found = search(lambda options: tried.extend(options) or score(options), starts, LENGTHS, strengths)

    def frontier(scores):
        allowed = {option: each for option, each in scores.items() if not each.overload}
        return [
            (option.effort, pytest.approx(scores[option].harm)) for option in pareto_front(allowed, np.inf)
        ]

    assert len(frontier(brute)) > 10
    assert frontier(found) == frontier(brute)
    assert len(tried) < len(every) / 4


def test_a_dearer_option_must_be_better():
    harms = {
        Restriction(0, 10, 0.5): 80,
        Restriction(0, 20, 0.5): 85,
        Restriction(0, 10, 1): 60,
        Restriction(0, 30, 1): 59.5,
    }
    scores = {option: Objective(0, harm) for option, harm in harms.items()}
    assert pareto_front(scores, to_beat=100, margin=1) == [Restriction(0, 10, 0.5), Restriction(0, 10, 1)]


def test_no_option_beats_herd_immunity_however_short_the_horizon():
    table = curvecast.scenarios("sir", frontier=True, horizon=80, cost=2).tables["frontier"]
    assert 2 / 3 * 100_000 - 20 < table["infections_median"].min() < 68_000
    assert table["infections_median"].is_monotonic_decreasing and table["cost_median"].is_monotonic_increasing
    assert list(table["cost_median"]) == pytest.approx(2 * table["length"] * table["strength"])


def test_an_option_on_the_frontier_does_what_it_says_when_run_as_a_scenario(figures):
    hospital = {"beds": 1400, "bed_share": 0.1}
    table = curvecast.scenarios("sir", frontier=True, **hospital).tables["frontier"]
    assert table["peak_load_median"][0] > 1400 >= table["peak_load_median"][1:].max()
    best = table.iloc[-1]
    rerun = curvecast.scenarios(
        "sir", start=best["start_day"], length=best["length"], strength=best["strength"], **hospital
    )
    assert figures(rerun)[1, "eventual_infections"] == pytest.approx(best["infections_median"])


def test_a_bed_limit_that_nothing_meets_is_reported():
    result = curvecast.scenarios("sir", frontier=True, beds=5, bed_share=0.1)
    assert "beds-unattainable" in [note.code for note in result.notes]


def test_an_outbreak_that_never_ends_has_no_lasting_gain_to_offer():
    waning = curvecast.Model(based_on="sir", flows={"waning": {"from": "R", "to": "S", "rate": "R / 60"}})
    result = curvecast.scenarios(waning, frontier=True)
    assert len(result.tables["frontier"]) == 1
    assert "lasting gain" in str(result)


def test_each_cell_of_the_sweep_is_that_scenario(shanghai, figures):
    result = curvecast.scenarios(shanghai, start="2022-04-09", length=30, strength=0.7, sweep=True, draws=20)
    sweep = result.tables["sweep"]
    assert (sweep["start_day"].nunique(), sweep["strength"].nunique()) == (60, 10)
    cell = sweep[(sweep["start_date"] == "2022-04-09") & (sweep["strength"] == 0.7)].set_index("outcome")
    for outcome in ("infections", "peak_load", "eventual_infections", "delay_infections"):
        assert cell.loc[outcome, "high"] == pytest.approx(figures(result, "high")[1, outcome])
