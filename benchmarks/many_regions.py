"""The whole forecast of 3,008 regions of 520 weeks, beside statsforecast's MSTL with AutoETS.

    python benchmarks/many_regions.py [--regions 3008] [--rival-python PYTHON] [--rival-jobs 1]

Both read one CSV file and write 23 quantiles, four weeks ahead; curvecast adds its track record and report.
Exits 1 if it takes over 0.4 of the rival's wall time, or 800 MB with its workers.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
from board import seasons
from scale import measure

MOST_TIME, MOST_MEGABYTES = 0.4, 800
RIVAL = """
import sys
import pandas as pd
from statsforecast import StatsForecast
from statsforecast.models import MSTL, AutoETS

file, out, jobs = sys.argv[1:]
table = pd.read_csv(file, parse_dates=["date"]).set_axis(["ds", "unique_id", "y"], axis=1)
model = MSTL(season_length=52, trend_forecaster=AutoETS(model="ZZN"))
levels = [*range(10, 100, 10), 95, 98]
StatsForecast([model], freq="7D", n_jobs=int(jobs)).forecast(df=table, h=4, level=levels).to_csv(out)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--regions", type=int, default=3008)
    python = os.environ.get("STATSFORECAST_PYTHON", sys.executable)
    parser.add_argument("--rival-python", default=python, help="one that has statsforecast")
    parser.add_argument("--rival-jobs", default="1", help="its n_jobs, which is 1 by default")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        file, out = Path(scratch, "regions.csv"), Path(scratch, "out")
        commands = {
            "curvecast": [sys.executable, "-m", "curvecast", "forecast", file, "--out", out],
            "statsforecast": [given.rival_python, "-c", RIVAL, file, f"{out}.csv", given.rival_jobs],
        }
        for regions in (2, given.regions):  # The first run pays for any compiling.
            seasons(regions).to_csv(file, index=False)
            table = pd.DataFrame(map(measure, commands.values()), list(commands))
    print(table.round(1).to_string())
    ours, theirs = table.to_dict("records")
    ratio = ours["seconds"] / theirs["seconds"]
    print(f"{ratio:.2f} of the rival's wall time (at most {MOST_TIME})")
    sys.exit(int(ratio > MOST_TIME or ours["peak MB"] > MOST_MEGABYTES))


if __name__ == "__main__":
    main()
