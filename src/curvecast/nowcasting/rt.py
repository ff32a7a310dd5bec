"""The reproduction number Rt: today's cases over the earlier cases that are infectious today.

It is estimated as by Cori, Ferguson, Fraser and Cauchemez (2013): with Poisson counts and a gamma prior,
the posterior over a window is gamma, with the cases added to its shape and the infectiousness to its rate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from curvecast.core.arrays import Floats, frozen
from curvecast.core.delay import SCORE_95, widened
from curvecast.core.errors import bad_input
from curvecast.core.forecast import Estimate
from curvecast.core.reporting import Nowcast
from curvecast.core.series import Series
from curvecast.core.smoothing import centred_mean, known_mean, lag, or_zero, windows
from curvecast.core.text.messages import Text
from curvecast.nowcasting.timings import Timings

#: The gamma prior on Rt, which has a mean and a standard deviation of 2.
PRIOR_SHAPE, PRIOR_RATE = 1.0, 0.5
WINDOW = 7
#: The windows that are tried in turn, in days, where a week is too noisy to show a direction.
_LONGER_WINDOWS = (14, 21, 28)
#: An estimate is noisy if the growth a day is uncertain by more than this, which is doubling in 23 days.
_NOISY = 0.03
#: A longer window agrees with a shorter if its growth is within this many of the shorter's standard errors.
_AGREEING = 1.25
_EVERY_DAY, _LAST_DAY = slice(None), slice(-1, None)
_LEVELS = np.array([0.5, 0.025, 0.975])
#: A day counts once this share of its infectors would be within the data.
_COVERED = 0.8
#: Rt is not given for a window with fewer infectious cases than this.
_LEAST_INFECTIOUS = 3
#: A rate is scaled until its usual value is this, so that only its own scatter sets the interval.
_USUAL_RATE = 1e4
_NOWCAST_DRAWS = 200
#: The fields of `Rt` that have a value for each date.
_BY_DATE = ("median", "low", "high", "growth", "window")


@dataclass(frozen=True, eq=False)
class Rt:
    """Rt over the window up to each of `dates`, with its 95% interval. It is NaN where cases are too few.

    growth: the daily growth rate that a steady Rt would bring. Its rows are the median, low and high.
    window: the number of days that each date's estimate covers.
    """

    dates: tuple[date, ...]
    median: Floats
    low: Floats
    high: Floats
    growth: Floats
    window: Floats
    assumption: Text

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """Return the latest "Rt" and the "doubling time" or "halving time" in days, unless Rt is NaN.

        Where counts may be going either way, that time is not `determined` and has no upper bound.
        """
        if np.isnan(self.median[-1]):
            return ()
        rates = self.growth[:, -1]
        rising = rates[0] >= 0
        middle, slowest, fastest = rates if rising else -rates[[0, 2, 1]]
        days, low, high = (
            float(np.log(2) / rate) if rate > 0 else np.inf for rate in (middle, fastest, slowest)
        )
        name = "doubling time" if rising else "halving time"
        return (
            Estimate("Rt", float(self.median[-1]), float(self.low[-1]), float(self.high[-1]), 0.95),
            Estimate(name, days, low, high, 0.95, determined=bool(slowest > 0)),
        )


@dataclass(frozen=True, eq=False)
class Transmission:
    """Daily `cases` with gaps bridged, and Rt's gamma posterior on each day. Leading axes are draws.

    imported: the part of `cases` that was infected elsewhere.
    counted: the days that were reported, and whose infectors are mostly within the data.
    dispersion: the overdispersion, or how many times as much the counts varied as Poisson counts would, by
        day.
    """

    timings: Timings
    cases: Floats
    imported: Floats
    counted: NDArray[np.bool_]
    dispersion: Floats
    window: int = WINDOW

    @classmethod
    def of(
        cls, series: Series, timings: Timings, imported: Floats | None = None, window: int = WINDOW
    ) -> Self:
        """Return the posterior for `series`.

        `imported` has a value for each of its steps, and `window` is in days.
        """
        if series.is_stock or series.step not in ("day", "week"):
            raise bad_input(
                "Rt needs new counts by day or week, which “{target}” is not. Choose them with {--target}.",
                target=series.target,
            )
        seen = _by_day(series.values, series)
        counted = np.isfinite(seen) & (_covered(timings, len(seen)) >= _COVERED)
        if not counted.any():
            raise bad_input(
                "Rt needs counts from {least} days or more, and “{target}” has {found}. Give more data, "
                "or a shorter {--generation-interval}.",
                least=int((timings.weights.cumsum() < _COVERED).sum()) + 2,
                target=series.target,
                found=int(np.isfinite(seen).sum()),
            )
        days, known = np.arange(len(seen)), np.isfinite(seen)
        cases = np.where(known, seen, np.interp(days, days[known], centred_mean(seen, 3)[known]))
        share = np.zeros(len(series)) if imported is None else imported / series.values.clip(1e-300)
        brought = cases * or_zero(share).clip(0, 1).repeat(len(seen) // len(series))
        dispersion = _dispersion(series.values, series)
        if len(measured := dispersion[np.isfinite(dispersion)]):
            # The first days cannot show their own scatter, so they take that of the week after them.
            dispersion[: np.isfinite(dispersion).argmax()] = measured[:7].mean()
        if series.is_rate:
            counted &= np.isfinite(dispersion)
        return cls(timings, cases, brought, counted, or_zero(dispersion).clip(1), window)

    @cached_property
    def infectiousness(self) -> Floats:
        """Return the earlier cases, weighted by how infectious they are on each day; NaN at the start."""
        days, weights = self.cases.shape[-1], np.append(0, self.timings.weights)
        spread = np.apply_along_axis(np.convolve, -1, self.cases, weights)[..., :days]
        covered = _covered(self.timings, days)
        return np.where(np.arange(days) >= self.counted.argmax(), spread / covered.clip(1e-9), np.nan)

    @cached_property
    def shape(self) -> Floats:
        return PRIOR_SHAPE + self._evidence((self.cases - self.imported).clip(0))

    @cached_property
    def rate(self) -> Floats:
        return PRIOR_RATE + self._evidence(self.infectiousness)

    def quantiles(self, days: slice = _EVERY_DAY) -> Floats:
        """Return Rt's median and 95% interval as `[3, day]`, taking the counts and timings as certain."""
        infectious = or_zero(windows(self.infectiousness, self.window)).sum(axis=-1)
        told = (infectious >= _LEAST_INFECTIOUS) & (self.rate > PRIOR_RATE)
        found = gammaincinv(self.shape[..., days], _LEVELS.reshape(-1, *[1] * self.shape.ndim))
        return np.where(told[..., days], found / self.rate[..., days], np.nan)

    def ratio(self, **changed: Timings | Floats) -> Floats:
        """Return how many times as high Rt is with the fields `changed`."""
        other = replace(self, **changed)  # type: ignore[arg-type]
        return np.asarray(other.shape / other.rate * self.rate / self.shape)

    def _evidence(self, values: Floats) -> Floats:
        """Return the sum of `values` over each window's counted days, divided by the overdispersion.

        Scatter beyond Poisson's grows with the counts, so each earlier week has an overdispersion to suit its
        own size.
        """
        totals = np.where(self.counted, values, 0).cumsum(axis=-1)

        def between(near: int, far: int) -> Floats:
            return (or_zero(lag(totals, near)) - or_zero(lag(totals, min(far, self.window)))).clip(0)

        evidence = between(0, WINDOW) / self.dispersion
        for back in range(WINDOW, self.window, WINDOW):
            relative = np.nan_to_num(lag(self._weekly_size, back) / self._weekly_size, nan=1)
            evidence = evidence + between(back, back + WINDOW) / (1 + (self.dispersion - 1) * relative)
        return evidence

    @cached_property
    def _weekly_size(self) -> Floats:
        return known_mean(windows(self.infectiousness, WINDOW)) + 0.5


