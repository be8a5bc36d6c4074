"""Kernels that change where machines stand, without ever breaking a limit on them."""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import below, inlined
from cellform.engine.problem import Problem, Shop
from cellform.engine.problem.allowances import ALLOWANCES, MOVES, within_allowances
from cellform.engine.problem.sizes import size_fits, sizes_fit

Change = tuple[int, int, int, int]
"""The unit that leaves and the unit that enters one cell, and then another. Any may be the null unit."""


class Placement(NamedTuple):
    """A layout with its running totals. They always agree with `holds`, and the layout always keeps the limits.

    Arrays by cell end in a row for the remainder, which stays empty.
    """

    holds: np.ndarray  # [cell, unit]
    members: np.ndarray  # the units of cell k are members[k, :held[k]]
    held: np.ndarray
    size: np.ndarray  # [cell]: machines
    copies: np.ndarray  # [unit]
    today: np.ndarray  # [cell, unit]: its machines that stand in this cell today
    totals: np.ndarray  # [allowance]
    trial: np.ndarray  # room for the totals after a change


def placement_of(problem: Problem, layout: np.ndarray) -> Placement:
    shop = problem.shop
    holds = np.zeros((shop.cells + 1, shop.units + 1), dtype=np.bool_)
    today = np.zeros(holds.shape, dtype=np.int64)
    holds[:-1, :-1], today[:-1] = layout, shop.today[problem.anchors(layout)]
    return Placement(
        holds=holds,
        members=np.argsort(~holds, axis=1, kind="stable"),
        held=holds.sum(axis=1),
        size=holds @ shop.width,
        copies=holds.sum(axis=0),
        today=today,
        totals=problem.usage(layout),
        trial=np.zeros(ALLOWANCES, dtype=np.int64),
    )


@inlined
def two_cells(shop: Shop, state: np.ndarray) -> tuple[int, int]:
    """Where there is only one, the second is the remainder."""
    first, second = below(state, shop.cells), below(state, shop.cells - 1)
    return first, second + (second >= first)


@inlined
def propose(shop: Shop, placement: Placement, state: np.ndarray, first: int, second: int) -> Change:
    """A random change to two cells.

    It covers moving, swapping, adding, dropping and replacing, and their pairs, which full cells and a spent budget
    need. A unit that cannot spare a copy always enters the other cell.
    """
    none, members, held, copies = shop.units, placement.members, placement.held, placement.copies
    leaves_first = members[first, below(state, held[first])] if below(state, 8) else none
    leaves_second = members[second, below(state, held[second])] if below(state, 5) < 2 and held[second] else none
    enters_first, enters_second = leaves_second, leaves_first
    if copies[leaves_first] > shop.least[leaves_first] and below(state, 3) >= 1 + (copies[leaves_first] == 1):
        enters_second = none
    if copies[leaves_second] > shop.least[leaves_second] and below(state, 2 + 2 * (copies[leaves_second] == 1)) == 1:
        enters_first = none
    if enters_first == none and below(state, 3):
        extra = below(state, none)
        if copies[extra] < shop.most[extra] and extra != leaves_first:
            enters_first = extra
    elif enters_second == none and below(state, 2):
        extra = below(state, none)
        if copies[extra] < shop.most[extra] and extra != leaves_second:
            enters_second = extra
    return leaves_first, enters_first, leaves_second, enters_second


@inlined
def _fits_in(shop: Shop, placement: Placement, cell: int, leaves: int, enters: int) -> bool:
    if cell == shop.cells:
        return enters == shop.units
    if placement.holds[cell, enters]:
        return False
    for position in range(placement.held[cell] if shop.has_conflicts else 0):
        member = placement.members[cell, position]
        if member != leaves and shop.conflict[enters, member]:
            return False
    return size_fits(shop, placement.size[cell] + shop.width[enters] - shop.width[leaves])


@inlined
def allowed(shop: Shop, placement: Placement, first: int, second: int, change: Change) -> bool:
    """Whether a proposed change does something and keeps every limit on the layout."""
    leaves_first, enters_first, leaves_second, enters_second = change
    none, size, trial = shop.units, placement.size, placement.trial
    if enters_first == enters_second and (enters_first != none or leaves_first == leaves_second):
        return False
    if leaves_first == leaves_second and leaves_first != none:
        return False
    if not _fits_in(shop, placement, first, leaves_first, enters_first):
        return False
    if not _fits_in(shop, placement, second, leaves_second, enters_second):
        return False
    for which in range(ALLOWANCES):
        trial[which] = placement.totals[which]
    for position in range(4):
        unit, step = change[position], position % 2 * 2 - 1
        trial[MOVES] -= step * placement.today[first if position < 2 else second, unit]
        if unit != none and unit != change[3 - position]:  # it does not just cross between the two
            copies = placement.copies[unit]
            for which in range(ALLOWANCES):
                trial[which] += shop.usage[unit, copies + step, which] - shop.usage[unit, copies, which]
    if not within_allowances(shop, trial):
        return False
    if shop.room[shop.largest] == shop.cells:
        return True
    before = size[first], size[second]
    size[first] += shop.width[enters_first] - shop.width[leaves_first]
    size[second] += shop.width[enters_second] - shop.width[leaves_second]
    fits = sizes_fit(shop, size, 0)
    size[first], size[second] = before
    return fits


@inlined
def apply(shop: Shop, placement: Placement, first: int, second: int, change: Change) -> None:
    for position in (0, 2, 1, 3):  # leaving first, so that no count passes its array
        cell, unit, step = first if position < 2 else second, change[position], position % 2 * 2 - 1
        if unit == shop.units:
            continue
        members, held, copies = placement.members, placement.held[cell], placement.copies[unit]
        if step > 0:
            members[cell, held] = unit
        else:
            slot = 0
            while members[cell, slot] != unit:
                slot += 1
            members[cell, slot] = members[cell, held - 1]
        for which in range(ALLOWANCES):
            placement.totals[which] += shop.usage[unit, copies + step, which] - shop.usage[unit, copies, which]
        placement.totals[MOVES] -= step * placement.today[cell, unit]
        placement.holds[cell, unit] = step > 0
        placement.held[cell] += step
        placement.copies[unit] += step
        placement.size[cell] += step * shop.width[unit]


@inlined
def copy_layout(source: np.ndarray, layout: np.ndarray) -> None:
    for cell in range(layout.shape[0]):
        for unit in range(layout.shape[1]):
            layout[cell, unit] = source[cell, unit]
