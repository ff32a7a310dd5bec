"""The networks' input signals: what a panel shows at the end of each period, with no look-ahead.

Every signal is indexed by region and period, is free of units, and is 0 where it cannot be known.
The names are stored in network.npz, and are explained where each group is made.
The network's weights belong to these definitions: after a change, run `scripts/training/train.py`.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from curvecast.core.arrays import Floats
from curvecast.core.smoothing import (
    exponential_mean,
    exponential_sum,
    known_mean,
    lag,
    or_zero,
    running_max,
    soft_clip,
)
from curvecast.forecasters.panel.periods import Panel, masked_by
from curvecast.forecasters.pooled.seasons import TERMS, Seasons
from curvecast.forecasters.pooled.waves import new_year_signals, peer_wave_signals, wave_signals

Named = dict[str, Floats]

#: Forecasts are made from this many of a panel's last periods, to learn from their errors.
HINDCASTS = 130
#: The prior standard deviation, around 1, of the slope of a region's growth on the other regions' growth.
_SLOPE_SD = 0.6
#: Under this slope the other regions' signals are scaled down, to nothing at a slope of 0.
_FOLLOWS = 0.3
#: The seasonal terms that are signals too, and for which periods ahead.
_FORESEEN = {"change": (1, 2, 4, 6, 9, 12), "peer_change": (2, 6, 12), "to_usual": (4, 9), "last_year": (4,)}


class Signals(dict[str, Floats]):
    """Each signal by region and origin, with the `logs` at those origins.

    `year` is a year's length in periods.
    """

    def __init__(self, named: Named, seasons: Seasons, origins: int) -> None:
        super().__init__(named)
        self.logs, self._seasons = seasons.panel.logs[:, -origins:], seasons
        self.step, self.year = seasons.panel.step, seasons.year

    def seasonal(self, ahead: Iterable[int]) -> NDArray[np.float32]:
        """Return the seasonal `terms[term, ahead, region, origin]`."""
        terms = [self._seasons.ahead(periods, self.logs.shape[1]).astype(np.float32) for periods in ahead]
        return np.stack(terms, axis=1)


def read_signals(panel: Panel, origins: int | None = None) -> Signals:
    """Return all the signals that the panel's shape allows, at its last `origins` periods.

    `daily`, `stock` and `long_step` (a month or longer) are 1 or 0. A name such as `change_4` is one of the
    seasonal `TERMS`, for that many periods ahead.
    """
    origins, seasons = origins or HINDCASTS, Seasons(panel)
    found = _growth(panel) | _position(panel) | _noise(panel)
    found |= wave_signals(panel, seasons.year) | new_year_signals(panel)
    if panel.daily:
        found |= _within_week(panel)
    seasonal = seasons.reaches(max(_FORESEEN["change"]))
    if seasonal:
        found |= seasons.signals()
    if len(panel.values) > 1:
        found |= _peers(panel, found) | peer_wave_signals(panel, found)
    if panel.lead is not None:
        found |= _leading(panel, panel.lead)
    found = {name: signal[:, -origins:] for name, signal in found.items()}
    if seasonal:
        ahead = {periods: seasons.ahead(periods, origins) for periods in _FORESEEN["change"]}
        for name, foreseen in _FORESEEN.items():
            found |= {f"{name}_{periods}": ahead[periods][TERMS.index(name)] for periods in foreseen}
    flags = {"daily": panel.daily, "stock": panel.stock, "long_step": panel.step not in ("day", "week")}
    found |= {name: np.full(found["size"].shape, float(flag)) for name, flag in flags.items()}
    return Signals(found, seasons, origins)


def _growth(panel: Panel) -> Named:
    """Return the signals of recent growth in log counts.

    growth_N: the change over one period, N periods ago.
    growth_fortnight, growth_month: that of the last two or four periods' sum, over the sum before.
    """
    change = panel.logs - lag(panel.logs)
    found = {f"growth_{back}": soft_clip(lag(change, back), 3) for back in range(5)}
    # Sums are not misled by a count that came a period late.
    two = panel.amounts + lag(panel.amounts)
    for name, sums, periods in (("fortnight", two, 2), ("month", two + lag(two, 2), 4)):
        found[f"growth_{name}"] = soft_clip(np.log1p(sums) - lag(np.log1p(sums), periods), 4) / 2
    return found


def _position(panel: Panel) -> Named:
    """Return the signals of the counts' size, and of where they stand in the wave and in the series' past.

    size, scarcity: the log count, and a measure of its Poisson noise.
    above_month, above_quarter, above_year: the log count less its exponentially weighted mean over about that
    long. The three `above_*mean` signals take the mean before the log.
    above_middle: the log count less the median of the last three.
    zeros, gaps: the recent shares of periods that were zero, and that were not observed.
    above_trough, below_peak: the distance from the lowest and highest of the last ten periods.
    below_record: the distance from the highest so far.
    newness, youth: these fade from the first case on, within a few periods and over about sixteen.
    """
    logs = panel.logs
    last, before = lag(logs), lag(logs, 2)
    middle = np.maximum(np.minimum(logs, last), np.minimum(np.maximum(logs, last), before))
    unseen = masked_by(np.isnan(panel.observed_logs), logs)
    steps = np.maximum.accumulate(panel.filled > 0, axis=1).cumsum(axis=1)
    age = steps[:, 6::7] / 7 if panel.daily else steps
    return {
        "size": soft_clip(logs, 8) / 3 - 1,
        "scarcity": or_zero(np.exp(-logs / 2)),
        "above_month": soft_clip(logs - exponential_mean(logs, 0.7), 3),
        "above_quarter": soft_clip(logs - exponential_mean(logs, 0.9), 4) / 2,
        "above_year": soft_clip(logs - exponential_mean(logs, 0.98), 4) / 2,
        "above_middle": soft_clip(logs - middle, 6),
        "above_mean": soft_clip(logs - np.log1p(exponential_mean(panel.amounts, 0.8)), 4),
        "above_short_mean": soft_clip(logs - np.log1p(exponential_mean(panel.amounts, 0.5)), 4),
        "above_long_mean": soft_clip(logs - np.log1p(exponential_mean(panel.amounts, 0.94)), 4),
        "zeros": 2 * exponential_mean(masked_by(logs == 0, logs), 0.85),
        "gaps": 3 * exponential_mean(unseen, 0.6),
        "above_trough": soft_clip(logs + running_max(-logs, 10), 6) / 2,
        "below_peak": soft_clip(running_max(logs, 10) - logs, 6) / 2,
        "below_record": soft_clip(np.fmax.accumulate(logs, axis=1) - logs, 6) / 2,
        "newness": np.exp(-age / 2) * 2,
        "youth": np.exp(-((age / 16) ** 2)),
    }


def _noise(panel: Panel) -> Named:
    """Return the signals of volatility, and of whether changes have tended to continue or to reverse.

    bends, bends_lately: the mean absolute second difference, with a long and a short memory.
    moves, long_moves: the mean absolute change over one period, and over four.
    drops: the mean fourth power of the falls, which picks out sudden ones.
    momentum: the autocorrelation of the changes.
    """
    logs = panel.logs
    change = masked_by(soft_clip(logs - lag(logs), 2), lag(logs))
    bend = np.abs(change - lag(change))
    power = exponential_mean(change**2, 0.93, 0.1, 1)
    return {
        "bends_lately": np.log(exponential_mean(bend, 0.6, 0.3, 0.3) / 0.3),
        "bends": np.log(exponential_mean(bend, 0.92, 0.3, 0.5) / 0.3),
        "moves": np.log(exponential_mean(np.abs(change), 0.95, 0.3, 0.5) / 0.3),
        "long_moves": np.log(exponential_mean(np.abs(logs - lag(logs, 4)), 0.97, 0.6, 0.5) / 0.6),
        "drops": np.log(exponential_mean(change.clip(None, 0) ** 4, 0.97, 0.01, 0.5) / 0.01) / 4,
        "momentum": 2 * exponential_mean(change * lag(change), 0.93, 0.03, 1) / power,
    }


def _within_week(panel: Panel) -> Named:
    """Return the signals that a week's total hides. Those that end in `_before` are for the previous week.

    tilt: the log ratio of the last three days to the first three.
    spike: how far the highest day stands out, as a backlog does.
    silent_days: the days of zero, where counts are large enough for those to be missed reports.
    even_days: the share of days within 1 of the day before, as when a total was spread evenly.
    days_since_count, days_with_counts: the time since the last count above 0, and the share of such days.
    day_noise, weekday_effect: the scatter around the pattern of weekdays, and that pattern's strength.
    last_N_days: the last N days, relative to what the week's mean and that pattern predict.
    quickening_N: the week-on-week growth of the last N days, less that of the whole week.
    """
    days = panel.days
    pattern, noise = panel.weekdays
    mean = known_mean(days)
    before = lag(days.swapaxes(1, 2)).swapaxes(1, 2)

    def last(values: Floats, count: int) -> Floats:
        return known_mean(values[..., -count:]) * count

    def log_ratio(top: Floats, bottom: Floats) -> Floats:
        return np.log((top + 1) / (bottom + 1))

    growth = log_ratio(last(days, 7), last(before, 7))
    tilt = soft_clip(log_ratio(last(days, 3), 3 * known_mean(days[..., :3])), 2)
    ordered = np.sort(np.where(np.isnan(days), mean[..., None], days), axis=-1)
    spike = soft_clip(log_ratio(7 * mean, ordered[..., :6].sum(axis=-1) + ordered[..., 5]), 3)
    silent = or_zero((days == 0).sum(axis=-1) * mean / (mean + 5)) / 2
    even = (np.abs(np.diff(days)) <= 1).mean(axis=-1) * mean / (mean + 10)
    found = {
        "tilt": tilt,
        "tilt_before": or_zero(lag(tilt)),
        "spike": 2 * spike,
        "spike_before": 2 * or_zero(lag(spike)),
        "silent_days": silent,
        "silent_days_before": or_zero(lag(silent)),
        "even_days": exponential_mean(even, 0.6) * 3,
        "days_since_count": or_zero(np.log1p(_days_since_count(panel.filled)[:, 6::7])),
        "days_with_counts": 2 * exponential_mean(masked_by((days > 0).mean(axis=-1), mean), 0.7) - 2,
        "day_noise": np.log(noise / 0.1) / 2,
        "weekday_effect": 2 * pattern.std(axis=-1).clip(0, 1),
    }
    for count in (1, 2, 3, 5):
        usual = mean * last(pattern, count)
        found[f"last_{count}_days"] = 2 * soft_clip(log_ratio(last(days, count), usual), 1.5)
    for count in (2, 4):
        late_growth = log_ratio(last(days, count), last(before, count))
        found[f"quickening_{count}"] = 2 * soft_clip(late_growth - growth, 1)
    return found


def _days_since_count(days: Floats) -> Floats:
    time = np.arange(days.shape[1])
    return np.asarray(time - np.fmax.accumulate(np.where(days > 0, time, np.nan), axis=1)).clip(0, 28)


def _peers(panel: Panel, own: Named) -> Named:
    """Return the signals of the other regions.

    peer_NAME, peer_mean_NAME: the mean of their signal NAME, with more weight on steady, large counts.
    peers: how much weight the other regions have in all.
    peers_in_step, peers_in_step_lately: the correlation of this region's growth with theirs.
    peer_gap: how far this region has lately grown beyond them.
    """
    large = masked_by(panel.amounts / (panel.amounts + 20), panel.observed_logs)
    weight = or_zero(large) / (1 + np.exp(2 * own["bends"]))
    others = weight.sum(axis=0) - weight

    def elsewhere(name: str) -> Floats:
        terms = weight * soft_clip(own[name], 1.5)
        return np.asarray((terms.sum(axis=0) - terms) / (others + 0.5))

    shared = ("growth_0", "growth_1", "growth_2", "growth_3", "above_month", "above_year", "quickening_4")
    found = {f"peer_{name}": 2 * elsewhere(name) for name in shared if name in own}
    found |= {f"peer_{name}": elsewhere(name) for name in ("below_peak", "below_record", "bends")}
    seasonal = ("unusual", "below_usual_peak", "burden", "season_gain_3", "season_gain_9", "settling_gain")
    found |= {f"peer_mean_{name}": elsewhere(name) for name in (*seasonal, "unseasonal_month") if name in own}
    mine, theirs = soft_clip(own["growth_0"], 1.5), found["peer_growth_0"]

    def in_step(keep: float, shrinkage: float) -> Floats:
        spread = np.sqrt(exponential_sum(mine**2, keep) * exponential_sum(theirs**2, keep))
        return 2 * exponential_sum(mine * theirs, keep) / (spread + shrinkage)

    apart = masked_by(np.cumsum(mine - theirs / 2, axis=1), panel.logs)
    found |= {
        "peers": others / (others + 2),
        "peers_in_step": in_step(0.97, 0.5),
        "peers_in_step_lately": in_step(0.8, 0.1),
        "peer_gap": soft_clip(apart - exponential_mean(apart, 0.8), 3) * others / (others + 0.5),
    }
    found |= _peer_total(panel)
    # These signals are scaled down for a region whose growth has not followed that of the others.
    prior = exponential_mean(mine**2, 0.95) / _SLOPE_SD**2 + 0.01
    followed = (exponential_sum(mine * theirs / 2, 0.95) + prior) / (
        exponential_sum(theirs**2 / 4, 0.95) + prior
    )
    return {name: signal * (followed / _FOLLOWS).clip(0, 1) for name, signal in found.items()}


def _peer_total(panel: Panel) -> Named:
    """Return the signals of the other regions' total, whose growth shows even where each count is small.

    `peer_implies` is the log ratio of the count that this region's usual share of that total implies to its
    actual count.
    """
    amounts = or_zero(panel.amounts)
    # No region outweighs the rest by its size alone.
    scale = np.isfinite(panel.logs) / (1 + exponential_mean(panel.amounts, 0.97) / 20)

    def others(back: int) -> Floats:
        terms = or_zero(lag(panel.amounts, back)) * scale
        return np.asarray((terms.sum(axis=0) - terms).clip(0))

    totals = [others(back) for back in range(8)]
    logs, month, before = np.log1p(totals[:3]), sum(totals[:4]), sum(totals[4:])
    found = {
        "peer_total_growth_0": 2 * soft_clip(logs[0] - logs[1], 1.5) * (totals[1] > 0),
        "peer_total_growth_1": 2 * soft_clip(logs[1] - logs[2], 1.5) * (totals[2] > 0),
        "peer_total_growth_month": soft_clip(np.log1p(month) - np.log1p(before), 3) * (before > 0),
    }
    for name, keep in (("peer_implies_lately", 0.75), ("peer_implies", 0.94)):
        recent = exponential_sum(amounts, keep)
        terms = recent * scale
        share = recent / (terms.sum(axis=0) - terms + 1)
        found[name] = soft_clip(np.log1p(share * (totals[0] + 1 - keep)) - panel.logs, 3)
    return found


def _leading(panel: Panel, lead: Panel) -> Named:
    """Return the signals of the leading indicator.

    lead_NAME: its own signal NAME.
    lead_implies: the growth that it implies, at the recent ratio of the target to its lagged values.
    lead: near 1 where it is known and its counts are large enough to use.
    """
    ahead = _growth(lead) | _noise(lead) | (_within_week(lead) if lead.daily else {})
    present = np.isfinite(lead.observed_logs) * or_zero(lead.amounts / (lead.amounts + 5))
    kept = ("growth_0", "growth_1", "growth_2", "growth_3", "bends_lately", "quickening_4", "spike")
    found = {f"lead_{name}": present * ahead[name] for name in kept if name in ahead}
    earlier = [lag(lead.amounts, back) for back in range(4)]
    behind_now = 0.25 * earlier[0] + 0.35 * earlier[1] + 0.25 * earlier[2] + 0.15 * earlier[3]
    behind_next = 0.5 * earlier[0] + 0.35 * earlier[1] + 0.15 * earlier[2]
    paired = masked_by(panel.amounts, behind_now)
    for name, keep in (("lead_implies_lately", 0.6), ("lead_implies", 0.87)):
        ratio = (exponential_sum(paired, keep) + 0.5) / (exponential_sum(behind_now, keep) + 1)
        found[name] = present * soft_clip(np.log1p(ratio * behind_next) - panel.logs, 2)
    return found | {"lead": present}
