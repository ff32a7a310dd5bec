"""The errors for a file that can be read in several ways, or in none that is known."""

from collections.abc import Iterable, Mapping
from typing import Any

from curvecast.core.errors import CurvecastError
from curvecast.core.text.messages import Text, sentences

#: Options that settle a question, as the public functions take them.
Answer = Mapping[str, Any]


class Ambiguity(CurvecastError):
    """A `problem` that one of the `answers` may settle. They are tried before any is offered.

    The `remedy` is advice for when none of them works. `targets` are the file's measures, if it asks for one.
    """

    targets: tuple[str, ...] = ()

    def __init__(self, problem: Text = "", answers: Iterable[Answer] = (), remedy: Text = "") -> None:
        super().__init__(sentences(problem, remedy))
        self.problem, self.answers = problem, tuple(answers)


class Unrecognised(CurvecastError):
    """A table whose dates or counts were not found. A draft of its reading is added to the message."""
