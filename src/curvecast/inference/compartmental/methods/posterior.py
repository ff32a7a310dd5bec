"""Find the posterior mode of the unknowns, and draw from the posterior around it.

A point holds the unknowns on a scale where their priors are standard normal, so no bound can be crossed.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.inference.compartmental.likelihood.counts import Likelihood, SpreadPosterior
from curvecast.inference.goodness import autocorrelation
from curvecast.inference.optimiser import Linearised, Minima, Rows, minimise, refit

#: The search starts on log counts, whose errors grow gently however wrong a start is.
_LOG_OFFSET, _LOG_ERROR = 0.5, 0.25
_SETTLED_SPREAD = 0.15
#: A search that starts at a bound, where the scale is flat, could not leave it.
START_MARGIN = 0.005


class Problem(Protocol):
    """A model of expected counts as a function of `points[row, unknown]`; NaN where it cannot be run."""

    @property
    def likelihood(self) -> Likelihood: ...

    def expected(self, points: Floats) -> Floats: ...

    def linearised(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the counts `expected[row, count]` and their `slopes[row, unknown, count]`."""


@dataclass(frozen=True)
class Effort:
    """A budget in evaluations, never in seconds, so that a busy machine gives the same answer.

    Of `tried` random points the best `starts` are optimised, for at most `rounds` steps in each phase.
    """

    tried: int = 256
    starts: int = 8
    rounds: int = 150
    tolerance: float = 1e-5


@dataclass(frozen=True, eq=False)
class Mode:
    """The posterior mode: the best point that was found. `minima` holds where every start ended."""

    likelihood: Likelihood
    point: Floats
    expected: Floats
    slopes: Floats
    spread_posteriors: list[SpreadPosterior]
    minima: Minima
    converged: bool

    @cached_property
    def spreads(self) -> Floats:
        return np.array([each.typical for each in self.spread_posteriors])

    @cached_property
    def weights(self) -> Floats:
        """Return each count's weight as independent evidence, under 1 where residuals are autocorrelated."""
        residuals, _ = self.likelihood.residuals(self.expected, self.spreads)
        weights = np.ones(len(residuals))
        for part in self.likelihood.parts:
            correlation = min(autocorrelation(residuals[part]), 0.95)
            if correlation * np.sqrt(len(part)) > 2:
                mean_square = min(float(np.mean(residuals[part] ** 2)), 1)
                weights[part] = min((1 - correlation) / (1 + correlation) / mean_square, 1)
        return weights

    @cached_property
    def information(self) -> Floats:
        """Return the Fisher information of the counts about the unknowns, without the prior."""
        return self._information(self.weights)

    @cached_property
    def precision(self) -> Floats:
        """Return the posterior's precision matrix, with every count at its full weight."""
        return self._information(np.ones(1)) + np.eye(len(self.point))

    @cached_property
    def evidence(self) -> float:
        """Return the log marginal likelihood of this model, by Laplace's approximation."""
        fit = self.likelihood.log_density(self.expected, self.spreads).sum()
        _, volume = np.linalg.slogdet(self.precision)
        return float(fit - self.point @ self.point / 2 - volume / 2)

    @property
    def variance(self) -> Floats:
        """Return the variance of each count under the observation model."""
        return self.likelihood.observation.variance(self.expected, self.spreads[self.likelihood.owners])

    def _information(self, weights: Floats) -> Floats:
        return (self.slopes * (weights / self.variance)) @ self.slopes.T


def best_starts(problem: Problem, candidates: Floats, count: int) -> Floats:
    """Return the first of `candidates`, and the others that fit best as they stand."""
    if len(candidates) <= count:
        return candidates
    with np.errstate(all="ignore"):
        misfit = (_log_errors(problem, problem.expected(candidates[1:])) ** 2).sum(axis=1)
    return np.vstack([candidates[:1], candidates[1:][np.argsort(misfit, kind="stable")[: count - 1]]])


def find_mode(problem: Problem, starts: Floats, effort: Effort) -> Mode | None:
    """Optimise from each start, re-estimating the spreads until they settle. None if no start can be run."""

    def on_logs(points: Floats, _: Rows) -> tuple[Floats, Floats]:
        expected, slopes = problem.linearised(points)
        return _log_errors(problem, expected), slopes / ((expected + _LOG_OFFSET) * _LOG_ERROR)[:, None]

    found = minimise(on_logs, starts, rounds=effort.rounds, tolerance=max(effort.tolerance, 0.05))
    if not np.isfinite(found.costs).any():
        return None
    mode = _mode_of(problem, found, None)
    for _ in range(6):
        spreads = mode.spreads
        linearised = _deviances(problem, np.tile(spreads, (len(starts), 1)))
        contenders = found.points[_distinct(found, apart=1)]
        found = minimise(linearised, contenders, rounds=effort.rounds, tolerance=effort.tolerance)
        mode = _mode_of(problem, found, spreads)
        if np.abs(np.log(mode.spreads / spreads)).max() < _SETTLED_SPREAD:
            break
    return mode