def estimate_rt(
    series: Series,
    timings: Timings,
    draws: Floats | None = None,
    *,
    imported: Floats | None = None,
    window: int | None = None,
) -> Rt:
    """Return Rt at each step. `draws[draw, step]` are what the last steps may finally show.

    Without a `window` in days, each date's is chosen from the counts' noise.
    """
    if window is None:
        return _with_chosen_windows(
            lambda days: estimate_rt(series, timings, draws, imported=imported, window=days)
        )
    positive = series.values[series.values > 0]
    unit = _USUAL_RATE / float(np.median(positive)) if series.is_rate and len(positive) else 1.0
    series = replace(series, values=series.values * unit)
    model = Transmission.of(series, timings, None if imported is None else imported * unit, window)
    bounds = model.quantiles()
    if draws is not None and draws.size:
        bounds = widened(bounds, _late_ratios(model, series, draws[:_NOWCAST_DRAWS] * unit))
    bounds, growth = _with_timing_uncertainty(model, bounds)
    steps = slice(None) if series.step == "day" else slice(6, None, 7)
    median, low, high = map(frozen, bounds[:, steps])
    days = np.full(len(series), float(window))
    return Rt(tuple(series.dates), median, low, high, frozen(growth[:, steps]), days, timings.assumption)


def latest_rts(every: Sequence[Series], timings: Timings) -> list[Rt]:
    """Return Rt on the last date alone, for many series of counts that share their dates and have no gaps."""
    first, values = every[0], np.stack([series.values for series in every])
    cases, dispersion = _by_day(values, first), or_zero(_dispersion(values, first)).clip(1)
    model = replace(Transmission.of(first, timings), cases=cases, dispersion=dispersion)

    def side_by_side(window: int) -> Rt:
        """Return an Rt whose arrays run over the series, in place of the dates."""
        over = replace(model, window=window)
        bounds, growth = _with_timing_uncertainty(over, over.quantiles(_LAST_DAY), _LAST_DAY)
        median, low, high = bounds[..., 0]
        days = np.full(len(every), float(window))
        return Rt((first.end,), median, low, high, growth[..., 0], days, timings.assumption)

    found = _with_chosen_windows(side_by_side)
    return [
        replace(found, **{name: getattr(found, name)[..., at : at + 1] for name in _BY_DATE})
        for at in range(len(every))
    ]


