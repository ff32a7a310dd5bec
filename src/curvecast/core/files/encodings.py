"""Detect the encoding of a file's text."""

import codecs
import re
from collections.abc import Callable

from curvecast.core.errors import CurvecastError
from curvecast.core.text.messages import msg

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: The byte pairs of each East Asian encoding's punctuation and everyday characters.
_EVERYDAY = {
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa2\xa4-\xc6].",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
}
_WINDOWS = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874")
_WESTERN = set("àáâãäçèéêëìíîïñòóôõöùúûüßåæøœÿ’‘“”–—…€°ºª«»\xa0")


def decode(
    content: bytes, place: str, encoding: str | None = None, is_known: Callable[[str], bool] = lambda _: False
) -> tuple[str, str | None]:
    """Return the text of `content`, and its encoding if that had to be guessed.

    Text for which `is_known` holds, such as a familiar heading, counts in favour of the encoding that gives
    it.
    """
    stated = encoding or _marked(content)
    if stated:
        return _decode_as(content, place, stated), None
    text = content.decode("utf-8", errors="replace")
    broken = text.count("\ufffd") - content.count("\ufffd".encode())
    if not broken:
        return text, None
    whole = len(text) - len(text.encode("ascii", errors="ignore")) - text.count("\ufffd")
    guess = "utf-8" if whole > 2 * broken else _guess(content, is_known)
    return _decode_as(content, place, guess), guess


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(content: bytes, place: str, encoding: str) -> str:
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        message = msg(
            "{place}, row {row}, is not valid {encoding} text. Save it as UTF-8, or give the right "
            "{--encoding}.",
            place=place,
            row=content.count(b"\n", 0, error.start) + 1,
            encoding=encoding,
        )
    except (LookupError, ValueError):
        message = msg("{--encoding} is “{value}”; give one such as utf-8, gb18030 or cp1252.", value=encoding)
    raise CurvecastError(message)


def _guess(content: bytes, is_known: Callable[[str], bool]) -> str:
    """Return the encoding that gives known headings, or else the most everyday characters."""
    lines = (line for line in content.splitlines() if not line.isascii())
    fields = dict.fromkeys(field for line in lines for field in re.split(rb"[,;\t]", line))
    sample = b"\n".join([field for field in fields if not field.isascii()][:500])
    texts = {name: text for name in (*_EVERYDAY, *_WINDOWS) if (text := _attempt(sample, name))}
    scores = {name: _plausibility(name, text, is_known) for name, text in texts.items()}
    best = max(scores, key=lambda name: scores[name], default="cp1252")
    if scores.get(best, 0) >= 0.7:
        return best
    from charset_normalizer import from_bytes

    found = from_bytes(sample, cp_isolation=list(texts)).best()
    return found.encoding if found else best


def _attempt(sample: bytes, encoding: str) -> str:
    try:
        return sample.decode(encoding)
    except UnicodeDecodeError:
        return ""


def _plausibility(encoding: str, text: str, is_known: Callable[[str], bool]) -> float:
    foreign = [letter for letter in text if not letter.isascii()]
    known = sum(is_known(re.sub(r"\b[ -~]+\b", " ", line)) for line in text.splitlines()[:50])
    if encoding in _EVERYDAY:
        inside_words = len(re.findall("[A-Za-z][^\x00-\x7f](?![^\x00-\x7f])", text))
        usual = sum(bool(re.fullmatch(_EVERYDAY[encoding], letter.encode(encoding))) for letter in foreign)
        # Of these languages only Korean puts spaces between words.
        spaced = encoding == "cp949" and bool(re.search("[가-힣] [가-힣]", text))
        return (usual - inside_words) / len(foreign) * (1 + known + 0.1 * spaced)
    runs = sum(map(len, re.findall("[^\x00-\x7f]{3,}", text))) / len(foreign)
    if encoding == "cp1252":
        return sum(letter.lower() in _WESTERN for letter in foreign) / len(foreign) - runs
    words = re.findall(r"\w+", text)
    capitalised = all(word.istitle() or word.islower() for word in words) and not text.islower()
    return (known + 0.9 * capitalised) * runs if encoding == "cp1251" else 0.0
