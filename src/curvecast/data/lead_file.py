"""A second file that holds leading indicators, with dates, places, units and versions of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta

from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.core.steps import Step, last_day
from curvecast.core.text.messages import join_few, msg
from curvecast.data.lazy import LazyMapping
from curvecast.data.measures.ranking import possible_leads
from curvecast.data.options import Input, Reading
from curvecast.data.places.matching import RegionIndex
from curvecast.data.source import ParsedFile, Source


@dataclass(frozen=True, eq=False)
class _Indicator:
    """One of the file's measures. `places` has its region for each of the target's regions that has one."""

    source: Source
    places: Mapping[str, str]

    def series(self, until: date | None, as_of: date | None) -> Mapping[str, Series]:
        source = self.source.judged_until(until) if until else self.source
        try:
            found = source.every_region(until, as_of)
        except CurvecastError:  # It was read whole before, so it can only have had too few values by then.
            return {}
        known = [region for region, own in self.places.items() if own in found]
        return LazyMapping(lambda: known, lambda region: found[self.places[region]])


@dataclass(frozen=True, eq=False)
class LeadFile:
    """The file's `indicators` by name, for a target with this `step`, and `notes` on how they were read."""

    indicators: Mapping[str, _Indicator]
    step: Step
    notes: tuple[Note, ...]

    def __repr__(self) -> str:
        """Return what identifies the file's contents, for the target's fingerprint."""
        return repr([(name, one.source.fingerprint) for name, one in self.indicators.items()])

    def known(self, until: date | None, as_of: date | None) -> dict[str, Mapping[str, Series]]:
        """Return each indicator by the target's regions, up to `until` and as it stood on `as_of`.

        A target without versions does not say when its forecast was made. That is then taken to be the day
        after a daily count, or within a week of any other.
        """
        if until:
            until = last_day(until, self.step)
            as_of = as_of or until + timedelta(1 if self.step == "day" else 6)
        return {name: one.series(until, as_of) for name, one in self.indicators.items()}


def open_lead_file(file: Input, target: Source) -> LeadFile:
    """Read each measure in `file` that may lead the target, and match its places to the target's."""
    parsed, reading = ParsedFile(file, Reading()), Reading()
    indicators, notes, errors = {}, [], []
    try:
        measures = parsed.contents(reading).measures
    except CurvecastError as error:
        raise _unreadable(error) from None
    for measure in possible_leads(measures, target.target) or list(measures)[:1]:
        try:
            source = parsed.open(replace(reading, target=measure)).of_one_kind()
            read = source.dataset().notes
        except CurvecastError as error:
            errors.append(error)
            continue
        name = f"{measure} ({source.name})" if measure in target.targets else measure
        indicators[name] = _Indicator(source, _places(source, target))
        notes += [Note("reading", "lead-read", note.text) for note in read if note.code == WHAT_WAS_READ]
    if not indicators:
        raise _unreadable(errors[0])
    for fault in errors:
        text = msg("Part of the {--lead} file is left out: {reason}", reason=fault.message)
        notes.append(Note("warning", "lead-unread", text))
    return LeadFile(indicators, target.step, (*notes, *_unmatched(list(indicators.values()), target)))


def _unreadable(error: CurvecastError) -> CurvecastError:
    return bad_input(
        "The {--lead} file could not be read. Reading options apply only to the file of counts, so if this "
        "one needs any, save a plain copy with `curvecast inspect FILE --csv` and give that. {reason}",
        reason=error.message,
    )


def _places(lead: Source, target: Source) -> dict[str, str]:
    """Return the lead's region for each of the target's, matched by name or code.

    A file without regions serves every region, and the two files' totals serve one another.
    """
    if lead.regions == (EVERYWHERE,):
        return dict.fromkeys(target.regions, EVERYWHERE)
    index = RegionIndex(lead.regions, {code: name for name, codes in lead.codes.items() for code in codes})
    found = {
        region: next(filter(None, map(index.match, (region, *target.codes[region]))), None)
        for region in target.regions
    }
    if target.regions == (EVERYWHERE,) and len(lead.regions) == 1:
        found[EVERYWHERE] = lead.regions[0]
    elif target.whole in found:
        found[target.whole] = found[target.whole] or lead.whole
    return {region: own for region, own in found.items() if own}


def _unmatched(indicators: list[_Indicator], target: Source) -> list[Note]:
    """Warn of the regions asked for that no indicator covers, and refuse a file that covers none."""
    covered = {region for one in indicators for region in one.series(None, None)}
    missing, lead = [name for name in target.chosen if name not in covered], indicators[0].source
    if len(missing) == len(target.chosen):
        raise bad_input(
            "{file} has no values for {wanted}. Its regions are {found}. Give {--lead} a file that names the "
            "regions as the counts do, or one without regions.",
            file=lead.name,
            wanted=join_few(missing, 4),
            found=join_few(lead.chosen, 4),
        )
    text = msg(
        "{file} has no values for these regions, which are forecast without it: {names}. Its own regions are "
        "{found}.",
        file=lead.name,
        names=join_few(missing),
        found=join_few(sorted(lead.chosen, key=set(indicators[0].places.values()).__contains__), 4),
    )
    return [Note("warning", "lead-regions", text)] if missing else []
