"""Read line lists, which are tables with one row for each case."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from curvecast.core.notes import Note
from curvecast.core.text.messages import msg
from curvecast.data import vocabulary as words
from curvecast.data.delays.two_dates import settled_dates
from curvecast.data.files.grid import Cells, Flags, Ints
from curvecast.data.layout.entries import Entries, by_measure, entries_of
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.labels import Labels, combined
from curvecast.data.layout.timeline import Timeline

_RESULT = words.Words(r"(?:(?:test|lab|pcr|final)_)*(?:results?|resultado)", "(?:检测|检验)?结果")
_NEGATIVE = words.Words(r"neg(?:ati[vf]\w?)? not_detected", "[阴陰]性")


def read_line_list(
    sheet: Sheet, timeline: Timeline, labels: Labels, statuses: Sequence[Field]
) -> dict[str, Entries]:
    """Return the cases of a line list.

    Rows that are the same in every cell, case number included, count once.
    """
    if timeline.by_report and timeline.versions is not None:
        days, reports = settled_dates(timeline.days, timeline.versions)
        timeline = replace(timeline, days=days, versions=reports)
    base = entries_of(sheet, timeline, labels, ".", None)
    numbers = (f for f in sheet.fields if words.IDENTIFIER.within(f.name))
    numbered = any(len(field.cells.texts) > 0.8 * len(sheet.rows) for field in numbers)
    repeats = pd.Series(combined([field.cells.codes for field in sheet.fields])).duplicated().to_numpy()
    ruled_out, warnings = _ruled_out(sheet, statuses)
    keep = np.flatnonzero(~_footnotes(sheet, timeline) & ~(repeats & numbered) & ~ruled_out)
    ones = Field((), Cells(np.array(["1"], dtype=object), np.zeros(len(sheet.rows), np.int32)))
    text = msg("Each row is read as one case, and the cases are counted by date.")
    if twice := int((repeats & numbered).sum()):
        said = msg("Rows that repeat another in every cell count once: {n} in all.", n=twice)
        warnings.append(Note("reading", "duplicates", said))
    warnings += _negative_results(sheet, keep)
    notes = (*base.notes, Note("reading", "line_list", text), *warnings)
    base = replace(base, tally=True, starts=None, notes=notes).take(keep)
    return by_measure(
        base, [ones.take(keep)], [f.take(keep) for f in labels.measures], [f.name for f in labels.measures]
    )


def _footnotes(sheet: Sheet, timeline: Timeline) -> Flags:
    """Return the undated rows with one cell of text that is unlike the names or numbers in its column."""
    filled = np.sum([~field.cells.blank for field in sheet.fields], axis=0)
    lone = np.isnan(timeline.days) & (filled < min(2, len(sheet.fields)))
    for field in sheet.fields if lone.any() else ():
        longest = max(map(len, field.cells.take(np.isfinite(timeline.days)).texts))
        for at in np.flatnonzero(lone & ~field.cells.blank):
            text = field.cells.at(int(at))
            lone[at] = len(text) > longest + 2 or bool(re.search("[:：*]", text)) or words.is_total(text)
    return np.asarray(lone)


def _ruled_out(sheet: Sheet, statuses: Sequence[Field]) -> tuple[Flags, list[Note]]:
    """Return the rows whose status says that they turned out not to be cases."""
    for field in statuses:
        rows = np.array([words.RULED_OUT.are(text) for text in field.cells.texts])[field.cells.codes]
        if rows.any() and not rows.all():
            text = msg(
                "Rows marked “{status}” in “{name}” are not counted as cases: {n} in all.",
                status=field.cells.at(int(rows.argmax())),
                name=field.name,
                n=int(rows.sum()),
            )
            return rows, [Note("warning", "ruled_out", text)]
    return np.zeros(len(sheet.rows), dtype=bool), []


def _negative_results(sheet: Sheet, kept: Ints) -> Iterator[Note]:
    """Warn of negative results, which are counted.

    A laboratory lists all whom it tested, but an outbreak's list may keep cases that tested negative.
    """
    for field in (f for f in sheet.fields if _RESULT.are(f.name)):
        cells = field.cells.take(kept)
        if (rows := np.array(list(map(_NEGATIVE.are, cells.texts)))[cells.codes]).any():
            text = msg(
                "Rows marked “{status}” in “{name}” are counted as cases too: {n} in all. To count only "
                "some results, give {--where}.",
                status=cells.at(int(rows.argmax())),
                name=field.name,
                n=int(rows.sum()),
            )
            yield Note("warning", "negative_results", text)
