"""What is learned about leading indicators: how each relates to the target, and how a forecast used them."""

from dataclasses import dataclass
from typing import Literal

#: How another measure's changes fall in time against the target's. It is "related" where they correlate but
#: the lag cannot be told, and a "copy" where it is the target in other units.
Timing = Literal["ahead", "together", "behind", "related", "unrelated", "copy", "unknown"]


@dataclass(frozen=True)
class LeadRelation:
    """How the target has followed the measure `name`.

    correlation: of their changes over two periods, at the delay that fits best.
    days_ahead: the mean of that delay, where the measure runs ahead or moves together with the target.
    days_old: how long before the target's last date the measure ends, or None if it has no values.
    is_too_old: whether that is longer than any lag that is tried.
    stay: the mean length of stay in days, where the measure is the admissions to the target's beds.
    ratio: the target's recent count for each one of the measure's, a delay earlier, where both are counts.
    """

    name: str
    timing: Timing
    correlation: float | None = None
    days_ahead: float | None = None
    days_old: int | None = None
    is_too_old: bool = False
    stay: float | None = None
    ratio: float | None = None

    @property
    def may_serve(self) -> bool:
        return self.timing in ("ahead", "together", "related")


@dataclass(frozen=True)
class LeadUse:
    """The leading indicators in one region's forecast, with the most useful first.

    weight: how far they are believed, from 0 to 1.
    error_reduction: the share by which they cut the errors of the log median in earlier forecasts, up to four
        periods ahead. It is negative if they added to them, and None if none could be checked.
    origins: the number of dates from which those forecasts were made.
    """

    names: tuple[str, ...]
    weight: float
    error_reduction: float | None
    origins: int
