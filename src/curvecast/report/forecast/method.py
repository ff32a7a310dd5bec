"""What a forecast's report says of its model."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from curvecast.core.forecast import Estimate, Forecast
from curvecast.core.text.formats import number, percent
from curvecast.core.text.i18n import tr
from curvecast.ensemble.registry import descriptions
from curvecast.report.names import model_name
from curvecast.report.page import Block, Bullets, Section, Table
from curvecast.report.wording import estimate_label, estimate_range


def model_details(forecast: Forecast) -> list[Block]:
    """Return tables of the ensemble's members and of the model's estimates, where there are any."""
    blocks: list[Block] = []
    if forecast.weights:
        ideas = {
            "seir": tr("Susceptible, exposed, infectious and removed people, with changing transmission."),
            "depletion": tr("One wave in a closed population, which runs out of people to infect."),
            "steady": tr("Counts scatter around a constant mean."),
        }
        ideas |= descriptions()
        rows = [
            [model_name(name), ideas.get(name, ""), percent(weight)]
            for name, weight in forecast.weights.items()
        ]
        blocks.append(Table([tr("Member"), tr("What it does"), tr("Weight")], rows, text_columns=2))
    if forecast.estimates:
        blocks.append(estimates_table(forecast.estimates))
    return blocks


def estimates_table(estimates: Sequence[Estimate]) -> Table:
    """Return a table of the estimates with 95% ranges, like the rest of the report."""
    rows = [[_quantity(each), number(each.value), estimate_range(_at_95(each))] for each in estimates]
    return Table([tr("Quantity"), tr("Estimate"), tr("95% range")], rows)


def _at_95(estimate: Estimate) -> Estimate:
    low, high = estimate.range_95 or (estimate.low, estimate.high)
    return replace(estimate, low=low, high=high)


def _quantity(estimate: Estimate) -> str:
    name = estimate_label(estimate)
    return name if estimate.determined else tr("{name} (not determined by the data)", name=name)


def assumptions(forecasts: Sequence[Forecast]) -> Section:
    """Return a section of the assumptions that hold in every region."""
    counted = Counter(text for forecast in forecasts for text in dict.fromkeys(forecast.assumptions))
    unknowable = tr(
        "No forecast from counts can foresee a new variant, or a change of policy, behaviour or testing. "
        "It forecasts what will be reported, which is not every infection."
    )
    shared = [text for text, times in counted.items() if times == len(forecasts)]
    return Section(tr("What this assumes"), [Bullets([*shared, unknowable])])
