import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import curvecast
from curvecast.core.distributions import DelayDistribution
from curvecast.natural_history.likelihood import DelayLikelihood
from curvecast.natural_history.pairs import EventPairs

START = pd.Timestamp("2024-03-01")
SCIPY = {"gamma": stats.gamma, "lognormal": stats.lognorm, "weibull": stats.weibull_min}


def in_scipy(distribution):
    shape, scale = distribution.shape_and_scale
    return SCIPY[distribution.family](shape, scale=scale)


def dated(days):
    return START + pd.to_timedelta(np.floor(days), "D")


def growing(size=1500, ending=1.0):
    """A fixed outbreak that grows by 10% a day, on its 50th day. Delays have a mean of 8 and an SD of 4."""
    rng = np.random.Generator(np.random.PCG64(1))
    onset = 10 * np.log1p(rng.random(size) * np.expm1(5))
    end = onset + rng.gamma(4, 2, size)
    end[(end >= 50) | (rng.random(size) > ending)] = np.nan
    return pd.DataFrame({"onset": dated(onset), "end": dated(end)})


def mean_of(cases, between="onset,end", **options):
    return curvecast.delay(cases, between=between, **options).delay.set_index("name").loc["mean"]


@pytest.fixture(scope="module")
def fitted():
    return curvecast.delay(growing(300).dropna(), between=["onset", "end"])


@pytest.mark.parametrize("family", SCIPY)
@pytest.mark.parametrize(("mean", "sd"), [(5, 2), (3, 4.5)])
def test_the_distributions_are_scipys(family, mean, sd):
    ours = DelayDistribution(family, mean, sd)
    theirs = in_scipy(ours)
    assert (theirs.mean(), theirs.std(), theirs.ppf(0.9)) == pytest.approx(
        (mean, sd, float(ours.quantile(0.9))), rel=1e-5
    )
    weeks = [integrate.quad(theirs.cdf, 7 * week, 7 * week + 7)[0] / 7 for week in range(3)]
    assert ours.share_ended(3, 7) == pytest.approx(weeks, rel=1e-5)


@pytest.mark.parametrize("family", SCIPY)
def test_the_likelihood_is_the_integral_over_the_windows(family):
    first = np.array([[1, 5, 10, 2, 30], [4, 6, 14, 3, 31]], float)
    second = np.array([[3, 9, 12, 38, np.nan], [8, 10, 20, 39, np.nan]])
    pairs = EventPairs(first, second, date.fromordinal(39))
    exact = in_scipy(DelayDistribution(family, 6, 3))

    def over_first(case, chance):
        return integrate.quad(chance, *first[:, case], epsabs=0)[0] / np.ptp(first[:, case])

    within = [over_first(n, lambda t, n=n: -np.diff(exact.sf(second[:, n] - t))[0]) for n in range(4)]
    ended = np.array([over_first(n, lambda t: exact.cdf(40 - t)) for n in range(5)])
    candidate = DelayDistribution(family, np.array([[6.0]]), np.array([[3.0]]))
    truncated = np.log(within / ended[:4]).sum() + 4 * np.log(0.8) + np.log(0.2)
    assert DelayLikelihood(pairs)(candidate) == pytest.approx(truncated, abs=1e-4)
    shares = np.linspace(0.01, 1, 2000)
    censored = np.log(within).sum() + (4 * np.log(shares) + np.log(1 - shares * ended[4])).max()
    assert DelayLikelihood(pairs, still_open=True)(candidate) == pytest.approx(censored, abs=1e-4)


def test_the_published_incubation_period_of_covid_19(shared_data):
    """Lauer et al. (2020) give a lognormal's median of 5.06 days (4.5 to 5.8), and 97.5th centile of 11.5."""
    path = shared_data / "severity" / "incubation_2020.csv"
    result = curvecast.delay(path, between="exposed_from:exposed_to,onset_from:onset_to")
    table, best = result.delay.set_index("name"), result.tables["distributions"].iloc[0]
    assert list(table.index) == ["mean", "sd", "median", "95th centile"]
    assert table.loc["median", "value"] == pytest.approx(5.06, abs=0.02)
    assert list(table.loc["median", ["low", "high"]]) == pytest.approx([4.5, 5.8], abs=0.1)
    assert best["distribution"] == "lognormal"
    assert stats.lognorm(best["shape"], scale=best["scale"]).ppf(0.975) == pytest.approx(11.5, abs=0.1)


