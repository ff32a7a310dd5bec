"""Fit a compartmental model to counts, allowing for demographic stochasticity."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.series import Series
from curvecast.inference.compartmental.methods.imputation import Nowcasts, nowcast_assumption
from curvecast.inference.compartmental.methods.multistart import Solution, solve
from curvecast.inference.compartmental.methods.posterior import Effort, Mode
from curvecast.inference.compartmental.methods.search import search
from curvecast.inference.compartmental.pipeline import DRAWS, fit_fields, rests_on_assumptions
from curvecast.inference.compartmental.results import assumptions
from curvecast.inference.compartmental.results.score import weekday_parameters
from curvecast.inference.compartmental.setup.alignment import prepare
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.compartmental.setup.time_varying import TimeVarying
from curvecast.inference.compartmental.setup.timings import rate_bounds, timed_rates
from curvecast.inference.information import LikelihoodScore
from curvecast.inference.stochastic import introduction, results
from curvecast.inference.stochastic.chains import ParticleChains, sample
from curvecast.inference.stochastic.collapse import check_variance
from curvecast.inference.stochastic.fit import Histories, StochasticFit
from curvecast.inference.stochastic.imputation import Imputation, imputed, paths_of
from curvecast.inference.stochastic.posterior import Posterior
from curvecast.inference.stochastic.walkers import LikelihoodEstimator, Walkers
from curvecast.inference.stochastic.warm_up import WarmUp, warm_up
from curvecast.models.model import Model, system_of

#: Draws are fewer where their paths would hold more numbers than this.
_MOST_KEPT, _FEWEST_DRAWS = 5_000_000, 100
#: The likelihood that is reported has finer steps, since the steps' error cancels only in ratios.
_SCORED_POINTS, _SCORED_REPEATS, _FINER = 8, 16, 4


def fit_particle_mcmc(
    model: Model,
    series: Series | Sequence[Series],
    settings: FitSettings,
    rng: np.random.Generator,
    *,
    measures: Mapping[str, Series] | None = None,
    nowcasts: Nowcasts | None = None,
    cores: int = 1,
) -> StochasticFit:
    """Fit by particle MCMC. The arguments are those of `fit_model`, whose fit is the first guess here."""
    targets = [series] if isinstance(series, Series) else series
    if targets[0].kind == "rate":
        raise bad_input(
            "{--stochastic} needs counts of people, and “{target}” is a rate.", target=targets[0].target
        )
    settings, leads = introduction.split_settings(settings, system_of(model))
    timing = timed_rates(model, targets[0], settings)
    problem, setup = prepare(timing.model(model), targets, measures or {}, settings)
    if not problem.size and not leads:
        raise CurvecastError(assumptions.nothing_to_fit(model))
    ordinary = search(problem, settings, system_of(model).catalogued, timing.rates, rng)
    candidates = []
    for guess in _candidate_fits(ordinary, settings, rng):
        fitted = guess.problem.fitted
        fitted = introduction.with_earlier_zeros(fitted, targets) if leads else fitted
        candidates.append((Posterior(guess.problem, fitted, timing, leads, cores), guess.mode))
    warm = _best_candidate(candidates, rng)
    strained = [warm.burst] if warm.burst else check_variance(warm.estimator, warm.trial, warm.variance)
    chains = sample(warm)
    median = Imputation(warm.estimator, chains.kept)
    parts = imputed(median, nowcasts) if nowcasts else [median]
    pooled = replace(chains, kept=Walkers.joined([part.walkers for part in parts]))
    fit = results.with_estimates(
        _assemble(warm.estimator, pooled, parts), warm.estimator, pooled, warm.variance
    )
    if warm.burst or rests_on_assumptions(fit, settings):
        fit = replace(fit, derived=tuple(replace(each, determined=False) for each in fit.derived))
    notes = (*strained, *fit.notes, *setup.notes, *timing.notes)
    return replace(
        fit,
        score=_score(warm.estimator, chains),
        assumptions=(
            *timing.assumptions,
            *fit.assumptions,
            *assumptions.assumptions(fit, settings),
            *setup.assumptions,
            *([nowcast_assumption()] if nowcasts else []),
        ),
        notes=tuple(replace(note, region=fit.series.region) for note in (*notes, *assumptions.stand_in(fit))),
    )


def _candidate_fits(ordinary: Solution, settings: FitSettings, rng: np.random.Generator) -> list[Solution]:
    """Return the deterministic fits to start from, simplest first.

    Stochasticity may explain what the deterministic fit, unasked, took for a change over time.
    """
    asked = settings.transmission != "auto" or settings.stages or settings.vary
    if asked or not ordinary.problem.change.size:
        return [ordinary]
    return [solve(replace(ordinary.problem, change=TimeVarying.none()), Effort(), rng), ordinary]


def _best_candidate(candidates: Sequence[tuple[Posterior, Mode]], rng: np.random.Generator) -> WarmUp:
    """Return the first candidate that no later one clearly beats.

    One on which the filter collapses drops out.
    """
    found, failures = [], []
    for posterior, mode in candidates:
        try:
            found.append(warm_up(posterior, mode, rng))
        except CurvecastError as error:
            failures.append(error)
    if not found:
        raise failures[0]
    return reduce(lambda best, richer: richer if richer.beats(best) else best, found)


def _assemble(
    estimator: LikelihoodEstimator, chains: ParticleChains, parts: list[Imputation]
) -> StochasticFit:
    """Return a fit that can be run, but has no estimates or notes yet."""
    posterior, rng = estimator.posterior, estimator.rng
    problem, timing = posterior.problem, posterior.timing
    numbers = paths_of(parts, chains.kept[:1]).size
    chosen = chains.thinned(int(np.clip(_MOST_KEPT // numbers, _FEWEST_DRAWS, DRAWS)), rng)
    system = system_of(problem.model)
    rows = np.cumsum([len(system.compartments), len(system.flows)]) * len(system.strata.cells)
    people, moved, expected = np.split(paths_of(parts, chosen), rows, axis=1)
    draws = Histories(**vars(posterior.draws(chosen.points)), paths=np.hstack([people, moved]))
    sampled = vars(posterior.draws(chains.kept.points))
    middle = {name: np.median(each, axis=0)[None] for name, each in sampled.items()}
    fields = fit_fields(problem)
    fields["bounds"] |= {name: rate_bounds(rate) for name, rate in posterior.timed.items()}
    fit = StochasticFit(
        **fields,
        best=Histories(**middle, paths=draws.paths.mean(axis=0)[None].round(3)),
        draws=draws,
        timings=timing.timings,
        timed=tuple(timing.rates),
        seed=int(rng.integers(2**31)),
    )
    usual = replace(draws, paths=np.hstack([people, expected]))
    smoothed = tuple(results.band(fit, usual, each, len(each.series)) for each in fit.comparisons)
    return replace(fit, smoothed=smoothed)


def _score(estimator: LikelihoodEstimator, chains: ParticleChains) -> LikelihoodScore:
    """Return the highest likelihood, estimated afresh, among the median and the points that seemed best."""
    posterior, kept = estimator.posterior, chains.kept
    _, distinct = np.unique(kept.streams, return_index=True)
    best = distinct[np.argsort(-kept.log_likelihood[distinct])[:_SCORED_POINTS]]
    points = np.vstack([np.median(kept.points, axis=0), kept.points[best]])
    found = estimator(np.repeat(points, _SCORED_REPEATS, axis=0)).log_likelihood.reshape(len(points), -1)
    top = points[np.logaddexp.reduce(found, axis=1).argmax()]
    again = estimator.filtered(np.tile(top, (2 * _SCORED_REPEATS, 1)), _FINER).log_likelihood
    highest = np.logaddexp.reduce(again) - np.log(len(again))
    counts = int(np.isfinite(posterior.filter.counts.values).sum())
    # The generation interval is assumed, so it does not count as a parameter.
    parameters = (
        len(posterior.names) - (1 if posterior.timed else 0) + weekday_parameters(posterior.comparisons)
    )
    return LikelihoodScore(float(highest), parameters, counts)
