"""Made-up counts in the shapes that publishers give them. Each right answer is worked out with pandas."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from curvecast.core.errors import CurvecastError
from curvecast.data.measures.guesses import ChoiceNeeded
from curvecast.data.records.subtotals import subtotals

WEEKS = pd.date_range("2024-01-06", periods=20, freq="7D")
DAYS = pd.date_range("2024-03-01", periods=20)
A, B, C, D, E, F = np.random.default_rng(1).poisson([[90], [40], [30], [70], [20], [35]], (6, 20))
FEW = np.random.default_rng(2).integers(0, 3, 20)


def wide(columns, dates=WEEKS):
    return pd.DataFrame({"date": dates, **columns})


def long(heading, columns, **constant):
    return wide(columns).melt("date", var_name=heading, value_name="cases").assign(**constant)


def totals(dataset):
    return {series.region: np.nansum(series.values) for series in dataset.series}


def total(dataset):
    (found,) = totals(dataset).values()
    return found


def notes(dataset):
    return {(note.kind, note.code) for note in dataset.notes}


@pytest.mark.parametrize(
    "names",
    [
        ("Dengue", "Malaria", "Cholera"),
        ("Total", "Dengue", "Malaria"),
        ("AWD", "SARI", "Dog bite"),
        ("肺结核", "梅毒", "流行性感冒"),
        ("수두", "백일해", "A형간염"),
        ("A(H1N1)", "A(H3N2)", "B"),
        ("Consultations", "Referrals", "Calls"),
        ("totalconfc19newadm", "totalconfflunewadm", "totalconfc19hosppats"),
    ],
)
def test_columns_of_different_things_are_not_regions(read, names):
    table = wide(dict(zip(names, (A + B, A, B), strict=True)))
    with pytest.raises(ChoiceNeeded):
        read(table.assign(**{names[0]: A + B + C}))
    assert total(read(table, target=names[1])) == A.sum()


def test_diseases_have_no_total_over_regions(read):
    with pytest.raises(ChoiceNeeded):
        read(wide({"Dengue": A, "Malaria": B}), region="total")


def test_a_known_disease_among_unknown_ones_is_a_guess(read):
    assert ("warning", "target") in notes(read(wide({"Kunjin": A, "Dengue": B, "Ross River": C})))


def test_diseases_of_like_size_are_still_a_choice(read):
    with pytest.raises(ChoiceNeeded):
        read(wide({"flu_cases": A, "rsv_cases": A + FEW}))


def test_places_may_be_named_like_diseases(read):
    for names in (("Corona", "Astoria", "Flushing", "Elmhurst"), ("Dengue Lima", "Dengue Cusco")):
        found = read(wide(dict(zip(names, (A, B, C, D), strict=False))))
        assert tuple(totals(found)) == names
        assert ("warning", "presumed_regions") in notes(found)


def test_diseases_over_measures_in_a_two_row_header(read):
    rows = "".join(f"{day.date()},{a},0,{b},1\n" for day, a, b in zip(WEEKS, A, B, strict=True))
    text = "日期,流感,,手足口病,\n,发病数,死亡数,发病数,死亡数\n" + rows
    with pytest.raises(ChoiceNeeded):
        read(text)
    assert total(read(text, target="手足口病")) == B.sum()


@pytest.mark.parametrize("name", ["流感", "flu", "Influenza", "grippe"])
def test_a_disease_is_found_by_any_name_and_never_as_another(read, name):
    assert (
        total(read(long("病名", {"人感染H7N9禽流感": B, "流行性感冒": A, "甲型H1N1流感": C}), target=name))
        == A.sum()
    )
    with pytest.raises(CurvecastError, match="no counts called"):
        read(long("病名", {"人感染H7N9禽流感": B, "麻疹": A}), target=name)


def test_diseases_are_seen_where_no_rows_clash(read):
    table = pd.concat(
        [long("Label", {"Pertussis": A}, state="Ohio"), long("Label", {"Mumps": B}, state="Utah")]
    )
    with pytest.raises(ChoiceNeeded):
        read(table)
    assert totals(read(table, target="Mumps")) == {"Utah": B.sum()}
    assert total(read(wide({"cases": A, "Dominant virus": ["H3N2", "RSV"] * 10}))) == A.sum()


def test_a_list_of_cases_keeps_its_diseases_apart_and_its_answers_uncounted(read):
    days = DAYS.repeat(1 + FEW)
    number = np.arange(len(days))
    cases = pd.DataFrame({"id": number, "date": days, "edad": 20 + number % 7, "OTRO_CASO": 1 + number % 2})
    assert total(read(cases)) == len(cases)
    cases["疾病名称"] = np.where(number % 3, "麻疹", "水痘")
    assert total(read(cases, target="水痘")) == (cases["疾病名称"] == "水痘").sum()


@pytest.mark.parametrize(
    "columns",
    [{"<5": A, "5-64": B, ">=65": C, "Unknown": D}, {"0-14": A + D, "15-64": B, "65+": C, "80+": C // 3}],
)
def test_bands_of_age_count_each_person_once(read, columns):
    assert total(read(wide(columns))) == (A + B + C + D).sum()


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Type", ("Predicted (weighted)", "Unweighted")),
        ("basis", ("onset", "report")),
        ("ORIGIN_SOURCE", ("SENTINEL", "NONSENTINEL")),
        ("CASE_INFO", ("SARI", "ILI")),
    ],
)
def test_rows_that_are_neither_parts_nor_alike_need_a_choice(read, heading, labels):
    table = long(heading, dict(zip(labels, (A, A + FEW), strict=True)), state="Ohio")
    with pytest.raises(CurvecastError, match="Choose one"):
        read(table)
    assert total(read(table, where={heading: labels[0]})) == A.sum()


def test_numbers_are_not_added_to_percentages(read):
    table = long("UOM", {"Number": A, "Percent": B}, state="Ohio").rename(columns={"cases": "VALUE"})
    assert total(read(table)) == A.sum()


@pytest.mark.parametrize(
    ("name", "daily", "weekly"),
    [
        ("totalconfc19hosppats", "active", "active"),
        ("camas ocupadas", "active", "active"),
        ("betten_belegt", "active", "active"),
        ("hospitalizationrate", "rate", "rate"),
        ("ILI (‰)", "rate", "rate"),
        ("consultations/1,000", "rate", "rate"),
        ("의사환자분율", "rate", "rate"),
        ("Incidencia acumulada 14 días", "rate", "rate"),
        ("cases_7day_count", "rate", "new"),
        ("deaths within 14 days", "new", "new"),
    ],
)
def test_the_kind_that_a_heading_states(read, name, daily, weekly):
    assert [read(wide({name: A}, dates)).series[0].kind for dates in (DAYS, WEEKS)] == [daily, weekly]


@pytest.mark.parametrize("order", [list, sorted])
def test_subtotals_with_cases_of_unknown_address(read, order):
    areas = {"North": A + B + C + FEW, "Leeds": A, "York": B, "Hull": C}
    areas |= {"South": D + E + F + FEW, "Bristol": D, "Bath": E, "Exeter": F}
    table = long("area", dict(order(areas.items())))
    assert total(read(table, region="total")) == (A + B + C + D + E + F).sum()
    assert total(read(table, region="North")) == areas["North"].sum()


def test_a_rough_total_is_shown_and_never_added(read):
    table = long("area", {"Leeds": A, "England": A + B + C + FEW, "York": B, "Hull": C})
    assert set(totals(read(table))) == {"England", "Leeds", "York", "Hull"}
    assert totals(read(table, region="total")) == {"England": (A + B + C + FEW).sum()}


def test_subtotals_that_say_so(read):
    table = long("area", {"Leeds": A, "York": B, "Bath": C, "North subtotal": A + B + E})
    assert total(read(table, region="total")) == (A + B + C).sum()


@pytest.mark.parametrize("form", [np.asarray, lambda rows: rows.cumsum(axis=1)], ids=["new", "cumulative"])
def test_places_with_one_epidemic_are_not_subtotals(form):
    random = np.random.default_rng(3)
    for _ in range(150):
        curve = np.exp(random.normal(0, 0.2, random.integers(12, 60)).cumsum())
        sizes = random.integers(1, 6, random.integers(3, 12)) * random.choice([10, 300, 10_000])
        rows = form(random.poisson(np.outer(sizes, curve))).astype(float)
        assert not subtotals(rows.sum(axis=1).tolist(), rows.__getitem__)


@pytest.mark.parametrize(("own", "whole"), [(A + B + D, A + B + D), (30 * D, 30 * D + A + B), (E, E + A + B)])
def test_a_row_without_a_town_is_a_total_a_mainland_or_the_rest(read, own, whole):
    table = long("city", {"": own, "Curitiba": A, "Londrina": B}, state="Parana")
    assert total(read(table, region="Parana")) == whole.sum()


def test_a_total_over_mixed_levels_warns(read):
    table = pd.concat(
        [
            long("areaName", {"England": A}, areaType="nation"),
            long("areaName", {"London": E}, areaType="region"),
        ]
    )
    assert ("warning", "levels") in notes(read(table, region="total"))


def test_a_code_for_each_place_is_no_measure(read):
    table = long("province", {"Ontario": A, "Quebec": B}).rename(columns={"cases": "numlast"})
    assert totals(read(table.assign(pruid=[35] * 20 + [24] * 20))) == {"Ontario": A.sum(), "Quebec": B.sum()}


@pytest.mark.parametrize(
    ("heading", "names", "asked"),
    [
        ("area", ("Kansas", "Ohio"), "Kansas City"),
        ("area", ("Washington", "Ohio"), "Washington County"),
        ("area", ("Kansas City", "St Louis"), "Kansas"),
        ("area", ("墨西哥", "古巴"), "Mexico City"),
        ("state", ("Oaxaca", "Puebla"), "Oaxaca City"),
        ("地区", ("吉林", "辽宁"), "吉林市"),
        ("地区", ("吉林市", "长春市"), "Jilin Province"),
    ],
)
def test_a_place_is_not_its_namesake(read, heading, names, asked):
    with pytest.raises(CurvecastError, match="There is no region"):
        read(long(heading, dict(zip(names, (A, B), strict=True))), region=asked)


@pytest.mark.parametrize(
    ("heading", "names", "asked"),
    [
        ("city", ("New York", "Chicago"), "New York City"),
        ("county", ("Washington County", "Lane County"), "Washington"),
        ("state", ("Washington", "Ohio"), "Washington State"),
        ("城市", ("武汉", "黄冈"), "武汉市"),
        ("省份", ("上海", "湖北"), "上海市"),
        ("省份", ("上海市", "湖北省"), "Shanghai"),
    ],
)
def test_a_suffix_that_fits_may_be_left_out(read, heading, names, asked):
    assert total(read(long(heading, dict(zip(names, (A, B), strict=True))), region=asked)) == A.sum()


def test_a_stray_full_stop_makes_no_other_country(read):
    table = pd.concat(
        [long("province", {"Hubei": A}, country="China"), long("province", {"Hunan": B}, country="China.")]
    )
    assert total(read(table, region="China")) == (A + B).sum()


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y"])
@pytest.mark.parametrize(("spacing", "step", "length"), [("MS", "month", 10), ("QS", "quarter", 4)])
def test_the_firsts_of_months_are_not_days_in_january(read, pattern, spacing, step, length):
    dates = pd.date_range("2023-01-01", periods=length, freq=spacing)
    found = read(wide({"cases": A[:length]}, dates.strftime(pattern)))
    assert (found.series[0].step, found.series[0].end) == (step, dates[-1].date())
    assert ("warning", "date_order") in notes(found)
    assert read(wide({"cases": A[:10]}, DAYS[:10].strftime(pattern))).series[0].step == "day"


@pytest.mark.parametrize(
    "pattern",
    [
        "{0.day}-{1.day} March 2024",
        "Mar {0.day}-{1.day}, 2024",
        "2024年3月{0.day}-{1.day}日",
        "{0:%F}-{1:%F}",
        "{0:%m/%d/%Y}-{1:%m/%d/%Y}",
    ],
)
def test_ranges_of_days(read, pattern):
    texts = [pattern.format(date(2024, 3, first), date(2024, 3, first + 6)) for first in (3, 10, 17, 24)]
    series = read(wide({"cases": A[:4]}, texts)).series[0]
    assert (series.step, series.end, series.values.tolist()) == ("week", date(2024, 3, 30), A[:4].tolist())


@pytest.mark.parametrize("weeks", [[*range(35, 53), *range(1, 35)], list(range(18, 35))])
def test_a_season_turns_where_its_rows_do(read, weeks):
    series = read(
        pd.DataFrame({"Season": "2023-2024", "Week": weeks, "Cases": np.resize(A, len(weeks))})
    ).series[0]
    assert (series.end, len(series)) == (date.fromisocalendar(2024, 34, 7), len(weeks))


def test_months_across_in_another_language(read):
    months = "Jan;Fev;Mar;Abr;Mai;Jun;Jul;Ago;Set;Out;Nov;Dez"
    rows = "".join(f"{year};{';'.join(map(str, row[:12]))}\n" for year, row in ((2022, A), (2023, B)))
    assert read(f"Ano;{months}\n{rows}").series[0].values.tolist() == [*A[:12], *B[:12]]


def test_thirds_of_months(read):
    table = pd.DataFrame(
        {"年": 2024, "月": [1, 1, 1, 2, 2, 2], "旬": ["上旬", "中旬", "下旬"] * 2, "发病数": A[:6]}
    )
    series = read(table).series[0]
    assert (series.start, series.end, series.values.sum()) == (
        date(2024, 1, 1),
        date(2024, 2, 29),
        A[:6].sum(),
    )


def test_a_month_among_weeks_that_straddle_it_is_left_out(read):
    weeks = pd.DataFrame({"start": WEEKS - pd.Timedelta(days=6), "end": WEEKS, "cases": A})
    month = pd.DataFrame(
        {"start": [pd.Timestamp("2024-02-01")], "end": [pd.Timestamp("2024-02-29")], "cases": 370}
    )
    assert read(pd.concat([weeks, month])).series[0].values.tolist() == A.tolist()


@pytest.mark.parametrize("mark", ["U", "NN", "n.p.", "[c]", "s/i"])
def test_codes_for_withheld_counts_are_missing(read, mark):
    series = read(wide({"cases": [*A[:5], mark, *A[6:]]})).series[0]
    assert np.flatnonzero(np.isnan(series.values)).tolist() == [5]


@pytest.mark.parametrize("label", ["Persons", "T", "Ambos"])
def test_both_sexes_with_many_of_unknown_sex(read, label):
    assert total(read(long("sex", {label: A + B + C, "M": A, "F": B}, state="Ohio"))) == (A + B + C).sum()


def test_this_year_comes_before_what_it_is_compared_with(read):
    assert total(read(wide({"Same week last year": B, "5-year average": C, "This year": A}))) == A.sum()
    assert total(read(wide({"去年同期发病数": B, "本期发病数": A}))) == A.sum()


def test_seasons_across(read):
    table = pd.DataFrame({"Week": [*range(40, 53), *range(1, 8)], "2022-2023": A, "2023-2024": B})
    series = read(table).series[0]
    assert (series.end, series.values[-20:].tolist()) == (date(2024, 2, 18), B.tolist())


def test_a_name_after_its_code(read):
    assert (
        total(read(long("Município", {"355030 São Paulo": A, "292740 Salvador": B}), region="Salvador"))
        == B.sum()
    )


def test_negative_results_are_not_cases_unremarked(read):
    counts = long("result", {"Not detected": A, "Detected": B}, state="Ohio").rename(
        columns={"cases": "count"}
    )
    assert total(read(counts)) == B.sum()
    people = pd.DataFrame(
        {"id": range(40), "date": DAYS.repeat(2), "sex": "F", "result": ["Positive", "Negative"] * 20}
    )
    assert ("warning", "negative_results") in notes(read(people))
    people["diagnosis"] = ["Malaria"] * 30 + ["Cholera"] * 10
    assert total(read(people, target="cholera", where={"result": "Positive"})) == 5


def test_an_infinite_first_count_is_not_a_heading(read):
    found = read(wide({"Dengue": [np.inf, *A[1:]], "Malaria": B}).to_csv(index=False), target="dengue")
    assert total(found) == A[1:].sum() and any("row 2 (“inf”)" in str(note.text) for note in found.notes)
    assert total(read(wide({"inf": A}).to_csv(index=False))) == A.sum()
