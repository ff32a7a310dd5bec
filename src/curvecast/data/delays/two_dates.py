"""Tables that say both when a case happened and when it was reported."""

from collections.abc import Sequence

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.text.formats import count
from curvecast.core.text.messages import msg
from curvecast.data import vocabulary as words
from curvecast.data.layout.fields import Field, Sheet
from curvecast.data.layout.header import Content
from curvecast.data.options import Reading

#: What happens to a case before anyone reports it.
EVENT = words.Words(
    r"onset symptom\w* event episode occurr\w+ specimen sampl\w+ swab\w* collect\w+ tests? death died "
    r"admission admitted hospitali[sz]\w+ refdatum erkrankung\w* sterbe\w+ sintomas? sin_pri obito sintomi",
    "发病 發病 発症 症状 症狀 死亡 采样 採檢 入院 발병 증상",
)
ONSET = words.Words(r"reference onset symptom\w* erkrankung\w* sintom\w+ sin_pri", "发病 發病 発症 症状 발병")
#: Words for the moment that a case reached the file, which may also have a date of diagnosis.
_ARRIVAL = words.Words(
    r"report\w* rep notif\w+ melde\w+ regist\w+ received entry entered publi\w+ digita\w*",
    "报告 報告 公表 通报 通報 录入 网报 신고",
)
#: At least this share of the dates of report must be on or after their events.
_IN_ORDER = 0.9


def event_and_report(
    sheet: Sheet, dated: Sequence[Field], given: Field | None, reading: Reading
) -> tuple[Field, Field] | None:
    """Return the dates to count by and those of report, where the file or the user wants the former.

    A line list is otherwise counted by its dates of report, which are complete.
    """
    arrivals = [f for f in dated if _ARRIVAL.within(f.name) and not EVENT.within(f.name)]
    reports = [f for f in (*arrivals, *dated) if f in arrivals or words.REPORTED.within(f.name)]
    report = next((f for f in reports if f is not given and len(f.cells.texts) > 1), None)
    others = [f for f in dated if f is not report and not words.SIDE_DATE.within(f.name)]
    event = given or max(others, key=_earliness, default=None)
    if report is None or event is None:
        return None
    if words.REFERENCE.within(event.name):
        return event, report
    numbers = [f.name for f in sheet.fields if f.content == Content.NUMBER]
    counted = any(words.names_counts(name) and not words.describes_rows(name) for name in numbers)
    plainly_dated = words.plain(event.name) == "date"
    wanted = given or reading.by_event or (counted and not _lists_people(sheet)) or plainly_dated
    return (event, report) if wanted and _lags_behind(sheet, report, event, reading) else None


def _earliness(field: Field) -> tuple[bool, bool, bool]:
    return bool(ONSET.within(field.name)), bool(EVENT.within(field.name)), words.plain(field.name) == "date"


def _lists_people(sheet: Sheet) -> bool:
    numbering = (field for field in sheet.fields if words.ONE_CASE.are(field.name))
    return any(len(field.cells.texts) > 0.9 * len(sheet.rows) for field in numbering)


def _lags_behind(sheet: Sheet, report: Field, event: Field, reading: Reading) -> bool:
    """Return whether reports follow events, and some date's cases were reported on several days."""
    happened, reported = (np.floor(sheet.days(field, reading)) for field in (event, report))
    both = np.isfinite(happened + reported)
    delays = (reported - happened)[both]
    pairs = np.unique(happened[both] * 1e6 + reported[both])
    return bool(len(pairs) > len(np.unique(happened[both])) and np.mean(delays >= 0) >= _IN_ORDER)


def reported_early(event: Field, days: Floats, report: Field, reports: Floats) -> list[Note]:
    """Return a warning of any rows whose date of report is before their event."""
    early = reports < np.floor(days)
    if not early.any():
        return []
    text = msg(
        "“{report}” is before “{event}” in {share} of the rows, {n} in all. Those are taken as reported "
        "with no delay. Check them, as one of the two dates may be wrong.",
        report=report.name,
        event=event.name,
        share=f"{100 * early.sum() / np.isfinite(days + reports).sum():.2g}%",
        n=count(early.sum()),
    )
    return [Note("warning", "reported_early", text)]


def settled_dates(days: Floats, reports: Floats) -> tuple[Floats, Floats]:
    """Return a line list's dates of event and of report, made consistent.

    A case with no date of report is given the usual delay, and one reported before it fell ill has no delay.
    An event after the last report is a typing error, so that case is undated.
    """
    last, delays = np.nanmax(reports), reports - np.floor(days)
    usual = np.floor(np.nanmedian(delays)) if np.isfinite(delays).any() else 0
    days = np.where(np.floor(days) > last, np.nan, days)
    reports = np.where(np.isnan(reports), np.minimum(np.floor(days) + usual, last), reports)
    return days, np.fmax(reports, np.floor(days))
