"""The script that draws a page's charts in the browser. Bundling it is slow, so it is kept on disk."""

import threading
from contextlib import suppress
from functools import cache
from importlib.metadata import version

from curvecast.core.files.cache import cache_folder, recall, store
from curvecast.report.drawing.renderer import convert

_LOCK = threading.Lock()


def chart_script() -> str:
    """Return Vega, Vega-Lite and Vega-Embed as one script, waiting for it if it is being prepared."""
    with _LOCK:
        return _bundle()


def prepare_chart_script() -> None:
    """Start to get the script, so that a first run bundles it on another core while it calculates."""

    def attempt() -> None:
        with suppress(Exception):  # The page that needs the script meets the same error, and reports it.
            chart_script()

    threading.Thread(target=attempt, daemon=True).start()


@cache
def _bundle() -> str:
    folder = cache_folder("report")
    path = folder / f"vega-{version('vl-convert-python')}" if folder else None
    if path and (kept := recall(path)):
        return kept.decode()
    script = convert("javascript_bundle", "window.vegaEmbed = vegaEmbed;").replace("</script", r"<\/script")
    if path:
        store(path, script.encode())
    return str(script)
