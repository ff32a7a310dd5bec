"""Observations and forecasts have different words, and one quantity has one value on every page."""

import io
import re
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.report.page import Table

OFFICE = Path(__file__).parents[1] / "cases" / "office"
ENGLISH, CHINESE = OFFICE / "notifiable_wk49.xlsx", OFFICE / "传染病周报_2026年第49周.xlsx"
LINE_LIST = OFFICE / "百日咳个案_第49周.xlsx"
QUICK = {"model": "trend", "horizon": "2w", "jobs": 1}


def rows(result):
    """The first table of a report, as a dictionary for each region."""
    table = next(block for block in result._page.lead if isinstance(block, Table))
    return {row[0]: dict(zip(table.headers, row, strict=True)) for row in table.rows}


def weekly(values):
    return pd.DataFrame(
        {"date": pd.date_range("2024-01-06", periods=len(values), freq="7D"), "cases": values}
    )


@pytest.fixture(scope="module")
def varicella():
    return curvecast.forecast(ENGLISH, target="Varicella", jobs=1)


def test_the_outbreak_leads_the_board_and_a_fall_is_not_called_rising(varicella):
    board = rows(varicella)
    assert varicella._page.answer[0].startswith("One alert: Linping, at 92 ")
    assert next(iter(board)) == "Linping"
    assert [board["Linping"][key] for key in ("Alert", "Trend now", "Latest week")] == [
        "Alert",
        "Rising",
        "92",
    ]
    assert board["Binjiang"]["On the week before"] == "-76%" and board["Binjiang"]["Trend now"] != "Rising"
    assert {row["Next week"] for row in board.values()} <= {
        "Likely higher",
        "Likely lower",
        "Direction unknown",
        "No clear change",
    }
    assert "Not checked" not in str(varicella)


def test_the_forecast_of_an_outbreak_has_its_warning_beside_it(varicella):
    assert rows(varicella)["Linping"]["Forecast, 7 Dec to 13 Dec"].endswith("†")
    assert "† Often too low if an outbreak goes on: Linping." in str(varicella)
    assert "often too low" in str(varicella.plot().title)


def test_word_and_excel_have_the_same_words(varicella, monkeypatch):
    monkeypatch.setattr("curvecast.report.drawing.images.picture", lambda *_: None)
    files = varicella._office_files(["docx", "xlsx"])
    assert varicella._page.answer[0] in [
        p.text for p in docx.Document(io.BytesIO(files["report.docx"])).paragraphs
    ]
    sheet = pd.read_excel(io.BytesIO(files["report.xlsx"]), "Regions", index_col=0, engine="calamine")
    for region, row in rows(varicella).items():
        assert list(sheet.loc[region, ["Trend now", "Direction"]]) == [row["Trend now"], row["Next week"]]


def test_a_peak_above_every_weeks_forecast_is_explained_and_not_dated(varicella):
    total = varicella.summary["overall"]
    assert total["peak"]["height"]["median"] > total["recent"] > total["periods"][0]["value"]["median"]
    said = next(line for line in varicella._page.details if "highest point" in line)
    assert "above the forecast for any one date" in said and "is expected around" not in said


def test_rt_is_the_same_in_a_forecast_and_on_its_own_page_and_is_never_called_rising():
    alone = curvecast.rt(CHINESE, target="流感")
    latest = alone.rt.groupby("region").last()
    for region in curvecast.forecast(CHINESE, target="流感", model="flat", horizon=1, jobs=1).summary[
        "regions"
    ]:
        given = [region["growth"][0][key] for key in ("value", "low", "high")]
        assert given == pytest.approx(
            list(latest.loc[region["region"], ["median", "low", "high"]]), abs=0.002
        )
    assert "Above 1" in str(alone) and not re.search("Rising|Falling", str(alone))


def test_a_line_list_says_which_date_is_counted_and_has_one_count_for_each():
    by_onset = curvecast.nowcast(LINE_LIST, region="total")
    assert "by date of onset (“发病日期”)" in str(by_onset)
    by_diagnosis = curvecast.forecast(LINE_LIST, region="total", **QUICK)
    assert "counted by “诊断时间”; counts by date of onset differ" in str(by_diagnosis)
    assert by_diagnosis._page.facts[0].value == "273"
    recent = {"date_column": "发病日期", "since": "2026-11-20"}
    assert "added up from its regions" in str(
        curvecast.forecast(LINE_LIST, region="total", **recent, **QUICK)
    )
    part = curvecast.forecast(LINE_LIST, region="萧山区", **recent, **QUICK)
    assert (
        part._page.facts[0].value
        == curvecast.nowcast(LINE_LIST, region="萧山区", **recent)._page.facts[1].value
    )
    assert "pertussis" in str(curvecast.rt(LINE_LIST, region="total"))


def test_an_alert_comes_before_the_forecast_even_after_last_years_outbreak():
    page = curvecast.forecast(OFFICE / "outbreak_last_year.csv", **QUICK)._page
    assert page.answer[0].startswith("Alert: the latest week stands at 45,")
    assert page.facts[1].warning == "Often too low if an outbreak goes on"
    assert "chance" not in page.facts[1].detail


def test_too_short_a_history_is_not_called_unclear():
    page = curvecast.forecast(weekly([50, 52, 55]), **QUICK)._page
    assert "a trend needs 4 full weeks" in page.answer[1] and "Trend not known" in page.facts[0].detail


def test_a_return_to_normal_is_called_that():
    page = curvecast.forecast(weekly([19, 22, 20, 18, 21] * 8 + [90, 21]), incomplete=0, **QUICK)._page
    assert "it is back to normal after an alert" in page.answer[1]
    assert page.facts[0].detail.startswith("Back to normal")


def test_the_latest_week_is_as_reported_and_a_repair_is_given_as_the_reason_for_another():
    counts = np.append(np.tile([98, 103, 100, 97, 102], 12), [2100, 99, 101])
    table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=len(counts)), "cases": counts})
    page = curvecast.forecast(table, backlog="2024-03-01", **QUICK)._page
    assert page.facts[0].value == f"{counts[-7:].sum():,}"
    assert "after repairs to the data" in " ".join(page.answer) and "likely" not in " ".join(page.answer)


@pytest.mark.parametrize("horizon", [1, 2, 4, 13])
def test_the_forecast_has_a_quarter_of_its_chart_and_joins_a_line_of_history(horizon):
    result = curvecast.forecast(weekly([19, 22, 20, 18, 21] * 20), model="flat", horizon=horizon, jobs=1)
    layers = result._page.charts["forecast"].spec["layer"]
    ahead, past = (each["data"]["values"] for each in layers if each["mark"]["type"] == "line")
    assert ahead[0] == past[-1]
    assert (len(ahead) - 1) / (len(past) + len(ahead) - 2) > 0.26
