"""Diagnose a collapse of the particle filter: on which date its particles cannot give the counts, and why."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import Note
from curvecast.core.text.formats import count, day, number
from curvecast.core.text.messages import Text, msg, sentences
from curvecast.engine.particle_filter import FilterResult
from curvecast.inference.stochastic.posterior import Posterior
from curvecast.inference.stochastic.walkers import LikelihoodEstimator

#: Beyond this variance of the log likelihood, chains stick for long spells, and then for good.
_STICKY_VARIANCE, HOPELESS_VARIANCE = 4.0, 16.0
#: Stands for the log likelihood of a period that is impossible.
_LOWEST = -1000
#: Cases after a gap are another outbreak's if infection lasts through it with less than this probability.
_LEAST_SURVIVAL = 1e-3
#: A count is a burst if it is over this multiple of one more than was expected, and its log probability,
#: given the earlier counts, is under this.
_BURST_MULTIPLE, _BURST_LOG_PROBABILITY = 5, -8


def collapse_error(estimator: LikelihoodEstimator, trial: FilterResult) -> CurvecastError:
    """Return the error for a `trial` in which nearly every pass met counts that no particle could give."""
    failures = np.isinf(trial.by_period)
    reached = np.sort(failures.argmax(axis=1)[failures.any(axis=1)])
    period = int(reached[int(0.9 * (len(reached) - 1))])
    said = msg(
        "The particle filter collapsed on {date}: hardly any of {particles} particles could give the counts, "
        "with any of the values tried.",
        date=_date(estimator.posterior, period),
        particles=count(estimator.particles),
    )
    return CurvecastError(sentences(said, _why(estimator.posterior, trial, period, failures[:, period])))


def refuse_second_outbreak(estimator: LikelihoodEstimator, points: Floats) -> None:
    """Refuse a gap that infection would hardly last through, even at `points` that were fitted to it.

    The filter could get through with enough particles, but only by bending every estimate.
    """
    posterior = estimator.posterior
    counts = posterior.filter.counts
    quiet = ~(counts.values > 0).any(axis=1) & (counts.ends <= posterior.filter.alive_until)
    gaps = np.flatnonzero(np.diff(quiet, prepend=False, append=False)).reshape(-1, 2)
    gaps = gaps[counts.ends[gaps[:, 0]] > posterior.first_case]
    if not len(gaps):
        return
    first, end = gaps[np.diff(gaps).argmax()]
    # A generator of its own leaves the fit's random numbers as they are without this check.
    trial = replace(estimator, rng=np.random.default_rng(0)).filtered(points)
    passed = np.isfinite(trial.by_period[:, :first]).all(axis=1)
    if passed.any() and np.median(trial.infected[passed, first:end].prod(axis=1)) < _LEAST_SURVIVAL:
        raise bad_input(
            "No case is counted from {first} to {last}, and infection would hardly last through that "
            "unseen. Fit one outbreak at a time with {--since} and {--until}, or give the model a flow "
            "that brings infection in from outside.",
            first=_date(posterior, first),
            last=_date(posterior, end - 1),
        )


def find_burst(estimator: LikelihoodEstimator, points: Floats) -> Note | None:
    """Return a warning of the first count that is far above what the model gives at fitted `points`."""
    posterior = estimator.posterior
    trial = replace(estimator, rng=np.random.default_rng(0)).filtered(points)
    for period, counts in enumerate(posterior.filter.counts.values):
        reached = np.isfinite(trial.by_period[:, :period]).all(axis=1)
        if not reached.any() or np.median(trial.by_period[reached, period]) > _BURST_LOG_PROBABILITY:
            continue
        expected = np.median(trial.expected[reached, period], axis=0)
        for series in np.flatnonzero(counts > _BURST_MULTIPLE * (expected + 1)).tolist():
            said = msg(
                "“{target}” is {count} on {date}, where the model expects about {expected}. Spread among "
                "people who mix evenly cannot explain that. Look for a common source, such as a meal or an "
                "event, or for reports that were held back. The estimates are rough, and may mislead.",
                target=posterior.comparisons[series].series.target,
                count=number(counts[series]),
                date=_date(posterior, period),
                expected=number(expected[series], 2),
            )
            return Note("warning", "burst", said)
    return None


def check_variance(estimator: LikelihoodEstimator, trial: FilterResult, variance: float) -> list[Note]:
    """Return a warning if the filter nearly collapses, or raise an error if chains would never move."""
    if variance <= _STICKY_VARIANCE:
        return []
    period = int(trial.by_period.clip(_LOWEST).var(axis=0).argmax())
    said = msg(
        "The particle filter nearly collapses on {date}, even with {particles} particles.",
        date=_date(estimator.posterior, period),
        particles=count(estimator.particles),
    )
    why = _why(estimator.posterior, trial, period, np.isfinite(trial.by_period[:, :period]).all(axis=1))
    if variance > HOPELESS_VARIANCE:
        raise CurvecastError(
            sentences(said, why, msg("Until that is resolved, fit the model without {--stochastic}."))
        )
    return [Note("warning", "filter-strained", sentences(said, why, msg("The estimates may mislead.")))]


def _date(posterior: Posterior, period: int) -> Text:
    return day(posterior.problem.start + timedelta(int(posterior.filter.counts.ends[period])))


def _why(posterior: Posterior, trial: FilterResult, period: int, passes: Any) -> Text:
    """Return the likeliest reason that the filter struggles in `period`, and the remedy."""
    counts, expected = posterior.filter.counts.values, np.median(trial.expected[passes, period], axis=0)
    alive = np.median(trial.infected[passes, period])
    if posterior.filter.system.roles.infected and alive < 0.5 and (counts[period:] > 0).any():
        return msg(
            "By then nobody is infected in most particles, yet cases follow. If infection came in again "
            "from outside, give the model a flow for that, or fit one outbreak with {--since} and "
            "{--until}. If it arrived after day 0, add {--free:introduction}."
        )
    gaps = np.nan_to_num((counts[period] - expected) / np.sqrt(expected + 1))
    series = int(np.abs(gaps).argmax())
    if not gaps[series]:
        return msg("The model cannot be run on that date. Check its rates with “curvecast simulate”.")
    found = msg(
        "“{target}” is {count} there, where the model expects about {expected}.",
        target=posterior.comparisons[series].series.target,
        count=number(counts[period, series]),
        expected=number(expected[series], 2),
    )
    if gaps[series] < 0:
        return sentences(
            found, msg("If that count is incomplete, leave it empty. If transmission fell, add {--stage}.")
        )
    advice = msg(
        "Either the model has too few people left who could be counted, or the count holds the reports of "
        "several days or the cases of one event. Check the population, the initial state and that count."
    )
    return sentences(found, advice)
