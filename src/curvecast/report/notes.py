"""Put notes in order of importance, and keep a long list of them short."""

from collections.abc import Sequence
from datetime import date

from curvecast.core.notes import Note
from curvecast.core.text.i18n import sentences, trn
from curvecast.report.names import with_place


def listed_briefly(notes: Sequence[Note], most: int) -> tuple[list[str], list[str]]:
    """Return up to `most` texts to show, and the texts of the other notes.

    Notes on the whole file come first, since they bear on every figure. Then come those on the present, and
    those on past dates from the latest back. If there are too many, one note stands for all that share its
    code, so that a hundred regions with a gap cannot hide the one with a break.
    """
    ranked = sorted(notes, key=lambda note: (note.region is not None, -(note.when or date.max).toordinal()))
    codes = {str(with_place(note)): note.code for note in ranked}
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
