"""Figures with their ranges, and outcomes, as a reader would say them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import astuple

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.formats import MISSING, about, count, number, percent
from curvecast.core.text.i18n import join, span, tr, trn
from curvecast.core.text.messages import Text
from curvecast.evaluation.headline import Spread
from curvecast.policy.burden import Burdens
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.runner import ScenarioRunner
from curvecast.policy.scenarios.comparison import spread_of
from curvecast.policy.scenarios.interventions import percentage
from curvecast.report.names import measure_name, model_name, place_name
from curvecast.report.page import Fact, Table
from curvecast.report.wording import bracketed, during

_TRACE = 1e-6


def with_range(middle: Text, low: Text, high: Text) -> str:
    middle, low, high = (re.sub("^-", "−", str(text)) for text in (middle, low, high))
    return bracketed(middle, span(low, high))


def amount(draws: Floats) -> str:
    """Format the median and 95% range of counts, as in 12,300 (9,800 to 15,100)."""
    return counted(spread_of(draws))


def counted(spread: Spread) -> str:
    """Format a spread of counts."""
    return ranged(spread, about)


def measured(spread: Spread) -> str:
    """Format a spread with the same decimals throughout, enough to give its largest figure three digits."""
    largest = max(abs(spread.low), abs(spread.high))
    if not 0 < largest < 100:
        return counted(spread)
    decimals = 2 - math.floor(math.log10(largest))
    # Adding 0.0 turns a negative zero into a plain one.
    return with_range(*(number(round(value, decimals) + 0.0) for value in astuple(spread)))


def ranged(spread: Spread, form: Callable[[float], Text]) -> str:
    """Format a spread as a median with its range, writing each figure with `form`."""
    return with_range(*map(form, astuple(spread)))


def share(draws: Floats) -> str:
    """Format the median and 95% range of a share, as in 62% (48% to 71%)."""
    return ranged(spread_of(draws), lambda value: "99%+" if 0.995 <= value < 1 else percent(value))


def ratio(draws: Floats, others: Floats) -> str:
    """Format the paired ratio of `draws` to `others`, as in 3.1 (2.4 to 4.2).

    A trace is added to both, so that next to none of each gives 1. In whole people there can be none at all,
    and then one person is added to both.
    """
    trace = np.where(others == 0, 1, _TRACE)
    return ranged(spread_of((draws + trace) / (others + trace)), times)


def times(value: float) -> Text:
    """Format a ratio to two significant digits."""
    return about(float(f"{value:.2g}")) if value >= 10 else f"{value:.1f}" if value >= 1 else number(value, 2)


def fact(label: str, spread: Spread, form: Callable[[float], str]) -> Fact:
    middle, low, high = map(form, astuple(spread))
    return Fact(label, middle, "" if low == high else tr("95% range {range}", range=span(low, high)))


def signed(value: float) -> str:
    if not math.isfinite(value):
        return MISSING
    size = about(abs(value))
    return size if size == "0" else f"+{size}" if value > 0 else f"−{size}"


def change(draws: Floats) -> str:
    """Format the median and 95% range of a difference, as in −1,200 (−1,900 to +40)."""
    return ranged(spread_of(draws), signed)


def on_day(outbreak: Outbreak, draws: Floats) -> str:
    """Format a day with its range. An infinite one is not reached within the run."""
    spread = spread_of(draws)
    if math.isinf(spread.median):
        return tr("not within the run")
    high = tr("after the run") if math.isinf(spread.high) else outbreak.day_name(spread.high)
    return with_range(outbreak.day_name(spread.median), outbreak.day_name(spread.low), high)


def ranged_table(headers: Sequence[Text], rows: Sequence[Sequence[Text]], caption: str = "") -> Table:
    """Return a table of figures with ranges, which are too long to align as numbers and must wrap."""
    return Table(headers, rows, caption, text_columns=len(headers))


def labels(burdens: Burdens) -> dict[str, str]:
    """Return what each outcome is called."""
    return {
        "infections": tr("Infections"),
        "deaths": tr("Deaths"),
        "peak_load": tr("Most in hospital at once") if burdens.in_beds else tr("Most ill at once"),
        "days_over_beds": tr("Days over bed capacity"),
        "end_day": tr("End of the outbreak"),
    }


def lasting(days: int | None) -> str:
    return (
        trn("It lasts {n} day.", "It lasts {n} days.", days)
        if days
        else tr("It lasts to the end of the run.")
    )


def counted_days(runner: ScenarioRunner) -> str:
    day_name = runner.outbreak.day_name
    return tr("Counted {dates}.", dates=during(day_name(runner.first + 1), day_name(runner.last)))


def subtitle(source: str, outbreak: Outbreak) -> str:
    if imported := outbreak.importation:
        cases = trn("{n} imported case", "{n} imported cases", round(imported.cases))
        return tr(
            "{cases} among {population} people, of whom {share} are immune",
            cases=tr("{cases} of {disease}", cases=cases, disease=imported.disease)
            if imported.disease
            else cases,
            population=count(imported.population),
            share=percentage(imported.immune),
        )
    if outbreak.fit is None:
        return tr("The model {model}, as written", model=model_name(outbreak.model.name))
    series = outbreak.fit.series
    return tr(
        "{model} fitted to {target} in {source}, {first} to {last}",
        model=model_name(outbreak.model.name),
        target=measure_name(series.target),
        source=source if series.region == EVERYWHERE else join([source, place_name(series.region)]),
        first=outbreak.day_name((series.start - outbreak.fit.start).days),
        last=outbreak.day_name(outbreak.today),
    )
