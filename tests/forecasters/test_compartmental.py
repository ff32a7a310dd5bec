from datetime import date

import numpy as np
import pytest

from curvecast import Model
from curvecast.core.series import Series
from curvecast.engine.solver import Solver
from curvecast.forecasters.families.compartmental import WINDOW, Compartmental
from curvecast.forecasters.families.quick_seir import quick_seir
from curvecast.forecasters.per_region import Task
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.models.catalogue import load_model
from curvecast.models.library import NAMES
from curvecast.models.system import TRANSMISSION

START = date(2021, 1, 1)
METHODS = {"light": quick_seir, "seir": Compartmental(load_model("seir"))}


def forecast(method, values, steps=14, target="cases", draws=400, **fields):
    series = Series("all", target, START, values, **fields)
    return method(Task(series, steps, np.random.default_rng(0), draws, {}))


def simulated(days, output="new_cases", **options):
    return Solver(load_model("sir"), days, [output]).run(**options)[output][0, 1:]


def inside(found, truth):
    low, high = found.quantiles[:, [1, -2]].T
    return ((low <= truth) & (truth <= high)).all()


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize(("output", "kind"), [("new_cases", "new"), ("active", "active")])
def test_a_wave_that_was_turned_is_followed_down(method, output, kind):
    wave = simulated(70, output, daily={TRANSMISSION: np.interp(np.arange(70), [20, 32], [1, 0.15])})
    found = forecast(method, np.random.default_rng(0).poisson(wave[:56]), kind=kind, population=100_000)
    assert inside(found, wave[56:])
    # Noise in such small counts moves the last median by up to 40%, so accuracy is judged without it.
    # The median is then out by up to 17%, and so many draws keep its standard error near 1%.
    found = forecast(method, wave[:56].round(), draws=8000, kind=kind, population=100_000)
    np.testing.assert_allclose(found.quantiles[:, 11], wave[56:], rtol=0.25)
    np.testing.assert_allclose(found.fitted[-14:], wave[42:56], rtol=0.15)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_weekly_counts_are_forecast_by_week(method):
    weeks = 700 * 1.2 ** np.arange(12)
    found = forecast(method, weeks[:10], steps=2, step="week")
    assert found.step == "week"
    assert inside(found, weeks[10:])


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_weekly_rhythm_carries_on(method):
    found = forecast(method, np.resize([900, 1000, 1100, 1000, 1000, 200, 100.0], 40), steps=7)
    np.testing.assert_allclose(found.quantiles[:, 11], [200, 100, 900, 1000, 1100, 1000, 1000], rtol=0.15)


def test_falling_transmission_is_not_carried_on_below_zero():
    wave = simulated(28, daily={TRANSMISSION: np.repeat([0.4, 0.3, 0.2, 0.1], 7) / 0.3})
    found = forecast(Compartmental(load_model("sir")), wave, steps=28, kind="cumulative", population=1e5)
    assert (np.diff(found.paths.cumsum(axis=1)) >= 0).all()
    assert found.quantiles[-1, 11] > 0


@pytest.mark.parametrize("name", NAMES)
def test_every_model_forecasts_plain_cases_and_deaths_that_are_all_zero(name):
    cases = forecast(Compartmental(load_model(name)), [12, 15, 14, 19, 22, 21, 27, 30, 33, 35], steps=2)
    assert 20 < cases.quantiles[0, 11] < 60
    found = forecast(Compartmental(load_model(name)), np.zeros(12), target="deaths")
    assert not found.paths.any()
    assert [note.code for note in found.notes] == ["no-cases"]


def test_a_ridge_widens_the_forecast_even_if_transmission_is_held():
    cases, held = np.random.default_rng(0).poisson(simulated(20)), FitSettings(transmission="constant")
    ridge = Model(based_on="sir", parameters={"gamma": {"value": 0.1, "fit": [0.02, 1]}})
    known, unknown = (
        forecast(Compartmental(model, held), cases, steps=35).paths.sum(axis=1)
        for model in (Model(based_on="sir"), ridge)
    )
    assert unknown.std() > 4 * known.std()


def test_future_transmission_widens_the_forecast_and_is_stated():
    model = Model(based_on="sir")
    drifting, held = (
        forecast(Compartmental(model, FitSettings(transmission=how)), simulated(20))
        for how in ("auto", "constant")
    )
    assert drifting.paths[:, -1].std() > 2 * held.paths[:, -1].std()
    assert any("may drift" in str(each) for each in drifting.assumptions)
    assert {"beta", "I", "R0"} <= {estimate.name for estimate in drifting.estimates}


def test_a_users_model_gets_changing_transmission_only_when_needed_and_is_told():
    turned = simulated(56, daily={TRANSMISSION: np.interp(np.arange(56), [20, 32], [1, 0.15])})
    for cases, told in ((simulated(56), False), (turned, True)):
        found = forecast(Compartmental(Model(based_on="sir")), cases)
        assert ("drift-added" in {note.code for note in found.notes}) == told


def test_a_long_series_is_fitted_in_a_window_and_later_stages_are_not_seen():
    cases = np.random.default_rng(0).poisson(300 + 200 * np.sin(np.arange(400) / 30))
    plain = forecast(METHODS["seir"], cases)
    staged = forecast(Compartmental(load_model("seir"), FitSettings(stages=(date(2023, 1, 1),))), cases)
    assert (len(plain.history), len(plain.fitted)) == (400, WINDOW)
    np.testing.assert_array_equal(plain.paths, staged.paths)


@pytest.mark.parametrize("name", ["sir", "seir-quarantine", "siqr"])
def test_a_handful_of_cases_does_not_grow_to_millions(name):
    found = forecast(Compartmental(load_model(name)), [0, 0, 1, 3, 8, 20], steps=28)
    assert 1_000 < found.quantiles.max() < 50_000
    assert "People react" in " ".join(map(str, found.assumptions))


def test_a_users_model_grows_unchecked_and_is_told():
    model = Model(based_on="sir", parameters={"N": 1e9})
    found = forecast(Compartmental(model), 10 * 1.4 ** np.arange(12), steps=28)
    assert found.quantiles[-1, 11] > 1e6
    assert found.notes[0].code == "runaway"


@pytest.mark.parametrize(("model", "population"), [(load_model("sir"), 1e5), (Model(based_on="sir"), None)])
def test_no_path_counts_more_people_than_there_are(model, population):
    cases = simulated(25).round()
    totals = cases.sum() + forecast(Compartmental(model), cases, 60, population=population).paths.sum(axis=1)
    assert 80_000 < np.median(totals) <= totals.max() <= 100_000


def test_people_who_can_be_infected_again_are_counted_again():
    model = Model(based_on="sir", flows={"recovery": {"from": "I", "to": "S", "rate": "gamma * I"}})
    cases = Solver(model, 85, ["new_cases"]).run()["new_cases"][0, 1:]
    totals = forecast(Compartmental(model), cases[:25], steps=60).paths.sum(axis=1)
    assert np.median(totals) == pytest.approx(cases[25:].sum(), rel=0.2)
