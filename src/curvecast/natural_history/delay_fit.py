"""Estimate a delay's distribution, with intervals that allow for not knowing its family.

Each family has two parameters, the logarithms of the mean and of the coefficient of variation, with a weak
prior. Its posterior is integrated by importance sampling on a fixed lattice, so there is nothing random. The
estimate is the mode of the family with most support, and the intervals come from all the families together.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, softmax

from curvecast.core.arrays import Floats
from curvecast.core.delay import Delay
from curvecast.core.distributions import FAMILIES, DelayDistribution, Family
from curvecast.core.forecast import Estimate
from curvecast.core.notes import Note
from curvecast.core.text.formats import percent
from curvecast.core.text.messages import msg
from curvecast.natural_history.likelihood import DelayLikelihood
from curvecast.natural_history.pairs import EventPairs

#: The prior is centred on the mean of the delays as listed and on this variation, with these SDs in logs.
_USUAL_VARIATION, _PRIOR_SDS = 0.6, np.array([1.5, 0.8])
#: Candidates stay within this many of the prior's standard deviations.
_REACH = 4
#: Blanks are read as open cases if that raises the log likelihood by this much. Truncation is the safer
#: reading, because it is still valid, though less precise, where the cases are open.
_EVIDENCE_OF_OPEN = 2.0
#: The sizes of the successive lattices, each of which is placed by the one before.
_LATTICES = (89, 377)
_DEGREES_OF_FREEDOM = 4
#: The search for the mode takes differences over this step, and tries these multiples of Newton's step.
_STEP, _STEP_LENGTHS, _MOST_STEPS = 0.01, np.array([0, 0.02, 0.1, 0.3, 0.6, 1, 2]), 40
_STENCIL = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
_MOST_TERMS = 2_000_000
#: A mean is not determined if its interval spans more than this factor, and passes a day.
_WIDEST = 3
#: Delays whose mean is under this many days may be shown in hours.
_HOURLY_DAYS = 3
#: A fit is poor if the cumulative shares differ by this much, and by more than chance allows one time in 100.
_LEAST_MISFIT, _KOLMOGOROV_99 = 0.05, 1.63

_QUANTITIES: dict[str, Callable[[DelayDistribution], Floats | float]] = {
    "mean": lambda each: each.mean,
    "sd": lambda each: each.sd,
    "median": lambda each: each.quantile(0.5),
    "95th centile": lambda each: each.quantile(0.95),
}


@dataclass(frozen=True, eq=False)
class FamilyFit:
    """One family's posterior: its `mode`, and `points[point, 2]` whose weights add up to its evidence."""

    family: Family
    mode: Floats
    log_likelihood: float
    points: Floats
    log_weights: Floats

    @property
    def distribution(self) -> DelayDistribution:
        return DelayDistribution(self.family, *np.exp(self.mode.cumsum()).tolist())


