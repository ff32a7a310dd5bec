"""Optimise a model from many starts, and let the data choose how transmission changes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError
from curvecast.core.text.messages import msg, sentences
from curvecast.core.workers.progress import track
from curvecast.engine.faults import fault_in
from curvecast.inference.compartmental.likelihood.problem import ModelProblem
from curvecast.inference.compartmental.methods.posterior import (
    START_MARGIN,
    Effort,
    Mode,
    best_starts,
    find_mode,
)
from curvecast.inference.compartmental.setup.time_varying import TimeVarying
from curvecast.models.model import system_of

#: The gain in log evidence that a more complex model must bring to be chosen.
CLEARLY_BETTER = 5.0
MOST_STAGES, _SHORTEST_STAGE, _DATES_TRIED = 3, 4, 10


@dataclass(frozen=True, eq=False)
class Solution:
    """A problem with its posterior mode."""

    problem: ModelProblem
    mode: Mode

    def beats(self, other: "Solution") -> bool:
        """Return whether this solution's evidence is clearly higher than the other's."""
        return self.mode.evidence > other.mode.evidence + CLEARLY_BETTER


def solve(
    problem: ModelProblem, effort: Effort, rng: np.random.Generator, near: Solution | None = None
) -> Solution:
    """Search from the model's own values, from random ones, and from the values of a solution `near`."""
    candidates = np.zeros((effort.tried + 1, problem.size))
    own, _ = problem.split(candidates)
    own[0] = problem.scale.points(problem.values[problem.columns], START_MARGIN)
    own[1:] = rng.standard_normal(own[1:].shape)
    starts = best_starts(problem, candidates, effort.starts)
    if near is not None:
        starts = np.vstack([_carried_over(near, problem), starts])
    mode = find_mode(problem, starts, effort)
    if mode is None:
        said = msg(
            "{model} could not be run with any values that were tried. Check it with "
            "“curvecast simulate”, and narrow its bounds.",
            model=problem.model.name,
        )
        raise CurvecastError(sentences(said, fault_in(system_of(problem.model), problem.values)))
    return Solution(problem, mode)


def find_stages(
    steady: Solution, names: tuple[str, ...], effort: Effort, rng: np.random.Generator
) -> Solution:
    """Add sudden changes one at a time, each on its best day, while the evidence clearly improves."""
    best = steady
    for _ in track(range(MOST_STAGES), msg("Looking for stages"), MOST_STAGES):
        trial = _best_day(best, names, best.problem.change.stages, effort, rng)
        for earlier in best.problem.change.stages:
            others = [day for day in trial.problem.change.stages if day != earlier]
            moved = _best_day(trial, names, others, effort, rng)
            trial = max(trial, moved, key=_evidence)
        if not trial.beats(best):
            break
        best = trial
    return solve(best.problem, effort, rng, best)


def _best_day(
    near: Solution, names: tuple[str, ...], kept: Sequence[int], effort: Effort, rng: np.random.Generator
) -> Solution:
    """Return the best fit with one more stage than those `kept`, trying days coarsely and then finely."""
    problem = near.problem
    quick = replace(effort, tried=0, starts=1, rounds=15, tolerance=0.05)
    allowed = [
        day
        for day in range(_SHORTEST_STAGE, problem.days - _SHORTEST_STAGE + 1)
        if all(abs(day - other) >= _SHORTEST_STAGE for other in kept)
    ]
    if not allowed:
        return near
    tried: dict[int, Solution] = {}
    gap = math.ceil(len(allowed) / _DATES_TRIED)
    places = list(range(gap // 2, len(allowed), gap))
    while places:
        for place in places:
            change = TimeVarying.staged(names, problem.days, sorted([*kept, allowed[place]]))
            tried[place] = solve(replace(problem, change=change), quick, rng, near)
        middle = max(tried, key=lambda place: _evidence(tried[place]))
        near, gap = tried[middle], math.ceil(gap / 2)
        places = [at for at in (middle - gap, middle + gap) if 0 <= at < len(allowed) and at not in tried]
    return near


def _evidence(solution: Solution) -> float:
    return solution.mode.evidence


def _carried_over(near: Solution, problem: ModelProblem) -> Floats:
    """Return the point of `problem` whose values, and change over time, are most like those of `near`.

    Any further unknowns of `problem` come last, and start at the middle of their priors.
    """
    own, scores = near.problem.split(near.mode.point)
    own = np.pad(own, (0, len(problem.columns) - len(own)))
    old, new = near.problem.change, problem.change
    if not old.size:
        return np.concatenate([own, np.zeros(new.size)])
    paths = np.log(np.vstack(list(old.factors(scores[None]).values())))
    sizes = np.linalg.lstsq(new.basis.T, paths.T)[0].T
    return np.concatenate([own, np.arcsinh(sizes / new.usual).ravel()])
