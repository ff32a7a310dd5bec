"""Check a delay that the user gives, as numbers or as the saved result of `delay`, and write that result."""

import csv
import json
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from curvecast.api.arguments.checks import listed
from curvecast.core.delay import Delay
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.files.storage import DAMAGE, at_key, decode, encode, faulty_key, require
from curvecast.core.notes import Note
from curvecast.core.text.messages import Text, msg, msgid, option_name, sentences
from curvecast.natural_history.measured import DelayKind, Measured

FORMAT, VERSION = "curvecast delay", 1
#: The smallest standard deviation, in days.
NARROWEST = 0.01
_SHORTEST, _LONGEST = 0.1, 3650
_NUMBERS = re.compile(r"[-+\d.,，:\s]*d?|nan|inf")
#: A saved delay is far smaller than this many bytes.
_MOST_BYTES = 10_000

_Use = Literal["generation", "infection", "report", "outcome", "death"]
#: What each use of a delay needs, and the kinds that are plainly something else.
_USES: dict[_Use, tuple[str, tuple[DelayKind, ...]]] = {
    "generation": (
        msgid("the time from one case to the next"),
        ("incubation", "reporting", "outcome", "recovery", "pooled"),
    ),
    "infection": (msgid("the time from infection to the date that is counted"), ("serial", "pooled")),
    "report": (
        msgid("the time from a case to its report"),
        ("serial", "incubation", "recovery", "outcome", "pooled"),
    ),
    "outcome": (
        msgid("the time from a case to its outcome"),
        ("serial", "incubation", "reporting", "pooled"),
    ),
    "death": (
        msgid("the time from a case to death"),
        ("serial", "incubation", "reporting", "recovery", "pooled"),
    ),
}
_KINDS: dict[DelayKind, str] = {
    "serial": msgid("a serial interval"),
    "incubation": msgid("an incubation period"),
    "reporting": msgid("a reporting delay"),
    "outcome": msgid("the time to an outcome"),
    "recovery": msgid("the time to recovery or discharge"),
    "pooled": msgid("the time to several outcomes together"),
}


def checked_delay(value: object) -> Delay:
    """Return the delay that the option `delay` gives."""
    delay = saved_delay(value)
    if delay is None and not is_path(value):
        delay = stated_delay(numbers_in(value), _SHORTEST, _LONGEST, msg("That is as {--delay} gave it."))
    if delay is None:
        raise bad_input(
            "{--delay} is “{value}”; give days as MEAN,SD, or as LOW:HIGH,SD for an uncertain mean, or the "
            "folder or delay.json that `curvecast delay` saved.",
            value=value,
        )
    return delay


def is_path(value: object) -> bool:
    return isinstance(value, os.PathLike) or (isinstance(value, str) and not _NUMBERS.fullmatch(value))


def numbers_in(value: object) -> list[Any]:
    """Return the parts of a text such as "6,2.5", or the items of a list."""
    return re.split("[,，]", value.removesuffix("d")) if isinstance(value, str) else listed(value)


def stated_delay(parts: list[Any], shortest: float, longest: float, origin: Text) -> Delay | None:
    """Return the delay whose `parts` are MEAN or LOW:HIGH and perhaps SD, or None if they are not that."""
    try:
        ends, sds = [float(end) for end in str(parts[0]).split(":")], [float(sd) for sd in parts[1:]]
        low, high = ends * 2 if len(ends) == 1 else ends
    except (TypeError, ValueError, IndexError):
        return None
    if not (shortest <= low <= high <= longest and len(sds) < 2 and all(0 <= sd <= longest for sd in sds)):
        return None
    return Delay.within(low, high, max(sds[0], NARROWEST) if sds else None, origin)


def delay_json(delay: Delay, measured: Measured) -> str:
    """Return the text of delay.json."""
    fields = {name: value for name, value in encode(delay).items() if name != "origin"}
    return (
        json.dumps({"format": FORMAT, "version": VERSION, **fields, "measured": encode(measured)}, indent=2)
        + "\n"
    )


def saved_delay(value: object) -> Delay | None:
    """Return the delay in a result of `delay`, or in its folder or either of its files. Otherwise None."""
    saved = _saved(value)
    return saved[0] if saved else None


def wrong_kind(value: object, use: _Use) -> list[Note]:
    """Return a warning if `value` is a saved delay that plainly measured something else than `use` needs."""
    saved, (needed, wrong) = _saved(value), _USES[use]
    if not saved or not (measured := saved[1]) or measured.kind not in wrong:
        return []
    text = msg(
        "{option} needs {needed}, but the delay from “{first}” to “{second}” seems to be {kind}. If so, "
        "these results are wrong: estimate the right delay, and give that.",
        option=option_name("generation_interval" if use == "generation" else "delay"),
        needed=msg(needed),
        first=measured.first,
        second=measured.second,
        kind=msg(_KINDS[measured.kind]),
    )
    return [Note("warning", "wrong-delay", text)]


def _saved(value: object) -> tuple[Delay, Measured | None] | None:
    if isinstance(own := getattr(value, "_delay", None), Delay):
        return own, getattr(value, "_measured", None)
    if not is_path(value):
        return None
    path = Path(os.path.expanduser(str(value)))
    path = path / "delay.json" if os.path.isdir(path) else path
    text = _start_of(path)
    if FORMAT not in text and not text.startswith("name,value,low,high"):
        return None
    try:
        delay, measured = _from_json(text, path) if FORMAT in text else _from_csv(text, path)
    except CurvecastError:
        raise
    except DAMAGE as error:
        raise bad_input(
            "{place} is damaged at “{key}”. Run `curvecast delay` again.",
            place=path,
            key=faulty_key(error) or "?",
        ) from None
    origin = msg("That is the estimate saved in {place}.", place="/".join(path.parts[-2:]))
    said = measured.description if measured else msg("The file does not say what it measured.")
    return replace(delay, origin=sentences(origin, said)), measured


def _start_of(path: Path) -> str:
    """Return the text at the start of a file, or nothing if it cannot be read."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open(encoding="utf-8-sig", errors="replace") as file:
                return file.read(_MOST_BYTES)
    return ""


def _from_json(text: str, path: Path) -> tuple[Delay, Measured | None]:
    saved = json.loads(text)
    if saved["version"] != VERSION:
        raise bad_input("{place} is from another version of curvecast. Upgrade to use it.", place=path)
    with at_key("measured"):
        measured = decode(Measured, saved["measured"]) if "measured" in saved else None
    return _usable(decode(Delay, saved)), measured


def _from_csv(text: str, path: Path) -> tuple[Delay, Measured | None]:
    """Return the delay in the delay.json beside the table if they agree, or else a gamma delay like it."""
    rows = {row["name"]: row for row in csv.DictReader(text.splitlines())}
    mean, low, high = (float(rows["mean"][key]) for key in ("value", "low", "high"))
    sd = float(rows["sd"]["value"])
    if FORMAT in (beside := _start_of(path.with_name("delay.json"))):
        whole, measured = _from_json(beside, path)
        if np.allclose([whole.mean, whole.sd], [mean, sd], rtol=1e-3):
            return whole, measured
    require(0 < low <= mean <= high, "mean")
    return _usable(replace(Delay.within(low, high, sd), mean=mean, mean_limits=(low, high))), None


def _usable(delay: Delay) -> Delay:
    require(NARROWEST / 10 <= delay.mean <= 100 * _LONGEST, "mean")
    require(1e-3 <= delay.sd / delay.mean <= 100, "sd")
    return delay
