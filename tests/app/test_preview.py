"""The sheet is shown as it was saved, and what it offers can be given to the reader."""

import openpyxl

import curvecast
from curvecast.app.preview import preview_of, tables_in


def test_columns_keep_their_places_past_a_title_and_a_margin(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Weekly return"])
    book.active.append([None, "date", None, "ward", "sex", "cases", "share"])
    for day in range(1, 9):
        for ward, sex in (("<b>", "F"), ("<b>", "M"), ("East", "F"), ("East", "M")):
            book.active.append([None, f"2024-03-0{day}", None, ward, sex, 9 - day, 0.25])
    book.create_sheet("Empty")
    book.save(path := tmp_path / "return.xlsx")

    (table,) = tables_in(str(path))
    preview = preview_of(str(path), table)
    assert preview.cells[2] == ["", "2024-03-01", "", "<b>", "F", "8", "0.25"]
    assert preview.table.header_rows == (2,)
    assert list(preview.columns) == ["date", "ward", "sex", "cases", "share"]
    assert preview.columns["ward"][:3] == ["<b>", "<b>", "East"]
    assert "<b>" not in preview.html()
    assert preview.conditions == ["ward=<b>", "ward=East", "sex=F", "sex=M"]
    read = curvecast.inspect(path, where=preview.conditions[2], region_column="ward", target="cases")
    assert (read.series["value"].sum(), read.date_column) == (72, "date")
