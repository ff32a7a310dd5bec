"""A reading is saved whole, replayed on another file, and checked as a stranger's file must be."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import curvecast
from curvecast import CurvecastError
from curvecast.api.arguments.reading import open_input, to_reading
from curvecast.api.reading_file import read_reading, reading_toml
from curvecast.data.source import open_source

CASES = Path(__file__).parents[1] / "cases"
TABLE = "version = 1\n[[table]]\n"


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("reading/two_sheets.xlsx", {"target": "流感"}),
        ("reading/stacked_diseases.csv", {"target": "インフルエンザ"}),
        ("reading/measures_among_regions.csv", {}),
        ("reading/renamed_with_suffix.csv", {}),
        ("reading/plural_week_header.csv", {"where": "provincia=Sur"}),
        ("reading/beds_rising.csv", {"kind": "active"}),
        ("files/local_imported.csv", {}),
        ("files/linelist_infector.csv", {}),
        ("files/rki_flag_columns.csv", {}),
    ],
)
def test_a_saved_reading_gives_the_same_series_without_guessing(write, monkeypatch, name, options):
    first = curvecast.inspect(CASES / name, **options)
    used = open_input(CASES / name, options).reading_used
    path = write(reading_toml(used), "reading.toml")
    assert read_reading(path) == used
    for guess in ("with_frame", "propose_roles", "told_apart"):
        monkeypatch.setattr(f"curvecast.data.contents.{guess}", None)
    pd.testing.assert_frame_equal(curvecast.inspect(CASES / name, reading=path).series, first.series)


def test_next_weeks_file_is_read_as_this_weeks_was(command, write, tmp_path):
    old = write("place,1/2/2024,2/2/2024,13/2/2024\nA,1,2,3\n", "old.csv")
    assert command("inspect", old, "--kind", "active", "--out", tmp_path / "out")[0] == 0
    new = write("place,remark,1/3/2024,2/3/2024,3/3/2024,4/3/2024\nA,late,1,2,3,4\n")
    found = curvecast.inspect(new, reading=tmp_path / "out")
    assert (found.kind, str(found.series.date.iloc[-1].date())) == ("active", "2024-03-04")
    assert any("“remark”" in note.text for note in found.notes if note.kind == "warning")
    assert curvecast.inspect(new, reading=tmp_path / "out", kind="new").kind == "new"
    with pytest.raises(CurvecastError, match="no column “place”"):
        curvecast.inspect(write("x,1/3/2024,2/3/2024\nA,1,2\n"), reading=tmp_path / "out")


def test_a_reading_states_what_no_guess_would_find(write):
    text = "a,b,c,d\n7,7,7,7\n3,2024,10,1\n4,2024,20,2\nxx,2024,99,9\n5,2024,15,3\n6,2024,99,9\n7,2024,99,9"
    stated = """header_rows = [1]
    first_row = 3
    last_row = 7
    leave_out = ["xx", 7]
    disease = "mumps"
    headings = { a = "m" }
    columns = { m = "month", b = "year", c = { place = "East" }, d = { place = "West" } }"""
    found = curvecast.inspect(write(text), reading=write(TABLE + stated, "r.toml"))
    assert (found.target, found.step) == ("mumps", "month")
    assert found.series.groupby("region").value.sum().to_dict() == {"East": 45, "West": 6}


def test_a_line_lists_reading_keeps_its_dates_of_onset(write):
    rows = [f"{n},2024-03-{n % 9 + 1:02},2024-03-{n % 9 + n % 4 + 1:02}" for n in range(60)]
    path = write("\n".join(["id,onset,reported", *rows]))
    saved = write(reading_toml(open_input(path, {}).reading_used), "r.toml")
    reading = to_reading({"reading": saved})
    assert open_source(path, reading).date_column == "reported"
    by_onset = open_source(path, type(reading)(**vars(reading) | {"by_event": True}))
    assert by_onset.date_column == "onset" and by_onset.version_dates


def test_settings_replay_a_reading(write, tmp_path):
    path = shutil.copy(CASES / "reading/three_diseases.csv", tmp_path)
    write('version = 1\ntarget = "Varicella"', "reading.toml")
    settings = write(
        f"file = '{path}'\nreading = 'reading.toml'\nmodel = 'flat'\nhorizon = 1", "settings.toml"
    )
    assert set(curvecast.forecast(settings=settings).tables["forecast"].target) == {"Varicella"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("target = 'a'", "version = 1"),
        ("version = 2", "line 1.*later curvecast"),
        ("version = 1\npopulation = 'other.csv'", "line 2: “population” has no meaning"),
        ("version = 1\nkind = 'stock'", "“stock” has no meaning.*active"),
        ("version = 1\nkind = []", "has no meaning"),
        ("version = 1\nyear = 24", "such as 2022"),
        ("version = 1\n[table]\nsheet = 'a'", "double brackets"),
        ("version = 1\n[aliases]\na = 3", "line 3.*text in quotes"),
        (TABLE + "header_rows = 1", "a list"),
        (TABLE + "header_rows = [0]", "from 1 up"),
        (TABLE + "header_rows = [99]", "no rows"),
        (TABLE + "leave_out = [2, 3]", "no rows"),
        (TABLE + "block = 3", "no table number 3"),
        (TABLE + "sections = 'yes'", "true or false"),
        (TABLE + "[table.columns]\ndate = 'dat'", "line 4.*Did you mean “date”"),
        (TABLE + "[table.columns]\ndate = 'date'\ncases = 'date'", "line 5.*“date” already has"),
        (TABLE + "[table.columns]\ncases = 'measure'", "No column gives the dates"),
        (TABLE + "[table.columns]\ndate = 'date'", "the role “measure”"),
        (TABLE + "[table.columns]\ndate = { role = 'date', place = 'A' }", "Only a measure"),
        (TABLE + "[table.columns]\ndate = 'date'\ncase = 'measure'", "no column “case”.*“cases”"),
    ],
)
def test_a_faulty_reading_is_refused_with_its_line(write, text, said):
    with pytest.raises(CurvecastError, match=said):
        curvecast.inspect(write("date,cases\n2024-03-01,4\n2024-03-02,6"), reading=write(text, "r.toml"))
