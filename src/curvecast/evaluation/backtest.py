"""Forecast from many past origins, and score the forecasts against what happened."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.forecast import DatasetForecaster, Failure, Forecast, Request
from curvecast.core.series import Series
from curvecast.core.steps import shift
from curvecast.core.text.messages import msg
from curvecast.core.workers.parallel import Workers
from curvecast.core.workers.progress import track
from curvecast.data.source import Source
from curvecast.evaluation.checkpoints import Checkpoints
from curvecast.evaluation.forecast_table import Quantiles
from curvecast.evaluation.origins import Round
from curvecast.evaluation.outcomes import outcomes
from curvecast.evaluation.probabilities import probability_table
from curvecast.evaluation.rounds import Answers, replay
from curvecast.evaluation.skill import BASELINE, score_table, summarise
from curvecast.nowcasting.late import without_incomplete


@dataclass(frozen=True, eq=False)
class Backtest:
    """The forecasts of a rolling-origin backtest, and their scores.

    models: those asked for, then the baseline if it was not among them.
    happened: each region's `outcomes`.
    scores: the result of `score_table`.
    chances: the result of `probability_table`.
    windows: a summary for each model and fit window, in rows of the file; NaN is the whole history.
    skipped: how many times a region had too little data at an origin.
    resumed: how many rounds an interrupted run had finished.
    """

    models: tuple[str, ...]
    request: Request
    rounds: tuple[Round, ...]
    forecasts: tuple[Quantiles, ...]
    failures: tuple[Failure, ...]
    happened: Mapping[str, Series]
    scores: pd.DataFrame
    chances: pd.DataFrame
    windows: pd.DataFrame | None
    skipped: int
    resumed: int

    @property
    def origins(self) -> list[date]:
        return [when.origin for when in self.rounds]


def run_backtest(
    source: Source,
    forecasters: Mapping[str, DatasetForecaster],
    request: Request,
    rounds: Sequence[Round],
    windows: Sequence[int] = (),
    resumable: bool = True,
) -> Backtest:
    """Backtest `forecasters`, which include the baseline, and again with each fit window.

    If it is `resumable`, the rounds that an interrupted run had finished are not run again.
    """
    tested = [name for name in forecasters if name != BASELINE] or [BASELINE]
    shortened = {f"{name}\n{rows}": (name, rows) for name in tested for rows in windows}
    variants = {label: Windowed(forecasters[name], rows) for label, (name, rows) in shortened.items()}
    answers, resumed = _resume(source, {**forecasters, **variants}, request, rounds, resumable)
    forecasts = [forecast for forecast in answers.forecasts if forecast.model in forecasters]
    _require_forecasts(tested, forecasts, answers.failures)
    reported = source.reported()
    with suppress(CurvecastError):  # A faulty cell after the last origin stops nothing.
        reported = without_incomplete(reported, source.dataset())
    happened = {region: outcomes(series, request.step) for region, series in reported.items()}
    return Backtest(
        models=tuple(forecasters),
        request=request,
        rounds=tuple(rounds),
        forecasts=tuple(forecasts),
        failures=tuple(_renamed(failure, shortened) for failure in answers.failures),
        happened=happened,
        scores=score_table(forecasts, happened),
        chances=probability_table(forecasts, happened),
        windows=_by_window(answers.forecasts, happened, tested, shortened) if windows else None,
        skipped=answers.skipped,
        resumed=resumed,
    )


def _resume(
    source: Source,
    forecasters: Mapping[str, DatasetForecaster],
    request: Request,
    rounds: Sequence[Round],
    resumable: bool,
) -> tuple[Answers, int]:
    """Run the rounds that no interrupted run has finished; also return how many one had."""
    asked = replace(request, workers=Workers())
    checkpoints = Checkpoints.of(source.fingerprint, forecasters, asked) if resumable else Checkpoints(None)
    done = {when: answers for when in rounds if (answers := checkpoints.load(when)) is not None}
    pending = [when for when in rounds if when not in done]
    running = replay(source, forecasters, request, pending, chances=True)
    for when, answers in zip(pending, track(running, msg("Backtesting"), len(pending)), strict=True):
        checkpoints.keep(when, answers)
        done[when] = answers
    checkpoints.clear()
    return Answers.joined([done[when] for when in rounds]), len(rounds) - len(pending)


def _require_forecasts(
    tested: Sequence[str], forecasts: Sequence[Quantiles], failures: Sequence[Failure]
) -> None:
    if any(forecast.model in tested for forecast in forecasts):
        return
    for failure in reversed(failures):
        if failure.model in tested:
            name, reason = failure.model, failure.reason
            raise bad_input("“{model}” failed at every origin. {reason}", model=name, reason=reason)
    raise bad_input("No region has enough recent data at these origins. Choose other {--origins}.")


def _renamed(failure: Failure, shortened: Mapping[str, tuple[str, int]]) -> Failure:
    if failure.model not in shortened:
        return failure
    name, rows = shortened[failure.model]
    return replace(failure, model=str(msg("{model}, on the last {rows} rows", model=name, rows=rows)))


def _by_window(
    forecasts: Sequence[Quantiles],
    happened: Mapping[str, Series],
    tested: Sequence[str],
    shortened: Mapping[str, tuple[str, int]],
) -> pd.DataFrame:
    variants = {**shortened, **{name: (name, float("nan")) for name in tested}}
    summary = summarise(score_table(forecasts, happened), ["model"]).set_index("model")
    labels = pd.DataFrame.from_dict(variants, orient="index", columns=["model", "window"])
    table = labels.join(summary, how="inner").reset_index(drop=True)
    return table.sort_values(["model", "window"], ignore_index=True)


@dataclass(frozen=True)
class Windowed:
    """Runs `forecaster` on only the last `rows` dates of every region and measure."""

    forecaster: DatasetForecaster
    rows: int

    def __call__(self, data: Dataset, request: Request) -> Sequence[Forecast | Failure]:
        first = shift(max(series.end for series in data.series), data.series[0].step, 1 - self.rows)

        def recent(regions: Mapping[str, Series]) -> dict[str, Series]:
            return {region: series.since(first) for region, series in regions.items() if series.end >= first}

        shortened = replace(
            data,
            series=tuple(series.since(first) for series in data.series),
            peers=tuple(series.since(first) for series in data.peers if series.end >= first),
            measures={name: recent(regions) for name, regions in data.measures.items()},
            leads={name: recent(regions) for name, regions in data.leads.items()},
            parts={
                total: [part.since(first) for part in parts if part.end >= first]
                for total, parts in data.parts.items()
            },
        )
        return self.forecaster(shortened, request)
