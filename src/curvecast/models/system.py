"""A model once it has been checked: its equations, and apart from them the numbers that can vary."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from curvecast.core.arrays import Floats, frozen
from curvecast.core.choices import Stepping
from curvecast.core.errors import CurvecastError, suggest
from curvecast.core.text.messages import msg, sentences
from curvecast.models.expression import Node, evaluate
from curvecast.models.inputs import Covariate, Input, split_groups
from curvecast.models.strata import Strata

TIME = "t"
#: A parameter of every model, normally 1, that multiplies its contact flows. No user's name can equal it.
TRANSMISSION = "(transmission)"


def layer_factor(layer: str) -> str:
    """Return the name of the parameter, normally 1, that multiplies the contacts in one setting."""
    return f"(layer {layer})"


@dataclass(frozen=True)
class Flow:
    """A movement of `rate` people a day from `source` to `target`. None is outside the population."""

    name: str
    source: str | None
    target: str | None
    rate: Node


@dataclass(frozen=True)
class Output:
    """A quantity to compare with data. A flow adds up over a period; anything else is read at its end."""

    formula: Node
    is_flow: bool


@dataclass(frozen=True)
class Roles:
    """The epidemiological roles of a model's compartments, flows and parameters.

    `new_infections` are the flows that infect any host, out of the `susceptible` compartments, and
    `infections` those that infect people. `contacts` are the former and any other flows that grow with
    contact. The `infectious` compartments drive them, and the `infected` ones are infectious or can become
    so. `hosts` has the compartments of each kind that can be infected, such as people and mosquitoes.
    `population` is a parameter.
    """

    population: str | None
    infections: tuple[str, ...]
    new_infections: tuple[str, ...]
    contacts: tuple[str, ...]
    susceptible: tuple[str, ...]
    infectious: tuple[str, ...]
    infected: tuple[str, ...]
    hosts: tuple[tuple[str, ...], ...]
    people: tuple[str, ...]

    @property
    def ill(self) -> tuple[str, ...]:
        """Return the compartments of infectious people.

        Where infection passes through water or the like, they are those of infected people.
        """
        return self.of_people(self.infectious) or self.of_people(self.infected)

    @property
    def other_hosts(self) -> tuple[str, ...]:
        """Return the compartments of species other than people."""
        return tuple(name for kind in self.hosts for name in kind if name not in self.people)

    def of_people(self, compartments: tuple[str, ...]) -> tuple[str, ...]:
        """Return those of `compartments` that hold people."""
        return tuple(name for name in compartments if name in self.people)


@dataclass(frozen=True, eq=False)
class System:
    """A checked model: its equations, and apart from them the `inputs` that can vary.

    Named expressions are written out, so formulas hold only compartments, parameters, covariates and time,
    and in outputs flows. `initial` has the compartments that start from a formula; the others start from the
    input of their own name.
    """

    name: str
    catalogued: bool
    compartments: tuple[str, ...]
    parameters: tuple[str, ...]
    covariates: Mapping[str, Covariate]
    initial: Mapping[str, Node]
    flows: tuple[Flow, ...]
    outputs: Mapping[str, Output]
    inputs: tuple[Input, ...]
    roles: Roles
    strata: Strata
    start: date | None
    stepping: Stepping

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Return the inputs' names, in the order of every vector of values."""
        return tuple(each.name for each in self.inputs)

    @cached_property
    def values(self) -> Floats:
        return frozen([each.value for each in self.inputs])

    @property
    def stages(self) -> tuple[int | date, ...]:
        """Return when each stage starts."""
        return tuple(dict.fromkeys(each.stage for each in self.inputs if each.stage is not None))

    @property
    def factors(self) -> tuple[str, ...]:
        """Return the names of the parameters that multiply contacts, and are 1 until a run changes them."""
        return (TRANSMISSION, *map(layer_factor, self.strata.layers))

    @property
    def adjustable(self) -> tuple[str, ...]:
        """Return the names of the values that a run may change from day to day."""
        return (*self.parameters, *self.covariates, *self.factors)

    @cached_property
    def recordable(self) -> dict[str, bool]:
        """Return each output, compartment and flow, and whether it adds up over time."""
        outputs = {name: output.is_flow for name, output in self.outputs.items()}
        return outputs | dict.fromkeys(self.compartments, False) | {flow.name: True for flow in self.flows}

    def is_flow(self, name: str) -> bool:
        """Return whether the series `name`, which may pick groups, adds up over time.

        An unknown one is refused.
        """
        symbol, groups = split_groups(name)
        if symbol not in self.recordable:
            problem = msg("{model} has no output “{name}”.", model=self.name, name=symbol)
            raise CurvecastError(sentences(problem, suggest(symbol, self.recordable)))
        self.strata.select(groups)
        return self.recordable[symbol]

    def rates(self, values: Mapping[str, float]) -> Floats:
        """Return every flow's rate with these `values` of the compartments and time, and of any input."""
        usual = dict(zip(self.names, self.values.tolist(), strict=True)) | dict.fromkeys(self.covariates, 0.5)
        return np.array(evaluate([flow.rate for flow in self.flows], {**usual, **values}), dtype=float)

    def index(self, name: str) -> int:
        """Return the place of the input called `name`."""
        if name not in self.names:
            raise self.unknown(name)
        return self.names.index(name)

    def unknown(self, name: str) -> CurvecastError:
        """Return the error for a `name` that is none of the inputs."""
        problem = msg("{model} has no parameter or initial value “{name}”.", model=self.name, name=name)
        return CurvecastError(sentences(problem, suggest(name, self.names, most=30)))
