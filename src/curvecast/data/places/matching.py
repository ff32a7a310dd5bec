"""Match the names of places regardless of case, accents, word order and suffixes such as 省."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from itertools import islice

from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.text.messages import join, msg, sentences
from curvecast.data.places.names import CITY_STATES, US_STATES, country_names, province_names
from curvecast.data.vocabulary import SITE, Words, place_level, plain

_FILLERS = {"the", "of", "and"}
_SUFFIXES = {"province", "prefecture", "county", "district", "municipality", "city", "state", "sar"}
_SUFFIX = re.compile(r"(?<=..)(?:特别行政区|(?:壮族|回族|维吾尔)?自治[区州县]|地区|[省市区區县縣県府盟])$")
_AFTER_CODE = re.compile(r"\d{2,}[ -]+(\D+)")
#: What a name's own suffix says that it is.
_RANKS = {
    "state": Words("province state", "省$ 自治区$"),
    "county": Words("county", "[县縣]$"),
    "city": Words("city", "市$"),
}
_IN_NAMES = Words(
    r"(?:north|south)?_(?:east|west)(?:ern)?(?!_nile) (?:north|south)(?:ern)? central cent(?:re|er) "
    r"nord sud norte sur urban rural zone hospital clinic school lab(?:oratory)?",
    "[东西南北中]部 医院 学校",
)
_CODE = re.compile(r"[A-Z]{1,3}|[A-Z]{0,3}\d{3,}|\d+|[A-Z]{2}-\w+")


def fold(name: str) -> str:
    """Return a key that the usual spellings of one place share."""
    if (key := _key(name)) in _state_keys():
        return key
    return " ".join(sorted(_SUFFIX.sub("", word) for word in key.split() if word not in _SUFFIXES)) or key


@cache
def _state_keys() -> frozenset[str]:
    """Return the keys of US states, which keep every word: the District of Columbia is not Columbia."""
    return frozenset(map(_key, US_STATES))


def _key(name: str) -> str:
    words = plain(re.sub(r"\[\w\]", "", name.casefold())).split()
    kept = [word.lstrip("0") or "0" if word.isdecimal() else word for word in words if word not in _FILLERS]
    return " ".join(sorted(kept or words)) or name


class RegionIndex:
    """Finds `known` names, also by their `aliases` (such as codes). `states` are wider than counties."""

    def __init__(
        self, known: Iterable[str], aliases: Mapping[str, str] | None = None, states: Iterable[str] = ()
    ) -> None:
        self._states = frozenset(states)
        self._names = {name: name for name in known}
        self._whole: dict[str, set[str]] = defaultdict(set)
        self._bare: dict[str, set[str]] = defaultdict(set)
        taken = set(map(_key, self._names))
        others = {alias: name for alias, name in (aliases or {}).items() if _key(alias) not in taken}
        for spelling, name in (others | self._names).items():
            self._whole[_key(spelling)].add(name)
            self._bare[fold(spelling)].add(name)
            if coded := _AFTER_CODE.fullmatch(spelling):
                self._bare[fold(coded[1])].add(name)

    def match(self, name: str) -> str | None:
        """Return the one known name that `name` means. 吉林 matches 吉林省, but 吉林市 does not."""
        if name in self._names:
            return name
        found = [known for known in self._candidates(name) if not self._is_namesake(name, known)]
        return next(iter(found)) if len(found) == 1 else None

    def find(self, name: str) -> str:
        """Return the `match`, also trying a country's or province's other names, or raise an error."""
        found = self.match(name)
        if not found and fold(name) not in self._bare:
            others = filter(None, map(self.match, _other_names(name)))
            found = next((known for known in others if not self._is_namesake(name, known)), None)
        if found:
            return found
        wider = [known for known in self._candidates(name) if _rank(known) in ("", "state")]
        if len(wider) == 1 and _rank(name) in ("city", "county") and self._is_namesake(name, wider[0]):
            raise bad_input(
                "There is no region “{name}”, but there is the wider “{found}”.", name=name, found=wider[0]
            )
        words = set(fold(name).split())
        shared = {known: len(words & set(fold(known).split())) for known in self._names}
        most = max(shared.values(), default=0)
        near = sorted(self._candidates(name)) or [known for known, n in shared.items() if n == most > 0]
        advice = msg("The nearest are: {names}.", names=join(f"“{known}”" for known in near[:8]))
        problem = msg("There is no region “{name}”.", name=name)
        raise CurvecastError(sentences(problem, advice if near else suggest(name, self._names)))

    def _is_namesake(self, name: str, known: str) -> bool:
        """Return whether `name` and `known` are different places with much the same name.

        Wuhan City may be listed as Wuhan, but Kansas City is not Kansas, nor is Kansas Kansas City.
        """
        asked, listed = _rank(name), _rank(known)
        if asked == listed or ("city" in (asked, listed) and _is_city_state(known)):
            return False
        if asked and listed:
            return "state" in (asked, listed) or (name + known).isascii()
        if asked in ("city", "county"):
            return known in self._states or (is_state(known) and self._lists_states)
        if listed in ("city", "county") and is_state(name):
            return sum(_rank(other) == listed for other in self._names) <= len(self._names) / 2
        return False

    @cached_property
    def _lists_states(self) -> bool:
        return sum(map(is_state, self._names)) >= len(self._names) / 2

    def _candidates(self, name: str) -> set[str]:
        key = _key(name)
        return self._whole.get(key) or self._bare.get(key) or self._whole.get(fold(name)) or set()


def is_known_place(name: str) -> bool:
    """Return whether `name` is that of a country or a Chinese province."""
    return _is_spelt_out(name) and fold(name) in _by_fold()


def _rank(name: str) -> str:
    return next((rank for rank, suffix in _RANKS.items() if suffix.within(name)), "")


def is_state(name: str) -> bool:
    """Return whether `name` is known as that of a state, province or country."""
    return not _rank(name) and (name.title() in US_STATES or is_known_place(name))


def has_place_word(text: str) -> bool:
    return place_level(text) is not None or bool(SITE.within(text) or _IN_NAMES.within(text))


def sounds_like_place(name: str) -> bool:
    """Return whether `name` is a known place's, or a code, or has a word such as "district" or "north"."""
    return bool(_CODE.fullmatch(name)) or has_place_word(name) or is_state(name)


def sound_like_places(names: Iterable[str]) -> bool:
    """Return whether at least half of the first `names` do."""
    some = list(islice(names, 50))
    return 2 * sum(map(sounds_like_place, some)) >= len(some)


def _is_city_state(name: str) -> bool:
    return not set(CITY_STATES).isdisjoint(_other_names(name))


@cache
def _by_fold() -> dict[str, list[str]]:
    found: dict[str, list[str]] = defaultdict(list)
    for names in (*province_names().values(), *country_names().values()):
        for key in set(map(fold, names)):
            found[key] += names
    return dict(found)


def _is_spelt_out(name: str) -> bool:
    """Return whether `name` is more than a short code, most of which mean too many things."""
    return len(name) > 2 or not name.isascii() or name in ("US", "UK")


def _other_names(name: str) -> list[str]:
    """Return what else a country or Chinese province is called."""
    return _by_fold().get(fold(name), []) if _is_spelt_out(name) else []
