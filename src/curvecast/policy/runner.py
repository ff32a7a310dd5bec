"""Run an outbreak's draws under interventions. All scenarios share the draws and their random numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvecast.core.arrays import Floats
from curvecast.core.errors import bad_input
from curvecast.engine.analysis.extinction import extinction, major_size
from curvecast.engine.runs import Stochastic
from curvecast.engine.solver import Solver, state_names
from curvecast.models.inputs import with_groups
from curvecast.policy.burden import Burdens, with_burdens
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.scenarios.interventions import Effect, Intervention, Trigger

#: Runs go on at least this long after the horizon, and twice as long after today, to see what was put off.
FOLLOW_UP = 365
#: No intervention outlasts the horizon by more than this, so that there is time left to see a rebound.
LONGEST_OVERRUN = 182


@dataclass(frozen=True, eq=False)
class ActiveEffect:
    """An effect in force from day `start` until day `end`, by run.

    Both are infinite where it never starts.
    """

    effect: Effect
    start: Floats
    end: Floats
    strength: Floats


@dataclass(frozen=True, eq=False)
class ScenarioRunner:
    """The setting in which scenarios are run. They share the past up to day `first`, and diverge from there.

    Outcomes are reported up to day `last`, the horizon, and followed up to day `final`.
    """

    outbreak: Outbreak
    burdens: Burdens
    first: int
    last: int
    cores: int = 1

    @classmethod
    def covering(
        cls,
        outbreak: Outbreak,
        burdens: Burdens,
        interventions: Sequence[Intervention],
        horizon: int,
        cores: int,
    ) -> "ScenarioRunner":
        """Return a runner that begins at the earliest of today and the interventions' starts."""
        last = outbreak.today + horizon
        starts = [each.start for each in interventions if isinstance(each.start, int)]
        if max(starts, default=0) >= last:
            raise bad_input(
                "An intervention starts on {start}, and the run ends on {last}. Give a longer {--horizon}.",
                start=outbreak.day_name(max(starts)),
                last=outbreak.day_name(last),
            )
        first = min([outbreak.today, *starts])
        if first < outbreak.today and first < outbreak.arrival:
            raise bad_input(
                "An intervention starts on {start}, when infection may not have arrived. "
                "Start it on {arrival} or later.",
                start=outbreak.day_name(first),
                arrival=outbreak.day_name(outbreak.arrival),
            )
        return cls(outbreak, burdens, first, last, cores)

    @property
    def final(self) -> int:
        return max(self.last, self.outbreak.today + FOLLOW_UP) + FOLLOW_UP

    @property
    def reported_days(self) -> NDArray[np.int64]:
        """The model's day for each step of the fitted series, carried on to the horizon."""
        fit = self.outbreak.fit
        assert fit is not None
        target = fit.comparisons[0]
        steps = (self.last - (target.series.start - fit.start).days) // target.width + 1
        return np.array([(fit.series.date_at(step) - fit.start).days for step in range(steps)])

    @cached_property
    def major_size(self) -> float | None:
        """The infections after day `first` that make a major outbreak.

        It is None without chance, and once there has been a major outbreak.
        """
        roles = self.outbreak.system.roles
        if self.outbreak.seed is None or not (susceptible := roles.of_people(roles.susceptible)):
            return None
        size = major_size(float(np.median(self.history(susceptible)[:, :, -1].sum(axis=1))))
        so_far = np.median(self.history(roles.infections).sum(axis=(1, 2)))
        return size if so_far < size < np.inf else None

    def thinned(self, draws: int) -> "ScenarioRunner":
        return replace(self, outbreak=self.outbreak.thinned(draws))

    def window(
        self, effect: Effect, start: Floats, length: Floats | int | None, strength: Floats | float
    ) -> ActiveEffect:
        """Return the effect in force for `length` days from `start`, or by default to the horizon."""
        end = self.last if length is None else np.minimum(start + length, self.last + LONGEST_OVERRUN)
        return ActiveEffect(effect, start, np.maximum(start, end), np.broadcast_to(strength, start.shape))

    def windows(self, interventions: Sequence[Intervention], starts: Floats) -> list[ActiveEffect]:
        return [
            self.window(each.effect, start, each.length, each.strengths(len(start)))
            for each, start in zip(interventions, starts, strict=True)
        ]

    def starts(self, interventions: Sequence[Intervention]) -> Floats:
        """Return the day on which each intervention starts, as `[intervention, draw]`.

        One intervention moves the day on which another's threshold is met, so each round settles only the
        earliest that is still open in each draw.
        """
        dated = [np.inf if isinstance(each.start, Trigger) else each.start for each in interventions]
        starts = np.outer(dated, np.ones(len(self.outbreak)))
        waiting = {n: each.start for n, each in enumerate(interventions) if isinstance(each.start, Trigger)}
        outputs = {each.output: each.output for each in waiting.values()}
        days = np.arange(self.first, self.last + 1)[:, None]
        for _ in waiting:
            paths = self._run(outputs, self.last, self.windows(interventions, starts), 1)
            met = np.full_like(starts, np.inf)
            for n, threshold in waiting.items():
                above = (paths[threshold.output] > threshold.level) & (days >= self.outbreak.today)
                met[n] = np.where(above & (days < self.last) & np.isinf(starts[n]), days, np.inf).min(axis=0)
            starts = np.where(met == met.min(axis=0), np.minimum(starts, met), starts)
        return starts

    def paths(
        self, windows: Sequence[ActiveEffect], repeats: int = 1, counted: str | None = None
    ) -> dict[str, Floats]:
        """Return each burden, and any output that is `counted`, as `[day, run]` from day `first` to `final`.

        The runs are the draws, `repeats` times over.
        """
        burdens = self.burdens.by_name
        outputs = {name: burden.output for name, burden in burdens.items()}
        paths = self._run(outputs | ({"counted": counted} if counted else {}), self.final, windows, repeats)
        shares = {name: burden.share for name, burden in burdens.items() if burden.share is not None}
        return paths | {name: paths[name] * share for name, share in shares.items()}

    def history(self, record: Sequence[str]) -> Floats:
        """Return what all scenarios share, as `[draw, series, day]` up to day `first`."""
        return self.outbreak.past(record, self.first)

    def infections_by_group(self, windows: Sequence[ActiveEffect]) -> dict[str, Floats]:
        """Return each group's infections up to day `last`, by draw.

        There can be thousands, so no paths are kept.
        """
        groups = self.outbreak.system.strata.groups
        if not groups:
            return {}
        record = tuple(with_groups(self.burdens.infections.output, (group,)) for group in groups)
        totals = self._solver(record, self.last).totals(**self._arguments(windows, 1))
        return dict(zip(groups, totals.T, strict=True))

    def dying_out(self, windows: Sequence[ActiveEffect]) -> float | None:
        """Return the share of stochastic runs that are over by day `last` without a major wave."""
        if self.outbreak.seed is None:
            return None
        system = self.outbreak.system
        record = (*system.roles.infections, *system.roles.susceptible, *system.roles.infected)
        found = extinction(system, self._solver(record, self.last).run(**self._arguments(windows, 1)))
        return found.probability if found else None

    def nobody_infected(self, windows: Sequence[ActiveEffect]) -> float | None:
        """Return the share of stochastic runs in which nobody is infected on day `last`."""
        if self.outbreak.seed is None:
            return None
        runs = self._solver(self.outbreak.system.roles.infected, self.last).run(**self._arguments(windows, 1))
        return float(np.mean(runs.values[:, :, -1].sum(axis=1) == 0))

    def _run(
        self, outputs: Mapping[str, str], until: int, windows: Sequence[ActiveEffect], repeats: int
    ) -> dict[str, Floats]:
        solver = self._solver(tuple(dict.fromkeys(outputs.values())), until)
        runs = solver.run(**self._arguments(windows, repeats)).or_raise()
        return {name: runs[output].T for name, output in outputs.items()}

    def _arguments(self, windows: Sequence[ActiveEffect], repeats: int) -> dict[str, Any]:
        outbreak = self.outbreak
        rows = np.tile(np.arange(len(outbreak)), repeats)
        changes = [change for w in windows for change in w.effect.changes(w.start, w.end, w.strength)]
        return {
            "values": outbreak.values[rows],
            "daily": {name: series[rows] for name, series in self._daily.items()},
            "changes": [*outbreak.changes, *changes],
            "state": self._state[rows] if self.first or outbreak.paths is not None else None,
            "stochastic": None if outbreak.seed is None else Stochastic(outbreak.seed, rows),
            "cores": self.cores,
        }

    def _solver(self, record: tuple[str, ...], until: int) -> Solver:
        if (record, until) not in self._solvers:
            model = with_burdens(self.outbreak.model, tuple(self.burdens.by_name.values()))
            solver = Solver(model, until, record, start=self.outbreak.start, first_day=self.first)
            self._solvers[record, until] = solver
        return self._solvers[record, until]

    @cached_property
    def _solvers(self) -> dict[tuple[tuple[str, ...], int], Solver]:
        return {}

    @cached_property
    def _state(self) -> Floats:
        return self.history(state_names(self.outbreak.model))[:, :, -1].copy()

    @cached_property
    def _daily(self) -> dict[str, Floats]:
        """The daily parameters.

        One that has ended by day `first` holds its last value, so only that is kept.
        """
        return {
            name: series[:, -1:] if series.shape[1] <= self.first + 1 else series
            for name, series in self.outbreak.daily.items()
        }
