"""Many regions side by side: who is rising, a table that sorts, and a map."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from curvecast.core.text.formats import MISSING, number
from curvecast.core.text.i18n import chance, sentences, tr
from curvecast.core.text.messages import msgid
from curvecast.impact.maps import Map
from curvecast.report.drawing.maps import map_chart
from curvecast.report.forecast import words
from curvecast.report.forecast.amounts import change, period_name, region_name, some_of
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.forecast.seasons import flagged_words
from curvecast.report.page import Chart, Spark, Table
from curvecast.report.wording import amount, between, bracketed, direction_name, two_decimals

_PEOPLE = 100_000


@dataclass(frozen=True)
class BoardColumn:
    """A column of the table of regions.

    A region's `value` sorts the column, and is what a workbook holds unless the `form` is "text".
    """

    header: str
    value: Callable[[RegionFindings], float]
    text: Callable[[RegionFindings], str]
    form: Literal["text", "number", "share", "chance", "range"] = "number"


def by_urgency(regions: Sequence[RegionFindings]) -> list[RegionFindings]:
    """Return the regions above their season first, then those rising, then the rest; each largest first."""
    return sorted(
        regions,
        key=lambda each: (not each.is_above_season, each.headline.direction != "rising", -next_median(each)),
    )


def next_median(found: RegionFindings) -> float:
    """Return the median forecast for the first period."""
    return found.headline.periods[0].value.median


def board_words(regions: Sequence[RegionFindings]) -> list[str]:
    """Return the sentences on which regions are rising, unusually high or near a threshold."""
    directions = Counter(each.headline.direction for each in regions)
    template = msgid("Counts are expected to rise in {rising} of {total} regions, and to fall in {falling}.")
    if regions[0].forecast.history.is_rate:
        template = msgid(
            "The rate is expected to rise in {rising} of {total} regions, and to fall in {falling}."
        )
    said = tr(template, rising=directions["rising"], falling=directions["falling"], total=len(regions))
    rising = [each for each in regions if each.headline.direction == "rising"]
    rising.sort(key=lambda each: -np.nan_to_num(next_median(each) - each.headline.recent))
    if rising:
        names = some_of([region_name(each) for each in rising])
        said = sentences(said, tr("Rising, largest increase first: {names}.", names=names))
    reaching = [_reaching(regions, place) for place in _threshold_places(regions)]
    return [said, *flagged_words(by_urgency(regions)), *reaching]


def board_table(regions: Sequence[RegionFindings]) -> Table:
    ranked, columns = by_urgency(regions), board_columns(regions)
    caption = sentences(
        tr("Past error is relative to a forecast of no change: below 1 is better than that."),
        tr("The latest figures allow for repairs and late reports.")
        if any(each.is_latest_repaired for each in regions)
        else "",
    )
    return Table(
        [tr("Region"), *(column.header for column in columns)],
        [[region_name(each), *(column.text(each) for column in columns)] for each in ranked],
        caption,
        text_columns=1 + sum(column.form == "text" for column in columns),
        order=[[math.nan, *(column.value(each) for column in columns)] for each in ranked],
        sparks=[_spark(each) for each in ranked],
    )


def board_columns(regions: Sequence[RegionFindings]) -> list[BoardColumn]:
    """Return the columns that some region has a value for.

    Dates are named once, in a header, unless they differ between regions.
    """
    first = regions[0]
    weekly = first.forecast.history.step in ("day", "week")
    same_origin = len({each.forecast.origin for each in regions}) == 1
    ahead = period_name(first, first.headline.periods[0])
    dates = BoardColumn(tr("Period"), lambda each: each.forecast.origin.toordinal(), _period, "text")
    columns = [
        BoardColumn(
            tr("Direction"),
            _net_probability_of_rise,
            lambda each: direction_name(each.headline.direction),
            "text",
        ),
        BoardColumn(tr("Alert"), _season_rank, _flag, "text"),
        *([] if same_origin else [dates]),
        BoardColumn(
            _latest_name(first),
            _latest,
            lambda each: amount(each.forecast.history, _latest(each), exact=True),
        ),
        BoardColumn(
            tr("On the week before") if weekly else tr("On the period before"),
            _change,
            lambda each: change(each.recent[-1], each.recent[-2]),
            "share",
        ),
        BoardColumn(tr("Per 100,000"), _per_head, lambda each: number(_per_head(each))),
        BoardColumn("Rt", _rt, lambda each: two_decimals(_rt(each))),
        BoardColumn(
            tr("Forecast, {when}", when=ahead) if same_origin else tr("Forecast"),
            next_median,
            lambda each: amount(each.forecast.history, next_median(each)),
        ),
        BoardColumn(
            tr("95% range"),
            lambda each: each.headline.periods[0].value.high,
            lambda each: between(each.forecast.history, each.headline.periods[0].value),
            "range",
        ),
        *(_threshold_column(first, place) for place in _threshold_places(regions)),
        BoardColumn(tr("Past error"), _past_error, lambda each: two_decimals(_past_error(each))),
    ]
    return [column for column in columns if any(math.isfinite(column.value(each)) for each in regions)]


def board_map(regions: Sequence[RegionFindings], found: Map) -> Chart:
    """Return a map of the latest period, per head if every region's population is known."""
    per_head = all(each.forecast.history.population for each in regions)
    per_head = per_head and not regions[0].forecast.history.is_rate
    title = _latest_name(regions[0])
    values = {each.forecast.region: (_per_head if per_head else _latest)(each) for each in regions}
    return map_chart("map", found, values, tr("{name} per 100,000 people", name=title) if per_head else title)


