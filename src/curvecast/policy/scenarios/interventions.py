"""Interventions and scenarios, and how they are read from options or from the entries of a plan."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.steps import LONGEST_DAYS, parse_date, parse_length
from curvecast.core.text.formats import span
from curvecast.core.text.messages import Text, msg, sentences
from curvecast.engine.runs import Change
from curvecast.models.inputs import read_number, split_groups, with_groups
from curvecast.models.system import TIME, TRANSMISSION, System, layer_factor
from curvecast.policy.outbreak import Outbreak, even_spread

_BETWEEN = re.compile(r"(?<=[\d%])\s*[-:~–～：]\s*")


@dataclass(frozen=True)
class Trigger:
    """A start that waits for the first day, from today on, on which `output` is above `level`."""

    output: str
    level: float


class Strength(NamedTuple):
    """An intervention's strength, which is uniformly distributed within `half_width` of `middle`."""

    middle: float
    half_width: float = 0.0

    @classmethod
    def between(cls, low: float, high: float) -> "Strength":
        return cls((low + high) / 2, (high - low) / 2)

    @property
    def name(self) -> Text:
        return span(percentage(self.middle - self.half_width), percentage(self.middle + self.half_width))


@dataclass(frozen=True)
class Effect:
    """What an intervention does at full strength. With no parameter named, that is to stop transmission.

    groups: the people whose parameters change, or whose risk of being infected is cut. By default, everyone.
    layers: the settings whose contacts it stops. By default, all of them.
    delivered: the names in `set_to` that were asked for as people in their own groups.
    """

    set_to: Mapping[str, float] = field(default_factory=dict)
    scale_by: Mapping[str, float] = field(default_factory=dict)
    groups: tuple[str, ...] = ()
    delivered: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.layers and self.names_parameters:
            raise bad_input(
                "One intervention cannot both cut a layer's contacts and change a parameter. Make them two "
                "interventions in a plan."
            )

    @property
    def names_parameters(self) -> bool:
        return bool(self.set_to or self.scale_by)

    def changes(self, start: Floats, end: Floats, strength: Floats) -> list[Change]:
        """Return the changes to the parameters.

        A strength below 1 takes each that share of the way to its target.
        """
        targets = [(name, 0.0, value) for name, value in self.set_to.items()]
        targets += [(name, factor, 0.0) for name, factor in self.scale_by.items()]
        stopped = [(name, 0.0, 0.0) for name in [*map(layer_factor, self.layers)] or [TRANSMISSION]]
        return [
            Change(self._in_groups(name), start, end, 1 + strength * (factor - 1), strength * value)
            for name, factor, value in targets or stopped
        ]

    def _in_groups(self, name: str) -> str:
        symbol, own = split_groups(name)
        return with_groups(symbol, own or self.groups)


@dataclass(frozen=True)
class Intervention:
    """An effect that begins on one of the model's days or at a trigger.

    Without a `length`, it lasts the run.
    """

    start: int | Trigger
    length: int | None
    strength: Strength
    effect: Effect = field(default_factory=Effect)

    def strengths(self, draws: int) -> Floats:
        """Return a strength for each draw, the same in every scenario."""
        return self.strength.middle + self.strength.half_width * even_spread(draws)


@dataclass(frozen=True)
class Scenario:
    """A named set of interventions, or a `shift` of the fitted fall in transmission by so many days later."""

    name: Text
    interventions: tuple[Intervention, ...] = ()
    shift: int = 0


def percentage(share: float) -> str:
    """Return a share that the user gave as a percentage, without rounding it to a whole number."""
    return f"{100 * round(share, 12):.4g}%"


def read_start(value: object, option: Text, outbreak: Outbreak) -> int | Trigger:
    """Read a date, a wait from today such as 7 or "2w", or a threshold such as "new_cases > 500"."""
    text = str(value).strip()
    if found := re.fullmatch(r"(.+?)\s*>=?\s*([^>]+)", text):
        outbreak.system.is_flow(found[1])
        return Trigger(found[1], read_amount(found[2], option))
    if found := re.fullmatch(r"([-+]?\d{1,4})(?:\.0)?\s*([dw]?)", text):
        start = outbreak.day_of(int(found[1]) * (7 if found[2] == "w" else 1))
    else:
        start = outbreak.day_of(_read_date(value, option))
    if not 0 <= start <= outbreak.today + LONGEST_DAYS:
        raise bad_input(
            "{option} is “{value}”; give a day from {first}, when the model begins, to {last}.",
            option=option,
            value=value,
            first=outbreak.day_name(0),
            last=outbreak.day_name(outbreak.today + LONGEST_DAYS),
        )
    return start


