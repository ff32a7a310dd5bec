"""The probability of stochastic extinction: that an outbreak dies out while it is still small."""

import math
from dataclasses import dataclass

from curvecast.engine.runs import Runs
from curvecast.models.system import System

_Z90 = 1.6448536269514722


@dataclass(frozen=True)
class Extinction:
    """A tally of stochastic `runs` by their outcome.

    Some `died` out before infecting `threshold` people, and the `undecided` still could.
    """

    runs: int
    died: int
    undecided: int
    threshold: float

    @property
    def probability(self) -> float:
        return self.died / self.runs

    @property
    def interval(self) -> tuple[float, float]:
        """Return Wilson's 90% interval, which shows the uncertainty that comes from the number of runs."""
        weight = self.runs + _Z90**2
        centre = (self.died + _Z90**2 / 2) / weight
        half = _Z90 * math.sqrt(self.died * (1 - self.probability) + _Z90**2 / 4) / weight
        return max(centre - half, 0), min(centre + half, 1)


def major_size(susceptible: float) -> float:
    """Return the infections that make an outbreak a major one, among so many `susceptible` people.

    It is N^(2/3) of N, the size that separates minor from major outbreaks even when R0 is near 1.
    """
    return math.ceil(susceptible ** (2 / 3)) if susceptible else math.inf


def extinction(system: System, runs: Runs) -> Extinction | None:
    """Count the minor outbreaks among stochastic `runs`, which recorded infections and every compartment."""
    roles = system.roles
    if not roles.infected:
        return None
    susceptible = sum(float(runs[name][0, 0]) for name in roles.of_people(roles.susceptible))
    threshold = major_size(susceptible)
    small = runs.sum_of(roles.infections).sum(axis=1) < threshold
    over = runs.sum_of(roles.infected)[:, -1] == 0
    return Extinction(len(small), int((small & over).sum()), int((small & ~over).sum()), threshold)
