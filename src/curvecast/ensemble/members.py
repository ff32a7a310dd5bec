"""The ensemble's members that are fitted to one series at a time, and their hindcasts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Failure, Forecast, Request
from curvecast.core.series import Series
from curvecast.core.units import is_whole
from curvecast.forecasters.per_region import PerRegionForecaster, Task

#: Each member is also fitted at this many earlier periods, to be weighed.
_HINDCASTS = 2
_DRAWS = 200
#: These members describe one wave, and cost too much for a wide file.
_LONGEST_WAVE = {"day": 26 * 7, "week": 26}
_SHORTEST_WAVE = {"day": 10, "week": 5}
_MOST_REGIONS = {"richards": 40, "seir": 5}


@dataclass(frozen=True, eq=False)
class MemberForecast:
    """A member's `forecast`, and its median log counts by origin and period ahead, NaN where not tried."""

    forecast: Forecast
    centre: Floats


def suited_members(series: Series, regions: int) -> list[str]:
    """Return the members that suit `series`, in a file with this number of `regions`."""
    if not _SHORTEST_WAVE.get(series.step, np.inf) <= len(series) <= _LONGEST_WAVE.get(series.step, 0):
        return []
    if not is_whole(series) or np.nansum(series.values) < 20:
        return []
    names = [name for name, most in _MOST_REGIONS.items() if regions <= most]
    return [name for name in names if name == "seir" or not series.is_stock]


def ask_member(shape: tuple[int, int], seed: int, question: tuple[str, Series]) -> MemberForecast | Failure:
    """Ask the named member about a series. `shape` is the number of origins and of periods ahead."""
    name, series = question
    latest = _run(name, series, shape[1], seed)
    if isinstance(latest, Failure):
        return latest
    centre = np.full(shape, np.nan)
    centre[-1] = _median_logs(latest)
    for back in range(1, min(_HINDCASTS + 1, shape[0])):
        earlier = replace(series, values=series.values[: -back * (7 if series.step == "day" else 1)])
        if len(earlier) >= _SHORTEST_WAVE[series.step]:
            answer = _run(name, earlier, shape[1], seed)
            if isinstance(answer, Forecast):
                centre[-1 - back] = _median_logs(answer)
    return MemberForecast(latest, centre)


def _median_logs(forecast: Forecast) -> Floats:
    return np.asarray(np.log1p(np.median(forecast.paths, axis=0)))


def _run(name: str, series: Series, periods: int, seed: int) -> Forecast | Failure:
    """Return a member's forecast. It is cached, since a backtest asks about the same origins many times."""
    hashable = vars(series) | {"values": series.values.tobytes(), "notes": (), "joined": ()}
    return _cached_run(name, periods, seed, **hashable)


@lru_cache(maxsize=512)
def _cached_run(name: str, periods: int, seed: int, values: bytes, **fields: Any) -> Forecast | Failure:
    series = Series(values=np.frombuffer(values), **fields)
    try:
        forecaster = PerRegionForecaster(name, _method(name))
        return forecaster(Dataset((series,)), Request(periods, "week", seed, _DRAWS))[0]
    except Exception as error:  # Even a library that will not load must cost only this member.
        return Failure.of(name, series, error)


def _method(name: str) -> Callable[[Task], Forecast]:
    if name == "seir":
        from curvecast.forecasters.families.quick_seir import quick_seir

        return quick_seir
    from curvecast.forecasters.families.curves import curve_method

    return curve_method(name)
