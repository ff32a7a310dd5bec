"""The side panel's options: what the bulletin covers, or the disease and places of the numbered steps."""

import streamlit as st

from curvecast.api.arguments.timings import disease_of
from curvecast.app.uploads import attach
from curvecast.app.wording import label
from curvecast.app.work import Work
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.i18n import tr
from curvecast.nowcasting.diseases import DISEASES
from curvecast.report.names import measure_name, place_name


def choose_scope(work: Work, *, for_bulletin: bool) -> None:
    """Draw the side panel's controls."""
    controls, dates = work.controls, work.dates()
    (_choose_coverage if for_bulletin else _choose_disease)(work)
    controls.pick("until", dates[::-1], tr("The latest"), accept_new_options=True)
    advice = tr("How many of the latest dates still await reports. 0 says that all are complete.")
    controls.whole("incomplete", 0, 120, help=advice, placeholder=tr("As found"))
    with st.expander(tr("More settings")):
        controls.toggle("compare", tr("Compare with the last forecast"), controls.held.get("compare", True))
        controls.pick("since", dates, tr("The earliest"), accept_new_options=True)
        controls.whole("population", 1, step=1000)
        attach(controls, "population", tr("Or a file of places and their populations"))
        controls.text("holidays", tr("Such as CN or US, or none"))
        if not for_bulletin:
            work.own.text("generation_interval", tr("The mean, or the mean and SD: 6,2.5"))
            attach(work.own, "generation_interval", tr("Or the delay.json of a saved delay"))
            attach(controls, "map", label("map"), help=tr("A GeoJSON file with a shape for each place."))


def _choose_coverage(work: Work) -> None:
    own, places = work.controls.part("bulletin"), work.outline.places if work.outline else []
    if work.has_several_diseases:
        own.several("target", _disease_titles(work), tr("Every disease"), tr("Diseases"))
    if len(places) > 1 or own.given("region"):
        own.several("region", {name: place_name(name) for name in places}, tr("Every place"))


def _choose_disease(work: Work) -> None:
    if work.outline and work.has_several_diseases:
        columns = next(iter(work.outline.diseases.values())).source.targets
        titles = _disease_titles(work)
        titles |= {name: measure_name(name) for name in columns if name not in titles}
        work.controls.pick("target", titles, tr("Pick one"), tr("Disease"))
    if len(places := place_titles(work)) > 1 or work.controls.given("region"):
        work.controls.several("region", places, tr("Every place"))
    diseases = {each.name: _capitalised(tr(each.title)) for each in DISEASES}
    named = disease_of(work.target)
    advice = tr("Its published timings are used for Rt and for what-if questions.")
    work.own.pick("disease", diseases, diseases[named.name] if named else tr("Not given"), help=advice)


def _disease_titles(work: Work) -> dict[str, str]:
    diseases = work.outline.diseases if work.outline else {}
    return {target: measure_name(each.name) for target, each in diseases.items()}


def place_titles(work: Work) -> dict[str, str]:
    """Return the title of each place in the file, by its name."""
    disease = work.outline.diseases.get(work.target) if work.outline else None
    read = disease.source if disease else work.survey("region")
    names = read.regions if read else ()
    return {name: tr("All places added up") if name == EVERYWHERE else place_name(name) for name in names}


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
