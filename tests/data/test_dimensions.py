"""Kinds of measure, subgroups, diseases and places, in made-up tables."""

import numpy as np
import pandas as pd
import pytest

from curvecast import CurvecastError
from curvecast.data.measures.guesses import ChoiceNeeded

WEEKS = pd.date_range("2024-01-06", periods=20, freq="7D")
A, B, C, D = np.random.default_rng(0).poisson([[50], [30], [80], [20]], (4, 20))
ALL = A + B + C + D


def long(labels, groups, value="cases"):
    """One block of rows for each group, whose key gives its `labels`."""
    labels = labels.split(",")
    blocks = (dict(zip(labels, key.split(","), strict=True)) | {value: rows} for key, rows in groups.items())
    return pd.concat([pd.DataFrame({"date": WEEKS, **block}) for block in blocks], ignore_index=True)


def wide(columns):
    return pd.DataFrame({"date": WEEKS, **columns})


def values(data):
    return {series.region: series.values.tolist() for series in data.series}


def only(data):
    (series,) = data.series
    return series.values


@pytest.mark.parametrize(
    ("header", "numbers", "kind"),
    [
        ("cases per 100,000", A, "rate"),
        ("new_cases_7day_avg", A, "rate"),
        ("阳性率", A / 100, "rate"),
        ("Cumulative cases for 14 days per 100000", A, "rate"),
        ("copies_per_day", A, "rate"),
        ("incidence", A / 7, "rate"),
        ("value", A / 7, "rate"),
        ("incidence", A, "new"),
        ("cases", A / 7, "new"),
        ("cases per week", A, "new"),
        ("Daily ICU occupancy", A, "active"),
        ("new ICU admissions", A, "new"),
        ("inpatient admissions", A, "new"),
    ],
)
def test_kinds(read, header, numbers, kind):
    assert read(wide({header: numbers})).series[0].kind == kind


@pytest.mark.parametrize(("stay", "kind"), [(1, "new"), (8, "active")])
def test_patients_are_a_stock_if_they_stay(column, stay, kind):
    arrivals = np.random.default_rng(1).poisson(30, 70)
    assert column(np.convolve(arrivals, np.ones(stay), "valid"), "hospitalised").kind == kind


def test_a_unit_column_shows_a_rate(read):
    assert read(long("geo,unit", {"A,percent": A, "B,percent": B}, "value")).series[0].is_rate


def test_rates_are_weighted_by_population_or_not_combined(read):
    table = long("state", {"North": A / 7, "South": B / 7}, "rate")
    with pytest.raises(CurvecastError, match="cannot be added"):
        read(table, region="total")
    mean = read(table, region="total", population={"North": 100, "South": 300})
    assert only(mean) == pytest.approx((A + 3 * B) / 28)


def test_rates_of_groups_need_a_choice(read):
    table = long("age", {"0-17": A / 7, "18+": B / 7}, "rate")
    with pytest.raises(CurvecastError, match='`where="age=0-17"`'):
        read(table)
    assert only(read(table, where="age=18+")) == pytest.approx(B / 7)
    assert len(read(table, region_column="age").series) == 2


def test_a_provinces_rate_is_its_own(read):
    table = long("province,city", {"P,": A / 7, "P,East": B / 7, "P,West": C / 7, "Q,Town": D / 7}, "rate")
    assert values(read(table)) == {"P": (A / 7).tolist(), "Town": (D / 7).tolist()}


@pytest.mark.parametrize(
    ("labels", "groups"),
    [
        ("stratum", {"0-17": A + B, "18+": C + D, "Male": A + C, "Female": B + D}),
        (
            "category,group",
            {"Age,young": A + B, "Age,old": C + D, "Sex,M": A + C, "Sex,F": B + D, "Race,x": A},
        ),
        ("country,type", {"Chad,A": A + B, "Chad,A(H1)": A, "Chad,A(H3)": B, "Chad,B": C + D}),
        ("country,type", {"Chad,p": A, "Chad,q": B, "Chad,pq": A + B, "Chad,r": C + D}),
        ("age,sex", {"All,M": A + B, "All,F": C + D, "0-9,Both": A + C, "10+,Both": B + D}),
        ("location,horizon", {"01,0": ALL, "01,1": ALL, "01,2": ALL}),
    ],
    ids=["two breakdowns", "named breakdowns", "subtypes", "a subtotal", "margins", "repeats"],
)
def test_everyone_counts_once(read, labels, groups):
    data = read(long(labels, groups))
    assert only(data).tolist() == ALL.tolist()
    assert any(f"{ALL.sum():,}" in str(note.text) or "again" in str(note.text) for note in data.notes)


