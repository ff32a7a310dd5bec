import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import curvecast

DAYS = pd.date_range("2024-03-01", periods=56)
DELAY = stats.gamma(4, scale=2)
ENDED = np.array([integrate.quad(DELAY.cdf, day, day + 1)[0] for day in range(56)])
CASES = np.round(2000 * np.exp(0.08 * np.arange(56)))
FIGURES = ["naive", "median", "low", "high"]


def counts(ratio=0.2):
    """Growing cases, with the deaths that are expected of them."""
    deaths = np.round(ratio * np.convolve(CASES, np.diff(ENDED, prepend=0))[:56])
    return pd.DataFrame({"date": DAYS, "new_cases": CASES, "new_deaths": deaths})


def line_list():
    """A fixed outbreak, in which 30% of those over 60 die, and 10% of the rest."""
    rng = np.random.Generator(np.random.PCG64(0))
    onset, age = 12.5 * np.log1p(rng.random(2000) * np.expm1(4.48)), rng.choice([30, 35, 65, 70], 2000)
    fatal = rng.random(2000) < np.where(age > 60, 0.3, 0.1)
    end = onset + np.where(fatal, DELAY.rvs(2000, rng), 20)
    dates = [
        DAYS[0] + pd.to_timedelta(np.floor(np.where(each < 56, each, np.nan)), "D") for each in (onset, end)
    ]
    outcome = np.where(end >= 56, "", np.where(fatal, "Died", "Recovered"))
    return pd.DataFrame({"onset": dates[0], "age": age, "outcome": outcome, "outcome_date": dates[1]})


def latest(source, **options):
    table = curvecast.severity(source, **{"delay": (8, 4), **options}).severity
    return table.groupby("region", sort=False).last()[FIGURES]


def codes(source, **options):
    notes = curvecast.severity(source, **{"delay": (8, 4), **options}).notes
    return [note.code for note in notes if note.kind == "warning"]


def test_the_published_fatality_of_ebola_in_1976(shared_data):
    """The cfr package gives 0.942 (0.870 to 0.982) to 23 September, against a naive 0.474."""
    path = shared_data / "severity" / "ebola_1976.csv"
    naive, median, low, high = latest(path, delay="7.99,5.16", until="1976-09-23").iloc[0]
    assert (naive, median) == (pytest.approx(0.474, abs=0.001), pytest.approx(0.942, abs=0.005))
    # The published interval leaves out chance in when each death comes, so ours is wider.
    assert 0.78 < low < 0.870 < 0.982 < high
    assert latest(path, delay="7.99,5.16").iloc[0]["median"] == pytest.approx(0.955, abs=0.005)


def test_growth_hides_deaths_from_the_naive_ratio_alone():
    naive, median, *_ = latest(counts()).iloc[0]
    assert median == pytest.approx(0.2, rel=1e-3)
    assert naive == pytest.approx(0.2 * DELAY.expect(lambda days: np.exp(-0.08 * days)), rel=0.02)
    assert codes(counts(), kind="new") == []


def test_with_every_outcome_known_the_interval_is_jeffreys():
    table = pd.DataFrame(
        {"date": DAYS, "new_cases": [10] * 4 + [0] * 52, "new_deaths": [0] * 6 + [2] * 3 + [0] * 47}
    )
    expected = [0.15, 0.15, *stats.beta(6.5, 34.5).ppf([0.025, 0.975])]
    assert list(latest(table).iloc[0]) == pytest.approx(expected, rel=1e-4)


def test_each_date_uses_the_counts_up_to_it():
    table = counts()
    table.loc[45, "new_cases"] *= 20
    whole, early = (curvecast.severity(table, delay=(8, 4), until=day).severity for day in (None, DAYS[30]))
    pd.testing.assert_frame_equal(whole[:31], early)


def test_running_totals_weeks_and_a_later_start_agree_with_days():
    table = counts().set_index("date")
    totals = table.cumsum().set_axis(["total_cases", "total_deaths"], axis=1)
    assert list(latest(totals).iloc[0]) == pytest.approx(list(latest(table).iloc[0]), rel=1e-3)
    assert latest(table.resample("W-THU").sum()).iloc[0]["median"] == pytest.approx(0.2, rel=0.03)
    assert latest(table, since=DAYS[40]).iloc[0]["median"] == pytest.approx(0.2, rel=1e-3)


