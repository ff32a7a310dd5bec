"""Score nowcasts of new outbreaks: Germany's 2011 HUS outbreak, and simulated ones with awkward reporting.

    python benchmarks/nowcast_outbreaks.py [--lists 30] [--rival FOLDER]

The HUS line list and the rival nowcasts come from R's `surveillance` package, through nowcast_outbreaks.R.
That takes a few minutes, so its folder may be kept and given as --rival. Each day from 27 May to 14 June,
both nowcast the last 14 dates. A score is the mean weighted interval score, in cases. Exits 1 if ours is the
worse.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from outbreak_reports import REPORTING, outbreak

import curvecast
from curvecast.evaluation.scores import wis_parts

LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
#: The model's priors were chosen on the simulations with lower seeds.
FIRST_SEED = 1000


def quantiles(table):
    return table.round({"quantile": 3}).pivot_table("value", "date", "quantile")[LEVELS]


def nowcast_on(day, cases, window):
    """Return the quantiles of each date's final count, from the reports up to `day`."""
    return quantiles(curvecast.nowcast(cases, until=str(day.date()), window=window).nowcast)


def last_week(day, cases):
    """Return whether the last week's 95% range held, and its median over the outcome."""
    found = nowcast_on(day, cases, 7)
    last, (low, median, high) = found.index[-1], found.iloc[-1, [0, 3, -1]]
    final = cases.onset_date.between(last - pd.Timedelta(days=6), last).sum()
    return low <= final <= high, (median + 1) / (final + 1)


def scores(found, final):
    values, seen = found.to_numpy(float), final.reindex(found.index, fill_value=0).to_numpy(float)
    inside = [(values[:, at] <= seen) & (seen <= values[:, -1 - at]) for at in (2, 0)]
    score = sum(wis_parts(values, seen, LEVELS))
    return pd.DataFrame(
        {"score": score, "error": abs(values[:, 3] - seen), "50%": inside[0], "95%": inside[1]}
    )


def beats_rival(folder):
    cases = pd.read_csv(folder / "cases.csv", parse_dates=[0, 1]).set_axis(
        ["onset_date", "report_date"], axis=1
    )
    rival, final = (
        pd.read_csv(folder / "nowcasts.csv", parse_dates=["now", "date"]),
        cases.onset_date.value_counts(),
    )
    rows = []
    for day, theirs in rival.groupby("now"):
        theirs = quantiles(theirs)
        ours = nowcast_on(day, cases, 1).loc[theirs.index]
        rows += [scores(ours, final).assign(by="curvecast"), scores(theirs, final).assign(by="surveillance")]
    means = pd.concat(rows).groupby("by").mean()
    print(means.round(2))
    print_weeks("HUS", [last_week(day, cases) for day in rival.now.drop_duplicates()])
    return means.score["curvecast"] < means.score["surveillance"]


def print_weeks(name, weeks):
    held, ratio = np.array(weeks).T
    misses = (abs(np.log10(ratio)) > 1).sum()
    print(
        f"{name:16}{held.sum():3.0f} of {len(held)} ranges of the last week held; the median was "
        f"{np.median(ratio):.2f} of the outcome ({ratio.min():.2f} to {ratio.max():.2f}); "
        f"{misses} tenfold misses",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--lists", type=int, default=30, help="of each kind of reporting")
    parser.add_argument("--rival", type=Path)
    options = parser.parse_args()
    for at, reporting in enumerate(REPORTING if options.lists else ()):
        made = (
            outbreak(np.random.default_rng([FIRST_SEED + n, at]), reporting) for n in range(options.lists)
        )
        print_weeks(reporting, [last_week(day, cases) for cases, day in made])
    if options.rival:
        sys.exit(not beats_rival(options.rival))
    if not shutil.which("Rscript"):
        print("Skipped the HUS outbreak: needs R and its surveillance package.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), folder], check=True, capture_output=True)
        sys.exit(not beats_rival(Path(folder)))


if __name__ == "__main__":
    main()
