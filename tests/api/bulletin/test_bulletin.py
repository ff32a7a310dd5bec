import json
import zipfile
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.data.disease_names import are_same_disease, disease_in, has_other_names

OFFICE = Path(__file__).parents[2] / "cases" / "office"
DISEASES = ["手足口病", "流行性感冒", "其他感染性腹泻病", "水痘", "猩红热"]
WEEKS = pd.date_range("2026-09-06", periods=14, freq="7D")


def counts(**diseases):
    """Return a column for each disease, in the regions A and B."""
    steady = [[20, 22, 18, 21, 19, 23, 20][n % 7] for n in range(len(WEEKS))]
    table = pd.DataFrame({"date": WEEKS.repeat(2), "region": ["A", "B"] * len(WEEKS)})
    return table.assign(**{name: np.repeat(steady, 2) * float(size) for name, size in diseases.items()})


def bulletin(source, **options):
    return curvecast.bulletin(source, jobs=1, **options)


def word_text(path):
    document = docx.Document(path)
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return "\n".join([*(each.text for each in document.paragraphs), *cells])


@pytest.fixture(scope="module")
def week_49(tmp_path_factory):
    folder = tmp_path_factory.mktemp("week_49")
    (folder / "levels.csv").write_text(
        "区县,病种,阈值,每10万\n,流感,,40\n临平,水痘,60,\n上城区,流感,900,\n", "utf-8"
    )
    result = bulletin(OFFICE / "传染病周报_2026年第49周.xlsx", threshold=folder / "levels.csv", lang="zh")
    result.save(folder, format="docx,xlsx")
    return result, folder


def test_the_one_outbreak_among_five_sheets_comes_first(week_49):
    result, folder = week_49
    alerts = pd.read_csv(folder / "alerts.csv")
    assert list(alerts) == ["disease", "region", "date", "observed", "expected", "limit", "alert"]
    assert alerts.iloc[0, :4].tolist() == ["水痘", "临平区", "2026-12-06", 92]
    assert alerts["alert"].tolist() == [True] + [False] * 59
    assert result.forecast["target"].unique().tolist() == DISEASES
    assert str(result).splitlines()[3].startswith("共1项预警：临平区水痘，本期为92例")


def test_now_and_next_are_kept_apart(week_49):
    first = json.loads((week_49[1] / "summary.json").read_bytes())["regions"][0]
    assert (first["region"], first["trend"], first["season"]["observed"]) == ("临平区", "rising", 92)
    grid = week_49[0].tables["grid"].set_index(["disease", "region"])
    assert grid.loc[("水痘", "滨江区"), "trend"] != "rising"
    assert grid.loc[("水痘", "临平区"), ["previous", "last_year"]].tolist() == [19, 21]


def test_only_diseases_with_timings_have_an_rt(week_49):
    summary = week_49[0].summary
    assert [each["timings"] for each in summary["diseases"]] == ["hfmd", "influenza", None, None, None]
    assert {each["disease"] for each in summary["regions"] if each["growth"]} == set(DISEASES[:2])


def test_thresholds_are_by_region_and_disease_and_use_the_population_sheet(week_49):
    levels = week_49[0].tables["grid"].set_index(["disease", "region"])["threshold"].dropna()
    assert levels["水痘"].to_dict() == {"临平区": 60}
    assert levels["流行性感冒"][["拱墅区", "上城区"]].tolist() == [40 * 11.8, 900]
    assert len(levels) == 13


def test_the_word_file_has_the_week_the_alert_one_chart_and_the_grid(week_49):
    path = week_49[1] / "report.docx"
    text = word_text(path)
    assert all(each in text for each in ["2026年第49周", "●\xa092↑", "每2周出现1项误报", *DISEASES])
    assert len(docx.Document(path).inline_shapes) == 1
    assert zipfile.ZipFile(path).read("word/document.xml").count(b"<w:pageBreakBefore") == 1


def test_columns_of_diseases_over_sheets_of_years_are_checked():
    result = bulletin(OFFICE / "notifiable_wk50.xlsx", region=["Linping", "Xihu"], target=["水痘", "HFMD"])
    assert result.alerts.iloc[0][["disease", "region", "observed"]].tolist() == ["Varicella", "Linping", 111]
    assert result.alerts["alert"].tolist() == [True, False, False, False]


def test_each_disease_is_compared_with_its_own_previous_forecast(tmp_path):
    table = counts(influenza=10, measles=1)
    first = bulletin(table[:-2], target="influenza")
    first.save(tmp_path)
    second = bulletin(table, previous=tmp_path)
    reviews = {(each["disease"], each["region"]): each["previous"] for each in second.summary["regions"]}
    issued = next(each for each in first.summary["regions"] if each["region"] == "A")
    assert reviews["influenza", "A"]["periods"][0]["earlier"] == issued["periods"][0]["value"]
    assert reviews["measles", "A"] is None
    assert any(note.text.startswith("measles: ") for note in second.notes if note.code == "previous-target")


