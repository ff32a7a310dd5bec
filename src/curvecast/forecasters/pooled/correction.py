"""Correct the networks' forecasts by their errors on the file's own past.

The errors are regressed on a few terms, for each horizon and over all regions at once. It is a robust ridge
regression, so a short lone series keeps the networks' answer and a long or wide file amends it. Each term is
multiplied by the prior standard deviation of its coefficient, whose prior mean is 0.
"""

from dataclasses import replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.smoothing import (
    centred_mean,
    exponential_mean,
    exponential_sum,
    known_mean,
    lag,
    or_zero,
    soft_clip,
)
from curvecast.forecasters.panel.log_forecasts import LogForecasts
from curvecast.forecasters.panel.periods import Panel, masked_by
from curvecast.forecasters.pooled.features import Signals

#: The signals that serve as terms unchanged, with their prior standard deviations.
_SPREADS = {
    **dict.fromkeys(("growth_0", "growth_month", "lead_implies", "lead_growth_0"), 0.11),
    **dict.fromkeys(("above_mean", "unseasonal_year", "peer_growth_0", "peer_total_growth_month"), 0.07),
}
#: Those of a lasting bias, of the file's latest errors, and of how a region differs from the rest.
_BIAS, _LATEST, _OWN = 0.15, 0.45, 0.25
#: Those of what earlier years added, the mean season, the usual level, the season's detail, and earlier
#: years' errors.
_SEASON, _MEAN_SEASON, _USUAL_LEVEL, _DETAIL, _YEARLY = 0.25, 0.12, 0.05, 0.3, 0.2
#: The weight of an error that is one period old.
_DISCOUNT = 0.995
#: Regions move together, so n of them are worth n to this power.
_INDEPENDENCE = 0.85
#: Forecasts from neighbouring origins overlap, so their weights are divided by the horizon to this power.
_OVERLAP = 0.55
#: An error of this many scales has half its weight.
_OUTLYING = 1.8
#: A few periods show only one part of a wave, so a correction has half its weight after this many.
_FEW = 10
#: A correction is at most this many scales.
_LARGEST = 1.2


def corrected(prior: LogForecasts, season: Floats, panel: Panel, signals: Signals) -> LogForecasts:
    """Return `prior`, amended by the errors known at each origin.

    `season` is what earlier years added to it.
    """
    centre, scales, origins = prior.centre.copy(), (prior.below + prior.above) / 2, signals.logs.shape[1]
    shared = [spread * signals[name] for name, spread in _SPREADS.items() if name in signals]
    surprise = _known((panel.outcomes(1)[:, -origins:] - centre[..., 0]) / scales[..., 0], 1)
    in_scales = [
        _BIAS,
        _LATEST * exponential_mean(known_mean(surprise, axis=0), 0.7, 0, 1),
        _OWN * exponential_mean(surprise, 0.7, 0, 1),
        _OWN * (signals["size"] - signals["size"].mean(axis=0)),
    ]
    for index in range(centre.shape[-1]):
        ahead, expected, scale = index + 1, prior.centre[..., index], scales[..., index]
        error, growth = panel.outcomes(ahead)[:, -origins:] - expected, expected - signals.logs
        terms = [
            *shared,
            *(term * scale for term in in_scales),
            _OWN * exponential_mean(_known(error / scale, ahead), 0.97, 0, 8) * scale,
            _OWN * (known_mean(growth, axis=0) - growth),
        ]
        if "years" in signals:
            terms += [_SEASON * season[..., index], *_seasonal_rules(signals, ahead, growth)]
            terms += [_YEARLY * _in_earlier_years(error.clip(-2.5 * scale, 2.5 * scale), signals.year, ahead)]
        stacked = np.stack(terms) * -np.expm1(-expected.clip(0))
        centre[..., index] += predicted_errors(stacked, error, scale, ahead)
    return replace(prior, centre=centre)


def _known(errors: Floats, ahead: int) -> Floats:
    """Return `errors` in scales, with outliers softly clipped, at the origins that first knew them."""
    return lag(masked_by(soft_clip(errors, 3), errors), ahead)


def _seasonal_rules(signals: Signals, ahead: int, growth: Floats) -> list[Floats]:
    change, detail, peer_change, peer_detail, to_usual, *_ = signals.seasonal([ahead])[:, 0]
    return [
        _MEAN_SEASON * (change + peer_change - growth) * (signals["years"] > 0),
        _USUAL_LEVEL * (to_usual - growth) * (to_usual != 0),
        _DETAIL * (detail + peer_detail),
    ]


def _in_earlier_years(error: Floats, year: float, ahead: int) -> Floats:
    """Return the errors at this time of the last two years, mostly as all regions had them."""
    reach = int(year > 12)
    nearby = centred_mean(error, reach) * (ahead + reach <= year)
    earlier = np.mean([or_zero(lag(nearby, round(years * year))) for years in (1, 2)], axis=0)
    return np.asarray((earlier + 2 * earlier.mean(axis=0)) / 3)


def predicted_errors(
    terms: Floats, error: Floats, scale: Floats, ahead: int, few: float = _FEW, largest: float = _LARGEST
) -> Floats:
    """Predict `error[region, origin]` from `terms[term, region, origin]`, with no look-ahead.

    A prediction has half its weight after `few` periods, and is at most `largest` scales.
    """
    by_origin, found = np.ascontiguousarray(or_zero(terms).transpose(2, 0, 1)), np.zeros_like(error)
    # The second pass gives less weight to outliers among the residuals of the first.
    for _ in range(2):
        weight = or_zero(1 / (scale**2 + ((error - found) / _OUTLYING) ** 2))
        found = _running_ridge(by_origin, error, weight, ahead)
    seen = or_zero(lag(np.isfinite(error).any(axis=0).cumsum() * 1.0, ahead))
    return np.asarray(scale * soft_clip(found / scale, largest) * seen / (seen + few))


def _running_ridge(terms: Floats, error: Floats, weight: Floats, ahead: int) -> Floats:
    """Return a ridge regression's prediction at each origin. Here `terms` is `[origin, term, region]`."""
    weighted = terms * (weight.T / ahead**_OVERLAP / len(error) ** (1 - _INDEPENDENCE))[:, None]
    gram, moments = weighted @ terms.swapaxes(1, 2), weighted @ or_zero(error).T[..., None]
    products = np.concatenate([gram, moments], axis=-1)
    sums = or_zero(lag(exponential_sum(products.transpose(1, 2, 0), _DISCOUNT), ahead)).transpose(2, 0, 1)
    coefficients = np.linalg.solve(sums[..., :-1] + np.eye(terms.shape[1]), sums[..., -1:])
    return np.asarray((coefficients.swapaxes(1, 2) @ terms)[:, 0].T)