def nowcast_rt(
    present: Nowcast, timings: Timings, *, imported: Floats | None = None, window: int | None = None
) -> Rt:
    """Return Rt from a nowcast. If the counts may be complete after all, its interval covers that too."""
    if window is None:
        return _with_chosen_windows(lambda days: nowcast_rt(present, timings, imported=imported, window=days))
    rt = estimate_rt(present.series, timings, present.draws, imported=imported, window=window)
    if not present.may_be_complete:
        return rt
    other = estimate_rt(present.reported, timings, imported=imported, window=window)
    told = np.isfinite(rt.median + other.median)

    def either(outer: np.ufunc, own: Floats, reported: Floats) -> Floats:
        return np.where(told, outer(own, reported), own)

    slowest = either(np.minimum, rt.growth[1], other.growth[1])
    fastest = either(np.maximum, rt.growth[2], other.growth[2])
    low, high = either(np.minimum, rt.low, other.low), either(np.maximum, rt.high, other.high)
    return replace(rt, low=low, high=high, growth=np.array([rt.growth[0], slowest, fastest]))


def _with_chosen_windows(estimate: Callable[[int], Rt]) -> Rt:
    """Return a week's `estimate`, or on dates when noise hides its direction, the shortest that shows one.

    A longer window must agree with every shorter one, and lie on the same side of 1 as the last week, so that
    the weeks before a turn cannot outvote it.
    """
    found, shorter = (week := estimate(WINDOW)), [week.growth]
    undecided = np.isfinite(week.median)
    for days in _LONGER_WINDOWS:
        _, slowest, fastest = shorter[-1]
        undecided = undecided & (slowest * fastest <= 0) & (fastest - slowest > 2 * _NOISY)
        if not undecided.any():
            break
        longer = estimate(days)
        undecided &= longer.growth[0] * week.growth[0] > 0
        for growth, slowest, fastest in shorter:
            undecided &= np.abs(longer.growth[0] - growth) < _AGREEING * (fastest - slowest) / (2 * SCORE_95)
        decided = undecided & (longer.growth[1] * longer.growth[2] > 0)
        taken: dict[str, Any] = {
            name: np.where(decided, getattr(longer, name), getattr(found, name)) for name in _BY_DATE
        }
        found = replace(found, **taken)
        shorter.append(longer.growth)
    return found