@pytest.mark.parametrize("ending", [1, 0.4])
def test_open_cases_are_recognised_and_sharpen_the_estimate(ending):
    cases = growing(ending=ending)
    result, truncated = curvecast.delay(cases, between="onset,end"), mean_of(cases.dropna())
    mean = result.delay.iloc[0]
    assert (cases["end"] - cases["onset"]).dt.days.mean() < 7 < mean["low"] < 8 < mean["high"]
    assert truncated["low"] < 8 < truncated["high"]
    assert mean["high"] - mean["low"] < truncated["high"] - truncated["low"]
    assert "read as still open" in str(result)


def test_dates_that_are_merely_missing_are_not_taken_for_open_cases():
    cases = growing().dropna()
    gapped = cases.assign(end=cases["end"].where(np.arange(len(cases)) % 10 > 0))
    assert list(mean_of(gapped)) == pytest.approx(list(mean_of(gapped.dropna())), rel=0.002)


def test_until_sees_nothing_later():
    cases, until = growing(), START + pd.Timedelta(days=39)
    then = cases[cases["onset"] <= until].assign(end=cases["end"].where(cases["end"] <= until))
    assert list(mean_of(cases, until=until)) == list(mean_of(then, until=until))
    assert list(mean_of(cases.dropna(), until=until)) == list(mean_of(then.dropna(), until=until))


def test_a_list_too_young_to_tell_says_so():
    rng = np.random.Generator(np.random.PCG64(0))
    onset = rng.uniform(0, 12, 150)
    end = onset + rng.gamma(3, 8, 150)
    cases = pd.DataFrame({"onset": dated(onset), "end": dated(end)})[end < 12]
    assert "cannot yet tell" in str(curvecast.delay(cases, between="onset,end"))


def test_a_mixture_of_two_delays_is_said_to_fit_poorly():
    onset = np.arange(400) % 40
    cases = pd.DataFrame({"onset": dated(onset), "end": dated(onset + np.repeat([2, 3, 20, 21], 100))})
    notes = curvecast.delay(cases, between="onset,end", until="2024-12-31").notes
    assert "poor-fit" in [note.code for note in notes]


def test_faulty_rows_are_named_and_change_nothing(tmp_path, fitted):
    faulty = [
        "10/03/2024,01/03/2024",
        "10/03/2023,12/03/2024",
        "10/03/2024,12/03/2042",
        ",12/03/2024",
        "soon,12/03/2024",
    ]
    rows = growing(300).dropna().to_csv(index=False, header=False, date_format="%d/%m/%Y")
    (path := tmp_path / "cases.csv").write_text("\n".join(["onset,end", *faulty, rows]))
    result = curvecast.delay(path, between="onset,end")
    named = {note.code: note.text.rpartition(": ")[2] for note in result.notes if note.kind == "warning"}
    expected = {
        "negative-delay": "2.",
        "outlying-delay": "3.",
        "stray-dates": "4.",
        "undated": "5, 6.",
        "not-dates": "6.",
    }
    assert named == expected
    pd.testing.assert_frame_equal(result.delay, fitted.delay)


def test_a_column_of_infectors_gives_the_serial_interval(fitted):
    pairs = growing(300).dropna()
    sources = [f"A{n}" for n in range(len(pairs))]
    cases = pd.concat(
        [
            pd.DataFrame({"id": sources, "onset": pairs["onset"]}),
            pd.DataFrame({"id": [f"B{n}" for n in sources], "infector": sources, "onset": pairs["end"]}),
        ]
    )
    pd.testing.assert_frame_equal(curvecast.delay(cases, between="infector,onset").delay, fitted.delay)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "has dates in: onset, end"),
        ({"between": "end,onset"}, 'earlier event first: `between="onset,end"`'),
        ({"between": "onset,ent"}, "Did you mean “end”"),
        ({"between": "onset,sex"}, "“sex” does not hold dates"),
        ({"between": "onset,end", "until": "2024-03-02"}, "at least 5 cases"),
    ],
)
def test_what_cannot_give_a_delay_is_refused(options, message):
    with pytest.raises(curvecast.CurvecastError, match=message):
        curvecast.delay(growing(100).assign(sex="f"), **options)


