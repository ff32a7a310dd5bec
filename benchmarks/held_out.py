"""The files that are set aside: nothing is trained on them, and no choice is made by their scores.

The rule: in each suite, list the diseases alphabetically, and take the first and every third after it.
That is 10 of the 30 routine files, and the measles outbreaks among the recent ones.
"""

from datetime import date
from pathlib import Path

#: The first and last dates of each season in which the weekly hubs are scored. The packaged weights have
#: learned from US counts of these seasons, so a round is scored with weights in `LEFT_OUT` that have not.
SEASONS = {"2023-24": ("2023-09-01", "2024-07-31"), "2024-25": ("2024-08-01", "2030-12-31")}
LEFT_OUT = Path(__file__).with_name("weights")
#: Files of one disease under another name.
_SAME = {"hand_foot_and_mouth_disease": "hfmd"}
_CUTS = ("_weekly", "_monthly", "_hhs", "_state")


def routine_disease(name: str) -> str:
    """Return the disease in a file's name, such as `dengue` from `opendengue_dengue_weekly`."""
    disease = name.split("_", 1)[1]
    for cut in _CUTS:
        disease = disease.removesuffix(cut)
    return _SAME.get(disease, disease)


def held_out(data: Path) -> set[str]:
    """Return the names, without endings, of the files that are set aside."""
    routine = [path.name.removesuffix(".csv.gz") for path in (data / "routine").glob("*_*.csv.gz")]
    suites = (
        {name: routine_disease(name) for name in routine},
        {path.stem: path.stem.split("_")[0] for path in (data / "outbreaks-recent").glob("*_*.csv")},
    )
    return {
        name
        for suite in suites
        for name, disease in suite.items()
        if disease in sorted({*suite.values()})[::3]
    }


def weights_without(origin: date, folder: Path = LEFT_OUT) -> Path:
    """Return the file of weekly networks that have not learned from the season of a round."""
    season = next(name for name, (_, last) in SEASONS.items() if origin.isoformat() <= last)
    return folder / f"without_{season}.npz"


def trained_on(data: Path) -> set[str]:
    """Return the routine files that the packaged weights learned from, which are therefore never scored."""
    permitted = (path.name.removesuffix(".csv.gz") for path in (data / "routine").glob("*.csv.gz"))
    return {name for name in permitted if name.startswith(("tycho", "opendengue", "ilinet"))} - held_out(data)
