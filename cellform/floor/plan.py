"""A floor plan: a spot for every real machine."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from cellform.areas import working_cells
from cellform.design import Design
from cellform.floor.distance import distance, spots
from cellform.floor.model import THE_REMAINDER, Area, Floor, Machine
from cellform.floor.trips import Routes
from cellform.hall import SLACK, Box, Hall, Position, Spot, Standing, around, overlap, shared_extent
from cellform.measures.moves import match_cells
from cellform.phrases import cell_phrase, percent
from cellform.plant import Plant


@dataclass(frozen=True)
class FloorPlan:
    """The best that was found, which is no proof.

    Attributes:
        distance: that all lots travel in one period.
        positions: of every real machine, in the order of `machines`.
        machines, areas: as in `Floor`.
        design: None where the machines are placed freely.
        misfit: how full the hall is, where no plan was found. There are then no positions.
    """

    distance: float | None
    positions: tuple[Position, ...] = field(repr=False)
    design: Design | None = field(default=None, repr=False)
    machines: tuple[Machine, ...] = field(default=(), repr=False)
    areas: Mapping[int, Area] = field(default_factory=dict, repr=False)
    misfit: str | None = None

    @classmethod
    def of(cls, routes: Routes, floor: Floor, design: Design) -> "FloorPlan":
        """Of a floor on which every machine has its spot."""
        return cls(distance(routes, floor), positions_of(floor), design, floor.machines, floor.areas)

    def numbered_as(self, design: Design) -> "FloorPlan":
        """For the same cells under other numbers."""
        assert self.design
        number = {frozenset(cell.parts): cell.number for cell in design.cells}
        new = {cell.number: number[frozenset(cell.parts)] for cell in self.design.cells} | {0: 0}
        machines = tuple(replace(one, area=one.area and new[one.area]) for one in self.machines)
        positions = tuple(replace(one, cell=new[one.cell]) for one in self.positions)
        areas = {new[k]: Area("new", str(new[k])) if it.kind == "new" else it for k, it in self.areas.items()}
        return replace(self, design=design, machines=machines, positions=positions, areas=areas)


def real_machines(floor: Floor) -> list[Machine]:
    """One that the plant is short of needs a place only where its area would otherwise have none."""
    equipped, found = {(one.type, one.area) for one in floor.machines if one.supply != "lacking"}, []
    for one in floor.machines:
        if one.supply != "lacking" or (one.type, one.area) not in equipped:
            found.append(one)
            equipped.add((one.type, one.area))
    return found


def box_of(plant: Plant, machine: Machine, spot: Spot | None) -> Box:
    assert spot
    return spot.box(machine.footprint(plant))


def planned_floor(floor: Floor, machines: Sequence[Machine]) -> Floor:
    """The floor with these machines, which have their planned spots.

    A shared machine joins the cell whose rectangle holds its centre. A cell takes the area whose machines it keeps.
    """
    plant, boxes = floor.plant, defaultdict(list)
    for one in machines:
        if one.area and one.type not in plant.shared_machines:
            boxes[one.area].append(box_of(plant, one, one.planned))
    rectangles = {number: around(boxes[number]) for number in sorted(boxes)}

    def cell_of(one: Machine) -> int | None:
        """One that stays in an area of shared machines alone is left as it stands."""
        assert one.planned
        centre = one.planned.box((0, 0))
        outside = None if one.planned == one.stands and one.origin not in working_cells(plant) else 0
        return next((k for k, box in rectangles.items() if min(shared_extent(box, centre)) >= -SLACK), outside)

    placed = tuple(replace(it, area=cell_of(it)) if it.type in plant.shared_machines else it for it in machines)
    areas = dict(floor.areas)
    if plant.positions:
        numbers, sites = [k for k in areas if k], sorted({it.origin for it in placed if it.origin} - {areas[0].name})
        kept = [[str(n) for n, it in enumerate(placed) if it.area == k and it.planned == it.stands] for k in numbers]
        stood = [[str(n) for n, it in enumerate(placed) if it.origin == site] for site in sites]
        pairs = match_cells(kept, stood).items() if sites else ()
        taken = {numbers[k]: sites[site] for k, site in pairs if {*kept[k]} & {*stood[site]}}
        areas |= {k: Area("today", taken[k]) if k in taken else Area("new", str(k)) for k in numbers}
    return replace(floor, machines=placed, areas=areas)


def as_drawn(floor: Floor, rows: Sequence[Standing], numbers: Mapping[str, int]) -> Floor | None:
    """The floor with its machines where the rows of a layout put them. None unless each has a row.

    `numbers` are those of the layout's cells. Of machines without names, one that stands there today stays.
    """
    plant, machines, left, placed = floor.plant, real_machines(floor), list(rows), []
    for suits in (
        lambda one, row: row.name == one.name,
        lambda one, row: row.name == one.type and row.spot == one.stands,
        lambda one, row: row.name == one.type and numbers.get(row.area, 0) == one.area,
        lambda one, row: row.name == one.type,
    ):
        for one in list(machines):
            if row := next((row for row in left if suits(one, row)), None):
                machines.remove(one)
                left.remove(row)
                is_shared = one.type in plant.shared_machines
                placed.append(replace(one, area=one.area if is_shared else numbers.get(row.area, 0), planned=row.spot))
    if machines:
        return None
    return planned_floor(floor, placed) if plant.positions else replace(floor, machines=tuple(placed))


def positions_of(floor: Floor) -> tuple[Position, ...]:
    """For each machine that has a spot. Those without names of their own are numbered, in their order of today."""
    plant, machines = floor.plant, floor.machines
    kinds = [(one.name or one.type) + " (new)" * (one.supply != "owned") for one in machines]
    numbers = {area: number for number, area in floor.areas.items()}
    names, totals, seen = {}, Counter(kinds), Counter[str]()
    for n in sorted(range(len(machines)), key=lambda n: machines[n].stands or (np.inf,)):
        seen[kinds[n]] += 1
        names[n] = kinds[n] + f" #{seen[kinds[n]]}" * (totals[kinds[n]] > 1)
    return tuple(
        Position(
            names[n],
            one.type,
            numbers.get(floor.area_of(one) or THE_REMAINDER, 0),
            spot.x,
            spot.y,
            one.footprint(plant)[spot.turned],
            one.footprint(plant)[not spot.turned],
            moved=floor.is_moved(one),
            turned=spot.turned,
            new=one.supply != "owned",
            fixed=one.is_fixed(plant),
        )
        for n, (one, spot) in enumerate(zip(machines, spots(floor), strict=True))
        if spot
    )


def rectangles(positions: Sequence[Position]) -> dict[int, Box]:
    """By cell."""
    numbers = sorted({one.cell for one in positions} - {0})
    return {number: around(one.box for one in positions if one.cell == number) for number in numbers}


def faults(hall: Hall, positions: Sequence[Position], names: Mapping[int, str]) -> Iterator[str]:
    """The rules that a plan drawn by hand breaks. What stands as it does today breaks none."""
    changed = [one for one in positions if one.moved or one.new]
    for one in changed:
        extents = [shared_extent(one.box, aisle) for aisle in hall.aisles]
        if one.fixed:
            yield f"{one.name} is fixed, and would have to move."
        if any(overlap(one.box, area) for area in (*hall.aisles, *hall.blocked)):
            yield f"{one.name} stands on an aisle or a blocked area."
        elif extents and not any(abs(min(extent)) <= SLACK < max(extent) for extent in extents):
            yield f"{one.name} touches no aisle."
    for one, other in combinations(positions, 2):
        if overlap(one.box, other.box) and (one.moved or one.new or other.moved or other.new):
            yield f"{one.name} overlaps {other.name}."
    for (first, one_box), (second, other_box) in combinations(rectangles(positions).items() if changed else (), 2):
        if overlap(one_box, other_box):
            yield f"The rectangles around {cell_phrase(names[first])} and {cell_phrase(names[second])} overlap."


def free_floor(hall: Hall) -> float:
    """The area that is neither aisle nor blocked."""
    taken = np.array([*hall.aisles, *hall.blocked]).reshape(-1, 4)
    xs, ys = (np.unique([0, length, *taken[:, axis::2].flat]) for axis, length in enumerate((hall.width, hall.depth)))
    is_free = np.ones((len(xs) - 1, len(ys) - 1), dtype=np.bool_)
    for x0, y0, x1, y1 in taken:
        is_free[slice(*np.searchsorted(xs, [x0, x1])), slice(*np.searchsorted(ys, [y0, y1]))] = False
    return float(np.diff(xs) @ is_free @ np.diff(ys))


def fullness(plant: Plant, machines: Sequence[Machine]) -> str:
    """For a sentence."""
    assert plant.hall
    covered = sum(float(np.prod(one.footprint(plant))) for one in machines) / max(free_floor(plant.hall), SLACK)
    along = ", and each that moves must touch an aisle" * bool(plant.hall.aisles)
    held = sum(one.is_fixed(plant) for one in machines)
    fixed = f", {held:,} of them fixed," * bool(held)
    return f"the {len(machines):,} machines{fixed} would cover {percent(covered)} of the hall's free floor{along}"
