"""Turn a model's inputs, stages and strata, and what is to be recorded, into the kernels' tables.

The kernels keep one flat array of working values. A cell is one combination of groups, such as one age band
in one city. Each cell has the same rows, one for each compartment, parameter and intermediate value, and a
place is the position of one cell's row in that array. A tangent is a value's derivative with respect to one
input.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import product

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.text.messages import msg, sentences
from curvecast.engine.compiler import memory_layout as rows
from curvecast.engine.compiler.memory_layout import Layout
from curvecast.engine.kernels.arguments import ContactMixing, Integers, Schedule
from curvecast.models.expression import evaluate, names_in
from curvecast.models.inputs import Input, split_groups
from curvecast.models.system import TIME, System

_ALWAYS = -(2**62)


def make_schedule(
    layout: Layout, record: Sequence[str], days: range, start: date | None, tolerance: float
) -> Schedule:
    """Return the tables that all runs of a solver share.

    With derivatives, the inputs and the recorded series are each followed by all their tangents.
    """
    system, strata = layout.system, layout.system.strata
    constants = np.zeros((len(strata.cells), len(layout.rows)))
    constants[:, [rows.DAY, rows.TOLERANCE]] = days[0], tolerance
    constants[:, [rows.GOING, rows.STEP, *(layout.rows[name] for name in system.factors)]] = 1
    constants[:, rows.SHARE] = strata.shares
    records, terms, weights = _records(layout, record)
    return Schedule(
        int(days[0]),
        int(days[-1]),
        len(layout.rows),
        constants.ravel(),
        *_settings(layout, start or system.start),
        np.concatenate([layout.places(name) for name in system.compartments]),
        records,
        terms,
        weights,
    )


def make_mixing(layout: Layout) -> ContactMixing | None:
    """Return the tables by which a model's cells mix, or None for a model without strata."""
    if not layout.stratified:
        return None
    strata = layout.system.strata
    groups = [len(stratum.groups) for stratum in strata.each]
    weights = np.zeros((len(layout.layers), len(groups), max(groups), max(groups)))
    for number, layer in enumerate(layout.layers):
        for room, matrix in zip(weights[number], strata.matrices(layer), strict=True):
            room[: len(matrix), : len(matrix)] = matrix
    entries = [
        (layout.rows[rows.own(name)] + offset, layout.rows[rows.met(name, layer)] + offset, number)
        for offset, name in product(_offsets(layout), layout.system.roles.infectious)
        for number, layer in enumerate(layout.layers)
    ]
    return ContactMixing(table(entries, 3), np.array(groups, dtype=np.int64), weights)


def flow_table(layout: Layout) -> Integers:
    """Return, for each flow in each cell, the places of its rate, its moves, its source and its target."""
    outside = np.full(len(layout.system.strata.cells), -1)
    names = [(rows.rate(f.name), rows.moving(f.name), f.source, f.target) for f in layout.system.flows]
    blocks = [[layout.places(name) if name else outside for name in flow] for flow in names]
    return np.ascontiguousarray(np.concatenate(blocks, axis=1).T)


def adjusted_places(layout: Layout, names: Iterable[str]) -> Integers:
    """Pair every place that each of `names` stands for with that name's position."""
    pairs: list[tuple[int, int]] = []
    for position, name in enumerate(names):
        symbol, groups = split_groups(name)
        if symbol.rstrip("'") not in layout.system.adjustable:
            problem = msg("{model} has no parameter “{name}”.", model=layout.system.name, name=symbol)
            raise CurvecastError(sentences(problem, suggest(symbol, layout.system.parameters, most=30)))
        pairs += [(place, position) for place in layout.places(symbol, groups)]
    return table(pairs, 2)


def cell_weights(layout: Layout, name: str) -> Floats:
    """Return what each cell's row is multiplied by in the series `name`."""
    places, factors = _terms(layout, name)
    return np.bincount(places // len(layout.rows), factors, len(layout.system.strata.cells)).astype(float)


def table(entries: Sequence[Sequence[int]], columns: int) -> Integers:
    return np.array(entries, dtype=np.int64).reshape(-1, columns)


def _offsets(layout: Layout) -> tuple[int, ...]:
    """Return what to add to a row's number to reach its value, and its tangent if there is one."""
    return (0, len(layout.rows) // 2) if layout.derivatives else (0,)


def _settings(layout: Layout, start: date | None) -> tuple[Integers, Floats]:
    """Return where and from which day each input is written, and the factor that it is multiplied by.

    An initial value is shared among its cells by their size; a parameter holds in each.
    """
    system, inputs = layout.system, layout.system.inputs
    settings, factors = [], []
    days = [_first_day(each, start) for each in inputs]
    breadth = [len(system.strata.select(each.groups)) for each in inputs]
    for column in sorted(range(len(inputs)), key=lambda column: (days[column], -breadth[column])):
        each = inputs[column]
        shares = system.strata.shares[system.strata.select(each.groups)]
        for side, offset in enumerate(_offsets(layout)):
            places = layout.places(each.symbol, each.groups) + offset
            settings += [(place, column + side * len(inputs), days[column]) for place in places]
            factors += [shares / shares.sum() if each.symbol in system.compartments else np.ones(len(shares))]
    return table(settings, 3), np.concatenate([np.empty(0), *factors])


def _first_day(each: Input, start: date | None) -> int:
    if not isinstance(each.stage, date):
        return _ALWAYS if each.stage is None else each.stage
    if start is None:
        raise bad_input(
            "A stage starts on {date}, but day 0 has no date. Give {--start}, or start at the top of the "
            "model.",
            date=each.stage,
        )
    return (each.stage - start).days


def _records(layout: Layout, record: Sequence[str]) -> tuple[Integers, Integers, Floats]:
    series = [_terms(layout, name) for name in record]
    records: list[tuple[int, int, int]] = []
    terms: list[int] = []
    weights: list[float] = []
    for offset, (places, factors) in product(_offsets(layout), series):
        if factors.tolist() == [1]:
            records.append((places[0] + offset, 0, 0))
        else:
            records.append((0, len(terms), len(terms) + len(places)))
            terms += list(places + offset)
            weights += list(factors)
    return table(records, 3), np.array(terms, dtype=np.int64), np.array(weights, dtype=np.float64)


def _terms(layout: Layout, name: str) -> tuple[Integers, Floats]:
    """Return the places that make up the series `name`, and their weights.

    Counts add up over cells. Parameters, and outputs such as a prevalence, are averaged by size.
    """
    system = layout.system
    symbol, groups = split_groups(name)
    counts = (*system.compartments, *(flow.name for flow in system.flows))
    shares = system.strata.shares[system.strata.select(groups)]
    weights = np.ones(len(shares))
    if symbol in system.outputs:
        averaged = bool(groups) and not _is_count(system, symbol, counts)
        return layout.places(rows.output(symbol), groups), weights / shares.sum() if averaged else weights
    if symbol in system.adjustable:
        return layout.places(symbol, groups), shares / shares.sum()
    system.is_flow(name)  # Refuses a name that the model lacks.
    return layout.places(symbol, groups), weights


def _is_count(system: System, output: str, counts: Sequence[str]) -> bool:
    """Return whether the output grows when the whole population does."""
    formula = system.outputs[output].formula
    values = {name: np.full(2, 1 / (2 + place)) for place, name in enumerate([TIME, *names_in(formula)])}
    values |= {name: values[name] * (1, 2) for name in (*counts, system.roles.population) if name in values}
    before, after = evaluate([formula], values)[0] * np.ones(2)
    return not np.isclose(before, after, atol=0)
