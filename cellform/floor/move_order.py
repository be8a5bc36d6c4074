"""The order of the moves in a floor plan, so that each place is free before a machine arrives."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from cellform.floor.inventory import move_cost
from cellform.floor.model import Floor, Machine
from cellform.floor.plan import box_of, positions_of
from cellform.floor.room import free_box
from cellform.floor.steps import Step, step_of, steps_to
from cellform.hall import Spot, overlap
from cellform.names import natural_order


class MoveOrder:
    """Without a plan nothing is in the way, and the steps are only grouped."""

    def __init__(self, floor: Floor, names: Mapping[int, str]) -> None:
        self._floor, self._names, plant = floor, names, floor.plant
        self.changed = [one for one in floor.machines if floor.is_moved(one) or one.supply != "owned"]
        self._is_planned = any(one.planned for one in self.changed)
        positions = positions_of(floor) if self._is_planned else ()
        self._labels = {one: it.name for one, it in zip(floor.machines, positions, strict=False)}
        leaving = {one: box_of(plant, one, one.stands) for one in self.changed if one.planned and one.stands}
        arriving = {one: box_of(plant, one, one.planned) for one in self.changed if one.planned}
        self._in_the_way = {
            one: [other for other, box in leaving.items() if other != one and overlap(place, box)]
            for one, place in arriving.items()
        }

    def with_those_in_the_way(self, crew: Iterable[Machine], done: Collection[Machine]) -> list[Machine]:
        """These machines, and all that must leave for them, less those that are done."""
        found = [one for one in crew if one not in done]
        for one in found:
            found += [other for other in self._in_the_way.get(one, ()) if other not in done and other not in found]
        return found

    def steps(self, crew: Collection[Machine]) -> list[Step]:
        """Where machines wait for one another in a ring, the one that is cheapest to move is set aside."""
        if not self._is_planned:
            return steps_to(self._floor, self._names, crew)
        waiting, found = sorted(crew, key=lambda one: natural_order(self._labels[one])), list[Step]()
        standing, aside = set(crew), dict[Machine, Spot | None]()
        while waiting:
            if one := next((it for it in waiting if standing.isdisjoint(self._in_the_way[it])), None):
                waiting.remove(one)
                aside.pop(one, None)
                step = step_of(self._floor, self._names, one)
                found += [replace(step, name=self._labels[one]) if one.supply == "owned" else step] if step else []
            else:
                one = min(self._ring(waiting[0], standing), key=lambda it: move_cost(self._floor.plant, it.type) or 0)
                aside[one] = self._spare_spot(one, aside)
                found.append(Step("set aside", self._labels[one], one.origin, None, spot=aside[one]))
            standing.discard(one)
        return found

    def _ring(self, one: Machine, standing: Collection[Machine]) -> list[Machine]:
        path: list[Machine] = []
        while one not in path:
            path.append(one)
            one = next(other for other in self._in_the_way[one] if other in standing)
        return path[path.index(one) :]

    def _spare_spot(self, one: Machine, aside: Mapping[Machine, Spot | None]) -> Spot | None:
        """The nearest that is free both today and in the plan."""
        plant, hall = self._floor.plant, self._floor.plant.hall
        assert hall
        used = [*aside.items(), *((it, spot) for it in self._floor.machines for spot in (it.stands, it.planned))]
        taken = np.array([*hall.aisles, *hall.blocked, *(box_of(plant, it, spot) for it, spot in used if spot)])
        size, here = np.array(one.footprint(plant)), np.array(box_of(plant, one, one.stands))
        box = free_box(np.array([hall.width, hall.depth]), np.array(hall.aisles).reshape(-1, 4), taken, size, here)
        return None if box is None else Spot.of(box.tolist(), one.footprint(plant))
