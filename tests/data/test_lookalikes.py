"""Names and labels that look like something else."""

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.core.errors import CurvecastError
from curvecast.data.measures.guesses import ChoiceNeeded

WEEKS = pd.date_range("2024-01-06", periods=20, freq="7D")
A, B, C = np.random.default_rng(1).poisson([[90], [40], [10]], (3, 20))
UNKNOWN = {"Kunjin": A, "Ross River": B, "Barmah Forest": C}


def wide(columns):
    return pd.DataFrame({"date": WEEKS, **columns})


def long(heading, columns, **more):
    return wide(columns).melt("date", var_name=heading, value_name="cases").assign(**more)


def total(dataset):
    (series,) = dataset.series
    return series.values.sum()


def doubts(dataset):
    return [note.kind for note in dataset.notes if note.code == "presumed_regions"]


def test_labels_that_could_be_diseases_get_no_total_unasked(read):
    table, quick = long("Label", UNKNOWN), {"model": "flat", "jobs": 1}
    assert not curvecast.forecast(table, **quick).summary.get("overall")
    assert curvecast.forecast(table, region_column="Label", **quick).summary["overall"]
    assert doubts(read(table)) == ["reading"]
    assert doubts(read(table, region="total")) == doubts(read(wide(UNKNOWN))) == ["warning"]


@pytest.mark.parametrize(
    "table",
    [
        long("town", UNKNOWN),
        long("hospital", UNKNOWN),
        long("Label", {"Ohio": A, "Utah": B}),
        long("Label", UNKNOWN | {"Total": A + B + C}),
        wide({"North": A, "South": B}),
        wide({"朝阳区": A, "海淀区": B}),
    ],
)
def test_evident_places_are_not_doubted(read, table):
    assert not doubts(read(table))


@pytest.mark.parametrize(
    "table", [long("Diagnosis", UNKNOWN), long("Label", UNKNOWN | {"Measles": A + 1}, state="Ohio")]
)
def test_a_heading_or_one_known_name_shows_diseases(read, table):
    with pytest.raises(ChoiceNeeded):
        read(table)
    assert total(read(table, target="Kunjin")) == A.sum()


@pytest.mark.parametrize(
    "names", [("Columbia", "District of Columbia"), ("District of Columbia", "Columbia")]
)
def test_the_district_of_columbia_is_not_columbia(read, names):
    table = long("area", {names[0]: A, "Lane": B})
    with pytest.raises(CurvecastError, match="There is no region"):
        read(table, region=names[1])
    assert read(table, population={names[1]: 1000}).series[0].population is None


@pytest.mark.parametrize("name", ["Grand", "Somme"])
def test_a_place_that_sounds_like_a_total_is_a_place(read, name):
    table = long("county", {"Denver": A, "Adams": B, name: C}, state="Colorado")
    assert total(read(table, region="Colorado")) == (A + B + C).sum()


def test_of_several_totals_the_largest_is_the_whole(read):
    table = long("地区", {"甲": A, "乙": B, "小计": A + B, "丙": C, "合计": A + B + C})
    assert total(read(table, region="total")) == (A + B + C).sum()


def test_a_sign_is_part_of_a_label(read):
    ages = {"0-64": A, "65+": B}
    with pytest.raises(CurvecastError, match="no row has"):
        read(long("age", ages), where="age=<65")
    with pytest.raises(CurvecastError, match="no counts called"):
        read(wide(ages), target="<65")
    with pytest.raises(CurvecastError, match="no row has"):
        read(long("flag", {"1": A, "0": B}), where="flag=-1")


def test_where_finds_a_typed_fraction(read):
    table = long("quantile", {0.5: A, 0.25: B}).astype({"quantile": float})
    assert total(read(table, where="quantile=0.5")) == A.sum()


@pytest.mark.parametrize(
    ("heading", "groups", "people"),
    [
        ("sex", {"F": (A, 505), "M": (B, 500)}, 1005),
        ("sex", {"F": (A, 900), "M": (B, 900)}, 900),
        ("sex", {"F": (A, 505), "M": (B, 500), "All": (A + B, 1005)}, 1005),
        ("age", {"0-19": (A, 240), "20-59": (B, 500), "60+": (C, 260)}, 1000),
        ("age", {"0-59": (A, 700), "60+": (B, 300), "80+": (C // 2, 50)}, 1000),
    ],
)
def test_a_population_is_that_of_the_groups_that_are_counted(read, heading, groups, people):
    counts, sizes = zip(*groups.values(), strict=True)
    table = long(heading, dict(zip(groups, counts, strict=True)), population=np.repeat(sizes, len(WEEKS)))
    assert read(table).series[0].population == people


def test_a_chinese_afternoon_follows_its_morning(read):
    times = [f"2020/2/{day} {time}" for day in (1, 2, 3) for time in ("上午 11:00:00", "下午 3:00:00")]
    assert read(pd.DataFrame({"时间": times, "累计确诊": [1, 2, 4, 6, 8, 9]})).series[0].totals[-1] == 9
