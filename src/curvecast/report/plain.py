"""Shorten a note for the top of a report, which is read by people who did not run it.

Advice on options is for whoever did, and stays in the full notes at the end.
"""

import re
import unicodedata
from itertools import pairwise, takewhile

from curvecast.core.text.i18n import sentences

#: Users' own text, in which a full stop ends no sentence and a dash starts no option.
_QUOTED = re.compile(r"“[^”]*”")
#: The end of a sentence, which is not that of an abbreviation such as St. or U.S.
_STOP = re.compile(r"(?<!\b[A-Z])(?<!\b[A-Z][a-z])(?<!\bal)\. +|。")
_OPTION = re.compile(r"`[a-z]|(?<![A-Za-z0-9-])--[a-z]")
#: The Latin letters that fit on one line beside the link to the warnings.
_LINE = 120


def names_option(text: str) -> bool:
    """Return whether `text` refers to a Python argument or a flag of the command line."""
    return _OPTION.search(_unquoted(text)) is not None


def without_advice(text: str) -> str:
    """Return the first sentence of `text`, and those of the others that name no option."""
    first, *rest = _split(text)
    return (
        sentences(first, *(each for each in rest if not names_option(each))) if names_option(text) else text
    )


def width(text: str) -> int:
    """Return the width of `text` in Latin letters. A Chinese character takes two."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def first_line(text: str) -> str:
    """Return the opening sentences that name no option: the first, and as many more as fit on a line."""
    said = list(takewhile(lambda each: not names_option(each), _split(text)))
    while len(said) > 1 and width(sentences(*said)) > _LINE:
        said.pop()
    return sentences(*said)


def _split(text: str) -> list[str]:
    ends = [0, *(stop.end() for stop in _STOP.finditer(_unquoted(text))), len(text)]
    return [text[start:end].strip() for start, end in pairwise(ends) if start < end] or [""]


def _unquoted(text: str) -> str:
    """Return `text` at the same length, with whatever is in quotation marks blanked out."""
    return _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), text)
