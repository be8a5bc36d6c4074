"""Kernels that change where machines stand, without ever breaking a limit."""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import below, inlined
from cellform.engine.problem import Problem, Shop

COST, MOVES, PLACED = 0, 1, 2


class Floor(NamedTuple):
    """A layout with its running totals. They always agree with `holds`, and the layout always keeps the limits."""

    holds: np.ndarray  # [cell, unit]
    members: np.ndarray  # the units of cell k are members[k, :held[k]]
    held: np.ndarray
    size: np.ndarray  # [cell]: machines
    reaching: np.ndarray  # [s]: cells of s machines or more
    copies: np.ndarray  # [unit]
    today: np.ndarray  # [cell, unit]: its machines that stand in this cell today
    totals: np.ndarray  # COST, MOVES, PLACED


def floor_of(problem: Problem, layout: np.ndarray) -> Floor:
    shop = problem.shop
    holds = np.zeros((shop.cells, shop.units + 1), dtype=np.bool_)
    holds[:, :-1] = layout
    copies, size, today = holds.sum(axis=0), holds @ shop.width, shop.today[problem.anchors(layout)]
    moves = shop.unsettled[np.arange(shop.units + 1), copies].sum() - (today * holds).sum()
    return Floor(
        holds,
        members=np.argsort(~holds, axis=1, kind="stable"),
        held=holds.sum(axis=1),
        size=size,
        reaching=(size[:, None] >= np.arange(len(shop.room))).sum(axis=0),
        copies=copies,
        today=today,
        totals=np.array([copies @ shop.cost, moves, size.sum()]),
    )


@inlined
def propose(shop: Shop, floor: Floor, state: np.ndarray, first: int, second: int) -> tuple[int, int, int, int]:
    """A random change to two cells: the unit that leaves and the unit that enters each. Any may be the null unit.

    It covers moving, swapping, adding, dropping and replacing, and their pairs, which full cells and a spent budget
    need. A unit that cannot spare a copy always enters the other cell.
    """
    none = shop.units
    leaves_first = floor.members[first, below(state, floor.held[first])] if below(state, 8) else none
    leaves_second = floor.members[second, below(state, floor.held[second])] if below(state, 5) < 2 else none
    enters_first, enters_second = leaves_second, leaves_first
    if floor.copies[leaves_first] > shop.least[leaves_first] and below(state, 3):
        enters_second = none
    if floor.copies[leaves_second] > shop.least[leaves_second] and below(state, 2):
        enters_first = none
    if enters_first == none and below(state, 3):
        extra = below(state, none)
        if floor.copies[extra] < shop.most[extra] and extra != leaves_first:
            enters_first = extra
    elif enters_second == none and below(state, 2):
        extra = below(state, none)
        if floor.copies[extra] < shop.most[extra] and extra != leaves_second:
            enters_second = extra
    return leaves_first, enters_first, leaves_second, enters_second


@inlined
def _fits_in(shop: Shop, floor: Floor, cell: int, leaves: int, enters: int) -> bool:
    if floor.holds[cell, enters]:
        return False
    if shop.has_conflicts:
        for position in range(floor.held[cell]):
            member = floor.members[cell, position]
            if member != leaves and shop.conflict[enters, member]:
                return False
    return 1 <= floor.size[cell] + shop.width[enters] - shop.width[leaves] <= shop.largest


@inlined
def _moves_added(shop: Shop, floor: Floor, cell: int, unit: int, crossing: int, step: int) -> int:
    """The moves added when `unit` enters (`step` 1) or leaves (−1) the cell. `crossing` does the opposite elsewhere."""
    added = -step * floor.today[cell, unit]
    if unit != crossing:
        added += shop.unsettled[unit, floor.copies[unit] + step] - shop.unsettled[unit, floor.copies[unit]]
    return added


@inlined
def allowed(shop: Shop, floor: Floor, first: int, second: int, change: tuple[int, int, int, int]) -> bool:
    """Whether a proposed change does something and keeps every limit."""
    leaves_first, enters_first, leaves_second, enters_second = change
    none = shop.units
    if enters_first == enters_second and (enters_first != none or leaves_first == leaves_second):
        return False
    if leaves_first == leaves_second and leaves_first != none:
        return False
    cost = shop.cost[enters_first] + shop.cost[enters_second] - shop.cost[leaves_first] - shop.cost[leaves_second]
    if floor.totals[COST] + cost > shop.budget:
        return False
    if not _fits_in(shop, floor, first, leaves_first, enters_first):
        return False
    if not _fits_in(shop, floor, second, leaves_second, enters_second):
        return False
    if shop.room[shop.largest] < shop.cells:
        old_first, old_second = floor.size[first], floor.size[second]
        new_first = old_first + shop.width[enters_first] - shop.width[leaves_first]
        new_second = old_second + shop.width[enters_second] - shop.width[leaves_second]
        for size in range(min(old_first, old_second) + 1, max(new_first, new_second) + 1):
            more = int(new_first >= size) + int(new_second >= size) - int(old_first >= size) - int(old_second >= size)
            if floor.reaching[size] + more > shop.room[size]:
                return False
    moves = (
        _moves_added(shop, floor, first, leaves_first, enters_second, -1)
        + _moves_added(shop, floor, second, leaves_second, enters_first, -1)
        + _moves_added(shop, floor, first, enters_first, leaves_second, 1)
        + _moves_added(shop, floor, second, enters_second, leaves_first, 1)
    )
    return floor.totals[MOVES] + moves <= shop.max_moves


@inlined
def _toggle(shop: Shop, floor: Floor, cell: int, unit: int, step: int) -> None:
    if unit == shop.units:
        return
    if step > 0:
        floor.members[cell, floor.held[cell]] = unit
    else:
        position = 0
        while floor.members[cell, position] != unit:
            position += 1
        floor.members[cell, position] = floor.members[cell, floor.held[cell] - 1]
    floor.totals[MOVES] += _moves_added(shop, floor, cell, unit, shop.units, step)
    floor.totals[COST] += step * shop.cost[unit]
    floor.totals[PLACED] += step * shop.width[unit]
    floor.holds[cell, unit] = step > 0
    floor.held[cell] += step
    floor.copies[unit] += step
    old = floor.size[cell]
    floor.size[cell] += step * shop.width[unit]
    for size in range(min(old, floor.size[cell]) + 1, max(old, floor.size[cell]) + 1):
        floor.reaching[size] += step


@inlined
def apply(shop: Shop, floor: Floor, first: int, second: int, change: tuple[int, int, int, int]) -> None:
    for position in (0, 2, 1, 3):  # leaving first, so that no count passes its array
        _toggle(shop, floor, first if position < 2 else second, change[position], 1 if position % 2 else -1)


@inlined
def two_cells(shop: Shop, state: np.ndarray) -> tuple[int, int]:
    first, second = below(state, shop.cells), below(state, shop.cells - 1)
    return first, second + (second >= first)


@inlined
def copy_layout(shop: Shop, floor: Floor, layout: np.ndarray) -> None:
    for cell in range(shop.cells):
        for unit in range(shop.units):
            layout[cell, unit] = floor.holds[cell, unit]
