"""The file fit.json: all that the report shows, and all it takes to run a compartmental model."""

import json
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.files.storage import (
    DAMAGE,
    at_key,
    decode,
    decode_fields,
    encode,
    encode_messages,
    faulty_key,
    require,
    with_messages,
)
from curvecast.core.notes import Note
from curvecast.core.reporting import Holiday
from curvecast.core.series import Series
from curvecast.inference.compartmental.results.fit import Fit
from curvecast.inference.fitted import Fitted, Trace, Trajectory
from curvecast.inference.stochastic.fit import StochasticFit
from curvecast.inference.windows import WindowFit
from curvecast.models.catalogue import parse_model
from curvecast.models.inputs import MOST_DAYS
from curvecast.models.model import system_of
from curvecast.models.system import TRANSMISSION

FORMAT, VERSION = "curvecast-fit", 2
#: Version 2 adds stochastic fits. Any other is written as version 1, which earlier releases can open.
_PLAIN_VERSION = 1
_MOST_BYTES = 500_000_000


@dataclass(frozen=True, eq=False)
class RegionFit:
    """One region's fit. Only a compartmental one is `runnable`. `complete` has the counts after it too.

    `windows` are the same model's fits to stretches of the counts. `reported` has the counts before late
    reports and `holidays` were allowed for, where that changed them. `backlog` is the date and size of
    one that the model did not see, and which its series counts from the start.
    """

    fitted: Fitted
    runnable: Fit | None = None
    complete: Series | None = None
    windows: tuple[WindowFit, ...] = ()
    reported: Series | None = None
    holidays: tuple[Holiday, ...] = ()
    backlog: tuple[date, float] | None = None

    @property
    def counts(self) -> Series:
        """Return all the counts that are known.

        A sum of groups or districts has only those that were fitted.
        """
        return self.complete or self.fitted.series


@dataclass(frozen=True, eq=False)
class SavedFits:
    """The fits to the file called `source`."""

    source: str
    entries: tuple[RegionFit, ...]
    notes: tuple[Note, ...]


def to_json(saved: SavedFits) -> str:
    """Return the text of fit.json, with a line for each part and the estimates before the long arrays."""
    stochastic = any(isinstance(each.runnable, StochasticFit) for each in saved.entries)
    version = VERSION if stochastic else _PLAIN_VERSION
    head = {"format": FORMAT, "version": version, "source": saved.source, "notes": encode(saved.notes)}
    fits = ",\n".join("  {\n" + _lines(_entry_data(entry), "   ") + "\n  }" for entry in saved.entries)
    tail = _lines({"messages": encode_messages(saved)}, " ")
    return "{\n" + _lines(head, " ") + ',\n "fits": [\n' + fits + "\n ],\n" + tail + "\n}\n"


def read_saved(path: Path) -> SavedFits:
    """Read a fit.json, or raise an error that names the key at which it is damaged."""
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
            require(isinstance(data["fits"], list) and data["fits"], "fits")
            entries = []
            for place, each in enumerate(data["fits"]):
                with at_key("fits", place):
                    entries.append(_entry(each, str(path)))
            return SavedFits(entries=tuple(entries), **decode_fields(SavedFits, data, without="entries"))
    except OSError as error:
        raise bad_input("Cannot read {path} ({reason}).", path=path, reason=error.strerror) from None
    except CurvecastError:
        raise
    except DAMAGE as error:
        if (key := faulty_key(error)) not in ("", "format"):
            raise bad_input(
                "{path} is damaged: “{key}” is missing or has an impossible value. Make the fit again.",
                path=path,
                key=key,
            ) from None
        raise bad_input(
            "{path} is not a saved fit, or is damaged. Make one with “curvecast fit”.", path=path
        ) from None


def _lines(data: dict[str, Any], indent: str) -> str:
    return ",\n".join(
        f'{indent}"{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in data.items()
    )


