import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast import CurvecastError

SAVED_V1 = Path(__file__).parent / "fixtures" / "fit_v1.json"
SHANGHAI = {
    "target": "new_infections",
    "since": "2022-03-20",
    "until": "2022-03-26",
    "population": 24_870_000,
}
OWN_MODEL = """
compartments = ["S", "I", "R"]
[parameters]
N = 50000
beta = { value = 0.9, fit = [0.05, 2] }
gamma = { value = 0.4, fit = [0.02, 1] }
[initial]
I = 20
S = "N - I"
[flows]
infection = { from = "S", to = "I", rate = "beta * S * I / N" }
recovery = { from = "I", to = "R", rate = "gamma * I" }
[outputs]
new_cases = "infection"
active = "I"
"""


def table(**columns):
    return pd.DataFrame(
        {"date": pd.date_range("2021-01-01", periods=len(next(iter(columns.values())))), **columns}
    )


@pytest.fixture(scope="module")
def shanghai():
    return curvecast.fit("example:shanghai_2022", model="seir-quarantine", **SHANGHAI)


def test_a_week_of_shanghai_gives_a_plausible_outbreak(shanghai):
    found = shanghai.estimates.set_index("name")
    assert found.low["R0"] < 3 < found.high["R0"] < 4.5
    assert found.low["growth_rate"] < np.log(2676 / 758) / 6 < found.high["growth_rate"]
    assert shanghai.tables["goodness"].r_squared[0] > 0.9
    assert "peak is no forecast" in repr(shanghai)
    assert "Observed later" in shanghai.html()


def test_later_days_never_touch_the_fit(shanghai):
    data = curvecast.example("shanghai_2022")
    data.loc[pd.to_datetime(data.date) > "2022-03-26", "new_infections"] *= 3
    changed = curvecast.fit(data, model="seir-quarantine", **SHANGHAI)
    pd.testing.assert_frame_equal(changed.estimates, shanghai.estimates)


def test_a_saved_fit_stands_alone(shanghai, tmp_path):
    shanghai.save(tmp_path)
    loaded = curvecast.load_fit(tmp_path)
    assert loaded.html() == shanghai.html()
    assert loaded.model == shanghai.model
    runs = [fit.expected(fit.draws, fit.comparisons[0], 30) for fit in (loaded._fit, shanghai._fit)]
    np.testing.assert_array_equal(*runs)


