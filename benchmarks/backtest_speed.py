"""A backtest of FluSight's rounds, beside the same command in release 1.0, which is taken from git.

    python benchmarks/backtest_speed.py [--every 8]

Both run on one core, and their CPU times are compared. Exits 1 if the backtest is slower than it was in 1.0.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from startup import run

ROOT = Path(__file__).parents[1]
HUB = ROOT.parent / "shared" / "data" / "hubs" / "flusight"
RELEASE = "4df4e37"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--every", type=int, default=1, help="run one round in so many")
    every = parser.parse_args().every
    if not HUB.is_dir():
        print(f"Skipped: needs the public data in {HUB}.", file=sys.stderr)
        return
    origins = sorted(set(pd.read_csv(HUB / "reference.csv.gz").origin))[every // 2 :: every]
    backtest = ["-m", "curvecast", "backtest", str(HUB / "versions.csv.gz"), "--target", "flu_admissions"]
    backtest += ["--step", "week", "--horizon", "4w", "--jobs", "1"]
    found = {}
    with tempfile.TemporaryDirectory() as scratch:
        archive = Path(scratch, "release.tar")
        subprocess.run(["git", "archive", "--output", archive, RELEASE, "src"], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, scratch)
        for name, folder in {"1.0": Path(scratch), "now": ROOT}.items():
            os.environ["PYTHONPATH"] = str(folder.resolve() / "src")
            for dates in (origins[:1], origins):  # The first run fills the caches.
                options = ["--origins", ",".join(dates), "--out", f"{name}-{len(dates)}"]
                found[name] = run([*backtest, *options], scratch, f"cache-{name}")
    ratio = found["now"]["CPU"] / found["1.0"]["CPU"]
    print(pd.DataFrame(found).T.round(1).to_string())
    print(f"{len(origins)} rounds: {ratio:.2f} of release 1.0's CPU time (at most 1)")
    sys.exit(int(ratio > 1))


if __name__ == "__main__":
    main()
