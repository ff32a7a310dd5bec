import numpy as np
import pandas as pd
import pytest
from scipy import stats

import curvecast
from curvecast.nowcasting.diseases import DISEASES

DAYS = pd.date_range("2021-03-01", periods=70)
GROWING = pd.DataFrame({"date": DAYS, "new_cases": np.round(200 * np.exp(0.06 * np.arange(70)))})


def coris_interval(mean, sd, days):
    """Appendix 11 of Cori et al. (2013), term by term."""
    a, b = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    f, g = (stats.gamma(shape, scale=b).cdf for shape in (a, a + 1))
    k = np.arange(days)
    return k * f(k) + (k - 2) * f(k - 2) - 2 * (k - 1) * f(k - 1) + a * b * (2 * g(k - 1) - g(k - 2) - g(k))


def cori(local, imported, weights, day, window):
    days, every = range(day - window + 1, day + 1), local + imported
    infectious = sum(every[t - s] * weights[s] for t in days for s in range(1, min(t + 1, len(weights))))
    return stats.gamma(1 + local[days].sum(), scale=1 / (0.5 + infectious)).ppf([0.5, 0.025, 0.975])


def latest(data=GROWING, **options):
    return curvecast.rt(data, **options).rt.iloc[-1]


@pytest.mark.parametrize(("mean", "sd", "window"), [(2.6, 1.5, 7), (4.7, 2.9, 14), (8.4, 3.8, 3)])
@pytest.mark.parametrize("target", ["local", "all cases"])
def test_rt_is_coris_with_imported_cases_in_or_beside_the_target(mean, sd, window, target):
    local = np.round(60 + 40 * np.sin(np.arange(70) / 15))
    imported = np.round(30 - np.arange(70) / 4)
    data = pd.DataFrame({"date": DAYS, target: local + imported * (target != "local"), "abroad": imported})
    table = curvecast.rt(
        data, target=target, imported="abroad", generation_interval=(mean, sd), window=window
    ).rt
    for day in (45, 57, 69):
        expected = cori(local, imported, coris_interval(mean, sd, 70), day, window)
        assert list(table.loc[day, ["median", "low", "high"]]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "day,probability\n1,0.2\n2,0.5\n3,0.3\n",
        "0.2\n0.5\n0.3\n",
        "p\n0\n0.2\n0.5\n0.3\n0\n",
        "0.2,0.5,0.3\n",
        "天数,病例对\n3,6\n1,4\n2,10\n",
        "day;p\n0;0\n1;0,2\n2;0,5\n3;0,3\n",
    ],
)
def test_a_file_of_probabilities_is_used_as_it_is(tmp_path, text):
    (path := tmp_path / "interval.csv").write_text(text, encoding="utf-8")
    expected = cori(GROWING["new_cases"].to_numpy(), 0, [0, 0.2, 0.5, 0.3], 69, 7)
    assert latest(generation_interval=path)["median"] == pytest.approx(expected[0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p\n0.2\nx\n0.8\n", "Row 3.*“x”"),
        ("3\n5\n4\n", "add up to 12"),
        ("0,0.1\n1,0.9\n", "day 0"),
        ("1,0.5\n1,0.5\n", "each given once"),
        ("a\nb\n", "one column"),
    ],
)
def test_a_faulty_file_of_probabilities_is_refused(tmp_path, text, message):
    (path := tmp_path / "interval.csv").write_text(text)
    with pytest.raises(curvecast.CurvecastError, match=message):
        latest(generation_interval=str(path))


@pytest.mark.parametrize("value", [0, 61, float("nan"), True, "5,-1", "6:4", "", "absent.csv", "5,", (), -5])
def test_a_faulty_interval_is_refused(value):
    with pytest.raises(curvecast.CurvecastError, match="`generation_interval`"):
        latest(generation_interval=value)


def test_an_uncertain_interval_widens_rt_as_a_mixture_does_and_leaves_the_growth():
    sure, unsure = latest(generation_interval="6,3"), latest(generation_interval="4:9,3")
    rng = np.random.default_rng(0)
    means = 6 * 1.5 ** (stats.norm.ppf(np.linspace(0.0005, 0.9995, 1000)) / 1.96)
    cases = GROWING["new_cases"].to_numpy()
    infectious = [np.convolve(cases, coris_interval(mean, mean / 2, 70))[63:70].sum() for mean in means]
    mixture = rng.gamma(cases[-7:].sum(), 1 / np.array(infectious))
    assert [unsure["low"], unsure["high"]] == pytest.approx(np.quantile(mixture, [0.025, 0.975]), rel=0.01)
    assert unsure["growth_rate_high"] == pytest.approx(sure["growth_rate_high"], rel=0.01)
    assert sure["doubling_time"] == pytest.approx(np.log(2) / 0.06, rel=0.01)
    assert sure["doubling_time_low"] < sure["doubling_time"] < sure["doubling_time_high"]


def test_a_rate_gives_the_same_interval_in_any_unit():
    noisy = GROWING["new_cases"] * np.random.default_rng(1).lognormal(0, 0.1, 70)
    small, large = (
        latest(GROWING.assign(new_cases=noisy * unit), kind="rate", generation_interval=5)
        for unit in (1e-6, 10)
    )
    assert list(small[2:]) == pytest.approx(list(large[2:]), rel=1e-4)
    assert 1.05 < small["high"] / small["low"] < 1.4


