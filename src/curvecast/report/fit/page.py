"""What the report of a fit says, and in what order."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from curvecast.core.notes import Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.formats import number, percent
from curvecast.core.text.i18n import about, day, join, join_few, sentences, tr, trn
from curvecast.inference.fit_json import RegionFit
from curvecast.inference.fitted import Fitted
from curvecast.inference.information import LikelihoodScore
from curvecast.inference.landmarks import When
from curvecast.models.model import system_of
from curvecast.report.fit import charts, estimate_tables
from curvecast.report.fit.windows import windows_section
from curvecast.report.names import measure_name, model_name, place_name
from curvecast.report.notes import warning_beside
from curvecast.report.page import Block, Bullets, Chart, Fact, Page, Section
from curvecast.report.wording import bracketed, estimate_label, estimate_range, rate_caveat

_MOST_CHARTED = 24


def fit_page(name: str, entries: Sequence[RegionFit], notes: Sequence[Note]) -> Page:
    """Return the report on the fits to the file `name`."""
    fits = [each.fitted for each in entries]
    first = fits[0]
    series = first.series
    title = tr(
        "The {model} model, fitted to {target}",
        model=model_name(first.model),
        target=measure_name(series.target),
    )
    place = name if len(fits) > 1 or series.region == EVERYWHERE else join([name, place_name(series.region)])
    subtitle = tr("{place}, {first} to {last}", place=place, first=day(series.start), last=day(series.end))
    caveat = rate_caveat(series)
    if len(fits) == 1:
        lead = [*_lead(entries[0], ""), *_listings(first, leading=True)]
        lead += [*windows_section(entries[0], ""), *_assumptions(fits)]
        return Page(
            title,
            subtitle,
            [*caveat, *_answer(entries[0])],
            _facts(first),
            lead,
            _sections(entries[0], ""),
            notes,
            details=_details(first),
        )
    sections = [_region(entry, position) for position, entry in enumerate(entries, 1)]
    lead = [charts.regions_chart("regions", entries), estimate_tables.regions_table(fits)]
    lead += [*_listings(first, leading=True), *_assumptions(fits)]
    return Page(title, subtitle, [*caveat, *_regions_answer(fits)], lead=lead, sections=sections, notes=notes)


def _regions_answer(fits: Sequence[Fitted]) -> list[str]:
    peaks = [each.landmarks.peak.value for each in fits if each.landmarks]
    ends = [each.series.end for each in fits if each.landmarks]
    peaked = tr(
        "In the model, the counts have passed their peak in {n} of {total} regions.",
        n=sum((peak or date.max) <= end for peak, end in zip(peaks, ends, strict=True)),
        total=len(fits),
    )
    poor = [place_name(each.series.region) for each in fits if warning_beside(each.notes, "poor-fit")]
    return [
        peaked if peaks else "",
        tr("The model fits poorly in {names}, so do not rely on it there.", names=join_few(poor))
        if poor
        else "",
        tr("Each region was fitted on its own, and has its estimates and their limits below."),
    ]


def _region(entry: RegionFit, position: int) -> Section:
    fitted = entry.fitted
    blocks: list[Block] = [sentences(*_answer(entry))]
    if position <= _MOST_CHARTED:
        suffix = f"-{position}"
        blocks += [*_lead(entry, suffix), *windows_section(entry, suffix), *_sections(entry, suffix)]
    else:
        blocks.append(estimate_tables.estimates_table([*fitted.estimates, *fitted.derived]))
    if position > 1:
        blocks += _listings(fitted, leading=True)
    return Section(place_name(fitted.series.region), [*blocks, *_assumptions([fitted])], folded=position > 1)


def _answer(entry: RegionFit) -> list[str]:
    fitted = entry.fitted
    codes = {note.code for note in fitted.notes}
    error = number(fitted.goodness.mean_absolute_error, 2)
    said = [
        tr("The model does not follow these data well, so do not rely on the figures below.")
        if "poor-fit" in codes
        else "",
        tr("The wave has not turned yet, so the model's peak is no forecast: most outbreaks slow far sooner.")
        if _is_before_peak(fitted)
        else "",
        *([] if _is_before_peak(fitted) else _outcome(fitted)),
        *map(str, fitted.findings),
        tr("No population was given, so anything beyond the data is less sure than its range suggests.")
        if "no-population" in codes
        else "",
        tr("The fitted values are on average {error} away from the counts.", error=error),
        *_undetermined(entry),
    ]
    return list(filter(None, said))


def _undetermined(entry: RegionFit) -> list[str]:
    """Return what the data cannot determine, with the starting numbers of infected people put in words."""
    names = [estimate.name for estimate in entry.fitted.estimates if not estimate.determined]
    infected = system_of(entry.runnable.template).roles.infected if entry.runnable else ()
    said = []
    if any(name in infected for name in names):
        said.append(tr("The data cannot tell how many people were already infected at the start."))
    if others := [name for name in names if name not in infected]:
        said.append(tr("The data cannot tell the value of {names}.", names=join(others)))
    return said


def _outcome(fitted: Fitted) -> list[str]:
    if fitted.landmarks is None:
        return []
    peak, size, end = fitted.landmarks.peak, fitted.landmarks.final_size, fitted.series.end
    height, form = fitted.landmarks.peak_height, estimate_tables.size_form(fitted.series)
    if peak.value is None:
        return [tr("In the model the counts do not peak within two years.")]
    fields = {
        "date": day(peak.value),
        "height": bracketed(form(height.value), estimate_tables.size_range(height, form)),
    }
    said = [
        tr("In the model the counts peaked around {date}, at about {height}.", **fields)
        if peak.value <= end
        else tr("If nothing changes, the counts peak around {date}, at about {height}.", **fields)
    ]
    if size is not None and about(size.low) == about(size.high):
        said.append(tr("On that course the total ends at about {total}.", total=about(size.value)))
    elif size is not None:
        said.append(
            tr(
                "On that course the total reaches about {total} ({totals}).",
                total=about(size.value),
                totals=estimate_tables.size_range(size),
            )
        )
    return said


def _facts(fitted: Fitted) -> list[Fact]:
    """Return R0, the peak and final size once the wave has turned, and how closely the model fits."""
    doubt = warning_beside(fitted.notes, "poor-fit", "not-converged")
    facts = [
        Fact(estimate_label(each), number(each.value), _range(estimate_range(each)), doubt)
        for each in fitted.derived
        if each.name == "R0"
    ]
    if (marks := fitted.landmarks) and not _is_before_peak(fitted):
        facts.append(replace(_date_fact(tr("Peak"), marks.peak), warning=doubt))
        if size := marks.final_size:
            doubt = doubt or warning_beside(fitted.notes, "no-population")
            facts.append(
                Fact(tr("Final size"), about(size.value), _range(estimate_tables.size_range(size)), doubt)
            )
    fit = fitted.goodness
    return [*facts, Fact("R²", number(fit.r_squared), trn("{n} point", "{n} points", fit.points))]


def _details(fitted: Fitted) -> list[str]:
    """Return the further landmarks, and the measures by which fits are compared."""
    marks, fit = fitted.landmarks, fitted.goodness
    dates = (
        {tr("Turning point"): marks.turning_point, tr("Settling day"): marks.settling_day} if marks else {}
    )
    facts = [
        *(_date_fact(label, when) for label, when in dates.items() if when),
        Fact("RMSE", number(fit.rmse), tr("relative error {share}", share=percent(fit.mean_relative_error))),
        *([_score(fitted.score)] if fitted.score else []),
    ]
    return [sentences(*_outcome(fitted)) if _is_before_peak(fitted) else "", *map(str, facts)]


def _is_before_peak(fitted: Fitted) -> bool:
    return any(note.code == "before-peak" for note in fitted.notes)


def _date_fact(label: str, when: When) -> Fact:
    value, dates = estimate_tables.date_or_later(when.value), estimate_tables.date_range(when)
    return Fact(label, value, "" if dates == value else _range(dates))


def _range(ends: str) -> str:
    return tr("90% range {range}", range=ends)


def _score(score: LikelihoodScore) -> Fact:
    detail = tr(
        "log likelihood {value:,.1f}, {parameters:g} parameters",
        value=score.log_likelihood,
        parameters=score.parameters,
    )
    return Fact("AIC", f"{score.aic:,.1f}", detail)


def _about_the_score(fitted: Fitted) -> list[str]:
    if fitted.score is None:
        return []
    said = tr(
        "The log likelihood is {value:,.1f} and AIC {aic:,.1f}, on {n} counts. Of models fitted to the "
        "same counts, the one with the lowest AIC explains them best for its number of parameters. That "
        "does not show which forecasts best: a backtest does.",
        value=fitted.score.log_likelihood,
        aic=fitted.score.aic,
        n=fitted.score.points,
    )
    if not fitted.on_totals:
        return [said]
    return [
        said,
        tr("The curve was fitted to totals and is scored on new counts, which its shape could fit better."),
    ]


def _lead(entry: RegionFit, suffix: str) -> list[Block]:
    fitted = entry.fitted
    draw = charts.totals_chart if fitted.on_totals else charts.fit_chart
    estimates = [*fitted.estimates, *fitted.derived]
    blocks: list[Block] = [draw(f"fit{suffix}", fitted.traces[0], entry)]
    if estimates:
        blocks.append(estimate_tables.estimates_table(estimates))
    return [*blocks, *_assumed(fitted)]


def _assumed(fitted: Fitted) -> list[str]:
    """Return the values that were assumed, in words.

    One that was given, and then fitted to change, is assumed only for where that change starts.
    """
    changing = {each.name for each in fitted.courses if each.changes}
    staged = {name.partition("@")[0] for name in fitted.assumed if "@" in name}
    values = {name: f"{name} = {number(value)}" for name, value in fitted.assumed.items()}
    first = [values.pop(name) for name in fitted.assumed if name in changing - staged]
    said = []
    if values:
        said.append(tr("Assumed, not learned from the data: {values}.", values=join(values.values())))
    if first:
        said.append(tr("Assumed for day 0, and fitted to change from there: {values}.", values=join(first)))
    if said and any(each.name == "R0" for each in fitted.derived):
        said.append(
            tr(
                "R0 and Rt rest on these values. Their ranges allow for the uncertainty in {names} only.",
                names=join(fitted.uncertain),
            )
            if fitted.uncertain
            else tr("R0 and Rt rest on these values, which their ranges take as exact.")
        )
    return said


def _assumptions(fits: Sequence[Fitted]) -> list[Section]:
    """Return a section of the assumptions that all of `fits` share."""
    shared = [text for text in fits[0].assumptions if all(text in each.assumptions for each in fits)]
    return [Section(tr("Assumptions"), [Bullets(shared)])] if shared else []


def _listings(fitted: Fitted, *, leading: bool) -> list[Section]:
    return [
        Section(str(each.title), [estimate_tables.listing_table(each)])
        for each in fitted.listings
        if each.leads == leading
    ]


def _sections(entry: RegionFit, suffix: str) -> list[Section]:
    fitted = entry.fitted
    target, *others = fitted.traces
    further: list[Chart] = [charts.fit_chart(f"new{suffix}", target, entry)] if fitted.on_totals else []
    for position, trace in enumerate(others[:_MOST_CHARTED], 2):
        chart = charts.fit_chart(f"series-{position}{suffix}", trace, entry)
        region = trace.series.region
        further.append(replace(chart, caption="" if region == fitted.series.region else place_name(region)))
    ahead: list[Block] = []
    if fitted.landmarks:
        ahead.append(estimate_tables.landmarks_table(fitted.landmarks, fitted.series))
        if (fitted.landmarks.peak.high or date.max) > fitted.series.end:
            ahead.append(charts.course_chart(f"course{suffix}", target, entry))
    errors: list[Block] = [
        estimate_tables.goodness_table(fitted),
        *_about_the_score(fitted),
        charts.residual_chart(f"residuals{suffix}", entry),
        Section(tr("Errors date by date"), [estimate_tables.errors_table(fitted)], folded=True),
    ]
    moving = [each for each in fitted.courses if each.changes]
    changes: list[Block] = [
        charts.change_chart(f"change-{n}{suffix}", each, entry) for n, each in enumerate(moving, 1)
    ]
    changes += [estimate_tables.courses_table(moving)] if moving else []
    sections = [
        Section(tr("The other series"), further),
        Section(tr("The course of the outbreak"), ahead),
        Section(tr("Change over time"), changes),
        Section(tr("How well the model fits"), errors),
        *_listings(fitted, leading=False),
    ]
    return [section for section in sections if section.blocks]
