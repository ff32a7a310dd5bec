"""Reproduction numbers, as the largest eigenvalue of the next-generation matrix."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from curvecast.core.arrays import Floats
from curvecast.engine.analysis.contacts import with_contacts
from curvecast.engine.compiler.autodiff import tangents
from curvecast.engine.compiler.memory_layout import met
from curvecast.engine.runs import Change
from curvecast.engine.solver import Solver
from curvecast.models.expression import ONE, evaluate
from curvecast.models.inputs import with_groups
from curvecast.models.model import Model, system_of
from curvecast.models.system import TIME, TRANSMISSION, Flow, System, layer_factor

_NUMBERS_AT_ONCE = 4_000_000
#: A trace of infection, and not none, keeps a rate such as I / (I + E) defined.
_TRACE = 1e-15
#: An eigenvalue costs the cube of the infected compartments, and no less than for a small matrix.
_EIGENVALUE_BUDGET, _SMALL_MATRIX = 1e8, 16


def affordable_runs(system: System, days: int) -> int:
    """Return how many runs' reproduction numbers can be computed on this many `days`, within the budget."""
    size = len(system.roles.infected) * len(system.strata.cells)
    return int(_EIGENVALUE_BUDGET / (days * max(size, _SMALL_MATRIX) ** 3))


def basic_reproduction(
    model: Model,
    values: ArrayLike | None = None,
    *,
    day: int = 0,
    start: date | None = None,
    daily: Mapping[str, ArrayLike] | None = None,
    changes: Sequence[Change] = (),
) -> Floats:
    """Return R0 of each run, with every host susceptible and the parameters in force on `day`.

    Each infection of any host is a generation, so through a vector it is the geometric mean of both legs.
    It is NaN for a model without infections, and where the infected never stop being so.
    """
    system = system_of(model)
    known = _snapshot(model, values, [0, day], start, daily, changes)
    first, later = ({name: each[:, [place]] for name, each in known.items()} for place in (0, 1))
    return _largest_eigenvalues(system, later | _disease_free_state(system, first, later))[:, 0]


def effective_reproduction(
    model: Model,
    values: ArrayLike | None = None,
    *,
    days: Sequence[int],
    start: date | None = None,
    daily: Mapping[str, ArrayLike] | None = None,
    changes: Sequence[Change] = (),
    paths: Floats | None = None,
) -> Floats:
    """Return Rt by run and day, with the parameters and the susceptible people of each of `days`.

    Those are read off any known `paths`, as `engine/paths.py` has them, and otherwise follow the equations.
    """
    system, known = system_of(model), _snapshot(model, values, days, start, daily, changes)
    if paths is not None:
        people = paths[:, :, list(days)].reshape(len(paths), -1, len(system.strata.cells), len(days))
        scaled = people.transpose(1, 0, 3, 2) / system.strata.shares
        known |= dict(zip(system.compartments, scaled, strict=False))
    return _largest_eigenvalues(system, known)


