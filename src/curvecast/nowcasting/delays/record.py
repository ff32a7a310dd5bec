"""Compare nowcasts made at earlier moments with what has been reported since."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.series import Series
from curvecast.nowcasting.completion import scale_of
from curvecast.nowcasting.late import LateReports

_ORIGINS, _DRAWS = 6, 300
#: A period counts as an outcome once this share of it has been reported.
_NEARLY_ALL = 0.88


@dataclass(frozen=True)
class PastNowcast:
    """A past nowcast of the last period up to `origin`, with what was `reported` then and its `outcome`."""

    region: str
    origin: date
    reported: float
    median: float
    low: float
    high: float
    outcome: float


def past_nowcasts(reports: LateReports, finals: Sequence[Series], seed: int) -> list[PastNowcast]:
    """Return nowcasts from earlier moments, each of which sees only the reports of its time.

    `finals` are each region's counts as they are now expected, and give the outcomes.
    """
    if reports.delays is None:
        return []
    width = 7 if finals[0].step == "day" else 1
    counts: Mapping[str, Floats] = {each.region: reports.counts(each) for each in finals}
    unsettled = np.flatnonzero(reports.delays.completeness(counts[finals[0].region]) < _NEARLY_ALL)
    first = (int(unsettled.max(initial=0)) // width + 1) * width
    on_record = np.asarray(np.isfinite(counts[finals[0].region][::-1, :width]).all(axis=1))
    checks, rng = [], np.random.default_rng(seed)
    for back in [back for back in range(first, len(on_record), width) if on_record[back]][:_ORIGINS]:
        then = reports.delays_before(back)
        if then is None:
            continue
        for series in finals:
            end = reports.data.reporting.triangles[series.region].end
            origin = series.date_at(series.index_of(end) - back)
            known, outcome = counts[series.region][:-back], series.until(origin).values[-width:]
            if len(outcome) == width and np.isfinite(outcome + known[-1, :width]).all():
                draws = series.over_period(then.nowcast(known).sample(_DRAWS, rng)[:, -width:])
                median, low, high = map(float, np.quantile(draws, [0.5, 0.025, 0.975]) / scale_of(series))
                seen = float(series.over_period(known[-1, :width][::-1])) / scale_of(series)
                final = float(series.over_period(outcome))
                checks.append(PastNowcast(series.region, origin, seen, median, low, high, final))
    return sorted(checks, key=lambda check: check.origin)
