"""All that is known of one design on one plant. Each figure is computed when it is first asked for."""

import math
from collections.abc import Sequence
from functools import cached_property

from cellform.areas import NamedLayout, working_cells
from cellform.design import Cell, Design
from cellform.floor import viability
from cellform.floor.homes import today, todays_families
from cellform.floor.inventory import Inventory, Machine, Needs, needs, sites, unowned
from cellform.floor.steps import MOVES, Step, real_steps, reassignments
from cellform.floor.trips import FromTo, Traveller, count_trips, from_to, travellers
from cellform.floor.workload import Workload
from cellform.planning.layouts import cell_sheets
from cellform.planning.layouts.bottlenecks import Bottleneck, bottlenecks
from cellform.planning.layouts.naming import EarlierLayouts, Namer
from cellform.plant import REMAINDER, Plant


class Baseline:
    """What the assessments of one plant share: its workload, today's layout and the names of the last run."""

    def __init__(self, plant: Plant, earlier: EarlierLayouts | None = None) -> None:
        self.plant, self.workload = plant, Workload(plant)
        self.namer = Namer(self.workload, earlier or ())
        design = today(plant)
        self.today = None if design is None else _Today(self, design)

    @cached_property
    def inventory(self) -> Inventory:
        now = self.today
        needed = (
            {machine: {now.sites[k]: n for k, n in cells.items()} for machine, cells in now.needs.items()}
            if now
            else {}
        )
        return Inventory(self.plant, needed)


