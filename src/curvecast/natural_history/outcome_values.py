"""Say which values of a line list's column of outcomes were counted, and which were not understood."""

from collections import Counter
from collections.abc import Iterable, Iterator

from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.text.formats import count
from curvecast.core.text.messages import Text, join, msg, option_name, sentences
from curvecast.data import vocabulary as words
from curvecast.data.cells.numbers import is_missing

OUTCOME = words.Words(r"outcome exit discharge\w* clos\w+ evolu\w+", "转归 轉歸 结局 結局 出院")
ONSET = words.Words(r"onset symptom\w*", "发病 發病 症状")
NEGATION = words.Words(r"no not non never", "未 非 无(?!效死)")
_ALIVE = words.Words(
    r"alive surviv\w+ active open ongoing hospitali[sz]ed in_hospital (?:in|under)_treatment ill sick",
    "在院 住院中? 治疗中 在治 存活 好转 痊愈 未愈",
)


def is_death(text: str) -> bool:
    return words.role_of(text) == "deaths" and not NEGATION.within(text)


def is_recovery(text: str) -> bool:
    return words.role_of(text) == "recovered" and not NEGATION.within(text)


def tally_note(column: str, counted: Iterable[str], others: Iterable[str]) -> Note:
    """Return a note that lists the cells that were `counted` as the outcome and the `others`, by value."""
    text = msg(
        "In “{name}”, these count as the outcome: {counted}. These do not: {others}.",
        name=column,
        counted=_tally(counted),
        others=_tally(others),
    )
    return Note("reading", WHAT_WAS_READ, text)


def unclear_values(column: str, counted: list[str], others: list[str]) -> Iterator[Note]:
    """Yield a warning if any of the `others` may be another way to write the outcome that was `counted`."""
    meant = sorted(set(filter(None, counted)))
    of_deaths = any(map(is_death, meant))

    def is_unclear(text: str) -> bool:
        if of_deaths:
            return not (is_missing(text) or is_recovery(text) or _ALIVE.are(text))
        return not NEGATION.within(text) and any(words.plain(each) in words.plain(text) for each in meant)

    if unclear := set(filter(is_unclear, set(others))):
        cells = [text for text in others if text in unclear]
        problem = msg(
            "Some values of “{name}” are not understood, and are not counted as the outcome: {values}. If "
            "they all mean it, there are {most} outcomes and not {n}, and the ratio is too low.",
            name=column,
            values=_tally(cells),
            most=count(len(counted) + len(cells)),
            n=count(len(counted)),
        )
        remedy = msg(
            "List every value that means the outcome, such as {option}.",
            option=option_name("target", ",".join([*meant, *sorted(unclear)])),
        )
        yield Note("warning", "unclear-outcomes", sentences(problem, remedy))


def _tally(cells: Iterable[str]) -> Text:
    listed = join(
        msg("“{value}” ({n})", value=text, n=count(n)) if text else msg("blank ({n})", n=count(n))
        for text, n in Counter(cells).most_common()
    )
    return listed or msg("no cases")
