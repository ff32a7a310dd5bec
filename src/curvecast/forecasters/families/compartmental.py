"""Forecast with a compartmental model whose transmission drifts, in the past and in the future."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from curvecast.core.arrays import Floats
from curvecast.core.errors import bad_input
from curvecast.core.forecast import DatasetForecaster, Forecast
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.text.formats import about, number
from curvecast.core.text.messages import Text, join, msg
from curvecast.forecasters.families.covariates import forecast_inflows
from curvecast.forecasters.panel.all_regions import PanelForecaster
from curvecast.forecasters.per_region import (
    TRANSMISSION_DRIFT,
    Task,
    drift_factors,
    fit_window,
    within_population,
)
from curvecast.forecasters.pooled.model import pooled
from curvecast.inference.compartmental.likelihood.observation_models import OBSERVATIONS
from curvecast.inference.compartmental.pipeline import fit_model
from curvecast.inference.compartmental.results.assumptions import covariate_assumption
from curvecast.inference.compartmental.results.fit import Draws, Fit
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.goodness import autocorrelation
from curvecast.models.expression import names_in
from curvecast.models.model import Model, system_of
from curvecast.models.system import TIME, TRANSMISSION

AnyFit = TypeVar("AnyFit", bound=Fit)

#: The days of a long series that are fitted.
WINDOW = 84
_REFITS = 200
#: The weekly standard deviation of the drift in the log share of cases reported.
_REPORTING_DRIFT = 0.25
#: People react before counts pass some multiple of their record. That multiple is log-uniform between these.
_REACTION = (5, 1000)
#: Growth to more than this multiple of the record gets a warning.
_RUNAWAY = 30


@dataclass(frozen=True)
class Compartmental:
    """Fits `model` to one series, and runs it past the data.

    A catalogue model is fitted to a recent window, and a user's own from day 0. `counts` forecasts any
    covariate that feeds the model.
    """

    model: Model
    settings: FitSettings = field(default_factory=FitSettings)
    counts: DatasetForecaster = field(default_factory=lambda: PanelForecaster("pooled", pooled))

    def __call__(self, task: Task) -> Forecast:
        series, settings = task.series, stages_before(self.settings, task.series.end)
        catalogued, drifting = system_of(self.model).catalogued, settings.transmission != "constant"
        if catalogued:
            if settings.transmission == "auto" and settings.method != "descent" and not settings.stages:
                settings = replace(settings, transmission="smooth")
            if not (settings.stages or _follows_the_calendar(self.model)):
                series = fit_window(series, WINDOW)
        if _all_zero(series):
            return _without_cases(self.model, task)
        fit = fit_model(
            self.model, series, settings, task.rng, measures=task.measures, draws=_REFITS, may_change=True
        )
        unasked = settings.transmission == "auto" and not (settings.stages or settings.vary)
        if unasked and fit.change.size:
            fit = replace(fit, notes=(*fit.notes, _drift_added(fit)))
        fit, inflows = with_inflows(fit, settings, task, self.counts)
        reacting = drifting and catalogued
        forecast = forecast_from(fit, task, drifting=drifting, reacting=reacting, inflows=inflows)
        return replace(forecast, notes=(*_runaway(forecast), *forecast.notes))


def stages_before(settings: FitSettings, origin: date) -> FitSettings:
    """Return `settings` without the stages that start at or after `origin`, which cannot be fitted."""
    return replace(settings, stages=tuple(when for when in settings.stages if when < origin))


def with_inflows(
    fit: AnyFit, settings: FitSettings, task: Task, counts: DatasetForecaster
) -> tuple[AnyFit, Mapping[str, Floats]]:
    """Return the fit with updated assumptions, and the forecast covariates as `[draw, day]`."""
    inflows = forecast_inflows(fit, settings, task, counts)
    held = [covariate_assumption(name) for name in inflows.daily]
    kept = [text for text in fit.assumptions if text not in held]
    return replace(fit, assumptions=(*inflows.assumptions, *kept)), inflows.daily


def drifting_transmission(fit: Fit, daily: Mapping[str, Floats], draws: int, task: Task) -> Floats:
    """Return the factor on transmission as `[draw, day]`: as fitted, and then drifting to the horizon."""
    past = daily.get(TRANSMISSION, np.ones((draws, fit.days)))
    ahead = drift_factors(task.rng, draws, task.steps * fit.comparisons[0].width, 1, TRANSMISSION_DRIFT)
    return np.hstack([past, past[:, -1:] * ahead])


def forecast_from(
    fit: Fit,
    task: Task,
    *,
    drifting: bool = True,
    reacting: bool = False,
    inflows: Mapping[str, Floats] | None = None,
) -> Forecast:
    """Run the fit's draws past the end of `task.series`. `inflows` are covariates, as `[draw, day]`."""
    draws = fit.draws.cycled(task.draws)
    fitted, future = _expected_counts(fit, draws, task, drifting, inflows or {})
    future = future[solved_rows(future, fit.template)]
    if reacting:
        low, high = np.log(_REACTION)
        multiples = np.exp(task.rng.uniform(low, high, (task.draws, 1)))
        future = np.minimum(future, _highest_count(task.series) * multiples)
    paths = _observed(fit, future, draws, fitted, task.rng)
    return Forecast(
        fit.template.name,
        task.series,
        task.series.step,
        _capped(paths, fit, task.series),
        fitted=fitted,
        estimates=(*fit.estimates, *fit.derived),
        assumptions=(*fit.assumptions, *_outlook(fit, task.series, drifting, reacting)),
        notes=fit.notes,
    )


