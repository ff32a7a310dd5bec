"""The function `curvecast.scenarios`, and its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import pandas as pd

from curvecast.api.arguments.checks import checked_count, checked_seed, checked_workers, clash, listed
from curvecast.api.arguments.what_if import INTERVENTION_OPTIONS, make_trial, read_scenarios
from curvecast.api.options.modelling import ScenariosOptions
from curvecast.api.public import public
from curvecast.api.result import Result
from curvecast.api.what_if_source import Question, WhatIfInput, WhatIfSource, open_what_if_source
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.series import Series
from curvecast.core.text.i18n import join, tr
from curvecast.core.text.messages import option_name
from curvecast.core.workers.parallel import Workers
from curvecast.data.columns import read_columns
from curvecast.data.options import Input, Reading
from curvecast.impact.indicators import on_calendar
from curvecast.policy.outbreak import RANGE_RUNS, Outbreak, even_spread
from curvecast.policy.scenario_tables import what_if_tables
from curvecast.policy.scenarios.comparison import compare
from curvecast.policy.scenarios.control import control_of, default_plan, held_steady
from curvecast.policy.scenarios.early_growth import early_growth, with_doubling_time
from curvecast.policy.scenarios.hindsight import hindsight_of
from curvecast.policy.scenarios.interventions import read_amount, read_range, read_start
from curvecast.policy.scenarios.plan import MOST_SCENARIOS, Plan
from curvecast.policy.scenarios.shift import compare_shifts, find_fall, read_shift
from curvecast.policy.scenarios.sweep import sweep_of
from curvecast.policy.tradeoff.cost import Cost, associate, effort_only, estimated_cost, stated_cost
from curvecast.policy.tradeoff.frontier import find_frontier
from curvecast.policy.what_if import WhatIf
from curvecast.report.page import Page
from curvecast.report.scenarios.page import scenarios_page
from curvecast.report.scenarios.tradeoff import brief_page

_FEWEST_DRAWS, _MOST_DRAWS = 20, 10_000
_DOUBLING_DAYS = (1, 365)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScenariosResult(Result):
    """Scenarios compared. `save` writes the report, the tables and, with a frontier, brief.html."""

    _what_if: WhatIf

    def _describe(self) -> Page:
        return scenarios_page(self._what_if, self.notes)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        return what_if_tables(self._what_if)

    def _documents(self) -> Mapping[str, str]:
        from curvecast.report.formats.html import render_html

        what_if = self._what_if
        if not (what_if.frontier and what_if.cost):
            return {}
        return {"brief.html": render_html(brief_page(what_if, what_if.frontier, what_if.cost, self.notes))}


@public
def scenarios(source: WhatIfSource | None = None, /, **options: Unpack[ScenariosOptions]) -> ScenariosResult:
    """Compare interventions with each other and with doing nothing new, on the same draws.

    Describe them with `start`, `length` and `strength`, or with a `plan`. With none of these, it asks how far
    transmission must fall, and what a week's delay costs.

    Args:
        source: a `FitResult` or its fit.json; counts, which are fitted first; or a model. Leave it out, and
            give `disease` and `population`, to ask what one imported case would lead to.

    Returns:
        A `ScenariosResult`, whose `tables` include each scenario's outcomes, in "scenarios", and its
        "curves".

    Example:
        >>> result = curvecast.scenarios("seir", start=[30, 44], length="6w", strength=0.6)
        >>> result.tables["scenarios"]["scenario"].unique().tolist()
        ['No new measures', 'From day 30', 'From day 44']
    """
    sweep, frontier = options["sweep"], options["frontier"]
    given, workers, seed = dict(options), checked_workers(options), checked_seed(options["seed"])
    draws = checked_count(options["draws"], option_name("draws"), _FEWEST_DRAWS, _MOST_DRAWS)
    price = _cost(options)
    price = price or (effort_only() if frontier else None)
    shifts = list(dict.fromkeys(map(read_shift, listed(options.get("shift")))))
    asked = [name for name in ("plan", *INTERVENTION_OPTIONS) if listed(given.get(name))]
    asked += ["sweep"] * bool(sweep) + ["frontier"] * bool(price)
    stochastic = bool(given.pop("stochastic", False))
    if shifts and (others := [name for name in asked if name != "start"] + ["stochastic"] * stochastic):
        raise clash(option_name("shift"), option_name(others[0]))
    doubling_time = _doubling_time(given, bool(shifts))
    question: Question = "shift" if shifts else "own" if asked else "usual"
    opened = open_what_if_source(source, given, seed, workers, question=question, filtered=stochastic)
    # One imported case often leads nowhere, so chance is included, unless hundreds of options must be run.
    stochastic |= opened.is_filtered or bool(opened.importation and not (sweep or price))
    outbreak = opened.outbreak(draws, seed if stochastic else None)
    if shifts:
        what_if = _shifted(opened, outbreak, shifts, doubling_time, given, workers)
    else:
        what_if = _compared(opened, outbreak, given, workers, seed, is_default=not asked)
        runner, first = what_if.runner, what_if.scenarios[0].scenario.interventions[0]
        what_if = replace(
            what_if,
            sweep=sweep_of(runner, first, what_if.status_quo.outcomes) if sweep else None,
            frontier=find_frontier(runner, first.effect) if price else None,
            cost=price,
        )
    return ScenariosResult(_what_if=what_if, notes=(*what_if.warnings, *opened.notes))


def _compared(
    opened: WhatIfInput,
    outbreak: Outbreak,
    given: Mapping[str, Any],
    workers: Workers,
    seed: int,
    is_default: bool,
) -> WhatIf:
    outbreak = held_steady(outbreak) if is_default else outbreak
    control = control_of(outbreak)
    plan = default_plan(outbreak, control) if is_default else read_scenarios(outbreak, given)
    if len(outbreak) == 1 and any(
        each.strength.half_width for one in plan.scenarios for each in one.interventions
    ):
        outbreak = replace(outbreak, values=outbreak.values.repeat(RANGE_RUNS, axis=0))
    runner = make_trial(outbreak, plan, given, workers)
    courses = tuple(compare(runner, plan.scenarios))
    forecast = opened.forecast(seed, workers.cores) if is_default else None
    return WhatIf(
        opened.name,
        runner,
        courses,
        hindsight_of(runner),
        control=control,
        is_default=is_default,
        forecast=forecast,
    )


def _shifted(
    opened: WhatIfInput,
    outbreak: Outbreak,
    shifts: Sequence[int],
    doubling_time: tuple[float, float] | None,
    given: Mapping[str, Any],
    workers: Workers,
) -> WhatIf:
    """Return the counterfactuals in which the fitted fall in transmission comes sooner or later.

    Outcomes are counted from day 0 to the horizon, or else to the last fitted day.
    """
    if outbreak.paths is not None:
        raise bad_input(
            "{--shift} reruns the outbreak from its start, so it needs a fit made without {--stochastic}."
        )
    starts = [read_start(each, option_name("start"), outbreak) for each in listed(given.get("start"))]
    first = starts[0] if starts else None
    if len(starts) > 1 or len(shifts) > MOST_SCENARIOS or not isinstance(first, int | None):
        raise bad_input(
            "Give {--shift} up to {most} times, and as {--start} only the date on which the fall began.",
            most=MOST_SCENARIOS,
        )
    fall, runner = find_fall(outbreak, first), make_trial(outbreak, Plan(()), given, workers)
    runner = replace(runner, first=0, last=runner.last if "horizon" in given else outbreak.today)
    growth = early_growth(runner, fall, shifts, doubling_time, opened.detected)
    if doubling_time:
        low, high = doubling_time
        fall = with_doubling_time(fall, (low + high) / 2 + (high - low) / 2 * even_spread(len(outbreak)))
        runner = replace(runner, outbreak=fall.outbreak)
    return WhatIf(opened.name, runner, tuple(compare_shifts(runner, fall, shifts)), fall=fall, growth=growth)


def _doubling_time(given: Mapping[str, Any], is_shift: bool) -> tuple[float, float] | None:
    """Check the options about early growth, and return the ends of any doubling time that is given."""
    named = [option_name(name) for name in ("detected", "doubling_time") if name in given]
    if named and not is_shift:
        raise bad_input("{option} applies only with {--shift}. Add that, or leave it out.", option=named[0])
    if len(named) > 1:
        raise clash(*named)
    if "doubling_time" not in given:
        return None
    days = given["doubling_time"]
    days = days.replace("d", "") if isinstance(days, str) and days.endswith("d") else days
    return read_range(days, option_name("doubling_time"), *_DOUBLING_DAYS)


def _cost(options: Mapping[str, Any]) -> Cost | None:
    cost, unit, index, stringency, region = map(
        options.get, ("cost", "cost_unit", "index", "stringency", "stringency_region")
    )
    if cost is not None and index is None and stringency is None and region is None:
        return stated_cost(read_amount(cost, option_name("cost")), tr("units") if unit is None else str(unit))
    if index is not None and stringency is not None and cost is None and unit is None:
        economy = _series(index, "index", region)
        strictness = on_calendar(_series(stringency, "stringency", region), economy)
        return estimated_cost(associate(economy, strictness))
    if any(each is not None for each in (cost, unit, index, stringency, region)):
        raise bad_input(
            "Either set a cost with {--cost}, or estimate one from both {--index} and {--stringency}."
        )
    return None


def _series(source: Input, word: str, region: str | None) -> Series:
    """Return a file's only numeric column, or else the one whose name contains `word`."""
    reading, option = Reading(regions=(str(region),) if region else ()), option_name(word)
    try:
        # Unless it is asked for, a column called "index" is taken to number the rows.
        columns = read_columns(source, replace(reading, target=word), [word]).series
    except CurvecastError:
        columns = read_columns(source, reading).series
    named = [name for name in columns if word in name.casefold()]
    if len(names := named or list(columns)) != 1:
        raise bad_input(
            "{option} needs a file with one column of numbers, and this has: {columns}.",
            option=option,
            columns=join(names),
        )
    first, *others = columns[names[0]].values()
    if others:
        raise bad_input("{option} has several regions. Choose one with {--stringency-region}.", option=option)
    return first
