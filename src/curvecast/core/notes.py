"""Things that a user should know about a result."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from curvecast.core.regions import in_region
from curvecast.core.text.messages import Text

#: The code of the note that says in one line what was read. Reports show it under their title.
WHAT_WAS_READ = "what-was-read"


@dataclass(frozen=True)
class Note:
    """A remark on a result. `code` is stable, for programs; a result's notes have their `text` as a string.

    A "reading" says how input was understood, a "repair" what was changed in the data, and a
    "warning" why a result deserves less trust.
    """

    kind: Literal["reading", "repair", "warning"]
    code: str
    text: Text
    region: str | None = None
    when: date | None = None

    def with_region(self) -> Text:
        """Return the text, led by the region's name where the note has one."""
        return in_region(self.text, self.region)