def refitted_draws(
    problem: Problem, mode: Mode, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw `points` and `spreads` by refitting with the residuals and the prior's centre shifted at random.

    This is randomised maximum likelihood. It is exact for a linear model, and unlike a normal approximation
    it follows a curved ridge of the likelihood for as far as the bounds allow.
    """
    spreads = np.column_stack([each.draw(count, rng) for each in mode.spread_posteriors])
    shifts = _antithetic_normals(rng, count, len(mode.expected))
    centres = _antithetic_normals(rng, count, len(mode.point))
    starts = _rival_modes(mode, count, rng)
    linearised = _deviances(problem, spreads, np.sqrt(mode.weights), shifts)
    return refit(linearised, starts, centres, mode.slopes.size, tolerance=0.003 * len(mode.point)), spreads


def normal_draws(mode: Mode, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw `points` and `spreads` from the normal approximation, which suits only a linearised model."""
    precisions, axes = np.linalg.eigh(mode.information)
    steps = (_antithetic_normals(rng, count, len(mode.point)) / np.sqrt(precisions.clip(0) + 1)) @ axes.T
    return mode.point + steps, np.column_stack([each.draw(count, rng) for each in mode.spread_posteriors])


def _log_errors(problem: Problem, expected: Floats) -> Floats:
    return np.log((expected + _LOG_OFFSET) / (problem.likelihood.counts + _LOG_OFFSET)) / _LOG_ERROR


def _deviances(
    problem: Problem, spreads: Floats, scale: Floats | float = 1.0, shifts: Floats | None = None
) -> Linearised:
    """Return a function for the deviance residuals, times `scale` less `shifts`, and their slopes."""

    def linearised(points: Floats, rows: Rows) -> tuple[Floats, Floats]:
        expected, slopes = problem.linearised(points)
        residuals, steepness = problem.likelihood.residuals(expected, spreads[rows])
        shift = 0 if shifts is None else shifts[rows]
        return scale * residuals - shift, slopes * (scale * steepness)[:, None]

    return linearised


def _mode_of(problem: Problem, found: Minima, spreads: Floats | None) -> Mode:
    """Describe the lowest of `found`, which was fitted with `spreads`, or else on log counts."""
    best = int(found.costs.argmin())
    likelihood, point = problem.likelihood, found.points[best]
    expected, slopes = (array[0] for array in problem.linearised(point[None]))
    if spreads is None:
        scaled = slopes / ((expected + _LOG_OFFSET) * _LOG_ERROR)
    else:
        scaled = slopes * likelihood.residuals(expected, spreads)[1]
    leverage = (scaled * (np.linalg.pinv(found.curvatures[best], hermitian=True) @ scaled)).sum(axis=0)
    spread_posteriors = likelihood.spread_posteriors(expected, leverage.clip(0, 1))
    return Mode(likelihood, point, expected, slopes, spread_posteriors, found, bool(found.converged[best]))


def _distinct(found: Minima, apart: float) -> list[int]:
    """Return the starts that ended more than `apart` standard deviations from any better one, best first."""
    kept: list[int] = []
    for row in np.argsort(found.costs, kind="stable")[: np.isfinite(found.costs).sum()]:
        gaps = found.points[kept] - found.points[row]
        if (np.einsum("ri,rij,rj->r", gaps, found.curvatures[kept], gaps) > apart**2).all():
            kept.append(int(row))
    return kept


def _rival_modes(mode: Mode, count: int, rng: np.random.Generator) -> Floats:
    """Return starts for the draws, shared among separate optima by the probability that each holds."""
    found = mode.minima
    rows = _distinct(found, apart=3)
    mass = -found.costs[rows] - np.linalg.slogdet(found.curvatures[rows])[1] / 2
    shares = np.exp((mass - mass.max()) * mode.weights.mean())
    return np.take(found.points, rng.choice(rows, count, p=shares / shares.sum()), axis=0)


def _antithetic_normals(rng: np.random.Generator, count: int, size: int) -> Floats:
    """Return standard normal rows in opposite pairs, which reduces the variance of the draws' centre."""
    half = rng.standard_normal(((count + 1) // 2, size))
    return np.stack([half, -half], axis=1).reshape(2 * len(half), size)[:count]
