"""Parameters that count people, such as doses a day.

A model with groups is written for its whole population, so a group gets only its share of such a number.
"""

from collections.abc import Sequence

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.models.inputs import split_groups
from curvecast.models.system import TIME, System

_PEOPLE = 1000.0


def counted_flows(system: System, name: str) -> tuple[str, ...]:
    """The flows for which `name` counts people: those that double only if it and all the people do."""
    symbol = split_groups(name)[0]

    def rates(people: float, own: float) -> Floats:
        everyone = {system.roles.population or "": people * len(system.compartments)}
        return system.rates(
            {TIME: 0.5, **dict.fromkeys(system.compartments, people), **everyone, symbol: own}
        )

    usual, more, both = rates(_PEOPLE, 1), rates(_PEOPLE, 2), rates(2 * _PEOPLE, 2)
    counted = (more > usual) & np.isclose(both, 2 * usual)
    return tuple(flow.name for flow, found in zip(system.flows, counted, strict=True) if found)


def share_of(system: System, name: str, groups: Sequence[str]) -> float:
    """The share of the population that `name` applies to, with its own groups or else with `groups`."""
    return float(system.strata.shares[system.strata.select(split_groups(name)[1] or groups)].sum())