@pytest.mark.parametrize("order", [list, sorted], ids=["as printed", "sorted"])
def test_subtotals_of_places(read, order):
    places = {"Realm": ALL, "North": A + C, "Ash": A, "Cork": C, "South": B + D, "Bay": B, "Zed": D}
    table = long("area", dict(order(places.items())))
    assert set(values(read(table))) == {"Ash", "Bay", "Cork", "Zed"}
    assert only(read(table, region="total")).tolist() == ALL.tolist()
    assert only(read(table, region="North")).tolist() == (A + C).tolist()


def test_continents_among_countries(read):
    table = long("location", {"Europe": 2 * ALL, "France": A, "Spain": B, "Italy": C})
    assert only(read(table, region="total")).tolist() == (A + B + C).tolist()


@pytest.mark.parametrize("seed", range(5))
def test_scattered_cases_all_count(read, seed):
    rng = np.random.default_rng(seed)
    rows = {
        "研判年份": 2023,
        "研判週別": rng.integers(1, 30, 300),
        "縣市": (towns := rng.integers(0, 40, 300)) // 8,
        "鄉鎮": [f"town {town}" for town in towns],
        "性別": rng.choice(["M", "F"], 300),
        "年齡層": rng.choice(["0", "1", "5-9", "10-14", "70+"], 300),
    }
    table = pd.DataFrame(rows).value_counts().rename("確定病例數").reset_index()
    assert only(read(table, region="total")).sum() == 300


def test_where(read):
    table = long("state,sex", {"N,F": A, "N,M": B, "S,F": C, "S,M": D})
    assert values(read(table, where="Sex=f")) == {"N": A.tolist(), "S": C.tolist()}
    assert only(read(table, where=["state=S", "sex=F", "sex=M"])).tolist() == (C + D).tolist()
    assert only(read(table, where={"state": "N", "sex": ["M"]})).tolist() == B.tolist()
    for wrong, said in (("sex", "COLUMN=VALUE"), ("sx=F", "no column “sx”"), ("sex=X", "no row has “X”")):
        with pytest.raises(CurvecastError, match=said):
            read(table, where=wrong)


def test_where_reaches_under_merged_cells(read):
    text = "year,week,sex,cases\n2024,1,F,5\n,1,M,2\n,2,F,9\n,2,M,1"
    assert only(read(text, where="sex=M")).tolist() == [2, 1]


@pytest.mark.parametrize(
    "table",
    [
        long("province,name", {"P,Dengue": A, "P,Measles": A, "Q,Dengue": C, "Q,Measles": C}),
        long("pathogen,indicator", {"RSV,tests": C, "RSV,detections": A, "Flu,detections": B}, "value"),
        wide({"flu_cases": A, "covid_19_cases": C}),
        wide({"percent_visits_covid": A / 70, "percent_visits_influenza": D / 70}),
    ],
)
def test_each_choice_offered_works(read, table):
    with pytest.raises(ChoiceNeeded) as refusal:
        read(table)
    offered = [line.split('"')[1] for line in str(refusal.value).splitlines()[1:]]
    assert [{"target": name} for name in offered] == list(refusal.value.choices)
    assert {read(table, target=name).series[0].target for name in offered} == set(refusal.value.targets[:2])


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"cases_by_onset": A, "cases_by_report": A + 1}, A),
        ({"H1_cases": A, "H3_cases": B, "typed_cases": A + B}, A + B),
        ({"temperature": C / 7, "rainfall": C, "dengue": A}, A),
        ({"n": D, "viral_load": A * 1.5}, A * 1.5),
        ({"tests": C, "percent_positive": A / 2}, A / 2),
        ({"male": A, "female": B}, A + B),
        ({"新增本土确诊": A, "新增境外输入确诊": B, "新增死亡": D}, A + B),
        ({"cases_0_14": A, "cases_15_64": B, "cases_65_plus": C}, A + B + C),
    ],
)
def test_an_evident_measure_needs_no_option(read, columns, expected):
    assert only(read(wide(columns))).tolist() == expected.tolist()


def test_sums(read):
    table = wide({"confirmed": A, "probable": B, "a+b": C, "60+": D, "rate": A / 7, "cumulative": A.cumsum()})
    assert only(read(table, target="confirmed + probable")).tolist() == (A + B).tolist()
    assert only(read(table, target="a+b")).tolist() == C.tolist()
    assert only(read(table, target="60++probable")).tolist() == (B + D).tolist()
    diseases = long("disease", {"Dengue": A, "Zika": B, "Mumps": C})
    assert only(read(diseases, target="Dengue+Zika")).tolist() == (A + B).tolist()
    for wrong, said in (
        ("confirmed+rate", "never rates"),
        ("confirmed+nope", "“nope”"),
        ("probable+cumulative", "one kind"),
    ):
        with pytest.raises(CurvecastError, match=said):
            read(table, target=wrong)


