"""A backtest's report: the answer first, then the scores behind it."""

from collections.abc import Sequence

from curvecast.core.notes import Note
from curvecast.core.text.formats import count, number, percent
from curvecast.core.text.i18n import day, sentences, span, tr, trn
from curvecast.core.text.messages import msgid
from curvecast.evaluation.backtest import Backtest
from curvecast.evaluation.skill import BASELINE, Skill, relative_range, skill_by
from curvecast.report.backtest import sections
from curvecast.report.backtest.chances import chance_words, chances_section
from curvecast.report.names import measure_name, model_name
from curvecast.report.page import Fact, Page
from curvecast.report.past_forecasts import against_baseline

#: Ranges are too narrow if the 95% ones cover less than `_NARROW`, and wide if the 50% ones cover more than
#: `_WIDE`.
_NARROW, _WIDE = 0.88, 0.7
_NOTABLE_BIAS = 0.25
_FORECASTS_TO_JUDGE = 12
#: With smaller errors, outcomes so often fall on the ends of a range that it only seems wide.
_SMALL_ERROR = 2


def backtest_page(backtest: Backtest, file: str, notes: Sequence[Note]) -> Page:
    origins = backtest.origins
    title = tr("Backtest of {target}", target=measure_name(backtest.forecasts[0].target))
    subtitle = trn(
        "{file}, forecast from {n} past date (origin): {dates}",
        "{file}, forecast from {n} past dates (origins): {dates}",
        len(origins),
        file=file,
        dates=span(day(origins[0]), day(origins[-1])),
    )
    skills = skill_by(backtest.scores, "model")
    closing = [*sections.failures(backtest), sections.method(backtest)]
    tested = [model for model in backtest.models if model in skills and model != BASELINE]
    if not skills or (not tested and backtest.models != (BASELINE,)):
        return Page(title, subtitle, [_why_unscored(backtest)], sections=closing, notes=notes)
    tested.sort(key=lambda model: skills[model].relative_log_wis)
    best = tested[0] if tested else BASELINE
    ranges = {model: relative_range(backtest.scores, model) for model in tested}
    verdict, *natural = against_baseline(best, skills[best]) if tested else [""]
    luck = _luck(ranges[best]) if tested else ""
    rivals = [
        sentences(*against_baseline(model, skills[model]), _luck(ranges[model])) for model in tested[1:]
    ]
    meaning = tr(
        "Each forecast saw only the data up to its origin, and the baseline repeats the latest level."
    )
    # A second measure of error opens the page only if it tells against the first.
    against, agreeing = (natural, []) if skills[best].relative_wis > 1 else ([], natural)
    return Page(
        title,
        subtitle,
        [verdict, luck, *against, *_calibration(best, skills[best]), meaning],
        _facts(best, skills[best], ranges.get(best)),
        lead=[sections.largest_region(backtest, best), sections.by_model(backtest)],
        sections=[
            sections.by_horizon(backtest),
            *chances_section(backtest, best),
            *sections.by_origin(backtest),
            *sections.by_region(backtest, best),
            *sections.by_window(backtest),
            sections.parts(backtest),
            *closing,
        ],
        notes=notes,
        details=[*agreeing, *rivals, *chance_words(backtest, best)],
    )


def _why_unscored(backtest: Backtest) -> str:
    if backtest.scores.empty:
        return tr("The forecasts were made, but none can be scored: the file does not say what came next.")
    return tr(
        "The models cannot be compared: they have no scored origin in common. Backtest them one at a time."
    )


def _luck(bounds: tuple[float, float] | None) -> str:
    """Return a caveat if the range of a model's score ratio does not rule out chance."""
    if bounds is None:
        return tr("The origins are too few to rule out chance.")
    return tr("The difference could be due to chance.") if bounds[0] <= 1 <= bounds[1] else ""


def _calibration(model: str, skill: Skill) -> list[str]:
    enough = skill.forecasts >= _FORECASTS_TO_JUDGE
    if enough and skill.coverage_95 < _NARROW:
        coverage = msgid("The 95% ranges of “{model}” were too narrow: they held {share} of outcomes.")
    elif enough and skill.coverage_50 > _WIDE and skill.absolute_error > _SMALL_ERROR:
        coverage = msgid("The 95% ranges of “{model}” were on the wide side: they held {share} of outcomes.")
    else:
        coverage = msgid("The 95% ranges of “{model}” held {share} of outcomes.")
    bias = tr("It tended to forecast too high.") if skill.bias > 0 else tr("It tended to forecast too low.")
    held = tr(coverage, model=model_name(model), share=percent(skill.coverage_95))
    return [held, bias if enough and abs(skill.bias) > _NOTABLE_BIAS else ""]


def _error_gap(ratio: float) -> str:
    """Format a ratio of errors as the verdict words it: 0.66 is "34% smaller"."""
    if round(ratio, 2) == 1:
        return tr("the same")
    return (
        tr("{gap} smaller", gap=percent(1 - ratio))
        if ratio < 1
        else tr("{gap} larger", gap=percent(ratio - 1))
    )


def _facts(model: str, skill: Skill, bounds: tuple[float, float] | None) -> list[Fact]:
    detail = tr("90% range {range}", range=span(*map(_error_gap, bounds))) if bounds else ""
    checked = tr("of {n} forecasts checked", n=count(skill.forecasts))
    is_narrow = skill.forecasts >= _FORECASTS_TO_JUDGE and skill.coverage_95 < _NARROW
    narrow = tr("The ranges were too narrow") if is_narrow else ""
    return [
        Fact(
            tr("Error against no change"),
            _error_gap(skill.relative_log_wis),
            detail,
            tr("Could be due to chance") if model != BASELINE and _luck(bounds) else "",
        ),
        Fact(tr("Outcomes in the 95% range"), percent(skill.coverage_95), checked, narrow),
        Fact(tr("Outcomes in the 50% range"), percent(skill.coverage_50), checked),
        Fact(tr("Average miss"), number(skill.absolute_error), tr("between the forecast and what happened")),
    ]
