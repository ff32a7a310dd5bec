"""A stochastic fit of a school's norovirus outbreak with a one-day burst, against the imports.

    python benchmarks/stochastic_speed.py

Fresh processes, as in `startup.py`, after one run that compiles. Exits 1 if the target is missed.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from startup import IMPORTS, against_imports, run

CASES = [1, 1, 1, 0, 0, 1, 1, 1, 0, 0, 1, 2, 0, 1, 0, 23, 10, 5, 2, 0, 6, 6, 3, 2, 0, 3, 2, 3]
FIT = "-m curvecast fit school.csv --model seir --disease norovirus --population 492 --stochastic"
MOST = 12


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        school = pd.DataFrame({"date": pd.date_range("2024-03-04", periods=len(CASES)), "cases": CASES})
        school.to_csv(Path(scratch, "school.csv"), index=False)
        runs = [{"imports": run(IMPORTS, scratch), "fit": run(FIT.split(), scratch)} for _ in range(3)]
    table = against_imports(runs[1:])
    print(table.round(2).to_string(), f"\nThe target is at most {MOST} times the imports, in wall time.")
    sys.exit(int(table.loc["fit", "wall over imports"] > MOST))


if __name__ == "__main__":
    main()
