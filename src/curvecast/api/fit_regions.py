"""Fit any kind of model to each region of a file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from curvecast.api.arguments.checks import clash
from curvecast.api.arguments.reading import reading_notes
from curvecast.api.arguments.windows import read_windows
from curvecast.api.fit_present import Fits, nowcast_draws, with_refits
from curvecast.api.fit_rates import as_rate, rate_note, rate_scale, scaled
from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import Note
from curvecast.core.reporting import Nowcast
from curvecast.core.series import Series
from curvecast.core.text.messages import join, msg, option_name
from curvecast.core.workers.parallel import Workers
from curvecast.core.workers.progress import track
from curvecast.data.source import Source
from curvecast.ensemble.registry import Fitter as StatisticalFitter
from curvecast.ensemble.registry import find_model
from curvecast.inference.compartmental.methods.imputation import Nowcasts
from curvecast.inference.compartmental.pipeline import fit_model
from curvecast.inference.compartmental.results.fit import Fit
from curvecast.inference.compartmental.results.summary import summarise
from curvecast.inference.compartmental.results.turning_day import turning_listing
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.curves.districts import fitted_districts
from curvecast.inference.fit_json import RegionFit, SavedFits
from curvecast.inference.stochastic.effort import share_out
from curvecast.inference.windows import Window, WindowFit
from curvecast.models.catalogue import ModelSource, load_model
from curvecast.models.edits import with_start
from curvecast.models.model import Model, system_of
from curvecast.nowcasting.present import nowcast_regions

Measures = Mapping[str, Series]
Fitter = Callable[[Series, np.random.Generator, Measures, Nowcasts], RegionFit]
TurningDay = str | int | date | None


@dataclass(frozen=True)
class _Job:
    """What is fitted and how. A rate is multiplied by `scale` first."""

    model: ModelSource
    settings: FitSettings
    turning_day: TurningDay
    seed: int
    workers: Workers
    scale: float


def fit_regions(
    source: Source,
    model: ModelSource,
    settings: FitSettings,
    turning_day: TurningDay,
    seed: int,
    workers: Workers,
    windows: object = None,
) -> SavedFits:
    """Fit `model` to each region. One region's failure becomes a warning, unless every region fails."""
    data = source.dataset(until=source.reading.until)
    first, last = min(each.start for each in data.series), max(each.end for each in data.series)
    stretches = read_windows(windows, first, last, data.series[0].step)
    scale = rate_scale(data.series, find_model(model).compartments(), settings)
    job = _Job(model, settings, turning_day, seed, workers, scale)
    found = nowcast_regions(data, seed)
    entries, failures = _fitted(job, data, found)
    for window in stretches:
        entries, failed = _with_window(job, entries, window, source)
        failures += failed
    if source.reading.until is not None or stretches:
        complete = {series.region: series for series in source.dataset().series}
        entries = [replace(each, complete=complete.get(each.fitted.series.region)) for each in entries]
    notes = [*reading_notes(data), *failures]
    notes += [note for each in found.values() for note in each.notes]
    if data.series[0].is_rate:
        notes.append(rate_note(source.target, scale))
    notes += [
        replace(note, region=each.fitted.series.region) for each in entries for note in each.fitted.notes
    ]
    return SavedFits(source.name, tuple(entries), tuple(dict.fromkeys(notes)))


def only_fit(saved: SavedFits) -> Fit:
    """Return the fit to run forward, which must be compartmental and of one region."""
    first, *others = saved.entries
    if first.runnable is None:
        raise bad_input(
            "{model} has no compartments to run. Fit a model such as seir.", model=first.fitted.model
        )
    if others:
        regions = join(entry.fitted.series.region for entry in saved.entries[:12])
        raise bad_input("This fit has several regions. Fit one with {--region}: {regions}.", regions=regions)
    return first.runnable


def _fitted(job: _Job, data: Dataset, found: Mapping[str, Nowcast]) -> Fits:
    """Fit each region's nowcast in `found`, and keep the counts as reported beside its fit."""
    counted = {region: scaled(each, job.scale) for region, each in found.items()}
    if find_model(job.model).fitter:
        entries, failures = with_refits(data, counted, partial(_entries, job, {}))
    else:
        medians = replace(data, series=tuple(each.series for each in counted.values()))
        entries, failures = _entries(job, nowcast_draws(counted), medians)
    if data.series[0].is_rate:
        entries = [replace(each, fitted=as_rate(each.fitted, job.scale)) for each in entries]
    return [_beside_reports(each, found.get(each.fitted.series.region), data) for each in entries], failures


def _beside_reports(entry: RegionFit, present: Nowcast | None, data: Dataset) -> RegionFit:
    """Add the counts as reported, the holidays and any backlog left out. A sum of regions has none."""
    if present is None:
        return entry
    reported = None if present.is_as_reported else present.reported
    when = next((note.when for note in present.notes if note.code == "heavy_backlog"), None)
    opening = next(each.opening for each in data.series if each.region == present.series.region)
    backlog = (when, present.series.opening - opening) if when else None
    return replace(entry, reported=reported, holidays=present.holidays, backlog=backlog)


