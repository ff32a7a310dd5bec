"""Look for answers that no epidemiologist would pass, in real files and in simulated outbreaks.

    python benchmarks/absurd.py [--only simulated/variant] [--command nowcast] [--save found.csv]

It runs `forecast`, `nowcast` and `rt` at random dates, and lists impossible values, words that disagree with
their own figures, medians over ten times from the outcome, and answers that a correction made much worse. It
also measures how often the chances of reaching a threshold come true. `absurd_checks.py` defines each of
these. Only public functions are used, so an earlier release can be run too, and compared by `--against`.

Exits 1 for any impossible value or contradiction. `thresholds.py` has a larger sample of chances.
"""

import argparse
import re
import sys
import warnings
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
from absurd_cases import DATA, real_cases, simulated_cases
from absurd_checks import CHECKS, findings

TENFOLD = 10
#: A correction is much worse where it multiplies the medians' error by this factor more.
MUCH_WORSE = 2
BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1)
ANSWER = ["case", "command", "region"]


def run(cases, commands=tuple(CHECKS)):
    """Return a table of the findings on `cases`."""
    with warnings.catch_warnings(action="ignore"):
        return pd.DataFrame([row for case in cases for row in findings(case, commands)])


def origin_of(table):
    return table["case"].str.startswith("simulated").map({True: "simulated", False: "real"}).rename("data")


def tally(table):
    """Return the number of answers and of each fault, and the mean log error with and without corrections."""
    check, value, other = table["check"], table["value"], table["other"]
    counts = {
        "answers": check == "answer",
        **{name: check == name for name in ("refused", "impossible", "contradiction")},
        "tenfold": (check == "answer") & (value > TENFOLD),
        "corrected": check == "correction",
        "much worse": (check == "correction") & (value - other > np.log(MUCH_WORSE)),
    }
    groups = [origin_of(table), table["command"]]
    errors = pd.DataFrame({"error": value, "uncorrected": other})[check == "correction"]
    return pd.DataFrame(counts).groupby(groups).sum().join(errors.groupby(groups).mean().round(3))


def reliability(table):
    """Return the mean chance of reaching a threshold, and the share that did, in each band of chances."""
    rows = table[table["check"] == "threshold"]
    groups = rows.groupby([origin_of(rows), pd.cut(rows["value"], BANDS, include_lowest=True)], observed=True)
    return groups.agg(chances=("value", "size"), said=("value", "mean"), happened=("other", "mean"))


def show(title, rows, most):
    print(f"\n{title}: {len(rows)}")
    for row in rows.head(most).itertuples():
        print(f"  {row.command} {row.case} [{row.region}]: {row.detail}")


def report(table, most):
    """Print the worst `most` findings of each kind and the totals, and return whether all is well."""
    by_check = {name: table[table["check"] == name] for name in ("impossible", "contradiction")}
    show("Impossible values", by_check["impossible"], most)
    show("Contradictions", by_check["contradiction"], most)
    misses = table.query("check == 'answer' and value > @TENFOLD")
    show("Tenfold misses", misses.sort_values("value", ascending=False), most)
    harm = table.query("check == 'correction'").assign(harm=lambda rows: np.exp(rows.value - rows.other))
    show("Made much worse", harm.query("harm > @MUCH_WORSE").sort_values("harm", ascending=False), most)
    bands = reliability(table)
    print(f"\n{tally(table).to_string()}\n\nChances of reaching a threshold\n{bands.round(3).to_string()}")
    return not any(map(len, by_check.values()))


def compare(table, earlier):
    """Print both runs' tenfold misses, among the answers that both gave."""
    ours, theirs = (each[each["check"] == "answer"] for each in (table, earlier))
    both = ours.merge(theirs, on=ANSWER, suffixes=("", "_earlier"))
    misses = pd.DataFrame(
        {"answers": 1, "now": both.value > TENFOLD, "earlier": both.value_earlier > TENFOLD}
    )
    print(f"\nTenfold misses\n{misses.groupby([origin_of(both), both['command']]).sum().to_string()}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", type=re.compile, default="", help="a pattern in the cases' names")
    parser.add_argument("--command", default=",".join(CHECKS), help="some of: %(default)s")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--dates", type=int, default=2, help="how many for each real file")
    parser.add_argument("--simulations", type=int, default=12, help="how many of each kind")
    parser.add_argument("--set-aside", action="store_true", help="include the files that are set aside")
    parser.add_argument("--list", type=int, default=25, help="how many findings of each kind to list")
    parser.add_argument("--save", type=Path, help="a CSV file for all the findings")
    parser.add_argument("--against", type=Path, help="the findings that another version saved")
    given = parser.parse_args()
    cases = simulated_cases(given.seed, given.simulations, given.only)
    if DATA.is_dir():
        cases = chain(cases, real_cases(given.seed, given.dates, given.only, given.set_aside))
    else:
        print(f"Real files are skipped: they need the public data in {DATA}.", file=sys.stderr)
    table = run(cases, given.command.split(","))
    if given.save:
        table.to_csv(given.save, index=False)
    is_well = report(table, given.list)
    if given.against:
        compare(table, pd.read_csv(given.against, dtype={"region": str}))
    sys.exit(not is_well)


if __name__ == "__main__":
    main()
