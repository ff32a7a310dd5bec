"""One model's file for one round, and what keeps a hub from accepting it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.core.forecast import LEVELS, Forecast
from curvecast.core.messages import Text, join_few, msg
from curvecast.evaluation.forecast_table import Quantiles
from curvecast.evaluation.hubs.schedule import Slot
from curvecast.evaluation.hubs.tasks import HORIZON, LOCATION, NOT_APPLICABLE, Output, Target, Value

_TEAM = "curvecast"
_FROM_PATHS = ("mean", "sample", "cdf")


@dataclass(frozen=True)
class Form:
    """How forecasts are entered for a round. `groups` fill task columns such as an age group."""

    slot: Slot
    groups: Mapping[str, str]
    whole: bool

    @property
    def constants(self) -> dict[str, Value | None]:
        """The task columns that are the same in every row; None for one that cannot be told."""
        hub_round, target = self.slot.round, self.slot.target
        found: dict[str, Value | None] = {}
        for name in hub_round.columns:
            allowed = target.values(name).allowed or (NOT_APPLICABLE,)
            chosen = [value for value in allowed if len(allowed) == 1 or str(value) == self.groups.get(name)]
            found[name] = chosen[0] if chosen else None
        varying = (LOCATION, HORIZON if target.values(HORIZON).allowed else "", target.end_column)
        found |= {**target.keys, hub_round.column: hub_round.day.isoformat()}
        return {name: value for name, value in found.items() if name not in varying}

    def faults(self, locations: Collection[str], dates: Sequence[date], paths: bool = True) -> list[Text]:
        """Why a file of these locations and dates would be invalid."""
        target, tasks = self.slot.target, self.slot.tasks(dates)
        if tasks.index.empty:
            return [msg("None of the dates forecast is one that it asks for. Give a longer --horizon.")]
        if not locations:
            return [msg("None of the regions is among that round's locations.")]
        present = {LOCATION: locations, **tasks.to_dict("list")} | {k: [v] for k, v in self.constants.items()}
        del present[self.slot.round.column]
        return [*_column_faults(target, present), *_output_faults(target, paths), *self._other_targets()]

    def rows(self, forecasts: Mapping[str, Forecast | Quantiles]) -> pd.DataFrame:
        """The quantiles, and any other output that is required, for the forecast of each location."""
        target, parts = self.slot.target, []
        tasks = self.slot.tasks(next(iter(forecasts.values())).dates)
        for kind, output in target.outputs.items():
            if kind != "quantile" and not output.required:
                continue
            for place, (location, forecast) in enumerate(forecasts.items()):
                ids, values = self._values(kind, output, forecast, place)
                own = {LOCATION: location, "output_type": kind, "value": values[tasks.index].ravel()}
                repeated = tasks.loc[tasks.index.repeat(len(ids))]
                parts.append(repeated.assign(**own).assign(output_type_id=ids * len(tasks)))
        table = pd.concat(parts, ignore_index=True)
        for name, value in self.constants.items():
            table[name] = value
        for name in filter(None, (self.slot.round.column, target.end_column)):
            table[name] = table[name].astype("datetime64[s]")
        return table[[*self.slot.round.columns, "output_type", "output_type_id", "value"]]

    def quantiles(self, forecast: Forecast | Quantiles) -> Floats:
        """`values[step, level]`, as they are submitted."""
        return self._values("quantile", self.slot.target.outputs["quantile"], forecast)[1]

    def _values(
        self, kind: str, output: Output, forecast: Forecast | Quantiles, place: int = 0
    ) -> tuple[list[Any], Floats]:
        """The ids of an output type, and `values[step, id]`."""
        ids: list[Any] = list(output.ids.allowed)
        if kind in ("quantile", "median"):
            levels = self.slot.target.levels if kind == "quantile" else [0.5]
            ids, values = levels if kind == "quantile" else [NOT_APPLICABLE], _quantiles(forecast, levels)
        else:
            assert isinstance(forecast, Forecast)
            paths = forecast.paths.T
            if kind == "cdf":
                return ids, np.stack([(paths <= point).mean(axis=1) for point in ids], axis=1)
            if kind == "mean":
                ids, values = [NOT_APPLICABLE], paths.mean(axis=1, keepdims=True)
            else:  # A sample is joint over horizons, and not over locations, which are numbered apart.
                drawn = np.random.default_rng(0).permutation(paths.shape[1])
                values = paths[:, np.resize(drawn, len(ids))]
                ids = [type(number)(int(number) + place * len(ids)) for number in ids]
        values = np.clip(values, output.least, output.most)
        is_whole = output.whole or (self.whole and kind != "mean")
        return ids, values.round().astype(np.int64) if is_whole else values

    def _other_targets(self) -> Iterator[Text]:
        """A hub demands a task only where each of its columns has required values."""
        for other in self.slot.round.targets:
            demanded = all(values.required for values in other.columns.values() if values.allowed)
            demanded &= all(value in other.values(name).required for name, value in other.keys.items())
            if (
                demanded
                and other.name != self.slot.target.name
                and any(o.required for o in other.outputs.values())
            ):
                yield msg("It also requires “{name}” in the same file.", name=other.name)


def model_id(model: str) -> str:
    """`team-model`, each part made of English letters, digits and underscores only."""
    return f"{_TEAM}-" + re.sub(
        r"\W", lambda found: "_" if found[0].isascii() else f"{ord(found[0]):x}", model, flags=re.ASCII
    )


def _quantiles(forecast: Forecast | Quantiles, levels: Sequence[float]) -> Floats:
    if isinstance(forecast, Forecast):
        return np.asarray(np.quantile(forecast.paths, levels, axis=0, method="hazen").T)
    return np.array([np.interp(levels, LEVELS, step) for step in forecast.values])


def _column_faults(target: Target, present: Mapping[str, Collection[Any]]) -> Iterator[Text]:
    for name, values in present.items():
        wanted, given = target.values(name), set(map(str, values))
        if None in values:
            yield msg(
                "It wants a “{name}”, one of {values}. Choose the rows with --where {name}=VALUE.",
                name=name,
                values=join_few(wanted.allowed),
            )
        elif missing := [value for value in wanted.required if str(value) not in given]:
            yield msg(
                "It requires these in “{name}”, which are missing: {values}.",
                name=name,
                values=join_few(missing),
            )


def _output_faults(target: Target, paths: bool) -> Iterator[Text]:
    for kind, output in target.outputs.items():
        numeric = kind != "cdf" or not any(isinstance(point, str) for point in output.ids.allowed)
        if output.required and not (
            kind in ("quantile", "median") or (paths and numeric and kind in _FROM_PATHS)
        ):
            yield msg("It requires the output type “{name}”, which cannot be given here.", name=kind)
