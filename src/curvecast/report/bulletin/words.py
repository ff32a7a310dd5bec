"""A bulletin's title and sentences. What was observed is "now", and what is forecast is "next"."""

import math
from collections.abc import Sequence
from datetime import timedelta

from epiweeks import Week

from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.formats import MISSING, cases, with_unit
from curvecast.core.text.i18n import chance, clauses, day, join, sentences, span, step_name, tr, trn
from curvecast.core.text.messages import msgid
from curvecast.evaluation.alerts import FALSE_ALERTS
from curvecast.evaluation.situation import Situation
from curvecast.evaluation.trends import TrendName
from curvecast.report.alerts import (
    NO_EARLIER_YEAR,
    alerts_sentence,
    period_word,
    several_periods,
    unchecked_reason,
)
from curvecast.report.bulletin.findings import BulletinFindings, DiseaseFindings, GridCell
from curvecast.report.forecast.amounts import change, next_figure
from curvecast.report.names import measure_name, place_name
from curvecast.report.wording import amount, between, bracketed, labelled

#: The systems that number weeks, by the weekday on which a week ends.
_WEEK_SYSTEMS = {6: "iso", 5: "cdc"}
#: A sentence names at most this many of any one kind.
_MOST_NAMED = 4
_NOW: dict[TrendName, str] = {
    "rising": msgid("{names} rising"),
    "falling": msgid("{names} falling"),
    "steady": msgid("{names} steady"),
    "unclear": msgid("no clear trend in {names}"),
}
_NEXT = {
    "rising": msgid("{names} likely higher"),
    "falling": msgid("{names} likely lower"),
    "unclear": msgid("no clear change in {names}"),
    "unknown": msgid("direction unknown for {names}"),
}
#: A disease's rise on the period before is worth a place in the opening from this share up.
_LARGE_RISE = 0.25


def title(found: BulletinFindings) -> str:
    only = measure_name(found.diseases[0].name) if len(found.diseases) == 1 else ""
    name = tr("Surveillance bulletin on {disease}", disease=only) if only else tr("Surveillance bulletin")
    return labelled(found.title or name, _period(found))


def subtitle(found: BulletinFindings) -> str:
    """Return the dates covered, the diseases, the file, and for a line list the date that is counted."""
    dates = span(day(found.end - timedelta(6)), day(found.end)) if found.step == "week" else ""
    columns = dict.fromkeys(each.dated_by for each in found.diseases if each.dated_by)
    dated = tr("Cases are counted by “{column}”", column=join(columns)) if columns else ""
    diseases = _few([measure_name(each.name) for each in found.diseases], 5)
    return " · ".join(filter(None, [dates, diseases if found.title else "", found.file, dated]))


def _period(found: BulletinFindings) -> str:
    if found.step != "week":
        return step_name(found.end, found.step)
    if system := _WEEK_SYSTEMS.get(found.end.weekday()):
        week = Week.fromdate(found.end, system)
        return tr("week {week} of {year}", week=week.week, year=str(week.year))
    return tr("the 7 days to {date}", date=day(found.end))


def region_label(cell: GridCell) -> str:
    return tr("Total") if cell.is_total or cell.region == EVERYWHERE else place_name(cell.region)


def cell_name(cell: GridCell, found: BulletinFindings) -> str:
    """Return a cell's disease and region, or its disease alone if it stands for the whole of it."""
    disease = measure_name(cell.disease)
    return (
        disease
        if cell in found.wholes
        else tr("{disease} in {region}", disease=disease, region=region_label(cell))
    )


def figure_of(cell: GridCell, value: float) -> str:
    """Format an observed value in the units of `cell`."""
    return amount(cell.now.counts, value, exact=True) if math.isfinite(value) else MISSING


def forecast_of(cell: GridCell) -> str:
    """Format the forecast for the next period, with its 95% range."""
    if cell.ahead is None:
        return MISSING
    value = cell.ahead.headline.periods[0].value
    return bracketed(next_figure(cell.ahead), between(cell.now.counts, value))


def next_direction(cell: GridCell) -> str | None:
    """Return the forecast's direction, unless a repair makes it start from another count than that shown."""
    is_comparable = cell.ahead and math.isfinite(cell.now.latest) and not cell.ahead.starts_elsewhere
    return cell.ahead.outlook if cell.ahead and is_comparable else None


