"""Put a line list's ages into bands, whether they are plain numbers or have units, as in 35岁 or 8 months."""

import re
import unicodedata

import numpy as np

from curvecast.data.layout.fields import Field
from curvecast.natural_history.line_list import is_empty

_UNITS = {
    r"周?[岁歲]|y(?:ears?|rs?)?(?: old)?": 1.0,
    r"[个個]?月龄?|m(?:onths?|os?)?": 1 / 12,
    r"[周週]|w(?:eeks?|ks?)?": 1 / 52,
    r"[天日]龄?|d(?:ays?)?": 1 / 365,
}
_PART = re.compile(rf"(\d+(?:\.\d+)?) ?(?:{'|'.join(f'({unit})' for unit in _UNITS)}) ?")
_BAND, _OLDEST_BAND = 20, 80
#: A column holds single ages, and not bands, if at least this share of its cells do.
_LEAST_READ = 0.8


def age_groups(field: Field) -> np.ndarray:
    """Return each row's band of ages, or its whole years if all are children. Other text stays as it is."""
    labels = field.cells.texts[field.cells.codes]
    with_units = np.array([_years(text) for text in field.cells.texts])[field.cells.codes]
    years = np.where(np.isnan(with_units), field.numbers, with_units)
    known = np.isfinite(years)
    if not known.any() or known.sum() < _LEAST_READ * (~is_empty(field)).sum():
        return np.asarray(labels)
    banded = years[known].max() >= _BAND
    named = [
        _label(age, banded) if read else text for age, read, text in zip(years, known, labels, strict=True)
    ]
    return np.array(named, dtype=object)


def _years(text: str) -> float:
    """Return an age that is written with units in years, or else NaN."""
    text = unicodedata.normalize("NFKC", text).casefold()
    if not text or _PART.sub("", text):
        return np.nan
    parts = ((amount, zip(units, _UNITS.values(), strict=True)) for amount, *units in _PART.findall(text))
    return float(sum(float(amount) * size for amount, sizes in parts for unit, size in sizes if unit))


def _label(age: float, banded: bool) -> str:
    if age < 0:
        return ""
    if not banded:
        return str(int(age))
    start = _BAND * int(age // _BAND)
    return f"{_OLDEST_BAND}+" if start >= _OLDEST_BAND else f"{start}-{start + _BAND - 1}"
