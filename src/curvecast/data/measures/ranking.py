"""Rank a file's measures by how likely a user is to mean them, and find those with an equal claim."""

import re
from collections.abc import Mapping, Sequence

from curvecast.data import vocabulary as words
from curvecast.data.disease_names import DISEASE, are_unrelated, disease_in
from curvecast.data.groups import ORIGIN
from curvecast.data.layout.measures import Measure

_PREFERRED: tuple[words.Role | None, ...] = ("cases", "admissions", "active", "deaths", None)
#: At most this many of a file's measures are tried as leading indicators, unless the user names another.
_MOST_LEADS = 6


def best_first(measures: Mapping[str, Measure]) -> list[str]:
    """Return the measures' names: new cases first, flags after counts, and derived columns last."""

    def rank(name: str) -> tuple[object, ...]:
        measure = measures[name]
        what = measure.what
        return (
            sum(len(part.rows) for part in measure.parts) < 3,
            _never_varies(measure),
            *_standing(measure),
            0 if words.is_total(DISEASE.without(what)) or words.is_total(what) else len(_qualifiers(what)),
            bool(re.search("imported|输入|輸入|移入", ORIGIN.within(what))),
            words.kind_of(what) != "new",
            "infect" not in words.plain(what),
            "all" not in words.plain(what).split(),
            not words.is_total(measure.naming.disease),
        )

    return sorted(measures, key=rank)


def possible_leads(measures: Mapping[str, Measure], target: str) -> list[str]:
    """Return the measures to try as leading indicators of `target`, which may be in another file.

    Those of other diseases are left out, and so are the weather and whatever is derived from other columns.
    """
    others = {name: one for name, one in measures.items() if not are_unrelated(name, target)}
    return [
        name
        for name in best_first(others)
        if not (words.DERIVED.within(name) or words.BACKGROUND.within(name) or others[name].is_constant)
    ][:_MOST_LEADS]


def rivals(ranked: Sequence[Measure]) -> list[Measure]:
    """Return the first of `ranked`, and those that nothing but the order of the file puts after it."""
    best, *others = ranked
    if disease := best.naming.disease:
        firsts = {each.naming.disease: each for each in reversed(ranked)}
        if len(firsts) > 1 and not words.is_total(disease):
            return [each for each in ranked if firsts[each.naming.disease] is each]
        others = [each for each in others if each.naming.disease == disease]
    elif diseases := _other_diseases(best, others):
        return [best, *diseases]
    others = [each for each in others if not _never_varies(each)]
    own, standing = _qualifiers(best.what), _standing(best)
    found = {own: best}
    if own and not words.is_total(best.what) and (names_illness(best) or not words.LOAD.within(best.what)):
        for each in others:
            theirs = _qualifiers(each.what)
            if _standing(each) == standing and not own <= theirs:
                found.setdefault(theirs, each)
    elif words.TOTAL.within(best.what) and standing[2] == 1 and not disease_in(best.name):
        # Total admissions beside those for one disease are of all causes.
        found |= {_qualifiers(m.what): m for m in others if _standing(m) == standing and disease_in(m.what)}
    if words.kind_of(best.what) == "new":
        # New counts that were kept only some of the time may fall far short of their running total.
        totals = (m for m in others if _standing(m) == standing and _qualifiers(m.what) == own)
        total = next((m for m in totals if words.kind_of(m.what) != "new"), None)
        found |= {frozenset({""}): total} if total and _filled(best) < 0.9 * _filled(total) else {}
    if not _says_cases(best):
        # An unknown word is no evidence, so such a column may well be the cases.
        unknown = (m for m in others if _standing(m)[:5] == (0, False, _PREFERRED.index(None), False, False))
        places = len(best.parts[0].streams)
        rest = [m for m in unknown if not words.role_of(m.what) and len(m.parts[0].streams) >= places]
        return list(dict.fromkeys([*found.values(), *rest]))
    return list(found.values())


def _filled(measure: Measure) -> int:
    return sum(int((~part.values.blank).sum()) for part in measure.parts)


