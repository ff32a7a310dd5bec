"""How often complete counts are suspected of being incomplete, on the forecast hubs' final data.

    python benchmarks/nowcast_alarms.py

Each hub's last version is cut off at each of its rounds, and given no history of reports. A real fall is a
week under 0.8 of the one before, with the next week lower still. To see what is caught, the last week is
then cut to a part of itself; of daily counts, its last days are cut more and more, down to that part.

A second table takes each round's counts as first published, and says how often a drop was no real fall: the
counts were later revised upwards by a third of the drop, or the next week undid half of it.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from curvecast.data.options import Reading
from curvecast.data.source import open_source
from curvecast.nowcasting.completion import scale_of
from curvecast.nowcasting.tails.drop import came_back, chance_incomplete, dropped_steps
from curvecast.nowcasting.tails.unfinished import completion_curves

HUBS = Path(__file__).parents[2] / "shared" / "data" / "hubs"
TARGETS = {
    "cases": "euro-covid",
    "deaths": "euro-covid",
    "flu_admissions": "flusight",
    "incidence": "influcast",
    "ari_incidence": "respicast-ari",
}
#: Smaller weeks than this are left out of what is caught: chance alone can halve them.
LEAST = 100


def rows(source):
    """For each region and round: an alarm, a real fall, a large week, and alarms at a half and a quarter."""
    for whole in source.dataset().series:
        width = 7 if whole.step == "day" else 1
        for end in sorted(set(source.version_ends.values())):
            series = whole.until(end)
            weeks = whole.values[max(len(series) - 2 * width, 0) : len(series) + width]
            if len(weeks) < 3 * width or not np.isfinite(weeks).all():
                continue
            before, last, after = weeks.reshape(3, width).sum(axis=1) * scale_of(series)
            alarms = []
            for part in (1, 0.5, 0.25):
                counts = series.values * scale_of(series)
                counts[-min(width, 4) :] *= np.linspace(1, part, min(width, 4) + 1)[1:]
                alarms.append(dropped_steps(counts, series.step) > 0)
            yield alarms[0], after < last < 0.8 * before, last >= LEAST, *alarms[1:]


def drops(hub):
    """For each drop as first published: the share left, the chance given, a revision, and a return."""
    versions = pd.read_csv(HUBS / hub / "versions.csv.gz", dtype={"region": str}, parse_dates=["date"])
    step, width = ("day", 7) if hub == "euro-covid" else ("week", 1)
    for (_, target), own in versions.groupby(["region", "target"]):
        dates = pd.date_range(own.date.min(), own.date.max(), freq="D" if step == "day" else "7D")
        stood = own.pivot_table("value", "as_of", "date").ffill().reindex(columns=dates).to_numpy()
        ends = [np.flatnonzero(np.isfinite(each)).max() + 1 for each in stood]
        for end, at in zip(*np.unique(ends, return_index=True), strict=True):
            scale = 2000 / max(np.nanmean(stood[at, :end][-18:]), 1e-9) if "incidence" in target else 1
            counts, final = stood[at, :end] * scale, stood[-1] * scale
            if end + 2 * width > len(final) or not (steps := dropped_steps(counts, step)):
                continue
            curves, steps = completion_curves(counts, steps, step)
            seen, completed, later = (np.nansum(x[-steps:]) for x in (counts, curves.expected(), final[:end]))
            returned = came_back(np.append(counts, final[end:]), end, steps, width)
            chance = chance_incomplete(counts, steps, completed, step)
            yield seen / completed, chance, later - seen > (completed - seen) / 3, returned


def print_drops():
    hubs = dict.fromkeys([*TARGETS.values(), "us-covid"])
    found = pd.DataFrame(
        [row for hub in hubs for row in drops(hub)], columns=["left", "said", "revised", "back"]
    )
    found["not real"] = found.revised | found.back
    groups = found.groupby(pd.cut(found.left, [-1, 0.1, 0.3, 0.5, np.inf]), observed=True)
    print(groups[["left", "said", "revised", "not real"]].mean().assign(drops=groups.size()).round(2))


def main():
    if not HUBS.is_dir():
        print(f"Skipped: needs the public data in {HUBS}.", file=sys.stderr)
        return
    print(f"{'target':16}  rounds  alarms   falls  alarms  half caught  quarter caught")
    for target, hub in TARGETS.items():
        source = open_source(HUBS / hub / "versions.csv.gz", Reading(target=target))
        alarm, fall, large, half, quarter = np.array(list(rows(source))).T
        print(
            f"{target:16}{len(alarm):8}{alarm.mean():8.1%}{fall.sum():8}{alarm[fall].mean():8.1%}"
            f"{half[large].mean():13.0%}{quarter[large].mean():16.0%}",
            flush=True,
        )
    print_drops()


if __name__ == "__main__":
    main()
