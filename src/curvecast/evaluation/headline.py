"""Summarise a forecast's paths for a reader: the direction, the counts in each period, and the peak."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Forecast
from curvecast.core.series import Series
from curvecast.core.steps import shift

#: The median and the 95% range.
LEVELS = (0.5, 0.025, 0.975)
#: A direction is named when it has at least this probability.
_LEAST_PROBABILITY = 0.65


@dataclass(frozen=True)
class Spread:
    """A median with its 95% range."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Floats, series: Series | None = None) -> "Spread":
        """Return the spread of `draws`. It is rounded if they are whole counts, unless `series` is a rate."""
        # Hazen's quantiles, in a tenth of the time that `np.quantile` takes.
        found = np.interp(np.multiply(LEVELS, len(draws)) - 0.5, np.arange(len(draws)), np.sort(draws))
        is_whole = not (series and series.is_rate) and (draws == draws.round()).all()
        return cls(*(found.round() if is_whole else found).tolist())


@dataclass(frozen=True)
class ForecastPeriod:
    """New counts or a mean rate from `first` to `last`, or a stock on `last`. `observed` may be NaN."""

    first: date
    last: date
    value: Spread
    observed: float


@dataclass(frozen=True)
class Peak:
    """The highest point of the present wave, in a seven-day mean where counts are daily.

    The three probabilities add up to 1. A top in the forecast's last week is not yet seen to be one, and
    counts as later; `latest` is None where the range runs into that week. The dates mean little unless the
    peak is `in_sight`: likely to come within the forecast, and to be followed by a fall. It is `near` if
    the forecast turns down, though the top may be just past or just ahead.
    """

    chance_passed: float
    chance_within: float
    chance_later: float
    past_date: date
    past_height: float
    likeliest: date
    earliest: date
    latest: date | None
    height: Spread
    in_sight: bool
    near: bool


@dataclass(frozen=True)
class Headline:
    """A forecast's direction, its values by period, its total and its peak.

    `recent` is what the first of `periods` is compared with, or NaN. A stock or a rate has no `total`.
    """

    direction: Literal["rising", "falling", "unclear"]
    chance_higher: float
    chance_lower: float
    recent: float
    periods: tuple[ForecastPeriod, ...]
    total: Spread | None
    peak: Peak | None


def headline(forecast: Forecast, complete: Series | None = None, *, with_peak: bool = True) -> Headline:
    """Summarise `forecast`. `complete` may run past the origin, and only fills `ForecastPeriod.observed`."""
    past = past_at_step(forecast)
    seen = later_values(forecast, complete)
    width = 7 if forecast.step == "day" else 1
    horizon, dates = forecast.horizon, forecast.dates
    blocks = [slice(first, min(first + width, horizon)) for first in range(0, horizon, width)]

    periods = tuple(
        ForecastPeriod(
            date.fromordinal(dates[block.start].toordinal() - 6 * (forecast.step == "week")),
            dates[block.stop - 1],
            Spread.of(past.over_period(forecast.paths[:, block]), past),
            float(past.over_period(seen[block])),
        )
        for block in blocks
    )
    recent, pace = _recent(past, width, blocks[0].stop)
    coming = past.over_period(forecast.paths[:, blocks[0]])
    higher, lower = float(np.mean(coming > pace)), float(np.mean(coming < pace))
    # After a low value a steady series is likely to be higher, but that is not a rise.
    is_clear = max(higher, lower) >= _LEAST_PROBABILITY and not forecast.is_steady
    return Headline(
        ("rising" if higher > lower else "falling") if is_clear else "unclear",
        higher,
        lower,
        recent,
        periods,
        None if past.is_level else Spread.of(forecast.paths.sum(axis=1), past),
        _peak(past, forecast.paths, 1 if past.is_stock else width) if with_peak else None,
    )


def past_at_step(forecast: Forecast) -> Series:
    """Return the history at the spacing of the forecast."""
    return forecast.history.weekly(least_days=4) if forecast.step == "week" else forecast.history


