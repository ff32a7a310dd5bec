"""Put a run's forecasts into hub files: for a clone's own tasks, or else as the US CDC's hubs want them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from curvecast.core.errors import CurvecastError
from curvecast.core.forecast import Forecast, Request
from curvecast.core.messages import Text, join_few, msg, sentences
from curvecast.core.notes import Note
from curvecast.core.steps import dates_after
from curvecast.evaluation.forecast_table import Quantiles
from curvecast.evaluation.hubs.clone import MODEL_OUTPUT, Hub
from curvecast.evaluation.hubs.parquet import parquet_bytes
from curvecast.evaluation.hubs.places import Places
from curvecast.evaluation.hubs.ranking import Ranking
from curvecast.evaluation.hubs.schedule import Slot, cdc_slot, slot_for
from curvecast.evaluation.hubs.submission import Form, model_id
from curvecast.evaluation.hubs.tasks import LOCATION


@dataclass(frozen=True, eq=False)
class HubFiles:
    """`tables` are by their path without `.csv`, and `documents` are the files in another format."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    documents: dict[str, bytes] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    ranking: Ranking | None = None


@dataclass(frozen=True, eq=False)
class Export:
    """`slots` are a clone's rounds of `target`. `whole` says that the data are counts."""

    hub: Hub | None
    target: str
    slots: Sequence[Slot]
    places: Places
    groups: Mapping[str, str]
    whole: bool

    def form(self, origin: date, request: Request) -> Form:
        if self.hub:
            return Form(slot_for(self.slots, origin), self.groups, self.whole)
        return Form(cdc_slot(self.target, origin, request.step, request.horizon), self.groups, self.whole)

    def check(self, origin: date, request: Request) -> None:
        """Refuse, before the work is done, a forecast that the hub would not take."""
        dates = dates_after(origin, request.step, request.horizon)
        form = self.form(origin, request)
        self._require_valid(form, form.faults(self.places.locations, dates))

    def add(self, files: HubFiles, form: Form, model: str, made: Mapping[str, Forecast | Quantiles]) -> None:
        """Add the file of `model`, from its forecast for each location, or say why it would be invalid."""
        first = next(iter(made.values()))
        if allowed := set(map(str, form.slot.target.values(LOCATION).allowed)):  # They may differ by round.
            made = {location: each for location, each in made.items() if location in allowed}
        self._require_valid(form, form.faults(made, first.dates, paths=isinstance(first, Forecast)))
        name, table = model_id(model), form.rows(made)
        path = f"{self.hub.output if self.hub else MODEL_OUTPUT}/{name}/{form.slot.round.name}-{name}"
        if self.hub and "csv" not in self._formats(form):
            files.documents[f"{path}.parquet"] = parquet_bytes(table, self.hub.config)
        else:
            files.tables[path] = table

    def _formats(self, form: Form) -> Sequence[str]:
        return form.slot.round.formats or (self.hub.formats if self.hub else ("csv",))

    def _require_valid(self, form: Form, faults: list[Text]) -> None:
        if not {"csv", "parquet"} & set(map(str, formats := self._formats(form))):
            faults.append(
                msg("It takes only {names} files, and not CSV or Parquet.", names=join_few(formats))
            )
        if faults:
            problem = msg("The hub would not accept a file for round {name}.", name=form.slot.round.name)
            raise CurvecastError(sentences(problem, *faults))
