"""Fit a new outbreak's epidemic curve and its reporting together, so that each limits the other.

The log hazard of a case being reported is the sum of an effect of its age, the pace of reporting on that
date, and a change over time in how soon the newest cases are reported. These and the log of the curve have
normal priors, whose variances are fitted too. The prior on the present hazard bounds the delays that are
longer than any yet seen. Reports are negative binomial, and the posterior is Laplace's approximation.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.steps import Step
from curvecast.nowcasting.adaptive_prior import AdaptivePrior

#: How much lower the log hazard usually is at age 0 than for older cases. It closes by a factor e in 2 steps.
_YOUNG = 1.3
#: The prior sds of the log hazard: at all ages, and at young ones, with the steps over which each fades.
_AGE_SDS, _AGE_FADES = (0.4, 1.2, 1.0), (np.inf, 1.5, 5.0)
#: The prior sd of each wave in the log hazard by age, and of each change over time for the newest cases.
_WAVE, _TILT = 0.15, 0.6
#: In an outbreak that is recognised late, the log pace is about this much lower before the first reports, and
#: this much as they begin, give or take as much again. It gathers over a few steps.
_UNNOTICED, _START, _START_STEPS = 2.0, 0.7, 5
#: The length scale of the curve's Matérn kernel, in steps.
_LENGTH_SCALE = {"day": 40.0, "week": 6.0}
#: The usual sds of the log curve's trend, noise and weekdays.
_TREND, _NOISE, _WEEKDAYS = 3.5, 0.15, 0.05
#: The usual sds of the log pace's weekdays, single moments and lasting changes.
_PACE_WEEKDAYS, _PACE_NOISE, _PACE_CHANGE = 0.4, 0.3, 0.18
#: The weight of each variance's usual value in its estimate, in degrees of freedom.
_DEGREES = 3.0
#: The usual variance of reports beyond Poisson's, over their squared mean, and the weight of that value.
_DISPERSION, _DISPERSION_WEIGHT = 0.05, 10.0
#: What is to come of a date arrives over about this many moments, whose extra noise partly cancels.
_REPORTS_TO_COME = 3
_MOST_STEPS, _CONVERGED = 20, 0.04


@dataclass(frozen=True, eq=False)
class Reports:
    """The `counts` of cases of `dates` that were reported after the moment `since`, up to the moment `until`.

    Dates and moments are positions among the last `size` steps.
    """

    counts: Floats
    dates: np.ndarray
    since: np.ndarray
    until: np.ndarray
    size: int
    step: Step

    @property
    def reported(self) -> Floats:
        """Return each date's count so far."""
        return np.bincount(self.dates, self.counts, self.size).astype(float)


