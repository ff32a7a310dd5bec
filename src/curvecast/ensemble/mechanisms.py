"""Replace the ensemble's forecast where the numbers themselves say what must happen.

Its members learn from outbreaks in open populations, whose growth fades. But a variant's share goes on to
100%, and a wave that reaches much of a known population ends for want of people. Each mechanism is used only
if the series bears it out, and a note says what was decided.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import DatasetForecaster, Failure, Forecast, Request
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.shares import is_variant, names_variant, whole_of
from curvecast.core.text.formats import count
from curvecast.core.text.messages import Text, msg
from curvecast.forecasters.families.depletion import Wave, depletion, only_wave
from curvecast.forecasters.families.variant import fit_logistic, variant
from curvecast.forecasters.per_region import Task

MECHANISMS = frozenset({"variant", "depletion"})
#: A population depletes if the counts so far, with the median forecast, reach this share of it.
_DEPLETING = 0.1
#: A share whose odds have risen steadily by this factor may be a variant's, whatever its name.
_VARIANT_LIKE = 50
#: Above these log odds, which are 90%, a variant has taken over and has no advantage left to show.
_TAKEN_OVER = 2.2
#: Rounded shares may add up to this multiple of the whole.
_ROUNDING = 1.02


@dataclass(frozen=True)
class WithMechanisms:
    """Gives `forecaster`'s answers, except for a variant's share and for a population that is depleting."""

    forecaster: DatasetForecaster

    def __call__(self, data: Dataset, request: Request) -> Sequence[Forecast | Failure]:
        answers = self.forecaster(data, request)
        found = {one.region: _reconsidered(one, request) for one in answers if isinstance(one, Forecast)}
        found |= _competing([one for one in found.values() if names_variant(one.region)])
        return [found.get(one.region, one) for one in answers]


def _reconsidered(usual: Forecast, request: Request) -> Forecast:
    series = usual.history
    if whole_of(series):
        found, code, text = _as_variant(series, request)
    elif (wave := only_wave(series)) and _is_depleting(usual, wave):
        found, code, text = _as_depleting(series, wave, request)
    else:
        return usual
    # A variant's report opens by saying what was decided, so it needs no warning.
    note = Note("reading" if code == "variant-share" else "warning", code, text, series.region)
    notes = (note,) if text else ()
    if found is None:
        return replace(usual, notes=(*usual.notes, *notes))
    found = replace(found, model=usual.model, weights={found.model: 1.0}, notes=notes)
    return found if found.step == request.step else found.weekly()


def _as_variant(series: Series, request: Request) -> tuple[Forecast | None, str, Text]:
    fit = fit_logistic(series)
    if is_variant(series) and fit and (fit.is_clear or fit.coefficients[0] > _TAKEN_OVER):
        text = msg(
            "By its name this is a variant's share, so it follows a logistic curve. If it is not, use "
            "{--model:pooled}."
        )
        return variant(Task.of(series, request)), "variant-share", text
    if is_variant(series):
        text = msg("The share shows no clear growth advantage or disadvantage, so no logistic curve is used.")
        return None, "no-advantage", text
    if fit and fit.is_clear and fit.rise > np.log(_VARIANT_LIKE):
        text = msg(
            "This share has risen as a new variant's does, but is forecast as an outbreak whose growth will "
            "fade. If it is a variant's share, use {--model:variant}."
        )
        return None, "maybe-variant", text
    return None, "", ""


def _competing(variants: Sequence[Forecast]) -> dict[str, Forecast]:
    """Return the forecasts of variants that share one whole, each limited to what the fitter ones leave."""
    wholes = [whole_of(one.history) or 0 for one in variants]
    if len(variants) < 2 or not all(wholes) or len({one.origin for one in variants}) > 1:
        return {}
    if np.nansum([one.history.values[-1] for one in variants]) > _ROUNDING * max(wholes):
        return {}
    left, found = np.full_like(variants[0].paths, max(wholes)), {}
    for one in sorted(variants, key=lambda one: -one.takeover.advantage if one.takeover else 0):
        paths, takeover = np.minimum(one.paths, left), one.takeover
        is_overtaken = np.median(left[:, -1]) < max(wholes) / 2
        if is_overtaken and takeover and takeover.likeliest and takeover.likeliest > one.origin:
            takeover = replace(takeover, likeliest=None, earliest=None, latest=None)
        found[one.region], left = replace(one, paths=paths, takeover=takeover), left - paths
    return found


def _is_depleting(usual: Forecast, wave: Wave) -> bool:
    """Return whether the wave is on course to reach much of its population."""
    if wave.series.is_stock:
        reached = max(wave.reached, np.median(usual.paths.max(axis=1)))
    else:
        reached = wave.reached + np.median(usual.paths.sum(axis=1))
    return bool(reached >= _DEPLETING * wave.people)


def _as_depleting(series: Series, wave: Wave, request: Request) -> tuple[Forecast | None, str, Text]:
    found, people = depletion(Task.of(series, request), wave), count(series.population or 0)
    if found is None:
        text = msg(
            "The counts are reaching much of the population of {population}, but do not follow one wave. "
            "The forecast does not allow for immunity, so it may be too high.",
            population=people,
        )
        return None, "no-depletion", text
    text = msg(
        "The outbreak is reaching much of the population of {population}, so it is forecast as one wave that "
        "runs out of people to infect. If people come and go, or are infected again, use {--model:pooled}.",
        population=people,
    )
    return found, "depletion", text
