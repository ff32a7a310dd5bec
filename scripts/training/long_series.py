"""Panels cut from the long series whose licences allow it: Project Tycho, OpenDengue and ILINet."""

import numpy as np
from routine import by_month
from simulated import log_uniform, with_gaps_of

from curvecast.core.smoothing import known_mean, or_zero
from curvecast.core.units import rate_unit
from curvecast.forecasters.panel.periods import Panel


def window(rng, dates, values, length):
    """Return a random stretch of `length` periods, in the regions that mostly reported, and its last date."""
    for _ in range(100):
        start = rng.integers(max(values.shape[1] - length, 0) + 1)
        part = values[:, start : start + length]
        part = part[(np.isfinite(part).mean(axis=1) > 0.55) & (np.nansum(part, axis=1) > 0)]
        if len(part):
            return part, dates[start : start + length][-1]
    return values, dates[-1]


def summed(rng, values):
    """Return totals of 12 random sets of regions. A region's gaps are interpolated if most others report."""
    filled = np.nan_to_num(Panel(values, "week").filled)
    members = rng.random((12, len(values))) < log_uniform(rng, 0.1, 1, (12, 1))
    members[np.arange(12), rng.integers(len(values), size=12)] = True
    known = (members @ (np.isfinite(values) * filled + 1e-9)) / (members @ (filled + 1e-9))
    seen = (members * 1.0) @ np.isfinite(values) > 0.6 * members.sum(axis=1, keepdims=True)
    return np.where(seen & (known > 0.7), np.round(members @ filled), np.nan)


def varied(rng, values, year):
    """Return the values, at random thinned to fewer counts, made a rate, or without their quiet months."""
    choice = rng.random()
    if choice < 0.2:
        share = min(log_uniform(rng, 2, 100) / (np.nanmean(values) + 1), 1)
        return with_gaps_of(values, rng.binomial(np.nan_to_num(values).clip(0).astype(int), share))
    if choice < 0.35:
        values = values / np.array([[rate_unit(row)] for row in values]) * log_uniform(rng, 0.4, 2.5)
    if rng.random() < 0.12 and values.shape[1] > 2 * year:
        angle = 2j * np.pi * np.arange(values.shape[1]) / year
        busiest = np.angle((np.nansum(np.log1p(values.clip(0)), axis=0) * np.exp(angle)).sum())
        values = np.where(np.cos(angle.imag - busiest) > rng.uniform(-0.5, 0), values, np.nan)
    return values


def cuts(rng, name, step, dates, values):
    """Yield long and short panels of one series, by week and by month, in the form that `examples` takes."""
    if name.endswith("hhs"):
        values = values * 100  # From a percentage to the size of counts.
    year = 52.18 if step == "week" else 12
    repeats = {"tycho": 1.0, "ilinet": 1.5, "opendengue": 2.5}[name.split("_")[0]]
    for years, count, share in ((10, 6, 0.2), (3, 8, 0.15), (1.7, 12, 0.2), (0.65, 20, 0.3)):
        for _ in range(int(count * repeats)):
            part, end = window(rng, dates, values, int(years * year))
            if step == "week" and name.startswith("tycho") and years > 2:
                months = np.round(by_month(bridged(part)))
                yield "real month", Panel(varied(rng, months, 12), "month"), 0.25, 0.5
            for _ in range(2 if name.startswith("tycho") else 0):
                totals = summed(rng, part)
                yield "real sum", Panel(varied(rng, totals[:6], year), step, end=end), 0.35, 0
                yield "real month sum", Panel(np.round(by_month(bridged(totals))), "month"), 0.5, 0
            if len(part) > 8 and rng.random() < 0.3:
                part = rng.permutation(part)[: rng.integers(2, 12)]
            if name.startswith("ilinet") and years > 2:
                yield "real month", Panel(np.round(by_month(part)), "month"), 0.25, 0.5
            if name == "ilinet_ili_state":
                yield "sharpened", Panel(sharpened(rng, part), step, end=end), 1.5 * share, 0.85
            yield (
                name.split("_")[0],
                Panel(varied(rng, part, year), step, end=end),
                share * (1 + (len(part) < 15)),
                0.7,
            )


def sharpened(rng, visits):
    """Return counts with the steep seasons of confirmed influenza, made from ILINet's flatter ones."""
    logs = Panel(visits, "week").logs
    logs = logs - known_mean(logs)[:, None]
    common = known_mean(logs, axis=0)
    # What the regions share is steepened more than what is their own, which is largely noise.
    logs = rng.uniform(1.4, 2.4) * common + rng.uniform(0.7, 1.3) * (logs - common)
    level = log_uniform(rng, 8, 120) * np.exp(rng.normal(0, 1, (len(logs), 1)))
    return with_gaps_of(visits, rng.poisson(level * np.exp(or_zero(logs).clip(-6, 5))))


def bridged(weeks):
    """Fill in single missing weeks, which would otherwise spoil their months."""
    between = (np.roll(weeks, 1, axis=1) + np.roll(weeks, -1, axis=1)) / 2
    return np.where(np.isnan(weeks), between, weeks)
