"""Bottom-up reconciliation: forecast a total as the sum of its regions' paths, so that the two agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import DatasetForecaster, Failure, Forecast, Request
from curvecast.core.series import Series
from curvecast.ensemble.total import NEGLIGIBLE, summed, with_allowance
from curvecast.evaluation.rounds import aligned_to_origin
from curvecast.nowcasting.late import LateReports
from curvecast.nowcasting.present import nowcast_region

#: A region's share of a total is measured over this many of the latest steps.
_RECENT_STEPS = 28
#: The parts account for a drop at the end of a total if their nowcasts reach this share of the total's.
_COMPLETED_SHARE = 0.85
#: Warnings that hold for a total where they hold for all its parts.
_SHARED_WARNINGS = {"short-history", "far-ahead"}


@dataclass(frozen=True)
class BottomUp:
    """A wrapper that asks `forecaster` about each total's parts, and adds up the answers.

    Unless `always`, that is only where one of the parts is asked for too: a model that is fitted to one
    series at a time is otherwise fitted to the total itself. So is any total whose parts fail.
    """

    forecaster: DatasetForecaster
    always: bool = True

    def __call__(self, data: Dataset, request: Request) -> Sequence[Forecast | Failure]:
        asked = {series.region: series for series in data.series}
        totals = {
            name: parts
            for name in asked
            if (parts := data.parts.get(name)) and (self.always or any(one.region in asked for one in parts))
        }
        if not totals:
            return self.forecaster(data, request)
        ready = {name: _ending_with(asked[name], parts) for name, parts in totals.items()}
        wanted = {one.region: one for parts in ready.values() for one in parts}
        wanted |= {name: series for name, series in asked.items() if name not in totals}
        answers = self._ask(data, wanted, request)
        for name, parts in ready.items():
            made = [answers[one.region] for one in parts]
            total = _total(asked[name], totals[name], made)
            if total and (total := _unless_incomplete(total, asked[name], data, request)):
                answers[name] = total
        answers |= self._ask(data, {name: asked[name] for name in asked if name not in answers}, request)
        return [answers[name] for name in asked]

    def _ask(
        self, data: Dataset, series: Mapping[str, Series], request: Request
    ) -> dict[str, Forecast | Failure]:
        if not series:
            return {}
        peers = tuple(one for one in data.peers if one.region not in series)
        answers = self.forecaster(replace(data, series=tuple(series.values()), peers=peers), request)
        return dict(zip(series, answers, strict=True))


def _ending_with(total: Series, parts: Sequence[Series]) -> tuple[Series, ...]:
    """Return the parts up to the total's last date. One that is a little behind is forecast over its gap."""
    return aligned_to_origin(Dataset(tuple(part.until(total.end) for part in parts)), total.end).series


def _total(total: Series, parts: Sequence[Series], answers: Sequence[Forecast | Failure]) -> Forecast | None:
    """Return the sum of the parts' forecasts.

    It is None where the parts that were not forecast from the total's last date are too large to leave out.
    """
    made = [one for one in answers if isinstance(one, Forecast) and one.origin == total.end]
    since = total.tail(_RECENT_STEPS).start
    sizes = {one.region: abs(float(np.nansum(one.since(since).values))) for one in parts}
    if not made or sum(sizes[one.region] for one in made) < (1 - NEGLIGIBLE) * sum(sizes.values()):
        return None
    found = with_allowance(summed(total.region, made), made)
    everywhere = set.intersection(*({note.code for note in one.notes} for one in made)) & _SHARED_WARNINGS
    notes = [replace(note, region=total.region) for note in made[0].notes if note.code in everywhere]
    return replace(found, history=_with_own_past(found.history, total), notes=(*found.notes, *notes))


def _unless_incomplete(found: Forecast, total: Series, data: Dataset, request: Request) -> Forecast | None:
    """Return `found`, or None if the total ends in a drop that its parts were too small to show."""
    if data.reporting.triangles:
        return found
    own = nowcast_region(LateReports(data), total, request.seed, request.draws, both_answers=True)
    if own.basis == "drop" and found.history.values[-1] < _COMPLETED_SHARE * own.expected.values[-1]:
        return None
    warnings = [note for note in own.notes if note.kind == "warning" and found.allowance]
    return replace(found, notes=(*found.notes, *warnings))


def _with_own_past(added: Series, own: Series) -> Series:
    """Return the sum `added`, with the total's `own` count wherever a part had not begun or has a gap."""
    if (added.start, added.step) != (own.start, own.step):
        return added
    last = np.flatnonzero(np.isfinite(added.values)).max(initial=-1)
    gaps = np.isnan(added.values) & (np.arange(len(added)) < last)
    values = np.where(gaps, own.values, added.values)
    opening = max(added.opening - float(np.nansum(values[gaps])), 0)
    return replace(added, values=values, opening=opening, population=own.population or added.population)
