"""Score forecasters on the forecast hubs' rounds, on single outbreaks, and on further held-out counts.

    python benchmarks/accuracy.py [--model ensemble,flat] [--suite cases,outbreaks] [--thin 30]

Scores are summed weighted interval scores, of log(1 + x) and of the counts, over a rival's: the hub's
ensemble in the hubs' rounds, a flat line in the recent outbreaks, and a damped trend elsewhere. Under 1
beats the rival. A forecast that failed is counted, and left out of both sums. A weekly hub's round is
forecast with weights that left its season out. The measles suite is set aside, and runs only by name.
"""

import argparse
import sys
import time
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from held_out import LEFT_OUT, held_out, weights_without
from scipy.special import ndtri

from curvecast.core.dataset import Dataset
from curvecast.core.forecast import LEVELS, Forecast, Request
from curvecast.data.lead_file import open_lead_file
from curvecast.data.options import Reading
from curvecast.data.source import open_source
from curvecast.ensemble.registry import get_forecaster
from curvecast.evaluation.scores import coverage, log_scale, wis
from curvecast.forecasters.pooled import network

DATA = Path(__file__).parents[2] / "shared" / "data"
PACKAGED = network.WEIGHTS


@dataclass(frozen=True)
class Round:
    """`tasks[region]` has a row for each week ahead: the outcome, and the rival's log and natural scores."""

    data: Dataset
    tasks: dict[str, np.ndarray]


def hub_clone():
    """Yield the three rounds of the FluSight clone, whose history starts in November of that season."""
    hub = DATA / "hub-clone"
    path, key = hub / "target-data/time-series.csv", ["location", "target_end_date"]
    versions = pd.read_csv(path, dtype={"location": str})
    truth, names = versions.groupby(key).observation.last(), versions.groupby("location").location_name.last()
    source = open_source(path, Reading(target="wk inc flu hosp"))
    for file in sorted((hub / "model-output/FluSight-ensemble").glob("*.csv")):
        rows = pd.read_csv(file, dtype={"location": str})
        rows = rows.query("target == 'wk inc flu hosp' and location != 'US' and horizon >= 0")
        wide = rows.astype({"output_type_id": float}).pivot(
            index=key, columns="output_type_id", values="value"
        )
        rival, seen = wide.to_numpy(float), truth[wide.index].to_numpy(float)
        scores = np.column_stack([seen, wis(log_scale(rival), log_scale(seen)), wis(rival, seen)])
        places = names[wide.index.get_level_values(0)].to_numpy()
        origin = date.fromisoformat(rows.reference_date.iloc[0]) - timedelta(weeks=1)
        yield Round(source.dataset(until=origin), {place: scores[places == place] for place in set(places)})


def hub_rounds(hub, target, since=None, *, keep=bool, every=1, lead=None):
    """Yield a hub's rounds, each with the version of the data that its forecasters had.

    Of the origins that `keep` accepts, one in `every` is taken. `lead` names the hub's file of indicators.
    """
    reference = pd.read_csv(DATA / "hubs" / hub / "reference.csv.gz", dtype={"region": str})
    reference = reference[reference.target == target].set_index("horizon")
    source = open_source(DATA / "hubs" / hub / "versions.csv.gz", Reading(target=target, since=since))
    source = source.with_regions(sorted(set(reference.region)))
    if lead:
        source = source.with_lead(open_lead_file(DATA / "hubs" / hub / lead, source))
    columns = ["observed", "logwis_ensemble", "wis_ensemble"]
    for origin in sorted(filter(keep, set(reference.origin)))[::every]:
        data = source.dataset(until=date.fromisoformat(origin))
        rows = reference[reference.origin == origin].groupby("region")
        yield Round(data, {region: own[columns].reindex(range(1, 5)).to_numpy(float) for region, own in rows})


