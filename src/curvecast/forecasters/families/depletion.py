"""Forecast a wave that is running out of people to infect, as in a school, a ship or a care home.

The model is SEIR in the known population. Nothing is assumed of the disease: its growth rate, its generation
time and the share of people who are ever counted are all learned from the counts, by sequential Monte Carlo.
A stock is taken to be the people who are infectious.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, gammaln

from curvecast.core.arrays import Floats
from curvecast.core.forecast import Forecast
from curvecast.core.series import Series
from curvecast.core.smoothing import centred_mean, or_zero
from curvecast.core.steps import DAYS
from curvecast.core.text.formats import count
from curvecast.core.text.messages import msg
from curvecast.core.units import is_whole
from curvecast.forecasters.per_region import Task, model_error, within_population

#: The means and standard deviations of normal priors for: the log of R0 less 1; the log of the generation
#: time in days; the log odds of the share of it that is latent, and of the share of people who are counted;
#: the log of the first count over that which was seen; and the log of the negative binomial's size.
_PRIOR = np.array([[0.5, 0.9], [1.5, 0.7], [-0.7, 1.0], [0.7, 1.5], [0.0, 1.5], [3.0, 1.0]])
#: Those of the log generation time for weekly counts, which are kept of slower diseases.
_WEEKLY_GENERATION = 2.2, 0.7
#: A wave lasts at most this many steps. Its top is at least this multiple of its start and of any earlier
#: counts, and it has at least this many counts above 0.
_LONGEST_WAVE, _LEAST_RISE, _LEAST_VALUES = {"day": 120, "week": 26}, 3, 4
_PARTICLES = 400
#: Each round of tempering keeps this share of the particles effective, and then moves each this many times.
_EFFECTIVE, _MOVES, _MOST_ROUNDS = 0.4, 4, 15
#: The model is advanced this many times in a step of the series.
_SUBSTEPS = {"day": 2, "week": 7}
#: A fit that explains less than this share of the variance of the counts' square roots is not used.
_LEAST_EXPLAINED = 0.7
#: Each path starts from the level of this many latest steps.
_LATEST = {"day": 4, "week": 1}


@dataclass(frozen=True, eq=False)
class Wave:
    """The `series` from where a wave began, among `people` who had not been counted just before.

    `background` is the usual count without the wave.
    """

    series: Series
    people: float
    background: float

    @property
    def reached(self) -> float:
        """The number of people counted so far, or the most who were ill at once."""
        return float((np.nanmax if self.series.is_stock else np.nansum)(self.series.values))

    def expected(self, points: Floats, steps: int) -> Floats:
        """Return `counts[particle, step]` for `points[particle, parameter]`, in the prior's units."""
        excess, generation, latent, counted, first, _ = self._parameters(points)
        substeps = _SUBSTEPS[self.series.step]
        interval, generation = DAYS[self.series.step] / substeps, np.exp(generation)
        onset, recovery = (-np.expm1(-interval / (generation * expit(sign * latent))) for sign in (1, -1))
        transmission, people = (1 + np.exp(excess)) * recovery, self.people * expit(counted)
        start = self.series.values[0] * np.exp(first) / people
        infectious = np.minimum(start if self.series.is_stock else start / transmission / substeps, 0.3)
        exposed = np.minimum(infectious * transmission / (onset + transmission), 0.3)
        susceptible, counts = 1 - infectious - exposed, np.zeros((steps, len(points)))
        for step in counts:
            if self.series.is_stock:
                step += infectious
            for _ in range(substeps):
                infected = -susceptible * np.expm1(-transmission * infectious)
                susceptible -= infected
                exposed += infected
                ill = onset * exposed
                exposed -= ill
                infectious += ill - recovery * infectious
                if not self.series.is_stock:
                    step += ill
        return np.asarray((counts * people).T + self.background + 1e-9)

    def sizes(self, points: Floats) -> Floats:
        return np.asarray(np.exp(self._parameters(points)[-1])[:, None])

    def log_likelihood(self, points: Floats) -> Floats:
        known = np.isfinite(self.series.values)
        # A stray case need not come from the wave.
        means, size = self.expected(points, len(known))[:, known] + 0.1, self.sizes(points)
        seen = self.series.values[known].clip(0)
        terms = gammaln(seen + size) - gammaln(size) + size * np.log(size) + seen * np.log(means)
        return np.asarray((terms - (seen + size) * np.log(size + means)).sum(axis=1))

    def _parameters(self, points: Floats) -> Floats:
        prior = _PRIOR.copy()
        if self.series.step == "week":
            prior[1] = _WEEKLY_GENERATION
        return np.asarray((prior[:, 0] + prior[:, 1] * points.clip(-6, 6)).T)


