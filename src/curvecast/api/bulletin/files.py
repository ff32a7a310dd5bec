"""Save a forecast or a bulletin, with its settings and its Word and Excel files."""

import warnings
from abc import abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import ClassVar

from curvecast.api.bulletin.options import checked_formats
from curvecast.api.options.declaration import Names
from curvecast.api.result import Result
from curvecast.api.saving import is_recorded
from curvecast.api.settings_file import settings_toml
from curvecast.core.errors import CurvecastWarning
from curvecast.core.text.i18n import join, language, sentences, tr
from curvecast.report.page import Chart, Page, Worksheet

_OFFICE_FILES = ("report.xlsx", "report.docx")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OfficeResult(Result):
    """A result that an office issues regularly, and so saves with its settings and as Word or Excel."""

    _command: ClassVar[str]

    def save(
        self, folder: str | PathLike[str], *, charts: str | None = None, format: Names | None = None
    ) -> list[Path]:
        """Save as any result does, with `settings.toml` too, and "xlsx" or "docx" if `format` names them.

        Both options default to those that the command was given.
        """
        with language(self._language):
            asked = {"charts": charts, "format": format}
            settings = {**self._settings, **{name: each for name, each in asked.items() if each is not None}}
            formats = checked_formats(settings.get("format"))
            files = self._files(settings.get("charts")) | self._office_files(formats)
            files["settings.toml"] = settings_toml(settings, self._command).encode()
            written = self._write(Path(folder), files, self._withdrawn)
            _warn_of_stale_files(Path(folder))
            return written

    @abstractmethod
    def _office_files(self, formats: Sequence[str]) -> dict[str, bytes]:
        """Return the Word and Excel files that `formats` names, by their names."""

    @property
    def _withdrawn(self) -> Collection[str]:
        """The files of an earlier run that this one takes back."""
        return ()


def office_files(
    page: Page, sheets: Callable[[], Sequence[Worksheet]], formats: Sequence[str], paper: Page | None = None
) -> dict[str, bytes]:
    """Return the Word and Excel files asked for, by name. They lack charts if those cannot be drawn.

    `paper` is what the Word file holds, if that is not the whole `page`.
    """
    if not formats:
        return {}
    from curvecast.report.drawing.images import picture, render_image
    from curvecast.report.drawing.renderer import DrawingError

    drawn: dict[str, bytes] = {}
    problems: list[str] = []
    charts = page.charts

    def draw(chart: Chart) -> bytes | None:
        if chart.name not in drawn and not problems:
            try:
                drawn[chart.name] = (
                    render_image(chart.spec, "png") if paper else picture(page, charts[chart.name], "png")
                )
            except DrawingError as error:
                problems.append(sentences(tr("The Word and Excel files have no charts."), error.message))
                warnings.warn(problems[0], CurvecastWarning, stacklevel=2)
        return drawn.get(chart.name)

    files = {}
    if "xlsx" in formats:
        from curvecast.report.formats.workbook import render_workbook

        files["report.xlsx"] = render_workbook(page, sheets(), draw)
    if "docx" in formats:
        from curvecast.report.formats.document import render_document

        files["report.docx"] = render_document(paper or page, draw)
    return files


def _warn_of_stale_files(folder: Path) -> None:
    """Point out a Word or Excel file that is no part of the forecast just saved in `folder`."""
    if stale := [
        name for name in _OFFICE_FILES if (folder / name).is_file() and not is_recorded(folder, name)
    ]:
        text = tr(
            "Left from an earlier run, and not written again: {files}. Use {--format}.", files=join(stale)
        )
        warnings.warn(text, CurvecastWarning, stacklevel=3)
