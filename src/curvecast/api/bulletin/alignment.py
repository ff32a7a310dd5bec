"""Bring every disease's counts to the one period that a bulletin covers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import ceil

import numpy as np

from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.steps import DAYS
from curvecast.core.text.formats import day
from curvecast.core.text.messages import join_few, msg
from curvecast.data.source import Source


@dataclass(frozen=True, eq=False)
class DiseaseCounts:
    """One disease's counts: as `data` to forecast from, and as `reported` up to the bulletin's `end`."""

    name: str
    source: Source
    data: Dataset
    reported: Mapping[str, Series]
    end: date


def aligned(opened: Mapping[str, Source | CurvecastError]) -> tuple[list[DiseaseCounts], dict[str, Note]]:
    """Return the counts of each disease that can be read, and a warning for each of the others.

    Diseases that are counted less often than the rest are left out too.
    """
    datasets, errors = dict[Source, Dataset](), dict[str, CurvecastError]()
    for name, each in opened.items():
        try:
            if isinstance(each, CurvecastError):
                raise each
            datasets[each] = each.dataset(until=each.reading.until)
        except CurvecastError as error:
            errors[name] = error
    names = {each: name for name, each in opened.items()}
    if not datasets:
        raise next(iter(errors.values()))
    lengths = {each: max(DAYS[data.series[0].step], 7) for each, data in datasets.items()}
    for each in [each for each, days in lengths.items() if days > min(lengths.values())]:
        del datasets[each]
        errors[names[each]] = bad_input(
            "It is counted less often than the others. Make its own bulletin with {--target}."
        )
    listed = [series for each, data in datasets.items() if each.is_line_list for series in data.series]
    ends = sorted(series.end for data in datasets.values() for series in data.series)
    # In a table of counts a quarter of the series must reach the date, so that one early report cannot set
    # it.
    end = ends[-1] if len(listed) == len(ends) else ends[-ceil(len(ends) / 4)]
    counts = [_until(names[each], each, data, end) for each, data in datasets.items()]
    left_out = {
        name: msg("“{name}” is left out. {reason}", name=name, reason=error.message)
        for name, error in errors.items()
    }
    return (
        [_with_zeros(each, listed) if each.source.is_line_list else each for each in counts],
        {name: Note("warning", "disease-unread", text) for name, text in left_out.items()},
    )


def _until(name: str, source: Source, data: Dataset, end: date) -> DiseaseCounts:
    """Return the counts up to `end`. Those that stop earlier are unknown from then on."""
    if later := join_few(series.region for series in data.series if series.end > end):
        text = msg(
            "“{name}” has counts after {date} for: {regions}. Few other series do, so these are not "
            "checked. To check them, choose them with {--target} and {--region}.",
            name=name,
            date=day(end),
            regions=later,
        )
        source = source.judged_until(end)
        data = source.dataset(until=end)
        data = replace(data, notes=(Note("warning", "later-counts", text), *data.notes))
    written, fill = source.reported(source.reading.until), 0 if source.is_line_list else np.nan
    reported = {
        each.region: _padded(written[each.region].until(each.end), None, end, fill) for each in data.series
    }
    return DiseaseCounts(name, source, data, reported, end)


def _with_zeros(counts: DiseaseCounts, listed: Sequence[Series]) -> DiseaseCounts:
    """Return a line list's counts of one disease with zeros wherever the list has only other diseases."""
    first, data = min(series.start for series in listed), counts.data
    reported = {region: _padded(series, first, counts.end, 0) for region, series in counts.reported.items()}
    model = next(iter(reported.values()))
    for other in (each for each in listed if each.region not in reported):
        nothing = np.zeros(len(model))
        reported[other.region] = replace(
            model, region=other.region, values=nothing, population=other.population
        )
    if not data.reporting.triangles:  # A triangle of late reports has an end of its own.
        data = replace(data, series=tuple(_padded(each, None, counts.end, 0) for each in data.series))
    return replace(counts, data=data, reported=reported)


def _padded(series: Series, first: date | None, last: date, fill: float) -> Series:
    before = max(-series.index_of(first), 0) if first else 0
    after = max(series.index_of(last) + 1 - len(series), 0)
    values = np.pad(series.values, (before, after), constant_values=fill)
    return replace(series, start=series.date_at(-before), values=values)
