"""The data frames of Stata, SPSS and R, with their labels, missing values and dates."""

import io
import re
import warnings
from collections.abc import Callable
from importlib import import_module

import numpy as np
import pandas as pd

from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.notes import Note
from curvecast.data import limits
from curvecast.data.files.declared import with_dates, with_labels
from curvecast.data.files.grid import LABELS, Grid, grid_of_frame
from curvecast.data.files.refusals import damaged

#: Data frames by name, which is "" where the format holds only one.
Frames = dict[str, pd.DataFrame]
#: A function that takes a file's content and name, adds to a list of notes, and returns the frames.
Reader = Callable[[bytes, str, list[Note]], Frames]


def statistical_reader(content: bytes) -> Reader | None:
    """Return the reader for `content`, if it opens as one of these formats does."""
    if re.match(rb"<stata_dta>|[\x69\x6c\x6e-\x73][\x01\x02]\x01\x00", content):
        return _stata
    if content.startswith((b"$FL2", b"$FL3")):
        return _spss
    return _r if re.match(rb"(RDX[23]\n)?X\n\x00\x00\x00[\x02\x03]", content) else None


def read_statistical(reader: Reader, content: bytes, place: str) -> tuple[tuple[Grid, ...], tuple[Note, ...]]:
    """Return one grid for each data frame, and notes on how they were read."""
    notes: list[Note] = []
    try:
        with warnings.catch_warnings(action="ignore"):
            frames = reader(content, place, notes)
    except ImportError:
        raise bad_input(
            "Reading {place} needs an extra: pip install 'curvecast[formats]'", place=place
        ) from None
    except (MemoryError, CurvecastError):
        raise
    except Exception as error:  # These libraries raise whatever a damaged file leads them into.
        raise damaged(place, error) from None
    if not frames:
        raise bad_input("{place} holds no data frame. Save the table with saveRDS().", place=place)
    return tuple(grid_of_frame(frame, place, name) for name, frame in frames.items()), tuple(notes)


def _stata(content: bytes, place: str, notes: list[Note]) -> Frames:
    """Read a Stata file.

    pandas' own conversions refuse repeated labels and skip some date formats, so they are not used.
    """
    with pd.read_stata(io.BytesIO(content), iterator=True) as file:
        names = file.variable_labels()
        # pandas has no public way to give the number of rows, or a variable's format and set of labels.
        # Should a later version drop the private ones, the optional pyreadstat reads the file instead.
        if not all(hasattr(file, private) for private in ("_nobs", "_fmtlist", "_lbllist")):
            return _read_with_pyreadstat("read_dta", content, place, notes)
        limits.check_table(file._nobs, len(names), place)
        frame = file.read(convert_dates=False, convert_categoricals=False)
        labels = file.value_labels()
        for name, display, label_set in zip(names, file._fmtlist, file._lbllist, strict=True):
            column = with_dates(frame[name], display, notes)
            if column.dtype == np.float32:  # 1.1 is widened to 1.10000002 unless it goes by way of its text.
                column = column.map(lambda value: float(str(np.float32(value))))
            frame[name] = with_labels(column, labels.get(label_set, {}), notes)
    frame.attrs[LABELS] = names
    return {"": frame}


def _spss(content: bytes, place: str, notes: list[Note]) -> Frames:
    return _read_with_pyreadstat("read_sav", content, place, notes)


def _read_with_pyreadstat(function: str, content: bytes, place: str, notes: list[Note]) -> Frames:
    """Read an SPSS or Stata file with the named function of pyreadstat.

    pyreadstat blanks the values that are declared missing, but leaves weeks and months as numbers.
    """
    read = getattr(import_module("pyreadstat"), function)
    about = read(io.BytesIO(content), metadataonly=True)[1]
    limits.check_table(about.number_rows or 0, len(about.column_names), place)
    frame = read(io.BytesIO(content), disable_datetime_conversion=True)[0]
    for name in frame.columns:
        display = about.original_variable_types[name] or ""
        column = with_dates(frame[name], display, notes)
        frame[name] = with_labels(column, about.variable_value_labels.get(name, {}), notes)
    frame.attrs[LABELS] = about.column_names_to_labels
    return {"": frame}


def _r(content: bytes, place: str, notes: list[Note]) -> Frames:
    from curvecast.data.files.r_frames import read_r

    return read_r(content, place, notes)
