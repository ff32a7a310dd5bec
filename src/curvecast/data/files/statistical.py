"""The data frames of Stata, SPSS and R. Labels replace the codes that they stand for."""

import io
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from curvecast.core.errors import bad_input
from curvecast.data.files.grid import Grid, grid_of_frame
from curvecast.data.files.refusals import damaged

#: Data frames by name, which is "" where the format holds only one.
Frames = dict[str, pd.DataFrame]
Reader = Callable[[bytes], Frames]


def statistical_reader(content: bytes) -> Reader | None:
    """The reader for `content`, if it opens as one of these formats does."""
    if re.match(rb"<stata_dta>|[\x69\x6c\x6e-\x73][\x01\x02]\x01\x00", content):
        return _stata
    if content.startswith((b"$FL2", b"$FL3")):
        return _spss
    return _r if re.match(rb"(RDX[23]\n)?X\n\x00\x00\x00[\x02\x03]", content) else None


def read_statistical(reader: Reader, content: bytes, place: str) -> tuple[Grid, ...]:
    """One grid for each data frame."""
    try:
        with warnings.catch_warnings(action="ignore"):
            frames = reader(content)
    except ImportError:
        raise bad_input(
            "Reading {place} needs an extra: pip install 'curvecast[formats]'", place=place
        ) from None
    except MemoryError:
        raise
    except Exception as error:  # These libraries raise whatever a damaged file leads them into.
        raise damaged(place, error) from None
    if not frames:
        raise bad_input("{place} holds no data frame. Save the table with saveRDS().", place=place)
    return tuple(grid_of_frame(frame, place, name) for name, frame in frames.items())


def _stata(content: bytes) -> Frames:
    with pd.read_stata(io.BytesIO(content), iterator=True) as file:
        frame = file.read()
    # A single-precision 1.1 is widened to 1.10000002 unless it goes by way of its text.
    singles = frame.select_dtypes("float32")
    frame[singles.columns] = singles.map(lambda value: float(str(np.float32(value))))
    return {"": frame}


def _spss(content: bytes) -> Frames:
    from pyreadstat import read_sav

    return {"": read_sav(io.BytesIO(content), apply_value_formats=True)[0]}


def _r(content: bytes) -> Frames:
    from rdata import conversion, parser

    classes: dict[Any, Any] = {**conversion.DEFAULT_CLASS_MAP, "Date": _r_dates, "POSIXct": _r_times}
    parsed = parser.parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
    found = conversion.convert(parsed, constructor_dict=classes, default_encoding="utf-8")
    objects = found if isinstance(found, dict) else {"": found}
    return {
        str(name): frame.reset_index(drop=True) if frame.index.astype(str).str.isdecimal().all() else frame
        for name, frame in objects.items()
        if isinstance(frame, pd.DataFrame)
    }


def _r_dates(days: Any, _: Mapping[str, Any]) -> Any:
    return pd.to_datetime(np.ma.filled(days.astype(float), np.nan), unit="D", errors="coerce")


def _r_times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    """Times on the clock of their own zone, so that midnight keeps its date."""
    times = pd.to_datetime(np.ma.filled(seconds.astype(float), np.nan), unit="s", utc=True, errors="coerce")
    return times.tz_convert(str(attributes.get("tzone", [""])[0]) or "UTC").tz_localize(None)
