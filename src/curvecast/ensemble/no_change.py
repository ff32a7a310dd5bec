"""Move the ensemble towards no change, in each region and as far as no change has forecast better there.

No change has two meanings. The level may wander, so that the latest value is the best guide. Or it may be
steady, so that the mean is. Each is scored against the ensemble from every earlier origin, by the log
probability that it gave to what happened, and its weight is a logistic function of its lead.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtr

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.smoothing import exponential_mean, exponential_sum, known_mean, lag, or_zero
from curvecast.core.text.messages import msg
from curvecast.forecasters.panel.log_forecasts import CHECKED, LogForecasts, known_when_due, with_usual_tails
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.panel.region_forecast import RegionForecast
from curvecast.forecasters.panel.steady import Steady


@dataclass(frozen=True)
class _Contest:
    """How a rival's gains over the ensemble, in log probability, become its weight.

    keep: the weight of a period's gain, relative to that of the next period.
    limits: the lowest and highest gain that one forecast counts for.
    needed: the lead that earns a weight of a half. The weight is 0 or 1 at 1.5 from there.
    """

    keep: float
    limits: tuple[float, float]
    needed: float

    def weights(self, gains: Floats, head_start: Floats | float = 0.0) -> Floats:
        """Return `weights[region, origin]` from those of `gains[region, origin, ahead]` known by then."""
        lead = exponential_sum(known_mean(known_when_due(gains.clip(*self.limits)), axis=0), self.keep)
        return np.asarray(((expit(2 * (head_start + lead - self.needed)) - 0.05) / 0.9).clip(0, 1))


#: The latest value often wins for a few weeks around a peak and then loses, so it needs a longer lead. One
#: outbreak shows that a series is not steady, so that loss counts for much and is remembered for long.
_LATEST, _STEADY = _Contest(0.95, (-2, 0.8), 4.0), _Contest(0.98, (-5, 0.8), 3.0)
#: The weight of a period relative to the next, in the size of a random walk's steps and in a steady mean.
_STEP_MEMORY, _MEAN_MEMORY = 0.93, 0.97
#: Counts are taken to be Poisson until they show otherwise. That assumption is worth this many periods.
_POISSON_PRIOR = 3
#: Counts of a few a period can hardly tell two forecasts apart, and a distribution of counts suits them
#: better than a rounded one. So with a long history it gets up to this lead, which fades as the mean passes
#: this many.
_HEAD_START, _FEW = 4.5, 2.0
#: A latest value this many standard deviations from the mean may start a change, whatever the record.
_OUTLYING = 3
#: The scale of a distribution with the usual tails, as a share of its standard deviation.
_SCALE = 0.75


def towards_latest(spread: LogForecasts, panel: Panel) -> tuple[LogForecasts, Floats]:
    """Return `spread` moved towards a random walk from the latest value, and `weights[region, origin]`."""
    origins, ahead = spread.centre.shape[1], np.arange(1, spread.centre.shape[2] + 1)
    changes = known_when_due(panel.later(CHECKED) - panel.logs[..., None]).clip(-2, 2)
    sizes = np.moveaxis(np.sqrt(exponential_mean(changes**2, _STEP_MEMORY, 0.1, 0.1))[..., -origins:], 0, -1)
    scale = _SCALE * sizes[..., ahead.clip(1, CHECKED) - 1] * np.sqrt(np.maximum(ahead / CHECKED, 1))
    walk = with_usual_tails(np.broadcast_to(panel.logs[:, -origins:, None], scale.shape), scale, scale)
    outcomes = spread.outcomes(panel)
    weights = _LATEST.weights(_log_probability(walk, outcomes) - _log_probability(spread, outcomes))
    pairs = zip(vars(spread).values(), vars(walk).values(), strict=True)
    return LogForecasts(*(own + weights[..., None] * or_zero(other - own) for own, other in pairs)), weights


def steady_forecast(spread: LogForecasts, panel: Panel, whole: NDArray[np.bool_]) -> Steady:
    """Return the forecast of a constant mean from each origin, weighted by its record against `spread`.

    `whole` says which regions have whole counts.
    """
    origins, amounts, counted = spread.centre.shape[1], np.expm1(panel.observed_logs), whole[:, None]
    periods = np.maximum(exponential_sum(np.isfinite(amounts) * 1.0, _MEAN_MEMORY), 1)
    mean, uncertainty = (exponential_sum(amounts, _MEAN_MEMORY) + 0.5) / periods, 1 + 1 / periods
    pearson = (amounts - lag(mean)) ** 2 / ((lag(mean) + mean) / 2 * lag(uncertainty))
    dispersion = np.where(
        counted,
        np.maximum(exponential_mean(pearson, _MEAN_MEMORY, 1, _POISSON_PRIOR), 1),
        np.maximum(exponential_mean(pearson, _MEAN_MEMORY), 1e-3),
    )
    steady = Steady(np.zeros_like(mean), mean, mean * dispersion * uncertainty)[:, -origins:]
    outcomes = spread.outcomes(panel)
    given = steady[..., None].log_probability(np.expm1(outcomes), counted[..., None])
    head_start = np.asarray(_HEAD_START * counted * np.exp(-mean / _FEW) * (1 - _MEAN_MEMORY) * periods)
    weights = _STEADY.weights(given - _log_probability(spread, outcomes), head_start[:, -origins:])
    is_outlying = pearson > _OUTLYING**2 * lag(dispersion)
    return replace(steady, weight=weights * ~is_outlying[:, -origins:])


def with_no_change_weights(forecast: RegionForecast, flat: float, region: str) -> RegionForecast:
    """Add the two forecasts of no change to the members' weights, with a note if they make up half."""
    steady = float(forecast.steady.weight[-1])
    rivals = {"flat": flat * (1 - steady), "steady": steady}
    left = 1 - sum(rivals.values())
    weights = {name: left * weight for name, weight in forecast.weights.items()}
    weights |= {name: float(weight) for name, weight in rivals.items() if weight}
    text = msg(
        "Expecting no change has done clearly better on this series than the ensemble's other members, so "
        "the forecast mostly expects no change. It will not foresee a new outbreak."
    )
    notes = [Note("reading", "no-change", text, region)] if left < 0.5 else []
    return replace(forecast, weights=weights, notes=(*forecast.notes, *notes))


def _log_probability(forecasts: LogForecasts, logs: Floats) -> Floats:
    """Return the log probability of an amount within half a unit of each outcome."""
    checked = forecasts[..., :CHECKED]
    low, high = (ndtr(checked.scores(np.log(np.exp(logs) + half))) for half in (-0.5, 0.5))
    return np.asarray(np.log((high - np.where(np.expm1(logs) < 0.5, 0, low)).clip(1e-12)))
