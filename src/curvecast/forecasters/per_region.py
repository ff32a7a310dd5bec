"""Turn a method for one series into a forecaster of every region."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import Failure, Forecast, Request
from curvecast.core.messages import msg
from curvecast.core.progress import track
from curvecast.core.series import Series


@dataclass(frozen=True)
class Task:
    """Draw `draws` paths, `steps` long, at the spacing of `series`. `measures` are its region's others."""

    series: Series
    steps: int
    rng: np.random.Generator
    draws: int
    measures: Mapping[str, Series]


@dataclass(frozen=True)
class EachRegion:
    """Applies `method` region by region. A region that fails does not stop the rest."""

    name: str
    method: Callable[[Task], Forecast]

    def __call__(self, data: Dataset, request: Request) -> list[Forecast | Failure]:
        tasks = [
            Task(
                series,
                request.horizon * (1 if series.step == request.step else 7),
                np.random.default_rng(request.seed),
                request.draws,
                data.beside(series),
            )
            for series in data.series
        ]
        answers = request.workers.map(partial(self._attempt, request.step == "week"), tasks)
        return list(track(answers, msg("Forecasting"), len(tasks)))

    def _attempt(self, weekly: bool, task: Task) -> Forecast | Failure:
        try:
            forecast = replace(self.method(task), model=self.name)
        except (ArithmeticError, ValueError) as error:
            return Failure.of(self.name, task.series, error)
        return forecast.weekly() if weekly else forecast