class Assessment:
    """A design against today's layout. What is unknown is None. docs/planning.md defines the figures."""

    def __init__(self, baseline: Baseline, design: Design, layout: NamedLayout | None = None) -> None:
        """`layout` is the user's own, if the design was scored from one. Its names and machines then stand as given."""
        self.plant, self.design, self.workload = baseline.plant, design, baseline.workload
        self._baseline, self._layout = baseline, layout or {}
        self._given_names = dict(enumerate(working_cells(self.plant, self._layout), start=1))

    @cached_property
    def needs(self) -> Needs:
        return needs(self.plant, self.design)

    @cached_property
    def sites(self) -> dict[int, str]:
        """Today's cell whose place each cell takes, by cell number."""
        now = self._baseline.today
        return sites(self.plant, self.design, self.needs, now.design if now else None, self._given_names)

    @cached_property
    def machines(self) -> list[Machine]:
        """Every real machine, with where it stands today and in this design."""
        areas = self._given_names | {0: REMAINDER}
        given = {name: number for number, area in areas.items() for name in self._layout.get(area, ())}
        return self._baseline.inventory.allocate(self.needs, self.sites, given)

    @cached_property
    def names(self) -> dict[int, str]:
        """By cell number, with 0 for the remainder."""
        if self._layout:
            return self._given_names | {0: REMAINDER}
        return self._baseline.namer.names(self.design, self.machines, self.sites)

    @cached_property
    def stations(self) -> dict[int, dict[str, cell_sheets.Station]]:
        return cell_sheets.stations(self.workload, self.design, self.machines, self.needs)

    @cached_property
    def cells(self) -> tuple[cell_sheets.CellSheet, ...]:
        return cell_sheets.cell_sheets(self.workload, self.design, self.stations, self.sites, self.names)

    @cached_property
    def complete_parts(self) -> int:
        return int(self.workload.complete(self.design).sum())

    @cached_property
    def complete_share(self) -> float:
        volume = self.workload.volume
        return round(float(volume[self.workload.complete(self.design)].sum() / volume.sum()), 12)

    @cached_property
    def hours_inside_share(self) -> float | None:
        return self.workload.hours_inside_share(self.design)

    @property
    def pairs_inside_share(self) -> float:
        return self.workload.pairs_inside_share(self.design)

    @cached_property
    def broken_rules(self) -> list[viability.Flaw]:
        return viability.flaws(self.workload, self.design)

    @property
    def viable(self) -> bool:
        return not self.broken_rules

    @property
    def flaws(self) -> tuple[str, ...]:
        """Why it is not viable, gravest first."""
        return tuple(flaw.sentence(self.names) for flaw in self.broken_rules)

    @cached_property
    def trips(self) -> float | None:
        return count_trips(self.workload, self.design)

    @property
    def trips_saved(self) -> float | None:
        now = self._baseline.today
        return None if now is None or now.trips is None or self.trips is None else round(now.trips - self.trips, 6)

    @cached_property
    def flows(self) -> FromTo | None:
        return from_to(self.workload, self.design, self.names)

    @cached_property
    def travellers(self) -> list[Traveller]:
        return travellers(self.workload, self.design, self.names)

    @cached_property
    def bottlenecks(self) -> list[Bottleneck]:
        return bottlenecks(self.plant, self.design)

    @cached_property
    def machine_steps(self) -> list[Step]:
        return real_steps(self.plant, self.machines, self.sites, self.names)

    @cached_property
    def steps(self) -> list[Step]:
        """The machines to move and buy, and then the parts that change family."""
        return self.machine_steps + reassignments(self.design, todays_families(self.plant), self.sites, self.names)

    @property
    def as_today(self) -> bool:
        """Whether it asks for nothing on the floor beyond what today's layout lists."""
        if self.design.moves != 0 or self.machines_moved:
            return not self.machine_steps and self._baseline.today is not None
        return self.machines_bought <= sum(unowned(self.plant).values())

    @property
    def machines_moved(self) -> int | None:
        """Real machines moved, placed or taken out. A purchase is none of these."""
        return sum(s.count for s in self.machine_steps if s.action in MOVES) if self._baseline.today else None

    @property
    def machines_bought(self) -> int:
        return self.design.machines_bought

    @property
    def investment(self) -> float | None:
        return self.design.investment

    @cached_property
    def move_cost(self) -> float | None:
        unknown = self._baseline.today is None or any(s.cost is None for s in self.machine_steps if s.action in MOVES)
        return None if unknown else self._known_move_cost

    @property
    def project_cost(self) -> float | None:
        return None if self.move_cost is None or self.investment is None else round(self.move_cost + self.investment, 6)

    @property
    def saving(self) -> float | None:
        """Per period. Negative where it has more trips than today."""
        price = self.plant.costs.trip
        return None if price is None or self.trips_saved is None else round(self.trips_saved * price, 6) + 0.0

    @property
    def payback(self) -> float | None:
        """In periods. None where it saves nothing."""
        return (
            None if self.project_cost is None or not self.saving or self.saving < 0 else self.project_cost / self.saving
        )

    @property
    def net_saving(self) -> float | None:
        """The saving over the horizon, less the investment and the moves whose cost is known."""
        horizon = self.plant.costs.horizon
        if horizon is None or self.saving is None or self.investment is None:
            return None
        return round(self.saving * horizon - self.investment - self._known_move_cost, 6)

    @property
    def _known_move_cost(self) -> float:
        return round(math.fsum(step.cost or 0 for step in self.machine_steps if step.action in MOVES), 6)


class _Today(Assessment):
    """Today's layout buys nothing. A cell that has too few machines is overloaded instead."""

    machines_bought, investment = 0, 0.0

    def __init__(self, baseline: Baseline, design: Design) -> None:
        super().__init__(baseline, design, baseline.plant.current_layout)
        self.sites, self.machine_steps = self._given_names, []

    @cached_property
    def machines(self) -> list[Machine]:
        return self._baseline.inventory.as_they_stand(self.sites)


def assess(plant: Plant, design: Design, earlier: EarlierLayouts | None = None) -> Assessment:
    """The figures, cells, trips and steps of a design."""
    return Assessment(Baseline(plant, earlier), design)


def steps(plant: Plant, design: Design) -> list[Step]:
    """The machines to move and buy, and then the parts that change family. Empty without a current layout."""
    return assess(plant, design).steps if working_cells(plant) else []


def cell_names(plant: Plant, cells: Sequence[Cell]) -> dict[int, str]:
    """What to call each cell, by its number: today's name if it keeps most of that cell, else what sets it apart."""
    names = assess(plant, Design.of(plant, cells)).names
    return {cell.number: names[cell.number] for cell in cells}
