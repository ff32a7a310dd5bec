"""Work out what a forecast's report will say, for each region and for all of them together."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from curvecast.api.bulletin.options import ReportChoices
from curvecast.core.errors import CurvecastError
from curvecast.core.forecast import Failure, Forecast
from curvecast.core.series import Series
from curvecast.core.steps import DAYS
from curvecast.data.places.matching import RegionIndex
from curvecast.data.source import Source
from curvecast.ensemble.total import add_series, total_forecast, with_allowance
from curvecast.evaluation.both_answers import adjusted_headline
from curvecast.evaluation.headline import later_values
from curvecast.evaluation.issued import revisit
from curvecast.evaluation.situation import situations
from curvecast.evaluation.thresholds import threshold
from curvecast.evaluation.track_record import TrackRecord
from curvecast.impact.maps import Map, find_map
from curvecast.nowcasting.rt import Rt, estimate_rt, latest_rts, nowcast_rt
from curvecast.nowcasting.timings import Timings
from curvecast.report.forecast.findings import Findings, RegionFindings

#: A board shows only the latest Rt, which rests on these days and the generation interval before them.
_DAYS_FOR_RT = 77


def gather(
    source: Source,
    forecasts: Sequence[Forecast],
    failures: Sequence[Failure],
    records: Mapping[str, TrackRecord],
    timings: Timings | None,
    bulletin: ReportChoices,
    reported: Mapping[str, Series] | None = None,
) -> Findings:
    """Return everything that the report says about each region's forecast, and about their total.

    Without `timings` there is no Rt. `reported` stands in for the source's counts as reported.
    """
    complete = source.reported() if source.reading.until else {}
    issued = dict(bulletin.earlier.regions) if bulletin.earlier else {}
    records, every = dict(records), list(forecasts)
    total, parts = (source.may_have_total and total_forecast(source, forecasts)) or (None, [])
    if total:
        total = with_allowance(total, [each for each in forecasts if each.origin == total.origin])
        every.append(total)
        happened = add_series(total.region, [records[part].happened for part in parts])
        records[total.region] = TrackRecord(happened, (), (), None)
        if complete:
            complete[total.region] = add_series(
                total.region, [complete.get(part, records[part].happened) for part in parts]
            )
        issued.pop(total.region, None)
        if bulletin.earlier and bulletin.earlier.overall and bulletin.earlier.parts == set(parts):
            issued[total.region] = bulletin.earlier.overall
    # A region may have no counts but those that a repair gave it.
    repaired = {each.region: each.history for each in forecasts}
    reported = {**repaired, **(reported or source.reported(source.reading.until))}
    if total:
        reported[total.region] = add_series(total.region, [reported[part] for part in parts])
    now = situations(
        {each.region: reported[each.region].until(each.origin) for each in every},
        {each.region: each.allowance.present for each in every if each.allowance},
    )
    rts = _rts(every, timings) if timings else {}
    index = RegionIndex(source.regions if bulletin.thresholds.file else ())

    def findings(forecast: Forecast) -> RegionFindings:
        name = forecast.region
        earlier = issued.get(name)
        levels = bulletin.thresholds.of(forecast.history, index, is_total=forecast is total)
        headline, both = adjusted_headline(forecast, complete.get(name))
        return RegionFindings(
            forecast,
            headline,
            later_values(forecast, complete.get(name)),
            records[name],
            rts.get(name),
            now[name],
            tuple(threshold(forecast, value) for value in levels),
            revisit(earlier, forecast, records[name].happened) if earlier else None,
            bulletin.unit,
            both=both,
            is_sum=forecast is total or len(source.parts(name)) > 1,
        )

    overall = replace(findings(total), parts=tuple(parts)) if total else None
    names = [each.region for each in forecasts]
    return Findings(
        tuple(map(findings, forecasts)),
        overall,
        tuple(failures),
        source.name,
        bulletin.title,
        _map(bulletin, names),
        has_whole=source.whole in names,
    )


def _rts(forecasts: Sequence[Forecast], timings: Timings) -> dict[str, Rt]:
    """Return Rt for each region that has enough counts. The others are forecast all the same."""
    found, plain = {}, []
    first = forecasts[0].history
    steps = max(round((_DAYS_FOR_RT + len(timings.weights)) / DAYS[first.step]), 1)
    # A variant's share has no reproduction number: it rises even where the variant's cases are falling.
    for forecast in (each for each in forecasts if not each.takeover):
        series = forecast.history.tail(steps) if len(forecasts) > 1 else forecast.history
        is_whole = (series.end, len(series)) == (first.end, steps) and np.isfinite(series.values).all()
        with suppress(CurvecastError):
            if forecast.allowance:
                present = forecast.allowance.likelier or forecast.allowance.present
                found[series.region] = nowcast_rt(present.since(series.start), timings)
            elif is_whole and len(forecasts) > 1 and not series.is_rate:
                plain.append(series)
            else:
                found[series.region] = estimate_rt(series, timings)
    if plain:
        with suppress(CurvecastError):
            found |= zip((series.region for series in plain), latest_rts(plain, timings), strict=True)
    return {region: rt for region, rt in found.items() if rt.estimates}


def _map(bulletin: ReportChoices, regions: Sequence[str]) -> Map | None:
    """Return the map for `regions`, if any. Unless the user asked for one, it needs four regions."""
    return (
        find_map(str(bulletin.map), regions) if len(regions) > (3 if bulletin.map == "auto" else 1) else None
    )
