"""Every figure of a layout, listed once. The stored tables, the terminal, the report and the workbook follow this."""

from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Literal

from cellform.costs import Costs
from cellform.phrases import duration, estimate, money, percent, rounded

Kind = Literal["count", "amount", "money", "periods", "share", "fine share", "estimate", "flag"]


@dataclass(frozen=True)
class Figure:
    """`name` is its column in the result tables, and its attribute of an `Assessment` unless `path` leads elsewhere.

    Attributes:
        meaning: what the result tables and the manual say of it.
        since: the format of the result tables that added it.
        heading: its short title in the terminal and the Prefect UI. Without one, they leave it out.
        caption: its title beside the verdict. Without one, it is not shown there.
        better: 1 where more is better, and −1 where less is. Either gives it a column for today's layout.
        gain: the title of today's figure less this one, which then has a column too.
        of_project: whether it means nothing for today's layout.
        of_queues: whether it comes from the network of queues. The front's many designs do without it, and today's
            is known even without today's layout.
        of_plan: whether it comes from a floor plan, which the front does without too.
        on_page: whether the report's table of layouts has it.
    """

    name: str
    title: str
    kind: Kind
    since: int
    meaning: str = field(kw_only=True)
    path: str | None = None
    heading: str | None = None
    caption: str | None = None
    better: int = 0
    gain: str | None = None
    of_project: bool = False
    of_queues: bool = False
    of_plan: bool = False
    on_page: bool = False

    def value(self, assessment: object) -> Any:
        """None where it is not known."""
        return attrgetter(self.path or self.name)(assessment)

    def todays(self, assessment: object, today: object | None) -> Any:
        """That of today's layout, for those that have one."""
        if self.of_queues:
            return getattr(assessment, f"today_{self.name}")
        return self.value(today) if today and self.better else None

    def text(self, value: Any) -> str:
        """For a table, and empty where it is not known."""
        if value is None:
            return ""
        if self.kind == "flag":
            return "yes" if value else "no"
        if self.kind == "estimate":
            return estimate(value)
        return percent(value) if self.kind == "share" else f"{value:.1%}" if "share" in self.kind else rounded(value)

    def phrase(self, value: Any, costs: Costs) -> str:
        """The same with its unit, where the plant names one."""
        if value is not None and self.kind == "money":
            return money(value, costs)
        return duration(value, costs) if value is not None and self.kind == "periods" else self.text(value)


def _of_design(name: str, title: str, kind: Kind, attribute: str | None = None, **options: Any) -> Figure:
    return Figure(name, title, kind, 1, f"design.{attribute or name}", **options)


def _of_project(name: str, title: str, kind: Kind, since: int, **options: Any) -> Figure:
    return Figure(name, title, kind, since, of_project=True, **options)


def _of_queues(name: str, title: str, kind: Kind, better: int, **options: Any) -> Figure:
    return Figure(name, title, kind, 3, better=better, of_queues=True, **options)


