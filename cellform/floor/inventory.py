"""From machine types in cells to real machines: which one stands where, with as few of them moved as possible."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal

import numpy as np

from cellform.areas import working_cells
from cellform.design import Design
from cellform.floor.homes import todays_layout
from cellform.measures.moves import overlaps
from cellform.names import natural_order
from cellform.plant import REMAINDER, Plant

Needs = Mapping[str, Mapping[int, int]]


@dataclass(frozen=True)
class Machine:
    """One real machine.

    Attributes:
        name: its own, where its type has named members.
        origin: today's cell or `REMAINDER`. None where today's layout has no place for it.
        area: the number of its cell, 0 for the remainder, or None for a copy that leaves the plant.
        supply: `lacking` is one that the plant is short of today, which no layout is charged for.
    """

    type: str
    name: str | None = None
    origin: str | None = None
    area: int | None = 0
    supply: Literal["owned", "bought", "lacking"] = "owned"


def move_cost(plant: Plant, machine: str) -> float | None:
    """Of one machine of the type."""
    return plant.move_costs.get(machine, plant.costs.move)


def unowned(plant: Plant) -> dict[str, int]:
    """By type, how many more machines today's layout lists than the plant is said to own, as after `adopt`."""
    type_of = {name: machine for machine, members in plant.machine_types.items() for name in members}
    listed = Counter(type_of.get(name, name) for held in todays_layout(plant).values() for name in held)
    return {m: extra for m in plant.cell_machines if (extra := listed[m] - plant.capacity.owned(m)) > 0}


def needs(plant: Plant, design: Design) -> Needs:
    """By type, the machines that each cell which holds it needs, by the cell's number."""
    found: dict[str, dict[int, int]] = {machine: {} for machine in plant.cell_machines}
    for cell in design.cells:
        for machine in cell.machines:
            found[machine][cell.number] = plant.capacity.needed_by(machine, cell.parts) if plant.loads else 1
    return found


