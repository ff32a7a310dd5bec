"""The generation interval, which says how fast a disease spreads, for Rt, fits and scenarios."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from curvecast.core.arrays import Floats, frozen
from curvecast.core.delay import Delay
from curvecast.core.distributions import DelayDistribution
from curvecast.core.text.formats import number
from curvecast.core.text.messages import Text, msg, sentences

#: The limits of the mean generation interval, in days.
SHORTEST, LONGEST = 1, 60
#: The largest share of the interval that is latent. Published latent periods often run to symptoms or a
#: positive test, by when many have infected others.
_MOST_LATENT = 2 / 3
_GROWTH_RATES = np.linspace(-1, 2, 1501)


@dataclass(frozen=True)
class Timings(Delay):
    """The generation interval, which is the delay from one infection to those that it causes.

    published_latent: the days from infection to infectiousness, where a disease supplies them.
    probabilities: of an interval of 1, 2, ... days. If there are any, they replace the distribution.
    """

    mean: float = 5.0
    sd: float = 2.5
    log_mean_sd: float = field(default=0.2, metadata={"stored_as": "doubt"})
    published_latent: float | None = None
    probabilities: tuple[float, ...] = ()

    @classmethod
    def tabulated(cls, probabilities: Floats) -> "Timings":
        """Return the interval with these weights for 1, 2, ... days, taken as certain."""
        shares, days = probabilities / probabilities.sum(), np.arange(1, len(probabilities) + 1)
        mean = float(shares @ days)
        return cls(mean, float(np.sqrt(shares @ (days - mean) ** 2)), 0.0, None, tuple(shares.tolist()))

    @property
    def latent(self) -> float:
        """Return the part of the mean interval before a case is infectious."""
        return min(self.published_latent or self.mean / 2, _MOST_LATENT * self.mean)

    @cached_property
    def weights(self) -> Floats:
        """Return the shares of a case's infections that come 1, 2, ... days later.

        As in Cori et al. (2013), the interval is one day plus a continuous variable, and each value is
        shared between the whole days on either side of it, which keeps the mean.
        """
        if self.probabilities or self.mean <= 1:
            return frozen(self.probabilities or [1.0])
        rest = DelayDistribution(self.family, self.mean - 1, self.sd)
        longest = int(min(float(rest.quantile(0.9999, weighted=True)) + 2, 20 * LONGEST))
        weights = np.diff(rest.share_ended(longest), prepend=0)
        return frozen(weights / weights.sum())

    def reproduction(self, growth_rate: Floats) -> Floats:
        """Return the steady Rt that brings this growth a day, by the Euler-Lotka equation."""
        return np.exp(np.interp(growth_rate, _GROWTH_RATES, self._log_reproduction))

    def growth_rate(self, rt: Floats) -> Floats:
        """Return the inverse of `reproduction`."""
        return np.interp(np.log(np.maximum(rt, 1e-300)), self._log_reproduction, _GROWTH_RATES)

    @cached_property
    def _log_reproduction(self) -> Floats:
        (days,) = np.nonzero(self.weights)
        terms = np.log(self.weights[days]) - np.outer(_GROWTH_RATES, days + 1)
        return np.asarray(-np.logaddexp.reduce(terms, axis=1))

    @property
    def assumption(self) -> Text:
        """Return the sentences in which a report states these timings."""
        fields = {"mean": number(self.mean), "sd": number(self.sd, 2)}
        low, high = (number(days, 3 if self.mean_limits else 2) for days in self.mean_range)
        if self.log_mean_sd:
            interval = msg(
                "The generation interval is taken to be {mean} days on average (95% range {low} to {high}; "
                "standard deviation {sd}).",
                low=low,
                high=high,
                **fields,
            )
        else:
            interval = msg(
                "The generation interval is taken to be {mean} days on average (standard deviation {sd}).",
                **fields,
            )
        unchosen = msg(
            "That is a guess which suits early COVID-19: give {--disease} or {--generation-interval}."
        )
        return sentences(interval, self.origin or unchosen)
