"""Learn the dip and the catch-up of each holiday from a series, and expect those of holidays to come.

The log of the counts is a smooth trend, a pattern of weekdays, the holidays' effects and noise. Effects are
alike within a series, and more so under one name, which is how earlier holidays speak for later ones.
The series may also take no notice of holidays, and the counts decide how likely that is.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.core.reporting import Holiday
from curvecast.core.series import Series
from curvecast.nowcasting.adaptive_prior import AdaptivePrior
from curvecast.nowcasting.holidays.calendar import DayKind, breaks
from curvecast.nowcasting.holidays.design import Design

#: How many steps to learn from, and the lag at which the trend's turns stand out from the noise.
_REMEMBERED, _LAG = {"day": 760, "week": 320}, {"day": 14, "week": 3}
#: The standard deviation of the change in growth from step to step: its lower limit, and its value where the
#: series is too short to tell.
_LEAST_TURN, _USUAL_TURN = {"day": 0.003, "week": 0.03}, {"day": 0.012, "week": 0.15}
_LEAST_NOISE, _USUAL_NOISE = 0.02, 0.15
#: Holidays longer ago than this many days no longer bear on a forecast.
_RECENT_DAYS = 42
#: The prior probability that holidays affect a series at all.
_PRIOR_PROBABILITY = 0.75
#: How many times the variances of the prior are refitted.
_REFITS = 6
#: A count is taken as at most this far from those around it on the log scale, so that a blank day is a dip.
_FARTHEST = 1.6


@dataclass(frozen=True, eq=False)
class HolidayEffects:
    """The posterior of the effects of holidays on one series.

    exposure: the design matrix `[step, effect]`, for the last `known` steps and then the horizon.
    mean, covariance: those of the effects, given that there are any.
    probability: the probability that there are any.
    usual: the range that each known step would have had without holidays, as `[low, high]`.
    learned: whether there were earlier holidays to learn from.
    owners: the position in `holidays` of the one whose dip each effect is, or -1 if it is no dip.
    make_up: the weekend days that are worked in exchange for holidays.
    """

    holidays: tuple[Holiday, ...]
    exposure: Floats
    known: int
    mean: Floats
    covariance: Floats
    probability: float
    usual: Floats
    learned: bool
    owners: np.ndarray
    make_up: tuple[date, ...] = ()

    @property
    def logs(self) -> Floats:
        """Return the expected log of the factor on each step."""
        return self.probability * self.exposure @ self.mean

    def removed(self, counts: Floats) -> Floats:
        """Return the last `known` counts as they would have been without holidays.

        Those that a holiday touched are kept near the trend.
        """
        plain = counts * np.exp(-self.logs[: self.known])
        touched = self.exposure[: self.known].any(axis=1) & (counts >= 0)
        return np.where(touched, plain + self.probability * (np.clip(plain, *self.usual) - plain), counts)

    def sample(self, draws: int, first: int, rng: np.random.Generator) -> Floats:
        """Return draws of the log factors from the step `first` on, as `[draw, step]`."""
        used = self.exposure[first:].any(axis=0)
        root = np.linalg.cholesky(self.covariance[np.ix_(used, used)] + 1e-10 * np.eye(used.sum()))
        effects = self.mean[used] + rng.standard_normal((draws, used.sum())) @ root.T
        return (rng.random((draws, 1)) < self.probability) * effects @ self.exposure[first:, used].T


def holiday_effects(
    series: Series, scale: float, country: str, ahead: int, least_days: int
) -> HolidayEffects | None:
    """Return the effects on daily or weekly counts, or None if no holiday is recent or within `ahead` steps.

    `scale` turns the values into counts. Breaks shorter than `least_days` are left in the noise.
    """
    last = series.date_at(len(series) - 1 + ahead)
    if series.is_stock or not breaks(country, series.end - timedelta(_RECENT_DAYS), last, least_days):
        return None
    series = series.tail(_REMEMBERED[series.step])
    counts = np.where(series.values >= 0, series.values * scale + 0.5, np.nan)
    if np.isfinite(counts).sum() < 4:
        return None
    found, known = breaks(country, series.start - timedelta(6), last, least_days), len(series)
    touched = np.asarray(Design.of(series, found, known, np.full(7, -1.0)).matrix.any(axis=1))
    weekdays, latest = _weekday_pattern(series, np.log(counts), touched)
    design = Design.of(series, found, known + ahead, latest)
    if not design.matrix.size:
        return None
    logs = np.log(counts) - weekdays
    around = pd.Series(logs).rolling(21 if series.step == "day" else 3, 1, center=True).median().to_numpy()
    logs = np.where(touched, np.clip(logs, around - _FARTHEST, around + _FARTHEST), logs)
    noise, turn = _roughness(series, np.where(touched, np.nan, logs), counts)
    # An ordinary day without a report would drag the trend down, and the holiday beside it would seem a
    # surge.
    is_told = touched | (np.abs(logs - around) <= _FARTHEST) if series.step == "day" else True
    weights = np.where(
        np.isfinite(logs) & is_told, 1 / (noise + np.exp(-np.maximum(around + weekdays, 0))), 0
    )
    both = np.column_stack([np.nan_to_num(logs), design.matrix[:known]])
    smooth = _smoothed(both, weights, turn)
    products = both.T @ (weights[:, None] * (both - smooth))
    mean, covariance, evidence = _adapted(products[1:, 1:], products[1:, 0], design.prior(series.is_rate))
    probability = float(
        1 / (1 + (1 - _PRIOR_PROBABILITY) / _PRIOR_PROBABILITY * np.exp(-np.clip(evidence, -30, 30)))
    )
    trend = smooth[:, 0] - probability * smooth[:, 1:] @ mean + weekdays
    usual = np.exp(trend + np.array([[-2], [2]]) * np.sqrt(noise + np.exp(-np.maximum(trend, 0))))
    learned = any(
        each.holiday.last < series.end - timedelta(7) and each.holiday.first > series.start + timedelta(7)
        for each in found
    )
    holidays, usual = tuple(each.holiday for each in found), np.maximum(usual - 0.5, 0) / scale
    owners = np.where(design.kinds < DayKind.MAKE_UP, design.owners, -1)
    make_up = tuple(day for each in found for day in each.make_up)
    return HolidayEffects(
        holidays, design.matrix, known, mean, covariance, probability, usual, learned, owners, make_up
    )


def _adapted(information: Floats, score: Floats, prior: AdaptivePrior) -> tuple[Floats, Floats, float]:
    """Return `posterior`, once the prior's variances have been fitted to the counts."""
    variances, pull = prior.usual, score - information @ prior.mean
    for _ in range(_REFITS):
        inverse = np.linalg.inv(np.eye(len(pull)) + information @ prior.covariance(variances))
        variances = prior.updated(variances, inverse @ pull, inverse @ information)
    mean, covariance, evidence = posterior(information, score, prior.mean, prior.covariance(variances))
    return mean, covariance, evidence + prior.log_density(variances)


