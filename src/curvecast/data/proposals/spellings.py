"""Propose one name for each place that a file spells in several ways."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import pairwise

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.data.files.grid import Cells
from curvecast.data.layout.fields import Field
from curvecast.data.layout.labels import OWN_CODE, name_code_pairs
from curvecast.data.places.matching import fold
from curvecast.data.vocabulary import plain

_ALIKE, _MOST_FOLDED = 0.75, 500
_STOPS = " .,;:。，、"


@dataclass(frozen=True, eq=False)
class _Names:
    """A column of names, and each row's day."""

    cells: Cells
    days: Floats

    def dates(self, name: int) -> Floats:
        return np.unique(self.days[(self.cells.codes == name) & np.isfinite(self.days)])

    def renamings(self, groups: Iterable[Iterable[int]], in_turn: bool = False) -> dict[str, str]:
        """Return the latest spelling of each other name, in the groups that are one place."""
        found: dict[str, str] = {}
        for group in (group for group in map(list, groups) if 1 < len(group) < 6):
            dated = [(str(self.cells.texts[name]), self.dates(name)) for name in group]
            dated = sorted((each for each in dated if each[0] and len(each[1])), key=lambda each: each[1][-1])
            if in_turn and any(a[1][-1] >= b[1][0] or len(a[1]) < 2 for a, b in pairwise(dated)):
                continue
            if all(_succeeds(earlier, later) for at, later in enumerate(dated) for earlier in dated[:at]):
                found |= {name: dated[-1][0] for name, _ in dated[:-1]}
        return found


def respelt(field: Field, codes: Sequence[Field], days: Floats) -> tuple[Field, dict[str, str]]:
    """Return `field` with one spelling for each place, and the spelling that replaced each of the others."""
    names = _Names(field.cells, days)
    alike = defaultdict(list)
    for at, text in enumerate(field.cells.texts):
        alike[plain(text).replace(" ", "") or text].append(at)
    found = names.renamings(alike.values())
    # Where some places end and others begin, a word such as "Province" may have been added or dropped.
    if len(field.cells.texts) <= _MOST_FOLDED:
        folded = pd.Series(range(len(field.cells.texts))).groupby(list(map(fold, field.cells.texts)))
        found |= names.renamings(folded.indices.values(), in_turn=True)
    # A name with a stray full stop is the same place, even on a date that has both spellings.
    for texts in (set(field.cells.texts[group]) for group in alike.values() if len(group) > 1):
        if slips := {text: bare for text in texts if (bare := text.rstrip(_STOPS)) in texts - {text}}:
            found = {old: new for old, new in found.items() if old not in slips.values()} | slips
    for code in codes:
        pairs = name_code_pairs(field, code)
        if pairs.name.nunique() > pairs.code.nunique() >= OWN_CODE * pairs.name.nunique() - 1:
            shared = pairs[pairs.code.duplicated(keep=False)]
            found = names.renamings(shared.groupby("code").name.agg(list)) | found
    found = {old: found.get(new, new) for old, new in found.items()}
    cells = field.cells.renamed(found.get(text, text) for text in field.cells.texts) if found else field.cells
    return replace(field, cells=cells), found


def _succeeds(earlier: tuple[str, Floats], later: tuple[str, Floats]) -> bool:
    """Return whether two names are one place.

    They are if one takes over from the other, or if they look alike and never share a date.
    """
    if np.isin(earlier[1], later[1]).any():
        return False
    in_turn = earlier[1][-1] < later[1][0] and min(len(earlier[1]), len(later[1])) > 1
    return bool(in_turn) or SequenceMatcher(None, plain(earlier[0]), plain(later[0])).ratio() >= _ALIKE