def test_an_uncertain_delay_widens_the_interval_to_the_ratios_at_its_ends():
    _, _, low, high = latest(counts(), delay="6.4:10,4").iloc[0]
    ends = [latest(counts(), delay=(mean, mean / 2)).iloc[0]["median"] for mean in (6.4, 10)]
    assert [low, high] == pytest.approx(ends, rel=0.005)


def test_a_change_is_shown_by_period_and_a_delay_that_is_too_long_is_noticed():
    changed = counts(np.where(np.arange(56) < 45, 0.2, 0.1))
    result = curvecast.severity(changed, delay=(8, 4))
    assert list(result.tables["periods"]["median"].iloc[[0, -1]]) == pytest.approx([0.2, 0.1], rel=0.01)
    assert "ran from 10% to 20%" in str(result)
    impossible = curvecast.severity(counts(0.8), delay=(30, 5))
    assert impossible.severity.iloc[-1][FIGURES[1:]].isna().all()
    assert "too-many-outcomes" in [note.code for note in impossible.notes]


def test_counts_by_group_have_a_ratio_each_and_one_overall():
    table = pd.concat([counts(0.1).assign(age_group="5-59"), counts(0.3).assign(age_group="60+")])
    found = latest(table, by="age_group")["median"]
    assert found.to_dict() == pytest.approx({"all": 0.2, "5-59": 0.1, "60+": 0.3}, rel=1e-3)


def test_a_province_is_not_added_to_its_country():
    assert "all" not in latest("example:china_2020", until="2020-02-20").index


def test_another_outcome_is_not_called_fatality():
    table = counts().assign(new_admissions=counts(0.4)["new_deaths"])
    said = str(curvecast.severity(table, target="new_admissions", delay=(8, 4)))
    assert "40% of cases have the outcome “new admissions”" in said
    assert "the risk for each infection may be many times lower" in said


def test_a_line_list_gives_what_its_counts_give_however_it_marks_deaths():
    cases = line_list()
    died = cases["outcome"] == "Died"
    death_date = cases["outcome_date"].where(died)
    daily = {"new_cases": cases["onset"], "new_deaths": death_date}
    table = pd.DataFrame(
        {name: dates.value_counts().reindex(DAYS, fill_value=0) for name, dates in daily.items()}
    )
    expected = list(latest(table.rename_axis("date")).iloc[0])
    for same, options in [
        (cases, {}),
        (cases.assign(cases=1), {}),
        (cases, {"target": "Died", "between": "onset,outcome_date"}),
        (cases[["onset"]].assign(date_of_death=death_date), {}),
        (cases[["onset", "age"]].assign(died=died.astype(int)), {}),
        (
            pd.DataFrame(
                {"发病日期": cases["onset"], "年龄": cases["age"], "是否死亡": np.where(died, "是", "否")}
            ),
            {},
        ),
    ]:
        assert list(latest(same, **options).iloc[0]) == pytest.approx(expected)


def test_a_line_list_supplies_its_own_delay_and_bands_of_age():
    found = latest(line_list(), delay=None, by="age")
    assert list(found.index) == ["all", "20-39", "60-79"]
    assert (found["naive"] < 0.75 * np.array([0.2, 0.1, 0.3])).all()
    # An interval is about four standard errors wide.
    assert (abs(found["median"] - [0.2, 0.1, 0.3]) < found["high"] - found["low"]).all()


def test_cases_that_have_all_closed_need_no_correction_and_lost_ones_are_warned_of():
    closed = line_list().query("outcome != ''")
    naive, median, *_ = latest(closed).iloc[0]
    assert median == pytest.approx(naive)
    assert "lost-cases" in codes(
        line_list().assign(outcome=lambda each: each["outcome"].mask(each.index % 4 == 0))
    )


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (counts(), {"delay": None}, "Give `delay`"),
        (counts(), {"delay": "8,4,2"}, "MEAN,SD"),
        (counts(), {"delay": "-3"}, "MEAN,SD"),
        (counts().rename(columns={"new_cases": "influenza"}), {}, "with `cases`.*influenza"),
        (counts(), {"cases": "new_deaths"}, "two columns"),
        (line_list().query("outcome == 'Died'"), {}, "needs the other cases too"),
        (line_list().value_counts(["onset", "outcome"]).reset_index(), {}, "counts cases by their “outcome”"),
        (line_list(), {"target": "icu"}, "which cases had the outcome “icu”"),
        (line_list().assign(second_onset=DAYS[0]), {}, "could be meant: onset, second_onset"),
    ],
)
def test_what_cannot_give_a_ratio_is_refused(source, options, message):
    with pytest.raises(curvecast.CurvecastError, match=message):
        latest(source, **options)


