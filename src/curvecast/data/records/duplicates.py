"""Settle the rows that give the same date twice."""

from datetime import date

import numpy as np
import pandas as pd

from curvecast.core.errors import bad_input
from curvecast.core.notes import Note
from curvecast.core.text.formats import day, number
from curvecast.core.text.messages import msg, msgid
from curvecast.data.layout.entries import Entries, Stream
from curvecast.data.layout.measures import Measure
from curvecast.data.options import Reading
from curvecast.data.records.dated import Defect
from curvecast.data.vocabulary import OFTEN_CUMULATIVE, RATE, TOTAL, kind_of

#: Smaller counts than this may double by chance.
_LARGE = 20
_TWO_ROWS = msgid("{place}: rows {first} and {second} give different counts, {a} and {b}, for {date}.")
_TWO_COLUMNS = msgid("{place}: two columns of row {first} give different counts, {a} and {b}, for {date}.")


def without_repeats(
    rows: pd.DataFrame, measure: Measure, reading: Reading, shape: tuple[int, int], streams: list[Stream]
) -> tuple[pd.DataFrame, list[Defect], list[Note]]:
    """Leave one record for each version, stream and slot."""
    if not rows.version.any():
        seen = np.zeros(shape, dtype=bool)
        seen[rows.stream, rows.slot] = True
        if seen.sum() == len(rows):
            return rows, [], []
    rows = rows.assign(key=(rows.version * shape[0] + rows.stream) * shape[1] + rows.slot)
    rows = rows.sort_values("version", kind="stable")
    again = rows.key.duplicated()
    if not again.any():
        return rows, [], []
    separate = measure.parts[0].separate and not reading.duplicates and not _is_rate(measure, rows)
    if reading.duplicates == "sum" or separate or measure.parts[0].tally or (rows.value == 1).all():
        return rows.assign(value=rows.groupby("key").value.transform("sum"))[~again], [], []
    repeated = rows[rows.key.duplicated(keep=False)]
    running = kind_of(measure.caption) in ("cumulative", "active") or OFTEN_CUMULATIVE.within(measure.caption)
    timed = bool(running) and kind_of(measure.caption) != "new"
    differing = repeated.drop_duplicates(["key", "value"])
    clashes = differing[differing.duplicated(["key", "day"] if timed else "key", keep=False)]
    groups = [] if reading.duplicates else clashes.sort_values("key", kind="stable").groupby("stream")
    hows = _sensible(rows, measure) if len(groups) else []
    defects = [_conflict(group.iloc[0], group.iloc[1], measure, hows) for _, group in groups]
    text = msg(
        "{n} rows repeat a date (the first is row {row}); the last of each is used. To add them, give "
        "{--duplicates:sum}.",
        n=int(again.sum()),
        row=rows.row[again].iloc[0],
    )
    latest = rows.sort_values(["version", "day"], kind="stable").drop_duplicates("key", keep="last")
    if defects and all(any(map(TOTAL.within, streams[at].path)) for at in repeated.stream.unique()):
        return latest, defects, []  # Subtotals share a name. Their defects stop a run that uses them.
    return latest, defects, [Note("reading" if reading.duplicates else "warning", "duplicates", text)]


def _sensible(rows: pd.DataFrame, measure: Measure) -> list[str]:
    """Return the ways of settling repeats that the numbers allow.

    Rates are not added, nor rows whose sum would stand out from the dates beside them. A row does not replace
    another if most dates have several that often fall, as revisions would not.
    """
    by_date = rows.groupby(["stream", "version", "slot"]).value
    sums, is_repeated = by_date.sum(), by_date.size() > 1
    beside = np.fmax(sums.groupby("stream").shift(1), sums.groupby("stream").shift(-1))
    stands_out = ((sums > 1.6 * beside) & (beside > _LARGE))[is_repeated].mean() > 0.8
    changes = by_date.diff().dropna()
    are_parts = is_repeated.sum() > max(len(sums) / 2, 3) and (changes < 0).mean() > 0.25
    adds = not (stands_out or _is_rate(measure, rows))
    return ["sum"] * adds + ["last"] * (not (adds and are_parts))


def _is_rate(measure: Measure, rows: pd.DataFrame) -> bool:
    return bool(RATE.within(measure.caption)) or bool((rows.value % 1 != 0).mean() > 0.5)


def added_up(records: pd.DataFrame, streams: int, measure: Measure) -> pd.DataFrame:
    """Add the records of a sum's addends, whose streams are numbered `streams` apart.

    The sum is unknown where an addend is, unless that one leaves its zeros blank.
    """
    keys = ["stream", "slot", "version"]
    records = records.assign(addend=records.stream // streams, stream=records.stream % streams)
    table = records.pivot(index=keys, columns="addend", values="value").sort_index()
    if records.version.any() and not measure.parts[0].by_report:
        table = table.groupby(["stream", "slot"]).ffill()
    table = table.fillna({addend: 0 for addend in table if 0 < table[addend].min() <= 2})
    sums = table.sum(axis=1, skipna=False).dropna().rename("value").reset_index()
    if sums.empty:
        raise bad_input("The parts of “{name}” have no date in common.", name=measure.name)
    rest = records.drop_duplicates(keys).drop(columns=["value", "addend"])
    return sums.merge(rest, on=keys).sort_values("version", kind="stable")


def as_versions(records: pd.DataFrame, part: Entries, reading: Reading) -> tuple[pd.DataFrame, Note, bool]:
    """Return the records as counts so far, a note, and whether the reports were additions.

    A date's reports each give its count so far or, if they often fall, what they add to it.
    """
    by_date = records.groupby(["stream", "slot"]).value
    if part.tally:
        text = msg("The dates of report say which cases were known at each time.")
        return records.assign(value=by_date.cumsum()), Note("reading", "versions", text), True
    changes = by_date.diff()
    often_falls = (changes < 0).sum() > (changes.abs() > 0).sum() / 4
    added = reading.duplicates == "sum" or bool(often_falls and not reading.duplicates)
    if added:
        text = msg(
            "The reports for each date are added up. If each is the count so far, give {--duplicates:last}."
        )
        records = records.assign(value=by_date.cumsum())
    else:
        text = msg("Each report for a date replaces the one before. To add them up, give {--duplicates:sum}.")
    return records, Note("reading", "versions", text), added


def _conflict(first: pd.Series, second: pd.Series, measure: Measure, hows: list[str]) -> Defect:
    template = _TWO_COLUMNS if first.row == second.row else _TWO_ROWS
    message = msg(
        template,
        place=measure.parts[0].place,
        first=int(first.row),
        second=int(second.row),
        a=number(first.value),
        b=number(second.value),
        date=day(date.fromordinal(int(first.day))),
    )
    answers = [{"duplicates": how} for how in hows]
    remedy = msg(
        "Give {--duplicates:sum} or {--duplicates:last}; or, if a column tells them apart, {--where} or "
        "{--region-column}."
    )
    return Defect(
        int(first.stream),
        first.day,
        message,
        answers=(*answers, *measure.parts[0].if_repeated),
        remedy=remedy,
    )
