"""What an intervention cuts or changes, and when, in words."""

from collections.abc import Iterator

from curvecast.core.text.formats import number, percent
from curvecast.core.text.i18n import join, sentences, tr, trn
from curvecast.models.expression import names_in
from curvecast.models.inputs import split_groups
from curvecast.models.system import System
from curvecast.policy.runner import ScenarioRunner
from curvecast.policy.scenarios.interventions import Effect, Intervention, Strength, Trigger, share_of


def describe(intervention: Intervention, runner: ScenarioRunner) -> str:
    """Return what an intervention does and when, and how far that reaches."""
    return sentences(
        assumed_action(intervention, runner), *reach(intervention.effect, runner.outbreak.system)
    )


def assumed_action(intervention: Intervention, runner: ScenarioRunner) -> str:
    """Return one sentence with an intervention's effect, start and length."""
    outbreak, start, days = runner.outbreak, intervention.start, intervention.length
    if isinstance(start, Trigger):
        begins = tr("once {output} passes {level}", output=start.output, level=number(start.level, 6))
    else:
        begins = tr("from {day}", day=outbreak.day_name(start))
    until = tr("until {day}", day=outbreak.day_name(runner.last))
    return tr(
        "The intervention is assumed to {action}, {start} {length}.",
        action=action(intervention.effect, intervention.strength, outbreak.system),
        start=begins,
        length=trn("for {n} day", "for {n} days", days) if days else until,
    )


def meaning_of_strength(effect: Effect, system: System) -> str:
    """Return what the strength of an effect means, for a report that tries many strengths."""
    if effect.names_parameters:
        meaning = tr(
            "At full strength, the intervention would {action}.", action=action(effect, Strength(1), system)
        )
    else:
        meaning = tr(
            "Strength is the share by which the intervention cuts {what}.", what=_what_is_cut(effect)
        )
    return sentences(meaning, *reach(effect, system))


def action(effect: Effect, strength: Strength, system: System) -> str:
    """Return what an effect does at this `strength`, as a phrase such as "cut transmission by 60%"."""
    if not effect.names_parameters:
        return tr("cut {what} by {share}", what=_what_is_cut(effect), share=strength.name)
    changes = join(_changes(effect, system))
    if effect.groups:
        changes = tr("{changes} in {groups}", changes=changes, groups=_groups(effect.groups))
    if strength == Strength(1):
        return changes
    return tr("{changes}, at {share} of that full effect", changes=changes, share=strength.name)


def reach(effect: Effect, system: System) -> Iterator[str]:
    """Yield sentences on what an effect reaches and what it leaves, where its name does not tell."""
    if effect.layers and not effect.groups:
        yield tr(
            "Those are {share} of all contacts, and the ones that are lost are not made up elsewhere.",
            share=percent(system.strata.share_of_contacts(effect.layers)),
        )
    if effect.groups and not effect.names_parameters:
        yield tr(
            "Those of them who are infected still infect other groups as before, so this is not a cut in "
            "their contacts: for that, give {--layer} with no group."
        )
    symbols = {split_groups(name)[0] for name in (*effect.set_to, *effect.scale_by)}
    flows = [
        tr("“{name}” ({source} → {target})", name=f.name, source=f.source or "∅", target=f.target or "∅")
        for f in system.flows
        if not symbols.isdisjoint(names_in(f.rate))
    ]
    if flows:
        yield trn(
            "That changes the flow {flows}.", "That changes the flows {flows}.", len(flows), flows=join(flows)
        )


def _what_is_cut(effect: Effect) -> str:
    contacts = tr("contacts in {layers}", layers=_quoted(effect.layers))
    if not effect.groups:
        return contacts if effect.layers else tr("transmission")
    risk = tr("the risk of infection in {groups}", groups=_groups(effect.groups))
    return tr("{risk} from {contacts}", risk=risk, contacts=contacts) if effect.layers else risk


def _changes(effect: Effect, system: System) -> Iterator[str]:
    for name, value in effect.set_to.items():
        if name in effect.delivered:
            people = number(value * share_of(system, name, effect.groups))
            yield tr("deliver {name} to {n} people a day", name=name, n=people)
        else:
            yield tr("set {name} to {value}", name=name, value=number(value, 6))
    for name, factor in effect.scale_by.items():
        yield tr("multiply {name} by {factor}", name=name, factor=number(factor, 6))


def _groups(groups: tuple[str, ...]) -> str:
    return trn("the group {names}", "the groups {names}", len(groups), names=_quoted(groups))


def _quoted(names: tuple[str, ...]) -> str:
    return join(f"“{name}”" for name in names)
