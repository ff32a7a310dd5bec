"""Ask where a file can be read in several ways, and offer only the answers that have been tried and work."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import Any

import numpy as np

from curvecast.core.choices import Kind
from curvecast.core.errors import CurvecastError
from curvecast.core.text.formats import day, number
from curvecast.core.text.messages import Text, join, join_few, msg, option_name, sentences
from curvecast.data.ambiguity import Ambiguity, Answer
from curvecast.data.layout.measures import Measure
from curvecast.data.measures.counts import Counts, View, interpret
from curvecast.data.measures.ranking import are_different_things, names_illness
from curvecast.data.options import Reading
from curvecast.data.records.subtotals import subtotals
from curvecast.data.shapes import comes_after
from curvecast.data.vocabulary import kind_of, role_of

#: Measures within this factor of each other give much the same answer.
_ALIKE = 1.25
#: With unknown names, they must be as close as new counts are to their own running total.
_SAME = 1.005
_MOST_LISTED, _MOST_TRIED = 20, 64
#: An answer may settle this many questions at once.
_DEEPEST = 2
_UNQUOTED = ("kind", "duplicates", "weeks", "year", "encoding")


class ChoiceNeeded(CurvecastError):
    """A question that only the user can answer. `choices` has the options that each answer gives."""

    #: All the file's measures, with those on offer first, if the question is which one is meant.
    targets: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Summary:
    """One measure's dates and `size`, which is a total, or the latest value of a stock or rate."""

    kind: Kind
    size: float
    first: date
    last: date


def question(ambiguity: Ambiguity, reading: Reading, attempt: Callable[[Reading], Counts]) -> CurvecastError:
    """Return the question for an `ambiguity`, with a line for each answer that passes the `attempt`."""
    found = list(islice(_passing(ambiguity.answers, reading, attempt, _DEEPEST), _MOST_TRIED))
    if not found:
        return CurvecastError(ambiguity.message)
    if ambiguity.targets:  # The plainest answers come first, and then the largest.
        found.sort(key=lambda each: (len(each[0]), -each[1].size))
    lines = [_line(*each) for each in found[:_MOST_LISTED]]
    names = dict.fromkeys(answer["target"] for answer, _ in found[_MOST_LISTED:] if "target" in answer)
    untried = ["…"] * (len(ambiguity.answers) > _MOST_TRIED)
    lines += [msg("Others: {names}.", names=join([*names, *untried]))] if names else []
    text = sentences(ambiguity.problem, msg("Choose one:"))
    for line in lines:
        text = msg("{above}{gap}{line}", above=text, gap="\n  ", line=line)
    error = ChoiceNeeded(text)
    error.targets = ambiguity.targets
    error.choices = tuple(dict(answer) for answer, _ in found)
    return error


def _passing(
    answers: Sequence[Answer], reading: Reading, attempt: Callable[[Reading], Counts], depth: int
) -> Iterator[tuple[Answer, _Summary]]:
    """Yield the answers that give a series. One that leads to another question answers that too."""
    for answer in answers[:_MOST_TRIED]:
        options: dict[str, Any] = dict(answer)
        if "where" in answer:
            options["where"] = (*reading.where, tuple(answer["where"].split("=", 1)))
        if "region" in answer:
            if reading.regions:
                continue
            options["regions"] = tuple(options.pop("region"))
        answered = replace(reading, **options)
        try:
            counts = attempt(answered)
        except Ambiguity as further:
            new = [each for each in further.answers if depth > 1 and answer.keys().isdisjoint(each)]
            for more, summary in _passing(new[:3], answered, attempt, depth - 1):
                yield {**answer, **more}, summary
        except CurvecastError:
            continue
        else:
            if (own := _summary(counts, answered)) and (own.first < own.last or "target" in answer):
                yield answer, own


def _line(answer: Answer, summary: _Summary) -> Text:
    options: Text = ""
    for name, value in ((n, v) for n, given in answer.items() for v in (given if n == "region" else [given])):
        option = option_name(name, str(value) if name in _UNQUOTED else f'"{value}"')
        options = msg("{above}{gap}{line}", above=options, gap=" " if options else "", line=option)
    facts = {"size": number(summary.size), "first": day(summary.first), "last": day(summary.last)}
    if summary.kind in ("active", "rate"):
        return msg("{options}: latest {size}, from {first} to {last}", options=options, **facts)
    return msg("{options}: {size} in all, from {first} to {last}", options=options, **facts)


