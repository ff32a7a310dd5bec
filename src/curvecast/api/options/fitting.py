"""The options that give a disease's timings, say how a model is fitted, and say where the work runs."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, Protocol, TypeAlias, TypedDict, Union

from curvecast.api.options.declaration import (
    COMMON,
    FITTING,
    MORE,
    RUNNING,
    Day,
    FilePath,
    Names,
    Option,
    Table,
)
from curvecast.api.options.reading import ReadingOptions
from curvecast.core.choices import Method, ObservationName, Transmission
from curvecast.core.text.messages import msgid

if TYPE_CHECKING:
    from curvecast.api.commands.delay import DelayResult
    from curvecast.core.arrays import Floats
    from curvecast.models.model import Model

#: A name in the catalogue, a model file or a `Model`.
AnyModel: TypeAlias = Union[FilePath, "Model"]

Seed: TypeAlias = Annotated[int, Option(RUNNING, "The same seed gives the same answer.", default=0)]
Jobs: TypeAlias = Annotated[int | None, Option(RUNNING, "How many cores to use. The default is all of them.")]
Scheduler: TypeAlias = Annotated[
    str | None,
    Option(RUNNING, "The address of a Dask scheduler to run on. It must be one that you trust."),
]


class Distribution(Protocol):
    """A distribution of days, such as `scipy.stats.gamma(4, scale=1.5)`."""

    def cdf(self, days: float, /) -> float: ...


class TimingOptions(TypedDict, total=False):
    """The options that say how fast a disease passes on."""

    disease: Annotated[
        str | None,
        Option(
            COMMON,
            "A name that `curvecast diseases` lists, for its published timings.",
            label=msgid("Published timings of"),
        ),
    ]
    generation_interval: Annotated[
        Union[float, Table, Sequence[float], "Floats", timedelta, Distribution, "DelayResult", None],
        Option(
            MORE,
            "Days from one infection to those it causes: MEAN, MEAN,SD, LOW:HIGH,SD for an uncertain "
            "mean, a file of daily probabilities, or a saved `delay` result. The default is about 5.",
            python="It can also be a list or table of the daily probabilities, or a SciPy distribution.",
            label=msgid("Generation interval in days"),
            flag_type=str,
        ),
    ]


class FittingOptions(TypedDict, total=False):
    """The options that apply only to fits of compartmental models."""

    set: Annotated[Mapping[str, float] | Names | None, Option(FITTING, "NAME=VALUE fixes a value.")]
    free: Annotated[
        Mapping[str, tuple[float, float] | None] | Names | None,
        Option(FITTING, "NAME also fits that value, and NAME=LOW:HIGH fits it within bounds."),
    ]
    output: Annotated[
        Mapping[str, str] | Names | None,
        Option(
            FITTING,
            "The model's OUTPUT for the target, or COLUMN=OUTPUT to fit a further column.",
        ),
    ]
    covariate: Annotated[
        Mapping[str, str] | Names | None,
        Option(FITTING, "NAME=COLUMN feeds one of the model's covariates from the file."),
    ]
    observation: Annotated[
        ObservationName | None,
        Option(FITTING, "How counts scatter about the model. The default is negative-binomial."),
    ]
    method: Annotated[
        Method | None,
        Option(FITTING, "The quick optimiser, batch gradient descent, or Markov chain Monte Carlo."),
    ]
    transmission: Annotated[
        Transmission | None,
        Option(
            FITTING,
            "How transmission may change over time; stages finds the dates of sudden changes.",
        ),
    ]
    stage: Annotated[Day | Sequence[Day] | None, Option(FITTING, "A date on which transmission changed.")]
    vary: Annotated[
        Names | None,
        Option(FITTING, "A parameter that changes over time, in place of transmission."),
    ]
    no_weekdays: Annotated[bool | None, Option(FITTING, "Ignore any weekly pattern in reporting.")]
    l2: Annotated[float | None, Option(FITTING, "The penalty in gradient descent. The default is 1e-5.")]
    stochastic: Annotated[
        bool | None,
        Option(
            FITTING,
            "Infect whole people at random. This matters in a small outbreak, which can die out.",
            label=msgid("Include chance"),
        ),
    ]


class FitAndReadOptions(ReadingOptions, TimingOptions, FittingOptions, total=False):
    """The options of every command that reads counts and can fit a model to them."""
