"""The table of models: what each is called, how it forecasts, and how it is fitted."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.forecast import DatasetForecaster, Forecast
from curvecast.core.series import Series
from curvecast.core.text.messages import msg, msgid, sentences
from curvecast.ensemble.bottom_up import BottomUp
from curvecast.ensemble.combine import ensemble
from curvecast.ensemble.mechanisms import WithMechanisms
from curvecast.evaluation.track_record import Hindcaster
from curvecast.forecasters.families.flat import flat, flat_hindcasts
from curvecast.forecasters.families.renewal import renewal
from curvecast.forecasters.families.trend import trend
from curvecast.forecasters.families.variant import variant
from curvecast.forecasters.panel.all_regions import PanelForecaster, PanelMethod
from curvecast.forecasters.panel.hindcasts import hindcasts
from curvecast.forecasters.per_region import PerRegionForecaster, RateAdapter, Task
from curvecast.forecasters.pooled.model import pooled
from curvecast.forecasters.user_function import Forecaster, UserFunction, name_of
from curvecast.forecasters.within_whole import WithinWhole
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.models.catalogue import ModelSource, load_model
from curvecast.models.library import NAMES
from curvecast.models.model import Model
from curvecast.nowcasting.forecasts import NowcastAdjusted
from curvecast.nowcasting.timings import Timings

if TYPE_CHECKING:
    from curvecast.forecasters.families.hybrid import Hybrid
    from curvecast.inference.fitted import Fitted

#: Fits a series, given a random generator and the other measures of its region.
Fitter = Callable[[Series, np.random.Generator, Mapping[str, Series]], "Fitted"]
SeriesMethod = Callable[[Task], Forecast]

_WITH_ARIMA = "-arima"


@dataclass(frozen=True)
class ModelEntry:
    """One row of the table.

    Attributes:
        name: what its forecasts are labelled.
        forecaster: makes its forecaster from the settings of a fit.
        description: its line in `curvecast models`.
        fitter: makes the function that fits it, unless it only forecasts or `is_compartmental`.
        compartments: returns the compartmental model within it, to which the options of a fit apply.
        hindcaster: gives its past forecasts of many regions more quickly than running it again would.
        is_compartmental: whether it is a compartmental model and nothing more.
        is_joint: whether its paths for different regions have a dependence that is estimated from the data.
        takes_lead: whether it can use a leading indicator.
        is_packaged: whether it was chosen by a name of our own.
        is_users: whether it is the user's own code, which may have changed between two runs.
    """

    name: str
    forecaster: Callable[[FitSettings], DatasetForecaster]
    description: str = ""
    fitter: Callable[[FitSettings], Fitter] | None = None
    compartments: Callable[[], Model | None] = lambda: None
    hindcaster: Hindcaster | None = None
    is_compartmental: bool = False
    is_joint: bool = False
    takes_lead: bool = False
    is_packaged: bool = True
    is_users: bool = False


def find_model(model: ModelSource | Forecaster) -> ModelEntry:
    """Return the row for a name, a model file, a `Model` or the user's own function."""
    if callable(model):
        name = name_of(model)
        return ModelEntry(
            name, lambda _: _by_region(name, UserFunction(model)), is_packaged=False, is_users=True
        )
    if isinstance(model, str) and model in MODELS:
        return MODELS[model]
    if isinstance(model, str) and model.endswith(_WITH_ARIMA):
        source = model.removesuffix(_WITH_ARIMA)
        return replace(_hybrid(load_model(source).name, source), is_packaged=source in NAMES)
    return replace(_compartmental(_load(model)), is_packaged=model in NAMES)


def get_forecaster(model: ModelSource | Forecaster, settings: FitSettings | None = None) -> DatasetForecaster:
    """Return the forecaster of `model`. All but the baseline allow for late reports and holidays."""
    return find_model(model).forecaster(settings or FitSettings())


def descriptions() -> dict[str, str]:
    """Return a line on each row of the table, by name."""
    return {name: str(msg(entry.description)) for name, entry in MODELS.items()}


def _by_region(name: str, method: SeriesMethod) -> DatasetForecaster:
    return BottomUp(WithinWhole(NowcastAdjusted(PerRegionForecaster(name, method))), always=False)


def _panel(name: str, method: PanelMethod, description: str) -> ModelEntry:
    plain = PanelForecaster(name, method)
    adjusted = NowcastAdjusted(WithMechanisms(plain) if method is ensemble else plain)
    forecaster = BottomUp(WithinWhole(adjusted))
    return ModelEntry(
        name,
        lambda _: forecaster,
        description,
        hindcaster=partial(hindcasts, method),
        is_joint=True,
        takes_lead=method is not trend,
    )


def _renewal(settings: FitSettings) -> DatasetForecaster:
    return _by_region("renewal", RateAdapter(partial(renewal, timings=settings.timings or Timings())))


# The models that follow are slow to import, so each row imports its own when it is used.


def _curve(name: str, description: str) -> ModelEntry:
    def forecaster(_: FitSettings) -> DatasetForecaster:
        from curvecast.forecasters.families.curves import curve_method

        return _by_region(name, RateAdapter(curve_method(name)))

    def fitter(_: FitSettings) -> Fitter:
        from curvecast.inference.curves.summary import fitted_curve

        return lambda series, rng, _: fitted_curve(name, series, rng)

    return ModelEntry(name, forecaster, description, fitter)


