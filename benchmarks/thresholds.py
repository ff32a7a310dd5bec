"""How often the chances of reaching a threshold within four weeks come true, in the forecast hubs' rounds.

    python benchmarks/thresholds.py

Every fifth round is used. Exits 1 if any band of chances is over 7 points from the share that came true.
"""

import sys
from itertools import islice

import numpy as np
import pandas as pd
from absurd import BANDS
from absurd_checks import MULTIPLES
from accuracy import DATA, SUITES

from curvecast.core.forecast import Forecast, Request
from curvecast.ensemble.registry import get_forecaster
from curvecast.evaluation.thresholds import threshold

HUBS = ("cases", "deaths", "flu", "flu-short", "influcast", "respicast")
MOST_OUT = 0.07


def chances(suite):
    """Yield the chance and the outcome for multiples of the last week, and for the highest of 26 weeks."""
    for one in islice(SUITES[suite](), 2, None, 5):
        for found in get_forecaster("ensemble")(one.data, Request(4, "week")):
            if not (isinstance(found, Forecast) and found.region in one.tasks):
                continue
            later, past = one.tasks[found.region][:, 0], found.history.weekly().values
            past = past[np.isfinite(past)]
            levels = np.append(np.multiply(MULTIPLES, past[-1]), past[-26:].max())
            for level in levels if found.history.is_rate else np.ceil(levels):
                if level > 0 and np.isfinite(later).all():
                    yield suite, threshold(found, level).chance, later.max() >= level


def main():
    if not DATA.is_dir():
        print(f"Skipped: needs the public data in {DATA}.", file=sys.stderr)
        return
    table = pd.DataFrame([row for hub in HUBS for row in chances(hub)], columns=["hub", "said", "happened"])
    groups = table.groupby(pd.cut(table["said"], BANDS, include_lowest=True), observed=True)
    bands = groups.agg(chances=("said", "size"), said=("said", "mean"), happened=("happened", "mean"))
    print(bands.round(3).to_string())
    sys.exit(int((bands.said - bands.happened).abs().max() > MOST_OUT))


if __name__ == "__main__":
    main()
