"""`curvecast.backtest`"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from datetime import date
from typing import Literal, Unpack

import pandas as pd

from curvecast.api.hub_files import backtest_files, hub_lengths, hub_origins, plan_export
from curvecast.api.options.backtest import choose_rounds, open_with_models, window_rows
from curvecast.api.options.checks import comma_listed
from curvecast.api.options.fit import FitAndReadOptions
from curvecast.api.options.forecast import make_request
from curvecast.api.options.reading import reading_notes
from curvecast.api.result import Result
from curvecast.core.forecast import Failure
from curvecast.core.i18n import language
from curvecast.data.options import Input
from curvecast.evaluation import origins as calendars
from curvecast.evaluation.backtest import Backtest, run_backtest
from curvecast.evaluation.chances import brier_scores, reliability
from curvecast.evaluation.forecast_table import forecast_table
from curvecast.evaluation.hubs.export import HubFiles
from curvecast.evaluation.skill import summarise
from curvecast.models.catalogue import ModelSource
from curvecast.report.backtest.hub import with_ranking
from curvecast.report.backtest.notes import backtest_notes
from curvecast.report.backtest.page import backtest_page
from curvecast.report.page import Page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BacktestResult(Result):
    """Past forecasts and their scores."""

    _backtest: Backtest
    _file: str
    _hub: HubFiles

    @property
    def forecasts(self) -> pd.DataFrame:
        """`region,target,model,origin,horizon,date,quantile,value`."""
        return self._tables["forecasts"].copy()

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each model, region, origin and horizon whose outcome is known."""
        return self._tables["scores"].copy()

    @property
    def skill(self) -> pd.DataFrame:
        """Each model's mean scores on the forecasts that all of them made, and relative to the baseline."""
        return self._tables["skill"].copy()

    def _describe(self) -> Page:
        return with_ranking(backtest_page(self._backtest, self._file, self.notes), self._hub.ranking)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        done = self._backtest
        failures = pd.DataFrame(
            map(astuple, done.failures), columns=[field.name for field in fields(Failure)]
        )
        tables = {
            "forecasts": forecast_table(done.forecasts),
            "scores": done.scores,
            "skill": summarise(done.scores, ["model"]),
            "skill_by_horizon": summarise(done.scores, ["model", "horizon"]),
            "skill_by_region": summarise(done.scores, ["model", "region"]),
            "chances": done.chances,
            "brier": brier_scores(done.chances),
            "reliability": reliability(done.chances),
            "failures": failures.astype({"origin": "datetime64[s]"}),
        }
        if done.windows is not None:
            tables["skill_by_window"] = done.windows
        return tables | self._hub.tables

    def _documents(self) -> Mapping[str, str | bytes]:
        return self._hub.documents


def backtest(
    source: Input,
    /,
    *,
    model: ModelSource | Sequence[ModelSource] = "ensemble",
    horizon: str | int | None = None,
    step: Literal["day", "week"] | None = None,
    origins: str | date | Iterable[str | date] | None = None,
    every: str | int | None = None,
    windows: str | int | Iterable[str | int] | None = None,
    hubverse: bool = False,
    hub: str | os.PathLike[str] | None = None,
    hub_target: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    lang: str | None = None,
    **options: Unpack[FitAndReadOptions],
) -> BacktestResult:
    """Forecast from past dates with nothing later in view, and score the forecasts against what happened.

    An interrupted backtest resumes when it is run again.

    Args:
        model: one or several. The flat baseline always runs too.
        origins: the dates to forecast from. The default is one for each version of the data, or else
            dates spread over its history.
        every: the time between origins, such as "7d", in place of `origins`.
        windows: lengths of history to fit on, such as `["2w", "4w"]`, for comparison with the whole.
        hub: a hubverse hub's clone. The origins are then its rounds, and the table `hub_ranking` ranks
            the models among its own.
        **options: those of `curvecast backtest --help`.
    """
    with language(lang):
        models = comma_listed(model, is_whole=os.path.isfile)
        opened, forecasters = open_with_models(source, models, options)
        reported = list(opened.reported().values()) or opened.dataset().series  # The latter says why not.
        calendar = calendars.Calendar.of(reported, opened.version_ends)
        export = plan_export(opened, reported, hub, hubverse, hub_target)
        horizon, by = hub_lengths(export, reported, horizon, step)
        if origins is None and every is None:
            origins = hub_origins(export, calendar, opened.reading.until)
        request = make_request(
            calendar.step,
            len(reported),
            horizon=horizon,
            step=by,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
        )
        if horizon is None and origins is None:
            request = calendars.within_reach(calendar, request)
        rounds = choose_rounds(opened, calendar, request, origins, every)
        opened = opened.judged_until(rounds[-1].origin)
        latest = opened.dataset(until=rounds[-1].origin)
        done = run_backtest(opened, forecasters, request, rounds, window_rows(windows, calendar.step))
        files = backtest_files(export, opened, forecasters, done)
        return BacktestResult(
            notes=(*files.notes, *backtest_notes(done, calendar.versions), *reading_notes(latest)),
            _inputs=(source, options.get("population"), *models),
            _backtest=done,
            _file=opened.name,
            _hub=files,
        )
