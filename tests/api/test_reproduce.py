import pandas as pd
import pytest

import curvecast


@pytest.mark.thorough
def test_everything_packaged_is_reproduced_and_the_rest_is_listed(command, tmp_path):
    code, printed, _ = command("reproduce", "--out", tmp_path)
    values, studies = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("values", "studies"))
    assert code == 0
    assert set(values.paper) == {"tian", "sai", "qu", "shi", "bao"}
    assert values.ours.notna().all()
    assert (values.reason.notna() == values.agreement.isin(["close", "differs"])).all()
    waiting = studies[studies.status == "not run"]
    assert len(waiting) == 8
    assert all(name in printed for needs in waiting.needs for name in needs.split("; "))
    assert "--public" in (tmp_path / "report.html").read_text(encoding="utf-8")

    wuhan = values[values.study == "wuhan-methods"].set_index("quantity").ours
    assert wuhan[["Gradient descent: R² on the ten days", "MCMC: R² on the ten days"]].min() > 0.98
    assert wuhan["Gradient descent: R² on the whole wave"] < 0.5
    assert wuhan["Upper end of the peak's 90% interval"] > 5 * wuhan["Lower end of the peak's 90% interval"]


@pytest.mark.parametrize(("paper", "chart"), [("tian", "changchun-hybrid-relative"), ("qu", "maps-world")])
@pytest.mark.thorough
def test_the_public_files_complete_a_paper(paper, chart, shared_data):
    result = curvecast.reproduce(paper, public=shared_data / "public")
    assert (result.tables["studies"].status == "run").all()
    assert chart in result.charts


@pytest.mark.parametrize(
    ("choice", "studies"),
    [("Qu-2021", 4), ("shanghai", 2), ("national-logistic", 1), ("italy", 1)],
)
def test_a_paper_a_place_or_a_study_can_be_chosen(choice, studies):
    result = curvecast.reproduce(choice)
    assert len(result.tables["studies"]) == studies
    assert "Studies run" in str(result)


def test_an_unknown_paper_gets_a_suggestion(command):
    code, _, error = command("reproduce", "boa")
    assert code == 2
    assert "bao" in error


def test_a_folder_without_the_files_is_refused(tmp_path):
    with pytest.raises(curvecast.CurvecastError, match=r"holds none.*jhu/"):
        curvecast.reproduce(public=tmp_path)


def test_a_file_that_stops_too_soon_is_refused(tmp_path):
    (tmp_path / "tidy").mkdir()
    short = pd.DataFrame({"date": pd.date_range("2022-03-01", periods=20), "new_confirmed": [5, 9] * 10})
    short.to_csv(tmp_path / "tidy" / "changchun_2022.csv", index=False)
    with pytest.raises(curvecast.CurvecastError, match="2022-03-11 to 2022-05-01"):
        curvecast.reproduce("changchun-fit", public=tmp_path)
