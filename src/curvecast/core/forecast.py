"""The request that a forecaster is given, and the forecasts and failures that it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Literal, Self

import numpy as np

from curvecast.core.arrays import Floats, frozen
from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError
from curvecast.core.leads import LeadUse
from curvecast.core.notes import Note
from curvecast.core.reporting import Nowcast
from curvecast.core.series import Series
from curvecast.core.steps import Step, dates_after
from curvecast.core.text.messages import Text, msg
from curvecast.core.workers.parallel import Workers

#: The forecast hubs' 23 quantile levels.
LEVELS = frozen(np.round([0.01, 0.025, *np.arange(1, 20) * 0.05, 0.975, 0.99], 3))


def quantiles_of(draws: Floats) -> Floats:
    """Return Hazen's quantiles at `LEVELS` along the last axis, several times faster than NumPy does."""
    ordered = np.sort(draws)
    places = (LEVELS * draws.shape[-1] - 0.5).clip(0, draws.shape[-1] - 1)
    low, high = ordered[..., np.floor(places).astype(int)], ordered[..., np.ceil(places).astype(int)]
    return np.asarray(low + (high - low) * (places % 1))


@dataclass(frozen=True)
class Estimate:
    """An estimated quantity with its interval. `determined` is False where the data say little about it.

    `range_95` is for a 90% interval that is shown among 95% ranges.
    """

    name: str
    value: float
    low: float
    high: float
    level: float = 0.9
    determined: bool = True
    range_95: tuple[float, float] | None = None

    @classmethod
    def of(cls, name: str, best: float, draws: Floats, method: Literal["linear", "hazen"] = "linear") -> Self:
        """Return the estimate `best`, with the intervals of `draws` widened to include it."""
        levels = (0.05, 0.95, 0.025, 0.975)
        ends = np.quantile(draws, levels, method=method) if len(draws) else np.full(4, np.nan)
        low, high, lower, higher = ends.tolist()
        return cls(name, float(best), low, high, range_95=(lower, higher)).holding(best)

    def holding(self, value: float) -> Self:
        """Return the estimate with its intervals widened to include `value`."""

        def stretched(low: float, high: float) -> tuple[float, float]:
            return float(np.minimum(low, value)), float(np.maximum(high, value))

        low, high = stretched(self.low, self.high)
        return replace(self, low=low, high=high, range_95=self.range_95 and stretched(*self.range_95))


@dataclass(frozen=True)
class ExtinctionProbability:
    """The probability that nobody is infected any more: `now`, at the `horizon`, and in `words`."""

    now: float
    horizon: float
    words: Text


@dataclass(frozen=True)
class Takeover:
    """A variant's growth `advantage` a day, and the `likeliest` date on which its share rises through a half.

    Each has its 95% range. A date may be past, and is None if there is none within a year.
    """

    advantage: float
    low: float
    high: float
    likeliest: date | None
    earliest: date | None
    latest: date | None


@dataclass(frozen=True, eq=False)
class Forecast:
    """Sample paths of one series' future: `paths[draw, step]`, from the step after `history` ends.

    history: the series that was modelled, at the spacing it was modelled in.
    step: the spacing of `paths`.
    fitted: the model's expected values for the last `len(fitted)` steps of `history`, if it has any.
    assumptions: sentences for the reader on what the forecast takes for granted.
    weights: each member's share, in a combination.
    ending: whether the outbreak is over, from a model that can tell.
    takeover: how fast a variant is replacing the others, where the series is its share.
    lead: the leading indicators that were used, if any.
    allowance: the adjustment for late reports and holidays, where they mattered.
    """

    model: str
    history: Series
    step: Step
    paths: Floats
    fitted: Floats | None = None
    estimates: tuple[Estimate, ...] = ()
    assumptions: tuple[Text, ...] = ()
    weights: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    allowance: "Adjustment | None" = None
    ending: ExtinctionProbability | None = None
    takeover: Takeover | None = None
    lead: LeadUse | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "paths", frozen(self.paths))
        if self.paths.ndim != 2 or not (np.isfinite(self.paths) & (self.paths >= 0)).all():
            raise ValueError("paths are finite, not negative, and indexed by draw and step")

    @property
    def region(self) -> str:
        return self.history.region

    @property
    def origin(self) -> date:
        return self.history.end

    @property
    def is_steady(self) -> bool:
        """Whether this is mostly the ensemble's forecast of scatter around a constant mean."""
        return self.weights.get("steady", 0) > 0.5

    @property
    def horizon(self) -> int:
        return int(self.paths.shape[1])

    @property
    def dates(self) -> list[date]:
        return dates_after(self.origin, self.step, self.horizon)

    @cached_property
    def quantiles(self) -> Floats:
        """Return the quantiles as `[step, level]`, at `LEVELS`."""
        return frozen(quantiles_of(self.paths.T))

    def weekly(self) -> Self:
        """Return the whole weeks of a daily forecast, each as `Series.over_period` gives it."""
        if self.step != "day":
            return self
        weeks = self.horizon // 7
        days = self.paths[:, : weeks * 7].reshape(len(self.paths), weeks, 7)
        return replace(self, step="week", paths=self.history.over_period(days))


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The forecasts behind one that allows for late reports and holidays.

    underlying: without holidays, in its history or its paths.
    relative: likewise, with each path scaled to start from the same level, so that it shows the direction.
    as_reported: from the counts as they stand, where the file has no history of reports to complete them by.
    likelier: the nowcast that lets a sudden fall stand, where `present` completes one that is probably real.
    """

    present: Nowcast
    underlying: Forecast
    relative: Forecast
    as_reported: Forecast | None
    likelier: Nowcast | None = None


@dataclass(frozen=True)
class Failure:
    """A record that a model gave no forecast for a region, with the reason."""

    model: str
    region: str
    origin: date
    reason: Text

    @classmethod
    def of(cls, model: str, series: Series, error: Exception) -> Self:
        """Return the failure that `error` caused, in the error's own words if it was meant for the user."""
        if isinstance(error, CurvecastError):
            return cls(model, series.region, series.end, error.message)
        reason = msg("The calculation failed ({error}). Try another {--model}.", error=repr(error))
        return cls(model, series.region, series.end, reason)


@dataclass(frozen=True)
class Request:
    """A request for a forecast of `horizon` steps.

    `step` is the data's own spacing, or weeks for daily data.
    """

    horizon: int
    step: Step
    seed: int = 0
    draws: int = 1000
    workers: Workers = field(default_factory=Workers)


#: A function that returns an answer for each of `Dataset.series`, in order. It must be picklable.
DatasetForecaster = Callable[[Dataset, Request], Sequence[Forecast | Failure]]
