"""Last week's forecast or bulletin, as the app or the command line saved it."""

import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from curvecast.api.options.declaration import declared
from curvecast.api.options.forecasting import BulletinOptions, ForecastOptions
from curvecast.api.settings_file import files_outside, read_settings
from curvecast.core.errors import bad_input
from curvecast.data.files.refusals import check_unpacked_size, damaged

#: The options that may name a file, which is saved with the forecast under the option's name.
ATTACHED = ("population", "map", "generation_interval", "reading", "threshold")
_WANTED = ("settings.toml", "summary.json")
#: These belong to last week's run. Its last date would make this week's forecast from last week's counts.
_NOT_CARRIED = ("file", "until", "lang", "format", "charts", "previous", "hub")


@dataclass(frozen=True)
class SavedForecast:
    """The options of a saved forecast.

    `previous` is the folder that holds the forecast as it was issued, if that was given. `outside` are the
    files on this computer that the options name, by option.
    """

    options: dict[str, Any] = field(default_factory=dict)
    previous: str | None = None
    outside: dict[str, Path] = field(default_factory=dict)


def open_saved(uploads: Sequence[Path], folder: Path) -> SavedForecast:
    """Open a saved forecast from its zip file, or from its `settings.toml` and `summary.json`.

    The files are gathered in `folder`.
    """
    for path in uploads:
        if zipfile.is_zipfile(path):
            _unpack(path, folder)
        elif name := next((each for each in _WANTED if Path(each).suffix == path.suffix.lower()), None):
            (folder / name).write_bytes(path.read_bytes())
    settings, summary = (folder / name for name in _WANTED)
    if not (settings.exists() or summary.exists()):
        raise bad_input(
            "{file} is not a saved forecast. Give the zip file that “Save for next week” downloaded.",
            file=uploads[0].name,
        )
    known = {**declared(ForecastOptions), **declared(BulletinOptions)}
    saved = read_settings(settings, known, _NOT_CARRIED) if settings.exists() else {}
    options = {name: value for name, value in saved.items() if name not in _NOT_CARRIED}
    options |= {name: str(path) for name in ATTACHED if name in options for path in folder.glob(f"{name}.*")}
    outside = files_outside(options, known, folder)
    return SavedForecast(options, str(folder) if summary.exists() else None, outside)


def _unpack(path: Path, folder: Path) -> None:
    """Copy the files that are wanted from a zip file into `folder`.

    Of two with one name, the one nearer the top is taken: the other is from an earlier week.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            check_unpacked_size(archive, path.name)
            for member in sorted(archive.namelist(), key=lambda name: -len(PureWindowsPath(name).parts)):
                name = PureWindowsPath(member)
                if name.name in _WANTED or (name.stem in ATTACHED and name.suffix[1:].isalnum()):
                    (folder / name.name).write_bytes(archive.read(member))
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise damaged(path.name, error) from None
