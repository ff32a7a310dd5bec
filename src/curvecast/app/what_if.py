"""The last step: what acting now, sooner or later would change in one place."""

from datetime import date, timedelta

import streamlit as st

import curvecast
from curvecast.app.controls import Controls, Options
from curvecast.app.downloads import file_stem, offer
from curvecast.app.sidebar import place_titles
from curvecast.app.steps import weeks
from curvecast.app.work import TIMINGS, Work
from curvecast.core.text.i18n import tr

#: A longer history holds several waves, so the first date to fit starts half this far back.
_ONE_WAVE = timedelta(weeks=52)
_WIDTH = 280


def show_what_if(work: Work) -> None:
    questions = {
        "usual": tr("Act now, or wait?"),
        "shift": tr("Had it been sooner or later?"),
        "own": tr("Try my own measure"),
    }
    own = work.own.part("what-if", start=7, length=6, strength=50, shift=7)
    question = own.one_of("question", tr("Question"), questions)
    with st.container(horizontal=True):
        scope = _scope(work, own, one_wave=question != "usual")
    if scope is None:
        st.info(tr("What-if questions are about one place at a time. Choose it above."))
        return
    with st.container(horizontal=True):
        asked = _shift(own) if question == "shift" else _measure(own) if question == "own" else {}
    with st.expander(tr("Deaths, beds and more")):
        asked |= _assumptions(own, offer_stochastic=question != "shift")
    result = work.run(curvecast.scenarios, *TIMINGS, **scope, **asked)
    offer(result, file_stem(work.run(curvecast.inspect, **scope), work.source, tr("what-if")))
    st.iframe(result.html())


def _scope(work: Work, own: Controls, one_wave: bool) -> Options | None:
    """Return the place, its population and the first date to fit, or None until a place is chosen.

    It draws a control for each that the side panel leaves open.
    """
    series, scope = work.run(curvecast.inspect).series, {}
    if series["region"].nunique() > 1:
        own.pick("region", place_titles(work), tr("Pick one"), width=_WIDTH)
        if not (scope := own.given("region")):
            return None
    if not work.controls.given("population"):
        place = own.part(scope.get("region", series["region"].iloc[0]))
        advice, empty = (
            tr("How large an outbreak can grow depends on it."),
            tr("From the file, if it has one"),
        )
        place.whole("population", 1, step=1000, placeholder=empty, help=advice, width=_WIDTH)
        scope |= place.given("population")
    dates: list[date] = sorted(set(series["date"].dt.date))
    if one_wave and dates[-1] - dates[0] > _ONE_WAVE:
        start = next(each for each in dates if dates[-1] - each <= _ONE_WAVE / 2)
        wave, advice = own.part(str(dates[-1]), since=str(start)), tr("Where this wave began.")
        wave.pick("since", map(str, dates[::-1]), tr("The earliest"), help=advice, width=_WIDTH)
        scope |= wave.given("since")
    return scope


def _shift(own: Controls) -> Options:
    advice = tr("The fall in transmission that the counts show is moved this far, each way.")
    own.slider("shift", 1, 28, help=advice, width=_WIDTH)
    advice = tr("If wider testing steepened the early rise, give the doubling time known from elsewhere.")
    own.text("doubling_time", "5:7", help=advice, width=_WIDTH)
    own.text("detected", width=_WIDTH)
    shifts = [f"{sign}{own.held['shift']}d" for sign in ("-", "")]
    return {"shift": shifts, **own.given("doubling_time", "detected")}


def _measure(own: Controls) -> Options:
    own.slider("start", -28, 60, help=tr("Counted from the last date used."), width=_WIDTH)
    own.slider("length", 1, 26, width=_WIDTH)
    own.slider("strength", 5, 95, step=5, format="%d%%", width=_WIDTH)
    held = own.held
    return {"start": held["start"], "length": f"{held['length']}w", "strength": held["strength"] / 100}


def _assumptions(own: Controls, offer_stochastic: bool) -> Options:
    first, second = st.columns(2)
    with first:
        own.percent("fatality")
        own.pick("horizon", weeks(4, 8, 12, 26, 52, 104), tr("As usual"))
        if offer_stochastic:
            own.switch("stochastic", help=tr("For small outbreaks, which may die out by themselves."))
    with second:
        own.percent("bed_share")
        own.whole("beds", 1)
    shares = {name: value / 100 for name, value in own.given("fatality", "bed_share").items()}
    stochastic = {"stochastic": True} if offer_stochastic and own.held.get("stochastic") else {}
    return shares | own.given("horizon", "beds") | stochastic