def _with_window(job: _Job, entries: list[RegionFit], window: Window, source: Source) -> Fits:
    """Fit as --since and --until would, so that nothing after the window is seen."""
    model, whole = job.model, entries[0].runnable
    if whole and not system_of(whole.template).catalogued and len(entries) == 1:
        model = with_start(load_model(model), whole.start)  # Its initial state is that of the whole's day 0.
    inside = tuple(when for when in job.settings.stages if window.first < when < window.last)
    job = replace(job, model=model, settings=replace(job.settings, stages=inside), turning_day=None)
    try:
        data = replace(source, reading=replace(source.reading, since=window.first)).dataset(until=window.last)
        parts, failures = _fitted(job, data, nowcast_regions(data, job.seed))
    except CurvecastError as error:
        parts, failures = [], [Note("warning", "not-fitted", error.message)]
    fits = {
        each.fitted.series.region: (WindowFit(window.label, replace(each.fitted, courses=(), listings=())),)
        for each in parts
    }
    entries = [
        replace(each, windows=each.windows + fits.get(each.fitted.series.region, ())) for each in entries
    ]
    return entries, [_about_window(note, window) for note in failures]


def _about_window(failure: Note, window: Window) -> Note:
    text = msg("The window {window} was not fitted. {reason}", window=window.label, reason=failure.text)
    return replace(failure, text=text)


def _entries(job: _Job, nowcasts: Nowcasts, data: Dataset) -> Fits:
    model, settings, turning_day, workers = job.model, job.settings, job.turning_day, job.workers
    kind = find_model(model)
    if not (kind.fitter or kind.is_compartmental):
        raise bad_input(
            "{model} only forecasts, and has no parameters to fit. Fit a model such as seir.", model=kind.name
        )
    rng, regions = np.random.default_rng(job.seed), {series.region for series in data.series}
    if kind.fitter:
        if turning_day is not None:
            raise bad_input("{--turning-day} is for {--model:siqr} only.")
        if kind.name == "gaussian" and len(regions) > 1 and not data.series[0].is_rate:
            return [RegionFit(fitted) for fitted in fitted_districts(data.series, rng)], []
        fitter: Fitter = partial(_statistical, kind.fitter(settings))
    else:
        loaded, cores = load_model(model), 1
        together = len(regions) > 1 and regions <= set(system_of(loaded).strata.groups)
        if settings.stochastic:
            workers, cores = share_out(workers, 1 if together else len(regions))
        if together:
            return [_compartmental(loaded, settings, turning_day, cores, data.series, rng, {}, nowcasts)], []
        fitter = partial(_compartmental, loaded, settings, turning_day, cores)
    wanted = settings.outputs.keys() - {""}
    own = {region: {region: draws} for region, draws in nowcasts.items()}
    tasks = [(each, data.beside(each) if wanted else {}, own.get(each.region, {})) for each in data.series]
    answers = list(track(workers.map(partial(_attempt, fitter, job.seed), tasks), msg("Fitting"), len(tasks)))
    failures = [answer for answer in answers if isinstance(answer, Note)]
    if len(failures) == len(answers):
        raise CurvecastError(failures[0].with_region() if len(failures) > 1 else failures[0].text)
    return [answer for answer in answers if isinstance(answer, RegionFit)], failures


def _attempt(fitter: Fitter, seed: int, task: tuple[Series, Measures, Nowcasts]) -> RegionFit | Note:
    series, measures, nowcasts = task
    try:
        if not np.nansum(series.values) > 0:
            raise bad_input(
                "“{target}” has no count above zero to fit. Choose another {--target}, or more dates.",
                target=series.target,
            )
        return fitter(series, np.random.default_rng(seed), measures, nowcasts)
    except CurvecastError as error:
        return Note("warning", "not-fitted", error.message, series.region)


def _statistical(
    fitter: StatisticalFitter, series: Series, rng: np.random.Generator, measures: Measures, _: Nowcasts
) -> RegionFit:
    return RegionFit(fitter(series, rng, measures))


def _compartmental(
    model: Model,
    settings: FitSettings,
    turning_day: TurningDay,
    cores: int,
    series: Series | tuple[Series, ...],
    rng: np.random.Generator,
    measures: Measures,
    nowcasts: Nowcasts,
) -> RegionFit:
    if settings.stochastic:
        from curvecast.inference.stochastic.pipeline import fit_particle_mcmc
        from curvecast.inference.stochastic.results import summarise_stochastic_fit

        if turning_day is not None:
            raise clash(option_name("turning_day"), option_name("stochastic"))
        found = fit_particle_mcmc(
            model, series, settings, rng, measures=measures, nowcasts=nowcasts, cores=cores
        )
        return RegionFit(summarise_stochastic_fit(found), found)
    fit = fit_model(model, series, settings, rng, measures=measures, nowcasts=nowcasts)
    if turning_day is not None:
        fit = replace(fit, listings=(*fit.listings, turning_listing(fit, turning_day)))
    return RegionFit(summarise(fit), fit)