def test_a_sum_is_unknown_where_a_large_part_is(read):
    few = np.where(np.arange(20) % 3, np.nan, 1)
    table = wide({"local": np.r_[np.nan, A[1:]], "imported": few})
    assert only(read(table)).tolist() == (A + np.nan_to_num(few))[1:].tolist()


@pytest.mark.parametrize(
    ("labels", "groups", "names"),
    [
        ("location,location_name", ["01,Ash", ",Bay", ",Cork"], ["Ash", "Bay", "Cork"]),
        ("code,district", ["01,Ash", "02,Bay", "02,Cork"], ["Ash", "Bay", "Cork"]),
        ("fips,county", ["01,Ash", "02,Ash", "03,Cork"], ["Ash (01)", "Ash (02)", "Cork"]),
        ("region,name", ["WPRO,Singapore", "WPRO,Malaysia", "WPRO,Fiji"], ["Singapore", "Malaysia", "Fiji"]),
    ],
)
def test_places_stay_apart(read, labels, groups, names):
    found = values(read(long(labels, dict(zip(groups, (A, B, C), strict=True)))))
    assert found == dict(zip(names, (A.tolist(), B.tolist(), C.tolist()), strict=True))


def test_a_renamed_place_is_one_under_either_name(read):
    table = long("iso3,country", {"SWZ,Eswatini": A, "LSO,Lesotho": B})
    table.loc[:7, "country"] = "Swaziland"
    assert values(read(table)) == {"Eswatini": A.tolist(), "Lesotho": B.tolist()}
    assert only(read(table, region="Swaziland")).tolist() == A.tolist()


@pytest.mark.parametrize(
    ("headings", "places"),
    [
        ("north_cases,south_cases,north_deaths,south_deaths", ["north", "south"]),
        ("北京新增确诊,上海新增确诊,北京新增死亡,上海新增死亡", ["北京", "上海"]),
        (
            "OPD Malaria Cases Bo Hospital,OPD Malaria Cases Kono Clinic,"
            "OPD Deaths Bo Hospital,OPD Deaths Kono Clinic",
            ["Bo Hospital", "Kono Clinic"],
        ),
    ],
)
def test_places_in_headings(read, headings, places):
    table = wide(dict(zip(headings.split(","), (A, C, B // 9, D // 9), strict=True)))
    assert values(read(table)) == dict(zip(places, (A.tolist(), C.tolist()), strict=True))


def test_a_count_headed_current_week(read):
    table = pd.DataFrame(
        {"Current MMWR Year": 2024, "MMWR WEEK": range(1, 21), "Current week": D, "Cum YTD": D.cumsum()}
    )
    (series,) = read(table).series
    assert (series.values.tolist(), series.end) == (D.tolist(), WEEKS[-1].date())


def test_a_dash_is_zero_only_where_no_zero_is_written(column):
    assert column(["3", "-", "1", "2"]).values.tolist() == [3, 0, 1, 2]
    assert np.isnan(column(["3", "-", "0", "2"]).values[1]) and np.isnan(column(["30", "-", "41"]).values[1])


def test_faulty_cells_are_listed_together(column):
    with pytest.raises(CurvecastError, match=r"row 3: “x1”.*row 5 \(“many”\), row 6 \(“1..2”\)"):
        column(["5", "x1", "7", "many", "1..2", "8", "9"])


def test_a_count_marked_missing_is_never_zero(column):
    assert np.isnan(column(["1", "NA", "2", "<5", "NA", "1"]).values).sum() == 3


def test_a_row_that_was_sent_again(read):
    table = wide({"submitted": WEEKS + pd.Timedelta(days=1), "cases": A})
    again = table[3:4].assign(submitted=WEEKS[5], cases=7)
    assert only(read(pd.concat([again, table], ignore_index=True))).tolist() == [*A[:3], 7, *A[4:]]


def test_a_line_list_is_counted_by_its_best_filled_date(read):
    days = pd.Series(WEEKS[0] + pd.to_timedelta(np.arange(60) // 4 + np.arange(60) % 3, "D"))
    table = pd.DataFrame(
        {"id": range(60), "date": days.where(days.index % 2 == 0), "seen on": days, "age": 30}
    )
    assert only(read(table)).sum() == 60


def test_a_city_is_not_the_state_of_its_name(read):
    table = long("state,county", {"Kansas,Allen": A, "Kansas,Barber": B, "Ohio,Adams": C})
    assert only(read(table, region="Allen County")).tolist() == A.tolist()
    with pytest.raises(CurvecastError, match="wider “Kansas”"):
        read(table, region="Kansas City")