def _threshold_places(regions: Sequence[RegionFindings]) -> Sequence[int | None]:
    """Return the place of each threshold that all regions share, or one None if each has its own."""
    levels = {tuple(level.value for level in each.thresholds) for each in regions}
    return range(len(regions[0].thresholds)) if len(levels) == 1 else [None]


def _chance_of(found: RegionFindings, place: int | None) -> float:
    return found.thresholds[place or 0].chance if found.thresholds else math.nan


def _reaching(regions: Sequence[RegionFindings], place: int | None) -> str:
    first = regions[0]
    level = tr("its threshold") if place is None else words.threshold_level(first, first.thresholds[place])
    likely = [each for each in regions if _chance_of(each, place) >= 0.05]
    likely.sort(key=lambda each: -_chance_of(each, place))
    named = [bracketed(region_name(each), chance(_chance_of(each, place))) for each in likely]
    if not named:
        return tr("No single region has as much as a 5% chance of reaching {level}.", level=level)
    return tr("Most likely to reach {level}: {names}.", level=level, names=some_of(named))


def _threshold_column(first: RegionFindings, place: int | None) -> BoardColumn:
    return BoardColumn(
        tr("Chance of reaching its threshold")
        if place is None
        else words.threshold_name(first, first.thresholds[place]),
        lambda each: _chance_of(each, place),
        lambda each: chance(_chance_of(each, place)) if each.thresholds else MISSING,
        "chance",
    )


def _latest_name(found: RegionFindings) -> str:
    history = found.forecast.history
    return (
        tr("Latest week") if history.step in ("day", "week") and not history.is_stock else tr("Latest value")
    )


def _period(found: RegionFindings) -> str:
    return period_name(found, found.headline.periods[0])


def _latest(found: RegionFindings) -> float:
    return float(found.recent[-1])


def _change(found: RegionFindings) -> float:
    return float(found.recent[-1] / found.recent[-2] - 1) if found.recent[-2] > 0 else math.nan


def _per_head(found: RegionFindings) -> float:
    history = found.forecast.history
    people = None if history.is_rate else history.population
    return _PEOPLE * _latest(found) / people if people else math.nan


def _net_probability_of_rise(found: RegionFindings) -> float:
    return found.headline.chance_higher - found.headline.chance_lower


def _rt(found: RegionFindings) -> float:
    return found.rt.estimates[0].value if found.rt else math.nan


def _past_error(found: RegionFindings) -> float:
    return found.record.skill.relative_log_wis if found.record.skill else math.nan


def _season_rank(found: RegionFindings) -> float:
    """Return a number to sort by: from 1 to 2 for a region above its seasonal limit, and else under 1."""
    if found.season is None:
        return math.nan
    return found.season.above + found.season.observed / (found.season.observed + found.season.limit or 1)


def _flag(found: RegionFindings) -> str:
    return MISSING if found.season is None else tr("▲ High") if found.season.above else tr("No alert")


def _spark(found: RegionFindings) -> Spark:
    whole = found.forecast.horizon // 7 if found.forecast.step == "day" else found.forecast.horizon
    return Spark(
        found.recent.tolist(), [each.value.median for each in found.headline.periods[: min(whole, 6)]]
    )