def _weekday_pattern(series: Series, logs: Floats, touched: np.ndarray) -> tuple[Floats, Floats]:
    """Return each day's usual log ratio to its week, and each weekday's latest to a working day."""
    if series.step != "day" or len(series) < 14:
        return np.zeros(len(series)), np.zeros(7)
    plain = pd.Series(np.where(touched, np.nan, logs))
    ratios = (plain - plain.rolling(7, center=True).mean()).to_numpy()
    lead = series.start.weekday()
    weeks = np.pad(ratios, (lead, -(lead + len(ratios)) % 7), constant_values=np.nan).reshape(-1, 7)
    pattern = pd.DataFrame(weeks).rolling(13, 1, center=True).median().ffill().bfill().fillna(0).to_numpy()
    return pattern.ravel()[lead : lead + len(ratios)], pattern[-1] - np.median(pattern[-1])


def _roughness(series: Series, logs: Floats, counts: Floats) -> tuple[float, float]:
    """Return the variances of extra-Poisson noise and of the trend's turns, from second differences."""
    lag = _LAG[series.step]
    near, far = (
        logs[2 * n :] - 2 * logs[n:-n] + logs[: -2 * n] if len(logs) > 2 * n else logs[:0] for n in (1, lag)
    )
    near, far = near[np.isfinite(near)], far[np.isfinite(far)]
    if len(near) < 6:
        return _USUAL_NOISE**2, _USUAL_TURN[series.step] ** 2
    short, long = ((np.quantile(np.abs(each), 0.8) / 1.28) ** 2 if len(each) else 0 for each in (near, far))
    turn = (long - short) / ((2 * lag**3 + lag) / 3 - 1) if len(far) >= 6 else _USUAL_TURN[series.step] ** 2
    noise = (short - max(turn, 0)) / 6 - np.nanmedian(1 / counts)
    return max(noise, _LEAST_NOISE**2), max(turn, _LEAST_TURN[series.step] ** 2)


def _smoothed(columns: Floats, weights: Floats, turn: float) -> Floats:
    """Apply Whittaker's smoother to each column. The trend's second differences have the variance `turn`."""
    from scipy.linalg import solveh_banded

    inner, bands = np.ones(len(weights) - 2), np.zeros((3, len(weights)))
    bands[0, 2:], bands[1, 1:], bands[2] = inner, np.convolve(inner, [-2, -2]), np.convolve(inner, [1, 4, 1])
    bands /= turn
    bands[2] += weights + 1e-6
    return np.asarray(solveh_banded(bands, weights[:, None] * columns))


def posterior(
    information: Floats, score: Floats, mean: Floats, covariance: Floats
) -> tuple[Floats, Floats, float]:
    """Return the effects' mean and covariance, and the log Bayes factor against there being none."""
    spread = np.eye(len(mean)) + covariance @ information
    after, pull = np.linalg.solve(spread, covariance), score - information @ mean
    evidence = mean @ score - mean @ information @ mean / 2 + pull @ after @ pull / 2
    return mean + after @ pull, (after + after.T) / 2, float(evidence - np.linalg.slogdet(spread)[1] / 2)
