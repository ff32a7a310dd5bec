"""`settings.toml`: the options that a forecast was given, so that next week's can be made the same way.

Offices pass these files around, so one is read as data from a stranger: only declared keys are taken, each
value's type is checked, and no key can open a connection.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from datetime import date
from numbers import Integral, Real
from os import PathLike
from os.path import abspath, exists, expanduser, isfile
from pathlib import Path
from typing import Any, Literal, cast, get_args, get_origin

from curvecast.api.options.declaration import COMMON, MORE, FilePath, Option, alternatives
from curvecast.core.errors import bad_input, suggest
from curvecast.core.files.named_files import check_local, is_outside
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import Message, msg
from curvecast.models.document import TomlDocument, read_document
from curvecast.models.library import NAMES
from curvecast.models.writing import to_toml

VERSION = 1
#: The keys that are not among a function's own options.
OTHER_KEYS = {
    "file": Option(COMMON, "The file of counts.", annotation=FilePath),
    "charts": Option(MORE, "The format of the pictures.", annotation=str),
}
#: These belong to one run or one computer, and are not written.
_NOT_WRITTEN = ("previous", "settings", "jobs", "scheduler")
#: For these the name of something packaged is taken as that name, even if a file shares it.
_NAMES_OR_FILES = ("model", "map", "lead")


def settings_toml(settings: Mapping[str, Any], command: str = "forecast") -> str:
    """Return the text of the file that holds `settings`."""
    advice = tr(
        "Run again with: {command}. A FILE or option that you add wins.",
        command=f"curvecast {command} --settings settings.toml",
    )
    return f"# {advice}\n{to_toml({'version': VERSION, **storable(settings)})}"


def storable(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that TOML can hold. The key `not_saved` names the others, such as a table."""
    kept: dict[str, Any] = {}
    for name, value in settings.items():
        try:
            if name not in _NOT_WRITTEN:
                kept[name] = _plain(None if name == "file" and str(value) == "-" else value)
        except TypeError:
            kept.setdefault("not_saved", []).append(name)
    return kept


def read_settings(path: Path, options: Mapping[str, Option], given: Container[str]) -> dict[str, Any]:
    """Return a settings file's checked values. Any that it could not hold must be among those `given`."""
    document, saved = read_document(path), {}
    if str(document.data.get("version", VERSION)) != str(VERSION):
        raise document.error(
            ("version",), msg("These settings are from another version of curvecast. Upgrade to use them.")
        )
    allowed = {
        name: option
        for name, option in {**options, **OTHER_KEYS}.items()
        if name not in ("settings", "scheduler")
    }
    for key, value in document.data.items():
        name = key.replace("-", "_")
        if name == "not_saved":
            for missing in (str(each) for each in _leaves(value) if str(each) not in given):
                raise bad_input("{file} could not hold “{name}”. Give it again.", file=path, name=missing)
        elif name != "version":
            _check(document, key, allowed, path.parent)
            saved[name] = _beside(value, path.parent) if allowed[name].may_be_file else value
    return saved


def files_outside(saved: Mapping[str, Any], options: Mapping[str, Option], folder: Path) -> dict[str, Path]:
    """Return the files that the `saved` values name outside `folder`, by option."""
    named = {name: _without_suffix(name, value) for name, value in saved.items()}
    paths = {name: Path(expanduser(value)) for name, value in named.items() if _is_path(name, value, options)}
    return {name: path for name, path in paths.items() if is_outside(path, folder)}


def texts_of(values: Mapping[str, Any], options: Mapping[str, Option]) -> set[str]:
    """Return the texts that an error may quote: the options' values, and the fixed words that they take."""
    words = {word for option in options.values() for word in (*option.choices, *option.titles)}
    return words | {str(each) for each in _leaves(values) if isinstance(each, str | Real | date | PathLike)}


