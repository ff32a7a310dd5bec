"""Choose the measure that --target means, or the evident one where it is not given."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from curvecast.core.errors import CurvecastError, suggest
from curvecast.core.notes import Note
from curvecast.core.text.formats import day
from curvecast.core.text.messages import join_few, msg, sentences
from curvecast.data import vocabulary as words
from curvecast.data.disease_names import DISEASE, are_unrelated, disease_in, has_other_names
from curvecast.data.layout.measures import Contents, Measure
from curvecast.data.measures.guesses import choose_among
from curvecast.data.measures.ranking import best_first, names_illness, rivals
from curvecast.data.measures.sums import complementary_parts, sum_of
from curvecast.data.options import Reading
from curvecast.data.places.matching import RegionIndex


@dataclass(frozen=True)
class TargetChoice:
    """The measure to use, with the contents and options as the choice leaves them."""

    name: str
    contents: Contents
    reading: Reading
    notes: tuple[Note, ...] = ()


def choose_target(contents: Contents, reading: Reading, place: str) -> TargetChoice:
    measures, wanted = contents.measures, reading.target
    if wanted and (spelt := _spelt(wanted, measures)):
        return _choice(_best(spelt, measures, reading), contents, reading)
    if reading.addends:
        addends = [_addend(name, contents, reading, place) for name in reading.addends]
        return _choice(sum_of(addends), contents, reading)
    meant = _meant(wanted, measures) if wanted else _usual(measures, reading.regions)
    if not meant:
        return _other_meaning(wanted or "", contents, reading, place)
    parts = complementary_parts(meant[0], {each.name: each for each in measures.values() if each in meant})
    return _choice(sum_of(parts) if parts else _best(meant, measures, reading), contents, reading)


def _choice(measure: Measure, contents: Contents, reading: Reading) -> TargetChoice:
    name, measures = measure.name, contents.measures
    contents = replace(contents, measures={**measures, name: measure})
    if len(measures) == 1 or (reading.target and _spelt(reading.target, contents.measures) == [measure]):
        return TargetChoice(name, contents, reading)
    akin_first = sorted(measures.values(), key=lambda other: other.naming.disease != measure.naming.disease)
    others = join_few(other.name for other in akin_first if other is not measure)
    text = msg("“{name}” is used. {--target} chooses another: {others}.", name=name, others=others)
    guessed = not reading.target and not measure.addends and _is_a_guess(measure, measures)
    return TargetChoice(name, contents, reading, (Note("warning" if guessed else "reading", "target", text),))


def _is_a_guess(measure: Measure, measures: Mapping[str, Measure]) -> bool:
    """Return whether its name fails to set `measure` above the others, which may be unknown diseases."""
    among_unknown = DISEASE.are(measure.name) and not all(map(names_illness, measures.values()))
    return bool(not names_illness(measure) or measure.naming.disease or among_unknown)


def _best(ranked: Sequence[Measure], measures: Mapping[str, Measure], reading: Reading) -> Measure:
    def option(measure: Measure) -> str:
        """Return the shortest name that picks `measure`."""
        disease = measure.naming.disease
        return disease if disease and _spelt(disease, measures)[0] is measure else measure.name

    found = rivals(ranked) if len(ranked) > 1 else ranked
    return choose_among(found, measures, reading, option) if len(found) > 1 else found[0]


def _addend(name: str, contents: Contents, reading: Reading, place: str) -> Measure:
    found = _spelt(name, contents.measures) or _meant(name, contents.measures)
    if not found:
        raise _no_such_target(name, contents.measures, place)
    return _best(found, contents.measures, reading)


def _key(name: str) -> str:
    """Return a name without its case, spaces and punctuation, but with any plus or per cent sign."""
    return "+".join(words.plain(part).replace(" ", "") for part in name.split("+"))


def _ranked(measures: Sequence[Measure]) -> list[Measure]:
    by_name = {each.name: each for each in measures}
    return [by_name[name] for name in best_first(by_name)]


def _spelt(wanted: str, measures: Mapping[str, Measure]) -> list[Measure]:
    """Return the measure of this name, or else those with it as their label or column, best first."""
    if wanted in measures:
        return [measures[wanted]]
    key = _key(wanted)
    for fold in (_key, lambda name: _key(name).rstrip("+")):
        if named := [each for name, each in measures.items() if fold(name) == key]:
            return named[:1]

    def spellings(measure: Measure) -> set[str]:
        column, labels = _key(measure.naming.column), list(map(_key, measure.naming.labels))
        return {column, *labels, *(label + column for label in labels)} - {""}

    return _ranked([each for each in measures.values() if key in spellings(each)])


def _meant(wanted: str, measures: Mapping[str, Measure]) -> list[Measure]:
    """Return the measures that match by meaning, best first.

    For example, "deaths" finds 新增死亡, and "dengue" finds Dengue Fever.
    """
    role, kind = words.role_of(wanted), words.kind_of(wanted)
    ranked = _ranked(list(measures.values()))
    ranked = [each for each in ranked if not words.NOT_A_COUNT.within(each.what)] or ranked
    if role and not words.qualifiers(wanted):
        own_word = words.ROLES[role].within(wanted)

        def distance(measure: Measure) -> tuple[bool, bool]:
            other_kind = bool(kind) and words.kind_of(measure.what) != kind
            return other_kind, own_word not in words.plain(measure.what)

        alike = sorted((each for each in ranked if words.role_of(each.what) == role), key=distance)
        if alike and alike[0].named:
            return [each for each in alike if distance(each) == distance(alike[0])]
        return [each for each in alike if each.parts[0].tally][:1]

    if same := _of_disease(wanted, ranked):
        return same

    def holds(measure: Measure) -> bool:
        said = words.plain(" ".join([measure.name, *measure.naming.labels]))
        return all(w in (said.split() if w.isascii() else said) for w in words.plain(wanted).split())

    holding = [each for each in ranked if words.plain(wanted) and holds(each)]
    holding = [each for each in holding if not are_unrelated(wanted, each.name)]
    return holding if len(holding) == 1 or all(each.naming.disease for each in holding) else []


def _of_disease(wanted: str, ranked: Sequence[Measure]) -> list[Measure]:
    """Return the measures of the disease that `wanted` names, in any language, or else its subtypes."""
    disease, rest = disease_in(wanted), DISEASE.without(wanted)
    if not has_other_names(disease) or words.qualifiers(rest) or words.kind_of(rest):
        return []
    role = words.role_of(rest)
    same = (each for each in ranked if disease_in(each.name) == disease)
    found = [each for each in same if role in (None, words.role_of(each.what) or "cases")]
    return [each for each in found if DISEASE.are(each.naming.disease)] or found


def _usual(measures: Mapping[str, Measure], regions: Sequence[str]) -> list[Measure]:
    """Return all measures, best first.

    If only a similar one has the `regions`, as the cities' cases may beside the provinces', return that
    alone.
    """
    best, *others = ranked = _ranked(list(measures.values()))
    if not regions or best.naming.disease:
        return ranked
    alike = [each for each in others if words.role_of(each.name) == words.role_of(best.name)]
    alike = [each for each in alike if each.parts[0].streams != best.parts[0].streams]
    for each in [best, *alike] if alike else ():
        index = RegionIndex(place for part in each.parts for s in part.streams for place in s.path)
        if all(map(index.match, regions)):
            return ranked if each is best else [each]
    return ranked


def _other_meaning(wanted: str, contents: Contents, reading: Reading, place: str) -> TargetChoice:
    """Read the target as a region's column, a line list's column of dates, or a name for unnamed counts."""
    best = contents.measures[best_first(contents.measures)[0]]
    entries = best.parts[0]
    region = RegionIndex(stream.path[-1] for stream in entries.streams if stream.path).match(wanted)
    if region and not reading.regions:
        return choose_target(contents, replace(reading, target=None, regions=(region,)), place)
    if entries.tally and words.plain(wanted) == words.plain(entries.written.name):
        return TargetChoice(best.name, contents, reading)
    contradicts = len({words.role_of(wanted), words.role_of(best.name)} - {None}) > 1
    # Counts that the file does not name may be given a name, but not that of another disease.
    contradicts |= bool(disease_in(wanted)) and disease_in(best.naming.context) not in (
        "",
        disease_in(wanted),
    )
    if best.named or entries.tally or contradicts or len(contents.measures) > 1:
        raise _no_such_target(wanted, contents.measures, place)
    named = replace(best, name=wanted, caption=f"{best.caption} {wanted}")
    text = msg(
        "The file does not say what it counts. It is called “{name}” only because of {--target}.", name=wanted
    )
    notes = (
        ()
        if wanted == best.name or words.plain(wanted) in words.plain(best.naming.context)
        else (Note("reading", "target", text),)
    )
    return TargetChoice(wanted, replace(contents, measures={wanted: named}), reading, notes)


def _no_such_target(wanted: str, measures: Mapping[str, Measure], place: str) -> CurvecastError:
    problem = msg("{place} has no counts called “{name}”.", place=place, name=wanted)
    names = dict.fromkeys(each.naming.disease or each.name for each in measures.values())
    return CurvecastError(sentences(problem, suggest(wanted, names)))


def stops_early(target: str, measures: Mapping[str, Measure], until: date | None) -> Iterator[Note]:
    """Yield a warning that names the measures which go on after `target` has stopped."""
    if len(measures) == 1 or measures[target].parts[0].tally:
        return
    limit = (until or date.max).toordinal()
    own = _last_day(measures[target], limit)
    if own >= max(np.nanmax(part.days) for each in measures.values() for part in each.parts) - 1 or not own:
        return
    ends = {name: _last_day(measures[name], limit) for name in best_first(measures)}
    if later := [name for name, end in ends.items() if end > own + 1]:
        text = msg(
            "“{name}” stops on {date}, though the file goes on to {end} in: {others}. To use one of "
            "those, give {--target}.",
            name=target,
            date=day(date.fromordinal(own)),
            end=day(date.fromordinal(max(ends.values()))),
            others=join_few((f"“{name}”" for name in later), 4),
        )
        yield Note("warning", "column_stops", text)


def _last_day(measure: Measure, limit: int) -> int:
    """Return the last day up to `limit` with a figure, or 0."""
    last = 0
    for part in measure.parts:
        figures = np.array([text[:1].isdigit() for text in part.values.texts])[part.values.codes]
        last = max(last, int(part.days[figures & (part.days < limit + 1)].max(initial=0)))
    return last
