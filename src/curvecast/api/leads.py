"""Check `--lead`, and gather what a report says of leading indicators."""

import os
from collections.abc import Iterator, Sequence
from datetime import date

from curvecast.core.dataset import Dataset
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.notes import Note
from curvecast.core.text.messages import msg, sentences
from curvecast.data.lead_file import LeadFile, open_lead_file
from curvecast.data.options import Input
from curvecast.data.source import Source
from curvecast.ensemble.registry import ModelEntry
from curvecast.forecasters.leads.relations import relation
from curvecast.report.leads import LeadFindings

_NONE = ("none", "无")


def with_lead(source: Source, lead: Input | None, models: Sequence[ModelEntry]) -> Source:
    """Return `source` with the leading indicators that `lead` names: a column, a file or table, or none."""
    if lead is None:
        return source
    if isinstance(lead, str) and lead.strip().casefold() in _NONE:
        return source.with_lead(())
    if not any(model.takes_lead for model in models):
        raise bad_input("{--lead} applies only to the models ensemble and pooled. Leave it out.")
    if isinstance(lead, str) and (column := _column(source, lead)):
        return source.with_lead((column,))
    if isinstance(lead, str) and not (
        os.path.isfile(os.path.expanduser(lead)) or lead.startswith("example:")
    ):
        problem = msg(
            "{--lead} is “{value}”, which is neither a file nor a column of {file}.",
            value=lead,
            file=source.name,
        )
        others = [name for name in source.targets if name != source.target]
        raise CurvecastError(sentences(problem, suggest(lead, [*others, "none"])))
    return source.with_lead(open_lead_file(lead, source))


def _column(source: Source, asked: str) -> str | None:
    """Return the measure that `asked` names, if there is one. It must be readable, and not the target."""
    alike = (name for name in source.targets if name.casefold() == asked.strip().casefold())
    name = asked if asked in source.targets else next(alike, None)
    if name == source.target:
        raise bad_input("{--lead} is “{value}”, which is what is being forecast. Name another.", value=asked)
    if name:
        source.check_measure(name)
    return name


def lead_findings(source: Source, data: Dataset, until: date | None) -> LeadFindings:
    """Return how the target has followed each lead in `data`, and each other column that might be one."""
    columns = {} if source.lead is None else source.with_lead(None).dataset(until).leads
    if not (leads := {**data.leads, **{name: columns[name] for name in columns if name not in data.leads}}):
        return LeadFindings()
    end = max(series.end for series in data.series)
    everyone = (series.until(end) for series in (*data.series, *data.peers))
    current = sorted((series for series in everyone if series.end == end), key=lambda series: series.region)
    relations = tuple(relation(current, name, lead) for name, lead in leads.items())
    return LeadFindings(relations, tuple(data.leads), is_asked=source.lead is not None)


def lead_notes(source: Source) -> Iterator[Note]:
    """Yield the notes on how a file of leads was read."""
    if isinstance(source.lead, LeadFile):
        yield from source.lead.notes
