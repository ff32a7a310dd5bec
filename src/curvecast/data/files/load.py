"""Fetch a source, unpack it, and hand it to the reader of its format, which is told by content."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import IO

import pandas as pd

from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.files.encodings import decode
from curvecast.core.notes import Note
from curvecast.core.text.messages import join, msg
from curvecast.data import limits
from curvecast.data.ambiguity import Ambiguity
from curvecast.data.example_files import PREFIX, example_path
from curvecast.data.files.delimited import read_delimited
from curvecast.data.files.grid import Grid, grid_of_frame
from curvecast.data.files.json_size import within_json_limits
from curvecast.data.files.json_tables import read_json
from curvecast.data.files.parquet import read_parquet
from curvecast.data.files.refusals import check_unpacked_size, damaged, not_a_table
from curvecast.data.files.statistical import read_statistical, statistical_reader
from curvecast.data.files.workbooks import read_workbook
from curvecast.data.options import Input
from curvecast.data.vocabulary import is_known

_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
#: The encodings to offer for text that mixes several.
_ENCODINGS = ("gb18030", "cp1252", "cp1250")
_BLOCK = 2**24
#: How JSON starts. The group is a code fence or comment that it may have been copied with.
_JSON = re.compile(r'(```json|//.*)?\s*(?=\{\s*["}]|\[\s*[\[{\]])')
_TABLE_SUFFIX = re.compile(r"(?i)\.(?:[ct]sv|xlsx?|ods|jsonl?|parquet|dta|sav|rds|rda(?:ta)?)$")
_CLOSING_FENCE = re.compile(r"\n```\s*\Z")


@dataclass(frozen=True, eq=False)
class LoadedFile:
    """A file's name, and a grid for each of its sheets."""

    name: str
    grids: tuple[Grid, ...]
    notes: tuple[Note, ...] = ()

    def digest(self) -> str:
        """Return a hash of the cells, whatever format they came in."""
        digest = hashlib.sha256()
        for grid in self.grids:
            texts = "\0".join([grid.sheet, str(grid.codes.shape), *grid.texts])
            digest.update(texts.encode(errors="replace"))
            digest.update(grid.codes.tobytes())
        return digest.hexdigest()


def load(source: Input, encoding: str | None = None) -> LoadedFile:
    """Read a path, standard input, an example or a data frame into grids of text."""
    if isinstance(source, pd.DataFrame | pd.Series):
        return LoadedFile(str(msg("the table given")), (grid_of_frame(pd.DataFrame(source), "DataFrame"),))
    name, content = _fetch(source)
    try:
        content = _unpacked(content, name)
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise damaged(name, error) from None
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return LoadedFile(name, read_workbook(content, name))
    if content.startswith(_PARQUET):
        return LoadedFile(name, (read_parquet(content, name),))
    if reader := statistical_reader(content):
        return LoadedFile(name, *read_statistical(reader, content, name))
    try:
        text, guess = decode(content, name, encoding, is_known)
    except CurvecastError as error:
        raise Ambiguity(
            error.message, [] if encoding else [{"encoding": each} for each in _ENCODINGS]
        ) from None
    said = msg("The text was read as {encoding}. If names look wrong, give {--encoding}.", encoding=guess)
    notes = [Note("reading", "encoding", said)] if guess else []
    if re.match(r"(?i)\s*(<[!?]|<html|<table|%PDF)", text):
        raise not_a_table(name)
    if start := _JSON.match(text):
        grid = read_json(_CLOSING_FENCE.sub("", text[start.end(1) :]) if start[1] else text, name)
    else:
        grid = read_delimited(text, name)
    return LoadedFile(name, (grid,), tuple(notes))


def _fetch(source: object) -> tuple[str, bytes]:
    if not isinstance(source, str | PathLike):
        raise bad_input("Give a file's path or a DataFrame, not {type}.", type=type(source).__name__)
    if source == "-":
        return "stdin", _limited(sys.stdin.buffer, "stdin")
    if isinstance(source, str) and source.startswith(PREFIX):
        return source.removeprefix(PREFIX), example_path(source.removeprefix(PREFIX)).read_bytes()
    if re.match(r"https?://", str(source)):
        raise bad_input("curvecast does not use the network. Download {url} first.", url=source)
    path = Path(source).expanduser()
    try:
        with path.open("rb") as file:
            return path.name, _limited(file, path.name, path.stat().st_size)
    except FileNotFoundError:
        raise bad_input("Cannot read {path}: there is no such file. Check the path.", path=path) from None
    except IsADirectoryError:
        raise bad_input("Cannot read {path}: it is a folder. Name a file in it.", path=path) from None
    except OSError as error:
        raise bad_input(
            "Cannot read {path} ({reason}). Check the path.", path=path, reason=error.strerror
        ) from None


def _limited(file: io.BufferedIOBase | IO[bytes], name: str, stated: int = 0) -> bytes:
    """Read within the limits of the format that the first block shows. The `stated` size may be too low."""
    limits.BYTES.check(stated, name)
    first = file.read(_BLOCK)
    is_json = _JSON.match(first[:4000].replace(b"\0", b"").decode("ascii", errors="ignore"))
    has_lines = not (is_json or first.startswith((_ZIP, _OLD_EXCEL, _PARQUET)) or statistical_reader(first))
    blocks = _within_limits(chain([first], iter(partial(file.read, _BLOCK), b"")), name, has_lines)
    if is_json:
        blocks = within_json_limits(blocks, name)
        if file.seekable():  # Look through all of it before keeping any.
            size = sum(map(len, blocks))
            file.seek(file.tell() - size)
            return file.read(size)
    content = io.BytesIO()
    content.writelines(blocks)
    return content.getvalue()


def _within_limits(blocks: Iterable[bytes], name: str, has_lines: bool) -> Iterator[bytes]:
    size = 0
    for block in blocks:
        limits.BYTES.check(size := size + len(block), name)
        if has_lines and b"\n" not in block and b"\r" not in block:
            limits.LINE.check(len(block), name)
        yield block


def _unpacked(content: bytes, name: str) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        content = _limited(gzip.GzipFile(fileobj=io.BytesIO(content)), name, _stated_size(content))
    elif re.match(rb"BZh\d1AY", content):
        content = _limited(bz2.BZ2File(io.BytesIO(content)), name)
    elif content.startswith(b"\xfd7zXZ"):
        with lzma.LZMAFile(io.BytesIO(content)) as file:
            content = _limited(file, name)
    if not content.startswith(_ZIP):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(archive, name)
        names = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return content
        names = [name for name in names if _TABLE_SUFFIX.search(name)] or names  # Leave out a read-me.
        if len(names) != 1:
            raise bad_input(
                "{place} holds several files ({names}). Unpack it first.", place=name, names=join(names[:5])
            )
        member = _limited(archive.open(names[0]), name, archive.getinfo(names[0]).file_size)
    # A zipped workbook is itself a zip file, with a size of its own to check.
    if member.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(member)) as workbook:
            check_unpacked_size(workbook, name)
    return member


def _stated_size(content: bytes) -> int:
    """Return the size stated at a gzip file's end, or 0 if it is implausible, as in a truncated file."""
    size = int.from_bytes(content[-4:], "little")
    return size if 50 * len(content) < size < 1100 * len(content) else 0
