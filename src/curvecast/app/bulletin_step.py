"""The page that the app opens on: the bulletin, whose cells lead to their disease and place."""

import json
from pathlib import Path

import streamlit as st

import curvecast
from curvecast.api.bulletin.earlier import Earlier
from curvecast.api.commands.bulletin import BulletinResult
from curvecast.app.controls import Options
from curvecast.app.downloads import offer_forecast, stem_of
from curvecast.app.outline import Outline
from curvecast.app.retouching import retouched_bulletin
from curvecast.app.thresholds import bulletin_threshold, edit_thresholds, warn_of_unused_thresholds
from curvecast.app.widgets import literally, remembered
from curvecast.app.work import TIMINGS, Work
from curvecast.core.steps import parse_date
from curvecast.core.text.i18n import join, tr
from curvecast.core.text.messages import option_name
from curvecast.report.bulletin.findings import GridCell
from curvecast.report.bulletin.words import region_label
from curvecast.report.names import measure_name

#: This runs in the report's frame, and `_LISTENER` in the page around it.
_LINKS = (Path(__file__).parent / "cell_links.js").read_text("utf-8")
_LISTENER = """
export default function ({ setTriggerValue }) {
  const listen = ({ origin, data }) => {
    if (origin === location.origin && data?.curvecastCell) setTriggerValue("cell", data.curvecastCell);
  };
  addEventListener("message", listen);
  return () => removeEventListener("message", listen);
}
"""


def show_bulletin(work: Work) -> None:
    buttons = st.container(horizontal=True)
    with buttons:
        downloads = st.container(width="content")
        _settings(work)
    # Saved settings, or an answer to a question, may have narrowed the file to one disease.
    for name in work.controls.given("sheet"):
        work.controls.pick(name, (), width=320)
    for name in work.controls.given("where"):
        work.controls.several(name, (), "")
    warn_of_unused_thresholds(work)
    result = bulletin_of(work)
    work.issue(result)
    found = result._findings
    with downloads:
        offer_forecast(result, stem_of([each.name for each in found.diseases], [], found.end, tr("bulletin")))
    cells = [cell for each in found.diseases for cell in each.with_total]
    st.caption(tr("Click a count or an alert for the forecast of that disease and place."))
    st.iframe(_with_links(result, cells))
    _explain_timings(work)
    listener = st.components.v2.component("curvecast_cells", js=_LISTENER)
    listener(key="cells", on_cell_change=lambda: _follow(work, cells, st.session_state["cells"].get("cell")))


def bulletin_of(work: Work) -> BulletinResult:
    """Return the bulletin. Its slow part is remembered by itself, so a new level does not run it again."""
    result = remembered(curvecast.bulletin, work.source, _options(work))
    touches = work.controls.part("bulletin").given("title", "unit", "appendix") | bulletin_threshold(work)
    return retouched_bulletin(result, **touches)


def _settings(work: Work) -> None:
    if work.outline:
        with st.popover(tr("Thresholds"), key="thresholds-box"), st.container(width=640):
            edit_thresholds(work, work.outline)
    with st.popover(tr("Title and more"), key="title-box"):
        own = work.controls.part("bulletin")
        own.text("title")
        own.text("unit", tr("Such as patients"))
        for name in own.given("horizon"):  # Only saved settings give one.
            own.pick(name, ())
        own.switch("appendix")


def _options(work: Work) -> Options:
    """Return the bulletin's options. The disease and places of the other steps do not narrow it."""
    own, outline = work.controls.part("bulletin"), work.outline
    options = work.controls.given(*work.reading) if work.has_several_diseases else work.reading
    options.pop("region", None)
    if work.has_several_diseases:
        options.pop("target", None)
        options |= own.given("target")
    options |= own.given("region", "horizon", "seed")
    if outline is None:
        return options
    if len(own.listed("region") or outline.places) > 1 and isinstance(options.get("population"), int | float):
        del options["population"]  # It is that of the one place in the other steps.
    return options | work.compared(_issued(work, outline, options))


def _issued(work: Work, outline: Outline, options: Options) -> list[Earlier | None]:
    """Return each disease's latest forecast from before the bulletin's date."""
    until = min(outline.end, parse_date(options.get("until", outline.end), option_name("until")))
    origin = max((each for each in outline.dates if each <= until), default=until)
    places = options.get("region")
    return [
        work.issued.before(
            origin, (each.name, target), each.data.series[0].kind, places or each.reported, "bulletin"
        )
        for target, each in outline.diseases.items()
    ]


def _with_links(result: BulletinResult, cells: list[GridCell]) -> str:
    """Return the bulletin's page, with a script that turns its cells into buttons."""
    names = [[measure_name(cell.disease), region_label(cell)] for cell in cells]
    given = json.dumps(names).replace("<", r"\u003c")
    before, end, after = result.html().rpartition("</body>")
    return f"{before}<script>{_LINKS}\nlinkCells({given});</script>{end}{after}"


def _follow(work: Work, cells: list[GridCell], clicked: object) -> None:
    """Go to the forecast of the cell whose two names were `clicked`."""
    held = work.controls.held
    for cell in (each for each in cells if clicked == [measure_name(each.disease), region_label(each)]):
        is_only_place = work.outline is not None and len(work.outline.places) == 1
        covered = work.controls.part("bulletin").listed("region")
        places = covered if cell.is_total or is_only_place else [cell.region]
        if places != work.controls.listed("region") and isinstance(held.get("population"), int | float):
            del held["population"]  # It was that of another place.
        held["region"] = places
        if work.outline and work.has_several_diseases:
            held["target"] = work.outline.target_of(cell.disease)
        st.query_params["step"] = "forecast"


def _explain_timings(work: Work) -> None:
    targets = work.outline.diseases if work.outline else ()
    if changed := [measure_name(each) for each in targets if work.controls_of(each).given(*TIMINGS)]:
        text = tr(
            "The bulletin takes each disease's timings from its name. Those chosen for {names} are used in "
            "the numbered steps, whose Rt can therefore differ.",
            names=join(changed),
        )
        st.caption(literally(text))
