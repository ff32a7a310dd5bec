"""Infer whose public holidays apply, where a file's places or its language make that clear."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from curvecast.data.places.hierarchy import Hierarchy
from curvecast.data.places.matching import fold
from curvecast.data.places.names import US_STATES, country_names, province_names

_BRITISH = {"England": "GB-ENG", "Scotland": "GB-SCT", "Wales": "GB-WLS", "Northern Ireland": "GB-NIR"}
_SUBDIVISION = re.compile(r"([A-Z]{2})-([A-Z\d]{1,3})")
#: The share of a file's places that must be of one kind, and how many there must be if they are bare codes.
_CLEAR, _ENOUGH_CODES = 0.8, 5


def country_code(name: str) -> str | None:
    """Return the code of the country that `name` spells, in English, in Chinese or as a code.

    A subdivision with holidays of its own keeps its ISO 3166-2 code, such as GB-SCT.
    """
    if (coded := _SUBDIVISION.fullmatch(name.strip().upper())) and fold(coded[1]) in _countries():
        return f"{_countries()[fold(coded[1])]}-{coded[2]}"
    return _BRITISH.get(name.strip().title()) or _countries().get(fold(name))


def countries_of_places(hierarchy: Hierarchy) -> dict[str, str]:
    """Return the country of each region that has one. The file's total has one if all its places share it."""
    paths = {name: region.path for name, region in hierarchy.regions.items() if region.path}
    found: dict[str, str] = {}
    for depth in (0, 1):
        known = _countries_of({path[depth] for path in paths.values() if len(path) > depth})
        found = {n: known[p[depth]] for n, p in paths.items() if len(p) > depth and p[depth] in known}
        if found:
            break
    for shared in (set(found.values()), {code[:2] for code in found.values()}):
        if len(shared) == 1 and len(found) >= len(paths) / 2:
            return dict.fromkeys(hierarchy.regions, shared.pop()) | found
    return found


def country_among_its_parts(names: Sequence[str]) -> str | None:
    """Return the one of `names` that is a country, if all the others are its provinces or states."""
    parts = {name: _parts().get(fold(name), "")[:2] for name in names}
    others = [name for name, code in parts.items() if not code]
    if len(others) == 1 < len(names) and {*parts.values()} == {"", _countries().get(fold(others[0]))}:
        return others[0]
    return None


def country_of_language(headings: Iterable[str]) -> str | None:
    """Return the country whose script the headings are in, if it mostly has that script to itself.

    That rules out traditional Chinese.
    """
    text = "".join(headings)
    if re.search("[ぁ-ヿ]|日付|都道府県|陽性者|報告数", text):
        return "JP"
    if re.search("[가-힣]", text):
        return "KR"
    han = "".join(re.findall("[一-鿿]", text))
    return "CN" if han and han.encode("gb2312", "ignore").decode("gb2312") == han else None


def _countries_of(names: set[str]) -> dict[str, str]:
    """Read the names as parts of a country, or else as countries, whichever accounts for more of them."""
    coded = {name: name for name in names if _SUBDIVISION.fullmatch(name)}
    coded |= {name: name for name in names & {code[:2] for code in coded}}
    codes = {name for name in names if re.fullmatch("[A-Za-z]{1,3}", name)} - {"US", "USA", "UK"}
    telling = set() if names == {"Georgia"} else names - codes if len(names) < _ENOUGH_CODES else names
    keys = {name: fold(name) for name in telling if not name.isdecimal()}
    readings = [coded, {name: _parts()[key] for name, key in keys.items() if key in _parts()}]
    if keys and max(map(len, readings)) < len(names):
        readings.append({name: _countries()[key] for name, key in keys.items() if key in _countries()})
    best = max(readings, key=len)
    return best if len(best) >= _CLEAR * len(names) else {}


@cache
def _parts() -> dict[str, str]:
    found = {fold(name): "US" for names in US_STATES.items() for name in names}
    for code, names in province_names().items():
        found |= dict.fromkeys(map(fold, names), code if code in ("HK", "MO", "TW") else "CN")
    return found | {fold(name): code for name, code in _BRITISH.items()}


@cache
def _countries() -> dict[str, str]:
    return {fold(name): code for code, names in country_names().items() for name in names}