@dataclass(frozen=True, eq=False)
class DelayFit:
    """The fit of each family to `pairs`, the best first. `still_open` is how blank second dates were read."""

    pairs: EventPairs
    still_open: bool
    families: tuple[FamilyFit, ...]

    @property
    def support(self) -> Floats:
        """Return each family's posterior probability."""
        return np.asarray(softmax([logsumexp(each.log_weights) for each in self.families]))

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """Return the mean, the standard deviation, the median and the 95th centile, with 95% intervals."""
        found = []
        for name, quantity in _QUANTITIES.items():
            value = float(quantity(self.families[0].distribution))
            drawn = np.concatenate([quantity(_candidates(f.family, f.points)) for f in self.families])[:, 0]
            order = drawn.argsort()
            weights = self._weights[order]
            low, high = np.interp([0.025, 0.975], weights.cumsum() - weights / 2, drawn[order]).tolist()
            low, high = min(low, value), max(high, value)
            found.append(Estimate(name, value, low, high, 0.95, determined=high <= max(_WIDEST * low, 1)))
        return tuple(found)

    @cached_property
    def delay(self) -> Delay:
        """Return the best distribution, with the uncertainty that all the families leave about it."""
        best = self.families[0]
        errors = np.concatenate([each.points for each in self.families]) - best.mode
        (mean, both), (_, variation) = (self._weights * errors.T) @ errors
        return Delay(
            float(best.distribution.mean),
            float(best.distribution.sd),
            float(mean**0.5),
            family=best.family,
            log_variation_sd=float(variation**0.5),
            correlation=float(both / (mean * variation) ** 0.5),
            mean_limits=(self.estimates[0].low, self.estimates[0].high),
        )

    @property
    def is_hourly(self) -> bool:
        """Return whether delays are shown in hours, because they are short and most events have a time."""
        widths = np.diff(self.pairs.second[:, self.pairs.ended], axis=0)
        return bool(np.median(widths) < 0.5 and self.families[0].distribution.mean < _HOURLY_DAYS)

    @cached_property
    def histograms(self) -> tuple[Floats, Floats, Floats]:
        """Return the shares of delays of 0, 1, 2, ... days or hours: listed, expected so far, and in all.

        A case with a window is shared among the delays that it may have had, in proportion to the fit.
        """
        pairs, best, a_day = self.pairs, self.families[0].distribution, 24 if self.is_hourly else 1
        windows = np.round(a_day * np.concatenate([pairs.first, pairs.second])[:, pairs.ended], 3)
        windows = np.array(
            [np.floor(windows[0]), np.ceil(windows[1]), np.floor(windows[2]), np.ceil(windows[3])]
        )
        rows, counts = np.unique(windows - windows[0], axis=1, return_counts=True)
        days = np.arange(max(rows[3].max(), min(a_day * float(best.quantile(0.99)), 2 * rows[3].max())) + 1)
        fitted = np.diff(best.share_ended(len(days), 1 / a_day), prepend=0).clip(1e-300)

        def shared_out(possible: Iterator[Floats], counts: np.ndarray) -> Floats:
            shares = (n * fitted * each / (fitted @ each) for each, n in zip(possible, counts, strict=True))
            return np.asarray(sum(shares) / counts.sum())

        overlaps = ((np.minimum(b, d - days) - np.maximum(a, c - days)).clip(0) for a, b, c, d in rows.T)
        ages, aged = np.unique(a_day * pairs.end - windows[:2], axis=1, return_counts=True)
        in_time = ((most - days).clip(0, most - least) for most, least in ages.T)
        return shared_out(overlaps, counts), shared_out(in_time, aged), fitted

    @property
    def warnings(self) -> Iterator[Note]:
        if not self.estimates[0].determined:
            text = msg(
                "The list cannot yet tell the mean: its cases are too few, or too recent for long delays to "
                "have ended. Rely on the range, and not on the single figure. If no further cases came after "
                "the last one, give the date to which the list is complete with {--until}."
            )
            yield Note("warning", "not-determined", text)
        listed, expected, _ = self.histograms
        gap = float(np.abs((listed - expected).cumsum()).max())
        if gap > max(_LEAST_MISFIT, _KOLMOGOROV_99 / self.pairs.ended.sum() ** 0.5):
            text = msg(
                "None of the distributions fits well: the best misplaces {share} of the cases. The intervals "
                "are then too narrow. If the list mixes different kinds of case, choose one with {--where}.",
                share=percent(gap),
            )
            yield Note("warning", "poor-fit", text)

    @cached_property
    def _weights(self) -> Floats:
        return np.asarray(softmax(np.concatenate([each.log_weights for each in self.families])))


def listed_mean(pairs: EventPairs) -> float:
    """Return the mean of the delays that have ended, from the middle of one window to that of the other."""
    return float(np.nanmean(pairs.second - pairs.first))


def fit_delay(pairs: EventPairs) -> DelayFit:
    """Fit every family, under the reading of blank dates that the list supports."""
    centre = np.log([max(listed_mean(pairs), 0.25), _USUAL_VARIATION])
    readings = [DelayLikelihood(pairs, still_open) for still_open in (False, True)[: 2 - pairs.ended.all()]]
    posteriors = [[_Posterior(each, family, centre) for family in FAMILIES] for each in readings]
    heights = [max(each.peak[1] for each in reading) for reading in posteriors]
    still_open = heights[-1] > heights[0] + _EVIDENCE_OF_OPEN
    fits = [each.integrated() for each in posteriors[still_open]]
    return DelayFit(pairs, still_open, tuple(sorted(fits, key=lambda each: -logsumexp(each.log_weights))))


