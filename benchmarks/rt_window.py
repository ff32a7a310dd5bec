"""What choosing Rt's window from the noise gains and costs, beside a fixed week.

    python benchmarks/rt_window.py

It uses the weekly influenza admissions of the public data, and simulated level counts. Exits 1 if under 90%
of the steep rises are called growing, or over 7% of the level counts are given a direction.
"""

import sys
from datetime import date
from pathlib import Path

import numpy as np

from curvecast.core.series import Series
from curvecast.core.smoothing import lag
from curvecast.data.options import Reading
from curvecast.data.source import open_source
from curvecast.nowcasting.diseases import find_disease
from curvecast.nowcasting.rt import WINDOW, estimate_rt

FLU = Path(__file__).parents[2] / "shared/data/hubs/flusight/versions.csv.gz"


def directions(every: list[Series], window: int | None) -> np.ndarray:
    """Return 1 for each step that is called growing, -1 for falling and 0 for neither."""
    found = [estimate_rt(series, find_disease("influenza").timings, window=window) for series in every]
    return np.concatenate([(each.low > 1).astype(int) - (each.high < 1) for each in found])


def main() -> None:
    flu = list(open_source(FLU, Reading(target="flu_admissions")).dataset().series)
    back = {weeks: np.concatenate([lag(each.values, weeks) for each in flu]) for weeks in range(-1, 6)}
    steadily = np.all([back[weeks] > 1.15 * back[weeks + 1] for weeks in range(4)], axis=0)
    steep = steadily & (back[0] >= 100) & (back[0] >= 6 * back[5])
    rng = np.random.default_rng(0)
    level = [
        Series("all", "cases", date(2020, 1, 1), rng.poisson(size * rng.gamma(shape, 1 / shape, 150)), step)
        for size, shape in [(5, 1e6), (20, 1e6), (50, 10), (500, 30)] * 10
        for step in ("day", "week")
    ]
    for name, window in {"a week": WINDOW, "chosen": None}.items():
        said = directions(flu, window)
        found, false = np.mean(said[steep] > 0), np.mean(directions(level, window) != 0)
        wrong = np.mean((said * (back[-1] - back[1]) < 0)[said != 0])
        print(
            f"{name}: {found:.0%} of {steep.sum()} steep rises found; {np.mean(said != 0):.0%} of all "
            f"weeks get a direction, and {wrong:.1%} of those go the other way; {false:.1%} of level counts "
            "get one"
        )
    sys.exit(int(found < 0.9 or false > 0.07))


if __name__ == "__main__":
    main()
