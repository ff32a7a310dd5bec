import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from curvecast import CurvecastError, Model
from curvecast.models.catalogue import load_model, parse_model
from curvecast.models.edits import with_covariate, with_values
from curvecast.models.model import system_of

FILE = Path(__file__).parent / "version-1.toml"
TEXT = FILE.read_text()


def test_a_file_python_and_the_printed_model_are_the_same_model():
    model = Model.load(FILE)
    system = system_of(model)
    assert system.names == ("N", "beta", "gamma", "I", "R", "beta@33")
    assert system.inputs[1].bounds == (0.05, 2)
    assert {name: each.is_flow for name, each in system.outputs.items()} == {
        "new_cases": True,
        "active": False,
    }
    assert Model(name="version-1", **tomllib.loads(TEXT)) == model == parse_model(str(model))
    assert pickle.loads(pickle.dumps(model)) == model


def test_a_model_does_not_follow_later_changes_to_its_arguments():
    parameters = {"beta": {"value": np.float32(0.5), "fit": (0, 1), "prior": "lognormal(0.25, log(2))"}}
    model = Model(based_on="sir", parameters=parameters)
    parameters["beta"]["value"] = 0.9
    beta = system_of(parse_model(model.to_toml())).inputs[1]
    assert (beta.value, beta.prior.score(0.5)) == (0.5, pytest.approx(1))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("I = 20", "Ii = 10", "no compartment “Ii”. Did you mean “I”"),
        ('"gamma * I"', '"gama * I"', "“gama” is not a name.*Did you mean “gamma”"),
        ('"gamma * I"', '"0 * gama"', "“gama” is not a name"),
        ('"gamma * I"', '"infection"', "“infection” is not a name"),
        ('to = "R"', 'to = "r"', "no compartment “r”. Did you mean “R”"),
        ('to = "R"', 'to = "I"', "must differ"),
        ('to = "R"', 'too = "R"', "“too” has no meaning here. Did you mean “to”"),
        ("[outputs]", "[output]", "Did you mean “outputs”"),
        ('active = "I"', 'infection = "I"', "“infection” is taken"),
        ("gamma = 0.1", "gamma = 1/10", "not valid TOML"),
        ("gamma = 0.1", "gamma = nan", "“nan” is not a number"),
        ("gamma = 0.1", "gamma = true", "“True” is not a number"),
        ("gamma = 0.1", 'gamma = "2 * gamma"', "circle: gamma"),
        ("gamma = 0.1", "S = 0.1", "“S” is taken"),
        ("gamma = 0.1", "t = 0.1", "“t” is taken"),
        ("gamma = 0.1", "my-rate = 0.1", "cannot be a name"),
        ("fit = [0.05, 2]", "fit = [2, 0.05]", "a lower and a higher bound"),
        ("fit = [0.05, 2]", "fit = [1, 2]", "0.3 lies outside its bounds"),
        ("fit = [0.05, 2]", 'prior = "normal(1, 2)"', "needs bounds"),
        ("fit = [0.05, 2]", 'fit = [0, 1], prior = "normal(1, 0)"', "positive sd"),
        ("I = 20", "I = -1", "cannot start below 0"),
        ('S = "N - I"', 'S = "N - S"', "depends on itself"),
        ("start = 33", "start = 3.5", "neither a whole day"),
        ("beta = 0.1", "betta = 0.1", "Did you mean “beta”"),
        ("beta = 0.1", '"beta[old]" = 0.1', "no group “old”"),
        ("beta = 0.1", '"N[old]" = 500', "N is the whole population"),
        ("[[stages]]", "[stages]", "double brackets"),
        ("compartments =", "version = 3\nshapes =", "version 3.*Upgrade"),
    ],
)
def test_an_error_quotes_its_line_and_offers_the_remedy(old, new, message):
    text, first = TEXT.replace(old, new), new.splitlines()[0]
    line = TEXT[: TEXT.index(old)].count("\n") + 1
    with pytest.raises(CurvecastError, match=f"^mine.toml, line {line}: .*{message}") as error:
        parse_model(text, "mine.toml")
    assert first in str(error.value).splitlines()[1]


