"""The first step: check how the file was read, and correct that."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import streamlit as st

import curvecast
from curvecast.app.controls import Controls
from curvecast.app.downloads import offer_reading
from curvecast.app.preview import Preview
from curvecast.app.reading_editor import edit_reading
from curvecast.app.uploads import drop_box
from curvecast.app.widgets import literally, remembered
from curvecast.app.wording import choices, label
from curvecast.app.work import Work
from curvecast.core.text.i18n import join, tr
from curvecast.data.measures.guesses import ChoiceNeeded
from curvecast.report.names import measure_name

if TYPE_CHECKING:
    from curvecast.api.commands.inspect import Inspection

_ENCODINGS = ("utf-8", "utf-16", "gb18030", "big5", "shift_jis", "euc-kr", "cp1250", "cp1251", "cp1252")
_MOST_BUTTONS = 12


def show_data(work: Work) -> None:
    read, preview = work.survey(), edit_reading(work)
    found = tr("Found: {name}", name=measure_name(read.target)) if read else ""
    if not work.has_several_diseases:  # The side panel offers those.
        work.controls.pick("target", _targets(work, read), found, width=320)
    with st.expander(tr("Correct how it was read")):
        _corrections(work, preview)
        if read:
            offer_reading(read)
    st.iframe(work.run(curvecast.inspect).html())


def ask_which(work: Work, question: ChoiceNeeded) -> None:
    """Ask what the file leaves open, with a button for each answer."""
    st.info(literally(str(question)))
    with st.container(horizontal=True):
        for answer in question.choices[:_MOST_BUTTONS]:
            title = join(_worded(name, value) for name, value in answer.items())
            st.button(literally(title), on_click=_answer, args=(work.controls, answer))
    if len(question.targets) > _MOST_BUTTONS and not work.has_several_diseases:
        st.caption(tr("The first step lists them all, under {--target}."))


def _worded(name: str, value: Any) -> str:
    text = join(value) if isinstance(value, list | tuple) else choices(name).get(value, str(value))
    return (
        text if name in ("target", "kind", "where") else tr("{label}: {value}", label=label(name), value=text)
    )


def _answer(controls: Controls, answer: Mapping[str, Any]) -> None:
    """Take an answer's options. Its condition on the rows adds to any earlier ones."""
    where = [*controls.listed("where"), *filter(None, [answer.get("where")])]
    controls.held.update(
        {name: list(each) if isinstance(each, tuple) else each for name, each in answer.items()}
    )
    controls.held["where"] = where


def _targets(work: Work, read: "Inspection | None") -> tuple[str, ...]:
    if read:
        return read.targets
    try:
        rest = {name: value for name, value in work.reading.items() if name != "target"}
        return remembered(curvecast.inspect, work.source, rest).targets
    except ChoiceNeeded as choice:
        return choice.targets
    except curvecast.CurvecastError:
        return ()


def _corrections(work: Work, preview: Preview | None) -> None:
    controls, (first, second, third) = work.controls, st.columns(3)
    with first:
        controls.pick("kind", choices("kind"))
        controls.several("where", preview.conditions if preview else (), tr("Every row"))
        controls.pick("duplicates", choices("duplicates"))
        controls.several("no_repair", choices("no_repair"), tr("Make every repair"))
    with second:
        controls.pick("date_order", choices("date_order"))
        controls.whole("year", 1500, 2200, placeholder=tr("As found"))
        controls.pick("weeks", choices("weeks"))
    with third:
        controls.pick("decimal", {".": "1,234.5", ",": "1.234,5"})
        controls.pick("encoding", _ENCODINGS)
        work.own.pick("backlog", work.dates()[::-1], tr("Not given"))
        if work.given("backlog", "backlog_size"):
            work.own.whole("backlog_size", 1, placeholder=tr("As found"))
    # The menus above the columns say the same as these options, which only saved settings or an answer give.
    for name in controls.given("sheet", "date_column", "region_column"):
        controls.pick(name, (), width=320)
    drop_box("reading", label("reading"), lambda paths: controls.held.update(reading=str(paths[0])))
    if controls.given("reading"):
        st.button(tr("Forget this reading, and guess again"), on_click=controls.held.pop, args=("reading",))
