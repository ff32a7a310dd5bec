"""What a hub's `tasks.json` asks for, in versions 2 to 6 of the hubverse schema."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, TypeAlias

from curvecast.core.errors import bad_input
from curvecast.core.steps import Step
from curvecast.data.cells.date_forms import date_form

Value: TypeAlias = str | int | float

LOCATION, HORIZON = "location", "horizon"
NOT_APPLICABLE = "NA"
_ROUND_COLUMNS = ("reference_date", "origin_date", "forecast_date")
_END_COLUMNS = ("target_end_date", "target_date")
_STEPS: dict[str, Step] = {"day": "day", "week": "week", "month": "month"}
_FARTHEST_HORIZON = 3660
_MOST_SAMPLES = 100_000


@dataclass(frozen=True)
class Values:
    """What a column may hold. `allowed` includes `required`, and is empty if the column does not apply."""

    allowed: tuple[Value, ...] = ()
    required: tuple[Value, ...] = ()


@dataclass(frozen=True)
class Output:
    """An output type. `ids` are quantiles' levels, a distribution's points or samples' numbers."""

    ids: Values
    required: bool
    whole: bool = False
    least: float = -math.inf
    most: float = math.inf


@dataclass(frozen=True)
class Target:
    """`keys` pick out its rows. `step` is None unless it is forecast step by step, as a peak is not."""

    name: str
    keys: Mapping[str, Value]
    step: Step | None
    columns: Mapping[str, Values]
    outputs: Mapping[str, Output]
    units: str = ""

    @property
    def is_forecastable(self) -> bool:
        return self.step is not None and "quantile" in self.outputs

    @property
    def end_column(self) -> str | None:
        return next((name for name in _END_COLUMNS if self.values(name).allowed), None)

    @property
    def levels(self) -> list[float]:
        return sorted(map(float, self.outputs["quantile"].ids.allowed))

    def values(self, column: str) -> Values:
        return self.columns.get(column, Values())


@dataclass(frozen=True)
class HubRound:
    """`name` starts its files' names. `day` is what `column` holds, and what horizons count from."""

    name: str
    day: date
    column: str
    targets: tuple[Target, ...]
    due: date | None = None
    formats: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()


def parse_rounds(config: Any) -> list[HubRound]:
    """Every dated round, oldest first. Most faults raise one of Python's own errors."""
    return sorted((each for entry in config["rounds"] for each in _rounds(entry)), key=lambda each: each.day)


def as_date(value: object) -> date | None:
    with suppress(ValueError):
        if re.fullmatch(r"[12]\d{3}-\d\d-\d\d", str(value)):
            return date.fromisoformat(str(value))
    return None


def _require_iso(name: str, values: Iterable[object]) -> None:
    """A round may have a name in place of a date, but a date in another form would be passed over."""
    for value in values:
        form = None if as_date(value) else date_form(str(value))
        if form and form.shape in ("day", "unordered"):
            raise bad_input(
                "In the hub's tasks.json, “{name}” has “{value}”. Write its dates as YYYY-MM-DD, or update "
                "the clone.",
                name=name,
                value=value,
            )


def _rounds(entry: Any) -> Iterator[HubRound]:
    targets = [target for task in entry["model_tasks"] for target in _targets(task)]
    columns = tuple(dict.fromkeys(name for target in targets for name in target.columns))
    varies, name = entry["round_id_from_variable"], str(entry["round_id"])
    column = name if varies else next((each for each in _ROUND_COLUMNS if each in columns), "")
    if not (varies or as_date(name) or re.fullmatch(r"\w{1,100}", name, re.ASCII)):
        raise ValueError(f"round_id {name[:40]!r}")
    by_day: dict[date, list[Target]] = {}
    for target in targets:
        for dated in (column, *_END_COLUMNS):
            _require_iso(dated, target.values(dated).allowed)
        for day in filter(None, map(as_date, target.values(column).allowed)):
            by_day.setdefault(day, []).append(target)
    formats = tuple(map(str, entry.get("file_format") or ()))
    for day, asked in by_day.items():
        due = _deadline(entry.get("submissions_due") or {}, day)
        yield HubRound(day.isoformat() if varies else name, day, column, tuple(asked), due, formats, columns)


def _deadline(window: Any, day: date) -> date | None:
    _require_iso("submissions_due", [window.get("end")])
    return day + timedelta(window["end"]) if "relative_to" in window else as_date(window.get("end"))


def _targets(task: Any) -> Iterator[Target]:
    columns = {name: parse_values(values) for name, values in task["task_ids"].items()}
    if not all(
        type(h) is int and abs(h) <= _FARTHEST_HORIZON for h in columns.get(HORIZON, Values()).allowed
    ):
        raise ValueError(HORIZON)
    outputs = {kind: _output(kind, output) for kind, output in task["output_type"].items()}
    for about in task["target_metadata"]:
        keys = {name: _scalar(value) for name, value in (about.get("target_keys") or {}).items()}
        step = _STEPS.get(about.get("time_unit")) if about.get("is_step_ahead") else None
        name = next(iter(keys.values())) if len(keys) == 1 else about["target_id"]
        yield Target(str(name), keys, step, columns, outputs, str(about.get("target_units", "")))


def _output(kind: str, output: Any) -> Output:
    """Before version 4, an output type was required if any of its ids was."""
    if sampling := output.get("output_type_id_params"):
        required = output.get("is_required", sampling.get("is_required"))
        if not 0 < (count := int(sampling["min_samples_per_task"])) <= _MOST_SAMPLES:
            raise ValueError("min_samples_per_task")
        ids = Values(tuple(map(str if sampling.get("type") == "character" else int, range(1, count + 1))))
    else:
        ids = parse_values(output["output_type_id"])
        required = output.get("is_required", ids.required)
    if kind == "quantile" and not (ids.allowed and all(0 <= float(level) <= 1 for level in ids.allowed)):
        raise ValueError(kind)
    value = output["value"]
    least, most = float(value.get("minimum", -math.inf)), float(value.get("maximum", math.inf))
    if not least <= most:
        raise ValueError("minimum")
    return Output(ids, bool(required), value["type"] == "integer", least, most)


def parse_values(entry: Any) -> Values:
    lists = [entry.get(key) or [] for key in ("required", "optional")]
    required, optional = ([*map(_scalar, each if isinstance(each, list) else [each])] for each in lists)
    return Values(tuple(dict.fromkeys(required + optional)), tuple(required))


def _scalar(value: object) -> Value:
    if not isinstance(value, str | int | float):
        raise TypeError(str(value)[:40])
    return value
