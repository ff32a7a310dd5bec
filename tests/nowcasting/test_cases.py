"""Files whose late or disturbed reports were once forecast as a fall, or as a rise."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast

FILES = Path(__file__).parents[1] / "cases/files"
CORRECTIONS = FILES.parent / "corrections"


def forecast(source, **options):
    result = curvecast.forecast(source, horizon="14d", jobs=1, **options)
    [region] = result.summary["regions"]
    return result, region, region["periods"][0]["value"]


def codes(result, kind):
    return {note.code for note in result.notes if note.kind == kind}


def test_a_files_own_estimate_completes_its_last_weeks():
    result, region, coming = forecast(FILES / "infodengue_tail.csv")
    assert region["direction"] != "falling"
    assert coming["median"] == pytest.approx(5000, rel=0.1)
    assert "casos_est" in repr(result)


def test_flagged_rows_are_incomplete():
    result, region, coming = forecast(FILES / "ukhsa_delay_flag.csv")
    assert region["direction"] != "falling"
    assert coming["median"] == pytest.approx(2100, rel=0.1) and coming["low"] < 2100 < coming["high"]
    assert region["incomplete"]["basis"] == "flag"
    assert region["incomplete"]["as_reported"]["direction"] == "falling"
    assert "Nowcast, 95% range" in result.html()


def test_a_partial_week_gets_both_answers_and_no_headline():
    result, region, _ = forecast(FILES / "partial_flu_week.csv")
    both = region["incomplete"]
    assert (region["direction"], region["peak"], both["undecided"]) == ("unclear", None, True)
    assert both["as_reported"]["direction"] == "falling" and both["as_reported"]["coming"]["median"] < 480
    assert both["if_incomplete"]["coming"]["low"] < 1763 < both["if_incomplete"]["coming"]["high"]
    assert "maybe-incomplete" in codes(result, "warning")
    for text in (repr(result), result.html()):
        assert "If they are incomplete" in text and "If they are complete" in text
        assert "likely to be lower" not in text


def test_growth_goes_on_behind_the_spring_festival():
    result, region, coming = forecast(FILES / "spring_festival.csv", lang="zh")
    assert region["direction"] == "rising" and region["peak"]["chance_passed"] < 0.2
    assert coming["median"] > 2000
    assert "春节" in repr(result) and "holidays" in codes(result, "reading")
    assert "春节" in str(result.plot("forecast").to_dict())


def test_low_days_and_their_catch_up_are_flat():
    _, region, coming = forecast(FILES / "holiday_catch_up.csv")
    assert region["direction"] == "unclear"
    assert coming["median"] == pytest.approx(1400, rel=0.07)


def test_a_backlog_does_not_raise_a_short_series():
    *_, coming = forecast(FILES / "short_backlog.csv")
    clean = pd.read_csv(FILES / "short_backlog.csv").replace({640: 51})
    assert coming["median"] == pytest.approx(forecast(clean)[2]["median"], rel=0.02)
    assert coming["median"] == pytest.approx(360, rel=0.15)
    assert curvecast.inspect(FILES / "short_backlog.csv").series.value.sum() == 895


def test_hong_kong_was_rising_on_17_july_2020(shared_data):
    cases = pd.read_csv(shared_data / "public/linelist/enhanced_sur_covid_19_eng.csv")
    known = cases[pd.to_datetime(cases["Report date"], dayfirst=True) <= "2020-07-17"]
    result, region, coming = forecast(known, date_column="Date of onset")
    assert region["direction"] == "rising"
    assert coming["low"] < 692 < coming["high"] and coming["median"] > 692 / 2
    cut = forecast(cases, date_column="Date of onset", until="2020-07-17")[0]
    np.testing.assert_array_equal(cut.forecast.value, result.forecast.value)


def medians(result):
    return result.forecast.query("quantile == 0.5").set_index("date").value


def test_an_outbreak_recognised_late_gets_a_floor_and_a_range_that_holds():
    result = curvecast.nowcast(CORRECTIONS / "outbreak_recognised_late.csv", window=7)
    low, median, high = result.nowcast.set_index("quantile").value.tail(23)[[0.025, 0.5, 0.975]]
    assert 95 <= low < 155 < high < 10 * 155 and median < 2.5 * 155
    assert "few-reports" in codes(result, "warning") and "At least 95" in repr(result)
    assert "should become" not in repr(result)


def test_a_fall_in_a_percentage_stands():
    result, region, coming = forecast(CORRECTIONS / "sharp_peak_percent.csv")
    assert region["incomplete"] is None and coming["median"] < 12
    assert "incomplete" not in repr(result)


def test_a_concentration_stands():
    result = curvecast.nowcast(CORRECTIONS / "concentration_nowcast.csv")
    assert (result.nowcast.value == result.nowcast.reported).all()
    assert "stand as reported" in repr(result)


def test_working_days_between_bank_holidays_do_not_dip_if_they_never_have():
    result, region, coming = forecast(CORRECTIONS / "flat_with_bank_holidays.csv", holidays="UK")
    assert region["direction"] == "unclear" and coming["median"] == pytest.approx(5600, rel=0.03)
    assert medians(result)["2025-12-27":"2025-12-31"].to_numpy() == pytest.approx(1000, rel=0.06)
    reported = pd.read_csv(CORRECTIONS / "flat_with_bank_holidays.csv").cases
    assert region["peak"]["past_height"] <= reported.rolling(7).mean().max() + 1e-6


def test_only_the_week_of_christmas_dips_if_only_that_one_has():
    result, region, _ = forecast(CORRECTIONS / "weekly_christmas_dip.csv", holidays="US")
    assert medians(result).to_numpy() == pytest.approx([700, 1000], rel=0.06)
    assert region["direction"] == "unclear"
    assert region["peak"]["past_height"] in pd.read_csv(CORRECTIONS / "weekly_christmas_dip.csv").cases.values


def test_a_make_up_day_is_a_working_day():
    result, *_ = forecast(CORRECTIONS / "china_makeup_days.csv", holidays="CN")
    days = medians(result)[["2025-09-27", "2025-09-28", "2025-10-02"]]
    assert days.to_numpy() == pytest.approx([400, 1000, 400], rel=0.08)
    assert "Make-up working day (28 Sep)" in repr(result)


def test_a_peak_that_nobody_reported_is_called_adjusted():
    weeks = pd.date_range(end="2025-01-25", periods=20, freq="7D")
    wave = 200 + 5000 * np.exp(-(((np.arange(20) - 15) / 4) ** 2))
    counts = pd.DataFrame(
        {"date": weeks, "new_cases": (wave * np.where(weeks == "2024-12-28", 0.8, 1)).round()}
    )
    result, region, _ = forecast(counts, holidays="DE", model="trend")
    assert region["peak"]["past_height"] > counts.new_cases.max()
    assert "a week after allowing for holidays" in repr(result)


def test_reports_that_precede_their_onset_are_named():
    [note] = [
        note
        for note in curvecast.nowcast(CORRECTIONS / "report_before_onset.csv").notes
        if note.kind == "warning"
    ]
    cases = pd.read_csv(CORRECTIONS / "report_before_onset.csv")
    early = cases.report_date < cases.onset_date
    assert f"in {100 * early.mean():.2g}% of the rows, {early.sum()} in all" in str(note.text)
