"""Keep any forecaster's shares at or below 100%."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import DatasetForecaster, Failure, Forecast, Request
from curvecast.core.notes import Note
from curvecast.core.shares import whole_of
from curvecast.core.text.messages import msg


@dataclass(frozen=True)
class WithinWhole:
    """Caps `forecaster`'s paths of a share at its whole, after any allowance for holidays."""

    forecaster: DatasetForecaster

    def __call__(self, data: Dataset, request: Request) -> Sequence[Forecast | Failure]:
        return [
            _explained(_capped(answer, whole), whole)
            if isinstance(answer, Forecast) and (whole := whole_of(series))
            else answer
            for series, answer in zip(data.series, self.forecaster(data, request), strict=True)
        ]


def _capped(forecast: Forecast, whole: float) -> Forecast:
    allowance = forecast.allowance and replace(
        forecast.allowance,
        underlying=_capped(forecast.allowance.underlying, whole),
        relative=_capped(forecast.allowance.relative, whole),
        as_reported=forecast.allowance.as_reported and _capped(forecast.allowance.as_reported, whole),
    )
    return replace(forecast, paths=np.minimum(forecast.paths, whole), allowance=allowance)


def _explained(forecast: Forecast, whole: float) -> Forecast:
    """Add a warning where the unit was guessed, if the forecast is high enough for that to matter."""
    if whole != 1 or not (forecast.takeover or forecast.quantiles.max() > 0.75):
        return forecast
    text = msg(
        "No value is above 1, so these are taken as proportions, in which 1 is 100%. If they are in per "
        "cent, put % in the column's name."
    )
    return replace(forecast, notes=(*forecast.notes, Note("warning", "proportions", text, forecast.region)))
