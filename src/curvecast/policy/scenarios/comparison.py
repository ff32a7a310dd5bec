"""Run each scenario on the same draws, so that differences between them are paired."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.text.messages import Text, msg
from curvecast.core.workers.progress import track
from curvecast.evaluation.headline import LEVELS, Spread
from curvecast.policy.outcomes import Outcomes, Tally, end_day, outcomes_of
from curvecast.policy.runner import ActiveEffect, ScenarioRunner
from curvecast.policy.scenarios.interventions import Scenario, counted_flows
from curvecast.policy.scenarios.plan import no_action

#: A wave has returned if it climbs to this many times its level on lifting, and by this many a day.
_RESURGENCE, _LEAST_RISE = 1.5, 5


@dataclass(frozen=True, eq=False)
class Rebound:
    """What follows the lifting of the last intervention, to the end of the follow-up.

    Each field has a value for each draw. `lifted` is the day of lifting, and `level` the infections on that
    day.
    """

    lifted: Floats
    level: Floats
    infections: Floats
    peak: Floats
    peak_day: Floats

    @property
    def probability(self) -> float:
        """The share of draws in which the wave returns."""
        return float(np.mean(self.peak > _RESURGENCE * self.level + _LEAST_RISE))


@dataclass(frozen=True, eq=False)
class Course:
    """The course of the outbreak under one scenario, draw by draw.

    starts: the day on which each intervention starts, as `[intervention, draw]`.
    within: the tally to the horizon, with its "end_day", its "effort" in days at full strength, and the
        "peak_day" of infections, which may fall in the follow-up.
    lasting: the tally in the end, after every intervention has been lifted.
    delay: what `within` gains if every intervention starts a day later.
    by_group: the infections to the horizon in each group of a stratified model.
    curves: each burden's median, 95% range and mean, as `[4, day]` over the days after the runner's first.
    reported: for a fit, the counts expected in each step of the fitted series, as `[draw, step]`.
    major: for stochastic runs, the share that become a major outbreak in the end.
    dying_out: for stochastic runs, the share of runs that end without a major wave.
    nobody_infected: for stochastic runs, the share in which the outbreak is over at the horizon.
    delivered: the flows whose number of people the scenario sets, as `[day, draw]` to the horizon.
    """

    scenario: Scenario
    starts: Floats
    outcomes: Outcomes
    within: Tally
    lasting: Tally
    delay: Tally
    by_group: Mapping[str, Floats]
    curves: Mapping[str, Floats]
    reported: Floats | None
    rebound: Rebound | None
    major: float | None
    dying_out: float | None
    nobody_infected: float | None
    delivered: Mapping[str, Floats]

    @property
    def name(self) -> Text:
        return self.scenario.name

    @cached_property
    def figures(self) -> Tally:
        """Every outcome, by its name in the tables."""
        eventual = {f"eventual_{name}": values for name, values in self.lasting.items()}
        return self.within | eventual | {f"infections[{g}]": values for g, values in self.by_group.items()}

    def differences_from(self, other: "Course") -> Tally:
        """Return each outcome's paired difference from `other`.

        It is NaN where either is not reached in the run.
        """
        theirs = other.figures
        return {name: _finite(values) - _finite(theirs[name]) for name, values in self.figures.items()}


def compare(runner: ScenarioRunner, scenarios: Sequence[Scenario]) -> list[Course]:
    """Return the course of doing nothing new, and then of each scenario."""
    courses: list[Course] = []
    for scenario in track([no_action(), *scenarios], msg("Running scenarios"), len(scenarios) + 1):
        courses.append(course_of(runner, scenario, courses[0].outcomes if courses else None))
    return courses


def spread_of(draws: Floats) -> Spread:
    """Return the median and 95% range. Infinite draws rank last, and any NaN makes all three unknown."""
    if np.isfinite(draws).all():
        return Spread.of(draws)
    return Spread(*map(float, np.quantile(draws, LEVELS, method="inverted_cdf")))


def course_of(runner: ScenarioRunner, scenario: Scenario, status_quo: Outcomes | None) -> Course:
    """Run one scenario.

    `status_quo` has the outcomes of doing nothing new, or is None for that scenario itself.
    """
    fit, days = runner.outbreak.fit, runner.last - runner.first + 1
    starts = runner.starts(scenario.interventions)
    windows = runner.windows(scenario.interventions, starts)
    paths = runner.paths(windows, counted=fit.comparisons[0].output if fit else None)
    outcomes = outcomes_of(runner, paths)
    delay = {}
    if windows:
        later = runner.windows(scenario.interventions, starts + 1)
        delay = {
            n: v - outcomes.within[n] for n, v in outcomes_of(runner, runner.paths(later)).within.items()
        }
    names = [name for each in scenario.interventions for name in each.effect.set_to]
    flows = dict.fromkeys(flow for name in names for flow in counted_flows(runner.outbreak.system, name))
    extras = {
        "peak_day": runner.first + 1.0 + paths["infections"][1:].argmax(axis=0),
        "end_day": end_day(runner, paths["infections"], windows, outcomes.unsettled),
        "effort": sum((w.strength * _days_in_force(w) for w in windows), np.zeros(len(runner.outbreak))),
    }
    lasting, size = outcomes.lasting(status_quo or outcomes), runner.major_size
    return Course(
        scenario,
        starts,
        outcomes,
        within=outcomes.within | extras,
        lasting=lasting,
        delay=delay,
        by_group=runner.infections_by_group(windows),
        curves={name: summary_curves(paths[name][1:days]) for name in runner.burdens.by_name},
        reported=_reported(runner, paths["counted"][1:days].T) if fit else None,
        rebound=_rebound(runner, paths["infections"], windows),
        major=None if size is None else float(np.mean(lasting["infections"] >= size)),
        dying_out=runner.dying_out(windows),
        nobody_infected=runner.nobody_infected(windows),
        delivered={flow: runner.paths(windows, counted=flow)["counted"][1:days] for flow in flows},
    )


def summary_curves(paths: Floats) -> Floats:
    """Return the median, the ends of the 95% range and the mean of `paths[day, draw]`, as `[4, day]`."""
    quantiles = np.quantile(np.sort(paths, axis=1), LEVELS, axis=1, method="hazen")
    return np.vstack([quantiles, paths.mean(axis=1)])


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _days_in_force(window: ActiveEffect) -> Floats:
    return np.nan_to_num(_finite(window.end) - _finite(window.start))


def _reported(runner: ScenarioRunner, ahead: Floats) -> Floats:
    """Return the expected counts at each step of the fitted series, from its past and the days `ahead`."""
    fit = runner.outbreak.fit
    assert fit is not None
    target = fit.comparisons[0]
    daily = np.hstack([runner.history([target.output])[:, 0], ahead])
    return target.at_steps(daily, fit.start, np.arange(len(runner.reported_days)))


def _rebound(runner: ScenarioRunner, infections: Floats, windows: Sequence[ActiveEffect]) -> Rebound | None:
    """Return the rebound in those draws in which an intervention started, or None if there are none."""
    ends = [np.where(each.end > each.start, each.end, 0) for each in windows]
    lifted = np.max([np.zeros(infections.shape[1]), *ends], axis=0)
    (draws,) = np.nonzero(lifted)
    if not len(draws):
        return None
    rows = lifted[draws].astype(int) - runner.first + 1
    after = infections[:, draws] * (np.arange(len(infections))[:, None] >= rows)
    level = infections[rows - 1, draws]
    return Rebound(
        lifted[draws], level, after.sum(axis=0), after.max(axis=0), runner.first + after.argmax(axis=0)
    )
