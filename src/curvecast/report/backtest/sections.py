"""A backtest's scores, by model, horizon, origin, region and fit window."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from curvecast.core.steps import Step
from curvecast.core.text.formats import count, number, percent
from curvecast.core.text.i18n import day, sentences, tr
from curvecast.core.text.messages import msgid
from curvecast.evaluation.backtest import Backtest
from curvecast.evaluation.skill import BASELINE, summarise
from curvecast.report.backtest.figures import model_color, model_lines, region_chart, relative_figure
from curvecast.report.drawing import charts, style
from curvecast.report.names import model_name, place_name
from curvecast.report.page import Block, Bullets, Chart, Section, Table
from curvecast.report.past_forecasts import hindsight_caveat
from curvecast.report.wording import labelled, two_decimals

_MOST_REGION_CHARTS = 12
_MOST_ROWS = 300
#: A line breaks where origins are this many times further apart than usual, as between seasons.
_LONG_PAUSE = 4
_UNITS: dict[Step, str] = {
    "day": msgid("Days"),
    "week": msgid("Weeks"),
    "month": msgid("Months"),
    "quarter": msgid("Quarters"),
    "year": msgid("Years"),
}
_PARTS = {
    "dispersion": msgid("Dispersion"),
    "overprediction": msgid("Overprediction"),
    "underprediction": msgid("Underprediction"),
}
_COLUMNS = {
    "relative_log_wis": (msgid("Relative error ratio"), two_decimals),
    "relative_wis": (msgid("Absolute error ratio"), two_decimals),
    "coverage_50": (msgid("In 50% range"), percent),
    "coverage_95": (msgid("In 95% range"), percent),
    "bias": (msgid("Bias"), two_decimals),
    "absolute_error": (msgid("Average miss"), number),
}


def largest_region(backtest: Backtest, model: str) -> Chart:
    """Return a chart of some of the model's forecasts in the region with the most cases."""
    region = _regions_by_size(backtest, model)[0]
    chart = region_chart("forecasts", backtest, model, region)
    subject = tr("Some of the forecasts of “{model}”.", model=model_name(model))
    if len(backtest.happened) > 1:
        subject = tr(
            "Some of the forecasts of “{model}” for {region}, the largest region.",
            model=model_name(model),
            region=place_name(region),
        )
    return replace(chart, caption=sentences(subject, chart.caption))


def by_model(backtest: Backtest) -> Table:
    caption = sentences(
        tr("Ratios are to the no-change baseline, “flat”, on the forecasts that every model made."),
        tr(
            "Below 1 is better. Relative error counts a miss as a percentage, so that quiet times weigh as "
            "much as peaks; absolute error counts it in the file's units. Both score the ranges too."
        ),
    )
    return _table(summarise(backtest.scores, ["model"]), {"model": tr("Model")}, caption)


def by_horizon(backtest: Backtest) -> Section:
    summary = summarise(backtest.scores, ["model", "horizon"])
    ahead = tr("{unit} ahead", unit=tr(_UNITS[backtest.request.step]))
    covered = model_lines(backtest, summary.assign(share=100 * summary["coverage_95"]), "horizon", "share")
    coverage = charts.figure(
        [charts.level(tr("Aim"), 95, color=style.INK), *covered],
        x=ahead,
        y=tr("Outcomes in the 95% range (%)"),
        zero=False,
        height=200,
    )
    table = _table(summary, {"model": tr("Model"), "horizon": ahead})
    blocks: list[Block] = [
        Chart("skill-by-horizon", relative_figure(backtest, summary, "horizon", ahead), _lower_is_better()),
        Chart("coverage-by-horizon", coverage),
        Section(tr("Scores at each horizon"), [table], folded=True),
    ]
    return Section(tr("By horizon"), blocks)


def by_origin(backtest: Backtest) -> list[Section]:
    summary = summarise(backtest.scores, ["model", "origin"])
    if summary["origin"].nunique() < 2:
        return []
    pause = summary.groupby("model")["origin"].diff()
    resumes = summary[pause > _LONG_PAUSE * pause.median()]
    breaks = resumes.assign(log_wis=float("nan"), origin=resumes["origin"] - pd.Timedelta(days=1))
    marks = model_lines(
        backtest, pd.concat([summary, breaks]) if len(breaks) else summary, "origin", "log_wis"
    )
    caption = tr("When each model did well or badly. Lower is better.")
    spec = charts.figure(marks, x=tr("Origin"), y=tr("Log score"), height=220)
    return [Section(tr("By origin"), [Chart("score-by-origin", spec, caption)])]


