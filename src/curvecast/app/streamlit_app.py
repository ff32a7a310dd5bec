"""The script that Streamlit runs again after every click."""

import streamlit as st

from curvecast.app.bulletin_step import show_bulletin
from curvecast.app.data_step import ask_which, show_data
from curvecast.app.kept_panel import ask_for_file, say_who_sees, show_kept
from curvecast.app.natural_history import show_natural_history
from curvecast.app.restoring import restore
from curvecast.app.sidebar import choose_scope
from curvecast.app.sources import choose_file, choose_saved, choose_work, explain_match, reading_saved_paths
from curvecast.app.steps import show_forecast, show_nowcast, show_rt
from curvecast.app.visit import Visit, current_visit, give_key
from curvecast.app.what_if import show_what_if
from curvecast.app.widgets import keep_room_for_progress, literally, plain_errors, style, warning_if_not_kept
from curvecast.app.wording import as_control
from curvecast.app.work import Work
from curvecast.core.text.i18n import language, tr
from curvecast.core.text.messages import current_language, msgid, wording_options
from curvecast.data.measures.guesses import ChoiceNeeded

_LANGUAGES = {"en": "English", "zh": "中文"}
#: Each step's title and function, by its name in the page's address.
_STEPS = {
    "bulletin": (msgid("Bulletin"), show_bulletin),
    "data": (msgid("1. Check the data"), show_data),
    "forecast": (msgid("2. Forecast"), show_forecast),
    "nowcast": (msgid("3. Late reports"), show_nowcast),
    "rt": (msgid("4. Rt"), show_rt),
    "what-if": (msgid("5. What if"), show_what_if),
    "severity": (msgid("6. Delays and severity"), show_natural_history),
}


def page() -> None:
    visit = current_visit()
    style()
    give_key(visit)
    keep_room_for_progress()
    with st.sidebar:
        choose_file(visit)
        sources, scope, kept = st.container(), st.container(), st.container()
    steps, notices = st.container(), st.container()
    with notices:
        take_in(visit)
    with sources:
        choose_work(visit)
        say_who_sees(visit)
    with kept:
        choose_saved(visit)
        show_kept(visit)
    if not (visit.kept and (work := visit.work())):
        welcome(visit)
        return
    with steps:
        step = choose_step(visit)
    with notices:
        explain_match(visit, work)
        guard = reading_saved_paths(visit.kept, work)
    with guard:
        with scope:
            choose_scope(work, for_bulletin=step == "bulletin")
        show_step(work, step)


def take_in(visit: Visit) -> None:
    """Open whatever is new since the last run, and keep the work before anything slow begins."""
    with plain_errors():
        visit.catch_up()
    with warning_if_not_kept():
        visit.save()
    if visit.saved and visit.kept and (work := visit.work()):
        with plain_errors(), warning_if_not_kept():
            st.success(literally(restore(visit.kept, work, visit.saved)))
            visit.save()
        visit.saved = []


def choose_step(visit: Visit) -> str:
    """Draw the steps. The page's address holds the one in use, so a reload and the Back button work."""
    visit.page.held["step"] = st.query_params.get("step")
    titles = {name: tr(title) for name, (title, _) in _STEPS.items()}
    return visit.page.one_of("step", tr("Step"), titles, lambda step: st.query_params.update(step=step))


def show_step(work: Work, step: str) -> None:
    # Each step has a place of its own, so that the last one's report does not linger while this one works.
    places = {each: st.empty() for each in _STEPS}
    try:
        with places[step].container():
            _STEPS[step][1](work)
    except ChoiceNeeded as choice:
        ask_which(work, choice)


def welcome(visit: Visit) -> None:
    st.title("curvecast", anchor=False)
    st.write(tr("What is unusual this week, where is it going, and what would acting change?"))
    if visit.saved:
        st.info(tr("Now add this week's file of counts in the side panel."))
    elif visit.kept:
        ask_for_file(visit.kept)
    else:
        st.info(tr("In the side panel, drop in a file of case counts or pick an example."))
    st.write(
        tr(
            "An Excel or CSV file will do as it is: with dates and counts, or a row for each case, "
            "for one place or many. Nothing leaves this computer."
        )
    )
    st.write(
        tr(
            "Your counts, settings and forecasts are kept in a folder here, so next week you need only the "
            "new file. A line list is not kept unless you ask. “Kept on this computer” shows the folder and "
            "clears it."
        )
    )


def choose_language() -> str:
    """Draw the choice of language. It starts as the browser's, and the page's address holds any other."""
    spoken = "zh" if (st.context.locale or "").lower().startswith("zh") else current_language()
    first = st.session_state.setdefault("first language", st.query_params.get("lang", spoken))
    return st.sidebar.radio(
        "Language / 语言",
        list(_LANGUAGES),
        index=list(_LANGUAGES).index(first if first in _LANGUAGES else spoken),
        format_func=_LANGUAGES.__getitem__,
        key="language",
        on_change=lambda: st.query_params.update(lang=st.session_state["language"]),
        horizontal=True,
        label_visibility="collapsed",
    )


st.set_page_config(page_title="curvecast", layout="wide", initial_sidebar_state="expanded")
with language(choose_language()), wording_options(as_control), plain_errors():
    page()
