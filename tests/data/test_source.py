import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast import CurvecastError
from curvecast.api.arguments.reading import open_input
from curvecast.data.columns import read_columns
from curvecast.data.example_files import example_names
from curvecast.data.options import Reading
from curvecast.data.places.matching import RegionIndex

VERSIONS = """as_of,region,date,target,value
2021-03-08,01,2021-02-27,deaths,5
2021-03-08,01,2021-03-06,deaths,6
2021-03-08,02,2021-03-06,deaths,1
2021-03-08,01,2021-03-06,cases,60
2021-03-15,01,2021-03-06,deaths,8
2021-03-15,01,2021-03-13,deaths,3
"""
NESTED = "date,country,province,cases\n2021-03-01,US,Georgia,1\n2021-03-01,US,Ohio,2\n2021-03-01,Georgia,,4"
WAVE = np.round(500 * np.exp(-(((np.arange(40) - 25) / 9) ** 2)) + 3)


def test_versions_give_what_was_known(write):
    source = open_input(write(VERSIONS), {"target": "deaths", "region": "01"})
    assert source.version_ends == {date(2021, 3, 8): date(2021, 3, 6), date(2021, 3, 15): date(2021, 3, 13)}
    assert source.dataset(as_of=date(2021, 3, 10)).series[0].values.tolist() == [5, 6]
    assert source.dataset(until=date(2021, 3, 6)).series[0].values.tolist() == [5, 6]
    assert source.reported(date(2021, 3, 6))["01"].values.tolist() == [5, 6]
    latest = source.dataset()
    assert latest.series[0].values.tolist() == [5, 8, 3]
    np.testing.assert_array_equal(latest.reporting.triangles["01"].counts[:, :3], [[6, 5, np.nan], [3, 8, 5]])
    assert ([peer.region for peer in latest.peers], list(latest.leads)) == (["02"], ["cases"])


def test_sources_and_datasets_pickle(write):
    source = open_input(write(VERSIONS), {"target": "deaths", "region": "01"})
    data = pickle.loads(pickle.dumps(source.dataset()))
    assert data.measures["cases"]["01"].values.tolist() == [60] and data.peers[0].region == "02"
    assert pickle.loads(pickle.dumps(source)).fingerprint == source.fingerprint


def test_the_fingerprint_follows_the_data_and_the_options(write):
    def fingerprint(text=VERSIONS, **options):
        return open_input(write(text), {"target": "deaths", **options}).fingerprint

    others = [
        fingerprint(VERSIONS.replace("60", "61")),
        fingerprint(no_repair="gaps"),
        fingerprint(population={"01": 9}),
    ]
    assert fingerprint() == fingerprint() and len({fingerprint(), *others}) == 4


@pytest.mark.parametrize(
    ("header", "values", "kind"),
    [
        ("cases", WAVE, "new"),
        ("cases", WAVE.cumsum(), "cumulative"),
        ("tapaukset", WAVE.cumsum(), "cumulative"),
        ("confirmed", WAVE, "new"),
        ("total_deaths", WAVE, "new"),
        ("confirmed", [45, 62, 121], "cumulative"),
        ("cases", [45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515], "cumulative"),
        ("cases", [0, 0, 1, 3, 8, 20], "new"),
        ("cases", [1, 3, 2, 6, 9, 8, 15, 22, 30, 28, 51, 70, 95, 130], "new"),
        ("cases", [1, 2, 2, 3, 3, 3, 5, 5, 5, 5], "cumulative"),
        ("cases", [10] * 30 + [50], "new"),
        ("new_cases", WAVE[:20], "new"),
        ("累计确诊", [1, 2], "cumulative"),
        ("现有确诊", WAVE, "active"),
        ("icu_patients", WAVE, "active"),
    ],
)
def test_kinds(column, header, values, kind):
    assert column(values, header).kind == kind


