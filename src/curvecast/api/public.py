"""What all the public functions do alike, which follows from the declarations of their options."""

import inspect
import os
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast, get_args

import numpy as np

from curvecast.api.options.declaration import SECTIONS, Option, declared
from curvecast.api.result import Result
from curvecast.api.settings_file import (
    OTHER_KEYS,
    files_outside,
    read_settings,
    texts_of,
    with_absolute_paths,
)
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.files.named_files import reading_outside
from curvecast.core.notes import Note
from curvecast.core.text.i18n import language
from curvecast.core.text.messages import chosen_language, msg, sentences

Arguments = ParamSpec("Arguments")
AnyResult = TypeVar("AnyResult", bound=Result)

#: These name files that saving may replace: next week's forecast usually goes into last week's folder.
_REPLACEABLE = ("settings", "previous")


def public(function: Callable[Arguments, AnyResult]) -> Callable[Arguments, AnyResult]:
    """Make a public function of one that takes a source and `**options: Unpack[SomeOptions]`.

    Its signature and docstring list each option. The function itself runs in the language asked for, and is
    given only declared options, with their defaults filled in and none of them None.
    """
    first, rest = inspect.signature(function).parameters.values()
    options = declared(get_args(rest.annotation)[0])
    keywords = [_parameter(name, option) for name, option in options.items()]
    signature = inspect.signature(function).replace(parameters=[first, *keywords])

    @wraps(function)
    def run(*source: object, **typed: object) -> Result:
        with language(cast(str | None, typed.pop("lang", None))):
            for name in sorted(typed.keys() - signature.parameters.keys()):
                problem = msg("There is no option {name}.", name=name)
                saving = msg("To write the files, call the result's `save` with a folder.")
                raise CurvecastError(
                    sentences(problem, saving if name in ("out", "charts") else suggest(name, options))
                )
            given = {
                name: as_plain(value)
                for name, value in signature.bind(*source, **typed).arguments.items()
                if value is not None
            }
            call = partial(_call, function, options)
            if "settings" in options:
                return _call_with_settings(call, options, given.pop(first.name, None), given)
            return call(given.pop(first.name, None), given)

    vars(run)["__signature__"] = signature
    run.__doc__ = _documented(function.__doc__ or "", options)
    return cast(Callable[Arguments, AnyResult], run)


def _call(
    function: Callable[..., Result], options: Mapping[str, Option], source: object, given: Mapping[str, Any]
) -> Result:
    defaults = {name: option.default for name, option in options.items() if option.default is not None}
    result = function(source, **defaults | dict(given))
    files = [value for name, value in given.items() if options[name].may_be_file and name not in _REPLACEABLE]
    return replace(result, _inputs=tuple(_existing([source, *files])))


def _call_with_settings(
    call: Callable[[object, Mapping[str, Any]], Result],
    options: Mapping[str, Option],
    source: object,
    typed: Mapping[str, Any],
) -> Result:
    """Run `call` on what was `typed`, filled in from any settings, and keep all of that in its result."""
    given = {"file": source, **typed, "lang": chosen_language.get()}
    given = {name: value for name, value in given.items() if value is not None}
    if isinstance(levels := given.get("threshold"), list) and len(levels) == 1 and isinstance(levels[0], str):
        given["threshold"] = levels[
            0
        ]  # A flag that repeats gives a list, and only a lone value can be a file.
    path, saved = Path(), {}
    if "settings" in given:
        path = _settings_file(Path(str(given.pop("settings"))))
        saved = read_settings(path, options, given)
    chosen = saved | given
    if "file" not in chosen:
        raise bad_input("Give a file of counts, or {--settings} from an earlier run.")
    taken = {name: value for name, value in saved.items() if name not in given}
    with (
        language(chosen.get("lang")),
        reading_outside(
            path, [*files_outside(taken, options, path.parent).values()], texts_of(chosen, options)
        ),
    ):
        result = call(chosen["file"], {name: chosen[name] for name in chosen if name not in OTHER_KEYS})
        notes = (*_saved_until(taken, result), *result.notes)
    return replace(
        result, notes=notes, _settings=with_absolute_paths(chosen, options) | {"lang": result._language}
    )


def _saved_until(saved: Mapping[str, Any], result: Result) -> list[Note]:
    """Warn where a saved last date makes next week's forecast from last week's counts."""
    if "until" not in saved or not result._has_later_counts:
        return []
    text = msg(
        "The settings stop the data at {date}. For a newer forecast, give {--until} or delete that line.",
        date=saved["until"],
    )
    return [Note("warning", "saved-until", text)]


def _settings_file(path: Path) -> Path:
    path = path / "settings.toml" if os.path.isdir(path) else path
    if not os.path.isfile(path):
        raise bad_input("{--settings} is “{value}”; give the settings.toml of an earlier run.", value=path)
    return path


def _existing(values: object) -> Iterator[str]:
    """Yield the real path of each file among `values`, which may also hold tables, names and numbers."""
    if isinstance(values, list | tuple):
        yield from (path for each in values for path in _existing(each))
    elif isinstance(values, str | os.PathLike) and os.path.isfile(path := os.path.expanduser(values)):
        yield os.path.realpath(path)


def as_plain(value: Any) -> Any:
    """Turn a length of time into text such as "14d", and a polars or Arrow table into a pandas one."""
    if isinstance(value, list | tuple):
        return list(map(as_plain, value))
    if isinstance(value, timedelta | np.timedelta64):
        return f"{np.timedelta64(value) / np.timedelta64(1, 'D'):g}d"
    if type(value).__module__.partition(".")[0] in ("builtins", "curvecast", "numpy", "pandas", "pathlib"):
        return value
    import narwhals

    table = narwhals.from_native(value, pass_through=True)
    table = table.collect() if isinstance(table, narwhals.LazyFrame) else table
    return table.to_pandas() if isinstance(table, narwhals.DataFrame) else value


def _parameter(name: str, option: Option) -> inspect.Parameter:
    default = inspect.Parameter.empty if option.required else option.default
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=option.annotation
    )


def _documented(docstring: str, options: Mapping[str, Option]) -> str:
    """Add each option to the docstring's arguments, in the order of `--help`."""
    ordered = sorted(options.items(), key=lambda pair: SECTIONS.index(pair[1].section))
    texts = {name: option.python_help for name, option in ordered}
    entries = [
        textwrap.fill(f"{name}: {text}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in texts.items()
    ]
    return inspect.cleandoc(docstring).replace("\n\nReturns:", "\n".join(["", *entries, "", "Returns:"]))
