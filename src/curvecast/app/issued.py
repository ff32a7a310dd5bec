"""The forecasts that the app has shown, kept to compare next week's counts with.

Each is a `summary.json`, in `DATE/bulletin-…` or `DATE/forecast-…`, by the last date of its counts.
"""

import hashlib
import json
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from curvecast.api.bulletin.earlier import Earlier, read_issued
from curvecast.app.folder import write_whole
from curvecast.core.errors import CurvecastError


@dataclass(frozen=True)
class IssuedFolder:
    path: Path

    def dates(self) -> list[str]:
        """Return the dates for which there are forecasts, the latest first."""
        return sorted((each.name for each in self.path.glob("[0-9]*")), reverse=True)

    def keep(self, summary: Mapping[str, Any], *, is_saved: bool = False) -> None:
        """Keep a forecast's or a bulletin's summary, in place of any of the same date, diseases and places.

        Once a later week has been seen, a new forecast of an earlier one is not what was issued then. It
        replaces that only if it `is_saved` from the time.
        """
        regions = summary["regions"]
        origin = str(max(date.fromisoformat(each["origin"]) for each in regions))
        name = "bulletin" if "diseases" in summary else f"forecast-{summary['target']}"
        scope = sorted((each.get("disease", ""), each["region"]) for each in regions)
        code = hashlib.sha256(repr((name, scope)).encode()).hexdigest()[:6]
        path = self.path / origin / "-".join([re.sub(r"\W+", "-", name)[:40], code]) / "summary.json"
        # Notes can quote the cells of a line list.
        content = json.dumps({**summary, "notes": []}, ensure_ascii=False).encode()
        if not path.exists() or ((is_saved or origin == self.dates()[0]) and path.read_bytes() != content):
            write_whole(path, content)

    def before(
        self,
        origin: date,
        names: tuple[str, ...],
        kind: str,
        places: Collection[str],
        page: Literal["bulletin", "forecast"],
    ) -> Earlier | None:
        """Return the latest forecast before `origin` of a disease with one of these `names`, under the first.

        Of those of one date, that which covers most of the `places` wins, and then that of the same `page`.
        """
        kind = "new" if kind == "cumulative" else kind
        for when in (each for each in self.dates() if each < str(origin)):
            paths = {path: path.stat().st_mtime_ns for path in (self.path / when).glob("*/summary.json")}
            found = [
                ((shared, path.parent.name.startswith(page), written), each)
                for path, written in paths.items()
                for each in _read(path, written)
                if each.target in names and each.kind == kind
                if (shared := len(each.regions.keys() & set(places)))
            ]
            if found:
                return replace(max(found, key=lambda pair: pair[0])[1], target=names[0])
        return None


@lru_cache(maxsize=64)
def _read(path: Path, _written: int) -> list[Earlier]:
    with suppress(CurvecastError):
        return read_issued(path)
    return []
