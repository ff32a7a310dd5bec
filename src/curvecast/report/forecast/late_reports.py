"""What a forecast's opening and its chart say of late reports and holidays."""

from curvecast.core.forecast import Forecast
from curvecast.core.reporting import EVEN
from curvecast.core.series import Series
from curvecast.core.text.formats import percent
from curvecast.core.text.i18n import sentences, tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation.both_answers import DirectionAnswer
from curvecast.report.drawing.annotations import holiday_marks, nowcast_marks
from curvecast.report.drawing.charts import Mark
from curvecast.report.forecast.amounts import period_name, quantity
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.wording import between

_DIRECTIONS = {"rising": msgid("a rise"), "falling": msgid("a fall"), "unclear": msgid("no clear direction")}
#: The notes that belong to the answer, because its figures cannot be understood without them.
_OPENING_NOTES = ("late-reports", "few-reports", "holiday-dip", "catch-up")


def with_late_reports(found: RegionFindings, headline: str, counts: str) -> list[str]:
    """Return the answer's first lines: the `headline`, the `counts` and any notes on late reports.

    Where the direction depends on whether the newest counts are complete, both answers are given.
    """
    both = found.both
    told = [
        str(note.text) for note in found.forecast.notes if note.code in _OPENING_NOTES and not found.parts
    ]
    if both is None or both.as_reported is None or both.as_reported.direction == both.if_incomplete.direction:
        return [headline, counts, *told]
    if not both.undecided:
        other = tr(
            "Taken as they stand, the counts would suggest {answer}.",
            answer=_answer_words(found, both.as_reported),
        )
        return [headline, counts, *told, other]
    chance = found.forecast.allowance.present.chance_incomplete if found.forecast.allowance else EVEN
    weighed = tr(
        "The other figures here cover both cases, and give the first a chance of {chance}.",
        chance=percent(round(chance, 1)),
    )
    return [
        tr("The direction cannot be told yet: it depends on whether the newest counts are complete."),
        tr("If they are incomplete, expect {answer}.", answer=_answer_words(found, both.if_incomplete)),
        tr("If they are complete, expect {answer}.", answer=_answer_words(found, both.as_reported)),
        sentences(weighed, *told),
    ]


def _answer_words(found: RegionFindings, answer: DirectionAnswer) -> str:
    return tr(
        "{way}: about {median} for {when} (95% range {range})",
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