@dataclass(frozen=True, eq=False)
class _Posterior:
    """One family's posterior, under a prior about `centre`."""

    likelihood: DelayLikelihood
    family: Family
    centre: Floats

    def log_density(self, points: Floats) -> Floats:
        scores = (points - self.centre) / _PRIOR_SDS
        blocks = np.array_split(self._bounded(points), 1 + len(points) * self.likelihood.size // _MOST_TERMS)
        fit = np.concatenate([self.likelihood(_candidates(self.family, block)) for block in blocks])
        return np.where(np.abs(scores).max(axis=1) <= _REACH, fit - (scores**2).sum(axis=1) / 2, -1e100)

    @cached_property
    def peak(self) -> tuple[Floats, float, Floats]:
        """Return the mode, the log density there, and a root of the covariance that its curvature implies.

        This is Newton's method with a line search. SciPy's optimisers try one point at a time, which is many
        times slower here than trying several.
        """
        # A coarse search comes first, because the density is flat wherever it has underflowed.
        points = self.centre + 0.5 * _PRIOR_SDS * _lattice(21)[0]
        height = -np.inf
        for _ in range(_MOST_STEPS):
            densities = self.log_density(points)
            mode, gain, height = points[densities.argmax()], densities.max() - height, float(densities.max())
            around = self.log_density(mode + _STEP * _STENCIL).reshape(3, 3)
            across = (around[0, 0] + around[2, 2] - around[0, 2] - around[2, 0]) / 4
            hessian = np.array([[np.diff(around[:, 1], 2)[0], across], [across, np.diff(around[1], 2)[0]]])
            sizes, directions = np.linalg.eigh(hessian / _STEP**2)
            root = directions / np.sqrt(np.abs(sizes).clip(0.2))
            slope = np.array([around[2, 1] - around[0, 1], around[1, 2] - around[1, 0]]) / (2 * _STEP)
            if gain < 1e-3:
                break
            points = mode + _STEP_LENGTHS[:, None] * (root @ root.T @ slope)
        return mode, height, root

    def integrated(self) -> FamilyFit:
        mode, _, spread = self.peak
        middle = mode
        for size in _LATTICES:
            lattice, log_proposal = _lattice(size)
            points = middle + lattice @ spread.T
            log_weights = self.log_density(points) - log_proposal + np.log(abs(np.linalg.det(spread)) / size)
            weights = softmax(log_weights)
            middle = weights @ points
            covariance = (weights * (points - middle).T) @ (points - middle)
            spread = np.linalg.cholesky(covariance + 0.1 * spread @ spread.T)
        fit = float(self.likelihood(_candidates(self.family, mode[None]))[0])
        return FamilyFit(self.family, mode, fit, self._bounded(points), log_weights)

    def _bounded(self, points: Floats) -> Floats:
        return points.clip(self.centre - _REACH * _PRIOR_SDS, self.centre + _REACH * _PRIOR_SDS)


def _candidates(family: Family, points: Floats) -> DelayDistribution:
    return DelayDistribution(family, np.exp(points[:, :1]), np.exp(points.sum(axis=1, keepdims=True)))


def _lattice(size: int) -> tuple[Floats, Floats]:
    """Return points that are spread evenly over a bivariate t distribution, and its log density at them."""
    tails, angles = (np.arange(size) + 0.5) / size, np.arange(size) * np.pi * (3 - 5**0.5)
    growth = tails ** (-2 / _DEGREES_OF_FREEDOM)
    radii = np.sqrt(_DEGREES_OF_FREEDOM * (growth - 1))
    log_density = -(1 + _DEGREES_OF_FREEDOM / 2) * np.log(growth) - np.log(2 * np.pi)
    return radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]), log_density
