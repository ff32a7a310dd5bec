"""Choose the language, and word messages in it at once, for the layers that show results.

Each function that shares a name with one in `messages` or `formats` returns the same text as a string.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from curvecast.core.errors import bad_input
from curvecast.core.steps import Step
from curvecast.core.text import formats, messages
from curvecast.core.text.messages import LANGUAGES, Text, chosen_language, msg, msgn


@contextmanager
def language(code: str | None) -> Iterator[None]:
    """Use the language `code` within the block. None keeps the current language."""
    if code is not None and code not in LANGUAGES:
        raise bad_input("{--lang} is “{code}”; use en or zh.", code=code)
    token = chosen_language.set(code or chosen_language.get())
    try:
        yield
    finally:
        chosen_language.reset(token)


def tr(template: str, /, **values: object) -> str:
    """Return the message `template` with its `values`, in the current language."""
    return str(msg(template, **values))


def trn(singular: str, plural: str, n: float, /, **values: object) -> str:
    """Return the singular or plural message for the count `n`, in the current language."""
    return str(msgn(singular, plural, n, **values))


def join(items: Iterable[object]) -> str:
    return str(messages.join(items))


def join_few(items: Iterable[object], most: int = 8) -> str:
    return str(messages.join_few(items, most))


def sentences(*parts: Text) -> str:
    return str(messages.sentences(*parts))


def clauses(parts: Iterable[str]) -> str:
    """Join the parts that are not empty with semicolons."""
    first, *rest = list(filter(None, parts)) or [""]
    return tr("{first}; {rest}", first=first, rest=clauses(rest)) if rest else first


def about(value: float) -> str:
    return str(formats.about(value))


def day(when: date, *, year: bool = True) -> str:
    return str(formats.day(when, year=year))


def step_name(when: date, step: Step, *, year: bool = True) -> str:
    return str(formats.step_name(when, step, year=year))


def span(low: Text, high: Text) -> str:
    return str(formats.span(low, high))


def chance(probability: float) -> str:
    return str(formats.chance(probability))
