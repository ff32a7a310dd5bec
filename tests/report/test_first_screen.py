"""The parts that every report's first screen is made of."""

from datetime import date

import numpy as np
import pandas as pd

import curvecast
from curvecast.evaluation.headline import Spread
from curvecast.report.drawing.charts import band, figure, level, line
from curvecast.report.drawing.ranking import ranking_chart
from curvecast.report.formats.text import render_text
from curvecast.report.page import Fact, Page
from curvecast.report.wording import during

DAYS = [date(2022, 3, n) for n in (1, 2, 3, 4)]


def test_sentences_that_do_not_fit_move_down_and_a_warning_stays_with_its_figure():
    page = Page(
        "", "", ["a", "", *"bcde"], [Fact("Next", "5", "up\n2 to 9", "Too few")], ["x"], details=["f"]
    )
    assert render_text(page).split("\n\n") == [
        "a\nb\nc\nd",
        "Next: 5 (up; 2 to 9; Warning: Too few)",
        "x",
        "In more detail\n- e\n- f",
    ]


def test_a_chart_is_described_by_the_ends_and_the_top_of_its_lines():
    marks = [band("Range", DAYS, [0] * 4, [9] * 4), line("Seen", DAYS, [2, 7, 3, np.nan]), level("Beds", 5)]
    assert figure(marks, y="cases")["description"] == (
        "Chart: cases, by date. Seen: starts at 2 (1 Mar 2022) and ends at 3 (3 Mar 2022). "
        "Its highest is 7 (2 Mar 2022). Beds: 5."
    )


def test_a_ranking_leaves_out_what_is_unknown():
    unknown = {"a": Spread(np.nan, np.nan, np.nan)}
    [chart] = ranking_chart("rt", unknown | {"b": Spread(1, 0, 2), "c": Spread(3, 2, 4)}, "Rt")
    assert chart.description.endswith("c (3), b (1).") and "2 of the 3" in chart.caption
    assert ranking_chart("rt", unknown, "Rt") == []


def test_one_day_is_no_span():
    assert (during("30 Jan", "30 Jan"), during("1 Jan", "2 Jan")) == ("on 30 Jan", "from 1 Jan to 2 Jan")


def test_wide_windows_do_not_stretch_a_delays_axis():
    onset = pd.date_range("2024-04-01", periods=60)
    last = onset - pd.to_timedelta(np.tile([3, 4, 5, 5, 6, 7], 10), "D")
    first = last - pd.to_timedelta(np.tile([1, 1, 1, 1, 90], 12), "D")
    cases = pd.DataFrame({"first": first, "last": last, "onset": onset})
    bars = curvecast.delay(cases, between="first:last,onset")._page.charts["delay"].spec["layer"][0]
    assert 8 <= len(bars["data"]["values"]) <= 20


def test_severity_opens_with_its_groups():
    counts = {"Old": 20, "Young": 1}
    table = pd.concat(
        pd.DataFrame(
            {
                "date": pd.date_range("2024-01-01", periods=60),
                "region": name,
                "new_cases": 100,
                "new_deaths": n,
            }
        )
        for name, n in counts.items()
    )
    page = curvecast.severity(table, delay="5,2", by="region")._page
    assert "highest in “Old”" in page.answer[1] and page.lead[0].name == "by-group"
