import pickle
from datetime import date

import numpy as np
import pytest

from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError
from curvecast.core.forecast import Forecast, Request
from curvecast.core.series import Series
from curvecast.ensemble import combine, members
from curvecast.ensemble.registry import descriptions, find_model, get_forecaster
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.models.catalogue import load_model
from curvecast.nowcasting.timings import Timings

WAVE = np.random.default_rng(0).poisson(5 + 300 * np.exp(-(((np.arange(40) - 32) / 11) ** 2)))
DATA = Dataset((Series("all", "cases", date(2022, 3, 1), WAVE, population=1e6),))
SHARES = Dataset((Series("all", "percent", date(2022, 3, 1), WAVE / 10, kind="rate"),))


def compartmental_model(model):
    return find_model(model).compartments()


@pytest.mark.parametrize("name", [*descriptions(), "sir"])
def test_every_name_forecasts_under_that_name_after_pickling(name):
    data = SHARES if name == "variant" else DATA
    [forecast] = pickle.loads(pickle.dumps(get_forecaster(name)))(data, Request(2, "week", draws=100))
    assert isinstance(forecast, Forecast), forecast
    assert (forecast.model, forecast.paths.shape) == (name, (100, 2))


@pytest.mark.parametrize(
    ("module", "function", "failed"),
    [
        (members, "_method", {"richards", "seir"}),
        (combine, "project_pooled", {"pooled"}),
        (combine, "project_trend", {"trend"}),
    ],
)
def test_a_member_that_fails_for_any_reason_is_left_out_with_a_note(monkeypatch, module, function, failed):
    def broken(*_):
        raise ImportError("a library has changed")

    monkeypatch.setattr(module, function, broken)
    members._cached_run.cache_clear()
    [forecast] = get_forecaster("ensemble")(DATA, Request(2, "week", draws=100))
    members._cached_run.cache_clear()
    assert forecast.weights.keys() == combine.PRIORS.keys() - failed
    assert [
        "a library has changed" in str(note.text) for note in forecast.notes if note.code == "member-failed"
    ] == [True] * len(failed)


def test_a_model_may_be_a_file(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('based_on = "sir"\n')
    assert compartmental_model(path).name == compartmental_model(str(path)).name == "mine"
    assert get_forecaster(path)(DATA, Request(1, "week", draws=50))[0].model == "mine"


def test_the_compartmental_part_of_a_name():
    assert compartmental_model("sir-arima").name == compartmental_model(load_model("sir")).name == "sir"
    assert compartmental_model("ensemble") is compartmental_model("richards") is None


@pytest.mark.parametrize(
    ("slip", "meant"), [("ensmble", "ensemble"), ("gompetz", "gompertz"), ("SEIR", "seir")]
)
def test_a_slip_gets_the_near_name(slip, meant):
    with pytest.raises(CurvecastError, match=f"Did you mean “{meant}”"):
        get_forecaster(slip)


def test_the_generation_interval_reaches_the_renewal_model():
    short, long = (
        get_forecaster("renewal", FitSettings(timings=Timings(days, days / 2)))(DATA, Request(1, "week"))[
            0
        ].estimates[0]
        for days in (3, 8)
    )
    assert long.value > short.value
