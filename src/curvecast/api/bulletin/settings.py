"""`settings.toml`: whatever options a forecast was given, so that next week's can be made the same way."""

import inspect
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import wraps
from numbers import Integral, Real
from os import PathLike
from os.path import abspath, exists, isdir, isfile
from pathlib import Path
from typing import Any, TypeVar, cast, get_args

import numpy as np

from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.i18n import language, sentences, tr
from curvecast.core.messages import chosen_language
from curvecast.core.notes import Note
from curvecast.models.document import read_document
from curvecast.models.writing import to_toml
from curvecast.report.forecast.findings import Findings

Function = TypeVar("Function", bound=Callable[..., Any])

VERSION = 1
#: These belong to one run or one computer.
_NOT_KEPT = ("previous", "settings", "jobs", "scheduler")
#: Only these may name a path. For the last two a bare word is a name, even if a file shares it.
_PATHS, _NAMES_OR_FILES = ("file", "hub", "population", "generation_interval"), ("model", "map")


def rerunnable(function: Function) -> Function:
    """Fill in `function`'s file and options from its `settings`, and keep all of them in its result.

    The options are found from its signature, so a new one needs nothing here unless it names a path.
    """

    @wraps(function)
    def run(source: object = None, /, **typed: Any) -> Any:
        given = {name: value for name, value in {"file": source, **typed}.items() if value is not None}
        if asked := given.get("lang") or chosen_language.get():
            given["lang"] = asked
        with language(asked):
            path = given.pop("settings", None)
            saved = read_settings(Path(str(path)), function, given) if path is not None else {}
            options = saved | given
            if "file" not in options:
                raise bad_input("Give a file of counts, or --settings from an earlier run.")
        keywords = {name: value for name, value in options.items() if name not in ("file", "charts")}
        result = function(options["file"], **keywords)
        with language(result._language):
            notes = (*_held_back(saved, given, result._findings), *result.notes)
        return replace(result, notes=notes, _settings={**options, "lang": result._language})

    return cast(Function, run)


def settings_toml(settings: Mapping[str, Any]) -> str:
    advice = tr(
        "Run again with: curvecast forecast --settings settings.toml. A FILE or option that you add wins."
    )
    return f"# {advice}\n{to_toml({'version': VERSION, **_kept(settings)})}"


def _kept(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as TOML can hold them. `not_saved` names the others, such as a DataFrame.

    Paths are made absolute, so that the settings work from any folder.
    """
    kept: dict[str, Any] = {}
    for name, value in options.items():
        try:
            if name not in _NOT_KEPT:
                kept[name] = abspath(value) if _is_path(name, value) else _plain(value)  # noqa: PTH100
        except TypeError:
            kept.setdefault("not_saved", []).append(name)
    if kept.get("file") == "-":
        kept.setdefault("not_saved", []).append("file")
        del kept["file"]
    return kept


def _plain(value: object) -> Any:
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | range) or (
        getattr(value, "ndim", None) == 1 and not hasattr(value, "index")
    ):
        return [_plain(item) for item in cast(Iterable[object], value)]
    raise TypeError(type(value))


def _is_path(name: str, value: object) -> bool:
    if not isinstance(value, str):
        return isinstance(value, PathLike)
    if name in _NAMES_OR_FILES:
        return not value.isalnum() and isfile(value)  # noqa: PTH113
    return name in _PATHS and value != "-" and exists(value)  # noqa: PTH110


def read_settings(path: Path, function: Callable[..., Any], given: Container[str]) -> dict[str, Any]:
    """The options saved for `function`. Any that could not be saved must be among those `given`."""
    path = path / "settings.toml" if isdir(path) else path  # noqa: PTH112
    if not isfile(path):  # noqa: PTH113
        raise bad_input("--settings is “{value}”; give the settings.toml of an earlier run.", value=path)
    saved = {name.replace("-", "_"): value for name, value in read_document(path).data.items()}
    if saved.pop("version", VERSION) != VERSION:
        raise bad_input("{file} is from another version of curvecast. Upgrade to use it.", file=path)
    missing = saved.pop("not_saved", [])
    for name in map(str, missing if isinstance(missing, list) else [missing]):
        if name not in given:
            raise bad_input("{file} could not hold “{name}”. Give it again.", file=path, name=name)
    names = {"file", "charts", *_option_names(function)} - {"settings"}
    for name in sorted(saved.keys() - names):
        problem = tr("{file} has “{name}”, which is not an option.", file=path, name=name)
        raise CurvecastError(sentences(problem, suggest(name, sorted(names))))
    return saved


def _option_names(function: Callable[..., Any]) -> list[str]:
    names = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            names.append(name)
        elif parameter.kind is parameter.VAR_KEYWORD:
            names += get_args(parameter.annotation)[0].__annotations__
    return names


def _held_back(saved: Mapping[str, Any], given: Mapping[str, Any], findings: Findings) -> list[Note]:
    """A saved last date would quietly make next week's forecast from last week's counts."""
    goes_on = any(np.isfinite(each.later).any() for each in findings.regions)
    if "until" not in saved or "until" in given or not goes_on:
        return []
    text = tr(
        "The settings stop the data at {date}. For a newer forecast, give --until or delete that line.",
        date=saved["until"],
    )
    return [Note("warning", "saved-until", text)]
