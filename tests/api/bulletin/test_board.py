import re

import numpy as np
import pandas as pd
import pytest

import curvecast

QUICK = {"model": "trend", "jobs": 1}
PEOPLE = {"=1+1": 2e5, "<b>": 1e5, "East": 1e5, "West": 1e5}


@pytest.fixture(scope="module")
def board(districts):
    return curvecast.forecast(districts, threshold=[900, 500], population=PEOPLE, **QUICK)


def test_the_total_is_shaped_like_a_region_and_stays_out_of_the_tables(board, districts):
    overall, regions = board.summary["overall"], board.summary["regions"]
    assert overall.keys() - regions[0].keys() == {"parts"}
    assert overall["recent"] == districts.groupby("date").new_cases.sum().iloc[-1]
    medians = sum(each["periods"][0]["value"]["median"] for each in regions)
    assert overall["periods"][0]["value"]["median"] == pytest.approx(medians, rel=0.1)
    assert set(board.forecast.region) == set(board.tables["periods"].region) == set(PEOPLE)


def test_it_opens_with_the_alert_and_keeps_the_trend_apart_from_the_forecast(board, districts):
    before, latest = districts.query("region == '=1+1'").new_cases.iloc[-2:]
    alert, trends, total, _ = board._page.answer
    assert alert.startswith(f"One alert: =1+1, at {latest} ")
    assert "rising in 1 of 4 regions (=1+1); the trend is falling in 1 of 4" in trends
    assert total.startswith("Total of 4 regions: ")
    row = next(line for line in str(board).splitlines() if line.startswith("=1+1"))
    cells = re.split(r"\s{2,}", row)
    assert cells[1:6] == ["Alert", "Rising", str(latest), f"{latest / before - 1:+.0%}", f"{latest / 2:.3g}"]
    assert cells[7] == "Likely higher"


def test_a_threshold_is_at_least_as_likely_as_at_any_one_step(board):
    for region in board.summary["regions"]:
        low, high = region["thresholds"]
        assert (low["value"], high["value"]) == (500, 900)
        reaching = board.forecast.query("region == @region['region'] and value >= 900")["quantile"]
        assert low["chance"] >= high["chance"] >= (0.99 - reaching.min() if len(reaching) else 0)
    assert {"y": 900} in [row for layer in board.plot().layer for row in layer.data["values"]]


@pytest.mark.parametrize("spacing", ["D", "7D"])
def test_a_boards_rt_is_that_of_each_region_alone(districts, spacing):
    table = districts.assign(date=np.tile(pd.date_range("2021-01-02", periods=215, freq=spacing), 4))
    quick = {"model": "flat", "horizon": 1, "jobs": 1}
    together = curvecast.forecast(table, **quick).summary["regions"][0]
    alone = curvecast.forecast(table, region=together["region"], **quick).summary["regions"][0]
    assert together["growth"][0]["name"] == "Rt"
    assert together["growth"] == [pytest.approx(each) for each in alone["growth"]]


def test_the_periods_table_is_what_the_summary_holds(board):
    first = board.summary["regions"][0]
    rows = board.tables["periods"].query("region == @first['region']")
    assert rows[["median", "low", "high"]].to_dict("records") == [each["value"] for each in first["periods"]]


def test_a_report_has_one_level_of_range(districts):
    page = curvecast.forecast(districts, region="East", jobs=1).html().split("<main>")[1].split("</main>")[0]
    assert set(re.findall(r"(\d+)% range", page)) == {"50", "95"}


def test_regions_inside_each_other_have_no_total():
    result = curvecast.forecast("example:china_2020", region=["Hubei", "Mainland China"], **QUICK)
    assert result.summary["overall"] is None


def test_a_region_that_ends_early_is_left_out_of_the_total_aloud(districts):
    result = curvecast.forecast(districts.iloc[:-30].assign(new_cases=lambda t: t.new_cases + 1), **QUICK)
    assert result.summary["overall"]["parts"] == ["=1+1", "<b>", "East"]
    assert "West" in next(note.text for note in result.notes if note.code == "partial-total")
    assert "Counts end sooner in West" in str(result)
    assert sum(note.code in ("ends-early", "ends_early") for note in result.notes) == 1


def test_rates_are_levels_with_no_total(districts):
    rates = districts.assign(new_cases=districts.new_cases / 7000).rename(columns={"new_cases": "share"})
    assert curvecast.forecast(rates, kind="rate", **QUICK).summary["overall"] is None
    result = curvecast.forecast(rates, kind="rate", region="East", unit="%", **QUICK)
    assert result.summary["regions"][0]["total"] is None
    assert re.search(r"a level of about 0\.01\d+% ", str(result))
    assert not re.search("total|In all|% a week|new each", str(result) + str(result.plot().to_dict()))


@pytest.mark.parametrize("value", [0, -1, np.inf, np.nan, "many"])
def test_a_threshold_is_a_positive_number(value):
    with pytest.raises(curvecast.CurvecastError, match="`threshold`"):
        curvecast.forecast("example:dalian_2020", threshold=value)


def places(*names):
    days = pd.date_range("2024-01-01", periods=28)
    return pd.DataFrame(
        {"date": days, **{name: 9000 + 700 * n + days.day**2 for n, name in enumerate(names)}}
    )


def test_a_chinese_report_speaks_chinese():
    result = curvecast.forecast(places("Hubei", "Hunan", "Anhui", "Tibet"), kind="new", lang="zh", **QUICK)
    text = str(result)
    assert [
        word for word in ("病例数", "万例", "湖北", "趋势模型", "周环比", "预测区间") if word not in text
    ] == []
    assert not re.search("count|Hubei|trend", text)
    assert "map" in result.charts
    assert "Hubei" in set(result.forecast.region)


@pytest.mark.parametrize(("lang", "mark"), [("en", "geoshape"), ("zh", "bar")])
def test_a_chinese_report_draws_no_national_borders(lang, mark):
    table = places("France", "India", "Japan", "Brazil")
    for result in (curvecast.forecast(table, lang=lang, **QUICK), curvecast.compare(table, lang=lang)):
        assert result.plot("map").mark["type"] == mark


def test_the_users_own_boundaries_are_drawn_in_chinese_too(tmp_path):
    square = '{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}'
    path = tmp_path / "own.geojson"
    path.write_text(f'{{"type": "Feature", "properties": {{"name": "India"}}, "geometry": {square}}}')
    result = curvecast.forecast(places("India", "Japan"), map=path, lang="zh", **QUICK)
    assert result.plot("map").mark["type"] == "geoshape"
