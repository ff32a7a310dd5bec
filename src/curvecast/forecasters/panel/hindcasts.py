"""Make a panel's forecasts from several past origins in one pass, with no look-ahead.

Today's panel will not do for that, since its past has been repaired and revised in hindsight. So a panel is
stitched together in which each stretch is as it stood at the first origin that saw it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtri

from curvecast.core.arrays import Floats
from curvecast.core.dataset import Dataset
from curvecast.core.forecast import LEVELS, Request
from curvecast.core.series import Series
from curvecast.core.units import is_whole, unit_of
from curvecast.forecasters.leads.alignment import aligned
from curvecast.forecasters.leads.relations import worth_trying
from curvecast.forecasters.panel.all_regions import PanelMethod, RegionGroup, dated
from curvecast.forecasters.panel.log_forecasts import CHECKED, LogForecasts
from curvecast.forecasters.panel.periods import Panel, Rows, masked_by, part_of, pools
from curvecast.forecasters.panel.sample_paths import amounts_at, whole_counts


@dataclass(frozen=True, eq=False)
class _AsFirstKnown(Panel):
    """A panel in which no gap is filled across an origin.

    `ends` are the numbers of steps known at each one.
    """

    ends: tuple[int, ...] = ()

    @cached_property
    def filled(self) -> Floats:
        filled = np.empty_like(self.values)
        for end in reversed(self.ends):
            filled[:, :end] = Panel(self.values[:, :end], self.step, self.stock).filled
        return filled


def hindcasts(method: PanelMethod, known: Mapping[date, Dataset], request: Request) -> dict[str, Floats]:
    """Return each region's `quantiles[origin, period, level]`, or NaN where it was not reporting.

    `known` is what could be seen at each origin. These are in order, and whole periods apart.
    """
    targets = {end: {one.region: one for one in (*data.series, *data.peers)} for end, data in known.items()}
    regions = sorted({region for found in targets.values() for region in found})
    earliest = [next(found[name] for found in targets.values() if name in found) for name in regions]
    whole = dated(_stitched(targets, regions), *list(known.items())[-1])
    project = partial(_project, method, whole, earliest, _leads(known, targets, regions, whole), request)
    dealt = pools(whole)
    return {
        regions[row]: quantiles
        for rows, found in zip(dealt, request.workers.map_in_threads(project, dealt), strict=True)
        for row, quantiles in zip(rows, found, strict=True)
    }


def _leads(
    known: Mapping[date, Dataset],
    targets: Mapping[date, Mapping[str, Series]],
    regions: Sequence[str],
    whole: Panel,
) -> dict[str, Panel]:
    """Return the leads that were worth trying at the first origin, each value as it was first known."""
    first = next(iter(known))
    found: dict[str, Panel] = {}
    current = [one for one in targets[first].values() if one.end == first]
    for name, age in worth_trying(current, known[first].leads).items():
        rows = {
            end: {r: aligned(one, known[end].leads.get(name, {}).get(r), age) for r, one in own.items()}
            for end, own in targets.items()
        }
        present = {end: {r: one for r, one in own.items() if one} for end, own in rows.items()}
        found[name] = _stitched(present, regions, whole)
    return found


def _stitched(
    known: Mapping[date, Mapping[str, Series]], regions: Sequence[str], like: Panel | None = None
) -> _AsFirstKnown:
    """Return the panel of each value as it was first known. Each region keeps the unit that it first had.

    It has as many steps as the panel `like`, if there is one.
    """
    *_, last = known
    first = min((one for found in known.values() for one in found.values()), key=lambda one: one.start)
    calendar = like or Panel.of([replace(first, values=np.zeros(first.index_of(last) + 1))])
    length = calendar.values.shape[1]
    ends = tuple(length - first.index_of(last) + first.index_of(origin) for origin in known)
    values = np.full((len(regions), length), np.nan)
    for row, region in zip(values, regions, strict=True):
        unit = 0.0
        for begin, end, found in zip((0, *ends), ends, known.values(), strict=False):
            if (series := found.get(region)) is not None:
                start = length - 1 - series.index_of(last)
                begin, unit = max(begin if unit else 0, start), unit or unit_of(series)
                stretch = series.values[begin - start : end - start]
                row[begin : begin + len(stretch)] = stretch / unit
    return _AsFirstKnown(values, first.step, first.is_stock, rate=first.is_rate, ends=ends)


def _project(
    method: PanelMethod,
    whole: _AsFirstKnown,
    series: Sequence[Series],
    leads: Mapping[str, Panel],
    request: Request,
    rows: Rows,
) -> Floats:
    panel, members = part_of(whole, rows), tuple(series[row] for row in rows)
    origins = (np.array(whole.ends) - whole.ends[-1]) // (7 if panel.daily else 1) - 1
    own = {name: part_of(lead, rows) for name, lead in leads.items()}
    group = RegionGroup(members, tuple(range(len(rows))), panel, own, request, int(origins[0]))
    forecasts = method(group, max(request.horizon, CHECKED))
    parts = [vars(one.earlier[origins, : request.horizon]).values() for one in forecasts]
    ahead = LogForecasts(*map(np.stack, zip(*parts, strict=True)))
    records = np.fmax.accumulate(panel.logs, axis=1)[:, origins, None]
    scores = ndtri(LEVELS)[:, None, None, None]
    amounts = amounts_at(ahead, scores, records)
    counted = np.array([is_whole(one) for one in members])[:, None, None]
    units = np.array([unit_of(one) for one in members]) / (7 if panel.daily and panel.rate else 1)
    amounts = np.where(counted, whole_counts(amounts, scores), amounts)
    for row, one in enumerate(forecasts):
        for at in np.flatnonzero(one.steady.weight[origins]):
            steady = one.steady[origins[at]]
            amounts[:, row, at] = steady.blended(amounts[:, row, at], scores[:, 0, 0], is_whole(members[row]))
    amounts *= units[:, None, None]
    return np.moveaxis(masked_by(amounts, panel.observed_logs[:, origins, None]), 0, -1)