def test_what_cannot_be_checked_is_said_and_an_unknown_disease_is_covered():
    table = counts(influenza=1, measles=1, Kawasaki=1, deaths=1)
    table.loc[table.index[-1], "measles"] = np.nan
    table.loc[table.index[:-10], "Kawasaki"] = np.nan
    result = bulletin(table)
    reasons = result.tables["grid"].set_index(["disease", "region"])["unchecked"].dropna().to_dict()
    assert reasons == {("measles", "B"): "no_count", **{("Kawasaki", r): "short_history" for r in "AB"}}
    assert result.alerts["alert"].isna().tolist() == [False] * 3 + [True] * 3
    assert "3 series could not be checked" in str(result)


def test_a_line_list_has_zeros_for_a_rare_disease_and_says_which_date_it_counts():
    days = pd.date_range("2026-09-28", "2026-12-06")
    cases = pd.DataFrame({"date of report": [*days.repeat(3), days[2], days[30]]})
    cases = cases.assign(case_id=range(len(cases)), disease=["mumps"] * (len(cases) - 2) + ["<b>rabies"] * 2)
    result = bulletin(cases)
    latest = result.alerts.set_index("disease")
    assert latest["observed"].to_dict() == {"mumps": 21, "<b>rabies": 0}
    assert latest["alert"].tolist() == [False, False]
    assert "counted by “date of report”" in str(result) and "<b>rabies" not in result.html()


def test_rt_takes_the_files_disease():
    path, options = OFFICE / "百日咳个案_第49周.xlsx", {"region": "萧山区"}
    assert curvecast.rt(path, **options).rt.equals(curvecast.rt(path, disease="pertussis", **options).rt)


def test_a_forecast_takes_a_file_of_thresholds_too(tmp_path):
    (tmp_path / "levels.csv").write_text("region,threshold\nB,5\nNowhere,7\n")
    result = curvecast.forecast(counts(cases=1), model="flat", threshold=tmp_path / "levels.csv", jobs=1)
    assert [[x["value"] for x in each["thresholds"]] for each in result.summary["regions"]] == [[], [5]]
    assert "Most likely to reach its threshold: B" in str(result)
    assert any("Nowhere" in note.text for note in result.notes if note.code == "threshold-unused")


@pytest.mark.parametrize(
    ("levels", "problem"),
    [
        ("region,influenza\nA,5", "needs one column headed"),
        ("region,threshold\nA,5\nB,many", "row 3: the threshold is “many”"),
        ("disease,per 100000\nflu,5", "population of “A” is not known"),
        (None, "cannot serve 2 diseases"),
    ],
)
def test_faulty_thresholds_are_refused(tmp_path, levels, problem):
    (tmp_path / "levels.csv").write_text(levels or "")
    with pytest.raises(curvecast.CurvecastError, match=problem):
        bulletin(counts(influenza=1, measles=1), threshold=tmp_path / "levels.csv" if levels else 30)


def test_chinas_notifiable_diseases_are_known_and_told_apart():
    names = """鼠疫 霍乱 新型冠状病毒感染 传染性非典型肺炎 艾滋病 病毒性肝炎 脊髓灰质炎
    人感染新亚型流感 麻疹 流行性出血热 狂犬病 流行性乙型脑炎 登革热 猴痘
    炭疽 细菌性和阿米巴性痢疾 肺结核 伤寒和副伤寒 流行性脑脊髓膜炎 百日咳 白喉
    新生儿破伤风 猩红热 布鲁氏菌病 淋病 梅毒 钩端螺旋体病 血吸虫病
    疟疾 流行性感冒 流行性腮腺炎 风疹 急性出血性结膜炎 麻风病 流行性和地方性斑疹伤寒
    黑热病 包虫病 丝虫病 手足口病 其他感染性腹泻病 甲型肝炎 乙型病毒性肝炎
    丁肝"""
    found = list(map(disease_in, names.split()))
    assert all(map(has_other_names, found)) and len(set(found)) == len(found)
    assert are_same_disease("流感", "Influenza cases") and are_same_disease("乙脑", "流行性乙型脑炎")
    assert not are_same_disease("flu cases", "flu deaths") and not are_same_disease("flu", "flu A")


def test_a_column_of_diseases_gives_their_names_and_one_early_report_does_not_set_the_week():
    long = counts(mumps=1, Kawasaki=1, rubella=1).melt(
        ["date", "region"], var_name="disease", value_name="cases"
    )
    result = bulletin(long[(long["date"] < WEEKS[-1]) | (long.index == long.index[-1])])
    assert set(result.alerts["disease"]) == set(result.forecast["target"]) == {"mumps", "Kawasaki", "rubella"}
    assert set(result.alerts["date"]) == {WEEKS[-2]} and result.alerts["alert"].notna().all()
    assert "later-counts" in {note.code for note in result.notes}
