"""Choose what to work on: a new file, kept work or an example, and perhaps a saved forecast."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import streamlit as st

from curvecast.api.settings_file import texts_of
from curvecast.app.examples import EXAMPLES
from curvecast.app.folder import KeptWork, kept_in
from curvecast.app.uploads import drop_box
from curvecast.app.visit import Visit
from curvecast.app.widgets import literally, plain_errors, warning_if_not_kept
from curvecast.app.wording import CONTROLS, label
from curvecast.app.work import Work
from curvecast.core.files.named_files import outside_notice, without_quoting
from curvecast.core.text.i18n import day, tr
from curvecast.data.example_files import PREFIX


def choose_file(visit: Visit) -> None:
    def take(paths: Sequence[Path]) -> None:
        visit.arrived = paths[0]

    drop_box("counts", tr("Your file of counts"), take)


def choose_work(visit: Visit) -> None:
    """Draw the lists of kept files and of examples, in one of which the open work is shown."""
    kept, files = visit.kept, _kept_files(visit)
    is_example = bool(kept and kept.is_example)

    def want(chosen: str) -> None:
        visit.wanted = chosen if chosen in EXAMPLES else Path(chosen) if chosen else None
        st.query_params.pop("step", None)

    if files:
        shown = str(kept.folder) if kept and not is_example else ""
        visit.page.menu(
            "file", tr("File in use"), files if shown else {"": tr("Pick one")} | files, shown, want
        )
    titles = {"": tr("Pick one")} | {name: tr(title) for name, (title, _) in EXAMPLES.items()}
    shown = kept.file.name if kept and is_example and kept.file.name in titles else ""
    visit.page.menu("example", tr("Or an example"), titles, shown, want)


def choose_saved(visit: Visit) -> None:
    def take(paths: Sequence[Path]) -> None:
        visit.saved = list(paths)
        if not visit.added:  # They are meant for a file that is still to come, and not for the work on show.
            visit.close()

    advice = tr(
        "Needed only for work that is not kept here: the file from “Save for next week”, or the command's "
        "settings.toml and summary.json."
    )
    drop_box("saved", label("previous"), take, accept_multiple_files=True, help=advice)


def explain_match(visit: Visit, work: Work) -> None:
    """Say which earlier file the added one was taken to follow, and offer to change that."""
    kept, before = visit.kept, visit.before
    if not (kept and visit.added):
        return
    others = {folder: name for folder, name in _kept_files(visit).items() if Path(folder) != kept.folder}
    if before and before.digest != kept.file.digest:
        with st.container(horizontal=True, vertical_alignment="center"):
            text = tr("This file follows {file}, whose settings and forecasts are used.", file=before.name)
            st.caption(literally(text), width="content")
            st.button(tr("Start afresh instead"), on_click=visit.start_afresh, type="tertiary")
        if before.end and work.outline and work.outline.end <= before.end:
            text = tr(
                "This file's counts end on {date}, no later than those of {file}. If it has newer ones, see "
                "how it was read in the first step: a new sheet is not used until you say so.",
                date=day(work.outline.end),
                file=before.name,
            )
            st.warning(literally(text))
    elif others and not before:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(tr("This file repeats no kept file's counts, so it starts afresh."), width="content")
            with st.popover(tr("Use a kept file's settings"), type="tertiary"):
                for folder, name in others.items():
                    if st.button(literally(name), f"follow {folder}"):
                        with plain_errors(), warning_if_not_kept():
                            visit.continue_from(Path(folder))
                            st.rerun()


def reading_saved_paths(kept: KeptWork, work: Work) -> AbstractContextManager[None]:
    """Say which of this computer's files someone's settings have in use, and keep them out of errors."""
    texts = texts_of(work.controls.as_dict(), CONTROLS)
    paths = [Path(path) for text, path in kept.outside.items() if text in texts]
    if paths:
        st.warning(literally(str(outside_notice("settings.toml", paths))))
    return without_quoting(paths, texts)


def _kept_files(visit: Visit) -> dict[str, str]:
    """Return the name of each series' latest file, by its folder. The examples are left out."""
    found = kept_in(visit.folder) | ({visit.kept.folder: visit.kept.file.name} if visit.kept else {})
    names = [name for name in found.values() if not name.startswith(PREFIX)]
    return {
        str(folder): name if names.count(name) == 1 else f"{name} ({folder.name[-6:]})"
        for folder, name in found.items()
        if name in names
    }
