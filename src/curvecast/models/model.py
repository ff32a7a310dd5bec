"""The public `Model` class, and the package's own access to what it holds."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from curvecast.core.choices import Stepping
from curvecast.core.errors import CurvecastError, CurvecastWarning, suggest
from curvecast.core.text.messages import msg, sentences
from curvecast.models.checking import PLAIN_VERSION, SECTIONS, VERSION, check, check_outline
from curvecast.models.document import TomlDocument, read_document
from curvecast.models.library import NAMES, packaged, with_base
from curvecast.models.matrices import strata_with_files
from curvecast.models.system import System
from curvecast.models.writing import to_toml

_Table = Mapping[str, Any]


class Model:
    """An immutable compartmental model. Its arguments are the sections of a model file.

    Build one, or `Model.load` it by its name in the catalogue or its file. Printing it gives its file.

    Args:
        name: what results call it.
        description: a line about it.
        based_on: a model of the catalogue, which supplies whatever is left out here.
        start: the date of day 0.
        stepping: "continuous" to solve its equations, or "daily" to move by whole days.
        compartments: their names.
        parameters: by name, a value, or a table with its `value` and the bounds to `fit` it within.
        covariates: by name, the values that it takes from day 0.
        expressions: by name, a formula that rates can use.
        initial: by compartment, its size on day 0, as a number or a formula.
        flows: by name, the compartments that it goes `from` and `to`, and its `rate`.
        outputs: by name, a formula to record and to compare with counts.
        roles: which compartments and parameters play which part, where their names do not say.
        strata: by name, the `groups`, their `sizes`, and their `contacts` or `layers` of contacts by setting.
        stages: for each later period, its `start` and the parameters that change then.

    Example:
        >>> model = curvecast.Model(name="fast", based_on="sir", parameters={"beta": 0.6})
        >>> model
        <Model fast: S, I, R>
    """

    __slots__ = ("_data", "_system")
    _data: dict[str, Any]
    _system: System

    def __init__(
        self,
        *,
        name: str = "custom",
        description: str | None = None,
        based_on: str | None = None,
        start: date | str | None = None,
        stepping: Stepping | None = None,
        compartments: Sequence[str] | None = None,
        parameters: _Table | None = None,
        covariates: _Table | None = None,
        expressions: Mapping[str, str] | None = None,
        initial: _Table | None = None,
        flows: Mapping[str, _Table] | None = None,
        outputs: Mapping[str, str] | None = None,
        roles: _Table | None = None,
        strata: Mapping[str, _Table] | None = None,
        stages: Sequence[_Table] | None = None,
    ) -> None:
        given = {key: value for key, value in locals().items() if key in SECTIONS}
        self._data, self._system = _checked(TomlDocument(plain(given), name), Path(), catalogued=False)

    @staticmethod
    def load(source: "str | PathLike[str]", /) -> "Model":
        """Return the catalogue's model of this name, or the model in this file."""
        name = fspath(source)
        if name in NAMES:
            return from_document(packaged(name), catalogued=True)
        path = Path(name)
        if len(name) < 100 and not (path.suffix or path.parent.name or path.is_file()):
            problem = msg("“{name}” is neither a compartmental model of the catalogue nor a file.", name=name)
            raise CurvecastError(sentences(problem, suggest(name, NAMES)))
        document = read_document(path)
        return from_document(replace(document, data={"name": path.stem, **document.data}), path.parent)

    @property
    def name(self) -> str:
        return self._system.name

    def to_toml(self) -> str:
        """Return a model file that stands alone, with any matrices written into it."""
        return to_toml(self._data)

    __str__ = to_toml

    def __repr__(self) -> str:
        return f"<Model {self.name}: {', '.join(self._system.compartments)}>"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Model)
            and self._data == other._data
            and self._system.names == other._system.names
        )

    def __hash__(self) -> int:
        return hash((self.name, self._system.names))

    def __reduce__(self) -> tuple[object, ...]:
        return from_document, (TomlDocument(self._data, self.name), None, self._system.catalogued)


def from_document(document: TomlDocument, folder: Path | None = None, catalogued: bool = False) -> Model:
    """Check `document`, whose matrices are looked for from `folder`. Without one, it may name no file."""
    model = Model.__new__(Model)
    model._data, model._system = _checked(document, folder, catalogued)
    return model


def system_of(model: Model) -> System:
    """Return the checked equations and inputs of `model`."""
    return model._system


def data_of(model: Model) -> dict[str, Any]:
    """Return a copy of the model's sections."""
    return dict(plain(model._data))


def plain(value: Any) -> Any:
    """Copy `value` into the types that TOML has, leaving out entries that are None."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    return fspath(value) if isinstance(value, PathLike) else value


def _checked(document: TomlDocument, folder: Path | None, catalogued: bool) -> tuple[dict[str, Any], System]:
    check_outline(document)
    data = {"name": document.label, **with_base(document)}
    if "strata" in data:
        data["strata"] = strata_with_files(document, folder)
    layered = any("layers" in table for table in data.get("strata", {}).values())
    data["version"] = VERSION if layered else PLAIN_VERSION
    data = {key: data[key] for key in SECTIONS if data.get(key) not in (None, [], {})}
    system = check(replace(document, data=data), catalogued=catalogued)
    if "based_on" in document.data:
        _warn_of_unused(document, system, to_toml(data))
    return data, system


def _warn_of_unused(document: TomlDocument, system: System, text: str) -> None:
    """Warn of a parameter that the model's `text` names only once. It may be a slip for one of the base's."""
    for name in document.data.get("parameters", {}):
        if (
            name in system.parameters
            and name != system.roles.population
            and len(re.findall(rf"\b{re.escape(name)}\b", text)) == 1
        ):
            others = [each for each in system.parameters if each != name]
            slip = document.error(
                ("parameters", name), msg("No formula uses “{name}”.", name=name), suggest(name, others)
            )
            warnings.warn(str(slip), CurvecastWarning, stacklevel=4)
