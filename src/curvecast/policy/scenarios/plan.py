"""The scenarios to compare: from a plan file, or every combination of the options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from curvecast.core.errors import bad_input
from curvecast.core.text.formats import number
from curvecast.core.text.messages import Text, join, msg, msgn
from curvecast.models.document import Keys, TomlDocument
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.scenarios.interventions import (
    Effect,
    Intervention,
    Scenario,
    Strength,
    Trigger,
    counted_flows,
    read_amount,
    read_groups,
    read_layers,
    read_length,
    read_parameter,
    read_start,
    read_strength,
    share_of,
)

#: Version 2 adds the key `layer`. A plan of version 1 means what it did.
VERSION = 2
MOST_SCENARIOS = 24
MOST_INTERVENTIONS = 24

#: The default starts, in days after today: tomorrow, or one or two weeks later.
DEFAULT_WAITS = (1, 8, 15)
#: The intervention that a sweep or a frontier is set beside, if none is given.
_DEFAULT_LENGTH, _DEFAULT_STRENGTH = 42, 0.5
_INTERVENTION_KEYS = ("start", "length", "strength", "set_to", "scale_by", "deliver", "group", "layer")


@dataclass(frozen=True)
class Plan:
    """The scenarios to run.

    The others are compared with the first, whose first intervention is the one to sweep.
    """

    scenarios: tuple[Scenario, ...]
    horizon: int | None = None
    beds: float | None = None


def no_action() -> Scenario:
    return Scenario(msg("No new measures"))


def combine(
    outbreak: Outbreak,
    starts: Sequence[int | Trigger],
    lengths: Sequence[int | None],
    strengths: Sequence[Strength],
    effect: Effect,
) -> Plan:
    """Return a plan with a scenario for each combination of the options, named by what sets it apart."""
    if not (starts or lengths or strengths or effect.names_parameters):
        starts, lengths = [outbreak.today + wait for wait in DEFAULT_WAITS], [_DEFAULT_LENGTH]
    begins = {start: _start_name(start, outbreak) for start in starts or [outbreak.today + 1]}
    lasts = {days: msgn("{n} day", "{n} days", days) if days else "" for days in lengths or [None]}
    default = Strength(1.0 if effect.names_parameters else _DEFAULT_STRENGTH)
    cuts = {share: share.name for share in strengths or [default]}
    combinations = len(begins) * len(lasts) * len(cuts)
    if combinations > MOST_SCENARIOS:
        raise bad_input(
            "These options make {n} scenarios, and {most} can be compared. To try many, use {--sweep}.",
            n=combinations,
            most=MOST_SCENARIOS,
        )
    scenarios = []
    for start, length, strength in product(begins, lasts, cuts):
        varying = [lasts[length] if len(lasts) > 1 else "", cuts[strength] if len(cuts) > 1 else ""]
        name = join(filter(None, [begins[start], *varying]))
        scenarios.append(Scenario(name, (Intervention(start, length, strength, effect),)))
    return Plan(tuple(scenarios))


def read_plan(document: TomlDocument, outbreak: Outbreak) -> Plan:
    if (version := document.data.get("version", VERSION)) not in (1, VERSION):
        problem = msg(
            "This plan has format version {found}, and this curvecast reads version {known}. "
            "Upgrade curvecast.",
            found=version,
            known=VERSION,
        )
        raise document.error(("version",), problem)
    top = document.table((), ("version", "horizon", "beds", "scenarios"))
    names = {no_action().name}
    scenarios = []
    for keys in _tables(document, ("scenarios",), top.get("scenarios"), MOST_SCENARIOS):
        scenarios.append(_scenario(document, keys, outbreak))
        if (name := scenarios[-1].name) in names:
            raise document.error(
                (*keys, "name"), msg("The name “{name}” is taken. Choose another.", name=name)
            )
        names.add(name)
    with document.at("horizon"):
        horizon = read_length(top.get("horizon"), "horizon")
    with document.at("beds"):
        beds = read_amount(top["beds"], "beds") if "beds" in top else None
    return Plan(tuple(scenarios), horizon, beds)


def _start_name(start: int | Trigger, outbreak: Outbreak) -> Text:
    if isinstance(start, Trigger):
        return msg("When {output} > {level}", output=start.output, level=number(start.level, 6))
    return msg("From {day}", day=outbreak.day_name(start, year=abs(start - outbreak.today) > 180))


def _tables(document: TomlDocument, keys: Keys, entries: Any, most: int) -> list[Keys]:
    """Return the keys of each table in an array of tables, after checking how many there are."""
    if not isinstance(entries, list) or not 0 < len(entries) <= most:
        heading = ".".join(key for key in keys if isinstance(key, str))
        problem = msg("Give 1 to {most} tables, each headed [[{heading}]].", most=most, heading=heading)
        raise document.error(keys, problem)
    return [(*keys, place) for place in range(len(entries))]


def _scenario(document: TomlDocument, keys: Keys, outbreak: Outbreak) -> Scenario:
    """Read one scenario. One with a single intervention may hold that intervention's keys itself."""
    table = document.table(keys, ("name", "interventions", *_INTERVENTION_KEYS))
    name = str(table.get("name", "")).strip() or msg("Scenario {n}", n=int(keys[-1]) + 1)
    if "interventions" not in table:
        return Scenario(name, (_intervention(document, keys, table, outbreak),))
    if key := next((key for key in table if key in _INTERVENTION_KEYS), None):
        raise document.error((*keys, key), msg("Move “{name}” into one of the interventions.", name=key))
    places = _tables(document, (*keys, "interventions"), table["interventions"], MOST_INTERVENTIONS)
    tables = {place: document.table(place, _INTERVENTION_KEYS) for place in places}
    return Scenario(name, tuple(_intervention(document, *each, outbreak) for each in tables.items()))


def _intervention(
    document: TomlDocument, keys: Keys, table: Mapping[str, Any], outbreak: Outbreak
) -> Intervention:
    set_to, scale_by, people = (
        _amounts(document, (*keys, key), outbreak) for key in ("set_to", "scale_by", "deliver")
    )
    if not (set_to or scale_by or people or "strength" in table):
        raise document.error(keys, msg("Say what the intervention does, with strength, set_to or scale_by."))
    with document.at(*keys, "start"):
        start = read_start(table.get("start", 1), "start", outbreak)
    with document.at(*keys, "length"):
        length = read_length(table.get("length"), "length")
    with document.at(*keys, "strength"):
        strength = read_strength(table.get("strength", 1), "strength")
    with document.at(*keys, "group"):
        groups = read_groups(table.get("group", []), outbreak.system)
    for name, amount in people.items():
        if not counted_flows(outbreak.system, name):
            problem = msg("{name} does not count people, as doses a day would. Use set_to.", name=name)
            raise document.error((*keys, "deliver", name), problem)
        set_to[name] = amount / share_of(outbreak.system, name, groups)
    with document.at(*keys, "layer"):
        layers = read_layers(table.get("layer", []), outbreak.system)
        return Intervention(start, length, strength, Effect(set_to, scale_by, groups, tuple(people), layers))


def _amounts(document: TomlDocument, keys: Keys, outbreak: Outbreak) -> dict[str, float]:
    amounts = {}
    for name, value in document.table(keys).items():
        with document.at(*keys, name):
            amounts[read_parameter(name, outbreak.system)] = read_amount(value, name)
    return amounts
