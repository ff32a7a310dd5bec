"""One visitor's session: their folder of kept work, and the work that is open."""

import json
import os
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import streamlit as st

from curvecast.app.controls import Controls
from curvecast.app.examples import EXAMPLES
from curvecast.app.folder import (
    FileRecord,
    KeptWork,
    delete_work,
    file_record,
    kept_in,
    mark_as_opened,
    new_work,
    open_work,
    own_folder,
)
from curvecast.app.issued import IssuedFolder
from curvecast.app.uploads import uploads_folder
from curvecast.app.work import Work
from curvecast.core.errors import CurvecastError

_COOKIE = "curvecast"
#: Browsers keep a cookie for 400 days at most. Each visit renews it.
_COOKIE_SECONDS = 400 * 86400


@dataclass
class Visit:
    """The state of one tab.

    key: the secret by which its browser finds its `folder`, or "" if everyone shares that.
    wanted: the subfolder or example that is to be opened.
    arrived, saved: the file of counts, and the files of a saved forecast, that have yet to be taken in.
    added: the file that was last added in this tab, while its work is open.
    before: the file which that one followed, if any.
    page: the controls that are not kept.
    """

    key: str
    folder: Path
    kept: KeptWork | None = None
    wanted: Path | str | None = None
    arrived: Path | None = None
    saved: list[Path] = field(default_factory=list)
    added: Path | None = None
    before: FileRecord | None = None
    page: Controls = field(default_factory=Controls)

    def work(self) -> Work | None:
        return _work(self.kept, self.kept.source) if self.kept and self.kept.source else None

    def catch_up(self) -> None:
        """Open whatever has been chosen or added since the last run, or has been changed by another tab."""
        if self.kept and self.kept.is_stale:
            self._reopen(self.kept)
        if self.arrived:
            self._take(self.arrived)
            self.arrived = self.wanted = None
        elif wanted := self.wanted:
            self.close()
            self.kept = self._example(wanted) if isinstance(wanted, str) else self._open(wanted)

    def close(self) -> None:
        self.kept = self.wanted = self.added = self.before = None

    def save(self) -> None:
        """Keep the open work. A file that cannot be read, and has been given no settings, leaves nothing."""
        if not (self.kept and (work := self.work())):
            return
        if read := work.outline:
            self.kept.file = replace(
                self.kept.file, end=read.end, sample=read.sample, is_only_counts=read.is_only_counts
            )
        if work.outline or self.kept.text or work.controls.held:
            self.kept.save(uploads_folder())

    def start_afresh(self) -> None:
        """Give the added file work of its own, with no settings."""
        assert self.added
        self.kept, self.before = new_work(self.folder, file_record(self.added), str(self.added)), None

    def continue_from(self, folder: Path) -> None:
        """Make the added file the latest of the work in `folder`, in place of the new work that it began."""
        assert self.added and self.kept
        begun = self.kept.folder
        self._continue(self._open(folder), self.added)
        delete_work(begun)

    def _take(self, path: Path) -> None:
        """Make a file the latest of the work that it continues, or else begin new work with it."""
        file = file_record(path)
        self.close()
        self.added = path
        st.query_params.pop("step", None)
        for folder in kept_in(self.folder):
            with suppress(CurvecastError):
                kept = open_work(folder, uploads_folder())
                if kept.file.digest == file.digest:
                    self.kept, self.before = self._open(folder), kept.file
                    self.kept.source = str(path)
                    return
                outline = None if kept.is_example else _work(kept, str(path)).outline
                if outline and outline.continues(kept.file.sample):
                    self._continue(kept, path)
                    return
        self.start_afresh()

    def _continue(self, kept: KeptWork, path: Path) -> None:
        self.kept, self.before = kept, kept.file
        kept.file, kept.source = file_record(path), str(path)
        kept.controls.held.pop("until", None)  # It would make this week's forecast from last week's counts.

    def _open(self, folder: Path) -> KeptWork:
        kept = open_work(folder, uploads_folder())
        with suppress(OSError):
            mark_as_opened(folder)
        return kept

    def _example(self, name: str) -> KeptWork:
        for folder in (folder for folder, each in kept_in(self.folder).items() if each == name):
            return self._open(folder)
        kept = new_work(self.folder, FileRecord(name), name)
        _work(kept, name).hold(EXAMPLES[name][1])
        return kept

    def _reopen(self, stale: KeptWork) -> None:
        wanted = self.wanted
        self.close()
        self.wanted = wanted
        if stale.folder in kept_in(self.folder):
            self.kept = open_work(stale.folder, uploads_folder())
            if self.kept.file.digest == stale.file.digest:
                self.kept.source = stale.source


def current_visit() -> Visit:
    """Return this tab's visit. A new one opens the work that its browser last had open."""
    if "visit" not in st.session_state:
        shared, cookie = os.environ.get("CURVECAST_APP_FOLDER"), st.context.cookies.get(_COOKIE)
        is_key = isinstance(cookie, str) and re.fullmatch("[0-9a-f]{32}", cookie)
        key = "" if shared else str(cookie) if is_key else secrets.token_hex(16)
        folder = Path(shared) if shared else own_folder(key)
        st.session_state["visit"] = Visit(key, folder, wanted=next(iter(kept_in(folder)), None))
    visit: Visit = st.session_state["visit"]
    return visit


def give_key(visit: Visit) -> None:
    """Have the browser hold the key to its folder."""
    if visit.key:
        cookie = json.dumps(f"{_COOKIE}={visit.key}; max-age={_COOKIE_SECONDS}; path=/; samesite=strict")
        script = f"<script>document.cookie = {cookie}</script>"
        st.container(key="unseen").html(script, unsafe_allow_javascript=True)


def _work(kept: KeptWork, source: str) -> Work:
    return Work(source, kept.controls, IssuedFolder(kept.folder / "issued"))
