"""The growth before a fall in transmission, on which the effect of moving that fall rests.

A shift multiplies an outbreak by about exp(growth × shift). Early growth in reports is partly growth in
detection, so the infections before the fall can be rebuilt to a doubling time that is known from elsewhere.
Detection is then taken to have been steady from the end of the fall.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.series import Series
from curvecast.core.text.formats import number
from curvecast.models.system import TRANSMISSION
from curvecast.policy.runner import ScenarioRunner
from curvecast.policy.scenarios.comparison import Course
from curvecast.policy.scenarios.shift import DAYS_BEFORE, Fall, compare_shifts, prevalence, scaled_seeds

#: Growth shows in the counts once they add up to this many.
_FIRST_CASES = 20
#: The other doubling times that are tried, as multiples of that in the counts, and the draws for each.
_SLOWER, _DRAWS = (1.5, 2, 3), 100
#: Where the counts show no clear growth, these doubling times are tried instead.
_USUAL_DAYS = (4, 7, 14)
#: The level of transmission is sought within this factor's logarithm of the fitted one, to 1 part in 10,000.
_WIDEST, _HALVINGS = 3.0, 16
#: The rebuilt outbreak must meet the fitted one within this share, after this many corrections.
_MISMATCH, _CORRECTIONS = 0.05, 4


@dataclass(frozen=True, eq=False)
class EarlyGrowth:
    """What is known of the growth before the fall.

    fitted: the daily growth rate that the fit found, by draw.
    days_seen: the days of growth that the counts show before the fall.
    given: the ends of the doubling time that replaces the fitted one, if the user gave any.
    detected: the share of infections reported, if the fit allowed for it.
    alternatives: with neither of those, the courses at each of some other doubling times.
    """

    fitted: Floats
    days_seen: int
    given: tuple[float, float] | None = None
    detected: Series | None = None
    alternatives: Mapping[float, Sequence[Course]] = field(default_factory=dict)

    @property
    def doubling_time(self) -> float | None:
        """The fitted doubling time in days, or None if the counts were not clearly growing."""
        is_growing = np.quantile(self.fitted, 0.1) > 0
        return float(np.log(2) / np.median(self.fitted)) if is_growing else None

    @property
    def is_unknown(self) -> bool:
        """Whether too little is known of it to give a single answer."""
        return bool(self.alternatives) and self.days_seen < DAYS_BEFORE


def early_growth(
    runner: ScenarioRunner,
    fall: Fall,
    shifts: Sequence[int],
    given: tuple[float, float] | None,
    detected: Series | None,
) -> EarlyGrowth:
    """Return what is known of the growth before the fitted `fall`."""
    fit = fall.outbreak.fit
    assert fit is not None
    shown_from = fit.series.date_at(int((np.nancumsum(fit.series.values) >= _FIRST_CASES).argmax()))
    days_seen = max(fall.first - fall.outbreak.day_of(shown_from) + 1, 0)
    growth = EarlyGrowth(fall.growth_before, days_seen, given, detected)
    if given or detected:
        return growth
    fitted = growth.doubling_time
    tried = [round(factor * fitted) for factor in _SLOWER] if fitted else _USUAL_DAYS
    few, alternatives = replace(fall, outbreak=fall.outbreak.thinned(_DRAWS)), {}
    for days in dict.fromkeys(map(float, tried)):
        with suppress(CurvecastError):  # A doubling time that the counts rule out is left out.
            rebuilt = with_doubling_time(few, np.array(days))
            alternatives[days] = compare_shifts(runner, rebuilt, shifts)
    return replace(growth, alternatives=alternatives)


def with_doubling_time(fall: Fall, days: Floats) -> Fall:
    """Return the fall in an outbreak whose infections doubled in so many `days`, by draw, until it came.

    From the end of the fall the outbreak is as it was fitted.
    """
    fall = replace(fall, uncertainty_days=0)
    outbreak, logs = fall.outbreak, np.log(fall.outbreak.daily[TRANSMISSION])
    before, after = _log_level(fall, np.log(2) / days)[:, None], logs[:, [fall.last]]
    fitted = prevalence(outbreak, fall.last, outbreak.daily)
    # The fall keeps its shape, and the whole rise that led to it is at the new level.
    height = np.median(logs - after, axis=0)
    left = (height / height[fall.first - 1]).clip(0, 1)
    left[: fall.first] = 1
    (falling,) = np.nonzero(np.diff(np.median(fitted[:, : fall.first], axis=0)) <= 0)
    now = np.arange(logs.shape[1])
    rebuilt = (now >= min(falling.max(initial=0), fall.first - DAYS_BEFORE)) & (now < fall.last)
    path = np.exp(np.where(rebuilt, after + left * (before - after), logs))
    outbreak = replace(outbreak, daily={**outbreak.daily, TRANSMISSION: path})
    for _ in range(_CORRECTIONS):
        short_by = fitted[:, -1] / prevalence(outbreak, fall.last, outbreak.daily)[:, -1]
        outbreak = replace(outbreak, values=scaled_seeds(outbreak, short_by))
    if np.median(before - after) <= 0 or np.median(np.abs(short_by - 1)) > _MISMATCH:
        raise bad_input(
            "Infections that doubled every {days} days before the fall cannot be matched to the counts after "
            "it. Check {--doubling-time}.",
            days=number(float(np.median(days))),
        )
    return replace(fall, outbreak=outbreak)


def _log_level(fall: Fall, growth: Floats) -> Floats:
    """Return the logarithm of the transmission that gives this daily `growth`, by bisection in each draw."""
    level, step = np.log(fall.level_before(TRANSMISSION)), _WIDEST / 2
    for _ in range(_HALVINGS):
        level = level + np.where(fall.growth_at(np.exp(level)) < growth, step, -step)
        step /= 2
    return np.asarray(level)
