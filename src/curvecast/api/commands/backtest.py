"""The function `curvecast.backtest`, and its result."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Unpack

import pandas as pd

from curvecast.api.arguments.backtest import choose_rounds, open_with_models, window_rows
from curvecast.api.arguments.checks import comma_listed
from curvecast.api.arguments.forecast import make_request
from curvecast.api.arguments.reading import reading_notes
from curvecast.api.hub_files import backtest_files, hub_lengths, hub_origins, plan_export
from curvecast.api.leads import lead_findings, lead_notes, with_lead
from curvecast.api.options.declaration import Table
from curvecast.api.options.forecasting import BacktestOptions
from curvecast.api.public import public
from curvecast.api.result import Result
from curvecast.core.forecast import Failure
from curvecast.core.leads import LeadUse
from curvecast.core.notes import WHAT_WAS_READ
from curvecast.data.summary import largest, what_was_read
from curvecast.ensemble.registry import find_model
from curvecast.evaluation import origins as calendars
from curvecast.evaluation.backtest import Backtest, run_backtest
from curvecast.evaluation.forecast_table import forecast_table
from curvecast.evaluation.hubs.export import HubFiles
from curvecast.evaluation.probabilities import brier_scores, reliability
from curvecast.evaluation.skill import summarise
from curvecast.report.backtest.hub import with_ranking
from curvecast.report.backtest.notes import backtest_notes
from curvecast.report.backtest.page import backtest_page
from curvecast.report.leads import LeadFindings, with_backtest_leads
from curvecast.report.page import Page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BacktestResult(Result):
    """Past forecasts and their scores."""

    _backtest: Backtest
    _file: str
    _hub: HubFiles
    _leads: LeadFindings
    _uses: tuple[LeadUse | None, ...]

    @property
    def forecasts(self) -> pd.DataFrame:
        """The past forecasts, as `region,target,model,origin,horizon,date,quantile,value`."""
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
        page = backtest_page(self._backtest, self._file, self.notes)
        return with_ranking(with_backtest_leads(page, self._leads, self._uses), self._hub.ranking)

    def _tabulate(self) -> Mapping[str, pd.DataFrame]:
        done = self._backtest
        failures = pd.DataFrame(
            [vars(each) | {"reason": str(each.reason)} for each in done.failures],
            columns=[field.name for field in fields(Failure)],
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


@public
def backtest(source: Table, /, **options: Unpack[BacktestOptions]) -> BacktestResult:
    """Forecast from past dates with nothing later in view, and score the forecasts against what happened.

    An interrupted backtest resumes when it is run again, unless a model is your own function. With `hub`, the
    origins are the hub's rounds, and the table `hub_ranking` ranks the models among the hub's own.

    Args:
        source: the counts, as a file's path, "example:NAME", or a pandas, polars or Arrow table.

    Returns:
        A `BacktestResult`, with the past `forecasts`, their `scores`, and each model's mean `skill`.

    Example:
        >>> result = curvecast.backtest(
        ...     "example:us_influenza", region="Texas", model="trend", origins=["2024-11-30", "2024-12-14"]
        ... )
        >>> sorted(result.skill["model"])
        ['flat', 'trend']
    """
    origins: object = options.get("origins")
    every = options.get("every")
    asked = comma_listed(options["model"], is_whole=os.path.isfile)
    models = [find_model(each) for place, each in enumerate(asked) if each not in asked[:place]]
    opened, forecasters = open_with_models(source, models, options)
    opened = with_lead(opened, options.get("lead"), models)
    reported = list(opened.reported().values()) or opened.dataset().series  # The latter says why not.
    calendar = calendars.Calendar.of(reported, opened.version_ends)
    export = plan_export(opened, reported, options.get("hub"), options["hubverse"], options.get("hub_target"))
    horizon, by = hub_lengths(export, reported, options.get("horizon"), options.get("step"))
    if origins is None and every is None:
        origins = hub_origins(export, calendar, opened.reading.until)
    request = make_request(calendar.step, len(reported), {**options, "horizon": horizon, "step": by})
    if horizon is None and origins is None:
        request = calendars.checkable_request(calendar, request)
    rounds = choose_rounds(opened, calendar, request, origins, every)
    opened = opened.judged_until(rounds[-1].origin)
    latest = opened.dataset(until=rounds[-1].origin)
    windows = window_rows(options.get("windows"), calendar.step)
    done = run_backtest(
        opened, forecasters, request, rounds, windows, not any(each.is_users for each in models)
    )
    files = backtest_files(export, opened, forecasters, done)
    # The outcomes go on after the last origin, so the line on what was read is the whole file's.
    read = [what_was_read(opened.name, largest(reported), len(reported))]
    read += [note for note in reading_notes(latest) if note.code != WHAT_WAS_READ]
    led = [model.name for model in models if model.takes_lead]
    return BacktestResult(
        notes=(*files.notes, *backtest_notes(done, calendar.versions), *read, *lead_notes(opened)),
        _backtest=done,
        _file=opened.name,
        _hub=files,
        _leads=lead_findings(opened, latest, rounds[-1].origin) if led else LeadFindings(),
        _uses=tuple(each.lead for each in done.forecasts if each.model in led),
    )
