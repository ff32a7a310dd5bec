"""Files whose meaning is easily mistaken: each is read rightly, or asks and offers answers that work."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast import CurvecastError

CASES = Path(__file__).parents[1] / "cases" / "reading"
WEEKS = pd.date_range("2024-01-07", periods=120, freq="7D")


def inspect(name, **options):
    return curvecast.inspect(next(CASES.glob(f"{name}.*")), **options)


def said(found, code):
    return " ".join(note.text for note in found.notes if note.code == code)


def choices(source, **options):
    """The answers to the file's question, having checked that each is printed and works."""
    with pytest.raises(CurvecastError) as error:
        curvecast.inspect(source, **options)
    assert len(str(error.value).splitlines()) == len(error.value.choices) + 1
    assert all(curvecast.inspect(source, **options | each).series.value.sum() for each in error.value.choices)
    return list(error.value.choices)


@pytest.mark.parametrize(
    ("name", "options", "total", "regions"),
    [
        ("weekly_beside_past_years", {"target": "Listeriosis"}, 252, 1),
        ("stacked_diseases", {"target": "influenza", "region": "総数"}, 75_660, 1),
        ("plural_week_header", {"region": "Norte"}, 773, 1),
        ("notes_as_regions", {}, 773, 1),
        ("foreign_measures", {"target": "kumulativni_pocet_nakazenych", "region": "total"}, 773, 1),
        ("measures_among_regions", {"region": "total"}, 40_494, 1),
        ("measures_among_regions", {}, 40_494, 21),
        ("renamed_with_suffix", {"region": "total"}, 5411, 1),
        ("renamed_with_suffix", {}, 5411, 3),
        ("bed_capacity", {"target": "admitted_covid"}, 2319, 2),
        ("new_in_beside_icu", {"target": "NEW_IN"}, 2319, 2),
        ("week_53", {}, 773, 1),
        ("comment_line", {}, 77_300, 1),
        ("year_in_unknown_word", {}, 7047, 2),
        ("zip_with_readme", {}, 773, 1),
    ],
)
def test_totals(name, options, total, regions):
    series = inspect(name, **options).series
    assert (series.value.sum(), series.region.nunique()) == (total, regions)


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("two_sheets.xlsx", {}, {"target": "流行性感冒"}),
        ("three_diseases.csv", {}, {"target": "Influenza"}),
        ("beds_rising.csv", {}, {"kind": "active"}),
        ("bed_capacity.csv", {}, {"target": "admitted_covid"}),
        ("new_in_beside_icu.csv", {}, {"target": "NEW_IN"}),
        ("weekly_beside_past_years.csv", {}, {"target": "Listeriosis"}),
        ("stacked_diseases.csv", {"region": "総数"}, {"target": "インフルエンザ"}),
        ("foreign_measures.csv", {"region": "total"}, {"target": "kumulativni_pocet_nakazenych"}),
    ],
)
def test_questions(name, options, right):
    assert right in choices(CASES / name, **options)


def test_the_command_prints_a_line_for_each_choice(command):
    code, out, error = command("inspect", CASES / "three_diseases.csv")
    assert (code, out) == (2, "") and '\n  --target "Influenza": 1,' in error


def test_a_series_answers_only_to_its_own_name(write):
    assert inspect("two_sheets", target="流感", region="total").series.value.iloc[-1] == 603
    with pytest.raises(CurvecastError, match="no counts called “水痘”"):
        inspect("two_sheets", target="水痘")
    with pytest.raises(CurvecastError, match="no counts called “flu”"):
        curvecast.inspect(write("Measles\ndate,North,South\n2024-01-07,4,2\n2024-01-14,3,5"), target="flu")


def test_what_is_constant_is_no_measure():
    found = inspect("version_column")
    assert (found.target, found.kind) == ("RNA_flow_per_100000", "rate")


def test_places_that_share_a_code_keep_their_names():
    names = set(inspect("shared_location_id").series.region)
    assert len(names) == 4 and {"Alder, Texas", "East Region, Virginia"} < names


def test_doubts_are_stated():
    assert "rates" in said(inspect("rates_called_cases", region="total"), "fractions")
    assert "2022 has no week 53" in said(inspect("week_53"), "spare_week")
    assert len(inspect("plural_week_header", region="Norte").series) == 20


def test_a_week_53_is_not_added_to_a_running_total():
    table = pd.read_csv(CASES / "week_53.csv").assign(cases=lambda table: table.cases.cumsum())
    assert curvecast.inspect(table, kind="cumulative").series.value.sum() == 773


def weekly():
    return pd.DataFrame(
        {"date": WEEKS.strftime("%Y-%m-%d"), "cases": (np.arange(120) * 7 % 11 + 20).astype(object)}
    )