def _disease_free_state(
    system: System, first: Mapping[str, Floats], later: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Return the state without infection: each kind of host is shared among its susceptibles as on day 0."""
    roles, none = system.roles, np.zeros_like(first[TIME])
    state = dict.fromkeys(system.compartments, none)
    for kind in roles.hosts:
        susceptible = [name for name in kind if name in roles.susceptible]
        size = sum((first[name] for name in kind), none)
        if roles.population and len(roles.hosts) == 1:
            size = later[roles.population]
        with np.errstate(all="ignore"):
            shared = sum((first[name] for name in susceptible), none)
            # A kind that starts empty, such as a patch that nobody lives in, infects nobody.
            state |= {name: np.where(size == 0, 0, first[name] / shared * size) for name in susceptible}
    return state


def _snapshot(
    model: Model,
    values: ArrayLike | None,
    days: Sequence[int],
    start: date | None,
    daily: Mapping[str, ArrayLike] | None,
    changes: Sequence[Change],
) -> dict[str, Floats]:
    """Return every symbol by run, day and cell, with each cell scaled up to the whole population."""
    system = system_of(model)
    symbols, cells = (*system.compartments, *system.adjustable), system.strata.cells
    record = [with_groups(name, cell) for name in symbols for cell in cells]
    runs = Solver(model, max(days), record, start=start).run(values, daily=daily, changes=changes)
    found = runs.values[:, :, list(days)].reshape(len(runs.values), len(symbols), len(cells), -1)
    known = dict(zip(symbols, found.transpose(1, 0, 3, 2), strict=True))
    known |= {name: known[name] / system.strata.shares for name in system.compartments}
    return known | {TIME: np.zeros_like(known[TRANSMISSION]) + np.array(days)[:, None]}


def _largest_eigenvalues(system: System, known: Mapping[str, Floats]) -> Floats:
    runs, days, cells = known[TIME].shape
    radii = np.full(runs * days, np.nan)
    size = len(system.roles.infected) * cells
    at_once = max(1, _NUMBERS_AT_ONCE // max(size, 1) ** 2)
    for first in range(0, len(radii) if size else 0, at_once):
        part = {name: each.reshape(-1, cells)[first : first + at_once] for name, each in known.items()}
        radii[first : first + at_once] = _spectral_radius(*_linearise(system, part))
    return radii.reshape(runs, days)


def _linearise(system: System, known: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """Return F, the new infections that each infected person causes, and V, how the infected move on."""
    roles, (cases, cells) = system.roles, known[TIME].shape
    infected, strata = roles.infected, system.strata
    by_layer = [known[layer_factor(layer)][:, :, None] * strata.mixing(layer) for layer in strata.layers]
    mixing = np.sum(by_layer, axis=0) if by_layer else strata.mixing()
    new, onward = np.zeros((2, cases, len(infected), cells, len(infected), cells))
    for flow in system.flows:
        for column, name in enumerate(infected):
            slope = _slope(system, flow, name, known)
            spread = mixing if flow.name in roles.contacts else np.eye(cells)
            block = slope[:, :, None] * spread
            if flow.target in infected and flow.name in roles.new_infections:
                new[:, infected.index(flow.target), :, column] += block
            elif flow.target in infected:
                onward[:, infected.index(flow.target), :, column] -= block
            if flow.source in infected:
                onward[:, infected.index(flow.source), :, column] += block
    size = len(infected) * cells
    return new.reshape(cases, size, size), onward.reshape(cases, size, size)


def _slope(system: System, flow: Flow, name: str, known: Mapping[str, Floats]) -> Floats:
    """Return the flow's derivative in the infected compartment `name`, while few are infected."""
    roles, trace = system.roles, np.full_like(known[TIME], _TRACE)
    if flow.name not in roles.contacts:
        few = {**known, **dict.fromkeys(roles.infected, trace)}
        return np.broadcast_to(evaluate(tangents([flow.rate], {name: ONE}), few)[0], trace.shape)
    slope = tangents([with_contacts(flow.rate, roles.infectious)], {met(name): ONE})
    few = {**known, **dict.fromkeys(map(met, roles.infectious), trace)}
    return known[TRANSMISSION] * evaluate(slope, few)[0]


def _spectral_radius(new: Floats, onward: Floats) -> Floats:
    """Return the largest eigenvalue of each next-generation matrix, or NaN where V cannot be inverted."""
    radii = np.full(len(new), np.nan)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        sound = np.flatnonzero(np.isfinite(new + onward).all(axis=(1, 2)))
        sound = sound[np.linalg.cond(onward[sound], 1) < 1e12] if len(sound) else sound
        eigenvalues = np.linalg.eigvals(np.linalg.solve(onward[sound], new[sound]))
        radii[sound] = np.abs(eigenvalues).max(axis=1, initial=0)
    return radii