def _says_cases(measure: Measure) -> bool:
    """Return whether the name is good evidence that this is the measure to forecast."""
    role, narrowed = words.role_of(measure.what), _qualifiers(measure.what)
    if words.is_total(measure.what):
        return True
    if role in ("cases", None):
        return names_illness(measure) and not (role and words.ACTIVITY.within(measure.what))
    return (
        role == "admissions"
        and not DISEASE.without(" ".join(narrowed))
        and not words.INTENSIVE_CARE.within(measure.what)
    )


def _never_varies(measure: Measure) -> bool:
    """Return whether it is constant, and no plain name such as "cases" says that it is a count."""
    plain = words.role_of(measure.what) and not words.qualifiers(measure.what)
    return not (plain or DISEASE.are(measure.name) or not measure.named) and measure.is_constant


def are_different_things(measures: Sequence[Measure]) -> bool:
    """Return whether the measures differ, however alike their sizes, as two diseases or X and non-X do."""
    names = {words.plain(each.name).replace(" ", "") for each in measures}
    diseases = {each.naming.disease or disease_in(each.name) for each in measures}
    all_causes = any(words.TOTAL.within(m.name) and words.role_of(m.name) == "admissions" for m in measures)
    return len(diseases - (set() if all_causes else {""})) > 1 or any(
        "non" in n and n.replace("non", "", 1) in names for n in names
    )


def _other_diseases(best: Measure, others: Sequence[Measure]) -> list[Measure]:
    """Return the columns headed by other diseases, if `best` is headed by one or is their total."""
    if not disease_in(best.name) and not (words.is_total(best.name) and not words.role_of(best.name)):
        return []
    bare = [each for each in others if disease_in(each.name) and _standing(each)[:3] <= (0, False, 0.5)]
    if disease_in(best.name) and not DISEASE.are(best.name):
        bare = [each for each in bare if DISEASE.are(each.name)]
    return bare if are_different_things([best, *bare]) else []


def names_illness(measure: Measure) -> bool:
    """Return whether the name says that this is about illness."""
    return bool(words.role_of(measure.what) or DISEASE.within(measure.name)) or not _qualifiers(measure.what)


def _standing(measure: Measure) -> tuple[object, ...]:
    """Return a key that sorts measures by what sort of thing they are, with the most wanted first."""
    what, part = measure.what, measure.parts[0]
    role = words.role_of(what)
    # A bare "total reported" or "dengue" beside "deaths" counts cases.
    bare = not role and bool(words.plain(measure.name)) and names_illness(measure)
    bare = bare and not (words.STOCK.within(what) and disease_in(what))
    flag = len(part.values.texts) <= len(words.FLAGS) and words.FLAGS.issuperset(part.values.texts)
    coded = flag and any(text.startswith("-9") for text in part.values.texts)
    derived = coded or bool(words.NOT_A_COUNT.within(what) or words.RATE.within(what))
    if words.LOAD.within(what) and not re.search(r"lower|upper|smooth|\b(?:lod|ci)\b", words.plain(what)):
        return 0, False, 0.25, False, False, ()
    aside = bool(words.BACKGROUND.within(what)) or role == "tests"
    return (
        (1 if names_illness(measure) and not aside else 3) if derived else 2 if aside else 0,
        part.tally,
        0.5 if bare else _PREFERRED.index(role) if role in _PREFERRED else len(_PREFERRED),
        flag,
        not role and not bare and not _is_whole(measure),
        (role == "admissions" and (bool(words.INTENSIVE_CARE.within(what)), not words.ADMITTED.within(what)))
        or (),
    )


def _is_whole(measure: Measure) -> bool:
    return not any(re.search(r"[.,](?!\d{3}$)\d*[1-9]", text) for text in measure.parts[0].values.texts[:50])


def _qualifiers(name: str) -> frozenset[str]:
    """Return the words that narrow what is counted, without those for a total, rate or level of place."""
    for vocabulary in (words.TOTAL, words.RATE, *words.PLACES[1:]):
        name = vocabulary.without(name) if name.isascii() or vocabulary is words.RATE else name
    return frozenset(words.qualifiers(name).split())
