"""The checks of `absurd.py`: run one case through the public functions, and yield what is found.

A finding is a row with a `check`:

    impossible      a value that cannot be, or a crash
    contradiction   words that disagree with their own figures
    answer          a median beside its outcome. `value` is the larger over the smaller, after adding one case
                    to both (for a rate, its least positive value). A forecast is judged by its worst period
    correction      the mean absolute log error of the medians (`value`), and that with the corrections for
                    late reports and holidays turned off (`other`)
    threshold       the chance of reaching a level (`value`), and whether it was reached (`other`)
    refused         a message in place of an answer
"""

import re
from functools import partial

import numpy as np
import pandas as pd

import curvecast

UNCORRECTED = {"incomplete": 0, "holidays": "none"}
CORRECTIONS = {"late-reports", "maybe-incomplete", "holiday-dip", "catch-up"}
#: Thresholds are these multiples of the last period's mean, and the highest of the last 26 steps.
MULTIPLES = (1.15, 1.5, 2.5)
#: No infection has had a higher reproduction number than this.
HIGHEST_RT = 20
#: Figures in words are rounded, so they may be this far from those in tables.
ROUNDING = 0.02
NUMBER = r"(\d[\d,]*(?:\.\d+)?)"


def findings(case, commands):
    """Yield the findings of each of these commands on `case`."""
    for command in commands:
        try:
            found = list(CHECKS[command](case))
        except curvecast.CurvecastError as error:
            found = [_finding("refused", "", str(error))]
        except Exception as error:
            found = [_finding("impossible", "", f"crash: {error!r}")]
        yield from ({"case": case.name, "command": command, **row} for row in found)


def _finding(check, region, detail, value=np.nan, other=np.nan):
    return {"check": check, "region": region, "detail": detail, "value": value, "other": other}


def _failed(check, region, conditions):
    return [_finding(check, region, detail) for detail, failed in conditions.items() if failed]


def _figures(pattern, text):
    """Return the numbers that stand for each # where `pattern` first matches, or NaN."""
    found = re.search(pattern.replace("#", NUMBER), text)
    return [float(one.replace(",", "")) for one in found.groups()] if found else [np.nan] * pattern.count("#")


def _differ(said, table):
    return bool((np.abs(np.subtract(said, table)) > ROUNDING * np.abs(table) + 0.005).any())


def _truth(case, region):
    return case.truth[region if case.truth.shape[1] > 1 else case.truth.columns[0]]


def _width(case):
    return 7 if case.step == "day" else 1


def _over_period(case, values):
    """Return a period's total, a stock's last value or a rate's mean. A negative total is no outcome."""
    if not len(values) or values.isna().any():
        return np.nan
    found = {"new": values.sum(), "active": values.iloc[-1], "rate": values.mean()}[case.kind]
    return found if found >= 0 else np.nan


def _log_errors(case, region, medians, outcomes):
    truth = _truth(case, region)
    one = np.nan_to_num(truth[truth > 0].min(), nan=1) if case.kind == "rate" else 1
    return np.abs(np.log((np.maximum(medians, 0) + one) / (np.asarray(outcomes) + one)))


def _scored(case, region, medians, outcomes, uncorrected):
    """Yield the answer, and the effect of its corrections if the medians without them are given."""
    errors = _log_errors(case, region, medians, outcomes)
    if np.isnan(errors).all():
        return
    worst = np.nanargmax(errors)
    detail = f"{medians[worst]:.4g} for {outcomes[worst]:.4g}, in period {worst + 1}"
    yield _finding("answer", region, detail, np.exp(errors[worst]))
    if uncorrected is not None and not np.array_equal(uncorrected, medians):
        plain = np.nanmean(_log_errors(case, region, uncorrected, outcomes))
        detail += f"; uncorrected, {uncorrected[worst]:.4g}"
        yield _finding("correction", region, detail, np.nanmean(errors), plain)


def _impossible_quantiles(case, region, quantiles):
    conditions = {
        "a value is missing or infinite": not np.isfinite(quantiles).all(),
        "quantiles are out of order": (np.diff(quantiles) < -1e-9).any(),
        f"{quantiles.max():.4g} is over the most that there can be": quantiles.max() > case.most * (1 + 1e-9),
    }
    return _failed("impossible", region, conditions)


