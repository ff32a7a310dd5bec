"""The training examples: real and simulated counts, in every shape that users bring.

The functions that yield panels all yield four things: the kind of example, which sets its sampling weight;
the `Panel`; the share of its periods to take examples from, as one number or one for each period; and the
share of those examples that keep their signals from other regions.
"""

from collections import defaultdict
from datetime import date

import admissions
import covid
import long_series
import numpy as np
import routine
import simulated
import sources
from numpy.lib.stride_tricks import sliding_window_view

from curvecast.core.series import Series
from curvecast.core.smoothing import exponential_mean
from curvecast.data.options import REPAIRS
from curvecast.data.repairs import silences
from curvecast.data.repairs.cleaning import clean
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.pooled.features import read_signals
from curvecast.forecasters.pooled.network import AHEAD, as_inputs
from curvecast.forecasters.pooled.seasons import TERMS

WAVE_DAYS = 238
#: The share of a single wave's weeks that is learned from: mostly the early ones.
EARLY = np.exp(-((np.arange(WAVE_DAYS // 7) / 14) ** 2))


def weeks_of(days):
    return days.reshape(len(days), -1, 7).sum(axis=2)


def months_of(days):
    return days[:, : days.shape[1] // 30 * 30].reshape(len(days), -1, 30).sum(axis=2)


def begin_midweek(rng, days):
    """Blank up to six first days, as in files that do not hold whole weeks."""
    blank = rng.integers(0, 7, (len(days), 1)) * (rng.random((len(days), 1)) < 0.6)
    moved = np.take_along_axis(days, (np.arange(days.shape[1]) - blank).clip(0), axis=1)
    return np.where(np.arange(days.shape[1]) < blank, np.nan, moved)


def lone_waves(rng, days, kind):
    """Yield panels of the waves' new cases and active cases, by day and by week, and of their deaths."""
    dead = simulated.reported(rng, simulated.severe(rng, np.nan_to_num(days[::6])))
    dead = simulated.with_gaps_of(days[::6], dead)
    active = begin_midweek(rng, simulated.still_ill(rng, days[::3]))
    yield kind, Panel(begin_midweek(rng, days), "day"), EARLY, 0
    yield kind, Panel(weeks_of(days), "week"), 0.4 * EARLY, 0
    yield kind, Panel(active, "day", stock=True), 0.6 * EARLY, 0
    yield kind, Panel(simulated.still_ill(rng, days[::9])[:, 6::7], "week", stock=True), 0.6 * EARLY, 0
    yield kind, Panel(dead, "day", lead=Panel(days[::6], "day")), 0.6 * EARLY, 0


def as_repaired(rng, days, repeats, kind="repaired"):
    """Yield panels of waves that are repaired as a user's file is, but only up to one origin each."""
    future = 6
    past = days.shape[1] // 7 - future - 2
    rows = []
    for row in np.repeat(days, repeats, axis=0):
        end = int(rng.uniform(3, np.sqrt(7 * past + 14)) ** 2)
        if np.isfinite(row[: end + 7]).all() and row[:end].any():
            written = Series("", "", date(2020, 1, 1), row[:end][-7 * past :])
            known = clean(written, frozenset(REPAIRS))[0].values
            if len(known) == len(written):
                rows.append(
                    np.concatenate([np.full(7 * past - len(known), np.nan), known, row[end:][: 7 * future]])
                )
    for part in np.array_split(np.array(rows), len(rows) // 2000 + 1):
        yield kind, Panel(part, "day"), np.arange(past + future) == past - 1, 0


def with_weekends_off(rng, days):
    """Return `days` with some regions publishing on set weekdays only, then filled in as a user's file is."""
    days = np.where(rng.random((len(days), 1)) < 0.2, simulated.in_batches(rng, days, 0.03), days)
    for row in days:
        if (skipped := silences.skipped_weekdays(row)).any():
            silences.fill_weekdays(row, skipped)
    return days


def long_panels(rng, cases, severe, share, kind):
    """Yield panels of regions' cases, and the deaths or admissions that followed, by day, week and month."""
    yield kind, Panel(cases, "day"), share, 0.75
    yield kind, Panel(severe, "day", lead=Panel(cases, "day")), share, 0.75
    yield kind, Panel(severe, "day"), 0.15 * share, 0.75
    yield kind, Panel(weeks_of(cases), "week"), 0.4 * share, 0.75
    yield kind, Panel(weeks_of(severe), "week", lead=Panel(weeks_of(cases), "week")), 0.2 * share, 0.75
    yield kind, Panel(months_of(cases), "month"), 0.2 * share, 0.75
    yield kind, Panel(simulated.still_ill(rng, cases), "day", stock=True), 0.1 * share, 0.75


def joined_late(rng, days, count):
    """Yield panels that begin at any moment of a long record, and so not at the start of a wave."""
    rows = rng.integers(len(days), size=(count, 1))
    cuts = days[rows, rng.integers(days.shape[1] - 140, size=(count, 1)) + np.arange(140)]
    first = np.exp(-np.arange(20) / 2.5) * ((cuts[:, :14] > 0).mean(axis=1, keepdims=True) > 0.5)
    yield "joined", Panel(begin_midweek(rng, cuts), "day"), first, 0
    yield "joined", Panel(weeks_of(cuts), "week"), np.sqrt(first) / 3, 0


def second_years(rng, cases, deaths, everywhere):
    """Yield panels with a made-up first year, taken from other places or months.

    They teach the networks that one earlier year may be no guide to the next.
    """
    days, known = 7 * rng.integers(25, 60), slice(63, None)
    others, shift = rng.integers(len(everywhere[0]), size=len(cases)), rng.integers(300)
    shuffled = rng.random() < 0.5

    def lengthened(own, table):
        own, earlier = own[:, known], (table[others] if not shuffled else own)[:, known]
        earlier = np.roll(np.hstack([earlier, earlier[:, ::-1]]), 7 * (shift // 3), axis=1)[:, :days]
        # The two parts meet at one level, and have the same size further from the join.
        join = (own[:, :14].mean(axis=1) + 1) / (earlier[:, -14:].mean(axis=1) + 1)
        size = (own.mean(axis=1) + 1) / (earlier.mean(axis=1) + 1) * rng.uniform(0.2, 1)
        near = np.exp(-np.arange(days)[::-1] / 60)
        return np.hstack([np.round(earlier * join[:, None] ** near * size[:, None] ** (1 - near)), own])

    pair = lengthened(cases, everywhere[0]), lengthened(deaths, everywhere[1])
    share = np.arange(pair[0].shape[1] // 7) >= max(days // 7 + 4, 44)
    yield "covid again", Panel(pair[0], "day"), share, 0.8
    yield "covid again", Panel(pair[1], "day", lead=Panel(pair[0], "day")), 0.8 * share, 0.8
    yield "covid again", Panel(weeks_of(pair[0]), "week"), 0.2 * share, 0.8


def recorded_panels(rng, folder):
    """Yield panels of real counts, from the published files in `folder`."""
    confirmed, dead, recovered = (
        covid.read_totals(folder, name) for name in ("confirmed", "deaths", "recovered")
    )
    cases, deaths = covid.new_counts(confirmed), covid.new_counts(dead.loc[confirmed.index])
    regular = cases[covid.regular(cases)], deaths[covid.regular(cases)]
    groups = list(covid.continents(*regular))
    everywhere = [np.vstack(part) for part in zip(*groups, strict=True)]
    for pair in groups:
        yield from long_panels(rng, *pair, 1.0, "covid")
        yield from second_years(rng, *pair, everywhere)
    for _ in range(70):
        pair = [with_weekends_off(rng, days) for days in covid.augmented(rng, *regular)]
        yield from long_panels(rng, *pair, 0.7, "covid retold")
    yield from joined_late(rng, np.vstack(regular), 4000)
    waves = covid.waves(rng, cases, 7, WAVE_DAYS)
    slow = covid.slowed(rng, waves)
    yield from as_repaired(rng, np.vstack([slow, simulated.in_batches(rng, slow)]), 2, "slow")
    yield from lone_waves(rng, waves, "covid wave")
    yield from as_repaired(rng, np.vstack([waves, simulated.in_batches(rng, waves)]), 2)
    active = covid.active_cases(rng, confirmed, dead, recovered, 6, WAVE_DAYS)
    yield "covid wave", Panel(begin_midweek(rng, active), "day", stock=True), EARLY, 0
    for table in sources.read_long_series(folder):
        yield from long_series.cuts(rng, *table)


def admission_panels(rng, folder, left_out):
    """Yield panels of the US series in `folder`, without the weeks between the two dates `left_out`."""
    for table in sources.read_us_series(folder, left_out):
        yield from admissions.cuts(rng, *table)


def outbreak_panels(rng):
    """Yield panels of simulated outbreaks."""
    waves = simulated.reported(rng, simulated.outbreaks(rng, 4000, WAVE_DAYS))
    chains = simulated.chains(rng, 2000, WAVE_DAYS)
    yield from lone_waves(rng, waves, "wave")
    yield from lone_waves(rng, chains, "chain")
    yield from as_repaired(rng, simulated.in_batches(rng, np.vstack([waves, chains])), 3)
    yield from as_repaired(rng, chains, 2)
    lasting = np.vstack(
        [simulated.smouldering(rng, 1500, 2 * WAVE_DAYS), simulated.chains(rng, 700, 2 * WAVE_DAYS)]
    )
    yield "lasting", Panel(begin_midweek(rng, lasting), "day"), 0.12, 0
    yield "lasting", Panel(weeks_of(lasting), "week"), 0.08, 0
    yield from as_repaired(rng, simulated.in_batches(rng, lasting), 5, "lasting")
    yield from backlogs(rng)
    for _ in range(300):
        # Districts share one outbreak, except for some that have their own.
        own = simulated.outbreaks(rng, rng.integers(2, 16), WAVE_DAYS)
        shared = simulated.regions_of(rng, own[:1], len(own))
        days = simulated.reported(rng, np.where(rng.random((len(own), 1)) < rng.random() ** 3, own, shared))
        yield "districts", Panel(days, "day"), 0.6 * EARLY, 1
        yield "districts", Panel(weeks_of(days), "week"), 0.3 * EARLY, 1
    for _ in range(70):
        expected = simulated.recurring(rng, rng.choice([4, 12, 30]))
        pair = simulated.reported(rng, expected), simulated.reported(rng, simulated.severe(rng, expected))
        yield from long_panels(rng, *pair, 1.2 / len(expected) ** 0.5, "recurring")
    rare = rng.poisson(simulated.log_uniform(rng, 0.001, 0.3, (500, 1)), (500, WAVE_DAYS)) * 1.0
    yield "rare", Panel(begin_midweek(rng, rare), "day"), 0.6, 0
    yield "rare", Panel(weeks_of(rare), "week"), 0.3, 0
    yield "rare", Panel(simulated.still_ill(rng, rare), "day", stock=True), 0.15, 0


def backlogs(rng):
    """Yield a panel whose examples are the weeks with an unrepaired backlog, and those just after them."""
    steady = simulated.log_uniform(rng, 3, 1000, (1000, 1)) * np.exp(
        0.2 * simulated.wander(rng, (1000, WAVE_DAYS), 60)
    )
    expected = np.vstack([steady, simulated.outbreaks(rng, 1000, WAVE_DAYS)])
    days = np.where(rng.random((2000, 1)) < 0.5, rng.poisson(expected), simulated.reported(rng, expected))
    dumped = (rng.random(days.shape) < 0.012) & (expected > 3)
    weeks = weeks_of(dumped) > 0
    days = np.round(days * np.where(dumped, simulated.log_uniform(rng, 4, 30, days.shape), 1))
    # Nothing foretells a backlog, and they are rarer than here, so outcomes that hold one would mislead.
    calm = sum(np.roll(weeks, -ahead, axis=1) for ahead in (1, 2, 3, 4)) == 0
    yield "backlog", Panel(days, "day"), (weeks + 0.3 * np.roll(weeks, 1, axis=1)) * calm * EARLY**0.3, 0


def routine_panels(rng):
    """Yield panels of simulated endemic and seasonal diseases."""
    for _ in range(150):
        days = simulated.reported(rng, simulated.endemic(rng, rng.choice([1, 4, 12])))
        yield "endemic", Panel(days, "day"), 0.3 / len(days) ** 0.6, 0.7
        yield from joined_late(rng, days, 30)
        means = sliding_window_view(days[:, 1:], 7, axis=1).mean(axis=-1)
        yield "endemic", Panel(means, "day"), 0.05 / len(days) ** 0.6, 0.7
    for model, more in ((routine.seasonal, 2), (routine.immunising, 1)):
        for weeks, share in ((520, 0.15), (130, 0.25)):
            counts = routine.notified(rng, model(rng, 400 * more, 1, weeks), "week")[:, 0]
            yield model.__name__, Panel(counts, "week"), share, 0
            for regions in (4, 12, 30):
                for counts in routine.notified(rng, model(rng, 25 * more, regions, weeks), "week"):
                    panel = Panel(long_series.varied(rng, counts, routine.YEAR), "week")
                    yield model.__name__, panel, 3 * share / regions**0.6, 1
        counts = routine.notified(rng, model(rng, 1200 * more, 1, 700), "month")[:, 0]
        yield model.__name__ + " month", Panel(counts, "month"), 0.25, 0
        for counts in routine.notified(rng, model(rng, 60 * more, 8, 600), "month"):
            yield model.__name__ + " month", Panel(counts, "month"), 0.2, 1


def signal_names(weeks=60):
    """Return the names of all the signals that a panel of this many weeks can have."""
    full = np.ones((2, 7 * weeks))
    return tuple(read_signals(Panel(full, "day", lead=Panel(full, "day"), end=date(2020, 1, 1))))


def seasonal_signals():
    """Return which of the signals come from earlier years."""
    return ~np.isin(signal_names(), signal_names(weeks=2))


def examples(rng, panels):
    """Return four arrays for each kind of example: signals, seasonal terms, log count, and those `AHEAD`."""
    names, rows = signal_names(), defaultdict(list)
    of_peers = np.array([name.startswith("peer") for name in names])
    peer_terms = np.array([name.startswith("peer") for name in TERMS])[:, None]
    for kind, panel, share, with_peers in panels:
        later = np.stack([panel.outcomes(ahead) for ahead in AHEAD], axis=-1)
        level = exponential_mean(panel.logs, 0.7)
        # In a long record, a sudden 0 is a week without a report. A long run of zeros teaches little.
        if panel.logs.shape[1] > len(EARLY):
            later[(level[..., None] > 4) & (later == 0) & kind.startswith("covid")] = np.nan
            # Every place got cases in the end, which would teach that zeros lead to a wave.
            later[np.nancumsum((panel.lead or panel).amounts, axis=1) == 0] = np.nan
        probability = share * np.isfinite(later[..., 0]) * np.where(level < 0.1, 0.2, 1)
        taken = rng.random(probability.shape) < probability
        signals = read_signals(panel, panel.logs.shape[1])
        inputs, terms = (
            as_inputs(signals, names).T[taken.ravel()],
            np.moveaxis(signals.seasonal(AHEAD)[:, :, taken], -1, 0),
        )
        alone = rng.random((len(inputs), 1)) >= with_peers
        inputs[alone & of_peers] = 0
        terms *= ~(alone[..., None] & peer_terms)
        rows[kind].append((inputs, terms, panel.logs[taken], later[taken]))
    return {
        kind: [np.concatenate(part, dtype=np.float32) for part in zip(*found, strict=True)]
        for kind, found in rows.items()
    }
