"""The report on a delay: its mean and range, the fit over the data, and the distributions compared."""

from collections.abc import Sequence

import numpy as np

from curvecast.core.distributions import FAMILIES
from curvecast.core.forecast import Estimate
from curvecast.core.notes import Note
from curvecast.core.text.formats import count, number
from curvecast.core.text.i18n import chance, day, sentences, span, tr
from curvecast.natural_history.delay_fit import DelayFit, listed_mean
from curvecast.report.drawing import charts, style
from curvecast.report.notes import warning_beside
from curvecast.report.page import Bullets, Chart, Fact, Page, Section, Table
from curvecast.report.wording import bracketed

#: The chart shows what the list should hold so far, if that differs from the whole by this share of cases.
_VISIBLE = 0.02
#: The chart ends once it holds this share of the cases.
_SHOWN = 0.998


def delay_page(fit: DelayFit, between: tuple[str, str], file: str, notes: Sequence[Note]) -> Page:
    first, second = (name.replace(":", "–") for name in between)
    mean, sd, median, centile = fit.estimates
    if mean.determined:
        answer = tr(
            "From “{first}” to “{second}” takes {mean} days on average (95% range {range}).",
            first=first,
            second=second,
            mean=number(mean.value),
            range=_range(mean),
        )
    else:
        answer = tr(
            "The list cannot yet tell how long it takes from “{first}” to “{second}”: the mean may be "
            "anywhere from {range} days.",
            first=first,
            second=second,
            range=_range(mean),
        )
    labelled = {tr("Mean"): mean, tr("Median"): median, tr("19 in 20 within"): centile}
    doubt = warning_beside(notes, "not-determined")
    facts = [
        Fact(label, tr("{n} days", n=number(each.value)), tr("95% range {range}", range=_range(each)), doubt)
        for label, each in labelled.items()
    ]
    return Page(
        tr("Time from {first} to {second}", first=first, second=second),
        tr("From {file}, with data to {origin}.", file=file, origin=day(fit.pairs.last)),
        [
            answer,
            tr(
                "Of those who reach “{second}”, half take up to {median} days, and 19 in 20 up to "
                "{centile} days.",
                second=second,
                median=number(median.value),
                centile=number(centile.value),
            )
            if mean.determined
            else "",
        ],
        facts,
        [_chart(fit), _correction(fit, second)],
        [_families(fit, sd), _method()],
        notes,
    )


def _range(estimate: Estimate) -> str:
    return span(number(estimate.low), number(estimate.high))


def _correction(fit: DelayFit, second: str) -> str:
    ended, blank = count(fit.pairs.ended.sum()), count((~fit.pairs.ended).sum())
    listed = tr(
        "The {n} cases with both dates average {mean} days as listed.",
        n=ended,
        mean=number(listed_mean(fit.pairs)),
    )
    if fit.pairs.has_windows:
        listed = tr("{n} cases have both dates.", n=ended)
    allowance = tr(
        "The estimate allows for long delays that had not ended by {date}. If the list is complete to a "
        "later "
        "date, give it with {--until}.",
        date=day(fit.pairs.last),
    )
    if fit.pairs.ended.all():
        return sentences(listed, allowance)
    if fit.still_open:
        blanks = tr(
            "Cases with no “{name}” ({n}) are read as still open, or as never going to have one.",
            name=second,
            n=blank,
        )
    else:
        blanks = tr(
            "Cases with no “{name}” ({n}) are left out, because their dates do not show them to be still "
            "open.",
            name=second,
            n=blank,
        )
    return sentences(listed, blanks, allowance)


def _chart(fit: DelayFit) -> Chart:
    # Wide windows allow long delays that are all but impossible, and would leave most of the axis empty.
    end = max(int((shares.cumsum() < _SHOWN * shares.sum()).sum()) for shares in fit.histograms) + 2
    listed, expected, fitted = (100 * shares[:end] for shares in fit.histograms)
    days, name = np.arange(len(listed)), tr(FAMILIES[fit.delay.family])
    marks = [
        charts.bars(tr("Cases in the list"), days, listed, color=style.GREY),
        charts.line(tr("Fitted distribution ({name})", name=name), days, fitted.round(4), color=style.BLUE),
    ]
    windows = tr("A case whose date is a window is shared among the days that it may have taken.")
    caption = [windows] if fit.pairs.has_windows else []

    if np.abs(expected - fitted).sum() / 200 > _VISIBLE:
        label = tr("Expected in the list so far")
        marks.append(charts.line(label, days, expected.round(4), color=style.VERMILION, dash=1))
        caption.append(
            tr(
                "The bars should follow the dashed line, because many of the longer delays have not ended "
                "yet."
            )
        )
    unit = tr("Delay in hours") if fit.is_hourly else tr("Delay in days")
    spec = charts.figure(marks, x=unit, y=tr("% of cases"), height=300)
    return Chart("delay", spec, sentences(*caption))


def _families(fit: DelayFit, sd: Estimate) -> Section:
    rows = []
    for each, support in zip(fit.families, fit.support, strict=True):
        fitted = each.distribution
        figures = (fitted.mean, fitted.sd, fitted.quantile(0.5), fitted.quantile(0.95))
        rows.append([tr(FAMILIES[each.family]), chance(support), *(number(float(days)) for days in figures)])
    headers = [tr("Distribution"), tr("Support"), tr("Mean"), tr("Standard deviation"), tr("Median")]
    said = tr(
        "The estimates are those of the distribution with most support, and their ranges allow for all "
        "three. "
        "The standard deviation is {sd} days.",
        sd=bracketed(number(sd.value), _range(sd)),
    )
    return Section(tr("The distributions compared"), [said, Table([*headers, tr("95th centile")], rows)])


def _method() -> Section:
    items = [
        tr("An event is equally likely at any moment of its day or window."),
        tr("The delay is the same throughout the list, and does not affect whether a case is ever listed."),
        tr(
            "Every event up to the last date has been entered. If the newest are entered late, the delay is "
            "underestimated: give an earlier {--until}."
        ),
    ]
    return Section(tr("What this assumes"), [Bullets(items)])
