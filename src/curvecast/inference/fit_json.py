"""The file fit.json: all that the report shows, and all it takes to run a compartmental model."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, get_type_hints

from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import Note
from curvecast.core.reporting import Holiday
from curvecast.core.series import Series
from curvecast.core.storage import decode, encode, encode_messages, with_messages
from curvecast.inference.compartmental.results.fit import Fit
from curvecast.inference.fitted import Fitted
from curvecast.inference.stochastic.fit import StochasticFit
from curvecast.inference.windows import WindowFit
from curvecast.models.catalogue import parse_model
from curvecast.models.model import system_of

FORMAT, VERSION = "curvecast-fit", 2
#: Version 2 adds stochastic fits. Any other is written as version 1, which earlier releases can open.
_PLAIN_VERSION = 1
_MOST_BYTES = 500_000_000


@dataclass(frozen=True, eq=False)
class Entry:
    """One region's fit. Only a compartmental one is `runnable`. `complete` has the counts after it too.

    `windows` are the same model's fits to stretches of the counts. `reported` has the counts before late
    reports and `holidays` were allowed for, where that changed them.
    """

    fitted: Fitted
    runnable: Fit | None = None
    complete: Series | None = None
    windows: tuple[WindowFit, ...] = ()
    reported: Series | None = None
    holidays: tuple[Holiday, ...] = ()

    @property
    def counts(self) -> Series:
        """All that are known. A sum of groups or districts has only those that were fitted."""
        return self.complete or self.fitted.series


@dataclass(frozen=True, eq=False)
class Saved:
    """The fits to the file called `source`."""

    source: str
    entries: tuple[Entry, ...]
    notes: tuple[Note, ...]


def to_json(saved: Saved) -> str:
    """One line for each part of each fit, so that the estimates can be read above the long arrays."""
    version = (
        VERSION if any(isinstance(each.runnable, StochasticFit) for each in saved.entries) else _PLAIN_VERSION
    )
    head = {"format": FORMAT, "version": version, "source": saved.source, "notes": encode(saved.notes)}
    fits = ",\n".join("  {\n" + _lines(_entry_data(entry), "   ") + "\n  }" for entry in saved.entries)
    tail = _lines({"messages": encode_messages(saved)}, " ")
    return "{\n" + _lines(head, " ") + ',\n "fits": [\n' + fits + "\n ],\n" + tail + "\n}\n"


def read_saved(path: Path) -> Saved:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError("too large")
        data = json.loads(path.read_bytes())
        if data["format"] != FORMAT:
            raise ValueError("another format")
        if data["version"] not in (_PLAIN_VERSION, VERSION):
            raise bad_input(
                "{path} has format version {found}, and this curvecast reads version {known}. "
                "Upgrade curvecast.",
                path=path,
                found=data["version"],
                known=VERSION,
            )
        with with_messages(data.get("messages", {})):
            entries = tuple(_entry(each, str(path)) for each in data["fits"])
            _check(entries)
            return Saved(decode(str, data["source"]), entries, decode(tuple[Note, ...], data["notes"]))
    except OSError as error:
        raise bad_input("Cannot read {path} ({reason}).", path=path, reason=error.strerror) from None
    except CurvecastError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError):
        raise bad_input(
            "{path} is not a saved fit, or is damaged. Make one with “curvecast fit”.", path=path
        ) from None


def _lines(data: dict[str, Any], indent: str) -> str:
    return ",\n".join(
        f'{indent}"{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in data.items()
    )


def _entry_data(entry: Entry) -> dict[str, Any]:
    fitted, fit = entry.fitted, entry.runnable
    data = {
        "region": fitted.series.region,
        "target": fitted.series.target,
        "goodness": encode(fitted.goodness),
    }
    data |= encode(fitted)
    data |= {"traces": data.pop("traces"), "complete": encode(entry.complete), "runnable": None}
    data |= {name: encode(getattr(entry, name)) for name in ("windows", "reported", "holidays")}
    if fit is not None:
        system = system_of(fit.template)
        data["runnable"] = {field.name: encode(getattr(fit, field.name)) for field in fields(fit)} | {
            "template": fit.steady_model.to_toml(),
            "catalogued": system.catalogued,
            "values": dict(zip(system.names, fit.values.tolist(), strict=True)),
        }
    return data


def _entry(data: dict[str, Any], label: str) -> Entry:
    complete = None if data["complete"] is None else decode(Series, data["complete"])
    runnable = None if data["runnable"] is None else _fit(data["runnable"], label)
    return Entry(
        decode(Fitted, data),
        runnable,
        complete,
        decode(tuple[WindowFit, ...], data.get("windows", [])),
        decode(Series, data["reported"]) if data.get("reported") else None,
        decode(tuple[Holiday, ...], data.get("holidays", [])),
    )


def _fit(data: dict[str, Any], label: str) -> Fit:
    model = parse_model(decode(str, data["template"]), label, catalogued=decode(bool, data["catalogued"]))
    data = data | {"values": [data["values"][name] for name in system_of(model).names]}
    kind = StochasticFit if "paths" in data["draws"] else Fit
    hints = get_type_hints(kind)
    return kind(
        model, **{name: decode(hints[name], data[name]) for name in hints.keys() & data.keys() - {"template"}}
    )


def _check(entries: Sequence[Entry]) -> None:
    """Touch the parts whose shapes must agree, so that a damaged file fails here and not later."""
    if not entries:
        raise ValueError("no fits")
    for entry in entries:
        for trace in (
            entry.fitted.traces[0],
            *entry.fitted.traces,
            *(w.fitted.traces[0] for w in entry.windows),
        ):
            if not len(trace.series) <= len(trace.best) == len(trace.low) == len(trace.high):
                raise ValueError("uneven trace")
        if fit := entry.runnable:
            fit.inputs(fit.best)
            fit.inputs(fit.draws)
