"""The count to expect in the latest period if nothing unusual is happening, from the periods before it.

The model is a regression of the log mean on a trend and on annual harmonics, as Serfling's is, with past
outbreaks weighted down, as in Farrington's. Its coefficients have priors, so one model serves any length of
history: over a few weeks the harmonics act as a local trend, and over years they become the season. How far
each harmonic is shrunk, and how the variance grows with the mean, are estimated for each series.
"""

from dataclasses import dataclass

import numpy as np

from curvecast.core.arrays import Floats

_HARMONICS = 6
#: The prior standard deviation of the trend, in log counts a year.
_TREND_SD = 0.15
#: The prior standard deviation of the first harmonic. That of the kth is smaller by k squared.
_SEASON_SD = 0.8
#: The number of coefficients that this prior is worth, when a harmonic's own size is estimated.
_PRIOR_WEIGHT = 0.5
#: The candidate shares of the variance, at a series' mean level, that grow with the square of the mean.
_QUADRATIC_SHARES = np.array([0.0, 0.25, 0.6, 0.95])
#: In each round of fitting, the normal score above which a count loses weight. The first rounds are strict,
#: so that a long outbreak cannot hide in the variance that it causes. The last ones readmit ordinary counts.
_OUTLIER_SCORES = (np.inf, 1.0, 1.0, 1.5, 2.0, 3.2, 3.2, 3.2)
#: No more than this share of the counts lose weight, so that ordinary years beside quiet ones stay ordinary.
_MOST_OUTLIERS = 0.15
_MOST_AUTOCORRELATION = 0.9
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Expectation:
    """What is expected of each series in the latest period.

    mean, variance: those of an ordinary count. The variance includes the error of the mean.
    freedom: the degrees of freedom with which the variance was estimated.
    """

    mean: Floats
    variance: Floats
    freedom: Floats


def expect(past: Floats, year: float, highest: Floats, *, counted: bool) -> Expectation:
    """Return the expectation for the period after `past[series, period]`, in which NaN is left out.

    `year` is the number of periods in a year, and `highest` caps each mean. Values that are not `counted`
    have no Poisson noise.
    """
    known = np.isfinite(past)
    counts = np.where(known, past, 0).clip(0)
    unit = np.ones(len(past)) if counted else np.where(counts.any(axis=1), counts.max(axis=1), _TINY)
    counts /= unit[:, None]
    design, prior = _design(past.shape[1], year)
    now, design = design[-1], design[:-1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)

    level = ((counts.sum(axis=1) + 0.5 * counted) / known.sum(axis=1))[:, None].clip(_TINY)
    coefficients = np.zeros((len(past), len(prior)))
    sizes = np.tile(prior, (len(past), 1))
    weights, means = known * 1.0, level * np.ones_like(counts)
    noise = _noise(counts, means, weights, np.zeros_like(counts), level, counted)
    for cut in _OUTLIER_SCORES:
        variances = noise.variance(means)
        weights = _outbreak_weights(_normal_scores(counts, means, variances) / noise.caution, known, cut)
        precision = weights * means**2 / variances / noise.redundancy
        information = (precision @ products).reshape(-1, len(prior), len(prior))
        covariance = np.linalg.inv(information + np.eye(len(prior)) / sizes[:, None])
        working = coefficients @ design.T + (counts / means - 1).clip(max=3)
        coefficients = np.einsum("sij,sj->si", covariance, (precision * working) @ design)
        means = level * np.exp((coefficients @ design.T).clip(-12, 8))
        sizes = _harmonic_sizes(coefficients, covariance, sizes, prior)
        leverage = precision * (covariance.reshape(len(past), -1) @ products.T)
        noise = _noise(counts, means, weights, leverage, level, counted)

    # A falling trend is not followed: after a few quiet years, it would flag a return to normal. The
    # level at the middle of the history is expected, and the fall since then counts as error.
    middle = (known @ design[:, 1]) / known.sum(axis=1)
    fall = coefficients[:, 1].clip(max=0) * middle
    logged = coefficients @ now + fall
    mean = np.minimum(level[:, 0] * np.exp(logged.clip(-12, 8)), highest / unit).clip(_TINY)
    error = (now @ covariance @ now + fall**2).clip(max=1)
    variance = noise.variance(mean[:, None])[:, 0] + error * mean**2
    return Expectation(mean * unit, variance * unit**2, noise.freedom[:, 0])


