"""The sentence that says how old the transmission behind the latest Rt is."""

from datetime import date, timedelta

from curvecast.core.delay import Delay
from curvecast.core.text.i18n import day, span, tr
from curvecast.inference.compartmental.results.fit import Fit
from curvecast.nowcasting.lag import usual_lag
from curvecast.nowcasting.rt import WINDOW
from curvecast.nowcasting.timings import Timings


def infection_age(lag: Delay, last: date, window: int) -> str:
    """Return when the cases that were counted in the `window` days to `last` were infected."""
    shortest, longest = (round(days) for days in lag.mean_range)
    first, newest = last - timedelta(window - 1 + longest), last - timedelta(shortest)
    fields = {
        "days": span(str(shortest), str(longest)),
        "dates": span(day(first, year=False), day(newest, year=False)),
    }
    if lag.origin:
        return tr(
            "This Rt describes transmission from about {dates}, as infections are counted {days} days "
            "later on average. Later changes cannot be seen yet.",
            **fields,
        )
    return tr(
        "This Rt describes transmission from about {dates}, if infections take {days} days to be counted. "
        "Later changes cannot be seen yet.",
        **fields,
    )


def fitted_infection_age(fit: Fit | None) -> str:
    """Return `infection_age` for the Rt on a fit's last date, or nothing if the model was not fitted."""
    if fit is None:
        return ""
    return infection_age(usual_lag(fit.timings or Timings(), fit.series.target), fit.series.end, WINDOW)
