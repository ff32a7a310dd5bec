"""Choose, for each region, the best evidence of what its right-truncated last counts will become."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.dataset import Dataset
from curvecast.core.reporting import EVEN, Basis
from curvecast.core.series import Series
from curvecast.core.steps import DAYS
from curvecast.nowcasting.completion import FinalCounts, Mixture, level_window, scale_of
from curvecast.nowcasting.delays.nowcast import Delays
from curvecast.nowcasting.delays.outbreak import Outbreak, OutbreakDelays, learn_delays
from curvecast.nowcasting.tails.accrual import accrues
from curvecast.nowcasting.tails.drop import chance_incomplete, dropped_steps
from curvecast.nowcasting.tails.estimate import own_estimate
from curvecast.nowcasting.tails.unfinished import completion_curves

#: The file's delays are learned from this many of its largest regions.
_POOLED = 60
#: A count whose log is expected to change by less than this is final.
_SETTLED = 0.002
#: A triangle that expects less change than this in the newest count does not outweigh a flag.
_SLIGHT = 0.03
#: A flag on more days than this, or on everything, is a disclaimer, and says nothing of the newest counts.
_BLANKET_DAYS = 95
#: A count that has more than this still to gain, on the log scale, cannot yet be scored as an outcome.
_MOST_TO_GAIN = 0.1


@dataclass(frozen=True, eq=False)
class LateCounts:
    """The late reports still to be added to the steps up to `end`, and the `basis` for expecting them.

    They are `finals` less `reported`, both of which have been multiplied by `scale`. `column` is the file's
    heading that shows the counts to be incomplete, if one does. `chance` is the probability that they
    are, where the basis is inconclusive.
    """

    basis: Basis
    finals: FinalCounts
    reported: Floats
    scale: float
    end: date
    column: str = ""
    chance: float = EVEN

    def added_to(self, series: Series) -> Series:
        """Return `series` with the expected late reports added."""
        added = self._aligned(self.finals.expected(), series)
        return replace(series, values=with_added(series, added))

    def sample(self, series: Series, draws: int, rng: np.random.Generator) -> Floats:
        """Return draws of the final values of the last steps of `series`, as `[draw, step]`."""
        added = self._aligned(self.finals.sample(draws, rng), series)
        return with_added(series.tail(added.shape[1]), added)

    def gains(self) -> Floats:
        """Return the log of the factor by which each of the steps is expected to grow."""
        if isinstance(self.finals, Mixture | Outbreak) and self.basis == "delays":
            return self.finals.gain[-len(self.reported) :]
        finals = self.finals.expected()[-len(self.reported) :]
        return np.asarray(np.log1p(np.fmax(finals, 0)) - np.log1p(np.fmax(self.reported, 0)))

    def _aligned(self, finals: Floats, series: Series) -> Floats:
        """Return what `finals` add to the reported counts, lined up with the end of `series`."""
        latest = finals[..., finals.shape[-1] - len(self.reported) :]
        added = np.nan_to_num(latest - self.reported) / self.scale
        beyond = series.index_of(self.end) + 1 - len(series)
        added = added[..., : max(added.shape[-1] - max(beyond, 0), 0)]
        return np.pad(added, [(0, 0)] * (added.ndim - 1) + [(0, max(-beyond, 0))])[..., -len(series) :]


def with_added(series: Series, added: Floats) -> Floats:
    """Return the values with `added` on the last of them.

    Whole counts stay whole, and none is made negative.
    """
    added = np.pad(added, [(0, 0)] * (added.ndim - 1) + [(len(series) - added.shape[-1], 0)])
    if not series.is_rate:
        # Rounding the running sum keeps many small additions from all vanishing.
        added = np.diff(np.round(added.cumsum(axis=-1)), axis=-1, prepend=0)
    return np.maximum(series.values + added, np.minimum(series.values, 0))


@dataclass(frozen=True, eq=False)
class LateReports:
    """Estimates the late reports of any region in `data`.

    All the file's regions are pooled, so a region's answer is the same whichever others are asked for.
    """

    data: Dataset

    def of(self, series: Series) -> LateCounts | None:
        """Return the late reports of `series`, or None if none are expected.

        They come from the reporting triangle, or else from the publisher's own estimate, or else from a sign
        that the last counts are provisional.
        """
        if self.data.reporting.complete:
            return None
        completion, learned = self.completion(series), None
        if completion is not None:
            learned = self._by_delays(series, completion)
            if completion.gain[-1] > _SLIGHT:
                return learned
        if estimate := own_estimate(series, self.data.measures):
            return LateCounts("estimate", estimate, estimate.reported, 1.0, series.end, estimate.name)
        marked = self.data.reporting.provisional.get(series.region)
        if marked is None or (marked.reason == "event dates" and completion is not None):
            return learned
        if marked.reason != "option" and not accrues(series):
            return learned
        steps = len(series) - series.index_of(marked.first)
        if series.step == "week":
            steps = len(series.since(marked.first))
        is_disclaimer = steps >= len(series) - 1 or steps * DAYS[series.step] > _BLANKET_DAYS
        if marked.reason == "flag" and is_disclaimer:
            return learned
        return _unfinished(series, steps, marked.reason, marked.column) or learned

    def drop(self, series: Series) -> LateCounts | None:
        """Return the late reports that a sudden drop in the last values suggests, if there is one."""
        # The model of a new outbreak has already weighed a fall against late reports.
        if self.data.reporting.complete or not accrues(series) or isinstance(self.delays, OutbreakDelays):
            return None
        counts = series.values * scale_of(series)
        found = _unfinished(series, dropped_steps(counts, series.step), "drop")
        if found is None:
            return None
        steps = len(found.reported)
        completed = float(np.nansum(found.finals.expected()[-steps:]))
        return replace(found, chance=chance_incomplete(counts, steps, completed, series.step))

    def completion(self, series: Series) -> Mixture | Outbreak | None:
        """Return the nowcast from the reporting triangle, or None if that is too short to learn from."""
        if self.delays is None or series.region not in self.data.reporting.triangles:
            return None
        return self.delays.nowcast(self.counts(series))

    def completeness(self, series: Series) -> Floats | None:
        """Return the share of a count that has been reported by each age, averaged over weekdays."""
        return self.delays.completeness(self.counts(series)) if self.delays else None

    @cached_property
    def pooled(self) -> list[Floats]:
        """Return the triangles that the file's delays are learned from."""
        everyone = [*self.data.series, *self.data.peers] if self.data.reporting.triangles else []
        everyone.sort(key=lambda each: (-np.nansum(each.values[-120:]), each.region))
        return [self.counts(each) for each in everyone[:_POOLED]]

    @cached_property
    def delays(self) -> Delays | OutbreakDelays | None:
        return self.delays_before(0)

    def delays_before(self, back: int) -> Delays | OutbreakDelays | None:
        """Return the delays as they were known `back` moments ago, or None if nothing was."""
        if not self.pooled:
            return None
        first, triangles = self.data.series[0], [each[: len(each) - back] for each in self.pooled]
        return learn_delays(triangles, first.step, counted=not first.is_level)

    def counts(self, series: Series) -> Floats:
        """Return the region's reporting triangle as `counts[moment, age]`, with a rate scaled to counts."""
        return self.data.reporting.triangles[series.region].counts * scale_of(series)

    def _by_delays(self, series: Series, completion: Mixture | Outbreak) -> LateCounts | None:
        unsettled = np.flatnonzero(completion.gain + completion.loss > _SETTLED)
        if not len(unsettled) or not np.isfinite(completion.reported[-level_window(series.step) :]).any():
            return None
        end = self.data.reporting.triangles[series.region].end
        return LateCounts("delays", completion, completion.reported[unsettled[0] :], scale_of(series), end)


def _unfinished(series: Series, steps: int, basis: Basis, column: str = "") -> LateCounts | None:
    if steps < 1 or np.isfinite(series.values[-level_window(series.step) :]).sum() < 2:
        return None
    counts = series.values * scale_of(series)
    found, steps = completion_curves(counts, steps, series.step)
    return LateCounts(basis, found, counts[-steps:], scale_of(series), series.end, column)


def without_incomplete(reported: Mapping[str, Series], data: Dataset) -> dict[str, Series]:
    """Return `reported` with its incomplete counts blanked, so that they are not taken for outcomes.

    `data` is from the same file, up to the same date.
    """
    found, reports = dict(reported), LateReports(data)
    for series in (each for each in data.series if each.region in reported):
        late, whole = reports.of(series), reported[series.region]
        open_steps = np.flatnonzero(late.gains() > _MOST_TO_GAIN) if late else np.empty(0, int)
        if late and len(open_steps):
            first = whole.index_of(late.end) + 1 - len(late.reported) + open_steps[0]
            values = np.where(np.arange(len(whole)) < first, whole.values, np.nan)
            found[series.region] = replace(whole, values=values)
    return found
