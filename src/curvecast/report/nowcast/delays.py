"""A nowcast's sections on the delays, and on how earlier nowcasts did."""

from collections.abc import Sequence

import numpy as np

from curvecast.core.series import Series
from curvecast.core.text.formats import percent
from curvecast.core.text.i18n import sentences, span, step_name, tr
from curvecast.core.text.messages import msgid
from curvecast.nowcasting.delays.record import PastNowcast
from curvecast.report.drawing import charts, style
from curvecast.report.names import place_name
from curvecast.report.nowcast.findings import RegionNowcast
from curvecast.report.page import Chart, Section, Table
from curvecast.report.wording import amount

_DELAYS = {"day": msgid("Delay in days"), "week": msgid("Delay in weeks"), "month": msgid("Delay in months")}
#: The chart of delays ends where less than this share is still to change.
_LEFT = 0.02


def delay_section(found: RegionNowcast, name: str) -> list[Section]:
    shares = found.completeness
    if shares is None:
        return []
    shown = shares[: max(int(np.flatnonzero(abs(shares - 1) > _LEFT).max(initial=0)) + 2, 4)]
    delays, unit = np.arange(len(shown)), tr(_DELAYS.get(found.series.step, msgid("Delay")))
    marks = [
        charts.bars(tr("Reported at this delay"), delays, 100 * np.diff(shown, prepend=0), color=style.GREY),
        charts.line(tr("Reported by then"), delays, 100 * shown, color=style.PURPLE),
    ]
    said = tr("A count is first reported at {share} of its final size.", share=percent(shares[0]))
    if shares[0] < 0.9:
        half, most = (int(np.argmax(shares >= share)) for share in (0.5, 0.9))
        times = tr(
            "{unit}: {half} until half of the cases are reported, and {most} until 90% are.",
            unit=unit,
            half=half,
            most=most,
        )
        said = sentences(said, times)
    caption = tr("The delays of recent weeks, allowing for the cases that are yet to be reported.")
    chart = Chart(name, charts.figure(marks, x=unit, y="%", height=220), caption)
    return [Section(tr("How late reports are"), [said, chart])]


def record_words(checks: Sequence[PastNowcast]) -> list[str]:
    """Return the error of earlier nowcasts, beside that of the counts as they then stood."""
    whole = sum(abs(each.outcome) for each in checks)
    if not whole:
        return []
    return [
        tr(
            "Earlier nowcasts were out by {error}, against {raw} for the counts as reported, and {held} of "
            "their {n} ranges held the outcome.",
            error=percent(sum(abs(each.median - each.outcome) for each in checks) / whole),
            raw=percent(sum(abs(each.reported - each.outcome) for each in checks) / whole),
            held=sum(each.low <= each.outcome <= each.high for each in checks),
            n=len(checks),
        )
    ]


def record_section(checks: Sequence[PastNowcast], series: Series) -> list[Section]:
    title = tr("Track record")
    if not checks:
        return [
            Section(title, [tr("The file has too short a history of reports to check earlier nowcasts.")])
        ]
    rows = [
        [
            place_name(each.region),
            step_name(each.origin, series.step),
            amount(series, each.reported, exact=True),
            amount(series, each.median),
            span(amount(series, each.low), amount(series, each.high)),
            amount(series, each.outcome, exact=True),
        ]
        for each in sorted(checks, key=lambda each: each.region)
    ]
    headers = [
        tr("Region"),
        tr("Made on"),
        tr("Reported then"),
        tr("Nowcast"),
        tr("95% range"),
        tr("Outcome"),
    ]
    caption = tr(
        "Each nowcast is of the last week, or longer step, and saw only the reports of its time. "
        "Outcomes include the little that is still expected. The largest regions are checked."
    )
    skipped = int(len({each.region for each in checks}) == 1)
    table = Table(headers[skipped:], [row[skipped:] for row in rows], caption, text_columns=2 - skipped)
    return [Section(title, [_record_chart(checks), table])]


def _record_chart(checks: Sequence[PastNowcast]) -> Chart:
    region = max(checks, key=lambda each: each.outcome).region
    own = [each for each in checks if each.region == region]
    dates = [each.origin for each in own]
    low, high, median, reported, outcome = np.array(
        [(each.low, each.high, each.median, each.reported, each.outcome) for each in own]
    ).T
    marks = [
        charts.band(tr("95% range"), dates, low, high, color=style.PURPLE),
        charts.line(tr("Nowcast"), dates, median, color=style.PURPLE),
        charts.points(tr("Reported then"), dates, reported, color=style.GREY, hollow=True),
        charts.points(tr("Outcome"), dates, outcome, color=style.INK),
    ]
    several = len(own) < len(checks)
    return Chart("track-record", charts.figure(marks, y=place_name(region) if several else "", height=220))
