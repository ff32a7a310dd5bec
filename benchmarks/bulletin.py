"""The whole bulletin of five diseases in twelve districts, with its Word file, against the imports.

    python benchmarks/bulletin.py

CPU time of fresh processes and of those that they start, so that a busy computer changes the ratio little.
Exits 1 if the bulletin takes over six times as long as importing pandas, Numba and SciPy's optimiser.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from startup import IMPORTS

WORKBOOK = Path(__file__).resolve().parents[1] / "tests/cases/office/传染病周报_2026年第49周.xlsx"
BULLETIN = ["-m", "curvecast", "bulletin", str(WORKBOOK), "--format", "docx", "--lang", "zh"]
MOST = 6


def cpu_seconds(arguments: list[str], scratch: str) -> float:
    environment = {**os.environ, "CURVECAST_CACHE": str(Path(scratch, "cache"))}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(
        [sys.executable, *arguments], cwd=scratch, env=environment, capture_output=True, check=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        first, *rounds = [(cpu_seconds(IMPORTS, scratch), cpu_seconds(BULLETIN, scratch)) for _ in range(4)]
    imports, bulletin = map(statistics.median, zip(*rounds, strict=True))
    print(f"imports: {imports:.2f} s; first bulletin, with empty caches: {first[1]:.2f} s")
    print(f"bulletin: {bulletin:.2f} s, {bulletin / imports:.1f} times the imports (at most {MOST})")
    sys.exit(int(bulletin > MOST * imports))


if __name__ == "__main__":
    main()
