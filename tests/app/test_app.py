"""The app's page, run without a browser. Opening it a second time stands for a reload."""

import io
import json
import os
import re
import zipfile
from html import unescape
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options

import curvecast
from curvecast.app import downloads

SCRIPT = Path(curvecast.__file__).parent / "app" / "streamlit_app.py"
RELEASES = Path(__file__).parents[1] / "release"
DAYS = pd.date_range("2022-03-01", periods=42)
COUNTS = np.random.Generator(np.random.PCG64(0)).poisson(20 * np.exp(0.07 * np.arange(42)))
PLACES = ["=1+1", "<b>South"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CURVECAST_APP_FOLDER", str(tmp_path / "kept"))
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    # The search for installed components, and collecting garbage after each run, would only cost time.
    monkeypatch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: None)
    with patch_config_options({"runner.magicEnabled": False, "runner.postScriptGC": False}):
        yield tmp_path / "kept"


@pytest.fixture
def offered(monkeypatch):
    """The results that the page has offered for download, each with the name of its files."""
    found, button = [], downloads._button

    def noting(title, make, name, advice=None):
        if name.endswith(".zip"):
            found.append((make.args[0], name, make))
        button(title, make, name, advice)

    monkeypatch.setattr(downloads, "_button", noting)
    return found


class Tab:
    def __init__(self, step="bulletin"):
        self.app = AppTest.from_file(SCRIPT, default_timeout=120)
        self.go(step)

    def run(self):
        self.app.run()
        assert not self.app.exception
        return self

    def go(self, step):
        self.app.query_params["step"] = step
        return self.run()

    def control(self, label):
        kinds = ("selectbox", "multiselect", "number_input", "text_input", "toggle", "slider", "button")
        controls = [each for kind in (*kinds, "button_group", "file_uploader") for each in self.app.get(kind)]
        return next(each for each in controls if each.label.replace("\\", "") == label)

    def set(self, label, value):
        self.control(label).set_value(value)
        return self.run()

    def add(self, name, content, box="Your file of counts"):
        content = content.to_csv(index=False).encode() if isinstance(content, pd.DataFrame) else content
        return self.set(box, (name, content, "application/octet-stream"))

    def said(self, kind):
        return " ".join(each.value.replace("\\", "") for each in self.app.get(kind))

    @property
    def report(self):
        (frame,) = self.app.get("iframe")
        return unescape(
            re.sub(r"<script.*?</script>|<style.*?</style>|<[^>]+>", "", frame.proto.srcdoc, flags=re.DOTALL)
        )


def weekly(weeks, seed=1):
    """Two diseases in two places. A longer file repeats a shorter one."""
    counts = np.random.Generator(np.random.PCG64(seed)).poisson([300, 40], (2 * weeks, 2))
    dates = pd.date_range("2024-03-03", periods=weeks, freq="W").repeat(2)
    return pd.DataFrame(
        {"date": dates, "district": PLACES * weeks, "Influenza": counts[:, 0], "Mumps": counts[:, 1]}
    )


def mumps(weeks, seed=1):
    """One series, whose bulletin is quicker."""
    return weekly(weeks, seed)[["date", "Mumps"]][::2].reset_index(drop=True)


def line_list():
    onset = pd.date_range("2024-03-01", periods=60).repeat(4)
    death = (onset + pd.to_timedelta([4, 5, 6] * 80, "D")).where(np.arange(240) % 4 == 0)
    names = [f"Patient{n}" for n in range(240)]
    return pd.DataFrame({"name": names, "onset": onset, "death_date": death.where(death <= onset[-1])})


def everything_in(folder):
    return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())


