"""The forecast that counts scatter independently around a constant mean, and the weight that it is given."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import betainc, gammainc, gammaln, ndtr, xlogy

from curvecast.core.arrays import Floats
from curvecast.forecasters.panel.log_forecasts import CHECKED

#: The share of the weight that is left with each period beyond those that were checked.
_FADING = 0.97
#: A distribution function is evaluated at this many amounts, over this many standard deviations on each side
#: of the mean. That includes every whole number where counts are small.
_POINTS, _REACH = 200, 12


@dataclass(frozen=True, eq=False)
class Steady:
    """A distribution that is the same in every period ahead, with each part indexed by region and origin.

    Whole counts are negative binomial, which is Poisson where the variance is the mean. Other amounts have a
    gamma distribution. `weight` is its share in the forecast.
    """

    weight: Floats
    mean: Floats
    variance: Floats

    @classmethod
    def unused(cls, origins: int) -> Self:
        """Return one region's forecast with no weight at any origin."""
        return cls(np.zeros(origins), np.ones(origins), np.ones(origins))

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(part[index] for part in vars(self).values()))

    def log_probability(self, amounts: Floats, whole: Any) -> Floats:
        """Return the log probability of the `amounts`, or their log density where they are not `whole`."""
        size, chance = self._negative_binomial()
        counted = gammaln(amounts + size) - gammaln(size) - gammaln(amounts + 1)
        counted += size * np.log(chance) + xlogy(amounts, 1 - chance)
        shape, scaled = self.mean**2 / self.variance, np.maximum(amounts, 0.25) * self.mean / self.variance
        measured = xlogy(shape - 1, scaled) - scaled - gammaln(shape) + np.log(self.mean / self.variance)
        return np.asarray(np.where(whole, counted, measured))

    def at(self, scores: Floats, whole: bool) -> Floats:
        """Return the quantiles at standard normal `scores`, for one region and origin."""
        reach = _REACH * np.sqrt(self.variance) + whole
        amounts = np.linspace(max(self.mean - reach, 0), self.mean + reach, _POINTS)
        if not whole:
            below = gammainc(self.mean**2 / self.variance, amounts * self.mean / self.variance)
            return np.asarray(np.interp(ndtr(scores), below, amounts))
        amounts, (size, chance) = np.unique(amounts.round()), self._negative_binomial()
        return np.asarray(np.ceil(np.interp(ndtr(scores), betainc(size, amounts + 1, chance), amounts)))

    def weights(self, periods: int) -> Floats:
        """Return one region and origin's weight in each period ahead, which fades beyond those checked."""
        return np.asarray(self.weight * _FADING ** (np.arange(1, periods + 1) - CHECKED).clip(0))

    def blended(self, amounts: Floats, scores: Floats, whole: bool) -> Floats:
        """Move another forecast's `amounts[..., period]` at these `scores` towards these quantiles."""
        if not self.weight:
            return amounts
        weights = self.weights(amounts.shape[-1])
        moved = np.expm1((1 - weights) * np.log1p(amounts) + weights * np.log1p(self.at(scores, whole)))
        return np.asarray(moved.round() if whole else moved)

    def _negative_binomial(self) -> tuple[Floats, Floats]:
        chance = np.minimum(self.mean / self.variance, 1 - 1e-6)
        return self.mean * chance / (1 - chance), chance
