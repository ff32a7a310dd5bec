"""Shifts where detection was widening. In these files, a week's delay means 2.67 times the infections."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast

CASES = Path(__file__).parents[1] / "cases/what-if"
TRUTH, DOUBLING_TIME = 2.67, np.log(2) / 0.12


def a_week_later(counts, **options):
    source = CASES / f"shift_testing_{counts}.csv" if isinstance(counts, str) else counts
    options = {"disease": "covid-19", "population": 1.4e9, "shift": "7d", "draws": 70} | options
    return curvecast.scenarios(source, **options)


def ratio(result):
    row = result.tables["differences"].query("outcome == 'infections'").iloc[0]
    return row["ratio_low"], row["ratio_median"], row["ratio_high"]


@pytest.mark.parametrize("counts", ["ramp", "steady"])
def test_with_little_growth_seen_there_is_a_table_and_no_single_figure(counts):
    result = a_week_later(counts)
    table = result.tables["doubling_times"]
    at_the_truth = np.interp(DOUBLING_TIME, table["doubling_time"], table["ratio_median"])
    assert at_the_truth == pytest.approx(TRUTH, rel=0.1)
    assert "The counts cannot tell which" in str(result) and "days, as counted" in str(result)
    assert "as many infections: " not in str(result)
    assert "early-growth" in [note.code for note in result.notes]


def test_a_doubling_time_from_elsewhere_gives_the_truth():
    result = a_week_later("ramp", doubling_time="5.5:6")
    assert ratio(result)[1] == pytest.approx(TRUTH, rel=0.05)
    assert "doubled every 5.5 to 6 days" in str(result) and "doubling_times" not in result.tables


def test_the_share_detected_gives_the_truth_and_counts_the_missed_infections(figures):
    counts = pd.read_csv(CASES / "shift_testing_known.csv")
    result = a_week_later("known", detected="share")
    low, median, high = ratio(result)
    assert low < TRUTH < high and median == pytest.approx(TRUTH, rel=0.35)
    assert figures(result)[0, "infections"] == pytest.approx((counts.cases / counts.share).sum(), rel=0.15)
    assert "share detected, which was 15% to 50%" in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"doubling_time": "fast"}, "from 1 to 365"),
        ({"doubling_time": 5, "detected": "share"}, "does not go with"),
        ({"doubling_time": 5, "shift": None}, "only with `shift`"),
        ({"detected": "cases"}, "a column beside the counts"),
        ({"detected": "shar"}, "share"),
    ],
)
def test_faulty_options_are_refused(options, message):
    with pytest.raises(curvecast.CurvecastError, match=message):
        a_week_later("known", **options)


def test_a_share_of_zero_is_refused_with_its_date():
    counts = pd.read_csv(CASES / "shift_testing_known.csv")
    counts.loc[1, "share"] = 0
    with pytest.raises(curvecast.CurvecastError, match="is 0 on 1 Feb 2024"):
        a_week_later(counts, detected="share")
