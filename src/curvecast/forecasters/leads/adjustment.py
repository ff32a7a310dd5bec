"""Amend the pooled model's forecasts by leading indicators, as far as those have made them better.

There are two steps. The networks forecast again with the best lead among their inputs. Then a regression
corrects what is left of the errors, from what each lead implies after its delay. Each step is scored against
the one before from every earlier origin, and is given a weight by that record.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from curvecast.core.arrays import Floats
from curvecast.core.leads import LeadUse
from curvecast.core.smoothing import exponential_sum, known_mean, lag, or_zero, soft_clip
from curvecast.forecasters.leads.delay import LaggedLead
from curvecast.forecasters.panel.all_regions import RegionGroup
from curvecast.forecasters.panel.log_forecasts import CHECKED, LogForecasts, known_when_due
from curvecast.forecasters.panel.periods import Panel, masked_by
from curvecast.forecasters.pooled.correction import predicted_errors
from curvecast.forecasters.pooled.features import Signals, read_signals
from curvecast.forecasters.pooled.network import expectation

#: At most this many leads are used, each with at least this share of the best one's record.
_MOST_LEADS, _LEAST_SHARE = 3, 0.15
#: The regression covers this many periods ahead. Of its last correction, this share is left a period later.
_PERIODS, _FADING = 6, 0.85
#: The prior standard deviations of the coefficients of the growth that the delayed lead implies, of the gap
#: to the level that it implies, of its latest growth, and of its turn within the week.
_IMPLIED, _GAP, _GROWTH, _TURN = 0.08, 0.15, 0.08, 0.2
#: That of what the best lead changes in the networks' forecast.
_NETWORKS = 0.15
#: The prior mean and standard deviation of the coefficient of the growth that is forecast for the best lead.
_FORESEEN_MEAN, _FORESEEN = 0.15, 0.4
#: A term counts as at most this change in log counts.
_LARGEST_TERM = 0.4
#: A correction has half its weight after this many periods, and is at most this many scales.
_FEW_PERIODS, _LARGEST_CORRECTION = 3, 2
#: A lead with this many counts in a period is given half its say.
_FEW = 5
#: One forecast gains or loses at most this many scales.
_LARGEST_GAIN = 2
#: A correlation of late gives a record a head start: its z score less this, within these limits.
_CHANCE_STRENGTH, _HEAD_START = 1.8, (-2, 0.7)
#: A region's weight falls from whole to nothing as the z score of its own record goes between these.
_OWN_RECORD = -1.0, -2.5
#: Leads with less weight than this are not used.
_LEAST_WEIGHT = 0.05


@dataclass(frozen=True)
class _Trial:
    """How a step's gains become its weight.

    keep: the weight of a period's gain, relative to that of the next period.
    noise: the variance that the record starts with, so that a few small gains prove little.
    chances: the logistic function of the record's z score at which the weight is 0, and at which it is 1.
    """

    keep: float
    noise: float
    chances: tuple[float, float]

    def weights(self, gains: Floats, head_start: Floats) -> Floats:
        """Return `weights[region, origin]` from `gains[region, origin]`, dated when they became known."""
        shared = np.interp(expit(self._score(_pooled(gains)) + head_start), self.chances, (0, 1))
        return np.asarray(shared * np.interp(self._score(gains), _OWN_RECORD[::-1], (0, 1)))

    def _score(self, gains: Floats) -> Floats:
        variance = exponential_sum(gains**2, self.keep**2) + self.noise
        return np.asarray(exponential_sum(gains, self.keep) / np.sqrt(variance))


#: The networks believe any lead, so they must earn their weight. The regression has learned from the record
#: already, so it keeps most of its weight unless it does harm.
_BY_NETWORKS, _BY_REGRESSION = _Trial(0.95, 0.3, (0.4, 0.75)), _Trial(0.97, 1.0, (0.1, 0.6))


@dataclass(frozen=True, eq=False)
class _Lead:
    """A lead's terms `[region, origin, ahead]`, for a forecast with this number of origins and periods."""

    name: str
    lagged: LaggedLead
    origins: int
    periods: int

    @cached_property
    def say(self) -> Floats:
        """Return 0 where the lead is unknown at an origin, and nearly 1 where its counts are large."""
        lead = self.lagged.lead
        return or_zero(masked_by(lead.amounts / (lead.amounts + _FEW), lead.observed_logs))[
            :, -self.origins :
        ]

    def terms(self, growth: Floats) -> list[Floats]:
        """Return the terms that may explain the errors of a forecast of this `growth`."""
        implied, fixed = self._evidence
        return [_IMPLIED * self.limited(implied - growth), *(np.broadcast_to(t, growth.shape) for t in fixed)]

    def limited(self, term: Floats) -> Floats:
        return self.say[..., None] * soft_clip(term, _LARGEST_TERM)

    def foreseen_growth(self) -> Floats:
        """Return the growth that the networks forecast for the lead itself."""
        signals = read_signals(self.lagged.lead, self.origins)
        return expectation(signals, self.periods, with_season=False).centre - signals.logs[..., None]

    @cached_property
    def _evidence(self) -> tuple[Floats, list[Floats]]:
        """Return the growth that the delayed lead implies, and the terms that are the same at any horizon."""
        target, lead, last = self.lagged.target, self.lagged.lead, slice(-self.origins, None)
        delayed = self.lagged.carried_forward(self.origins, self.periods)
        faster = lead.logs - lag(lead.logs) - target.logs + lag(target.logs)
        terms = [(_GROWTH, faster[:, last]), (_GROWTH, lag(faster)[:, last])]
        for spread, keep in ((_GAP, 0.6), (_GAP / 2, 0.9)):
            terms.append((spread, delayed[..., 0] + (self.lagged.log_ratio(keep) - target.logs)[:, last]))
        if lead.daily:
            late, early = (slice(6, 7), slice(2, 3)) if lead.stock else (slice(4, 7), slice(4))
            tilt = np.log1p(lead.days[..., late].sum(axis=-1)) - np.log1p(lead.days[..., early].sum(axis=-1))
            terms.append((_TURN, (tilt - lag(tilt))[:, last]))
        fixed = [spread * self.limited(term[..., None]) for spread, term in terms]
        return delayed[..., 1:] - delayed[..., :1], fixed


