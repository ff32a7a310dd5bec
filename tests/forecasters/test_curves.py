from datetime import date

import numpy as np
import pytest

from curvecast.core.errors import CurvecastError
from curvecast.core.series import Series
from curvecast.forecasters.families.arima import arima
from curvecast.forecasters.families.curves import curve_method
from curvecast.forecasters.per_region import Task
from curvecast.inference.curves.shapes import SHAPES

METHODS = {name: curve_method(name) for name in [*SHAPES, "growth-rate"]} | {"arima": arima}
T = np.arange(70.0)


def task(values, steps=14, draws=1000, **fields):
    series = Series("all", "cases", date(2022, 3, 1), np.asarray(values, dtype=float), **fields)
    return Task(series, steps, np.random.default_rng(0), draws, {})


def wave(name):
    return 20_000 * np.exp(SHAPES[name].log_height(0.12 * (T - 25), 0.5))


@pytest.mark.parametrize("name", SHAPES)
def test_a_curve_continues_its_own_shape(name, monkeypatch):
    """The median is out by up to 14%. So many curves and draws keep its standard error under 1%."""
    monkeypatch.setattr("curvecast.forecasters.families.curves._CANDIDATES", 20_000)
    values = wave(name)
    median = np.median(METHODS[name](task(values[:32], 10, draws=20_000)).paths, axis=0)
    assert median == pytest.approx(values[32:42], rel=0.2)


def test_only_the_latest_wave_counts():
    values = wave("logistic")
    alone = METHODS["logistic"](task(values[:30])).weekly().quantiles[0, 11]
    second = METHODS["logistic"](task([*values * 3, *values[:30]])).weekly().quantiles[0, 11]
    assert second == pytest.approx(alone, rel=0.15)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    ("values", "fields"),
    [
        ([0, 0, 1, 3, 8, 20, 45, 90, 200, 420, 800], {"population": 5000}),
        ([5, 9, 4, 1] + [0] * 12, {}),
        ([70, 0, 0, 0, 0, 0, 0] * 4, {}),
        ([10, 20, np.nan, 40, -5, 60, 80, 70, 90, 85, 95, np.nan], {}),
        ([100, 180, 320, 600, 900, 1200, 1300, 1100, 800, 500], {"step": "week"}),
    ],
)
def test_awkward_series_are_forecast_within_bounds(name, values, fields):
    forecast = METHODS[name](task(values, 28, **fields))
    assert forecast.paths.shape == (1000, 28)
    assert forecast.paths.max() <= fields.get("population", np.inf)
    assert forecast.quantiles[0, 11] <= 4 * np.nanmax(values)


@pytest.mark.parametrize("name", ["gaussian", "richards", "arima"])
def test_zeros_stay_near_zero(name):
    assert METHODS[name](task([0] * 30)).quantiles[:, 11].max() == 0


@pytest.mark.parametrize("name", SHAPES)
def test_less_than_a_week_is_enough_for_a_curve(name):
    assert 30 < METHODS[name](task([10, 14, 19, 25, 36])).quantiles[0, 11] < 70


def test_a_stock_takes_a_bell_but_not_a_total():
    values = wave("gaussian")
    forecast = METHODS["gaussian"](task(values[:30], kind="active"))
    assert forecast.quantiles[0, 11] == pytest.approx(values[30], rel=0.05)
    with pytest.raises(CurvecastError, match="running total"):
        METHODS["logistic"](task(values, kind="active"))


@pytest.mark.parametrize("name", METHODS)
def test_a_short_series_is_refused(name):
    with pytest.raises(CurvecastError, match=f"{name} needs at least"):
        METHODS[name](task([1, 2, 3]))


@pytest.mark.parametrize("name", ["gaussian", "logistic", "gompertz", "richards", "growth-rate"])
@pytest.mark.thorough
def test_intervals_cover_real_outbreaks(name, shared_data):
    inside = []
    for path in sorted((shared_data / "outbreaks").glob("*.csv")):
        values = np.loadtxt(path, delimiter=",", skiprows=1, usecols=1)
        for known in range(14, len(values) - 14, 14):
            quantiles = METHODS[name](task(values[:known])).weekly().quantiles
            seen = values[known : known + 14].reshape(2, 7).sum(axis=1, keepdims=True)
            inside += [*((quantiles[:, [1, 6]] <= seen) & (seen <= quantiles[:, [21, 16]]))]
    wide, half = np.mean(inside, axis=0)
    assert wide >= 0.9
    # A 95% interval may hold every week by chance, so the 50% one shows whether they are too wide.
    # The two weeks of a forecast go together, and count as one in the binomial error.
    assert half == pytest.approx(0.5, abs=4 * np.sqrt(0.25 / (len(inside) / 2)))
