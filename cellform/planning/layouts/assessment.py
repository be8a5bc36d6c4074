"""All that is known of one design on one plant. Each figure is computed when it is first asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from cellform.areas import NamedLayout, working_cells
from cellform.design import Cell, Design
from cellform.floor import viability
from cellform.floor.homes import todays_families
from cellform.floor.inventory import Inventory, Needs, unowned
from cellform.floor.model import Floor, Machine
from cellform.floor.plan import FloorPlan, faults
from cellform.floor.premises import Premises
from cellform.floor.project import Project
from cellform.floor.stages import Stage, stages
from cellform.floor.steps import Step, reassignments, steps_to
from cellform.floor.trips import FromTo, Traveller, from_to, travellers, trips_between_cells
from cellform.hall import Position
from cellform.phrases import new_area, some_of
from cellform.planning.layouts import cell_sheets
from cellform.planning.layouts.bottlenecks import Bottleneck, bottlenecks
from cellform.planning.layouts.naming import EarlierLayouts, Namer
from cellform.plant import REMAINDER, Plant
from cellform.queueing.cases import Case
from cellform.queueing.demand import Demand, other_demand, todays_demand
from cellform.queueing.shop import Shop
from cellform.queueing.traffic import Traffic


class SharedArea(NamedTuple):
    """Where the shared machines of one type stand, by today's name for the area. `names` are of those that have one."""

    machine: str
    names: tuple[str, ...]
    area: str


class Baseline:
    """What the assessments of one plant share: its workload, today's layout and the names of the last run."""

    def __init__(self, plant: Plant, earlier: EarlierLayouts | None = None) -> None:
        self.plant, self.premises = plant, Premises(plant)
        self.workload = self.premises.workload
        self.namer = Namer(self.workload, earlier or ())
        self.today = None if self.premises.design is None else _Today(self, self.premises.design)

    @property
    def inventory(self) -> Inventory:
        return self.premises.inventory

    @cached_property
    def demand(self) -> Demand | None:
        """Today's. None without times or available hours."""
        has_hours = not self.plant.available_hours.keys().isdisjoint(self.plant.machines)
        return todays_demand(self.workload) if has_hours else None

    @cached_property
    def other_demand(self) -> list[Demand]:
        return other_demand(self.workload, self.demand) if self.demand else []

    @cached_property
    def traffic(self) -> Traffic | None:
        """In today's layout or, without one, with each type's machines pooled."""
        if self.today:
            return self.today.traffic
        return Traffic(Shop.pooled(self.plant, self.premises.routes), self.demand) if self.demand else None

    @cached_property
    def outlook(self) -> list[Traffic]:
        """The same under `other_demand`."""
        return [Traffic(self.traffic.shop, demand) for demand in self.other_demand if self.traffic]