def choose_among(
    rivals: Sequence[Measure],
    measures: Mapping[str, Measure],
    reading: Reading,
    option: Callable[[Measure], str],
) -> Measure:
    """Return the one of `rivals` that their numbers single out, or the first if they differ little.

    Otherwise raise an `Ambiguity`. `option` gives the target that picks a measure.
    """
    distinct = are_different_things(rivals)
    if not distinct and (evident := _evident(rivals, measures, reading)):
        return evident
    sizes: dict[Measure, float] = {}
    alike = _ALIKE if all(map(names_illness, rivals)) else _SAME
    for each in rivals[:_MOST_TRIED]:
        counts = _interpreted(each, measures, reading)
        if summary := counts and _summary(counts, reading):
            sizes[each] = summary.size
        if len(sizes) > 1 and (distinct or max(sizes.values()) > alike * min(sizes.values())):
            break
    else:
        if not distinct or not sizes:
            return next(iter(sizes), rivals[0])
    names = list(map(option, rivals))
    problem = msg("{place} has several measures that could be meant.", place=rivals[0].parts[0].place)
    remedy = msg("Give {--target} one of these: {names}.", names=join_few(names, _MOST_LISTED))
    # Initials, such as those of the sexes, are most likely parts of one count.
    names += ["+".join(names)] if max(map(len, names)) == 1 else []
    answers = [*rivals[0].parts[0].if_rivalled, *({"target": name} for name in names)]
    error = Ambiguity(problem, answers, remedy)
    error.targets = tuple(dict.fromkeys([*(each.name for each in rivals), *measures]))
    raise error


def _interpreted(measure: Measure, measures: Mapping[str, Measure], reading: Reading) -> Counts | None:
    try:
        return interpret(measure, measures, reading, reading.kind)
    except Ambiguity:  # Its kind is open, which is no reason to pass it over.
        return None if reading.kind else _interpreted(measure, measures, replace(reading, kind="active"))
    except CurvecastError:
        return None


def _evident(rivals: Sequence[Measure], measures: Mapping[str, Measure], reading: Reading) -> Measure | None:
    """Return the rival that is the sum of the columns beside it, unless the others cannot be the cases.

    Cases are not indices, so of those the first is taken. Nor do they come after a measure that is known by
    name, such as beds, so that one is taken over unknown columns that follow it.
    """
    ordered = [each for each in measures.values() if each in rivals]
    if len(ordered) > _MOST_LISTED:
        return None
    found = [counts for each in ordered if (counts := _interpreted(each, measures, reading))]
    if len(found) > 1 and not any(map(names_illness, rivals)) and _are_indices(found):
        return rivals[0]
    if len({(counts.array.start, counts.array.length) for counts in found}) != 1:
        return None
    rows = [np.nansum(counts.array.matrix(reading.until), axis=0) for counts in found]
    named = [at for at, counts in enumerate(found) if kind_of(counts.name) or role_of(counts.name)]
    if len(named) == 1 and all(comes_after(row, rows[named[0]]) for row in np.delete(rows, named, axis=0)):
        return measures[found[named[0]].name]
    sizes = [float(row.sum()) for row in rows]
    largest = int(np.argmax(sizes))
    # Tests are the sum of a few positives and many negatives, and are not what is wanted.
    if not any(map(names_illness, ordered)) and sorted(sizes)[-2] > 0.7 * sizes[largest]:
        return None
    return measures[found[largest].name] if largest in subtotals(sizes, rows.__getitem__) else None


def _are_indices(found: Sequence[Counts]) -> bool:
    """Return whether all have fractions, and most are unlike illness in being negative or hardly moving."""
    columns = [counts.array.records.value.to_numpy() for counts in found]
    unlike = [values.min() < 0 or values.max() < 1.5 * values.min() for values in columns]
    return all((values % 1).any() for values in columns) and 2 * sum(unlike) > len(columns)


def _summary(counts: Counts, reading: Reading) -> _Summary | None:
    """Return a summary of the regions asked for, or else of the whole file.

    A rate's is of its first region.
    """
    hierarchy, every = counts.hierarchy, counts.series(View(reading.until, since=reading.since))
    try:
        names = [hierarchy.find(name) for name in reading.regions] or [hierarchy.whole]
    except CurvecastError:
        return None
    found = [every[name] for name in names if name in every]
    found = found or [every[name] for name in hierarchy.usual[:1] if name in every]
    if not (found := [series for series in found if np.isfinite(series.values).any()]):
        return None
    sizes = [s.values[np.isfinite(s.values)][-1] if s.is_level else s.totals[-1] for s in found]
    with_total = len(sizes) > 2 and 2 * max(sizes) == sum(sizes)
    size = float(sizes[0] if counts.is_rate else max(sizes) if with_total else sum(sizes))
    return _Summary(counts.kind, size, min(s.start for s in found), max(s.end for s in found))
