"""Sample the posterior by particle marginal Metropolis-Hastings, until the chains have mixed."""

from dataclasses import dataclass

import numpy as np

from curvecast.core.text.messages import msg
from curvecast.inference.compartmental.methods.mcmc import (
    LEAST_EFFECTIVE,
    ChainDiagnostics,
    effective_size,
    r_hat,
)
from curvecast.inference.stochastic.effort import ProgressMeter
from curvecast.inference.stochastic.proposals import Proposal
from curvecast.inference.stochastic.walkers import LikelihoodEstimator, Walkers
from curvecast.inference.stochastic.warm_up import WarmUp

CHAINS = 8
_STEPS_A_ROUND, _MOST_ROUNDS, _SOUGHT_R_HAT = 100, 60, 1.02
#: The budget, in moves of single particles and never in seconds: about half a minute of one core.
_MOST_WORK = 6_000_000_000
#: The budget where the counts hold a burst, which the model cannot explain however long the chains run.
_WORK_WITH_BURST = 200_000_000


@dataclass(frozen=True, eq=False)
class ParticleChains(ChainDiagnostics):
    """The states that the chains `kept` of their `steps`, and the share of proposals that they `accepted`."""

    kept: Walkers
    steps: int
    accepted: float

    def thinned(self, count: int, rng: np.random.Generator) -> Walkers:
        """Return `count` states evenly spaced along the chains.

        They are shuffled, so that any first few are a fair sample.
        """
        steps = len(self.kept) // CHAINS
        places = np.linspace(0, len(self.kept) - 1, count).astype(int)
        return self.kept[rng.permutation(places % steps * CHAINS + places // steps)]


def sample(warm: WarmUp) -> ParticleChains:
    """Run the chains until they mix or the budget ends.

    Proposals are refitted to the chains after each round, and the first fifth of the steps is dropped as
    burn-in.
    """
    estimator, rng = warm.estimator, warm.estimator.rng
    walkers = estimator(rng.choice(warm.points, CHAINS, replace=False))
    history: list[Walkers] = []
    accepted: list[float] = []
    seen, jumps = warm.points, 0.5
    limit = estimator.posterior.work + (_WORK_WITH_BURST if warm.burst else _MOST_WORK)
    briefly = msg("The model does not fit: look for a common source. Sampling briefly")
    meter = ProgressMeter(briefly if warm.burst else msg("Sampling"))
    for done in range(1, _MOST_ROUNDS + 1):
        steps, taken, jumped = _round(estimator, Proposal.fitted(seen, rng), walkers, jumps)
        history, walkers, accepted = history + steps, steps[-1], [*accepted, taken]
        # Jumps mix far faster than a walk does, for as long as a fair share of them is taken.
        jumps = float(np.clip(5 * jumped, 0.2, 0.9))
        kept = Walkers.joined(history[len(history) // 5 :])
        seen = np.vstack([warm.points, kept.points[:: len(kept) // 4000 * CHAINS + 1]])
        spent = estimator.posterior.work > limit or done == _MOST_ROUNDS
        if spent or done % (1 + done // 10) == 0:
            by_chain = kept.points.reshape(-1, CHAINS, seen.shape[1])
            diagnostics = np.nan_to_num(r_hat(by_chain), nan=np.inf), np.nan_to_num(effective_size(by_chain))
            chains = ParticleChains(*diagnostics, kept, len(history), float(np.mean(accepted)))
            if spent or (chains.mixed and chains.r_hat.max() < _SOUGHT_R_HAT):
                break
            meter.show(min(max(chains.effective.min() / LEAST_EFFECTIVE, done / _MOST_ROUNDS), 0.95))
    meter.show(1)
    return chains


def _round(
    estimator: LikelihoodEstimator, proposal: Proposal, walkers: Walkers, jumps: float
) -> tuple[list[Walkers], float, float]:
    """Run one round, and return its steps, the share of all proposals accepted, and that of the jumps.

    A jump is an independence proposal. It does not depend on where a chain is, so all of a round's are
    filtered at once, on every core.
    """
    rng, count = estimator.rng, round(jumps * _STEPS_A_ROUND)
    ready, kinds = estimator(proposal.draw(count * CHAINS, rng)), rng.permutation(_STEPS_A_ROUND)
    gains = ready.log_likelihood - proposal.log_density(ready.points)
    steps, taken = [], np.zeros(_STEPS_A_ROUND)
    for kind in kinds:
        with np.errstate(invalid="ignore"):
            if kind < count:
                rows = slice(kind * CHAINS, (kind + 1) * CHAINS)
                offers, odds = ready[rows], gains[rows] + proposal.log_density(walkers.points)
            else:
                offers = estimator(walkers.points + proposal.steps(CHAINS, rng))
                odds = offers.log_likelihood + offers.log_prior - walkers.log_prior
            walkers, taken[kind] = walkers.moved(offers, odds - walkers.log_likelihood, rng)
        steps.append(walkers)
    return steps, float(taken.mean()), float(taken[:count].mean())
