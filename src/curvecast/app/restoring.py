"""Take a saved forecast's or bulletin's settings, and the forecast itself, into the open work."""

import json
import secrets
from collections.abc import Sequence
from pathlib import Path

import curvecast
from curvecast.api.bulletin.earlier import read_issued
from curvecast.api.bulletin.thresholds import checked_thresholds
from curvecast.app.controls import Options
from curvecast.app.folder import KeptWork
from curvecast.app.saved import SavedForecast, open_saved
from curvecast.app.thresholds import ThresholdTable, place_watched
from curvecast.app.uploads import uploads_folder
from curvecast.app.widgets import if_possible, warning_if_not_kept
from curvecast.app.work import Work
from curvecast.core.files.named_files import outside_notice, without_quoting
from curvecast.core.text.i18n import sentences, tr
from curvecast.core.text.messages import msgid
from curvecast.report.names import measure_name

#: In a bulletin's settings these are about the bulletin alone.
_OF_THE_BULLETIN = ("target", "region", "title", "unit", "horizon", "appendix", "seed")
_RENAMED = msgid("The earlier forecast was of “{earlier}”, which is taken to be the same as “{target}”.")


def restore(kept: KeptWork, work: Work, files: Sequence[Path]) -> str:
    """Open the saved `files`, and return a sentence that says what was taken from them."""
    (folder := uploads_folder() / secrets.token_hex(8)).mkdir()
    saved = open_saved(files, folder)
    issued = read_issued(saved.previous) if saved.previous else []
    summary = json.loads(Path(saved.previous, "summary.json").read_bytes()) if saved.previous else {}
    options = {name: value for name, value in saved.options.items() if name != "threshold"}
    kept.outside |= {saved.options[name]: str(path) for name, path in saved.outside.items()}
    said = [tr("The settings in {saved} are now used for {file}.", saved=files[0].name, file=kept.file.name)]
    is_bulletin = "diseases" in summary or "appendix" in options or isinstance(options.get("target"), list)
    with without_quoting(list(saved.outside.values())):
        if is_bulletin:
            own = {name: options.pop(name) for name in _OF_THE_BULLETIN if name in options}
            work.controls.part("bulletin").held.update(own)
            work = work.hold(options)
        else:
            work = _with_disease(work, options, issued[0].target if issued else None)
        if issued and not is_bulletin and _is_renamed(work, summary["target"]):
            names = {"earlier": summary["target"], "target": measure_name(work.target)}
            said.append(tr(_RENAMED, **names))
            summary["target"] = work.target
        if issued:
            with warning_if_not_kept():
                work.issued.keep(summary, is_saved=True)
        _restore_thresholds(work, saved, is_bulletin)
    if "threshold" in saved.outside:
        said.append(str(outside_notice("settings.toml", [saved.outside["threshold"]])))
    return sentences(*said)


def _with_disease(work: Work, options: Options, forecast: str | None) -> Work:
    """Hold a forecast's options for the disease that they choose, or else for the one that it `forecast`."""
    work = work.hold({name: options[name] for name in options.keys() & {"reading"}})
    if not (work.outline and work.has_several_diseases):
        return work.hold(options)
    if options.keys() & {"sheet", "where"}:
        # Version 1.1 chose a disease in these ways, which would hide the others from the bulletin.
        narrowing = {name: options[name] for name in options.keys() & {"sheet", "where", "target"}}
        read = if_possible(curvecast.inspect, work.source, narrowing)
        if target := read and work.outline.target_with(read._series):
            options = options | {"sheet": None, "where": None, "target": target}
    elif named := options.get("target") or forecast:
        options = options | {"target": work.outline.target_of(str(named)) or named}
    return work.hold(options)


def _is_renamed(work: Work, earlier: str) -> bool:
    """Return whether the measure in use stands for an `earlier` one that the file no longer has."""
    read = work.survey()
    return read is not None and earlier not in (*read.targets, read.target)


def _restore_thresholds(work: Work, saved: SavedForecast, is_bulletin: bool) -> None:
    thresholds = checked_thresholds(saved.options.get("threshold"))
    read = None if is_bulletin else work.survey()
    table = ThresholdTable(work, is_daily=read is not None and read.step == "day")
    if thresholds.file:
        table.add(thresholds.levels)
    elif thresholds.levels:
        values = [each.value for each in thresholds.levels]
        covered = work.controls.part("bulletin").listed("target") if is_bulletin else []
        disease = str(covered[0]) if covered else work.target
        table.watch(disease, place_watched(work, read) if read else "", values)
