"""The script that Streamlit runs again after every click."""

import streamlit as st

from curvecast.app.data_step import ask_which, show_data
from curvecast.app.natural_history import show_natural_history
from curvecast.app.sidebar import choose_scope
from curvecast.app.sources import choose_saved, choose_source, controls_for, reading_saved_paths
from curvecast.app.steps import show_forecast, show_nowcast, show_rt
from curvecast.app.what_if import show_what_if
from curvecast.app.widgets import keep_room_for_progress, plain_errors, style
from curvecast.app.wording import as_control
from curvecast.app.work import Work
from curvecast.core.text.i18n import language, tr
from curvecast.core.text.messages import current_language, msgid, wording_options
from curvecast.data.measures.guesses import ChoiceNeeded

_LANGUAGES = {"en": "English", "zh": "中文"}
_STEPS = {
    msgid("1. Check the data"): show_data,
    msgid("2. Forecast"): show_forecast,
    msgid("3. Late reports"): show_nowcast,
    msgid("4. Rt"): show_rt,
    msgid("5. What if"): show_what_if,
    msgid("6. Delays and severity"): show_natural_history,
}


def page() -> None:
    style()
    keep_room_for_progress()
    with st.sidebar:
        source, saved = choose_source(), choose_saved()
    if source is None:
        welcome(has_saved=bool(saved))
        return
    work = Work(source, controls_for(source, saved))
    with reading_saved_paths():
        show_step(work)


def show_step(work: Work) -> None:
    step = work.controls.part("page").one_of("step", tr("Step"), {each: tr(each) for each in _STEPS})
    with st.sidebar:
        choose_scope(work)
    # Each step has a place of its own, so that the last one's report does not linger while this one works.
    places = {each: st.empty() for each in _STEPS}
    try:
        with places[step].container():
            _STEPS[step](work)
    except ChoiceNeeded as choice:
        ask_which(work, choice)


def welcome(has_saved: bool) -> None:
    st.title("curvecast", anchor=False)
    st.write(tr("Where is an outbreak going, how far can that be trusted, and what would acting change?"))
    st.info(
        tr("Now add this week's file of counts in the side panel.")
        if has_saved
        else tr("In the side panel, drop in a file of case counts or pick an example.")
    )
    st.write(
        tr(
            "An Excel or CSV file will do as it is: with dates and counts, or a row for each case, "
            "for one place or many. Nothing leaves this computer."
        )
    )


st.set_page_config(page_title="curvecast", layout="wide", initial_sidebar_state="expanded")
spoken = "zh" if (st.context.locale or "").lower().startswith("zh") else current_language()
chosen = st.sidebar.radio(
    "Language / 语言",
    list(_LANGUAGES),
    index=list(_LANGUAGES).index(spoken),
    format_func=_LANGUAGES.__getitem__,
    horizontal=True,
    label_visibility="collapsed",
)
with language(chosen), wording_options(as_control), plain_errors():
    page()
