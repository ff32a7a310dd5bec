"""The pooled forecaster: networks trained on other outbreaks, corrected by their errors on this file."""

from dataclasses import replace

import numpy as np

from curvecast.core.text.messages import Text, msg
from curvecast.forecasters.leads.adjustment import with_leads
from curvecast.forecasters.panel.all_regions import RegionGroup
from curvecast.forecasters.panel.log_forecasts import LogForecasts
from curvecast.forecasters.panel.periods import Panel
from curvecast.forecasters.panel.region_forecast import RegionForecast
from curvecast.forecasters.pooled.correction import corrected
from curvecast.forecasters.pooled.features import Signals
from curvecast.forecasters.pooled.network import expectation
from curvecast.forecasters.pooled.seasons import Seasons
from curvecast.forecasters.pooled.waves import nears_new_year

#: The weight of the forecast that ignores earlier years, since a single earlier year may have been like no
#: other. It falls with the square of the number of years.
_WITHOUT_SEASON = 0.65
#: What is added to the lower and upper tails for a disease without a past, which holds more surprises than
#: the networks have seen.
_EXTRA_TAILS = 0.1, 0.15


def pooled(group: RegionGroup, periods: int) -> list[RegionForecast]:
    """Return the pooled model's forecast for each region asked for."""
    plain = project_pooled(group.panel, group.signals, periods)
    led, uses = with_leads(plain, group, project_pooled)
    projection, said = led.calibrated(group.panel), describe_pooled(group)
    return [replace(RegionForecast.of(projection, row, said), lead=uses[row]) for row in group.asked]


def project_pooled(panel: Panel, signals: Signals, periods: int) -> LogForecasts:
    """Blend the networks' forecasts with and without earlier years, and correct them on the file's past."""
    plain = expectation(signals, periods, with_season=False)
    seasonal = expectation(signals, periods, with_season=True) if "years" in signals else plain
    novelty = np.maximum(3 * signals.get("years", np.zeros(1)), 1).astype(np.float32)[..., None] ** -2
    pairs = zip(vars(seasonal).values(), vars(plain).values(), strict=True)
    blend = LogForecasts(*(one + _WITHOUT_SEASON * novelty * (other - one) for one, other in pairs))
    low, high = (added * novelty for added in _EXTRA_TAILS)
    blend = replace(blend, low_tail=blend.low_tail + low, high_tail=blend.high_tail + high)
    return corrected(blend, seasonal.centre - plain.centre, panel, signals)


def describe_pooled(group: RegionGroup) -> tuple[Text, ...]:
    """Return sentences that say what the pooled model drew on."""
    panel = group.panel
    said = [
        msg("The forecast follows what happened after similar weeks, in this file and in other outbreaks.")
    ]
    if len(panel.values) > 1:
        said.append(
            msg("Trends in other regions are used where they have predicted this region well in the past.")
        )
    if Seasons(panel).reaches(0):
        said.append(
            msg("The seasonal pattern of earlier years is used where it has predicted well in the past.")
        )
    if nears_new_year(panel):
        said.append(
            msg(
                "Schools are taken to close over Christmas and New Year, which often ends a rise. If they do "
                "not, give your country with {--holidays}."
            )
        )
    return tuple(said)
