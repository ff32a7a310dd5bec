"""The share of cases that die, or have some other outcome, allowing for the outcomes still to come.

As in Nishiura et al. (2009), outcomes are divided by the cases that have had time to have one. A case counts
as the share F of delays that would have ended by now, and has had the outcome with probability pF. The total
then has the mean and variance of a binomial count of (ΣF)²/ΣF² trials, whose Jeffreys interval is used.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import betaincinv, chdtrc

from curvecast.core.arrays import Floats
from curvecast.core.delay import Delay, widened
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.steps import DAYS
from curvecast.core.text.formats import count, number
from curvecast.core.text.messages import msg

#: No ratio is given until this many cases have had time to have the outcome.
_LEAST_DUE = 1.0
#: The dates are divided into at most this many periods, each with about this many outcomes or more.
_MOST_PERIODS, _OUTCOMES_A_PERIOD = 6, 15
#: Periods differ if chance would seldom explain it, and the highest ratio is this many times the lowest.
_SELDOM, _LEAST_CHANGE = 0.005, 1.3


@dataclass(frozen=True, eq=False)
class Caseload:
    """One group's new `cases`, and the `outcomes` and known `recoveries` on each of the same dates.

    Outcomes before `since` are left out, but the cases before it still account for later outcomes.
    """

    cases: Series
    outcomes: Floats
    recoveries: Floats | None = None
    since: date | None = None


@dataclass(frozen=True)
class PeriodRatio:
    """The `outcomes` from `first` to `last`, and their ratio to the cases `due` to have one then."""

    first: date
    last: date
    outcomes: float
    due: float
    median: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Severity:
    """The ratio of outcomes to cases in one group, if outcomes come after `delay`."""

    caseload: Caseload
    delay: Delay

    @property
    def region(self) -> str:
        return self.caseload.cases.region

    @property
    def dates(self) -> list[date]:
        return self.caseload.cases.dates[self._start :]

    @cached_property
    def cases(self) -> Floats:
        """Return the number of cases up to each date."""
        return self.caseload.cases.values[self._start :].cumsum()

    @cached_property
    def outcomes(self) -> Floats:
        """Return the number of outcomes up to each date."""
        return self.caseload.outcomes[self._start :].cumsum()

    @property
    def to_come(self) -> float:
        """Return the number of outcomes that are still expected among the cases so far."""
        values = self.caseload.cases.values
        expected = float(self.bounds[0, -1] * (values @ (1 - self._ended(self.delay)[::-1])))
        if self.caseload.recoveries is None:
            return expected
        return min(expected, float(self.cases[-1] - self.outcomes[-1] - self.caseload.recoveries.sum()))

    @cached_property
    def due(self) -> Floats:
        """Return the number of cases that have had time to have the outcome, by each date."""
        return np.asarray(self._due(self.delay)[0])

    @property
    def naive(self) -> Floats:
        return np.asarray(self.outcomes / np.where(self.cases > 0, self.cases, np.nan))

    @cached_property
    def bounds(self) -> Floats:
        """Return the ratio and its 95% interval as `[3, date]`, each from the counts up to that date.

        They are NaN where too few cases are due, or where they cannot account for the outcomes.
        """
        recovered = 0 if self.caseload.recoveries is None else self.caseload.recoveries.cumsum()
        # The ratio cannot exceed the share that has not recovered, so at least this many cases are due.
        least = self.outcomes * self.cases / np.maximum(self.cases - recovered, 1e-9) * (recovered > 0)
        due = np.maximum(self.due, least).clip(1e-9)
        squares = np.minimum(self._due(self.delay)[1] * (due / self.due.clip(1e-9)) ** 2, due)
        others = [[np.maximum(self._due(each)[0], least) for each in ends] for ends in self.delay.extremes]
        return _ratio(self.outcomes, due, squares, others)

    @cached_property
    def periods(self) -> tuple[PeriodRatio, ...]:
        """Return the ratio in successive periods, in which about equally many outcomes were due."""
        number = min(_MOST_PERIODS, int(self.outcomes[-1] // _OUTCOMES_A_PERIOD))
        lasts = np.searchsorted(self.due, self.due[-1] * np.arange(1, number) / number)
        edges = self._start + np.unique([0, *(lasts + 1).clip(0, len(self.due)), len(self.due)])
        return tuple(self._period(*each) for each in pairwise(edges.tolist())) if len(edges) > 2 else ()

    @property
    def warnings(self) -> Iterator[Note]:
        if self.due[-1] >= _LEAST_DUE and self.outcomes[-1] > self.due[-1]:
            text = msg(
                "There are {outcomes} outcomes, but only {due} cases have had time to have one. Cases may be "
                "missing, or the delay may be too long.",
                outcomes=count(self.outcomes[-1]),
                due=number(self.due[-1]),
            )
            yield Note("warning", "too-many-outcomes", text, self.region)
        if self.has_changed:
            text = msg(
                "The ratio differs between periods by more than chance explains, so one figure does not "
                "describe it. Testing, treatment or the people infected may have changed, or the delay "
                "may be "
                "wrong."
            )
            yield Note("warning", "ratio-changed", text, self.region)

    @property
    def has_changed(self) -> bool:
        """Return whether the periods' ratios differ materially, and by more than chance explains."""
        if not self.periods:
            return False
        seen, due = np.array([(each.outcomes, max(each.due, 1e-9)) for each in self.periods]).T
        expected, ratios = due * seen.sum() / due.sum(), seen / due
        chance = chdtrc(len(seen) - 1, ((seen - expected) ** 2 / expected).sum())
        apart = not all(one.low <= other.high for one in self.periods for other in self.periods)
        return bool(chance < _SELDOM and apart and ratios.max() > _LEAST_CHANGE * ratios.min())

    @cached_property
    def _start(self) -> int:
        cases, since = self.caseload.cases, self.caseload.since
        return len(cases) - len(cases.since(since)) if since else 0

    def _ended(self, delay: Delay) -> Floats:
        return delay.distribution.share_ended(len(self.caseload.cases), DAYS[self.caseload.cases.step])

    def _due(self, delay: Delay, start: int | None = None) -> Floats:
        """Return ΣF and ΣF² as `[2, date]`, where F is each case's share due from the step `start` on."""
        start = self._start if start is None else start
        cases, ended = self.caseload.cases.values, self._ended(delay)
        before = np.pad(
            ended[:start][::-1], (0, len(cases) - start)
        )  # Each case's share that was due earlier.

        def summed(weights: Floats, shares: Floats) -> Floats:
            return np.convolve(weights, shares)[start : len(cases)]

        squares = summed(cases, ended**2) - 2 * summed(cases * before, ended) + cases @ before**2
        return np.array([summed(cases, ended) - cases @ before, squares])

    def _period(self, start: int, stop: int) -> PeriodRatio:
        series, last = self.caseload.cases, [stop - start - 1]
        outcomes = self.caseload.outcomes[start:stop].sum(keepdims=True)
        due, squares = self._due(self.delay, start)[:, last]
        others = [[self._due(each, start)[0, last] for each in ends] for ends in self.delay.extremes]
        figures = np.concatenate([outcomes, due, _ratio(outcomes, due, squares, others)[:, 0]]).tolist()
        return PeriodRatio(series.date_at(start), series.date_at(stop - 1), *figures)


def _ratio(outcomes: Floats, due: Floats, squares: Floats, others: list[list[Floats]]) -> Floats:
    """Return the ratio of `outcomes` to the cases `due`, and its 95% interval, as `[3, date]`.

    `squares` is the sum of the cases' squared shares. `others` is `due` at each pair of the delay's extremes.
    """
    due, outcomes = due.clip(1e-9), outcomes.clip(0)
    trials = due**2 / squares.clip(1e-18)
    ends = betaincinv(outcomes + 0.5, (trials - outcomes).clip(0) + 0.5, [[0.025], [0.975]])
    bounds = np.vstack([outcomes.clip(0.25), ends * np.maximum(trials, outcomes)]) / due
    for pair in others:
        bounds = widened(bounds, [due / each.clip(1e-9) for each in pair])
    bounds[0] = outcomes / due
    bounds[1:] = np.minimum(bounds[0], bounds[1]), np.maximum(outcomes >= trials, bounds.max(axis=0))
    return np.where((due >= _LEAST_DUE) & (bounds[1] < 1), bounds.clip(0, 1), np.nan)
