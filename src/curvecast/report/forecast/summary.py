"""A forecast's findings for programs to read: `summary.json`."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date
from typing import Any

from curvecast.core.files.storage import encode
from curvecast.core.notes import Note
from curvecast.core.text.messages import Message
from curvecast.report.forecast.findings import Findings, RegionFindings

VERSION = 1
#: Indenting takes longer than all the rest, and nobody reads a file of more regions by eye.
_MOST_INDENTED = 300


def summary_json(findings: Findings, notes: Sequence[Note], seed: int) -> str:
    forecast, total = findings.regions[0].forecast, findings.overall
    overall = (
        {"overall": total and {**region_summary(total), "parts": total.parts}} if findings.is_board else {}
    )
    summary = {
        "version": VERSION,
        "target": forecast.history.target,
        "kind": forecast.history.kind,
        "model": forecast.model,
        "step": forecast.step,
        "horizon": forecast.horizon,
        "seed": seed,
        "title": findings.title or None,
        "unit": findings.regions[0].unit or None,
        **overall,
        "regions": [region_summary(each) for each in findings.regions],
        "leads": findings.leads.relations,
        "failures": findings.failures,
        "notes": notes,
    }
    return as_json(summary, len(findings.regions))


def as_json(summary: Mapping[str, Any], regions: int) -> str:
    """Return the text of a `summary` of so many `regions`, with numbers rounded and NaN as null."""
    rounded = json.loads(
        json.dumps(summary, default=_plain),
        parse_float=lambda text: float(f"{float(text):.10g}"),
        parse_constant=lambda _: None,
    )
    indent = 1 if regions <= _MOST_INDENTED else None
    return json.dumps(rounded, ensure_ascii=False, indent=indent, allow_nan=False) + "\n"


def _plain(value: object) -> object:
    """Encode a value as `encode` does, but one level at a time: JSON's own recursion is much quicker."""
    if is_dataclass(value) and not isinstance(value, Message):
        return {name: getattr(value, name) for name in value.__dataclass_fields__}
    return value.isoformat() if isinstance(value, date) else encode(value)


def region_summary(found: RegionFindings) -> dict[str, Any]:
    forecast = found.forecast
    return {
        "region": forecast.region,
        "origin": forecast.origin,
        **vars(found.headline),
        "incomplete": found.both,
        "thresholds": found.thresholds,
        "ending": forecast.ending,
        "variant": forecast.takeover,
        "season": found.now.check,
        "trend": found.now.trend.name,
        "previous": found.previous,
        "track_record": found.record.skill,
        "growth": found.rt.estimates if found.rt else (),
        "estimates": forecast.estimates,
        "lead": forecast.lead,
        "weights": dict(forecast.weights),
        "assumptions": forecast.assumptions,
    }
