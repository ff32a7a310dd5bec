"""The key assumptions of a what-if, which could change its answer greatly."""

from collections.abc import Iterator

import numpy as np

from curvecast.core.text.formats import count, number
from curvecast.core.text.i18n import join_few, sentences, span, tr
from curvecast.inference.compartmental.methods.imputation import nowcast_assumption
from curvecast.inference.compartmental.setup.timings import generation_interval, is_general
from curvecast.models.inputs import split_groups
from curvecast.policy.before_counts import Importation
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.what_if import WhatIf, fit_warnings
from curvecast.report.page import Bullets, Section
from curvecast.report.scenarios import basis, shift

_MOST_VALUES = 8
#: While under this share of people have been cases, immunity hardly slows a wave.
_FEW_IMMUNE = 0.05


def key_assumptions(what_if: WhatIf) -> Section:
    outbreak, burdens = what_if.outbreak, what_if.runner.burdens
    unsaid = what_if.is_default or what_if.fall  # Other answers open with these warnings.
    items = [
        *(shift.assumptions(what_if, what_if.fall) if what_if.fall else _measures(what_if)),
        *(_imported(outbreak.importation, outbreak) if outbreak.importation else [_timings(outbreak)]),
        *(note.text for note in fit_warnings(what_if.runner) if unsaid and note.code != "no-population"),
        *_people(outbreak),
    ]
    if outbreak.fit and nowcast_assumption() in outbreak.fit.assumptions:
        items.append(
            tr(
                "The newest counts are incomplete, or may be, and were estimated. The ranges allow for "
                "the uncertainty of that estimate."
            )
        )
    if burdens.deaths or burdens.in_beds:
        items.append(sentences(*basis.harms(outbreak, burdens, remedies=False)))
    return Section(tr("Key assumptions"), [Bullets([item for item in items if item])])


def _measures(what_if: WhatIf) -> Iterator[str]:
    if not what_if.is_default:
        yield tr("What a measure does is assumed. It works at once, and is kept up for as long as it lasts.")
        return
    yield tr(
        "The strength is an example of a measure that is enough, not an estimate of any real one. It works "
        "at once; real counts follow later, by the time taken to report a case."
    )
    rebound = what_if.scenarios[0].rebound
    if rebound and rebound.probability >= 0.5:
        yield tr(
            "A measure buys time. If it is lifted with cases left and nothing in its place, the wave "
            "returns: see “After lifting” in the report."
        )


def _imported(imported: Importation, outbreak: Outbreak) -> Iterator[str]:
    r0 = tr("R0 is taken to be {r0}.", r0=span(*map(number, imported.r0)))
    if imported.published:
        r0 = sentences(r0, imported.published.origin, tr("Give your own with {--r0}."))
    yield r0
    yield str(imported.timings.assumption) if imported.timings else _timings(outbreak)
    yield tr("The figures for infections leave out the imported cases themselves.")
    yield tr(
        "Everyone mixes at random, and the immune are fully protected. Where unvaccinated people live or "
        "learn together, ask about that community alone."
    )
    if outbreak.seed is not None:
        yield tr(
            "The number of people that a case infects follows a geometric distribution. With more "
            "superspreading, a major outbreak is less likely; if cases are more alike, it is more likely."
        )


def _timings(outbreak: Outbreak) -> str:
    fit, system = outbreak.fit, outbreak.system
    values = fit.assumed if fit else dict(zip(system.names, system.values.tolist(), strict=True))
    skipped = (system.roles.population, *(fit.timed if fit else ()))
    held = [
        f"{k} = {number(v)}"
        for k, v in values.items()
        if split_groups(k)[0] in system.parameters and k not in skipped
    ]
    own = tr("These values of the model are taken as certain: {values}.", values=join_few(held, _MOST_VALUES))
    if fit is None or not is_general(outbreak.model) or fit.timings:
        return sentences(fit.timings.assumption if fit and fit.timings else "", own if held else "")
    implied = tr(
        "They make the generation interval {days} days. If it is shorter, Rt and the cut needed are "
        "lower: fit new counts, or give {--disease}.",
        days=number(generation_interval(fit)),
    )
    return sentences(own, implied) if held else ""


def _people(outbreak: Outbreak) -> Iterator[str]:
    fit, name = outbreak.fit, outbreak.system.roles.population
    if fit is None or name is None or not outbreak.system.catalogued:
        return
    yield tr("Every case was infected locally. Imported ones would make transmission look higher than it is.")
    people = outbreak.values[:, outbreak.system.index(name)]
    if name not in fit.bounds:
        yield tr(
            "All {population} people mix and can be infected, and the counts miss no cases beyond those that "
            "the model leaves undetected. Missed cases or earlier immunity would end a large wave sooner.",
            population=count(people[0]),
        )
    elif fit.series.population:
        yield tr(
            "How many of the {population} people can be infected and counted is fitted, not known. The "
            "size of a large wave rests on it; hold it with {--set:{name}=NUMBER}.",
            population=count(fit.series.population),
            name=name,
        )
    elif np.nansum(fit.series.values) < _FEW_IMMUNE * np.median(people):
        yield tr(
            "No population was given, so any slowing so far is put down to transmission and not to "
            "immunity, and the size of a large wave is a guess. Give {--population}."
        )
    else:
        yield tr(
            "No population was given, and the fit slows the wave by running out of people to infect. If "
            "measures slowed it instead, timing matters more than is shown. Give {--population}."
        )
