"""Everything that a forecast's report says, before it is put into words."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Failure, Forecast
from curvecast.evaluation.both_answers import BothAnswers
from curvecast.evaluation.headline import Headline
from curvecast.evaluation.issued import ForecastReview
from curvecast.evaluation.situation import AlertCheck, Situation
from curvecast.evaluation.thresholds import ThresholdProbability
from curvecast.evaluation.track_record import TrackRecord
from curvecast.impact.maps import Map
from curvecast.nowcasting.rt import Rt


@dataclass(frozen=True, eq=False)
class RegionFindings:
    """The forecast for one region, or for their total, with everything that is said of it.

    later: what the file holds for each forecast step, or NaN. No model has seen it.
    now: the latest period's count, alert and observed trend.
    unit: the user's word for the numbers, if any.
    parts: the regions that a total adds up.
    both: the answers with the newest counts taken as complete and as incomplete, where they may be either.
    """

    forecast: Forecast
    headline: Headline
    later: Floats
    record: TrackRecord
    rt: Rt | None
    now: Situation
    thresholds: tuple[ThresholdProbability, ...] = ()
    previous: ForecastReview | None = None
    unit: str = ""
    parts: tuple[str, ...] = ()
    both: BothAnswers | None = None

    @property
    def season(self) -> AlertCheck | None:
        return self.now.check

    @property
    def is_above_season(self) -> bool:
        return self.now.is_alert

    @property
    def is_latest_repaired(self) -> bool:
        """Whether the latest period differs from what the file gives for it."""
        reported = self.record.happened.values[-1:]
        return bool(np.isfinite(self.recent[-1])) and not np.isclose(reported, self.recent[-1], atol=0).any()

    @cached_property
    def recent(self) -> Floats:
        """The last twelve weeks, or longer steps, with NaN before the first."""
        history = self.forecast.history
        values = history.tail(84).weekly().values if history.step == "day" else history.values
        return np.append(np.full(12, np.nan), values[-12:])[-12:]


@dataclass(frozen=True, eq=False)
class Findings:
    """The findings for every region.

    `overall` is their total, where they can be added, and `title` is the user's, if any. `has_whole` says
    that one of the regions is itself the total of the file.
    """

    regions: tuple[RegionFindings, ...]
    overall: RegionFindings | None
    failures: tuple[Failure, ...]
    file: str
    title: str = ""
    map: Map | None = None
    has_whole: bool = False

    @property
    def origin(self) -> date:
        return max(each.forecast.origin for each in self.regions)

    @property
    def is_board(self) -> bool:
        """Whether the report sets several regions side by side."""
        return len(self.regions) + len(self.failures) > 1

    @property
    def with_overall(self) -> tuple[RegionFindings, ...]:
        return (self.overall, *self.regions) if self.overall else self.regions
