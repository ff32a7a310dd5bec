"""What a reader with no training would take from a first screen is what the figures support."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.text import formats
from curvecast.core.text.i18n import about, language, span
from curvecast.report.page import Chart, Page
from curvecast.report.plain import first_line

CASES = Path(__file__).parents[1] / "cases"
STEADY = [19, 22, 20, 18, 21] * 12


def weekly(**columns):
    length = len(next(iter(columns.values())))
    return pd.DataFrame({"date": pd.date_range("2024-01-07", periods=length, freq="7D"), **columns})


@pytest.fixture(scope="module")
def week_50(tmp_path_factory):
    levels = tmp_path_factory.mktemp("levels") / "levels.csv"
    levels.write_text("region,disease,threshold\nLinping,varicella,100\n")
    return curvecast.bulletin(
        CASES / "office" / "notifiable_wk50.xlsx",
        region=["Linping", "Xihu"],
        target=["Varicella", "Influenza"],
        threshold=levels,
        jobs=1,
    )


def test_a_bulletin_opens_with_a_lasting_alert_a_threshold_and_a_seasonal_rise(week_50):
    assert week_50._page.answer[1:] == [
        "Varicella in Linping has raised an alert for 2 weeks running.",
        "At or above the threshold set: Varicella in Linping (111, threshold 100).",
        "Influenza rose from 879 to 1,417 in a week (rising in 2 of 2 regions), "
        "which is within the usual range for the season.",
    ]
    assert "a false alert about once in 25 weeks" in str(week_50)


def test_a_bulletin_gives_no_fall_and_no_low_chance_after_an_alert(week_50):
    assert week_50._findings.alerts[0].ahead.headline.direction == "falling"
    table = week_50._page.sections[0].blocks[0].blocks[-1].blocks[0]
    row = dict(zip(table.headers, next(row for row in table.rows if row[0] == "Linping"), strict=True))
    assert (row["Next week"], row["Chance of reaching it by the end of the forecast"]) == (
        "Direction unknown",
        "Cannot be told",
    )
    assert "often too low" in week_50._page.lead[1].spec["title"]["subtitle"][0]


def test_many_alerts_leave_the_chart_near_the_top_and_are_all_listed():
    table = pd.concat(weekly(mumps=[*STEADY[-12:], 90 + n]).assign(region=f"R{n}") for n in range(7))
    page = curvecast.bulletin(table, jobs=1)._page
    first, chart, _, every, *_ = page.lead
    assert (type(chart), len(every.blocks[0].rows)) == (Chart, 7)
    assert len(page.answer) + bool(page.flag) + len(first.rows) == 7


@pytest.mark.parametrize(("lang", "fall"), [("en", "(?i)likely (to be )?lower"), ("zh", "可能减少")])
def test_a_forecast_gives_no_fall_and_no_low_chance_after_an_alert(lang, fall):
    result = curvecast.forecast(weekly(cases=[*STEADY, 92]), threshold=90, horizon=1, jobs=1, lang=lang)
    assert result.summary["regions"][0]["direction"] == "falling"
    assert not re.search(fall, str(result)) and "%" not in result._page.facts[2].value


def test_a_blend_of_two_answers_is_not_headlined():
    page = curvecast.forecast(CASES / "files" / "partial_flu_week.csv", jobs=1)._page
    _, incomplete, complete = page.facts
    assert f"about {incomplete.value} " in page.answer[1] and f"about {complete.value} " in page.answer[2]
    assert "Forecast:" not in page.lead[0].description


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ('It is new. If not, give `kind="active"`.', "It is new."),
        ("It is new. Give --kind active. More.", "It is new."),
        ("按新增处理。如不是，请给出 --kind。", "按新增处理。"),
        ("“a. --b” in St. Louis fell by 1.5. " + "Long " * 30, "“a. --b” in St. Louis fell by 1.5."),
        ("Long " * 40 + "end.", "Long " * 40 + "end."),
    ],
)
def test_a_warning_is_cut_at_a_sentence_and_before_any_option(text, shown):
    assert first_line(text) == shown


def test_advice_on_options_leaves_the_first_screen_but_not_the_report():
    read = Note("reading", WHAT_WAS_READ, "Read it. `between` chooses other dates.")
    page = Page("", "", ["Up.", "Give `detected`.", "Fast."], notes=[read])
    assert (page.read_plainly, page.answer, page.details) == (
        ["Read it."],
        ["Up.", "Fast."],
        ["Give `detected`."],
    )
    assert page.closing[0].blocks[0].items == [read.text]


@pytest.mark.parametrize(
    ("low", "high", "written"),
    [(6, 3.99e6, "6～3,990,000"), (-5e4, 300, "-50,000～300"), (6e4, 3.99e8, "6万～3.99亿"), (6, 9, "6～9")],
)
def test_a_chinese_range_has_a_unit_on_both_ends_or_neither(low, high, written):
    with language("zh"):
        assert span(about(low), about(high)) == written
        assert str(formats.span(formats.about(low), formats.about(high))) == written


def test_a_backlog_joins_a_running_total_when_it_was_reported():
    page = curvecast.fit("example:china_2020", model="richards", until="2020-02-25", jobs=1)._page
    dots = [each["data"]["values"] for each in page.lead[0].spec["layer"] if each["mark"]["type"] == "point"]
    china, hubei = ({row["x"]: row["y"] for row in rows if row["y"] is not None} for rows in dots[:2])
    assert (hubei["2020-01-21"], hubei["2020-02-25"]) == pytest.approx((375, 65_187))
    assert all(hubei[when] <= china[when] for when in hubei)
    assert "Hubei: The step on 12 Feb 2020 is a backlog" in page.lead[0].caption


def test_a_peak_that_is_no_forecast_is_not_headlined():
    counts = pd.DataFrame(
        {"date": pd.date_range("2024-01-01", periods=21), "cases": np.geomspace(10, 400, 21).round()}
    )
    page = curvecast.fit(counts, model="sir", population=1e7, kind="new", jobs=1)._page
    assert not {"Peak", "Final size"} & {fact.label for fact in page.facts}
    assert "counts peak" not in " ".join(page.answer) and "counts peak" in " ".join(page.details)
    assert "DataFrame" not in page.subtitle + page.read[0]