def _beside(value: object, folder: Path) -> object:
    """Return `value`, or the file of that name in the settings' `folder` if the current one has none."""
    is_beside = isinstance(value, str) and Path(value).suffix and not exists(value) and isfile(folder / value)
    return str(folder / str(value)) if is_beside else value


def _check(document: TomlDocument, key: str, allowed: Mapping[str, Option], folder: Path) -> None:
    name, value = key.replace("-", "_"), document.data[key]
    if name == "scheduler":
        problem = msg(
            "Settings may not name a scheduler, which would be sent your data and could run code here. "
            "Delete this line. If you trust the scheduler, give it with {--scheduler}."
        )
        raise document.error((key,), problem)
    if name not in allowed:
        raise document.error(
            (key,), msg("“{name}” is not an option.", name=key), suggest(name, sorted(allowed))
        )
    kinds = list(alternatives(allowed[name].annotation))
    if not any(_fits(value, kind, strict=allowed[name].may_be_file) for kind in kinds):
        raise document.error((key,), msg("“{name}” should be {kind}.", name=key, kind=_kind_name(kinds[0])))
    if any("\0" in each for each in _leaves(value) if isinstance(each, str)):
        raise document.error((key,), msg("“{name}” contains a NUL character. Remove it.", name=key))
    if allowed[name].may_be_file and isinstance(value, str):
        with document.at(key):
            check_local(_without_suffix(name, value), folder)


def _fits(value: object, kind: Any, strict: bool = False) -> bool:
    """Whether a TOML value suits the type `kind`. Unless `strict`, a number such as 2024 will do for text."""
    origin, inner = get_origin(kind), get_args(kind)
    if isinstance(value, list):
        is_list = origin in (tuple, Sequence, Iterable)
        return is_list and all(_fits_any(each, inner[0]) for each in value)
    if isinstance(value, dict):
        return origin is Mapping and (
            inner[1] is object or all(_fits_any(each, inner[1]) for each in value.values())
        )
    if isinstance(value, bool) or kind is bool:
        return kind is bool and value in (True, False)
    if kind is str or origin is Literal:
        return isinstance(value, str) or (not strict and isinstance(value, int | float | date))
    # Each option reads its own numbers and dates from text, and says what is wrong with them.
    return kind in (int, float, date) and isinstance(
        value, (str, date) if kind is date else (str, int, float)
    )


def _fits_any(value: object, annotation: Any) -> bool:
    return any(_fits(value, kind) for kind in alternatives(annotation))


def _kind_name(kind: Any) -> Message:
    if kind is bool:
        return msg("true or false, without quotes")
    if kind in (int, float):
        return msg("a number")
    return msg("a table of names with their values") if get_origin(kind) is Mapping else msg("text in quotes")


def _leaves(value: object) -> Iterator[object]:
    """Yield the keys and single values within nested lists and mappings."""
    if isinstance(value, Mapping | list | tuple):
        for each in value.items() if isinstance(value, Mapping) else value:
            yield from _leaves(each)
    else:
        yield value


def _without_suffix(name: str, value: Any) -> Any:
    """A model's file with "-arima" after it names a hybrid of that model."""
    return value.removesuffix("-arima") if name == "model" and isinstance(value, str) else value


def _is_path(name: str, value: object, options: Mapping[str, Option]) -> bool:
    if not isinstance(value, str):
        return isinstance(value, PathLike)
    if name in _NAMES_OR_FILES:
        return value not in (*NAMES, "world", "china", "none", "auto") and isfile(value)
    return {**options, **OTHER_KEYS}[name].may_be_file and value != "-" and exists(expanduser(value))


def with_absolute_paths(values: Mapping[str, Any], options: Mapping[str, Option]) -> dict[str, Any]:
    """Return `values` with each path made absolute, so that the settings work from any folder."""
    return {
        name: abspath(expanduser(value)) if _is_path(name, value, options) else value
        for name, value in values.items()
    }


def _plain(value: object) -> Any:
    """Return `value` in the types that TOML has, or raise TypeError."""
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
