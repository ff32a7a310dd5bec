"""Forecast a variant's share of samples, whose log odds change in a straight line.

The slope is the variant's growth advantage: its daily growth rate less that of all the others. The line is a
quasi-binomial regression, over the longest recent stretch in which the log odds do not bend.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from scipy.special import expit, logit

from curvecast.core.arrays import Floats
from curvecast.core.errors import bad_input
from curvecast.core.forecast import Estimate, Forecast, Takeover
from curvecast.core.series import Series
from curvecast.core.shares import whole_of
from curvecast.core.steps import DAYS
from curvecast.core.text.messages import msg
from curvecast.forecasters.per_region import Task

#: The numbers of latest values that are tried as the stretch, for days and for longer steps.
_DAILY_STRETCHES, _STRETCHES = (56, 35, 21, 14), (10, 7, 5, 4)
_LEAST_VALUES = 3
#: A slope is clear at this many standard errors, and a bend at this many.
_CLEAR_SLOPE, _CLEAR_BEND = 3, 2
#: The standard deviation of the log of the advantage to come, around the one so far. Rivals arrive, and an
#: advantage is seldom the same among the last people reached as among the first.
_ADVANTAGE_ERROR = 0.25
#: The standard deviation of the random walk in the log odds, over a week.
_WEEKLY_DRIFT = 0.1
#: A date further than this many days from the last value is not given.
_FURTHEST_DAYS = 365
_ITERATIONS = 30


@dataclass(frozen=True, eq=False)
class LogisticFit:
    """A polynomial in days from the last date, for the log odds of the latest `steps` of a share.

    A share p has the variance `dispersion` * p * (1 - p), so that is 1 over the effective number of samples.
    """

    coefficients: Floats
    covariance: Floats
    dispersion: float
    steps: int
    days: float

    @property
    def rise(self) -> float:
        """The change in a line's log odds over the `days` that those steps cover."""
        return float(self.coefficients[1] * self.days)

    @property
    def is_clear(self) -> bool:
        """Whether the last coefficient, a line's slope or a parabola's bend, is clearly not 0."""
        errors = _CLEAR_SLOPE if len(self.coefficients) == 2 else _CLEAR_BEND
        return bool(self.coefficients[-1] ** 2 > errors**2 * self.covariance[-1, -1])


def variant(task: Task) -> Forecast:
    """Forecast a share along its logistic curve, with its growth advantage and the date of passing a half."""
    series, rng, whole = task.series, task.rng, _whole(task.series)
    fit = fit_logistic(series)
    if fit is None:
        raise bad_input(
            "The variant model needs {least} recent shares that are above 0 and below 100%.",
            least=_LEAST_VALUES,
        )
    levels, slopes = rng.multivariate_normal(fit.coefficients, fit.covariance, task.draws, method="eigh").T
    coming = slopes * rng.lognormal(0, _ADVANTAGE_ERROR, task.draws)
    days = DAYS[series.step] * np.arange(1, task.steps + 1)
    drift = rng.normal(0, _WEEKLY_DRIFT * np.sqrt(days[0] / 7), (task.draws, task.steps)).cumsum(axis=1)
    expected = expit(levels[:, None] + coming[:, None] * days + drift).clip(1e-9, 1 - 1e-9)
    samples = max(1 / fit.dispersion - 1, 1)
    past = DAYS[series.step] * np.arange(1 - fit.steps, 1)
    advantage = Estimate.of("growth advantage", fit.coefficients[1], slopes)
    said = msg(
        "The variant keeps about the growth advantage that it has had, and no fitter variant appears. Its "
        "share says nothing of whether the number of cases will rise."
    )
    return Forecast(
        "variant",
        series,
        series.step,
        whole * rng.beta(samples * expected, samples * (1 - expected)),
        fitted=whole * expit(fit.coefficients[0] + fit.coefficients[1] * past),
        estimates=(advantage,),
        assumptions=(said,),
        takeover=_takeover(series, advantage, levels, np.where(levels < 0, coming, slopes)),
    )


