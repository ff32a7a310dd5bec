"""Parse numbers as people type them. The decimal mark is decided over the whole column."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.data.files.grid import Flags, Texts

_MISSING = re.compile(
    r"[-–—―‐−_.…·*?/\\x\s]*|n\.?/?[adr]\.?|nan|nat|null|none|nil|missing|unknown|not (?:available|reported)"
    r"|no data|tb[cd]|pending|suppressed|<na>|\\n|:|k\.? ?a\.?|s/d|#[a-z/0]+[!?]?|[<≤] ?\d+"
    r"|无|無|暂无|缺失?|未知|不详|不詳|不明|未公布|未[报報]告?|未上报|未统计|缺报|待报|无数据"
)
#: Publishers' codes for unavailable, confidential or not notifiable. Elsewhere in a table these are words.
_WITHHELD = re.compile(r"[un]|n\.?[cnp]\.?|s/i(?:nf)?|\[[cuxz]\]|[01] ?- ?\d")
_NUMBER = re.compile(
    r"[~≈]?(?P<sign>[-+]?) ?(?P<digits>\d[\d.,' ]*|[.,]\d+)(?P<power>e[-+]?\d{1,3})? ?(?P<scale>[万萬亿]?)"
    r" ?(?:%|例|人次?|名|件|个|宗|명|cases?|people|persons?|deaths?|patients?)?(?: ?[*†‡]+| ?\[\w\])?"
)
#: A number, and a remark on it in brackets.
_ANNOTATED = re.compile(r"([^()\[\]]*\d[^()\[\]]*?) ?[(\[].+")
_SCALES = {"": 1, "万": 1e4, "萬": 1e4, "亿": 1e8}
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_SHAPES = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:{re.escape(group)}\d\d)+[{group}]\d{{3}})"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_LARGEST = 1e18


@dataclass(frozen=True, eq=False)
class Numbers:
    """The value of each text, or NaN. It is `bad` if it is neither a number nor a mark for a missing one.

    `ambiguous` is the position of a text such as 1.234 whose reading nothing in the column settles, and
    `annotated` has those of numbers with a remark, such as "29 (3 late)".
    """

    values: Floats
    bad: Flags
    ambiguous: int | None = None
    annotated: tuple[int, ...] = ()


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(_tidy(text)))


def is_number(text: str) -> bool:
    if text.isdecimal():
        return True
    parts = _NUMBER.fullmatch(_tidy(text))
    return bool(parts and any(shape.fullmatch(parts["digits"].strip()) for shape in _SHAPES.values()))


def without_remark(text: str) -> str:
    """Return the number before a remark in brackets, or "" if `text` is not that."""
    found = _ANNOTATED.fullmatch(_tidy(text))
    return found[1] if found and is_number(found[1]) else ""


def parse_numbers(texts: Texts, decimal: str | None = None, usual: str = ".", whole: bool = True) -> Numbers:
    """Read `texts`. `usual` is the mark that the file's format suggests; `whole` says they are counts."""
    simple = np.fromiter(map(str.isdecimal, texts.tolist()), bool)
    values, bad = np.full(len(texts), np.nan), np.zeros(len(texts), dtype=bool)
    values[simple] = texts[simple].astype(float)
    simple &= values < _LARGEST
    rest = {int(at): _NUMBER.fullmatch(_tidy(texts[at])) for at in np.flatnonzero(~simple)}
    remarked = {at: bare for at, parts in rest.items() if not parts and (bare := without_remark(texts[at]))}
    rest |= {at: _NUMBER.fullmatch(bare) for at, bare in remarked.items()}
    written = {at: parts["digits"].strip() for at, parts in rest.items() if parts and not parts["power"]}
    mark, ambiguous = (decimal, None) if decimal else _decimal_mark(written, values[simple], usual, whole)
    for at, parts in rest.items():
        values[at] = _value(parts, mark) if parts else np.nan
        if np.isnan(values[at]):
            bad[at] = not (is_missing(texts[at]) or _WITHHELD.fullmatch(_tidy(texts[at])))
    return Numbers(values, bad, ambiguous, tuple(remarked))


def _tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub("[¹²³⁰⁴-⁹①-⒛]+", "†", text)  # A footnote's number is not a digit of the count.
        text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−–’▲△", "--'--"))
    text = text.lower().removeprefix("'")
    if text.endswith((")", "-")):
        return re.sub(r"^\((\d[\d.,]*)\)$|^(\d[\d.,]*)-$", r"-\1\2", text)
    return text


def _value(parts: re.Match[str], mark: str) -> float:
    digits = parts["digits"].strip()
    if parts["power"]:
        mark = "," if "," in digits else "."
    if not _SHAPES[mark].fullmatch(digits):
        return np.nan
    bare = re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".")
    value = float(parts["sign"] + bare + (parts["power"] or "")) * _SCALES[parts["scale"]]
    return value if abs(value) < _LARGEST else np.nan


def _decimal_mark(written: dict[int, str], plain: Floats, usual: str, whole: bool) -> tuple[str, int | None]:
    """Return a column's decimal mark, and the position of a text that leaves it ambiguous, if any."""
    fits = {mark: sum(bool(shape.fullmatch(d)) for d in written.values()) for mark, shape in _SHAPES.items()}
    either = {at: found for at, digits in written.items() if (found := _EITHER.fullmatch(digits))}
    if fits["."] != fits[","] or not either:
        return max(fits, key=lambda mark: fits[mark]), None
    first = next(iter(either))
    seen, other = (".", ",") if either[first][1] == "." else (",", ".")
    if seen == "," and usual == ".":
        return ".", None
    small = np.array([float(found[0].replace(",", ".")) for found in either.values()])
    plain = plain[plain > 0]
    if not len(plain):
        return other if seen != usual or (whole and seen == ",") else seen, first
    # Read as thousands they would continue above the plain numbers, and as fractions lie among them.
    as_thousands = abs(np.log(small.min() * 1000 / plain.max()))
    as_fractions = abs(np.log(np.median(small) / np.median(plain)))
    grouped = plain.max() < 1000 and (as_thousands < max(as_fractions, 1) or (whole and seen != usual))
    # If only some counts were typed with a separator, they lie among the plain ones when read as thousands.
    among = whole and len(either) == len(written) < len(plain) and small.max() * 1000 <= 3 * plain.max()
    return other if grouped or among else seen, first
