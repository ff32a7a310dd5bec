"""What the report on scenarios opens with, whichever question was asked."""

from collections.abc import Sequence
from dataclasses import dataclass

from curvecast.report.page import Block, Fact


@dataclass(frozen=True)
class Opening:
    """The report's first screen, and what follows it in the terminal.

    answer: single sentences, the answer itself first and then the most important.
    lead: a chart and a table.
    details: paragraphs that follow them.
    """

    title: str
    answer: Sequence[str]
    facts: Sequence[Fact]
    lead: Sequence[Block]
    details: Sequence[str] = ()
