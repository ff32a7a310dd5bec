"""Check the options for fitting a compartmental model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

from curvecast.api.arguments.checks import bounds, choice, clash, listed, number, pairs
from curvecast.api.arguments.reading import open_input
from curvecast.api.arguments.timings import timings_for
from curvecast.api.options.declaration import only
from curvecast.api.options.fitting import FittingOptions
from curvecast.core.choices import Method, ObservationName, Transmission
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.steps import parse_date
from curvecast.core.text.messages import msg, option_name, sentences
from curvecast.data.options import Input
from curvecast.data.source import Source
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.models.model import Model, system_of


def open_for_fitting(
    source: Input | Source, model: Model | None, options: Mapping[str, Any]
) -> tuple[Source, FitSettings]:
    """Check `options`, and read `source` by them. `model` is the compartmental one to fit, if any."""
    fitting = {
        name: value for name, value in only(options, FittingOptions).items() if value or name != "stochastic"
    }
    if model is None and fitting:
        raise bad_input(
            "{option} applies to compartmental models only. Leave it out, or choose one with {--model}.",
            option=option_name(next(iter(fitting))),
        )
    settings = _settings(fitting)
    opened = source if isinstance(source, Source) else open_input(source, options)
    settings = replace(settings, timings=timings_for(opened, options))
    if model is None:
        return opened, settings
    columns = _covariate_columns(
        model, opened, pairs(fitting.get("covariate"), option_name("covariate"), "NAME=COLUMN")
    )
    return opened, replace(settings, covariates={name: opened.column(each) for name, each in columns.items()})


def _settings(given: Mapping[str, Any]) -> FitSettings:
    usual = FitSettings()
    settings = FitSettings(
        outputs=_outputs(given.get("output")),
        fixed={
            name: number(value, option_name("set"))
            for name, value in pairs(given.get("set"), option_name("set"), "NAME=VALUE").items()
        },
        free={
            name: bounds(name, value, option_name("free"))
            for name, value in pairs(given.get("free"), option_name("free")).items()
        },
        observation=choice(given.get("observation"), option_name("observation"), get_args(ObservationName))
        or usual.observation,
        method=choice(given.get("method"), option_name("method"), get_args(Method)) or usual.method,
        transmission=choice(given.get("transmission"), option_name("transmission"), get_args(Transmission))
        or usual.transmission,
        stages=tuple(sorted({parse_date(each, option_name("stage")) for each in listed(given.get("stage"))})),
        vary=tuple(dict.fromkeys(map(str, listed(given.get("vary"))))),
        weekdays=not given.get("no_weekdays"),
        l2=number(given.get("l2", usual.l2), option_name("l2")),
        stochastic=bool(given.get("stochastic")),
    )
    if settings.l2 < 0:
        raise bad_input("{--l2} is {value}; give a number from 0 up.", value=settings.l2)
    descent = settings.method == "descent"
    clashes = {
        (option_name("l2"), option_name("method", settings.method)): "l2" in given and not descent,
        (option_name("observation"), option_name("method", "descent")): descent
        and given.get("observation") not in (None, "least-squares"),
        (option_name("stage"), option_name("transmission", settings.transmission)): settings.stages
        and settings.transmission in ("constant", "smooth"),
        (option_name("stochastic"), option_name("method", "descent")): settings.stochastic and descent,
        (option_name("stochastic"), option_name("observation", "least-squares")): settings.stochastic
        and settings.observation == "least-squares",
        (option_name("vary"), option_name("transmission", "constant")): settings.vary
        and settings.transmission == "constant",
    }
    for (first, second), clashing in clashes.items():
        if clashing:
            raise clash(first, second)
    return settings


def _outputs(value: object) -> dict[str, str]:
    """Return the model's output for each column, where "" stands for the target.

    A single bare name is the target's output. If there are several, each is the output for the column of that
    name.
    """
    asked = pairs(value, option_name("output"))
    alone = sum(output is None for output in asked.values()) == 1
    return {"" if alone and output is None else name: str(output or name) for name, output in asked.items()}


def _covariate_columns(model: Model, source: Source, asked: Mapping[str, str]) -> dict[str, str]:
    """Return the column that feeds each covariate: the one asked for, or else one with its name."""
    covariates = system_of(model).covariates
    for name in asked.keys() - covariates.keys():
        problem = msg("{model} has no covariate “{name}”.", model=model.name, name=name)
        raise CurvecastError(sentences(problem, suggest(name, covariates)))
    return {name: name for name in covariates if name in source.targets} | dict(asked)