class Assessment:
    """A design against today's layout. What is unknown is None. `cellform.figures` defines the figures."""

    minds_fixed_machines = True

    def __init__(
        self, baseline: Baseline, design: Design, layout: NamedLayout | None = None, plan: FloorPlan | None = None
    ) -> None:
        """`layout` is the user's own, if the design was scored from one. Its names and machines then stand as given."""
        self.plant, self.design, self.workload, self.plan = baseline.plant, design, baseline.workload, plan
        self._baseline, self._layout, self.is_listed = baseline, layout or {}, bool(layout)
        self._given_names = dict(enumerate(working_cells(self.plant, self._layout), start=1))

    @cached_property
    def project(self) -> Project:
        """The design on the floor, and what it takes to get there."""
        premises, plan = self._baseline.premises, self.plan
        if plan and plan.positions:
            return Project(premises, Floor(self.plant, plan.machines, plan.areas, self.workload.homes(self.design)))
        return Project(premises, premises.arrange(self.design, self._layout))

    @property
    def positions(self) -> tuple[Position, ...] | None:
        """Those of its floor plan."""
        return (self.plan.positions or None) if self.plan else None

    @property
    def distance(self) -> float | None:
        return self.project.distance

    @property
    def today_distance(self) -> float | None:
        return self._baseline.premises.distance

    @cached_property
    def needs(self) -> Needs:
        return {machine: {} for machine in self.plant.cell_machines} | self.plant.capacity.needs(self.design.cells)

    @cached_property
    def sites(self) -> dict[int, str]:
        """Today's area that each cell takes, by cell number. It lacks the cells in new areas."""
        return {k: area.name for k, area in self.project.floor.areas.items() if k and area.kind == "today"}

    @cached_property
    def cell_areas(self) -> tuple[str, ...]:
        """The area of each of `Design.areas`. A new one is called after its cell."""
        return tuple(self.area_name(area.number) for area in self.design.areas)

    def area_name(self, number: int) -> str:
        name = self.names[number]
        return self.sites.get(number, new_area(name) if name in self._baseline.premises.sites else name)

    @cached_property
    def shared_areas(self) -> tuple[SharedArea, ...]:
        """Of the shared machines that today's layout lists, or a floor plan places."""
        found: dict[tuple[str, str], list[str]] = {}
        for one in self.project.floor.machines:
            area = one.origin if one.area is None else self.area_name(one.area)
            if one.type in self.plant.shared_machines and area:
                found.setdefault((one.type, area), []).extend(filter(None, [one.name]))
        return tuple(SharedArea(machine, tuple(names), area) for (machine, area), names in found.items())

    @cached_property
    def machines(self) -> list[Machine]:
        """Every real machine but the shared ones, with where it stands today and in this design."""
        return [one for one in self.project.floor.machines if one.type not in self.plant.shared_machines]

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
        on_the_floor = (viability.Flaw("no room", None, text) for text in self._floor_faults())
        return [*on_the_floor, *viability.flaws(self.workload, self.design)]

    def _floor_faults(self) -> Iterator[str]:
        plant = self.plant
        if self.plan and self.plan.misfit:
            yield f"No floor plan was found that fits it into the hall: {self.plan.misfit}."
        elif self.positions and plant.hall:
            yield from faults(plant.hall, self.positions, self.names) if self.is_listed else ()
        elif plant.fixed and self.minds_fixed_machines:
            floor = self.project.floor
            if held := [one.name or one.type for one in floor.machines if one.is_fixed(plant) and floor.is_moved(one)]:
                yield f"It would move what is fixed: {some_of(held, 3)}."

    @property
    def viable(self) -> bool:
        return not self.broken_rules

    @property
    def flaws(self) -> tuple[str, ...]:
        """Why it is not viable, gravest first."""
        return tuple(flaw.sentence(self.names) for flaw in self.broken_rules)

    @cached_property
    def trips(self) -> float | None:
        """Between cells, with the shared machines left out."""
        return trips_between_cells(self.workload, self._baseline.premises.routes_between_cells, self.design)

    @property
    def trips_saved(self) -> float | None:
        now = self._baseline.today
        return None if now is None or now.trips is None or self.trips is None else round(now.trips - self.trips, 6)

    @property
    def all_trips(self) -> float | None:
        return self.project.all_trips

    @property
    def today_all_trips(self) -> float | None:
        return self._baseline.premises.trips

    @property
    def gain_all_trips(self) -> float | None:
        return self.project.trips_saved

    @cached_property
    def flows(self) -> FromTo | None:
        routes = self._baseline.premises.routes
        return from_to(routes, self.project.floor, self.names, self.workload.trip_unit) if self.plant.routes else None

    @cached_property
    def travellers(self) -> list[Traveller]:
        return travellers(self._baseline.premises.routes, self.project.floor, self.design, self.names)

    @cached_property
    def traffic(self) -> Traffic | None:
        """Today's demand on its stations. None without times or available hours."""
        if (demand := self._baseline.demand) is None:
            return None
        floor, routes = self.project.floor, self._baseline.premises.routes
        counts = {(machine, k): station.count for k, held in self.stations.items() for machine, station in held.items()}
        trips = routes.trips_of_a_lot(floor.holders, floor.areas, floor.homes) if self.plant.routes else None
        return Traffic(Shop.of(self.plant, counts, self.workload.homes(self.design), self.names, trips), demand)

    @property
    def today_traffic(self) -> Traffic | None:
        return self._baseline.traffic

    @cached_property
    def outlook(self) -> list[Case]:
        """Today's demand, each forecast case and each month of a log, with the machines and the families fixed."""
        if self.traffic is None or self.today_traffic is None:
            return []
        others = (Case.of(Traffic(self.traffic.shop, today.demand), today) for today in self._baseline.outlook)
        return [Case.of(self.traffic, self.today_traffic), *others]

    @property
    def lead_time(self) -> float | None:
        return self.traffic.total_lead_time if self.traffic else None

    @property
    def today_lead_time(self) -> float | None:
        return self.today_traffic.total_lead_time if self.today_traffic else None

    @property
    def wip(self) -> float | None:
        return self.traffic.wip if self.traffic else None

    @property
    def today_wip(self) -> float | None:
        return self.today_traffic.wip if self.today_traffic else None

    @property
    def headroom(self) -> float | None:
        return self.traffic.headroom if self.traffic else None

    @property
    def today_headroom(self) -> float | None:
        return self.today_traffic.headroom if self.today_traffic else None

    @cached_property
    def bottlenecks(self) -> list[Bottleneck]:
        return bottlenecks(self.plant, self.design)

    @cached_property
    def machine_steps(self) -> list[Step]:
        if self.positions:
            return [step for stage in self.stages for step in stage.steps]
        return steps_to(self.project.floor, self.names)

    @cached_property
    def stages(self) -> list[Stage]:
        """`machine_steps`, one cell at a time."""
        return stages(self.project, self.names)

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
        """Real machines that change place. A purchase is none."""
        return self.project.moved.total() if self._baseline.today else None

    @property
    def machines_bought(self) -> int:
        """The user's own layout buys only what it lists, and is overloaded where that is too little."""
        return self.project.bought.total() if self._layout else self.design.machines_bought

    @property
    def investment(self) -> float | None:
        return self.project.investment if self._layout else self.design.investment

    @property
    def move_cost(self) -> float | None:
        return self.project.move_cost

    @property
    def project_cost(self) -> float | None:
        return self.project.cost

    @property
    def saving(self) -> float | None:
        return self.project.saving

    @property
    def payback(self) -> float | None:
        return self.project.payback

    @property
    def net_saving(self) -> float | None:
        return self.project.net_saving

    @property
    def break_even_trip_cost(self) -> float | None:
        return self.project.break_even_trip_cost


class _Today(Assessment):
    """Every machine where it stands."""

    def __init__(self, baseline: Baseline, design: Design) -> None:
        super().__init__(baseline, design, baseline.plant.current_layout)
        self.project = Project(baseline.premises, baseline.premises.floor)

    @cached_property
    def machines(self) -> list[Machine]:
        numbers = {name: number for number, name in self.sites.items()}
        return [replace(one, area=numbers.get(one.origin or "", 0)) for one in super().machines]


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
