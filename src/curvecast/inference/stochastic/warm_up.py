"""Find the posterior from a rough guess, and the number of particles that it takes.

An ordinary fit can be many of its own standard errors away, so a population of points is led from around it
to the posterior by tempering (sequential Monte Carlo). That also estimates the evidence.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import brentq

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.text.messages import msg
from curvecast.engine.kernels.lane_draws import BLOCK
from curvecast.engine.particle_filter import FilterResult
from curvecast.inference.compartmental.methods.multistart import CLEARLY_BETTER
from curvecast.inference.compartmental.methods.posterior import Mode
from curvecast.inference.stochastic.collapse import (
    HOPELESS_VARIANCE,
    collapse_error,
    find_burst,
    refuse_second_outbreak,
)
from curvecast.inference.stochastic.effort import ProgressMeter
from curvecast.inference.stochastic.posterior import Posterior
from curvecast.inference.stochastic.proposals import Proposal
from curvecast.inference.stochastic.walkers import LikelihoodEstimator, Walkers

#: The variance of the log likelihood at which particle MCMC does most for its work is about this.
SOUGHT_VARIANCE = 1.0
_MOST_PARTICLES, _MOST_MOVES_A_PASS = 4096, 2_000_000
_PARTICLES_WITH_BURST = 256
#: Tempering is cut short after so many moves of single particles.
_MOST_WORK = 3_000_000_000
_POINTS, _POINTS_AN_UNKNOWN, _FEWEST_ALIVE, _MOST_STAGES = 128, 16, 8, 40
#: The search starts this many times wider than the ordinary fit, and with this share from the prior.
_WIDER, _PRIOR_SHARE = 4, 0.2
_TESTED_POINTS, _REPEATS = 8, 8


@dataclass(frozen=True, eq=False)
class WarmUp:
    """The result of a warm-up: points from near the posterior, and the estimator tuned to them.

    In the `trial`, `estimator` filtered a few of the points repeatedly. `burst` warns of a count that the
    model cannot explain.
    """

    estimator: LikelihoodEstimator
    points: Floats
    log_evidence: float
    trial: FilterResult
    burst: Note | None = None

    @property
    def variance(self) -> float:
        """Return the variance of the estimated log likelihood."""
        return _variance(self.trial)

    def beats(self, other: "WarmUp") -> bool:
        return self.log_evidence > other.log_evidence + CLEARLY_BETTER


def warm_up(posterior: Posterior, mode: Mode, rng: np.random.Generator) -> WarmUp:
    """Temper to the posterior with one block of particles, and again with more if that was far too few.

    Where the counts hold a burst the model is wrong, so no effort goes into making its posterior precise.
    """
    estimator, guess = LikelihoodEstimator(posterior, BLOCK, rng), _first_guess(mode, len(posterior.names))
    while True:
        estimator, walkers = _first_walkers(estimator, guess)
        walkers, evidence = _temper(estimator, guess, walkers, _MOST_WORK)
        tested = walkers.points[:: len(walkers) // _TESTED_POINTS // _REPEATS]
        refuse_second_outbreak(estimator, tested)
        if burst := find_burst(estimator, tested):
            rough = replace(estimator, particles=max(estimator.particles, _PARTICLES_WITH_BURST))
            return WarmUp(
                rough, walkers.points, evidence, rough.filtered(_trial_points(rough, walkers.points)), burst
            )
        tuned, trial = _tuned(estimator, walkers.points)
        settled = tuned.particles <= 4 * estimator.particles or posterior.work > _MOST_WORK
        if settled or _variance(trial) > HOPELESS_VARIANCE:
            return WarmUp(tuned, walkers.points, evidence, trial)
        found = Proposal.fitted(walkers.points, rng)
        estimator, guess = tuned, replace(found, scales=2 * found.scales)


def retempered(estimator: LikelihoodEstimator, points: Floats, share: float) -> Walkers:
    """Temper `points` from the posterior of slightly different counts to this one.

    It may spend this `share` of the usual budget.
    """
    found = Proposal.fitted(points, estimator.rng)
    guess = replace(found, scales=2 * found.scales)
    walkers = estimator(guess.draw(_population(guess), estimator.rng))
    if np.isfinite(walkers.log_likelihood).sum() < _FEWEST_ALIVE:
        return walkers[:0]
    return _temper(estimator, guess, walkers, share * _MOST_WORK)[0]


def _population(guess: Proposal) -> int:
    return int(_POINTS + _POINTS_AN_UNKNOWN * guess.centres.shape[1])


def _first_guess(mode: Mode, size: int) -> Proposal:
    own = len(mode.point)
    scale = block_diag(np.linalg.inv(mode.information / _WIDER**2 + np.eye(own)), np.eye(size - own))
    return Proposal(
        np.array([1 - _PRIOR_SHARE, _PRIOR_SHARE]),
        np.array([np.pad(mode.point, (0, size - own)), np.zeros(size)]),
        np.array([scale, np.eye(size)]),
    )


def _first_walkers(estimator: LikelihoodEstimator, guess: Proposal) -> tuple[LikelihoodEstimator, Walkers]:
    """Return the estimator and the first walkers, adding particles until enough can give the counts."""
    points = guess.draw(_population(guess), estimator.rng)
    while np.isfinite((walkers := estimator(points)).log_likelihood).sum() < _FEWEST_ALIVE:
        trial = estimator.filtered(points)
        if (most := _most_particles(trial)) <= estimator.particles:
            raise collapse_error(estimator, trial)
        estimator = replace(estimator, particles=min(8 * estimator.particles, most))
    return estimator, walkers


def _temper(
    estimator: LikelihoodEstimator, guess: Proposal, walkers: Walkers, budget: float
) -> tuple[Walkers, float]:
    """Return the walkers tempered from `guess` to the posterior, and the log evidence.

    Each stage keeps half the effective sample size.
    """
    rng, count, exponent, evidence = estimator.rng, len(walkers), 0.0, 0.0

    def gain(these: Walkers) -> Floats:
        return these.log_likelihood - guess.log_density(these.points)

    def log_target(these: Walkers) -> Floats:
        return guess.log_density(these.points) + exponent * gain(these)

    meter = ProgressMeter(msg("Finding the posterior"))
    for stage in range(1, _MOST_STAGES + 1):
        gains = gain(walkers)
        rise = _exponent_step(gains[np.isfinite(gains)], 1 - exponent)
        if stage == _MOST_STAGES or estimator.posterior.work > budget:
            rise = 1 - exponent
        weights = np.exp(rise * (gains - gains.max()))
        exponent, evidence = exponent + rise, evidence + rise * gains.max() + np.log(weights.mean())
        places = (np.arange(count) + rng.random()) / count * weights.sum()
        walkers = walkers[np.searchsorted(weights.cumsum(), places).clip(0, count - 1)]
        proposal = Proposal.fitted(walkers.points, rng)
        offers = estimator(proposal.draw(count, rng))
        odds = log_target(offers) - proposal.log_density(offers.points)
        odds = odds - log_target(walkers) + proposal.log_density(walkers.points)
        walkers, moved = walkers.moved(offers, odds, rng)
        for _ in range(0 if moved > 0.4 else 1 + walkers.points.shape[1] // 4):
            offers = estimator(walkers.points + proposal.steps(count, rng))
            odds = log_target(offers) + offers.log_prior - log_target(walkers) - walkers.log_prior
            walkers, _ = walkers.moved(offers, odds, rng)
        meter.show(exponent**0.25 + 1e-6)
        if exponent > 1 - 1e-9:
            break
    return walkers, float(evidence)


def _exponent_step(gains: Floats, most: float) -> float:
    """Return the rise in the tempering exponent, up to `most`, that halves the effective sample size."""

    def surplus(rise: float) -> float:
        weights = np.exp(rise * (gains - gains.max()))
        return float(weights.sum() ** 2 / (weights @ weights) - len(gains) / 2)

    return most if surplus(most) >= 0 else max(float(brentq(surplus, 0, most)), 1e-12)


def _tuned(estimator: LikelihoodEstimator, points: Floats) -> tuple[LikelihoodEstimator, FilterResult]:
    """Return the estimator with enough particles for the variance that is sought, and its last trial.

    Once the variance is small, it falls in proportion to the particles.
    """
    tested = _trial_points(estimator, points)
    while True:
        trial = estimator.filtered(tested)
        wanted = estimator.particles * min(_variance(trial) / SOUGHT_VARIANCE, 8)
        particles = min(BLOCK * int(np.ceil(wanted / BLOCK)), _most_particles(trial))
        if particles <= estimator.particles:
            return estimator, trial
        estimator = replace(estimator, particles=particles)


def _trial_points(estimator: LikelihoodEstimator, points: Floats) -> Floats:
    return np.repeat(estimator.rng.choice(points, _TESTED_POINTS), _REPEATS, axis=0)


def _most_particles(trial: FilterResult) -> int:
    affordable = _MOST_MOVES_A_PASS * len(trial.periods) // max(trial.moves, 1)
    return int(np.clip(affordable // BLOCK * BLOCK, 4 * BLOCK, _MOST_PARTICLES))


def _variance(trial: FilterResult) -> float:
    """Return the log likelihood's variance among a point's repeats. A collapsed pass counts as far below."""
    found = trial.log_likelihood.reshape(_TESTED_POINTS, _REPEATS)
    if not np.isfinite(best := found.max(axis=1, keepdims=True)).all():
        return np.inf
    return float(np.where(np.isfinite(found), found, best - 8).var(axis=1, ddof=1).mean())
