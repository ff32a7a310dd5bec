"""How often an alert is raised: with no outbreak, with one, and on real records.

    python benchmarks/false_alarms.py [--peers]

`--peers` gives a sample of the same series to R's surveillance package. Exits 1 if false alarms pass 1% for
any length of history, or if under 70% of the rises are caught with three and five years of it.
"""

import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from curvecast.evaluation.alerts import alert_limits

WEEKS, SERIES, YEAR = 265, 50, 365.25 / 7
#: A limit does not depend on the latest count, so each history is tried with this many latest counts.
ENDINGS = 100
#: The weeks of history, the latest included. The last two are three and five years.
LENGTHS = (8, 13, 26, 52, 104, 162, 265)
ROUTINE = Path(__file__).parents[2] / "shared" / "data" / "routine"
#: The variance of a count, given its mean.
NOISES = {
    "Poisson": lambda mean: mean * 1.0001,
    "3 times Poisson": lambda mean: mean * 3,
    "Poisson and 20% of the mean": lambda mean: mean + (0.2 * mean) ** 2,
}
SETTINGS = list(product((0.5, 5, 50, 1000), (0, 0.5, 1.5), (0, 0.1), NOISES))
#: Each peer's limit for the last week of each row. Farrington's has the settings of Noufaily et al. (2013).
PEERS = """
suppressMessages(library(surveillance))
files <- commandArgs(TRUE)
limits <- apply(as.matrix(read.csv(files[1], header = FALSE)), 1, function(counts) {
  n <- length(counts)
  if (n < 100) {
    ears <- function(method, baseline) upperbound(earsC(sts(counts), list(
      range = n, method = method, baseline = baseline, alpha = 0.01)))[1]
    return(c("EARS C1" = ears("C1", 7), "EARS C2" = if (n > 9) ears("C2", 7) else NA))
  }
  farrington <- function(method) upperbound(suppressWarnings(farringtonFlexible(sts(counts), list(
    range = n, b = (n - 4) %/% 52, w = 3, noPeriods = 10, pastWeeksNotIncluded = 26, weightsThreshold = 2.58,
    pThresholdTrend = 1, thresholdMethod = method, alpha = 0.01, limit54 = c(0, 4)))))[1]
  c("farringtonFlexible, nbPlugin" = farrington("nbPlugin"), "farringtonFlexible, muan" = farrington("muan"))
})
write.csv(t(limits), files[2], row.names = FALSE)
"""


def simulated(rng, series, level, swing, trend, noise):
    """Return histories, and their latest counts as they are and with four standard deviations more."""
    time = np.arange(1 - WEEKS, 1) / YEAR
    time = np.append(time, np.zeros(ENDINGS))
    mean = level * np.exp(swing * np.cos(2 * np.pi * (time + rng.random((series, 1)))) + trend * time)
    variance = NOISES[noise](mean)
    counts = rng.negative_binomial(mean**2 / (variance - mean), mean / variance).astype(float)
    quiet = counts[:, WEEKS:]
    return counts[:, :WEEKS], quiet, quiet + rng.poisson(4 * np.sqrt(variance[:, WEEKS:]))


def sample(rng, series):
    return map(np.vstack, zip(*(simulated(rng, series, *setting) for setting in SETTINGS), strict=True))


def shares(limit, quiet, raised):
    """Return the per cent of each history's endings that pass its limit. NaN is never passed."""
    passed = {"false alarms": quiet > limit[:, None], "caught": raised > limit[:, None]}
    return pd.DataFrame({name: 100 * each.mean(axis=1) for name, each in passed.items()})


def real(path, step, counted):
    """Return the share of alerts in a sample of the periods with five years behind them."""
    table = pd.read_csv(path, parse_dates=["date"])
    wide = table.pivot_table(index="date", columns="region", values=table.columns[-1])
    length = WEEKS if step == "week" else 62
    values = wide.asfreq("7D" if step == "week" else "MS").to_numpy().T
    windows = sliding_window_view(values, length, axis=1)[:, ::5].reshape(-1, length)
    windows = windows[np.isfinite(windows[:, -1])]
    windows = windows[:: len(windows) // 300 + 1]
    limit = alert_limits(windows, step, counted=counted)[1]
    return (windows[:, -1] > limit)[np.isfinite(limit)].mean()


def compare_with_r(rng):
    counts, quiet, raised = sample(rng, 3)
    for length in (8, 26, 162, 265):
        with tempfile.TemporaryDirectory() as folder:
            script, given, found = (Path(folder, name) for name in ("peers.R", "counts.csv", "limits.csv"))
            script.write_text(PEERS)
            np.savetxt(given, counts[:, -length:], fmt="%d", delimiter=",")
            subprocess.run(["Rscript", script, given, found], check=True, stdout=subprocess.DEVNULL)
            limits = pd.read_csv(found).dropna(axis=1, how="all")
        if length > 100:
            # Farrington's rule of five cases in four weeks, which R would apply to one ending only.
            limits = limits.fillna(np.inf).clip(lower=4 - counts[:, -4:-1].sum(axis=1), axis=0)
        limits["curvecast"] = alert_limits(counts[:, -length:], "week")[1]
        table = {name: shares(limit.to_numpy(), quiet, raised).mean() for name, limit in limits.items()}
        print(f"{length} weeks, {len(counts)} series\n{pd.DataFrame(table).T.round(1)}\n", flush=True)


def main() -> None:
    rng = np.random.default_rng(1)
    if "--peers" in sys.argv:
        return compare_with_r(rng)
    counts, quiet, raised = sample(rng, SERIES)
    settings = pd.DataFrame(SETTINGS, columns=["level", "swing", "trend", "noise"])
    settings = settings.loc[settings.index.repeat(SERIES)].reset_index(drop=True)
    table = pd.concat(
        settings.join(shares(alert_limits(counts[:, -length:], "week")[1], quiet, raised)).assign(
            weeks=length
        )
        for length in LENGTHS
    )
    long, measures = table[table["weeks"] > 3 * YEAR], ["false alarms", "caught"]
    for rows, column in ((table, "weeks"), (long, "level"), (long, "swing"), (long, "noise")):
        print(rows.groupby(column)[measures].mean().round(2).to_string(), end="\n\n")
    worst = table.groupby([*settings, "weeks"])["false alarms"].mean().max()
    print(
        f"Worst setting: {worst:.1f}% false alarms. Caught with 3 and 5 years: {long['caught'].mean():.1f}%"
    )
    if ROUTINE.is_dir():
        files = pd.read_csv(ROUTINE / "index.csv").itertuples()
        flagged = pd.Series({f.file: real(ROUTINE / f.file, f.step, "per" not in f.unit) for f in files})
        print(f"Real records: median {flagged.median():.1%}, from {flagged.min():.1%} to {flagged.max():.1%}")
    sys.exit(int(table.groupby("weeks")["false alarms"].mean().max() > 1 or long["caught"].mean() < 70))


if __name__ == "__main__":
    main()
