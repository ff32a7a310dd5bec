"""Nowcast the final counts of a reporting triangle, correcting for right truncation."""

from collections.abc import Sequence

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.steps import DAYS, Step
from curvecast.nowcasting.completion import Completion, Mixture, level_window
from curvecast.nowcasting.delays.errors import Replay, unsteadiness
from curvecast.nowcasting.delays.hazards import (
    Tally,
    by_event_phase,
    hazards,
    sampling_variance,
    still_to_come,
)
from curvecast.nowcasting.delays.links import Links
from curvecast.nowcasting.level import likeliest_kernel

#: Errors are judged from this many earlier moments, which are `_DAYS_APART` where reports come daily.
_ORIGINS, _DAYS_APART = 36, 3
_LEAST_LINKS = 2
#: The multiples of the typical error in a mixture, and the shares of the two above 0. Unsteady delays mostly
#: stray by less than their typical error, and now and then by far more.
_MULTIPLES, _SHARES = (0.0, 0.7, 2.2), (0.8, 0.2)
#: The share of that error's variance which may explain a turn in the counts. More would smooth real turns
#: away.
_EXPLAINING = 0.25
#: The tail of delays begins after this many days and steps. It comes in rare batches, which a region's own
#: past seldom shows, so any region may get one as large as the file's whole tail, up to this share.
_TAIL_DAYS, _TAIL_STEPS, _LARGEST_SWEEP = 28, 3, 0.1


class Delays:
    """The reporting delays of a file, learned from `triangles[region][moment, age]`."""

    def __init__(self, triangles: Sequence[Floats], step: Step) -> None:
        self._step = step
        self._on_record = np.any([np.isfinite(counts).any(axis=1) for counts in triangles], axis=0)
        links = [Links.of(counts, self._on_record, step) for counts in triangles]
        self.stride, self._moments = links[0].stride, links[0].moments
        apart = _DAYS_APART if links[0].phases > 1 else 1
        self._apart = apart * self.stride
        self._origins = np.arange(len(self._moments) - 1, -1, -apart)[: _ORIGINS + 1][::-1]
        self._shared: list[tuple[Tally, Floats] | tuple[None, None]] = [(None, None)] * 2
        if len(links) > 1 and self.known:
            totals = map(Tally.total, zip(*map(self._tallies, links), strict=True))
            self._shared = [(total, hazards(total, self.stride)) for total in totals]

    @property
    def known(self) -> bool:
        """Return whether there are enough moments to learn from."""
        return len(self._moments) >= _LEAST_LINKS

    def completeness(self, counts: Floats) -> Floats:
        """Return the share of a count that is now reported by each age, averaged over weekdays."""
        gain, loss, _ = self._to_come(counts)
        return np.asarray(np.exp(loss[-1] - gain[-1]).mean(axis=1))

    def nowcast(self, counts: Floats) -> Mixture:
        """Return the distribution of the final counts of the triangle `counts[moment, age]`."""
        *steps, variance = self._to_come(counts)
        ages = np.arange(counts.shape[1])
        gain, loss = (each[-1, ages, (len(counts) - 1 - ages) % each.shape[2]] for each in steps)
        replay = self._replay(counts, steps[0][:-1], steps[1][:-1], variance[:-1])
        strays, unsteady = unsteadiness(replay, gain + loss, self._step, self._apart)
        reported, gain, loss, strays = counts[-1, ::-1], gain[::-1], loss[::-1], strays[::-1, ::-1]
        learned = np.minimum.outer(variance[-1, ::-1], variance[-1, ::-1])
        recent = slice(-level_window(self._step), None)
        errors = (learned + _EXPLAINING * unsteady * strays)[recent, recent]
        kernel = likeliest_kernel(reported[recent], np.exp(loss - gain)[recent], errors, self._step)
        prior = np.array([1 - unsteady, *unsteady * np.array(_SHARES)])
        parts, sweep = [], self._tail(gain - loss)
        for multiple in _MULTIPLES:
            errors = learned + _EXPLAINING * multiple**2 * strays
            unseen = (1 - _EXPLAINING) * multiple**2 * strays
            swept = sweep if multiple else None
            parts.append(Completion(reported, gain, loss, errors, self._step, kernel, unseen, sweep=swept))
        return Mixture.of(parts, prior)

    def _tail(self, own: Floats) -> Floats:
        """Return the log change that each date has still to come from the tail of the file's delays.

        `own` is all the change that the region has to come, oldest first, and serves if it is the only one.
        """
        (_, gains), (_, losses) = self._shared
        if gains is not None and losses is not None:
            own = still_to_come((gains - losses)[-1:].mean(axis=2), self.stride)[0, ::-1]
        first = min(max(round(_TAIL_DAYS / DAYS[self._step]), _TAIL_STEPS), len(own) - 1)
        return np.append(own[:-first], np.full(first, own[-first - 1])).clip(0, _LARGEST_SWEEP)

    def _to_come(self, counts: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the log gain and loss to come, as `[origin, age, phase]`, and their variance."""
        links = Links.of(counts, self._on_record, self._step)
        steps, variance = [], np.zeros((len(self._origins), counts.shape[1]))
        for own, (total, shared) in zip(self._tallies(links), self._shared, strict=True):
            found = hazards(own, self.stride, shared)
            steps.append(still_to_come(-np.log1p(-by_event_phase(found)), self.stride))
            variance += still_to_come(sampling_variance(found, own, total), self.stride)
        return steps[0], steps[1], variance

    def _tallies(self, links: Links) -> tuple[Tally, Tally]:
        return (
            Tally.of(links, links.gains(), links.after, self._origins),
            Tally.of(links, links.losses(), links.before, self._origins),
        )

    def _replay(self, counts: Floats, gain: Floats, loss: Floats, variance: Floats) -> Replay:
        """Compare each earlier origin's counts with the latest that the triangle has of the same dates."""
        moment, age = self._moments[self._origins[:-1], None], np.arange(counts.shape[1])
        since = np.minimum(len(counts) - 1 - moment, age[-1] - age) // self.stride * self.stride
        then, later = counts[moment, age], counts[moment + since, age + since]
        origin, phase = np.arange(len(moment))[:, None], (moment - age) % gain.shape[2]
        up, down = (each[origin, age, phase] - each[origin, age + since, phase] for each in (gain, loss))
        known = (then >= 0) & (later >= 0)
        implied = np.where(known, later, 0) * np.exp(np.minimum(down - up, 3))
        noise = implied * (-np.expm1(-up) - np.expm1(-down))
        standard_error = implied * np.sqrt(np.maximum(variance - variance[origin, age + since], 0))
        return Replay(np.where(known, then, 0), implied, noise, standard_error, up + down)
