"""How the outcome depends on the start day and the strength."""

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.core.text.i18n import about, sentences, span, tr
from curvecast.policy.scenarios.interventions import percentage
from curvecast.policy.scenarios.sweep import STRENGTHS, Sweep
from curvecast.policy.what_if import WhatIf
from curvecast.report.drawing import charts
from curvecast.report.page import Block, Chart, Section, Spec, Table
from curvecast.report.scenarios.curves import places
from curvecast.report.scenarios.measures import meaning_of_strength
from curvecast.report.scenarios.words import amount, change, labels, lasting, ranged_table

_DRAWN_STRENGTHS = (1, 3, 5, 7, 9)


def sweep_section(what_if: WhatIf, sweep: Sweep) -> Section:
    outbreak = what_if.outbreak
    by_horizon = tr("Infections up to {day}", day=outbreak.day_name(what_if.runner.last))
    opening = sentences(
        tr("One intervention is tried on each start day and at each strength."),
        meaning_of_strength(sweep.intervention.effect, what_if.outbreak.system),
        lasting(sweep.intervention.length),
    )
    in_the_end = np.median(sweep.lasting["infections"], axis=-1)
    blocks: list[Block] = [
        opening,
        Chart(
            "sweep",
            _lines(what_if, sweep, by_horizon),
            tr("Medians. A wave that is only put off past that day looks like a gain here."),
        ),
        Chart(
            "sweep-in-the-end",
            _grid(what_if, sweep, in_the_end),
            tr(
                "Median infections in the end, counting the rebound after lifting. With no new "
                "measures there are {n}.",
                n=about(np.median(what_if.status_quo.lasting["infections"])),
            ),
        ),
        _weekly_table(what_if, sweep, by_horizon),
    ]
    return Section(tr("Start day and strength"), blocks)


def _lines(what_if: WhatIf, sweep: Sweep, title: str) -> Spec:
    medians = np.median(sweep.within["infections"], axis=-1)[:, _DRAWN_STRENGTHS].T
    x = places(what_if.outbreak, sweep.starts)
    marks = [
        charts.line(tr("Strength {share}", share=percentage(STRENGTHS[column])), x, values, dash=n)
        for n, (column, values) in enumerate(zip(_DRAWN_STRENGTHS, medians, strict=True))
    ]
    return charts.figure(
        marks, x=tr("Start"), y=title, zero=False, log=medians.max() > 30 * max(medians.min(), 1)
    )


def _grid(what_if: WhatIf, sweep: Sweep, values: Floats) -> Spec:
    days = [str(what_if.outbreak.day_name(start, year=False)) for start in sweep.starts]
    strengths = [percentage(share) for share in STRENGTHS]
    rows = [
        {"start": start, "strength": strength, "value": round(values[i, j])}
        for i, start in enumerate(days)
        for j, strength in enumerate(strengths)
    ]
    across = {"field": "start", "type": "ordinal", "title": tr("Start")}
    up = {"field": "strength", "type": "ordinal", "title": tr("Strength")}
    value = {"field": "value", "type": "quantitative", "title": tr("Infections in the end")}
    legend = {"gradientLength": 240, "format": ",~r", "tickCount": 3}
    encoding = {
        "x": across | {"sort": days, "axis": {"values": days[::7]}},
        "y": up | {"sort": strengths[::-1]},
        "color": value | {"scale": {"scheme": "cividis"}, "legend": legend},
        "tooltip": [across, up, value | {"format": ",.3~r"}],
    }
    described = tr(
        "Chart: infections in the end, by a measure's start and strength. They run from {range}.",
        range=span(about(values.min()), about(values.max())),
    )
    return charts.styled(
        {"data": {"values": rows}, "mark": "rect", "encoding": encoding}, described, height=220
    )


def _weekly_table(what_if: WhatIf, sweep: Sweep, by_horizon: str) -> Table:
    column = int(np.abs(STRENGTHS - sweep.intervention.strength.middle).argmin())
    infections, peak = sweep.within["infections"][:, column], sweep.within["peak_load"][:, column]
    rows = [
        [
            what_if.outbreak.day_name(sweep.starts[n]),
            amount(infections[n]),
            change(infections[n + 1] - infections[n]),
            amount(peak[n]),
        ]
        for n in range(0, len(sweep.starts) - 1, 7)
    ]
    headers = [
        tr("Start"),
        by_horizon,
        tr("Infections added by a day's delay"),
        labels(what_if.runner.burdens)["peak_load"],
    ]
    return ranged_table(headers, rows, tr("At a strength of {share}.", share=percentage(STRENGTHS[column])))
