import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

from curvecast.api.arguments.reading import open_input
from curvecast.core.errors import CurvecastError

DAYS = pd.date_range("2024-03-01", periods=12)
#: Each day has 5 cases reported at once, 3 a day later and 1 after two days.
CELLS = pd.DataFrame(
    [
        (day, DAYS[0] + pd.Timedelta(days=at + delay), delay, n)
        for at, day in enumerate(DAYS)
        for delay, n in enumerate((5, 3, 1))
        if at + delay < 12
    ],
    columns=["event", "report", "delay", "count"],
)
PEOPLE = CELLS.loc[CELLS.index.repeat(CELLS["count"]), ["event", "report"]].reset_index(drop=True)
WIDE = CELLS.pivot(index="event", columns="delay", values="count").astype("Int64")
SO_FAR = CELLS.assign(count=CELLS.groupby("event")["count"].cumsum())


def named(table, **names):
    return table[list(names)].rename(columns=names)


def serials(days):
    return (days - pd.Timestamp("1899-12-30")) // pd.Timedelta(days=1)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (named(CELLS, event="reference_date", report="report_date", count="count"), {}),
        (named(CELLS, event="onset_date", report="date_reported", count="cases"), {}),
        (named(CELLS, event="发病日期", report="报告日期", count="病例数"), {}),
        (named(CELLS, event="date", delay="delay", count="n"), {}),
        (named(SO_FAR, event="date_of_death", report="report_date", count="deaths"), {}),
        (named(SO_FAR, event="date", report="as_of", count="new_cases"), {}),
        (WIDE.add_prefix("d").rename_axis("date").reset_index(), {}),
        (WIDE.add_suffix(".0").rename_axis("date").reset_index(), {}),
        (WIDE.add_prefix("d").add_suffix(".0").rename_axis("date").reset_index(), {}),
        (WIDE.add_prefix("value_").add_suffix("d").rename_axis("date").reset_index(), {}),
        (named(CELLS.assign(event=serials(CELLS.event)), event="date", delay="delay", count="n"), {}),
        (WIDE.add_prefix("d").assign(date=serials(WIDE.index)).reset_index(drop=True), {}),
        (WIDE.add_prefix("d").rename_axis("date").reset_index().iloc[:, ::-1], {}),
        (WIDE.set_axis(["value_0d", "value_1d", "value_>1d"], axis=1).rename_axis("date").reset_index(), {}),
        (
            named(CELLS.assign(delay=CELLS.delay.map("{}.0".format)), event="date", delay="delay", count="n"),
            {},
        ),
        (named(PEOPLE, event="Date of onset", report="Report date"), {"date_column": "Date of onset"}),
        (named(PEOPLE, event="发病日期", report="报告日期").assign(性别="女"), {"date_column": "发病日期"}),
    ],
)
def test_every_shape_gives_the_same_triangle(table, options):
    source = open_input(table, options)
    data = source.dataset()
    [triangle] = data.reporting.triangles.values()
    assert data.series[0].values.tolist() == [9] * 10 + [8, 5] and triangle.end == date(2024, 3, 12)
    assert (triangle.counts[3:, :4] == [5, 8, 9, 9]).all()
    assert source.dataset(until=date(2024, 3, 6)).series[0].values.tolist() == [9] * 4 + [8, 5]


def test_a_line_list_is_counted_by_report_unless_asked():
    data = open_input(named(PEOPLE, event="onset_date", report="report_date"), {}).dataset()
    assert data.series[0].values.tolist() == [5, 8] + [9] * 10 and not data.reporting.triangles


def test_dates_with_nothing_reported_yet_are_zero_unless_the_file_was_cut():
    slow = PEOPLE.assign(report=PEOPLE.report + pd.Timedelta(days=2))
    table = named(slow[slow.report <= DAYS[-1]], event="onset", report="report_date")
    assert open_input(table, {"date_column": "onset"}).dataset().series[0].values[-4:].tolist() == [
        8,
        5,
        0,
        0,
    ]
    late = pd.concat([PEOPLE, pd.DataFrame({"event": DAYS[:1], "report": [pd.Timestamp("2024-03-20")]})])
    table = named(late, event="onset", report="report_date")
    assert open_input(table, {"date_column": "onset"}).dataset().series[0].end == date(2024, 3, 12)


def test_odd_rows_of_a_line_list_are_kept_or_named():
    odd = pd.DataFrame(
        {"event": [DAYS[3], DAYS[5], pd.Timestamp("2024-04-20")], "report": [pd.NaT, DAYS[2], DAYS[4]]}
    )
    data = open_input(
        named(pd.concat([PEOPLE, odd]), event="onset", report="report_date"), {"date_column": "onset"}
    ).dataset()
    assert data.series[0].values.sum() == len(PEOPLE) + 2 and data.series[0].end == date(2024, 3, 12)
    assert "undated" in {note.code for note in data.notes}


