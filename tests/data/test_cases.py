"""The made-up exports in tests/cases, and the real ones among the public data, with their right readings."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast import CurvecastError
from curvecast.api.arguments.reading import open_input

CASES = Path(__file__).parents[1] / "cases"


def case(name):
    return next((CASES / "files").glob(f"{name}.*"))


@pytest.fixture
def export(shared_data):
    return lambda name: shared_data / "public/surveillance" / name


def dataset(path, **options):
    source = open_input(path, options)
    return source.dataset(until=source.reading.until)


def one(path, **options):
    (series,) = dataset(path, **options).series
    return series


def totals(path, **options):
    return {series.region: series.totals[-1] for series in dataset(path, **options).series}


def said(path, code, **options):
    return " ".join(note.text for note in curvecast.inspect(path, **options).notes if note.code == code)


@pytest.mark.parametrize(
    ("name", "options", "total"),
    [
        ("country_under_who_region", {"region": "Singapore"}, 311),
        ("renamed_region", {"region": "total"}, 1779),
        ("disease_column", {"target": "Dengue Fever"}, 2907),
        ("disease_with_province", {"target": "百日咳"}, 8877),
        ("flunet_columns", {}, 3294),
        ("local_imported", {}, 1024),
        ("local_imported", {"target": "local+imported"}, 1024),
        ("linelist_infector", {}, 30),
        ("rki_flag_columns", {"region": "total"}, 89),
        ("dot_thousands", {"year": 2024, "region": "Alfa"}, 13_395),
        ("wild_date", {}, 469),
    ],
)
def test_totals(name, options, total):
    assert one(case(name), **options).totals[-1] == total


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("percent_by_state", {"region": "total"}, "is a rate.*`population`"),
        ("disease_column", {}, '`target="Dengue Fever"`: 2,907 in all, from 8 Jan 2022 to 12 Mar 2022'),
        ("linelist_year_typo", {}, "row 32: 13 Mar 2025"),
        ("dot_thousands", {}, "“SE 01”"),
        ("formula_all", {}, "formulas without saved values.*save it again"),
        ("formula_tail", {}, "row 14.*formulas without saved values.*row 17"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(CurvecastError, match=message):
        dataset(case(name), **options)


@pytest.mark.parametrize(
    ("name", "target", "used", "kind"),
    [
        ("ili_percent", None, "ILI%", "rate"),
        ("flunet_columns", None, "ALL_INF", "new"),
        ("sitrep", None, "Flu admissions", "new"),
        ("sitrep", "Beds occupied", "Beds occupied", "active"),
        ("sitrep", "ICU", "ICU", "active"),
        ("hospital_stock", None, "hosp", "active"),
        ("hospital_stock", "rea", "rea", "active"),
    ],
)
def test_measures(name, target, used, kind):
    series = one(case(name), target=target)
    assert (series.target, series.kind) == (used, kind)


@pytest.mark.parametrize(
    ("name", "last"),
    [("flunet_columns", "2024-03-10"), ("ilinet_2026", "2026-03-14"), ("e1904serial", "2022-03-16")],
)
def test_last_dates(name, last):
    assert str(one(case(name)).end) == last


def test_countries_are_not_their_who_region():
    assert len(totals(case("country_under_who_region"))) == 3


def test_rates_by_age_are_those_of_all_ages():
    series = one(case("rates_by_age"))
    assert (series.kind, series.values.sum(), series.values[-1]) == ("rate", 4497, 563)


def test_a_percentage_has_no_total():
    page = str(curvecast.inspect(case("ili_percent")))
    assert "Latest value: 5.8" in page and "Total" not in page


def test_an_observation_for_each_output_type_counts_once():
    assert totals(case("oracle_output_types")) == {"01": 981, "02": 460}
    assert "“quantile” (981)" in said(case("oracle_output_types"), "strata")


def test_a_short_last_week_is_left_out():
    series = one(case("partial_last_week"))
    assert (series.step, series.end) == ("week", date(2024, 4, 20))
    assert series.values == pytest.approx(700, rel=0.1)
    assert "(290)" in said(case("partial_last_week"), "partial")


def test_a_column_that_stops_early():
    assert "“Number of cases tested positive”" in said(case("column_stops_early"), "column_stops")


def test_unlisted_dates_are_zero():
    series = one(case("dates_with_cases_only"), region="Alder")
    assert series.weekly().values[-6:].tolist() == [0, 2, 0, 1, 0, 1]


def test_annotated_cells():
    found = dataset(case("annotated_cells")).series
    assert sum(np.isnan(series.values).sum() for series in found) == 1
    assert any(series.values[33] == 29 for series in found)
    assert "row 37 (“29（含补报3例）”)" in said(case("annotated_cells"), "annotated")


def test_weeks_marked_na_are_not_zero(shared_data):
    path = shared_data / "hub-clone/target-data/target-hospital-admissions.csv"
    series = one(path, until="2024-06-01", region="25")
    assert (series.end, series.values[-1]) == (date(2024, 5, 11), 48)


def test_opendengue(export):
    path = export("opendengue_wpro.zip")
    every, singapore = totals(path), one(path, region="Singapore")
    assert len(every) == 35 and every["SINGAPORE"] == singapore.totals[-1] == 292_770
    assert (singapore.step, singapore.values[-3:].tolist()) == ("month", [486, 380, 260])
    assert one(path, region="Singapore", until="2023-12-30").values[-2:].tolist() == [236, 275]


def test_rki_consultation_rates(export):
    series = one(export("rki_are.tsv"), region="Bundesweit")
    assert (series.kind, series.values[-1]) == ("rate", 552)


def test_a_line_list_without_counts(export):
    data = dataset(export("epir_linelist.xlsx"))
    notes = {note.code: str(note.text) for note in data.notes}
    assert data.series[0].totals[-1] == 6611 - 7 - 2
    assert "7 cases are undated" in notes["undated"] and "2 in all" in notes["duplicates"]


def test_flunet(export):
    series = one(export("flunet.csv"), region="China")
    assert (series.target, series.totals[-1], series.end) == ("ALL_INF", 491_076, date(2020, 11, 22))


def test_infodengue(export):
    series = one(export("infodengue.csv"))
    assert (series.totals[-1], series.values[-1]) == (778_223, 4165)


def test_yemen(export):
    found = dataset(export("yemen_gov.csv")).series
    assert len(found) == 22 and {series.end for series in found} == {date(2018, 2, 18)}
    assert sum(series.totals[-1] for series in found) == 1_063_786


def test_french_hospitals(export):
    source = open_input(export("spf_hospit.csv"), {"target": "dc", "region": "total"})
    data = source.dataset()
    assert data.series[0].totals[-1] == 19_326
    assert [data.measures[name]["all"].kind for name in ("hosp", "rea")] == ["active", "active"]


def test_ilinet(export):
    assert one(export("ilinet.csv")).end == date(2025, 4, 19)


def test_malaria(export):
    pytest.importorskip("rdata")
    found = dataset(export("malaria.rds")).series
    # The distinct rows, less two that were sent again.
    assert (found[0].target, sum(each.totals[-1] for each in found)) == ("malaria_tot", 103_366 - 38 - 31)


def test_ukhsa_and_laos(export):
    assert totals(export("ukhsa2.csv")) == {"England": 129_324}
    bokeo = one(export("chap_laos.csv"), region="Bokeo")
    assert (bokeo.step, bokeo.totals[-1]) == ("month", 288)


@pytest.mark.parametrize(
    ("hub", "kind"), [("influcast", "rate"), ("respicast-ari", "rate"), ("flusight", "new")]
)
def test_hubs_keep_their_numbers(shared_data, hub, kind):
    path = shared_data / "hubs" / hub / "versions.csv.gz"
    log = pd.read_csv(path, dtype={"region": str}).drop_duplicates(["region", "date"], keep="last")
    found = dataset(path).series
    assert {series.kind for series in found} == {kind}
    sums = {series.region: np.nansum(series.values) for series in found}
    assert sums == pytest.approx(log.groupby("region").value.sum().to_dict())


@pytest.mark.thorough
def test_fortnights_are_fitted_whole():
    folder = CASES / "models"
    fit = curvecast.fit(folder / "measles_fortnights.csv", model=folder / "measles.toml", jobs=1)
    assert fit.estimates.set_index("name").value["rho"] == pytest.approx(0.5, abs=0.03)


def test_a_short_last_week_does_not_move_the_forecast():
    table = curvecast.forecast(case("partial_last_week"), model="flat", jobs=1).tables["forecast"]
    assert table.query("quantile == 0.5").value.to_numpy() == pytest.approx(700, rel=0.1)
    assert curvecast.rt(case("partial_last_week")).tables["rt"]["median"].iloc[-1] == pytest.approx(
        1, abs=0.15
    )


def test_a_short_last_week_has_no_part_in_rt():
    whole_weeks = pd.read_csv(case("partial_last_week"))[:-1]
    assert curvecast.rt(case("partial_last_week")).tables["rt"].equals(curvecast.rt(whole_weeks).tables["rt"])


def test_a_fit_to_a_rate_warns():
    assert "rate" in {note.code for note in curvecast.fit(case("proportion"), model="logistic", jobs=1).notes}
