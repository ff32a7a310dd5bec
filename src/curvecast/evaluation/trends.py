"""The observed trend: what the counts have been doing in the last four periods. No forecast enters it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from curvecast.core.arrays import Floats

TrendName = Literal["rising", "falling", "steady", "unclear"]

TREND_PERIODS = 4
#: The noise is measured over this many periods.
NOISE_PERIODS = 30
#: Growth of under 5% a period is steady however certain it is.
_NEGLIGIBLE = np.log(1.05)
#: Counts are not called steady while growth of 25% a period, or the like fall, is within the 95% interval.
_SUBSTANTIAL = np.log(1.25)
#: The mean of the smallest four fifths of the squares of standard normal values.
_TRIMMED_MEAN = 0.4377
_TINY = 1e-12


@dataclass(frozen=True)
class Trend:
    """The direction of the counts, and their growth in a period with its 95% interval.

    A growth of 0.1 is a rise of 10% a period. It is NaN where a period is unknown or all are zero.
    """

    name: TrendName
    growth: float
    low: float
    high: float


def observed_trends(
    values: Floats, *, counted: bool = True, uncertainty: Floats | None = None
) -> list[Trend]:
    """Return the trend at the end of each row of `values[series, period]`.

    Counts are rising or falling if a quasi-Poisson regression on the last four periods says so, or if the
    last period alone is a clear step. Where those two disagree, the trend is unclear. `uncertainty` is the
    variance of each latest value, where that is an estimate.
    """
    values = np.hstack([np.full((len(values), NOISE_PERIODS), np.nan), values])[:, -NOISE_PERIODS:].clip(0)
    if not counted:
        unit = np.nanmax(values, axis=1, initial=_TINY)
        values, uncertainty = values / unit[:, None], None if uncertainty is None else uncertainty / unit**2
    added = 0.0 if uncertainty is None else uncertainty
    dispersion = _dispersion(values).clip(1 if counted else _TINY)
    recent = values[:, -TREND_PERIODS:]
    slope, error = _slope(recent + (0.125 if counted else _TINY), dispersion, added)
    overall = np.sign(slope) * (np.abs(slope) > np.maximum(1.96 * error, _NEGLIGIBLE))

    before, latest = recent[:, -2], recent[:, -1]
    noise = np.sqrt(dispersion * (before + latest) + added)
    is_step = np.abs(latest - before) > np.maximum(2.58 * noise, 0.2 * np.maximum(before, latest))
    direction = overall + np.where(is_step, np.sign(latest - before), 0)

    is_empty = (recent == 0).all(axis=1)
    is_steady = is_empty | ((overall == 0) & (np.abs(slope) + 1.96 * error < _SUBSTANTIAL))
    names = np.select([direction > 0, direction < 0, is_steady], ["rising", "falling", "steady"], "unclear")
    logged = slope[:, None] + error[:, None] * np.array([0, -1.96, 1.96])
    growth = np.where(is_empty[:, None], np.nan, np.expm1(logged.clip(-20, 20)))
    return [Trend(name, *row) for name, row in zip(names.tolist(), growth.tolist(), strict=True)]


def _dispersion(values: Floats) -> Floats:
    """Return the ratio of variance to mean at the present level, from second differences.

    These ignore a steady trend, and the largest fifth is left out so that an outbreak is not taken for noise.
    """
    squares = np.sort(np.diff(2 * np.sqrt(values[:, :-1]), 2, axis=1) ** 2 / 6, axis=1)
    number = np.round(0.8 * np.isfinite(squares).sum(axis=1))
    total = np.where(np.arange(squares.shape[1]) < number[:, None], squares, 0).sum(axis=1)
    usual = total / number.clip(1) / _TRIMMED_MEAN
    # Variance beyond the Poisson's tends to grow with the square of the mean.
    level = np.nansum(values, axis=1) / np.isfinite(values).sum(axis=1).clip(1)
    rise = (np.nansum(values[:, -TREND_PERIODS:], axis=1) / TREND_PERIODS / level.clip(_TINY)).clip(1)
    return np.asarray(usual + (usual - 1).clip(0) * (rise - 1))


def _slope(recent: Floats, dispersion: Floats, added: Floats | float) -> tuple[Floats, Floats]:
    """Return the slope of a Poisson regression on time, and its standard error."""
    time, total = np.arange(recent.shape[1]), recent.sum(axis=1)
    slope = np.zeros(len(recent))
    for _ in range(10):
        shares = np.exp(slope[:, None] * time)
        shares /= shares.sum(axis=1, keepdims=True)
        middle = shares @ time
        spread = shares @ time**2 - middle**2
        slope += ((recent @ time / total - middle) / spread).clip(-0.7, 0.7)
    information = total * spread
    return slope, np.sqrt(dispersion / information + added * ((time[-1] - middle) / information) ** 2)
