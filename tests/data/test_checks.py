"""Guesses that the numbers confirm or refute, in tables whose words are unknown."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from babel.dates import get_month_names

import curvecast
from curvecast import CurvecastError
from curvecast.api.arguments.reading import open_input
from curvecast.data.shapes import go_separate_ways, yearly_restarts

RANDOM = np.random.Generator(np.random.PCG64(7))
WEEKS = pd.date_range("2023-01-08", periods=60, freq="7D")
ENGLISH = list(get_month_names("abbreviated", locale="en").values())


def wave(level, phase=0.0, length=60, period=52, random=RANDOM):
    return random.poisson(level * np.exp(1.1 * np.sin(2 * np.pi * (np.arange(length) / period + phase))))


A, B, C = wave(60), wave(50, 0.4), wave(80, 0.7)
DISEASES = {"Hinkuyskä": A, "Vesirokko": B, "Myyräkuume": C}
TOWNS = {"Espoo": A, "Vantaa": wave(35), "Tampere": wave(110)}
MONTHLY = wave(200, length=36, period=12)


def text(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def across(names):
    years = zip((2021, 2022, 2023), MONTHLY.reshape(3, 12), strict=True)
    return text(["year", *names, "Σ"], *([year, *row, row.sum()] for year, row in years))


def down(names):
    rows = ([2021 + at // len(names), names[at % len(names)], n] for at, n in enumerate(MONTHLY))
    return text(["year", "xx", "cases"], *rows)


def wide(columns):
    return pd.DataFrame({"date": WEEKS, **columns})


def long(columns):
    return wide(columns).melt("date", var_name="tauti", value_name="cases")


def values(data):
    (series,) = data.series
    return series.values.tolist()


def warnings(data):
    return {note.code: str(note.text) for note in data.notes if note.kind == "warning"}


@pytest.fixture
def choices(read):
    def of(content, **options):
        with pytest.raises(CurvecastError) as question:
            read(content, **options)
        return list(question.value.choices)

    return of


@pytest.mark.parametrize("layout", [wide, long])
def test_unknown_names_with_courses_of_their_own_bring_a_question(read, choices, layout):
    every, *each = choices(layout(DISEASES))
    assert len(read(layout(DISEASES), **every).series) == 3
    assert [values(read(layout(DISEASES), **one)) for one in each] == [A.tolist(), B.tolist(), C.tolist()]


@pytest.mark.parametrize("layout", [wide, long])
def test_unknown_names_with_one_course_are_regions_and_only_headings_are_added_up(layout):
    source = open_input(layout(TOWNS), {})
    assert source.chosen == tuple(TOWNS)
    assert source.may_have_total == (layout is wide)


def test_unknown_groups_with_courses_of_their_own_are_not_added_unasked(read, choices):
    assert {"where": "tauti=Vesirokko"} in choices(long(DISEASES).assign(state="Ohio"))
    assert values(read(long(TOWNS).assign(state="Ohio"))) == sum(TOWNS.values()).tolist()


def test_places_with_one_epidemic_never_go_separate_ways():
    random = np.random.default_rng(1)
    for _ in range(200):
        length, sizes = random.integers(16, 150), random.choice([1, 10, 300], random.integers(2, 9))
        table = np.array([wave(size, length=length, random=random) for size in sizes], float)
        assert not go_separate_ways(table) and not go_separate_ways(table.cumsum(axis=1))


def test_a_region_that_holds_the_others_is_not_added_to_them(read):
    counts = np.random.Generator(np.random.PCG64(3)).poisson([[60], [40], [30]], (3, 60))
    table = long({"Koko maa": counts.sum(axis=0), "Espoo": counts[0], "Vantaa": counts[1]})
    table = table.rename(columns={"tauti": "region"})
    assert not open_input(table, {}).may_have_total
    assert "Koko maa" in warnings(read(table, region="total"))["total"]
    table.loc[:59, "cases"] = 6 * counts[2]
    assert open_input(table, {}).may_have_total


def test_the_sexes_under_any_initials_are_offered_as_a_sum(read, choices):
    table = wide({"Radom_K": A, "Radom_M": B, "Opole_K": 2 * A, "Opole_M": 2 * B})
    assert {"target": "K+M"} in choices(table)
    assert values(read(table, target="K+M", region="Radom")) == (A + B).tolist()


@pytest.mark.parametrize("layout", [across, down])
@pytest.mark.parametrize(
    "names",
    [
        *(list(get_month_names("wide", "stand-alone", each).values()) for each in ("fi", "sw", "ka", "vi")),
        ["Janury", *ENGLISH[1:11], "Decmber"],
    ],
    ids=lambda names: names[0],
)
def test_months_in_any_language(read, layout, names):
    (series,) = read(layout(names)).series
    assert (series.start, series.step, series.values.tolist()) == (
        date(2021, 1, 1),
        "month",
        MONTHLY.tolist(),
    )


@pytest.mark.parametrize(
    ("table", "step"),
    [
        (across([f"Zq{letter}k" for letter in "abcdefghijkl"]), "month"),
        (down([f"Zq{letter}k" for letter in "abcdefghijkl"]), "month"),
        (down(["I", "II", "III", "IV"]), "quarter"),
    ],
    ids=["across", "down", "quarters"],
)
def test_unknown_labels_may_divide_the_years(read, choices, table, step):
    as_dates, as_places = (read(table, **choice).series for choice in choices(table))
    assert (as_dates[0].step, as_dates[0].values.tolist()) == (step, MONTHLY.tolist())
    assert as_places[0].step == "year"


def test_twelve_places_by_year_are_not_months(read):
    sizes = np.tile([1, 20, 4], 12)
    rows = ([2021 + at // 12, f"Zq{'abcdefghijkl'[at % 12]}k", n] for at, n in enumerate(MONTHLY * sizes))
    assert len(read(text(["year", "xx", "cases"], *rows)).series) == 12


@pytest.mark.parametrize("layout", [across, down])
def test_a_financial_year_may_be_named_for_either_end(read, choices, layout):
    table = layout(ENGLISH[3:] + ENGLISH[:3])
    found = [read(table, **choice).series[0] for choice in choices(table)]
    assert [series.start for series in found] == [date(2021, 4, 1), date(2020, 4, 1)]
    assert all(series.values.tolist() == MONTHLY.tolist() for series in found)


def test_dates_take_their_year_from_its_column(read):
    (series,) = read("year,date,cases\n2023,12月30日,4\n,12月31日,7\n2024,1月1日,5").series
    assert (series.end, series.values.tolist()) == (date(2024, 1, 1), [4, 7, 5])


def test_days_take_their_month_from_the_title(read):
    (series,) = read(text(["Cases in March 2024"], ["day", "cases"], *enumerate(A[:31], 1))).series
    assert (series.start, series.values.tolist()) == (date(2024, 3, 1), A[:31].tolist())


def test_nepali_dates_are_refused(read):
    with pytest.raises(CurvecastError, match=r"2080.*Nepali"):
        read(text(["date", "cases"], *((f"2080-01-{day:02}", A[day]) for day in range(1, 20))))


@pytest.mark.parametrize(
    ("weeks", "end"), [(range(1, 9), "2023-02-26"), ([50, 51, 52, *range(1, 11)], "2024-03-10")]
)
def test_week_numbers_across(read, weeks, end):
    (series,) = read(text(["Cases by week in 2023"], ["district", *weeks], ["Hue", *A[: len(weeks)]])).series
    assert (str(series.end), series.values.tolist()) == (end, A[: len(weeks)].tolist())


@pytest.mark.parametrize(("last", "count"), [("Xyz", 70), ("Σ", 300)])
def test_counts_beside_the_dates_are_accounted_for(read, write, last, count):
    table = text(["Cases 2023"], ["district", *ENGLISH[:4], last], ["Hue", 80, 40, 60, 120, count])
    assert ("undated_columns" in warnings(read(table))) == (last == "Xyz")
    reading = write(
        f'version = 1\n[[table]]\nheader_rows = [2]\n[table.headings]\n"{last}" = "May"', "r.toml"
    )
    assert values(read(table, reading=reading))[-1] == count


def test_a_table_beside_another_keeps_its_own_dates(read):
    days = WEEKS.strftime("%F")
    table = text(["date", "deaths", "date", "cases"], *zip(days[:30], A // 9, days[10:], A, strict=False))
    assert "cases" in warnings(read(table))["other_dates"]
    assert read(table, date_column="date (2)").series[0].end == WEEKS[39].date()


@pytest.mark.parametrize("first", ["2021-01-01", "2021-04-01"])
@pytest.mark.parametrize("heading", ["tapaukset", "cumulative cases"])
def test_totals_for_the_year_to_date(read, first, heading):
    dates, totals = pd.date_range(first, periods=36, freq="MS"), MONTHLY.reshape(3, 12).cumsum(axis=1)
    assert values(read(pd.DataFrame({"date": dates, heading: totals.ravel()}))) == MONTHLY.tolist()


def test_a_season_of_new_counts_is_no_yearly_restart():
    random = np.random.default_rng(2)
    for _ in range(300):
        counts = wave(random.choice([3, 50, 5000]), random.random(), random.integers(12, 60), 12, random)
        assert not len(yearly_restarts(counts.astype(float), date(2021, 1, 1), "month"))


@pytest.mark.parametrize(("heading", "days"), [("potilaat", 11), ("cases", 7)])
def test_counts_with_too_little_noise_are_doubted(read, heading, days):
    arrivals = np.random.Generator(np.random.PCG64(5)).poisson(20, 150)
    for counts, doubted in ((np.convolve(arrivals, np.ones(days), "valid"), True), (arrivals * 1.0, False)):
        table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=len(counts)), heading: counts})
        assert ("kind" in warnings(read(table))) == doubted


def test_a_table_by_age_and_sex_is_no_line_list(read):
    random = np.random.Generator(np.random.PCG64(4))
    groups = {"date": WEEKS[:30], "age": ["0-9", "10-19", "20-59", "60+"], "sex": ["F", "M"]}
    people = pd.DataFrame({name: random.choice(labels, 400) for name, labels in groups.items()})
    assert sum(values(read(people.value_counts().rename("lkm").reset_index()))) == 400
    found = read(people.assign(lkm=random.geometric(0.1, 400)))
    assert sum(values(found)) == 400 and "lkm" in warnings(found)["possible_counts"]


def test_only_sensible_ways_to_settle_repeats_are_offered(choices):
    totals = wide({"xx": A.cumsum()})
    assert choices(pd.concat([totals, totals[40:41].assign(xx=totals.xx[40] + 3)])) == [
        {"duplicates": "last"}
    ]
    assert choices(long(TOWNS).drop(columns="tauti")) == [{"duplicates": "sum"}]


def test_months_that_a_country_did_not_report_are_not_zero(read):
    table = wide({"Spain": A, "France": [None] * 20 + [*B[20:] // 9], "Malta": C // 90})
    table["Total"] = table.drop(columns="date").sum(axis=1)
    assert values(read(table, region="France")) == (B[20:] // 9).tolist()


def test_what_follows_a_known_measure_is_not_its_cases(read, choices):
    school = pd.read_csv(Path(__file__).parents[1] / "cases/models/boarding_school.csv")
    assert values(read(school)) == school.in_bed.tolist()
    assert len(choices(school.rename(columns={"in_bed": "x_y", "convalescent": "in_bed"}))) == 2


def test_a_sheet_of_counts_that_cannot_be_read_is_a_warning(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "years.xlsx") as book:
        wide({"cases": A}).to_excel(book, sheet_name="old", index=False)
        pd.DataFrame({"vk": "?x", "cases": B[:20]}).to_excel(book, sheet_name="new", index=False)
    assert "new" in warnings(curvecast.inspect(path))["sheets"]


def test_an_unrecognised_table_gets_a_draft_of_its_reading(read, write):
    table = text(["Report"], ["jakso", "cases"], *((f"J{n}x", A[n]) for n in range(1, 21)))
    with pytest.raises(CurvecastError) as error:
        read(table)
    draft = str(error.value).split("\n", 1)[1].replace('"jakso" = "ignore"', '"jakso" = "week"')
    assert values(read(table, reading=write(draft, "reading.toml"), year=2024)) == A[1:21].tolist()


def test_a_season_that_has_risen_in_every_week_but_one_is_no_running_total(read):
    counts = [39, 52, 65, 68, 81, 80, 102, 157, 296, 630, 1071, 1391, 2153]
    table = pd.DataFrame({"date": pd.date_range("2025-10-04", periods=13, freq="7D"), "ili_cases": counts})
    assert values(read(table)) == counts
