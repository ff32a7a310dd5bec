"""Turn a model's document into a `System`, or say what is wrong with it and where."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from curvecast.core.choices import Stepping
from curvecast.core.errors import suggest
from curvecast.core.text.messages import msg
from curvecast.models.document import Keys, TomlDocument
from curvecast.models.expression import ONE, Node, evaluate, names_in, substitute, symbol
from curvecast.models.inputs import Covariate, Input, read_covariate, read_day, read_input, split_groups
from curvecast.models.roles import read_roles
from curvecast.models.scope import check_names, formula, is_formula, scope_of, write_out
from curvecast.models.strata import Strata, read_strata
from curvecast.models.system import TIME, Flow, Output, System

#: Version 2 adds layers. A model without any is written as version 1, which earlier releases can open.
VERSION, PLAIN_VERSION = 2, 1
MOST_COMPARTMENTS = 200
MOST_FLOWS = 500
#: The parts of a document, in the order in which they are written.
SECTIONS = (
    *("version", "name", "description", "based_on", "start", "stepping", "compartments", "parameters"),
    *("covariates", "expressions", "initial", "flows", "outputs", "roles", "strata", "stages"),
)


def check(document: TomlDocument, *, catalogued: bool = False) -> System:
    """Return the `System` that `document` describes, or raise an error that points to the faulty line."""
    compartments = _compartments(document)
    entries = _entries(document, "parameters")
    derived = {name: each for name, each in entries.items() if is_formula(each[1]) and "[" not in name}
    numbers = [read_input(document, *each) for name, each in entries.items() if name not in derived]
    parameters = {each.symbol: each.value for each in numbers if not each.groups}
    covariates = {
        name: read_covariate(document, *each) for name, each in _entries(document, "covariates").items()
    }
    check_names(document, _declared(document, compartments))

    scope = scope_of([*compartments, *parameters, *covariates])
    factors = _factors(document, covariates, parameters)
    scope |= {name: symbol(name) * factors[name] for name in parameters.keys() & factors.keys()}
    named = derived | _entries(document, "expressions")
    scope = {name: node for name, node in scope.items() if name not in named}
    scope |= write_out(document, named, scope)
    flows = _flows(document, compartments, scope, factors)
    initial = _initial_formulas(document, compartments, scope)
    inputs = (*numbers, *_initial_inputs(document, compartments, initial), *_stage_inputs(document))
    strata = read_strata(document)
    outputs = _outputs(document, compartments, flows, scope)
    sizes = _first_sizes(compartments, initial, inputs, covariates)
    roles = read_roles(document, flows, outputs, parameters, covariates, sizes)
    _check_targets(document, inputs, parameters, strata, roles.population)
    return System(
        name=str(document.data.get("name", document.label)),
        catalogued=catalogued,
        compartments=compartments,
        parameters=tuple(parameters),
        covariates=covariates,
        initial=initial,
        flows=flows,
        outputs=outputs,
        inputs=inputs,
        roles=roles,
        strata=strata,
        start=_start(document),
        stepping=_stepping(document),
    )


def check_outline(document: TomlDocument) -> None:
    """Refuse a newer format, and then any section that this one lacks."""
    version = document.data.get("version", VERSION)
    if version not in (PLAIN_VERSION, VERSION):
        problem = msg(
            "This model has format version {found}, and this curvecast reads version {known}. "
            "Upgrade curvecast.",
            found=version,
            known=VERSION,
        )
        raise document.error(("version",), problem)
    document.table((), SECTIONS)


def _entries(document: TomlDocument, section: str) -> dict[str, tuple[Keys, Any]]:
    return {name: ((section, name), entry) for name, entry in document.table((section,)).items()}


def _compartments(document: TomlDocument) -> tuple[str, ...]:
    names = document.data.get("compartments")
    if not isinstance(names, list) or not 0 < len(names) <= MOST_COMPARTMENTS:
        problem = msg(
            "List 1 to {most} compartments above the first table, as in {example}.",
            most=MOST_COMPARTMENTS,
            example='compartments = ["S", "I", "R"]',
        )
        raise document.error(("compartments",), problem)
    return tuple(map(str, names))


def _declared(document: TomlDocument, compartments: Sequence[str]) -> Iterator[tuple[str, Keys]]:
    """Yield each name that the document defines, with its place."""
    yield from ((name, ("compartments",)) for name in compartments)
    for section in ("parameters", "covariates", "expressions", "flows"):
        for name in document.table((section,)):
            if not (section == "parameters" and split_groups(name)[1]):
                yield name, (section, name)


def _check_compartment(document: TomlDocument, keys: Keys, name: object, compartments: Sequence[str]) -> None:
    if name not in compartments:
        problem = msg("There is no compartment “{name}”.", name=name)
        raise document.error(keys, problem, suggest(str(name), compartments))


def _factors(
    document: TomlDocument, covariates: Mapping[str, Covariate], parameters: Mapping[str, float]
) -> dict[str, Node]:
    """Return what the covariates multiply each parameter and flow by."""
    known = [*parameters, *document.table(("flows",))]
    factors: dict[str, Node] = {}
    for name, covariate in covariates.items():
        for target in covariate.multiplies:
            if target not in known:
                problem = msg("“{name}” is neither a flow nor a parameter with a number.", name=target)
                raise document.error(("covariates", name), problem, suggest(target, known))
            factors[target] = factors.get(target, ONE) * symbol(name)
    return factors


def _flows(
    document: TomlDocument,
    compartments: Sequence[str],
    scope: Mapping[str, Node],
    factors: Mapping[str, Node],
) -> tuple[Flow, ...]:
    names = document.table(("flows",))
    if not 0 < len(names) <= MOST_FLOWS:
        raise document.error(("flows",), msg("A model needs 1 to {most} flows.", most=MOST_FLOWS))
    flows = []
    for name in names:
        keys = ("flows", name)
        table = document.table(keys, ("from", "to", "rate"))
        for end in ("from", "to"):
            if end in table:
                _check_compartment(document, (*keys, end), table[end], compartments)
        if "rate" not in table or table.get("from") == table.get("to"):
            problem = msg("A flow needs a rate, and a “from”, a “to” or both, which must differ.")
            raise document.error(keys, problem)
        rate = formula(document, (*keys, "rate"), table["rate"], scope) * factors.get(name, ONE)
        flows.append(Flow(name, table.get("from"), table.get("to"), rate))
    return tuple(flows)


def _initial_formulas(
    document: TomlDocument, compartments: Sequence[str], scope: Mapping[str, Node]
) -> dict[str, Node]:
    entries = _entries(document, "initial")
    for name, (keys, _) in entries.items():
        _check_compartment(document, keys, split_groups(name)[0], compartments)
    entries = {name: each for name, each in entries.items() if is_formula(each[1]) and name in compartments}
    formulas = write_out(document, entries, scope)
    # A formula may rest on another through a named expression, so they are put into one another in rounds.
    for _ in formulas:
        formulas = dict(zip(formulas, substitute(list(formulas.values()), formulas), strict=True))
        for name, node in formulas.items():
            if name in names_in(node):
                problem = msg("The initial value of {name} depends on itself. Give it a number.", name=name)
                raise document.error(("initial", name), problem)
    return formulas


def _initial_inputs(
    document: TomlDocument, compartments: Sequence[str], formulas: Mapping[str, Node]
) -> list[Input]:
    entries = dict.fromkeys(compartments, 0) | dict(document.table(("initial",)))
    inputs = [
        read_input(document, ("initial", n), entry) for n, entry in entries.items() if n not in formulas
    ]
    for each in inputs:
        if each.value < 0:
            raise document.error(each.keys, msg("{name} cannot start below 0.", name=each.name))
        if each.symbol in formulas:
            problem = msg("{name} starts from a formula, so it cannot be set by group.", name=each.symbol)
            raise document.error(each.keys, problem)
    return inputs


def _first_sizes(
    compartments: Sequence[str],
    formulas: Mapping[str, Node],
    inputs: Sequence[Input],
    covariates: Mapping[str, Covariate],
) -> dict[str, float]:
    """Return each compartment's size on day 0, ignoring the values of groups and stages."""
    known = {each.name: each.value for each in inputs} | {TIME: 0.0}
    known |= {name: each.values[0] for name, each in covariates.items()}
    sizes = evaluate([formulas.get(name, symbol(name)) for name in compartments], known)
    return dict(zip(compartments, map(float, sizes), strict=True))


