"""Run the docs as a reader would: each page's `sh` and `python` blocks, in order, in an empty folder.

A block with `title="name"` is first saved under that name. `console` blocks are not run.
Nor is a translation, which must have the same commands as its English page.
"""

import re
import shlex
from pathlib import Path

import pytest

import curvecast

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
#: These Chinese pages have examples of their own, so they are run too.
ADAPTED = {"README.zh.md", "tutorial.zh.md"}
TRANSLATIONS = [page for page in PAGES if page.name.endswith(".zh.md") and page.name not in ADAPTED]


def run_line(command, line):
    program, *arguments = shlex.split(line, comments=True)
    assert program == "curvecast", f"put other programs in a console block: {line}"
    redirected = arguments[-2:-1] == [">"]
    code, out, error = command(*(arguments[:-2] if redirected else arguments))
    assert code == 0, f"{line}\n{error}"
    if redirected:
        Path(arguments[-1]).write_text(out, encoding="utf-8")


#: The commands of these pages take the longest.
SLOW_PAGES = ("small-outbreak.md", "weekly-flu.md", "tutorial.zh.md", "backtesting.md")


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.thorough] if page.name in SLOW_PAGES else [])
        for page in PAGES
        if page not in TRANSLATIONS
    ],
)
def test_commands_and_snippets_run(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(compile(text, str(page), "exec"), names)
        elif kind == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.strip() and not line.startswith("#"):
                    run_line(command, line)


def typed(page):
    """Return what a page's reader types or saves, without comments, printed output or `--lang`."""
    blocks = []
    for kind, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind != "text":
            prompted = re.findall(r"^\$ .*", text, re.MULTILINE)
            blocks.append((kind, title, re.sub(r" +# .*| --lang \w+", "", "\n".join(prompted) or text)))
    return blocks


@pytest.mark.parametrize("page", TRANSLATIONS, ids=lambda page: page.name)
def test_a_translation_has_the_commands_of_its_english_page(page):
    assert typed(page) == typed(page.with_name(page.name.replace(".zh.md", ".md")))


@every_page
def test_the_modules_named_exist(page):
    named = re.findall(r"\b(?:[a-z_]+/)+[a-z_]+\.py\b", page.read_text(encoding="utf-8"))
    assert [
        name for name in named if not any((top / name).exists() for top in (ROOT, ROOT / "src/curvecast"))
    ] == []


@every_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_first_page_lists_every_page():
    index = ROOT / "docs" / "index.md"
    listed = {
        (index.parent / link).resolve() for link in re.findall(r"\]\((.+?)\)", index.read_text("utf-8"))
    }
    assert {page.resolve() for page in ROOT.glob("docs/**/*.md")} - listed == {index.resolve()}


def test_pictures_are_small_and_all_shown():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    pictures = list(ROOT.glob("docs/images/*"))
    assert pictures
    assert [each.name for each in pictures if each.stat().st_size > 150_000] == []
    assert [each.name for each in pictures if f"images/{each.name})" not in text] == []


def test_the_citation_and_the_changelog_are_of_this_version():
    version = curvecast.__version__
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.search(r"^## (.+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[1] == version
