"""The probe that is stored with the weights: made-up counts, and what the networks forecast from them.

The weights are right only for the signals as they were computed in training. A test forecasts from the stored
counts again, so it fails if a signal's definition, or the arithmetic around the networks, has changed since.
"""

from datetime import date

import numpy as np

from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.pooled.features import read_signals
from curvecast.forecasters.pooled.network import expectation

#: Each step has networks of its own. These are its periods in a year, and the periods in its probe.
STEPS = {"day": (365.25, 7 * 115), "week": (52.18, 170), "month": (12, 160)}
#: Forecasts are made from this many last periods.
ORIGINS = 10
#: The last date, chosen so that the origins span the New Year holidays.
END = date(2021, 1, 27)
#: The periods ahead that are kept: the networks' own, one between theirs, and one beyond their last.
AHEAD = np.array([1, 4, 5, 12, 30])


def made_up_counts():
    """Return `counts[measure, region, period]` by step: a target and its leading measure, in four regions.

    The regions have large counts, middling ones with a gap and a backlog, rare ones, and a new outbreak,
    so that every signal is in use somewhere.
    """
    rng, counts = np.random.default_rng(0), {}
    for step, (year, length) in STEPS.items():
        time, period = np.arange(length), 7 if step == "day" else 1
        drift = rng.normal(0, 0.1 / np.sqrt(period), (4, length)).cumsum(axis=1)
        lead = np.c_[[900, 150, 0.5, 200]] * np.exp(np.sin(2 * np.pi * time / year) + drift)
        lead[3, : -8 * period] = 0
        if step == "day":
            lead *= np.resize([1.3, 1.2, 1.1, 1, 1, 0.8, 0.6], length)
        both = rng.poisson([0.3 * np.roll(lead, period, axis=1), lead]).astype(np.float32)
        both[0, 3, :period] = 0  # Rolling brought the outbreak's end to the start.
        both[:, 1, -5 * period : -4 * period] = np.nan
        both[:, 1, -2 * period - 1] *= 6
        counts[step] = both
    return counts


def signals_of(counts, step):
    """Return the signals of one step's counts. The weekly ones are read as a stock, to try that signal."""
    target, lead = counts.astype(float)
    return read_signals(Panel(target, step, step == "week", Panel(lead, step), end=END), ORIGINS)


def forecasts(signals):
    """Return the forecasts with and without earlier years, as `[2, part, region, origin, ahead]`."""
    both = (expectation(signals, AHEAD[-1], with_season) for with_season in (True, False))
    return np.float32([list(vars(each).values()) for each in both])[..., AHEAD - 1]


def arrays():
    """Return the probe's arrays, by the names under which they are stored with the weights."""
    stored = {}
    for step, counts in made_up_counts().items():
        stored[f"probe {step} counts"] = counts
        stored[f"probe {step} forecasts"] = forecasts(signals_of(counts, step))
    return stored
