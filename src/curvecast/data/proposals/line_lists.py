"""Recognise line lists, which are tables with one row for each case."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.text.messages import msg
from curvecast.data import vocabulary as words
from curvecast.data.disease_names import DIAGNOSIS, DISEASE, DISEASE_COLUMN
from curvecast.data.files.grid import Flags, Ints
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.header import Content
from curvecast.data.layout.labels import Labels, combined, distinct
from curvecast.data.options import Reading
from curvecast.data.proposals.labels import tells_diseases_apart

#: Yes, no, and the usual codes for not applicable and not known.
_ANSWERS = frozenset({"", "0", "1", "2", "9", "97", "98", "99"})


def is_line_list(sheet: Sheet, values: Sequence[Field], key: Ints, dated: Flags, reading: Reading) -> bool:
    """Return whether each row is a person: no column counts people, and rows share dates or are personal."""
    serials = [f for f in values if words.ONE_CASE.are(f.name) and _numbers_rows(f)]
    numbered = bool(serials) or any(
        (words.IDENTIFIER.within(f.name) or f.holds_identifiers) and len(f.cells.texts) > 0.8 * len(key)
        for f in sheet.fields
    )
    sizes = np.bincount(key[dated])
    sizes = sizes[sizes > 0]
    uneven = sizes.max() > 1 and np.bincount(sizes).max() < 0.8 * len(sizes)
    personal = any(words.PERSONAL.within(field.name) for field in sheet.fields)
    personal = personal or bool(dates_of_birth(sheet.fields))
    if numbered and uneven:
        values = [f for f in values if f not in serials and not _describes_a_person(f, personal)]
    if any(not f.header or words.role_of(f.name) or words.AMOUNT.are(f.name) for f in values):
        return False
    if sheet.find(reading.target or "") in values:
        return False
    if values:
        counted = any(words.kind_of(f.name) for f in values) or _is_tabulated(sheet, key, dated)
        return bool(uneven and (personal or numbered) and not counted)
    unreadable = any(words.names_counts(f.name) and f.content != Content.DATE for f in sheet.fields)
    return bool((personal or numbered) and (uneven or not unreadable)) or bool(uneven and not unreadable)


def _is_tabulated(sheet: Sheet, key: Ints, dated: Flags) -> bool:
    """Return whether no two rows share their date, place and groups, as many people would by chance."""
    few = (f.cells.codes for f in sheet.fields if f.is_label and len(f.cells.texts) <= len(key) / 2)
    groups = [codes for codes in few if distinct(combined([key, codes]), dated) > distinct(key, dated)]
    if distinct(combined([key, *groups]), dated) < dated.sum():
        return False
    shuffled = np.random.default_rng(0).permutation(combined([key * 0, *groups]))
    return bool(dated.sum() - distinct(combined([key, shuffled]), dated) > 4)


def possible_counts(values: Sequence[Field]) -> Iterator[Note]:
    """Warn of a line list's unknown columns that could count cases, having whole numbers that tail off."""
    for field in (f for f in values if not words.role_of(f.name) and len(f.cells.texts) > 5):
        numbers = field.numbers
        if not (numbers % 1).any() and 0 <= numbers.min() <= 2 and numbers.mean() > 1.15 * np.median(numbers):
            text = msg(
                "Each row counts as one case. If “{name}” gives its number of cases, name that with "
                "{--target}.",
                name=field.name,
            )
            yield Note("warning", "possible_counts", text)


def dates_of_birth(fields: Sequence[Field]) -> list[Field]:
    """Return the columns of dates that are scattered over many years before those of another column."""
    dated = (field for field in fields if field.content == Content.DATE)
    years = {f: [int(y) for y in re.findall(r"\b(?:19|20)\d\d\b", " ".join(f.sample))] for f in dated}
    latest = max((float(np.median(each)) for each in years.values() if each), default=0)
    return [f for f, each in years.items() if len(set(each)) > 4 and np.median(each) < latest - 3]


def _numbers_rows(field: Field) -> bool:
    """Return whether each row has its own whole number, and most are one more than another's."""
    numbers = np.sort([int(text) for text in field.cells.texts if text.isdecimal() and len(text) < 18])
    return len(numbers) == len(field.cells) > 2 and np.mean(np.diff(numbers) == 1) > 0.6


def _describes_a_person(field: Field, personal: bool) -> bool:
    """Return whether a column of numbers describes a person, and is not a count.

    Yes-or-no columns do, and so do days in hospital and doses beside an age or sex.
    """
    yes_or_no = {"0", "1", ""} >= set(field.cells.texts)
    coded = personal and _ANSWERS.issuperset(field.cells.texts) and not words.names_counts(field.name)
    incidental = personal and words.role_of(field.name) not in ("cases", "deaths", None)
    return bool(field.header) and (yes_or_no or coded or incidental)


def diseases_of_cases(sheet: Sheet, labels: Labels, dated: Flags) -> list[Field]:
    """Return the columns of a line list that say which disease each case has."""
    named = [f for f in labels.measures if DISEASE_COLUMN.are(f.name) and _holds_diseases(f)]
    return named or [f for f in sheet.fields if DIAGNOSIS.are(f.name) and tells_diseases_apart(f, dated)][:1]


def _holds_diseases(field: Field) -> bool:
    """Return whether a column names diseases.

    A patient's "condition" may do so, or else be stable or critical.
    """
    return not words.plain(field.name).startswith("condition") or any(map(DISEASE.within, field.sample))
