"""The forecast, the nowcast and Rt. Each calls one public function and shows its report."""

import streamlit as st

import curvecast
from curvecast.api.commands.forecast import ForecastResult
from curvecast.api.commands.inspect import Inspection
from curvecast.api.options.declaration import declared
from curvecast.api.options.fitting import FitAndReadOptions
from curvecast.app.downloads import file_stem, offer, offer_forecast
from curvecast.app.retouching import retouched
from curvecast.app.thresholds import forecast_threshold, watch_levels
from curvecast.app.widgets import literally
from curvecast.app.wording import CONTROLS
from curvecast.app.work import TIMINGS, Work
from curvecast.core.text.i18n import join, tr, trn
from curvecast.report.names import measure_name

#: The command line may have saved these, and they have no control.
_OTHERS = tuple(
    name
    for name in ("model", "step", "seed", *declared(FitAndReadOptions))
    if name not in CONTROLS or name == "stochastic"
)


def show_forecast(work: Work) -> None:
    controls, read = work.own, work.run(curvecast.inspect)
    with st.container(horizontal=True):
        lengths = weeks(1, 2, 3, 4, 6, 8, 12) if read.step in ("day", "week") else _months(3, 6, 12, 24)
        controls.pick("horizon", lengths, lengths.get("4w", tr("As usual")), width=140)
        watch_levels(work, read)
        _choose_lead(work, read)
        controls.text("title", width=170)
        controls.text("unit", tr("Such as patients"), width=150)
    if others := work.given(*_OTHERS):
        listed = join(f"{name} = {value}" for name, value in others.items())
        with st.container(horizontal=True, vertical_alignment="center"):
            said = tr("The saved settings also say: {settings}.", settings=listed)
            st.caption(literally(said), width="content")
            st.button(
                tr("Forget these"),
                on_click=work.own.held.update,
                args=(dict.fromkeys(others),),
                type="tertiary",
            )
    result = forecast_of(work)
    work.issue(result)
    offer_forecast(result, file_stem(read, work.source, tr("forecast")))
    st.iframe(result.html())


def _choose_lead(work: Work, read: Inspection) -> None:
    """Draw the choice of a leading indicator among the file's other columns, if it has any."""
    others = {name: measure_name(name) for name in read.targets if name != read.target}
    if others or work.given("lead"):
        work.own.pick("lead", {"none": tr("Do not use one"), **others}, width=170)


def forecast_of(work: Work) -> ForecastResult:
    """Return the forecast. Its slow part is remembered by itself, so a new title does not run it again."""
    read = work.run(curvecast.inspect)
    series = read.series
    origin, places = series["date"].max().date(), series["region"].unique().tolist()
    earlier = work.issued.before(origin, work.names_of(read.target), read.kind, places, "forecast")
    previous = work.compared([earlier])
    result = work.run(curvecast.forecast, "horizon", "lead", "map", *TIMINGS, *_OTHERS, **previous)
    return retouched(result, **work.given("title", "unit"), **forecast_threshold(work, read))


def show_nowcast(work: Work) -> None:
    st.caption(tr("What the newest counts will show once late reports are in. Forecasts allow for this."))
    result = work.run(curvecast.nowcast)
    offer(result, file_stem(work.run(curvecast.inspect), work.source, tr("nowcast")))
    st.iframe(result.html())


def show_rt(work: Work) -> None:
    read, (window, imported, _) = work.run(curvecast.inspect), st.columns(3)
    with window:
        work.own.pick("window", weeks(1, 2, 3, 4), tr("A week, or more if noisy"))
    if (others := [name for name in read.targets if name != read.target]) or work.given("imported"):
        with imported:
            work.own.pick("imported", others, tr("Not given"))
    result = work.run(curvecast.rt, "window", "imported", *TIMINGS)
    offer(result, file_stem(read, work.source, "Rt"))
    st.iframe(result.html())


def weeks(*numbers: int) -> dict[str, str]:
    """Return these numbers of weeks as choices, each with its title."""
    return {f"{n}w": trn("{n} week", "{n} weeks", n) for n in numbers}


def _months(*numbers: int) -> dict[str, str]:
    return {f"{n}m": trn("{n} month", "{n} months", n) for n in numbers}
