"""A forecast in plain words."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from curvecast.core.forecast import Forecast
from curvecast.core.steps import DAYS
from curvecast.core.text.i18n import chance, sentences, span, tr
from curvecast.core.text.messages import local, msgid
from curvecast.evaluation.headline import Peak, Spread, as_reported
from curvecast.evaluation.scores import MEDIAN
from curvecast.evaluation.thresholds import ThresholdProbability
from curvecast.report.alerts import outlook_name, period_word
from curvecast.report.forecast.amounts import in_unit, per_step, period_name, quantity, threshold_chance, when
from curvecast.report.forecast.cautions import forecast_warning, horizon_note, region_cautions
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.forecast.late_reports import late_report_words, undecided_words
from curvecast.report.forecast.now import estimate_words, limit_words, now_fact, now_words
from curvecast.report.forecast.previous import previous_words
from curvecast.report.forecast.takeover import takeover_facts, takeover_words
from curvecast.report.names import measure_name
from curvecast.report.notes import warning_beside
from curvecast.report.page import Fact
from curvecast.report.wording import between

_YEAR = 365
_NEAR_ZERO = 3
#: A smaller change than this is lost in rounding.
_NOTICED = 0.002
#: A peak needs explaining if it is this many times the top of the median forecast.
_NOTABLY_ABOVE = 1.02
#: Below this chance, too few paths reach a threshold to say when.
_WORTH_DATING = 0.05
_OUTLOOKS = {
    "rising": msgid("{counts_are} likely to be higher next {period}"),
    "falling": msgid("{counts_are} likely to be lower next {period}"),
    "unclear": msgid("No clear change is forecast for next {period}"),
}


def answer(found: RegionFindings) -> list[str]:
    """Return what is forecast and what is observed, in single sentences with the most important first."""
    now, coming = now_words(found), next_words(found)
    opening = [now, *coming, outbreak_caveat([found])] if found.is_in_outbreak else [*coming, now]
    return list(filter(None, [*opening, *_events(found)]))


def next_words(found: RegionFindings) -> list[str]:
    """Return the forecast for the first period: in one sentence, unless its direction needs explaining."""
    if both := undecided_words(found):
        return both
    if found.outlook == "unknown" and not found.starts_elsewhere:
        said = tr(
            "Next {period}'s direction cannot be told, though the model gives {count}.",
            period=period_word(found.now),
            count=_coming(found),
        )
        return [said]
    if not found.starts_elsewhere:
        return [tr("{outlook}, with {count}.", outlook=_outlook(found), count=_coming(found))]
    start = tr(
        "The forecast starts from {recent}, which is the latest {period} after repairs to the data.",
        recent=quantity(found, found.headline.recent),
        period=period_word(found.now),
    )
    return [tr("Expect {count}.", count=_coming(found)), start]


def details(found: RegionFindings) -> list[str]:
    """Return the paragraphs that explain the answer."""
    forecast, peak = found.forecast, _shown_peak(found)
    return [
        *late_report_words(found),
        takeover_words(forecast.takeover, forecast.origin) if forecast.takeover else "",
        *(_threshold_timing(found, each) for each in found.thresholds),
        _peak(found, peak) if peak else "",
        _total(found),
        estimate_words(found),
        limit_words(found),
        *previous_words(found),
    ]


def facts(found: RegionFindings) -> list[Fact]:
    """Return the latest count, the next, and then what the forecast says of the time after that."""
    headline, notes = found.headline, region_cautions(found)
    first, last = headline.periods[0], headline.periods[-1]
    label = tr("Next: {dates}", dates=period_name(found, first))
    coming = _figure(found, label, first.value, forecast_warning(found))
    cards = [now_fact(found), replace(coming, detail=f"{_odds(found)}\n{coming.detail}".strip())]
    if found.either:
        labels = (
            tr("{next}, if counts are incomplete", next=label),
            tr("{next}, if they are complete", next=label),
        )
        cards[1:] = [
            _figure(found, name, each.coming, "") for name, each in zip(labels, found.either, strict=True)
        ]
    far = warning_beside([*horizon_note([found.forecast]), *notes], "long-horizon", "short-history")
    far = coming.warning if found.is_in_outbreak or found.either else far
    end = tr("by {date}", date=when(found, last.last))
    cards += [
        Fact(threshold_name(found, each), threshold_chance(found, each), end, far)
        for each in found.thresholds
    ]
    if found.forecast.takeover:
        return [*cards, *takeover_facts(found.forecast.takeover)]
    if len(headline.periods) > 1 and not found.thresholds and not found.either:
        whole = tr("Forecast sum to {date}", date=when(found, last.last))
        label = whole if headline.total else period_name(found, last)
        cards.append(_figure(found, label, headline.total or last.value, far))
    peak = _shown_peak(found)
    return [*cards, _peak_fact(found, peak)] if peak and not found.is_in_outbreak else cards


def outbreak_caveat(regions: Iterable[RegionFindings]) -> str:
    """Return the warning that goes with the forecast of any region that raises an alert."""
    is_needed = any(each.now.is_alert for each in regions)
    return tr("After an alert, the forecast is often too low if the outbreak goes on.") if is_needed else ""


def threshold_level(found: RegionFindings, threshold: ThresholdProbability) -> str:
    """Format a threshold as the user gave it, without rounding."""
    return per_step(found, in_unit(found, f"{threshold.value:,.12g}"))


def threshold_name(found: RegionFindings, threshold: ThresholdProbability) -> str:
    return tr("Chance of reaching {level}", level=threshold_level(found, threshold))


def _events(found: RegionFindings) -> list[str]:
    """Return a sentence on each threshold, and any on the outbreak's end."""
    ending = found.forecast.ending
    return [*(_threshold(found, each) for each in found.thresholds), str(ending.words) if ending else ""]