def opening(found: BulletinFindings) -> list[str]:
    """Return the headline, and a sentence each on lasting alerts, thresholds reached and the largest rise."""
    said = [_headline(found), _lasting(found), _thresholds_reached(found), _largest_rise(found)]
    return list(filter(None, said))


def _headline(found: BulletinFindings) -> str:
    totals = [each.total for each in found.diseases if each.total and each.total.now.is_alert]
    alerts = found.alerts or sorted(totals, key=lambda cell: cell.now.urgency)
    if not found.checked:
        return unchecked_reason(found.cells[0].now)
    if not alerts:
        said = tr("No alerts: nothing is unusually high in the {n} series checked.", n=f"{found.checked:,}")
        return sentences(said, _unchecked(found))
    first = alerts[0]
    seen = figure_of(first, first.now.latest)
    if found.unit or not first.now.counts.is_level:
        seen = str(with_unit(seen, found.unit) if found.unit else cases(seen))
    return alerts_sentence(len(found.alerts), cell_name(first, found), seen, first.now)


def _lasting(found: BulletinFindings) -> str:
    """Return a sentence on the alerts that the period before raised too, if there are any."""
    lasting = [cell for cell in found.alerts if cell.now.periods_in_alert > 1]
    if not lasting:
        return ""
    names, now = _few([cell_name(cell, found) for cell in lasting], 2), lasting[0].now
    if len(lasting) > 1:
        return tr("Alerts for {time} running or longer: {names}.", time=several_periods(2, now), names=names)
    time = several_periods(now.periods_in_alert, now)
    return tr("{name} has raised an alert for {time} running.", name=names, time=time)


def _thresholds_reached(found: BulletinFindings) -> str:
    totals = [each.total for each in found.diseases if each.total]
    reached = [
        bracketed(
            cell_name(cell, found),
            tr(
                "{count}, threshold {level}",
                count=figure_of(cell, cell.now.latest),
                level=figure_of(cell, level),
            ),
        )
        for cell in [*found.alerts, *totals, *(cell for cell in found.cells if not cell.now.is_alert)]
        if (level := cell.reached) is not None
    ]
    return tr("At or above the threshold set: {names}.", names=_few(reached, 1)) if reached else ""


def _rise_beyond_alerts(disease: DiseaseFindings) -> float:
    """Return how much a disease as a whole has risen outside its alerts, if that is large and clear, or 0."""
    whole = disease.whole
    if whole is None or whole.now.trend.name != "rising" or whole.now.check is None:
        return 0.0
    alerts = [cell.now for cell in disease.cells if cell.now.is_alert]
    before = whole.now.previous - sum(now.previous for now in alerts)
    rise = whole.now.latest - sum(now.latest for now in alerts) - before
    return rise if rise >= _LARGE_RISE * before > 0 else 0.0


def _largest_rise(found: BulletinFindings) -> str:
    """Return a sentence on the largest rise that the alerts do not show, and on whether it is usual."""
    disease = max(found.diseases, key=_rise_beyond_alerts)
    whole = disease.whole
    if not (whole and whole.now.check and _rise_beyond_alerts(disease)):
        return ""
    template = msgid("{rise}, which raises no alert; there is no earlier year to compare with.")
    if whole.now.is_alert:
        template = msgid("{rise}, which takes the total above its alert limit.")
    elif whole.now.check.years:
        template = msgid("{rise}, which is within the usual range for the season.")
    rise = tr(
        "{disease} rose from {before} to {latest} in a {period}",
        disease=measure_name(disease.name),
        before=figure_of(whole, whole.now.previous),
        latest=figure_of(whole, whole.now.latest),
        period=period_word(whole.now),
    )
    if whole.now.is_estimate:
        rise = bracketed(rise, tr("late reports estimated"))
    elif whole.is_total and (rising := sum(cell.now.trend.name == "rising" for cell in disease.cells)):
        rise = bracketed(rise, tr("rising in {n} of {total} regions", n=rising, total=len(disease.cells)))
    return tr(template, rise=rise)


def reliability(found: BulletinFindings) -> str:
    """Return what an alert means, how many to expect by chance, and what could not be checked."""
    checks = [cell.now.check for cell in found.cells if cell.now.check]
    meaning = sentences(
        tr("An alert is a count above the limit that 99 in 100 ordinary counts stay within."),
        _false_alerts(len(checks), found.cells[0].now) if checks else "",
    )
    short = sum(not check.years for check in checks)
    caveat = tr(NO_EARLIER_YEAR)
    if short < len(checks):
        caveat = labelled(tr("{n} of the series", n=short), caveat)
    return sentences(meaning if checks else "", caveat if short else "", _unchecked(found))