def solved_rows(runs: Floats, model: Model) -> NDArray[np.intp]:
    """Return as many row numbers as `runs` has rows, repeating solved runs in place of those that failed."""
    usable = np.flatnonzero(np.isfinite(runs).all(axis=1))
    if len(usable) < len(runs) / 2:
        raise bad_input(
            "{model} could not be run past the data. Try a shorter {--horizon}.", model=model.name
        )
    return np.resize(usable, len(runs))


def _expected_counts(
    fit: Fit, draws: Draws, task: Task, drifting: bool, inflows: Mapping[str, Floats]
) -> tuple[Floats, Floats]:
    """Return the best fit's expected past, and each draw's expected future."""
    target, known = fit.comparisons[0], len(fit.series)
    values, daily = fit.inputs(fit.best.followed_by(draws))
    daily |= {name: np.vstack([np.median(paths, axis=0), paths]) for name, paths in inflows.items()}
    if drifting:
        daily[TRANSMISSION] = drifting_transmission(fit, daily, len(values), task)
    expected = fit.run(values, daily, target, known + task.steps)
    expected *= target.weekday_effects(np.arange(known + task.steps))
    future = expected[1:, known:]
    if drifting:
        # A stock holds the cases of many days, so a change in reporting reaches it slowly.
        weekly = _REPORTING_DRIFT / (2 if target.reading == "level" else 1)
        future *= drift_factors(task.rng, task.draws, task.steps, target.width, weekly)
    return expected[0, :known], future


def _observed(fit: Fit, expected: Floats, draws: Draws, fitted: Floats, rng: np.random.Generator) -> Floats:
    """Add observation noise to the `expected` counts.

    A stock's noise is autocorrelated, from its last count on.
    """
    observation, spread = OBSERVATIONS[fit.observation], draws.spreads[:, :1]
    if fit.comparisons[0].reading != "level":
        return observation.draw(expected, spread, rng)
    known = fit.comparisons[0].known_steps
    variance = observation.variance(fitted[known], fit.best.spreads[0, :1])
    past = (fit.series.values - fitted)[known] / np.sqrt(variance)
    correlation = float(np.clip(autocorrelation(past), 0, 0.95))
    scores = np.empty_like(expected)
    latest = np.full(len(expected), past[-1])
    for step in range(expected.shape[1]):
        scores[:, step] = latest = correlation * latest + np.sqrt(1 - correlation**2) * rng.standard_normal(
            len(latest)
        )
    return np.maximum(expected + scores * np.sqrt(observation.variance(expected, spread)), 0).round()


def _capped(paths: Floats, fit: Fit, series: Series) -> Floats:
    """Cap `paths` by the population, which drifting reports could pass, unless there is reinfection."""
    system = system_of(fit.template)
    if system.catalogued:
        return within_population(paths, series)
    susceptible = system.roles.of_people(system.roles.susceptible)
    if any(flow.target in susceptible and flow.source not in susceptible for flow in system.flows):
        return paths
    people = series.population or fit.assumed.get(system.roles.population or "")
    return within_population(paths, replace(series, population=people))


def _highest_count(series: Series) -> float:
    return float(np.nanmax(series.values, initial=1))


def _follows_the_calendar(model: Model) -> bool:
    """Return whether the model counts days from the start of an outbreak, which a window would cut off."""
    system = system_of(model)
    return bool(system.stages) or TIME in names_in(*(flow.rate for flow in system.flows))


def _without_cases(model: Model, task: Task) -> Forecast:
    said = msg(
        "No case was reported recently, so nobody in the model is infected. It cannot foresee imported cases."
    )
    note = Note("warning", "no-cases", said, task.series.region)
    paths = np.zeros((task.draws, task.steps))
    return Forecast(model.name, task.series, task.series.step, paths, notes=(note,))


def _drift_added(fit: Fit) -> Note:
    said = msg(
        "{model} as written does not fit the counts, so its transmission was allowed to change over time. "
        "Turn this off with {--transmission:constant}.",
        model=fit.template.name,
    )
    return Note("warning", "drift-added", said, fit.series.region)


def _runaway(forecast: Forecast) -> list[Note]:
    ratio = np.median(forecast.paths.max(axis=1)) / _highest_count(forecast.history)
    if ratio <= _RUNAWAY:
        return []
    said = msg(
        "{model} grows to {ratio} times the highest count so far. Real outbreaks mostly slow far sooner, "
        "because people react. The default {--model:ensemble} allows for that.",
        model=forecast.model,
        ratio=about(ratio),
    )
    return [Note("warning", "runaway", said, forecast.region)]


def _all_zero(series: Series) -> bool:
    return bool((series.values == 0).any() and not (series.values > 0).any())


def _outlook(fit: Fit, series: Series, drifting: bool, reacting: bool) -> Iterator[Text]:
    """Yield what the forecast assumes about the future, and about what was not fitted."""
    system = system_of(fit.template)
    if system.roles.contacts and drifting:
        yield msg(
            "From its latest level transmission may drift up or down, and so may the share of cases reported."
        )
    elif system.roles.contacts:
        yield msg("Transmission stays as it is, so the ranges allow for no change of behaviour or policy.")
    elif drifting:
        yield msg("The share of cases reported may drift up or down.")
    fixed = [f"{name} = {number(value)}" for name, value in fit.assumed.items() if name in system.parameters]
    if fixed and not system.catalogued:
        values = join(fixed)
        yield msg("These are not learned from the data, and are taken as exact: {values}.", values=values)
    if reacting:
        yield msg(
            "People react, so counts stop rising at between {low} and {high} times the highest so far.",
            low=number(_REACTION[0]),
            high=number(_REACTION[1]),
        )
    if np.nansum(series.values[: len(series) - len(fit.series)]) > 0:
        yield msg("Only the last {n} days were fitted.", n=len(fit.series) * fit.comparisons[0].width)
