"""The whole forecast of 3,008 regions of 520 weeks, beside statsforecast's MSTL with AutoETS.

    python benchmarks/many_regions.py [--regions 3008] [--rival-python PYTHON] [--jobs 2]

The regions are stretches of real weekly series. Both programs have the same cores, read one CSV file and
write 23 quantiles, four weeks ahead. The rival models log counts; curvecast adds its track record and report.
Exits 1 if it takes over 0.25 of the rival's wall time, or 800 MB with its workers.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from held_out import trained_on
from scale import measure

MOST_TIME, MOST_MEGABYTES = 0.25, 800
DATA = Path(__file__).parents[2] / "shared" / "data"
WEEKS, STRIDE = 520, 52
RIVAL = """
import sys
import numpy as np
import pandas as pd
from statsforecast import StatsForecast
from statsforecast.models import MSTL, AutoETS

file, out, jobs = sys.argv[1:]
table = pd.read_csv(file, parse_dates=["date"]).set_axis(["ds", "unique_id", "y"], axis=1)
table["y"] = np.log1p(table["y"])
model = MSTL(season_length=52, trend_forecaster=AutoETS(model="ZZN"))
levels = [*range(10, 100, 10), 95, 98]
found = StatsForecast([model], freq="7D", n_jobs=int(jobs)).forecast(df=table, h=4, level=levels)
np.expm1(found.set_index(["unique_id", "ds"])).to_csv(out)
"""


def real_regions(count: int) -> pd.DataFrame:
    """Return ten-year stretches of Project Tycho's weekly counts, moved onto one calendar.

    A stretch has at least nine weeks in ten reported. The rest are interpolated, as the rival needs.
    """
    stretches = []
    for name in sorted(name for name in trained_on(DATA) if name.startswith("tycho")):
        table = pd.read_csv(DATA / "routine" / f"{name}.csv.gz", parse_dates=["date"])
        weekly = table.pivot(index="date", columns="region", values="value").asfreq("7D")
        for first in range(0, len(weekly) - WEEKS + 1, STRIDE):
            part = weekly.iloc[first : first + WEEKS]
            part = part.loc[:, (part.notna().mean() >= 0.9) & (part.sum() > 0)]
            stretches.extend(part.interpolate(limit_direction="both").round().to_numpy().T)
    chosen = np.array(stretches)[np.linspace(0, len(stretches) - 1, count).astype(int)]
    return pd.DataFrame(
        {
            "date": np.tile(pd.date_range("2015-01-03", periods=WEEKS, freq="7D"), count),
            "region": np.repeat([f"District {number}" for number in range(count)], WEEKS),
            "new_cases": chosen.ravel().astype(int),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--regions", type=int, default=3008)
    python = os.environ.get("STATSFORECAST_PYTHON", sys.executable)
    parser.add_argument("--rival-python", default=python, help="one that has statsforecast")
    parser.add_argument("--jobs", default="2", help="the cores that each may use")
    given = parser.parse_args()
    if not DATA.is_dir():
        print(f"Skipped: needs the public data in {DATA}.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as scratch:
        file, out = Path(scratch, "regions.csv"), Path(scratch, "out")
        commands = {
            "curvecast": [
                sys.executable,
                "-m",
                "curvecast",
                "forecast",
                file,
                "--out",
                out,
                "--jobs",
                given.jobs,
            ],
            "statsforecast": [given.rival_python, "-c", RIVAL, file, f"{out}.csv", given.jobs],
        }
        for regions in (2, given.regions):  # The first run pays for any compiling.
            real_regions(regions).to_csv(file, index=False)
            table = pd.DataFrame(map(measure, commands.values()), list(commands))
    print(table.round(1).to_string())
    ours, theirs = table.to_dict("records")
    ratio = ours["seconds"] / theirs["seconds"]
    print(f"{ratio:.2f} of the rival's wall time (at most {MOST_TIME})")
    sys.exit(int(ratio > MOST_TIME or ours["peak MB"] > MOST_MEGABYTES))


if __name__ == "__main__":
    main()
