"""Which files may be kept without asking."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

from curvecast.app.outline import outline_of

COUNTS = pd.DataFrame({"date": pd.date_range("2024-01-07", periods=9, freq="W"), "cases": range(20, 29)})
PEOPLE = pd.DataFrame({"name": ["Ann", "Bo", "Cy"], "address": ["1 High St", "2 Low St", "3 Mid St"]})


@pytest.mark.parametrize(
    ("sheet", "table", "is_only_counts"),
    [
        ("Notes", pd.DataFrame({"Checked on Mondays": []}), True),
        ("Population", pd.DataFrame({"region": ["all"], "population": [9000]}), True),
        ("Contacts", PEOPLE, False),
    ],
)
def test_a_sheet_that_was_not_read_may_list_people(tmp_path, sheet, table, is_only_counts):
    with pd.ExcelWriter(path := tmp_path / "week.xlsx") as book:
        COUNTS.to_excel(book, index=False)
        table.to_excel(book, sheet_name=sheet, index=False)
    assert outline_of(str(path)).is_only_counts == is_only_counts


def test_so_may_the_rows_behind_a_pivot_table(tmp_path):
    COUNTS.to_excel(path := tmp_path / "week.xlsx", index=False)
    with zipfile.ZipFile(path, "a") as book:
        book.writestr("xl/pivotCache/pivotCacheRecords1.xml", "<pivotCacheRecords/>")
    assert not outline_of(str(path)).is_only_counts


def test_of_a_line_list_only_the_totals_are_sampled():
    outline = outline_of(str(Path(__file__).parents[1] / "cases/office/百日咳个案_第49周.xlsx"))
    assert not outline.is_only_counts
    assert [list(places) for places in outline.sample.values()] == [["all"]]
    assert outline.continues(outline.sample)
