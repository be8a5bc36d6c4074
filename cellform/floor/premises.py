"""What all layouts of one plant start from, and how a design is put on its floor."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from cellform.areas import NamedLayout, working_cells
from cellform.design import Design
from cellform.floor.distance import distance
from cellform.floor.homes import today
from cellform.floor.inventory import Inventory, Needs, as_listed, move_cost
from cellform.floor.model import HOMELESS, THE_REMAINDER, Area, Floor, Machine
from cellform.floor.moving import machines_moved
from cellform.floor.siting import Choice, best_sites
from cellform.floor.trips import Routes
from cellform.floor.workload import Workload
from cellform.measures.moves import overlaps
from cellform.plant import REMAINDER, Plant

_TIES = 1e-9  # of the money at stake


class Premises:
    """A plant as it stands.

    Attributes:
        design: today's layout with a home for each part. None where the plant has no layout.
        sites: today's areas that a cell may take.
        floor: today's machines in their areas. Its parts have no home, as a layout lists none.
        trips: all trips on that floor. None without a layout, or without routes.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant, self.workload, self.design = plant, Workload(plant), today(plant)
        self.sites = [name for name in plant.current_layout if name != REMAINDER]
        self.cell_names = dict(enumerate(working_cells(plant), start=1))
        needs = plant.capacity.needs(self.design.cells if self.design else ())
        by_name = {machine: {self.cell_names[k]: n for k, n in cells.items()} for machine, cells in needs.items()}
        self.inventory = Inventory(plant, {**by_name, **plant.current_counts})
        areas = {0: THE_REMAINDER} | {number: Area("today", name) for number, name in self.cell_names.items()}
        self.floor = Floor(plant, self.inventory.as_they_stand(), areas, np.full(len(plant.parts), HOMELESS))
        self.routes = Routes(self.workload, plant.machines)
        self.trips = self.routes.total(self.floor) if self.design and plant.routes else None

    @cached_property
    def distance(self) -> float | None:
        """On today's floor, where all its positions are known."""
        return distance(self.routes, self.floor)

    @cached_property
    def routes_between_cells(self) -> Routes:
        return Routes(self.workload, self.plant.cell_machines)

    @cached_property
    def shared_areas(self) -> list[Area]:
        """Where shared machines stand, the remainder aside."""
        areas = {area for machine in self.plant.shared_machines for area in self.floor.holders[machine]}
        return sorted(areas - {THE_REMAINDER})

    @cached_property
    def move_rates(self) -> dict[str, float]:
        """By type, what a move weighs in the choice of areas.

        An unknown cost is taken as the highest known one. Where none is known, one move outweighs all trips.
        """
        known = {m: cost for m in self.plant.cell_machines if (cost := move_cost(self.plant, m)) is not None}
        unknown = max(known.values(), default=0) or 1 + self.trip_rate * self.most_trips
        return dict.fromkeys(self.plant.cell_machines, unknown) | known

    @property
    def trip_rate(self) -> float:
        """What a trip in every period costs over the horizon, or 0 where that is not known."""
        return (self.plant.costs.trip or 0) * (self.plant.costs.horizon or 0)

    @cached_property
    def most_trips(self) -> float:
        return float(self.routes.journeys @ [len(stops) for stops in self.routes.stops])

    @cached_property
    def shared_legs(self) -> np.ndarray:
        """[leg, 3]: wherever a route passes between a shared machine and another, the part and those two.

        They are positions in `Plant.parts`, `Plant.shared_machines` and `Plant.cell_machines`.
        """
        shared, own = {m: i for i, m in enumerate(self.plant.shared_machines)}, self.plant.incidence.machine_index
        legs = [
            (part, shared[one], own[other])
            for part, stops in enumerate(self.routes.stops if shared else ())
            for pair in pairwise(self.plant.machines[stop] for stop in stops)
            for one, other in (pair, pair[::-1])
            if one in shared and other in own
        ]
        return np.array(legs, dtype=np.int64).reshape(-1, 3)

    def arrange(self, design: Design, layout: NamedLayout | None = None) -> Floor:
        """The design in its best areas. The user's own `layout` stands as it says, and buys nothing for the load."""
        return _Arrangement(self, design, layout or {}).best()

    def held_in_place(self, design: Design) -> Design:
        """A design with today's cells, marked to stay in their areas if it would otherwise leave them."""
        if not (self.trip_rate and self.shared_areas):
            return design
        areas, today = self.arrange(design).areas, working_cells(self.plant)
        stays = all(
            set(cell.machines) == set(today.get(areas[cell.number].name, ())) and areas[cell.number].kind == "today"
            for cell in design.cells
        )
        return design if stays else replace(design, in_place=True)


