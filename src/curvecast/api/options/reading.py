"""The options that say what to read from a file, and how."""

from collections.abc import Mapping
from typing import Annotated

from curvecast.api.options.declaration import (
    COMMON,
    READING,
    REPAIRS,
    CommonOptions,
    Day,
    FilePath,
    Names,
    Option,
    Table,
)
from curvecast.core.choices import DateOrder, Duplicates, Kind, Weeks
from curvecast.core.text.messages import msgid

_KINDS = {
    "new": msgid("New in each period"),
    "cumulative": msgid("Running totals"),
    "active": msgid("Active cases"),
    "rate": msgid("Rates or percentages"),
}
_DATE_ORDERS = {"dmy": msgid("Day first"), "mdy": msgid("Month first"), "ymd": msgid("Year first")}
_WEEKS = {"iso": msgid("Monday (ISO)"), "mmwr": msgid("Sunday (MMWR)")}
_DUPLICATES = {"sum": msgid("Add them up"), "last": msgid("Keep the last")}
_REPAIRS = {
    "falls": msgid("Falling totals"),
    "backlogs": msgid("Backlogs"),
    "discontinued": msgid("Discontinued counts"),
    "gaps": msgid("Blank dates"),
    "weekdays": msgid("Days without reports"),
    "all": msgid("All repairs"),
}


class TableOptions(CommonOptions, total=False):
    """The options for reading any table that has dates."""

    where: Annotated[
        Names | Mapping[str, object] | None,
        Option(READING, "Keep only the rows with COLUMN=VALUE.", label=msgid("Only rows with")),
    ]
    since: Annotated[Day | None, Option(COMMON, "Leave out earlier dates.", label=msgid("First date to use"))]
    until: Annotated[
        Day | None,
        Option(COMMON, "The last date that models may see.", label=msgid("Last date to use")),
    ]
    reading: Annotated[
        FilePath | None,
        Option(
            READING,
            "A reading.toml, as inspect saves it, that states how to read the file. Other options win "
            "over it.",
            label=msgid("Saved reading"),
        ),
    ]
    sheet: Annotated[str | None, Option(READING, "The sheet of a workbook.", label=msgid("Sheet"))]
    date_order: Annotated[
        DateOrder | None,
        Option(READING, "How to read 01/02/03.", label=msgid("Order of dates"), titles=_DATE_ORDERS),
    ]
    year: Annotated[
        int | None,
        Option(
            READING,
            "The first date's year, where dates give none.",
            label=msgid("Year of the first date"),
        ),
    ]
    encoding: Annotated[
        str | None,
        Option(READING, "The text encoding, such as gb18030 or cp1252.", label=msgid("Text encoding")),
    ]


class FileOptions(TableOptions, total=False):
    """The options for reading any table of dates and numbers."""

    region: Annotated[Names | None, Option(COMMON, "A region to use.", label=msgid("Places"))]
    date_column: Annotated[
        str | None, Option(READING, "The column of dates.", label=msgid("Column of dates"))
    ]
    region_column: Annotated[
        str | None, Option(READING, "The column of regions.", label=msgid("Column of places"))
    ]
    weeks: Annotated[
        Weeks | None,
        Option(
            READING,
            "How weeks are numbered.",
            label=msgid("First day of the week"),
            titles=_WEEKS,
        ),
    ]
    decimal: Annotated[
        str | None,
        Option(READING, "The decimal mark: a point or a comma.", label=msgid("Decimal mark")),
    ]
    duplicates: Annotated[
        Duplicates | None,
        Option(
            READING,
            "What to do with different counts for one date.",
            label=msgid("Rows with the same date"),
            titles=_DUPLICATES,
        ),
    ]


class CountOptions(FileOptions, total=False):
    """The options for reading counts, whichever of a file's measures they are."""

    population: Annotated[
        float | Table | Mapping[str, float] | None,
        Option(
            COMMON,
            "A number, a column, or a file of populations.",
            python="It can also be a table, or a mapping by region.",
            label=msgid("Population"),
        ),
    ]
    kind: Annotated[
        Kind | None,
        Option(READING, "What the counts are.", label=msgid("Kind of count"), titles=_KINDS),
    ]
    incomplete: Annotated[
        int | None,
        Option(
            REPAIRS,
            "How many of the last dates are not fully reported. 0 says that all are.",
            label=msgid("Dates still incomplete"),
        ),
    ]
    holidays: Annotated[
        str | None,
        Option(
            REPAIRS,
            "The country or region whose public holidays apply, such as CN, US or GB-SCT; or none.",
            label=msgid("Country for holidays"),
        ),
    ]
    no_repair: Annotated[
        Names | None,
        Option(
            REPAIRS,
            "A repair to turn off: falls, backlogs, discontinued, gaps, weekdays or all.",
            label=msgid("Repairs to leave out"),
            titles=_REPAIRS,
        ),
    ]
    backlog: Annotated[
        Day | None,
        Option(
            REPAIRS,
            "A date whose backlog to spread over earlier days.",
            label=msgid("Date of a backlog"),
        ),
    ]
    backlog_size: Annotated[
        float | None,
        Option(
            REPAIRS,
            "How many cases to spread. The default is the excess over the day before.",
            label=msgid("Size of the backlog"),
        ),
    ]
    backlog_from: Annotated[
        Day | None,
        Option(REPAIRS, "The first day to spread them over. The default is the file's first."),
    ]


class ReadingOptions(CountOptions, total=False):
    """The options for reading one measure from a table of counts."""

    target: Annotated[
        str | None,
        Option(
            COMMON,
            "The column, measure or disease to use. A+B adds two.",
            label=msgid("Column of counts"),
        ),
    ]
