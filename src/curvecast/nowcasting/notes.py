"""Tell the reader which late reports and holidays were allowed for, and on what grounds."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.notes import Note
from curvecast.core.reporting import INCONCLUSIVE, Reporting, drawn_tail
from curvecast.core.series import Series
from curvecast.core.text.formats import about, day, number, percent, span, step_name
from curvecast.core.text.messages import Text, join, msg, msgid, sentences
from curvecast.nowcasting.holidays.effects import HolidayEffects
from curvecast.nowcasting.late import LateCounts

_GROUNDS = {
    "delays": msgid(
        "Earlier counts in this file were revised as late reports came in, and the newest will be too."
    ),
    "estimate": msgid("The newest counts are incomplete, so the file's own estimate in “{column}” is used."),
    "option": msgid("As {--incomplete} says, the counts from {date} on are taken as incomplete."),
    "flag": msgid("“{column}” marks the counts from {date} on as incomplete."),
    "event dates": msgid(
        "Counts are dated by “{column}”, and the file has no dates of report, "
        "so the newest are probably incomplete."
    ),
    "drop": msgid(
        "From {date} on, counts are far below what their earlier trend predicts, and may be incomplete."
    ),
}
_COUNTRY = {
    "option": msgid("The public holidays of {country} are allowed for, as {--holidays} says."),
    "places": msgid(
        "The public holidays of {country} are allowed for, going by the file's places; {--holidays} "
        "changes that."
    ),
    "language": msgid(
        "The public holidays of {country} are allowed for, going by the file's language; {--holidays} "
        "changes that."
    ),
}
#: Smaller changes than these go unmentioned: as a share of the last week for late reports, and of one step
#: for holidays.
_LEAST_LATE, _LEAST_HOLIDAY = 0.01, 0.03
_RECENT_DAYS = 21
#: A nowcast is too vague to quote if its range ends this many times above its start, or above a few cases.
_VAGUE, _FEW_CASES = 4, 10


def late_notes(late: LateCounts | None, reported: Series, expected: Series, final: Floats) -> Iterator[Note]:
    """Yield a note of why the counts seem incomplete, and what the last period should come to."""
    if late is None or not final.size:
        return
    width = min(7 if reported.step == "day" else 1, len(reported))
    draws = drawn_tail(expected, final, width)
    so_far, middle = (
        float(reported.over_period(np.nan_to_num(each.values[-width:]))) for each in (reported, expected)
    )
    if late.basis in ("delays", "event dates") and abs(middle - so_far) <= _LEAST_LATE * abs(so_far):
        return
    ends = np.quantile(reported.over_period(np.nan_to_num(draws)), [0.025, 0.975], method="hazen")
    low, high = ends if reported.is_rate else ends.round()
    first = reported.date_at(max(len(reported) - len(late.reported), 0))
    dates = [step_name(reported.date_at(len(reported) - back), reported.step) for back in (width, 1)]
    period = dates[-1] if reported.is_stock else span(*dates)
    if late.basis == "delays" and high > _VAGUE * max(low, _FEW_CASES) and not reported.is_level:
        floor = msg(
            "Too little is known of the delays to say how many cases are still to be reported. For {dates}, "
            "take the {reported} reported so far as a floor. The final count could be anywhere from {range} "
            "(95% range).",
            dates=period,
            reported=number(so_far),
            range=span(_amount(low), _amount(high)),
        )
        yield Note("warning", "few-reports", floor, reported.region, reported.end)
        return
    outcome = msg(
        "For {dates}, {reported} reported so far should become about {expected} (95% range {range}).",
        dates=period,
        reported=number(so_far),
        expected=_amount(middle),
        range=span(_amount(low), _amount(high)),
    )
    grounds = msg(_GROUNDS[late.basis], column=late.column, date=step_name(first, reported.step))
    if late.basis in INCONCLUSIVE:
        text = sentences(grounds, outcome, msg("If they are complete, give {--incomplete:0}."))
        yield Note("warning", "maybe-incomplete", text, reported.region, reported.end)
    else:
        yield Note("repair", "late-reports", sentences(grounds, outcome), reported.region, reported.end)


def real_fall_note(drop: LateCounts, reported: Series) -> Note:
    """Return a warning that the last counts stand, though their sudden fall may be only late reports."""
    text = msg(
        "From {date} on, counts are far below what their earlier trend predicts. Such a fall is more often "
        "real than not, so the counts stand, and the ranges allow a chance of {chance} that they are "
        "incomplete. If you know, give {--incomplete:0} or the number of incomplete dates.",
        date=step_name(reported.date_at(len(reported) - len(drop.reported)), reported.step),
        chance=percent(round(drop.chance, 1)),
    )
    return Note("warning", "sudden-fall", text, reported.region, reported.end)


def _amount(value: float) -> Text:
    return number(value) if value < 100 else about(value)


def holiday_notes(effects: HolidayEffects, series: Series, reporting: Reporting) -> Iterator[Note]:
    """Yield a note of whose holidays apply, and one of those that changed the counts lately or soon will."""
    country = reporting.countries[series.region]
    alone = len(set(reporting.countries.values())) == 1
    text = msg(_COUNTRY[reporting.country_source], country=country)
    yield Note("reading", "holidays", text, None if alone else series.region)
    felt = list((_changes_by_month if series.step == "month" else _changes_by_holiday)(effects, series))
    if felt:
        source = (
            msg("That is learned from this series and its earlier holidays.")
            if effects.learned
            else msg(
                "The data have no earlier holiday, so that estimate rests partly on the usual effect of "
                "holidays."
            )
        )
        text = msg(
            "The effects of holidays are removed before the trend is estimated. {holidays}.",
            holidays=join(felt),
        )
        yield Note("repair", "holiday-dip", sentences(text, source), series.region)


def _changes_by_holiday(effects: HolidayEffects, series: Series) -> Iterator[Text]:
    for at, holiday in enumerate(effects.holidays):
        logs = effects.probability * effects.exposure @ (effects.mean * (effects.owners == at))
        change = np.expm1(logs[np.abs(logs).argmax()])
        if abs(change) >= _LEAST_HOLIDAY and holiday.last >= series.end - timedelta(_RECENT_DAYS):
            dates = span(day(holiday.first, year=False), day(holiday.last, year=False))
            yield _changed(holiday.name, dates, change)
    for worked in effects.make_up if series.step == "day" else ():
        at = effects.known + (worked - series.end).days - 1
        is_near = max(effects.known - _RECENT_DAYS, 0) <= at < len(effects.exposure)
        if is_near and abs(change := np.expm1(effects.logs[at])) >= _LEAST_HOLIDAY:
            yield _changed(msg("Make-up working day"), day(worked, year=False), change)


def _changes_by_month(effects: HolidayEffects, series: Series) -> Iterator[Text]:
    """Yield the effect of holidays on each month from the last one on.

    A holiday that moves also changes the month that it has left.
    """
    for ahead, shares in enumerate(effects.exposure[effects.known - 1 :]):
        logs = effects.probability * effects.mean * shares
        change, most = np.expm1(logs.sum()), int(np.abs(logs).argmax())
        if abs(change) >= _LEAST_HOLIDAY:
            name = effects.holidays[most].name
            more = msg("more days of {name} than usual", name=name)
            fewer = msg("fewer days of {name} than usual", name=name)
            month = step_name(series.date_at(len(series) - 1 + ahead), "month")
            yield _changed(month, more if shares[most] < 0 else fewer, change)


def _changed(name: Text, detail: Text, change: float) -> Text:
    if change < 0:
        return msg("{name} ({dates}): about {share} lower", name=name, dates=detail, share=percent(-change))
    return msg("{name} ({dates}): about {share} higher", name=name, dates=detail, share=percent(change))
