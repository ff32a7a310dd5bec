"""Nowcast the counts that models should see: completed for late reports, and without holiday effects."""

from dataclasses import replace

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.dataset import Dataset
from curvecast.core.reporting import EVEN, Holiday, Nowcast, Reporting
from curvecast.core.series import Series
from curvecast.nowcasting.completion import scale_of
from curvecast.nowcasting.holidays.calendar import breaks
from curvecast.nowcasting.holidays.effects import HolidayEffects, holiday_effects
from curvecast.nowcasting.holidays.months import moving_holidays
from curvecast.nowcasting.late import LateReports, with_added
from curvecast.nowcasting.notes import holiday_notes, late_notes, real_fall_note
from curvecast.nowcasting.tails.lumps import spread_catch_up, without_backlog

DRAWS = 1000
#: The number of last steps in which the uncertainty of a holiday's effect is added to the draws.
_UNCERTAIN_STEPS = {"day": 14, "week": 2, "month": 1}
#: Shorter breaks are mostly caught up within the week, so they count only where the user names the country.
_LEAST_DAYS_UNASKED = 3


def nowcast_regions(data: Dataset, seed: int = 0) -> dict[str, Nowcast]:
    """Return the nowcast of each region, listing all its holidays and not only those allowed for."""
    reports = LateReports(data)
    return {
        series.region: replace(
            nowcast_region(reports, series, seed), holidays=_holidays(data.reporting, series)
        )
        for series in data.series
    }


def nowcast_region(
    reports: LateReports,
    reported: Series,
    seed: int,
    draws: int = DRAWS,
    ahead: int = 0,
    *,
    both_answers: bool = False,
) -> Nowcast:
    """Return the nowcast of one region, with the effects of holidays on the next `ahead` steps.

    Only its draws depend on `seed`. A sudden fall that is probably real stands as reported, unless the caller
    gives `both_answers` and so needs it completed.
    """
    reporting, rng = reports.data.reporting, np.random.default_rng(seed)
    base, notes = without_backlog(reported, reporting.unspread)
    late = reports.of(base)
    expected = late.added_to(base) if late else base
    final = late.sample(base, draws, rng) if late and draws else np.empty((draws, 0))
    series, caught_up = spread_catch_up(expected) if reporting.unspread else (expected, ())
    effects = _effects(reporting, series, scale_of(base), ahead)
    series = _without_holidays(series, effects) if effects else series
    drop = reports.drop(series) if late is None or late.basis == "delays" else None
    stands = drop is not None and drop.chance < EVEN and not both_answers
    if drop:
        added = _deviations(series, drop.sample(series, draws, rng)) if draws else final
        if stands:
            added = added * (rng.random((draws, 1)) < drop.chance)
            notes += (real_fall_note(drop, base),)
        final = _with_changes(expected, _deviations(expected, final), added)
    if drop and not stands:
        late, lifted = drop, drop.added_to(series)
        expected, series = replace(expected, values=expected.values + lifted.values - series.values), lifted
    said = tuple(late_notes(late, base, expected, final))
    found = Nowcast(
        base,
        expected,
        series,
        _with_changes(series, _deviations(expected, final)),
        final,
        late.basis if late and said else None,
        notes=notes + caught_up + said,
        chance_incomplete=drop.chance if drop else EVEN,
    )
    return _with_holidays(found, effects, reports, rng) if effects else found


def _effects(reporting: Reporting, series: Series, scale: float, ahead: int) -> HolidayEffects | None:
    country = reporting.countries.get(series.region)
    if country is None:
        return None
    if series.step == "month":
        return moving_holidays(series, country, ahead)
    return holiday_effects(series, scale, country, ahead, _least_days(reporting))


def _least_days(reporting: Reporting) -> int:
    return 1 if reporting.country_source == "option" else _LEAST_DAYS_UNASKED


def _holidays(reporting: Reporting, series: Series) -> tuple[Holiday, ...]:
    country = reporting.countries.get(series.region)
    if country is None or series.step not in ("day", "week"):
        return ()
    return tuple(each.holiday for each in breaks(country, series.start, series.end, _least_days(reporting)))


def _without_holidays(series: Series, effects: HolidayEffects) -> Series:
    known = series.values[-effects.known :]
    return replace(series, values=with_added(series, np.nan_to_num(effects.removed(known) - known)))


def _with_holidays(
    found: Nowcast, effects: HolidayEffects, reports: LateReports, rng: np.random.Generator
) -> Nowcast:
    """Add the uncertainty of recent holidays' effects to the draws, and the effects of those to come."""
    series, recent = found.series, min(_UNCERTAIN_STEPS[found.series.step], effects.known)
    logs = effects.sample(len(found.draws), effects.known - recent, rng)
    error = effects.logs[effects.known - recent : effects.known] - logs[:, :recent]
    changes = np.nan_to_num(series.values[-recent:]) * np.expm1(error)
    return replace(
        found,
        draws=_with_changes(series, _deviations(series, found.draws), changes)
        if changes.any()
        else found.draws,
        holidays=effects.holidays,
        ahead=np.exp(logs[:, recent:]) if effects.exposure[effects.known :].any() else None,
        notes=(*found.notes, *holiday_notes(effects, series, reports.data.reporting)),
    )


def _deviations(series: Series, draws: Floats) -> Floats:
    """Return how far `draws` of the last steps are from `series`."""
    return np.nan_to_num(draws - series.values[len(series) - draws.shape[1] :])


def _with_changes(series: Series, *changes: Floats) -> Floats:
    """Return draws of the last steps of `series`, with all these changes added to them."""
    width = max(each.shape[1] for each in changes)
    total = np.sum([np.pad(each, ((0, 0), (width - each.shape[1], 0))) for each in changes], axis=0)
    return with_added(series.tail(width), total) if width else total
