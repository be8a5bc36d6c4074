"""Trips between cells, from the order in which each part visits its machines."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from cellform.design import Cell, Design
from cellform.floor.workload import TripUnit, Workload
from cellform.names import natural_order
from cellform.plant import REMAINDER, Plant

_REMAINDER_BIT = 1


class Place(NamedTuple):
    """Where an operation is done."""

    name: str
    kind: Literal["cell", "remainder", "shared"]


@dataclass(frozen=True)
class FromTo:
    """How many `unit` go from each place straight to each other, the legs to and from shared machines included."""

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


def trips(plant: Plant, design: Design) -> float | None:
    """How often parts pass from one area to another between two operations. None where routes are unknown.

    A part uses its own area's machine where there is one, and otherwise the copies that need the fewest trips. Visits
    to shared machines are left out. A trip carries a lot, a piece or a part: see `Workload.trip_unit`.
    """
    return count_trips(Workload(plant), design)


def count_trips(workload: Workload, design: Design) -> float | None:
    """`trips`, for a caller that scores many designs."""
    if not workload.plant.routes:
        return None
    return round(math.fsum(count for _, _, count in _trips_by_part(workload, design)), 6)


def travellers(workload: Workload, design: Design, names: Mapping[int, str]) -> list[Traveller]:
    """The parts that cause trips, most first."""
    plant, counted = workload.plant, [entry for entry in _trips_by_part(workload, design) if entry[2]]
    total, found = math.fsum(count for _, _, count in counted), []
    for area, part, count in counted:
        outside = (m for m in plant.routes[part] if m not in area.machines and m not in plant.shared_machines)
        found.append(Traveller(part, names[area.number], round(count, 6), count / total, tuple(dict.fromkeys(outside))))
    return sorted(found, key=lambda traveller: (-traveller.trips, natural_order(traveller.part)))


def from_to(workload: Workload, design: Design, names: Mapping[int, str]) -> FromTo | None:
    """The from-to table. None where routes are unknown."""
    plant = workload.plant
    if not plant.routes:
        return None
    areas = [Place(REMAINDER, "remainder"), *(Place(names[cell.number], "cell") for cell in design.cells)]
    shared = {machine: Place(machine, "shared") for machine in sorted(plant.shared_machines, key=natural_order)}
    volumes: dict[tuple[Place, Place], float] = defaultdict(float)
    for _, part, stops in _stops(plant, design):
        chosen = (areas[position] for position in _itinerary(stops))
        visited = [shared.get(machine) or next(chosen) for machine in plant.routes.get(part, ())]
        for leg in pairwise(place for place, _ in groupby(visited)):
            volumes[leg] += workload.journeys[plant.incidence.part_index[part]]
    places = (*areas[1:], *areas[: design.remainder is not None], *shared.values())
    return FromTo(places, {leg: round(volume, 6) for leg, volume in volumes.items() if volume}, workload.trip_unit)


def _trips_by_part(workload: Workload, design: Design) -> Iterator[tuple[Cell, str, float]]:
    journeys, index = workload.journeys, workload.incidence.part_index
    for area, part, stops in _stops(workload.plant, design):
        yield area, part, _fewest_changes(stops) * journeys[index[part]]


def _stops(plant: Plant, design: Design) -> Iterator[tuple[Cell, str, list[int]]]:
    """Each part's operations off the shared machines, each as a bit set of the areas that may serve it."""
    bits = {0: _REMAINDER_BIT} | {cell.number: 1 << position for position, cell in enumerate(design.cells, start=1)}
    holders: dict[str, int] = defaultdict(int)
    for area in design.areas:
        for machine in area.machines:
            holders[machine] |= bits[area.number]
    for area in design.areas:
        places = holders | dict.fromkeys(area.machines, bits[area.number])
        for part in area.parts:
            yield area, part, [places[machine] for machine in plant.routes.get(part, ()) if machine in places]


def _fewest_changes(stops: Sequence[int]) -> int:
    """Staying put for as long as possible is never worse."""
    changes, possible = 0, -1
    for areas in stops:
        if possible & areas:
            possible &= areas
        else:
            changes, possible = changes + 1, areas
    return changes


def _itinerary(stops: Sequence[int]) -> list[int]:
    """An area's position for each stop, with the fewest changes. Of areas that serve equally well, the first."""
    positions: list[int] = []
    possible = -1
    for done, areas in enumerate((*stops, 0)):
        if not possible & areas:
            positions += [(possible & -possible).bit_length() - 1] * (done - len(positions))
            possible = -1
        possible &= areas
    return positions
