"""What is happening now in each region: its latest count, whether that raises an alert, and its trend."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.reporting import Nowcast, drawn_tail
from curvecast.core.series import Series
from curvecast.core.shares import whole_of
from curvecast.core.steps import DAYS
from curvecast.evaluation.alerts import alert_limits, periods_used
from curvecast.evaluation.outcomes import by_period, outcomes
from curvecast.evaluation.trends import TREND_PERIODS, Trend, observed_trends


@dataclass(frozen=True)
class AlertCheck:
    """The count of the period that ends on `date`, beside its expected value and its alert limit.

    above: whether it raises an alert.
    years: the earlier years that show this time of year. With none, it is compared with recent periods.
    back_to_normal: whether the period before raised an alert, and this one is lower and raises none.
    """

    date: date
    observed: float
    expected: float
    limit: float
    above: bool
    years: int
    back_to_normal: bool

    @property
    def exceedance(self) -> float:
        """How unusual the count is: 0 at the expected value, and 1 at the limit."""
        return (self.observed - self.expected) / max(self.limit - self.expected, 1e-12)


@dataclass(frozen=True, eq=False)
class Situation:
    """One region's present state.

    counts: each week's count, or each longer period's, as reported and with any late reports still expected.
    reported: the latest period's count without those late reports.
    check: None if the latest period could not be checked.
    """

    counts: Series
    reported: float
    check: AlertCheck | None
    trend: Trend

    @property
    def latest(self) -> float:
        return float(self.counts.values[-1])

    @property
    def is_estimate(self) -> bool:
        """Whether the latest count includes reports that are still to come."""
        return bool(np.isfinite(self.latest)) and self.latest != self.reported

    @property
    def is_alert(self) -> bool:
        return self.check is not None and self.check.above

    @cached_property
    def periods_in_alert(self) -> int:
        """How many periods running raise an alert, up to the latest. Each is checked against its own past."""
        values, step, run = self.counts.values, self.counts.step, int(self.is_alert)
        while 0 < run < len(values):
            then = values[None, :-run][:, -periods_used(step) :]
            if not then[0, -1] > alert_limits(then, step, counted=not self.counts.is_rate)[1][0]:
                break
            run += 1
        return run

    @property
    def is_back_to_normal(self) -> bool:
        return self.check is not None and self.check.back_to_normal

    @property
    def lacks_trend(self) -> bool:
        """Whether the trend is unclear only because some of the periods that it needs have no count."""
        known = np.isfinite(self.counts.values[-TREND_PERIODS:]).sum()
        return self.trend.name == "unclear" and bool(known < TREND_PERIODS)

    @property
    def urgency(self) -> tuple[bool, float]:
        """A key that sorts the most unusual first, and those that could not be checked last."""
        return not self.is_alert, -self.check.exceedance if self.check else np.inf

    @property
    def previous(self) -> float:
        """The count of the period before the latest, or NaN."""
        return float(self.counts.values[-2]) if len(self.counts) > 1 else np.nan

    @property
    def per_head(self) -> float:
        """The latest count for each 100,000 people, or NaN."""
        people = None if self.counts.is_rate else self.counts.population
        return 100_000 * self.latest / people if people else np.nan

    @property
    def unchecked(self) -> Literal["no_count", "short_history"] | None:
        """Why the latest period could not be checked, if it could not."""
        return None if self.check else "short_history" if np.isfinite(self.latest) else "no_count"

    @property
    def last_year(self) -> float:
        """The count of the same period a year earlier, or NaN."""
        back = round(365.25 / DAYS[self.counts.step])
        return float(self.counts.values[-1 - back]) if len(self.counts) > back else np.nan


def situations(as_reported: Mapping[str, Series], nowcasts: Mapping[str, Nowcast]) -> dict[str, Situation]:
    """Return each region's situation, from its counts as reported and its nowcast, if it has one.

    The counts are not repaired, as a repair could take an outbreak for a backlog and spread it out.
    """
    happened = {
        region: outcomes(series, "week" if series.step == "day" else series.step)
        for region, series in as_reported.items()
    }
    completed = [_completed(series, nowcasts.get(region)) for region, series in happened.items()]
    counts, uncertainty = [each[0] for each in completed], np.array([each[1] for each in completed])
    reported = np.array([each.values[-1] for each in happened.values()])
    step, counted = counts[0].step, not counts[0].is_rate
    values = np.full((len(counts), periods_used(step)), np.nan)
    for row, series in zip(values, counts, strict=True):
        row[-len(series) :] = series.values[-len(row) :]
    latest, before = values[:, -1], values[:, -2]

    expected, limit = alert_limits(values, step, counted=counted)
    # An estimate must pass a wider limit, unless the reports already in hand pass the usual one.
    rows = (uncertainty > 0) & ~(reported > limit)
    limit[rows] = alert_limits(values[rows], step, counted=counted, uncertainty=uncertainty[rows])[1]
    limit = np.minimum(limit, [whole_of(series) or np.inf for series in counts])
    is_back = (latest <= limit) & (before > np.maximum(latest, (expected + limit) / 2))
    is_back[is_back] = before[is_back] > alert_limits(values[is_back, :-1], step, counted=counted)[1]

    years = _earlier_years(values, 365.25 / DAYS[step])
    trends = observed_trends(values, counted=counted, uncertainty=uncertainty)
    columns = (latest, expected, limit, latest > limit, years, is_back)
    checks = [
        AlertCheck(series.end, *row) if np.isfinite(row[0] + row[2]) else None
        for series, *row in zip(counts, *(column.tolist() for column in columns), strict=True)
    ]
    return dict(zip(happened, map(Situation, counts, reported.tolist(), checks, trends), strict=True))


def _completed(happened: Series, nowcast: Nowcast | None) -> tuple[Series, float]:
    """Return each period's count with the late reports expected, and the variance of the latest."""
    if nowcast is None or nowcast.basis is None:
        return by_period(happened), 0.0
    width = 7 if happened.step == "day" else 1
    late = np.nan_to_num(nowcast.expected.values - nowcast.reported.values)
    if not happened.is_stock:
        late = np.convolve(late, np.ones(width))[: len(late)] / (width if happened.is_rate else 1)
    places = np.arange(len(happened)) + nowcast.expected.index_of(happened.start)
    inside = (places >= 0) & (places < len(late))
    values = happened.values + np.where(inside, late[places.clip(0, len(late) - 1)], 0)
    draws = happened.over_period(np.nan_to_num(drawn_tail(nowcast.expected, nowcast.final, width)))
    if len(draws) and nowcast.expected.end == happened.end:
        # The median of a week's total, which a nowcast's own report gives, is not the sum of its days'
        # medians.
        so_far = happened.over_period(np.nan_to_num(nowcast.reported.values[-width:]))
        values[-1] = happened.values[-1] + np.median(draws) - so_far
    completed = replace(happened, values=values if happened.is_rate else values.round())
    return by_period(completed), float(draws.var()) if len(draws) else 0.0


def _earlier_years(values: Floats, year: float) -> Floats:
    """Count, for each row, the earlier years with a known value within three weeks of this time of year."""
    ago = np.arange(values.shape[1])[::-1] / year
    near = np.abs(ago[:, None] - np.arange(1, ago[0] + 1)) < 3.5 / 52
    return np.asarray((np.isfinite(values) @ near).sum(axis=1))
