from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from curvecast.core.series import Series
from curvecast.forecasters.families.quick_seir import SteppedSeir
from curvecast.inference.compartmental.setup.alignment import prepare
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.compartmental.setup.time_varying import TimeVarying
from curvecast.models.catalogue import load_model
from curvecast.models.system import TRANSMISSION


@pytest.mark.parametrize(("kind", "step"), [("new", "day"), ("active", "day"), ("new", "week")])
def test_whole_days_follow_the_engine_through_a_wave_that_depletes_its_population(kind, step):
    counts = np.full(84 if step == "day" else 12, 20.0)
    series = Series("all", "cases", date(2021, 1, 1), counts, step, kind, population=20_000)
    problem, _ = prepare(load_model("seir"), [series], {}, FitSettings())
    problem = replace(problem, change=TimeVarying.smooth((TRANSMISSION,), problem.days))
    points = problem.points_of(problem.values[None, problem.columns], np.resize([0.5, -0.5], (1, 12)))
    for stepped, exact in zip(
        SteppedSeir(problem).linearised(points), problem.linearised(points), strict=True
    ):
        errors = np.abs(stepped - exact).max(axis=-1) / np.abs(exact).max(axis=-1)
        assert errors.max() < 0.1
