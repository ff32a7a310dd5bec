"""The weekly forecast knows that waves end: near the size of earlier ones, and in the New Year holidays."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.pooled.features import read_signals
from curvecast.forecasters.pooled.model import project_pooled
from curvecast.forecasters.pooled.waves import new_year_signals, wave_signals

RISE = np.round(100 * 1.45 ** np.arange(9))


def test_a_count_is_measured_against_earlier_waves_and_not_against_its_own():
    counts = np.concatenate([np.full(60, 999.0), np.full(10, 2999.0)])
    signals = wave_signals(Panel(counts[None], "week"), 52)
    assert signals["above_peak"][0, -1] == pytest.approx(3 * np.tanh(np.log(3) / 3) / 1.5)
    assert signals["above_peak"][0, 59] == pytest.approx(0, abs=1e-6)
    assert not signals["of_peak"][0, :18].any()


@pytest.mark.parametrize("end", [date(2021, 1, 30), date(2024, 2, 4), date(2030, 7, 1)])
def test_the_new_year_signals_give_each_weeks_distance_from_1_january(end):
    signals = np.array(list(new_year_signals(Panel(np.ones((1, 60)), "week", end=end)).values()))[:, 0]
    for week, day in enumerate(pd.date_range(end=end, periods=60, freq="7D")):
        apart = (day - pd.Timestamp(day.year + (day.month > 6), 1, 1)).days
        if -39 <= apart <= 25:
            assert signals[:, week] @ np.arange(-39, 26, 8) / 2 == pytest.approx(apart)
        elif not -47 < apart < 33:
            assert not signals[:, week].any()


def test_a_rise_that_has_reached_earlier_peaks_is_expected_to_slow():
    def median_in_three_weeks(earlier_peak):
        year = 100 + earlier_peak * np.exp(-(((np.arange(52) - 14) / 5) ** 2))
        panel = Panel(np.round(np.concatenate([year, year, RISE]))[None], "week")
        return np.expm1(project_pooled(panel, read_signals(panel), 4).centre[0, -1, 2])

    assert median_in_three_weeks(2000) < 0.85 * median_in_three_weeks(30_000)


def test_a_rise_is_expected_to_end_in_the_new_year_holidays_where_schools_close():
    def forecast(end, **options):
        counts = pd.DataFrame({"date": pd.date_range(end=end, periods=9, freq="7D"), "new_cases": RISE})
        result = curvecast.forecast(counts, model="pooled", horizon="4w", **options)
        return result.paths.groupby("date").value.median().iloc[2], "Schools are taken" in result.html()

    (holidays, said), (spring, said_in_spring) = forecast("2023-12-30"), forecast("2023-04-29")
    in_china, said_in_china = forecast("2023-12-30", holidays="CN")
    assert holidays < 0.85 * spring
    assert in_china == pytest.approx(spring, rel=0.05)
    assert (said, said_in_spring, said_in_china) == (True, False, False)
