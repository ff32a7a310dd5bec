from pathlib import Path

import pytest

import curvecast
from curvecast import CurvecastError
from curvecast.models.document import read_document
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.scenarios.interventions import Effect, Intervention, Strength, Trigger
from curvecast.policy.scenarios.plan import read_plan

PLAN = Path(__file__).parent / "fixtures" / "plan_v1.toml"


def test_a_version_1_plan_keeps_its_meaning():
    plan = read_plan(read_document(PLAN), Outbreak.of_model(curvecast.Model.load("sir")))
    assert (plan.horizon, plan.beds) == (280, 900)
    assert {scenario.name: scenario.interventions for scenario in plan.scenarios} == {
        "Lockdown, then masks": (
            Intervention(Trigger("active", 500), 28, Strength(0.8)),
            Intervention(60, None, Strength(1), Effect(scale_by={"beta": 0.75})),
        ),
        "Faster isolation": (Intervention(14, None, Strength(1), Effect(set_to={"gamma": 0.2})),),
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 3", "line 1.*version 3.*Upgrade"),
        ("strength = 0.8", "strenght = 0.8", "line 11.*Did you mean “strength”"),
        ("strength = 0.8", "strength = 80", "line 11.*from 0 to 1"),
        ("strength = 0.8", "", "line 8.*Say what the intervention does"),
        ("active >", "activ >", "line 9.*Did you mean “active”"),
        ("gamma = 0.2", "gama = 0.2", "line 20.*Did you mean “gamma”"),
        ("gamma = 0.2", "gamma = -1", "line 20.*from 0 up"),
        ('"2w"', "2022-03-01", "line 19.*day 0 of sir has no date"),
        ("Faster isolation", "Lockdown, then masks", "line 18.*is taken"),
        ('masks"', 'masks"\nlength = 5', "line 7.*Move “length”"),
    ],
)
def test_a_faulty_plan_is_refused_with_its_line(tmp_path, old, new, message):
    path = tmp_path / "plan.toml"
    path.write_text(PLAN.read_text().replace(old, new))
    with pytest.raises(CurvecastError, match=message):
        curvecast.scenarios("sir", plan=path, bed_share=0.1)


def test_options_are_combined_and_named_by_what_differs():
    result = curvecast.scenarios("sir", start=10, length=["2w", 30], strength=[0.25, "60%"])
    assert list(result.tables["scenarios"]["scenario"].unique()[1:]) == [
        f"From day 10, {days} days, {share}%" for days in (14, 30) for share in (25, 60)
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "soon"}, "`start` is “soon”"),
        ({"start": -1}, "when the model begins"),
        ({"start": 40, "horizon": 30}, "longer `horizon`"),
        ({"start": list(range(30))}, "30 scenarios"),
        ({"beds": 100}, "`bed_share`"),
        ({"load": "infection"}, "people a day"),
        ({"group": "old"}, "has no groups"),
        ({"plan": PLAN, "start": 3}, "does not go with `plan`"),
        ({"until": "2022-01-01"}, "applies when counts are fitted"),
        ({"strenght": 1}, "Did you mean “strength”"),
        ({"draws": 1}, "from 20"),
        ({"cost_unit": "yuan"}, "Either set a cost"),
    ],
)
def test_faulty_options_are_refused_with_a_remedy(options, message):
    with pytest.raises(CurvecastError, match=message):
        curvecast.scenarios("sir", **options)
