"""Make a model that differs from another in its numbers. The two share their compiled code."""

from collections.abc import Mapping
from datetime import date
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from curvecast.core.arrays import Floats
from curvecast.core.choices import Stepping
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.text.messages import msg, sentences
from curvecast.models.document import TomlDocument
from curvecast.models.inputs import read_day, read_number, split_groups
from curvecast.models.model import Model, data_of, from_document, plain, system_of
from curvecast.models.system import TRANSMISSION, System


def with_values(model: Model, values: Mapping[str, float | str]) -> Model:
    """Set inputs by name, widening bounds to hold the new value.

    A name such as beta[old] or beta@33 that the model lacks is added, and a formula gives way to a number.
    """
    data = data_of(model)
    for name, given in values.items():
        table, key = _place(data, system_of(model), name)
        with TomlDocument({}, name).at():  # An error is labelled with the input's name.
            value = read_number(plain(given))
        entry = table.get(key)
        if isinstance(entry, dict) and "fit" in entry:
            low, high = map(read_number, entry["fit"])
            entry |= {"value": value, "fit": [min(low, value), max(high, value)]}
        else:
            table[key] = value
    return _rebuilt(model, data)


def with_covariate(model: Model, name: str, values: ArrayLike) -> Model:
    """Give a covariate its values from day 0. Missing ones are interpolated linearly."""
    system, data = system_of(model), data_of(model)
    if name not in system.covariates:
        problem = msg("{model} has no covariate “{name}”.", model=model.name, name=name)
        raise CurvecastError(sentences(problem, suggest(name, system.covariates)))
    try:
        series = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        series = np.array([])
    known = np.flatnonzero(np.isfinite(series))
    if series.ndim > 1 or not len(known):
        raise bad_input("The covariate {name} needs numbers, one for each day from day 0.", name=name)
    filled = np.interp(np.arange(known[-1] + 1), known, series[known]).tolist()
    entry = data["covariates"][name]
    data["covariates"][name] = entry | {"values": filled} if isinstance(entry, dict) else filled
    return _rebuilt(model, data)


def with_factors(model: Model, factors: Mapping[str, Floats]) -> Model:
    """Multiply parameters, or `TRANSMISSION`, by a factor for each day, which a new covariate holds.

    The days are those of one outbreak, so the model is then the catalogue's no longer.
    """
    system, data = system_of(model), data_of(model)
    taken = {*system.compartments, *(key for part in data.values() if isinstance(part, dict) for key in part)}
    for name, values in factors.items():
        stem = "transmission_factor" if name == TRANSMISSION else f"{name}_factor"
        spare = chain([stem], (f"{stem}_{number}" for number in count(2)))
        data.setdefault("covariates", {})[next(each for each in spare if each not in taken)] = {
            "multiplies": list(system.roles.contacts) if name == TRANSMISSION else [name],
            "values": [float(f"{value:.8g}") for value in values],
        }
    return from_document(TomlDocument(data, model.name)) if factors else model


def with_scaled_output(model: Model, output: str, covariate: str) -> Model:
    """Multiply an output by a new covariate, which is 1 until it is given values."""
    data = data_of(model)
    data.setdefault("covariates", {})[covariate] = [1]
    data["outputs"][output] = f"{covariate} * ({data['outputs'][output]})"
    return _rebuilt(model, data)


def with_stepping(model: Model, stepping: Stepping) -> Model:
    return _rebuilt(model, data_of(model) | {"stepping": stepping})


def with_start(model: Model, start: date | str) -> Model:
    """Give day 0 a date."""
    return _rebuilt(model, data_of(model) | {"start": start})


def _place(data: dict[str, Any], system: System, name: str) -> tuple[dict[str, Any], str]:
    """Return the table of `data` that holds the input `name`, or should, and its key there."""
    if name in system.names:
        section, *stage, key = system.inputs[system.index(name)].keys
        table = data.setdefault(str(section), {})
        return table[stage[0]] if stage else table, str(key)
    key, at, start = name.partition("@")
    symbol = split_groups(key)[0]
    if symbol not in (*data.get("parameters", {}), *data.get("expressions", {}), *system.compartments):
        raise system.unknown(name)
    data.get("expressions", {}).pop(name, None)
    if at:
        data.setdefault("stages", []).append({"start": read_day(start)})
        return data["stages"][-1], key
    return data.setdefault("initial" if symbol in system.compartments else "parameters", {}), key


def _rebuilt(model: Model, data: dict[str, Any]) -> Model:
    return from_document(TomlDocument(data, model.name), catalogued=system_of(model).catalogued)
