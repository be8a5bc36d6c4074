"""Trips between areas, from the order in which each part visits its machines.

An operation is done in the part's own area if its type stands there, and otherwise wherever the route needs the fewest
trips. For that, staying put for as long as possible is never worse. Sets of areas are bit sets here.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from cellform.design import Design
from cellform.floor.model import THE_REMAINDER, Area, Floor
from cellform.floor.workload import TripUnit, Workload
from cellform.names import natural_order
from cellform.plant import REMAINDER, Plant


class Place(NamedTuple):
    """An area: a cell's, the remainder, or one that holds only shared machines."""

    name: str
    kind: Literal["cell", "remainder", "shared"]


@dataclass(frozen=True)
class FromTo:
    """How many `unit` go from each place straight to each other. The volumes add up to all trips."""

    places: tuple[Place, ...]
    volumes: Mapping[tuple[Place, Place], float]
    unit: TripUnit


@dataclass(frozen=True)
class Traveller:
    """A part that leaves its area, its share of all trips, and the machines that it leaves for."""

    part: str
    cell: str
    trips: float
    share: float
    outside: tuple[str, ...]


class Routes:
    """A plant's routes over these machine types, kept step by step so that all parts travel at once.

    Attributes:
        stops: for each part, its operations as positions in `machines`.
        journeys: how often each route is travelled.
    """

    def __init__(self, workload: Workload, machines: Sequence[str]) -> None:
        plant, index = workload.plant, {machine: i for i, machine in enumerate(machines)}
        self.machines, self.journeys = machines, np.array(workload.journeys, dtype=np.float64)
        routes = (plant.routes.get(part, ()) for part in plant.parts)
        self.stops = [[index[machine] for machine, _ in groupby(route) if machine in index] for route in routes]
        self._longest_first = np.argsort([-len(stops) for stops in self.stops], kind="stable")
        steps = defaultdict(list)
        for part in self._longest_first.tolist():
            for step, stop in enumerate(self.stops[part]):
                steps[step].append(stop)
        self._steps = [np.array(stops) for stops in steps.values()]

    def trips(self, holders: Mapping[str, Collection[Any]], areas: Mapping[int, Any], homes: np.ndarray) -> np.ndarray:
        """[part]: its trips in the period. The arguments are as in `Floor`."""
        return self.trips_of_a_lot(holders, areas, homes) * self.journeys

    def trips_of_a_lot(
        self, holders: Mapping[str, Collection[Any]], areas: Mapping[int, Any], homes: np.ndarray
    ) -> np.ndarray:
        """[part]: the trips along its route."""
        _, held, own = self._bit_sets(holders, areas, homes)
        own, possible = own[self._longest_first], np.full(len(homes), -1, dtype=held.dtype)
        changes = np.zeros(len(homes), dtype=np.int64)
        for stops in self._steps:
            going = len(stops)
            places = np.where(held[stops] & own[:going] != 0, own[:going], held[stops])
            common = possible[:going] & places
            changes[self._longest_first[:going]] += common == 0
            possible[:going] = np.where(common == 0, places, common)
        return changes

    def total(self, floor: Floor) -> float:
        """All trips on this floor."""
        return _added(self.trips(floor.holders, floor.areas, floor.homes))

    def legs(self, floor: Floor) -> dict[tuple[Area, Area], float]:
        """The trips by where they start and end."""
        volumes = defaultdict[tuple[Area, Area], float](float)
        for ((_, origin), (_, target)), volume in self.passages(floor.holders, floor.areas, floor.homes).items():
            volumes[origin, target] += volume
        return {leg: round(volume, 6) for leg, volume in volumes.items() if leg[0] != leg[1]}

    def passages(
        self, holders: Mapping[str, Collection[Area]], areas: Mapping[int, Area], homes: np.ndarray
    ) -> dict[tuple[tuple[str, Area], tuple[str, Area]], float]:
        """The lots that go from one type and area straight to another. Of equal areas, a lot takes the first cell's."""
        named, held, own = self._bit_sets(holders, areas, homes)
        places_of, volumes = held.tolist(), defaultdict[tuple[tuple[str, Area], tuple[str, Area]], float](float)
        for stops, home, journeys in zip(self.stops, own.tolist(), self.journeys.tolist(), strict=True):
            visited, possible = list[Area](), -1
            for n, places in enumerate((*(places_of[stop] & home or places_of[stop] for stop in stops), 0)):
                if not possible & places:
                    visited += [named[(possible & -possible).bit_length() - 1]] * (n - len(visited))
                    possible = -1
                possible &= places
            for leg in pairwise(zip((self.machines[stop] for stop in stops), visited, strict=True)):
                volumes[leg] += journeys
        return {leg: volume for leg, volume in volumes.items() if volume}

    def _bit_sets(
        self, holders: Mapping[str, Collection[Any]], areas: Mapping[int, Any], homes: np.ndarray
    ) -> tuple[list[Any], np.ndarray, np.ndarray]:
        """The area of each bit, the areas of each type, and each part's own."""
        numbers = sorted(areas, key=lambda number: number or math.inf)
        others = sorted({area for machine in self.machines for area in holders[machine]} - set(areas.values()))
        bits = {area: 1 << position for position, area in enumerate([*map(areas.get, numbers), *others])}
        kind = np.int64 if len(bits) < 63 else object
        own = np.zeros(max(numbers) + 2, dtype=kind)  # the last is for parts without a home
        own[numbers] = [bits[areas[number]] for number in numbers]
        held = np.array([sum(bits[area] for area in holders[machine]) for machine in self.machines], dtype=kind)
        return list(bits), held, own[homes]


