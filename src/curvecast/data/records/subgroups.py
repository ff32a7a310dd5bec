"""Of a place's subgroups, choose those that count each person once, and say how."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.choices import Kind
from curvecast.core.notes import Note
from curvecast.core.regions import in_region
from curvecast.core.text.formats import number
from curvecast.core.text.messages import Text, join_few, msg, msgid, sentences
from curvecast.data import vocabulary as words
from curvecast.data.ambiguity import Answer
from curvecast.data.groups import (
    ORIGIN,
    PERHAPS_EVERYONE,
    SEX,
    age_band,
    are_restatements,
    is_everyone,
    is_narrower,
)
from curvecast.data.layout.entries import Path
from curvecast.data.records.count_array import CountArray
from curvecast.data.records.dated import Defect
from curvecast.data.records.subtotals import subtotals
from curvecast.data.shapes import go_separate_ways

#: One group is the "total"; all are "repeats" of one count; they are "parts" of it; or it is not known.
How = Literal["total", "repeats", "parts", "unknown"]
_MOST_OFFERED = 6
#: Each group's counts by date.
Groups = Mapping[str, Floats]

_SAID: dict[How, str] = {
    "total": msgid("In “{name}”, {groups} includes the other groups, so only it is used."),
    "repeats": msgid("The groups in “{name}” count the same cases again, so only these are used: {groups}."),
    "parts": msgid("The groups in “{name}” are added up, to {total}: {groups}."),
}


@dataclass(frozen=True)
class _Verdict:
    """How the groups of one dimension relate, and which of them are used."""

    how: How
    kept: frozenset[str]
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Subgroups:
    """The `streams` to add up for each place. A place whose groups may not be added has a defect."""

    streams: dict[Path, tuple[int, ...]]
    notes: tuple[Note, ...] = ()
    defects: tuple[Defect, ...] = ()


def choose_subgroups(
    places: Mapping[Path, Sequence[int]], array: CountArray, kind: Kind, rate: bool
) -> Subgroups:
    """Choose each place's groups, one dimension after another.

    Small places follow the whole file, whose sums are better evidence.
    """
    streams, matrix = {path: tuple(own) for path, own in places.items()}, array.matrix()
    verdicts: dict[int, dict[Path, _Verdict]] = defaultdict(dict)
    defects = []
    for level, name in enumerate(array.dimensions):
        groups = _groups([at for own in streams.values() for at in own], level, array)
        overall = _verdict(name, groups, rate)
        may_differ = array.may_mix_measures or (
            array.may_mix_diseases and go_separate_ways(np.array(list(groups.values())))
        )
        for path, own in streams.items():
            labels = list(dict.fromkeys(_label(at, level, array) for at in own))
            if len(labels) < 2:
                continue
            follows = overall.how in ("total", "repeats") and not overall.kept.isdisjoint(labels)
            verdict = overall if follows else _verdict(name, _groups(own, level, array), rate)
            verdicts[level][path] = verdict
            streams[path] = tuple(at for at in own if _label(at, level, array) in verdict.kept)
            if verdict.how == "unknown":
                defects += [_not_parts(at, name, labels) for at in streams[path]]
            elif verdict.how == "parts" and may_differ and not _look_like_groups(name, labels):
                problem = msg(
                    "The rows for each “{name}” ({groups}) could be parts of one count, or different things.",
                    name=name,
                    groups=join_few(labels),
                )
                answers = ({"duplicates": "sum"}, *_picks(name, labels))
                defects += [Defect(at, 0, problem, answers=answers) for at in streams[path]]
    notes = []
    for level, found in verdicts.items():
        path = max(found, key=lambda path: np.nansum(matrix[list(streams[path])]))
        if found[path].how != "unknown":
            text = _said(array.dimensions[level], found[path], _groups(streams[path], level, array), kind)
            sure = found[path].how != "parts" or _are_people(array.dimensions[level], found[path].kept)
            where = path[-1] if len(places) > 1 and path else None
            notes.append(Note("reading" if sure else "warning", "strata", in_region(text, where)))
    return Subgroups(streams, tuple(notes), tuple(defects))


def _label(stream: int, level: int, array: CountArray) -> str:
    stratum = array.streams[stream].stratum
    return stratum[level] if level < len(stratum) else ""


def _groups(streams: Sequence[int], level: int, array: CountArray) -> dict[str, Floats]:
    members = defaultdict(list)
    for at in streams:
        members[_label(at, level, array)].append(at)
    return {label: np.nansum(array.matrix()[rows], axis=0) for label, rows in members.items()}


def _verdict(name: str, groups: Groups, rate: bool) -> _Verdict:
    def size(label: str) -> float:
        return float(groups[label].sum())

    largest = max(groups, key=size, default="")
    rest = [label for label in groups if label != largest]
    if named := [label for label in groups if is_everyone(label) or (rate and not label)]:
        return _Verdict("total", frozenset([max(named, key=size)]))
    if PERHAPS_EVERYONE.are(largest):
        return _Verdict("total", frozenset([largest]))
    alike = all(np.array_equal(groups[label], groups[largest]) for label in rest)
    restated = are_restatements(name, groups)
    if rest and alike and (restated or len(np.unique(groups[largest])) > 3):
        return _Verdict("repeats", frozenset([largest]))
    covered = all((groups[label] == groups[largest])[groups[label] != 0].all() for label in rest)
    if (rate or restated) and not covered:
        return _Verdict("unknown", frozenset(groups))
    if rate or restated or sum(map(words.STRATUM.are, groups)) > 1:
        return _Verdict("repeats", frozenset([largest]))
    if len(rest) > 1 and _agree(groups, [largest], rest, 0.03 if largest else 0.1):
        return _Verdict("total", frozenset([largest]))
    if breakdown := _one_breakdown(groups):
        return _Verdict("repeats", frozenset(breakdown))
    inner = _inner_groups(groups)
    return _Verdict("parts", frozenset(groups) - inner, tuple(label for label in groups if label in inner))


def _agree(groups: Groups, these: Sequence[str], those: Sequence[str], tolerance: float) -> bool:
    whole, summed = (np.sum([groups[label] for label in labels], axis=0) for labels in (these, those))
    enough = np.count_nonzero(whole) >= min(3, len(whole))  # A few cases may add up by coincidence.
    return bool(enough and abs(whole - summed).sum() <= tolerance * whole.sum())


def _one_breakdown(groups: Groups) -> list[str]:
    """Return the fullest breakdown, where one column divides the same people by age, by sex and so on."""
    families = defaultdict(list)
    for label in groups:
        if age_band(label) or SEX.are(label) or ORIGIN.are(label):
            families[SEX.are(label), ORIGIN.are(label)].append(label)
    full = [labels for labels in families.values() if len(labels) > 1]
    sizes = [sum(groups[label].sum() for label in labels) for labels in full]
    return full[int(np.argmax(sizes))] if len(full) > 1 else []


def _inner_groups(groups: Groups) -> set[str]:
    """Return the groups that would count people twice: those inside another, and sums of their neighbours."""
    inner = {label for label in groups if words.OF_WHICH.within(label)}
    for outer in groups:
        held = [label for label in groups if label != outer and _lies_in(label, outer)]
        # Where a file's bands change over time, the wide one does not hold the narrow ones' counts.
        if all((groups[label] <= groups[outer]).all() for label in held):
            inner |= set(held)
    rest = [label for label in groups if label not in inner]
    sums = subtotals([groups[label].sum() for label in rest], lambda at: groups[rest[at]])
    inner |= {rest[at] for at in sums}
    return inner if len(inner) < len(groups) else set()


def _lies_in(label: str, outer: str) -> bool:
    """Return whether the group `label` is part of `outer`, as ages 80+ are of 60+, and A(H3N2) is of A."""
    if age_band(label) and age_band(outer):
        return is_narrower(label, outer)
    prefixes = (f"{outer}(", f"{outer} (", f"{outer}/", f"{outer}:")
    return any(map(str.isalpha, outer)) and label.startswith(prefixes)


def _are_people(name: str, labels: frozenset[str]) -> bool:
    """Return whether the groups are of a sort that nobody is in two of."""
    return bool(words.STRATUM.within(name)) or all(SEX.are(t) or ORIGIN.are(t) or age_band(t) for t in labels)


def _said(name: str, verdict: _Verdict, groups: Groups, kind: Kind) -> Text:
    """Return a note's text. Its figures are totals of new counts, and otherwise those of the last date."""
    last = np.flatnonzero(np.any(list(groups.values()), axis=0)).max(initial=0)
    sizes = {label: float(row.sum() if kind == "new" else row[last]) for label, row in groups.items()}
    listed = join_few(f"“{label}” ({number(size)})" for label, size in sizes.items())
    twice = msg("Left out, since others hold the same cases: {groups}.", groups=join_few(verdict.left_out))
    return sentences(
        msg(_SAID[verdict.how], name=name, groups=listed, total=number(sum(sizes.values()))),
        twice if verdict.left_out else "",
        msg("{--where} picks a group, and {--region-column} keeps them apart."),
    )


def _not_parts(stream: int, name: str, labels: Sequence[str]) -> Defect:
    problem = msg(
        "The rows for each “{name}” ({groups}) cannot be added up, and none is their total.",
        name=name,
        groups=join_few(labels),
    )
    remedy = msg(
        'Choose one, as with {--where:"{name}={first}"}, or keep them apart with {--region-column:"{name}"}.',
        name=name,
        first=labels[0],
    )

    return Defect(stream, 0, problem, answers=_picks(name, labels), remedy=remedy)


def _picks(name: str, labels: Sequence[str]) -> tuple[Answer, ...]:
    return *({"where": f"{name}={label}"} for label in labels[:_MOST_OFFERED]), {"region_column": name}


def _look_like_groups(name: str, labels: Sequence[str]) -> bool:
    """Return whether the labels are of people, or many, or ranges or letters as ages and sexes are."""
    coded = sum(len(label) < 3 or any(map(str.isdigit, label)) for label in labels)
    return _are_people(name, frozenset(labels)) or len(labels) > 2 * _MOST_OFFERED or 2 * coded > len(labels)
