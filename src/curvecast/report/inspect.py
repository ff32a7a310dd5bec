"""The page that says how a file was understood."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.regions import EVERYWHERE
from curvecast.core.series import Series
from curvecast.core.steps import Step
from curvecast.core.text.formats import MISSING, count
from curvecast.core.text.i18n import day, join_few, span, step_name, tr, trn
from curvecast.core.text.messages import msgid, option_name
from curvecast.data.source import Source
from curvecast.report.drawing import charts, style
from curvecast.report.names import measure_name, place_name
from curvecast.report.page import Block, Bullets, Chart, Fact, Page, Section, Table, note_section
from curvecast.report.wording import labelled, whole_or_rate

_MOST_CHARTS = 6
_STEPS: dict[Step, str] = {
    "day": msgid("Daily"),
    "week": msgid("Weekly"),
    "month": msgid("Monthly"),
    "quarter": msgid("Quarterly"),
    "year": msgid("Yearly"),
}


def inspection_page(source: Source, series: Sequence[Series], notes: Sequence[Note]) -> Page:
    repairs = sum(note.kind == "repair" for note in notes)
    answer = [
        *(str(note.text) for note in notes if note.code == WHAT_WAS_READ),
        trn("{n} repair was made.", "{n} repairs were made.", repairs)
        if repairs
        else tr("No repair was made."),
    ]
    largest = sorted(series, key=lambda one: -np.nansum(one.values))[:_MOST_CHARTS]
    reported = source.with_regions([one.region for one in largest]).reported(source.reading.until)
    pictures = [_chart(one, reported[one.region], at, len(series) > 1) for at, one in enumerate(largest)]
    return Page(
        title=tr("How {file} was read", file=source.name),
        subtitle="",
        answer=answer,
        facts=_facts(source, series),
        lead=[*pictures, *_regions(series), *_notes(notes, len(series) > 1), _choices(source)],
    )


def _size(series: Series) -> str:
    return whole_or_rate(series, series.values[-1] if series.is_level else series.totals[-1])


def _size_label(series: Series) -> str:
    return tr("Latest value") if series.is_level else tr("Total")


def _facts(source: Source, series: Sequence[Series]) -> list[Fact]:
    one = series[0]
    dates = trn("{n} date", "{n} dates", max(map(len, series)))
    facts = [Fact(tr("Spacing"), tr(_STEPS[one.step]), dates)]
    if len(series) > 1:
        facts.append(Fact(tr("Regions"), count(len(series))))
    else:
        earlier = tr("of which {n} before the first new count", n=count(one.opening)) if one.opening else ""
        facts.append(Fact(_size_label(one), _size(one), earlier))
        facts += [Fact(tr("Region"), place_name(one.region))] if one.region != EVERYWHERE else []
        facts += [Fact(tr("Population"), count(one.population))] if one.population else []
    if versions := source.version_dates:
        facts.append(Fact(tr("Versions"), count(len(versions)), span(day(versions[0]), day(versions[-1]))))
    return facts


def _chart(series: Series, reported: Series, at: int, several: bool) -> Chart:
    written = np.full(len(series), np.nan)
    if reported.start == series.start:
        written[: len(reported)] = reported.values[: len(series)]
    changed = np.flatnonzero(np.isfinite(written) & (written != series.values))
    draw = charts.line if series.is_level or len(series) > 200 else charts.bars
    marks = [
        draw(tr("As modelled"), series.dates, series.values, color=style.BLUE),
        charts.points(
            tr("As written in the file"),
            [series.date_at(int(step)) for step in changed],
            written[changed],
            color=style.VERMILION,
            hollow=True,
        ),
    ]
    target = measure_name(series.target)
    title = tr("{target}, new", target=target) if series.kind == "cumulative" else target
    spec = charts.figure(marks, y=title, height=180 if several else 280)
    return Chart(f"series-{at + 1}" if at else "series", spec, place_name(series.region) if several else "")


def _regions(series: Sequence[Series]) -> list[Block]:
    if len(series) == 1:
        return []
    headers = [tr("Region"), tr("First date"), tr("Last date"), _size_label(series[0]), tr("Population")]
    rows = [
        [
            place_name(one.region),
            step_name(one.start, one.step),
            step_name(one.end, one.step),
            _size(one),
            count(one.population) if one.population else MISSING,
        ]
        for one in series
    ]
    shown = len(headers) if any(one.population for one in series) else len(headers) - 1
    return [Table(headers[:shown], [row[:shown] for row in rows])]


def _notes(notes: Sequence[Note], several: bool) -> list[Block]:
    """Return a section for each kind of note, with the warnings first."""
    titles = {"warning": tr("Warnings"), "reading": tr("How it was read"), "repair": tr("Repairs")}
    listed = [note if several else replace(note, region=None) for note in notes if note.code != WHAT_WAS_READ]
    groups = {title: [note for note in listed if note.kind == kind] for kind, title in titles.items()}
    sections: list[Block] = [note_section(title, group) for title, group in groups.items() if group]
    if groups[titles["repair"]]:
        sections.append(tr("{--no-repair} turns off falls, backlogs, discontinued, gaps, weekdays or all."))
    return sections


def _choices(source: Source) -> Section:
    regions = source.regions if source.regions != (EVERYWHERE,) else ()
    choices = {
        option_name("target"): source.targets,
        option_name("region"): regions,
        option_name("sheet"): source.sheets,
    }
    lines = [labelled(str(option), join_few(names, 15)) for option, names in choices.items() if names]
    return Section(tr("What the file offers"), [Bullets(lines)])
