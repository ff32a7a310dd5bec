"""Forecasts as the long table `region,target,model,origin,horizon,date,quantile,value`."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Self

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.core.forecast import LEVELS, Forecast
from curvecast.core.leads import LeadUse
from curvecast.core.steps import Step, dates_after


@dataclass(frozen=True)
class EventProbabilities:
    """The probabilities of a rise and a fall in the first period, and of a peak above `past_height`.

    They are NaN where none is stated.
    """

    rise: float
    fall: float
    higher_peak: float
    past_height: float


@dataclass(frozen=True, eq=False, slots=True)
class Quantiles:
    """A forecast without its paths, small enough to keep for every origin: `values[step, level]`."""

    region: str
    target: str
    model: str
    origin: date
    step: Step
    values: Floats
    chances: EventProbabilities | None = None
    lead: LeadUse | None = None

    @classmethod
    def of(cls, forecast: Forecast) -> Self:
        region, target = forecast.region, forecast.history.target
        model, origin, step = forecast.model, forecast.origin, forecast.step
        return cls(region, target, model, origin, step, forecast.quantiles, lead=forecast.lead)

    @property
    def dates(self) -> list[date]:
        return dates_after(self.origin, self.step, len(self.values))


def step_table(forecasts: Sequence[Quantiles]) -> pd.DataFrame:
    """Return `region,target,model,origin,horizon,date`, with a row for each row of `stacked(forecasts)`."""
    lengths = np.array([len(forecast.values) for forecast in forecasts], dtype=int)
    heads = pd.DataFrame(
        [(forecast.region, forecast.target, forecast.model, forecast.origin) for forecast in forecasts],
        columns=["region", "target", "model", "origin"],
    ).astype({"origin": "datetime64[s]"})
    table = heads.take(np.repeat(np.arange(len(heads)), lengths)).reset_index(drop=True)
    table["horizon"] = np.arange(len(table)) - np.repeat(lengths.cumsum() - lengths, lengths) + 1

    @cache
    def dates(origin: date, step: Step, length: int) -> np.ndarray:
        return np.array(dates_after(origin, step, length), dtype="datetime64[s]")

    days = [dates(forecast.origin, forecast.step, len(forecast.values)) for forecast in forecasts]
    table["date"] = np.concatenate([np.empty(0, dtype="datetime64[s]"), *days])
    return table


def stacked(forecasts: Sequence[Quantiles]) -> Floats:
    """Return every step of every forecast, as `values[row, level]`."""
    return np.concatenate([np.empty((0, len(LEVELS))), *(forecast.values for forecast in forecasts)])


def path_table(forecasts: Sequence[Forecast]) -> pd.DataFrame:
    """Return `region,target,draw,date,value`, with a row for each forecast, draw and step, in that order."""
    tables = [
        pd.DataFrame(
            {
                "region": each.region,
                "target": each.history.target,
                "draw": np.arange(1, len(each.paths) + 1).repeat(each.horizon),
                "date": np.tile(np.array(each.dates, dtype="datetime64[s]"), len(each.paths)),
                "value": each.paths.ravel(),
            }
        )
        for each in forecasts
    ]
    return pd.concat(tables, ignore_index=True)


def forecast_table(forecasts: Sequence[Forecast | Quantiles]) -> pd.DataFrame:
    """Return a row for each forecast, step and level, in that order."""
    kept = [Quantiles.of(each) if isinstance(each, Forecast) else each for each in forecasts]
    steps = step_table(kept)
    table = steps.take(np.repeat(np.arange(len(steps)), len(LEVELS))).reset_index(drop=True)
    return table.assign(quantile=np.tile(LEVELS, len(steps)), value=stacked(kept).ravel())