def sites(
    plant: Plant, design: Design, needed: Needs, today: Design | None, own_names: Mapping[int, str]
) -> dict[int, str]:
    """Today's cell whose place each cell takes: to keep the most types in place, then names, move costs and parts."""
    if today is None:
        return {}
    from scipy.optimize import linear_sum_assignment  # slow to import

    names = list(working_cells(plant))
    standing = Counter(
        (machine, plant.current_cells.get(name)) for machine, all_of in plant.machine_types.items() for name in all_of
    )
    types = overlaps([cell.machines for cell in design.cells], [cell.machines for cell in today.cells])
    parts = overlaps([cell.parts for cell in design.cells], [cell.parts for cell in today.cells])

    def worth_keeping(machine: str, number: int, name: str) -> float:
        """The moves that are saved. Besides what the cell needs, those that no other cell needs can stay."""
        owned, holders = plant.capacity.owned(machine), sum(machine in held for held in plant.current_layout.values())
        spare = max(owned - sum(needed[machine].values()), 0)
        staying = min(needed[machine][number] + spare, standing[machine, name] or max(owned // holders, 1))
        return staying * max(move_cost(plant, machine) or 0, 1)

    real = np.array(
        [
            [
                sum(worth_keeping(m, cell.number, name) for m in cell.machines if m in plant.current_layout[name])
                for name in names
            ]
            for cell in design.cells
        ]
    )
    namesakes = np.array([[own_names.get(cell.number) == name for name in names] for cell in design.cells])
    merit = types.astype(np.float64)
    for tie_break in (namesakes, real, parts):
        merit = merit * (tie_break.sum() + 1) + tie_break
    matched = zip(*linear_sum_assignment(merit, maximize=True), strict=True)
    return {design.cells[new].number: names[old] for new, old in matched if types[new, old]}


class Inventory:
    """The plant's real machines. `needed_today` is what today's cells need, by type and the cell's name."""

    def __init__(self, plant: Plant, needed_today: Mapping[str, Mapping[str, int]]) -> None:
        self._plant, self._needed_today = plant, needed_today
        self._types = sorted(plant.cell_machines, key=natural_order)
        self._shared_out: dict[object, list[Machine]] = {}  # the designs of a front differ in few types

    def allocate(self, needed: Needs, site_of: Mapping[int, str], given: Mapping[str, int]) -> list[Machine]:
        """Every machine, and every one to buy. `given` is the area of those that the user's own layout names."""
        machines = []
        for machine in self._types:
            key = (machine, *((k, count, site_of.get(k)) for k, count in needed[machine].items()), *given.items())
            if key not in self._shared_out:
                self._shared_out[key] = self._of_type(machine, needed[machine], site_of, given)
            machines += self._shared_out[key]
        return machines

    def as_they_stand(self, site_of: Mapping[int, str]) -> list[Machine]:
        """Today's machines. A cell that is listed with a type has one, even if the plant is said to own fewer."""
        numbers, machines = {name: number for number, name in site_of.items()}, []
        for machine in self._types:
            stock = _stock(self._plant, machine, self._needed_today[machine])
            unequipped = [name for name in self._needed_today[machine] if all(one.origin != name for one in stock)]
            stock += [Machine(machine, origin=name) for name in unequipped]
            machines += [replace(one, area=numbers.get(one.origin or "", 0)) for one in stock]
        return machines

    def _of_type(
        self, machine: str, needed: Mapping[int, int], site_of: Mapping[int, str], given: Mapping[str, int]
    ) -> list[Machine]:
        continued = {site_of[number]: number for number in needed if number in site_of}
        wanted = dict(self._needed_today.get(machine, {})) | {name: needed[k] for name, k in continued.items()}
        stock = _stock(self._plant, machine, dict(sorted(wanted.items(), key=lambda item: item[0] in continued)))
        fixed = [replace(one, area=given[one.name]) for one in stock if one.name and one.name in given]
        loose = [one for one in stock if one.name not in given]
        return _share_out(self._plant, machine, loose, needed, continued, fixed) if needed else stock


def _stock(plant: Plant, machine: str, wanted: Mapping[str, int]) -> list[Machine]:
    """The machines owned, and where each stands today.

    A layout that names only the type does not say how many stand in each of its cells. Each then has one, and the
    others are taken to be where they are `wanted`, in that order.
    """
    holders = [name for name, held in plant.current_layout.items() if machine in held]
    placed = {
        name: cell
        for name in plant.machine_types.get(machine, ())
        if (cell := plant.current_cells.get(name)) in holders
    }
    members = sorted(plant.machine_types.get(machine, ()), key=lambda name: (name not in placed, natural_order(name)))
    owned, stock = plant.capacity.owned(machine), list[Machine]()
    for name, _ in zip_longest(members[:owned], range(owned)):
        have = Counter(one.origin for one in stock)
        empty = [holder for holder in holders if not have[holder]]
        short = [holder for holder, count in wanted.items() if have[holder] < count]
        likely = [] if name and placed else [h for h in (*short, *reversed(list(wanted)), *holders) if h in holders]
        stock.append(Machine(machine, name, placed.get(name) or next(iter([*empty, *likely]), None)))
    return stock


def _share_out(
    plant: Plant,
    machine: str,
    stock: list[Machine],
    needed: Mapping[int, int],
    continued: Mapping[str, int],
    fixed: list[Machine],
) -> list[Machine]:
    """Those that are needed where they stand stay. Those that must leave anyway are the first to go elsewhere."""
    counts, placed, free = Counter(one.area for one in fixed), list(fixed), []
    for one in stock:
        if (home := continued.get(one.origin or "")) and counts[home] < needed[home]:
            counts[home] += 1
            placed.append(replace(one, area=home))
        else:
            free.append(one)
    free.sort(key=lambda one: (one.origin in continued, one.origin == REMAINDER, one.origin is None))
    to_buy = sum(needed.values()) - plant.capacity.has(machine)
    for _, number in sorted((nth, k) for k, count in needed.items() for nth in range(counts[k], count)):
        if free:
            placed.append(replace(free.pop(0), area=number))
        else:
            placed.append(Machine(machine, area=number, supply="bought" if to_buy > 0 else "lacking"))
            to_buy -= 1
    staying = [one for one in free if one.origin in continued or one.origin == REMAINDER]
    placed += [replace(one, area=continued.get(one.origin or "", 0)) for one in staying]
    counted = machine in plant.counts or machine in plant.machine_types
    for one in (one for one in free if one not in staying):
        if len(placed) < (plant.capacity.needed(machine) or 0):  # other cells' parts need its hours
            have = Counter(other.area for other in placed)
            placed.append(replace(one, area=max(needed, key=lambda number: needed[number] / have[number])))
        else:
            placed.append(replace(one, area=0 if counted else None))
    return placed
