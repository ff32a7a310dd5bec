"""A forecast in plain words."""

import math
from datetime import date, timedelta

from curvecast.core.forecast import Forecast
from curvecast.core.steps import DAYS
from curvecast.core.text.i18n import chance, sentences, span, tr
from curvecast.core.text.messages import local, msgid
from curvecast.evaluation.headline import Headline, Peak, Spread, as_reported
from curvecast.evaluation.thresholds import ThresholdProbability
from curvecast.report.forecast.amounts import in_unit, per_step, period_name, quantity, when
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.forecast.late_reports import with_late_reports
from curvecast.report.forecast.takeover import takeover_facts, takeover_words
from curvecast.report.names import measure_name
from curvecast.report.page import Fact
from curvecast.report.wording import between, direction_name

#: From this probability on, a direction is called likely.
_LIKELY = 0.85
_YEAR = 365
_NEAR_ZERO = 3
#: A smaller change than this is lost in rounding.
_NOTICED = 0.002
#: Below this chance, too few paths reach a threshold to say when.
_WORTH_DATING = 0.05
_HEADLINES = {
    ("rising", True): msgid("{counts_are} likely to rise."),
    ("rising", False): msgid("{counts_are} more likely to rise than to fall."),
    ("falling", True): msgid("{counts_are} likely to fall."),
    ("falling", False): msgid("{counts_are} more likely to fall than to rise."),
}


def opening(found: RegionFindings) -> list[str]:
    """Return the answer's first lines: the direction, and the counts to expect."""
    return with_late_reports(found, _headline(found), _counts(found))


def outlook(found: RegionFindings) -> list[str]:
    """Return the sentences on the thresholds, and on the peak or a variant's takeover."""
    lines = [_threshold(found, each) for each in found.thresholds]
    if takeover := found.forecast.takeover:
        return [takeover_words(takeover, found.forecast.origin), *lines]
    peak = None if found.forecast.is_steady else found.headline.peak
    return [*lines, _peak(found, peak)] if peak else lines


def facts(found: RegionFindings) -> list[Fact]:
    headline = found.headline
    first, last = headline.periods[0], headline.periods[-1]
    odds = (
        tr("the newest counts may be incomplete") if found.both and found.both.undecided else _odds(headline)
    )
    if found.forecast.is_steady and not found.both:
        odds = tr("steady so far")
    cards = [Fact(tr("Direction"), direction_name(headline.direction), odds)]
    cards.append(_figure(found, period_name(found, first), first.value))
    if len(headline.periods) > 1:
        whole = tr("In all, to {date}", date=when(found, last.last))
        label = whole if headline.total else period_name(found, last)
        cards.append(_figure(found, label, headline.total or last.value))
    end = tr("by {date}", date=when(found, last.last))
    cards += [Fact(threshold_name(found, each), chance(each.chance), end) for each in found.thresholds]
    if found.forecast.takeover:
        return [*cards, *takeover_facts(found.forecast.takeover)]
    peak = None if found.forecast.is_steady else headline.peak
    return [*cards, _peak_fact(found, peak)] if peak else cards


def threshold_level(found: RegionFindings, threshold: ThresholdProbability) -> str:
    """Format a threshold as the user gave it, without rounding."""
    return per_step(found, in_unit(found, f"{threshold.value:,.12g}"))


def threshold_name(found: RegionFindings, threshold: ThresholdProbability) -> str:
    return tr("Chance of reaching {level}", level=threshold_level(found, threshold))


def is_repaired(forecast: Forecast) -> bool:
    """Return whether the history may differ from the file's own counts."""
    return any(note.kind == "repair" for note in forecast.history.notes)


def _headline(found: RegionFindings) -> str:
    headline, history = found.headline, found.forecast.history
    name = measure_name(history.target)
    subject = local("The rate is" if history.is_rate else "Counts are", "数值" if name.isascii() else name)
    peak = headline.peak
    if headline.direction == "falling" and peak and peak.in_sight:
        return tr("{counts_are} likely to peak soon, and then to fall.", counts_are=subject)
    if headline.direction != "unclear":
        is_likely = max(headline.chance_higher, headline.chance_lower) >= _LIKELY
        return tr(_HEADLINES[headline.direction, is_likely], counts_are=subject)
    medians = [period.value.median for period in headline.periods]
    if headline.recent == medians[0] == 0 and max(medians) <= _NEAR_ZERO:
        return tr("{counts_are} likely to stay at or near zero.", counts_are=subject)
    if found.forecast.is_steady and not found.is_above_season:
        return tr("{counts_are} steady, with only scatter around a constant level.", counts_are=subject)
    return tr("There is no clear sign of a rise or a fall.")


def _odds(headline: Headline) -> str:
    if math.isnan(headline.recent) and not headline.chance_higher + headline.chance_lower:
        return tr("too few recent counts to compare with")
    if headline.direction == "falling":
        return tr("chance of a fall: {chance}", chance=chance(headline.chance_lower))
    return tr("chance of a rise: {chance}", chance=chance(headline.chance_higher))


def _figure(found: RegionFindings, label: str, spread: Spread) -> Fact:
    detail = tr("95% range {range}", range=between(found.forecast.history, spread))
    return Fact(label, quantity(found, spread.median), detail)


