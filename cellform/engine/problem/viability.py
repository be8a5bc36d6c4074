"""The limit `only_viable`: the rules of `cellform.floor.viability` that depend on the families.

Work and the hours inside are shares of the whole plant's. `sizes` keeps the two types in a cell.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined
from cellform.engine.problem.shop import Shop, ragged, sparse_rows
from cellform.floor.viability import LARGEST_SHARE, LEAST_INSIDE, LEAST_OF_EVEN_SHARE, ROUNDING
from cellform.floor.workload import Workload
from cellform.plant import Plant


class Viability(NamedTuple):
    """Types are `Plant.cell_machines`."""

    required: bool
    least_work: float  # of one cell
    most_work: float
    least_inside: float
    work: np.ndarray  # [part]
    unit: np.ndarray  # [type]
    unit_start: np.ndarray  # the types of unit u are unit_types[unit_start[u]:unit_start[u + 1]]
    unit_types: np.ndarray
    pair_start: np.ndarray  # likewise, the types that each part uses
    pair_types: np.ndarray
    pair_shares: np.ndarray  # of all hours, or else of all pairs

    @property
    def pair_parts(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.work)), np.diff(self.pair_start))

    @property
    def fewest_parts(self) -> int:
        """That can bring a cell enough work."""
        return 1 + int((np.cumsum(np.sort(self.work)[::-1]) < self.least_work - ROUNDING).sum())

    def used(self, family: np.ndarray, cells: int) -> np.ndarray:
        """[cell, type]: whether its family uses it."""
        used = np.zeros((cells + 1, len(self.unit)), dtype=np.bool_)
        used[family[self.pair_parts], self.pair_types] = True
        return used[:cells]

    def holds(self, areas: np.ndarray, family: np.ndarray) -> bool:
        """`areas` is the layout with a last row for the remainder."""
        cells, parts = len(areas) - 1, self.pair_parts
        inside, work = areas[family[parts], self.unit[self.pair_types]], np.bincount(family, self.work, cells)[:cells]
        return bool(
            cells > 1
            and self.least_work <= work.min() <= work.max() <= self.most_work
            and self.pair_shares[inside].sum() >= self.least_inside
            and not (areas[:cells, self.unit] > self.used(family, cells)).any()
            and ((np.bincount(parts, inside, len(family)) > 0) | (family == cells))[parts].all()
        )


def viability_of(plant: Plant, cells: int, *, required: bool) -> Viability:
    workload, index = Workload(plant), plant.incidence.machine_index
    groups = [[index[machine] for machine in group] for group in plant.inseparable]
    unit = np.zeros(len(index), dtype=np.int64)
    for position, group in enumerate(groups):
        unit[group] = position
    uses = plant.incidence.uses
    hours = np.ones(uses.sum()) if workload.hours is None else workload.hours[uses]
    return Viability(
        bool(required),
        LEAST_OF_EVEN_SHARE / cells - ROUNDING,
        LARGEST_SHARE + ROUNDING,
        LEAST_INSIDE - ROUNDING,
        workload.work / workload.work.sum(),
        unit,
        *ragged([*groups, []]),
        *sparse_rows(uses),
        hours / max(hours.sum(), 1e-300),
    )


class Tally(NamedTuple):
    """Running counts over the parts that have been counted in, from which `breach` follows."""

    work: np.ndarray  # [area]
    users: np.ndarray  # [cell, type]
    shares: np.ndarray  # [cell, unit]: of its family's pairs
    reach: np.ndarray  # [part]: the types of its own cell that it uses
    totals: np.ndarray  # the share inside, and the idle machines and stray parts


INSIDE, MISFITS = 0, 1


def new_tally(shop: Shop, rules: Viability) -> Tally:
    return Tally(
        work=np.zeros(shop.cells + 1),
        users=np.zeros((shop.cells, len(rules.unit)), dtype=np.int64),
        shares=np.zeros((shop.cells, shop.units + 1)),
        reach=np.zeros(shop.parts, dtype=np.int64),
        totals=np.zeros(2),
    )


@inlined
def clear_tally(rules: Viability, tally: Tally, layout: np.ndarray) -> None:
    """With no part counted in, every machine is idle."""
    tally.totals[INSIDE] = tally.totals[MISFITS] = tally.work[len(tally.users)] = 0
    for cell in range(len(tally.users)):
        tally.work[cell] = 0
        for machine in range(len(rules.unit)):
            tally.users[cell, machine], tally.shares[cell, rules.unit[machine]] = 0, 0
            tally.totals[MISFITS] += layout[cell, rules.unit[machine]]


@inlined
def tally_part(rules: Viability, tally: Tally, layout: np.ndarray, part: int, area: int, step: int) -> None:
    """Count a part into (`step` 1) or out of (−1) an area."""
    tally.work[area] += step * rules.work[part]
    if area == len(tally.users) or rules.pair_start[part] == rules.pair_start[part + 1]:
        return
    reach = 0
    for entry in range(rules.pair_start[part], rules.pair_start[part + 1]):
        machine, share = rules.pair_types[entry], step * rules.pair_shares[entry]
        before = tally.users[area, machine]
        tally.users[area, machine] += step
        tally.shares[area, rules.unit[machine]] += share
        if layout[area, rules.unit[machine]]:
            reach += 1
            tally.totals[INSIDE] += share
            tally.totals[MISFITS] += int(before + step == 0) - int(before == 0)
    tally.reach[part] = reach
    tally.totals[MISFITS] += step * (reach == 0)


@inlined
def tally_unit(shop: Shop, rules: Viability, tally: Tally, family: np.ndarray, unit: int, cell: int, step: int) -> None:
    """Count a unit into or out of a cell, once every part is counted in."""
    if unit == shop.units:
        return
    tally.totals[INSIDE] += step * tally.shares[cell, unit]
    for entry in range(rules.unit_start[unit], rules.unit_start[unit + 1]):
        tally.totals[MISFITS] += step * (tally.users[cell, rules.unit_types[entry]] == 0)
    for entry in range(shop.unit_start[unit], shop.unit_start[unit + 1]):
        part = shop.unit_parts[entry]
        if family[part] == cell:
            before = tally.reach[part]
            tally.reach[part] += step * shop.uses[unit, part]
            tally.totals[MISFITS] += int(tally.reach[part] == 0) - int(before == 0)


@inlined
def breach(rules: Viability, tally: Tally) -> float:
    """About how many parts must move before the design is viable. 0 exactly where it is."""
    total, leak = tally.totals[MISFITS], rules.least_inside - tally.totals[INSIDE]
    for cell in range(len(tally.users)):
        uneven = max(rules.least_work - tally.work[cell], tally.work[cell] - rules.most_work)
        total += 0.3 + uneven * len(rules.work) if uneven > 0 else 0.0
    return total + (0.3 + leak * len(rules.pair_types) if leak > 0 else 0.0)
