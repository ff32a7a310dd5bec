"""Health against cost: the frontier, where its cost came from, and the one-page brief."""

from collections.abc import Sequence

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.text.formats import about, count, number, percent
from curvecast.core.text.i18n import day, sentences, span, tr, trn
from curvecast.core.text.messages import msgid
from curvecast.evaluation.headline import Spread
from curvecast.policy.outcomes import Tally
from curvecast.policy.scenarios.comparison import spread_of
from curvecast.policy.scenarios.interventions import percentage
from curvecast.policy.tradeoff.cost import FULL_STRINGENCY, Association, Cost
from curvecast.policy.tradeoff.frontier import ASSURANCE, LENGTHS, Frontier, FrontierPoint
from curvecast.policy.what_if import WhatIf, fit_warnings
from curvecast.report.drawing import charts, style
from curvecast.report.page import Block, Bullets, Chart, Page, Section, Table
from curvecast.report.scenarios import basis
from curvecast.report.scenarios.measures import meaning_of_strength
from curvecast.report.scenarios.words import amount, labels, measured, ranged_table, subtitle
from curvecast.report.wording import labelled

_LETTERS = "ABC"
_MOST_WARNINGS = 6
#: The range is cut off at this many times the highest median.
_HEADROOM = 3
#: Warnings that are about the scenarios alone, or that open the brief.
_LEFT_OUT = ("never-triggered", "in-the-past", "no-population", "stand-in")


def frontier_section(what_if: WhatIf, frontier: Frontier, cost: Cost) -> Section:
    every = _options_table(what_if, frontier, cost, frontier.choices)
    blocks: list[Block] = [
        *recommendation(what_if, frontier, cost),
        *_frontier_chart(frontier, cost, height=280),
        _options_table(what_if, frontier, cost, frontier.short_list),
        Bullets(_terms(what_if, frontier, cost)),
        Section(tr("Every option on the frontier"), [every], folded=True),
    ]
    if cost.association:
        blocks.append(_association_section(cost.association))
    return Section(tr("Health against cost"), blocks)


def brief_page(what_if: WhatIf, frontier: Frontier, cost: Cost, notes: Sequence[Note]) -> Page:
    """Return the one-page brief for a decision maker: the options, their ranges and the assumptions."""
    outbreak = what_if.outbreak
    assumptions = [
        sentences(*_terms(what_if, frontier, cost)),
        sentences(*basis.harms(outbreak, what_if.runner.burdens)),
        sentences(basis.carrying_on(outbreak), basis.ranges(outbreak)),
    ]
    warnings = [note.text for note in notes if note.kind == "warning" and note.code not in _LEFT_OUT]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [tr("The full report has further warnings.")]
    cautions = [Section(tr("Warnings"), [sentences(*warnings)])] if warnings else []
    return Page(
        title=tr("Brief: the options and what they cost"),
        subtitle=subtitle(what_if.source, outbreak),
        answer=[
            *(str(note.text) for note in fit_warnings(what_if.runner)),
            *recommendation(what_if, frontier, cost),
        ],
        lead=[
            _options_table(what_if, frontier, cost, frontier.short_list),
            *_frontier_chart(frontier, cost, height=130),
        ],
        sections=[Section(tr("What this rests on"), [Bullets(assumptions)]), *cautions],
        one_page=True,
    )


def recommendation(what_if: WhatIf, frontier: Frontier, cost: Cost) -> list[str]:
    """Return what the cheapest and the dearest options of the short list would bring."""
    if not frontier.choices:
        return [
            tr(
                "No single restriction that was tried brings a lasting gain: at most, they put "
                "infections off."
            )
        ]
    listed = dict(zip(_LETTERS, frontier.short_list, strict=False))
    template = (
        msgid("Option {letter} ({option}) prevents {n} of about {total} deaths, at a cost of {cost} {unit}.")
        if frontier.harm == "deaths"
        else msgid(
            "Option {letter} ({option}) prevents {n} of about {total} infections, at a cost of {cost} {unit}."
        )
    )
    found = [
        tr(
            template,
            letter=letter,
            option=_option_name(what_if, listed[letter]),
            n=amount(frontier.prevented(listed[letter].tally)),
            total=about(np.median(frontier.status_quo[frontier.harm])),
            cost=measured(cost.of(listed[letter].option.effort)),
            unit=cost.unit,
        )
        for letter in dict.fromkeys([max(listed), min(listed)])
    ]
    return [*found, tr("Which option is worth its cost is a judgement that the model cannot make.")]


def _option_name(what_if: WhatIf, choice: FrontierPoint) -> str:
    start, length, strength = choice.option
    return trn(
        "{share} for {n} week from {day}",
        "{share} for {n} weeks from {day}",
        length // 7,
        share=percentage(strength),
        day=what_if.outbreak.day_name(start),
    )


