"""Everything that one what-if question produces."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from curvecast.core.forecast import Forecast
from curvecast.core.notes import Note
from curvecast.core.text.formats import about, count, percent
from curvecast.core.text.messages import Text, join, msg
from curvecast.inference.compartmental.setup.outputs import stands_in
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.runner import ScenarioRunner
from curvecast.policy.scenarios.comparison import Course
from curvecast.policy.scenarios.control import Control
from curvecast.policy.scenarios.early_growth import EarlyGrowth
from curvecast.policy.scenarios.hindsight import Hindsight
from curvecast.policy.scenarios.interventions import counted_flows, share_of
from curvecast.policy.scenarios.shift import Fall
from curvecast.policy.scenarios.sweep import Sweep
from curvecast.policy.tradeoff.cost import Cost
from curvecast.policy.tradeoff.frontier import ASSURANCE, Frontier

#: A run goes far beyond the data if it is this many times as long, or its wave this many times as high.
_FAR_LONGER, _FAR_HIGHER = 3, 10
_NOTABLE_SHARE, _NEGLIGIBLE_CHANCE = 0.05, 0.01


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The answer to a what-if question. The first of `courses` does nothing new.

    source: the name of the file or the model.
    is_default: whether the user named no intervention, so that the default plan was run.
    forecast: the default forecast of the fitted series.
    fall: the fall in transmission that the scenarios move, if they are shifts.
    growth: what is known of the growth before that fall.
    """

    source: str
    runner: ScenarioRunner
    courses: tuple[Course, ...]
    hindsight: Hindsight | None = None
    sweep: Sweep | None = None
    frontier: Frontier | None = None
    cost: Cost | None = None
    control: Control | None = None
    is_default: bool = False
    forecast: Forecast | None = None
    fall: Fall | None = None
    growth: EarlyGrowth | None = None

    @property
    def outbreak(self) -> Outbreak:
        return self.runner.outbreak

    @property
    def status_quo(self) -> Course:
        return self.courses[0]

    @property
    def scenarios(self) -> tuple[Course, ...]:
        return self.courses[1:]

    @property
    def references(self) -> tuple[Course, ...]:
        """The courses to compare scenarios with: doing nothing new and, if there are several, the first."""
        return self.courses[:2] if len(self.scenarios) > 1 and not self.fall else self.courses[:1]

    @property
    def turns_on_chance(self) -> bool:
        """Whether the question is if there will be a major outbreak at all, which medians cannot answer."""
        chances = [course.major for course in self.courses if course.major is not None]
        if not chances or (self.outbreak.fit and chances[0] < _NEGLIGIBLE_CHANCE):
            return False
        return bool(self.outbreak.importation) or min(chances) < 1 - _NEGLIGIBLE_CHANCE

    @property
    def by_doubling_time(self) -> Mapping[float, Sequence[Course]]:
        """The courses at any fitted doubling time and at others, where the true one is not known."""
        if not (self.growth and self.growth.alternatives):
            return {}
        fitted = {self.growth.doubling_time: self.courses} if self.growth.doubling_time else {}
        return {**fitted, **self.growth.alternatives}

    @property
    def warnings(self) -> tuple[Note, ...]:
        found = [*_about_the_frontier(self), *_about_the_fit(self), *_about_the_scenarios(self)]
        found += _short_deliveries(self)
        return (*fit_warnings(self.runner), *(Note("warning", code, text) for code, text in found))


def fit_warnings(runner: ScenarioRunner) -> Iterator[Note]:
    """Yield the warnings about the fit that change the meaning of every figure drawn from it."""
    fit = runner.outbreak.fit
    if fit is None:
        return
    population = runner.outbreak.system.roles.population
    if population in fit.bounds and not fit.series.population:
        text = msg(
            "The population is unknown, so the size and the peak of any wave still to come rest on an "
            "assumed range: give it with {--population} before relying on the figures."
        )
        yield Note("warning", "no-population", text)
    if stands_in(fit.comparisons[0]):
        text = msg(
            "The model's cases were fitted to “{target}”, so every figure called infections is a count of "
            "“{target}”.",
            target=fit.series.target,
        )
        yield Note("warning", "stand-in", text)


