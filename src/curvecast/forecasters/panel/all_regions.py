"""Turn a method for a whole panel into a forecaster of every region."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Failure, Forecast, Request
from curvecast.core.series import Series
from curvecast.core.text.messages import msg
from curvecast.core.workers.progress import track
from curvecast.forecasters.leads.alignment import lead_panel
from curvecast.forecasters.leads.relations import worth_trying
from curvecast.forecasters.panel.log_forecasts import CHECKED
from curvecast.forecasters.panel.periods import Panel, Rows, known_part, part_of, pools
from curvecast.forecasters.panel.region_forecast import RegionForecast, periods_needed
from curvecast.forecasters.pooled.features import Signals, read_signals
from curvecast.nowcasting.holidays.calendar import keeps_christmas

#: Beyond this many periods the last forecast is held.
_MOST_PERIODS = 53
#: Series that end on one of this many latest dates are pooled with all the others that reach that date.
_POOLED_ENDS = 7

AnyPanel = TypeVar("AnyPanel", bound=Panel)


@dataclass(frozen=True, eq=False)
class RegionGroup:
    """The `series` that end on one date, of which the rows `asked` are to be forecast.

    `leads` are the leading indicators that are worth trying, in the rows and steps of `panel`. The choice
    among them may use what was known at the origin `chosen_at`.
    """

    series: tuple[Series, ...]
    asked: tuple[int, ...]
    panel: Panel
    leads: Mapping[str, Panel]
    request: Request
    chosen_at: int = -1

    @cached_property
    def signals(self) -> Signals:
        return read_signals(self.panel)


PanelMethod = Callable[[RegionGroup, int], Sequence[RegionForecast]]


@dataclass(frozen=True)
class PanelForecaster:
    """Forecasts every region with `method`, which is given a group and a number of periods.

    The regions that were not asked for are in the group too, so that the method can learn from them.
    """

    name: str
    method: PanelMethod

    def __call__(self, data: Dataset, request: Request) -> list[Forecast | Failure]:
        asked = {series.region: series for series in data.series}
        work = [
            _pool(group, rows)
            for group in _groups(data, request)
            for rows in pools(group.panel)
            if np.isin(rows, group.asked).any()
        ]
        answers = request.workers.map_in_threads(
            self._forecasts, [(pool, [asked[pool.series[row].region] for row in pool.asked]) for pool in work]
        )
        made = {one.region: one for pool in track(answers, msg("Forecasting"), len(work)) for one in pool}
        return [made.get(series.region) or _too_short(self.name, series) for series in data.series]

    def _forecasts(self, task: tuple[RegionGroup, list[Series]]) -> list[Forecast | Failure]:
        # Work on a copy, so that its cached properties are freed afterwards.
        pool, wanted = replace(task[0], panel=replace(task[0].panel)), task[1]
        request = pool.request
        periods = max(CHECKED, *(periods_needed(series, request) for series in wanted))
        tasks = list(zip(wanted, self.method(pool, min(periods, _MOST_PERIODS)), strict=True))
        return list(request.workers.map(partial(_answer, self.name, request), tasks))


def _pool(group: RegionGroup, rows: Rows) -> RegionGroup:
    asked = np.flatnonzero(np.isin(rows, group.asked)).tolist()
    series = tuple(group.series[row] for row in rows)
    leads = {name: part_of(lead, rows) for name, lead in group.leads.items()}
    return replace(group, series=series, asked=tuple(asked), panel=part_of(group.panel, rows), leads=leads)


def _answer(model: str, request: Request, task: tuple[Series, RegionForecast]) -> Forecast | Failure:
    series, regional = task
    try:
        return regional.forecast(model, series, request)
    except (ArithmeticError, ValueError) as error:
        return Failure.of(model, series, error)


def _too_short(model: str, series: Series) -> Failure:
    reason = msg(
        "A forecast needs at least {least} values of “{target}”, and found {found}. Give more data, or a "
        "later {--until}.",
        least=_least_values(series),
        target=series.target,
        found=int(np.isfinite(series.values).sum()),
    )
    return Failure(model, series.region, series.end, reason)


def _groups(data: Dataset, request: Request) -> Iterator[RegionGroup]:
    """Yield a group for each date on which a region asked for ends. It sees nothing after that date."""
    everyone = sorted([*data.series, *data.peers], key=lambda series: series.region)
    usable = [known_part(series) for series in everyone if _is_long_enough(series)]
    by_end: dict[date, list[Series]] = defaultdict(list)
    for series in usable:
        by_end[series.end].append(series)
    wanted, latest = {series.region for series in data.series}, sorted(by_end)[-_POOLED_ENDS:]
    for end, ending in by_end.items():
        rows = tuple(row for row, series in enumerate(ending) if series.region in wanted)
        if rows:
            longer = [one.until(end) for one in usable if one.end > end] if end in latest else []
            members = (*ending, *(one for one in longer if one.end == end and _is_long_enough(one)))
            ages = worth_trying(members, data.leads)
            leads = {name: lead_panel(members, data.leads[name], age) for name, age in ages.items()}
            yield RegionGroup(members, rows, dated(Panel.of(members), end, data), leads, request)


def dated(panel: AnyPanel, end: date, data: Dataset) -> AnyPanel:
    """Return the panel with its last date, unless its countries are known to work through Christmas."""
    countries = set(data.reporting.countries.values())
    closed = not countries or any(keeps_christmas(country, end.year) for country in sorted(countries))
    return replace(panel, end=end if closed else None)


def _least_values(series: Series) -> int:
    return 3 if series.step == "day" else 2


def _is_long_enough(series: Series) -> bool:
    return int(np.isfinite(series.values).sum()) >= _least_values(series)