_LISTED = (
    Figure(
        "complete_parts",
        "Complete parts",
        "count",
        2,
        meaning="Parts made wholly in their own cell, shared machines aside.",
    ),
    Figure(
        "complete_share",
        "Complete in one cell",
        "share",
        2,
        meaning="Their share of the demand, or of the parts where demand is unknown.",
        caption="{volume} made wholly in one cell",
        better=1,
        on_page=True,
    ),
    Figure(
        "hours_inside_share",
        "Hours inside",
        "share",
        2,
        meaning="The share of hours worked in the part's own cell, shared machines aside.",
        caption="Hours worked in the part's own cell",
        better=1,
        on_page=True,
    ),
    Figure(
        "all_trips",
        "All trips",
        "amount",
        3,
        meaning="Trips between areas in one period, shared machines included.",
        heading="Trips",
        caption="Trips between areas ({lots})",
        better=-1,
        gain="All trips saved",
        on_page=True,
    ),
    Figure(
        "distance",
        "Distance",
        "amount",
        3,
        meaning="What all lots travel in one period, on the floor plan.",
        heading="Distance",
        caption="Distance travelled ({unit})",
        better=-1,
        of_plan=True,
        on_page=True,
    ),
    _of_queues(
        "lead_time",
        "Lead time in hours",
        "estimate",
        -1,
        meaning="A lot's mean working hours in the shop. Null where a station has more work than hours.",
        heading="Lead h",
        caption="{title}",
        on_page=True,
    ),
    _of_queues(
        "wip",
        "Lots in progress",
        "estimate",
        -1,
        meaning="The mean number of lots in the shop.",
        caption="Work in progress (lots)",
    ),
    _of_queues(
        "headroom",
        "Headroom",
        "share",
        1,
        meaning="The share by which demand can grow before a station is overloaded. Negative if one is.",
        on_page=True,
    ),
    _of_project(
        "machines_moved",
        "Machines to move",
        "count",
        2,
        meaning="Real machines that change place.",
        heading="Move",
        caption="{title}",
        on_page=True,
    ),
    _of_project(
        "machines_bought",
        "Machines to buy",
        "count",
        2,
        meaning="Machines to buy.",
        heading="Buy",
        caption="{title}",
        on_page=True,
    ),
    _of_project(
        "investment", "Investment", "money", 2, meaning="Their price.", heading="Invest", caption="Cost of new machines"
    ),
    _of_project(
        "project_cost",
        "Project cost",
        "money",
        2,
        meaning="The investment and the moves.",
        heading="Cost",
        caption="Cost of the project",
        on_page=True,
    ),
    _of_project(
        "saving",
        "Saving a period",
        "money",
        2,
        meaning="What the trips and distance saved in one period are worth.",
        heading="Saving",
        caption="Saving a {period}",
    ),
    _of_project(
        "net_saving",
        "Net saving",
        "money",
        3,
        meaning="saving × horizon − project_cost.",
        heading="Net",
        caption="Net saving over {horizon}",
        on_page=True,
    ),
    _of_project(
        "payback",
        "Payback in periods",
        "periods",
        2,
        meaning="project_cost / saving, in periods.",
        caption="Pays back in",
    ),
    _of_project(
        "break_even_trip_cost",
        "Break-even trip cost",
        "money",
        3,
        meaning="The cost of a trip at which the net saving is 0.",
    ),
    Figure("viable", "Viable", "flag", 2, meaning="Whether the cells could be run as cells.", heading="Viable"),
    _of_design(
        "exceptional_elements",
        "Exceptional elements",
        "count",
        meaning="Part-machine pairs whose machine is missing from the part's cell.",
        heading="EE",
        better=-1,
        gain="Exceptional elements saved",
        on_page=True,
    ),
    _of_design(
        "weighted_exceptional_elements",
        "Weighted by demand",
        "amount",
        "weighted_exceptional",
        meaning="The same, weighted by demand.",
        heading="By demand",
        better=-1,
        gain="Saved by demand",
    ),
    _of_design(
        "voids",
        "Voids",
        "count",
        meaning="Part-machine pairs in one cell that no routing uses.",
        heading="Voids",
        better=-1,
        gain="Voids saved",
        on_page=True,
    ),
    Figure(
        "trips",
        "Trips between cells",
        "amount",
        1,
        meaning="Trips between cells alone, without shared and spare machines. The advice uses all_trips.",
        heading="Trips",
        better=-1,
        gain="Trips saved",
    ),
    _of_design(
        "efficacy",
        "Grouping efficacy",
        "fine share",
        meaning="Grouping efficacy, from 0 to 1.",
        heading="Efficacy",
        on_page=True,
    ),
    _of_design(
        "setup_cost", "Setup cost", "money", meaning="The value of every placed machine, owned or not.", heading="Setup"
    ),
    _of_design("machines_selected", "Machines placed", "count", meaning="Machine types placed, once for each cell."),
    _of_design("machines_duplicated", "Duplicates", "count", meaning="Those beyond a type's first cell."),
    _of_design("moves", "Moves", "count", meaning="The changes that max_moves limits.", heading="Moves"),
)
FIGURES = {figure.name: figure for figure in _LISTED}
"""The shop floor's first, and then the model's. Those of one format are stored in this order."""

ON_THE_FRONT = {name: figure for name, figure in FIGURES.items() if not (figure.of_queues or figure.of_plan)}

OVERVIEW = ("complete_share", "project_cost", "saving", "net_saving")
"""Those that a list of many plants gives for each."""
