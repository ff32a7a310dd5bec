"""A page as one HTML file that needs no network."""

import math
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path

from jinja2 import BytecodeCache, Environment, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket

from curvecast.core.files.cache import cache_folder, recall, store
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import current_language
from curvecast.report.drawing.script import chart_script
from curvecast.report.drawing.still import spark_paths, still
from curvecast.report.page import Page
from curvecast.report.plain import width

#: In a page with more charts than this, those that are folded away need JavaScript.
_MOST_STILLS = 40


def render_html(page: Page) -> str:
    charts = len(page.charts)
    template = _environment().get_template("page.html")
    return template.render(
        page=page,
        all_still=charts <= _MOST_STILLS,
        sparks=tr("The small charts show the latest twelve periods and the forecast, each on its own scale."),
        search=tr("Search"),
        no_script=tr("This chart needs JavaScript. Open this file in a web browser to see it."),
        language="zh-Hans" if current_language() == "zh" else "en",
        version=version("curvecast"),
        vega=chart_script() if charts else "",
    )


def _order(rows: Sequence[Sequence[float]]) -> list[list[float | None]]:
    return [[float(f"{value:.7g}") if math.isfinite(value) else None for value in row] for row in rows]


class _CompiledTemplates(BytecodeCache):
    """Keeps compiled templates in `folder`. Jinja itself checks that their source has not changed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(recall(self._path(bucket)) or b"")

    def dump_bytecode(self, bucket: Bucket) -> None:
        store(self._path(bucket), bucket.bytecode_to_string())

    def _path(self, bucket: Bucket) -> Path:
        return self._folder / f"template-{version('curvecast')}-{version('jinja2')}-{bucket.key}"


@cache
def _environment() -> Environment:
    folder = cache_folder("report")
    environment = Environment(
        loader=PackageLoader("curvecast.report"),
        bytecode_cache=_CompiledTemplates(folder) if folder else None,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters |= {
        "still": still,
        "spark": spark_paths,
        "order": _order,
        "width": lambda cell: width(str(cell)),
    }
    return environment