def _options_table(
    what_if: WhatIf, frontier: Frontier, cost: Cost, choices: Sequence[FrontierPoint]
) -> Table:
    letters = dict(zip(frontier.short_list, _LETTERS, strict=False))
    names = labels(what_if.runner.burdens)
    shown = [name for name in (frontier.harm, "peak_load", "days_over_beds") if name in frontier.status_quo]

    def cells(tally: Tally) -> list[str]:
        return [amount(tally[name]) for name in shown]

    rows = [[what_if.status_quo.name, "0", *cells(frontier.status_quo)]]
    for choice in choices:
        name = _option_name(what_if, choice)
        name = labelled(letters[choice], name) if choice in letters else name
        rows.append([name, measured(cost.of(choice.option.effort)), *cells(choice.tally)])
    caption = tr(
        "Counted up to {day}, with the rebound after lifting, so that what is only put off is no gain.",
        day=what_if.outbreak.day_name(what_if.runner.final),
    )
    return ranged_table(
        [tr("Option"), tr("Cost ({unit})", unit=cost.unit), *(names[name] for name in shown)], rows, caption
    )


def _frontier_chart(frontier: Frontier, cost: Cost, height: int) -> list[Chart]:
    """Return the chart of the frontier, or none if there is nothing to choose."""
    if not frontier.choices:
        return []

    def price(choice: FrontierPoint) -> float:
        return cost.of(choice.option.effort).median

    x = [0.0, *map(price, frontier.choices)]
    spreads = [Spread(0, 0, 0), *(spread_of(frontier.prevented(each.tally)) for each in frontier.choices)]
    medians = [each.median for each in spreads]
    marks = [
        charts.band("", x, (each.low for each in spreads), (each.high for each in spreads), color=style.BLUE),
        charts.line("", x, medians, color=style.BLUE),
        charts.points("", x, medians, color=style.BLUE),
        *(
            charts.event(letter, price(choice))
            for letter, choice in zip(_LETTERS, frontier.short_list, strict=False)
        ),
    ]
    title = tr("Deaths prevented") if frontier.harm == "deaths" else tr("Infections prevented")
    top = _HEADROOM * max(medians)
    cut = top if 0 < top < max(each.high for each in spreads) else None
    spec = charts.figure(marks, x=tr("Cost ({unit})", unit=cost.unit), y=title, top=cut, height=height)
    return [
        Chart("frontier", spec, tr("Each point is a restriction that no cheaper one matches on average."))
    ]


def _terms(what_if: WhatIf, frontier: Frontier, cost: Cost) -> list[str]:
    """Return what was searched, and how it was priced."""
    outbreak, beds = what_if.outbreak, what_if.runner.burdens.beds
    terms = [
        tr(
            "One restriction was tried at a time, starting from {first} to {last} and lasting 1 "
            "to {weeks} weeks.",
            first=outbreak.day_name(frontier.starts[0]),
            last=outbreak.day_name(frontier.starts[-1]),
            weeks=LENGTHS[-1] // 7,
        ),
        sentences(
            meaning_of_strength(frontier.effect, what_if.outbreak.system),
            tr("That a real measure can achieve it is assumed."),
        ),
        tr("Cost is assumed to grow in proportion to length and to strength."),
        tr("Time gained has no value here: a vaccine or more beds on the way would favour acting early."),
    ]
    if outbreak.seed is None:
        terms.append(tr("Elimination is not counted: the outbreak returns whenever it is able to spread."))
    if cost.association:
        terms.append(_association_sentence(cost.association))
    if beds is not None and frontier.lowest_peak is None:
        terms.append(
            tr(
                "Every option keeps within {beds} beds in {share} of the runs.",
                beds=count(beds),
                share=percent(ASSURANCE),
            )
        )
    if any(choice.unsettled for choice in frontier.short_list):
        terms.append(
            tr("No benefit is counted in a run whose wave is still to come at the end of the follow-up.")
        )
    return terms


def _association_sentence(association: Association) -> str:
    slope = association.slope
    return tr(
        "Going from no restrictions to the strictest went with a change of {change} in the "
        "index (95% range "
        "{range}). This is an association, not a measured effect: the outbreak itself may also have "
        "hurt the economy.",
        change=number(slope.median, 2),
        range=span(number(slope.low, 2), number(slope.high, 2)),
    )


def _association_section(association: Association) -> Section:
    x, y = association.stringency, association.detrended
    ends = np.array([x.min(), x.max()])
    line = y.mean() + association.slope.median * (ends - x.mean()) / FULL_STRINGENCY
    marks = [charts.line("", ends, line, color=style.VERMILION), charts.points("", x, y, color=style.BLUE)]
    method = tr(
        "The index was regressed on stringency and a linear trend over {n} periods, from {first} to "
        "{last}. The interval "
        "allows for a correlation of {persistence} between one period's error and the next. A "
        "strength of 100% is "
        "taken to be a stringency of 100; the strictest seen was {most}.",
        n=len(x),
        first=day(association.dates[0]),
        last=day(association.dates[-1]),
        persistence=number(association.persistence, 2),
        most=count(x.max()),
    )
    spec = charts.figure(marks, x=tr("Stringency"), y=tr("Detrended index"), zero=False, height=220)
    return Section(tr("Where the cost comes from"), [method, Chart("cost", spec)])
