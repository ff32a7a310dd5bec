"""A hub's tables, as people and their programs save them."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from curvecast.data.files.load import load
from curvecast.data.vocabulary import plain

_MOST_TITLE_ROWS = 20


def read_table(path: Path, headings: str) -> pd.DataFrame:
    """Every cell as text, so that a code such as 01 or NA stays as it is, under its `plain` heading.

    The header is the first full row in which the pattern `headings` is found; KeyError if there is none.
    """
    grids = load(path).grids
    cells = grids[0].texts[grids[0].codes] if grids else np.empty((0, 0), object)
    for at, row in enumerate(cells[:_MOST_TITLE_ROWS]):
        names = list(map(plain, row))
        if _is_full(names, cells[at + 1 : at + 2]) and any(re.search(headings, name) for name in names):
            table = pd.DataFrame(cells[at + 1 :], columns=names, dtype=object)
            return table.loc[:, ~table.columns.duplicated()]
    raise KeyError(headings)


def _is_full(row: list[str], below: Iterable[Iterable[str]]) -> bool:
    """Whether it is too wide for a title."""
    return sum(map(bool, row)) > max([1, *(sum(map(bool, other)) / 2 for other in below)])
