from datetime import date

import pandas as pd
import pytest

import curvecast
from curvecast.core.notes import Note
from curvecast.report.notes import listed_briefly

DAYS = pd.date_range("2024-01-01", periods=42)


@pytest.fixture
def counts(tmp_path):
    path = tmp_path / "counts.csv"
    north = pd.DataFrame({"date": DAYS, "region": "North", "cases": [20 + n % 3 for n in range(41)] + [37]})
    pd.concat([north, north.assign(region="South", cases=north.cases - 9)]).to_csv(path, index=False)
    return path


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("inspect", {}),
        ("forecast", {"model": "flat"}),
        ("backtest", {"model": "flat", "horizon": "7d", "origins": "2024-02-01"}),
        ("nowcast", {}),
        ("rt", {"disease": "influenza"}),
        ("fit", {"model": "growth-rate"}),
        ("compare", {}),
    ],
)
def test_every_output_opens_with_what_was_read(counts, name, options):
    result = getattr(curvecast, name)(counts, **options)
    line = (
        "Read “cases” from counts.csv as daily new counts in 2 regions, from 1 Jan 2024 to 11 Feb 2024. "
        "The latest value is 37, for “North”."
    )
    assert line in "".join(str(result).splitlines()[:4])
    assert result.html().count(line) == 1


def test_the_latest_value_is_the_file_s_own_before_any_repair_or_differencing():
    totals = [10 * n for n in range(1, 42)] + [395]
    found = curvecast.inspect(pd.DataFrame({"date": DAYS, "total": totals}), kind="cumulative")
    assert "daily running totals, from 1 Jan 2024 to 11 Feb 2024. The latest value is 395." in str(found)


def test_many_notes_of_one_kind_do_not_hide_another():
    gaps = [Note("warning", "gap", "A gap.", f"R{n}", date(2020, 1, 1 + n)) for n in range(30)]
    old_break = Note("warning", "break", "A break.", "X", date(2019, 1, 1))
    shown, rest = listed_briefly([*gaps, old_break, Note("warning", "kind", "Beds or a total?")], 8)
    assert shown == ["Beds or a total?", "R29: A gap. There are 29 more notes like this.", "X: A break."]
    assert len(rest) == 29


def test_a_few_notes_are_all_shown():
    notes = [Note("repair", "gap", "A gap.", name) for name in "AB"]
    assert listed_briefly(notes, 8) == (["A: A gap.", "B: A gap."], [])
