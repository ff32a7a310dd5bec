"""Open every disease in a file, whether they are its sheets, its columns or the values of one column."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from curvecast.core.errors import CurvecastError
from curvecast.core.notes import Note
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.disease_names import DISEASE, are_same_disease, disease_in
from curvecast.data.layout.measures import Measure
from curvecast.data.options import Input, Reading
from curvecast.data.source import ParsedFile, Source


def open_diseases(
    source: Input, reading: Reading, targets: Sequence[str] = ()
) -> tuple[dict[str, Source | CurvecastError], list[Note]]:
    """Return a source for each of `targets`, or else for each disease, and a note on what is left out.

    A disease that cannot be read has its error instead. A file that names no diseases has one source.
    """
    parsed = ParsedFile(source, reading)
    measures: Mapping[str, Measure] = {}
    with suppress(CurvecastError):  # Opening it below gives the same error, or asks its question.
        measures = parsed.contents(reading).measures
    diseases = _diseases(list(measures.values()))
    if targets or len(diseases) < 2:
        chosen = [parsed.open(replace(reading, target=target)) for target in targets] or [
            parsed.open(reading)
        ]
        return {_name(each, measures): each for each in chosen}, []
    found: dict[str, Source | CurvecastError] = {}
    for disease in diseases:
        try:
            opened = parsed.open(replace(reading, target=disease))
            found[_name(opened, measures)] = opened
        except CurvecastError as error:
            found[disease] = error
    used = {*found, *(each.target for each in found.values() if isinstance(each, Source))}
    others = join_few(name for name in measures if name not in used and not words.is_total(name))
    text = msg("These are not covered: {names}. To choose for yourself, repeat {--target}.", names=others)
    return found, [Note("reading", "target", text)] if others else []


def _name(source: Source, measures: Mapping[str, Measure]) -> str:
    """Return the disease's own label if the source counts its cases, and else the name of what it counts."""
    label = measures[source.target].naming.disease if source.target in measures else ""
    return label if label and are_same_disease(label, source.target) else source.target


def _diseases(measures: Sequence[Measure]) -> list[str]:
    """Return the targets that stand for diseases, in the file's order."""
    labelled = {each.naming.disease for each in measures} - {""}
    every = dict.fromkeys(each.naming.disease or each.name for each in measures)
    names = [name for name in every if not words.is_total(name)]
    headed = [name for name in names if name not in labelled and disease_in(name)]
    if len(labelled) + len(set(map(disease_in, headed))) < 2:
        return []
    # Where a disease has several columns, those of its cases stand for it.
    cases = {name for name in headed if words.role_of(DISEASE.without(name)) in (None, "cases")}
    others = {name for name in headed if disease_in(name) not in map(disease_in, cases)}
    # A column beside those of diseases is one too, unless its name says that it counts something else.
    unknown = {name for name in names if name not in headed and not _is_known_measure(name)}
    return [name for name in names if name in labelled | cases | others | unknown]


def _is_known_measure(name: str) -> bool:
    return bool(
        words.role_of(name) or words.kind_of(name) or words.NOT_A_COUNT.within(name) or words.AMOUNT.are(name)
    )
