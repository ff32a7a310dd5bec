"""Learn the delay from a leading indicator to the target, with no look-ahead.

The target is taken to follow a weighted sum of the lead's past values. For new counts, as deaths follow
cases, the weights are the distribution of a delay. For a stock that follows new counts, as beds follow
admissions, they are the chance that a stay has not yet ended. Each of a range of mean delays is weighed by
how well the changes in its sum have correlated with the target's.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import gammaincc

from curvecast.core.arrays import Floats
from curvecast.core.smoothing import exponential_mean, exponential_sum, lag, or_zero, soft_clip, windows
from curvecast.forecasters.panel.periods import Panel, masked_by

#: The mean delays or stays that are tried, in periods, and how many periods their weights reach back.
_MEANS = np.array([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6])
_REACH = 14
#: The shapes of the gamma distributions of a delay and of a stay.
_DELAY_SHAPE, _STAY_SHAPE = 5, 2
#: Changes are measured over this many periods, and count as at most this large on the log scale.
_SPAN, _LARGEST_CHANGE = 2, 2
#: The variance of a change in log counts, apart from Poisson noise.
_USUAL_VARIANCE = 0.05
#: The weight of a period relative to the next, in learning the delay and in judging the link of late.
_LONG_MEMORY, _SHORT_MEMORY = 0.99, 0.93
#: Waves last for months, so a correlation of late counts as at most this many independent periods.
_MOST_INDEPENDENT = 6
#: The share of the lead's growth that is left a period later.
_GROWTH_KEPT = 0.7


@dataclass(frozen=True, eq=False)
class LaggedLead:
    """A `lead` and the `target` that may follow it, in the same regions and periods."""

    target: Panel
    lead: Panel

    @property
    def is_inflow(self) -> bool:
        """Return whether the target is a stock that the lead's new counts may fill."""
        return self.target.stock and not self.lead.stock

    @cached_property
    def shares(self) -> Floats:
        """Return the weight of each of `_MEANS` at each period, as `shares[mean, period]`."""
        correlations, periods = change_correlations(self.target.observed_logs, self.delayed, _LONG_MEMORY)
        likelihood = -periods[0] / (2 * _SPAN) * np.log1p(-(correlations.clip(0, 0.999) ** 2))
        shares = np.exp(likelihood - likelihood.max(axis=0))
        return np.asarray(shares / shares.sum(axis=0))

    @property
    def strength(self) -> Floats:
        """Return Fisher's z score of the best correlation of late, for each period."""
        correlations, periods = change_correlations(self.target.observed_logs, self.delayed, _SHORT_MEMORY)
        best = correlations.max(axis=0).clip(0, 0.99)
        return np.asarray(np.arctanh(best) * np.sqrt((periods[0] - 0.5).clip(0, _MOST_INDEPENDENT)))

    @cached_property
    def delayed(self) -> Floats:
        """Return the log of the lead's weighted sums, as `[mean, region, period]`."""
        sums = _weighted_mean(windows(self.lead.amounts, _REACH), _weights(self.is_inflow).T)
        return masked_by(np.log1p(np.moveaxis(sums, -1, 0)), self.lead.observed_logs)

    def log_ratio(self, keep: float) -> Floats:
        """Return the running mean of the target's log less the delayed lead's, by region and period."""
        ratios = exponential_mean(self.target.observed_logs - self.delayed, keep)
        return np.asarray((ratios * self.shares[:, None]).sum(axis=0))

    def carried_forward(self, origins: int, periods: int) -> Floats:
        """Return the log of the delayed lead `[region, origin, ahead]`, from 0 to `periods` ahead.

        Beyond each origin, the lead's growth continues and fades.
        """
        change = self.lead.logs - lag(self.lead.logs)
        growth = soft_clip(0.7 * change + 0.3 * lag(change), 1)[:, -origins:, None]
        past = windows(self.lead.amounts, _REACH)[:, -origins:]
        future = past[..., -1:] * np.exp(growth * np.cumsum(_GROWTH_KEPT ** np.arange(1, periods + 1)))
        spans = windows(np.concatenate([past, future], axis=-1), _REACH)[:, :, _REACH - 1 :]
        weights = self.shares[:, -origins:].T @ _weights(self.is_inflow)
        return np.log1p(_weighted_mean(spans, weights[..., None])[..., 0])


def _weighted_mean(values: Floats, weights: Floats) -> Floats:
    """Return the matrix product, scaled up for the values that are unknown."""
    return np.asarray(or_zero(values) @ weights / np.maximum(np.isfinite(values) @ weights, 1e-12))


@cache
def _weights(is_stay: bool) -> Floats:
    """Return `weights[mean, period]` for the last `_REACH` periods, oldest first. Each row adds up to 1."""
    shape, means = _STAY_SHAPE if is_stay else _DELAY_SHAPE, np.maximum(_MEANS, 1e-3)[:, None]
    times = np.arange(-1, _REACH + 1)
    scaled = times.clip(0) * shape / means
    # This is the expected time left after each of `times`. Its first difference is the time that a stay
    # spends in a period, and its second is the chance that a delay from one period ends in another.
    left = means * gammaincc(shape + 1, scaled) - times * gammaincc(shape, scaled)
    weights = (-np.diff(left[:, 1:]) if is_stay else np.diff(left, 2)).clip(0)[:, ::-1]
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def change_correlations(logs: Floats, others: Floats, keep: float) -> tuple[Floats, Floats]:
    """Return the running correlation about 0 between the changes in `logs` and in each of `others`.

    Small counts weigh less. Also return how many periods each rests on, where n regions count as root n.
    """
    own, other = ((one - lag(one, _SPAN)).clip(-_LARGEST_CHANGE, _LARGEST_CHANGE) for one in (logs, others))
    weight = masked_by(1 / (_USUAL_VARIANCE + np.exp(-logs) + np.exp(-lag(logs, _SPAN))), other)

    def total(products: Floats) -> Floats:
        return exponential_sum(or_zero(products * weight).sum(axis=-2), keep)

    correlations = total(own * other) / np.sqrt(total(own**2) * total(other**2) + 1e-9)
    return correlations, exponential_sum(np.sqrt(np.isfinite(weight).sum(axis=-2)), keep)