@pytest.mark.parametrize(
    ("column", "text", "code"),
    [
        ("date", "1900-01-01", "undated"),
        ("date", "2024-13-45", "undated"),
        ("date", "2004-03-07", "stray_date"),
        ("cases", "2x5", "not_numbers"),
    ],
)
def test_an_odd_row_is_left_out_unless_it_is_recent(column, text, code):
    table, whole = weekly(), weekly().cases
    table.loc[30, column] = text
    found = curvecast.inspect(table.drop(index=31))
    assert found.series.value.sum() == whole.sum() - whole[30:32].sum() and "row 32" in said(found, code)
    if "1900" not in text:
        table.loc[118, column] = text
        with pytest.raises(CurvecastError, match="row 120"):
            curvecast.inspect(table.drop(index=30).reindex(range(120)))


@pytest.mark.parametrize("text", ["2014-08-04", "2024-08-44"])
def test_a_mistyped_date_is_placed_by_its_neighbours(text):
    table = weekly()
    table.loc[30, "date"] = text
    found = curvecast.inspect(table)
    assert found.series.value.tolist() == table.cases.tolist() and "2024-08-04" in said(
        found, "mistyped_date"
    )


def test_unknown_measures_for_each_place():
    counts = weekly().cases.to_numpy(int)
    columns = {
        f"{m}_{p}": counts * k + len(p) for p in ("Praha", "Brno") for m, k in (("nakazeni", 9), ("umrti", 1))
    }
    table = pd.DataFrame({"datum": WEEKS, **columns})
    assert choices(table) == [{"target": "nakazeni"}, {"target": "umrti"}]
    assert set(curvecast.inspect(table, target="umrti").series.region) == {"Praha", "Brno"}


def test_text_in_mixed_encodings_offers_one(write):
    rows = "".join(f"{day.date()},{day.day},żółć\n" for day in WEEKS[:9])
    assert {"encoding": "cp1252"} in choices(write(b"date,cases,nadz\xf3r\n" + rows.encode()))


def test_words_in_a_column_of_numbers_are_missing_counts():
    table = weekly()
    table.loc[[*range(20, 40), 119], "cases"] = "ei tietoa"
    assert curvecast.inspect(table).series.value.count() == 99


@pytest.mark.parametrize(
    ("text", "first", "step"),
    [
        ("vuosi," + ",".join(map(str, range(1, 13))) + "|2023" + ",5,9,3" * 4, "2023-01-01", "month"),
        ("year," + ",".join(map(str, range(1, 52))) + "|2023" + ",5,9,3" * 17, "2023-01-08", "week"),
        (",2023,,2024,|area,Nov,Dec,Jan,Feb|North,5,9,3,7|South,4,2,6,1", "2023-11-01", "month"),
        ("viikko,n|" + "|".join(f"2023{n:02},{n * 7 % 5}" for n in range(1, 20)), "2023-01-08", "week"),
        ("tid,n|" + "|".join(f"Vecka {n} 2023,{n * 7 % 5}" for n in range(1, 20)), "2023-01-08", "week"),
        ("t,n|" + "|".join(f"{2023 + n / 12:.3f},{n * 7 % 5}" for n in range(20)), "2023-01-01", "month"),
        ("date,n|" + "|".join(f"{day:%y%m%d},{day.day % 5}" for day in WEEKS[:9]), "2024-01-07", "week"),
        ("x,n|" + "|".join(f"{day:%d%m%Y},{day.day % 5}" for day in WEEKS[:9]), "2024-01-07", "week"),
        ("year,n|" + "|".join(f"20{n:02}-{n + 1:02},{n * 7 % 5}" for n in range(20)), "2000-01-01", "year"),
        ("county,Cases2001,Cases2002,Cases2003,cases2004|A,5,9,3,7|B,4,2,6,1", "2001-01-01", "year"),
        (
            "年,週,病例|" + "|".join(f"112,{week},{week * 7 % 5}" for week in range(1, 9)),
            "2023-01-08",
            "week",
        ),
        ("year,month,cases|" + "|".join(f"2566,{n},{n * 7 % 5}" for n in range(1, 9)), "2023-01-01", "month"),
        (
            "ev,ho,eset|" + "|".join(f"{2022 + n // 12},{n % 12 + 1},{n * 70 % 50}" for n in range(24)),
            "2022-01-01",
            "month",
        ),
    ],
)
def test_periods_are_found_by_their_values(read, text, first, step):
    series = read(text.replace("|", "\n")).series[0]
    assert (str(series.start), series.step) == (first, step)


def test_unknown_groups_of_an_unnamed_measure_are_not_added_unasked():
    parts = [
        weekly().assign(region=place, laji=label) for place in "AB" for label in ("Tartunnat", "Kuolleet")
    ]
    table = pd.concat(parts, ignore_index=True).rename(columns={"cases": "arvo"})
    table["arvo"] += table.index // 120 % 2 * (table.index % 3)
    assert {"where": "laji=Kuolleet"} in (found := choices(table)) and {"duplicates": "sum"} in found


def test_a_line_list_in_unknown_words_can_be_counted_by_rows():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"pvm": rng.choice(WEEKS[:20], 200), "ika": rng.integers(1, 90, 200)})
    assert {"target": "rows"} in choices(table)
    assert curvecast.inspect(table, target="rows").series.value.sum() == 200