def _known(case, region):
    return _truth(case, region)[: pd.Timestamp(case.options.get("until") or case.source["date"].max())]


def _levels(case, region):
    known = _known(case, region).dropna()
    levels = np.array([*np.multiply(MULTIPLES, known.tail(_width(case)).mean()), known.tail(26).max()])
    levels = levels.round(3) if case.kind == "rate" else np.ceil(levels)
    return {level for level in levels.tolist() if 0 < level < case.most}


def _medians(found):
    return np.array([period["value"]["median"] for period in found["periods"]])


def check_forecast(case):
    run = partial(curvecast.forecast, case.source, jobs=1)
    levels = {level for region in case.truth for level in _levels(case, region)}
    result = run(threshold=sorted(levels) or None, **case.options)
    summary, plain = result.summary, {}
    if any(note.code in CORRECTIONS for note in result.notes):
        plain = {one["region"]: _medians(one) for one in run(**case.options | UNCORRECTED).summary["regions"]}
    for found in summary["regions"]:
        region, truth = found["region"], _truth(case, found["region"])
        table = result.forecast.query("region == @region").pivot(
            index="date", columns="quantile", values="value"
        )
        later = truth.reindex(table.index)
        outcomes = [_over_period(case, later[one["first"] : one["last"]]) for one in found["periods"]]
        yield from _scored(case, region, _medians(found), outcomes, plain.get(region))
        yield from _impossible_quantiles(case, region, table.to_numpy())
        yield from _impossible_summary(case, found, table)
        yield from _summary_contradictions(case, found, table, result.notes)
        for each in found["thresholds"]:
            if each["value"] in _levels(case, region) and later.notna().all():
                reached = float(later.max() >= each["value"])
                yield _finding("threshold", region, f"{each['value']:g}", each["chance"], reached)
    if len(summary["regions"]) == 1 and not summary["failures"]:
        yield from _forecast_words(summary["regions"][0], str(result))


def _impossible_summary(case, found, table):
    spreads = [period["value"] for period in found["periods"]] + [found["total"]] * bool(found["total"])
    chances = [
        found["chance_higher"] + found["chance_lower"],
        *(one["chance"] for one in found["thresholds"]),
    ]
    left = case.most - (_known(case, found["region"]).sum() if case.kind == "new" else 0)
    conditions = {
        "a negative value": table.min(axis=None) < 0,
        "a median is outside its range": any(
            not one["low"] <= one["median"] <= one["high"] for one in spreads
        ),
        "a chance is outside 0 to 1": any(not 0 <= chance <= 1 + 1e-9 for chance in chances),
        "more than there can be in a period or in all": any(one["high"] > left + 1e-6 for one in spreads),
    }
    return _failed("impossible", found["region"], conditions)


def _summary_contradictions(case, found, table, notes):
    """Return where a direction, a chance or a peak disagrees with the quantiles.

    A direction that is said to be judged without holidays may differ from that of the counts, and a series
    that is said to be steady has none.
    """
    first, recent, peak = found["periods"][0]["value"], found["recent"], found["peak"]
    explained = any(note.code == "holiday-dip" and note.region == found["region"] for note in notes)
    recent = np.nan if recent is None or explained else recent
    undecided = bool(found["incomplete"] and found["incomplete"]["undecided"])
    undecided |= found["weights"].get("steady", 0) > 0.5
    said = f"{found['direction']}, from {recent:.4g} to {first['median']:.4g}"
    conditions = {
        said: {
            "rising": first["median"] < recent,
            "falling": first["median"] > recent,
            "unclear": not undecided and (first["low"] > recent or first["high"] < recent),
        }[found["direction"]]
    }
    for each in found["thresholds"]:
        implied = 1 - table.columns[(table > each["value"]).any()].to_numpy().min(initial=1)
        conditions[f"a {each['chance']:.0%} chance of {each['value']:g}, against its quantiles"] = (
            each["chance"] < implied - ROUNDING
        )
    if peak and not explained:
        top = _medians(found).max() / (_width(case) if case.kind == "new" else 1)
        height = peak["past_height"] if peak["chance_passed"] > 0.5 else peak["height"]["median"]
        conditions[f"a peak of {height:.4g}, below a median of {top:.4g}"] = top > (1 + ROUNDING) * height
    return _failed("contradiction", found["region"], conditions)


