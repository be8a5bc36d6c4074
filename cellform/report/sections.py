"""What the page says about one plant, ready for the templates."""

import shlex
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from cellform.figures import FIGURES, OVERVIEW, Figure
from cellform.goals import Ideals, labels
from cellform.hints import hints
from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.phrases import counted
from cellform.planning import Advice, FromTo, Station, layout_names
from cellform.planning.advice.floor_space import rearranging
from cellform.planning.advice.glance import glance
from cellform.plant import Plant
from cellform.report.changes import Changes
from cellform.report.drawing.flow_diagram import FlowDiagram, flow_diagrams, greatest_flow
from cellform.report.drawing.product_quantity import ProductQuantity, product_quantity
from cellform.report.drawing.trade_off import MOST_LAYOUTS, Chart, plot
from cellform.report.layouts import Layout, layouts_of
from cellform.report.outlook import Outlook, outlook_of
from cellform.results.status import PlantStatus
from cellform.results.tables import PARTIAL_SAVING, has_partial_saving

if TYPE_CHECKING:
    import pyarrow as pa
MOST_IN_REMAINDER = 8


class OverviewLine(NamedTuple):
    """A plant's line in the overview. `failed` counts scenarios, and `letter` is None without a layout."""

    failed: int
    letter: str | None = None
    verdict: str | None = None
    cells: int = 0
    figures: tuple[float | None, ...] = ()


class SharedStation(NamedTuple):
    """A shared machine type and its work."""

    machine: str
    number: int
    parts: int
    hours: float | None
    utilisation: float | None
    overloaded: bool


@dataclass(frozen=True)
class Travel:
    """The from-to tables, today's first, with a diagram of each unless they are too large."""

    tables: list[tuple[Layout, FromTo]]
    diagrams: list[FlowDiagram]
    greatest: float
    quantities: ProductQuantity | None


def shared_stations(plant: Plant) -> list[SharedStation]:
    """The shared machines, in order of name."""
    users, capacity, found = Counter(machine for _, machine in plant.pairs), plant.capacity, []
    for machine in sorted(plant.shared_machines, key=natural_order):
        owned, load = capacity.owned(machine), capacity.load(machine)
        usable = (capacity.usable_hours(machine) or 0) * owned if plant.loads else 0
        used = float(load / usable) * plant.max_utilisation if usable else None
        hours = float(load) if plant.loads else None
        found.append(SharedStation(machine, owned, users[machine], hours, used, 0 < usable < load))
    return found


