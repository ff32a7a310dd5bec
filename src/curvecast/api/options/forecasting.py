"""The options of `forecast`, `backtest`, `nowcast` and `rt`."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias, TypedDict, Union

from curvecast.api.options.declaration import (
    BULLETIN,
    COMMON,
    HUBS,
    MORE,
    Day,
    FilePath,
    Length,
    Names,
    Option,
    Table,
)
from curvecast.api.options.fitting import AnyModel, FitAndReadOptions, Jobs, Scheduler, Seed, TimingOptions
from curvecast.api.options.natural_history import AnyDelay
from curvecast.api.options.reading import CountOptions, ReadingOptions
from curvecast.core.text.messages import msgid

if TYPE_CHECKING:
    from curvecast.api.result import Result
    from curvecast.forecasters.user_function import Forecaster

AnyForecaster: TypeAlias = Union[AnyModel, "Forecaster"]
Horizon: TypeAlias = Annotated[
    Length | None,
    Option(
        COMMON,
        "How far ahead, such as 28d, 4w or a number of steps. The default is four weeks.",
        label=msgid("How far ahead"),
    ),
]
SavedSettings: TypeAlias = Annotated[
    FilePath | None,
    Option(BULLETIN, "The settings.toml of an earlier run, which supplies whatever you leave out."),
]


class ForecastingOptions(FitAndReadOptions, total=False):
    """The options that `forecast` and `backtest` share."""

    horizon: Horizon
    lead: Annotated[
        Table | None,
        Option(
            COMMON,
            "A leading indicator, such as emergency visits: a column, another file, or none. The default is "
            "to try the file's other columns. Each is used only as far as it has helped.",
            python="It can also be a table.",
            label=msgid("Leading indicator"),
        ),
    ]
    step: Annotated[
        Literal["day", "week"] | None,
        Option(
            MORE,
            "Count by day, or by weeks that end on the last date's weekday. The default is the file's.",
        ),
    ]
    hubverse: Annotated[
        bool,
        Option(HUBS, "Also write the forecasts in the hubverse model-output format.", default=False),
    ]
    hub: Annotated[
        FilePath | None,
        Option(
            HUBS,
            "A hubverse hub's clone: write the file that it asks for, and in a backtest rank its models.",
        ),
    ]
    hub_target: Annotated[
        str | None, Option(HUBS, "The hub's name for the target, such as 'wk inc flu hosp'.")
    ]
    seed: Seed
    jobs: Jobs
    scheduler: Scheduler


class OfficeOptions(TypedDict, total=False):
    """The options that shape a forecast's or a bulletin's report, and not its numbers."""

    threshold: Annotated[
        float | Sequence[float] | FilePath | None,
        Option(
            BULLETIN,
            "A level, such as the beds available, to give the chance of reaching; or a file of levels by "
            "region and disease, as counts or per 100,000.",
            flag_type=list[float | str],
            label=msgid("Threshold"),
        ),
    ]
    title: Annotated[str | None, Option(BULLETIN, "The report's title.", label=msgid("Report title"))]
    unit: Annotated[
        str | None,
        Option(
            BULLETIN,
            "What the report calls its numbers, such as beds or %.",
            label=msgid("Unit of the counts"),
        ),
    ]
    format: Annotated[Names | None, Option(BULLETIN, "Also save the report as xlsx, docx or xlsx,docx.")]
    previous: Annotated[
        Union[FilePath, "Result", None],
        Option(
            BULLETIN,
            "The folder of an earlier forecast, to compare with.",
            python="It can also be that forecast's result.",
            label=msgid("Last week's forecast"),
        ),
    ]


class ReportOptions(OfficeOptions, total=False):
    """The options that shape a forecast's report."""

    map: Annotated[
        FilePath | None,
        Option(
            BULLETIN,
            "world, china, a GeoJSON file or none. The default is the one that fits.",
            label=msgid("Map boundaries"),
        ),
    ]


class BulletinOptions(CountOptions, OfficeOptions, total=False):
    """The options of `bulletin`."""

    target: Annotated[
        Names | None,
        Option(
            COMMON, "A disease to cover. The default is every disease in the file.", label=msgid("Diseases")
        ),
    ]
    horizon: Horizon
    appendix: Annotated[
        bool,
        Option(
            BULLETIN,
            "Add each disease's charts and tables, and the notes, to the Word file.",
            default=False,
            label=msgid("Add an appendix to the Word file"),
        ),
    ]
    settings: SavedSettings
    seed: Seed
    jobs: Jobs


class ForecastOptions(ForecastingOptions, ReportOptions, total=False):
    """The options of `forecast`."""

    model: Annotated[
        AnyForecaster,
        Option(
            COMMON,
            "A name that `curvecast models` lists, or a model file.",
            python="It can also be a `Model`, or a function of your own: see `Forecaster`.",
            default="ensemble",
        ),
    ]
    settings: SavedSettings


class BacktestOptions(ForecastingOptions, total=False):
    """The options of `backtest`."""

    model: Annotated[
        AnyForecaster | Sequence[AnyForecaster],
        Option(
            COMMON,
            "A name that `curvecast models` lists, or a model file. The flat baseline always runs too.",
            python="It can also be a `Model`, or a function of your own: see `Forecaster`.",
            default="ensemble",
        ),
    ]
    origins: Annotated[
        Day | Iterable[Day] | None,
        Option(
            COMMON,
            "The dates to forecast from, separated by commas. The default is one for each version of "
            "the data, or else dates spread over its history.",
        ),
    ]
    every: Annotated[Length | None, Option(COMMON, "The time between origins, such as 7d.")]
    windows: Annotated[
        Length | Iterable[Length] | None,
        Option(MORE, "Also fit on only this much history, such as 2w,4w,8w, and compare the skill."),
    ]


class NowcastOptions(ReadingOptions, total=False):
    """The options of `nowcast`."""

    window: Annotated[
        Length | None,
        Option(COMMON, "Give totals of so many steps that end on each date, such as 7 or 2w."),
    ]
    delay: Annotated[
        AnyDelay | None,
        Option(
            MORE,
            "Days from a case's date to its report, if the file cannot show them: MEAN,SD, or a saved "
            "`delay` "
            "result.",
            flag_type=str,
        ),
    ]
    seed: Seed


class RtOptions(ReadingOptions, TimingOptions, total=False):
    """The options of `rt`."""

    imported: Annotated[
        str | None,
        Option(
            MORE,
            "A column of cases that were infected elsewhere, and may infect others.",
            label=msgid("Column of imported cases"),
        ),
    ]
    window: Annotated[
        Length | None,
        Option(
            COMMON,
            "How many steps each estimate covers, or 14d or 2w. The default is a week, or up to four where "
            "noise hides a week's direction.",
            label=msgid("Each estimate covers"),
        ),
    ]
    delay: Annotated[
        AnyDelay | None,
        Option(
            MORE,
            "Days from infection to the date counted, which say how old the transmission is: MEAN,SD, or a "
            "saved `delay` result.",
            flag_type=str,
        ),
    ]
    seed: Seed
