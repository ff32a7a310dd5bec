"""The report on a simulation."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.text import formats
from curvecast.core.text.i18n import sentences, tr, trn
from curvecast.engine.analysis.extinction import Extinction
from curvecast.engine.analysis.next_generation import basic_reproduction
from curvecast.engine.simulation import Simulated
from curvecast.models.hosts import about_other_hosts
from curvecast.models.model import system_of
from curvecast.report.drawing import charts
from curvecast.report.names import model_name
from curvecast.report.page import Chart, Code, Fact, Page, Section

_MOST_LINES = 8
_RANGE = (0.05, 0.95)


def simulation_page(simulated: Simulated, notes: Sequence[Note]) -> Page:
    system = system_of(simulated.model)
    # Of several outputs with one formula, only the first is drawn.
    distinct = {each.formula: name for name, each in reversed(list(system.outputs.items())) if each.is_flow}
    flows = [name for name in system.outputs if name in distinct.values()]
    # The susceptible would dwarf the rest of a small outbreak.
    stocks = [name for name in system.compartments if name not in system.roles.susceptible]
    pictures = [
        _chart("flows", _with_infections(simulated, flows), tr("People a day"), first_day=1),
        _chart(
            "compartments",
            {name: simulated.runs[name] for name in stocks or system.compartments},
            tr("People"),
            first_day=0,
        ),
    ]
    lead, *rest = pictures if flows else pictures[1:]
    return Page(
        title=tr("Simulation of {model}", model=model_name(system.name)),
        subtitle=_method(simulated),
        answer=[
            *(_extinction(simulated.extinction) if simulated.extinction else _course(simulated)),
            tr("This follows from the model's values, not from any data."),
            *map(str, about_other_hosts(system.roles)),
        ],
        facts=list(_facts(simulated)),
        lead=[lead],
        sections=[
            *(Section(tr("Compartments"), [chart]) for chart in rest),
            Section(tr("The model"), [Code(simulated.model.to_toml())], folded=True),
        ],
        notes=notes,
    )


def _method(simulated: Simulated) -> str:
    runs, _, days = simulated.runs.values.shape
    daily = system_of(simulated.model).stepping == "daily"
    return sentences(
        trn("{n} day.", "{n} days.", days - 1),
        tr("Whole-day steps.") if daily else tr("Continuous time."),
        trn("{n} stochastic run.", "{n} stochastic runs.", runs) if simulated.stochastic else "",
    )


def _course(simulated: Simulated) -> Iterator[str]:
    infections = simulated.runs.sum_of(system_of(simulated.model).roles.infections)[0]
    peak, day = formats.count(infections.max()), int(infections.argmax())
    if day == len(infections) - 1:
        yield tr("Infections are at their highest on the last day, at {peak} a day.", peak=peak)
    elif day:
        yield tr("Infections peak on day {day}, at {peak} a day.", day=day, peak=peak)


def _extinction(found: Extinction) -> Iterator[str]:
    share, interval = formats.percent(found.probability), formats.span(*map(formats.percent, found.interval))
    if math.isfinite(found.threshold):
        yield tr(
            "The outbreak dies out before infecting {people} people in {share} of the runs "
            "(90% range {interval}).",
            people=formats.count(found.threshold),
            share=share,
            interval=interval,
        )
    else:
        yield tr(
            "The outbreak dies out in {share} of the runs (90% range {interval}).",
            share=share,
            interval=interval,
        )
    if found.undecided and math.isfinite(found.threshold):
        yield trn(
            "{n} run is still small on the last day; more days would settle it.",
            "{n} runs are still small on the last day; more days would settle them.",
            found.undecided,
        )


def _facts(simulated: Simulated) -> Iterator[Fact]:
    roles, runs = system_of(simulated.model).roles, simulated.runs
    if roles.infections:
        infections = runs.sum_of(roles.infections)
        yield _fact(tr("Infections"), infections.sum(axis=1))
        yield _fact(tr("Most infections in a day"), infections.max(axis=1))
        yield _fact(tr("Day of that peak"), infections.argmax(axis=1).astype(float))
    if math.isfinite(r0 := basic_reproduction(simulated.model)[0]):
        yield Fact("R0", formats.number(r0), tr("on day 0"))


def _fact(label: str, by_run: Floats) -> Fact:
    span = formats.span(*map(formats.count, np.quantile(by_run, _RANGE)))
    detail = tr("90% of runs: {range}", range=span) if len(by_run) > 1 else ""
    return Fact(label, formats.count(float(np.median(by_run))), detail)


def _with_infections(simulated: Simulated, flows: Sequence[str]) -> dict[str, Floats]:
    """Return the `flows`, led by the infections that the answer speaks of unless one of them is the same."""
    series = {name: simulated.runs[name] for name in flows}
    if not (names := system_of(simulated.model).roles.infections):
        return series
    infections = simulated.runs.sum_of(names)
    is_drawn = any(np.allclose(values, infections) for values in series.values())
    return series if is_drawn else {tr("Infections"): infections, **series}


def _chart(name: str, series: Mapping[str, Floats], axis: str, first_day: int) -> Chart:
    runs, marks = 1, []
    for label, values in list(series.items())[:_MOST_LINES]:
        runs, x = len(values), range(first_day, values.shape[1])
        low, middle, high = np.quantile(values[:, first_day:], (_RANGE[0], 0.5, _RANGE[1]), axis=0)
        if runs > 1:
            marks.append(charts.band(label, x, low, high))
        marks.append(charts.line(label, x, middle))
    caption = sentences(
        tr("Lines are the median of the runs, and bands hold 90% of them.") if runs > 1 else "",
        tr("The table has the rest of the series.") if len(series) > _MOST_LINES else "",
    )
    return Chart(name, charts.figure(marks, x=tr("Day"), y=axis), caption)
