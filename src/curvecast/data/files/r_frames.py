"""R's data frames, in files from saveRDS() and save(). Each column is read by its class and attributes."""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from rdata import conversion, parser

from curvecast.core.notes import Note
from curvecast.core.text.messages import msg
from curvecast.data import limits
from curvecast.data.files.declared import as_periods, month_starts, times_of, with_dates, with_labels
from curvecast.data.files.grid import LABELS

_DAY = 86_400
_Type = parser.RObjectType


def read_r(content: bytes, place: str, notes: list[Note]) -> dict[str, pd.DataFrame]:
    """Return the data frames by name. Whatever else the file holds is left unconverted."""
    parsed = parser.parse_data(
        content,
        extension=".rda" if content.startswith(b"RD") else ".rds",
        altrep_constructor_dict=_limited_sequences(place),
    )
    # A session in the C locale declares ASCII, whatever its text is.
    native = parsed.extra.encoding
    reader = _Reader(place, native if native and native.startswith(("CP", "GB", "ISO")) else "utf-8", notes)
    if "data.frame" in reader.listed(parsed.object, "class"):
        return {"": reader.frame(parsed.object)}
    members = reader.members(parsed.object)
    return {name: reader.frame(one) for name, one in members if "data.frame" in reader.listed(one, "class")}


