"""Many regions side by side: what is observed and forecast in each, as a table that sorts and a map."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

import numpy as np

from curvecast.core.text.formats import MISSING, number
from curvecast.core.text.i18n import chance, sentences, tr
from curvecast.core.text.messages import msgid
from curvecast.impact.maps import Map
from curvecast.report.alerts import alert_name, outlook_name, period_word, trend_name
from curvecast.report.drawing.maps import map_chart
from curvecast.report.forecast import words
from curvecast.report.forecast.amounts import (
    change,
    next_figure,
    period_name,
    region_name,
    some_of,
    threshold_chance,
)
from curvecast.report.forecast.cautions import forecast_warning
from curvecast.report.forecast.findings import RegionFindings
from curvecast.report.page import Chart, Spark, Table, Tone
from curvecast.report.wording import amount, between, bracketed, region_tally, two_decimals

#: A sparkline shows this many past periods.
_SPARK_PERIODS = 12
_DAGGER = "†"
_OUTLOOKS = {
    "rising": msgid("likely higher in {regions}"),
    "falling": msgid("likely lower in {regions}"),
    "unknown": msgid("direction unknown in {regions}"),
}


@dataclass(frozen=True)
class BoardColumn:
    """A column of the table of regions.

    A region's `value` sorts the column, and is what a workbook holds unless the `form` is "text".
    `in_workbook` is the header there, where released workbooks have another.
    """

    header: str
    value: Callable[[RegionFindings], float]
    text: Callable[[RegionFindings], str]
    form: Literal["text", "number", "share", "chance", "range"] = "number"
    in_workbook: str = ""


def by_urgency(regions: Sequence[RegionFindings]) -> list[RegionFindings]:
    """Return the regions with the most unusual latest count first, and those not checked last, by size."""
    return sorted(regions, key=lambda each: (each.now.urgency, -next_median(each)))


def next_median(found: RegionFindings) -> float:
    """Return the median forecast for the first period."""
    return found.headline.periods[0].value.median


def outlooks_words(regions: Sequence[RegionFindings]) -> str:
    """Return one sentence on the directions of the regions' forecasts."""
    directions = Counter(each.outlook for each in regions if not each.starts_elsewhere)
    said = region_tally(_OUTLOOKS, directions, len(regions)) or tr(
        "no region is likely to be higher or lower"
    )
    return tr("Next {period}, as forecast: {clauses}.", period=period_word(regions[0].now), clauses=said)


def thresholds_words(regions: Sequence[RegionFindings]) -> list[str]:
    """Return a sentence for each threshold, on the regions that are most likely to reach it."""
    return [_reaching(regions, place) for place in _threshold_places(regions)]


def board_table(regions: Sequence[RegionFindings]) -> Table:
    ranked, columns = by_urgency(regions), board_columns(regions)
    return Table(
        [tr("Region"), *(column.header for column in columns)],
        [[region_name(each), *(column.text(each) for column in columns)] for each in ranked],
        _caption(ranked),
        text_columns=1 + len(list(takewhile(lambda column: column.form == "text", columns))),
        order=[[math.nan, *(column.value(each) for column in columns)] for each in ranked],
        sparks=[_spark(each) for each in ranked],
        tones=[[None, *(_tone(each, column) for column in columns)] for each in ranked],
    )


def _tone(found: RegionFindings, column: BoardColumn) -> Tone | None:
    if found.now.is_alert and column.value in (_exceedance, _latest):
        return "alert"
    return "normal" if found.now.is_back_to_normal and column.value is _growth else None


