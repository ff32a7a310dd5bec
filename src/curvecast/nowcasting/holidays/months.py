"""Estimate the effects of holidays on monthly counts.

One that keeps its month is part of the season. One that moves, such as the Spring Festival or Easter,
lowers a month's count in proportion to how much more of it falls there than in other years.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.reporting import Holiday
from curvecast.core.series import Series
from curvecast.core.smoothing import lag
from curvecast.core.steps import DAYS
from curvecast.nowcasting.holidays.calendar import Break, breaks
from curvecast.nowcasting.holidays.effects import HolidayEffects, posterior

_REMEMBERED, _LEAST_DAYS = 180, 3
#: A holiday moves if it can take this much more or less of a month than usual.
_MOVES = 0.09
#: The prior mean and sd of the log dip of a month that is all holiday.
_DIP, _SPREAD = 0.3, 0.6
#: Differences over months and over years share their noise, so their information is divided by this.
_SHARED = 2.5
#: The prior standard deviation of those differences.
_USUAL_NOISE = 0.2


def moving_holidays(series: Series, country: str, ahead: int) -> HolidayEffects | None:
    """Return the effects of the holidays that move, or None if none does or there are under two years."""
    series = series.tail(_REMEMBERED)
    known, steps = len(series), len(series) + ahead
    if series.is_stock or np.count_nonzero(series.values > 0) < 24:
        return None
    by_name = defaultdict(list)
    for each in breaks(country, series.start - timedelta(366), series.date_at(steps + 12), _LEAST_DAYS):
        by_name[each.holiday.name].append(each)
    moving = [
        (each.holiday, column)
        for namesakes in by_name.values()
        for each, column in _unusual_shares(series, namesakes, known, steps)
        if column.any()
    ]
    if not moving:
        return None
    holidays, columns = zip(*sorted(moving, key=lambda pair: pair[0].first), strict=True)
    exposure = -np.column_stack(columns)
    mean, covariance = _dips(series, holidays, exposure[:known])
    anything = np.array([[0], [np.inf]]) + np.zeros(known)
    return HolidayEffects(
        holidays, exposure, known, mean, covariance, 1.0, anything, True, np.arange(len(mean))
    )


def _dips(series: Series, holidays: Sequence[Holiday], exposure: Floats) -> tuple[Floats, Floats]:
    """Return the mean and covariance of each holiday's log dip. Those of one name have nearly the same."""
    alike = np.array([[one.name == other.name for other in holidays] for one in holidays])
    prior = np.full(len(alike), _DIP * (not series.is_rate)), _SPREAD**2 * (alike + 0.05 * np.eye(len(alike)))
    logs = np.log(np.where(series.values > 0, series.values, np.nan))
    changes = _against_last_year(np.vstack([logs, exposure.T]))
    changes = changes[:, np.isfinite(changes[0])]
    mean = np.zeros(len(alike))
    # The second pass estimates the noise from the residuals of the first.
    for _ in range(2):
        noise = (np.square(changes[0] - mean @ changes[1:]).sum() + _USUAL_NOISE**2) / (changes.shape[1] + 1)
        products = changes @ changes.T / (_SHARED * noise)
        mean, covariance, _evidence = posterior(products[1:, 1:], products[1:, 0], *prior)
    return mean, covariance


def _unusual_shares(
    series: Series, namesakes: Sequence[Break], known: int, steps: int
) -> list[tuple[Break, Floats]]:
    """Return each break's share of each month, less the share that breaks of that name usually have.

    The list is empty if the holiday does not move.
    """
    shares = np.zeros((len(namesakes), steps))
    for row, each in zip(shares, namesakes, strict=True):
        for day, share in enumerate(each.shares):
            month = series.index_of(each.holiday.first + timedelta(day))
            if 0 <= month < steps:
                row[month] += share / DAYS["month"]
    total = shares.sum(axis=0)
    usual = np.array([total[month:known:12].mean() for month in range(12)])
    unusual = total - np.resize(usual, steps)
    if np.abs(unusual[:known]).max() < _MOVES:
        return []
    months = np.array([series.index_of(each.holiday.first) for each in namesakes])
    nearest = np.abs(months[:, None] - np.arange(steps)).argmin(axis=0)
    return [(each, unusual * (nearest == at)) for at, each in enumerate(namesakes)]


def _against_last_year(values: Floats) -> Floats:
    """Return how far each month stands out from its neighbours, less how far it did a year before."""
    bends = values - (lag(values) + lag(values, -1)) / 2
    return bends - lag(bends, 12)