def test_intervals_hold_the_truth_in_outbreaks_that_are_still_growing():
    """A quick version of the benchmark, which gives the share held in 200 outbreaks."""
    study = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "delay_coverage.py"))
    value, low, high, naive = np.array([list(study["trial"](seed).values()) for seed in range(6)]).T
    # If 95% are held, over 3 of a row's 6 miss about one time in 10,000.
    assert (((low > 1) | (high < 1)).sum(axis=1) <= 3).all()
    # An estimate's SD is at most 0.1, so the mean of 6 is within 0.17 by four standard errors.
    assert np.abs(np.log(value).mean()) < 0.17
    assert (naive.mean(axis=1) < 0.97).all()


def test_outcomes_are_listed_and_one_that_is_not_understood_is_warned_of():
    cases = line_list()
    odd = (cases["outcome"] == "Died") & (cases.index % 2 == 0)
    mixed = cases.assign(outcome=cases["outcome"].mask(odd, "DOA"))
    result = curvecast.severity(mixed, delay=(8, 4))
    assert f"“DOA” ({odd.sum()})" in str(result)
    assert 'target="Died,DOA"' in next(note.text for note in result.notes if note.code == "unclear-outcomes")
    assert "Deaths still expected" in result.html()
    assert "unclear-outcomes" not in codes(cases) + codes(mixed, target="Died,DOA")
    pd.testing.assert_frame_equal(latest(mixed, target="Died,DOA"), latest(cases))
    with pytest.raises(curvecast.CurvecastError, match="“DOX”, which no case has"):
        latest(mixed, target="Died,DOX")


def test_ages_with_units_are_put_into_bands():
    cases = line_list()
    ages = cases["age"].map({30: "23月", 35: "35岁", 65: "1岁3个月", 70: "70 years"})
    assert list(latest(cases.assign(age=ages), by="age").index) == ["all", "0-19", "20-39", "60-79"]


def test_groups_of_counts_are_not_called_regions():
    table = pd.concat([counts().assign(age_group=name) for name in ("0-59", "60+")])
    assert "in 2 groups" in str(curvecast.severity(table, by="age_group", delay=(8, 4)))


def test_a_saved_delay_says_what_it_measured_and_keeps_its_range(tmp_path):
    deaths = curvecast.delay(line_list(), between="onset,outcome_date", where="outcome=Died")
    assert "Only the rows with outcome=Died" in str(deaths)
    deaths.save(tmp_path)
    page, (low, high) = curvecast.severity(counts(), delay=tmp_path).html(), deaths.delay.iloc[0, 2:]
    assert "from “onset” to “outcome_date”. Only the rows with outcome=Died" in page
    assert f"95% range {low:.3g} to {high:.3g};" in page
    assert "wrong-delay" not in codes(counts(), delay=tmp_path)
    assert "wrong-delay" in [note.code for note in curvecast.rt(counts(), generation_interval=tmp_path).notes]
    pairs = line_list()[:300].rename(columns={"outcome_date": "contact_onset"})
    assert "wrong-delay" in codes(counts(), delay=curvecast.delay(pairs, between="onset,contact_onset"))


def test_a_delay_that_pools_outcomes_or_unlike_groups_says_so():
    def mixed(cases, between):
        return [note.code for note in curvecast.delay(cases, between=between).notes if "mixed" in note.code]

    cases = line_list()[:600].assign(sex=["f", "m"] * 300).drop(columns="age")
    assert mixed(cases, "onset,outcome_date") == ["mixed-outcomes"]
    wards = cases.assign(outcome=cases["outcome"].map({"Died": "A", "Recovered": "B"}))
    assert mixed(wards.set_axis(["onset", "ward", "end", "sex"], axis=1), "onset,end") == ["mixed-groups"]
