"""Estimate final counts from right-truncated ones, given how complete each of them is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.series import Series
from curvecast.core.steps import Step
from curvecast.nowcasting.level import LevelPosterior, level_of

#: Rates are scaled to counts of this size, whose Poisson noise is small.
_AS_COUNTS = 2000
#: A mixture drops the parts that have less than this share of its largest weight.
_NEGLIGIBLE = 0.01
#: The probability that counts whose delays are unsteady will gain from a search for old cases.
_SWEPT = 0.2


class FinalCounts(Protocol):
    """The distribution of the final values of a series' last steps, oldest first."""

    def expected(self) -> Floats: ...

    def sample(self, draws: int, rng: np.random.Generator) -> Floats: ...


def level_window(step: Step) -> int:
    """Return how many of the last steps have their level estimated together.

    An older count is completed on its own.
    """
    return 42 if step == "day" else 18


def scale_of(series: Series) -> float:
    """Return the factor that turns a rate into counts, or 1 if the values are counts already."""
    values = series.values[-level_window(series.step) :]
    known = np.abs(values[np.isfinite(values)])
    return _AS_COUNTS / float(known.mean()) if series.is_rate and known.any() else 1.0


@dataclass(frozen=True, eq=False)
class Completion:
    """The distribution of one region's last counts once all reports are in, oldest first.

    gain, loss: the logs of the factors by which each count has still to grow, and to shrink.
    errors: the covariance of the log of completeness.
    kernel: the prior covariance of the log level of the latest steps.
    unseen: further covariance of the log of completeness, which may not explain turns in the counts.
    turn: the standard deviation of a bend in the latest log levels that the counts cannot show.
    sweep: the mean share that each count gains if old cases are searched for and reported in one batch.
    """

    reported: Floats
    gain: Floats
    loss: Floats
    errors: Floats
    step: Step
    kernel: Floats
    unseen: Floats | None = None
    turn: Floats | None = None
    sweep: Floats | None = None

    @property
    def completeness(self) -> Floats:
        return np.exp(self.loss - self.gain)

    @cached_property
    def level(self) -> LevelPosterior:
        recent = slice(-level_window(self.step), None)
        seen = self.reported[recent], self.completeness[recent], self.errors[recent, recent]
        return level_of(*seen, self.kernel, None if self.unseen is None else self.unseen[recent, recent])

    def expected(self) -> Floats:
        """Return the likeliest final counts."""
        level, error = self.level.logs
        gains, losses = self._changes(level, np.pad(error, (len(self.gain) - len(error), 0)))
        return np.maximum(self.reported + gains - losses, np.minimum(self.reported, 0))

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        """Return draws of the final counts, as `[draw, step]`."""
        level, error = self.level.sample(draws, rng)
        if self.turn is not None:
            shift = rng.standard_normal((draws, 1)) * self.turn
            level, error = level + shift, error - shift
        older = len(self.gain) - level.shape[1]
        spread = np.sqrt(np.diag(self.errors + (0 if self.unseen is None else self.unseen)))
        edge = error[:, :1] / max(spread[older], 1e-4)
        gains, losses = self._changes(level, np.hstack([edge * spread[:older], error]))
        if self.sweep is not None:
            size = (rng.random((draws, 1)) < _SWEPT) * rng.exponential(size=(draws, 1))
            gains = gains + size * self.sweep * np.fmax(self.reported + gains - losses, 0)
        change = rng.poisson(np.minimum(gains, 1e15)) - rng.poisson(np.minimum(losses, 1e15))
        return np.maximum(self.reported + change, np.minimum(self.reported, 0))

    def _changes(self, level: Floats, error: Floats) -> tuple[Floats, Floats]:
        """Return the mean gains and losses to come.

        `level` is the log level of the latest steps, and `error` the error in every step's log completeness.
        """
        older = len(self.gain) - level.shape[-1]
        alone = np.fmax(self.reported, 0)[:older] / np.maximum(self.completeness[:older], 0.05)
        whole = np.concatenate([alone * np.exp(-error[..., :older]), np.exp(level)], axis=-1)
        part = whole * self.completeness * np.exp(error)
        losses = part * -np.expm1(-self.loss)
        gains = whole - part + losses
        downward = np.minimum(2 * self.loss / np.maximum(self.gain + self.loss, 1e-12), 1)
        return np.maximum(gains, 0), losses + downward * np.maximum(-gains, 0)


@dataclass(frozen=True, eq=False)
class Mixture:
    """A weighted mixture of alternative completions of the same counts."""

    parts: tuple[Completion, ...]
    weights: Floats

    @classmethod
    def of(cls, parts: Sequence[Completion], weights: Floats) -> Self:
        kept = np.flatnonzero(weights > _NEGLIGIBLE * weights.max())
        return cls(tuple(parts[int(at)] for at in kept), weights[kept] / weights[kept].sum())

    @property
    def reported(self) -> Floats:
        return self.parts[0].reported

    @property
    def gain(self) -> Floats:
        return self.parts[0].gain

    @property
    def loss(self) -> Floats:
        return self.parts[0].loss

    def expected(self) -> Floats:
        finals = np.array([part.expected() for part in self.parts])
        return np.asarray(np.sinh(self.weights @ np.arcsinh(finals)))

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        sizes = rng.multinomial(draws, self.weights)
        return rng.permutation(
            np.vstack([part.sample(n, rng) for part, n in zip(self.parts, sizes, strict=True)])
        )
