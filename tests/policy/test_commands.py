import re

import numpy as np
import pandas as pd
import pytest

import curvecast

SHANGHAI = (
    "scenarios example:shanghai_2022 --target new_infections --since 2022-03-20 --until 2022-03-26 "
    "--population 24870000 --model seir-quarantine --output new_admissions --set pc=0.94 "
    "--set-to q=0.98 --set-to delta_I=1 --start 2022-04-04 --start 2022-03-28 --start "
    "2022-04-11 --horizon 66d"
)


def test_shanghai_a_week_earlier_or_later_is_shown_beside_what_happened(command, tmp_path):
    code, out, err = command(*SHANGHAI.split(), "--out", tmp_path)
    infections = pd.read_csv(tmp_path / "scenarios.csv").query("outcome == 'infections'")
    _, then, earlier, later = infections["median"]
    counts = curvecast.example("shanghai_2022").set_index("date")["new_infections"]
    assert code == 0 and 2 * earlier < then < later / 2
    assert f"came to {counts['2022-03-27':'2022-05-31'].sum():,.0f}" in out
    assert "real peak came later" in out and "flatter" in out
    assert "66 days beyond 7 fitted days" in err and "Deaths follow the model's assumed rates" in err


def test_the_days_after_the_fit_change_no_scenario():
    counts = curvecast.example("shanghai_2022")[["date", "new_infections"]]
    options = {"until": "2022-03-20", "population": 1e6, "draws": 20}
    whole, cut = (curvecast.scenarios(data, **options) for data in (counts, counts[:20]))
    pd.testing.assert_frame_equal(whole.tables["scenarios"], cut.tables["scenarios"])
    assert "What happened" in str(whole) and "What happened" not in str(cut)


def test_a_saved_fit_gives_the_same_answer_with_any_jobs(shanghai, tmp_path):
    shanghai.save(tmp_path)
    direct = curvecast.scenarios(shanghai, start=7, jobs=1, draws=50).tables["differences"]
    saved = curvecast.scenarios(tmp_path / "fit.json", start=7, jobs=2, draws=50).tables["differences"]
    pd.testing.assert_frame_equal(direct, saved, rtol=1e-3)


def test_an_unknown_population_is_said_next_to_the_answer():
    result = curvecast.scenarios(
        "example:shanghai_2022", target="new_infections", until="2022-03-20", start=1, draws=20
    )
    figures = str(result).split("\n\n")[2].splitlines()
    assert figures and all("Rests on a guessed population" in figure for figure in figures)
    assert "The population is unknown" in str(result)


def test_a_file_of_several_regions_needs_one_chosen():
    days = pd.date_range("2022-01-01", periods=20)
    data = pd.DataFrame({"date": [*days, *days], "region": ["A"] * 20 + ["B"] * 20, "cases": [5, 7] * 20})
    with pytest.raises(curvecast.CurvecastError, match=r"2 regions.*`region`"):
        curvecast.scenarios(data)


def test_a_scenario_s_name_stays_text(tmp_path):
    name = "=1+1<script>alert(1)</script>"
    curvecast.scenarios("sir", plan={"scenarios": [{"name": name, "strength": 0.5}]}).save(tmp_path)
    assert name not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"\n'{name}," in (tmp_path / "scenarios.csv").read_text()


def test_the_cost_is_estimated_from_the_index_and_called_an_association(command, shared_data, tmp_path):
    economy = ["example:us_economy_monthly", "example:us_gdp_quarterly"]
    command(
        "index", *economy, "--higher", "real_gdp_bn_usd", "--lower", "unemployment_pct", "--out", tmp_path
    )
    stringency = shared_data / "public" / "oxcgrt" / "stringency_index.csv"
    options = [
        "scenarios",
        "sir",
        "--frontier",
        "--index",
        tmp_path / "index.csv",
        "--stringency",
        stringency,
    ]
    assert "--stringency-region" in command(*options)[2]
    assert command(*options, "--stringency-region", "United States", "--out", tmp_path / "out")[0] == 0
    dearest = pd.read_csv(tmp_path / "out" / "frontier.csv").iloc[-1]
    assert dearest["cost_low"] < dearest["cost_median"] < dearest["cost_high"] and dearest["cost_median"] > 0
    assert "an association, not a measured effect" in (tmp_path / "out" / "brief.html").read_text("utf-8")


def test_sensitivity_writes_its_table_and_report(command, tmp_path):
    code, out, _ = command(
        "sensitivity", "sir", "--range", "beta=0.2:0.6", "--range", "I", "--samples", 64, "--out", tmp_path
    )
    assert code == 0 and "beta matters most" in out and "hardly matter: I" in out
    assert list(pd.read_csv(tmp_path / "sensitivity.csv")["name"]) == ["beta", "I"]
    assert (tmp_path / "report.html").is_file()


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.thorough
def test_the_fullest_brief_prints_on_one_page(tab, fullest_brief, paper):
    tab.goto(fullest_brief.as_uri())
    tab.wait_for_selector("body[data-ready]")
    assert tab.locator(".chart svg").count() == 1
    assert len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format=paper))) == 1


@pytest.fixture(scope="module")
def fullest_brief(tmp_path_factory):
    """With deaths, beds that cannot be kept to, an estimated cost and no population."""
    rng, months = np.random.default_rng(0), pd.date_range("2020-01-01", periods=24, freq="MS")
    stringency = rng.uniform(0, 90, 24)
    folder = tmp_path_factory.mktemp("brief")
    curvecast.scenarios(
        "example:shanghai_2022",
        target="new_infections",
        until="2022-03-26",
        model="seir-quarantine",
        frontier=True,
        beds=1000,
        index=pd.DataFrame({"date": months, "index": rng.normal(1 - stringency / 900, 0.1)}),
        stringency=pd.DataFrame({"date": months, "stringency": stringency}),
        draws=20,
    ).save(folder)
    return folder / "brief.html"
