"""An office's thresholds, by disease and place. The bulletin and the forecast both use and change them."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st

from curvecast.api.bulletin.thresholds import ThresholdLevel, Thresholds, checked_thresholds
from curvecast.app.controls import Options
from curvecast.app.outline import Outline
from curvecast.app.uploads import drop_box, written
from curvecast.app.widgets import literally, plain_errors
from curvecast.app.wording import label
from curvecast.app.work import Work
from curvecast.core.text.i18n import tr
from curvecast.data import vocabulary as words
from curvecast.data.places.matching import RegionIndex
from curvecast.report.formats.csv import csv_bytes
from curvecast.report.names import measure_name, place_name

if TYPE_CHECKING:
    from curvecast.api.commands.inspect import Inspection

_TOTAL = "total"


@dataclass(frozen=True)
class ThresholdTable:
    """The rows of a file of thresholds, held among the work's settings.

    A forecast of daily counts `is_daily`, and has a table of its own, as the bulletin's levels are weekly.
    """

    work: Work
    is_daily: bool = False

    @property
    def rows(self) -> list[ThresholdLevel]:
        return [ThresholdLevel(**each) for each in self.work.controls.held.get(self._name, [])]

    @property
    def _name(self) -> str:
        return "daily thresholds" if self.is_daily else "thresholds"

    def values(self, disease: str, place: str, is_per_head: bool = False) -> list[float]:
        return [each.value for each in self.rows if _scope(each) == (disease, place, is_per_head)]

    def put(self, disease: str, place: str, is_per_head: bool, values: Iterable[float]) -> None:
        """Replace the levels of one disease in one place."""
        others = [each for each in self.rows if _scope(each) != (disease, place, is_per_head)]
        self.hold([*others, *(ThresholdLevel(each, place, disease, is_per_head) for each in values)])

    def watch(self, disease: str, place: str, values: Sequence[float]) -> None:
        """Replace a forecast's levels. Those for every place are for the total too, unless it has others."""
        is_one_of_many = self.work.outline is not None and len(self.work.outline.places) > 1
        if not place and is_one_of_many and self.values(disease, _TOTAL) in ([], self.values(disease, "")):
            self.put(disease, _TOTAL, False, values)
        self.put(disease, place, False, values)

    def add(self, levels: Iterable[ThresholdLevel]) -> None:
        """Take in the rows of a file, under the counts' own names, in place of any for the same scope."""
        outline = self.work.outline
        added = [_renamed(each, outline) if outline else each for each in levels]
        scopes = set(map(_scope, added))
        self.hold([*(each for each in self.rows if _scope(each) not in scopes), *added])

    def hold(self, rows: Iterable[ThresholdLevel]) -> None:
        self.work.controls.held[self._name] = list(map(asdict, rows))


def bulletin_threshold(work: Work) -> Options:
    """Return the option `threshold` for the bulletin."""
    return _as_file(_bulletin_rows(work))


def warn_of_unused_thresholds(work: Work) -> None:
    """Warn of the bulletin's thresholds for diseases or places that the file does not have."""
    if outline := work.outline:
        thresholds = Thresholds(tuple(_bulletin_rows(work)), tr("“{control}”", control=tr("Thresholds")))
        for note in thresholds.unused(outline.diseases, outline.places):
            st.warning(literally(str(note.text)))


def _bulletin_rows(work: Work) -> list[ThresholdLevel]:
    """Return the bulletin's thresholds, without those for other columns of a file of one disease."""
    rows = ThresholdTable(work).rows
    return rows if work.has_several_diseases else _of_target(rows, work.target)


def forecast_threshold(work: Work, read: "Inspection") -> Options:
    """Return the option `threshold` for a forecast: as numbers where they say it all, and else as a file."""
    table, place = ThresholdTable(work, read.step == "day"), place_watched(work, read)
    rows, values = _of_target(table.rows, read.target), table.values(work.target, place)
    plain = {
        ThresholdLevel(value, each, work.target) for value in values for each in (place, place or _TOTAL)
    }
    is_one_series = read.series["region"].nunique() == 1
    if values and (set(rows) == plain or (is_one_series and set(rows) <= plain)):
        return {"threshold": values}
    return _as_file(rows)


def place_watched(work: Work, read: "Inspection") -> str:
    """Return the one place of several that a forecast is of, or else ""."""
    places = read.series["region"].unique()
    if len(places) > 1 or not work.controls.given("region"):
        return ""
    return _TOTAL if words.is_total(places[0]) else str(places[0])