@pytest.mark.parametrize("disease", DISEASES, ids=lambda each: each.name)
def test_each_disease_has_a_chinese_name_and_timings_that_agree(disease, command):
    chinese = next(alias for alias in disease.aliases.split() if not alias.isascii())
    timings, (low, high) = disease.timings, disease.generation.ends
    assert low < timings.mean < high and 0 < timings.latent < timings.mean
    assert timings.weights @ np.arange(1, len(timings.weights) + 1) == pytest.approx(timings.mean, rel=0.001)
    assert disease.generation.source in command("diseases", chinese)[1]


def test_a_report_says_what_was_assumed(command, tmp_path):
    code, out, _ = command("rt", "example:china_2020", "--until", "2020-02-05", "--out", tmp_path)
    assert code == 0 and "5 days on average" in out and "give --disease" in out
    assert list(pd.read_csv(tmp_path / "rt.csv"))[:5] == ["region", "date", "median", "low", "high"]
    assert "Vink" in str(curvecast.rt(GROWING, disease="Measles"))
    assert "Did you mean “measles”" in command("rt", "example:wuhan_2020", "--disease", "meesles")[2]


def test_a_region_with_too_few_counts_does_not_stop_the_rest():
    data = pd.concat([GROWING.assign(region="A"), GROWING.assign(region="B", new_cases=0)])
    result = curvecast.rt(data)
    assert result.rt.groupby("region")["median"].count().to_dict() == {"A": 63, "B": 0}
    assert "Too few cases: 1" in str(result)


def test_late_reports_do_not_pass_for_a_fall():
    rng = np.random.default_rng(0)
    onsets = np.repeat(np.arange(70), rng.poisson(40 * np.exp(0.03 * np.arange(70))))
    reports = onsets + rng.geometric(0.2, len(onsets)) - 1
    seen = reports < 70
    cases = pd.DataFrame({"onset_date": DAYS[onsets[seen]], "report_date": DAYS[reports[seen]]})
    whole = pd.DataFrame({"date": DAYS, "new_cases": np.bincount(onsets)})
    early, final = (
        latest(cases, date_column="onset_date", generation_interval=5),
        latest(whole, generation_interval=5),
    )
    assert 1 < early["low"] < final["median"] < early["high"]


def test_a_region_whose_counts_stop_early_does_not_pass_for_current():
    dates = pd.date_range("2024-05-01", periods=60)
    table = pd.DataFrame({"date": dates, "region": "a", "new_cases": np.round(20 * 1.05 ** np.arange(60))})
    result = curvecast.rt(pd.concat([table, table[:30].assign(region="b")]))
    [note] = [note for note in result.notes if note.code == "ends-early"]
    assert (note.kind, note.region) == ("warning", "b") and "30 May 2024" in note.text


def test_a_ninefold_rise_in_five_weeks_is_growing():
    options = {"region": "California", "until": "2024-12-14", "disease": "influenza"}
    week, chosen = (curvecast.rt("example:us_influenza", window=each, **options) for each in (1, None))
    assert week.rt.iloc[-1]["low"] < 1 < chosen.rt.iloc[-1]["low"]
    assert "Over the 14 days to 14 Dec 2024" in str(chosen)
    assert "the outbreak is growing" in str(chosen)


@pytest.mark.parametrize("after", [1395, 1200, 900])
def test_the_weeks_before_a_turn_do_not_outvote_it(after):
    weeks = [60, 41, 98, 75, 159, 311, 475, 684, 1059, 1395, after, round(0.8 * after)]
    table = pd.DataFrame({"date": pd.date_range("2024-10-05", periods=12, freq="7D"), "new_cases": weeks})
    assert latest(table, disease="influenza")["low"] < 1


def test_a_chosen_window_sees_no_later_counts():
    options = {"region": "California", "disease": "influenza", "holidays": "none", "incomplete": 0}
    early, whole = (
        curvecast.rt("example:us_influenza", until=day, **options).rt for day in ("2024-12-14", None)
    )
    pd.testing.assert_frame_equal(early.tail(30), whole[: len(early)].tail(30))
    assert early["window"].tail(30).nunique() > 1


def test_rt_says_how_old_its_infections_are():
    # The last week's counts are from 3 to 9 May, and COVID-19 takes 4.8 days to cause symptoms.
    assert "from about 18 Apr to 3 May, if infections take 6 to 15 days" in str(
        curvecast.rt(GROWING, disease="covid-19")
    )
    deaths = GROWING.rename(columns={"new_cases": "new_deaths"})
    assert "take 12 to 30 days" in str(curvecast.rt(deaths, disease="covid-19"))
    assert "from about 23 Apr to 29 Apr, as infections are counted 10 days" in str(
        curvecast.rt(GROWING, delay="10,4")
    )


def test_scenarios_say_that_wuhans_rt_may_predate_its_lockdown():
    said = str(curvecast.scenarios("example:wuhan_2020", until="2020-02-05"))
    assert "estimate of Rt is" in said
    assert "This Rt describes transmission from about 15 Jan to 30 Jan" in said
