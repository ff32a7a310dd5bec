"""Nowcast a new outbreak, whose reports are too recent for any date's count to be known in full.

Such an outbreak is often recognised late, so reporting starts with a backlog and then speeds up. A chain
ladder would take that backlog for the usual delay, and multiply the newest counts by it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.steps import Step
from curvecast.nowcasting.completion import Completion, Mixture, level_window
from curvecast.nowcasting.delays.nowcast import Delays
from curvecast.nowcasting.delays.outbreak_model import Posterior, Reports, fit_outbreak
from curvecast.nowcasting.level import likeliest_kernel

#: How many of the last moments are recent, and the most dates that are fitted.
_RECENT, _MOST_DATES = {"day": 28, "week": 8}, {"day": 56, "week": 18}
#: Delays are established once this many cases, or this share of them, were reported before those moments.
_ESTABLISHED, _ESTABLISHED_SHARE = 100, 0.25
#: Smaller shares of the cases than these are not worth a model: late ones, those of dates that are too old to
#: fit, and those that were withdrawn.
_FEW_LATE, _FEW_OLD, _FEW_WITHDRAWN = 0.2, 0.2, 0.02
#: The first reports are taken together until they reach this share of those so far.
_STRAY_SHARE = 0.03
#: Three accounts of the reporting, each with its prior probability, the usual daily hazard of report for an
#: older case, and whether the outbreak was recognised late.
_ACCOUNTS = ((0.5, 0.27, False), (0.4, 0.42, True), (0.1, 0.1, True))
#: Delays are longer where counts are weekly, so a week's hazard is that of only this many days.
_WORTH_DAYS = {"day": 1, "week": 4}
#: The power that is taken of the evidence for each account, which the model overstates.
_TEMPER = 0.5
#: A region with this share of the file's cases is fitted on its own. Smaller ones take the file's delays.
_LARGE_SHARE = 0.25
#: The sd of a smaller region's log completeness about the file's, as a share of the latter.
_REGIONAL = 0.3
_DRAWS = 400


def is_new_outbreak(counts: Floats, step: Step) -> bool:
    """Return whether `counts[moment, age]` has late reports, nearly all of which came in the last weeks."""
    if step not in _RECENT:
        return False
    stood = _by_date(counts, counts.shape[1])[1]
    total, added = stood[-1].sum(), np.diff(stood, axis=0)
    earlier = np.nansum(counts[: -_RECENT[step]], axis=1).max(initial=0)
    if len(stood) < 2 or earlier >= min(_ESTABLISHED, _ESTABLISHED_SHARE * total):
        return False
    old = stood[:, : -_MOST_DATES[step]].sum(axis=1)
    gained, lost = added.clip(0).sum(), -added.clip(None, 0).sum()
    late = gained - np.nansum(counts[1:, 0])
    # The first version of a long series is no backlog, as its old dates gain little afterwards.
    has_past = old[-1] > _FEW_OLD * total and old[-1] - old[0] < _FEW_LATE * old[-1]
    return bool(late > _FEW_LATE * gained and lost <= _FEW_WITHDRAWN * total and not has_past)


def _by_date(counts: Floats, size: int) -> tuple[np.ndarray, Floats]:
    """Return the moments on record among the last `size` steps, and the counts of those dates at each."""
    moments = np.flatnonzero(np.isfinite(counts[-size:]).any(axis=1)) + max(size - len(counts), 0)
    ages = moments[:, None] - np.arange(size)
    return moments, np.where(ages >= 0, np.nan_to_num(counts[moments[:, None] - size, ages.clip(0)]), 0)


def _reports(counts: Floats, step: Step) -> Reports:
    """Return what each moment added to each date, from just before the first case."""
    size = min(int(np.flatnonzero(counts[-1] > 0).max()) + 3, _MOST_DATES[step], counts.shape[1])
    moments, stood = _by_date(counts, size)
    stood = np.minimum.accumulate(stood[::-1])[::-1].clip(0)
    kept = stood.sum(axis=1) >= min(_STRAY_SHARE * stood[-1].sum(), _ESTABLISHED)
    moments, added = moments[kept], np.diff(stood[kept], axis=0, prepend=0)
    at, dates = np.nonzero(moments[:, None] >= np.arange(size))
    return Reports(added[at, dates], dates, np.append(-1, moments)[at], moments[at], size, step)


@dataclass(frozen=True, eq=False)
class Outbreak:
    """The distribution of an outbreak's final counts, oldest first, as a mixture of `fits`."""

    reported: Floats
    fits: Sequence[Posterior]
    weights: Floats

    @classmethod
    def of(cls, counts: Floats, step: Step) -> Self:
        reports = _reports(counts, step)
        fits = [fit_outbreak(reports, hazard * _WORTH_DAYS[step], late) for _, hazard, late in _ACCOUNTS]
        evidence = np.array([fit.evidence for fit in fits])
        weights = np.array(_ACCOUNTS)[:, 0] * np.exp(_TEMPER * (evidence - evidence.max()))
        return cls(np.nan_to_num(counts[-1, : reports.size][::-1]), fits, weights / weights.sum())

    @cached_property
    def typical(self) -> tuple[Floats, Floats]:
        """Return fixed draws of the mean counts to come, and of the log of the factor still to be gained."""
        to_come, hazard = self._draws(_DRAWS, np.random.default_rng(0))
        return to_come, -np.log(-np.expm1(-hazard))

    @property
    def gain(self) -> Floats:
        return np.asarray(np.median(self.typical[1], axis=0))

    @property
    def loss(self) -> Floats:
        return np.zeros(len(self.reported))

    def expected(self) -> Floats:
        """Return the final counts, such that the total from each date on is its median."""
        onward = np.median(self.typical[0][:, ::-1].cumsum(axis=1), axis=0)
        return np.asarray(self.reported + np.diff(onward, prepend=0)[::-1])

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return np.asarray(self.reported + rng.poisson(np.minimum(self._draws(draws, rng)[0], 1e15)))

    def completeness(self, ages: int) -> Floats:
        """Return the share of cases that would be reported by each age, at the pace of the last week."""
        hazards = np.exp(self.weights @ [np.log(fit.hazards.lately(fit.mean)) for fit in self.fits])
        return np.asarray(-np.expm1(-np.pad(hazards, (0, ages - len(hazards)), "edge").cumsum()))

    def _draws(self, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        sizes = rng.multinomial(draws, self.weights)
        both = np.hstack([fit.sample(n, rng) for fit, n in zip(self.fits, sizes, strict=True)])
        to_come, hazard = both[:, rng.permutation(draws)]
        return to_come, hazard


class OutbreakDelays:
    """The reporting of a new outbreak, learned from its `whole` triangle. It is used as `Delays` is."""

    def __init__(self, whole: Floats, step: Step) -> None:
        self._whole, self._step = whole, step
        self._fitted = {whole.tobytes(): Outbreak.of(whole, step)}

    def completeness(self, counts: Floats) -> Floats:
        """Return the share of a count that is now reported by each age."""
        return self._fitted_to(counts if self._is_large(counts) else self._whole).completeness(
            counts.shape[1]
        )

    def nowcast(self, counts: Floats) -> Outbreak | Mixture:
        """Return the distribution of the final counts of the triangle `counts[moment, age]`."""
        if self._is_large(counts):
            return self._fitted_to(counts)
        whole = self._fitted_to(self._whole)
        reported, gain = counts[-1, : len(whole.gain)][::-1], whole.gain
        errors = np.cov(whole.typical[1].T) + _REGIONAL**2 * np.outer(gain, gain)
        recent = slice(-level_window(self._step), None)
        kernel = likeliest_kernel(reported[recent], np.exp(-gain[recent]), errors[recent, recent], self._step)
        return Mixture((Completion(reported, gain, whole.loss, errors, self._step, kernel),), np.ones(1))

    def _is_large(self, counts: Floats) -> bool:
        return bool(np.nansum(counts[-1]) >= _LARGE_SHARE * np.nansum(self._whole[-1]))

    def _fitted_to(self, counts: Floats) -> Outbreak:
        if (key := counts.tobytes()) not in self._fitted:
            self._fitted[key] = Outbreak.of(counts, self._step)
        return self._fitted[key]


def learn_delays(triangles: Sequence[Floats], step: Step, *, counted: bool) -> Delays | OutbreakDelays | None:
    """Return the delays of a file's `triangles`, largest first, or None if it has too few moments.

    Only what is `counted` can be an outbreak, and not a rate or a stock.
    """
    whole = triangles[0]
    # The largest region may be the total of the rest, which would then count twice.
    if np.nansum(whole[-1]) < sum(np.nansum(each[-1]) for each in triangles[1:]):
        whole = np.where(np.isfinite(triangles).any(axis=0), np.nansum(triangles, axis=0), np.nan)
    if counted and is_new_outbreak(whole, step):
        return OutbreakDelays(whole, step)
    found = Delays(triangles, step)
    return found if found.known else None
