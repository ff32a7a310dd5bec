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
        assert "likely to fall" not in text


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


def test_reports_that_precede_their_onset_are_named():
    [note] = [
        note
        for note in curvecast.nowcast(CORRECTIONS / "report_before_onset.csv").notes
        if note.kind == "warning"
    ]
    cases = pd.read_csv(CORRECTIONS / "report_before_onset.csv")
    early = cases.report_date < cases.onset_date
    assert f"in {100 * early.mean():.2g}% of the rows, {early.sum()} in all" in str(note.text)