def _arima(description: str) -> ModelEntry:
    def forecaster(_: FitSettings) -> DatasetForecaster:
        from curvecast.forecasters.families.arima import arima

        return _by_region("arima", RateAdapter(arima))

    def fitter(_: FitSettings) -> Fitter:
        from curvecast.inference.arima.summary import fitted_arima

        return lambda series, rng, _: fitted_arima(series, rng)

    return ModelEntry("arima", forecaster, description, fitter)


def _hybrid(name: str, source: str, description: str = "") -> ModelEntry:
    """Return the row that combines the compartmental model `name`, from `source`, with ARIMA."""

    def method(settings: FitSettings) -> "Hybrid":
        from curvecast.forecasters.families.compartmental import Compartmental
        from curvecast.forecasters.families.hybrid import Hybrid

        return Hybrid(name, Compartmental(load_model(source), _deterministic(settings, source + _WITH_ARIMA)))

    def fitter(settings: FitSettings) -> Fitter:
        from curvecast.ensemble.hybrid_fit import fitted_hybrid

        return partial(fitted_hybrid, method(settings))

    def forecaster(settings: FitSettings) -> DatasetForecaster:
        return _by_region(Path(source).name.replace(".toml", "") + _WITH_ARIMA, method(settings))

    return ModelEntry(name + _WITH_ARIMA, forecaster, description, fitter, partial(load_model, source))


def _logistic_seir(name: str, description: str) -> ModelEntry:
    def forecaster(settings: FitSettings) -> DatasetForecaster:
        from curvecast.forecasters.families.logistic_seir import logistic_seir_forecast

        return _by_region(name, partial(logistic_seir_forecast, _deterministic(settings, name)))

    def fitter(settings: FitSettings) -> Fitter:
        from curvecast.inference.compartmental.results.summary import summarise
        from curvecast.inference.logistic_seir import fit_logistic_seir

        checked = _deterministic(settings, name)
        return lambda series, rng, _: summarise(fit_logistic_seir(series, checked, rng))

    def compartments() -> Model:
        from curvecast.inference.logistic_seir import template

        return template()

    return ModelEntry(name, forecaster, description, fitter, compartments)


def _compartmental(model: Model) -> ModelEntry:
    def forecaster(settings: FitSettings) -> DatasetForecaster:
        from curvecast.forecasters.families.compartmental import Compartmental
        from curvecast.forecasters.families.stochastic import StochasticForecaster

        for_covariates = PanelForecaster("ensemble", ensemble)
        if settings.stochastic:
            return WithinWhole(NowcastAdjusted(StochasticForecaster(model, settings, for_covariates)))
        return _by_region(model.name, Compartmental(model, settings, for_covariates))

    return ModelEntry(model.name, forecaster, compartments=lambda: model, is_compartmental=True)


def _deterministic(settings: FitSettings, name: str) -> FitSettings:
    """Return `settings`, unless they ask for a stochastic fit, which the model `name` cannot have."""
    if settings.stochastic:
        raise bad_input("{--stochastic} does not go with {model}. Choose a model such as seir.", model=name)
    return settings


def _load(model: ModelSource) -> Model:
    """Load a compartmental model. A bare word that names none may be a slip for any model's name."""
    if not isinstance(model, str | PathLike | Model):
        raise bad_input(
            "A model is a name, a file, a Model or a function(history, steps, draws, rng), not {kind}.",
            kind=type(model).__name__,
        )
    is_word = isinstance(model, str) and re.fullmatch(r"[\w -]{0,80}", model)
    if is_word and model not in NAMES and not Path(str(model)).is_file():
        known = [*MODELS, *NAMES]
        problem = msg("There is no model “{name}”.", name=model)
        raise CurvecastError(sentences(problem, suggest(str(model), known, len(known))))
    return load_model(model)


#: Every model that has a name, apart from the compartmental ones of the catalogue.
MODELS = {
    entry.name: entry
    for entry in (
        _panel("ensemble", ensemble, msgid("Several models combined by their past skill; the default.")),
        _panel(
            "pooled",
            pooled,
            msgid("Learns from other outbreaks, the file's other regions, seasons and leading measures."),
        ),
        ModelEntry(
            "renewal",
            _renewal,
            msgid("New cases follow from earlier ones through Rt; gives Rt and the doubling time."),
        ),
        _panel("trend", trend, msgid("Recent growth continues, and fades.")),
        ModelEntry(
            "flat",
            lambda _: WithinWhole(PerRegionForecaster("flat", flat)),
            msgid("Counts stay at their latest level; the baseline."),
            hindcaster=flat_hindcasts,
        ),
        ModelEntry(
            "variant",
            lambda _: _by_region("variant", variant),
            msgid("A variant's share follows a logistic curve; gives its growth advantage."),
        ),
        _curve(
            "gaussian",
            msgid("A bell through the counts; for several districts, their sum and tiers of severity."),
        ),
        _curve("logistic", msgid("An S-shaped total, whose wave falls as it rose.")),
        _curve("boltzmann", msgid("The logistic, with a level of its own to start from.")),
        _curve("gompertz", msgid("An S-shaped total, whose wave falls more slowly than it rose.")),
        _curve("richards", msgid("An S-shaped total that learns how lopsided its wave is.")),
        _curve("growth-rate", msgid("A cubic through each day's new cases over the total before.")),
        _arima(msgid("Continues the pattern of the counts, with its order chosen by tests and AIC.")),
        _hybrid(
            "seir",
            "seir",
            msgid("SEIR and ARIMA combined by regression. Add -arima to any compartmental model."),
        ),
        _logistic_seir("logistic-seir", msgid("A SEIR model that takes its size from a logistic fit.")),
    )
}