def test_undated_rows_that_hold_much_stop_the_run():
    table = weekly()
    table.loc[30] = "spring", 1000
    with pytest.raises(CurvecastError, match="row 32: “spring”"):
        curvecast.inspect(table)


@pytest.mark.parametrize("label", ["{}", "Celkem", "Rok {}"])
def test_yearly_subtotals_are_not_counted(read, label):
    rows = []
    for year in (2022, 2023):
        rows += [
            *(f"{year}-{month:02},{month * 5 % 7 + 1}" for month in range(1, 13)),
            f"{label.format(year)},52",
        ]
    (series,) = read("\n".join(["month,cases", *rows])).series
    assert (len(series), series.totals[-1]) == (24, 104)


def test_a_row_of_totals_under_the_years_is_not_dated(read):
    (series,) = read("Cases, 2022\nyear,Jan,Feb,Mar,Apr\n2022,5,1,4,2\n2023,1,6,2,3\nTotal,6,7,6,5").series
    assert np.nansum(series.values) == 24


def test_tables_stacked_under_different_headings(read):
    days = [f"2024-03-0{day}" for day in range(1, 6)]
    text = "\n".join(["date,cases", *(f"{d},{n}" for d, n in zip(days, (9, 4, 7, 5, 8), strict=True)), ""])
    text += "\n".join(["", "By area", "area,day,deaths", *(f"A,{d},{at % 2}" for at, d in enumerate(days))])
    assert [read(text, target=name).series[0].totals[-1] for name in ("cases", "deaths")] == [33, 2]


def test_a_sum_is_unknown_where_a_region_is_missing():
    table = pd.concat([weekly().assign(region=name) for name in ("North", "South")], ignore_index=True)
    found = curvecast.inspect(table.drop(index=50), region="total")
    assert np.flatnonzero(found.series.value.isna()).tolist() == [50]
    assert "no count for North" in said(found, "missing_parts")


def test_variable_labels_say_what_a_column_is(tmp_path):
    table = pd.DataFrame({"date": WEEKS[:4], "v1": [50, 40, 70, 60], "v2": [2, 0, 3, 1]})
    table.to_stata(
        path := tmp_path / "a.dta", write_index=False, variable_labels={"v1": "cases", "v2": "deaths"}
    )
    totals = [curvecast.inspect(path, target=name).series.value.sum() for name in ("deaths", "v2", None)]
    assert totals == [6, 6, 220]


def made_up(rng):
    """A table in one of the usual layouts."""
    dates = pd.date_range("2023-01-02", periods=int(rng.integers(16, 52)), freq="7D")
    wave = 60 + 50 * np.sin(np.arange(len(dates)) / rng.uniform(2, 5))
    when = [{"date": dates}, {"year": dates.year, "week": dates.isocalendar().week.to_numpy()}][
        rng.integers(2)
    ]
    running, parts = rng.integers(2), []
    for place in [[None], ["Alder", "Birch", "Cedar"]][rng.integers(2)]:
        cases = rng.poisson(wave * rng.uniform(0.5, 3))
        measures = {"cases": cases, "deaths": rng.binomial(cases, 0.05), "tests": rng.poisson(9 * cases)}
        measures = {name: each.cumsum() if running else each for name, each in measures.items()}
        parts.append(pd.DataFrame(when | ({"region": place} if place else {}) | measures))
    return pd.concat(parts).drop(columns=[[], ["tests"], ["tests", "deaths"]][rng.integers(3)])


def nonsense(rng):
    word = "".join(rng.choice(list("bkqvxz")) + rng.choice(list("aeiou")) + "q" for _ in range(3))
    return [word, word.title(), word.upper()][rng.integers(3)]


@pytest.mark.parametrize("seed", [*range(30), 321])
def test_a_disguised_file_gives_the_same_series_or_a_question(write, seed):
    rng = np.random.default_rng(seed)
    table, footnote = made_up(rng), ""

    def series(table, **options):
        found = curvecast.inspect(write(table.to_csv(index=False) + footnote), **options).series
        return found[["date", "region", "value"]].fillna(-1).to_numpy().tolist()

    right = series(table)
    changes = rng.permutation(4)[: rng.integers(1, 5)]
    if 0 in changes:
        table.insert(int(rng.integers(table.shape[1])), nonsense(rng), [1, 900, "final"][rng.integers(3)])
    if 1 in changes:
        table = table[rng.permutation(table.columns)]
    if 2 in changes:
        table.columns = [nonsense(rng) for _ in table.columns]
    if 3 in changes:
        footnote = f"\n{nonsense(rng)}: figures for 2023 are provisional, see page 12\n"
    try:
        assert series(table) == right
    except CurvecastError as question:
        assert right in [series(table, **choice) for choice in question.choices], question


def test_cells_with_a_per_cent_sign_are_a_rate_under_any_heading():
    weeks = pd.date_range("2024-01-07", periods=8, freq="7D")
    table = pd.DataFrame({"date": weeks, "JN.1": [f"{n}%" for n in (1, 2, 4, 7, 12, 20, 31, 45)]})
    assert curvecast.inspect(table).kind == "rate"