def _counts(found: RegionFindings) -> str:
    forecast, headline, first = found.forecast, found.headline, found.headline.periods[0]
    history, recent = forecast.history, quantity(found, headline.recent, exact=True)
    figures = {
        "median": quantity(found, first.value.median),
        "range": between(history, first.value),
        "when": period_name(found, first),
    }
    before = tr("The period before came to {recent}.", recent=recent)
    if history.is_stock:
        coming = tr("Expect about {median} on {when} (95% range {range}).", **figures)
        before = tr("The latest count is {recent}.", recent=recent)
    elif history.is_rate:
        coming = tr("Expect a level of about {median} for {when} (95% range {range}).", **figures)
        before = tr("A week earlier it was {recent}.", recent=recent) if _is_weekly(forecast) else before
    else:
        coming = tr("Expect a total of about {median} for {when} (95% range {range}).", **figures)
        if _is_weekly(forecast):
            before = tr("The same days a week earlier came to {recent}.", recent=recent)
    if found.both:
        about = quantity(found, headline.recent)
        before = tr("That compares with about {recent} just before, once all is reported.", recent=about)
    elif is_repaired(forecast) and found.is_latest_repaired:
        before = tr("That compares with {recent} just before, after repairs to the data.", recent=recent)
    return sentences(coming, before if math.isfinite(headline.recent) else "")


def _is_weekly(forecast: Forecast) -> bool:
    return forecast.step in ("day", "week")


def _threshold(found: RegionFindings, threshold: ThresholdProbability) -> str:
    odds = {
        "level": threshold_level(found, threshold),
        "end": when(found, threshold.by_date[-1].date, year=True),
        "chance": chance(threshold.chance),
    }
    if threshold.already:
        return tr(
            "{level} has been reached already. The chance of being there again by {end} is {chance}.", **odds
        )
    said = tr("The chance of reaching {level} by {end} is {chance}.", **odds)
    likeliest, earliest, latest = threshold.likeliest, threshold.earliest, threshold.latest
    if threshold.chance < _WORTH_DATING or not (likeliest and earliest and latest):
        return said
    timing = tr(
        "If it is reached, expect that around {date} (95% range {dates}).",
        date=when(found, likeliest),
        dates=span(when(found, earliest), when(found, latest)),
    )
    return sentences(said, timing)


def _peak_dates(found: RegionFindings, peak: Peak) -> str:
    earliest = when(found, peak.earliest)
    if peak.latest is None:
        return tr("{date} to beyond {end}", date=earliest, end=when(found, found.forecast.dates[-1]))
    return span(earliest, when(found, peak.latest))


def _peak(found: RegionFindings, peak: Peak) -> str:
    end = when(found, found.forecast.dates[-1], year=True)
    if peak.chance_passed >= 0.5:
        return _past_peak(found, peak, end)
    size = {
        "height": per_step(found, quantity(found, peak.height.median)),
        "range": between(found.forecast.history, peak.height),
    }
    if peak.near:
        return tr(
            "The peak may have passed or may be still to come. The highest point up to {end} may be about "
            "{height} (95% range {range}).",
            end=end,
            **size,
        )
    if not peak.in_sight:
        return tr(
            "No peak is in sight. The highest point up to {end} may be about {height} (95% range {range}).",
            end=end,
            **size,
        )
    return tr(
        "The peak is expected around {date} (95% range {dates}), at about {height} (95% range {range}).",
        date=when(found, peak.likeliest, year=True),
        dates=_peak_dates(found, peak),
        **size,
    )


def _past_peak(found: RegionFindings, peak: Peak, end: str) -> str:
    forecast = found.forecast
    # Counts that never halve between seasons make one long wave, whose top is not that of the latest.
    words = (
        msgid(
            "Nothing since has matched the high around {date}, at {height}. "
            "The chance of going above that by {end} is {chance}."
        )
        if (forecast.origin - peak.past_date).days >= _YEAR
        else msgid(
            "The latest wave was highest around {date}, at {height}. "
            "The chance of going above that by {end} is {chance}."
        )
    )
    height = per_step(found, quantity(found, peak.past_height))
    if _is_adjusted(forecast, peak):
        height = (
            tr("{height} once all is reported", height=height)
            if _is_late(forecast, peak.past_date)
            else tr("{height} after allowing for holidays", height=height)
        )
    then = when(found, peak.past_date, year=True)
    return tr(words, date=then, height=height, end=end, chance=chance(1 - peak.chance_passed))


def _is_adjusted(forecast: Forecast, peak: Peak) -> bool:
    """Return whether the height of the past peak differs from what was reported."""
    if forecast.allowance is None:
        return False
    reported = as_reported(forecast)
    # A daily peak is a seven-day mean, dated at its middle.
    half = 3 * (reported.step == "day" and not reported.is_stock)
    at = reported.index_of(peak.past_date)
    counted = reported.values[max(at - half, 0) : at + half + 1].mean()
    return bool(abs(peak.past_height - counted) > _NOTICED * abs(counted))


def _is_late(forecast: Forecast, on: date) -> bool:
    """Return whether any change to the counts around `on` is for late reports, and not for a holiday."""
    holidays = forecast.allowance.present.holidays if forecast.allowance else ()
    near = timedelta(DAYS[forecast.step] + 7)
    is_near = any(each.first - near <= on <= each.last + near for each in holidays)
    return bool(forecast.allowance and forecast.allowance.present.basis) and not is_near


def _peak_fact(found: RegionFindings, peak: Peak) -> Fact:
    if peak.chance_passed >= 0.5:
        again = tr("chance of a higher one: {chance}", chance=chance(1 - peak.chance_passed))
        return Fact(tr("Peak so far"), when(found, peak.past_date), again)
    if peak.near:
        passed = tr("chance that it has passed: {chance}", chance=chance(peak.chance_passed))
        return Fact(tr("Peak"), tr("Uncertain"), passed)
    if not peak.in_sight:
        return Fact(
            tr("Peak"), tr("Not in sight"), tr("by {date}", date=when(found, found.forecast.dates[-1]))
        )
    return Fact(
        tr("Peak"), when(found, peak.likeliest), tr("95% range {range}", range=_peak_dates(found, peak))
    )
