"""The one model of a layout on the floor. Trips, steps and costs are measures of it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from cellform.hall import Footprint, Spot
from cellform.plant import REMAINDER, Plant

HOMELESS = -1


class Area(NamedTuple):
    """One of today's areas, a new one for the cell of this number, or that of a shared machine which no area lists."""

    kind: Literal["today", "new", "own"]
    name: str


THE_REMAINDER = Area("today", REMAINDER)


@dataclass(frozen=True)
class Machine:
    """One real machine.

    Attributes:
        name: its own, where its type has named members.
        origin: today's area. None where today's layout has no place for it.
        area: the number of its cell, 0 for the remainder, or None where it is left as it stands today.
        supply: `lacking` is one that the plant is short of today, which no layout is charged for.
        stands, planned: its spot today and in a floor plan.
    """

    type: str
    name: str | None = None
    origin: str | None = None
    area: int | None = None
    supply: Literal["owned", "bought", "lacking"] = "owned"
    stands: Spot | None = None
    planned: Spot | None = None

    def footprint(self, plant: Plant) -> Footprint:
        return plant.footprints.get(self.name or self.type) or plant.footprints[self.type]

    def is_fixed(self, plant: Plant) -> bool:
        """A further one of a fixed type can still be put anywhere."""
        is_there = self.supply == "owned" and (self.stands is not None or plant.hall is None)
        return is_there and (self.name in plant.fixed or self.type in plant.fixed)


@dataclass(frozen=True, eq=False)
class Floor:
    """Each real machine in an area, and each part's home.

    Attributes:
        machines: shared ones included.
        areas: where each cell stands, by its number, and with 0 the remainder.
        homes: for each of `Plant.parts`, such a number. A part that is `HOMELESS` takes its best route.
    """

    plant: Plant
    machines: tuple[Machine, ...]
    areas: Mapping[int, Area]
    homes: np.ndarray

    def area_of(self, machine: Machine) -> Area | None:
        """None for a machine whose place is not known."""
        if machine.area is not None:
            return self.areas[machine.area]
        return None if machine.origin is None else Area("today", machine.origin)

    def is_moved(self, machine: Machine) -> bool:
        """Giving a cell a machine that today's layout lacks is a move too. In a floor plan, any change of spot is."""
        if machine.supply != "owned" or machine.area is None or not self.plant.current_layout:
            return False
        if machine.planned and self.plant.positions:
            return machine.planned != machine.stands
        return self.areas[machine.area] != Area("today", machine.origin or REMAINDER)

    @cached_property
    def holders(self) -> dict[str, set[Area]]:
        """By type, where it stands. One with no known place is in the remainder or, if it is shared, on its own."""
        found = defaultdict(set)
        for machine in self.machines:
            if area := self.area_of(machine):
                found[machine.type].add(area)
        shared = self.plant.shared_machines
        return {m: found[m] or {Area("own", m) if m in shared else THE_REMAINDER} for m in self.plant.machines}