class PlantSection:
    """A plant's outcome. `layouts` are those that the chart and the table show, the recommended one first."""

    gains = tuple(name for name, figure in FIGURES.items() if figure.better)

    def __init__(self, outcome: Outcome, advice: Advice | None, status: PlantStatus, changes: Changes | None) -> None:
        self.outcome, self.plant, self.name, self.status = outcome, outcome.plant, outcome.plant.name, status
        self.advice, self.changes = advice, changes
        self.glance = glance(advice) if advice else []
        self.today = Layout(self.advice.today) if self.advice and self.advice.today else None
        self.layouts = layouts_of(self.advice, MOST_LAYOUTS)
        self.letters = layout_names(outcome)
        self.statuses = Counter(alternative.result.status for alternative in outcome.alternatives)
        self.shared_stations = shared_stations(self.plant)
        self.users = Counter(machine for _, machine in self.plant.pairs)
        self.hints = hints(self.plant)
        self.has_hours = bool(self.plant.loads and self.plant.available_hours)

    def busiest(self, stations: list[Station]) -> tuple[list[Station], list[str]]:
        """Of a long remainder, the overloaded and most used stations, and the names of the others."""
        if len(stations) <= 1.5 * MOST_IN_REMAINDER:
            return stations, []
        ranked = sorted(stations, key=lambda it: (not it.overloaded, -self.users[it.machine]))
        shown = max(MOST_IN_REMAINDER, sum(it.overloaded for it in stations))
        return ranked[:shown], [it.machine for it in ranked[shown:]]

    @property
    def line(self) -> OverviewLine:
        if (advice := self.advice) is None:
            return OverviewLine(self.statuses["failed"])
        best = advice.proposal
        figures = tuple(FIGURES[name].value(best) for name in OVERVIEW)
        return OverviewLine(
            self.statuses["failed"], advice.choice.name, advice.verdict, len(best.design.cells), figures
        )

    @property
    def advised(self) -> bool:
        return bool(self.advice and self.advice.is_advised)

    @property
    def machines_in_words(self) -> str:
        types, machines = len(self.plant.machines), sum(map(self.plant.capacity.owned, self.plant.machines))
        return counted(machines, "machine") + f" of {counted(types, 'type')}" * (machines != types)

    @cached_property
    def travel(self) -> Travel:
        best = self.layouts[0]
        tables = [(each, flows) for each in filter(None, (self.today, best)) if (flows := each.flows)]
        greatest = greatest_flow([table for _, table in tables])
        diagrams = flow_diagrams([table for _, table in tables])
        return Travel(tables, diagrams, greatest, product_quantity(self.plant.demand, best.design))

    @property
    def rearranging(self) -> str | None:
        """What moving machines without making cells would save."""
        return (rearranging(self.outcome, self.layouts[0].assessment) or [None])[0]

    @cached_property
    def outlook(self) -> Outlook:
        return outlook_of(self.layouts[0].assessment)

    @cached_property
    def chart(self) -> Chart:
        shown = [layout.choice for layout in self.layouts if layout.choice]
        return plot(self.outcome, shown, self.today.design if self.today else None)

    @cached_property
    def columns(self) -> list[Figure]:
        """Those of the table of layouts that are known for any of them."""
        shown = (figure for figure in FIGURES.values() if figure.on_page)
        return [c for c in shown if any(c.value(layout.assessment) is not None for layout in self.layouts)]

    @property
    def common_settings(self) -> list[str]:
        """The settings, in words, that all scenarios share."""
        described = [alternative.scenario.describe() for alternative in self.outcome.alternatives]
        first = described[0] if described else {}
        return [text for name, text in first.items() if all(words.get(name) == text for words in described)]

    @property
    def reasons(self) -> list[tuple[str, int]]:
        """Why scenarios have no design, most frequent first, with how many each reason stops."""
        return Counter(a.result.reason for a in self.outcome.alternatives if a.result.reason).most_common()

    @property
    def ideals(self) -> list[tuple[str, Ideals]]:
        """The ideals of each set of limits and kind of NIS, under a label."""
        found = {(a.scenario.limits, a.scenario.nis): a.result.ideals for a in self.outcome.alternatives}
        known = {key: ideals for key, ideals in found.items() if ideals is not None}
        named = labels([limits.describe() | {"nis": f"{nis} NIS"} for limits, nis in known])
        return list(zip(named, known.values(), strict=True))

    def adopt_command(self, letter: str, name_plant: bool) -> str:
        plant = f" --plant={shlex.quote(self.name)}" * name_plant
        return f"cellform adopt RESULTS --run {self.status.run_id}{plant} --layout {letter}"


class StoredSection:
    """A plant of which only the rows of alternatives.parquet are left, in any format."""

    changes = None
    caution: str | None = None

    def __init__(self, rows: "pa.Table", status: PlantStatus) -> None:
        self.name, self.status = status.plant, status
        failed, marked = rows["status"].to_pylist().count("failed"), rows.filter(rows["recommended"]).to_pylist()
        self.line, self.recommendation, self.cells = OverviewLine(failed), None, []
        for row in marked[:1]:
            figures = tuple(map(row.get, OVERVIEW))
            self.line = OverviewLine(failed, row["layout_name"], row.get("verdict"), row["cells"], figures)
            self.recommendation = row["recommendation"]
            self.caution = PARTIAL_SAVING if has_partial_saving(row) else None
            areas = zip(row["cell_names"], row["layout"], strict=False)
            self.cells = [(name, area["machines"], len(area["parts"])) for name, area in areas]
