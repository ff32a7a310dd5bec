"""Write to the terminal: results to standard output, and progress, warnings and errors to standard error."""

import os
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from curvecast.core.errors import CurvecastWarning
from curvecast.core.notes import Note
from curvecast.core.text.i18n import join, tr
from curvecast.core.workers.progress import listening
from curvecast.report.formats.text import printable
from curvecast.report.notes import listed_briefly

if TYPE_CHECKING:
    from curvecast.api.result import Result

_MOST_NOTES = 8
_SECONDS_BETWEEN_LINES = 5


def deliver(result: "Result", out: Path, charts: str | None = None) -> None:
    """Save `result`, and show its short version."""
    written = result.save(out, charts=charts)
    try:
        show(result)
    finally:  # The warnings matter even if whatever reads the output has stopped.
        warn(result.notes)
    names = dict.fromkeys(path.relative_to(out).parts[0] for path in written)
    show("\n" + tr("Saved in {folder}: {files}", folder=out, files=join(names)))


def warn(notes: Sequence[Note]) -> None:
    """Show the warnings that matter most, and then the repairs."""
    for kind, label in {"warning": tr("Warning"), "repair": tr("Repair")}.items():
        shown, rest = listed_briefly([note for note in notes if note.kind == kind], _MOST_NOTES)
        for text in shown:
            complain(tr("{label}: {value}", label=label, value=text))
        if rest:
            complain(tr("… and {n} more", n=len(rest)))


def show(text: object, end: str = "\n") -> None:
    """Print a result. Even piped, it may end in a terminal, so users' text loses its control characters."""
    print(printable(str(text)), end=end)


def complain(text: str) -> None:
    """Print a line on standard error. A failure is ignored, since it is no reason to lose the results."""
    if sys.stderr is None:
        return
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:
        abandon(sys.stderr)


def abandon(stream: TextIO) -> None:
    """Discard what a failed stream still holds, which Python would try to write again as it ends."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Show each of our own warnings once, as a plain line without its place in the source."""
    usual, shown = warnings.showwarning, set()

    def plainly(message: Warning | str, *details: Any, **more: Any) -> None:
        if not isinstance(message, CurvecastWarning):
            usual(message, *details, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            complain(tr("{label}: {value}", label=tr("Warning"), value=message))

    with warnings.catch_warnings(action="always", category=CurvecastWarning):
        warnings.showwarning = plainly
        yield


@contextmanager
def showing_progress() -> Iterator[None]:
    """Draw progress bars in a terminal; elsewhere, write a line every few seconds."""
    with (_bars if sys.stderr and sys.stderr.isatty() else _lines)():
        yield


@contextmanager
def _bars() -> Iterator[None]:
    from rich.console import Console
    from rich.progress import Progress, TaskID

    bars = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    running: dict[str, TaskID] = {}

    def advance(label: str, done: int, total: int) -> None:
        if label not in running:
            bars.start()
            running[label] = bars.add_task(label)
        bars.update(running[label], completed=done, total=total)
        if done == total:
            bars.remove_task(running.pop(label))
        if not running:
            bars.stop()

    try:
        with listening(advance):
            yield
    finally:
        bars.stop()


@contextmanager
def _lines() -> Iterator[None]:
    last = time.monotonic()

    def advance(label: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            complain(f"{label} {done}/{total}")

    with listening(advance):
        yield