def test_a_triangle_may_have_a_blank_and_places_with_numbers():
    one = WIDE.add_prefix("d").rename_axis("date").reset_index()
    table = pd.concat([one.assign(location="01"), one.assign(location="02", d0=one.d0.mask(one.index < 3))])
    found = open_input(table, {}).dataset().series
    assert {each.region: each.values.sum() for each in found} == {"01": 103, "02": 103 - 15}


@pytest.mark.parametrize("so_far", [False, True])
def test_numbers_beside_the_delays_are_named_unless_they_are_the_total(read, so_far):
    delays = (WIDE.cumsum(axis=1) if so_far else WIDE).add_prefix("d")
    table = delays.assign(total=WIDE.sum(axis=1), later=[2] * 9 + [None] * 3).rename_axis("date")
    data = read(table.to_csv())
    [note] = [note for note in data.notes if note.code == "beside_delays"]
    assert "counted: later." in str(note.text) and "“>2”" in str(note.text)
    assert data.series[0].values[0] == 9
    if not so_far:
        data = read(table.drop(columns="total").rename(columns={"later": ">2"}).to_csv())
        assert data.series[0].values[0] == 11 and "beside_delays" not in {note.code for note in data.notes}


def test_versions_follow_the_order_of_day_and_month_that_the_dates_show():
    rows = [f"01/0{month}/2024,{day}/0{month - 1}/2024,{day}" for month in (3, 4) for day in range(20, 29)]
    text = "\n".join(["as_of,date,new_cases", *rows])
    source = open_input(pd.read_csv(io.StringIO(text)), {})
    assert list(source.version_ends) == [date(2024, 3, 1), date(2024, 4, 1)]


def test_age_columns_are_no_triangle():
    table = pd.DataFrame({"date": DAYS, "0": 1, "1": 2, "2": 3})
    assert not open_input(table, {}).dataset().reporting.triangles


@pytest.mark.parametrize(
    ("name", "final", "open_"),
    [
        ("provisional", 0, 1),
        ("is_complete", "yes", "no"),
        ("status", "Final", "Preliminary"),
        ("备注", "", "初步数据"),
    ],
)
def test_flags_mark_the_last_rows(name, final, open_):
    table = pd.DataFrame(
        {"date": DAYS, "new_cases": np.arange(12) % 5 + 20, name: [open_] + [final] * 8 + [open_] * 3}
    )
    source = open_input(table, {})
    [marked] = source.dataset().reporting.provisional.values()
    assert (marked.first, marked.reason, source.targets) == (date(2024, 3, 10), "flag", ("new_cases",))


@pytest.mark.parametrize(
    ("places", "heading", "countries"),
    [
        (["Hubei", "广东省"], "cases", {"CN"}),
        (["Georgia", "Ohio"], "cases", {"US"}),
        (["Georgia", "France"], "cases", {"FR", "GE"}),
        (["CA", "DE", "IN", "NY", "TX"], "cases", {"US"}),
        (["DE-BY", "DE-BE"], "cases", {"DE", "DE-BY", "DE-BE"}),
        (["Scotland", "Wales"], "cases", {"GB", "GB-SCT", "GB-WLS"}),
        (["Japan", "France"], "新增病例", {"JP", "FR"}),
        (["东区", "西区"], "新增病例", {"CN"}),
        (["東區", "西區"], "確診個案", set()),
        (["North", "South"], "cases", set()),
        (["CA", "DE"], "cases", set()),
        (["Georgia"], "cases", set()),
    ],
)
def test_the_country_is_taken_only_where_it_is_clear(places, heading, countries):
    table = pd.DataFrame(
        [(day, place, 5) for day in DAYS for place in places], columns=["date", "region", heading]
    )
    assert set(open_input(table, {}).dataset().reporting.countries.values()) == countries
    assert not open_input(table, {"holidays": "none"}).dataset().reporting.countries
    assert set(open_input(table, {"holidays": "日本"}).dataset().reporting.countries.values()) == {"JP"}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"holidays": "Atlantis"}, "such as CN"),
        ({"incomplete": -1}, "from 0 up"),
        ({"incomplete": 12}, "only 12 dates"),
    ],
)
def test_bad_options_are_refused(options, said):
    with pytest.raises(CurvecastError, match=said):
        open_input(pd.DataFrame({"date": DAYS, "new_cases": 5}), options).dataset()
