"""The names of months, in the official language of any country."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from curvecast.data.vocabulary import plain

_ENGLISH = "january february march april may june july august september october november december"
#: The languages in which a single cell's month is known. Loading all the others takes a second.
_COMMON = ("en", "de", "fr", "es", "pt", "it", "nl", "ru", "pl", "tr", "id", "sv")
ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


def month_named(word: str, abroad: bool) -> int | None:
    """Return the month that a lower-case word names in English or, if `abroad`, in a common language."""
    for number, name in enumerate(_ENGLISH.split(), start=1):
        if word in (name, name[:3]) or (word, number) == ("sept", 9):
            return number
    return _common_months().get(plain(word)) if abroad and len(word) > 2 else None


def run_of_months(names: Sequence[str], widely: bool = True) -> dict[int, int]:
    """Return the month at each position, where most of the `names` are one language's months in order.

    They may start in any month, and be shortened in any way. An unknown name between two others goes by its
    place. Unless `widely`, the rarer languages are tried only if a common one comes close.
    """
    if tuple(names[:12]) == ROMAN:
        return dict(enumerate(range(1, 13)))
    words, best = [plain(name).replace(" ", "") for name in names], dict[int, int]()
    for tried, language in enumerate(_languages() if len(names) > 3 else ()):
        if len(best) == len(names) or (tried == len(_COMMON) and len(best) < 2 and not widely):
            break
        for shift in range(12):
            months = {at: (at + shift) % 12 + 1 for at in range(len(names))}
            fitting = {at: n for at, n in months.items() if _shortens(words[at], _spellings(language)[n - 1])}
            best = max(best, fitting, key=len)
    # A few initials may fit by chance.
    fewest = 8 if all(re.fullmatch("[a-z]{0,2}", words[at]) for at in best) else 4
    if len(best) < max(fewest, len(names) / 2):
        return {}
    first = min(best)
    return {at: (best[first] + at - first - 1) % 12 + 1 for at in range(first, max(best) + 1)}


def _shortens(word: str, spellings: frozenset[str]) -> bool:
    """Return whether `word` is one of the `spellings`, perhaps with letters left out after the first."""
    rests = (iter(name[1:]) for name in spellings if name[0] == word[:1] and not word.isdecimal())
    return any(all(letter in rest for letter in word[1:]) for rest in rests)


def _languages() -> Iterator[str]:
    from babel.core import get_global
    from babel.localedata import exists

    yield from _COMMON
    uses = (use for country in get_global("territory_languages").values() for use in country.items())
    official = {name for name, use in uses if use["official_status"] in ("official", "de_facto_official")}
    yield from filter(exists, sorted(official.difference(_COMMON)))


@cache
def _spellings(language: str) -> list[frozenset[str]]:
    """Return the ways in which a language writes each month."""
    from babel.dates import get_month_names

    forms = [get_month_names(width, "format", language) for width in ("wide", "abbreviated")]
    forms.append(get_month_names("wide", "stand-alone", language))
    return [frozenset(plain(form[n]).replace(" ", "") for form in forms) for n in range(1, 13)]


@cache
def _common_months() -> dict[str, int]:
    names = {"mrz": 3, "setiembre": 9}
    for language in _COMMON:
        for number, spellings in enumerate(_spellings(language), start=1):
            names = dict.fromkeys(spellings, number) | names
    return names
