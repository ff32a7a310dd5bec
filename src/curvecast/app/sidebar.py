"""The side panel's options, which apply to every step."""

import streamlit as st

from curvecast.app.sources import attach
from curvecast.app.wording import label
from curvecast.app.work import Work
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.i18n import tr
from curvecast.nowcasting.diseases import DISEASES
from curvecast.report.names import place_name


def choose_scope(work: Work) -> None:
    """Draw the side panel's controls."""
    controls, dates, places = work.controls, work.dates(), place_titles(work)
    if controls.given("previous"):
        controls.switch("compare", tr("Compare with it"))
    diseases = {each.name: _capitalised(tr(each.title)) for each in DISEASES}
    advice = tr("Its published timings are used for Rt and for what-if questions.")
    controls.pick("disease", diseases, tr("Not given"), help=advice)
    if len(places) > 1 or controls.given("region"):
        controls.several("region", places, tr("Every place"))
    controls.pick("until", dates[::-1], tr("The latest"), accept_new_options=True)
    advice = tr("How many of the latest dates still await reports. 0 says that all are complete.")
    controls.whole("incomplete", 0, 120, help=advice, placeholder=tr("As found"))
    with st.expander(tr("More settings")):
        controls.pick("since", dates, tr("The earliest"), accept_new_options=True)
        controls.whole("population", 1, step=1000)
        attach(controls, "population", tr("Or a file of places and their populations"))
        controls.text("holidays", tr("Such as CN or US, or none"))
        controls.text("generation_interval", tr("The mean, or the mean and SD: 6,2.5"))
        attach(controls, "generation_interval", tr("Or the delay.json of a saved delay"))
        attach(controls, "map", label("map"), help=tr("A GeoJSON file with a shape for each place."))


def place_titles(work: Work) -> dict[str, str]:
    """Return the title of each place in the file, by its name."""
    read = work.survey("region")
    names = read.regions if read else ()
    return {name: tr("All places added up") if name == EVERYWHERE else place_name(name) for name in names}


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
