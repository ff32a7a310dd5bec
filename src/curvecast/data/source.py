"""A file of counts that is parsed once, and can then give what was known at any moment."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any, Self

from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.steps import Step, steps_between
from curvecast.core.text.formats import day
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Ambiguity
from curvecast.data.columns import read_column
from curvecast.data.contents import read_contents
from curvecast.data.delays.evidence import ReportingEvidence
from curvecast.data.disease_names import are_unrelated, disease_in
from curvecast.data.files.load import LoadedFile, load
from curvecast.data.layout.apply import ROWS
from curvecast.data.layout.measures import Contents
from curvecast.data.lazy import LazyMapping, LazySequence
from curvecast.data.measures.counts import Counts, View, interpret
from curvecast.data.measures.guesses import question
from curvecast.data.measures.ranking import best_first, possible_leads
from curvecast.data.measures.targets import TargetChoice, choose_target, stops_early
from curvecast.data.options import Backlog, Input, Reading
from curvecast.data.places.hierarchy import adds_up, parts_of
from curvecast.data.places.population import PopulationTable, assign_populations, given_population
from curvecast.data.places.presumed import are_presumed, check_presumption, doubts_of_total, holding_region
from curvecast.data.records.count_array import CountArray
from curvecast.data.repairs.cleaning import backlog_size
from curvecast.data.summary import largest, what_was_read

if TYPE_CHECKING:
    from curvecast.data.lead_file import LeadFile

#: The options in an answer that change how the tables are read, and not just what is taken from them.
_FOR_TABLES = ("where", "date_column", "region_column", "weeks", "year", "regions", "encoding")


@dataclass(frozen=True, eq=False)
class Source:
    """A parsed file, with its target chosen. `name` is the file's, for titles.

    `lead` has the leading indicators: some of this file's measures, another file, or None to try any measure.
    """

    name: str
    reading: Reading
    sheets: tuple[str, ...]
    _choice: TargetChoice
    _digest: str
    _population: float | PopulationTable | None
    _as_given: Reading
    lead: "tuple[str, ...] | LeadFile | None" = None
    _interpreted: dict[str, Counts] = field(default_factory=dict, init=False)
    _parsed: dict[str, CountArray | None] = field(default_factory=dict, init=False)

    @property
    def target(self) -> str:
        """Return the measure in use, among `targets`."""
        return self._choice.name

    @property
    def targets(self) -> tuple[str, ...]:
        return tuple(self._choice.contents.measures)

    @property
    def step(self) -> Step:
        return self._own.array.step

    @property
    def is_line_list(self) -> bool:
        return self._own.array.tally

    @property
    def date_column(self) -> str:
        """Return the heading of the dates in use."""
        return self._choice.contents.measures[self.target].parts[0].written.name

    @property
    def regions(self) -> tuple[str, ...]:
        """Return every region that can be asked for: the usual ones, then totals and nested ones."""
        hierarchy = self._own.hierarchy
        lone = len(hierarchy.parts(hierarchy.whole)) == 1 and hierarchy.regions[hierarchy.whole].summed
        others = (name for name in hierarchy.regions if not (lone and name == hierarchy.whole))
        return tuple(dict.fromkeys([*hierarchy.usual, *others]))

    @cached_property
    def chosen(self) -> tuple[str, ...]:
        """Return the regions asked for, as the file spells them, or else the usual ones."""
        hierarchy = self._own.hierarchy
        return tuple(dict.fromkeys(map(hierarchy.find, self.reading.regions))) or hierarchy.usual

    def parts(self, region: str) -> tuple[str, ...]:
        """Return the regions directly inside `region`."""
        return self._own.hierarchy.parts(self._own.hierarchy.find(region))

    @property
    def whole(self) -> str:
        """Return the region that holds all the others."""
        return self._own.hierarchy.whole

    def is_sum(self, region: str) -> bool:
        """Return whether the region's counts are added up from its parts, and not given by the file."""
        return self._own.hierarchy.regions[region].summed

    @property
    def may_have_total(self) -> bool:
        """Return whether the regions may be added up.

        Not so if nothing shows their column to hold places, or if one seems to include the others.
        """
        hierarchy = self._own.hierarchy
        unnamed = hierarchy.headings and are_presumed(hierarchy, self.reading)
        return not (unnamed or holding_region(self._own, self.reading))

    @cached_property
    def codes(self) -> Mapping[str, Sequence[str]]:
        """Return what else the file calls each region, in the order of its columns."""
        hierarchy = self._own.hierarchy
        found: dict[str, list[str]] = {name: [] for name in hierarchy.regions}
        for code, name in hierarchy.aliases.items():
            if code in self._own.array.aliases:
                found[name].append(code)
        return found

    @property
    def version_ends(self) -> Mapping[date, date]:
        """Return the last date of the target that each version gives, if the file has versions."""
        return self._own.array.version_ends

    @property
    def version_dates(self) -> tuple[date, ...]:
        return tuple(self.version_ends)

    @cached_property
    def fingerprint(self) -> str:
        """Return a hash of the cells, populations and options, which is the same in any process."""
        options = {**vars(self.reading), "repairs": sorted(self.reading.repairs), "population": None}
        identity = repr((self._digest, self.target, options, self._populations, self.lead))
        return hashlib.sha256(identity.encode()).hexdigest()

    @property
    def reading_used(self) -> Reading:
        """Return the whole reading, with all that was proposed, ready to be saved and replayed."""
        parts = [part for measure in self._choice.contents.measures.values() for part in measure.parts]
        settled = {pair for part in parts for pair in part.settled.items()}
        agreed = {name: value for name, value in settled if sum(name == other for other, _ in settled) == 1}
        stated = self._choice.contents.reading
        return replace(
            self.reading,
            tables=stated.tables,
            aliases=stated.aliases,
            target=self.target,
            kind=self._own.kind,
            **agreed,  # type: ignore[arg-type]
        )

    def with_regions(self, regions: Sequence[str]) -> Self:
        return self._with_reading(replace(self.reading, regions=tuple(regions)))

    def with_lead(self, lead: "tuple[str, ...] | LeadFile | None") -> Self:
        copy = replace(self, lead=lead)
        copy._interpreted.update(self._interpreted)
        return copy

    def of_one_kind(self) -> Self:
        """Return the source with its target's kind fixed, so that origins and outcomes count one thing."""
        return self._with_reading(replace(self.reading, kind=self._own.kind))

    def _with_reading(self, reading: Reading) -> Self:
        """Return a copy with another `reading`, which keeps the measures that have been interpreted."""
        copy = replace(self, reading=reading)
        copy._interpreted.update(self._interpreted)
        return copy

    def judged_until(self, last: date) -> Self:
        """Return the source with each measure's kind and periods inferred from the data up to `last`."""
        earlier = replace(self, reading=replace(self.reading, until=last))
        earlier._parsed.update({name: counts.parsed for name, counts in self._interpreted.items()})
        if self.reading.kind and self._own.array.is_regular:
            earlier._interpreted[self.target] = self._own
        return earlier

    def dataset(self, until: date | None = None, as_of: date | None = None) -> Dataset:
        """Return the counts up to `until`, in the version of `as_of` or else the first to reach that far."""
        as_of = as_of or self._version_reaching(until)
        self._own.check(self.chosen, self.reading, until, self._populations)
        view = View(until, as_of, self.reading.since, self.reading.repairs, populations=self._populations)
        view = replace(view, backlogs=self._backlogs(view))
        own, written = self._own.series(view), self._own.series(View(until, as_of, view.since))
        series = tuple(own[name] for name in self.chosen if name in own and len(own[name]))
        if not series:
            raise self._nothing_in_range()
        quoted = largest(series)
        column = self.reading.region_column
        are_places = not column or words.place_level(column) is not None
        summary = what_was_read(
            self.name,
            written.get(quoted.region, quoted),
            len(series),
            are_places=are_places,
            dated_by=self.date_column if self.is_line_list else "",
        )
        beside = [name for name in best_first(self._choice.contents.measures) if self._is_companion(name)]
        measures = {name: self._measure(name, view) for name in beside}
        return Dataset(
            series=series,
            peers=LazySequence([name for name in self._own.hierarchy.peers(self.chosen) if name in own], own),
            measures=measures,
            leads=self._leads(view, measures),
            notes=(summary, *self._notes(series)),
            reporting=self._evidence.reporting(view),
            parts=self._parts(view, own, written),
        )

    def reported(self, until: date | None = None) -> dict[str, Series]:
        """Return the chosen regions' counts as the file gives them, less any discontinued tail."""
        as_of, repairs = self._version_reaching(until), self.reading.repairs & {"discontinued"}
        view = View(until, as_of, self.reading.since, repairs, populations=self._populations)
        found = self._own.series(view)
        return {name: found[name] for name in self.chosen if name in found}

    def every_region(self, until: date | None, as_of: date | None) -> Mapping[str, Series]:
        """Return the repaired counts of any region up to `until`, as they stood on `as_of`."""
        return self._own.series(View(until, as_of, None, self.reading.repairs, populations=self._populations))

    def check_measure(self, name: str) -> None:
        """Raise the error of another of `targets`, if it cannot be read."""
        self._counts(name)

    def column(self, name: str) -> dict[str, Series]:
        """Return any of `targets` as it is written, for all dates, as a covariate needs it."""
        whole = replace(self.reading, regions=self.chosen, since=None, until=None)
        return read_column(self._choice.contents, name, whole, self.name)[0]

    def _checked(self) -> Counts:
        """Return the target's counts, unless they have a fault in the chosen regions and dates."""
        self._own.check(self.chosen, self.reading, self.reading.until, self._populations)
        context = self._choice.contents.measures[self.target].naming.context
        if not disease_in(f"{self.name} {self.target} {context}"):
            check_presumption(self._own, self.reading, self.name)
        return self._own

    @property
    def _own(self) -> Counts:
        return self._counts(self.target)

    def _parts(
        self, view: View, own: Mapping[str, Series], written: Mapping[str, Series]
    ) -> dict[str, Sequence[Series]]:
        """Return the regions that add up to each chosen total.

        There are none for rates, which do not add up, or with a backlog that the user names, which is taken
        from the chosen regions alone.
        """
        hierarchy, found = self._own.hierarchy, dict[str, Sequence[Series]]()
        wanted = {*self.chosen, *hierarchy.usual}
        for name in () if self._own.is_rate or view.backlogs else self.chosen:
            parts = [part for part in parts_of(hierarchy, name, wanted) if part in own]
            if parts and name in own and adds_up(written, name, parts):
                found[name] = LazySequence(parts, own)
        return found

    @cached_property
    def _evidence(self) -> ReportingEvidence:
        return ReportingEvidence(self._choice.contents.measures[self.target], self._own, self._as_given)

    def _counts(self, name: str) -> Counts:
        if name not in self._interpreted:
            measures = self._choice.contents.measures
            kind = self.reading.kind if name == self.target else None
            parsed = self._parsed.get(name)
            self._interpreted[name] = interpret(measures[name], measures, self.reading, kind, parsed)
        return self._interpreted[name]

    def _version_reaching(self, until: date | None) -> date | None:
        return next((version for version, end in self.version_ends.items() if until and end >= until), None)

    def _is_companion(self, name: str) -> bool:
        """Return whether another measure counts something of the same disease."""
        measures = self._choice.contents.measures
        same = measures[name].naming.disease == measures[self.target].naming.disease
        same = same and not are_unrelated(name, self.target)
        return same and name != self.target and not words.NOT_A_COUNT.within(name)

    def _leads(
        self, view: View, opened: Mapping[str, Mapping[str, Series]]
    ) -> Mapping[str, Mapping[str, Series]]:
        """Return the leading indicators by region. Some may be among the measures already `opened`."""
        if not isinstance(self.lead, tuple | None):
            return self.lead.known(view.until, view.as_of)
        measures = self._choice.contents.measures
        own = measures[self.target]
        alike = {n: m for n, m in measures.items() if m is not own and m.naming.disease == own.naming.disease}
        names = possible_leads(alike, self.target) if self.lead is None else self.lead
        return {name: opened[name] if name in opened else self._measure(name, view) for name in names}

    def _measure(self, name: str, view: View) -> Mapping[str, Series]:
        """Return another measure's series, or none if it cannot be read.

        Only cases share the target's backlog.
        """
        if not {words.role_of(name), words.role_of(self.target)} <= {"cases", "active"}:
            view = replace(view, backlogs={})
        opened = cache(partial(self._readable, name, view))
        return LazyMapping(lambda: list(opened()), lambda region: opened()[region])

    def _readable(self, name: str, view: View) -> Mapping[str, Series]:
        """Return the measure's series, without the backlog if that does not fit, or none if it is faulty."""
        try:
            found = self._counts(name).series(view)
            for region in view.backlogs:
                found.get(region)
        except CurvecastError:
            return self._readable(name, replace(view, backlogs={})) if view.backlogs else {}
        return found

    def _backlogs(self, view: View) -> dict[str, Backlog]:
        """Return the backlog that the user names, by region.

        A stock's backlog is sized from the file's cases where it has them, as discharges blur the stock's own
        rise.
        """
        backlog, array = self.reading.backlog, self._own.array
        if backlog is None:
            return {}
        if steps_between(array.start, backlog.day, array.step) >= array.length:
            when = day(backlog.day)
            raise bad_input("{--backlog} is {date}, which is after the file's last date.", date=when)
        found = dict.fromkeys(self.chosen, backlog)
        ranked = best_first(self._choice.contents.measures)
        cases = [name for name in ranked if words.role_of(name) == "cases"]
        if backlog.size is None and self._own.kind == "active" and cases:
            written = self._readable(cases[0], View(view.until, view.as_of))
            for region in found.keys() & written.keys():
                if 0 < (at := written[region].index_of(backlog.day)) < len(written[region]):
                    found[region] = replace(backlog, size=backlog_size(written[region].values, at))
        return found

    @cached_property
    def _populations(self) -> dict[str, float]:
        return assign_populations(self._population, self._own, self.chosen)

    def _notes(self, series: Sequence[Series]) -> Iterator[Note]:
        yield from (*self._choice.notes, *self._own.notes, *self._choice.contents.notes)
        is_added = self.whole in self.chosen and self.is_sum(self.whole)
        yield from doubts_of_total(self._own, self.reading, is_added)
        yield from stops_early(self.target, self._choice.contents.measures, self.reading.until)
        for asked in self.reading.regions:
            if (found := self._own.hierarchy.find(asked)) != asked:
                text = msg("“{asked}” is taken to mean “{found}”.", asked=asked, found=found)
                yield Note("reading", "region", text)
        present = {one.region for one in series}
        if empty := join_few(name for name in self.chosen if name not in present):
            text = msg("These regions have no counts for the dates chosen: {names}.", names=empty)
            yield Note("warning", "no_counts", text)
        unknown = join_few(one.region for one in series if one.population is None)
        if unknown and self._population is not None:
            yield Note("warning", "population", msg("No population was found for: {names}.", names=unknown))

    def _nothing_in_range(self) -> CurvecastError:
        whole = self._own.series(View())
        return bad_input(
            "{place} has no counts of “{target}” for the dates chosen; they run from {first} to {last}. "
            "Check {--since} and {--until}.",
            place=self.name,
            target=self.target,
            first=day(min(whole[name].start for name in self.chosen)),
            last=day(max(whole[name].end for name in self.chosen)),
        )


