"""Panels cut from US hospital admissions and emergency visits for influenza, COVID-19 and RSV."""

import numpy as np
from long_series import summed, varied
from routine import YEAR
from simulated import log_uniform

from curvecast.forecasters.panel.periods import Panel


def cuts(rng, name, dates, values):
    """Yield panels of one weekly series in the form that `examples` takes, each with a history of its own."""
    if name.endswith("ed_pct"):
        # From a percentage of visits to counts of a state's size.
        values = values * log_uniform(rng, 15, 400, (len(values), 1))
    for _ in range(8):
        part = values[:, rng.integers(values.shape[1] - 40) * (rng.random() < 0.6) :]
        few = rng.permutation(part)[: rng.integers(4, 25)]
        yield "admissions", Panel(varied(rng, part, YEAR), "week", end=dates[-1]), 0.5, 0.9
        yield "admissions", Panel(varied(rng, few, YEAR), "week", end=dates[-1]), 0.5, 0.8
        yield "admissions", Panel(np.round(summed(rng, part)), "week", end=dates[-1]), 0.5, 0
