"""A nowcast of Germany and its 16 states, with its report, against importing pandas, Numba and SciPy.

    python benchmarks/nowcast_speed.py

Wall time of fresh processes, as in `startup.py`. Exits 1 if the target is missed.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd
from startup import IMPORTS, run

TRIANGLE = Path(__file__).parents[2] / "shared" / "data" / "nowcast" / "triangle.csv.gz"
MOST = 5


def main():
    if not TRIANGLE.is_file():
        print(f"Skipped: needs {TRIANGLE}.", file=sys.stderr)
        return
    regions = [f"--region={name}" for name in pd.read_csv(TRIANGLE).region.unique()]
    nowcast = ["-m", "curvecast", "nowcast", str(TRIANGLE), "--window", "7", *regions]
    with tempfile.TemporaryDirectory() as scratch:
        rounds = [[run(each, scratch)["wall"] for each in (IMPORTS, nowcast)] for _ in range(4)]
    imports, seconds = map(statistics.median, zip(*rounds[1:], strict=True))
    print(
        f"imports: {imports:.2f} s; nowcast: {seconds:.2f} s, {seconds / imports:.1f} times (at most {MOST})"
    )
    sys.exit(int(seconds > MOST * imports))


if __name__ == "__main__":
    main()
