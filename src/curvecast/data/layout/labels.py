"""The columns that say which row this is: its place, its measure and its subgroup."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from curvecast.data import vocabulary as words
from curvecast.data.cells.numbers import is_missing
from curvecast.data.disease_names import DIAGNOSIS, DISEASE, DISEASE_COLUMN, disease_in, has_other_names
from curvecast.data.files.grid import Cells, Flags, Ints
from curvecast.data.layout.fields import Field

#: A column is the places' own code, and not their parent's, if it has this many codes for each name.
OWN_CODE = 0.6


@dataclass(frozen=True)
class Labels:
    """The dimensions of a table, besides time.

    places: the columns of places, from the widest to the narrowest.
    aliases: their codes.
    measures: what is counted, or of which disease.
    strata: subgroups.
    spellings: each former name of a place, with the one now used.
    """

    places: tuple[Field, ...] = ()
    aliases: tuple[Field, ...] = ()
    measures: tuple[Field, ...] = ()
    strata: tuple[Field, ...] = ()
    spellings: tuple[tuple[str, str], ...] = ()

    def key(self, when: Ints) -> Ints:
        """Return a code for each row, which is the same where these labels and the moment `when` are."""
        labels = [field.cells.codes for field in (*self.places, *self.measures, *self.strata)]
        return combined([pd.factorize(combined(labels))[0], when]) if labels else when


def combined(columns: Sequence[Ints]) -> Ints:
    """Return one small code for each distinct combination. Hashing is slow, so it is a last resort."""
    key = np.zeros(len(columns[0]), np.int64)
    for codes in columns:
        key = key * (int(codes.max(initial=0)) + 1) + codes
        if key.max(initial=0) > 4 * len(key):
            key = pd.factorize(key)[0]
    return key


def distinct(codes: Ints, rows: Flags) -> int:
    """Return how many different codes the chosen `rows` have."""
    seen = np.zeros(int(codes.max(initial=0)) + 1, dtype=bool)
    seen[codes[rows]] = True
    return int(seen.sum())


def determines(field: Field, other: Field, rows: Flags) -> bool:
    """Return whether each text of `field` always goes with the same one of `other`."""
    pairs = combined([field.cells.codes, other.cells.codes])
    return distinct(pairs, rows) == distinct(field.cells.codes, rows)


def as_place(field: Field) -> Field:
    """Return `field` with merged cells filled down, and one spelling for each name.

    Names are the same if they differ only in case, spacing or Unicode form.
    """
    spellings: dict[str, str] = {}
    tidy = (unicodedata.normalize("NFC", " ".join(text.split())) for text in field.cells.texts)
    cells = field.cells.renamed(
        spellings.setdefault(unicodedata.normalize("NFKC", text).casefold(), text) for text in tidy
    )
    return replace(field, cells=cells.filled_down() if replace(field, cells=cells).is_merged else cells)


def namesakes_apart(labels: Labels, code: Field, key: Ints) -> Labels | None:
    """Return `labels` with two places of one name told apart, if that is what `code` does."""
    if code not in labels.aliases or not labels.places or words.RESTATING.within(code.name):
        return None
    fresh = ~pd.Series(combined([key, code.cells.codes])).duplicated()
    clashing = np.flatnonzero(pd.Series(key).duplicated() & fresh).tolist()
    place = _with_codes(labels.places[-1], code, clashing)
    return replace(labels, places=(*labels.places[:-1], place)) if place else None


def _with_codes(field: Field, code: Field, clashing: Sequence[int]) -> Field | None:
    """Return `field` with the code added to shared names, if the `clashing` rows have those names."""
    pairs = name_code_pairs(field, code)
    shared = pairs.name[pairs.name.duplicated()].to_numpy()
    own = len(pairs) <= 1.02 * pairs.code.nunique() and pairs.name.nunique() >= OWN_CODE * len(pairs)
    shared = np.intersect1d(shared, field.cells.codes[list(clashing)])
    if not own or not len(shared):
        return None
    texts = field.cells.texts[field.cells.codes]
    rows = np.isin(field.cells.codes, shared)
    texts[rows] = texts[rows] + " (" + code.cells.texts[code.cells.codes[rows]] + ")"
    return replace(field, cells=Cells.from_texts(texts))


def name_code_pairs(field: Field, code: Field) -> pd.DataFrame:
    """Return each name with each code that it has. Blanks and placeholders such as -99 are not codes."""
    width = len(code.cells.texts)
    name, coded = np.divmod(pd.unique(field.cells.codes.astype(np.int64) * width + code.cells.codes), width)
    empty = [bool(is_missing(text) or re.fullmatch(r"-\d+|0+|9{3,}", text)) for text in code.cells.texts]
    return pd.DataFrame({"name": name, "code": coded})[~np.array(empty)[coded]]


def are_twins(field: Field, other: Field, rows: Flags) -> bool:
    return determines(field, other, rows) and determines(other, field, rows)


def mostly(field: Field, test: Callable[[str], object], share: float = 0.5) -> bool:
    texts = [text for text in field.cells.texts[:50] if text]
    return sum(bool(test(text)) for text in texts) > len(texts) * share


def lists_diseases(field: Field) -> bool:
    """Return whether `field` lists diseases.

    That is told by its heading, by many words for disease, or by one label that is just a well-known
    disease's name.
    """
    if DISEASE_COLUMN.within(field.name) or DIAGNOSIS.are(field.name) or mostly(field, DISEASE.within, 0.3):
        return True
    return mostly(field, lambda text: DISEASE.are(text) and has_other_names(disease_in(text)), 0)


def have_common_word(names: Sequence[str]) -> bool:
    """Return whether most of the `names` share a word, other than a disease's name."""
    said = Counter(word for name in names for word in set(DISEASE.without(name).split()))
    return max(said.values(), default=0) > max(1, len(names) / 2)
