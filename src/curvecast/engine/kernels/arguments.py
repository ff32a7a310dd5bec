"""The kernels' arguments, as plain arrays. A place is a row of the sheet, counted through all cells."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from curvecast.core.arrays import Floats

Integers = NDArray[np.int64]

#: Runs that are stepped side by side: two or more vector registers' worth, to hide each one's latency.
LANES = 8
#: The routines, by their place among the addresses. All from STEPS on make up one step.
START, OPENING, CLOSING, STEPS = range(4)
#: The columns of a table of flows. Only the particle filter's has the last.
RATE, MOVED, SOURCE, TARGET, PROBABILITY = range(5)


class Schedule(NamedTuple):
    """The tables that all runs of a solver share."""

    first_day: int
    last_day: int
    rows: int  # for each cell
    constants: Floats  # [place]: the sheet before any input
    settings: Integers  # [n, (place, input, day)], by day; a later one overrides
    factors: Floats  # [n]: what each setting's input is multiplied by
    compartments: Integers  # [compartment and cell]: places
    records: Integers  # [series, (place, first term, end of terms)]; with terms, their sum and not the place
    terms: Integers  # [n]: places
    weights: Floats  # [n]: what each term is multiplied by


class ContactMixing(NamedTuple):
    """The weights by which groups meet.

    A model without strata has None, which leaves this out of its kernel.
    """

    rows: Integers  # [n, (own row, met row, layer)]
    groups: Integers  # [stratum]: how many
    weights: Floats  # [layer, stratum, group, group]


class Conditions(NamedTuple):
    """The state and parameters that one call overrides. An axis of runs of length 1 holds for all."""

    state: Floats  # [run, compartment and cell], or no runs to start from the initial values
    daily: Floats  # [series, run, day]
    daily_places: Integers  # [n, (place, series)]
    changes: Floats  # [change, run, (start, end, scale, add)]
    change_places: Integers  # [n, (place, change)]


class Batch(NamedTuple):
    """One call's runs, and the room for their results."""

    values: Floats  # [run, input], or one row for all
    conditions: Conditions
    summed: bool  # whether to keep only the sum of the days
    out: Floats  # [run, series, day]
    status: Integers  # [run]


class Reactions(NamedTuple):
    """The flows of every cell, for a stochastic run."""

    flows: Integers  # [n, (rate's place, place of the people moved, source, target)]; -1 is outside
    longest: float  # how long rates may be taken as constant; 0 to step by whole days
    seed: int
    streams: Integers  # [run]
