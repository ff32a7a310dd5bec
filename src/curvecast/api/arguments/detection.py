"""Check the column that gives the share of infections reported, and write it into a model's output."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from curvecast.core.errors import bad_input
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.core.steps import DAYS
from curvecast.core.text.formats import day, number
from curvecast.data.source import Source
from curvecast.inference.compartmental.setup.outputs import usual_output
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.models.edits import with_scaled_output
from curvecast.models.model import Model, system_of

_COVARIATE = "share_detected"


def detected_share(source: Source, column: str, target: Series) -> Series:
    """Return the share detected on the target's dates, from 0 to 1. Values over 1 make it a percentage."""
    by_region = source.column(column)
    whole = by_region.get(target.region) or by_region.get(EVERYWHERE)
    share = whole.since(target.start).until(target.end) if whole else None
    if column == target.target or share is None or np.isnan(share.values).all():
        raise bad_input(
            "{--detected} needs a column beside the counts, with a share on their dates. “{column}” is "
            "not one.",
            column=column,
        )
    for step in np.flatnonzero((share.values <= 0) | (share.values > 100)):
        raise bad_input(
            "“{column}” is {value} on {date}. Give the share of infections reported, above 0 and up to 1 or "
            "100%.",
            column=column,
            value=number(share.values[step]),
            date=day(share.date_at(int(step))),
        )
    return replace(share, values=share.values / (100 if np.nanmax(share.values) > 1 else 1))


def with_detection(
    model: Model, settings: FitSettings, target: Series, share: Series
) -> tuple[Model, FitSettings]:
    """Return a model whose output for `target` reports only this `share`, and the settings that feed it."""
    system = system_of(model)
    output = settings.outputs.get("") or settings.outputs.get(target.target) or usual_output(system, target)
    if target.is_level or output not in system.outputs or not system.is_flow(output):
        raise bad_input(
            "{--detected} needs counts of new cases, and an output of the model that counts a flow. Give "
            "{--doubling-time} instead."
        )
    # A covariate holds for the day that begins on its date, and a count covers the step that ends on its own.
    early = replace(share, start=share.start - timedelta((DAYS[share.step] + 1) // 2))
    covariates = {**settings.covariates, _COVARIATE: {target.region: early}}
    return with_scaled_output(model, output, _COVARIATE), replace(settings, covariates=covariates)
