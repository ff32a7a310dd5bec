"""Buttons that download what the command line would save, named by place and date."""

import io
import re
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from curvecast.api.reading_file import FILE_NAME
from curvecast.core.regions import EVERYWHERE
from curvecast.core.text.i18n import tr
from curvecast.data.example_files import PREFIX
from curvecast.report.names import place_name

if TYPE_CHECKING:
    from curvecast.api.commands.forecast import ForecastResult
    from curvecast.api.commands.inspect import Inspection
    from curvecast.api.result import Result

_MOST_NAMED, _LONGEST_PLACE = 3, 50


def file_stem(read: "Inspection", source: str, what: str) -> str:
    """Return a name such as Texas_2024-12-14_forecast. Counts of no named place take their file's name."""
    series = read.series
    places = [place_name(name) for name in series["region"].unique() if name != EVERYWHERE]
    if len(places) > _MOST_NAMED:
        places = [tr("{first} and {more} more", first=places[0], more=len(places) - 1)]
    place = " ".join(places) or Path(source.removeprefix(PREFIX)).stem
    parts = (place[:_LONGEST_PLACE], series["date"].max().date().isoformat(), what)
    return "_".join(filter(None, (re.sub(r"\W+", "-", part).strip("-") for part in parts)))


def offer(result: "Result", stem: str) -> None:
    """Draw the buttons that download a result's page and its tables."""
    with st.container(horizontal=True):
        _button(tr("Web page"), result.html, f"{stem}.html")
        _button(tr("Tables"), partial(_zipped, result, {}), f"{stem}.zip")


def offer_reading(read: "Inspection") -> None:
    """Draw the button that downloads the reading in use."""
    advice = tr("It states how this file is read, so that next week's can be read in the same way.")
    _button(tr("Download the reading"), lambda: read._documents()[FILE_NAME], FILE_NAME, advice)


def offer_forecast(result: "ForecastResult", stem: str, attached: Mapping[str, Path]) -> None:
    """Draw a forecast's download buttons.

    `attached` are the files that its options name, which next week's forecast will need too.
    """
    with st.container(horizontal=True):
        _button("Word", partial(_office_file, result, "docx"), f"{stem}.docx")
        _button("Excel", partial(_office_file, result, "xlsx"), f"{stem}.xlsx")
        _button(tr("Web page"), result.html, f"{stem}.html")
        advice = tr("The tables, the settings and this forecast. Next week, add it in the side panel.")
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


def _office_file(result: "ForecastResult", form: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder, format=form)
        return Path(folder, f"report.{form}").read_bytes()


def _zipped(result: "Result", attached: Mapping[str, Path]) -> bytes:
    content = io.BytesIO()
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for path in result.save(folder):
            archive.write(path, path.relative_to(folder))
        for name, path in attached.items():
            archive.write(path, name + (path.suffix or ".txt"))
    return content.getvalue()
