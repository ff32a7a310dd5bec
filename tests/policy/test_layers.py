"""Contacts by setting, against the multi-type final-size equation and branching process."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.engine.analysis.next_generation import basic_reproduction
from curvecast.engine.runs import Change
from curvecast.models.system import layer_factor

AGES = Path(__file__).parents[1] / "cases/what-if/ages.toml"
GROUPS, SHARES, R0 = ["child", "adult", "old"], np.array([0.2, 0.6, 0.2]), 2.5
LAYERS = {
    "home": np.array([[2, 3, 0.5], [1, 2, 0.5], [0.5, 1.5, 2]]),
    "school": np.array([[8, 3, 0], [1, 0, 0], [0, 0, 0]]),
    "work": np.array([[0, 0, 0], [0, 6, 0.5], [0, 1.5, 0]]),
}


def layered(layers=LAYERS, people=1e6, initial=None, others=None, **more):
    age = {"groups": GROUPS, "sizes": SHARES, "layers": layers, **more}
    return curvecast.Model(
        based_on="sir",
        parameters={"N": people, "beta": R0 / 2, "gamma": 0.5},
        initial=initial or {"I": 0.01},
        strata={"age": age, **(others or {})},
    )


def next_generation(left, layers=LAYERS):
    """With the share `left` of each layer's contacts. Rows are those infected, per head."""
    scale = np.abs(np.linalg.eigvals(sum(layers.values()))).max()
    return R0 / scale * sum(left.get(name, 1) * matrix for name, matrix in layers.items())


def final_sizes(matrix):
    """Solve z = 1 - exp(-matrix z)."""
    attack = np.ones(len(matrix))
    for _ in range(2000):
        attack = 1 - np.exp(-matrix @ attack)
    return attack


def by_group(found, groups=GROUPS):
    return np.array([found[1, f"infections[{group}]"] for group in groups])


@pytest.mark.parametrize("seed", range(4))
def test_cutting_layers_gives_the_final_size_equation(seed, figures):
    rng = np.random.default_rng(seed)
    layers = {name: rng.gamma(1, 2, (3, 3)) for name in LAYERS}
    cut, strength = list(rng.choice(list(layers), 1 + seed % 2, replace=False)), rng.uniform(0.2, 0.5)
    found = figures(curvecast.scenarios(layered(layers), start=0, layer=cut, strength=strength))
    expected = final_sizes(next_generation(dict.fromkeys(cut, 1 - strength), layers))
    assert by_group(found) == pytest.approx(1e6 * SHARES * expected, rel=1e-4)


def test_layers_combine_with_other_strata_and_in_a_plan(figures):
    """The north's residents are spared their school contacts, and everyone half of those at work."""
    town = np.array([[0.8, 0.2], [0.2, 0.8]])
    model = layered(others={"town": {"groups": ["north", "south"], "contacts": town}})
    measures = [
        {"start": 0, "layer": "school", "group": "north", "strength": 1},
        {"start": 0, "layer": ["work"], "strength": 0.5},
    ]
    found = figures(
        curvecast.scenarios(model, plan={"version": 2, "scenarios": [{"interventions": measures}]})
    )
    north, south = (next_generation({"work": 0.5, "school": left}) for left in (0, 1))
    attack = final_sizes(np.vstack([np.kron(town[0], north), np.kron(town[1], south)])).reshape(2, 3)
    assert by_group(found, ["north", "south"]) == pytest.approx(5e5 * attack @ SHARES, rel=1e-4)
    assert by_group(found) == pytest.approx(5e5 * SHARES * attack.sum(axis=0), rel=1e-4)


@pytest.mark.thorough
def test_stochastic_runs_give_the_final_size_and_the_chance_of_a_major_outbreak(figures):
    model = layered(people=20_000, initial={"I": 0, "I[child]": 1})
    options = {"start": 0, "layer": "school", "strength": 0.9, "horizon": 200, "draws": 1000}
    result = curvecast.scenarios(model, stochastic=True, **options)
    matrix, escape = next_generation({"school": 0.1}), np.zeros(3)
    offspring = (SHARES[:, None] * matrix / SHARES).T
    for _ in range(2000):
        escape = 1 / (1 + offspring @ (1 - escape))
    mean = figures(result, "mean")
    assert mean[1, "chance_major_outbreak"] == pytest.approx(1 - escape[0], abs=0.07)
    sizes = by_group(mean) / mean[1, "chance_major_outbreak"]
    assert sizes == pytest.approx(20_000 * SHARES * final_sizes(matrix), rel=0.02)


def test_a_cut_layer_changes_r0_as_it_does_the_largest_eigenvalue():
    found = basic_reproduction(layered(), changes=[Change(layer_factor("school"), 0, scale=[1, 0.25])])
    expected = np.abs(np.linalg.eigvals(next_generation({"school": 0.25}))).max()
    assert found == pytest.approx([R0, expected])


