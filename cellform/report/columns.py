"""The figures by which the page and the workbook compare layouts."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from cellform.planning import Assessment
from cellform.planning.phrases import percent, rounded


@dataclass(frozen=True)
class Column:
    """`path` leads from an assessment to the figure. One that is `of_project` means nothing for today's layout."""

    title: str
    path: str
    kind: Literal["amount", "share", "fine share"] = "amount"
    of_project: bool = False
    on_page: bool = True

    def value(self, assessment: Assessment) -> float | None:
        figure = attrgetter(self.path)(assessment)
        return len(figure) if isinstance(figure, Sequence) else figure

    def text(self, assessment: Assessment) -> str:
        if (figure := self.value(assessment)) is None:
            return ""
        return {"amount": rounded, "share": percent, "fine share": "{:.1%}".format}[self.kind](figure)


COLUMNS = (
    Column("Cells", "design.cells"),
    Column("Complete parts", "complete_parts", on_page=False),
    Column("Complete in one cell", "complete_share", "share"),
    Column("Hours inside", "hours_inside_share", "share"),
    Column("Trips between cells", "trips"),
    Column("Machines to move", "machines_moved", of_project=True),
    Column("Machines to buy", "machines_bought", of_project=True),
    Column("Investment", "investment", of_project=True, on_page=False),
    Column("Project cost", "project_cost", of_project=True),
    Column("Saving a period", "saving", of_project=True),
    Column("Payback in periods", "payback", of_project=True, on_page=False),
    Column("Exceptional elements", "design.exceptional_elements"),
    Column("Weighted by demand", "design.weighted_exceptional", on_page=False),
    Column("Voids", "design.voids"),
    Column("Grouping efficacy", "design.efficacy", "fine share"),
    Column("Setup cost", "design.setup_cost", on_page=False),
    Column("Duplicates", "design.machines_duplicated", on_page=False),
    Column("Moves", "design.moves", on_page=False),
)
