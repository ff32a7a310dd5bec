"""How a forecaster would have done on this very series in the recent past."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import ceil, isnan
from typing import TypeVar

from curvecast.core.arrays import Floats
from curvecast.core.dataset import Dataset
from curvecast.core.forecast import DatasetForecaster, Failure, Request
from curvecast.core.series import Series
from curvecast.core.steps import shift
from curvecast.core.text.messages import msg
from curvecast.core.workers.progress import track
from curvecast.data.source import Source
from curvecast.evaluation.forecast_table import Quantiles
from curvecast.evaluation.origins import Calendar, Round, least_history
from curvecast.evaluation.outcomes import outcomes
from curvecast.evaluation.rounds import Answers, known_at, replay
from curvecast.evaluation.skill import BASELINE, Skill, score_table, skill_by
from curvecast.nowcasting.late import without_incomplete

Answer = TypeVar("Answer", Quantiles, Failure)
#: A function that returns each region's `quantiles[origin, step, level]`, or NaN, from what was known at each
#: origin.
Hindcaster = Callable[[Mapping[date, Dataset], Request], Mapping[str, Floats]]

_ORIGINS = 5
_LONGEST_HORIZON = 8
_DRAWS = 500
_TESTED = "tested"
_MOST_RERUN = 100


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """One region's past forecasts beside its `outcomes`. `skill` is None where none could be checked."""

    happened: Series
    forecasts: tuple[Quantiles, ...]
    failures: tuple[Failure, ...]
    skill: Skill | None


def track_record(
    source: Source,
    data: Dataset,
    forecaster: DatasetForecaster,
    baseline: DatasetForecaster,
    request: Request,
    hindcasters: tuple[Hindcaster, Hindcaster] | None = None,
) -> dict[str, TrackRecord]:
    """Rerun `forecaster` at a few origins before the end of `data`, for each of its regions.

    Nothing after the end of `data` is used, even to score. Daily counts are checked by the week, as
    single days say more about the habits of reporting than about the forecast. For many regions, the
    `hindcasters` of the two stand in for their reruns.
    """
    calendar = Calendar.of(data.series, source.version_ends)
    weeks = ceil(request.horizon / 7) if request.step == "day" else request.horizon
    step = "week" if request.step == "day" else request.step
    past = replace(request, step=step, horizon=min(weeks, _LONGEST_HORIZON), draws=min(request.draws, _DRAWS))
    rounds = _recent_rounds(calendar, past)
    if hindcasters and len(data.series) > _MOST_RERUN and not data.parts and not data.reporting.triangles:
        running = _hindcast(source, dict(zip((_TESTED, BASELINE), hindcasters, strict=True)), past, rounds)
    else:
        running = replay(source, {_TESTED: forecaster, BASELINE: baseline}, past, rounds)
    answers = Answers.joined(list(track(running, msg("Checking past forecasts"), len(rounds))))

    reported = without_incomplete(source.reported(until=calendar.last), data)
    happened = {series.region: outcomes(reported.get(series.region, series), step) for series in data.series}
    scores = score_table(answers.forecasts, happened)
    skills = skill_by(scores[(scores["model"] == _TESTED) & scores["baseline_wis"].notna()], "region")
    forecasts, failures = _by_region(answers.forecasts), _by_region(answers.failures)
    return {
        region: TrackRecord(series, tuple(forecasts[region]), tuple(failures[region]), skills.get(region))
        for region, series in happened.items()
    }


def _hindcast(
    source: Source, hindcasters: Mapping[str, Hindcaster], request: Request, rounds: Sequence[Round]
) -> Iterator[Answers]:
    """Yield each round's answers as `replay` does, but with only one call to each model."""
    source = source.of_one_kind()
    known = {when.origin: data for when in rounds if (data := known_at(source, when))}
    found = {name: each(known, request) for name, each in hindcasters.items() if known}
    for index, (origin, data) in enumerate(known.items()):
        made = (
            Quantiles(series.region, series.target, name, origin, request.step, own[series.region][index])
            for name, own in found.items()
            for series in data.series
        )
        yield Answers(tuple(each for each in made if not isnan(each.values[0, 0])))


def _recent_rounds(calendar: Calendar, request: Request) -> list[Round]:
    """Return the last few rounds: one step apart, or two where the history is long enough."""
    step, rows = calendar.rows_in(1, request), calendar.rows_until(calendar.last)
    available = (rows - least_history(calendar.step)) // step
    gap = 2 if available > 2 * _ORIGINS else 1
    backs = range(gap, available + 1, gap)[:_ORIGINS]
    return [calendar.round_at(shift(calendar.last, calendar.step, -back * step)) for back in reversed(backs)]


def _by_region(answers: Sequence[Answer]) -> dict[str, list[Answer]]:
    grouped = defaultdict(list)
    for answer in answers:
        if answer.model == _TESTED:
            grouped[answer.region].append(answer)
    return grouped