def fit_logistic(series: Series) -> LogisticFit | None:
    """Return the line through a share's latest log odds, or None if too few values have any."""
    found = None
    for steps in _DAILY_STRETCHES if series.step == "day" else _STRETCHES:
        shares = series.values[-steps:].clip(0) / _whole(series)
        if np.count_nonzero((shares > 0) & (shares < 1)) < _LEAST_VALUES:
            return _completed_rise(series)
        found = _regression(shares, DAYS[series.step], degree=1)
        may_bend = np.isfinite(shares).sum() > _LEAST_VALUES
        if not (may_bend and _regression(shares, DAYS[series.step], degree=2).is_clear):
            break
    return found


def _completed_rise(series: Series) -> LogisticFit | None:
    """Return the line by which a share rose, if it now stands at 100%."""
    shares = series.values[-int(_FURTHEST_DAYS / DAYS[series.step]) :].clip(0) / _whole(series)
    if shares[-1] != 1 or np.count_nonzero((shares > 0) & (shares < 1)) < _LEAST_VALUES:
        return None
    found = _regression(shares, DAYS[series.step], degree=1)
    return found if found.coefficients[1] > 0 else None


def _whole(series: Series) -> float:
    """Return the value of 100%. Whoever asks for this model says that the series is a share."""
    highest = np.nanmax(series.values, initial=0)
    if not series.is_rate or highest > 100:
        raise bad_input(
            "The variant model is for a share, from 0 to 100%. If “{target}” is one, add {--kind:rate}.",
            target=series.target,
        )
    return whole_of(series) or (1.0 if highest <= 1 else 100.0)


def _regression(shares: Floats, step_days: float, degree: int) -> LogisticFit:
    """Fit a polynomial to the log odds by iteratively reweighted least squares."""
    known = np.flatnonzero(np.isfinite(shares))
    seen = shares[known]
    terms = np.vander(step_days * (known + 1.0 - len(shares)), degree + 1, increasing=True)
    margin = np.minimum(seen, 1 - seen)
    least = margin[margin > 0].min() / 2
    odds = logit(seen.clip(least, 1 - least))
    for _ in range(_ITERATIONS):
        expected = expit(odds.clip(-20, 20))
        weights = expected * (1 - expected)
        inverse = np.linalg.pinv(terms.T * weights @ terms, hermitian=True)
        coefficients = inverse @ terms.T @ (weights * odds + seen - expected)
        odds, before = terms @ coefficients, odds
        if np.abs(odds - before).max() < 1e-6:
            break
    freedom = len(seen) - degree - 1
    dispersion = max(float(((seen - expected) ** 2 / weights).sum()) / freedom, 1e-9)
    # This factor stands in for Student's t, since the dispersion is estimated from few values.
    covariance = inverse * dispersion * (1 + 2.5 / freedom) ** 2
    return LogisticFit(coefficients, covariance, dispersion, len(shares), -terms[0, 1])


def _takeover(series: Series, advantage: Estimate, levels: Floats, slopes: Floats) -> Takeover:
    """Return the advantage, and the dates on which these lines through the log odds rise through a half."""
    days = np.where(slopes > 0, -levels / np.maximum(slopes, 1e-12), np.inf)
    # A week's share is dated by its last day and a month's by its first, but each describes its middle.
    middle = {"day": 0, "week": -3}.get(series.step, DAYS[series.step] / 2)

    def dated(level: float) -> date | None:
        offset = np.quantile(days, level, method="nearest")
        return series.end + timedelta(round(offset + middle)) if abs(offset) <= _FURTHEST_DAYS else None

    low, high = advantage.range_95 or (advantage.low, advantage.high)
    return Takeover(advantage.value, low, high, dated(0.5), dated(0.025), dated(0.975))
