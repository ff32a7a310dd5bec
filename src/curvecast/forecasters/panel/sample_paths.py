"""Turn one region's medians and scales into sample paths, by period and by day."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from curvecast.core.arrays import Floats
from curvecast.core.smoothing import known_mean, or_zero
from curvecast.forecasters.panel.log_forecasts import LogForecasts
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.panel.steady import Steady

#: Above the median, and above the series' record, log counts rise by at most this much more.
_HEADROOM = 3.0
#: A range of whole numbers includes both its ends, so it holds more than it says. High counts are lowered
#: by this times the square of their normal score. Raising low ones would cost more: 1 is far from 0.
_LOWERED = 0.15
#: Future days scatter this many times as much as past ones do around the pattern that was fitted to them.
_UNSEEN_NOISE = 1.4
#: The standard deviation of daily growth within a week whose total is given.
_TILT = 0.05
#: How far the last week is tilted the other way, for each unit by which a path leaves the median.
_PIVOT = 0.3
_SHOWN_PERIODS = 26


def draw_amounts(ahead: LogForecasts, steady: Steady, panel: Panel, walks: Floats, whole: bool) -> Floats:
    """Return `amounts[draw, period]` from the log counts in each period `ahead`, blended with `steady`.

    Each period holds evenly spaced quantiles, so intervals carry no sampling error. Only the choice of which
    lie on one path is random: they are in the order of `walks[period, draw]`.
    """
    scores = np.empty_like(walks)
    np.put_along_axis(scores, walks.argsort(axis=1), _even_scores(walks.shape[1]), axis=1)
    amounts = amounts_at(ahead, scores.T, np.nanmax(panel.logs))
    return steady.blended(whole_counts(amounts, scores.T) if whole else amounts, scores.T, whole)


def below_whole(shares: Floats, record: float, whole: float) -> Floats:
    """Bend the `shares` that pass both a half and the series' `record`, so that none passes the `whole`."""
    start = max(record, whole / 2)
    room = max(whole - start, 1e-12)
    return np.asarray(np.minimum(shares, start) + room * np.tanh((shares - start).clip(0) / room))


def amounts_at(ahead: LogForecasts, scores: Floats, record: Floats | float) -> Floats:
    """Return the amounts at standard normal `scores`, in a series whose highest log count is `record`."""
    logs, ceiling = ahead.at(scores), np.maximum(ahead.centre, record)
    logs = np.minimum(logs, ceiling) + _HEADROOM * np.tanh((logs - ceiling).clip(0) / _HEADROOM)
    return np.asarray(np.expm1(logs.clip(0)))


def whole_counts(amounts: Floats, scores: Floats) -> Floats:
    """Round the `amounts` at these `scores`, keeping ranges of small counts near their stated coverage."""
    return np.asarray(np.round(amounts - np.minimum(_LOWERED * scores.clip(0, 2) ** 2, amounts / 2)))


def spread_over_days(
    amounts: Floats, panel: Panel, whole: bool, steadiness: float, rng: np.random.Generator
) -> Floats:
    """Return daily values, perhaps `whole`, that add up to each week's `amounts`.

    A stock's pass through them. `steadiness`, from 0 to 1, takes out the trend within a week, and leaves the
    days to scatter only as much as they have done.
    """
    if panel.stock:
        stocks = _stock_days(amounts, panel, rng)
        return np.round(stocks) if whole else stocks
    pattern, noise = (known[0, -1] for known in panel.weekdays)
    usual = pattern > 0.2
    days = panel.days[0, -1, usual] / pattern[usual]
    # The median is not misled by a backlog; where it is 0, reports are too sparse for it.
    latest = 7 * np.median(days[np.isfinite(days)]) if np.isfinite(days).any() else 0
    knots = np.log1p(np.column_stack([np.full(len(amounts), latest or panel.amounts[0, -1]), amounts]))
    # Every path starts near today's level, so one that ends high must climb more steeply.
    knots[:, 0] -= _PIVOT * (knots[:, 1] - np.median(knots[:, 1]))
    curve = np.exp((1 - steadiness) * _smooth_days(knots, 2 * knots[:, 0] - knots[:, 1])[:, 3:])
    poisson = 7 / (panel.amounts[0, -1] + 7) if whole else 0
    scatter = np.clip(_UNSEEN_NOISE * noise - poisson, 0.01 if whole else 1e-4, 2)
    if steadiness:
        scatter += steadiness * (_steady_scatter(panel, whole) - scatter)
    shape, slope = 1 / scatter, _TILT * (1 - steadiness)
    weeks = []
    for week, total in enumerate(amounts.T[:-1]):
        tilt = np.exp(rng.normal(0, slope * min(week + 0.4, 1), (len(total), 1)) * np.arange(7))
        shares = curve[:, 7 * week : 7 * week + 7] * tilt * pattern * rng.gamma(shape, size=tilt.shape)
        shares /= shares.sum(axis=1, keepdims=True)
        weeks.append(rng.multinomial(total.astype(np.int64), shares) if whole else total[:, None] * shares)
    return np.hstack(weeks).astype(float)


