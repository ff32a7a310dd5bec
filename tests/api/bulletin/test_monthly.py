from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.core.reporting import Holiday
from curvecast.nowcasting.holidays.calendar import breaks
from curvecast.report.drawing.annotations import holiday_marks

QUICK = {"model": "trend", "jobs": 1}


def months(last):
    """Slowly falling counts, which stop over each Spring Festival."""
    days = pd.date_range("2017-01-01", last)
    counts = pd.Series(np.linspace(300, 200, len(days)), days)
    for each in breaks("CN", days[0].date(), days[-1].date(), 3):
        if str(each.holiday.name) == "Spring Festival":
            counts[str(each.holiday.first) : str(each.holiday.last)] = 0
    return counts.resample("MS").sum().round().rename_axis("date").reset_index(name="new_cases")


def said(result, code):
    return " ".join(str(note.text) for note in result.notes if note.code == code)


def test_the_note_names_the_month_that_a_holiday_has_left_and_the_one_it_falls_in():
    result = curvecast.forecast(months("2023-12-31"), holidays="CN", **QUICK)
    left, entered = said(result, "holiday-dip").split("2024-02 (more days of Spring Festival than usual)")
    assert "2024-01 (fewer days of Spring Festival than usual)" in left
    assert "higher" in left and "lower" in entered
    assert "with data to 2023-12." in str(result)


def test_a_high_of_years_ago_is_not_called_the_latest_wave_and_is_quoted_as_reported():
    table = months("2023-12-31")
    table.loc[0, "new_cases"] = 10000
    adjusted, plain = (str(curvecast.forecast(table, holidays=code, **QUICK)) for code in ("CN", "none"))
    high = "Nothing since has matched the high around 2017-01, at 10,000 a month."
    assert high in plain and high in adjusted


@pytest.mark.parametrize(
    ("spacing", "steps", "horizon", "warning"),
    [
        ("MS", 36, 12, ""),
        ("MS", 36, 13, "12 months"),
        ("MS", 15, 3, "four weeks"),
        ("W", 110, 13, ""),
        ("W", 110, 14, "13 weeks"),
        ("W", 40, 5, "four weeks"),
        ("QS", 20, 2, "not been scored"),
    ],
)
def test_only_horizons_that_were_never_scored_are_warned_of(spacing, steps, horizon, warning):
    dates = pd.date_range("2017-01-01", periods=steps, freq=spacing)
    table = pd.DataFrame({"date": dates, "new_cases": np.random.default_rng(0).poisson(100, steps)})
    text = said(curvecast.forecast(table, horizon=horizon, **QUICK), "long-horizon")
    assert warning in text and bool(text) == bool(warning)


@pytest.mark.parametrize("first", [date(2020, 1, 24), date(2024, 2, 10)])
def test_a_holiday_is_marked_nearest_the_point_of_its_own_month(first):
    holiday, point = Holiday("Spring Festival", first, first + timedelta(6)), first.replace(day=1)
    [mark] = holiday_marks([holiday], date(2019, 1, 1), point, "month")
    for edge in ("x", "x2"):
        assert abs(pd.Timestamp(mark.rows[0][edge]).date() - point).days <= 15


def test_a_board_of_years_is_forecast_without_rt():
    years = pd.date_range("2010-01-01", periods=8, freq="YS")
    table = pd.concat(pd.DataFrame({"date": years, "region": name, "cases": [50, 70] * 4}) for name in "AB")
    regions = curvecast.forecast(table, model="flat").summary["regions"]
    assert [region["growth"] for region in regions] == [[], []]
