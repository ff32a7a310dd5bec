"""What `scenarios` and `sensitivity` ask about: a model, a fit, or counts that are fitted first."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias, cast

import numpy as np

from curvecast.api.arguments.before_counts import BEFORE_COUNTS, imported_case
from curvecast.api.arguments.checks import pairs
from curvecast.api.arguments.detection import detected_share, with_detection
from curvecast.api.arguments.fit import open_for_fitting
from curvecast.api.arguments.forecast import make_request
from curvecast.api.commands.fit import FitResult, load_fit, saved_of
from curvecast.api.fit_regions import fit_regions, only_fit
from curvecast.api.options.fitting import FitAndReadOptions
from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.forecast import Forecast
from curvecast.core.notes import Note
from curvecast.core.series import Series
from curvecast.core.text.messages import Message, join, msg, option_name, sentences
from curvecast.core.workers.parallel import Workers
from curvecast.data.options import Input
from curvecast.data.source import Source
from curvecast.ensemble.registry import get_forecaster
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.compartmental.setup.timings import is_general
from curvecast.inference.fit_json import FORMAT, SavedFits
from curvecast.inference.stochastic.fit import StochasticFit
from curvecast.models.catalogue import ModelSource, load_model
from curvecast.models.edits import with_values
from curvecast.models.library import NAMES
from curvecast.models.model import Model, system_of
from curvecast.nowcasting.timings import Timings
from curvecast.policy.before_counts import Importation
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.scenarios.interventions import read_amount

#: Counts to be fitted, a fit or its file, or a model.
WhatIfSource: TypeAlias = Input | FitResult | Model
Question: TypeAlias = Literal["own", "usual", "shift"]

#: Warnings of a fit that a what-if report gives in its own words.
_RESTATED = ("no-population", "before-peak", "stand-in-output")
#: An unknown population is from this many times the cases so far, or this many, to ten times that.
_UNCOUNTED, _MANY = 1000, 1e8
#: Counts older than this many weeks, or generations, say nothing of today's transmission.
_RECENT = 12
#: The most cases of an outbreak that --stochastic fits with its chance.
_SMALL = 10_000


@dataclass(frozen=True)
class WhatIfInput:
    """A fit or a model, with its `name` and the `notes` that came with it, and any `data` just fitted.

    detected: the share of infections reported, if the fit allowed for it.
    importation: what the model assumes, if it is of an outbreak that has no counts yet.
    """

    name: str
    fit_or_model: SavedFits | Model
    notes: tuple[Note, ...] = ()
    data: Dataset | None = None
    detected: Series | None = None
    importation: Importation | None = None

    @property
    def is_filtered(self) -> bool:
        """Whether it is a stochastic fit, which goes on by chance unasked."""
        return isinstance(self.fit_or_model, SavedFits) and isinstance(
            only_fit(self.fit_or_model), StochasticFit
        )

    def outbreak(self, draws: int | None, seed: int | None = None) -> Outbreak:
        """Return the outbreak's `draws`, or else its best fit alone. A `seed` makes it stochastic."""
        if isinstance(self.fit_or_model, Model):
            if self.importation:
                return Outbreak.of_importation(self.fit_or_model, self.importation, draws or 1, seed)
            return Outbreak.of_model(self.fit_or_model, draws or 1, seed)
        fit = only_fit(self.fit_or_model)
        chosen = fit.best if draws is None else fit.draws.cycled(draws)
        # A rate was fitted on another scale, so what happened cannot be set beside it.
        happened = None if fit.series.is_rate else self.fit_or_model.entries[0].complete
        return Outbreak.of_fit(fit, chosen, happened, seed)

    def forecast(self, seed: int, jobs: int | None) -> Forecast | None:
        """Return the ensemble's forecast of a fit's one series, or None if there can be none."""
        fit = None if isinstance(self.fit_or_model, Model) else only_fit(self.fit_or_model)
        if fit is None or fit.series.is_rate or system_of(fit.template).strata.groups:
            return None
        data = self.data or Dataset((fit.series,))
        request = make_request(data.series[0].step, 1, {"seed": seed, "jobs": jobs})
        answer = get_forecaster("ensemble")(data, request)[0]
        return answer if isinstance(answer, Forecast) else None


def open_what_if_source(
    source: WhatIfSource | None,
    given: Mapping[str, Any],
    seed: int,
    workers: Workers,
    *,
    question: Question = "own",
    filtered: bool = False,
) -> WhatIfInput:
    """Return the model or fit that `source` names, fitting it first if it is counts.

    Unless the `question` is the user's own, transmission is let change over time. If `filtered`, a small
    outbreak is fitted with a particle filter.
    """
    fitting = {
        name: value
        for name, value in given.items()
        if name in {"model", "detected", *FitAndReadOptions.__optional_keys__}
    }
    has_no_counts = not given.keys().isdisjoint(BEFORE_COUNTS)
    if source is None:
        if not has_no_counts:
            raise bad_input("Give a file of counts, a fit or a model. With no counts yet, give {--disease}.")
        source = fitting.pop("model", "seir")
    if isinstance(source, Model) or _names_model(source):
        model, importation = load_model(cast(ModelSource, source)), None
        if has_no_counts:
            _refuse_fitting(fitting.keys() - {"set", "population", *BEFORE_COUNTS})
            model, importation = imported_case(model, given)
        else:
            model = _adjusted(model, fitting)
        return WhatIfInput(model.name, model, importation=importation)
    for name in sorted(given.keys() & {"r0", "immune"}):
        raise bad_input(
            "{option} is for an outbreak that has no counts yet. Leave it out, or leave out the counts.",
            option=option_name(name),
        )
    if isinstance(source, FitResult) or _names_fit(source):
        _refuse_fitting(fitting)
        saved = saved_of(source if isinstance(source, FitResult) else load_fit(str(source)))
        return _opened(saved)
    return _fitted(source, fitting, seed, workers, question, filtered)


