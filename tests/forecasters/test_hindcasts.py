from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from curvecast.api.arguments.reading import open_input
from curvecast.core.forecast import LEVELS, Request, quantiles_of
from curvecast.core.workers.parallel import Workers
from curvecast.ensemble.registry import MODELS, get_forecaster
from curvecast.evaluation import track_record as records
from curvecast.evaluation.origins import Round
from curvecast.evaluation.rounds import known_at
from curvecast.forecasters.panel import periods

REQUEST = Request(4, "week")


@pytest.fixture(autouse=True)
def small_pools(monkeypatch):
    monkeypatch.setattr(periods, "_MOST_UNSPLIT", 3)
    monkeypatch.setattr(periods, "_LARGEST_POOL", 3)
    monkeypatch.setattr(records, "_MOST_RERUN", 3)


def wide(days=7, length=70):
    """A fixed example. The pooled hindcast only approximates a rerun: on other counts, to within 6%."""
    rng, steps = np.random.Generator(np.random.PCG64(0)), np.arange(length)[:, None]
    counts = rng.poisson(np.exp(np.linspace(4, 7, 7) + np.sin(steps * days / 60))).astype(float)
    dates = pd.date_range("2023-01-07", periods=length, freq=f"{days}D", name="date")
    return pd.DataFrame(counts, dates).add_prefix("District ")


def opened(table, **options):
    tidy = table.reset_index().melt("date", var_name="region", value_name="new_cases")
    return open_input(tidy, {"incomplete": 0, **options})


def known(table, backs, **options):
    source = opened(table, **options)
    return {day: known_at(source, Round(day)) for day in table.index[backs].date}


def test_quantiles_are_hazens():
    for draws in (1, 2, 37, 1000):
        values = np.random.default_rng(draws).gamma(2, size=(3, draws))
        assert np.allclose(quantiles_of(values), np.quantile(values, LEVELS, axis=1, method="hazen").T)


@pytest.mark.parametrize(("days", "length", "kind"), [(7, 70, "new"), (1, 200, "new"), (1, 200, "rate")])
def test_hindcasts_of_clean_counts_are_what_reruns_give(days, length, kind, monkeypatch):
    # With the usual draws, flat's quantiles differ by up to 10% by chance. These make that about 4%.
    monkeypatch.setattr("curvecast.forecasters.families.flat._HINDCAST_DRAWS", 4000)
    request = Request(4, "week", draws=4000)
    seen = known(wide(days, length), -1 - np.array([4, 2]) * 7 // days, kind=kind)
    for name, tolerance in (("pooled", 0.03), ("flat", 0.1)):
        found = MODELS[name].hindcaster(seen, request)
        for index, data in enumerate(seen.values()):
            for rerun in get_forecaster(name)(data, request):
                assert np.allclose(
                    found[rerun.region][index, :, 3:-3], rerun.quantiles[:, 3:-3], tolerance, 1
                )


@pytest.mark.parametrize(("days", "length"), [(7, 70), (1, 200)])
def test_later_repairs_and_the_ends_of_gaps_do_not_reach_a_hindcast(days, length):
    table, origin = wide(days, length), length - 1 - 28 // days
    table.iloc[origin, 0] = np.nan
    changed = table.copy()
    changed.iloc[origin + 1 :] *= 2
    changed.iloc[origin + 2, 1:3] = [-500, 9000]
    before, after = (
        MODELS["ensemble"].hindcaster(known(each, [origin, -1]), REQUEST) for each in (table, changed)
    )
    assert np.isfinite(before["District 1"]).all()
    for region in before:
        assert np.array_equal(before[region][0], after[region][0], equal_nan=True)
        assert not np.allclose(before[region][1], after[region][1])


def test_a_wide_files_record_is_near_that_of_reruns_on_any_number_of_cores():
    source = opened(wide())
    asked = source, source.dataset(), get_forecaster("pooled"), get_forecaster("flat")
    reruns = records.track_record(*asked, REQUEST)
    one, two = (
        records.track_record(
            *asked,
            replace(REQUEST, workers=Workers(jobs)),
            (MODELS["pooled"].hindcaster, MODELS["flat"].hindcaster),
        )
        for jobs in (1, 2)
    )
    for region, rerun in reruns.items():
        assert one[region].skill == two[region].skill
        assert one[region].skill.forecasts == rerun.skill.forecasts
        assert one[region].skill.relative_log_wis == pytest.approx(rerun.skill.relative_log_wis, rel=0.1)


def test_pools_depend_on_no_name_core_or_choice_of_regions():
    def paths(table, jobs=1, **options):
        request = replace(REQUEST, workers=Workers(jobs))
        return [each.paths for each in get_forecaster("pooled")(opened(table, **options).dataset(), request)]

    usual = paths(wide())
    assert np.array_equal(usual, paths(wide(), jobs=2))
    assert np.array_equal(usual, paths(wide().set_axis([f"Ward {name}" for name in "gcafbed"], axis=1)))
    assert np.array_equal(usual[4:5], paths(wide(), region="District 4"))
