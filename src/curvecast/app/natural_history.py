"""The step that asks how long and how severe: a delay from a line list, and the case fatality ratio."""

import streamlit as st

import curvecast
from curvecast.api.arguments.reading import to_reading
from curvecast.api.options.declaration import only
from curvecast.api.options.reading import FileOptions, TableOptions
from curvecast.api.result import Result
from curvecast.app.controls import Controls, Options
from curvecast.app.downloads import file_name, offer, stem_of
from curvecast.app.uploads import attach
from curvecast.app.widgets import remembered
from curvecast.app.wording import as_control, label
from curvecast.app.work import Work
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import wording_options
from curvecast.data.disease_names import disease_in
from curvecast.natural_history.line_list import open_line_list
from curvecast.natural_history.outcome_columns import lists_people


def show_natural_history(work: Work) -> None:
    controls = work.own.part("natural history")
    questions = {"severity": tr("How severe?"), "delay": tr("How long?")}
    question = controls.one_of("question", tr("Question"), questions)
    columns = remembered(_columns, work.source, only(work.reading, TableOptions))
    with wording_options(_as_own_control):
        show = _severity if question == "severity" else _delay
        result = show(work, controls.part(question), *columns)
    if result:
        diseases = filter(disease_in, work.outline.diseases if work.outline else ())
        what = tr("severity") if question == "severity" else tr("delay")
        offer(result, stem_of(list(diseases), [file_name(work.source)], None, what))
        st.iframe(result.html())


def _columns(source: str, **options: object) -> tuple[list[str], list[str], bool]:
    """Return the names of the columns of dates and of the others, and whether the file is a line list."""
    cases = open_line_list(source, to_reading(options))
    others = [field.name for field in cases.sheet.fields if field.name and field not in cases.date_fields]
    return [field.name for field in cases.date_fields], others, lists_people(cases)


def _as_own_control(name: str, value: str) -> str:
    """Word the options that this step shows under titles of its own."""
    if name == "target":
        return tr("“{control}”", control=tr("Outcome to count"))
    return as_control(name, "" if name == "between" else value)


def _delay(work: Work, controls: Controls, dates: list[str], others: list[str], _: bool) -> Result | None:
    st.caption(tr("The time between two dates of a line list, such as an incubation period or a stay."))
    between = _between(controls, [*dates, *others], dates, windows=True)
    if not between:
        st.info(tr("Choose the earlier and the later date. The file needs a row for each case."))
        return None
    return remembered(curvecast.delay, work.source, only(work.reading, TableOptions) | between)


def _severity(work: Work, controls: Controls, dates: list[str], others: list[str], is_list: bool) -> Result:
    st.caption(tr("The share of cases that die, or have another outcome, allowing for those still to come."))
    delay, outcome, groups = st.columns(3)
    with delay:
        controls.text("delay", tr("The mean, or the mean and SD: 6,2.5"))
    with outcome:
        choices = [*dates, *others] if is_list else others
        controls.pick("target", choices, tr("Deaths"), title=tr("Outcome to count"), accept_new_options=True)
    with groups:
        controls.pick("by", others, tr("Not given"))
    with st.expander(tr("More settings")):
        between = _between(controls, dates, dates, windows=False) if is_list else {}
        if not is_list:
            controls.pick("cases", others, accept_new_options=True)
        attach(saved := controls.part("saved"), "delay", tr("Or the delay.json of a saved delay"))
    options = only(work.reading, FileOptions) | controls.given("delay", "target", "by", "cases")
    options |= {} if is_list else work.controls.given("kind")
    if "by" in options:
        options = {name: value for name, value in options.items() if name not in ("region", "region_column")}
    return remembered(curvecast.severity, work.source, saved.given("delay") | options | between)


def _between(controls: Controls, earlier: list[str], later: list[str], windows: bool) -> Options:
    """Draw the choice of the two events' columns, and return the option `between` once both are chosen."""
    st.markdown(f"**{label('between')}**")
    events = {"earlier": (tr("Earlier date"), earlier), "later": (tr("Later date"), later)}
    for place, (name, (title, choices)) in zip(st.columns(2), events.items(), strict=True):
        with place:
            controls.pick(name, choices, tr("Pick one"), title=title)
            if windows:
                title = tr("If that starts a window, its end")
                controls.pick(f"{name} end", later, tr("Not given"), title=title)
    if len(controls.given(*events)) < len(events):
        return {}
    return {"between": [":".join(controls.given(name, f"{name} end").values()) for name in events]}