def as_reported(forecast: Forecast) -> Series:
    """Return the history before any nowcast, at the spacing of the forecast."""
    if forecast.allowance:
        forecast = replace(forecast, history=forecast.allowance.present.reported)
    return past_at_step(forecast)


def later_values(forecast: Forecast, complete: Series | None) -> Floats:
    """Return what `complete` holds for each forecast step, NaN where it holds nothing."""
    width = 1 if forecast.step == forecast.history.step else 7
    values = np.full(forecast.horizon * width, np.nan)
    if complete is not None:
        known = complete.values[max(complete.index_of(forecast.origin) + 1, 0) :][: len(values)]
        values[: len(known)] = known
    return forecast.history.over_period(values.reshape(-1, width))


def _recent(past: Series, width: int, length: int) -> tuple[float, float]:
    """Return a stock's last value, or the new counts or mean rate on the same weekdays a period earlier.

    The first result is as counted, and NaN if any day is missing. The second is scaled up from known days.
    """
    period = np.append(np.full(width, np.nan), past.values[-width:])[-width:]
    values = period[-1:] if past.is_stock else period[:length]
    known = values[np.isfinite(values)]
    pace = float(known.mean() * (1 if past.is_rate else len(values))) if len(known) else float("nan")
    return float(past.over_period(values)), pace


def _peak(past: Series, paths: Floats, width: int) -> Peak | None:
    known = np.flatnonzero(np.isfinite(past.values))
    if len(past) < width or not np.nansum(past.values[-8 * width :]):
        return None
    filled = np.interp(np.arange(len(past)), known, past.values[known])
    before = _running_mean(filled, width)
    top = _top_of_last_wave(before * width, counted=not past.is_rate)
    last_days = filled[len(filled) - width + 1 :, None].repeat(len(paths), axis=1)
    ahead = _running_mean(np.ascontiguousarray(np.concatenate([last_days, paths.T])), width)

    # Positions count steps from the last mean that is known; each mean is dated at its middle.
    height, past_position = ahead.max(axis=0), top - len(before) + 1
    passed = height <= before[top]
    position = np.where(passed, past_position, ahead.argmax(axis=0) + 1)
    last_seen = max(paths.shape[1] - (7 if past.step == "day" else 1), 0)
    later = position > last_seen
    within = float(np.mean(~passed & ~later))
    middle, early, late = np.sort(position)[np.round(np.multiply(LEVELS, len(paths) - 1)).astype(int)]

    turns_down = _turns_down(ahead)

    def dated(steps: float) -> date:
        return shift(past.end, past.step, int(steps) - width // 2)

    return Peak(
        float(passed.mean()),
        within,
        float(later.mean()),
        dated(past_position),
        float(before[top]),
        dated(middle),
        dated(early),
        None if late > last_seen else dated(late),
        Spread.of(np.maximum(height, before[top]), past),
        within >= 0.5 and turns_down,
        max(within, float(passed.mean())) < 0.5 and turns_down,
    )


def _running_mean(values: Floats, width: int) -> Floats:
    """Return a moving mean along the first axis, where NumPy is much quicker than on a short last one."""
    return values if width == 1 else np.asarray(sliding_window_view(values, width, axis=0).mean(axis=-1))


def _turns_down(ahead: Floats) -> bool:
    """Return whether `ahead[step, path]` falls from the top of its median.

    Noise alone gives each path a top.
    """
    medians = np.sort(ahead)[:, ahead.shape[1] // 2]
    lower = np.mean(ahead[-1] < ahead[medians.argmax()])
    return bool(lower >= _LEAST_PROBABILITY or (lower > 0.5 and medians[-1] < medians.max() / 2))


def _top_of_last_wave(totals: Floats, *, counted: bool) -> int:
    """Return the position of the latest wave's highest total.

    Looking back from the end, the wave began where totals were under half of that, by more than Poisson
    noise.
    """
    backwards = totals[::-1]
    highest = np.maximum.accumulate(backwards)
    noise = 3 * np.sqrt(highest) * counted
    troughs = np.flatnonzero((backwards < highest / 2) & (highest - backwards > noise))
    return len(totals) - 1 - int(backwards[: troughs[0] if len(troughs) else None].argmax())
