"""Check the options that `scenarios` and `sensitivity` share."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from curvecast.api.arguments.checks import clash, listed, pairs
from curvecast.api.options.modelling import InterventionOptions
from curvecast.core.steps import parse_length
from curvecast.core.text.messages import Text, msg, option_name
from curvecast.core.workers.parallel import Workers
from curvecast.models.document import TomlDocument, read_document
from curvecast.models.model import plain
from curvecast.policy.burden import Burdens, find_burdens
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.runner import ScenarioRunner
from curvecast.policy.scenarios import interventions as read
from curvecast.policy.scenarios.interventions import Effect
from curvecast.policy.scenarios.plan import Plan, combine, read_plan

_USUAL_HORIZON = 365
INTERVENTION_OPTIONS = tuple(InterventionOptions.__annotations__)


def read_scenarios(outbreak: Outbreak, given: Mapping[str, Any]) -> Plan:
    """Return the scenarios to compare, from a plan or from the options that describe an intervention."""
    if "plan" not in given:
        return combine(
            outbreak,
            [read.read_start(each, option_name("start"), outbreak) for each in listed(given.get("start"))],
            [read.read_length(each, option_name("length")) for each in listed(given.get("length"))],
            [read.read_strength(each, option_name("strength")) for each in listed(given.get("strength"))],
            Effect(
                _amounts(given.get("set_to"), option_name("set_to"), outbreak),
                _amounts(given.get("scale_by"), option_name("scale_by"), outbreak),
                read.read_groups(listed(given.get("group")), outbreak.system),
                layers=read.read_layers(listed(given.get("layer")), outbreak.system),
            ),
        )
    for name in sorted(given.keys() & INTERVENTION_OPTIONS):
        raise clash(option_name(name), option_name("plan"))
    plan = given["plan"]
    document = (
        TomlDocument(plain(plan), "plan") if isinstance(plan, Mapping) else read_document(Path(str(plan)))
    )
    return read_plan(document, outbreak)


def make_trial(outbreak: Outbreak, plan: Plan, given: Mapping[str, Any], workers: Workers) -> ScenarioRunner:
    """Return the runner that runs the plan's scenarios. Options override the plan's horizon and beds."""
    horizon = parse_length(given.get("horizon", plan.horizon or _USUAL_HORIZON), option_name("horizon"))
    interventions = [each for scenario in plan.scenarios for each in scenario.interventions]
    return ScenarioRunner.covering(
        outbreak, _burdens(outbreak, plan, given), interventions, horizon, workers.cores
    )


def _burdens(outbreak: Outbreak, plan: Plan, given: Mapping[str, Any]) -> Burdens:
    def number(
        name: str, reader: Callable[[object, Text], float], otherwise: float | None = None
    ) -> float | None:
        return reader(given[name], option_name(name)) if name in given else otherwise

    return find_burdens(
        outbreak.system,
        beds=number("beds", read.read_amount, plan.beds),
        load=str(given["load"]) if "load" in given else None,
        bed_share=number("bed_share", read.read_share),
        fatality=number("fatality", read.read_share),
    )


def _amounts(value: object, option: Text, outbreak: Outbreak) -> dict[str, float]:
    return {
        read.read_parameter(name, outbreak.system): read.read_amount(
            amount, msg("{label}: {value}", label=option, value=name)
        )
        for name, amount in pairs(value, option, "NAME=VALUE").items()
    }
