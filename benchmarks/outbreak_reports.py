"""Simulate line lists of new outbreaks whose reporting is awkward, for the benchmarks and the tests.

A case first waits to be diagnosed, and then for its office to report it. Only the second wait depends on the
calendar, and offices send their reports in batches.
"""

import numpy as np
import pandas as pd

REPORTING = ("steady", "recognised late", "backlog", "speeding", "slowing", "weekdays")
START, DAYS = pd.Timestamp("2024-03-04"), 200


def onsets(rng):
    """Return the day on which each case fell ill, in a common-source outbreak or in one that spreads."""
    days = np.arange(DAYS // 2)
    if rng.random() < 0.5:
        curve = np.exp(-0.5 * (np.log((days + 0.5) / rng.uniform(8, 20)) / rng.uniform(0.2, 0.5)) ** 2)
    else:
        since_peak = days - rng.uniform(20, 45)
        rise, fall = rng.uniform(0.08, 0.3), rng.uniform(0.04, 0.25)
        curve = 1 / (np.exp(-rise * since_peak) + np.exp(fall * since_peak))
    curve *= rng.gamma(shape := rng.choice([10, 30, 300]), 1 / shape, len(days))
    size = np.exp(rng.uniform(np.log(80), np.log(3000)))
    return np.repeat(days, rng.poisson(size * curve / curve.sum()))


def pace(rng, reporting, onset):
    """Return how many days' work the offices do on each day, and the first day worth a nowcast."""
    days, found = np.arange(DAYS), np.ones(DAYS)
    turn = int(np.quantile(onset, rng.uniform(0.1, 0.6)))
    if reporting == "recognised late":
        found = np.clip((days - turn + 1) / rng.choice([1, 4, 8]), 0, 1) ** 2 * rng.uniform(1, 2)
        found[:turn] = rng.choice([0, 0, 0.02])
    elif reporting == "backlog":
        length = rng.integers(3, 8)
        found[turn : turn + length], found[turn + length] = rng.choice([0, 0.2]), length
    elif reporting in ("speeding", "slowing"):
        change = np.clip((days - turn) / rng.choice([1, 7, 14]), 0, 1) - (reporting == "speeding") * 0.7
        found = rng.uniform(2, 4) ** (change if reporting == "speeding" else -change)
    if reporting == "weekdays" or (reporting != "steady" and rng.random() < 0.3):
        found = found * np.where((days + START.weekday()) % 7 > 4, rng.choice([0, 0.3]), 1.3)
    return found, turn + 2


def outbreak(rng, reporting):
    """Return every case of an outbreak, and a date in the three weeks after its reporting changed."""
    onset = onsets(rng)
    shape = rng.uniform(1.5, 4)
    diagnosed = onset + rng.random(len(onset)) + rng.gamma(shape, rng.uniform(0.5, 6) / shape, len(onset))
    work, first = pace(rng, reporting, onset)
    done = np.append(0, work.cumsum())
    spread, usual = rng.uniform(0.4, 1), rng.uniform(0.7, 5)
    wait = usual * rng.lognormal(0, spread, len(onset))
    ready = np.searchsorted(done, np.interp(diagnosed, np.arange(DAYS + 1), done) + wait) - 1
    sends = (rng.random((15, DAYS)) < rng.choice([0.6, 1, 1])) & (work > 0)
    next_sent = np.minimum.accumulate(np.where(sends, np.arange(DAYS), DAYS)[:, ::-1], axis=1)[:, ::-1]
    report = next_sent[rng.integers(len(sends), size=len(onset)), np.minimum(ready, DAYS - 1)]
    # Nobody asks for a nowcast before there are three days of reports and twenty cases.
    first = max(first, np.unique(report)[2], np.sort(report)[19])
    now = report[report >= first + rng.integers(21) * (rng.random() < 0.7)].min(initial=report.max())
    cases = {"onset_date": onset, "report_date": report}
    dated = {name: START + pd.to_timedelta(days, "D") for name, days in cases.items()}
    return pd.DataFrame(dated), START + pd.Timedelta(days=int(now))