def _opened(saved: SavedFits, data: Dataset | None = None) -> WhatIfInput:
    return WhatIfInput(
        saved.source, saved, tuple(note for note in saved.notes if note.code not in _RESTATED), data
    )


def _names_model(source: object) -> bool:
    if not isinstance(source, str | PathLike):
        return False
    path = Path(source)
    is_bare_word = len(str(source)) < 100 and str(source).replace("-", "").isalnum() and not path.exists()
    return source in NAMES or path.suffix.lower() == ".toml" or is_bare_word


def _names_fit(source: object) -> bool:
    if isinstance(source, str | PathLike):
        with suppress(OSError, ValueError):
            if Path(source).is_file():
                with Path(source).open("rb") as file:
                    return f'"{FORMAT}"'.encode() in file.read(200)
            return Path(source, "fit.json").is_file()
    return False


def _adjusted(model: Model, fitting: dict[str, Any]) -> Model:
    """Return the model with the values that `set` and `population` give. Other options are refused."""
    values = pairs(fitting.pop("set", None), option_name("set"), "NAME=VALUE")
    if (population := system_of(model).roles.population) and "population" in fitting:
        values[population] = read_amount(fitting.pop("population"), option_name("population"))
    _refuse_fitting(fitting)
    return with_values(model, values) if values else model


def _refuse_fitting(names: Iterable[str]) -> None:
    for name in sorted(names):
        raise bad_input(
            "{option} applies when counts are fitted. Leave it out, or give the file of counts.",
            option=option_name(name),
        )


def _fitted(
    source: Input, fitting: dict[str, Any], seed: int, workers: Workers, question: Question, filtered: bool
) -> WhatIfInput:
    model = load_model(fitting.pop("model", "seir"))
    opened, settings = open_for_fitting(source, model, fitting)
    regions = list(opened.chosen)
    if len(regions) > 1 and not set(regions) <= set(system_of(model).strata.groups):
        raise bad_input(
            "{file} has {n} regions. Choose one with {--region}, such as {regions}.",
            file=opened.name,
            n=len(regions),
            regions=join(regions[:5]),
        )
    data = opened.dataset(until=opened.reading.until)
    detected = None
    if "detected" in fitting:
        detected = detected_share(opened, str(fitting["detected"]), data.series[0])
        model, settings = with_detection(model, settings, data.series[0], detected)
    tailored = question != "own" and is_general(model) and settings.transmission != "constant"
    used = _following_transmission(model, data, settings) if tailored else settings
    if tailored and question == "usual" and not settings.stages:
        opened = _recent(opened, data, settings.timings or Timings())
    saved, failed = None, []
    if filtered and _is_small(data, settings):
        try:
            by_chance = replace(used, stochastic=True, transmission=settings.transmission)
            saved = fit_regions(opened, model, by_chance, None, seed, workers)
        except CurvecastError as error:
            said = msg("The counts were fitted without chance, which enters only from now on.")
            failed = [Note("warning", "not-filtered", sentences(said, error.message))]
    saved = saved or fit_regions(opened, model, used, None, seed, workers)
    # The population was kept large on purpose, and the first infected matter to nobody.
    bounded = used.free.keys() - settings.free.keys()
    notes = [
        note
        for note in saved.notes
        if _bound_reached(note) not in bounded and not (tailored and note.code == "undetermined")
    ]
    return replace(_opened(replace(saved, notes=(*failed, *notes)), data), detected=detected)


def _is_small(data: Dataset, settings: FitSettings) -> bool:
    """Whether the particle filter is worth its time, and goes with the other options."""
    cases = sum(np.nanmax(each.values) if each.is_stock else np.nansum(each.values) for each in data.series)
    return bool(cases <= _SMALL) and settings.method != "descent" and settings.observation != "least-squares"


def _recent(source: Source, data: Dataset, timings: Timings) -> Source:
    since = data.series[0].end - timedelta(round(_RECENT * max(timings.mean, 7)))
    if source.reading.since or since <= data.series[0].start:
        return source
    return replace(source, reading=replace(source.reading, since=since))


def _following_transmission(model: Model, data: Dataset, settings: FitSettings) -> FitSettings:
    """Let a general model's transmission change, and keep an unknown population from explaining that away."""
    if settings.transmission == "auto" and not settings.stages and settings.method != "descent":
        settings = replace(settings, transmission="smooth")
    series, name = data.series[0], system_of(model).roles.population or ""
    if series.population or name in (*settings.fixed, *settings.free):
        return settings
    seen = max(float(np.nansum(series.values)), 100)
    least = max(min(_UNCOUNTED * seen, _MANY), 10 * seen)
    return replace(settings, free={**settings.free, name: (least, 10 * least)})


def _bound_reached(note: Note) -> object:
    """Return the name of the value that a note says has reached its bound, or None for any other note."""
    is_one = note.code == "bound-reached" and isinstance(note.text, Message)
    return dict(cast(Message, note.text).values)["name"] if is_one else None
