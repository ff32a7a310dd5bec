"""Everything that a forecast's report says, before it is put into words."""

import math
from dataclasses import dataclass, field
from datetime import date

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Failure, Forecast
from curvecast.evaluation.both_answers import BothAnswers, DirectionAnswer
from curvecast.evaluation.headline import Headline
from curvecast.evaluation.issued import ForecastReview
from curvecast.evaluation.situation import Situation
from curvecast.evaluation.thresholds import ThresholdProbability
from curvecast.evaluation.track_record import TrackRecord
from curvecast.impact.maps import Map
from curvecast.nowcasting.rt import Rt
from curvecast.report.leads import LeadFindings

#: A forecast starts from the latest count if the two are within this share of each other.
_SAME_START = 0.1


@dataclass(frozen=True, eq=False)
class RegionFindings:
    """The forecast for one region, or for their total, with everything that is said of it.

    later: what the file holds for each forecast step, or NaN. No model has seen it.
    now: the latest period's count, alert and observed trend.
    unit: the user's word for the numbers, if any.
    parts: the regions that a total adds up.
    both: the answers with the newest counts taken as complete and as incomplete, where they may be either.
    is_sum: whether the region holds others, from which its forecast may have been added up.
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
    is_sum: bool = False

    @property
    def may_be_complete(self) -> bool:
        """Whether the newest counts were completed by a nowcast, but may be complete as they stand."""
        return self.forecast.allowance is not None and self.forecast.allowance.present.may_be_complete

    @property
    def is_in_outbreak(self) -> bool:
        """Whether the latest count raises an alert that does not rest on a doubtful nowcast."""
        return self.now.is_alert and not self.may_be_complete

    @property
    def either(self) -> tuple[DirectionAnswer, DirectionAnswer] | None:
        """The answers if the newest counts are incomplete and if they are complete, where the two disagree.

        The forecast is then a blend, whose median need not be near either.
        """
        both = self.both
        return (
            (both.if_incomplete, both.as_reported) if both and both.undecided and both.as_reported else None
        )

    @property
    def outlook(self) -> str:
        """The direction that a report gives for the next period, which may be "unknown"."""
        return "unknown" if self.either else self.trusted(self.headline.direction)

    def trusted(self, direction: str) -> str:
        """Return `direction`, or "unknown" for a fall after an alert, when forecasts are often too low."""
        return "unknown" if direction == "falling" and self.now.is_alert else direction

    def understates(self, threshold: ThresholdProbability) -> bool:
        """Return whether a threshold may look unlikely only because forecasts after an alert run low."""
        return self.now.is_alert and threshold.chance < 0.5

    @property
    def starts_elsewhere(self) -> bool:
        """Whether the direction is judged from another count than the latest, as it is after a repair."""
        start, latest = self.headline.recent, self.now.latest
        is_part_week = self.forecast.step == "day" and self.forecast.horizon < 7
        if is_part_week or self.may_be_complete or math.isnan(start + latest):
            return False
        return not math.isclose(
            start, latest, rel_tol=_SAME_START, abs_tol=0 if self.now.counts.is_rate else 1
        )


@dataclass(frozen=True, eq=False)
class Findings:
    """The findings for every region.

    `overall` is their total, where they can be added, and `title` is the user's, if any. `has_whole` says
    that one of the regions is itself the total of the file. `leads` says how the target has followed each
    measure that might lead it.
    """

    regions: tuple[RegionFindings, ...]
    overall: RegionFindings | None
    failures: tuple[Failure, ...]
    file: str
    title: str = ""
    map: Map | None = None
    has_whole: bool = False
    leads: LeadFindings = field(default_factory=LeadFindings)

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