def _stage_inputs(document: TomlDocument) -> Iterator[Input]:
    stages = document.data.get("stages", [])
    if not isinstance(stages, list):
        raise document.error(("stages",), msg("Head each stage with [[stages]], in double brackets."))
    for place in range(len(stages)):
        table = document.table(("stages", place))
        if "start" not in table:
            raise document.error(("stages", place), msg("A stage needs a start: a day from 0, or a date."))
        with document.at("stages", place, "start"):
            start = read_day(table["start"])
        for name, entry in table.items():
            if name != "start":
                yield read_input(document, ("stages", place, name), entry, start)


def _check_targets(
    document: TomlDocument,
    inputs: Sequence[Input],
    parameters: Mapping[str, float],
    strata: Strata,
    population: str | None,
) -> None:
    """Refuse an input that sets an unknown parameter or group, or a value that is already set."""
    seen = set()
    for each in inputs:
        if each.keys[0] != "initial" and each.symbol not in parameters:
            problem = msg("“{name}” is not a parameter with a number for its value.", name=each.symbol)
            raise document.error(each.keys, problem, suggest(each.symbol, parameters))
        if each.groups and each.symbol == population:
            problem = msg(
                "{name} is the whole population. Give the groups' sizes in their stratum.", name=population
            )
            raise document.error(each.keys, problem)
        if each.name in seen:
            raise document.error(each.keys, msg("{name} is set twice. Keep one.", name=each.name))
        seen.add(each.name)
        with document.at(*each.keys):
            strata.select(each.groups)


def _outputs(
    document: TomlDocument, compartments: Sequence[str], flows: Sequence[Flow], scope: Mapping[str, Node]
) -> dict[str, Output]:
    entries = _entries(document, "outputs")
    columns = [(name, ("compartments",)) for name in ("day", "run", *compartments)]
    check_names(document, [*columns, *((name, keys) for name, (keys, _) in entries.items())])
    moved = {flow.name: symbol(flow.name) for flow in flows}
    scope = {**scope, **moved}
    formulas = write_out(document, entries, scope)
    for name, node in formulas.items():
        if scope.get(name, node) is not node:
            problem = msg("The name “{name}” is taken. Choose another.", name=name)
            raise document.error(("outputs", name), problem)
    return {
        name: Output(node, not moved.keys().isdisjoint(names_in(node))) for name, node in formulas.items()
    }


def _start(document: TomlDocument) -> date | None:
    if "start" not in document.data:
        return None
    with document.at("start"):
        start = read_day(document.data["start"])
    if not isinstance(start, date):
        raise document.error(("start",), msg("start is the date of day 0, such as 2022-03-01."))
    return start


def _stepping(document: TomlDocument) -> Stepping:
    stepping = document.data.get("stepping", "continuous")
    if stepping not in ("continuous", "daily"):
        problem = msg("stepping is “{value}”; use continuous or daily.", value=stepping)
        raise document.error(("stepping",), problem)
    return "daily" if stepping == "daily" else "continuous"
