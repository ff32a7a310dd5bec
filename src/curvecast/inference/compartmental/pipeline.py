"""Fit a compartmental model to counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvecast.core.errors import CurvecastError
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.inference.compartmental.likelihood.problem import ModelProblem
from curvecast.inference.compartmental.methods.choice import METHODS
from curvecast.inference.compartmental.methods.imputation import Nowcasts, imputed, nowcast_assumption
from curvecast.inference.compartmental.methods.search import search
from curvecast.inference.compartmental.results import assumptions, derived, diagnostics
from curvecast.inference.compartmental.results.fit import Fit
from curvecast.inference.compartmental.results.score import score_of
from curvecast.inference.compartmental.results.stochasticity import stochasticity_notes
from curvecast.inference.compartmental.setup.alignment import prepare
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.compartmental.setup.timings import timed_rates
from curvecast.models.model import Model, system_of

DRAWS = 500


def fit_model(
    model: Model,
    series: Series | Sequence[Series],
    settings: FitSettings,
    rng: np.random.Generator,
    *,
    measures: Mapping[str, Series] | None = None,
    nowcasts: Nowcasts | None = None,
    draws: int = DRAWS,
    may_change: bool | None = None,
) -> Fit:
    """Fit one series, or one for each group of a stratified model. `measures` are the file's other counts.

    With transmission "auto", it changes smoothly if the data clearly ask for that and it `may_change`.
    By default it may in a catalogue model, and a user's own is fitted as written.
    `nowcasts` are draws of the last counts, where those are a nowcast's median.
    """
    if settings.method == "descent":
        settings = replace(settings, observation="least-squares", weekdays=False)
    targets = [series] if isinstance(series, Series) else series
    timing = timed_rates(model, targets[0], settings)
    problem, setup = prepare(timing.model(model), targets, measures or {}, settings)
    if not problem.size and settings.method != "default":
        raise CurvecastError(assumptions.nothing_to_fit(model))
    may_change = system_of(model).catalogued if may_change is None else may_change
    solution = search(problem, settings, may_change and settings.method != "descent", timing.rates, rng)
    answer = METHODS[settings.method](solution, settings, draws, rng)
    if nowcasts and solution.problem.size:
        drawn = imputed(solution, answer.draws, nowcasts, rng)
        answer = replace(answer, draws=drawn, assumptions=(*answer.assumptions, nowcast_assumption()))
    fit = Fit(**fit_fields(solution.problem), best=answer.best, draws=answer.draws)
    fit = timing.carried(fit, solution.problem, rng)
    estimates, at_bounds = diagnostics.parameter_estimates(solution, answer.best, fit.draws)
    estimates += derived.stage_estimates(fit)
    growth, numbers = derived.growth_rate(fit), derived.reproduction_numbers(fit)
    system = system_of(problem.model)
    rates = [name for name in fit.learned if name in system.parameters and name != system.roles.population]
    if derived.turnover_unknown(fit):  # Only the difference between the ways in and out is seen.
        estimates = [
            replace(each, determined=each.determined and each.name not in rates) for each in estimates
        ]
    noise_notes = stochasticity_notes(fit, solution)
    nothing_fitted = Note("warning", "nothing-fitted", assumptions.nothing_to_fit(model))
    notes = (
        *noise_notes,
        *diagnostics.misfit(solution, widened=settings.method != "mcmc"),
        *diagnostics.undetermined([*estimates, *numbers[:1]], rates, growth),
        *at_bounds,
        *diagnostics.implausible(numbers),
        *setup.notes,
        *timing.notes,
        *answer.notes,
        *assumptions.stand_in(fit),
        *([] if solution.problem.size else [nothing_fitted]),
    )
    if noise_notes or rests_on_assumptions(fit, settings):
        numbers = [replace(each, determined=False) for each in numbers]
    return replace(
        fit,
        estimates=tuple(estimates),
        derived=(*numbers, growth),
        score=score_of(fit, solution, settings),
        listings=answer.listings,
        assumptions=(
            *timing.assumptions,
            *assumptions.assumptions(fit, settings),
            *setup.assumptions,
            *answer.assumptions,
        ),
        notes=tuple(replace(note, region=fit.series.region) for note in notes),
    )


def fit_fields(problem: ModelProblem) -> dict[str, Any]:
    """Return the fields of a `Fit` that are taken over from its problem."""
    same = {
        name: getattr(problem, name) for name in ("values", "start", "comparisons", "observation", "change")
    }
    bounds = {each.name: (each.low, each.high) for each in problem.scale.unknowns}
    return {"template": problem.model, "bounds": bounds, **same}


def rests_on_assumptions(fit: Fit, settings: FitSettings) -> bool:
    """Return whether R0 and Rt depend on rates that neither the counts nor the user can vouch for."""
    return bool(assumptions.borrowed_rates(fit, settings)) or derived.turnover_unknown(fit)