def test_each_disease_keeps_its_own_settings_and_forecast(offered, tmp_path):
    tab = Tab().add("week_12.csv", weekly(12))
    first = offered[-1][0].summary
    tab.go("forecast").set("Disease", "Influenza").set("Threshold", 450.0)
    tab.set("Published timings of", "measles").set("Report title", "Wards")
    tab.set("Leading indicator", "none")
    assert offered[-1][0]._settings["lead"] == "none"
    assert offered[-1][1] == "Influenza_1-1-b-South_2024-05-19_forecast.zip"
    assert offered[-1][0]._settings["threshold"] == [450]

    tab = Tab().add("week_13.csv", weekly(13))
    assert "follows week_12.csv" in tab.said("caption")
    bulletin, name, zipped = offered[-1]
    assert name == "Influenza-Mumps_2024-05-26_bulletin.zip"
    for each in bulletin.summary["regions"]:
        assert [level["value"] for level in each["thresholds"]] == [450] * (each["disease"] == "Influenza")
    tab.go("forecast")
    assert (offered[-1][0]._settings["disease"], offered[-1][0]._settings["title"]) == ("measles", "Wards")
    tab.set("Disease", "Mumps")
    assert not {"disease", "title", "threshold", "lead"} & offered[-1][0]._settings.keys()
    issued = {each["region"]: each["periods"][0] for each in first["regions"] if each["disease"] == "Mumps"}
    for each, count in zip(offered[-1][0].summary["regions"], weekly(13)["Mumps"][-2:], strict=True):
        review = each["previous"]["periods"][0]
        assert (review["earlier"], review["observed"]) == (issued[each["region"]]["value"], count)

    assert "Alerts" in openpyxl.load_workbook(io.BytesIO(downloads._office_file(bulletin, "xlsx")))
    (path := tmp_path / "saved.zip").write_bytes(zipped())
    zipfile.ZipFile(path).extractall(tmp_path / "saved")
    weekly(13).to_csv(tmp_path / "again.csv", index=False)
    again = curvecast.bulletin(tmp_path / "again.csv", settings=tmp_path / "saved")
    pd.testing.assert_frame_equal(again.tables["grid"], bulletin.tables["grid"])


def test_thresholds_by_place_come_from_a_file_or_a_box(offered):
    tab = Tab().add("week.csv", weekly(12))
    tab.add("levels.csv", b"region,disease,threshold\n,flu,400\nWest,,9\n", "Or a file of thresholds")
    assert "not used: West" in tab.said("warning")
    tab.set("Disease", "Mumps").set("Place", PLACES[0]).set("Threshold", 30.0)
    levels = offered[-1][0].tables["grid"].dropna(subset="threshold").set_index(["disease", "region"])
    assert levels["threshold"].to_dict() == {("Mumps", PLACES[0]): 30} | {
        ("Influenza", p): 400 for p in PLACES
    }
    tab.add("levels.csv", b"region,threshold\nNorth,many\n", "Or a file of thresholds")
    assert "row 2" in tab.said("error")


def test_looking_back_does_not_replace_the_forecast_that_was_issued(folder):
    tab = Tab().add("week_12.csv", mumps(12))
    (path,) = folder.glob("*/issued/*/*/summary.json")
    issued, revised = path.read_bytes(), mumps(13)
    revised.loc[11, "Mumps"] += 30
    tab.add("week_13.csv", revised).set("Last date to use", "2024-05-19")
    tab.add("week_12_revised.csv", revised[:12])
    assert "no later than those of week_13.csv" in tab.said("warning")
    assert tab.control("Last date to use").value is None
    assert path.read_bytes() == issued


def test_an_unrelated_file_starts_afresh_until_it_is_said_to_follow(folder):
    tab = Tab().add("ours.csv", mumps(9)).set("Report title", "Our city")
    tab.add("theirs.csv", mumps(9, seed=2))
    assert "starts afresh" in tab.said("caption")
    assert "Our city" not in tab.report
    assert "Our city" in tab.set("ours.csv", True).report
    assert len(list(folder.iterdir())) == 1
    assert os.name == "nt" or folder.stat().st_mode & 0o077 == 0


def test_a_second_tab_is_followed_and_what_is_deleted_stays_deleted(folder):
    first = Tab().add("week.csv", mumps(9))
    second = Tab().set("Report title", "Our city")
    assert "Our city" in first.run().report
    (folder / "mine.txt").write_text("Not the app's")
    second.set("Delete", True)
    assert "drop in a file" in first.run().said("info")
    assert [path.name for path in folder.rglob("*")] == ["mine.txt"]


def test_another_browser_is_shown_nothing(monkeypatch, folder):
    monkeypatch.delenv("CURVECAST_APP_FOLDER")
    monkeypatch.setenv("CURVECAST_DATA", str(folder))
    key = Tab().add("ours.csv", mumps(9)).app.session_state["visit"].key
    other = Tab()
    assert "Nothing is kept" in other.said("caption")
    assert "drop in a file" in other.said("info")
    (kept,) = folder.glob("app/*/ours-*/work.json")
    assert key not in f"{kept} {kept.read_text()}"


def test_a_line_list_is_kept_only_when_asked_and_gives_its_severity(folder, offered):
    tab = Tab().add("list.csv", line_list())
    assert "25% of cases die" in tab.go("severity").report
    tab.set("Question", "delay").set("Earlier date", "onset").set("Later date", "death_date")
    assert re.search(r"takes (4\.9|5)", tab.report)
    assert b"Patient" not in everything_in(folder)
    tab = Tab()
    assert "the file itself is not" in tab.said("info")
    tab.add("list.csv", line_list()).go("severity").set("Keep a copy of this file", True)
    tab = Tab("severity")
    assert re.search(r"takes (4\.9|5)", tab.report)
    tab.set("Keep a copy of this file", False)
    assert b"Patient" not in everything_in(folder)