def test_a_misspelt_initial_value_is_refused_in_python_too():
    with pytest.raises(CurvecastError, match=r"initial.Infectd: .*Did you mean “Infected”"):
        Model(
            compartments=["Infected"], initial={"Infectd": 10}, flows={"out": {"from": "Infected", "rate": 1}}
        )


JUNK = st.recursive(
    st.sampled_from([0, -1, 1.5, 10**400, True, "", "I", "S + ", "beta", "N[x]", "sir", "2020-01-01"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(
                ["I", "beta", "value", "fit", "start", "rate", "to", "groups", "population", "values"]
            ),
            inner,
            max_size=3,
        )
    ),
    max_leaves=5,
)
PLACES = [
    "compartments",
    "parameters",
    "covariates",
    "expressions",
    "initial",
    "flows",
    "outputs",
    "roles",
    "strata",
    "stages",
    "start",
    "stepping",
    "based_on",
]


@settings(max_examples=300)
@given(st.sampled_from(PLACES), JUNK)
def test_any_section_is_understood_or_refused_plainly(section, junk):
    try:
        model = Model(**{"based_on": "sir", section: junk})
    except CurvecastError as error:
        assert str(error).startswith("custom")
    else:
        assert parse_model(model.to_toml()) == model


@pytest.mark.parametrize(
    ("source", "message"),
    [("sier", "Did you mean “s"), ("none.toml", "Cannot read none.toml"), (3, "not int")],
)
def test_a_model_that_is_not_there(source, message):
    with pytest.raises(CurvecastError, match=message):
        load_model(source)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_files_are_read_as_editors_save_them(tmp_path, encoding):
    (tmp_path / "m.toml").write_bytes(('name = "武汉"\r\n' + TEXT.replace("\n", "\r\n")).encode(encoding))
    assert Model.load(tmp_path / "m.toml").name == "武汉"


def test_roles_are_found_from_the_equations():
    roles = system_of(
        Model(
            based_on="seir",
            compartments=["S", "E", "I", "R", "V", "H"],
            parameters={"beta": 0},
            flows={
                "alarm": {"from": "S", "to": "V", "rate": "S * H / N"},
                "admission": {"from": "I", "to": "H", "rate": "0.1 * I"},
                "waning": {"from": "R", "to": "S", "rate": "0.01 * R"},
            },
        )
    ).roles
    assert (roles.infections, roles.susceptible, roles.infectious, roles.infected) == (
        ("infection",),
        ("S",),
        ("I",),
        ("E", "I"),
    )


def test_edits_leave_the_original_alone():
    model = load_model("sir")
    edited = system_of(with_values(model, {"beta": 9, "S": "1e3", "gamma@5": 0.2}))
    found = {each.name: each.value for each in edited.inputs}
    assert found == {"N": 1e5, "beta": 9, "gamma": 0.1, "S": 1000, "I": 20, "R": 0, "gamma@5": 0.2}
    assert (edited.inputs[1].bounds, edited.stages) == ((0.01, 9), (5,))
    assert model == Model.load("sir")


def test_attention_is_filled_in_scaled_and_held_after_its_peak():
    model = with_covariate(load_model("siqr"), "x", [100, np.nan, 300, 500, 200])
    assert system_of(model).covariates["x"].values.tolist() == [0, 0.25, 0.5, 1]


def test_a_misspelt_parameter_of_the_base_is_pointed_out():
    with pytest.warns(UserWarning, match="No formula uses “gama”. Did you mean “gamma”"):
        Model(based_on="sir", parameters={"gama": 0.5, "beta": 0.4})


def test_a_guessed_encoding_is_said_and_old_line_endings_are_read(tmp_path):
    (tmp_path / "a.toml").write_bytes('based_on = "sir"\rname = "流感"\r'.encode("gb18030"))
    with pytest.warns(UserWarning, match="gb18030"):
        assert Model.load(tmp_path / "a.toml").name == "流感"
