"""Check the options that shape a forecast's report, and not its numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from curvecast.api.arguments.checks import choice, comma_listed
from curvecast.api.bulletin.earlier import Earlier, read_earlier
from curvecast.api.bulletin.thresholds import Thresholds, checked_thresholds
from curvecast.api.options.declaration import only
from curvecast.api.options.forecasting import ReportOptions
from curvecast.core.text.messages import option_name


@dataclass(frozen=True)
class ReportChoices:
    """The checked options of a forecast's report. `earlier` is the forecast to compare with."""

    thresholds: Thresholds
    title: str
    unit: str
    map: str | PathLike[str]
    earlier: Earlier | None


def checked_choices(options: Mapping[str, Any]) -> ReportChoices:
    own = only(options, ReportOptions)
    checked_formats(own.get("format"))
    return ReportChoices(
        checked_thresholds(own.get("threshold")),
        " ".join(str(own.get("title", "")).split()),
        " ".join(str(own.get("unit", "")).split()),
        str(own.get("map", "auto")),
        read_earlier(own["previous"]) if "previous" in own else None,
    )


def checked_formats(value: object) -> tuple[str, ...]:
    """Return the office formats asked for. The page and the tables are always written, and not listed."""
    names = [
        choice(str(name).lower(), option_name("format"), ("xlsx", "docx", "html", "csv"))
        for name in comma_listed(value)
    ]
    return tuple(name for name in ("xlsx", "docx") if name in names)
