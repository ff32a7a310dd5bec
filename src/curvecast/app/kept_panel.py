"""The part of the side panel that shows what is kept, and deletes it."""

from collections.abc import Iterable
from pathlib import Path

import streamlit as st

from curvecast.app.folder import KeptWork, delete_work, kept_in
from curvecast.app.visit import Visit
from curvecast.app.widgets import literally, warning_if_not_kept
from curvecast.core.text.i18n import join, tr


def say_who_sees(visit: Visit) -> None:
    """Say, where it is always in view, whether the open file is kept and for whom."""
    kept = visit.kept
    if not visit.key:
        st.caption(tr("Everyone who opens this page shares the work that is kept."))
    if kept and kept.source and not kept.is_example:
        advice = tr(
            "A file that may list people, such as a line list or one with a sheet that was not read, is "
            "kept only if you switch this on. Settings and forecasts are kept either way."
        )
        title = tr("Keep a copy of this file")
        kept.controls.toggle("keep file", title, kept.keeps_file, kept.keep_file, help=advice)


def show_kept(visit: Visit) -> None:
    """Draw the folder's path and contents, and the buttons that delete them."""
    folders = kept_in(visit.folder)
    with st.expander(tr("Kept on this computer")):
        if visit.key:
            st.caption(tr("Only this browser is shown what is in this folder:"))
        st.code(str(visit.folder), language=None, wrap_lines=True)
        for folder, name in folders.items():
            st.caption(f"**{literally(name)}**  \n{literally(_contents(folder))}")
        if not folders:
            st.caption(tr("Nothing is kept."))
        if visit.kept and visit.kept.folder in folders and len(folders) > 1:
            _offer_to_delete(visit, tr("Delete the open file's work"), [visit.kept.folder])
        if folders:
            _offer_to_delete(visit, tr("Delete everything kept"), folders)


def ask_for_file(kept: KeptWork) -> None:
    text = tr(
        "The settings and forecasts for {file} are kept, but the file itself is not. Add it again, or add "
        "next week's, in the side panel.",
        file=kept.file.name,
    )
    st.info(literally(text))


def _contents(folder: Path) -> str:
    if copies := sorted(path.name for path in folder.glob("files/*/*")):
        return tr("Settings, forecasts, and a copy of {files}", files=join(copies))
    return tr("Settings and forecasts")


def _offer_to_delete(visit: Visit, title: str, folders: Iterable[Path]) -> None:
    with st.popover(title, icon=":material/delete:"):
        st.write(tr("This deletes the settings, forecasts and copies for good, but not your own files."))
        if st.button(tr("Delete"), title, type="primary"):
            with warning_if_not_kept():
                for folder in folders:
                    delete_work(folder)
                st.session_state.clear()  # It holds results and uploads too.
                st.session_state["visit"] = Visit(visit.key, visit.folder)
                st.rerun()