def _limited_sequences(place: str) -> dict[bytes, Any]:
    """Return constructors that check a sequence's length first, since R stores 1:n in a few bytes."""
    total = 0

    def limited(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def checked(state: Any) -> Any:
            nonlocal total
            limits.ROWS.check(length := int(state.value[0]), place)
            limits.CELLS.check(total := total + max(length, 0), place)
            return expand(state)

        return checked

    known = parser.DEFAULT_ALTREP_MAP
    return {name: limited(each) if name.startswith(b"compact") else each for name, each in known.items()}


@dataclass(frozen=True)
class _Reader:
    """Converts the parts of one parsed file. `encoding` is that of text which declares none."""

    place: str
    encoding: str
    notes: list[Note]

    def frame(self, frame: Any) -> pd.DataFrame:
        members = list(self.members(frame))
        rows = max((len(one.value) for _, one in members if one.info.type is not _Type.VEC), default=0)
        limits.check_table(rows, len(members), self.place)
        columns = [column for name, one in members if (column := self._column(name, one)) is not None]
        if not columns:
            return pd.DataFrame()
        table = pd.concat(columns, axis=1)
        table.attrs[LABELS] = {name: str([*self.listed(one, "label"), ""][0]) for name, one in members}
        row_names = self.attribute(frame, "row.names")
        if row_names is not None and row_names.info.type is _Type.STR:
            names = self.values(row_names)
            return table if names.str.isdecimal().all() else table.set_axis(names)
        return table

    def members(self, container: Any) -> Iterator[tuple[str, Any]]:
        """Yield the names and members of a list, or of a pairlist such as a workspace."""
        if container is not None and container.info.type is _Type.VEC:
            names = self.listed(container, "names") or [str(n + 1) for n in range(len(container.value))]
            yield from zip(names, container.value, strict=True)
        while container is not None and container.info.type is _Type.LIST:
            yield str(conversion.convert(container.tag, default_encoding=self.encoding)), container.value[0]
            container = container.value[1]

    def attribute(self, holder: Any, name: str) -> Any:
        return dict(self.members(holder.attributes)).get(name)

    def listed(self, holder: Any, name: str) -> list[Any]:
        """Return the values of an attribute, if there is one."""
        found = self.attribute(holder, name)
        return [] if found is None else self.values(found).tolist()

    def values(self, vector: Any) -> pd.Series:
        """Return a vector's own values, whatever its class, with NA as missing."""
        if vector.info.type is _Type.STR:
            texts = (conversion.convert_char(one, default_encoding=self.encoding) for one in vector.value)
            decoded = [text.decode(errors="replace") if isinstance(text, bytes) else text for text in texts]
            return pd.Series(decoded, dtype=object)
        return pd.Series(vector.value)

    def _column(self, name: str, vector: Any) -> pd.Series | None:
        """Return None for a column that has not one value in each row, such as a map's shapes or a matrix."""
        classes = set(self.listed(vector, "class"))
        if "POSIXlt" in classes:
            parts = {part: self.values(one) for part, one in self.members(vector)}
            months = month_starts((parts["year"] - 70) * 12 + parts["mon"])
            seconds = (parts["mday"] - 1) * _DAY + parts["hour"] * 3600 + parts["min"] * 60
            return (months + pd.to_timedelta(seconds, unit="s")).rename(name)
        if vector.info.type is _Type.VEC or np.prod(self.listed(vector, "dim")[1:]) > 1:
            return None
        column = self.values(vector).rename(name)
        if "factor" in classes:
            return column.map(dict(enumerate(self.listed(vector, "levels"), 1)))
        if "integer64" in classes:  # bit64 keeps whole numbers in the bits of doubles, and NA as the least.
            column = pd.Series(vector.value.view(np.int64), name=name)
            return column.where(column != np.iinfo(np.int64).min)
        if "POSIXct" in classes:
            return self._clock_times(column.astype(float), next(iter(self.listed(vector, "tzone")), ""))
        if classes & {"yearmon", "yearqtr"}:  # zoo counts in years.
            starts = month_starts(((column - 1970) * 12).round())
            return as_periods(starts, "month" if "yearmon" in classes else "quarter")
        if "yearweek" in classes:  # tsibble gives a week's first day, and curvecast dates it by its last.
            return times_of((column + 6.0) * _DAY)
        if classes & {"Date", "yearmonth", "yearquarter"}:
            return times_of(column // 1.0 * _DAY)
        return self._as_haven_declares(column, vector)

    def _as_haven_declares(self, column: pd.Series, vector: Any) -> pd.Series:
        """Apply the missing values, labels and formats of SPSS and Stata, which haven keeps as attributes."""
        if missing := self.listed(vector, "na_values"):
            column = column.mask(column.isin(missing))
        if ends := self.listed(vector, "na_range"):
            column = column.mask(column.between(*ends))
        for display in self.listed(vector, "format.stata") + self.listed(vector, "format.spss"):
            column = with_dates(column, display, self.notes)
        labels = self.attribute(vector, "labels")
        if labels is None:
            return column
        by_value = dict(zip(self.values(labels).tolist(), self.listed(labels, "names"), strict=False))
        return with_labels(column, by_value, self.notes)

    def _clock_times(self, seconds: pd.Series, zone: str) -> pd.Series:
        """Return times on the clock of their own zone, so that midnight keeps its date.

        Without a zone, R shows them on the computer's clock. Midnights confirm that guess, or UTC.
        """
        try:
            return times_of(seconds).dt.tz_localize("UTC").dt.tz_convert(ZoneInfo(zone)).dt.tz_localize(None)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            known = seconds[times_of(seconds).notna()]
        if not (known % _DAY).any():
            return times_of(seconds)
        local = known + known.map({each: _local_offset(each) for each in known.unique()})
        times = times_of(local).reindex(seconds.index)
        if (local % _DAY).any():
            text = msg(
                "“{name}” has times without a known time zone. They are read on this computer's clock, where "
                "the first is {time}. If the file was made in another zone, its dates may be a day out: save "
                "them with as.Date(x, tz = ...).",
                name=str(seconds.name),
                time=f"{times.min():%Y-%m-%d %H:%M}",
            )
            self.notes.append(Note("warning", "time_zone", text))
        return times


def _local_offset(seconds: float) -> int:
    """Return how far this computer's clock was ahead of UTC. Windows cannot tell before 1970."""
    return time.localtime(max(seconds, _DAY) if sys.platform == "win32" else seconds).tm_gmtoff
