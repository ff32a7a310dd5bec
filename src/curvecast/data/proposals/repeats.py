"""Rows that share their date, place and groups, and what the other columns say of them."""

from collections.abc import Sequence

from curvecast.core.notes import Note
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.files.grid import Flags, Ints
from curvecast.data.layout.apply import replaced_rows
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.header import Content
from curvecast.data.layout.labels import combined, distinct
from curvecast.data.options import Reading

_REVISION = words.Words(
    r"final latest last current provisional\w* prelim\w* revis\w+ version draft remarks? comments? notes?",
    "备注 備考 修订 订正",
)
_SENT = words.Words(r"updated? modified submi\w+ revis\w+ upload\w*", "更新 提交 修改")
_FEWEST_REPEATS = 3


def separate_cases(others: Sequence[Field], values: Sequence[Field], key: Ints, dated: Flags) -> Note | None:
    """Return a note that repeats are different people, if flags and categories tell nearly all apart."""
    before = distinct(key, dated)
    repeats = int(dated.sum()) - before
    if repeats < _FEWEST_REPEATS:
        return None
    flags = [field for field in values if _is_flag(field, dated)]
    amounts = [field.cells.codes for field in values if field not in flags]
    if distinct(combined([key, *amounts]), dated) == before:
        return None
    categories = [f for f in others if len(f.cells.texts) <= dated.sum() / 5 and f.cells.blank.mean() < 0.5]
    telling = [
        field
        for field in (*flags, *categories)
        if not any(map(_REVISION.within, (field.name, *field.cells.texts[:5])))
        and distinct(combined([key, field.cells.codes]), dated) > before
    ]
    if distinct(combined([key, *(field.cells.codes for field in telling)]), dated) < before + 0.9 * repeats:
        return None
    text = msg(
        "{n} rows share a date with another but differ in {names}, so their counts are added up. To use "
        "only some, give {--where}.",
        n=repeats,
        names=join_few(f"“{field.name}”" for field in telling),
    )
    return Note("reading", "separate_rows", text)


def _is_flag(field: Field, dated: Flags) -> bool:
    texts = set(field.cells.take(dated).texts)
    has_codes = any(text.startswith("-") for text in texts)
    return texts <= words.FLAGS and (has_codes or not words.names_counts(field.name))


def resent_column(
    sheet: Sheet, others: Sequence[Field], key: Ints, dated: Flags, reading: Reading
) -> Field | None:
    """Return the column that says when each row was sent, if a few were sent again on a later date."""
    sent = next((f for f in others if f.content == Content.DATE and _SENT.within(f.name)), None)
    if sent is None or distinct(key, dated) == dated.sum():
        return None
    return sent if 0 < (replaced_rows(sheet, sent, key, reading) & dated).sum() <= dated.sum() / 5 else None
