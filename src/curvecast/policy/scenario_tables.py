"""The results of a what-if question as long tables.

Days are the model's, with their dates where it has them.
"""

from typing import Any

import numpy as np
import pandas as pd

from curvecast.core.arrays import Floats
from curvecast.evaluation.headline import LEVELS
from curvecast.policy.outbreak import Outbreak
from curvecast.policy.scenarios.comparison import Course, spread_of, summary_curves
from curvecast.policy.scenarios.control import cut_needed
from curvecast.policy.scenarios.sweep import STRENGTHS, Sweep
from curvecast.policy.tradeoff.cost import Cost
from curvecast.policy.tradeoff.frontier import Frontier
from curvecast.policy.what_if import WhatIf

_RANGE = ("median", "low", "high")


def what_if_tables(what_if: WhatIf) -> dict[str, pd.DataFrame]:
    tables = {
        "scenarios": _outcomes(what_if),
        "differences": _differences(what_if),
        "curves": _curves(what_if),
    }
    if what_if.control:
        rt = vars(what_if.control.spread)
        cut = {part: cut_needed(value) for part, value in rt.items()}
        tables["control"] = pd.DataFrame([{"quantity": "rt", **rt}, {"quantity": "cut_needed", **cut}])
    if by_doubling_time := what_if.by_doubling_time:
        tables["doubling_times"] = pd.DataFrame(
            {"doubling_time": days, "scenario": str(course.name), **_ratio("infections", course, courses[0])}
            for days, courses in by_doubling_time.items()
            for course in courses[1:]
        )
    if what_if.sweep:
        tables["sweep"] = _sweep(what_if, what_if.sweep)
    if what_if.frontier and what_if.cost:
        tables["frontier"] = _frontier(what_if.outbreak, what_if.frontier, what_if.cost)
    return tables


def _summary(draws: Floats) -> dict[str, float]:
    """Return the median, 95% range and mean. A figure that is not reached within the run is NaN."""
    figures = vars(spread_of(draws)) | {"mean": float(draws.mean())}
    return {name: value if np.isfinite(value) else np.nan for name, value in figures.items()}


def _dates(outbreak: Outbreak, days: np.ndarray) -> np.ndarray:
    return np.asarray(np.datetime64(outbreak.start, "s") + days.astype("timedelta64[D]"))


def _outcomes(what_if: WhatIf) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for course in what_if.courses:
        figures = course.figures | {f"delay_{name}": values for name, values in course.delay.items()}
        if course.rebound:
            for name in ("infections", "peak", "peak_day"):
                figures[f"rebound_{name}"] = getattr(course.rebound, name)
        summaries = {name: _summary(draws) for name, draws in figures.items()}
        summaries["chance_over"] = {"mean": np.isfinite(course.within["end_day"]).mean()}
        if course.major is not None:
            summaries["chance_major_outbreak"] = {"mean": course.major}
        if course.dying_out is not None:
            summaries["chance_dying_out"] = {"mean": course.dying_out}
        if course.nobody_infected is not None:
            summaries["chance_nobody_infected"] = {"mean": course.nobody_infected}
        if what_if.cost:
            summaries["cost"] = vars(what_if.cost.of(course.within["effort"].mean()))
        rows += [{"scenario": str(course.name), "outcome": name, **each} for name, each in summaries.items()]
    table = pd.DataFrame(rows)
    days = table["median"].where(table["outcome"].str.endswith("_day")).round()
    return table.assign(date=_dates(what_if.outbreak, days.to_numpy()))


def _differences(what_if: WhatIf) -> pd.DataFrame:
    return pd.DataFrame(
        {"scenario": str(course.name), "against": str(other.name), "outcome": name, **_summary(draws)}
        | _ratio(name, course, other)
        for other in what_if.references
        for course in what_if.scenarios
        if course is not other
        for name, draws in course.differences_from(other).items()
    )


def _ratio(name: str, course: Course, other: Course) -> dict[str, float]:
    """Return the paired ratio of an outcome in `course` to that in `other`.

    An outcome that is a day has none.
    """
    with np.errstate(all="ignore"):
        found = _summary(course.figures[name] / other.figures[name])
    return {f"ratio_{part}": np.nan if name.endswith("_day") else found[part] for part in _RANGE}


def _curves(what_if: WhatIf) -> pd.DataFrame:
    runner, fit = what_if.runner, what_if.outbreak.fit
    parts = []
    for course in what_if.courses:
        ahead = np.arange(runner.first, runner.last) + 1
        curves = {name: (ahead, curve) for name, curve in course.curves.items()}
        if fit and course.reported is not None:
            curves["reported"] = runner.reported_days, summary_curves(course.reported.T)
        for name, (days, curve) in curves.items():
            dates = _dates(runner.outbreak, days)
            head = {"scenario": str(course.name), "measure": name, "day": days, "date": dates}
            parts.append(pd.DataFrame(head | dict(zip((*_RANGE, "mean"), curve, strict=True))))
    return pd.concat(parts, ignore_index=True)


def _sweep(what_if: WhatIf, sweep: Sweep) -> pd.DataFrame:
    figures = sweep.within | {f"eventual_{name}": values for name, values in sweep.lasting.items()}
    status_quo = what_if.status_quo.figures
    figures |= {f"difference_{name}": values - status_quo[name] for name, values in figures.items()}
    figures |= {
        f"delay_{name}": np.diff(values, axis=0, append=np.nan) for name, values in sweep.within.items()
    }
    days = sweep.starts.repeat(len(STRENGTHS)).astype(int)
    head = {
        "start_day": days,
        "start_date": _dates(what_if.outbreak, days),
        "strength": np.tile(STRENGTHS, len(sweep.starts)),
    }
    parts = []
    for name, values in figures.items():
        quantiles = np.quantile(values, LEVELS, axis=-1, method="hazen").reshape(len(LEVELS), -1)
        parts.append(pd.DataFrame(head | {"outcome": name} | dict(zip(_RANGE, quantiles, strict=True))))
    return pd.concat(parts, ignore_index=True)


def _frontier(outbreak: Outbreak, frontier: Frontier, cost: Cost) -> pd.DataFrame:
    """Return a table with a row for doing nothing, and then one for each option on the frontier."""
    rows: list[dict[str, float]] = []
    options = [((np.nan, 0, 0.0), frontier.status_quo), *((c.option, c.tally) for c in frontier.choices)]
    for (start, length, strength), tally in options:
        spreads = {"cost": vars(cost.of(length * strength))}
        spreads |= {name: _summary(draws) for name, draws in tally.items()}
        spreads[f"{frontier.harm}_prevented"] = _summary(frontier.prevented(tally))
        figures = {f"{name}_{part}": value for name, each in spreads.items() for part, value in each.items()}
        rows.append({"start_day": start, "length": length, "strength": strength, **figures})
    table = pd.DataFrame(rows)
    table.insert(1, "start_date", _dates(outbreak, table["start_day"].to_numpy()))
    return table