def with_leads(
    plain: LogForecasts, group: RegionGroup, project: Callable[[Panel, Signals, int], LogForecasts]
) -> tuple[LogForecasts, list[LeadUse | None]]:
    """Return the forecasts amended by the group's leads, and how each region's latest one used them.

    `plain` is what `project` gives without a lead.
    """
    panel, (regions, origins, periods) = group.panel, plain.centre.shape
    offered = [
        _Lead(name, LaggedLead(panel, lead), origins, min(periods, _PERIODS))
        for name, lead in group.leads.items()
    ]
    if not (chosen := _best(offered, plain, panel, group.chosen_at)):
        return plain, [None] * regions
    best = chosen[0]
    head_start = (best.lagged.strength[-origins:] - _CHANCE_STRENGTH).clip(*_HEAD_START)
    shown = replace(panel, lead=replace(best.lagged.lead, stock=False))
    networks = project(shown, read_signals(shown), periods)
    first = _BY_NETWORKS.weights(_gains(networks, plain, panel), head_start) * (best.say > 0)
    blended = _between(plain, networks, first)

    growth = _growth(blended, panel)
    foreseen = best.limited(best.foreseen_growth() - growth)
    terms = [term for lead in chosen for term in lead.terms(growth)]
    terms += [
        _FORESEEN * foreseen,
        _NETWORKS * best.limited((networks.centre - plain.centre)[..., :_PERIODS]),
    ]
    regressed = _regressed(blended, panel, terms, _FORESEEN_MEAN * first[..., None] * foreseen)
    second = _BY_REGRESSION.weights(_gains(regressed, blended, panel), head_start)
    second *= np.any([lead.say > 0 for lead in chosen], axis=0)

    weights = np.maximum(first, second)
    amended = _between(plain, _between(blended, regressed, second), (weights >= _LEAST_WEIGHT).astype(float))
    return amended, _uses(chosen, amended, plain, panel, weights[:, -1])