def only_wave(series: Series) -> Wave | None:
    """Return the wave in daily or weekly counts of a known population, if it is recent and has no rival."""
    longest = _LONGEST_WAVE.get(series.step)
    if not (series.population and longest and is_whole(series)):
        return None
    smooth = or_zero(centred_mean(series.values, 1))
    earlier, recent, values = smooth[:-longest], smooth[-longest:], series.values[-longest:]
    rise = recent[: np.argmax(recent >= recent.max() / _LEAST_RISE)]
    # It began when counts last stood at their usual low level, before they were first high.
    low = rise[rise < recent.max() / 10]
    start = int(np.flatnonzero(rise <= np.median(low))[-1]) if len(low) else 0
    start += int(np.argmax(values[start:] > 0))
    since, before = series.tail(len(values) - start), values[:start]
    base = max(earlier.max(initial=0), np.nanmean(since.values[:2]) if (since.values > 0).any() else np.inf)
    if np.count_nonzero(since.values > 0) < _LEAST_VALUES or recent.max() < _LEAST_RISE * base:
        return None
    background = float(np.median(recent[:start])) if start > longest / 8 else 0.0
    wave = Wave(since, series.population - (0 if series.is_stock else np.nansum(before)), background)
    return wave if wave.reached < wave.people else None


def depletion(task: Task, wave: Wave) -> Forecast | None:
    """Forecast the rest of the task's `wave`, or return None if the model does not fit it."""
    series, since, rng = task.series, wave.series, task.rng
    points = _posterior(wave, rng)[rng.integers(_PARTICLES, size=task.draws)]
    past, future = np.hsplit(wave.expected(points, len(since) + task.steps), [len(since)])
    fitted, roots = np.median(past, axis=0), np.sqrt(since.values.clip(0))
    if np.nanmean((roots - np.sqrt(fitted)) ** 2) > (1 - _LEAST_EXPLAINED) * np.nanvar(roots):
        return None
    latest = np.flatnonzero(np.isfinite(roots))[-1 if series.is_stock else -_LATEST[series.step] :]
    future *= ((roots[latest] ** 2).sum() + 3) / (past[:, latest].sum(axis=1, keepdims=True) + 3)
    weeks = DAYS[series.step] / 7 * np.arange(1, task.steps + 1, dtype=np.float64)
    future *= np.exp(model_error(series, weeks, task.draws, rng))
    size = wave.sizes(points)
    counts = rng.poisson(np.minimum(future * rng.gamma(size, 1 / size, future.shape), wave.people))
    said = msg(
        "The outbreak spreads freely among {population} people, and ends as it runs out of people to infect. "
        "Nobody is infected twice, and nobody joins.",
        population=count(series.population or 0),
    )
    paths = within_population(counts.astype(float), series)
    return Forecast("depletion", series, series.step, paths, fitted=fitted, assumptions=(said,))


def _posterior(wave: Wave, rng: np.random.Generator) -> Floats:
    """Return draws of the parameters. The likelihood is tempered, with Metropolis moves at each stage."""
    points = rng.standard_normal((_PARTICLES, len(_PRIOR)))
    scores, power = wave.log_likelihood(points), 0.0
    for _ in range(_MOST_ROUNDS):
        rises = (1 - power) * np.geomspace(1e-6, 1, 60)
        weights = np.exp(rises[:, None] * (scores - scores.max()))
        effective = weights.sum(axis=1) ** 2 / (weights**2).sum(axis=1)
        chosen = np.flatnonzero(effective >= _EFFECTIVE * _PARTICLES).max(initial=0)
        kept = rng.choice(_PARTICLES, _PARTICLES, p=weights[chosen] / weights[chosen].sum())
        points, scores, power = points[kept], scores[kept], power + rises[chosen]
        for _ in range(_MOVES):
            # The difference of two particles is a step along the posterior's own ridges.
            steps = rng.permutation(points) - rng.permutation(points)
            proposed = points + rng.uniform(0.1, 0.7, (_PARTICLES, 1)) * steps
            found = wave.log_likelihood(proposed)
            gain = power * (found - scores) + (points**2 - proposed**2).sum(axis=1) / 2
            accepted = gain > -rng.standard_exponential(_PARTICLES)
            points[accepted], scores[accepted] = proposed[accepted], found[accepted]
        if chosen == len(rises) - 1:
            break
    return points