def against_rule(weeks, known, horizon, flat):
    """Return the tasks for the weeks after the first `known`, with a fixed rule as the rival.

    The rule is normal on the log scale. Its median is a flat line if `flat`, and otherwise a damped trend,
    which halves the last week's growth every week.
    """
    logs, ahead = log_scale(weeks), np.arange(1, horizon + 1)[:, None]
    now, growth = logs[known - 1], logs[known - 1] - logs[known - 2]
    spread = np.sqrt(0.45**2 * ahead**1.6 + np.exp(-now))
    middle, spread = (now, 1.3 * spread) if flat else (now + growth * (1 - 0.5**ahead), spread)
    rival = np.maximum(middle + spread * ndtri(LEVELS), 0)
    later = logs[known : known + horizon]
    return np.column_stack([np.expm1(later), wis(rival, later), wis(np.expm1(rival), np.expm1(later))])


def rolling_rounds(source, horizon, first=2, gap=1, flat=False):
    """Yield a round every `gap` weeks from week `first`, to be scored on the counts as they were reported."""
    weeks = {}
    for region, series in source.reported().items():
        if region in source.chosen:
            days = series.values[: len(series) // 7 * 7].reshape(-1, 7)
            weeks[region] = series, days[:, -1] if series.is_stock else days.sum(axis=1)
    series, totals = next(iter(weeks.values()))
    for known in range(first, len(totals) - horizon + 1, gap):
        tasks = {region: against_rule(own, known, horizon, flat) for region, (_, own) in weeks.items()}
        yield Round(source.dataset(until=series.date_at(7 * known - 1)), tasks)


def outbreaks():
    for path in sorted((DATA / "outbreaks").glob("*.csv")):
        yield from rolling_rounds(open_source(path, Reading(target="new_cases")), 2)


def recent_outbreaks(aside):
    """Yield the rounds of the recent outbreaks that were set `aside`, or of those that were not."""
    for path in sorted((DATA / "outbreaks-recent").glob("*.csv")):
        if (path.stem in held_out(DATA)) == aside:
            yield from rolling_rounds(open_source(path, Reading(target="new_cases")), 2, flat=True)


def active_cases():
    provinces = pd.read_csv(DATA / "public/tidy/china_provinces_2020.csv")
    for table in [
        pd.read_csv(DATA / "official/wuhan_2020.csv"),
        *(own for _, own in provinces.groupby("region")),
    ]:
        yield from rolling_rounds(open_source(table[["date", "active"]].dropna(), Reading()), 2)


def hong_kong():
    table = pd.read_csv(DATA / "public/linelist/enhanced_sur_covid_19_eng.csv")
    days = (
        pd.to_datetime(table["Report date"], dayfirst=True).value_counts().sort_index().asfreq("D").fillna(0)
    )
    yield from rolling_rounds(
        open_source(pd.DataFrame({"date": days.index, "new_cases": days}), Reading()), 4
    )


def europe_2022(target):
    """Yield a round for every fourth Saturday of 2022, in JHU's counts for the European hub's countries."""
    codes = pd.read_csv(DATA / "public/jhu/UID_ISO_FIPS_LookUp_Table.csv", keep_default_na=False)
    countries = codes[codes.iso2.isin(pd.read_csv(DATA / "hubs/euro-covid/population.csv").iloc[:, 0])]
    columns = {}
    for name, file in (("new_cases", "confirmed"), ("new_deaths", "deaths")):
        wide = pd.read_csv(DATA / f"public/jhu/time_series_covid19_{file}_global.csv", index_col=1)
        wide = (
            wide[wide["Province/State"].isna() & wide.index.isin(countries.Country_Region)]
            .iloc[:, 3:]
            .astype(float)
            .copy()
        )
        wide.columns = pd.to_datetime(wide.columns, format="%m/%d/%y")
        columns[name] = wide.diff(axis=1).loc[:, "2020-01-26":"2023-01-28"].stack()
    table = pd.DataFrame(columns).rename_axis(["region", "date"]).reset_index()
    yield from rolling_rounds(open_source(table, Reading(target=target)), 4, first=101, gap=4)


SUITES = {
    "cases": partial(hub_rounds, "euro-covid", "cases"),
    "deaths": partial(hub_rounds, "euro-covid", "deaths"),
    "flu": partial(hub_rounds, "flusight", "flu_admissions"),
    "flu-short": partial(hub_rounds, "flusight", "flu_admissions", date(2023, 9, 1)),
    "hub-clone": hub_clone,
    "us-covid": partial(hub_rounds, "us-covid", "covid_admissions"),
    "influcast": partial(hub_rounds, "influcast", "incidence"),
    "respicast": partial(hub_rounds, "respicast-ari", "ari_incidence"),
    "outbreaks": outbreaks,
    "mpox": partial(recent_outbreaks, aside=False),
    "measles": partial(recent_outbreaks, aside=True),
    "cases-2022": partial(europe_2022, "new_cases"),
    "deaths-2022": partial(europe_2022, "new_deaths"),
    "hong-kong": hong_kong,
    "active": active_cases,
}


def thinned(data, index, thin):
    """Return the data with one region in `thin` to forecast, in turn by round. The rest stay as peers."""
    if len(data.series) == 1:
        return data
    asked = data.series[7 * index % thin :: thin]
    return replace(data, series=asked, peers=[one for one in data.series if one not in asked])


def task_scores(forecast, tasks):
    """Return rows of our log score, the rival's, our natural score, the rival's, and the two coverages."""
    known = np.isfinite(tasks[:, 0])
    quantiles, (seen, rival_log, rival) = forecast.quantiles[known], tasks[known].T
    ours_log, held = wis(log_scale(quantiles), log_scale(seen)), partial(coverage, quantiles, seen.round(6))
    return np.column_stack([ours_log, rival_log, wis(quantiles, seen), rival, held(50), held(95)])


def choose_weights(data, weights=PACKAGED):
    """Make the networks use `weights` or, for a weekly round, those beside it that left its season out."""
    network.WEIGHTS = weights
    if any(series.step == "week" for series in data.series):
        folder = LEFT_OUT if weights == PACKAGED else weights.parent
        network.WEIGHTS = weights_without(max(series.end for series in data.series), folder)


def score(suite, models, thin, weights):
    """Print a line for each model: its scores over the rival's on one suite, and its coverage."""
    rows, failed, seconds = defaultdict(list), defaultdict(int), defaultdict(float)
    for index, one in enumerate(SUITES[suite]()):
        data = thinned(one.data, index, thin)
        choose_weights(data, weights)
        request = Request(len(next(iter(one.tasks.values()))), "week")
        for name, forecaster in models.items():
            started = time.process_time()
            for answer in forecaster(data, request):
                if not isinstance(answer, Forecast):
                    failed[name] += 1
                elif answer.region in one.tasks:
                    rows[name].append(task_scores(answer, one.tasks[answer.region]))
            seconds[name] += time.process_time() - started
    for name in models:
        tasks = np.vstack(rows[name] or [np.full((1, 6), np.nan)])
        log, rival_log, natural, rival, held_50, held_95 = tasks.mean(axis=0)
        print(
            f"{suite:12}{name:18}{len(tasks):7}{failed[name]:7}{log / rival_log:8.3f}{natural / rival:9.3f}"
            f"{held_50:7.1%}{held_95:7.1%}{seconds[name]:8.1f}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--model", default="ensemble", help="names, separated by commas")
    parser.add_argument(
        "--suite", default=",".join(name for name in SUITES if name != "measles"), help="some of: %(default)s"
    )
    parser.add_argument("--thin", type=int, default=1, help="forecast one region in so many, for slow models")
    parser.add_argument(
        "--weights",
        type=Path,
        default=PACKAGED,
        help="other trained networks, beside their `without_` files",
    )
    given = parser.parse_args()
    if not DATA.is_dir():
        print(f"Skipped: needs the public data in {DATA}.", file=sys.stderr)
        return
    models = {name: get_forecaster(name) for name in given.model.split(",")}
    print(f"{'suite':12}{'model':18}  tasks failed     log  natural    50%    95%   CPU s")
    for suite in given.suite.split(","):
        score(suite, models, given.thin, given.weights)


if __name__ == "__main__":
    main()
