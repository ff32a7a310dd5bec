"""The ensemble: members' medians averaged by past skill, with a spread calibrated on past errors."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Failure
from curvecast.core.leads import LeadUse
from curvecast.core.notes import Note
from curvecast.core.smoothing import exponential_sum, known_mean
from curvecast.core.text.messages import msg
from curvecast.core.units import is_whole
from curvecast.ensemble.members import MemberForecast, ask_member, suited_members
from curvecast.ensemble.no_change import steady_forecast, towards_latest, with_no_change_weights
from curvecast.forecasters.families.trend import project_trend
from curvecast.forecasters.leads.adjustment import with_leads
from curvecast.forecasters.panel.all_regions import RegionGroup
from curvecast.forecasters.panel.log_forecasts import CHECKED, LogForecasts, known_when_due
from curvecast.forecasters.panel.region_forecast import RegionForecast
from curvecast.forecasters.pooled.model import describe_pooled, project_pooled

#: Each member's weight before it has a record.
PRIORS = {"pooled": 1.0, "trend": 0.02, "richards": 0.1, "seir": 0.07}
#: A member's median is clipped to this many scales from the pooled model's, so that none can run away.
#: A scale is the usual size of the pooled model's errors.
_FURTHEST = 2.0


def ensemble(group: RegionGroup, periods: int) -> list[RegionForecast]:
    """Return the ensemble's forecast of each region that was asked for, `periods` ahead."""
    panel, said = group.panel, describe_pooled(group)
    projections, failures = _projections(group, periods)
    uses: Sequence[LeadUse | None] = [None] * len(group.series)
    if "pooled" in projections:
        projections["pooled"], uses = with_leads(projections["pooled"], group, project_pooled)
    anchor = next(iter(projections.values()))
    centres = {name: each.centre for name, each in projections.items()}
    outcomes, scale = anchor.outcomes(panel), (anchor.below + anchor.above) / 2
    centre, shares = _blend(centres, outcomes, scale)
    # The spread is calibrated on the members that cover every region and origin.
    spread = replace(anchor, centre=centre).calibrated(panel)
    spread, flat = towards_latest(spread, panel)
    steady = steady_forecast(spread, panel, np.array([is_whole(series) for series in group.series]))

    by_region = []
    for row, answers in _single_series_forecasts(group, periods).items():
        regional, weights = RegionForecast.of(spread, row, said), shares[:, row]
        forecasts = {name: one for name, one in answers.items() if isinstance(one, MemberForecast)}
        own = {name: centre[row] for name, centre in centres.items()}
        own |= {name: forecast.centre for name, forecast in forecasts.items()}
        if forecasts:
            centre, weights = _blend(own, outcomes[row], scale[row])
            moved = centre[-1] + flat[row, -1] * (panel.logs[row, -1] - centre[-1])
            regional = replace(regional, ahead=replace(regional.ahead, centre=moved))
        failed = [Failure.of(name, group.series[row], error) for name, error in failures.items()]
        regional = replace(
            regional,
            steady=steady[row],
            lead=uses[row],
            weights=dict(zip(own, weights[:, -1].tolist(), strict=True)),
            notes=tuple(_left_out(one) for one in (*failed, *answers.values()) if isinstance(one, Failure)),
        )
        if "seir" in forecasts:
            shown = msg(
                "The fit shown for past counts is that of one member, seir. The forecast blends them all."
            )
            regional = replace(regional, fitted=forecasts["seir"].forecast.fitted, assumptions=(*said, shown))
        by_region.append(with_no_change_weights(regional, flat[row, -1], group.series[row].region))
    return by_region


def _projections(group: RegionGroup, periods: int) -> tuple[dict[str, LogForecasts], dict[str, Exception]]:
    """Return the forecasts of the members that cover every region, and the errors of any that failed.

    The first forecast anchors the blend and gives its spread.
    """
    projections, failures = {}, {}
    for name, project in (("pooled", project_pooled), ("trend", project_trend)):
        try:
            projections[name] = project(group.panel, group.signals, periods)
        except Exception as error:
            failures[name] = error
    if not projections:
        raise failures["pooled"]
    return projections, failures


def _blend(centres: dict[str, Floats], outcomes: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Return the weighted mean of the members' medians `[..., origin, ahead]`, and the weights by origin."""
    anchor = next(iter(centres.values()))
    near = [
        centre.clip(anchor - _FURTHEST * scale, anchor + _FURTHEST * scale) for centre in centres.values()
    ]
    errors = [(outcomes - centre[..., :CHECKED].clip(0)) / scale[..., :CHECKED] for centre in near]
    weights = skill_weights(errors, [PRIORS[name] for name in centres])
    return (weights[..., None] * near).sum(axis=0), weights


def _single_series_forecasts(
    group: RegionGroup, periods: int
) -> dict[int, dict[str, MemberForecast | Failure]]:
    """Return the answers of the members that are fitted to one series at a time, for each row asked."""
    asked = [
        (row, name) for row in group.asked for name in suited_members(group.series[row], len(group.series))
    ]
    ask = partial(ask_member, (group.signals.logs.shape[1], periods), group.request.seed)
    answers = group.request.workers.map(ask, [(name, group.series[row]) for row, name in asked])
    by_row: dict[int, dict[str, MemberForecast | Failure]] = {row: {} for row in group.asked}
    for (row, name), answer in zip(asked, answers, strict=True):
        by_row[row][name] = answer
    return by_row


def _left_out(failure: Failure) -> Note:
    text = msg(
        "The ensemble left out its member {model}: {reason}", model=failure.model, reason=failure.reason
    )
    return Note("warning", "member-failed", text, failure.region)


#: An error's weight is multiplied by this for each period that passes.
_KEEP = 0.85
#: A member's weight falls by this much, on the log scale, for each scale by which it did worse.
_LEARNING_RATE = 0.3
#: One period moves a weight by at most this many scales.
_LARGEST_STEP = 2.0


def skill_weights(errors: Sequence[Floats], priors: Sequence[float]) -> Floats:
    """Return `weights[member, ..., origin]` from each member's `errors[..., origin, ahead]`, in scales.

    Each is compared with the first member where both errors are known, so one with no record keeps its
    prior. An origin's weights use only errors that were known by then.
    """
    weights = []
    for error, prior in zip(errors, priors, strict=True):
        excess = (np.abs(error) - np.abs(errors[0])).clip(-_LARGEST_STEP, _LARGEST_STEP)
        record = exponential_sum(known_mean(known_when_due(excess), axis=0), _KEEP)
        weights.append(prior * np.exp(-_LEARNING_RATE * record))
    return np.asarray(weights / np.sum(weights, axis=0))
