"""Everything that a bulletin says, before it is put into words."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from curvecast.core.steps import Step
from curvecast.evaluation.situation import Situation
from curvecast.nowcasting.diseases import Disease
from curvecast.report.forecast.findings import RegionFindings


@dataclass(frozen=True, eq=False)
class GridCell:
    """One disease in one region, or in the total of its regions.

    ahead: its forecast, unless that failed or its counts stop before the bulletin's date.
    thresholds: the user's levels for it, lowest first.
    """

    disease: str
    region: str
    now: Situation
    ahead: RegionFindings | None
    thresholds: tuple[float, ...] = ()
    is_total: bool = False

    @property
    def reached(self) -> float | None:
        """The highest threshold that the latest count has reached, if any."""
        return max((level for level in self.thresholds if self.now.latest >= level), default=None)


@dataclass(frozen=True, eq=False)
class DiseaseFindings:
    """One disease's regions and their total.

    timings: the published timings behind its Rt. Without them it has none.
    dated_by: for a line list, the column of dates by which cases are counted.
    """

    name: str
    cells: tuple[GridCell, ...]
    total: GridCell | None
    timings: Disease | None
    dated_by: str = ""

    @property
    def whole(self) -> GridCell | None:
        """The cell that stands for the disease as a whole: its total, or its only region."""
        return self.total or (self.cells[0] if len(self.cells) == 1 else None)

    @property
    def with_total(self) -> tuple[GridCell, ...]:
        return (*self.cells, self.total) if self.total else self.cells


@dataclass(frozen=True, eq=False)
class BulletinFindings:
    """The findings for every disease. `unread` names those of the file that could not be read."""

    diseases: tuple[DiseaseFindings, ...]
    unread: tuple[str, ...]
    file: str
    title: str = ""
    unit: str = ""

    @cached_property
    def cells(self) -> list[GridCell]:
        """Every disease in every region, without totals, the most unusual first."""
        return sorted(
            (cell for each in self.diseases for cell in each.cells), key=lambda cell: cell.now.urgency
        )

    @property
    def alerts(self) -> list[GridCell]:
        return [cell for cell in self.cells if cell.now.is_alert]

    @cached_property
    def wholes(self) -> list[GridCell]:
        return [each.whole for each in self.diseases if each.whole]

    @property
    def checked(self) -> int:
        return sum(cell.now.check is not None for cell in self.cells)

    @property
    def end(self) -> date:
        return max(cell.now.counts.end for cell in self.cells)

    @property
    def step(self) -> Step:
        return self.cells[0].now.counts.step
