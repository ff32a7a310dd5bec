"""The options of `fit`, `simulate`, `scenarios` and `sensitivity`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Required, TypedDict, Union

from curvecast.api.options.declaration import (
    BEFORE_COUNTS,
    COMMON,
    COST,
    INTERVENTION,
    MORE,
    OUTCOMES,
    RUNNING,
    CommonOptions,
    Day,
    FilePath,
    Length,
    Names,
    Option,
    Table,
)
from curvecast.api.options.fitting import AnyModel, FitAndReadOptions, Jobs, Scheduler, Seed
from curvecast.core.choices import Stepping
from curvecast.core.text.messages import msgid

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class FitOptions(FitAndReadOptions, total=False):
    """The options of `fit`."""

    model: Annotated[
        AnyModel,
        Option(
            COMMON,
            "A name that `curvecast models` lists, or a model file.",
            python="It can also be a `Model`.",
            default="seir",
        ),
    ]
    turning_day: Annotated[
        Day | int | None,
        Option(MORE, "For siqr: a day's number or date. Shows what a peak on that day would imply."),
    ]
    windows: Annotated[
        Length | Iterable[Length] | None,
        Option(
            MORE,
            "Also fit these stretches, and compare: the latest 2w,4w, the first :7d,:14d, or FIRST:LAST.",
        ),
    ]
    seed: Seed
    jobs: Jobs
    scheduler: Scheduler


class SimulateOptions(CommonOptions, total=False):
    """The options of `simulate`."""

    days: Required[Annotated[int, Option(COMMON, "How many days to run for.")]]
    set: Annotated[
        Mapping[str, float | str] | Names | None,
        Option(
            COMMON,
            "NAME=VALUE for a parameter or an initial value. beta@30=0.1 holds from day 30.",
        ),
    ]
    population: Annotated[float | None, Option(COMMON, "How many people there are.")]
    start: Annotated[Day | None, Option(MORE, "The date of day 0, for stages and covariates with dates.")]
    covariate: Annotated[
        Mapping[str, Union["ArrayLike", FilePath]] | Names | None,
        Option(
            MORE,
            "NAME=FILE:COLUMN takes a covariate from a file with dates.",
            python="The mapping can also hold the values themselves, from day 0.",
        ),
    ]
    stepping: Annotated[
        Stepping | None,
        Option(MORE, "Solve the equations, or move by whole days. The default is the model's own."),
    ]
    stochastic: Annotated[bool, Option(COMMON, "Move whole people, at random.", default=False)]
    runs: Annotated[
        int,
        Option(
            COMMON,
            "How many stochastic runs. Several give the chance that the outbreak dies out.",
            default=1,
        ),
    ]
    seed: Seed
    jobs: Jobs


class InterventionOptions(TypedDict, total=False):
    """The options that describe interventions, in place of a plan."""

    start: Annotated[
        Day | Length | Sequence[Day | Length] | None,
        Option(
            COMMON,
            "When the intervention starts: a date, days after the last fitted one, or a threshold such "
            "as 'new_cases>500'. Several are compared.",
            label=msgid("Starts after (days)"),
        ),
    ]
    length: Annotated[
        Length | Sequence[Length] | None,
        Option(
            COMMON,
            "How long it lasts, such as 6w. The default is the whole run. Several are compared.",
            label=msgid("Lasts (weeks)"),
        ),
    ]
    strength: Annotated[
        float | str | Sequence[float | str] | None,
        Option(
            COMMON,
            "The share of transmission that it cuts (0.5), or how far it moves the parameters that it "
            "sets or scales (1). LOW:HIGH is a range, as in 50%:70%. Several are compared.",
            label=msgid("Cuts transmission by"),
        ),
    ]
    set_to: Annotated[
        Mapping[str, float] | Names | None,
        Option(INTERVENTION, "NAME=VALUE sets a parameter while it lasts."),
    ]
    scale_by: Annotated[
        Mapping[str, float] | Names | None,
        Option(INTERVENTION, "NAME=FACTOR scales a parameter while it lasts."),
    ]
    layer: Annotated[
        Names | None,
        Option(
            INTERVENTION, "Cut only the contacts in this setting, such as school, of a model with layers."
        ),
    ]
    group: Annotated[
        Names | None,
        Option(
            INTERVENTION,
            "Apply it only to this group of a stratified model. A cut then lowers the group's risk of being "
            "infected, and not how much its cases infect others.",
        ),
    ]


class WhatIfOptions(InterventionOptions, FitAndReadOptions, total=False):
    """The options that `scenarios` and `sensitivity` share."""

    model: Annotated[
        AnyModel | None,
        Option(COMMON, "The model to fit to a file of counts. The default is seir."),
    ]
    plan: Annotated[
        FilePath | Mapping[str, Any] | None,
        Option(
            INTERVENTION,
            "A TOML file of scenarios, in place of the options that describe an intervention.",
            python="It can also be the file's content, as a mapping.",
        ),
    ]
    immune: Annotated[
        float | str | None,
        Option(
            BEFORE_COUNTS,
            "The share of the population that is immune when the first case arrives. The default is nobody.",
            label=msgid("Already immune (%)"),
        ),
    ]
    r0: Annotated[
        float | str | tuple[float, float] | None,
        Option(
            BEFORE_COUNTS,
            "R0, or a range of it as LOW:HIGH. The default is the disease's published range, if it has one.",
            label="R0",
            flag_type=str,
        ),
    ]
    horizon: Annotated[
        Length | None,
        Option(
            COMMON,
            "How far ahead outcomes are counted: 365d by default, or 8w after counts if no intervention "
            "is named.",
        ),
    ]
    beds: Annotated[
        float | None,
        Option(OUTCOMES, "How many hospital beds there are.", label=msgid("Beds available")),
    ]
    bed_share: Annotated[
        float | str | None,
        Option(
            OUTCOMES,
            "The share of the ill who are assumed to need a bed.",
            label=msgid("The ill who need a bed (%)"),
        ),
    ]
    load: Annotated[
        str | None,
        Option(OUTCOMES, "The model's output or compartment that counts people in beds."),
    ]
    fatality: Annotated[
        float | str | None,
        Option(
            OUTCOMES,
            "The share of infections assumed to kill, in place of the model's deaths.",
            label=msgid("Infections that kill (%)"),
        ),
    ]
    seed: Seed
    jobs: Jobs


class ScenariosOptions(WhatIfOptions, total=False):
    """The options of `scenarios`."""

    shift: Annotated[
        Length | Sequence[Length] | None,
        Option(
            COMMON,
            "Move the fitted fall in transmission later, as in 7d, or sooner, as in -7d. Several are "
            "compared.",
            label=msgid("Days sooner or later"),
        ),
    ]
    detected: Annotated[
        str | None,
        Option(
            INTERVENTION,
            "For a shift: the column with the share of infections that were reported on each date.",
            label=msgid("Column of the share detected"),
        ),
    ]
    doubling_time: Annotated[
        float | str | tuple[float, float] | None,
        Option(
            INTERVENTION,
            "For a shift: the days in which infections doubled before the fall, as known from elsewhere, or "
            "a range as LOW:HIGH.",
            label=msgid("Early doubling time (days)"),
            flag_type=str,
        ),
    ]
    sweep: Annotated[bool, Option(INTERVENTION, "Also try 60 start days by 10 strengths.", default=False)]
    frontier: Annotated[
        bool,
        Option(
            COST,
            "Also search for the best trade-offs of health against cost, and write brief.html.",
            default=False,
        ),
    ]
    cost: Annotated[
        float | None,
        Option(COST, "The cost of one day at full strength. It implies the frontier."),
    ]
    cost_unit: Annotated[str | None, Option(COST, "What the cost is counted in.")]
    index: Annotated[
        Table | None,
        Option(
            COST,
            "An index.csv from `curvecast index`, to estimate the cost from. It implies the frontier.",
        ),
    ]
    stringency: Annotated[
        Table | None,
        Option(COST, "A file of how strict restrictions were, from 0 to 100, to go with the index."),
    ]
    stringency_region: Annotated[str | None, Option(COST, "The region to take from the file of stringency.")]
    draws: Annotated[int, Option(RUNNING, "How many runs each scenario gets.", default=500)]


class SensitivityOptions(WhatIfOptions, total=False):
    """The options of `sensitivity`."""

    outcome: Annotated[
        str,
        Option(
            COMMON,
            "infections, deaths, peak_load, days_over_beds, peak_day, end_day, r0, or total:NAME, "
            "peak:NAME or final:NAME of any output.",
            default="infections",
        ),
    ]
    range: Annotated[
        Mapping[str, tuple[float, float] | None] | Names | None,
        Option(
            COMMON,
            "NAME=LOW:HIGH to vary, or NAME for 20% either way. The default is every parameter.",
        ),
    ]
    samples: Annotated[
        int,
        Option(
            RUNNING,
            "More give narrower intervals. It is rounded up to a power of two.",
            default=2048,
        ),
    ]
