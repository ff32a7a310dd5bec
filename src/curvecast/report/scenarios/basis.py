"""What was learned from the data, and what is assumed."""

from collections.abc import Iterator

from curvecast.core.text.formats import count, number
from curvecast.core.text.i18n import join, tr
from curvecast.evaluation.headline import Spread
from curvecast.models.system import TRANSMISSION
from curvecast.policy.burden import Burdens
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.runner import ScenarioRunner
from curvecast.policy.scenarios.interventions import percentage
from curvecast.report.names import measure_name
from curvecast.report.scenarios.words import measured

_MOST_VALUES = 30


def learned(outbreak: Outbreak) -> list[str]:
    """Return the list of what the fit learned from the data."""
    fit = outbreak.fit
    if fit is None:
        return [tr("Nothing: with no counts, every value is assumed.")]
    columns = join(dict.fromkeys(measure_name(each.series.target) for each in fit.comparisons))
    items = [tr("From {columns}: {names}.", columns=columns, names=join(fit.learned[:_MOST_VALUES]))]
    for name in fit.change.names:
        course = outbreak.daily[name]
        items.append(
            tr(
                "How {name} changed, for whatever reason: it ended at {ratio} times its first value.",
                name=tr("transmission") if name == TRANSMISSION else name,
                ratio=measured(Spread.of(course[:, -1] / course[:, 0])),
            )
        )
    if vague := [each.name for each in fit.estimates if not each.determined and each.name in fit.bounds]:
        items.append(
            tr("The data say little about {names}, whose ranges are mostly assumed.", names=join(vague))
        )
    return items


def assumed(runner: ScenarioRunner) -> list[str]:
    """Return the list of what is assumed, apart from the interventions."""
    outbreak = runner.outbreak
    if outbreak.fit:
        items = list(outbreak.fit.assumptions)
    else:
        inputs = [each for each in outbreak.system.inputs if each.symbol in outbreak.system.parameters]
        values = join(f"{each.name} = {number(each.value)}" for each in inputs[:_MOST_VALUES])
        items = [tr("The model's values: {values}.", values=values)]
    return [*map(str, items), *harms(outbreak, runner.burdens), carrying_on(outbreak)]


def harms(outbreak: Outbreak, burdens: Burdens, *, remedies: bool = True) -> Iterator[str]:
    """Yield where the figures for deaths and beds come from and, with `remedies`, how to get any missing."""
    fitted = {each.output for each in outbreak.fit.comparisons} if outbreak.fit else set()
    deaths, load = burdens.deaths, burdens.load
    if deaths is None and remedies:
        yield tr(
            "The model has no deaths, so none are shown. To assume a share of infections, give {--fatality}."
        )
    elif deaths and deaths.share is not None:
        yield tr(
            "{share} of infections are assumed to be fatal, and each death is counted on the day of "
            "infection.",
            share=percentage(deaths.share),
        )
    elif deaths and deaths.formula not in fitted:
        yield tr(
            "Deaths are the model's {name}, at its assumed rates. They were not fitted to counts of deaths.",
            name=deaths.formula,
        )
    if load.share is not None:
        yield tr(
            "{share} of the model's {name} are assumed to need a bed.",
            share=percentage(load.share),
            name=load.formula,
        )
        if outbreak.fit and "gamma" in outbreak.fit.timed:
            yield tr(
                "They occupy a bed only while they are infectious, {days} days on average. Multiply the "
                "beds by how many times longer a real stay is.",
                days=number(1 / outbreak.fit.assumed["gamma"], 2),
            )
    elif not burdens.in_beds and remedies:
        yield tr(
            "The model has no hospital, so the load is everyone in {name}. To count beds, give "
            "{--bed-share}.",
            name=load.formula,
        )
    elif burdens.in_beds and load.formula not in fitted:
        yield tr(
            "Those in hospital are the model's {name}, which was not fitted to counts of patients.",
            name=load.formula,
        )
    if burdens.beds is not None:
        yield tr(
            "There are {beds} beds. Running out of them does not raise the model's deaths.",
            beds=count(burdens.beds),
        )


def carrying_on(outbreak: Outbreak) -> str:
    """Return the assumption that nothing else changes."""
    if outbreak.fit:
        return tr(
            "Apart from the interventions, things carry on as at the end of the fitted days: no new "
            "variant, vaccine or change of habits."
        )
    return tr("Apart from the interventions, nothing changes except as the model describes.")


def ranges(outbreak: Outbreak) -> str:
    """Return a sentence on what uncertainty the ranges in brackets cover."""
    fields = {"n": count(len(outbreak))}
    if len(outbreak) == 1:
        return tr(
            "There are no ranges: the model's values are taken as certain. Fit it to data, or add "
            "{--stochastic:True}."
        )
    if outbreak.seed is None and outbreak.importation:
        return tr(
            "Figures are medians with 95% ranges over any range of R0 or strength. They leave chance out."
        )
    if outbreak.seed is None and outbreak.fit is None:
        return tr("Figures are medians with 95% ranges over the range of the strength, and nothing else.")
    if outbreak.seed is None:
        return tr(
            "Figures are medians with 95% ranges over the same {n} draws of the fitted values, and of "
            "any range in the timings or the strength. They leave out any error in the other assumptions.",
            **fields,
        )
    if outbreak.fit:
        return tr(
            "Figures are medians with 95% ranges over the same {n} stochastic runs, each with its own "
            "draw of the fitted values. The ranges leave out any error in the assumptions.",
            **fields,
        )
    return tr(
        "Figures are medians with 95% ranges over the same {n} stochastic runs. The ranges leave out any "
        "error in the assumptions.",
        **fields,
    )
