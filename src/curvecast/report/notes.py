"""Put notes in order of importance, keep a long list of them short, and word them to fit beside a figure."""

from collections.abc import Iterable, Sequence
from datetime import date

from curvecast.core.notes import Note
from curvecast.core.text.i18n import sentences, tr, trn
from curvecast.core.text.messages import msgid
from curvecast.report.names import with_place

#: What a warning means for a figure that it affects, by the warning's code.
_IN_BRIEF = {
    "baseline-not-beaten": msgid("Recently no better than assuming no change"),
    "few-reports": msgid("Too few reports so far"),
    "long-horizon": msgid("Further ahead than has been tested"),
    "maybe-incomplete": msgid("The newest counts may be incomplete"),
    "no-population": msgid("Rests on a guessed population"),
    "not-converged": msgid("The fit did not converge"),
    "not-determined": msgid("Too few cases to tell"),
    "poor-fit": msgid("The model fits poorly"),
    "ranges-too-narrow": msgid("Recent ranges were too narrow"),
    "ratio-changed": msgid("It has changed over time"),
    "short-history": msgid("Under two weeks of counts"),
    "stated-delay": msgid("Rests on the delay that was given"),
}


def warning_beside(notes: Iterable[Note], *codes: str) -> str:
    """Return a few words for the first of `codes` that is among the warnings in `notes`, or else ""."""
    raised = {note.code for note in notes if note.kind == "warning"}
    return next((tr(_IN_BRIEF[code]) for code in codes if code in raised), "")


def by_importance(notes: Iterable[Note]) -> list[Note]:
    """Return the notes on the whole file first, since they bear on every figure.

    Then come those on the present, and those on past dates from the latest back.
    """
    return sorted(notes, key=lambda note: (note.region is not None, -(note.when or date.max).toordinal()))


def listed_briefly(notes: Sequence[Note], most: int) -> tuple[list[str], list[str]]:
    """Return up to `most` texts to show, and the texts of the other notes.

    If there are too many, one note stands for all that share its code, so that a hundred regions with a gap
    cannot hide the one with a break.
    """
    codes = {str(with_place(note)): note.code for note in by_importance(notes)}
    if len(codes) <= most:
        return list(codes), []
    groups: dict[str, list[str]] = {}
    for text, code in codes.items():
        groups.setdefault(code, []).append(text)
    shown = {first: len(others) for first, *others in list(groups.values())[:most]}
    return [_standing_for(text, n) for text, n in shown.items()], [
        text for text in codes if text not in shown
    ]


def _standing_for(text: str, others: int) -> str:
    more = trn("There is {n} more note like this.", "There are {n} more notes like this.", others)
    return sentences(text, more if others else "")
