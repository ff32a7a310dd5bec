"""Tables whose dates are shown by order, position or a title, rather than by known words."""

from datetime import date

import pytest

from curvecast.core.errors import CurvecastError

COUNTS = [43, 56, 62, 65, 57, 49, 58, 47, 29, 28, 25, 19]
ROW = ",".join(map(str, COUNTS))


def down(header, form):
    return "\n".join([header, *(form.format(at, n) for at, n in enumerate(COUNTS, 1))])


@pytest.mark.parametrize(
    "text",
    [
        down("Aika,cases", "Vuosi 2024 Viikko {:02},{}"),
        down("Έτος,Εβδομάδα,cases", "2024,{},{}"),
        down("Kikhosta 2024\nVecka,cases", "{},{}"),
        "Cases 2024\nRegion," + ",".join(f"Tuần {n}" for n in range(1, 13)) + f"\nHue,{ROW}",
    ],
)
def test_numbers_up_to_twelve_may_be_weeks_or_months(read, text):
    with pytest.raises(CurvecastError) as asked:
        read(text)
    found = [read(text, **choice).series[0] for choice in asked.value.choices]
    assert {(series.step, *series.values) for series in found} == {("week", *COUNTS), ("month", *COUNTS)}


def test_a_stated_role_of_week_is_obeyed(read, write):
    reading = write('version = 1\n[[table]]\n[table.columns]\nAika = "week"\nn = "measure"', "reading.toml")
    assert read(down("Aika,n", "Vuosi 2024 Viikko {:02},{}"), reading=reading).series[0].step == "week"


@pytest.mark.parametrize(
    "months",
    [
        "Jan,Feb,Mar,Apr,Xyz,Jun,Jul,Qrs,Setiembre,Okt,Nov,Des",
        "I,II,III,IV,V,VI,VII,VIII,IX,X,XI,XII",
        "ม.ค.,ก.พ.,มี.ค.,เม.ย.,พ.ค.,มิ.ย.,ก.ค.,ส.ค.,ก.ย.,ต.ค.,พ.ย.,ธ.ค.",
    ],
)
def test_months_across_go_by_their_order(read, months):
    series = read(f"Cases 2023\nRegion,{months}\nBogor,{ROW}").series[0]
    assert (series.start, series.values.tolist()) == (date(2023, 1, 1), COUNTS)


def test_a_grid_of_months_and_days_is_daily(read):
    days = [str(n) for n in (COUNTS * 5)]
    rows = [["Month", *map(str, range(1, 32))], ["January", *days[:31]], ["February", *days[31:], "", ""]]
    (series,) = read("\n".join(["Cases 2024", *map(",".join, rows)])).series
    assert (series.end, series.values.tolist()) == (date(2024, 2, 29), COUNTS * 5)


def test_a_report_does_not_end_a_year_after_its_title(read):
    weeks = ",".join(f"W{n}" for n in [*range(47, 53), *range(1, 7)])
    assert read(f"Cases to February 2024\nRegion,{weeks}\nArusha,{ROW}").series[0].end == date(2024, 2, 11)


def test_tables_are_dated_by_their_titles(read):
    text = down("", "Measles in 2023-{:02}\nArea,Cases,Deaths\nLeeds,{},1\nYork,3,0\n")
    assert read(text, region="Leeds").series[0].values.tolist() == COUNTS


def test_persian_years_are_refused(read):
    with pytest.raises(CurvecastError, match="Persian"):
        read(down("سال,ماه,cases", "1402,{},{}"), year=2023)


def test_digits_of_other_scripts_are_read_and_footnotes_are_not(read):
    text = down("date,cases", "2024/01/{:02},{}¹").translate(str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩"))
    assert read(text).series[0].values.tolist() == COUNTS


def test_a_line_list_is_not_counted_by_birth(read):
    days = [day for day, n in enumerate([1, 3, 2, 5, 4, 2], 13) for _ in range(n)]
    rows = (f"{1950 + 3 * at}-02-14,2024-03-{day},{74 - 3 * at}" for at, day in enumerate(days))
    series = read("\n".join(["Geboortedatum,Ziektedag,Leeftijd", *rows])).series[0]
    assert series.values.tolist() == [1, 3, 2, 5, 4, 2]


def test_a_dash_beside_zeros_stays_missing(read):
    days = enumerate(zip(COUNTS, ["-", "-", 0, *range(3, 12)], strict=True), 1)
    rows = (f"2024-01-{at:02},{n},{m},{n + (0 if m == '-' else m)}" for at, (n, m) in days)
    series = read("\n".join(["date,France,Austria,Total", *rows]), region="Austria").series[0]
    assert series.values.tolist().count(0) == 1


def test_subtotals_of_one_name_are_not_called_repeats(read):
    text = down("date,state,cases", "2024-01-{0:02},Kano,{1}\n2024-01-{0:02},Sub-total,{1}")
    text += down("", "2024-01-{0:02},Ogun,1{1}\n2024-01-{0:02},Sub-total,1{1}")
    assert "duplicates" not in [note.code for note in read(text).notes]


def test_places_over_sexes_are_regions(read):
    text = down("date,Cebu,,Bohol,\n,M,F,M,F", "2024-01-{0:02},{1},{1},1{1},1{1}")
    assert {series.region for series in read(text, target="M").series} == {"Cebu", "Bohol"}