class ParsedFile:
    """A file that is loaded and parsed once, and can then be opened with each of its targets in turn."""

    def __init__(self, source: Input, reading: Reading) -> None:
        @cache
        def loaded(encoding: str | None) -> tuple[LoadedFile, str]:
            document = load(source, encoding)
            return document, document.digest()

        @cache
        def contents(*options: tuple[str, Any]) -> Contents:
            answered = replace(reading, **dict(options))
            return read_contents(loaded(answered.encoding)[0], answered)

        self._loaded, self._contents = loaded, contents

    def contents(self, reading: Reading) -> Contents:
        names = (*_FOR_TABLES, "target") if reading.target == ROWS else _FOR_TABLES
        return self._contents(*((name, getattr(reading, name)) for name in names))

    def open(self, reading: Reading) -> Source:
        """Choose the target of `reading`. Ask if the file can be read in several ways."""
        found = None
        try:
            found = self._opened(reading)
            found._checked()
        except Ambiguity as ambiguity:
            raise question(ambiguity, reading, lambda answered: self._opened(answered)._checked()) from None
        except CurvecastError:
            if found is None:  # Other faults matter only to the regions and dates that are then asked for.
                raise
        return found

    def _opened(self, reading: Reading) -> Source:
        document, digest = self._loaded(reading.encoding)
        choice = choose_target(self.contents(reading), reading, document.name)
        sheets = tuple(grid.sheet for grid in document.grids if grid.sheet)
        population = given_population(reading.population, choice.contents.measures[choice.name], document)
        return Source(document.name, choice.reading, sheets, choice, digest, population, choice.reading)


def open_source(source: Input, reading: Reading) -> Source:
    """Load and parse a file, and choose its target. Ask if it can be read in several ways."""
    return ParsedFile(source, reading).open(reading)
