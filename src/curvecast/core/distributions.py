"""The distributions that are usual for delays: gamma, lognormal and Weibull, by their mean and spread."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import gammainc, gammaincc, gammaincinv, gammaln, ndtr, ndtri

from curvecast.core.arrays import Floats
from curvecast.core.text.messages import msgid

Family = Literal["gamma", "lognormal", "weibull"]
FAMILIES: dict[Family, str] = {
    "gamma": msgid("gamma"),
    "lognormal": msgid("lognormal"),
    "weibull": msgid("Weibull"),
}
#: The Weibull shape has no closed form, so it is interpolated from the coefficient of variation.
_LOG_SHAPES = np.linspace(np.log(500), np.log(0.1), 4000)
_LOG_VARIATIONS = 0.5 * np.log(
    np.expm1(gammaln(1 + 2 * np.exp(-_LOG_SHAPES)) - 2 * gammaln(1 + np.exp(-_LOG_SHAPES)))
)


@dataclass(frozen=True, eq=False)
class DelayDistribution:
    """A distribution of days. `mean` and `sd` may be arrays, which broadcast against each argument.

    Where a method takes `weighted`, True means the distribution in which each value is weighted by its size.
    """

    family: Family
    mean: Floats | float
    sd: Floats | float

    @cached_property
    def shape_and_scale(self) -> tuple[Floats, Floats]:
        """Return the parameters as SciPy names them. A lognormal's are its log's SD and its median."""
        variation = np.asarray(self.sd / self.mean)
        if self.family == "gamma":
            return variation**-2, self.mean * variation**2
        if self.family == "lognormal":
            return np.sqrt(np.log1p(variation**2)), self.mean / np.sqrt(1 + variation**2)
        shape = np.exp(np.interp(np.log(variation), _LOG_VARIATIONS, _LOG_SHAPES))
        return shape, self.mean * np.exp(-gammaln(1 + 1 / shape))

    def quantile(self, level: float, weighted: bool = False) -> Floats:
        shape, scale = self.shape_and_scale
        if self.family == "gamma":
            return np.asarray(scale * gammaincinv(shape + weighted, level))
        if self.family == "lognormal":
            return np.asarray(scale * np.exp(shape * (ndtri(level) + weighted * shape)))
        return np.asarray(scale * gammaincinv(1 + weighted / shape, level) ** (1 / shape))

    def shortfall(self, days: Floats) -> Floats:
        """Return the mean of max(days - delay, 0), which is the integral of the distribution function."""
        return days * self._tail(days, False, False) - self.mean * self._tail(days, True, False)

    def excess(self, days: Floats) -> Floats:
        """Return the mean of max(delay - days, 0). Its differences stay accurate far into the right tail."""
        return self.mean * self._tail(days, True, True) - days * self._tail(days, False, True)

    def share_ended(self, steps: int, width: float = 1) -> Floats:
        """Return the share of delays that end within 0, 1, 2, ... steps of the step in which they began.

        Steps are `width` days long, and a delay is equally likely to begin at any moment of its step.
        """
        shares = 1 + np.diff(self.excess(width * np.arange(steps + 1.0))) / width
        return np.maximum.accumulate(shares.clip(0, 1), axis=-1)

    def _tail(self, days: Floats, weighted: bool, upper: bool) -> Floats:
        """Return the probability below `days`, or above them if `upper`."""
        shape, scale = self.shape_and_scale
        ratio, incomplete_gamma = np.maximum(days, 0) / scale, gammaincc if upper else gammainc
        if self.family == "gamma":
            return np.asarray(incomplete_gamma(shape + weighted, ratio))
        with np.errstate(divide="ignore", over="ignore"):
            if self.family == "weibull" and weighted:
                return np.asarray(incomplete_gamma(1 + 1 / shape, ratio**shape))
            if self.family == "weibull":
                return np.asarray(np.exp(-(ratio**shape)) if upper else -np.expm1(-(ratio**shape)))
            score = np.log(ratio) / shape - weighted * shape
        return np.asarray(ndtr(-score if upper else score))
