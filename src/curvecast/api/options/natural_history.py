"""The options of `delay` and `severity`."""

from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias, Union

from curvecast.api.options.declaration import COMMON, READING, FilePath, Names, Option
from curvecast.api.options.reading import FileOptions, TableOptions
from curvecast.core.text.messages import msgid

if TYPE_CHECKING:
    from curvecast.api.commands.delay import DelayResult

#: Days as MEAN,SD or a pair of numbers, or a result of `delay` or the place where it was saved.
AnyDelay: TypeAlias = Union[FilePath, float, tuple[float, float], "DelayResult"]


class DelayOptions(TableOptions, total=False):
    """The options of `delay`."""

    between: Annotated[
        Names | None,
        Option(
            COMMON,
            "The columns of the earlier and the later date, as A,B. Either may be a window, EARLIEST:LATEST. "
            "For a serial interval, A may hold each case's infector.",
            label=msgid("Earlier and later date"),
            flag_type=str,
        ),
    ]


class SeverityOptions(FileOptions, total=False):
    """The options of `severity`."""

    delay: Annotated[
        AnyDelay | None,
        Option(
            COMMON,
            "Days from a case's date to its outcome: MEAN,SD, LOW:HIGH,SD for an uncertain mean, or a saved "
            "`delay` result. A line list with both dates gives its own.",
            label=msgid("Days to the outcome"),
            flag_type=str,
        ),
    ]
    target: Annotated[
        str | None,
        Option(COMMON, "The outcome's column, or its values in a line list, as A,B. The default is deaths."),
    ]
    kind: Annotated[Literal["new", "cumulative"] | None, Option(READING, "What both columns of counts are.")]
    cases: Annotated[
        str | None, Option(COMMON, "The column of counts of cases.", label=msgid("Column of cases"))
    ]
    by: Annotated[
        str | None,
        Option(
            COMMON, "A column of groups, such as age, to give the ratio in each.", label=msgid("Group by")
        ),
    ]
    between: Annotated[
        Names | None,
        Option(
            READING, "A line list's columns for the dates of the case and its outcome, as A,B.", flag_type=str
        ),
    ]
