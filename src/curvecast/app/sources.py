"""Choose what to work on: a file or an example, and perhaps last week's forecast."""

import re
import tempfile
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import streamlit as st

from curvecast.api.settings_file import texts_of
from curvecast.app.controls import Controls, Options
from curvecast.app.saved import SavedForecast, open_saved
from curvecast.app.widgets import literally
from curvecast.app.wording import CONTROLS, label
from curvecast.core.files.named_files import outside_notice, without_quoting
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import msgid

if TYPE_CHECKING:
    from streamlit.runtime.uploaded_file_manager import UploadedFile


#: Each opens on a day when the outbreak's course was still unknown. The populations are rounded.
_EXAMPLES: dict[str, tuple[str, Options]] = {
    "example:us_influenza": (
        msgid("Influenza in six US states"),
        {"until": "2024-12-14", "disease": "influenza"},
    ),
    "example:shanghai_2022": (
        msgid("Shanghai, spring 2022"),
        {"until": "2022-04-24", "disease": "omicron", "population": 25_000_000},
    ),
    "example:wuhan_2020": (
        msgid("Wuhan, early 2020"),
        {"until": "2020-02-24", "disease": "covid-19", "population": 11_000_000},
    ),
    "example:beijing_xinfadi_2020": (
        msgid("Beijing, summer 2020"),
        {"until": "2020-06-25", "disease": "covid-19", "population": 22_000_000},
    ),
    "example:dalian_2020": (
        msgid("Dalian, winter 2020"),
        {"until": "2020-12-29", "disease": "covid-19", "population": 7_500_000},
    ),
    "example:china_2020": (
        msgid("Mainland China and Hubei, early 2020"),
        {"until": "2020-02-24", "disease": "covid-19"},
    ),
}


@dataclass
class _Visit:
    """One visitor's state. Its folder of uploads is deleted with it.

    turn: a part of the keys of the boxes for files, so that a new value empties them.
    opened: the source and the saved files that `controls` were set up for.
    outside: each saved option that names a file on this computer, with its value and that file.
    """

    folder: "tempfile.TemporaryDirectory[str]" = field(
        default_factory=lambda: tempfile.TemporaryDirectory(prefix="curvecast-")
    )
    example: str | None = None
    turn: int = 0
    opened: tuple[object, ...] = ()
    controls: Controls = field(default_factory=Controls)
    outside: dict[str, tuple[object, Path]] = field(default_factory=dict)


def choose_source() -> str | None:
    """Draw the controls for a file and an example, and return whichever was chosen last."""
    visit, key = _visit(), f"example {tr('Or an example')}"

    def forget_example() -> None:
        visit.example = None

    def forget_files() -> None:
        visit.example = st.session_state[key]
        visit.turn += 1

    upload = st.file_uploader(tr("Your file of counts"), key=f"upload {visit.turn}", on_change=forget_example)
    st.session_state[key] = visit.example
    titles = {name: tr(title) for name, (title, _) in _EXAMPLES.items()}
    more: Options = {"key": key, "on_change": forget_files, "placeholder": tr("Pick one")}
    st.selectbox(tr("Or an example"), list(titles), None, titles.__getitem__, **more)
    return str(stored(upload)) if upload else visit.example


def choose_saved() -> Sequence["UploadedFile"]:
    advice = tr("The file from “Save for next week”. It restores the settings, and is compared with.")
    return st.file_uploader(
        label("previous"), accept_multiple_files=True, key=f"saved {_visit().turn}", help=advice
    )


def controls_for(source: str, uploads: Sequence["UploadedFile"]) -> Controls:
    """Return the controls for `source`, with any saved settings applied.

    A new source starts afresh, because what suited one file may misread the next.
    """
    visit, files = _visit(), tuple(each.file_id for each in uploads)
    if visit.opened != (source, files):
        folder = Path(tempfile.mkdtemp(dir=visit.folder.name))
        saved = open_saved(list(map(stored, uploads)), folder) if uploads else SavedForecast()
        if visit.opened[:1] != (source,):
            visit.controls = Controls(dict(_EXAMPLES[source][1]) if source in _EXAMPLES else {})
        visit.controls.held.update(saved.options, previous=saved.previous, compare=True)
        visit.outside |= {name: (saved.options[name], path) for name, path in saved.outside.items()}
        visit.opened = source, files
    return visit.controls


def reading_saved_paths() -> AbstractContextManager[None]:
    """Say which of this computer's files the saved settings have in use, and keep them out of errors."""
    held = _visit().controls.held
    paths = [path for name, (value, path) in _visit().outside.items() if held.get(name) == value]
    if paths:
        st.warning(literally(str(outside_notice("settings.toml", paths))))
    return without_quoting(paths, texts_of(held, CONTROLS))


def attach(controls: Controls, name: str, title: str, **more: Any) -> None:
    """Draw a box for a file that the option `name` takes."""
    key = f"{name} file {_visit().opened}"

    def keep() -> None:
        upload = st.session_state[key]
        controls.held[name] = str(stored(upload)) if upload else None

    st.file_uploader(title, key=key, on_change=keep, **more)


def is_upload(value: object) -> bool:
    return isinstance(value, str) and Path(value).parent.parent == Path(_visit().folder.name)


def stored(upload: "UploadedFile") -> Path:
    """Write an upload to disk under its own name, which reports show, and return its path."""
    name = re.sub(r'[\\/:*?"<>|\x00]|^\.+$', "_", upload.name[-80:])
    path = Path(_visit().folder.name, re.sub(r"\W", "", upload.file_id), name)
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(upload.getvalue())
    return path


def written(name: str, text: str) -> Path:
    """Keep `text` as a file among the uploads, and return its path."""
    path = Path(tempfile.mkdtemp(dir=_visit().folder.name), name)
    path.write_text(text, encoding="utf-8")
    return path


def _visit() -> _Visit:
    if "visit" not in st.session_state:
        st.session_state["visit"] = _Visit()
    visit: _Visit = st.session_state["visit"]
    return visit
