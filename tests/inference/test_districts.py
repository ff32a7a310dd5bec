from dataclasses import replace
from datetime import date
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import curvecast
from curvecast.core.errors import CurvecastError
from curvecast.core.series import Series
from curvecast.inference.curves.districts import fitted_districts, severity_tiers

T = np.arange(40.0)


def district(name, height, middle):
    return Series(name, "cases", date(2022, 3, 1), height * np.exp(-((T - middle) ** 2) / 32))


def test_the_city_is_the_sum_of_its_districts():
    late = district("late", 300, 27).since(date(2022, 3, 11))
    quiet = replace(district("quiet", 0, 0), values=1.0 * (T == 5))
    city, *parts = fitted_districts([district("early", 100, 12), quiet, late], np.random.default_rng(0))
    assert [part.series.region for part in parts] == ["late", "early"]
    assert [part.estimates[1].value for part in parts] == pytest.approx([27, 12], abs=1e-3)
    assert city.traces[0].best[:40] == pytest.approx(city.series.values, abs=0.05)
    assert city.landmarks.peak.value == date(2022, 3, 28)
    assert [row[:2] for row in city.listings[0].rows] == [("late", 1), ("early", 2), ("quiet", 3)]
    assert "quiet" in str(city.notes[-1].text)


def test_districts_without_cases_are_refused():
    with pytest.raises(CurvecastError, match="No region"):
        fitted_districts([district("a", 0, 0), district("b", 0, 0)], np.random.default_rng(0))


@given(st.lists(st.integers(0, 10_000), min_size=4, max_size=9, unique=True))
def test_tiers_are_the_best_split_by_brute_force(sizes):
    roots = np.sqrt(sorted(sizes, reverse=True))
    tiers = np.array(severity_tiers(roots**2))
    least = min(
        sum(roots[a:b].var() * (b - a) for a, b in pairwise([0, *cuts, len(roots)]))
        for cuts in combinations(range(1, len(roots)), 3)
    )
    assert (np.diff(tiers) >= 0).all()
    assert sum(roots[tiers == t].var() * (tiers == t).sum() for t in range(1, 5)) == pytest.approx(least)


def test_equal_sizes_share_a_tier():
    assert severity_tiers(np.array([5.0, 90, 5, 90])) == [2, 1, 2, 1]


def test_the_rates_of_regions_are_not_added_up():
    dates, wave = pd.date_range("2022-01-01", periods=30), 5 * np.exp(-(((np.arange(30) - 15) / 5) ** 2))
    table = pd.concat(pd.DataFrame({"date": dates, "region": name, "positive": wave}) for name in "ab")
    result = curvecast.fit(table, model="gaussian", kind="rate", jobs=1)
    assert set(result.tables["fitted"]["region"]) == {"a", "b"}