def test_a_kind_that_only_later_days_settle_is_asked_for(column):
    with pytest.raises(CurvecastError, match=r"kind=.new"):
        column(WAVE, "cases", until="2020-03-20")


def test_since_keeps_the_rise_of_its_first_day(column):
    series = column([500, 510, 530, 560], "cumulative", since="2020-03-04")
    assert (series.values.tolist(), series.opening, series.notes) == ([20, 30], 510, ())


def test_dates_outside_the_file(column):
    with pytest.raises(CurvecastError, match="2 Mar 2020 to 3 Mar 2020"):
        column([1, 2], until="2019-01-01")


@pytest.mark.parametrize(
    ("asked", "found"),
    [
        ("湖北", "湖北省"),
        ("广西壮族自治区", "广西"),
        ("cote d’ivoire", "Côte d'Ivoire"),
        ("1", "01"),
        ("美国", "US"),
        ("Hubei", "湖北省"),
    ],
)
def test_region_names(asked, found):
    assert RegionIndex(["湖北省", "广西", "Côte d'Ivoire", "01", "US"]).find(asked) == found


@pytest.mark.parametrize(
    ("asked", "offered"), [("Itlay", "Italy"), ("Korea", "Korea, South"), ("吉林市", "吉林省")]
)
def test_near_region_names_are_only_suggested(asked, offered):
    with pytest.raises(CurvecastError, match=offered):
        RegionIndex(["Italy", "Korea, South", "Korea, North", "吉林省"]).find(asked)


def test_nested_regions_with_one_name(write):
    source = open_input(write(NESTED), {})
    assert (source.chosen, source.parts("US")) == (("US", "Georgia"), ("Georgia, US", "Ohio"))
    assert source.with_regions(["Georgia, US"]).dataset().series[0].values.tolist() == [1]


def test_populations(read, write):
    def sizes(text=NESTED, **options):
        return [series.population for series in read(text, **options).series]

    table = write("Province_State,Country_Region,Population\nGeorgia,US,10\n,US,300\n,Georgia,4", "sizes.csv")
    assert sizes(population=table, region=["Georgia", "Georgia, US", "US", "Ohio"]) == [4, 10, 300, None]
    assert sizes(population="1,200", region="Ohio") == sizes(population=1200, region="Ohio") == [1200]
    assert sizes("date,cases,N\n2021-03-01,1,70", population="N") == [70]
    for wrong, said in ((1200, "2 regions"), (-1, "number of people"), ("nowhere.csv", "Cannot read")):
        with pytest.raises(CurvecastError, match=said):
            sizes(population=wrong)


def test_columns_are_read_as_written():
    found = read_columns("example:china_economy_monthly", Reading(regions=("China",)), ["ppi_yoy_pct"])
    series = found.series["ppi_yoy_pct"]["all"]
    assert series.step == "month"
    assert series.values.tolist() == curvecast.example("china_economy_monthly").ppi_yoy_pct.tolist()


@pytest.mark.parametrize("name", example_names())
def test_an_example_reads_the_same_as_its_frame(name):
    target = {"made_up_city": "HFMD", "made_up_city_zh": "水痘"}.get(name)
    by_name, by_frame = (
        curvecast.inspect(s, target=target) for s in (f"example:{name}", curvecast.example(name))
    )
    pd.testing.assert_frame_equal(by_name.series, by_frame.series)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"regoin": "A"}, "Did you mean “region”"),
        ({"target": "activ"}, "Did you mean “active”"),
        ({"kind": "total"}, "`kind` cannot be"),
        ({"no_repair": "fall"}, "Did you mean “falls”"),
        ({"since": "2020-03-01", "until": "2020-02-01"}, "is after"),
        ({"backlog_size": 5}, "`backlog`"),
        ({"encoding": "klingon"}, "`encoding`"),
        ({"year": 22}, "`year`"),
    ],
)
def test_bad_options(options, said):
    with pytest.raises(CurvecastError, match=said):
        curvecast.inspect("example:wuhan_2020", **options)