def by_region(backtest: Backtest, model: str) -> list[Section]:
    regions = _regions_by_size(backtest, model)
    if len(regions) < 2:
        return []
    summary = summarise(backtest.scores, ["region", "model"])
    own = summary[summary["model"] == model].set_index("region")["relative_log_wis"]
    won = tr(
        "“{model}” beat the baseline in {won} of {total} regions.",
        model=model_name(model),
        won=(own < 1).sum(),
        total=len(own),
    )
    rows = summary[(summary["model"] != BASELINE) | (model == BASELINE)].sort_values(["region", "model"])
    table = _table(rows, {"region": tr("Region"), "model": tr("Model")})
    pictures = [
        Section(
            place_name(region),
            [region_chart(f"forecasts-{place}", backtest, model, region)],
            folded=True,
            aside=labelled(tr("Relative error ratio"), two_decimals(own[region])),
        )
        for place, region in enumerate(regions[:_MOST_REGION_CHARTS], start=1)
    ]
    blocks: list[Block] = [
        Section(tr("Scores in each region"), [table], folded=len(rows) > _MOST_REGION_CHARTS),
        Section(tr("Past forecasts in the largest regions"), pictures),
    ]
    return [Section(tr("By region"), blocks if model == BASELINE else [won, *blocks])]


def by_window(backtest: Backtest) -> list[Section]:
    summary = backtest.windows
    if summary is None or summary.empty:
        return []
    spacing = next(iter(backtest.happened.values())).step
    seen = tr("{unit} of history used", unit=tr(_UNITS[spacing]))
    whole = summary["window"].isna()
    marks = [
        charts.level(
            tr("{model}, whole history", model=model_name(model)), ratio, color=model_color(backtest, model)
        )
        for model, ratio in summary.loc[whole, ["model", "relative_log_wis"]].to_numpy()
    ]
    spec = relative_figure(backtest, summary[~whole], "window", seen, marks)
    named = summary.assign(window=[tr("All") if pd.isna(rows) else count(rows) for rows in summary["window"]])
    blocks: list[Block] = [
        tr("A short window follows a change sooner, and a long one is steadier."),
        Chart("skill-by-window", spec, _lower_is_better()),
        _table(named, {"model": tr("Model"), "window": seen}),
    ]
    return [Section(tr("By fit window"), blocks)]


def parts(backtest: Backtest) -> Section:
    """Return the section that splits the weighted interval score into its three parts."""
    overall = summarise(backtest.scores, ["model"]).set_index("model")

    rows = [
        [model_name(model), scale, *(number(summary[prefix + name]) for name in ("wis", *_PARTS))]
        for prefix, scale in (("log_", tr("Log")), ("", tr("Counts")))
        for model, summary in overall.iterrows()
    ]
    headers = [tr("Model"), tr("Scale"), tr("Score"), *map(tr, _PARTS.values())]
    caption = tr("The mean weighted interval score, and the three parts that add up to it.")
    return Section(tr("Where the error came from"), [Table(headers, rows, caption, text_columns=2)])


def failures(backtest: Backtest) -> list[Section]:
    if not backtest.failures:
        return []
    shown = backtest.failures[:_MOST_ROWS]
    rows = [
        [model_name(failure.model), place_name(failure.region), day(failure.origin), failure.reason]
        for failure in shown
    ]
    headers = [tr("Model"), tr("Region"), tr("Origin"), tr("Reason")]
    caption = tr("A failed forecast is not replaced by another. failures.csv lists them all.")
    return [Section(tr("Failures"), [Table(headers, rows, caption, text_columns=4)])]


def method(backtest: Backtest) -> Section:
    versioned = any(when.as_of for when in backtest.rounds)
    items = [
        tr("At each origin the data were cut off, repaired and fitted afresh, with nothing later in view."),
        tr("Each origin saw the version of the data that was published at the time.")
        if versioned
        else tr("The file holds one version. If counts were revised later, these scores flatter the models."),
        tr(
            "Outcomes are the latest counts as reported, without repairs. "
            "Those that are missing or negative are not scored."
        ),
        tr(
            "The score is the weighted interval score: an error that counts both misses and needless width. "
            "On the log scale it measures relative error, so that small and large counts weigh alike."
        ),
        tr("Bias runs from -1 (always far too low) to 1 (always far too high)."),
    ]
    items += hindsight_caveat(backtest.models)
    if backtest.windows is None:
        items.append(
            tr("To see how skill changes with the fit window, add for example {--windows:2w,4w,8w}.")
        )
    return Section(tr("How this was scored"), [Bullets(items)])


def _table(summary: pd.DataFrame, labels: dict[str, str], caption: str = "") -> Table:
    shown: dict[str, Callable[[str], str]] = {"model": model_name, "region": place_name}
    rows = [
        [
            *(shown.get(name, str)(row[name]) for name in labels),
            *(show(row[name]) for name, (_, show) in _COLUMNS.items()),
        ]
        for row in summary.to_dict("records")
    ]
    headers = [*labels.values(), *(tr(header) for header, _ in _COLUMNS.values())]
    return Table(headers, rows, caption, text_columns=len(labels))


def _lower_is_better() -> str:
    return tr("Below the baseline's line is better than assuming no change.")


def _regions_by_size(backtest: Backtest, model: str) -> list[str]:
    rows = backtest.scores[backtest.scores["common"] & (backtest.scores["model"] == model)]
    return list(rows.groupby("region")["observed"].sum().sort_values(ascending=False, kind="stable").index)
