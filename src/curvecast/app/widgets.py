"""Run a public function once, with its progress in view, and show its report or its error."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import streamlit as st

from curvecast import CurvecastError
from curvecast.core.errors import plain_lack_of_memory
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import current_language
from curvecast.core.workers.progress import listening

Answer = TypeVar("Answer")

_MOST_REMEMBERED = 24


def remembered(function: Callable[..., Answer], source: str, options: Mapping[str, Any]) -> Answer:
    """Call a public function, unless this visitor has lately asked the very same."""
    answers: dict[str, Answer | CurvecastError] = st.session_state.setdefault("answers", {})
    question = repr((function.__name__, source, sorted(options.items()), current_language()))
    if question not in answers:
        with _progress():
            try:
                with plain_lack_of_memory():
                    answers[question] = function(source, **options)
            except CurvecastError as error:
                answers[question] = error.with_traceback(None)
    # Putting it back makes it the newest, so the least recently used answer is the one to go.
    answer = answers[question] = answers.pop(question)
    if len(answers) > _MOST_REMEMBERED:
        del answers[next(iter(answers))]
    if isinstance(answer, CurvecastError):
        raise answer
    return answer


def if_possible(function: Callable[..., Answer], source: str, options: Mapping[str, Any]) -> Answer | None:
    """Return the function's result, or None for bad input.

    This is for filling in choices, which are offered even if the file cannot be read, as one of them may be
    the remedy.
    """
    with suppress(CurvecastError):
        return remembered(function, source, options)
    return None


@contextmanager
def _progress() -> Iterator[None]:
    """Show the progress of the block.

    Drawing the bar is also where Streamlit stops work that a newer click has made pointless.
    """
    place: Any = st.session_state["progress"]
    box, shown = place.container(), ("", 0)

    def show(stage: str, done: int, total: int) -> None:
        nonlocal shown
        now = stage, min(100 * done // max(total, 1), 100)
        if now != shown:
            shown = now
            bar.progress(now[1], literally(stage))

    with box.spinner(tr("Working…")), listening(show):
        bar = box.empty()
        yield
    place.empty()


def keep_room_for_progress() -> None:
    """Reserve the place where progress shows, whichever part of the page asked for the work."""
    st.session_state["progress"] = st.container(key="progress-box").empty()


@contextmanager
def plain_errors() -> Iterator[None]:
    """Show bad input as a message."""
    try:
        with plain_lack_of_memory():
            yield
    except CurvecastError as error:
        st.error(literally(str(error) or tr("This cannot be done with these counts and settings.")))


@contextmanager
def warning_if_not_kept() -> Iterator[None]:
    """Go on with a warning if the folder of kept work cannot be written to."""
    try:
        yield
    except OSError as error:
        text = tr(
            "The folder of kept work could not be changed ({reason}: {path}). To keep this work, download "
            "“Save for next week”.",
            reason=error.strerror,
            path=error.filename,
        )
        st.warning(literally(text))


def literally(text: str) -> str:
    """Return markdown that shows `text` as it is, for messages that quote users' text."""
    return "  \n".join(re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", line.strip()) for line in text.splitlines())


def style() -> None:
    """Add the page's CSS. It also translates the upload box, for whose words Streamlit has no setting."""
    button, hint = (
        json.dumps(text, ensure_ascii=False) for text in (tr("Choose a file"), tr("or drop it here"))
    )
    box = '[data-testid="stFileUploaderDropzone"]'
    st.html(
        f"<style>{box} button p, {box} [data-testid$=Instructions] span {{ font-size: 0 }}"
        f"{box} button p::after {{ content: {button}; font-size: 0.9rem }}"
        f"{box} [data-testid$=Instructions] span::after {{ content: {hint}; font-size: 0.85rem }}"
        f"{_STYLE}</style>"
    )


_STYLE = """
[data-testid=InputInstructions] { display: none }
[data-testid=stMainBlockContainer] { max-width: 1300px; padding: 2.5rem min(1.5rem, 2vw) }
[data-testid=stHeader] { height: 2.5rem; min-height: 0 }
[data-testid=stMainBlockContainer] > [data-testid=stVerticalBlock] { gap: 0.6rem }
.st-key-unseen, div:has(> .st-key-unseen), .st-key-cells { display: none }
[data-testid=stSidebarHeader] { height: 2.5rem; margin: 0 }
[data-testid=stSidebarUserContent] [data-testid=stVerticalBlock] { gap: 0.6rem }
[data-testid=stFileUploaderDropzone] { gap: 0.2rem; padding: 0.5rem }
div:has(> .st-key-progress-box) { position: fixed; z-index: 1000000; right: 1rem; bottom: 1rem; width: 19rem }
.st-key-progress-box:has([data-testid=stSpinner], [data-testid=stProgress]) {
  padding: 1rem; border-radius: 0.5rem; background: white; box-shadow: 0 2px 12px #0004
}
.sheet { max-height: 17rem; overflow: auto; border: 1px solid #dfe4e9; font-size: 0.85rem }
.sheet table { min-width: 100%; border-collapse: collapse }
.sheet :is(th, td) { padding: 0.2rem 0.6rem; border: 1px solid #dfe4e9; white-space: nowrap }
.sheet th { background: #f3f7fa; color: #566270; font-weight: normal; text-align: left }
.sheet thead th { position: sticky; top: 0 }
.sheet tbody th { width: 1% }
.sheet .used td { background: #e8f3fa; font-weight: 600 }
.st-key-columns { overflow-x: auto }
.st-key-columns > * { flex: none; padding-right: 4px }
ul.column { margin: 0; padding: 0; color: #6b7580; font-size: 0.85rem; list-style: none }
ul.column li {
  height: 1.6rem; margin: 0; padding: 0.1rem 0.6rem; border-bottom: 1px solid #dfe4e9; overflow: hidden;
  text-overflow: ellipsis; white-space: nowrap
}
ul.column.used { background: #e8f3fa; color: inherit }
"""
