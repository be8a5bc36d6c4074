"""The part of `max_investment` that depends on the families: a cell needs as many machines as its load takes.

`allowances` counts one machine for each copy. What the loads make the plant buy beyond that is the *surcharge*. Only
*tight* types can have one: those whose load, split among cells and rounded up in each, could pass what the plant has.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined
from cellform.engine.problem.allowances import purchase_prices
from cellform.engine.problem.shop import sparse_rows
from cellform.limits import Limits
from cellform.measures.money import tariff
from cellform.plant import Plant


class Loads(NamedTuple):
    """The tight types. Each one's loads are whole numbers in a unit of its own."""

    unit: np.ndarray  # [type]
    capacity: np.ndarray  # [type]: of one machine
    has: np.ndarray
    cells_served: np.ndarray
    price: np.ndarray
    typical: np.ndarray  # [type]: the mean load of its parts
    part_start: np.ndarray  # the types that part j loads are part_types[part_start[j]:part_start[j + 1]]
    part_types: np.ndarray
    part_loads: np.ndarray

    def table(self) -> np.ndarray:
        """[part, type]."""
        parts = len(self.part_start) - 1
        table = np.zeros((parts, len(self.unit)), dtype=np.int64)
        table[np.repeat(np.arange(parts), np.diff(self.part_start)), self.part_types] = self.part_loads
        return table


def tight_loads(plant: Plant, limits: Limits, most: np.ndarray) -> Loads:
    """`most` is the most copies of each unit."""
    capacity, prices = (
        plant.capacity,
        purchase_prices(tariff(plant.setup_costs, plant.cell_machines, limits.cells), limits),
    )
    tight = {
        machine: unit
        for unit, group in enumerate(plant.inseparable)
        for machine in group
        if prices.get(machine) and (needed := capacity.needed(machine) or 0) > 1
        if needed + most[unit] - 1 > capacity.has(machine)
    }
    table = np.zeros((len(plant.parts), len(tight)), dtype=np.int64)
    for position, ticks in enumerate(map(capacity.ticks, tight)):
        table[ticks.parts, position] = ticks.loads
    part_start, part_types = sparse_rows(table)
    return Loads(
        unit=np.array(list(tight.values()), dtype=np.int64),
        capacity=np.array([capacity.ticks(machine).capacity for machine in tight], dtype=np.int64),
        has=np.array([capacity.has(machine) for machine in tight], dtype=np.int64),
        cells_served=np.array([capacity.cells_served(machine) for machine in tight], dtype=np.int64),
        price=np.array([prices[machine] for machine in tight], dtype=np.int64),
        typical=table.sum(axis=0) / np.count_nonzero(table, axis=0),
        part_start=part_start,
        part_types=part_types,
        part_loads=table[table > 0],
    )


@inlined
def add_load(loads: Loads, load: np.ndarray, part: int, area: int, step: int) -> None:
    """Count a part into (`step` 1) or out of (−1) `load[area, type]`, whether or not the area holds the type."""
    for entry in range(loads.part_start[part], loads.part_start[part + 1]):
        load[area, loads.part_types[entry]] += step * loads.part_loads[entry]


@inlined
def surcharge(loads: Loads, load: np.ndarray, layout: np.ndarray, cells: int) -> tuple[int, float]:
    """The surcharge, and about how many typical parts would have to leave their cells to be rid of it."""
    total, parts = 0, 0.0
    for tight in range(len(loads.unit)):
        copies, needed, capacity = 0, 0, loads.capacity[tight]
        spill = capacity  # the least load on the last machine of a cell that needs several
        for cell in range(cells):
            if layout[cell, loads.unit[tight]]:
                copies, needed = copies + 1, needed + 1
                if load[cell, tight] > capacity:
                    more = (load[cell, tight] - 1) // capacity
                    needed, spill = needed + more, min(spill, load[cell, tight] - more * capacity)
        extra = needed - loads.has[tight] - max(copies - loads.cells_served[tight], 0)
        if extra > 0:
            total += extra * loads.price[tight]
            parts += 0.3 + (spill + (extra - 1) * 0.5 * capacity) / loads.typical[tight]
    return total, parts
