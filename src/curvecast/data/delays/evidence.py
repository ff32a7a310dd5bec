"""Gather what a file and its options say about late and disturbed reports."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from math import ceil
from typing import Literal

import numpy as np

from curvecast.core.errors import bad_input
from curvecast.core.reporting import Provisional, Reporting
from curvecast.core.steps import DAYS, shift, steps_between
from curvecast.data import vocabulary as words
from curvecast.data.delays.countries import countries_of_places, country_of_language
from curvecast.data.delays.triangles import triangles
from curvecast.data.delays.two_dates import EVENT
from curvecast.data.layout.entries import Stream
from curvecast.data.layout.measures import Measure
from curvecast.data.measures.counts import Counts, View
from curvecast.data.options import Reading

NO_HOLIDAYS = "none"
#: For how many days counts by the date of an event are taken to go on filling up.
_EVENT_DAYS, _DEATH_DAYS = 14, 28


@dataclass(frozen=True, eq=False)
class ReportingEvidence:
    """What a file and its options show of how one measure was reported.

    `reading` is as the user gave it, so that the same dates stay provisional at a backtest's origins.
    """

    measure: Measure
    counts: Counts
    reading: Reading

    def reporting(self, view: View) -> Reporting:
        """Return what was known of the reporting in `view`."""
        complete, repairs = self.reading.incomplete == 0, view.repairs - {"backlogs"}
        countries, source = self._countries
        return Reporting(
            triangles={} if complete else triangles(self.counts, view.as_of),
            provisional={} if complete else self._provisional,
            complete=complete,
            countries=countries,
            country_source=source,
            unspread=self.counts.series(replace(view, repairs=repairs)) if repairs != view.repairs else {},
        )

    @cached_property
    def _provisional(self) -> dict[str, Provisional]:
        array, regions = self.counts.array, self.counts.hierarchy.regions
        if self.reading.incomplete:
            return dict.fromkeys(regions, self._as_told(self.reading.incomplete))
        if not array.tally and any(part.flag for part in self.measure.parts):
            return self._flagged()
        name = self._event_dates()
        if not name:
            return {}
        steps = ceil((_DEATH_DAYS if words.role_of(name) == "deaths" else _EVENT_DAYS) / DAYS[array.step])
        first = shift(array.start, array.step, array.length - steps)
        return dict.fromkeys(regions, Provisional(first, "event dates", name))

    def _as_told(self, steps: int) -> Provisional:
        array, until = self.counts.array, self.reading.until
        seen = min(array.length, steps_between(array.start, until or date.max, array.step) + 1)
        if steps >= seen > 0:
            raise bad_input(
                "{--incomplete} is {value}, but there are only {n} dates. Give a smaller number.",
                value=steps,
                n=seen,
            )
        return Provisional(shift(array.start, array.step, seen - steps), "option")

    def _flagged(self) -> dict[str, Provisional]:
        """Return where each region's flagged dates begin, after its last unflagged one."""
        array = self.counts.array
        firsts: dict[Stream, Provisional] = {}
        for part, flag in ((part, part.flag) for part in self.measure.parts if part.flag):
            flagged = np.isin(part.rows, flag.rows)
            final = np.zeros(len(part.streams))
            np.fmax.at(final, part.stream[~flagged], part.days[~flagged])
            first = np.full(len(part.streams), np.inf)
            trailing = flagged & (part.days > final[part.stream])
            np.minimum.at(first, part.stream[trailing], part.days[trailing])
            for at in np.flatnonzero(np.isfinite(first)):
                since = date.fromordinal(int(first[at]))
                firsts[part.streams[at]] = Provisional(since, "flag", flag.field.name)
        found = {}
        for name, region in self.counts.hierarchy.regions.items():
            own = [firsts[array.streams[at]] for at in region.streams if array.streams[at] in firsts]
            if own:
                found[name] = min(own, key=lambda each: each.first)
        return found

    def _event_dates(self) -> str:
        """Return the heading that says that counts are dated by onset, death or the like, if one does."""
        heading = self.measure.parts[0].written.name
        by = re.search(r"\bby ((?:date of )?\w+)|按(.+?)(?:日期|时间)", words.plain(self.measure.name))
        if EVENT.within(heading):
            return heading
        return self.measure.name if by and EVENT.within(by[0]) else ""

    @cached_property
    def _countries(self) -> tuple[Mapping[str, str], Literal["option", "places", "language"]]:
        asked, regions = self.reading.holidays, self.counts.hierarchy.regions
        if asked == NO_HOLIDAYS or DAYS[self.counts.array.step] > DAYS["month"]:
            return {}, "option"
        if asked:
            return dict.fromkeys(regions, asked), "option"
        if found := countries_of_places(self.counts.hierarchy):
            return found, "places"
        spoken = country_of_language([self.measure.name, self.measure.parts[0].written.name])
        return (dict.fromkeys(regions, spoken) if spoken else {}), "language"
