"""Stata, SPSS and R data frames, written by their libraries."""

import gzip
import sys
from datetime import date

import pandas as pd
import pytest

import curvecast
from curvecast import CurvecastError
from curvecast.data.files.statistical import read_statistical

TABLE = pd.DataFrame(
    {
        "date": pd.to_datetime(["2024-03-01", "2024-03-02", "2024-03-03"] * 2),
        "region": pd.Categorical(["North"] * 3 + ["South"] * 3),
        "cases": [5.0, 9, 4, 2, None, 3],
    }
)


def same_as_the_frame(path):
    pd.testing.assert_frame_equal(curvecast.inspect(path).series, curvecast.inspect(TABLE).series)


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, version):
    TABLE.to_stata(
        path := tmp_path / "t.dta", write_index=False, version=version, convert_dates={"date": "td"}
    )
    same_as_the_frame(path)


def test_spss_labels_replace_codes(tmp_path):
    coded = TABLE.assign(region=TABLE.region.cat.codes + 1.0, date=TABLE.date.dt.date)
    labels = {"region": {1: "North", 2: "South"}}
    pytest.importorskip("pyreadstat").write_sav(
        coded, path := tmp_path / "t.sav", variable_value_labels=labels
    )
    same_as_the_frame(path)


def test_r_workspaces_give_their_frames_as_sheets(tmp_path):
    frame = TABLE.assign(date=TABLE.date.dt.strftime("%F").astype(object))
    pytest.importorskip("rdata").write_rda(path := tmp_path / "t.RData", {"weekly": frame, "n": 3})
    same_as_the_frame(path)
    assert curvecast.inspect(path).sheets == ("weekly",)


def test_r_dates(shared_data):
    pytest.importorskip("rdata")
    path = shared_data / "public/surveillance/malaria.rds"
    found = curvecast.inspect(path, target="malaria_tot", duplicates="sum", no_repair="all").series
    assert (found.date.max().date(), found.value.sum()) == (date(2019, 6, 14), 104_670)


@pytest.mark.parametrize("start", [b"<stata_dta>", b"$FL2", b"X\n\x00\x00\x00\x03"])
def test_damaged_files_are_refused(write, start):
    with pytest.raises(CurvecastError, match=r"damaged|extra"):
        curvecast.inspect(write(gzip.compress(start + b"\x01" * 40)))


def test_a_missing_extra_is_named(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(CurvecastError, match=r"curvecast\[formats\]"):
        curvecast.inspect(write(b"$FL2...."))


def test_lack_of_memory_is_not_called_damage():
    def exhausted(_):
        raise MemoryError

    with pytest.raises(MemoryError):
        read_statistical(exhausted, b"", "cases.dta")
