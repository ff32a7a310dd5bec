"""Buttons that download what the command line would save, named by disease, place and date."""

import io
import re
import tempfile
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextvars import copy_context
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from curvecast.api.reading_file import FILE_NAME
from curvecast.app.saved import ATTACHED
from curvecast.app.uploads import is_upload
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.i18n import tr
from curvecast.data.example_files import PREFIX
from curvecast.report.names import measure_name, place_name

if TYPE_CHECKING:
    from curvecast.api.commands.bulletin import BulletinResult
    from curvecast.api.commands.forecast import ForecastResult
    from curvecast.api.commands.inspect import Inspection
    from curvecast.api.result import Result

_MOST_NAMED, _LONGEST_PART = 3, 36


def file_stem(read: "Inspection", source: str, what: str) -> str:
    """Return a name such as Influenza_Texas_2024-12-14_forecast.

    Counts of no named place take their file's name.
    """
    series = read.series
    places = [place_name(name) for name in series["region"].unique() if name != EVERYWHERE]
    return stem_of([read.target], places or [file_name(source)], series["date"].max().date(), what)


def stem_of(diseases: Sequence[str], places: Sequence[str], last: date | None, what: str) -> str:
    """Return a file's name, without its suffix, that is safe on any system."""
    parts = (_few(list(map(measure_name, diseases))), _few(places), str(last or ""), what)
    return "_".join(filter(None, (re.sub(r"\W+", "-", part).strip("-") for part in parts)))


def file_name(source: str) -> str:
    return Path(source.removeprefix(PREFIX)).stem


def _few(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [tr("{first} and {more} more", first=names[0], more=len(names) - 1)]
    return " ".join(names)[:_LONGEST_PART]


def offer(result: "Result", stem: str) -> None:
    """Draw the buttons that download a result's page and its tables."""
    with st.container(horizontal=True):
        _button(tr("Web page"), result.html, f"{stem}.html")
        _button(tr("Tables"), partial(_zipped, result, {}), f"{stem}.zip")


def offer_reading(read: "Inspection") -> None:
    """Draw the button that downloads the reading in use."""
    advice = tr("It states how this file is read, so that next week's can be read in the same way.")
    _button(tr("Download the reading"), lambda: read._documents()[FILE_NAME], FILE_NAME, advice)


def offer_forecast(result: "ForecastResult | BulletinResult", stem: str) -> None:
    """Draw the download buttons of a forecast or a bulletin."""
    named = {name: result._settings.get(name) for name in ATTACHED}
    attached = {name: Path(str(path)) for name, path in named.items() if is_upload(path)}
    with st.container(horizontal=True):
        _button("Word", partial(_office_file, result, "docx"), f"{stem}.docx")
        _button("Excel", partial(_office_file, result, "xlsx"), f"{stem}.xlsx")
        _button(tr("Web page"), result.html, f"{stem}.html")
        advice = tr("The tables, the settings and this forecast, to go on with on another computer.")
        _button(tr("Save for next week"), partial(_zipped, result, attached), f"{stem}.zip", advice)


def _button(title: str, make: Callable[[], str | bytes], name: str, advice: str | None = None) -> None:
    """Draw a download button.

    The file is made on a click, in another thread, which is given this one's language.
    """
    context = copy_context()
    st.download_button(
        title,
        lambda: context.copy().run(make),
        name,
        help=advice,
        on_click="ignore",
        icon=":material/download:",
    )


def _office_file(result: "ForecastResult | BulletinResult", form: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder, format=form)
        return Path(folder, f"report.{form}").read_bytes()


def _zipped(result: "Result", attached: Mapping[str, Path]) -> bytes:
    """Return the result's files, and those `attached` to its options, which its settings then name."""
    content = io.BytesIO()
    names = {name: name + (path.suffix or ".txt") for name, path in attached.items()}
    result = replace(result, _settings={**result._settings, **names})
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for path in result.save(folder):
            archive.write(path, path.relative_to(folder))
        for name, path in attached.items():
            archive.write(path, names[name])
    return content.getvalue()
