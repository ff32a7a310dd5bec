"""How often the 95% intervals of `delay` and `severity` hold the truth, in outbreaks that are still growing.

    python benchmarks/delay_coverage.py [OUTBREAKS] [FIRST_SEED]

Each outbreak has its own growth, size, fatality ratio and delay, whose family the estimate is not told.
Exits 1 if any share is outside 92% to 98%. With 200 outbreaks, chance alone does that to one row in 25.
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

import curvecast

START = pd.Timestamp("2024-01-01")


@dataclass(frozen=True)
class Outbreak:
    """Each case's `onset` and `end` in days, and whether it is `fatal`. Nothing after `days` is known."""

    days: int
    onset: np.ndarray
    end: np.ndarray
    fatal: np.ndarray
    delay: stats.rv_continuous
    fatality: float

    @classmethod
    def simulate(cls, seed: int) -> "Outbreak":
        rng = np.random.default_rng(seed)
        days, doubling, size = int(rng.integers(45, 75)), rng.uniform(6, 20), int(rng.integers(500, 3000))
        growth, fatality = np.log(2) / doubling, rng.uniform(0.05, 0.6)
        onset = np.log1p(rng.random(size) * np.expm1(growth * days)) / growth
        shapes = [
            stats.gamma(rng.uniform(2, 8)),
            stats.lognorm(rng.uniform(0.35, 0.65)),
            stats.weibull_min(rng.uniform(1.4, 3)),
        ]
        shape = shapes[seed % 3]
        delay = shape.dist(*shape.args, scale=rng.uniform(4, 14) / shape.mean())
        return cls(days, onset, onset + delay.rvs(size, rng), rng.random(size) < fatality, delay, fatality)

    @property
    def until(self) -> pd.Timestamp:
        return START + pd.Timedelta(days=self.days - 1)

    def line_list(self, ends: np.ndarray | bool = True) -> pd.DataFrame:
        """Return every case, with a date of death if it `ends` and has done so by now."""
        death = np.where(ends & (self.end < self.days), self.end, np.nan)
        return pd.DataFrame({"onset": dated(self.onset), "death_date": dated(death)})

    def counts(self) -> pd.DataFrame:
        cases, deaths = (
            np.bincount(times.astype(int), minlength=self.days)[: self.days]
            for times in (self.onset, self.end[self.fatal])
        )
        return pd.DataFrame({"date": dated(np.arange(self.days)), "new_cases": cases, "new_deaths": deaths})


def dated(days: np.ndarray) -> pd.DatetimeIndex:
    return START + pd.to_timedelta(np.floor(days), "D")


def trial(seed: int) -> dict[str, tuple[float, ...]]:
    """Return each question's estimate, interval and uncorrected figure, as multiples of the true value."""
    outbreak, found = Outbreak.simulate(seed), {}
    deaths, mean = outbreak.line_list(outbreak.fatal), outbreak.delay.mean()
    lists = {
        "mean delay, listed at death": deaths.dropna(),
        "mean delay, survivors listed too": deaths,
        "mean delay, every case ends": outbreak.line_list().iloc[:300],
    }
    delays = {}
    for name, cases in lists.items():
        delays[name] = curvecast.delay(cases, between="onset,death_date", until=outbreak.until)
        listed = (cases["death_date"] - cases["onset"]).dt.days.mean()
        found[name] = tuple(np.array([*delays[name].delay.iloc[0, 1:], listed], dtype=float) / mean)
    ratios = {
        "fatality, counts and true mean and SD": (outbreak.counts(), (mean, outbreak.delay.std())),
        "fatality, counts and estimated delay": (outbreak.counts(), delays["mean delay, listed at death"]),
        "fatality, line list alone": (deaths, None),
    }
    for name, (table, delay) in ratios.items():
        latest = curvecast.severity(table, delay=delay, until=outbreak.until).severity.iloc[-1]
        found[name] = tuple(latest[["median", "low", "high", "naive"]].astype(float) / outbreak.fatality)
    return found


def main() -> None:
    outbreaks, first = (int(each) for each in [*sys.argv[1:], *("200", "0")[len(sys.argv) - 1 :]])
    trials, shares = [trial(seed) for seed in range(first, first + outbreaks)], []
    print(f"{'':40}held  too low  too high  estimate  uncorrected  width  (medians, over the truth)")
    for name in trials[0]:
        value, low, high, naive = np.array([each[name] for each in trials]).T
        shares.append(np.mean((low <= 1) & (high >= 1)))
        misses = f"{np.mean(high < 1):7.1%}{np.mean(low > 1):10.1%}"
        sizes = f"{np.nanmedian(value):10.2f}{np.median(naive):13.2f}{np.nanmedian(high - low):7.2f}"
        print(f"{name:39}{shares[-1]:.1%}  {misses}{sizes}")
    sys.exit(int(not all(0.92 <= share <= 0.98 for share in shares)))


if __name__ == "__main__":
    main()
