"""The one error that bad input raises."""

import errno
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from curvecast.core.text.messages import Text, join_few, msg

_NO_ROOM = re.compile("failed to map segment|can't start new thread|Failed to launch worker thread")


class CurvecastError(ValueError):
    """Input that curvecast cannot use. The message names the place, the value and the remedy.

    If it is a question about a file, `choices` has the options for each answer, as keyword arguments.
    """

    choices: tuple[dict[str, Any], ...] = ()

    def __init__(self, message: Text = "", *more: object) -> None:
        """Word the error in the current language, and keep its `message` so that a result can store it."""
        super().__init__(str(message), *more)
        self.message = message


class CurvecastWarning(UserWarning):
    """A warning that part of what was asked for could not be done, although the rest was."""


def bad_input(template: str, /, **values: object) -> CurvecastError:
    """Return the error whose message is `msg(template, **values)`."""
    return CurvecastError(msg(template, **values))


@contextmanager
def plain_lack_of_memory() -> Iterator[None]:
    """Turn the ways in which Python says that memory ran out into an error for the user."""
    try:
        yield
    except (MemoryError, OSError, ImportError, RuntimeError) as error:
        refused = getattr(error, "errno", None) == errno.ENOMEM or _NO_ROOM.search(str(error))
        if not (isinstance(error, MemoryError) or refused):
            raise
        raise bad_input(
            "There is not enough memory for this. Use a smaller file, fewer regions, a shorter "
            "{--horizon} or {--jobs:1}."
        ) from None


def suggest(name: str, known: Iterable[str], most: int = 12) -> Text:
    """Return a sentence offering the known name nearest to `name`, or else listing the choices."""
    by_folded = {choice.casefold().lstrip("-"): choice for choice in known}
    near = get_close_matches(name.casefold().lstrip("-"), by_folded, n=1)
    if near:
        return msg("Did you mean “{name}”?", name=by_folded[near[0]])
    choices = list(by_folded.values())
    if not choices:
        return msg("There is nothing to choose from.")
    return msg("Choose from: {choices}.", choices=join_few(choices, most))