@dataclass(frozen=True, eq=False)
class Hazards:
    """The hazards of report over `size` dates, as a function of the parameters.

    Those are the log level of each date, the log pace of each moment, the weights of `by_age`, and the
    weights of `by_time`, which change the hazard of the newest cases. `usual` is the prior median of the
    present hazard for an older case.
    """

    size: int
    usual: float

    @cached_property
    def ages(self) -> np.ndarray:
        """Return the age of each date at each moment, as `[date, moment]`. It is negative before the date."""
        return np.arange(self.size) - np.arange(self.size)[:, None]

    @cached_property
    def by_age(self) -> Floats:
        """Return smooth functions of age, as `[age, function]`, each scaled by its prior sd."""
        ages = np.arange(self.size)[:, None]
        waves = _WAVE * np.cos(np.log1p(ages) * [1, 2, 3] - [0, 1, 2])
        return np.hstack([_AGE_SDS * np.exp(-ages / _AGE_FADES), waves])

    @cached_property
    def by_time(self) -> Floats:
        """Return smooth functions of time that are 0 now, as `[moment, function]`, scaled likewise."""
        return _TILT * -np.expm1(-np.arange(self.size)[::-1, None] / [3.0, 10.0, 30.0])

    @cached_property
    def newness(self) -> Floats:
        """Return how far each date at each moment counts as one of the newest, from 0 to 1."""
        return np.exp(-self.ages.clip(0) / 4)

    def of(self, parameters: Floats) -> Floats:
        """Return the hazards as `[date, moment]`, after any leading axes of `parameters`."""
        ends = np.cumsum([self.size, self.size, self.by_age.shape[1]])
        _, pace, age, time = np.split(parameters, ends, axis=-1)
        usual = np.log(self.usual) - _YOUNG * np.exp(-np.arange(self.size) / 2)
        logs = (usual + age @ self.by_age.T)[..., self.ages.clip(0)] + pace[..., None, :]
        logs += (time @ self.by_time.T)[..., None, :] * self.newness
        return np.asarray(np.exp(np.clip(logs, -20, 2.5)) * (self.ages >= 0))

    def lately(self, parameters: Floats) -> Floats:
        """Return the mean hazard at each age over the last seven moments that had a date of that age."""
        hazards = self.of(parameters)
        return np.array([np.diagonal(hazards, age)[-7:].mean() for age in range(self.size)])

    def linearised(self, parameters: Floats, reports: Reports) -> tuple[Floats, Floats]:
        """Return the log of the mean of each count of `reports`, and its gradient in the parameters."""
        dates, moments = reports.dates, np.arange(self.size)
        hazards = self.of(parameters)[dates]
        earlier = hazards * (moments <= reports.since[:, None])
        during = hazards * (moments <= reports.until[:, None]) - earlier
        total = during.sum(axis=1)
        logs = parameters[dates] - earlier.sum(axis=1) + np.log(-np.expm1(-total))
        pace = during / np.expm1(np.minimum(total, 50))[:, None] - earlier
        age = np.take_along_axis(pace, (dates[:, None] + moments) % self.size, axis=1) @ self.by_age
        time = (pace * self.newness[dates]) @ self.by_time
        return logs, np.hstack([np.eye(self.size)[dates], pace, age, time])


def _prior(reports: Reports, hazards: Hazards, late: bool) -> AdaptivePrior:
    size, steps = reports.size, np.arange(reports.size)
    count = 2 * size + hazards.by_age.shape[1] + hazards.by_time.shape[1]
    level, pace = slice(size), slice(size, 2 * size)
    mean, fixed = np.zeros(count), np.diag(np.arange(count) >= 2 * size).astype(float)
    mean[level], fixed[level, level] = np.log(reports.counts.sum() / size + 0.1), 4
    if late:
        before = steps < reports.until.min()
        # The pace is measured against the present one, so every part of it that lasts is 0 now.
        starting = np.exp(-np.maximum(steps - reports.until.min(), 0) / _START_STEPS)
        slower = np.array([_UNNOTICED * before, _START * (starting - starting[-1])])
        mean[pace], fixed[pace, pace] = -slower.sum(axis=0), slower.T @ slower
    apart = np.sqrt(3) * np.abs(hazards.ages) / _LENGTH_SCALE[reports.step]
    trend = np.linalg.cholesky((1 + apart) * np.exp(-apart) + 1e-9 * np.eye(size))
    weekdays = ((steps[:, None] % 7 == np.arange(7)) - 1 / 7) * (reports.step == "day")
    # Each part has its place, its columns, their usual sd, and whether each has a variance of its own.
    parts = [
        (level, trend, _TREND, False),
        (level, np.eye(size), _NOISE, False),
        (level, weekdays, _WEEKDAYS, False),
        (pace, weekdays, _PACE_WEEKDAYS, True),
        (pace, np.eye(size), _PACE_NOISE, True),
        (pace, 1.0 * (hazards.ages > 0), _PACE_CHANGE, True),
    ]
    columns, usual, groups = [], [], [-1]
    for place, part, sd, has_own in parts:
        columns.append(np.pad(part, ((place.start or 0, count - place.stop), (0, 0))))
        usual += [sd**2] * part.shape[1]
        groups += list(groups[-1] + 1 + has_own * np.arange(part.shape[1]))
    return AdaptivePrior(mean, fixed, np.hstack(columns), np.array(usual), np.array(groups[1:]), _DEGREES)


