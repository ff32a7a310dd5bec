"""The report on what an outcome depends on."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from curvecast.core.notes import Note
from curvecast.core.text.formats import number, percent
from curvecast.core.text.i18n import join, span, tr
from curvecast.evaluation.headline import Spread
from curvecast.policy.sensitivity.analysis import Sensitivity
from curvecast.policy.sensitivity.influence import Indices
from curvecast.report.drawing import charts, style
from curvecast.report.drawing.descriptions import describe_ranking
from curvecast.report.page import Bullets, Chart, Fact, Page, Section, Spec, Table
from curvecast.report.scenarios import basis
from curvecast.report.scenarios.measures import describe
from curvecast.report.scenarios.words import counted_days, labels, subtitle, with_range
from curvecast.report.wording import rate_caveat

#: A number with a smaller share of the variation hardly matters.
_NEGLIGIBLE = 0.01
#: An outcome that varies by a smaller share of itself hardly changes.
_STEADY = 0.001
_ROW_PIXELS = 26


def sensitivity_page(found: Sensitivity, notes: Sequence[Note]) -> Page:
    label, spread = _label(found), Spread.of(found.influence.spread)
    central, fit = _rounded(found.influence.central), found.runner.outbreak.fit
    return Page(
        title=tr("What it depends on: {outcome}", outcome=label),
        subtitle=subtitle(found.source, found.runner.outbreak),
        answer=[*rate_caveat(fit.series if fit else None), *_answer(found)],
        facts=[
            Fact(tr("At the central values"), central),
            Fact(
                tr("With all varied together"),
                _rounded(spread.median),
                tr("95% of runs: {range}", range=span(_rounded(spread.low), _rounded(spread.high))),
            ),
        ],
        lead=[
            Chart(
                "tornado",
                _tornado(found, label),
                tr("One parameter at a time is moved to each end of its range."),
            ),
            _swings_table(found),
        ],
        sections=[_together(found), Section(tr("What is assumed"), [Bullets(_assumptions(found))])],
        notes=notes,
    )


def _label(found: Sensitivity) -> str:
    reduction, _, name = found.outcome.partition(":")
    names = labels(found.runner.burdens) | {
        "peak_day": tr("Days until infections peak"),
        "end_day": tr("Days until the outbreak ends"),
        "r0": "R0",
        "total": tr("Total of {name}", name=name),
        "peak": tr("Peak of {name}", name=name),
        "final": tr("{name} at the end", name=name),
    }
    return names[reduction]


def _answer(found: Sensitivity) -> list[str]:
    influence, top = found.influence, found.ranking[0]
    if np.ptp(influence.spread) <= _STEADY * abs(influence.central):
        return [tr("The outcome hardly changes anywhere in these ranges.")]
    factor, total = found.factors[top], influence.total_order
    share = with_range(*(percent(np.clip(each[top], 0, 1)) for each in (total.value, total.low, total.high)))
    idle = [found.factors[place].name for place in found.ranking if total.high[place] < _NEGLIGIBLE]
    close = [found.factors[place].name for place in found.ranking[1:] if total.high[place] >= total.low[top]]
    return [
        tr(
            "{name} matters most: alone or with others, it accounts for {share} of the variance.",
            name=factor.name,
            share=share,
        ),
        tr(
            "Taking it from {low} to {high} takes the outcome from {at_low} to {at_high}.",
            low=number(factor.low),
            high=number(factor.high),
            at_low=_rounded(influence.at_low[top]),
            at_high=_rounded(influence.at_high[top]),
        ),
        tr("These may matter as much: {names}.", names=join(close)) if close else "",
        tr("The ranking holds for these ranges only: a wider range gives a parameter more weight."),
        tr("These hardly matter: {names}.", names=join(idle)) if idle else "",
    ]


def _swings_table(found: Sensitivity) -> Table:
    influence, rows = found.influence, []
    for place in found.ranking:
        factor = found.factors[place]
        ends = _rounded(influence.at_low[place]), _rounded(influence.at_high[place])
        varied = span(number(factor.low), number(factor.high))
        rows.append([factor.name, varied, *ends, _index(influence.total_order, place)])
    return Table(
        [tr("Parameter"), tr("Range"), tr("Outcome at its lowest"), tr("At its highest"), tr("Total effect")],
        rows,
    )


def _together(found: Sensitivity) -> Section:
    influence = found.influence
    sobol = {tr("Total effect"): influence.total_order, tr("First-order effect"): influence.first_order}
    every = sobol | {"PRCC": influence.prcc}
    rows = [[found.factors[n].name, *(_index(each, n) for each in every.values())] for n in found.ranking]
    return Section(
        tr("All parameters varied together"),
        [
            Chart(
                "sobol",
                _intervals(found, sobol, tr("Share of the outcome's variance")),
                tr(
                    "Sobol indices with 95% ranges. The total effect includes a parameter's "
                    "interactions with the others."
                ),
            ),
            Chart(
                "prcc",
                _intervals(found, {"PRCC": influence.prcc}, tr("Partial rank correlation")),
                tr(
                    "Above 0, the outcome rises with the parameter. PRCC misses an effect that changes "
                    "direction within the range."
                ),
            ),
            Table([tr("Parameter"), *every], rows),
        ],
    )


def _assumptions(found: Sensitivity) -> list[str]:
    runner, outbreak = found.runner, found.runner.outbreak
    items = [
        tr(
            "Each parameter is drawn uniformly from its range, independently of the others. The ranges "
            "are assumed, not learned from data."
        ),
        counted_days(runner),
        *(describe(intervention, runner) for intervention in found.interventions),
    ]
    if outbreak.fit:
        items.append(
            tr("The parameters change from the last fitted day on. The past stays as it was best fitted.")
        )
    if found.outcome in ("deaths", "peak_load", "days_over_beds"):
        items += basis.harms(outbreak, runner.burdens)
    return items


def _rounded(value: float) -> str:
    return number(float(f"{value:.3g}"))


def _index(indices: Indices, place: int) -> str:
    return with_range(*(f"{each[place]:z.2f}" for each in (indices.value, indices.low, indices.high)))


def _tornado(found: Sensitivity, title: str) -> Spec:
    influence = found.influence
    ends = {tr("Lowest value"): influence.at_low, tr("Highest value"): influence.at_high}
    widths = np.ptp([*ends.values(), np.full(len(found.factors), influence.central)], axis=0)
    names = [factor.name for factor in found.factors]
    rows = [
        {"name": names[place], "kind": kind, "x": float(values[place]), "from": influence.central}
        for place in np.argsort(-widths, kind="stable")
        for kind, values in ends.items()
    ]
    bars = {"mark": "bar", "encoding": _by_row(list(ends), title, zero=False) | {"x2": {"field": "from"}}}
    centre = {
        "mark": {"type": "rule", "color": style.INK},
        "encoding": {"x": {"field": "from", "type": "quantitative"}},
    }
    described = describe_ranking(
        tr("Change in {outcome}", outcome=title), dict(zip(names, widths, strict=True))
    )
    return _listing(rows, [bars, centre], len(found.factors), described)


def _intervals(found: Sensitivity, kinds: dict[str, Indices], title: str) -> Spec:
    names = [factor.name for factor in found.factors]
    rows = [
        {"name": names[n], "kind": kind, "x": each.value[n], "low": each.low[n], "high": each.high[n]}
        for n in found.ranking
        for kind, each in kinds.items()
    ]
    shared = _by_row(list(kinds), title, zero=True)
    whiskers = {name: shared[name] for name in ("y", "yOffset")} | {
        "x": shared["x"] | {"field": "low"},
        "x2": {"field": "high"},
    }
    layers = [
        {"mark": "bar", "encoding": shared},
        {"mark": {"type": "rule", "color": style.INK}, "encoding": whiskers},
    ]
    first = next(iter(kinds.values()))
    return _listing(
        rows, layers, len(names), describe_ranking(title, dict(zip(names, first.value, strict=True)))
    )


def _by_row(kinds: list[str], title: str, zero: bool) -> Spec:
    x = {"field": "x", "type": "quantitative", "title": title}
    return {
        "x": x | {"scale": {"zero": zero}, "axis": {"format": ",~r", "tickCount": 6}},
        "y": {"field": "name", "type": "nominal", "title": None, "sort": None},
        "yOffset": {"field": "kind", "type": "nominal", "sort": kinds},
        "color": {
            "field": "kind",
            "type": "nominal",
            "title": None,
            "scale": {"domain": kinds, "range": [style.BLUE, style.ORANGE]},
        },
        "tooltip": [x | {"format": ",.4~r"}],
    }


def _listing(rows: list[dict[str, Any]], layers: Sequence[object], count: int, description: str) -> Spec:
    return charts.styled(
        {"data": {"values": rows}, "layer": layers}, description, height=max(count, 3) * _ROW_PIXELS
    )
