"""Leading indicators: their calendar, their lag, and how far they are believed."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from numpy.random import PCG64, Generator
from scipy.stats import gamma

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Request
from curvecast.core.series import Series
from curvecast.ensemble.registry import get_forecaster
from curvecast.forecasters.leads.adjustment import with_leads
from curvecast.forecasters.leads.alignment import aligned, days_old
from curvecast.forecasters.leads.delay import _MEANS, _weights
from curvecast.forecasters.leads.relations import relation
from curvecast.forecasters.panel.all_regions import RegionGroup
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.pooled.model import project_pooled

SATURDAY = date(2023, 1, 7)


def weekly(values, region="a"):
    return Series(region, "counts", SATURDAY, np.asarray(values, float), "week")


def example(weeks=80, regions=1, lag=2):
    """Return a fixed example of counts, and of a lead that runs `lag` weeks ahead of them."""
    rng = Generator(PCG64(1))
    level = 300 * np.exp(rng.normal(0, 0.2, (regions, weeks + lag)).cumsum(axis=1))
    return rng.poisson(level[:, :-lag]) * 1.0, rng.poisson(10 * level[:, lag:]) * 1.0


def forecast(counts, lead=None):
    data = Dataset((weekly(counts),), leads={"lead": {"a": lead}} if lead else {})
    return get_forecaster("ensemble")(data, Request(3, "week", draws=200))[0]


def test_days_are_added_into_the_targets_weeks_and_none_later_is_seen():
    lead = Series("a", "visits", date(2023, 1, 1), np.arange(30.0))
    assert aligned(weekly([1, 1]), lead).values == pytest.approx([sum(range(7)), sum(range(7, 14))])


def test_a_month_that_is_not_over_is_not_seen():
    lead = Series("a", "visits", date(2023, 1, 1), np.array([310.0, 9999.0]), "month")
    target = weekly(np.ones(6))
    assert days_old([target], {"a": lead}) == (date(2023, 2, 11) - date(2023, 1, 31)).days
    assert aligned(target, lead).values == pytest.approx([70, 70, 70, 70, np.nan, np.nan], nan_ok=True)


def test_weeks_that_end_on_another_day_are_moved_by_their_age():
    lead = replace(weekly([7, 14, 21, 28]), start=SATURDAY - timedelta(3))
    target = weekly([1, 1, 1])
    assert days_old([target], {"a": lead}) == 3
    moved = aligned(target, lead, 3)
    assert (moved.end, moved.values.tolist()) == (target.end, [7, 14, 21])


def test_a_rate_measured_twice_a_week_serves_daily_counts():
    samples = Series("a", "load", SATURDAY, np.array([2, np.nan, np.nan, 4, np.nan, np.nan, 8]), kind="rate")
    assert aligned(replace(samples, kind="new"), samples).values.tolist() == [2, 2, 2, 4, 4, 4, 8]


def test_the_weights_of_delays_and_stays_have_the_right_means():
    back, short = np.arange(14)[::-1], _MEANS <= 3
    assert (_weights(False) @ back)[short] == pytest.approx(_MEANS[short], abs=0.01)
    # Patients have stayed E[T²] / 2E[T] so far, and those of the latest period half a period already.
    assert (_weights(True) @ back)[_MEANS == 2] == pytest.approx(0.75 * 2 - 0.5, abs=0.05)


@pytest.mark.parametrize("lag", [1, 2, 4])
def test_the_lag_is_learned_in_either_direction(lag):
    [counts], [lead] = example(lag=lag)
    found = relation([weekly(counts)], "lead", {"a": weekly(lead)})
    assert (found.timing, found.days_ahead) == ("ahead", pytest.approx(7 * lag, abs=1.5))
    assert found.ratio == pytest.approx(0.1, rel=0.15)
    assert relation([weekly(lead)], "counts", {"a": weekly(counts)}).timing == "behind"


def test_the_same_counts_in_other_units_are_no_lead():
    [counts], _ = example()
    assert relation([weekly(counts)], "x", {"a": replace(weekly(counts / 37), kind="rate")}).timing == "copy"


@pytest.mark.parametrize("mean", [5, 12])
def test_a_stay_is_stated_only_for_the_admissions_to_those_beds(mean):
    days = np.arange(300)
    admitted = Generator(PCG64(2)).poisson(100 * np.exp(np.sin(days / 15))) * 1.0
    occupied = np.convolve(admitted, gamma(3, scale=mean / 3).sf(days + 0.5))[:300].round()
    beds = Series("a", "beds", SATURDAY, occupied, kind="active").tail(250)

    def stay(values):
        return relation([beds], "admissions", {"a": Series("a", "admissions", SATURDAY, values)}).stay

    assert stay(admitted) == pytest.approx(mean, rel=0.05)
    assert stay(np.round(admitted / 10)) is None


def test_a_lead_with_a_good_record_foretells_a_rise():
    [counts], [lead] = example()
    calm, warned = (forecast(counts, weekly(lead * np.r_[np.ones(79), last])) for last in (1, 1.6))
    assert warned.lead.names == ("lead",) and warned.lead.error_reduction > 0.2
    assert warned.quantiles[1, 11] > 1.25 * calm.quantiles[1, 11]


def test_a_useless_or_stale_lead_changes_nothing():
    [counts], [lead] = example()
    noise = Generator(PCG64(3)).poisson(500 * np.r_[np.ones(78), 2, 4])
    for useless in (noise, lead[:-20]):
        found = forecast(counts, weekly(useless))
        assert found.lead is None
        np.testing.assert_array_equal(found.paths, forecast(counts).paths)


def test_a_late_lead_is_judged_as_late():
    [counts], [lead] = example(lag=3)
    fresh, late = (forecast(counts, weekly(lead[: 80 - age])).lead.error_reduction for age in (0, 2))
    assert 0.05 < late < fresh - 0.05


@pytest.mark.parametrize(("step", "width"), [("day", 7), ("week", 1)])
def test_a_hindcast_with_a_lead_is_what_would_have_been_said_then(step, width):
    counts, lead = (np.repeat(one, width, axis=1) for one in example(50, regions=3))

    def projected(periods):
        panel, known = (Panel(one[:, : periods * width], step) for one in (counts, lead))
        group = RegionGroup((), (), panel, {"lead": known}, Request(8, "week"))
        plain = project_pooled(panel, group.signals, 8)
        return with_leads(plain, group, project_pooled)[0], plain

    (then, plain), (now, _) = projected(40), projected(50)
    assert np.abs(then.centre - plain.centre)[:, -1].max() > 0.05
    for part in ("centre", "below", "above"):
        assert getattr(now, part)[:, 39] == pytest.approx(getattr(then, part)[:, -1], rel=1e-3)