def _entry_data(entry: RegionFit) -> dict[str, Any]:
    fitted, fit = entry.fitted, entry.runnable
    data: dict[str, Any] = {"region": fitted.series.region, "target": fitted.series.target}
    data |= {"goodness": encode(fitted.goodness), **encode(fitted)}
    # The long arrays are moved to the end.
    data |= {"traces": data.pop("traces"), "complete": encode(entry.complete), "runnable": None}
    data |= {name: encode(getattr(entry, name)) for name in ("windows", "reported", "holidays")}
    if fit is not None:
        system = system_of(fit.template)
        data["runnable"] = encode(fit) | {
            "template": fit.steady_model.to_toml(),
            "catalogued": system.catalogued,
            "values": dict(zip(system.names, fit.values.tolist(), strict=True)),
        }
    return data


def _entry(data: dict[str, Any], label: str) -> RegionFit:
    _check_fitted(fitted := decode(Fitted, data))
    rest = decode_fields(RegionFit, {**data, "runnable": None}, without="fitted")
    for place, window in enumerate(rest.get("windows", ())):
        with at_key("windows", place, "fitted"):
            _check_fitted(window.fitted)
    if data["runnable"] is not None:
        with at_key("runnable"):
            rest["runnable"] = _fit(data["runnable"], label)
    return RegionFit(fitted, **rest)


def _fit(data: dict[str, Any], label: str) -> Fit:
    require(isinstance(data["template"], str), "template")
    require(isinstance(data["catalogued"], bool), "catalogued")
    model = parse_model(data["template"], label, catalogued=data["catalogued"])
    with at_key("values"):
        values = [data["values"][name] for name in system_of(model).names]
    with at_key("draws"):
        kind = StochasticFit if "paths" in data["draws"] else Fit
    fit = kind(model, **decode_fields(kind, data | {"values": values}, without="template"))
    _check_runnable(fit)
    return fit


def _check_fitted(fitted: Fitted) -> None:
    """Check what the types do not, so that a damaged file fails here and not in the report."""
    require(fitted.traces, "traces")
    for place, trace in enumerate(fitted.traces):
        require(np.isfinite(trace.series.values).any(), "traces", place, "series", "values")
        _check_curve(trace, len(trace.series), "traces", place)
    for place, course in enumerate(fitted.courses):
        _check_curve(course, 1, "courses", place)
    for place, listing in enumerate(fitted.listings):
        require(re.fullmatch(r"\w+", listing.name), "listings", place, "name")  # It becomes a file's name.
        require(all(len(row) == len(listing.columns) for row in listing.rows), "listings", place, "rows")


def _check_curve(curve: Trace | Trajectory, least: int, *keys: str | int) -> None:
    require(curve.best.ndim == 1 and len(curve.best) >= least, *keys, "best")
    for name in ("low", "high"):
        require(getattr(curve, name).shape == curve.best.shape, *keys, name)


def _check_runnable(fit: Fit) -> None:
    system = system_of(fit.template)
    require(np.isfinite(fit.values).all(), "values")
    require(fit.comparisons, "comparisons")
    require(0 < fit.days <= MOST_DAYS, "start")
    require(fit.bounds.keys() <= set(system.names), "bounds")
    require(set(fit.change.names) <= {*system.names, TRANSMISSION}, "change", "names")
    if fit.change.names:
        require(fit.change.basis.ndim == 2 and np.isfinite(fit.change.basis).all(), "change", "basis")
    for place, each in enumerate(fit.comparisons):
        require(each.weekdays.shape == (7,) and (each.weekdays >= 0).all(), "comparisons", place, "weekdays")
    widths = {
        "learned": len(fit.bounds),
        "scores": fit.change.size,
        "spreads": sum(each.fitted for each in fit.comparisons),
    }
    for key, draws in (("best", fit.best), ("draws", fit.draws)):
        for name, width in widths.items():
            rows = getattr(draws, name)
            require(rows.shape == (len(draws), width) and len(rows) and np.isfinite(rows).all(), key, name)
        require((draws.spreads >= 0).all(), key, "spreads")
