"""The whole default forecast, with its report, against importing pandas, Numba and SciPy's optimiser.

    python benchmarks/startup.py [--rounds 5]

Median times of fresh processes, with Python's bytecode cached as it is after an installation. A first run
starts with curvecast's own cache empty. Exits 1 if a target, which is in wall time, is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

IMPORTS = ["-c", "import pandas, numba, scipy.optimize"]
FORECAST = ["-m", "curvecast", "forecast", "example:shanghai_2022", "--until", "2022-04-24"]
MOST_TIME, MOST_MEGABYTES = {"warm": 1.4, "first run": 2}, 600


def run(arguments: list[str], scratch: str, cache: str = "warm") -> dict[str, float]:
    """Run Python in the folder `scratch`, and return its wall and CPU seconds and its peak memory."""
    environment = {**os.environ, "CURVECAST_CACHE": str(Path(scratch, cache))}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], cwd=scratch, env=environment, stdout=subprocess.DEVNULL
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return {
        "wall": time.perf_counter() - started,
        "CPU": usage.ru_utime + usage.ru_stime,
        "peak MB": usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
    }


def against_imports(runs: list[dict[str, dict[str, float]]]) -> pd.DataFrame:
    """Return the medians over rounds of named `runs`, and their times over those of the one named imports."""
    table = pd.concat([pd.DataFrame(each).T for each in runs]).groupby(level=0, sort=False).median()
    for name in ("wall", "CPU"):
        table[f"{name} over imports"] = table[name] / table.loc["imports", name]
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rounds", type=int, default=5)
    with tempfile.TemporaryDirectory() as scratch:
        rounds = range(parser.parse_args().rounds)
        for arguments in (IMPORTS, FORECAST):
            run(arguments, scratch)
        runs = [
            {
                "imports": run(IMPORTS, scratch),
                "warm": run(FORECAST, scratch),
                "first run": run(FORECAST, scratch, f"new{number}"),
            }
            for number in rounds
        ]
    table = against_imports(runs).assign(target=pd.Series(MOST_TIME))
    print(table.round(2).to_string(na_rep=""))
    sys.exit(
        int((table["wall over imports"] > table.target).any() or table["peak MB"].max() > MOST_MEGABYTES)
    )


if __name__ == "__main__":
    main()
