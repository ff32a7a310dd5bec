"""The counts in hand, the options set for them, and the forecasts issued from earlier files."""

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import curvecast
from curvecast.api.bulletin.earlier import Earlier
from curvecast.api.options.declaration import declared
from curvecast.api.options.reading import ReadingOptions
from curvecast.app.controls import Controls, Options
from curvecast.app.examples import example_timings
from curvecast.app.issued import IssuedFolder
from curvecast.app.outline import Outline, outline_of
from curvecast.app.widgets import Answer, if_possible, remembered, warning_if_not_kept

if TYPE_CHECKING:
    from curvecast.api.commands.bulletin import BulletinResult
    from curvecast.api.commands.forecast import ForecastResult
    from curvecast.api.commands.inspect import Inspection

TIMINGS = ("disease", "generation_interval")
_BACKLOG = ("backlog", "backlog_size", "backlog_from")
#: These options hold for the whole file. Each disease has its own of all the others.
_SHARED = frozenset([*declared(ReadingOptions), "map"]) - set(_BACKLOG)
#: These choose among what the file holds, so the choices are found without them.
_NARROWING = ("since", "until", "population", "incomplete", "holidays", *_BACKLOG)


@dataclass(frozen=True)
class Work:
    """The file or example that is being worked on, for one run of the page. `controls` are the file's."""

    source: str
    controls: Controls
    issued: IssuedFolder

    @cached_property
    def outline(self) -> Outline | None:
        """The file's diseases if it has several, or else the chosen column. None if it cannot be read."""
        every = _SHARED - {"map"}
        return self._outline(every - {"region", *_NARROWING}) or self._outline(every)

    def _outline(self, names: Set[str]) -> Outline | None:
        options = self.controls.given(*names)
        whole = if_possible(outline_of, self.source, {k: v for k, v in options.items() if k != "target"})
        if "target" not in options or (whole and len(whole.diseases) > 1):
            return whole
        return if_possible(outline_of, self.source, options)

    @property
    def has_several_diseases(self) -> bool:
        return self.outline is not None and len(self.outline.diseases) > 1

    @property
    def target(self) -> str:
        """The disease or column in use, or "" while that is open."""
        if self.outline and not self.has_several_diseases:
            return next(iter(self.outline.diseases))
        return str(self.controls.held.get("target") or "")

    @property
    def own(self) -> Controls:
        """The controls of the disease in use."""
        return self.controls_of(self.target)

    def controls_of(self, target: str) -> Controls:
        return self.controls.part(f"disease {target}", **example_timings(self.source))

    def names_of(self, target: str) -> tuple[str, ...]:
        """Return `target`, and the name that the bulletin gives it."""
        found = self.outline and self.outline.diseases.get(target)
        return (target, found.name) if found else (target,)

    def given(self, *names: str) -> Options:
        """Return those of the named options that have been set, for the file or for the disease in use."""
        shared, own = ([name for name in names if (name in _SHARED) == side] for side in (True, False))
        return self.controls.given(*shared) | self.own.given(*own)

    def hold(self, options: Mapping[str, object]) -> "Work":
        """Set `options`, each for the file or for the disease that they choose, and return the work anew."""
        self.controls.held.update({name: options[name] for name in options.keys() & _SHARED})
        work = Work(self.source, self.controls, self.issued)
        work.own.held.update({name: options[name] for name in options.keys() - _SHARED})
        return work

    @property
    def reading(self) -> Options:
        return self.given(*declared(ReadingOptions))

    def run(self, function: Callable[..., Answer], *names: str, **more: object) -> Answer:
        """Call `function` with the reading options, the controls `names` and any `more`."""
        return remembered(function, self.source, self.reading | self.given(*names) | more)

    def survey(self, *without: str) -> "Inspection | None":
        """Return an inspection that lists what can be chosen, or None if the file cannot be read.

        The options named in `without` are ignored.
        """
        for left_out in ((*_NARROWING, *without), without):
            options = {name: value for name, value in self.reading.items() if name not in left_out}
            if read := if_possible(curvecast.inspect, self.source, options):
                return read
        return None

    def dates(self) -> list[str]:
        return list(map(str, self.outline.dates)) if self.outline else []

    def compared(self, forecasts: Iterable[Earlier | None]) -> Options:
        """Return the option that compares with any earlier `forecasts`, unless that is switched off."""
        found = list(filter(None, forecasts))
        return {"previous": found} if found and self.controls.held.get("compare", True) else {}

    def issue(self, result: "ForecastResult | BulletinResult") -> None:
        """Keep a forecast for next week, unless it was made with later counts in hand."""
        if not (self.given("until") and result._has_later_counts):
            with warning_if_not_kept():
                self.issued.keep(result.summary)
