"""Rows that do not fit the calendar: totals among the counts, longer periods, and weeks that do not exist."""

from datetime import date

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.text.formats import count, day
from curvecast.core.text.messages import join_few, msg, msgid
from curvecast.data.cells.date_forms import date_form
from curvecast.data.files.grid import Flags, Ints
from curvecast.data.layout.entries import Entries
from curvecast.data.vocabulary import NOT_A_COUNT, TOTAL, is_total

#: Odd rows are left out if they are at most these shares of the rows and of the counts.
_MINOR_ROWS, _MINOR = 0.05, 0.02
#: Forecasts lean on this many of the last dates, so no odd row among them is minor.
_LATEST = 3
_SPARE = {
    True: msgid(
        "{year} has no week {week}, so its counts go into the week ending {date}. Such rows hold {cases} in "
        "all: {rows}."
    ),
    False: msgid("{year} has no week {week}, so its figures are left out: rows {rows}."),
}


def are_minor(odd: Flags, values: Floats, days: Floats, rows: Ints) -> bool:
    """Return whether leaving out the `odd` cells could change the answer only a little."""
    usual, sizes = ~odd & np.isfinite(days), np.abs(np.nan_to_num(values))
    if not usual.any() or odd.mean() > _MINOR_ROWS or sizes[odd].sum() > _MINOR * sizes.sum():
        return False
    recent = days >= np.unique(days[usual])[-_LATEST:][0]
    beside = np.isin(rows[odd & np.isnan(days)], [rows[usual & recent] + gap for gap in (-1, 1)])
    return not (beside.any() or recent[odd].any())


def summaries(part: Entries, undated: Flags, values: Floats) -> Flags:
    """Return the `undated` cells that are totals or averages, by their words or by their sums.

    A sum is that of the whole, of the cell's own stream, or of the run of dated cells before or after it.
    """
    if not undated.any():
        return undated
    worded = np.array(
        [bool(TOTAL.within(text) or NOT_A_COUNT.within(text)) for text in part.written.cells.texts]
    )
    found = (
        worded[part.written.cells.codes]
        | np.array([any(map(is_total, s.path)) for s in part.streams])[part.stream]
    )
    if not part.tally:
        counted = pd.Series(np.where(np.isfinite(part.days), np.nan_to_num(values), 0))
        run = pd.Series(undated).groupby(part.stream).cumsum().to_numpy()
        by_run = counted.groupby([part.stream, run]).agg(["sum", "size"])
        for shift in (0, 1):
            beside = by_run.reindex(pd.MultiIndex.from_arrays([part.stream, run - shift]))
            found |= np.isclose(values, beside["sum"], rtol=1e-3) & (beside["size"].to_numpy() > 2)
        found |= (values == counted.sum()) | (values == counted.groupby(part.stream).transform("sum"))
    return np.asarray(undated & found)


def is_longer_period(text: str, part: Entries) -> bool:
    """Return whether `text` names a whole year or quarter, in a table of months or weeks."""
    form = date_form(text) or date_form(text.split()[-1] if len(text.split()) == 2 else "")
    return bool(form and form.shape in ("year", "quarter") and part.step)


def is_placeholder(text: str) -> bool:
    """Return whether an undated `text` is a date that stands for none, such as 1900-01-01 or 0000-00-00."""
    return any(mark in text for mark in ("1899", "1900", "1904", "1970", "9999", "2099", "0000"))


def with_spare_weeks(rows: pd.DataFrame, additive: bool) -> tuple[pd.DataFrame, list[Note]]:
    """Settle the rows of a week 53 or 0 that their year lacks, where the week beside it has its own row.

    New counts are `additive`, and are added to that week's. Other figures are left out.
    """
    if "spare" not in rows:
        return rows, []
    spare, keys = rows.spare.eq(True), ["version", "stream", "day"]
    clashing = spare & (~spare).groupby([rows[key] for key in keys]).transform("any")
    placed = additive or not clashing.any()
    when = date.fromordinal(int(rows.day[spare].iloc[0]))
    early = when.month == 12 or (when.day < 4)
    text = msg(
        _SPARE[placed],
        year=str(when.year + (when.month == 12) if early else when.year - 1),
        week=0 if early else 53,
        date=day(when),
        cases=count(rows.value[spare].sum()),
        rows=join_few(np.unique(rows.row[spare])),
    )
    if additive:
        extra = rows.value.where(clashing, 0).groupby([rows[key] for key in keys]).transform("sum")
        first = ~rows[~clashing].duplicated(keys)
        rows = rows.assign(value=rows.value + extra.where(first.reindex(rows.index, fill_value=False), 0))
    return rows[~clashing].drop(columns="spare"), [Note("warning", "spare_week", text)]
