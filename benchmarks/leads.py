"""Score forecasts with leading indicators against the same forecasts without, and measure learned delays.

    python benchmarks/leads.py [--suite us-covid,italy] [--thin 2]

`log` and `natural` are summed weighted interval scores with the lead, over those with `--lead none`. `used`
is the share of forecasts that used it. On a hub's rounds, the last two figures are over the hub's ensemble.
"""

import argparse
import sys
import time
from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from accuracy import DATA, against_rule, choose_weights, hub_rounds, task_scores
from scipy.stats import gamma

from curvecast.core.forecast import Forecast, Request
from curvecast.core.series import Series
from curvecast.data.options import Reading
from curvecast.data.source import open_source
from curvecast.ensemble.registry import get_forecaster
from curvecast.forecasters.leads.relations import relation

ITALY = DATA / "signals/italy_regions.csv.gz"


def compare(label, rounds, hub=False):
    """Print a line for each kind of lead. A round has its data, its tasks by region, and leads by kind."""
    rows, used, seconds = defaultdict(list), defaultdict(list), defaultdict(float)
    for data, tasks, kinds in rounds:
        choose_weights(data)
        for kind, leads in {"none": {}, **kinds}.items():
            started = time.process_time()
            for answer in get_forecaster("ensemble")(replace(data, leads=leads), Request(4, "week")):
                if isinstance(answer, Forecast) and answer.region in tasks:
                    rows[kind].append(task_scores(answer, tasks[answer.region]))
                    used[kind].append(answer.lead is not None)
            seconds[kind] += time.process_time() - started
    plain = np.vstack(rows["none"]).mean(axis=0)
    for kind, scores in rows.items():
        log, rival_log, natural, rival, _, held = np.vstack(scores).mean(axis=0)
        print(
            f"{label:28}{kind:10}{log / plain[0]:7.3f}{natural / plain[2]:9.3f}{held:7.1%}"
            f"{np.mean(used[kind]):6.0%}{seconds[kind] / seconds['none']:6.2f}",
            f"{log / rival_log:7.3f}{natural / rival:7.3f}" * hub,
            flush=True,
        )


def useless(data, lead, seed):
    """Return three useless leads: noise, random walks that partly agree, and `lead` 20 weeks late."""
    noise, walks = {}, {}
    for row, one in enumerate((*data.series, *data.peers)):
        # Each round must see the same numbers, so every series has streams of its own.
        shared, own, counts = (np.random.default_rng([seed, *key]) for key in ((0,), (1, row), (2, row)))
        steps = own.normal(size=len(one))
        size = 0.15 / (7**0.5 if one.step == "day" else 1)
        walk = (size * (steps + shared.normal(size=len(one)))).cumsum()
        one = replace(one, kind="new")
        noise[one.region] = replace(one, values=np.round(200 * np.exp(0.3 * steps)))
        walks[one.region] = replace(one, values=counts.poisson(2000 * np.exp(walk)))
    stale = {region: replace(one, start=one.start + timedelta(weeks=20)) for region, one in lead.items()}
    return {"noise": {"noise": noise}, "walk": {"walk": walks}, "stale": {"stale": stale}}


def with_own_leads(rounds):
    """Yield a hub's rounds in the form that `compare` takes."""
    for one in rounds:
        yield one.data, one.tasks, {"lead": one.data.leads}


def italy_rounds(target, origins, table=ITALY, seed=None):
    """Yield a round for each of `origins`, with useless leads too if there is a `seed` for them."""
    source = open_source(table, Reading(target=target)).of_one_kind()
    reported = source.reported()
    for origin in origins:
        data, last = source.dataset(until=origin), origin + timedelta(weeks=4)
        weeks = {region: one.until(last).weekly().values for region, one in reported.items()}
        tasks = {region: against_rule(own.clip(0), len(own) - 4, 4, True) for region, own in weeks.items()}
        others = {} if seed is None else useless(data, data.leads["new_cases"], seed)
        yield data, tasks, {"lead": data.leads, **others}


def us_covid(thin):
    for label, keep in (("from", lambda day: day >= "2025-06"), ("before", lambda day: day < "2025-06")):
        rounds = hub_rounds("us-covid", "covid_admissions", keep=keep, every=thin, lead="indicators.csv.gz")
        compare(f"us-covid {label} June 2025", with_own_leads(rounds), hub=True)


def euro_deaths(thin):
    compare("euro-covid deaths", with_own_leads(hub_rounds("euro-covid", "deaths", every=thin)), hub=True)


def italy(thin):
    origins = pd.date_range("2020-10-03", "2023-01-14", freq="42D").date[::thin]
    for target in ("icu_beds", "hospital_beds", "new_deaths"):
        compare(f"Italy {target}", italy_rounds(target, origins, seed=0 if target == "icu_beds" else None))


def short_series(thin):
    """Score single regions' deaths with 4 to 24 weeks of history, where a record is hardest to judge."""
    table = pd.read_csv(ITALY, parse_dates=["date"], usecols=["date", "region", "new_cases", "new_deaths"])

    def rounds():
        for seed, (_, own) in list(enumerate(table.groupby("region")))[::thin]:
            first = date(2020, 3, 1) + timedelta(weeks=5 * seed)
            origins = [first + timedelta(weeks=weeks, days=-1) for weeks in (4, 8, 12, 18, 24)]
            yield from italy_rounds("new_deaths", origins, own[own.date >= str(first)], seed)

    compare("One region's first weeks", rounds())


def delays(_):
    """Print the stays and delays that are learned from 20 simulated years of daily counts for each."""
    days, rng = np.arange(365), np.random.default_rng(0)
    for kind, mean in (("active", 5), ("active", 12), ("new", 10), ("new", 21)):
        found, spread = [], gamma(3, scale=mean / 3)
        weights = spread.sf(days + 0.5) if kind == "active" else np.diff(spread.cdf(days + 0.5), prepend=0)
        for _ in range(20):
            waves = np.sin(days / rng.uniform(15, 30) + rng.uniform(0, 6)) + np.sin(days / 47) / 2
            lead = Series("a", "admissions", date(2020, 1, 1), rng.poisson(100 * np.exp(waves)))
            counts = rng.poisson(np.convolve(lead.values, weights)[:365] * (1 if kind == "active" else 0.1))
            target = replace(lead, values=counts, kind=kind).tail(300)
            learned = relation([target], "admissions", {"a": lead})
            found.append((learned.stay if kind == "active" else learned.days_ahead) or np.nan)
        name = "stay" if kind == "active" else "delay"
        print(f"A {name} of {mean} days: learned as {np.min(found):.1f} to {np.max(found):.1f}")


SUITES = {
    "us-covid": us_covid,
    "deaths": euro_deaths,
    "italy": italy,
    "short": short_series,
    "delays": delays,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--suite", default=",".join(SUITES), help="some of: %(default)s")
    parser.add_argument("--thin", type=int, default=1, help="use one round in so many")
    given = parser.parse_args()
    if not DATA.is_dir():
        print(f"Skipped: needs the public data in {DATA}.", file=sys.stderr)
        return
    print(f"{'suite':28}{'lead':10}    log  natural    95%  used   CPU")
    for suite in given.suite.split(","):
        SUITES[suite](given.thin)


if __name__ == "__main__":
    main()