def test_a_saved_delay_is_a_generation_interval_with_its_uncertainty(fitted, tmp_path):
    counts = pd.DataFrame(
        {"date": dated(np.arange(70)), "new_cases": np.round(900 * np.exp(0.05 * np.arange(70)))}
    )

    def latest(interval):
        return (
            curvecast.rt(counts, generation_interval=interval).rt.iloc[-1][["median", "low", "high"]].tolist()
        )

    fitted.save(tmp_path)
    median, low, high = latest(fitted)
    for path in (tmp_path, tmp_path / "delay.json", tmp_path / "delay.csv"):
        assert latest(path) == [median, low, high]
    mean, sd = fitted.delay["value"][:2]
    certain = latest((mean, sd))
    assert median == pytest.approx(certain[0], rel=0.003)
    assert high - low > 5 * (certain[2] - certain[1])
    (tmp_path / "delay.json").unlink()
    assert latest(tmp_path / "delay.csv") == pytest.approx([median, low, high], rel=0.05)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "another version"),
        ({"sd": -1}, "“sd”"),
        ({"family": "x"}, "“family”"),
        ({"mean": None}, "“mean”"),
    ],
)
def test_a_damaged_delay_is_refused(fitted, tmp_path, change, message):
    fitted.save(tmp_path)
    path = tmp_path / "delay.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(curvecast.CurvecastError, match=message):
        curvecast.severity("example:wuhan_2020", delay=tmp_path)


def test_a_nowcast_takes_a_reporting_delay_from_elsewhere():
    ended = DelayDistribution("gamma", 5, 3).share_ended(60)[::-1]
    counts = pd.DataFrame({"date": dated(np.arange(60)), "new_cases": np.round(400 * ended)})

    def last_week(delay):
        table = curvecast.nowcast(counts, delay=delay, window=7).nowcast
        return table[table["date"] == table["date"].max()].set_index("quantile")["value"]

    certain, vague = last_week("5,3"), last_week("4:6.25,3")
    assert [certain[0.5], vague[0.5]] == pytest.approx([2800, 2800], rel=0.03)
    assert vague[0.975] - vague[0.025] > 1.2 * (certain[0.975] - certain[0.025])
    with pytest.raises(curvecast.CurvecastError, match="far too high"):
        curvecast.nowcast(counts.assign(new_cases=400), delay="5,3")


def test_times_of_day_give_a_delay_in_hours():
    meal, hours = START + pd.Timedelta(hours=19), stats.gamma(6, scale=2).ppf((np.arange(80) + 0.5) / 80)
    cases = pd.DataFrame({"meal": meal, "onset": meal + pd.to_timedelta(hours.round(), "h")})
    result = curvecast.delay(cases, between="meal,onset", until="2024-03-09")
    assert 24 * result.delay["value"][0] == pytest.approx(12, abs=0.3)
    assert "Delay in hours" in result.html()
    assert [note for note in result.notes if note.kind == "warning"] == []


def test_the_command_writes_a_chinese_report(command, tmp_path):
    growing(200).set_axis(["发病日期", "死亡日期"], axis=1).to_csv(path := tmp_path / "个案.csv", index=False)
    code, out, _ = command(
        "delay", path, "--between", "发病日期，死亡日期", "--lang", "zh", "--out", tmp_path / "out"
    )
    assert code == 0
    assert "从“发病日期”到“死亡日期”平均为" in out
    assert list(pd.read_csv(tmp_path / "out" / "delay.csv")) == ["name", "value", "low", "high"]