def _false_alerts(checked: int, now: Situation) -> str:
    """Return how often chance alone raises an alert among so many series, in whole numbers."""
    rate = FALSE_ALERTS * checked
    if (apart := round(1 / rate)) > 1:
        return tr(
            "With {checked} series checked, expect a false alert about once in {time}.",
            checked=checked,
            time=several_periods(apart, now),
        )
    return trn(
        "With {checked} series checked, expect about {n} false alert a {period}.",
        "With {checked} series checked, expect about {n} false alerts a {period}.",
        round(rate),
        checked=f"{checked:,}",
        period=period_word(now),
    )


def _unchecked(found: BulletinFindings) -> str:
    n = len(found.cells) - found.checked
    return sentences(
        trn("{n} series could not be checked.", "{n} series could not be checked.", n) if n else "",
        tr("Could not be read: {names}.", names=_few(found.unread, _MOST_NAMED)) if found.unread else "",
    )


def three_sentences(found: BulletinFindings) -> list[str]:
    """Return what the counts have been doing, how they stand against thresholds or last year, and what is
    forecast.
    """
    cells = [cell for each in found.diseases for cell in ([each.whole] if each.whole else each.cells)]
    now = _grouped(
        found,
        {
            text: [c for c in cells if c.now.trend.name == name and not c.now.is_back_to_normal]
            for name, text in _NOW.items()
        },
    )
    coming = _grouped(
        found, {text: [c for c in cells if next_direction(c) == name] for name, text in _NEXT.items()}
    )
    back = [cell_name(cell, found) for cell in found.cells if cell.now.is_back_to_normal]
    observed = [*now, *([tr("{names} back to normal", names=_few(back, _MOST_NAMED))] if back else [])]
    period = period_word(cells[0].now)
    said = [
        tr("Now, as observed: {clauses}.", clauses=clauses(observed)),
        _nearest_threshold(found) or _last_year(found, cells),
        tr("Next {period}, as forecast: {clauses}.", period=period, clauses=clauses(coming))
        if coming
        else "",
    ]
    return list(filter(None, said))


def _grouped(found: BulletinFindings, groups: dict[str, list[GridCell]]) -> list[str]:
    return [tr(text, names=_names(found, cells)) for text, cells in groups.items() if cells]


def _names(found: BulletinFindings, cells: Sequence[GridCell]) -> str:
    return _few([cell_name(cell, found) for cell in cells], _MOST_NAMED)


def _few(names: Sequence[str], most: int) -> str:
    """Join the first `most` names, and say how many more there are."""
    if len(names) <= most + 1:
        return join(names)
    return tr("{names} and {n} others", names=join(names[:most]), n=len(names) - most)


def _last_year(found: BulletinFindings, cells: Sequence[GridCell]) -> str:
    known = [cell for cell in cells if cell.now.last_year > 0 and math.isfinite(cell.now.latest)]
    known.sort(key=lambda cell: -abs(cell.now.latest - cell.now.last_year))
    changes = [f"{cell_name(cell, found)} {change(cell.now.latest, cell.now.last_year)}" for cell in known]
    if not changes:
        return ""
    return tr("Against the same time last year: {changes}.", changes=_few(changes, 5))


def _nearest_threshold(found: BulletinFindings) -> str:
    """Return a sentence on the likeliest threshold, if none has been reached."""
    watched = [cell for each in found.diseases for cell in each.with_total if cell.thresholds]
    if any(cell.reached for cell in watched):
        return ""
    if untold := [c for c in watched if c.ahead and c.ahead.understates(c.ahead.thresholds[0])]:
        return tr(
            "No threshold has been reached; after an alert, the chance cannot be told for {names}.",
            names=_names(found, untold),
        )
    chances = {cell: cell.ahead.thresholds[0].chance for cell in watched if cell.ahead}
    if not chances:
        return ""
    nearest = max(chances, key=chances.__getitem__)
    return tr(
        "No threshold has been reached; the likeliest within the forecast is that for {name} ({chance}).",
        name=cell_name(nearest, found),
        chance=chance(chances[nearest]),
    )
