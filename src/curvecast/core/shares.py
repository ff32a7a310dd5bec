"""Recognise a rate that is a share of a whole, and a share that is a variant's, from its name and values."""

import re

import numpy as np

from curvecast.core.series import Series

_PER_CENT = re.compile(
    r"[%％]|per ?cent(?!ile)|\b(?:perc|pct)\b|prozent|porcentaje|pourcentage|百分[比率]|パーセント"
)
#: These may be given in per cent or as proportions.
_SHARE = re.compile(
    r"\b(?:shares?|prop|proportions?|fraction|positivity|positive rate|anteil)\b"
    r"|占比|比例|[构構]成比|[阳陽]性率"
)
#: A per cent of one of these may pass 100.
_COMPARISON = re.compile(
    r"change|growth|increase|excess|baseline|expected|capacity|occupancy|[增变][长幅化]|[同环]比|使用率"
)
#: The words for a variant, and the names of the WHO's variants and of Pango lineages, such as JN.1 and XBB.
_VARIANT = re.compile(
    r"\b(?:variant\w*|(?:sub)?lineages?|clades?|strains?|voc|sgtf|alpha|delta|omicron|omikron)\b"
    r"|\b(?:[a-z]{1,3}(?:\.\d+)+|xbb|xec|xfg)\b|[变變][异異]|毒株|分支|奥密克戎|德尔塔"
)


def whole_of(series: Series) -> float | None:
    """Return the value that stands for the whole, 100 or 1, if the series is a share.

    Its name must say so, and its values must agree. Where the name gives no unit, values that have never
    passed 1 are taken as proportions.
    """
    name = _words(series.target)
    if not series.is_rate or _COMPARISON.search(name):
        return None
    highest = np.nanmax(series.values, initial=0)
    if highest > 100:
        return None
    if _PER_CENT.search(name):
        return 100.0
    if _SHARE.search(name) or _VARIANT.fullmatch(name):
        return 1.0 if highest <= 1 else 100.0
    return None


def is_variant(series: Series) -> bool:
    """Return whether the series is a share, and its measure or its region is named as a variant."""
    return bool(whole_of(series) and (_VARIANT.search(_words(series.target)) or names_variant(series.region)))


def names_variant(region: str) -> bool:
    """Return whether a region is named as a variant. Alpha and Delta do not count, as places are too."""
    return bool(_VARIANT.search(re.sub("alpha|delta", "", _words(region))))


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_\s]+", " ", name).lower()
