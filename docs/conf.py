"""Settings of the manual's site, which `make docs` builds with Sphinx.

The pages are plain Markdown, so that they also read well on a git host. What only the site can have is added
here as they are read: the menu, the API, what some commands print, and the names of files.
"""

import io
import os
import re
import tomllib
from contextlib import redirect_stdout
from pathlib import Path

from pygments.lexers import TextLexer

import curvecast
from curvecast.cli.main import COMMANDS, run
from curvecast.models.library import NAMES

project = "curvecast"
release = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]["version"]

# The source folder is the repository's root, so that links to these files work as they do on a git host.
root_doc = "docs/index"
include_patterns = ["docs/**.md", "CHANGELOG.md", "CONTRIBUTING.md", "src/curvecast/data/examples/README.md"]
exclude_patterns = [".*", "site"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 4
smartquotes = False
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False

html_theme = "furo"
html_title = f"curvecast {release}"
html_show_copyright = html_show_sphinx = html_copy_source = html_use_index = False
html_show_search_summary = False  # It fetches pages, which a browser refuses to do from a folder.
html_static_path = html_css_files = ["site.css"]


def menu(index):
    """Each section of the first page is a part of the menu, with the pages that lead its list's items."""
    text = ""
    for section in index.split("\n## ")[1:]:
        pages = "\n".join(re.findall(r"^- \[[^]]+\]\(([^)]+)\.md\)", section, re.MULTILINE))
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {section.splitlines()[0]}\n\n{pages}\n```\n"
    return text


def api(_):
    text, results = "", set()
    for name in sorted(curvecast.__all__, key=lambda name: (name[0].isupper(), name)):
        public = getattr(curvecast, name)
        if isinstance(public, type):
            text += documented(name, f"autoclass:: curvecast.{name}\n   :members:\n   :undoc-members:")
            continue
        text += documented(name, f"autofunction:: curvecast.{name}")
        returned = public.__annotations__["return"]
        if returned.__module__.startswith("curvecast.") and returned not in results:
            results.add(returned)
            text += documented(None, result_class(returned))
    (base,) = {each.__base__ for each in results}
    return text + documented("Every result", result_class(base))


def result_class(kind):
    """Nobody builds or imports a result, so its arguments and its module are left out."""
    return f"currentmodule:: {kind.__module__}\n.. autoclass:: {kind.__name__}()\n   :members:"


def documented(heading, directive):
    return (f"\n## {heading}\n" if heading else "") + f"\n```{{eval-rst}}\n.. {directive}\n```\n"


def printed(command, language="text"):
    os.environ["COLUMNS"] = "84"
    with redirect_stdout(io.StringIO()) as output:
        if run([*command.split(), "--lang", "en"]):
            raise RuntimeError(f"curvecast {command} failed")
    return f"```{{code-block}} {language}\n:class: printed\n\n{output.getvalue()}```\n"


def commands(_):
    return (
        "\n" + printed("--help") + "".join(f"\n## {name}\n\n{printed(f'{name} --help')}" for name in COMMANDS)
    )


def model_files(_):
    return "\n## The models' files\n" + "".join(
        f"\n### {name}\n\n{printed(f'models {name}', 'toml')}" for name in NAMES
    )


GENERATED = {"docs/catalogue": model_files, "docs/index": menu, "docs/api": api, "docs/commands": commands}


def complete(_, page, source):
    text = re.sub(r'^```(\w+) title="(.+)"$', r"```{code-block} \1\n:caption: \2\n", source[0], flags=re.M)
    text = re.sub(r"<!-- On the site: curvecast (.+) -->", lambda found: printed(found[1]), text)
    source[0] = text + (GENERATED[page](text) if page in GENERATED else "")


def add_front_door(app, error):
    if not error:
        page = f'<!doctype html><meta http-equiv="refresh" content="0; url={root_doc}.html">\n'
        Path(app.outdir, "index.html").write_text(page)


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", complete)
    app.connect("build-finished", add_front_door)