def test_a_group_s_cut_is_of_its_risk_and_the_report_says_so(figures):
    result = curvecast.scenarios(AGES, start=0, strength=0.5, group="child", horizon="600d")
    assert figures(result)[1, "infections"] == pytest.approx(217_000, rel=0.005)
    assert "the risk of infection in the group “child” by 50%" in str(result)
    assert "cut transmission" not in str(result)


@pytest.mark.parametrize(("layer", "infections"), [("school", 332_711), (["school", "family"], 124_886)])
def test_halving_children_s_contacts_differs_from_halving_their_risk(layer, infections, figures):
    model = tomllib.loads(AGES.read_text())
    model["strata"]["age"]["layers"] = {
        "school": [[10, 0, 0], [0, 0, 0], [0, 0, 0]],
        "family": [[0, 6, 0.5], [2, 0, 0], [0.5, 0, 0]],
        "other": [[0, 0, 0], [0, 8, 1], [0, 3, 2]],
    }
    result = curvecast.scenarios(curvecast.Model(**model), start=0, strength=0.5, layer=layer, horizon="600d")
    assert figures(result)[1, "infections"] == pytest.approx(infections, rel=0.001)
    if layer == "school":
        assert "contacts in “school” by 50%" in str(result) and "18% of all contacts" in str(result)


def test_layers_are_read_from_files_and_written_as_version_2(tmp_path, command):
    for name, matrix in LAYERS.items():
        order = GROUPS if name == "home" else GROUPS[::-1]
        pd.DataFrame(matrix, GROUPS, GROUPS).loc[order, order].to_csv(tmp_path / f"{name}.csv")
    files = "\n".join(f'{name} = "{name}.csv"' for name in LAYERS)
    (path := tmp_path / "model.toml").write_text(f'based_on = "sir"\n[strata.age.layers]\n{files}')
    written = tomllib.loads(str(curvecast.Model.load(path)))
    assert written["version"] == 2 and "version = 1" in str(curvecast.Model.load(AGES))
    assert written["strata"]["age"] == {
        "groups": GROUPS,
        "layers": {k: v.tolist() for k, v in LAYERS.items()},
    }
    assert command("scenarios", path, "--layer", "school", "--out", tmp_path / "out")[0] == 0


@pytest.mark.thorough
def test_a_layered_model_fits_as_its_sum_does_and_is_saved_whole(tmp_path):
    contacts = sum(LAYERS.values())
    whole = layered(None, initial={"I": 50}, contacts=contacts)
    cases = curvecast.simulate(whole, days=14).table["new_cases"][1:].round()
    counts = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=14), "new_cases": list(cases)})
    fit = curvecast.fit(counts, model=layered(initial={"I": 50}, contacts=contacts), transmission="constant")
    assert fit.estimates.set_index("name").loc["R0", "value"] == pytest.approx(R0, rel=0.01)
    fit.save(tmp_path)
    assert "“school”" in str(curvecast.scenarios(tmp_path, layer="school", start=1, horizon=20, draws=20))


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ({"contacts": LAYERS["home"]}, {}, "“child” with “child” are 2, but the layers add up to 10"),
        ({"layers": {"school": LAYERS["school"]}}, {}, "no row of zeros"),
        ({"layers": {"home": [[1, 2]]}}, {}, r"layers.home: The matrix needs 3 rows"),
        ({"layers": {"a[1]": LAYERS["home"]}}, {}, "cannot name a layer"),
        ({"layers": [1]}, {}, "should be a table"),
        ({"mobility": LAYERS["home"]}, {}, "contacts or mobility"),
        ({"others": {"sex": {"groups": ["f"], "layers": {"x": [[1]]}}}}, {}, "all in one stratum"),
        ({"layers": None}, {"layer": "school"}, "no contacts by setting"),
        ({}, {"layer": "schol"}, "no layer “schol”.*school"),
        ({}, {"layer": "school", "scale_by": "beta=0.5"}, "two interventions"),
    ],
)
def test_faulty_layers_are_refused(model, options, message):
    with pytest.raises(curvecast.CurvecastError, match=message):
        curvecast.scenarios(layered(**model), **options)


def test_a_report_on_several_measures_names_the_best_and_says_what_each_does():
    measures = [
        {"name": "Masks for the old", "group": "old", "layer": "home", "strength": 0.1},
        {"name": "Isolation", "scale_by": {"gamma": 2}},
    ]
    report = str(curvecast.scenarios(layered(initial={"I": 50}), plan={"scenarios": measures}))
    answer = report.split("\n\n")[1].split("\n")
    assert len(answer) <= 4 and "“Isolation” leaves the fewest infections" in answer[0]
    assert "cut the risk of infection in the group “old” from contacts in “home” by 10%" in report
    assert "multiply gamma by 2, from day 1 until day 365. That changes the flow" in report
