"""What a forecast's opening and its chart say of late reports and holidays."""

from dataclasses import replace

from curvecast.core.forecast import Forecast
from curvecast.core.reporting import EVEN
from curvecast.core.series import Series
from curvecast.core.text.formats import percent
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation.both_answers import DirectionAnswer
from curvecast.report.drawing.annotations import holiday_marks, nowcast_marks
from curvecast.report.drawing.charts import Mark
from curvecast.report.forecast.amounts import period_name, quantity
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.wording import between

_DIRECTIONS = {
    "rising": msgid("likely higher"),
    "falling": msgid("likely lower"),
    "unclear": msgid("no clear change"),
    "unknown": msgid("direction unknown after an alert"),
}
#: The notes that are repeated among the details, because the figures cannot be understood without them.
_OPENING_NOTES = ("late-reports", "few-reports", "holiday-dip", "catch-up")


def undecided_words(found: RegionFindings) -> list[str]:
    """Return both answers, if the direction depends on whether the newest counts are complete."""
    if not found.either:
        return []
    incomplete, complete = found.either
    # Any alert is that of the counts once completed.
    incomplete = replace(incomplete, direction=found.trusted(incomplete.direction))
    return [
        tr("The direction cannot be told yet: it depends on whether the newest counts are complete."),
        tr("If they are incomplete: {answer}.", answer=_answer_words(found, incomplete)),
        tr("If they are complete: {answer}.", answer=_answer_words(found, complete)),
    ]


def late_report_words(found: RegionFindings) -> list[str]:
    """Return the notes on late reports and holidays, and what the other reading of the counts would give."""
    both = found.both
    told = [
        str(note.text) for note in found.forecast.notes if note.code in _OPENING_NOTES and not found.parts
    ]
    if both is None or both.as_reported is None or both.as_reported.direction == both.if_incomplete.direction:
        return told
    if not both.undecided:
        return [
            *told,
            tr(
                "If the counts are taken as they stand: {answer}.",
                answer=_answer_words(
                    found, replace(both.as_reported, direction=found.trusted(both.as_reported.direction))
                ),
            ),
        ]
    chance = found.forecast.allowance.present.chance_incomplete if found.forecast.allowance else EVEN
    weighed = tr(
        "The forecast covers both cases, and gives a chance of {chance} that the newest counts are "
        "incomplete.",
        chance=percent(round(chance, 1)),
    )
    return [weighed, *told]


def _answer_words(found: RegionFindings, answer: DirectionAnswer) -> str:
    return tr(
        "{way}, at about {median} for {when} (95% range {range})",
        way=tr(_DIRECTIONS[answer.direction]),
        median=quantity(found, answer.coming.median),
        when=period_name(found, found.headline.periods[0]),
        range=between(found.forecast.history, answer.coming),
    )


def present_marks(forecast: Forecast, shown: Series) -> list[Mark]:
    """Return the marks for holidays and the nowcast, if the forecast allowed for them."""
    if forecast.allowance is None:
        return []
    present = forecast.allowance.present
    holidays = holiday_marks(present.holidays, shown.start, forecast.dates[-1], shown.step)
    return [*holidays, *nowcast_marks(present, shown)]
