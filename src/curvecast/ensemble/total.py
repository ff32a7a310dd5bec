"""Add up regions' forecasts, with their adjustments for late reports and holidays, to give their total's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Adjustment, Forecast
from curvecast.core.regions import EVERYWHERE
from curvecast.core.reporting import Nowcast
from curvecast.core.series import Series
from curvecast.core.smoothing import known_mean, or_zero
from curvecast.core.text.messages import msg
from curvecast.data.source import Source

#: A total is known while the regions that are missing usually make up no more than this share of it.
NEGLIGIBLE = 0.02


def total_forecast(source: Source, forecasts: Sequence[Forecast]) -> tuple[Forecast, list[str]] | None:
    """Return the sum of the regions' paths, and the regions in it: those that end on the commonest date.

    Rates have no total, and nor have regions of which one lies within another.
    """
    ends = Counter(forecast.origin for forecast in forecasts)
    origin = max(ends, key=lambda end: (ends[end], end))
    parts = [forecast for forecast in forecasts if forecast.origin == origin]
    regions = [part.region for part in parts]
    if len(parts) < 2 or parts[0].history.is_rate or _overlap(source, regions):
        return None
    name = f"({EVERYWHERE})" if EVERYWHERE in source.chosen else EVERYWHERE
    return summed(name, parts), regions


def summed(name: str, parts: Sequence[Forecast]) -> Forecast:
    """Return the sum of forecasts from one origin, path by path."""
    first = parts[0]
    paths = np.zeros((min(len(part.paths) for part in parts), first.horizon))
    for part in parts:
        paths += part.paths[: len(paths)]
    said = msg("This total is the sum of its regions' forecasts.")
    shared = [text for text in first.assumptions if text in parts[-1].assumptions]
    fits = [part.fitted for part in parts if part.fitted is not None]
    shown = min(map(len, fits)) if len(fits) == len(parts) else 0
    members = dict.fromkeys(member for part in parts for member in part.weights)
    return Forecast(
        first.model,
        add_series(name, [part.history for part in parts]),
        first.step,
        paths,
        fitted=np.sum([fit[-shown:] for fit in fits], axis=0) if shown else None,
        assumptions=(said, *shared),
        weights={key: float(np.mean([part.weights.get(key, 0) for part in parts])) for key in members},
    )


def add_series(name: str, parts: Sequence[Series]) -> Series:
    """Return the sum of series on one calendar. It is missing wherever more than a negligible part is."""
    first = min(parts, key=lambda part: part.start)
    values = np.full((len(parts), first.index_of(max(part.end for part in parts)) + 1), np.nan)
    for row, part in zip(values, parts, strict=True):
        row[first.index_of(part.start) :][: len(part)] = part.values
    usual = abs(or_zero(known_mean(values)))
    known = (usual @ np.isnan(values) <= NEGLIGIBLE * usual.sum()) & np.isfinite(values).any(axis=0)
    total = np.where(known, np.nansum(values, axis=0), np.nan)
    people = [part.population for part in parts if part.population]
    return replace(
        first,
        region=name,
        values=total,
        opening=sum(part.opening for part in parts) + float(np.nansum(values[:, ~known])),
        population=sum(people) if len(people) == len(parts) else None,
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes if note.kind == "repair")),
    )


def _overlap(source: Source, regions: Sequence[str]) -> bool:
    """Return whether one of `regions` may lie within another.

    They are distinct if a walk down from the whole meets them all without passing through any.
    """
    if not source.reading.regions:
        return False
    unmet, ahead = set(regions), list(source.parts("total"))
    for region in ahead:
        if region in unmet:
            unmet.remove(region)
        else:
            ahead += source.parts(region)
    return bool(unmet)


def with_allowance(total: Forecast, parts: Sequence[Forecast]) -> Forecast:
    """Return `total` with the sum of its `parts`' adjustments.

    The evidence for it, and its notes, are those of the part that gains most.
    """
    if not any(part.allowance for part in parts):
        return total
    each = [part.allowance or _no_adjustment(part) for part in parts]
    found = [one.present for one in each]
    reported, expected, series = (
        add_series(total.region, [getattr(one, name) for one in found])
        for name in ("reported", "expected", "series")
    )
    most = max(found, key=lambda one: np.nansum(one.expected.values - one.reported.values))
    present = Nowcast(
        reported,
        expected,
        series,
        _summed_draws(series, [(one.series, one.draws) for one in found]),
        _summed_draws(expected, [(one.expected, one.final) for one in found]),
        most.basis,
        most.holidays if all(one.holidays in ((), most.holidays) for one in found) else (),
        chance_incomplete=most.chance_incomplete,
    )
    others = [one.as_reported or one.underlying for one in each]
    allowance = Adjustment(
        present,
        _with_summed_paths(total, [one.underlying for one in each]),
        _with_summed_paths(total, [one.relative for one in each]),
        _with_summed_paths(total, others) if most.basis not in (None, "delays") else None,
    )
    repairs = tuple(note for note in most.notes if note.kind == "repair")
    return replace(total, allowance=allowance, notes=repairs)


def _no_adjustment(forecast: Forecast) -> Adjustment:
    history, none = forecast.history, np.empty((len(forecast.paths), 0))
    return Adjustment(Nowcast(history, history, history, none, none), forecast, forecast, None)


def _with_summed_paths(total: Forecast, parts: Sequence[Forecast]) -> Forecast:
    paths = np.asarray(sum(part.paths[: len(total.paths)] for part in parts))
    return replace(total, history=add_series(total.region, [part.history for part in parts]), paths=paths)


def _summed_draws(total: Series, parts: Sequence[tuple[Series, Floats]]) -> Floats:
    """Return draws of the last steps of `total`: its values, plus each part's departures from its own."""
    width, count = max(draws.shape[1] for _, draws in parts), min(len(draws) for _, draws in parts)
    found = np.zeros((count, 1)) + total.tail(width).values
    for series, draws in parts:
        steps = draws.shape[1]
        found[:, width - steps :] += np.nan_to_num(draws[:count] - series.tail(steps).values)
    return found