def _outlook(found: RegionFindings) -> str:
    headline, history = found.headline, found.forecast.history
    name = measure_name(history.target)
    subject = local("The rate is" if history.is_rate else "Counts are", "数值" if name.isascii() else name)
    medians = [period.value.median for period in headline.periods]
    if headline.direction == "unclear" and headline.recent == medians[0] == 0 and max(medians) <= _NEAR_ZERO:
        return tr("{counts_are} likely to stay at or near zero", counts_are=subject)
    if headline.direction == "unclear":
        return tr(_OUTLOOKS["unclear"], period=period_word(found.now))
    return tr(_OUTLOOKS[headline.direction], counts_are=subject, period=period_word(found.now))


def _odds(found: RegionFindings) -> str:
    """Return the forecast's direction, with its chance unless an alert makes that unreliable."""
    headline = found.headline
    if found.starts_elsewhere:
        return ""
    name = outlook_name(found.outlook)
    if found.outlook in ("unclear", "unknown") or found.is_in_outbreak:
        return name
    odds = headline.chance_higher if headline.direction == "rising" else headline.chance_lower
    return tr("{outlook}, chance {chance}", outlook=name, chance=chance(odds))


def _figure(found: RegionFindings, label: str, spread: Spread, warning: str) -> Fact:
    detail = tr("95% range {range}", range=between(found.forecast.history, spread))
    return Fact(label, quantity(found, spread.median), detail, warning)


def _coming(found: RegionFindings) -> str:
    history, first = found.forecast.history, found.headline.periods[0]
    template = msgid("a total of about {median} for {when} (95% range {range})")
    if history.is_stock:
        template = msgid("about {median} on {when} (95% range {range})")
    elif history.is_rate:
        template = msgid("a level of about {median} for {when} (95% range {range})")
    median, dates = quantity(found, first.value.median), period_name(found, first)
    return tr(template, median=median, range=between(history, first.value), when=dates)


def _total(found: RegionFindings) -> str:
    total = found.headline.total
    if total is None or len(found.headline.periods) < 2 or found.either:
        return ""
    return tr(
        "Up to {date}, expect about {median} in all (95% range {range}).",
        date=when(found, found.forecast.dates[-1], year=True),
        median=quantity(found, total.median),
        range=between(found.forecast.history, total),
    )


def _threshold(found: RegionFindings, threshold: ThresholdProbability) -> str:
    odds = {
        "level": threshold_level(found, threshold),
        "end": when(found, threshold.by_date[-1].date, year=True),
        "chance": chance(threshold.chance),
    }
    if found.understates(threshold):
        if threshold.already:
            return tr(
                "{level} has been reached already, and the chance of staying there cannot be told.", **odds
            )
        return tr("After an alert, the chance of reaching {level} by {end} cannot be told.", **odds)
    if threshold.already:
        return tr(
            "{level} has been reached already, and the chance of being there again by {end} is {chance}.",
            **odds,
        )
    return tr("The chance of reaching {level} by {end} is {chance}.", **odds)


def _threshold_timing(found: RegionFindings, threshold: ThresholdProbability) -> str:
    likeliest, earliest, latest = threshold.likeliest, threshold.earliest, threshold.latest
    if threshold.already or threshold.chance < _WORTH_DATING or not (likeliest and earliest and latest):
        return ""
    return tr(
        "If {level} is reached, expect that around {date} (95% range {dates}).",
        level=threshold_level(found, threshold),
        date=when(found, likeliest),
        dates=span(when(found, earliest), when(found, latest)),
    )


def _shown_peak(found: RegionFindings) -> Peak | None:
    """Return any peak worth giving. It has no date if the median forecast stays under the last high."""
    forecast, peak = found.forecast, found.headline.peak
    if peak is None or forecast.is_steady or forecast.takeover:
        return None
    if found.now.is_alert and (peak.chance_passed >= 0.5 or found.outlook == "unknown"):
        return None
    is_only_noise = peak.in_sight and _highest_median(forecast) <= peak.past_height
    return replace(peak, in_sight=False, near=True) if is_only_noise else peak


def _highest_median(forecast: Forecast) -> float:
    """Return the top of the median forecast, in a seven-day mean if counts are daily, as a peak is."""
    forecast = forecast.allowance.underlying if forecast.allowance else forecast
    width = 7 if forecast.step == "day" and not forecast.history.is_stock else 1
    medians = np.append(forecast.history.values[-width:][1:], forecast.quantiles[:, MEDIAN])
    return float(np.nanmax(np.convolve(medians, np.ones(width) / width, "valid"), initial=0))


def _peak_dates(found: RegionFindings, peak: Peak) -> str:
    earliest = when(found, peak.earliest)
    if peak.latest is None:
        return tr("{date} to beyond {end}", date=earliest, end=when(found, found.forecast.dates[-1]))
    return span(earliest, when(found, peak.latest))


def _peak(found: RegionFindings, peak: Peak) -> str:
    end = when(found, found.forecast.dates[-1], year=True)
    if peak.chance_passed >= 0.5:
        return _past_peak(found, peak, end)
    why = tr(
        "That is above the forecast for any one date, because each possible course is highest on a date "
        "of its own."
    )
    is_above = peak.height.median > _NOTABLY_ABOVE * _highest_median(found.forecast)
    return sentences(_coming_peak(found, peak, end), why if is_above else "")


def _coming_peak(found: RegionFindings, peak: Peak, end: str) -> str:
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