def _design(length: int, year: float) -> tuple[Floats, Floats]:
    """Return the regressors of `length` periods and the next, and their coefficients' prior variances."""
    time = np.arange(-length, 1) / year
    orders = np.arange(1, min(_HARMONICS, int((year - 1) / 2)) + 1)
    angles = 2 * np.pi * time[:, None] * orders
    design = np.column_stack([np.ones_like(time), time, np.cos(angles), np.sin(angles)])
    return design, np.concatenate([[3.0, _TREND_SD], np.tile(_SEASON_SD / orders**2, 2)]) ** 2


def _harmonic_sizes(coefficients: Floats, covariance: Floats, sizes: Floats, prior: Floats) -> Floats:
    """Return new prior variances, with each harmonic's moved towards its fitted size (MacKay's update)."""
    determined = 1 - np.einsum("sii->si", covariance) / sizes
    squares, number = (np.tile(sum(np.hsplit(each[:, 2:], 2)), 2) for each in (coefficients**2, determined))
    return np.hstack([sizes[:, :2], (squares + _PRIOR_WEIGHT * prior[2:]) / (number + _PRIOR_WEIGHT)])


def _normal_scores(counts: Floats, means: Floats, variances: Floats) -> Floats:
    """Return how far out each count is, as a standard normal value (Wilson and Hilferty's approximation)."""
    spread = np.sqrt(variances) / (3 * means)
    return np.asarray((np.cbrt(counts / means) - 1) / spread + spread.clip(max=0.5))


def _outbreak_weights(scores: Floats, known: Floats, cut: float) -> Floats:
    """Return weights that fall from 1 to 0 as the scores go from `cut` to one more. Unknown counts get 0."""
    highest_first = -np.sort(np.where(known, -scores, np.inf), axis=1)
    most = np.ceil(_MOST_OUTLIERS * known.sum(axis=1, keepdims=True)).astype(int)
    cuts = np.take_along_axis(highest_first, most, axis=1).clip(cut)
    return np.asarray(known * (1 + cuts - scores).clip(0, 1))


@dataclass(frozen=True, eq=False)
class _Noise:
    """How each series varies around its mean. Every array is a column, with a row for each series.

    linear, quadratic: the variance is `linear * mean + quadratic * mean**2`.
    redundancy: the number of successive periods that are worth one independent period.
    """

    linear: Floats
    quadratic: Floats
    redundancy: Floats
    freedom: Floats
    counted: bool

    def variance(self, means: Floats) -> Floats:
        return np.asarray(means * (self.linear + self.quadratic * means).clip(1 if self.counted else _TINY))

    @property
    def caution(self) -> Floats:
        """The factor by which an outlier must be further out, because the variance is uncertain."""
        return 1 + 3 / self.freedom


def _noise(
    counts: Floats, means: Floats, weights: Floats, leverage: Floats, level: Floats, counted: bool
) -> _Noise:
    """Estimate the noise from the residuals, averaging over the candidate shapes of the variance."""
    pearson = weights * (counts - means) ** 2 / means
    free = weights * (1 - leverage)
    freedom = free.sum(axis=1, keepdims=True).clip(1)
    scales, fits = [], []
    for share in _QUADRATIC_SHARES:
        shape = 1 - share + share / level * means
        scales.append((pearson / shape).sum(axis=1, keepdims=True).clip(_TINY) / freedom)
        fits.append(freedom * np.log(scales[-1]) + (free * np.log(shape)).sum(axis=1, keepdims=True))
    support = np.exp((np.min(fits, axis=0) - fits) / 2)
    weighted = np.hstack(list(support * scales / support.sum(axis=0)))
    linear, quadratic = weighted @ (1 - _QUADRATIC_SHARES), weighted @ _QUADRATIC_SHARES / level[:, 0]
    residuals = weights * (counts - means) / np.sqrt(means * (linear[:, None] + quadratic[:, None] * means))
    lagged = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / (residuals**2).sum(axis=1).clip(_TINY)
    # One standard error is taken off, so that chance correlation does not widen the limits.
    correlation = (lagged[:, None] - freedom**-0.5).clip(0, _MOST_AUTOCORRELATION)
    redundancy = (1 + correlation) / (1 - correlation)
    return _Noise(linear[:, None], quadratic[:, None], redundancy, freedom, counted)
