"""The keyword arguments that every function which fits a compartmental model shares, and their checks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, TypedDict, cast, get_args

from curvecast.api.options.checks import bounds, choice, clash, flag, given_options, listed, number, pairs
from curvecast.api.options.reading import ReadingOptions, open_input
from curvecast.api.options.timings import TimingOptions, take_timings
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.messages import msg, sentences
from curvecast.core.steps import parse_date
from curvecast.data.options import Input
from curvecast.data.source import Source
from curvecast.inference.compartmental.setup.settings import (
    FitSettings,
    Method,
    ObservationName,
    Transmission,
)
from curvecast.models.model import Model, system_of


class FittingOptions(TypedDict, total=False):
    """Each is described by `curvecast fit --help`. A mapping or a list stands for a flag that repeats."""

    set: Mapping[str, float] | str | Sequence[str] | None
    free: Mapping[str, tuple[float, float] | None] | str | Sequence[str] | None
    output: Mapping[str, str] | str | Sequence[str] | None
    covariate: Mapping[str, str] | str | Sequence[str] | None
    observation: ObservationName | None
    method: Method | None
    transmission: Transmission | None
    stage: str | date | Sequence[str | date] | None
    vary: str | Sequence[str] | None
    no_weekdays: bool | None
    l2: float | None
    stochastic: bool | None


class FitAndReadOptions(FittingOptions, TimingOptions, ReadingOptions, total=False):
    """All the options of a function that reads counts and fits a model to them."""


def open_for_fitting(
    source: Input | Source, model: Model | None, options: FitAndReadOptions
) -> tuple[Source, FitSettings]:
    """Check `options`, and read `source` by them. `model` is the compartmental one to fit, if any."""
    given = given_options(options, FitAndReadOptions)
    given = {name: value for name, value in given.items() if value or name != "stochastic"}
    fitting = {name: given.pop(name) for name in list(given) if name in FittingOptions.__optional_keys__}
    if model is None and fitting:
        raise bad_input(
            "{option} applies to compartmental models only. Leave it out, or choose one with --model.",
            option=flag(next(iter(fitting))),
        )
    timings = take_timings(given)
    settings = replace(_settings(fitting), timings=timings)
    opened = source if isinstance(source, Source) else open_input(source, cast(ReadingOptions, given))
    if model is None:
        return opened, settings
    columns = _covariate_columns(model, opened, pairs(fitting.get("covariate"), "--covariate", "NAME=COLUMN"))
    return opened, replace(settings, covariates={name: opened.column(each) for name, each in columns.items()})


def _settings(given: Mapping[str, Any]) -> FitSettings:
    usual = FitSettings()
    settings = FitSettings(
        outputs=_outputs(given.get("output")),
        fixed={
            name: number(value, "--set")
            for name, value in pairs(given.get("set"), "--set", "NAME=VALUE").items()
        },
        free={
            name: bounds(name, value, "--free") for name, value in pairs(given.get("free"), "--free").items()
        },
        observation=choice(given.get("observation"), "--observation", get_args(ObservationName))
        or usual.observation,
        method=choice(given.get("method"), "--method", get_args(Method)) or usual.method,
        transmission=choice(given.get("transmission"), "--transmission", get_args(Transmission))
        or usual.transmission,
        stages=tuple(sorted({parse_date(each, "--stage") for each in listed(given.get("stage"))})),
        vary=tuple(dict.fromkeys(map(str, listed(given.get("vary"))))),
        weekdays=not given.get("no_weekdays"),
        l2=number(given.get("l2", usual.l2), "--l2"),
        stochastic=bool(given.get("stochastic")),
    )
    if settings.l2 < 0:
        raise bad_input("--l2 is {value}; give a number from 0 up.", value=settings.l2)
    descent = settings.method == "descent"
    clashes = {
        ("--l2", f"--method {settings.method}"): "l2" in given and not descent,
        ("--observation", "--method descent"): descent
        and given.get("observation") not in (None, "least-squares"),
        ("--stage", f"--transmission {settings.transmission}"): settings.stages
        and settings.transmission in ("constant", "smooth"),
        ("--stochastic", "--method descent"): settings.stochastic and descent,
        ("--stochastic", "--observation least-squares"): settings.stochastic
        and settings.observation == "least-squares",
        ("--vary", "--transmission constant"): settings.vary and settings.transmission == "constant",
    }
    for (first, second), clashing in clashes.items():
        if clashing:
            raise clash(first, second)
    return settings


def _outputs(value: object) -> dict[str, str]:
    """One bare name is the target's output; each of several is the output for the column of that name."""
    asked = pairs(value, "--output")
    alone = sum(output is None for output in asked.values()) == 1
    return {"" if alone and output is None else name: str(output or name) for name, output in asked.items()}


def _covariate_columns(model: Model, source: Source, asked: Mapping[str, str]) -> dict[str, str]:
    """The columns that were asked for, and any that has a covariate's own name."""
    covariates = system_of(model).covariates
    for name in asked.keys() - covariates.keys():
        problem = msg("{model} has no covariate “{name}”.", model=model.name, name=name)
        raise CurvecastError(sentences(problem, suggest(name, covariates)))
    return {name: name for name in covariates if name in source.targets} | dict(asked)
