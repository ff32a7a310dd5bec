"""Read a forecast that was issued earlier, to compare with."""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.files.storage import decode
from curvecast.core.forecast import Forecast
from curvecast.core.notes import Note
from curvecast.core.text.i18n import day, tr
from curvecast.evaluation.issued import IssuedForecast
from curvecast.report.forecast.summary import VERSION


@dataclass(frozen=True)
class Earlier:
    """What an earlier `summary.json` forecast. `parts` are the regions that its `overall` added up."""

    target: str
    kind: str
    regions: Mapping[str, IssuedForecast]
    overall: IssuedForecast | None
    parts: frozenset[str]

    @property
    def origin(self) -> date:
        return max(each.origin for each in self.regions.values())


def read_earlier(source: Any) -> Earlier:
    """Return the forecast in a folder, given that folder, a file in it, or the forecast's result."""
    found = read_issued(source)
    if len(found) != 1:
        raise bad_input("{--previous} is a bulletin of {n} diseases. Give a forecast of one.", n=len(found))
    return found[0]


def read_issued(source: Any) -> list[Earlier]:
    """Return the forecast of each disease in an earlier bulletin or forecast.

    The app keeps each disease's forecast apart, and gives a list of those that it has read already.
    """
    if isinstance(source, list) and all(isinstance(each, Earlier) for each in source):
        return source
    if hasattr(source, "summary"):
        return _each_disease(source.summary)
    folder = Path(source if isinstance(source, PathLike) else str(source))
    try:
        path = (folder.parent if folder.is_file() else folder) / "summary.json"
        summary = json.loads(path.read_bytes())
        if summary["version"] <= VERSION:
            return _each_disease(summary)
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise bad_input(
            "{--previous} is “{value}”, which has no summary.json of a forecast. Give what an earlier "
            "forecast saved.",
            value=source,
        ) from None
    raise bad_input("{file} is from a later version of curvecast. Upgrade to compare with it.", file=path)


def issued_before(earlier: Earlier, source: object, origin: date) -> Earlier:
    """Return `earlier`, or the forecast that it replaced in its folder if it has data to `origin` itself.

    Running a week's forecast again with last week's folder then gives the same comparison.
    """
    if earlier.origin != origin or not isinstance(source, str | PathLike):
        return earlier
    kept = sorted(
        Path(source).glob("earlier/[0-9]*/summary.json"),
        key=lambda path: (path.parent.name[:10], path.stat().st_mtime),
    )
    for path in reversed(kept):
        with suppress(CurvecastError):
            for found in read_issued(path):
                if found.origin < origin and found.target == earlier.target:
                    return found
    return earlier


def _each_disease(summary: Mapping[str, Any]) -> list[Earlier]:
    if "diseases" not in summary:
        return [_parse(summary)]
    found = []
    for disease in summary["diseases"]:
        name = disease["disease"]
        if regions := [each for each in summary["regions"] if each["disease"] == name and "periods" in each]:
            found.append(_parse({**disease, "target": name, "regions": regions}))
    return found


def _parse(summary: Mapping[str, Any]) -> Earlier:
    regions = [decode(IssuedForecast, each) for each in summary["regions"]]
    overall = summary.get("overall")
    if not regions:
        raise ValueError("a forecast has a region")
    return Earlier(
        str(summary["target"]),
        "new" if summary["kind"] == "cumulative" else str(summary["kind"]),
        {each.region: each for each in regions},
        decode(IssuedForecast, overall) if overall else None,
        frozenset(overall["parts"] if overall else ()),
    )


def check_comparable(
    earlier: Earlier, forecasts: Collection[Forecast], targets: Collection[str]
) -> list[Note]:
    """Refuse a forecast of something else, and warn of one that may be. `targets` are the file's measures."""
    history = next(iter(forecasts)).history
    origin, regions = max(each.origin for each in forecasts), {each.region for each in forecasts}
    names = {"earlier": earlier.target, "target": history.target}
    other_kind = earlier.kind != ("new" if history.kind == "cumulative" else history.kind)
    if other_kind or (earlier.target != history.target and earlier.target in targets):
        raise bad_input(
            "{--previous} forecast “{earlier}” ({was}), and this is “{target}” ({kind}). Use the same "
            "{--target} and {--kind}.",
            was=earlier.kind,
            kind=history.kind,
            **names,
        )
    if earlier.origin > origin:
        raise bad_input(
            "{--previous} has data to {earlier}, which is after this forecast's {date}. Give an earlier one.",
            earlier=day(earlier.origin),
            date=day(origin),
        )
    if not regions & earlier.regions.keys():
        raise bad_input(
            "{--previous} has none of these regions; it has “{region}”. Use the same {--region}.",
            region=next(iter(earlier.regions)),
        )
    if earlier.origin == origin:
        text = tr(
            "{--previous} ends on the same date as this forecast. Older forecasts may be in its subfolder "
            "“earlier”."
        )
        return [Note("warning", "previous-same-date", text)]
    if earlier.target == history.target:
        return []
    text = tr(
        "The earlier forecast was of “{earlier}”, which is taken to be the same as “{target}”.", **names
    )
    return [Note("warning", "previous-target", text)]