def _best(leads: Sequence[_Lead], plain: LogForecasts, panel: Panel, origin: int) -> Sequence[_Lead]:
    """Return the few leads that would have helped most by `origin`, each on its own."""
    if len(leads) < 2:
        return leads
    growth, records = _growth(plain, panel), {}
    for lead in leads:
        gains = _pooled(_gains(_regressed(plain, panel, lead.terms(growth)), plain, panel))
        records[lead] = exponential_sum(gains, 0.99)[origin]
    best, *others = sorted(leads, key=lambda lead: -records[lead])
    return [best, *(one for one in others if records[one] > _LEAST_SHARE * abs(records[best]))][:_MOST_LEADS]


def _growth(forecasts: LogForecasts, panel: Panel) -> Floats:
    return forecasts.centre[..., :_PERIODS] - panel.logs[:, -forecasts.centre.shape[1] :, None]


def _regressed(
    forecasts: LogForecasts, panel: Panel, terms: Sequence[Floats], prior: Floats | float = 0.0
) -> LogForecasts:
    """Return `forecasts` moved by `prior`, and by the regression of the remaining errors on `terms`."""
    near, (_, origins, periods) = forecasts[..., :_PERIODS], forecasts.centre.shape
    moves, scales = prior + np.zeros(near.centre.shape), (near.below + near.above) / 2
    stacked = np.stack(terms) * -np.expm1(-near.centre.clip(0))
    errors = panel.later(moves.shape[-1])[:, -origins:] - near.centre - moves
    for at in range(moves.shape[-1]):
        known = stacked[..., at], errors[..., at], scales[..., at]
        moves[..., at] += predicted_errors(*known, at + 1, _FEW_PERIODS, _LARGEST_CORRECTION)
    beyond = moves[..., -1:] * _FADING ** np.arange(1, periods - moves.shape[-1] + 1)
    return replace(forecasts, centre=forecasts.centre + np.concatenate([moves, beyond], axis=-1))


def _errors(forecasts: LogForecasts, panel: Panel) -> Floats:
    return np.abs(forecasts.outcomes(panel) - forecasts.centre[..., :CHECKED])


def _gains(new: LogForecasts, old: LogForecasts, panel: Panel) -> Floats:
    """Return by how many scales `new` beat `old`, by region and by the origin at which that became known."""
    gains = (_errors(old, panel) - _errors(new, panel)) / ((old.below + old.above) / 2)[..., :CHECKED]
    return known_mean(known_when_due(gains.clip(-_LARGEST_GAIN, _LARGEST_GAIN)), axis=0)


def _pooled(gains: Floats) -> Floats:
    """Return the regions' mean gain at each origin. They move together, so n of them count as root n."""
    return np.asarray(known_mean(gains, axis=0) * np.sqrt(np.isfinite(gains).sum(axis=0)))


def _between(old: LogForecasts, new: LogForecasts, weights: Floats) -> LogForecasts:
    pairs = zip(vars(old).values(), vars(new).values(), strict=True)
    return LogForecasts(*(own + weights[..., None] * or_zero(other - own) for own, other in pairs))


def _uses(
    leads: Sequence[_Lead], amended: LogForecasts, plain: LogForecasts, panel: Panel, weights: Floats
) -> list[LeadUse | None]:
    known = np.any([lead.say > 0 for lead in leads], axis=0)[..., None]
    before, after = (np.where(known, _errors(one, panel), np.nan) for one in (plain, amended))
    uses: list[LeadUse | None] = []
    for row, weight in enumerate(weights.tolist()):
        names, total = tuple(lead.name for lead in leads if lead.say[row, -1] > 0), np.nansum(before[row])
        reduction = float(1 - np.nansum(after[row]) / total) if total else None
        origins = int(np.isfinite(before[row]).any(axis=-1).sum())
        uses.append(LeadUse(names, weight, reduction, origins) if weight >= _LEAST_WEIGHT else None)
    return uses
