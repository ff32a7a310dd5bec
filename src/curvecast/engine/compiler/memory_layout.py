"""The layout in memory of a running model's numbers.

A run works on a sheet with a row for each number and a lane for each run of its block. A model with strata
has all its rows once for each cell, one cell after another. With derivatives, a cell's rows are followed by
their tangents in the same order.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from curvecast.models.expression import fingerprint
from curvecast.models.system import System

CONTROLS = (
    "(day)",
    "(left)",  # the part of the day still to go
    "(going)",  # 1, or 0 for a run that has been given up
    "(step)",  # the length to try next
    "(error)",  # the last step's, over what is allowed
    "(status)",
    "(tolerance)",
    "(floor)",  # of the allowed error
    "(share)",  # the cell's, of the population
)
DAY, LEFT, GOING, STEP, ERROR, STATUS, TOLERANCE, FLOOR, SHARE = range(len(CONTROLS))
STAGES = 6


def moving(flow: str) -> str:
    """Return the row of the people moved so far today. The flow's own row has yesterday's."""
    return f"moving {flow}"


def rate(flow: str, stage: int = 0) -> str:
    """Return the row of a flow's rate at one stage of a step, times the step's length."""
    return f"rate {stage} {flow}"


def output(name: str) -> str:
    return f"output {name}"


def own(compartment: str) -> str:
    """Return the row of an infectious compartment, scaled as if its cell were the whole population."""
    return f"own {compartment}"


def met(compartment: str, layer: str = "") -> str:
    """Return the row of the cells' `own` rows, averaged over this cell's contacts or those in one `layer`."""
    return f"met {compartment} ({layer})" if layer else f"met {compartment}"


def tangent(row: str) -> str:
    """Return the name of the row that holds the derivative of `row`."""
    return f"{row}'"


@dataclass(frozen=True, eq=False)
class Layout:
    """The rows of one model's sheet, with or without those of its `derivatives`."""

    system: System
    derivatives: bool = False

    @property
    def stratified(self) -> bool:
        return bool(self.system.strata.each)

    @property
    def layers(self) -> tuple[str, ...]:
        """Return the layers that are mixed one by one. A model that names none has one, without a name."""
        return self.system.strata.layers or ("",)

    @cached_property
    def rows(self) -> dict[str, int]:
        """Return the position of each row within a cell."""
        system = self.system
        flows = [flow.name for flow in system.flows]
        names = [*CONTROLS, *system.compartments, *system.adjustable, *flows, *map(moving, flows)]
        names += map(output, system.outputs)
        names += [rate(flow, stage) for stage in range(STAGES if self.stratified else 1) for flow in flows]
        for name in system.roles.infectious if self.stratified else ():
            names += [own(name), *(met(name, layer) for layer in self.layers)]
        names += [tangent(name) for name in names if self.derivatives]
        return {name: place for place, name in enumerate(names)}

    def places(self, row: str, groups: tuple[str, ...] = ()) -> NDArray[np.int64]:
        """Return where `row` is on the sheet, for each cell of `groups` or else for all."""
        return self.system.strata.select(groups) * len(self.rows) + self.rows[row]

    @cached_property
    def identity(self) -> str:
        """Return a text of everything that the compiled code depends on.

        No value, stage or group is part of it.
        """
        system = self.system
        formulas = [*system.initial.values(), *(flow.rate for flow in system.flows)]
        formulas += [each.formula for each in system.outputs.values()]
        ends = [(flow.source, flow.target) for flow in system.flows]
        shape = list(self.rows), list(system.initial), ends
        return repr((*shape, system.roles, system.stepping, fingerprint(formulas)))
