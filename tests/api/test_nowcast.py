import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast.cli.main import run

line_list = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/nowcast_coverage.py"))["line_list"]
CASES, FINAL = line_list(np.random.default_rng(3), 70, 150, "rising", "short")
BY_ONSET = {"date_column": "onset_date"}


def test_the_command_writes_the_table_and_the_report(tmp_path, capsys):
    CASES.to_csv(file := tmp_path / "cases.csv", index=False)
    assert run(["nowcast", str(file), "--window", "7", "--out", str(tmp_path / "out")]) == 0
    assert "That is higher" in capsys.readouterr().out
    table = pd.read_csv(tmp_path / "out/nowcast.csv", parse_dates=["date"])
    assert list(table) == ["region", "target", "date", "reported", "quantile", "value"]
    wide = table.pivot(index="date", columns="quantile", values="value")
    assert len(wide) >= 29 and wide.shape[1] == 23 and (table.value >= table.reported).all()
    assert table.reported.iloc[-1] == (CASES.onset_date >= FINAL.index[-7]).sum()
    assert wide[0.5].to_numpy() == pytest.approx(FINAL.rolling(7).sum()[wide.index], rel=0.1)
    report = (tmp_path / "out/report.html").read_text()
    assert "How late reports are" in report and "Track record" in report


def test_until_hides_later_reports_and_the_track_record_does_too():
    whole = curvecast.nowcast(CASES)
    check = whole.tables["track_record"].iloc[-1]
    then = curvecast.nowcast(CASES, until=check.origin.date(), window=7).nowcast
    pd.testing.assert_frame_equal(
        then, curvecast.nowcast(CASES[CASES.report_date <= check.origin], window=7).nowcast
    )
    middle = then[then["quantile"] == 0.5].iloc[-1]
    assert (check.reported, check["median"]) == (middle.reported, pytest.approx(middle.value, rel=0.03))


def test_a_plain_file_is_said_to_show_nothing():
    result = curvecast.nowcast(pd.DataFrame({"date": FINAL.index, "new_cases": FINAL}))
    assert "Nothing in the file shows" in repr(result)
    assert (result.nowcast.value == result.nowcast.reported).all()
    with pytest.raises(curvecast.CurvecastError, match="only 70 dates"):
        curvecast.nowcast(CASES, window=71)


def test_rt_uses_the_nowcast():
    late, taken = (curvecast.rt(CASES, **BY_ONSET, incomplete=n).rt.iloc[-1] for n in (None, 0))
    true = curvecast.rt(pd.DataFrame({"date": FINAL.index, "new_cases": FINAL})).rt.iloc[-1]
    assert late.low < true["median"] < late.high and taken["median"] < 1 < late["median"]


def test_a_fit_uses_the_nowcast_and_is_widened_by_it():
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.diff(20000 / (1 + np.exp(-0.15 * (np.arange(46) - 33)))))
    whole = pd.DataFrame({"date": FINAL.index[:45], "new_cases": counts})
    cut = whole.assign(new_cases=np.round(counts * np.append(np.ones(40), [0.9, 0.7, 0.5, 0.3, 0.1])))

    def size(table, incomplete):
        estimates = curvecast.fit(table, model="logistic", incomplete=incomplete).estimates
        return estimates.set_index("name").loc["K"]

    nowcast, complete, taken = size(cut, 5), size(whole, 0), size(cut, 0)
    assert nowcast.low < 20000 < nowcast.high
    assert abs(nowcast.value - 20000) < abs(taken.value - 20000)
    assert nowcast.high - nowcast.low > complete.high - complete.low


def test_a_backtest_forecasts_from_nowcasts_and_scores_only_settled_counts():
    options = {**BY_ONSET, "model": "trend", "step": "week", "horizon": 1, "jobs": 1}
    origins = [FINAL.index[-22].date(), FINAL.index[-8].date()]
    result = curvecast.backtest(CASES, origins=origins, **options)
    middle = result.forecasts.query("model == 'trend' and quantile == 0.5").value
    final = FINAL.rename("cases").rename_axis("date").reset_index()
    complete = curvecast.backtest(
        final, origins=origins[:1], **options | {"date_column": "date"}, incomplete=0
    )
    wanted = complete.forecasts.query("model == 'trend' and quantile == 0.5").value.item()
    # Over line lists this log ratio has a standard deviation of 0.085. Without a nowcast it is about -1.
    assert np.log(middle.iloc[0] / wanted) == pytest.approx(0, abs=4 * 0.085)
    assert len(middle) == 2 and len(result.scores.query("model == 'trend'")) == 1


def test_a_total_of_regions_is_in_doubt_when_they_are():
    rng, dates = np.random.default_rng(0), pd.date_range("2024-03-02", periods=20, freq="7D")
    means = 50 * 1.3 ** np.arange(20) * np.append(np.ones(19), 0.3)
    table = pd.concat(
        pd.DataFrame({"date": dates, "region": name, "new_cases": rng.poisson(means)}) for name in "ab"
    )
    overall = curvecast.forecast(table, model="trend", jobs=1).summary["overall"]
    assert overall["direction"] == "unclear" and overall["incomplete"]["undecided"]
    assert overall["incomplete"]["if_incomplete"]["direction"] == "rising"


def test_rounding_does_not_pass_for_reports_to_come():
    dates = pd.date_range("2024-03-02", periods=20, freq="7D")
    table = pd.DataFrame({"date": dates, "new_cases": np.resize([1410, 1395], 20)})
    assert "1,400" not in repr(curvecast.nowcast(pd.concat(table.assign(region=name) for name in "ab")))


def test_the_end_of_a_holiday_is_no_rise():
    dates = pd.date_range("2023-12-20", "2024-02-23")
    means = (
        400
        * 0.985 ** np.arange(len(dates))
        * np.where(dates.isin(pd.date_range("2024-02-10", periods=7)), 0.5, 1)
    )
    table = pd.DataFrame({"date": dates, "new_cases": np.random.default_rng(0).poisson(means)})
    assert "Higher than before" in repr(curvecast.nowcast(table, incomplete=1, holidays="none"))
    said = repr(curvecast.nowcast(table, incomplete=1, holidays="CN"))
    assert "Higher than before" not in said and "without the holiday or catch-up" in said
