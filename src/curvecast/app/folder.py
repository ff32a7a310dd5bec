"""The folder in which the app keeps its work, with a subfolder for each series of weekly files.

work.json       the format's version, the latest file's name, a sample of its counts, and the settings
files/          a copy of that file, if it may be kept, and the files that the settings name
issued/         the forecasts that were shown: see `issued`
"""

import hashlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from curvecast.app.controls import Controls
from curvecast.app.outline import Sample
from curvecast.core.errors import bad_input
from curvecast.core.files.scratch import scratch_folder
from curvecast.core.files.storage import DAMAGE, decode, encode
from curvecast.data.example_files import PREFIX

VERSION, _RECORD = 1, "work.json"
_OWNER_ONLY = 0o700


def own_folder(key: str) -> Path:
    """Return the folder of the browser that holds `key`. Its name does not give the key away."""
    root = Path(os.environ.get("CURVECAST_DATA") or user_data_path("curvecast", appauthor=False))
    return root / "app" / _digest(key.encode())


@dataclass(frozen=True)
class FileRecord:
    """What is known of the latest file of a series. It is all that is kept of a line list.

    name: the file's name, or "example:NAME".
    end: its last date, once it has been read.
    is_only_counts: it is known to list no people.
    """

    name: str
    digest: str = ""
    end: date | None = None
    sample: Sample = field(default_factory=dict)
    is_only_counts: bool = False


@dataclass
class KeptWork:
    """One series of weekly files, as it is being worked on.

    source: the latest file or the example, or None if the file was not kept and has not been added again.
    outside: the files on this computer that someone's saved settings name, by the text that names them.
    text: `work.json` as it was last read or written here.
    """

    folder: Path
    file: FileRecord
    source: str | None
    controls: Controls = field(default_factory=Controls)
    outside: dict[str, str] = field(default_factory=dict)
    text: str = ""

    @property
    def is_example(self) -> bool:
        return self.file.name.startswith(PREFIX) and not self.file.digest

    @property
    def keeps_file(self) -> bool:
        """Whether a copy of the file is kept: as the user has said, or else only if it lists no people."""
        return bool(self.controls.held.get("keep file", self.file.is_only_counts))

    def keep_file(self, wanted: bool) -> None:
        """Say whether to keep a copy. Keeping counts is no consent to keep a later file of people."""
        if wanted and self.file.is_only_counts:
            self.controls.held.pop("keep file", None)
        else:
            self.controls.held["keep file"] = wanted

    @property
    def is_stale(self) -> bool:
        """Whether another tab has changed or deleted what is kept."""
        return self.text != _text(self.folder)

    def save(self, uploads: Path) -> None:
        """Write whatever has changed. The files within `uploads` that are in use are copied."""
        copies: dict[str, Path] = {}

        def plain(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {name: plain(each) for name, each in value.items()}
            if not (isinstance(value, str) and Path(value).parent.parent == uploads):
                return value
            path = Path(value)
            copies[name := f"{path.parent.name}/{path.name}"] = path
            return {"kept file": name}

        source = plain(self.source) if self.keeps_file and not self.is_example else None
        record = {"version": VERSION, "file": encode(self.file), "copy": source, "outside": self.outside}
        record["settings"] = plain(self.controls.as_dict())
        text = json.dumps(record, ensure_ascii=False, indent=1, default=str)
        if text == self.text:
            return
        self.folder.parent.mkdir(_OWNER_ONLY, parents=True, exist_ok=True)
        for name, path in copies.items():
            if not (self.folder / "files" / name).exists():
                write_whole(self.folder / "files" / name, path.read_bytes())
        write_whole(self.folder / _RECORD, text.encode())
        self.text = text
        for each in self.folder.glob("files/*"):
            if each.name not in {path.parent.name for path in copies.values()}:
                shutil.rmtree(each, ignore_errors=True)


def new_work(folder: Path, file: FileRecord, source: str) -> KeptWork:
    """Return work that will be kept in a new subfolder of `folder`."""
    name = re.sub(r"\W+", "-", Path(file.name.removeprefix(PREFIX)).stem)[:30]
    return KeptWork(folder / f"{name}-{secrets.token_hex(3)}", file, source)


def open_work(folder: Path, uploads: Path) -> KeptWork:
    """Return the work that is kept in `folder`. Its files are copied into `uploads`."""

    def restored(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        if "kept file" not in value:
            return {name: restored(each) for name, each in value.items()}
        part, name = Path(value["kept file"]).parts
        kept, copy = folder / "files" / part / name, uploads / part / name
        if not (part.isalnum() and kept.is_file()):
            return None
        if not copy.exists():
            write_whole(copy, kept.read_bytes())
        return str(copy)

    text = _text(folder)
    try:
        record = json.loads(text)
        if record["version"] <= VERSION:
            file, outside = decode(FileRecord, record["file"]), dict(record["outside"])
            source = restored(record["copy"]) if file.digest else PREFIX + file.name.removeprefix(PREFIX)
            controls = Controls.from_dict(restored(record["settings"]))
            return KeptWork(folder, file, source, controls, outside, text)
    except (*DAMAGE, AttributeError, OSError):
        raise bad_input(
            "{file} is damaged, so its settings cannot be used. Delete it, and add your file again.",
            file=folder / _RECORD,
        ) from None
    raise bad_input("{file} is from a later version of curvecast. Upgrade to open it.", file=folder / _RECORD)


def kept_in(folder: Path) -> dict[Path, str]:
    """Return the subfolders that hold work, the last opened first, each with the name of its latest file."""
    found = {}
    for record in sorted(folder.glob(f"*/{_RECORD}"), key=lambda path: -path.stat().st_mtime_ns):
        try:
            found[record.parent] = str(json.loads(_text(record.parent))["file"]["name"])
        except DAMAGE:
            found[record.parent] = record.parent.name
    return found


def mark_as_opened(folder: Path) -> None:
    os.utime(folder / _RECORD)


def delete_work(folder: Path) -> None:
    """Delete what the app put in `folder`, and the folder too unless something else is in it."""
    for name in ("files", "issued"):
        if (folder / name).exists():
            shutil.rmtree(folder / name)
    (folder / _RECORD).unlink(missing_ok=True)
    if folder.exists() and not any(folder.iterdir()):
        folder.rmdir()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file that is seen whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with scratch_folder(path.parent) as scratch:
        (scratch / "draft").write_bytes(content)
        (scratch / "draft").replace(path)


def write_by_content(folder: Path, name: str, content: bytes) -> Path:
    """Write a file under its own name, in a subfolder named by its content, and return its path."""
    path = folder / _digest(name.encode() + content) / name
    if not path.exists():
        write_whole(path, content)
    return path


def file_record(path: Path) -> FileRecord:
    return FileRecord(path.name, _digest(path.read_bytes()))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _text(folder: Path) -> str:
    try:
        return (folder / _RECORD).read_text("utf-8", errors="replace")
    except OSError:
        return ""
