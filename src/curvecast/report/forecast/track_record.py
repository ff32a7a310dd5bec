"""What a forecast's report says of its own track record."""

from collections.abc import Iterable, Mapping

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.text.formats import count, percent
from curvecast.core.text.i18n import day, sentences, span, tr, trn
from curvecast.evaluation import scores
from curvecast.evaluation.outcomes import observed
from curvecast.evaluation.skill import BASELINE, Skill
from curvecast.evaluation.track_record import TrackRecord
from curvecast.report.names import model_name
from curvecast.report.page import Block, Section, Table
from curvecast.report.past_forecasts import against_baseline, hindsight_caveat, past_forecasts_chart
from curvecast.report.wording import amount, two_decimals

_ORIGINS_TO_JUDGE = 3
_POOR_COVERAGE = 0.75


def record_in_brief(records: Iterable[TrackRecord]) -> str:
    """Return one sentence on how often past 95% ranges held the outcome."""
    skills = [record.skill for record in records if record.skill]
    if not skills:
        return tr("This forecast has no track record yet.")
    return tr(
        "Tested on earlier dates of this file, the 95% ranges held {held} of {total} outcomes.",
        held=count(sum(skill.coverage_95 * skill.forecasts for skill in skills)),
        total=count(sum(skill.forecasts for skill in skills)),
    )


def verdict(record: TrackRecord, model: str) -> str:
    """Return the track record of `model` in one region, in plain words."""
    skill = record.skill
    if skill is None and record.failures:
        return tr("This forecast has no track record: the model could not be fitted at earlier dates.")
    if skill is None:
        return tr("This forecast has no track record yet: there is too little history to check it against.")
    checked = trn(
        "Rerun from {n} earlier date, this model's 95% ranges held {held} of {total} outcomes.",
        "Rerun from {n} earlier dates, this model's 95% ranges held {held} of {total} outcomes.",
        skill.origins,
        held=round(skill.coverage_95 * skill.forecasts),
        total=skill.forecasts,
    )
    if model == BASELINE:
        return sentences(tr("This forecast is the no-change baseline."), checked)
    few = tr("That is too few checks to rely on.") if skill.origins < _ORIGINS_TO_JUDGE else ""
    return sentences(checked, *against_baseline(model, skill), few)


def overall_verdict(records: Mapping[str, TrackRecord], model: str) -> str:
    """Return the track record of `model` over several regions."""
    skills = [record.skill for record in records.values() if record.skill]
    if not skills:
        return verdict(next(iter(records.values())), model)
    held = sum(skill.coverage_95 * skill.forecasts for skill in skills)
    coverage = percent(held / sum(skill.forecasts for skill in skills))
    covered = tr("Rerun from earlier dates, its 95% ranges held {share} of outcomes.", share=coverage)
    if model == BASELINE:
        return sentences(tr("This forecast is the no-change baseline."), covered)
    won = sum(skill.relative_log_wis < 1 for skill in skills)
    compared = tr(
        "Of {total} regions with a track record, “{model}” has beaten the no-change baseline in {won}, "
        "and has not in {lost}.",
        model=model_name(model),
        total=len(skills),
        won=won,
        lost=len(skills) - won,
    )
    natural = sum(skill.relative_wis < 1 for skill in skills)
    plain = tr(
        "Measured in absolute numbers rather than percentages, it has beaten the baseline in {n}.", n=natural
    )
    return sentences(compared, plain if natural != won else "", covered)


def track_record_notes(record: TrackRecord, model: str) -> list[Note]:
    """Return warnings where the record is a reason to trust this forecast less."""
    skill, found = record.skill, []
    if skill and model != BASELINE and skill.relative_log_wis >= 1 and not skill.is_near_exact:
        found.append(("baseline-not-beaten", sentences(*against_baseline(model, skill))))
    if skill and skill.origins >= _ORIGINS_TO_JUDGE and skill.coverage_95 < _POOR_COVERAGE:
        text = tr(
            "Recent 95% ranges held only {share} of outcomes, so this forecast's ranges may be too narrow.",
            share=percent(skill.coverage_95),
        )
        found.append(("ranges-too-narrow", text))
    return [Note("warning", code, text, record.happened.region) for code, text in found]


def track_record_section(record: TrackRecord, model: str, chart: str = "track-record") -> Section:
    """Return the verdict, the past forecasts in a chart called `chart`, and the figures behind them."""
    blocks: list[Block] = [verdict(record, model)]
    if record.skill:
        blocks += [past_forecasts_chart(chart, record.happened, record.forecasts), _explanation(record.skill)]
        blocks += [
            *hindsight_caveat([model]),
            Section(tr("Each past forecast"), [_checks(record)], folded=True),
        ]
    if record.failures:
        last = record.failures[-1]
        blocks.append(
            trn(
                "The model failed at {n} earlier date, which is left out. On {date}: {reason}",
                "The model failed at {n} earlier dates, which are left out. On {date}: {reason}",
                len(record.failures),
                date=day(last.origin),
                reason=last.reason,
            )
        )
    return Section(tr("Track record"), blocks)


def _explanation(skill: Skill) -> str:
    return tr(
        "Errors are weighted interval scores, which count both misses and needless width. Against the "
        "baseline's 1.00, they were {log} on the log scale and {natural} on the counts themselves. "
        "These few checks overlap and are a rough guide; “curvecast backtest” makes a thorough one.",
        log=two_decimals(skill.relative_log_wis),
        natural=two_decimals(skill.relative_wis),
    )


def _checks(record: TrackRecord) -> Table:
    rows, series = [], record.happened
    for forecast in record.forecasts:
        outcomes = observed([forecast], {forecast.region: record.happened})
        for when, values, outcome in zip(forecast.dates, forecast.values, outcomes, strict=True):
            if np.isfinite(outcome):
                low, high = map(float, scores.interval(values, 95))
                figures = (
                    amount(series, values[scores.MEDIAN]),
                    span(amount(series, low), amount(series, high)),
                    amount(series, outcome, exact=True),
                )
                held = tr("Yes") if low <= outcome <= high else tr("No")
                rows.append([day(forecast.origin), day(when), *figures, held])
    weekly_totals = record.forecasts[0].step == "week" and not series.is_stock
    period = tr("Week ending") if weekly_totals else tr("Date")
    headers = [tr("Made on"), period, tr("Forecast"), tr("95% range"), tr("What happened"), tr("In range")]
    return Table(headers, rows, text_columns=2)
