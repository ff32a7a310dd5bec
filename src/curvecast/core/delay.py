"""The one description of a delay, which Rt, nowcasts and severity share."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.distributions import DelayDistribution, Family
from curvecast.core.files.storage import require
from curvecast.core.text.formats import number
from curvecast.core.text.messages import Text, msg

#: A delay's standard deviation as a share of its mean, where none is known.
VARIATION = 0.5
#: The normal score of a 95% range.
SCORE_95 = 1.96
_MOST_UNCERTAIN = 12


@dataclass(frozen=True)
class Delay:
    """The days from one event to another: a distribution of this `family`, `mean` and `sd`.

    Its uncertainty is a normal distribution of the logarithms of the mean and of the variation, `sd / mean`.

    log_mean_sd, log_variation_sd: the standard deviations of those logarithms.
    correlation: between them.
    mean_limits: the mean's 95% interval as it was estimated, if it was. `log_mean_sd` approximates it.
    origin: where the delay comes from; empty if nobody chose it.
    """

    mean: float
    sd: float
    log_mean_sd: float = 0.0
    _: KW_ONLY
    family: Family = "gamma"
    log_variation_sd: float = 0.0
    correlation: float = 0.0
    mean_limits: tuple[float, ...] = ()
    origin: Text = ""

    def __post_init__(self) -> None:
        require(self.mean > 0, "mean")
        require(self.sd >= 0, "sd")
        require(0 <= self.log_mean_sd <= _MOST_UNCERTAIN, "log_mean_sd")
        require(0 <= self.log_variation_sd <= _MOST_UNCERTAIN, "log_variation_sd")
        require(-1 <= self.correlation <= 1, "correlation")
        require(len(self.mean_limits) in (0, 2) and all(end > 0 for end in self.mean_limits), "mean_limits")

    @classmethod
    def within(cls, low: float, high: float, sd: float | None = None, origin: Text = "") -> Self:
        """Return the gamma delay whose mean has the 95% range from `low` to `high`."""
        mean, log_mean_sd = (low * high) ** 0.5, float(np.log(high / low)) / (2 * SCORE_95)
        return cls(mean, VARIATION * mean if sd is None else sd, log_mean_sd, origin=origin)

    @property
    def distribution(self) -> DelayDistribution:
        return DelayDistribution(self.family, self.mean, self.sd)

    @property
    def mean_range(self) -> tuple[float, float]:
        """Return the 95% range of the mean."""
        if self.mean_limits and self.log_mean_sd:
            return self.mean_limits[0], self.mean_limits[1]
        factor = float(np.exp(SCORE_95 * self.log_mean_sd))
        return self.mean / factor, self.mean * factor

    @property
    def figures(self) -> Text:
        """Return the mean, its range and the standard deviation, as a phrase for a report."""
        fields = {"mean": number(self.mean), "sd": number(self.sd, 2)}
        if not self.log_mean_sd:
            return msg("{mean} days on average (standard deviation {sd})", **fields)
        low, high = (number(days, 3 if self.mean_limits else 2) for days in self.mean_range)
        return msg(
            "{mean} days on average (95% range {low} to {high}; standard deviation {sd})",
            low=low,
            high=high,
            **fields,
        )

    def shifted(self, mean_score: float, variation_score: float = 0.0) -> Self:
        """Return the delay at these independent normal scores of its uncertainty, taken as certain."""
        score = self.correlation * mean_score + np.sqrt(1 - self.correlation**2) * variation_score
        longer, wider = np.exp([mean_score * self.log_mean_sd, score * self.log_variation_sd]).tolist()
        return replace(
            self, mean=self.mean * longer, sd=self.sd * longer * wider, log_mean_sd=0.0, log_variation_sd=0.0
        )

    @cached_property
    def extremes(self) -> list[tuple[Self, Self]]:
        """Return the two ends of the 95% range in each independent way that the delay is uncertain."""
        scores = [(SCORE_95, 0.0)] * bool(self.log_mean_sd) + [(0.0, SCORE_95)] * bool(self.log_variation_sd)
        return [
            (self.shifted(-mean, -variation), self.shifted(mean, variation)) for mean, variation in scores
        ]


def widened(bounds: Floats, ratios: Iterable[Floats]) -> Floats:
    """Widen a median's 95% interval by an independent uncertainty, whose range multiplies it by `ratios`.

    On each side the two distances, in logarithms, add as standard deviations do.
    """
    median, moves = bounds[0], np.log(list(ratios))
    below = np.hypot(np.log(bounds[1] / median), moves.min(axis=0).clip(None, 0))
    above = np.hypot(np.log(bounds[2] / median), moves.max(axis=0).clip(0))
    return np.asarray(median * np.exp([np.zeros_like(below), -below, above]))
