"""The content of a report, apart from its format. All text is plain: it is escaped when rendered."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from curvecast.core.notes import WHAT_WAS_READ, Note
from curvecast.core.text.i18n import clauses, tr
from curvecast.core.text.messages import Text
from curvecast.report.names import with_place
from curvecast.report.notes import by_importance, listed_briefly
from curvecast.report.plain import first_line, names_option, without_advice

_NOTES_SHOWN, _READINGS_SHOWN = 12, 3
#: The first screen holds the answer and up to three more sentences, so that its chart is in view.
_OPENING_SENTENCES = 4

#: A Vega-Lite specification, as `drawing.charts` builds them.
Spec: TypeAlias = dict[str, Any]
#: What the colour of a table's cell says. "normal" is a return to normal.
Tone: TypeAlias = Literal["alert", "threshold", "normal", "unchecked"]


@dataclass(frozen=True)
class Fact:
    """A headline figure, with its range or other qualifications in `detail`, one to a line.

    `warning` is a few words on why this figure deserves less trust. One that `is_alert` is coloured.
    """

    label: str
    value: str
    detail: str = ""
    warning: str = ""
    is_alert: bool = field(default=False, kw_only=True)

    def __str__(self) -> str:
        if remarks := self.remarks:
            return tr("{label}: {value} ({detail})", label=self.label, value=self.value, detail=remarks)
        return tr("{label}: {value}", label=self.label, value=self.value)

    @property
    def remarks(self) -> str:
        """The detail and the warning together, for a format that cannot set the warning apart by colour."""
        warning = self.warning and tr("{label}: {value}", label=tr("Warning"), value=self.warning)
        return clauses([*self.detail.splitlines(), warning])


@dataclass(frozen=True)
class Chart:
    """A picture. `name` is its file name and its key in `Result.plot`; users' text does not belong in it.

    `title` is for where it is shown apart from its page. `Page.charts` adds the headings above it.
    """

    name: str
    spec: Spec
    caption: str = ""
    title: str = ""

    @property
    def description(self) -> str:
        """What the chart shows, in words, for those who cannot see it."""
        return str(self.spec["description"])


#: A function that returns a chart as a PNG, or None if it cannot be drawn.
Drawer: TypeAlias = Callable[[Chart], bytes | None]


@dataclass(frozen=True)
class Spark:
    """A sparkline in a row of a table: the recent values, and those that are forecast."""

    past: Sequence[float]
    ahead: Sequence[float]


@dataclass(frozen=True)
class Table:
    """Cells that are already formatted. The first `text_columns` align left, the rest right.

    With an `order`, which holds a number for each cell, a reader can sort the rows. A page shows each
    row's entry in `sparks` after its first cell. `tones` colours the cells.
    """

    headers: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    caption: Text = ""
    text_columns: int = 1
    order: Sequence[Sequence[float]] = ()
    sparks: Sequence[Spark] = ()
    tones: Sequence[Sequence[Tone | None]] = ()


@dataclass(frozen=True)
class Worksheet:
    """A workbook's table of text, numbers and dates. `forms` marks columns as "share" or "chance"."""

    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    forms: Mapping[str, str]


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Section:
    """Blocks under a heading. A folded section shows its title and `aside`, and opens on a click.

    In a Word file, one that `starts_page` begins on a new page.
    """

    title: str
    blocks: Sequence["Block"]
    folded: bool = False
    aside: str = ""
    starts_page: bool = False


#: A string is a paragraph.
Block: TypeAlias = str | Chart | Table | Bullets | Code | Section


@dataclass(frozen=True)
class Page:
    """A report. It opens with the `answer` in plain words, then `facts` and `body`; the terminal stops there.

    `answer` holds single sentences, the most important first. Those that do not fit on the first screen join
    the `details`, as does later advice on options, and empty ones are dropped. `lead` begins with the main
    chart.

    `notes` close the page, and the warnings among them are also flagged at its top. A `one_page` report
    is printed smaller, to fit a single sheet. One that `is_wide` uses more of the screen, for its tables.
    """

    title: str
    subtitle: str
    answer: Sequence[str]
    facts: Sequence[Fact] = ()
    lead: Sequence[Block] = ()
    sections: Sequence[Section] = ()
    notes: Sequence[Note] = ()
    one_page: bool = False
    is_wide: bool = False
    details: Sequence[str] = ()

    def __post_init__(self) -> None:
        said = list(filter(None, self.answer))
        kept = [n for n, each in enumerate(said) if n == 0 or not names_option(each)][:_OPENING_SENTENCES]
        moved = [each for n, each in enumerate(said) if n not in kept]
        object.__setattr__(self, "answer", [said[n] for n in kept])
        object.__setattr__(self, "details", [*moved, *filter(None, self.details)])

    @property
    def body(self) -> list[Block]:
        """The `lead`, with the `details` after its opening charts and tables."""
        place = next((n for n, block in enumerate(self.lead) if isinstance(block, Section)), len(self.lead))
        more = [Section(tr("In more detail"), [Bullets(self.details)])] if self.details else []
        return [*self.lead[:place], *more, *self.lead[place:]]

    @property
    def read(self) -> list[str]:
        """The lines under the subtitle that say what was read: one for each of the first few inputs."""
        return [str(note.text) for note in self.notes if note.code == WHAT_WAS_READ][:_READINGS_SHOWN]

    @property
    def read_plainly(self) -> list[str]:
        """The same lines without advice on options, for a file that may be passed on."""
        return list(map(without_advice, self.read))

    @property
    def flag(self) -> str:
        """The line that tells the reader to read the warnings, or "" if there are none."""
        warnings = {(note.region, note.text) for note in self.notes if note.kind == "warning"}
        return tr("Read the warnings ({n}).", n=len(warnings)) if warnings else ""

    @property
    def first_warning(self) -> str:
        """The opening sentences of the warning that matters most, which a screen shows beside the `flag`."""
        warnings = by_importance(note for note in self.notes if note.kind == "warning")
        lines = (replace(note, text=first_line(str(note.text))) for note in warnings)
        return next((str(with_place(note)) for note in lines if note.text), "")

    @property
    def closing(self) -> list[Section]:
        """The sections that list the notes, one for each kind."""
        titles = {
            "warning": tr("Warnings"),
            "repair": tr("Repairs to the data"),
            "reading": tr("How the input was read"),
        }
        opening = self.read_plainly
        rest = [note for note in self.notes if note.code != WHAT_WAS_READ or str(note.text) not in opening]
        groups = {title: [note for note in rest if note.kind == kind] for kind, title in titles.items()}
        return [note_section(title, notes) for title, notes in groups.items() if notes]

    @property
    def charts(self) -> dict[str, Chart]:
        return {chart.name: chart for chart in charts_in([*self.lead, *self.sections])}


def note_section(title: str, notes: Sequence[Note]) -> Section:
    """Return a section that lists the notes that matter most, with the rest folded away."""
    shown, rest = listed_briefly(notes, _NOTES_SHOWN)
    more = [Section(tr("… and {n} more", n=len(rest)), [Bullets(rest)], folded=True)] if rest else []
    return Section(title, [Bullets(shown), *more])


def charts_in(blocks: Sequence[Block], headings: Sequence[str] = ()) -> Iterator[Chart]:
    """Yield every chart in `blocks`, titled with the last two headings above it."""
    for block in blocks:
        if isinstance(block, Chart):
            yield replace(block, title=" · ".join(filter(None, [*headings[-2:], block.title])))
        elif isinstance(block, Section):
            yield from charts_in(block.blocks, [*headings, block.title])
