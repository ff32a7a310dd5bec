from datetime import date

import numpy as np
import pytest

from curvecast.data.cells.dates import parse_dates
from curvecast.data.cells.numbers import parse_numbers
from curvecast.data.options import Reading


def dates(*texts, header="date", **options):
    found = parse_dates(texts, header, Reading(**options))
    return [str(date.fromordinal(int(day))) if day == day else None for day in found.days]


def numbers(*texts, **options):
    return parse_numbers(np.array(texts, dtype=object), **options)


@pytest.mark.parametrize(
    "text",
    [
        *[
            "2022-03-14",
            "2022/3/14",
            "2022.03.14",
            "20220314",
            "2022年3月14日",
            "２０２２年３月１４日",
            "2022년 3월 14일",
        ],
        *[
            "14/03/2022",
            "3/14/22",
            "14.3.2022",
            "14Mar2022",
            "14-Mar-22",
            "March 14th, 2022",
            "Mon, 14 Mar 2022",
        ],
        *["14. März 2022", "111/03/14", "44634", "44634.75", "1647216000", "1647216000000", "2022-W11-1"],
        *[
            "2022-03-14T23:30:00-05:00",
            "2022-03-14 00:00:00.000Z",
            "3/14/2022 4:05 PM",
            "2022-03-14 08:00 UTC",
        ],
    ],
)
def test_ways_to_write_a_day(text):
    assert dates(text) == ["2022-03-14"]


def test_the_whole_column_decides_the_order():
    assert dates("12/01/2020", "13/01/2020") == ["2020-01-12", "2020-01-13"]
    assert dates("01/12/2020", "01/13/2020") == ["2020-01-12", "2020-01-13"]
    assert dates("22/03/04", "22/03/05", "22/03/06")[0] == "2022-03-04"
    months = [f"01/{month:02}/{year}" for year in (2020, 2021) for month in range(1, 13)]
    assert dates(*months)[:2] == ["2020-01-01", "2020-02-01"]
    assert dates("01/03/2020", "02/03/2020", date_order="mdy") == ["2020-01-03", "2020-02-03"]


def test_dates_that_a_spreadsheet_half_converted_are_swapped_back():
    assert dates("2020-11-03", "2020-12-03", "13/03/2020", "14/03/2020") == [
        f"2020-03-{d}" for d in range(11, 15)
    ]


def test_dates_without_a_year_run_across_new_year():
    assert dates("12月31日", "1月1日", year=2020) == ["2020-12-31", "2021-01-01"]
    assert dates("1-Jan", "31-Dec", "30-Dec", year=2020) == ["2021-01-01", "2020-12-31", "2020-12-30"]
    assert dates("2020年12月31日", "1月1日") == ["2020-12-31", "2021-01-01"]


def test_iso_weeks_agree_with_the_standard_library():
    sundays = [
        date.fromordinal(day) for day in range(date(2004, 1, 4).toordinal(), date(2030, 1, 1).toordinal(), 7)
    ]
    assert dates(*(f"{day:%G-W%V}" for day in sundays)) == [str(day) for day in sundays]


def test_mmwr_weeks_end_on_saturday():
    assert dates("2014-W53", "2015-W01", "2023-W40", weeks="mmwr") == [
        "2015-01-03",
        "2015-01-10",
        "2023-10-07",
    ]
    assert dates("2021-W53") == dates("2022-W01") and dates("2021-W54") == [None]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (("1,234", "12,345,678", "1,23,456"), [1234, 12345678, 123456]),
        (("1.234,5", "2,5"), [1234.5, 2.5]),
        (("1 234", "1\u202f234", "1'234", "１２３４", "１，２３４"), [1234] * 5),
        (("20", "900", "1.234", "5.678"), [20, 900, 1234, 5678]),
        (("12.143", "15.286", "17"), [12.143, 15.286, 17]),
        (("1.234", "0.714"), [1.234, 0.714]),
        (("−3", "(4)", "5-", "+6", "1.2E+03", "1.2万", "7例", "8*"), [-3, -4, -5, 6, 1200, 12000, 7, 8]),
    ],
)
def test_numbers(texts, expected):
    assert numbers(*texts).values.tolist() == expected


def test_a_doubtful_decimal_mark_is_reported_and_can_be_given():
    found = numbers("1.234", "2.345", usual=",")
    assert (found.values.tolist(), found.ambiguous) == ([1234, 2345], 0)
    assert numbers("1.234", decimal=".", usual=",").values.tolist() == [1.234]


def test_marks_for_missing_are_not_faults():
    found = numbers("", "NA", "n/a", "-", "—", "..", "#N/A", "null", "暂无", "<5")
    assert np.isnan(found.values).all() and not found.bad.any()
    assert numbers("12abc", "1,2,3", "inf", "1e999").bad.all()