def watch_levels(work: Work, read: "Inspection") -> None:
    """Draw the boxes for the levels of a forecast's disease, in its one place or else in all."""
    table, place = ThresholdTable(work, read.step == "day"), place_watched(work, read)
    advice = tr(
        "Such as the beds available. The report gives the chance of reaching it. "
        "For new counts it is a number a day, or a week if the counts are weekly."
    )
    values, keep = table.values(work.target, place), partial(table.watch, work.target, place)
    work.own.levels(f"levels {place}", label("threshold"), values, keep, help=advice, width=170)


def edit_thresholds(work: Work, outline: Outline) -> None:
    """Draw the bulletin's thresholds, with controls to change them or to take them from a file."""
    table, chosen = ThresholdTable(work), work.controls.part("threshold shown")
    diseases = {target: measure_name(each.name) for target, each in outline.diseases.items()}
    diseases |= {"": tr("Every disease")}
    places = {"": tr("Each place")}
    if len(outline.places) > 1:
        places |= {_TOTAL: tr("Total")} | {name: place_name(name) for name in outline.places}
    diseases |= {each.disease: _absent(each.disease) for each in table.rows if each.disease not in diseases}
    places |= {each.region: _absent(each.region) for each in table.rows if each.region not in places}
    columns, scope = iter(st.columns(4)), []
    for name, title, titles in (("disease", tr("Disease"), diseases), ("place", tr("Place"), places)):
        scope.append(chosen.held[name] if chosen.held.get(name) in titles else next(iter(titles)))
        with next(columns):
            chosen.menu(name, title, titles, scope[-1])
    disease, place = scope
    for is_per_head, title in ((False, tr("Threshold")), (True, tr("Per 100,000"))):
        with next(columns):
            values, keep = table.values(disease, place, is_per_head), table.put
            name = f"{disease} {place} {is_per_head}"
            chosen.levels(name, title, values, partial(keep, disease, place, is_per_head))
    st.caption(
        tr("A place's own threshold wins over that for each place. Daily counts have weekly thresholds.")
    )
    if table.rows:
        st.html(_listed(table.rows, diseases, places))
        st.button(tr("Remove all thresholds"), on_click=table.hold, args=([],))
    _take_file(table)


def _absent(name: str) -> str:
    return tr("{name} (not in the counts)", name=name)


def _take_file(table: ThresholdTable) -> None:
    dropped: list[Path] = st.session_state.setdefault("threshold files", [])
    advice = tr("A table with the columns “region”, “disease”, and “threshold” or “per 100000”.")
    drop_box("thresholds", tr("Or a file of thresholds"), dropped.extend, help=advice)
    if dropped:
        with plain_errors():
            table.add(checked_thresholds(dropped.pop()).levels)
            st.rerun()


def _listed(rows: Sequence[ThresholdLevel], diseases: dict[str, str], places: dict[str, str]) -> str:
    """Return the thresholds as an HTML table."""
    head = "".join(f"<th>{escape(each)}</th>" for each in (tr("Disease"), tr("Place"), tr("Threshold")))
    body = ""
    for row in rows:
        level = tr("{n} per 100,000", n=f"{row.value:,.10g}") if row.is_per_head else f"{row.value:,.10g}"
        cells = (diseases[row.disease], places[row.region], level)
        body += "<tr>" + "".join(f"<td>{escape(each)}</td>" for each in cells) + "</tr>"
    return f'<div class="sheet"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _scope(level: ThresholdLevel) -> tuple[str, str, bool]:
    return level.disease, level.region, level.is_per_head


def _of_target(rows: Sequence[ThresholdLevel], target: str) -> list[ThresholdLevel]:
    return [each for each in rows if each.disease in ("", target)]


def _renamed(level: ThresholdLevel, outline: Outline) -> ThresholdLevel:
    disease = level.disease and (outline.target_of(level.disease) or level.disease)
    if level.region and words.is_total(level.region):
        return replace(level, disease=disease, region=_TOTAL)
    place = level.region and (RegionIndex(outline.places).match(level.region) or level.region)
    return replace(level, disease=disease, region=place)


def _as_file(rows: Sequence[ThresholdLevel]) -> Options:
    if not rows:
        return {}
    cells = [
        (each.region, each.disease, *((None, each.value) if each.is_per_head else (each.value, None)))
        for each in rows
    ]
    table = pd.DataFrame(cells, columns=["region", "disease", "threshold", "per 100000"])
    return {"threshold": str(written("thresholds.csv", csv_bytes(table)))}
