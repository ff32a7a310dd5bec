"""What a delay measured: its columns, its rows and its kind, and whether it mixes different delays."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import fdtrc

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.text.formats import count, number
from curvecast.core.text.messages import Text, join, join_few, msg, option_name, sentences
from curvecast.data import vocabulary as words
from curvecast.data.files.grid import Flags
from curvecast.natural_history.line_list import LineList, is_empty
from curvecast.natural_history.outcome_values import ONSET, OUTCOME, is_death, is_recovery

DelayKind = Literal["unknown", "serial", "incubation", "reporting", "outcome", "recovery", "pooled"]

_EXPOSURE = words.Words(r"expos\w+ contact\w* infection infected meal", "暴露 接触 感染 进餐")
_MOST_GROUPS, _LEAST_IN_GROUP = 20, 5
#: Groups differ if chance would seldom explain it, and the longest mean is this many times the shortest.
_SELDOM, _LEAST_RATIO = 0.001, 1.3


@dataclass(frozen=True)
class Measured:
    """The columns between which a delay ran, and the conditions, as NAME=VALUE, that chose its rows."""

    first: str
    second: str
    where: tuple[str, ...] = ()
    kind: DelayKind = "unknown"

    @property
    def description(self) -> Text:
        text = msg("It measured the time from “{first}” to “{second}”.", first=self.first, second=self.second)
        return sentences(text, rows_kept(self.where))


def conditions(cases: LineList) -> tuple[str, ...]:
    """Return the user's conditions, as NAME=VALUE."""
    return tuple(f"{name}={value}" for name, value in cases.reading.where)


def rows_kept(where: tuple[str, ...]) -> Text:
    """Return a sentence that says which rows these conditions kept, or nothing if there are none."""
    return msg("Only the rows with {conditions} were kept.", conditions=join(where)) if where else ""


def what_was_measured(cases: LineList, first: str, second: str, notes: list[Note]) -> Measured:
    """Return what the delay measured. Its kind is unknown unless the names or the `notes` make it plain."""
    codes, role = {note.code for note in notes}, words.role_of(second)
    is_outcome = bool(OUTCOME.within(second)) or role in ("deaths", "recovered", "admissions")
    chosen = [value for _, value in cases.reading.where]
    kind: DelayKind = "unknown"
    if "infectors" in codes or (ONSET.within(first) and ONSET.within(second)):
        kind = "serial"
    elif "mixed-outcomes" in codes:
        kind = "pooled"
    elif words.REPORTED.within(second):
        kind = "unknown" if is_outcome else "reporting"
    elif is_outcome:
        recovered = any(map(is_recovery, [second, *chosen])) and not any(map(is_death, [second, *chosen]))
        kind = "recovery" if recovered else "outcome"
    elif _EXPOSURE.within(first) and ONSET.within(second):
        kind = "incubation"
    return Measured(first, second, conditions(cases), kind)


def mixtures(cases: LineList, second: str, delays: Floats, used: Flags) -> Iterator[Note]:
    """Yield a warning for each column that splits the `used` rows by outcome, or into unlike `delays`."""
    settled = [cases.sheet.require(name) for name, _ in cases.reading.where]
    for field in cases.sheet.fields:
        if not field.name or field in (*settled, *cases.date_fields):
            continue
        rows = used & ~is_empty(field)
        codes, groups, sizes = np.unique(field.cells.codes[rows], return_inverse=True, return_counts=True)
        if not 1 < len(codes) <= _MOST_GROUPS:
            continue
        labels = [str(text) for text in field.cells.texts[codes]]
        deaths = [label for label in labels if is_death(label)]
        is_status = bool(OUTCOME.within(field.name) or deaths)
        if is_status and OUTCOME.within(second) and len(deaths) < len(labels):
            code, problem = "mixed-outcomes", msg("This pools the outcomes in “{name}”.", name=field.name)
        elif _differ(delays[rows], groups, sizes):
            code, problem = "mixed-groups", msg("The delay clearly differs by “{name}”.", name=field.name)
        else:
            continue
        means = join_few(
            msg("“{value}” {mean} days ({n} cases)", value=label, mean=number(float(mean)), n=count(size))
            for label, mean, size in zip(
                labels, np.bincount(groups, delays[rows]) / sizes, sizes, strict=True
            )
        )
        remedy = msg(
            "As listed, the averages are: {means}. To estimate one alone, give {option}.",
            means=means,
            option=option_name("where", f"{field.name}={(deaths or labels)[0]}"),
        )
        yield Note("warning", code, sentences(problem, remedy))


def _differ(delays: Floats, groups: np.ndarray, sizes: np.ndarray) -> bool:
    """Return whether the groups' delays differ materially, and by an analysis of variance of their roots."""
    means = (np.bincount(groups, delays) / sizes)[sizes >= _LEAST_IN_GROUP]
    if len(means) < 2 or means.max() <= _LEAST_RATIO * means.min():
        return False
    roots = np.sqrt(delays.clip(0))
    fitted = (np.bincount(groups, roots) / sizes)[groups]
    between, within = len(sizes) - 1, len(roots) - len(sizes)
    ratio = fitted.var() / between / max(float((roots - fitted).var()) / within, 1e-12)
    return bool(fdtrc(between, within, ratio) < _SELDOM)
