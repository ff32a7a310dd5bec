"""The likelihood of a delay, given events that are known only to a window and a list that ends too soon.

Each first event is equally likely at any moment of its window, which gives the doubly interval-censored
likelihood of Reich et al. (2009). A row with no second date can mean two things, and each has a likelihood:

- The list gains a row only at its second event, so a blank is merely a missing date. Long delays that began
  lately are not in the list yet, and each case is conditioned on having ended: this is right truncation.
- The list gains a row at its first event, so a blank is a case that is still open. Some of those never end,
  as survivors never get a date of death: this is right censoring with a cured fraction.

Both have one further parameter, the share of cases that get a second date, so they can be compared.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from curvecast.core.arrays import Floats
from curvecast.core.distributions import DelayDistribution
from curvecast.natural_history.pairs import EventPairs

_TINY = 1e-300
_NEWTON_STEPS = 6


@dataclass(frozen=True, eq=False)
class _Tally:
    """Distinct rows of delays, as `places[column, row]` in a list of days, and their `counts` of cases."""

    places: np.ndarray
    counts: Floats


class DelayLikelihood:
    """The log likelihood of `pairs`. With `still_open`, a blank second date is a case that has not ended.

    It is called with candidate distributions, whose parameters have the shape `[candidate, 1]`.
    """

    def __init__(self, pairs: EventPairs, still_open: bool = False) -> None:
        self.pairs, self.still_open = pairs, still_open
        (early, late), (soon, last) = pairs.first[:, pairs.ended], pairs.second[:, pairs.ended]
        delays = np.array([last - early, last - late, soon - early, soon - late])
        ages = pairs.end - pairs.first[:, ~pairs.ended if still_open else pairs.ended]
        tallies = [np.unique(np.round(24 * each), axis=1, return_counts=True) for each in (delays, ages)]
        hours = np.unique(np.concatenate([rows.ravel() for rows, _ in tallies]))
        self._delays, self._ages = (
            _Tally(np.searchsorted(hours, rows), n.astype(float)) for rows, n in tallies
        )
        self._days, self._middle = hours / 24, float(delays.mean())
        #: The number of distinct terms for each candidate.
        self.size = len(hours) + len(self._delays.counts) + len(self._ages.counts)

    def __call__(self, candidates: DelayDistribution) -> Floats:
        shortfall, excess = self._integrals(candidates)
        days, (a, b, c, d), (most, least) = self._days, self._delays.places, self._ages.places
        left, right = (each[:, a] - each[:, b] - each[:, c] + each[:, d] for each in (shortfall, excess))
        chances = np.where(days[d] > self._middle, right, left) / (days[a] - days[b])
        within = np.log(chances.clip(_TINY)) @ self._delays.counts
        ended = ((shortfall[:, most] - shortfall[:, least]) / (days[most] - days[least])).clip(_TINY, 1)
        seen, cases = self._delays.counts.sum(), len(self.pairs.ended)
        if not self.still_open:
            shares = xlogy(seen, seen / cases) + xlogy(cases - seen, 1 - seen / cases)
            return np.asarray(within - np.log(ended) @ self._ages.counts + shares)
        share = self._share_ending(ended)
        return np.asarray(
            within + seen * np.log(share) + np.log1p(-share[:, None] * ended) @ self._ages.counts
        )

    def _integrals(self, candidates: DelayDistribution) -> tuple[Floats, Floats]:
        """Return the shortfall and the excess at each of the days.

        Either gives the other, but each is accurate only in its own tail, and so is computed there.
        """
        short, long = np.split(self._days, [int(np.searchsorted(self._days, self._middle))])
        left, right = candidates.shortfall(short), candidates.excess(long)
        mean = candidates.mean
        return np.hstack([left, right + long - mean]), np.hstack([left - short + mean, right])

    def _share_ending(self, due: Floats) -> Floats:
        """Return the likeliest share of cases that ever end, if the open ones are `due` to have by now.

        At that share, the open cases' odds of having ended add up to the number that did. Newton's method is
        applied to the reciprocal of that sum, which is nearly linear in the reciprocal of the share.
        """
        seen, counts = self._delays.counts.sum(), self._ages.counts
        inverse = np.full(len(due), 1 + counts.sum() / seen)
        for _ in range(_NEWTON_STEPS):
            odds = due / (inverse[:, None] - due)
            total, slope = odds @ counts, (odds / (inverse[:, None] - due)) @ counts
            lowest = 1 + 1e-3 * (inverse - 1) + 1e-12
            inverse = np.maximum(inverse + total * (total / seen - 1) / slope.clip(_TINY), lowest)
        return 1 / inverse
