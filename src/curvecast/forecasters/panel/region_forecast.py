"""One region's medians and scales, and the whole forecast that is drawn from them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Forecast, Request
from curvecast.core.leads import LeadUse
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.shares import whole_of
from curvecast.core.text.formats import day
from curvecast.core.text.messages import Text, msg
from curvecast.core.units import is_whole, unit_of
from curvecast.forecasters.panel.dependence import correlated_walks, past_errors, transient_shares
from curvecast.forecasters.panel.log_forecasts import LogForecasts
from curvecast.forecasters.panel.periods import Panel, known_part
from curvecast.forecasters.panel.sample_paths import (
    below_whole,
    draw_amounts,
    expected_steps,
    spread_over_days,
)
from curvecast.forecasters.panel.steady import Steady
from curvecast.forecasters.per_region import within_population

#: Beyond this many periods, the reader is told how little the counts so far can say.
_FAR = 6


@dataclass(frozen=True, eq=False)
class RegionForecast:
    """One region's forecast on the log scale.

    `ahead` is indexed by period. `earlier` is indexed by origin too, and ends with the present one. So does
    `steady`, which is blended with them.
    """

    ahead: LogForecasts
    earlier: LogForecasts
    steady: Steady
    assumptions: tuple[Text, ...]
    fitted: Floats | None = None
    weights: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    lead: LeadUse | None = None

    @classmethod
    def of(cls, projection: LogForecasts, row: int, assumptions: tuple[Text, ...]) -> Self:
        return cls(
            projection[row, -1], projection[row], Steady.unused(projection.centre.shape[1]), assumptions
        )

    def forecast(self, model: str, series: Series, request: Request) -> Forecast:
        """Draw the paths that `request` asks for, starting where `series` was last known."""
        known = known_part(series)
        panel, unit, unknown = Panel.of([known]), unit_of(known), len(series) - len(known)
        held = np.arange(periods_needed(series, request)).clip(0, len(self.ahead.centre) - 1)
        whole, step = is_whole(known), request.step
        errors = past_errors(self.earlier, panel, whole)
        steady, shares = self.steady[-1], transient_shares(self.ahead)[held]
        shares += steady.weights(len(held)) * (1 - shares)
        order = correlated_walks(errors, shares.clip(0, 1), request.draws, request.seed)
        paths = within_population(draw_amounts(self.ahead[held], steady, panel, order, whole), known, unit)
        if panel.daily and (step == "day" or unknown % 7):
            # Each region's days scatter on their own.
            rng = np.random.default_rng([request.seed, *order[0].argsort()[:4]])
            paths, step = spread_over_days(paths, panel, whole, float(steady.weight), rng), "day"
        elif panel.daily and series.is_rate:
            paths = paths / 7
        paths = paths[:, unknown if step == series.step else unknown // 7 :]
        paths = paths[:, : request.horizon * (1 if step == request.step else 7)]
        if series.is_rate and not (known.values > 0).any():
            unit = 0  # A rate that has always been 0 gives no scale on which to forecast anything else.
        paths = paths * unit if series.is_rate else np.minimum(paths * unit, series.population or np.inf)
        if most := whole_of(series):
            paths = below_whole(paths, np.nanmax(series.values), most)
        fitted, said = self.fitted, self.assumptions
        if fitted is None:
            medians = self.earlier.centre[:, 0]
            medians = medians + self.steady.weight * (np.log1p(self.steady.mean) - medians)
            fitted = expected_steps(medians[:-1], panel) * unit
        shown = len(fitted) > 0 and not unknown
        if shown and self.fitted is None:
            text = msg(
                "The fit shown for past counts is what would have been forecast for them shortly before."
            )
            said = (*said, text)
        forecast = Forecast(
            model,
            series,
            step,
            paths,
            fitted=fitted if shown else None,
            assumptions=said,
            weights=self.weights,
            lead=self.lead,
            notes=(*self.notes, *_cautions(series, known, len(held) - panel.daily)),
        )
        return forecast if step == request.step else forecast.weekly()


def periods_needed(series: Series, request: Request) -> int:
    """Return the periods from the last known value to the horizon.

    Daily data need one more week, which shapes the days of the last.
    """
    ahead = request.horizon * (1 if request.step == series.step else 7)
    steps = len(series) - len(known_part(series)) + ahead
    return -(-steps // 7) + 1 if series.step == "day" else steps


def _cautions(series: Series, known: Series, periods: int) -> Iterator[Note]:
    if np.isfinite(series.values).sum() < (14 if series.step == "day" else 4):
        text = msg("The history is so short that the forecast rests mostly on how other outbreaks went.")
        yield Note("warning", "short-history", text, series.region)
    if known.end < series.end:
        text = msg("Nothing is known after {date}, so the forecast runs on from there.", date=day(known.end))
        yield Note("warning", "unknown-end", text, series.region, known.end)
    if periods > _FAR:
        text = msg(
            "This far ahead, counts depend on events that cannot be foreseen. Rely on the ranges, not on "
            "the median."
        )
        yield Note("warning", "far-ahead", text, series.region)
