"""Check the options that describe an outbreak before it has counts, and write them into a model."""

from collections.abc import Mapping
from typing import Any

from curvecast.api.arguments.checks import clash, pairs
from curvecast.api.arguments.timings import checked_timings
from curvecast.core.errors import bad_input
from curvecast.core.text.formats import count
from curvecast.core.text.messages import msg, option_name
from curvecast.inference.compartmental.setup.timings import stage_rates
from curvecast.models.edits import with_values
from curvecast.models.model import Model, system_of
from curvecast.nowcasting.diseases import Disease, find_disease
from curvecast.policy.before_counts import PUBLISHED_R0, Importation, PublishedR0
from curvecast.policy.scenarios.interventions import read_amount, read_range, read_share

#: Any of these, given with a model, asks what an imported case would lead to.
BEFORE_COUNTS = ("disease", "generation_interval", "r0", "immune")
_R0_LIMITS = (0.01, 100)


def imported_case(model: Model, given: Mapping[str, Any]) -> tuple[Model, Importation]:
    """Return sir or seir with the disease's rates, the people who are immune and one infectious case.

    Any value that `set` gives is kept.
    """
    if not (stages := stage_rates(model)):
        raise bad_input(
            "{option} sets the values of sir and seir only. Change those of {model} with {--set}.",
            option=option_name(next(name for name in BEFORE_COUNTS if name in given)),
            model=model.name,
        )
    own = pairs(given.get("set"), option_name("set"), "NAME=VALUE")
    for option, name in (("r0", "beta"), ("immune", "R")):
        if option in given and name in own:
            raise clash(option_name(option), option_name("set", f"{name}={own[name]}"))
    if "population" in given:
        own["N"] = read_amount(given["population"], option_name("population"))
    if "N" not in own:
        raise bad_input("With no counts, give the number of people at risk with {--population}.")
    timings, seeds = checked_timings(given), system_of(model).roles.infected
    days = [timings.latent, timings.mean - timings.latent] if len(stages) == 2 else [timings.mean]
    usual = {name: 1 / length for name, length in zip(stages, days, strict=True)} | dict.fromkeys(seeds, 0.0)
    model = with_values(model, usual | {"I": float(own.keys().isdisjoint(seeds))} | own)
    values = dict(zip(system_of(model).names, system_of(model).values.tolist(), strict=True))

    people, cases = values["N"], sum(values[name] for name in seeds)
    if not (0 < cases < people and values["gamma"] > 0):
        raise bad_input(
            "There are {cases} first cases among {population} people. Give more people than cases, at least "
            "one case, and a rate of recovery above 0.",
            cases=count(cases),
            population=count(people),
        )
    share = read_share(given["immune"], option_name("immune")) if "immune" in given else values["R"] / people
    disease = find_disease(given["disease"]) if "disease" in given else None
    published = None if "r0" in given or "beta" in own else _published(disease, share)
    if published:
        r0 = (published.low, published.high)
    elif "r0" in given:
        r0 = read_range(given["r0"], option_name("r0"), *_R0_LIMITS)
    else:
        r0 = (values["beta"] / values["gamma"],) * 2
    immune = min(round(share * people), people - cases)
    model = with_values(model, {"beta": sum(r0) / 2 * values["gamma"], "R": immune})
    title, timed = msg(disease.title) if disease else "", own.keys().isdisjoint(stages)
    return model, Importation(title, people, share, cases, r0, published, timings if timed else None)


def _published(disease: Disease | None, immune: float) -> PublishedR0:
    published = PUBLISHED_R0.get(disease.name) if disease else None
    if disease is None or published is None:
        raise bad_input(
            "With no counts, R0 must be assumed. Give it with {--r0}, as a number or as LOW:HIGH. A "
            "published range is built in only for these diseases: {diseases}.",
            diseases=", ".join(PUBLISHED_R0),
        )
    if published.allows_for_immunity and immune:
        raise bad_input(
            "The published reproduction number of {disease} already allows for the usual immunity. Leave the "
            "immune out, or give R0 for people with no immunity with {--r0}.",
            disease=msg(disease.title),
        )
    return published
