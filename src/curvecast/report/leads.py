"""What the reports of forecasts and backtests say of leading indicators."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.core.leads import LeadRelation, LeadUse
from curvecast.core.text.formats import MISSING, count, number, percent
from curvecast.core.text.i18n import join, sentences, tr, trn
from curvecast.report.page import Block, Page, Section, Table
from curvecast.report.wording import two_decimals

#: A time of more than this many days is given in months.
_MOST_DAYS = 60
#: A smaller change in the errors is not called a gain or a loss.
_NOTABLE = 0.01
#: With fewer origins than this, a gain could well be chance.
_FEW_ORIGINS = 8


@dataclass(frozen=True)
class LeadFindings:
    """How the target has followed each measure, and which of them the forecasts were `offered`.

    `is_asked` says that the user named those, so the report must say what became of them.
    """

    relations: tuple[LeadRelation, ...] = ()
    offered: tuple[str, ...] = ()
    is_asked: bool = False


def with_forecast_leads(page: Page, leads: LeadFindings, uses: Sequence[LeadUse | None]) -> Page:
    """Add the leading indicators to a forecast's page. `uses` has an entry for each region."""
    used = [one for one in uses if one]
    said = [_used(leads, used), _in_regions(len(used), len(uses)), _helped(used)] if used else []
    return _with_leads(page, leads, used, said)


def with_backtest_leads(page: Page, leads: LeadFindings, uses: Sequence[LeadUse | None]) -> Page:
    """Add the leading indicators to a backtest's page. `uses` has an entry for each forecast."""
    used = [one for one in uses if one]
    text = tr(
        "Leading indicators were used in {n} of {total} forecasts: {names}. To see how much they helped, run "
        "the backtest again with {--lead:none}.",
        n=count(len(used)),
        total=count(len(uses)),
        names=_quoted(_names(used)),
    )
    return _with_leads(page, leads, used, [text] if used else [])


def _with_leads(page: Page, leads: LeadFindings, used: Sequence[LeadUse], said: Sequence[str]) -> Page:
    if not leads.relations:
        return page
    names = _names(used)
    if leads.is_asked:
        said = [*said, *(_not_used(one) for one in leads.relations if one.name in leads.offered and not used)]
    ahead = [one.name for one in leads.relations if one.timing == "ahead" and not one.is_too_old]
    others = [name for name in ahead if name not in leads.offered]
    if others:
        hint = tr(
            "These columns run ahead of the counts, and might serve as {--lead}: {names}.",
            names=_quoted(others),
        )
        said = [*said, hint]
    opening = [sentences(*said)] if said else []
    method = tr(
        "A leading indicator is used only as far as it has improved this file's earlier forecasts. The "
        "correlation is between its changes and those of the counts, at the lag that fits best."
    )
    blocks: list[Block] = [*_structure(leads.relations), _table(leads, names), method]
    section = Section(tr("Leading indicators"), blocks, folded=not (said or len(blocks) > 2))
    at = min(len(page.sections), 1)
    sections = [*page.sections[:at], section, *page.sections[at:]]
    return replace(page, answer=[*page.answer, *opening], sections=sections)


def _names(used: Sequence[LeadUse]) -> list[str]:
    return [name for name, _ in Counter(name for one in used for name in one.names).most_common()]


def _quoted(names: Sequence[str]) -> str:
    return join(f"“{name}”" for name in names)


def _used(leads: LeadFindings, used: Sequence[LeadUse]) -> str:
    first, *others = _names(used)
    found = next((one for one in leads.relations if one.name == first), LeadRelation(first, "unknown"))
    if found.timing == "ahead" and found.days_ahead:
        text = tr(
            "The forecast uses “{name}” as a leading indicator, which runs about {time} ahead.",
            name=first,
            time=_time(found.days_ahead),
        )
    elif found.timing == "together":
        text = tr(
            "The forecast uses “{name}”, which moves with these counts and helps to tell trend from noise.",
            name=first,
        )
    else:
        text = tr(
            "The forecast uses “{name}” as a leading indicator. How far ahead it runs cannot be told yet.",
            name=first,
        )
    return sentences(text, tr("It also uses {names}.", names=_quoted(others)) if others else "")


def _in_regions(used: int, regions: int) -> str:
    return tr("That holds for {n} of the {total} regions.", n=used, total=regions) if used < regions else ""


def _helped(used: Sequence[LeadUse]) -> str:
    reductions = [one.error_reduction for one in used if one.error_reduction is not None]
    origins = max(one.origins for one in used)
    if not reductions or origins < _FEW_ORIGINS:
        return tr("There are too few earlier forecasts to say how much that helps.")
    gain = float(np.mean(reductions))
    values = {"n": origins, "share": percent(abs(gain))}
    if gain >= _NOTABLE:
        return tr("From {n} earlier dates, that would have made the errors {share} smaller.", **values)
    if gain > -_NOTABLE:
        return tr("From {n} earlier dates, that would have made little difference.", n=origins)
    return tr("From {n} earlier dates, that would have made the errors {share} larger.", **values)


def _not_used(found: LeadRelation) -> str:
    return tr("“{name}” is not used: {reason}.", name=found.name, reason=_reason(found))


def _reason(found: LeadRelation) -> str:
    """Return why a measure that was offered is not used."""
    if found.is_too_old:
        return tr("it ends {time} before the counts do", time=_time(found.days_old or 0))
    reasons = {
        "unknown": tr("it has too few dates in common with the counts"),
        "unrelated": tr("the counts have not followed it"),
        "behind": tr("it follows the counts"),
        "copy": tr("it repeats the counts"),
    }
    return reasons.get(found.timing, tr("it has not improved the forecasts enough"))


def _structure(relations: Sequence[LeadRelation]) -> Iterator[str]:
    """Yield a sentence on each length of stay, and on each delay from one count to another."""
    for one in relations:
        if one.stay:
            yield tr(
                "Taking “{name}” as the admissions, the mean length of stay is about {time}.",
                name=one.name,
                time=_time(one.stay),
            )
        elif one.ratio and one.days_ahead and one.timing == "ahead":
            yield tr(
                "The counts follow “{name}” after about {time}. Lately they have come to {ratio} for "
                "every 100 "
                "counted in “{name}”.",
                name=one.name,
                time=_time(one.days_ahead),
                ratio=number(100 * one.ratio, 2),
            )


def _table(leads: LeadFindings, used: Sequence[str]) -> Table:
    def verdict(found: LeadRelation) -> str:
        if found.name in used:
            return tr("Yes")
        if found.name not in leads.offered:
            return tr("Not tried")
        return tr("No: {reason}", reason=_reason(found))

    rows = [
        [
            one.name,
            verdict(one),
            _time(one.days_ahead) if one.days_ahead is not None else MISSING,
            two_decimals(one.correlation) if one.correlation is not None else MISSING,
            _time(one.days_old) if one.days_old is not None else MISSING,
        ]
        for one in sorted(leads.relations, key=lambda one: one.name not in used)
    ]
    headers = [tr("Indicator"), tr("Used"), tr("Runs ahead by"), tr("Correlation"), tr("Ends earlier by")]
    return Table(headers, rows, text_columns=2)


def _time(days: float) -> str:
    if days > _MOST_DAYS:
        return trn("{n} month", "{n} months", round(days / 30.4))
    return trn("{n} day", "{n} days", round(days))