def read_length(value: object, option: Text) -> int | None:
    return None if value is None else parse_length(str(value).removesuffix(".0"), option)


def read_share(value: object, option: Text) -> float:
    """Read a number from 0 to 1, or a percentage."""
    text = str(value).strip()
    share = _number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 <= share <= 1:
        raise bad_input(
            "{option} is “{value}”; give a share from 0 to 1, such as 0.6 or 60%.", option=option, value=value
        )
    return share


def read_strength(value: object, option: Text) -> Strength:
    """Read a share, or a range of them such as 0.4:0.7, 40%-70% or 40-70%."""
    ends = _BETWEEN.split(str(value).strip())
    if len(ends) != 2:
        return Strength(read_share(value, option))
    unit = "%" if ends[1].endswith("%") and not ends[0].endswith("%") else ""
    low, high = read_share(ends[0] + unit, option), read_share(ends[1], option)
    if low > high:
        raise bad_input("{option} is “{value}”; give the lower end first.", option=option, value=value)
    return Strength.between(low, high)


def read_range(value: object, option: Text, least: float, most: float) -> tuple[float, float]:
    """Read a number, LOW:HIGH or a pair, and return both ends."""
    parts = value if isinstance(value, list | tuple) else _BETWEEN.split(str(value).strip())
    ends = [_number(str(part)) for part in parts]
    if len(ends) not in (1, 2) or not least <= ends[0] <= ends[-1] <= most:
        raise bad_input(
            "{option} is “{value}”; give a number from {least} to {most}, or a range as LOW:HIGH.",
            option=option,
            value=value,
            least=least,
            most=most,
        )
    return ends[0], ends[-1]


def read_amount(value: object, option: Text) -> float:
    amount = _number(re.sub(r"(?<=\d),(?=\d{3}\b)", "", str(value)))
    if not amount >= 0:
        raise bad_input("{option} is “{value}”; give a number from 0 up.", option=option, value=value)
    return amount


def read_parameter(name: str, system: System) -> str:
    """Check that `name`, which may pick groups as in beta[old], can be changed during a run."""
    symbol, groups = split_groups(name)
    known = (*system.parameters, *system.covariates)
    if symbol not in known:
        problem = msg("{model} has no parameter “{name}”.", model=system.name, name=symbol)
        raise CurvecastError(sentences(problem, suggest(symbol, known, most=30)))
    system.strata.select(groups)
    return name


def read_groups(value: object, system: System) -> tuple[str, ...]:
    groups = tuple(map(str, value if isinstance(value, list | tuple) else [value]))
    if groups and not system.strata.groups:
        raise bad_input("{model} has no groups. Give it [strata], or leave the group out.", model=system.name)
    system.strata.select(groups)
    return groups


def read_layers(value: object, system: System) -> tuple[str, ...]:
    layers = tuple(dict.fromkeys(map(str, value if isinstance(value, list | tuple) else [value])))
    if layers and not system.strata.layers:
        raise bad_input(
            "{model} has no contacts by setting. Give it a matrix for each under [strata.age.layers], or "
            "leave the layer out.",
            model=system.name,
        )
    for layer in layers:
        if layer not in system.strata.layers:
            problem = msg("There is no layer “{name}”.", name=layer)
            raise CurvecastError(sentences(problem, suggest(layer, system.strata.layers)))
    return layers


def _number(text: str) -> float:
    try:
        return read_number(text)
    except CurvecastError:
        return np.nan


def _read_date(value: object, option: Text) -> date:
    try:
        return parse_date(value if isinstance(value, date) else str(value), option)
    except CurvecastError:
        raise bad_input(
            "{option} is “{value}”; give a date such as 2022-04-01, a number of days from now such as 7, "
            "or a threshold such as “new_cases>500”, in quotes.",
            option=option,
            value=value,
        ) from None


_PEOPLE = 1000.0


def counted_flows(system: System, name: str) -> tuple[str, ...]:
    """Return the flows for which the parameter `name` is a number of people, as doses a day are.

    Such a flow grows with the parameter, and doubles when both it and all the people are doubled.
    """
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
    """Return the share of the population that `name` applies to, in its own groups or else `groups`."""
    return float(system.strata.shares[system.strata.select(split_groups(name)[1] or groups)].sum())