class _Arrangement:
    def __init__(self, premises: Premises, design: Design, layout: NamedLayout) -> None:
        self._premises, self._plant, self._design, self._layout = premises, premises.plant, design, layout
        self._names = dict(enumerate(working_cells(self._plant, layout), start=1))
        named = self._plant.type_of
        areas = (self._names | {0: REMAINDER}).items()
        self._given = {name: number for number, area in areas for name in layout.get(area, ()) if name in named}
        self._needs: Needs = self._plant.capacity.needs(design.cells)
        if layout:
            self._needs = as_listed(self._plant, {k: layout.get(name, ()) for k, name in areas}, self._needs)
        self._homes = premises.workload.homes(design)
        self._work = {cell.number: premises.workload.on_machines(cell.parts) for cell in design.cells}
        self._allocated: dict[tuple[object, ...], list[Machine]] = {}
        self._floors: dict[tuple[tuple[int, int], ...], Floor] = {}

    def best(self) -> Floor:
        """Money decides. Ties go to fewer moves, the user's own names, fewer trips, and the parts' homes of today."""
        premises, cells = self._premises, self._design.cells
        if premises.design is None:
            return self._floor({})
        machines = len(premises.floor.machines)
        at_stake = premises.trip_rate * premises.most_trips + max(premises.move_rates.values()) * machines
        per_move = _TIES * (at_stake or 1) / (machines + 1)
        per_name = per_move / (len(cells) + 1)
        per_trip = premises.trip_rate + per_name / 2 / (premises.most_trips + 1)
        rates = {machine: rate + per_move for machine, rate in premises.move_rates.items()}

        kept, familiar = self._moves_saved(rates), np.zeros((len(cells), len(premises.sites)))
        in_todays = [premises.sites.index(name) for name in premises.cell_names.values()]
        familiar[:, in_todays] = overlaps([cell.parts for cell in cells], [c.parts for c in premises.design.cells])
        namesakes = np.array([[self._names.get(cell.number) == name for name in premises.sites] for cell in cells])
        liking = per_name * (namesakes + (kept > 0) * familiar / (100 * len(self._plant.parts)))
        if self._design.in_place:
            today = working_cells(self._plant)
            liking += (
                2
                * at_stake
                * np.array([[set(c.machines) == set(today.get(n, ())) for n in premises.sites] for c in cells])
            )

        def cost(choice: Choice) -> float:
            floor = self._floor(choice)
            moves = sum(rates[one.type] for one in floor.machines if floor.is_moved(one))
            trips = premises.routes.total(floor) if len(premises.shared_legs) else 0
            return moves + per_trip * trips - sum(liking[pair] for pair in choice.items())

        all_new, promise = cost({}), kept + per_trip * self._trips_saved() + liking
        return self._floor(best_sites(promise, lambda choice: all_new - cost(choice), 1e-6 * _TIES * at_stake))

    def _floor(self, choice: Choice) -> Floor:
        if (key := tuple(choice.items())) not in self._floors:
            cells, inventory = self._design.cells, self._premises.inventory
            site_of = {cells[cell].number: self._premises.sites[area] for cell, area in choice.items()}
            areas = {cell.number: Area("new", str(cell.number)) for cell in cells} | {0: THE_REMAINDER}
            areas |= {number: Area("today", name) for number, name in site_of.items()}
            machines = tuple(one for machine in inventory.stock for one in self._of_type(machine, site_of))
            self._floors[key] = Floor(self._plant, machines, areas, self._homes)
        return self._floors[key]

    def _of_type(self, machine: str, site_of: Mapping[int, str]) -> list[Machine]:
        inventory, needed = self._premises.inventory, self._needs.get(machine, {})
        if machine in self._plant.shared_machines:
            return inventory.listed(machine) if self._premises.design else self._shared_as_listed(machine)
        site_of = {**site_of, 0: REMAINDER}
        sites = {k: site_of[k] for k in needed if k in site_of and inventory.standing[machine][site_of[k]]}
        if (key := (machine, *sites.items())) not in self._allocated:
            column = self._plant.incidence.machine_index[machine]
            work = {number: self._work[number][column] if number else 0 for number in needed}
            self._allocated[key] = inventory.allocate(machine, needed, sites, work, self._given)
        return self._allocated[key]

    def _shared_as_listed(self, machine: str) -> list[Machine]:
        """Without today's layout, only the user's own can say where a shared machine stands."""
        numbers = {name: number for number, name in self._names.items()} | {REMAINDER: 0}
        names = {machine, *self._plant.machine_types.get(machine, ())}
        areas = [area for area, held in self._layout.items() if names.intersection(held)]
        owned = self._premises.inventory.listed(machine)
        if not areas:
            return owned
        pairs = zip_longest(owned, areas)
        return [
            replace(one or Machine(machine), origin=(at := area or areas[0]), area=numbers.get(at))
            for one, area in pairs
        ]

    def _moves_saved(self, rates: Mapping[str, float]) -> np.ndarray:
        """[cell, site]: the most that taking the area can save in moves."""
        inventory, capacity, sites = self._premises.inventory, self._plant.capacity, self._premises.sites
        saved, column = np.zeros((len(self._design.cells), len(sites))), {name: a for a, name in enumerate(sites)}
        for row, cell in enumerate(self._design.cells):
            for machine in cell.machines:
                standing, needs = inventory.standing[machine], self._needs[machine]
                owned = standing.total()
                totals = owned, capacity.to_buy(machine, needs.values()), sum(needs.values())
                leaving = owned - standing[REMAINDER]
                for site in filter(standing.get, sites):
                    fewer = there = standing[site]
                    if not self._names and machine not in inventory.uncertain:
                        fewer = machines_moved(*totals, 0, len(needs), leaving)
                        fewer -= machines_moved(
                            *totals, min(there, needs[cell.number]), len(needs) - 1, leaving - there
                        )
                    saved[row, column[site]] += rates[machine] * fewer
        return saved

    def _trips_saved(self) -> np.ndarray:
        """[cell, site]: the most trips to and from the area's shared machines that taking it can save."""
        premises, plant, cells = self._premises, self._plant, self._design.cells
        parts, shared, others = premises.shared_legs.T
        holds = np.zeros((max(cell.number for cell in cells) + 1, len(plant.cell_machines)), dtype=np.bool_)
        for cell in cells:
            holds[cell.number, premises.workload.columns(cell.machines)] = True
        homes = self._homes[parts]
        away = ~holds[homes, others]
        there = np.array([holds[cell.number, others] & (away | (homes == cell.number)) for cell in cells])
        stands = [[m in plant.current_layout[name] for name in premises.sites] for m in plant.shared_machines]
        in_area = np.array(stands, dtype=np.bool_).reshape(len(stands), len(premises.sites))
        return (there * premises.routes.journeys[parts]) @ in_area[shared]