def _forecast_words(found, text):
    first, medians = found["periods"][0]["value"], _medians(found)
    said = _figures(r"(?:Expect|, with) [a-z ]*about #.*?\(95% range #%? to #", text)
    turned = medians[-1] < medians.max() / 2 and medians.max() >= 10
    conditions = {
        "the opening's figures are not the table's": _differ(said, list(first.values())),
        "no peak is in sight, yet the medians halve": "No peak is in sight" in text and turned,
        "near zero, yet the medians reach 10": "at or near zero" in text and medians.max() >= 10,
    }
    return _failed("contradiction", found["region"], conditions)


def check_nowcast(case):
    result = curvecast.nowcast(case.source, **case.options)
    regions = result.nowcast.groupby("region")
    for region, rows in regions:
        table = rows.pivot(index="date", columns="quantile", values="value")
        reported = rows.groupby("date")["reported"].first()
        last = table.index[-_width(case) :]
        median, so_far = (_over_period(case, each[last]) for each in (table[0.5], reported))
        outcome = _over_period(case, _truth(case, region).reindex(last))
        yield from _scored(case, region, [median], [outcome], [so_far])
        yield from _impossible_quantiles(case, region, table.to_numpy())
        conditions = {
            "a negative value that was not reported": (table.min(axis=1) < np.minimum(reported, 0)).any(),
            "fewer than are already reported": case.accrues and (table.min(axis=1) < reported).any(),
        }
        yield from _failed("impossible", region, conditions)
        if len(regions) == 1:
            yield from _nowcast_words(region, str(result), median, so_far)


def _nowcast_words(region, text, median, so_far):
    reported, final = _figures("#%? reported so far should become about #", text)
    [before] = _figures("the period before, which should come to #", text)
    conditions = {
        "the count reported is not the table's": _differ(reported, so_far),
        f"a rise from {before:g} to {final:g}": "That is higher" in text and final < before,
        f"a fall from {before:g} to {final:g}": "That is lower" in text and final > before,
        "given as they stand, yet changed": "given as they stand" in text and _differ(median, so_far),
    }
    return _failed("contradiction", region, conditions)


def check_rt(case):
    """Check Rt. Its outcome is the estimate for the same date from the final counts."""
    result = curvecast.rt(case.source, **case.options)
    regions = result.rt.groupby("region")
    for region, rows in regions:
        rows = rows.dropna(subset="median")
        conditions = {
            "Rt is negative or outside its interval": not rows.eval("0 <= low <= median <= high").all(),
            f"Rt is surely over {HIGHEST_RT}": (rows["low"].tail(1) > HIGHEST_RT).any(),
        }
        yield from _failed("impossible", region, conditions)
        opposed = rows.eval("(low > 1 and growth_rate < 0) or (high < 1 and growth_rate > 0)").any()
        yield from _failed("contradiction", region, {"Rt and growth point opposite ways": opposed})
        if rows.empty:
            continue
        last = rows.iloc[-1]
        if len(regions) == 1:
            text = str(result)
            conditions = {
                "growing, though Rt may be under 1": "outbreak is growing" in text and last["low"] < 1,
                "shrinking, though Rt may be over 1": "outbreak is shrinking" in text and last["high"] > 1,
                "the opening's Rt is not the table's": _differ(_figures("Rt was #", text), last["median"]),
            }
            yield from _failed("contradiction", region, conditions)
        if np.isfinite(final := _final_rt(case, region, last["date"])):
            ratio = (last["median"] + 0.01) / (final + 0.01)
            yield _finding("answer", region, f"{last['median']:.3g} for {final:.3g}", max(ratio, 1 / ratio))


def _final_rt(case, region, date):
    truth = _truth(case, region)
    near = truth.iloc[max(truth.index.searchsorted(date) - 120, 0) :].head(150).rename("cases").reset_index()
    try:
        found = curvecast.rt(near.set_axis(["date", "cases"], axis=1), kind=case.kind, **UNCORRECTED).rt
    except curvecast.CurvecastError:
        return np.nan
    return found.set_index("date")["median"].get(date, np.nan)


CHECKS = {"forecast": check_forecast, "nowcast": check_nowcast, "rt": check_rt}
