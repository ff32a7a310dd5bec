"""Make any forecaster allow for late reports and holidays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Adjustment, DatasetForecaster, Failure, Forecast, Request
from curvecast.core.reporting import EVEN, Nowcast, drawn_tail
from curvecast.core.series import Series
from curvecast.data.lazy import LazyMapping, LazySequence
from curvecast.nowcasting.late import LateReports
from curvecast.nowcasting.present import nowcast_region

#: The share of an error in the latest growth that is left one period later.
_PERSISTENCE = 0.5
#: The forecast from the counts as reported pools at most this many other regions.
_MOST_PEERS = 100
#: Where the nowcast raises a step by more than this factor, the region's leading indicators are taken to be
#: incomplete too.
_LEADS_UNFINISHED = 1.2


@dataclass(frozen=True)
class NowcastAdjusted:
    """Runs `forecaster` on the nowcast counts, from which the effects of holidays have been removed.

    Each path then starts from its own draw of those counts, and takes on the holidays to come.
    """

    forecaster: DatasetForecaster

    def __call__(self, data: Dataset, request: Request) -> Sequence[Forecast | Failure]:
        if not data.series:
            return self.forecaster(data, request)
        reports = LateReports(data)
        ahead = request.horizon * (1 if request.step == data.series[0].step else 7)
        found = [
            nowcast_region(reports, series, request.seed, request.draws, ahead, both_answers=True)
            for series in data.series
        ]
        peers = LazyMapping(
            lambda: list(map(str, range(len(data.peers)))),
            lambda at: nowcast_region(reports, data.peers[int(at)], request.seed, 0, ahead).series,
        )
        seen = replace(
            data,
            series=tuple(each.series for each in found),
            peers=LazySequence(list(peers), peers),
            leads=_without_unfinished_leads(data, found),
        )
        others = self._as_reported(seen, found, request)
        likelier = {
            series.region: nowcast_region(reports, series, request.seed)
            for series, each in zip(data.series, found, strict=True)
            if each.chance_incomplete < EVEN
        }
        return [
            _adjusted(answer, each, others.get(answer.region), likelier.get(answer.region), request.seed)
            if isinstance(answer, Forecast)
            else answer
            for answer, each in zip(self.forecaster(seen, request), found, strict=True)
        ]

    def _as_reported(self, seen: Dataset, found: Sequence[Nowcast], request: Request) -> dict[str, Forecast]:
        """Return forecasts from the counts as reported, for the regions nowcast without a triangle."""
        open_ended = tuple(each.reported for each in found if each.basis not in (None, "delays"))
        if not open_ended:
            return {}
        rest = [each.series for each in found if each.basis in (None, "delays")]
        peers = sorted([*rest, *seen.peers], key=lambda each: each.region)
        some = tuple(peers[:: len(peers) // _MOST_PEERS + 1])
        answers = self.forecaster(replace(seen, series=open_ended, peers=some), request)
        return {answer.region: answer for answer in answers if isinstance(answer, Forecast)}


def _without_unfinished_leads(data: Dataset, found: Sequence[Nowcast]) -> Mapping[str, Mapping[str, Series]]:
    """Return the leads, with the file's own counts blanked from where the target is far from complete."""
    open_from = {}
    for each in (each for each in found if each.basis):
        is_open = each.expected.values > _LEADS_UNFINISHED * each.reported.values
        if is_open[-1]:
            first = int(np.flatnonzero(~is_open).max(initial=-1)) + 1
            open_from[each.series.region] = each.series.date_at(first)

    def blanked(leads: Mapping[str, Series], region: str) -> Series:
        lead = leads[region]
        known = lead.index_of(open_from[region]) if region in open_from else len(lead)
        return replace(lead, values=np.where(np.arange(len(lead)) < known, lead.values, np.nan))

    own = {name: one for name, one in data.leads.items() if open_from and name in data.measures}
    kept = {name: LazyMapping(partial(list, one), partial(blanked, one)) for name, one in own.items()}
    return {**data.leads, **kept}


def _adjusted(
    forecast: Forecast, found: Nowcast, as_reported: Forecast | None, likelier: Nowcast | None, seed: int
) -> Forecast:
    """Return `forecast` with the uncertainty of the nowcast, and the holidays to come, added to its paths."""
    if found.is_as_reported and not (found.draws.size or found.holidays or found.notes):
        return forecast
    # Forecasters draw from the same seed, so the pairing with their paths is shuffled.
    order = np.random.default_rng([seed, 1]).permutation(len(forecast.paths)) % len(found.draws)
    level, growth = _nowcast_factors(found, forecast)
    steady = forecast.paths * growth[order]
    usual = steady * level[order, None]
    paths = usual * (1 if found.ahead is None else _by_step(found.ahead, forecast)[order])
    if as_reported is not None and found.may_be_complete:
        some = int((1 - found.chance_incomplete) * min(len(paths), len(as_reported.paths)))
        paths[:some] = as_reported.paths[:some]
    underlying = replace(forecast, paths=_rounded_like(forecast, usual))
    relative = replace(forecast, paths=_rounded_like(forecast, steady))
    return replace(
        forecast,
        history=_at_spacing(found.expected, forecast.history),
        paths=_rounded_like(forecast, paths),
        notes=(*forecast.notes, *found.notes),
        allowance=Adjustment(found, underlying, relative, as_reported, likelier),
    )


def _at_spacing(series: Series, history: Series) -> Series:
    """Return `series` over the dates, and at the spacing, of the model's `history`."""
    return (series if series.step == history.step else series.weekly()).since(history.start)


def _nowcast_factors(found: Nowcast, forecast: Forecast) -> tuple[Floats, Floats]:
    """Return the factors by which each draw of the nowcast changes a path.

    The first, by draw, comes from the last period's level. The second, by draw and step, comes from its
    growth.
    """
    series, width = found.series, 7 if found.series.step == "day" else 1
    missing = max(2 * width - len(series), 0), 0
    known = np.pad(np.nan_to_num(series.values[-2 * width :]), missing)
    draws = np.pad(np.nan_to_num(drawn_tail(series, found.draws, 2 * width)), ((0, 0), missing))
    small = 0.01 * np.abs(known).mean() + 1e-12 if series.is_rate else 1.0
    drawn, middle = (np.fmax(each.reshape(-1, 2, width).sum(axis=2), 0) + small for each in (draws, known))
    before, last = np.log(drawn / middle).T
    periods = np.arange(forecast.horizon) // (7 if forecast.step == "day" else 1) + 1
    lasting = _PERSISTENCE * (1 - _PERSISTENCE**periods) / (1 - _PERSISTENCE)
    return np.exp(last), np.exp(np.outer(last - before, lasting))


def _by_step(factors: Floats, forecast: Forecast) -> Floats:
    """Return the mean of `factors[draw, step]` over each step of the forecast, which may be longer."""
    return np.asarray(factors.reshape(len(factors), forecast.horizon, -1).mean(axis=2))


def _rounded_like(forecast: Forecast, paths: Floats) -> Floats:
    """Return `paths`, capped at the population, and rounded if the forecaster gave whole counts."""
    if not (forecast.paths % 1).any():
        paths = np.diff(np.round(paths.cumsum(axis=1)), axis=1, prepend=0)
    return np.minimum(paths, max(forecast.history.population or np.inf, forecast.paths.max()))