def test_a_fit_saved_as_version_1_still_runs_to_its_fitted_values():
    result = curvecast.load_fit(SAVED_V1)
    fit = result._fit
    rerun = fit.expected(fit.best, fit.comparisons[0], len(fit.series))[0]
    np.testing.assert_allclose(rerun, result.tables["fitted"].fitted, rtol=1e-4)
    assert "R0" in result.html()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"version": 1', '"version": 3', 1), "version 3.*Upgrade"),
        (lambda text: text[:500], "not a saved fit"),
        (lambda text: "[]", "not a saved fit"),
        (lambda text: text.replace('"learned": [[', '"learned": [[1, '), "damaged: .*learned"),
        (lambda text: text.replace('"determined": true', '"determined": "yes"'), "damaged: .*determined"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(damage, message, tmp_path):
    (tmp_path / "fit.json").write_text(damage(SAVED_V1.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(CurvecastError, match=message):
        curvecast.load_fit(tmp_path / "fit.json")


def test_the_command_recovers_what_simulate_was_given(command, tmp_path):
    model, data = tmp_path / "own.toml", tmp_path / "cases.csv"
    model.write_text(OWN_MODEL)
    data.write_text(command("simulate", model, "--days", 80, "--set", "beta=0.35", "--set", "gamma=0.12")[1])
    rows = pd.read_csv(data)
    table(new_cases=rows.new_cases.round(), ill=rows.active.round()).to_csv(data, index=False)
    code, shown, _ = command(
        *("fit", data, "--model", model, "--target", "new_cases", "--output", "ill=active", "--out", tmp_path)
    )
    assert code == 0
    assert "Assumed, not learned from the data: N = 50,000, I = 20." in shown
    [saved] = json.loads((tmp_path / "fit.json").read_text(encoding="utf-8"))["fits"]
    assert [each["value"] for each in saved["estimates"]] == pytest.approx([0.35, 0.12], rel=2e-3)
    assert (tmp_path / "report.html").exists()


def test_each_region_gets_the_same_answer_with_any_jobs_and_one_may_fail():
    rising = [3, 5, 4, 9, 12, 20, 24, 41]
    data = pd.concat([table(cases=rising).assign(region="<b>"), table(cases=[0] * 8).assign(region="quiet")])
    data = pd.concat([data, table(cases=rising).assign(region="twin")])
    one, two = (curvecast.fit(data, model="sir", kind="new", jobs=jobs) for jobs in (1, 2))
    assert one.html() == two.html()
    assert "<b>" not in re.sub(r"<script.*?</script>", "", one.html(), flags=re.DOTALL)
    by_region = one.estimates.groupby("region").value.apply(list)
    assert by_region["<b>"] == by_region["twin"]
    assert [note.region for note in one.notes if note.code == "not-fitted"] == ["quiet"]
    with pytest.raises(CurvecastError, match="several regions"):
        _ = one.model


def test_attention_comes_from_any_column():
    data = curvecast.example("dalian_2020")[["date", "infections"]]
    data["searches"] = np.minimum(np.arange(len(data)), 6) * 100 + 40
    result = curvecast.fit(
        data, model="siqr", target="infections", covariate={"x": "searches"}, set={"N": 7e6}
    )
    assert "The covariate x comes from the file" in result.html()
    assert "640" in result.model.to_toml()
    assert result.tables["landmarks"].set_index("landmark").value["final_size"] == pytest.approx(83, abs=1)


def test_a_stock_and_its_inflow_give_the_counted_total_and_question_a_huge_r0():
    result = curvecast.fit(
        "example:beijing_xinfadi_2020",
        target="active",
        output={"confirmed": "new_cases"},
        model="sir",
        population=2e7,
    )
    assert result.tables["landmarks"].set_index("landmark").value["final_size"] == pytest.approx(335, abs=1)
    assert result.tables["goodness"].r_squared[0] > 0.99
    assert "implausible" in {note.code for note in result.notes}


def test_a_curve_is_saved_but_cannot_be_run(tmp_path):
    curvecast.fit("example:beijing_xinfadi_2020", target="confirmed", model="logistic").save(tmp_path)
    loaded = curvecast.load_fit(tmp_path)
    assert loaded.tables["goodness"].r_squared[0] > 0.98
    with pytest.raises(CurvecastError, match="no compartments"):
        _ = loaded.model


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"set": "beta"}, "write NAME=VALUE"),
        ({"set": "beta=fast"}, "give a number"),
        ({"free": "gamma=1:0.1"}, "lower first"),
        ({"method": "mcmk"}, "Did you mean “mcmc”"),
        ({"observaton": "poisson"}, "Did you mean “observation”"),
        ({"l2": 1}, "does not go with"),
        ({"stage": "2021-01-03", "transmission": "smooth"}, "does not go with"),
        ({"stage": "soon"}, "give a date"),
        ({"covariate": "x=cases"}, "no covariate"),
        ({"model": "logistic", "free": "r"}, "compartmental models only"),
        ({"model": "ensemble"}, "only forecasts"),
        ({"target": "deaths"}, "no count above zero"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(CurvecastError, match=message):
        curvecast.fit(table(cases=[3, 5, 4, 9, 12, 20], deaths=[0] * 6), **options)


@pytest.mark.parametrize(("fixed", "sized"), [(None, False), ({"gamma": 1 / 13}, True)])
@pytest.mark.thorough
def test_a_stock_gives_a_final_size_only_with_a_known_rate_of_recovery(fixed, sized):
    fit = curvecast.fit(
        "example:wuhan_2020",
        target="active",
        model="seir-r",
        backlog="2020-02-12",
        population=11e6,
        set=fixed,
    )
    assert ("the total reaches" in str(fit)) == sized
    assert "inflow-unseen" in {note.code for note in fit.notes}


@pytest.mark.parametrize("model", ["seir", "logistic", "arima"])
def test_a_saved_fit_opens_wholly_in_the_other_language(tmp_path, model):
    options = {"model": model, "target": "new_infections", "until": "2022-04-10"}
    options |= {"population": 24_870_000} if model == "seir" else {}
    curvecast.fit("example:shanghai_2022", lang="en", **options).save(tmp_path)
    chinese = curvecast.fit("example:shanghai_2022", lang="zh", **options)
    opened = curvecast.load_fit(tmp_path, lang="zh")
    assert opened.notes == chinese.notes and opened.html() == chinese.html()


def test_a_saved_message_that_is_unknown_or_damaged_keeps_its_text(tmp_path):
    made = curvecast.fit("example:shanghai_2022", model="logistic", target="new_infections", lang="en")
    made.save(tmp_path)
    data = json.loads((tmp_path / "fit.json").read_text(encoding="utf-8"))
    for n, entry in enumerate(data["messages"].values()):
        entry |= {"template": "{n.__class__}", "values": {"n": 1}} if n % 2 else {"values": 3}
    (tmp_path / "fit.json").write_text(json.dumps(data), encoding="utf-8")
    assert data["messages"] and curvecast.load_fit(tmp_path, lang="en").html() == made.html()