@dataclass(frozen=True, eq=False)
class Posterior:
    """A normal posterior of the parameters of `hazards`, and the negative binomial `dispersion` of reports.

    `evidence` is the log marginal likelihood, up to a constant.
    """

    hazards: Hazards
    mean: Floats
    covariance: Floats
    dispersion: float
    evidence: float

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        """Return draws of the mean counts to come and of the cumulative hazards, as `[2, draw, date]`."""
        root = np.linalg.cholesky(self.covariance + 1e-7 * np.eye(len(self.mean)))
        parameters = self.mean + rng.standard_normal((draws, len(root))) @ root.T
        hazard = self.hazards.of(parameters).sum(axis=2)
        shape = _REPORTS_TO_COME / self.dispersion
        noise = rng.gamma(shape, 1 / shape, hazard.shape)
        return np.array([np.exp(parameters[:, : self.hazards.size] - hazard) * noise, hazard])


def fit_outbreak(reports: Reports, hazard: float, late: bool) -> Posterior:
    """Return the posterior, by Fisher scoring.

    `hazard` is the usual one for an older case, and `late` says that the outbreak was recognised late.
    """
    hazards = Hazards(reports.size, hazard)
    prior = _prior(reports, hazards, late)
    found, variances, dispersion = prior.mean.copy(), prior.usual, 2 * _DISPERSION
    shares = -np.expm1(-hazards.of(found).sum(axis=1))
    found[: reports.size] = np.log((reports.reported + 0.5) / (shares + 0.02))
    for step in range(_MOST_STEPS):
        kernel = prior.covariance(variances)
        logs, gradient = hazards.linearised(found, reports)
        means = np.exp(logs) + 1e-9
        weights, residuals = (each / (1 + dispersion * means) for each in (means, reports.counts - means))
        scaled = gradient * np.sqrt(weights)[:, None]
        information = scaled.T @ scaled
        inverse = np.linalg.inv(np.eye(len(found)) + information @ kernel)
        pull = inverse @ (residuals @ gradient + information @ (found - prior.mean))
        move, covariance = prior.mean + kernel @ pull - found, kernel @ inverse
        found = found + move * min(0.8, 1.5 / np.abs(move).max())
        if step >= 2:
            spread = (gradient @ covariance * gradient).sum(axis=1)
            variances = prior.updated(variances, pull, inverse @ information)
            free = np.maximum(1 - weights * spread, 0)
            excess = (residuals**2 - weights**2 / means * free).sum() + _DISPERSION * _DISPERSION_WEIGHT
            dispersion = float(np.clip(excess / (weights**2 @ free + _DISPERSION_WEIGHT), 0.002, 1))
            if step > 3 and np.abs(move).max() < _CONVERGED:
                break
    means = np.exp(hazards.linearised(found, reports)[0]) + 1e-9
    evidence = _log_likelihood(reports.counts, means, dispersion) + prior.log_density(variances)
    evidence += (np.linalg.slogdet(inverse)[1] - pull @ kernel @ pull) / 2
    return Posterior(hazards, found, (covariance + covariance.T) / 2, dispersion, float(evidence))


def _log_likelihood(counts: Floats, means: Floats, dispersion: float) -> float:
    """Return the negative binomial log likelihood, less the terms that depend on the counts alone."""
    from scipy.special import gammaln

    shape = 1 / dispersion
    logs = gammaln(counts + shape) - gammaln(shape) + counts * np.log(means / (shape + means))
    return float((logs - shape * np.log1p(means / shape)).sum())