def _steady_scatter(panel: Panel, whole: bool) -> float:
    """Return the relative variance of recent days around the weekday pattern, beyond that of counting."""
    days, pattern = panel.days[0, -_SHOWN_PERIODS:], panel.weekdays[0][0, -1]
    expected = known_mean(days)[:, None] * pattern
    excess = np.nansum((days - expected) ** 2 * 7 / 6 - whole * expected)
    return float(np.clip(excess / (np.nansum(expected**2) + 1e-9), 1e-6, 2))


def expected_steps(medians: Floats, panel: Panel) -> Floats:
    """Return the latest steps' values, if the periods up to the last had held the log counts `medians`."""
    logs = medians[np.isfinite(medians)][-_SHOWN_PERIODS:].clip(0)
    if not panel.daily or not len(logs):
        return np.asarray(np.expm1(logs))
    ends = 7.0 * np.arange(1, len(logs) + 1)
    if panel.stock:
        return np.asarray(np.expm1(np.interp(np.arange(7, ends[-1] + 1), ends, logs)))
    days = np.expm1(np.interp(np.arange(1, ends[-1] + 1), ends - 3, logs)) / 7
    return np.asarray(days * panel.weekdays[0][0, -len(logs) :].ravel())


def _stock_days(amounts: Floats, panel: Panel, rng: np.random.Generator) -> Floats:
    past = np.log1p(panel.filled[0, -15:])
    knots = np.log1p(np.column_stack([np.full(len(amounts), panel.amounts[0, -1]), amounts]))
    slope = or_zero(known_mean(np.diff(past[-4:])))
    curve = _smooth_days(knots, knots[:, 1] - 14 * slope)
    jitter = np.hypot(or_zero(known_mean(np.abs(np.diff(past[-8:], 2)))), knots[:, 1].std() / 10)
    walk = rng.normal(0, jitter, (amounts.shape[1], 7, len(amounts))).cumsum(axis=1).transpose(2, 0, 1)
    bridge = walk - walk[..., -1:] * np.arange(1, 8) / 7
    return np.asarray(np.expm1((curve + bridge.reshape(curve.shape)).clip(0)))


def _smooth_days(knots: Floats, before: Floats) -> Floats:
    """Return the seven days after each knot but the last, on a Catmull-Rom spline from `before`."""
    points = np.column_stack([before, knots, 2 * knots[:, -1] - knots[:, -2]])
    start, end = points[:, 1:-2, None], points[:, 2:-1, None]
    leaving, arriving = (end - points[:, :-3, None]) / 2, (points[:, 3:, None] - start) / 2
    share = np.arange(1, 8) / 7
    bend = share * (1 - share) * ((1 - share) * (leaving - end + start) - share * (arriving - end + start))
    return np.asarray(start + share * (end - start) + bend).reshape(len(knots), -1)


@lru_cache(maxsize=8)
def _even_scores(draws: int) -> Floats:
    return np.asarray(ndtri((np.arange(draws) + 0.5) / draws))[None]
