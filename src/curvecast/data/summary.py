"""The line in every output that says what was read, so that a misreading is seen at once."""

from collections.abc import Sequence

import numpy as np

from curvecast.core.choices import Kind
from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.core.steps import Step
from curvecast.core.text.formats import count, number, step_name
from curvecast.core.text.messages import Text, msg, msgid, sentences
from curvecast.data.delays.two_dates import ONSET
from curvecast.data.layout.measures import UNNAMED
from curvecast.data.vocabulary import REPORTED

_STEPS: dict[Step, str] = {
    "day": msgid("daily"),
    "week": msgid("weekly"),
    "month": msgid("monthly"),
    "quarter": msgid("quarterly"),
    "year": msgid("yearly"),
}
_KINDS: dict[Kind | None, str] = {
    "new": msgid("{spacing} new counts"),
    "cumulative": msgid("{spacing} running totals"),
    "active": msgid("{spacing} numbers present at the time"),
    "rate": msgid("{spacing} rates"),
    None: msgid("{spacing} values"),
}


def largest(series: Sequence[Series]) -> Series:
    """Return the series with the greatest recent values, among those that end last."""
    return max(series, key=lambda one: (one.end, np.nansum(one.values[-4:])))


def what_was_read(
    file: str,
    written: Series,
    regions: int = 1,
    *,
    counts: bool = True,
    are_places: bool = True,
    dated_by: str = "",
) -> Note:
    """Return a note that names the measure, its kind and its dates, and quotes its latest value.

    `written` is one of the `regions` before any repair, so that the value can be found in the file. A column
    that is not read as `counts` has no kind. Unless they `are_places`, the regions are called groups.
    `dated_by` is the column of dates by which a line list's cases are counted.
    """
    known = np.flatnonzero(np.isfinite(written.values))
    last = int(known[-1]) if len(known) else len(written) - 1
    values = written.totals if written.kind == "cumulative" else written.values
    latest: Text = count(values[last]) if values[last] >= 1000 else number(values[last], 4)
    if written.region != EVERYWHERE or regions > 1:
        latest = msg("{value}, for “{region}”", value=latest, region=written.region)
    kind: Text = msg(_KINDS[written.kind if counts else None], spacing=msg(_STEPS[written.step]))
    if regions > 1 and not are_places:
        kind = msg("{counts} in {n} groups", counts=kind, n=f"{regions:,}")
    elif regions > 1:
        kind = msg("{counts} in {n} regions", counts=kind, n=f"{regions:,}")
    text = msg(
        "Read {measure} from {file} as {counts}, from {first} to {last}. The latest value is {latest}.",
        measure=msg("the cases") if written.target == UNNAMED else msg("“{name}”", name=written.target),
        file=file,
        counts=kind,
        first=step_name(written.start, written.step),
        last=step_name(written.date_at(last), written.step),
        latest=latest,
    )
    return Note("reading", WHAT_WAS_READ, sentences(text, _counted_by(dated_by)) if dated_by else text)


def _counted_by(column: str) -> Text:
    if ONSET.within(column):
        return msg(
            "Cases are counted by date of onset (“{column}”); counts by date of report differ.", column=column
        )
    if REPORTED.within(column):
        return msg("Cases are counted by “{column}”; counts by date of onset differ.", column=column)
    return msg("Cases are counted by “{column}”.", column=column)
