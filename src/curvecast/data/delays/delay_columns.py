"""Reporting triangles that give each count's delay, in a column or across their headings."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.steps import DAYS, Step, shift
from curvecast.core.text.messages import join_few, msg
from curvecast.data import vocabulary as words
from curvecast.data.files.grid import Cells
from curvecast.data.layout.fields import Field, Sheet, label_fields
from curvecast.data.layout.header import Content
from curvecast.data.options import Reading
from curvecast.data.proposals.dates import dated_fields

_DELAY = words.Words(r"delay lag verzug retraso atraso", "延迟 延遲 滞后")
_HEADING = re.compile(
    r"(?:(?:d|delay|lag|value|w|延迟|滞后) ?)?(?:over )?(\d{1,3}) ?(?:d|w|days?|weeks?|天|周)?"
)
_LONGEST_DELAY = 999


def with_report_dates(sheet: Sheet, reading: Reading) -> Sheet:
    """Convert a triangle of delays into one that gives dates of report. Any other sheet is unchanged."""
    headed = _headed_by_delays(sheet)
    if not (headed or any(map(_is_delay, sheet.fields))) or len(dated := dated_fields(sheet)) != 1:
        return sheet
    long, days = sheet, np.floor(sheet.days(dated[0], reading))
    if headed and _is_triangle(headed, days):
        long, days = _stacked(sheet, headed, dated[0]), np.tile(days, len(headed))
    delay = next(filter(_is_delay, long.fields), None)
    if delay is None or len(np.unique(days[np.isfinite(days)])) == np.isfinite(days).sum():
        return sheet
    steps, step = np.maximum(delay.numbers, 0), _unit(delay.name, days)
    moments = {(d, s) for d, s in zip(days, steps, strict=True) if np.isfinite(d + s)}
    spelt = {(d, s): str(shift(date.fromordinal(int(d)), step, int(s))) for d, s in moments}
    report = Cells.from_texts(spelt.get(pair, "") for pair in zip(days, steps, strict=True))
    when = long.require(dated[0].name)
    rest = [field for field in long.fields if field not in (when, delay)]
    reference = replace(when, header=(*when.header, "(reference)"))
    return replace(long, fields=(reference, Field(("report date",), report), *rest))


def _is_delay(field: Field) -> bool:
    if not _DELAY.within(field.name) or words.NOT_A_COUNT.within(field.name) or words.role_of(field.name):
        return False
    values = np.unique(field.numbers)
    values = values[np.isfinite(values)]
    whole = (values % 1 == 0).all() and (abs(values) <= _LONGEST_DELAY).all()
    return bool(field.content == Content.NUMBER and whole and len(values) > 1)


def _unit(name: str, days: Floats) -> Step:
    """Return the unit of the delays: the one that their heading names, or else the dates' own spacing."""
    if re.search(r"days?\b|天", words.plain(name)):
        return "day"
    gaps = np.diff(np.unique(days[np.isfinite(days)]))
    gap = gaps.min() if len(gaps) else 1
    return "month" if gap >= 0.9 * DAYS["month"] else "week" if gap >= 7 else "day"


def _headed_by_delays(sheet: Sheet) -> dict[int, Field]:
    """Return the columns headed d0, d1, d2 and so on, in order, if they make such a run."""
    found = [(delay, f) for f in sheet.fields if (delay := _delay_in(f.name)) is not None]
    delays = sorted(delay for delay, _ in found)
    if len(delays) < 3 or delays[0] > 1 or delays != list(range(delays[0], delays[0] + len(delays))):
        return {}
    return dict(sorted(found, key=lambda pair: pair[0]))


def _delay_in(heading: str) -> int | None:
    """Return the delay that a heading names.

    One such as ">80d", for all longer delays, gives the least of them.
    """
    found = _HEADING.fullmatch(words.plain(re.sub(r"(?<=\d)[.,]0(?!\d)", "", heading)))
    return int(found[1]) + bool(re.search(">(?!=)", heading)) if found else None


def _is_triangle(headed: dict[int, Field], days: Floats) -> bool:
    """Return whether the cells still to be reported are blank, as they would not be under ages or codes."""
    filled = np.column_stack([np.isfinite(field.numbers + days) for field in headed.values()])
    if not filled[:, 0].any():
        return False
    steps = np.round((days - np.nanmax(days)) / DAYS[_unit("", days)])
    reports = np.where(filled, steps[:, None] + np.array(list(headed)), -np.inf)
    return bool(reports.max() == reports[:, 0].max() and filled[:, 1].any())


def _stacked(sheet: Sheet, headed: dict[int, Field], when: Field) -> Sheet:
    """Stack the columns of delays into one.

    Other numbers beside them, such as a row's total, are left out.
    """
    labels = [f for f in sheet.fields if f is when or (f.is_label and f not in headed.values())]
    stacked = sheet.repeated(labels, len(headed))
    delay = label_fields({"delay": list(map(str, headed))}, len(sheet.rows))
    texts = np.concatenate([field.cells.texts[field.cells.codes] for field in headed.values()])
    fields = (*stacked.fields, *delay, Field(("count",), Cells.from_texts(texts)))
    return replace(stacked, fields=fields, notes=_left_out(sheet, headed, when))


def _left_out(sheet: Sheet, headed: dict[int, Field], when: Field) -> tuple[Note, ...]:
    """Warn of any numbers beside the delays but a row's total, as they may be reports that go uncounted."""
    cells = np.nan_to_num(np.column_stack([field.numbers for field in headed.values()]))
    totals = cells.sum(axis=1), cells.max(axis=1)
    others = [f for f in sheet.fields if not (f is when or f.is_label or f in headed.values())]
    lost = [f.name for f in others if not any(np.allclose(np.nan_to_num(f.numbers), t) for t in totals)]
    text = msg(
        "These columns beside the delays are not counted: {names}. "
        "If one holds all later reports, head it “>{last}”.",
        names=join_few(lost),
        last=max(headed),
    )
    return (Note("warning", "beside_delays", text),) if lost else ()
