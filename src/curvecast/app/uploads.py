"""A visitor's uploads, in a temporary folder that is deleted when their session ends."""

import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from curvecast.app.controls import Controls
from curvecast.app.folder import write_by_content
from curvecast.app.widgets import literally
from curvecast.core.text.i18n import tr


def uploads_folder() -> Path:
    if "uploads" not in st.session_state:
        st.session_state["uploads"] = tempfile.TemporaryDirectory(prefix="curvecast-")
    return Path(st.session_state["uploads"].name)


def is_upload(value: object) -> bool:
    return isinstance(value, str) and Path(value).parent.parent == uploads_folder()


def written(name: str, content: bytes) -> Path:
    """Put a file among the uploads under its own name, which reports show, and return its path."""
    return write_by_content(uploads_folder(), re.sub(r'[\\/:*?"<>|\x00]|^\.+$', "_", name[-80:]), content)


def drop_box(name: str, title: str, take: Callable[[Sequence[Path]], None], **more: Any) -> None:
    """Draw a box that passes the files dropped on it to `take`, and is then empty again."""
    turns = st.session_state.setdefault("turns", {})
    key = f"box {name} {turns.get(name, 0)}"

    def changed() -> None:
        if dropped := st.session_state[key]:
            files = dropped if isinstance(dropped, list) else [dropped]
            take([written(each.name, each.getvalue()) for each in files])
            turns[name] = turns.get(name, 0) + 1

    st.file_uploader(title, key=key, on_change=changed, **more)


def attach(controls: Controls, name: str, title: str, **more: Any) -> None:
    """Draw a box for a file that the option `name` takes, and a button to remove the file in use."""
    drop_box(name, title, lambda paths: controls.held.update({name: str(paths[0])}), **more)
    if is_upload(path := controls.held.get(name)):
        text = literally(tr("Stop using {file}", file=Path(str(path)).name))
        st.button(text, f"remove {name}", on_click=controls.held.pop, args=(name,), icon=":material/close:")