def _about_the_fit(what_if: WhatIf) -> Iterator[tuple[str, Text]]:
    runner, reported = what_if.runner, what_if.status_quo.reported
    fit = runner.outbreak.fit
    if fit is None or reported is None:
        return
    fitted, ahead = len(fit.series) * fit.comparisons[0].width, runner.last - fit.days
    if ahead > _FAR_LONGER * fitted:
        text = msg(
            "The run goes {ahead} days beyond {fitted} fitted days. Trust the order of the scenarios more "
            "than their figures.",
            ahead=ahead,
            fitted=fitted,
        )
        yield "extrapolation", text
    peak, seen = np.median(reported.max(axis=1)), np.nanmax(fit.series.values)
    if peak > _FAR_HIGHER * seen:
        text = msg(
            "With no new measures the wave grows to {times} times the highest count fitted. People would "
            "change their behaviour by themselves long before that, which the model leaves out.",
            times=about(peak / seen),
        )
        yield "beyond-the-counts", text
    deaths = runner.burdens.deaths
    if deaths and deaths.share is None and deaths.formula not in {each.output for each in fit.comparisons}:
        text = msg(
            "Deaths follow the model's assumed rates and were not fitted, so they may be many times too "
            "high or low. Give a share that suits this outbreak with {--fatality}."
        )
        yield "deaths-assumed", text
    if what_if.growth and what_if.growth.is_unknown:
        text = msg(
            "Figures that name no doubling time, such as those in scenarios.csv, take the early rise in the "
            "counts for the rise in infections. They are overstated if testing was widening."
        )
        yield "early-growth", text
    if runner.first < fit.days and not what_if.fall:
        text = msg(
            "An intervention starts within the fitted days. It acts on top of whatever was really done "
            "then, and does not replace it."
        )
        yield "in-the-past", text


def _about_the_scenarios(what_if: WhatIf) -> Iterator[tuple[str, Text]]:
    for course in what_if.scenarios:
        if (idle := np.isinf(course.starts).any(axis=0).mean()) > _NOTABLE_SHARE:
            text = msg(
                "{scenario}: a threshold is never reached in {share} of the runs, so that intervention "
                "does not start.",
                scenario=course.name,
                share=percent(idle),
            )
            yield "never-triggered", text
    open_ended = [c.name for c in what_if.courses if c.outcomes.unsettled.mean() > _NOTABLE_SHARE]
    if open_ended and not what_if.fall:
        text = msg(
            "Some runs have not finished even by {day}, so totals in the end are too low, and no lasting "
            "benefit is counted in those runs: {scenarios}.",
            day=what_if.outbreak.day_name(what_if.runner.final),
            scenarios=join(open_ended),
        )
        yield "unsettled", text


def _short_deliveries(what_if: WhatIf) -> Iterator[tuple[str, Text]]:
    """Yield a warning where a number of people is set for one group, which gets only its share of it."""
    system = what_if.outbreak.system
    for course in what_if.scenarios:
        for effect in (each.effect for each in course.scenario.interventions):
            for name, value in effect.set_to.items():
                share = share_of(system, name, effect.groups)
                is_scaled_down = share < 1 - 1e-9 and name not in effect.delivered
                if value and is_scaled_down and counted_flows(system, name):
                    text = msg(
                        "{scenario}: {name} = {value} delivers only {delivered}, as the model is written for "
                        "everyone and this is {share} of them. For {value} people, write deliver in place of "
                        "set_to in a plan.",
                        scenario=course.name,
                        name=name,
                        value=count(value),
                        delivered=count(value * share),
                        share=percent(share),
                    )
                    yield "group-share", text


def _about_the_frontier(what_if: WhatIf) -> Iterator[tuple[str, Text]]:
    if what_if.frontier and what_if.frontier.lowest_peak is not None:
        text = msg(
            "No single restriction keeps within the beds in {share} of the runs, once the rebound is "
            "counted: the best needs {needed} beds. The options shown ignore the limit.",
            share=percent(ASSURANCE),
            needed=about(what_if.frontier.lowest_peak),
        )
        yield "beds-unattainable", text
    if what_if.cost and what_if.cost.association and what_if.cost.association.slope.high >= 0:
        text = msg(
            "The index was not clearly lower when restrictions were stricter, so their cost is "
            "not established."
        )
        yield "cost-unclear", text
