"""Make the examples `made_up_city` and `made_up_city_zh` again: `python scripts/made_up_city.py`.

They hold the same invented weekly counts, under English and Chinese names. Each is a seasonal mean with
negative binomial noise, and one outbreak is added in the last two weeks.
"""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parents[1] / "src" / "curvecast" / "data" / "examples"
WEEKS = pd.date_range(end="2025-11-30", periods=152, freq="W")
#: Each district's Chinese name and population.
DISTRICTS = {
    "Old Town": ("老城区", 620_000),
    "Northgate": ("北门区", 480_000),
    "Eastfield": ("东郊区", 350_000),
    "Harbour": ("港湾区", 410_000),
    "Lakeside": ("湖畔区", 290_000),
    "Westhill": ("西岭县", 180_000),
}
#: Each disease's Chinese name, usual weekly cases per 100,000, week of the year of its peak, and the log of
#: that peak's height over the usual level.
DISEASES = {
    "Influenza": ("流行性感冒", 12, 3, 1.6),
    "HFMD": ("手足口病", 5, 24, 0.9),
    "Varicella": ("水痘", 4, 50, 0.4),
    "Scarlet fever": ("猩红热", 1.5, 21, 0.3),
}
OUTBREAK, EXTRA_CASES = ("HFMD", "Harbour"), (7, 38)
DISPERSION = 80


def counts(rng, disease, district):
    _, rate, peak, height = DISEASES[disease]
    season = height * np.cos(2 * np.pi * (WEEKS.day_of_year.to_numpy() / 7 - peak) / 52.18)
    mean = DISTRICTS[district][1] / 100_000 * rate * np.exp(season)
    drawn = rng.negative_binomial(DISPERSION, DISPERSION / (DISPERSION + mean))
    if (disease, district) == OUTBREAK:
        drawn[-len(EXTRA_CASES) :] += EXTRA_CASES
    return drawn


def main():
    rng = np.random.Generator(np.random.PCG64(1))
    city = pd.concat(
        pd.DataFrame(
            {"date": WEEKS, "district": district, "population": population}
            | {disease: counts(rng, disease, district) for disease in DISEASES}
        )
        for district, (_, population) in DISTRICTS.items()
    ).sort_values("date", kind="stable")
    chinese = {name: each[0] for name, each in (DISTRICTS | DISEASES).items()}
    headings = {"district": "区县", "population": "人口数"}
    city_zh = city.replace({"district": chinese}).rename(columns=chinese | headings)
    for name, table in (("made_up_city", city), ("made_up_city_zh", city_zh)):
        table.to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