def _with_timing_uncertainty(
    model: Transmission, bounds: Floats, days: slice = _EVERY_DAY
) -> tuple[Floats, Floats]:
    """Return the `bounds` of Rt and of the growth rate, widened by the generation interval's uncertainty."""
    growth = model.timings.growth_rate(bounds)
    for others in model.timings.extremes:
        ratios = [model.ratio(timings=each)[..., days] for each in others]
        # Steady growth is the same whatever the interval, so it is widened only where it has been changing.
        faster = [
            each.growth_rate(bounds[0] * ratio) - growth[0]
            for each, ratio in zip(others, ratios, strict=True)
        ]
        bounds, growth = widened(bounds, ratios), np.log(widened(np.exp(growth), np.exp(faster)))
    return bounds, growth


def _late_ratios(model: Transmission, series: Series, draws: Floats) -> Floats:
    """Return the ends of the 95% range by which late reports may yet multiply Rt, as `[2, day]`."""
    values = np.tile(series.values, (len(draws), 1))
    values[:, -draws.shape[1] :] = draws[:, -len(series) :]
    days = _by_day(values, series)
    ratios = model.ratio(cases=np.where(np.isfinite(days), days, model.cases))
    return np.asarray(np.quantile(ratios, _LEVELS[1:], axis=0))


def _covered(timings: Timings, days: int) -> Floats:
    """Return the share of each day's infectors that would be within the data."""
    return np.append(0.0, timings.weights.cumsum()).take(np.arange(days), mode="clip")


def _by_day(values: Floats, series: Series) -> Floats:
    """Return daily counts. A week's total is spread along the growth from the week before."""
    values = values.clip(0)
    if series.step == "day":
        return values
    growth = or_zero(np.log1p(values) - lag(np.log1p(values)))
    growth[..., :1] = growth[..., 1:2].sum(axis=-1, keepdims=True)
    shares = np.exp(growth[..., None] * np.arange(7) / 7)
    days = values[..., None] * shares / shares.sum(axis=-1, keepdims=True)
    return np.asarray(days.reshape(*values.shape[:-1], -1))


def _dispersion(values: Floats, series: Series) -> Floats:
    """Return each day's overdispersion: the last weeks' variance over that of Poisson counts, or NaN.

    Changes in growth are free of the trend and the weekdays. Their variance is relative to the count's.
    """
    values = values.clip(0)
    daily = series.step == "day"
    growth = np.log((values + 0.5) / (lag(values, 7 if daily else 1) + 0.5))
    misses = (growth - lag(growth)).clip(-2, 2) ** 2 / (4 if daily else 6)
    if daily:
        return known_mean(windows(misses, 21)) * known_mean(windows(values, 7))
    # Counts can grow tenfold in six weeks, and noise in the small ones says nothing of the large ones.
    # So only the scatter beyond Poisson's is carried over, and each week weighs as much as its counts.
    sizes = np.where(np.isfinite(misses), known_mean(windows(values, 3)) + 0.5, np.nan)
    excess = known_mean(windows(misses * sizes - 1, 6)) / known_mean(windows(sizes, 6))
    return np.asarray(1 + excess * values).repeat(7, axis=-1)
