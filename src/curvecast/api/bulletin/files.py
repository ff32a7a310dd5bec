"""A forecast's or a bulletin's Word and Excel files."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from curvecast.api.saving import is_recorded
from curvecast.core.errors import CurvecastWarning
from curvecast.core.text.i18n import join, sentences, tr
from curvecast.report.page import Chart, Page, Worksheet

_OFFICE_FILES = ("report.xlsx", "report.docx")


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


def warn_of_stale_files(folder: Path) -> None:
    """Point out a Word or Excel file that is no part of the forecast just saved in `folder`."""
    if stale := [
        name for name in _OFFICE_FILES if (folder / name).is_file() and not is_recorded(folder, name)
    ]:
        text = tr(
            "Left from an earlier run, and not written again: {files}. Use {--format}.", files=join(stale)
        )
        warnings.warn(text, CurvecastWarning, stacklevel=3)
