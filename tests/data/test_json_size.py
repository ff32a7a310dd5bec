"""With blocks of 64 bytes and limits to match, small documents stand in for huge ones."""

import bz2
import gzip
import io
import json
import lzma
import sys
import zipfile

import pandas as pd
import pytest

from curvecast import CurvecastError
from curvecast.data import limits
from curvecast.data.files import load
from curvecast.data.files.json_size import within_json_limits

DAYS = [str(day.date()) for day in pd.date_range("2024-01-01", periods=20)]


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(load, "_BLOCK", 64)
    for name, most in {"LINE": 60, "ROWS": 25, "CELLS": 200}.items():
        monkeypatch.setattr(limits, name, limits.Limit(most, getattr(limits, name).message))


def zipped(content):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("a.json", content)
    return saved.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_table_within_the_limits_is_read_however_long_its_line(monkeypatch, pack, encoding):
    monkeypatch.setattr(load, "_BLOCK", 59)
    text = json.dumps([{"date": day, "cases": 7, "note": '},{"},{,,,,,,,,\\'} for day in DAYS])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(text.encode(encoding)))))
    [grid] = load.load("-").grids
    assert grid.texts[grid.codes[1:, 0]].tolist() == DAYS


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (json.dumps([{"a": 1}] * 30), "25 rows"),
        ('{"a": "},"}\n' * 30, "25 rows"),
        (json.dumps([[1]] * 80), "25 rows"),
        (json.dumps({"cases": [1000] * 60}), "25 rows"),
        (json.dumps([[1] * 20] * 20), "200 cells"),
        (json.dumps([{"a": 'word, "word" ' * 20}]), "a line or cell"),
        ("[[" + "1" * 200, "a line or cell"),
    ],
    ids=range(7),
)
def test_what_is_over_a_limit_is_refused_unparsed(write, monkeypatch, text, said):
    monkeypatch.setattr(load, "read_json", None)
    with pytest.raises(CurvecastError, match=said):
        load.load(write(text))


@pytest.mark.parametrize("size", range(1, 12))
def test_punctuation_in_a_string_never_counts_wherever_the_blocks_end(size):
    content = json.dumps([{"a": '\\"' + "},{" * 10 + "\\", "b": {"c": 1}, "d": {"e": ""}}] * 24).encode()
    blocks = [content[at : at + size] for at in range(0, len(content), size)]
    assert b"".join(within_json_limits(blocks, "a.json")) == content
