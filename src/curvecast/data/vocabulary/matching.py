"""Find words in headers and labels, whatever their case, accents and punctuation."""

import re
import unicodedata
from functools import cached_property, lru_cache

#: What databases run together in headers such as "totalconfflunewadm": whole words, and shortened ones.
_WHOLE = "total new cum cases deaths tests beds rate per perc pct 100k num hosp icu flu rsv covid adult"
_SHORT = {
    "adm": "admissions",
    "c19": "covid",
    "conf": "confirmed",
    "inpt": "inpatient",
    "occ": "occupied",
    "pats": "patients",
    "ped": "children",
    "rep": "reporting",
}
_PIECE = "|".join(sorted([*_WHOLE.split(), *_SHORT, *_SHORT.values()], key=len, reverse=True))
_RUN_TOGETHER = re.compile(rf"\b(?:{_PIECE}){{2,12}}\b")
_NEXT_PIECE = re.compile(rf"(?:{_PIECE})(?=(?:{_PIECE})*$)")


@lru_cache(maxsize=2**16)
def plain(text: str) -> str:
    """Return lower-case words without accents or punctuation: "newCases_Été" gives "new cases ete"."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    bare = re.sub("/ ?(?=10?[, .]?000)", " per ", bare).replace("‰", "%")
    # Without their signs, <65 and 65+ would be one label.
    bare = re.sub(r"[>≥]=? ?(?=\d)", " over ", re.sub(r"[<≤]=? ?(?=\d)", " under ", bare))
    bare = unicodedata.normalize("NFC", bare)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=tion|lity|vity|ence)(?=rates?\b)", " ", bare)
    return _RUN_TOGETHER.sub(_taken_apart, " ".join(re.findall(r"[^\W_]+|%", spaced.casefold())))


def _taken_apart(word: re.Match[str]) -> str:
    return " ".join(_SHORT.get(piece, piece) for piece in _NEXT_PIECE.findall(word[0]))


class Words:
    """A set of words to look for in `plain` text, each of which is a regular expression.

    The `spaced` ones match whole words, and "_" in them is an optional space. The `unspaced` ones, for
    scripts without spaces, match anywhere.
    """

    def __init__(self, spaced: str, unspaced: str = "") -> None:
        whole = "|".join(spaced.split()).replace("_", " ?")
        self._expression = "|".join([rf"(?<![a-zа-я])(?:{whole})(?![a-zа-я])", *unspaced.split()])

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        """The compiled expression. Compiling them all would slow the start of every command."""
        return re.compile(self._expression)

    def within(self, text: str) -> str:
        """Return the first of the words that `text` holds, or ""."""
        found = self._pattern.search(plain(text))
        return found[0] if found else ""

    def without(self, text: str) -> str:
        """Return `text` as plain words, with these words removed."""
        return " ".join(self._pattern.sub(" ", plain(text)).split())

    def are(self, text: str) -> bool:
        """Return whether `text` holds these words and no others."""
        return bool(self.within(text)) and not self.without(text)