def trips(plant: Plant, design: Design) -> float | None:
    """How often parts pass from one cell to another between two operations. None where routes are unknown.

    Visits to shared machines are left out, and so are spare machines. `Assessment.all_trips` counts them. A trip
    carries a lot, a piece or a part: see `Workload.trip_unit`.
    """
    workload = Workload(plant)
    return trips_between_cells(workload, Routes(workload, plant.cell_machines), design)


def trips_between_cells(workload: Workload, routes: Routes, design: Design) -> float | None:
    """`trips`, for a caller that scores many designs. `routes` are those over `Plant.cell_machines`."""
    if not workload.plant.routes:
        return None
    holders = defaultdict(list)
    for area in design.areas:
        for machine in area.machines:
            holders[machine].append(area.number)
    numbers = {number: number for number in (0, *(cell.number for cell in design.cells))}
    return _added(routes.trips(holders, numbers, workload.homes(design)))


def travellers(routes: Routes, floor: Floor, design: Design, names: Mapping[int, str]) -> list[Traveller]:
    """The parts that cause trips, most first."""
    plant, counts, found = floor.plant, routes.trips(floor.holders, floor.areas, floor.homes), []
    total = _added(counts)
    for area in design.areas:
        for part in area.parts:
            if count := float(counts[plant.incidence.part_index[part]]):
                outside = (m for m in plant.routes[part] if floor.areas[area.number] not in floor.holders[m])
                found.append(
                    Traveller(part, names[area.number], round(count, 6), count / total, tuple(dict.fromkeys(outside)))
                )
    return sorted(found, key=lambda traveller: (-traveller.trips, natural_order(traveller.part)))


def from_to(routes: Routes, floor: Floor, names: Mapping[int, str], unit: TripUnit) -> FromTo:
    """The cells come first, then the remainder if anything stands there, and then the areas of shared machines."""
    places = {area: Place(names[number], "cell") for number, area in floor.areas.items() if number}
    occupied = {area for areas in floor.holders.values() for area in areas}
    if THE_REMAINDER in occupied:
        places[THE_REMAINDER] = Place(REMAINDER, "remainder")
    for area in sorted(occupied - places.keys(), key=lambda area: natural_order(area.name)):
        places[area] = Place(area.name, "shared")
    volumes = defaultdict[tuple[Place, Place], float](float)
    for (origin, target), volume in routes.legs(floor).items():
        volumes[places[origin], places[target]] += volume
    return FromTo(tuple(dict.fromkeys(places.values())), dict(volumes), unit)


def _added(counts: np.ndarray) -> float:
    return round(math.fsum(counts.tolist()), 6)
