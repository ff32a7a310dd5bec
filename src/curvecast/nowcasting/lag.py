"""The time from infection to being counted, by which any Rt from counts lags behind transmission."""

from curvecast.core.delay import Delay
from curvecast.data.vocabulary import Role, Words, role_of
from curvecast.nowcasting.timings import Timings

_ONSET = Words(r"onset symptom\w*", "发病 發病 発症 症状")
#: The range that is assumed for the mean days from falling ill to being counted, by what is counted.
_AFTER_ONSET: dict[Role | None, tuple[int, int]] = {"admissions": (3, 12), "deaths": (7, 25)}
_TO_REPORT, _BY_ONSET = (1, 10), (0, 2)


def usual_lag(timings: Timings, target: str, date_column: str = "") -> Delay:
    """Return the lag to assume for counts of `target` by the dates of `date_column`.

    It is a disease's published latent period, or else its generation interval, and then a wide range of days.
    """
    to_onset = max(timings.published_latent or timings.mean, 1)
    low, high = _BY_ONSET if _ONSET.within(date_column) else _AFTER_ONSET.get(role_of(target), _TO_REPORT)
    return Delay.within(to_onset + low, to_onset + high)
