"""The usual question, ranges of strength, and people delivered to a group."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast

VACCINATED = curvecast.Model(
    based_on="sir",
    compartments=["S", "I", "R", "V"],
    parameters={"doses": 0},
    flows={"vaccinate": {"from": "S", "to": "V", "rate": "min(doses, S)"}},
    strata={"age": {"groups": ["young", "old"], "sizes": [4, 1]}},
)


def quantity(result, name):
    return result.tables["control"].set_index("quantity").loc[name]


@pytest.fixture(scope="module")
def growing():
    """Counts that grow by a tenth a day."""
    counts = np.random.default_rng(0).poisson(50 * np.exp(0.1 * np.arange(35)))
    return pd.DataFrame({"date": pd.date_range("2021-03-01", periods=35), "new_cases": counts})


def test_the_usual_question_leads_with_the_cut_and_a_delay_multiplies_by_the_growth(growing, figures):
    result = curvecast.scenarios(growing, population=1e9, generation_interval=6, draws=60)
    assert quantity(result, "cut_needed")["median"] == pytest.approx(1 - 1 / 1.3**2, abs=0.03)
    lines = str(result).split("\n\n")[1].split("\n")
    cut = quantity(result, "cut_needed")["median"]
    assert lines[0].startswith(f"Transmission must fall by {cut:.0%}") and "up to 30 May 2021" in " ".join(
        lines
    )
    assert "the forecast expects" in str(result) and "6 days on average" in str(result)
    _, now, week, fortnight = figures(result).xs("infections", level="outcome")
    assert np.exp(0.7) < fortnight / week < week / now < 2 * np.exp(0.7)
    assert "Forecast" in str(result.plot().to_dict())


def test_the_cut_needed_holds_a_model_level():
    needed = quantity(curvecast.scenarios("sir"), "cut_needed")["median"]
    assert needed == pytest.approx(1 - 0.1 / 0.3, abs=1e-3)
    curves = curvecast.scenarios("sir", start=0, strength=needed, horizon=30).tables["curves"]
    ill = curves.query("measure == 'load' and scenario != 'No new measures'")["median"]
    assert list(ill) == pytest.approx([20] * 30, rel=0.01)


def test_doubt_about_the_interval_widens_the_cut_needed(growing):
    sure, unsure = (
        quantity(
            curvecast.scenarios(growing, population=1e9, generation_interval=days, start=1, draws=200), "rt"
        )
        for days in ("6", "4:9")
    )
    assert sure["high"] - sure["low"] < 0.1
    assert [unsure["low"], unsure["high"]] == pytest.approx([1.2**2, 1.45**2], rel=0.04)


def test_an_outbreak_that_has_ended_is_said_to_have():
    assert "has all but ended" in str(curvecast.scenarios("example:dalian_2020", draws=20)).split("\n\n")[1]


def test_a_last_week_that_may_be_incomplete_is_not_called_a_fall():
    weeks = pd.date_range("2023-01-07", periods=60, freq="7D")
    counts = np.random.default_rng(0).poisson(200 * np.exp(0.04 * np.arange(60)))
    counts[-1] //= 4
    result = curvecast.scenarios(pd.DataFrame({"date": weeks, "new_cases": counts}), draws=20)
    assert "may be growing or falling" in str(result) and "newest counts are incomplete" in str(result)
    assert "2 Dec 2023 to 24 Feb 2024" in str(result)


def test_without_a_population_no_size_is_claimed_for_a_runaway_wave():
    said = str(curvecast.scenarios("example:shanghai_2022", until="2022-03-26", draws=20))
    assert "depends on the population" in said and "Give `population`" in said


@pytest.mark.parametrize("written", ["0.3:0.5", "30%-50%", "30-50%"])
def test_a_range_of_strengths_lies_between_its_ends(written, figures):
    options = {"start": 5, "horizon": 30}
    ranged = curvecast.scenarios("sir", strength=written, **options)
    exact = figures(curvecast.scenarios("sir", strength=[0.495, 0.4, 0.305], **options))
    found = [figures(ranged, part)[1, "infections"] for part in ("low", "median", "high")]
    assert found == pytest.approx([exact[n, "infections"] for n in (1, 2, 3)], rel=0.02)
    assert "by 30% to 50%" in str(ranged)


@pytest.mark.parametrize(("key", "people", "warned"), [("set_to", 20, True), ("deliver", 100, False)])
def test_the_report_says_how_many_people_a_group_gets(key, people, warned):
    result = curvecast.scenarios(VACCINATED, plan={"scenarios": [{"length": 10, key: {"doses[old]": 100}}]})
    assert f"takes {10 * people:,} people through vaccinate, at most {people} a day" in str(result)
    assert "only the people whom the model moves" in str(result)
    assert ("group-share" in [note.code for note in result.notes]) == warned


def test_only_a_number_of_people_can_be_delivered():
    with pytest.raises(curvecast.CurvecastError, match="beta does not count people"):
        curvecast.scenarios(VACCINATED, plan={"scenarios": [{"deliver": {"beta": 1}}]})


def test_three_thousand_doses_a_day_save_most_lives_among_the_elderly(tmp_path, figures):
    folder = Path(__file__).parents[1] / "cases/models"
    (plan := tmp_path / "plan.toml").write_text(
        (folder / "doses_plan.toml").read_text().replace("set_to", "deliver")
    )
    found = figures(curvecast.scenarios(folder / "doses.toml", plan=plan))
    assert [found[1, "deaths"], found[2, "deaths"]] == pytest.approx([1830, 3500], rel=0.01)


def test_a_population_that_was_given_is_not_asked_for():
    options = {"region": "New York", "until": "2024-12-14", "population": 19_867_248, "jobs": 1}
    fitted = repr(curvecast.scenarios("example:us_influenza", **options))
    assert "How many of the 19,867,248 people" in fitted and "No population" not in fitted
    held = repr(curvecast.scenarios("example:us_influenza", set={"N": 1e6}, **options))
    assert "All 1,000,000 people" in held


def test_the_usual_measure_is_enough_even_for_measles():
    result = curvecast.scenarios("sir", set={"beta": 1.5, "N": 1e9})
    assert result._what_if.scenarios[0].scenario.interventions[0].strength.middle > 1 - 1 / 15


def test_a_gain_from_waiting_is_said_of_its_own_scenario():
    plan = {"scenarios": [{"name": "Early", "start": 1, "length": 14, "strength": 0.3}]}
    assert "Starting “Early” a day later lowers its total" in str(curvecast.scenarios("sir", plan=plan))
