"""Signals of when a wave will end: its size against earlier waves, and the school holidays at the year's end.

A wave slows as it depletes the people who can catch the disease, and that depletion is proportional to the
cases so far, not to their log. So some of these signals are plain ratios.
"""

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.smoothing import exponential_mean, exponential_sum, lag, or_zero, running_max, soft_clip
from curvecast.core.steps import DAYS
from curvecast.forecasters.panel.periods import Panel

#: A wave is taken to last this share of a year. Whatever is older belongs to earlier waves.
_WAVE = 0.35
#: The days before and after 1 January that each have a signal, which fades to 0 at its neighbours.
_AROUND_NEW_YEAR = np.arange(-39, 26, 8)
#: The signals that are also averaged over the other regions.
_SHARED = ("of_peak", "of_total", "above_peak_last", "above_total_last", "above_long_trough")


def wave_signals(panel: Panel, year: float) -> dict[str, Floats]:
    """Return the signals of the present wave's size. `year` is a year's length in periods.

    of_peak, of_total: the latest count and the wave's cumulative count, as multiples of the highest in five
    earlier years. The `_last` forms compare with one earlier year.
    above_peak, above_total: the logs of those multiples.
    earlier_waves: how much earlier history there is to compare with.
    above_long_trough: the log count less the lowest of this wave.
    fastest_growth: the fastest growth of this wave.
    """
    wave = max(round(_WAVE * year), 1)
    level = exponential_mean(panel.amounts, 0.4)
    total = exponential_sum(panel.amounts, np.exp(-2 / wave))
    earlier = lag(np.isfinite(panel.observed_logs).cumsum(axis=1) / year, wave)
    # A few months of history may have held no wave at all.
    enough = or_zero(earlier / 0.6).clip(0, 1) * np.isfinite(panel.logs)
    found = {"earlier_waves": enough * np.log1p(or_zero(earlier).clip(0, 5))}
    for name, now, past in (("peak", panel.amounts, level), ("total", total, total)):
        for suffix, years in (("", 5), ("_last", 1)):
            multiple = (now + 1) / (lag(running_max(past, max(round(years * year), 1)), wave) + 1)
            found[f"of_{name}{suffix}"] = 1.5 * enough * soft_clip(multiple, 2)
            found[f"above_{name}{suffix}"] = enough * soft_clip(np.log(multiple), 3) / 1.5
    smooth = np.log1p(level)
    return found | {
        "above_long_trough": soft_clip(panel.logs + running_max(-smooth, wave), 6) / 2,
        "fastest_growth": 2 * soft_clip(running_max(smooth - lag(smooth), wave), 1.5),
    }


def peer_wave_signals(panel: Panel, own: dict[str, Floats]) -> dict[str, Floats]:
    """Return the means of some `wave_signals` over the other regions, where small counts weigh less."""
    weight = or_zero(panel.amounts / (panel.amounts + 20))
    others = weight.sum(axis=0) - weight + 0.5
    terms = {name: weight * own[name] for name in _SHARED}
    return {f"peer_{name}": (term.sum(axis=0) - term) / others for name, term in terms.items()}


def nears_new_year(panel: Panel) -> bool:
    """Return whether the New Year holidays bear on a forecast from the panel's last date.

    Only the weekly networks have learned their effect.
    """
    return panel.step == "week" and any(signal[0, -1] for signal in new_year_signals(panel).values())


def new_year_signals(panel: Panel) -> dict[str, Floats]:
    """Return the signals `new_year_N`, which are high in weeks that end near the Nth of `_AROUND_NEW_YEAR`.

    Most countries close their schools then. Respiratory infections among adults peak in the holidays, and
    fall after them. Monthly counts and panels without a date have no such signals.
    """
    if panel.end is None or DAYS[panel.step] > 7:
        return {}
    ends = np.datetime64(panel.end) - 7 * np.arange(panel.logs.shape[1])[::-1]
    nearest = (ends + 182).astype("datetime64[Y]").astype("datetime64[D]")
    apart = np.abs((ends - nearest).astype(float) - _AROUND_NEW_YEAR[:, None])
    nearness = 2 * (1 - apart / np.diff(_AROUND_NEW_YEAR)[0]).clip(0)
    return {f"new_year_{n}": np.broadcast_to(one, panel.logs.shape) for n, one in enumerate(nearness)}
