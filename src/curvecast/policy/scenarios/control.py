"""The cut in transmission that brings Rt to 1, and the default scenarios that are built on it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.engine.analysis.next_generation import affordable_runs, effective_reproduction
from curvecast.evaluation.headline import Spread
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.scenarios.interventions import Effect, Strength
from curvecast.policy.scenarios.plan import DEFAULT_WAITS, Plan, combine

#: A measure is held for eight weeks, or for twelve where eight would hold under six generations.
_HORIZON, _LONG_HORIZON, _GENERATIONS = 56, 84, 6
#: The default measure's weakest cut lies from `_WEAKEST` to `_STRONGEST`. Its strongest cut leaves `_LEFT` of
#: the transmission that its weakest leaves.
_WEAKEST, _STRONGEST, _LEFT = 0.2, 0.95, 2 / 3
_ROUNDING, _WEEK = 0.05, 7


@dataclass(frozen=True, eq=False)
class Control:
    """What it would take to control the outbreak. `rt` holds each draw's Rt on the last fitted day."""

    rt: Floats

    @property
    def spread(self) -> Spread:
        return Spread.of(self.rt)

    @property
    def strength(self) -> Strength:
        """A range of cuts, from one that brings Rt to 1 in nine draws of ten to a clearly stronger one."""
        needed = _rounded_up(cut_needed(float(np.quantile(self.rt, 0.9))))
        low = float(np.clip(needed, _WEAKEST, _STRONGEST))
        return Strength.between(low, round((1 - (1 - low) * _LEFT) / _ROUNDING) * _ROUNDING)


def cut_needed(rt: float) -> float:
    """Return the share by which transmission must fall to bring Rt to 1, or 0 if it is under 1 already."""
    return 1 - 1 / max(rt, 1)


def held_steady(outbreak: Outbreak) -> Outbreak:
    """Return the outbreak with each smoothly varying parameter held at its geometric mean of the last week.

    The last days' infections are not yet in the counts, so their level only extends a trend.
    """
    if outbreak.fit is None or outbreak.fit.change.stages:
        return outbreak
    daily = {
        name: np.column_stack([path, np.exp(np.log(path[:, -_WEEK:]).mean(axis=1))])
        for name, path in outbreak.daily.items()
    }
    return replace(outbreak, daily=daily)


def control_of(outbreak: Outbreak) -> Control | None:
    """Return today's Rt, or None if the model has no reproduction number or is too large to compute one."""
    if not (draws := affordable_runs(outbreak.system, 1)):
        return None
    some = outbreak.thinned(draws)
    rt = effective_reproduction(
        some.model, some.values, days=[some.today], daily=some.daily, start=some.start, paths=some.paths
    )
    return Control(rt[np.isfinite(rt)]) if np.isfinite(rt).mean() > 0.5 else None


def default_plan(outbreak: Outbreak, control: Control | None) -> Plan:
    """Return the default plan: one measure to a near horizon, from tomorrow or one or two weeks later.

    An outbreak that has only just been imported needs longer, and keeps the usual horizon.
    """
    strength = control.strength if control else Strength.between(0.4, 0.6)
    if len(outbreak) == 1:
        strength = Strength(_rounded_up(strength.middle))
    timings = outbreak.fit.timings if outbreak.fit else None
    horizon = _LONG_HORIZON if timings and _GENERATIONS * timings.mean > _HORIZON else _HORIZON
    starts = [outbreak.today + wait for wait in DEFAULT_WAITS]
    scenarios = combine(outbreak, starts, [], [strength], Effect()).scenarios
    return Plan(scenarios, None if outbreak.importation else horizon)


def _rounded_up(share: float) -> float:
    """Return the next multiple of 5%. A share that is one but for floating-point error stays."""
    return math.ceil(share / _ROUNDING - 1e-9) * _ROUNDING