def _caption(ranked: Sequence[RegionFindings]) -> str:
    """Return the key to the table's signs."""
    warned: dict[str, list[str]] = {}
    for each in ranked:
        if warning := forecast_warning(each):
            warned.setdefault(warning, []).append(region_name(each))
    return sentences(
        *(
            tr("{label}: {value}.", label=f"{_DAGGER} {why}", value=some_of(names))
            for why, names in warned.items()
        ),
        tr("* includes an estimate of the reports still to come.")
        if any(each.now.is_estimate for each in ranked)
        else "",
        tr("No direction is given where the forecast starts from another count, after a repair or a holiday.")
        if any(each.starts_elsewhere for each in ranked)
        else "",
        tr("Past error is relative to a forecast of no change: below 1 is better than that."),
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
        BoardColumn(tr("Alert"), _exceedance, lambda each: alert_name(each.now), "text"),
        BoardColumn(tr("Trend now"), _growth, lambda each: trend_name(each.now), "text"),
        *([] if same_origin else [dates]),
        BoardColumn(
            _latest_name(first),
            _latest,
            lambda each: amount(each.now.counts, each.now.latest, exact=True) + "*" * each.now.is_estimate,
        ),
        BoardColumn(
            tr("On the week before") if weekly else tr("On the period before"),
            _change,
            lambda each: change(each.now.latest, each.now.previous),
            "share",
        ),
        BoardColumn(tr("Per 100,000"), _per_head, lambda each: number(_per_head(each))),
        BoardColumn("Rt", _rt, lambda each: two_decimals(_rt(each))),
        BoardColumn(
            tr("Next {period}", period=period_word(first.now)),
            _net_probability_of_rise,
            lambda each: MISSING if each.starts_elsewhere else outlook_name(each.outlook),
            "text",
            in_workbook=tr("Direction"),
        ),
        BoardColumn(
            tr("Forecast, {when}", when=ahead) if same_origin else tr("Forecast"),
            next_median,
            lambda each: next_figure(each) + _DAGGER * bool(forecast_warning(each)),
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
    untold = [each for each in regions if each.thresholds and each.understates(each.thresholds[place or 0])]
    likely = [each for each in regions if _chance_of(each, place) >= 0.05 and each not in untold]
    likely.sort(key=lambda each: -_chance_of(each, place))
    named = [bracketed(region_name(each), chance(_chance_of(each, place))) for each in likely]
    if untold:
        alerted = tr(
            "After an alert, the chance of reaching {level} cannot be told for {names}.",
            level=level,
            names=some_of([region_name(each) for each in untold]),
        )
        return sentences(
            alerted, tr("The likeliest elsewhere: {names}.", names=some_of(named)) if named else ""
        )
    if not named:
        return tr("No single region has as much as a 5% chance of reaching {level}.", level=level)
    return tr("Most likely to reach {level}: {names}.", level=level, names=some_of(named))


def _threshold_column(first: RegionFindings, place: int | None) -> BoardColumn:
    return BoardColumn(
        tr("Chance of reaching its threshold")
        if place is None
        else words.threshold_name(first, first.thresholds[place]),
        lambda each: _chance_of(each, place),
        lambda each: threshold_chance(each, each.thresholds[place or 0]) if each.thresholds else MISSING,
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
    return found.now.latest


def _change(found: RegionFindings) -> float:
    return found.now.latest / found.now.previous - 1 if found.now.previous > 0 else math.nan


def _per_head(found: RegionFindings) -> float:
    return found.now.per_head


def _growth(found: RegionFindings) -> float:
    return float(np.nan_to_num(found.now.trend.growth))


def _net_probability_of_rise(found: RegionFindings) -> float:
    return found.headline.chance_higher - found.headline.chance_lower


def _rt(found: RegionFindings) -> float:
    return found.rt.estimates[0].value if found.rt else math.nan


def _past_error(found: RegionFindings) -> float:
    return found.record.skill.relative_log_wis if found.record.skill else math.nan


def _exceedance(found: RegionFindings) -> float:
    return found.now.check.exceedance if found.now.check else math.nan


def _spark(found: RegionFindings) -> Spark:
    whole = found.forecast.horizon // 7 if found.forecast.step == "day" else found.forecast.horizon
    past = np.append(np.full(_SPARK_PERIODS, np.nan), found.now.counts.values)[-_SPARK_PERIODS:]
    return Spark(past.tolist(), [each.value.median for each in found.headline.periods[: min(whole, 6)]])