def test_the_zip_of_version_1_1_still_opens(offered):
    flu = curvecast.example("us_influenza").query("date <= '2024-12-14'")
    tab = Tab().add("saved.zip", (RELEASES / "1.1/next_week.zip").read_bytes(), "Last week's forecast")
    assert "Now add this week's file" in tab.said("info")
    tab.add("flu.csv", flu)
    Tab("forecast")
    result = offered[-1][0]
    assert result.summary["title"] == "流感周报"
    for each in result.summary["regions"]:
        assert each["previous"]["origin"] == "2024-12-07"
        assert [level["value"] for level in each["thresholds"]] == [1000, 2500.5]


def test_settings_that_chose_a_disease_by_its_rows_do_not_hide_the_others(offered):
    counts = weekly(9).melt(["date", "district"], var_name="disease", value_name="cases")
    settings = b'version = 1\nwhere = ["disease=Mumps"]\nthreshold = [50]\n'
    Tab().add("settings.toml", settings, "Last week's forecast").add("week.csv", counts)
    levels = offered[-1][0].tables["grid"].groupby("disease")["threshold"].max()
    assert levels.fillna(0).to_dict() == {"Influenza": 0, "Mumps": 50}


def test_a_reading_is_changed_by_its_menus_and_kept_for_next_week():
    table = pd.DataFrame(
        {"date": DAYS, "qa": DAYS + pd.Timedelta(days=3), "**east**": COUNTS, "west": 2 * COUNTS}
    )
    tab = Tab().add("odd.csv", table[:35]).go("data").set("Role of column 2", "date")
    assert tab.control("Role of column 1").value == "ignore"
    tab.set("Role of column 3", "measure of a place").set("Role of column 4", "measure of a place")
    tab.set("Rows to leave out", "2")
    latest = f"in 2 regions, from 5 Mar 2022 to 14 Apr 2022. The latest value is {2 * COUNTS[-1]}, for “west”"
    assert latest in Tab("data").add("next.csv", table).go("data").report


def test_an_example_and_its_other_steps(offered):
    tab = Tab().set("Or an example", "example:beijing_xinfadi_2020").go("nowcast")
    assert "As “Dates still incomplete” says" in tab.set("Dates still incomplete", 2).report
    assert "Ganyani" in tab.go("rt").report
    assert offered[-1][1].endswith("_beijing_xinfadi_2020_2020-06-25_Rt.zip")
    assert not re.search("--[a-z]", tab.report)
    assert "by 50%" in tab.go("what-if").set("Question", "own").report
    assert tab.control("Cuts transmission by").proto.default == [50]


def test_a_file_of_several_diseases_offers_them():
    tab = Tab().add("week.csv", weekly(9)).go("data")
    assert "several measures" in tab.said("info")
    assert f"{weekly(9)['Mumps'].iloc[-2:].max()}" in tab.set("Mumps", True).report
    assert tab.control("Disease").value == "Mumps"


def test_bad_input_is_a_plain_message_and_is_not_kept(folder):
    markdown = "**bold** ![](x2.png) <b> --sheet"
    cases = [markdown if n % 9 == 2 else n for n in range(42)]
    tab = Tab().add("bad.csv", pd.DataFrame({"date": DAYS, "cases": cases}))
    assert r"\*\*bold\*\* \!\[\]\(x2\.png\) \<b\>" in tab.app.error[0].value
    assert "give “Decimal mark”" in tab.said("error")
    assert "bad.csv is not a saved forecast" in tab.add("bad.csv", b"a,b", "Last week's forecast").said(
        "error"
    )
    assert not folder.exists()


@pytest.mark.parametrize(
    ("text", "said"), [("{", "is damaged"), (json.dumps({"version": 2}), "later version")]
)
def test_kept_work_that_cannot_be_opened_is_left_alone(folder, text, said):
    (folder / "work").mkdir(parents=True)
    (folder / "work/work.json").write_text(text)
    tab = Tab()
    assert said in tab.said("error")
    assert not tab.run().app.error
    assert (folder / "work/work.json").read_text() == text


def test_the_app_works_where_nothing_can_be_kept(folder):
    folder.write_text("A file is in the way")
    tab = Tab().add("week.csv", mumps(9))
    assert "could not be changed" in tab.said("warning")
    assert "Surveillance bulletin" in tab.report
