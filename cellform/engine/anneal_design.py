"""Annealing over whole designs: machines and parts each move alone, and every move is priced in constant time.

It keeps a part in every cell and can aim at a cap, so it reaches the designs that no weighting of the objectives does.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, accepts, below, inlined, kernel
from cellform.engine.placement import COST, Floor, allowed, apply, copy_layout, propose, two_cells
from cellform.engine.problem import Shop

_STEPS_PER_TEMPERATURE = 256


class Families(NamedTuple):
    """Where the parts are, with the counts that price a move. They always agree with `family` and the floor."""

    family: np.ndarray  # [part]: its cell
    headcount: np.ndarray  # [cell]: parts in it, never 0
    inside: np.ndarray  # [cell, part]: machines of the cell that the part visits
    visits: np.ndarray  # [cell, unit]: visits of the cell's parts to the unit
    weighted: np.ndarray  # the same, each counting its part's weight


class Aim(NamedTuple):
    """The energy is rates · (exceptional, voids), plus `penalty` for each unit of the other objective past `cap`."""

    rates: tuple[float, float]
    objective: int
    sign: int
    cap: int
    penalty: float


class Shelf(NamedTuple):
    """Non-dominated designs met on the way, by their number of voids. It may be too short for some, or for all."""

    staircase: np.ndarray  # [voids]: the fewest exceptional elements known with at most so many voids
    cost: np.ndarray  # [voids]: of the design at that corner of the staircase
    fresh: np.ndarray  # [voids]: written since it was last collected
    layouts: np.ndarray
    families: np.ndarray


@inlined
def _count_part(shop: Shop, families: Families, part: int, cell: int, step: int) -> None:
    families.headcount[cell] += step
    for position in range(shop.part_start[part], shop.part_start[part + 1]):
        unit = shop.part_units[position]
        families.visits[cell, unit] += step * shop.uses[unit, part]
        families.weighted[cell, unit] += step * shop.uses[unit, part] * shop.weight[part]


@inlined
def _count_unit(shop: Shop, families: Families, unit: int, cell: int, step: int) -> None:
    for position in range(shop.unit_start[unit], shop.unit_start[unit + 1]):
        part = shop.unit_parts[position]
        families.inside[cell, part] += step * shop.uses[unit, part]


@inlined
def _move_part(shop: Shop, families: Families, part: int, cell: int) -> None:
    _count_part(shop, families, part, families.family[part], -1)
    _count_part(shop, families, part, cell, 1)
    families.family[part] = cell


@inlined
def _price_part(shop: Shop, floor: Floor, families: Families, part: int, cell: int) -> tuple[int, int]:
    home = families.family[part]
    gained = families.inside[cell, part] - families.inside[home, part]
    return -gained * shop.weight[part], floor.size[cell] - floor.size[home] - gained


@inlined
def _price_units(shop: Shop, families: Families, cell: int, leaves: int, enters: int) -> tuple[int, int]:
    area = (shop.width[enters] - shop.width[leaves]) * families.headcount[cell]
    return (
        families.weighted[cell, leaves] - families.weighted[cell, enters],
        area + families.visits[cell, leaves] - families.visits[cell, enters],
    )


@inlined
def _rise(aim: Aim, exceptional: int, voids: int, one: tuple[int, int], two: tuple[int, int]) -> float:
    more_exceptional, more_voids = one[0] + two[0], one[1] + two[1]
    other, more = (voids, more_voids) if aim.objective == 0 else (exceptional, more_exceptional)
    excess = max(other + more - aim.cap, 0) - max(other - aim.cap, 0)
    return aim.rates[0] * more_exceptional + aim.rates[1] * more_voids + aim.penalty * excess


@inlined
def _keep(shop: Shop, floor: Floor, families: Families, layout: np.ndarray, family: np.ndarray) -> None:
    copy_layout(shop, floor, layout)
    for part in range(shop.parts):
        family[part] = families.family[part]


@inlined
def _shelve(shop: Shop, floor: Floor, families: Families, shelf: Shelf, exceptional: int, voids: int) -> None:
    if voids >= len(shelf.staircase) or exceptional > shelf.staircase[voids]:
        return
    if exceptional == shelf.staircase[voids]:
        corner = voids == 0 or shelf.staircase[voids - 1] > exceptional
        if not corner or floor.totals[COST] >= shelf.cost[voids]:
            return
    shelf.cost[voids], shelf.fresh[voids] = floor.totals[COST], True
    _keep(shop, floor, families, shelf.layouts[voids], shelf.families[voids])
    while voids < len(shelf.staircase) and shelf.staircase[voids] > exceptional:
        shelf.staircase[voids] = exceptional
        voids += 1


@kernel
def anneal_design(
    shop: Shop,
    floor: Floor,
    start: np.ndarray,
    aim: Aim,
    shelf: Shelf,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The best layout and families met: nearest to the cap first, then by energy, then by cost."""
    by_unit = (shop.cells, shop.units + 1)
    families = Families(
        start.copy(),
        np.zeros(shop.cells, dtype=np.int64),
        np.zeros((shop.cells, shop.parts), dtype=np.int64),
        np.zeros(by_unit, dtype=np.int64),
        np.zeros(by_unit, dtype=np.int64),
    )
    for cell in range(shop.cells):
        for position in range(floor.held[cell]):
            _count_unit(shop, families, floor.members[cell, position], cell, 1)
    exceptional = voids = 0
    for part in range(shop.parts):
        _count_part(shop, families, part, start[part], 1)
        exceptional += (shop.operations[part] - families.inside[start[part], part]) * shop.weight[part]
        voids += floor.size[start[part]] - families.inside[start[part], part]

    best_layout, best_family = np.empty((shop.cells, shop.units), dtype=np.bool_), start.copy()
    best, changed = (HUGE, 0.0, 0), True
    temperature = temperatures[0]
    cooling = (temperatures[1] / temperatures[0]) ** (_STEPS_PER_TEMPERATURE / max(steps, _STEPS_PER_TEMPERATURE))
    for step in range(steps + 1):
        if changed:
            changed = False
            _shelve(shop, floor, families, shelf, exceptional, voids)
            first_value, other = (exceptional, voids) if aim.objective == 0 else (voids, exceptional)
            energy = aim.rates[0] * exceptional + aim.rates[1] * voids
            if aim.cap < HUGE:
                energy = first_value + other / (aim.cap + 1.0)
            rank = (max(other - aim.cap, 0), energy, floor.totals[COST])
            if rank < best:
                best = rank
                _keep(shop, floor, families, best_layout, best_family)
        if step % _STEPS_PER_TEMPERATURE == 0:
            temperature *= cooling
            if alarm[0]:
                break
        if below(state, shop.parts + 2 * shop.units) < shop.parts:
            part, cell = below(state, shop.parts), below(state, shop.cells - 1)
            home = families.family[part]
            cell += cell >= home
            partner, two = -1, (0, 0)
            if families.headcount[home] == 1 or below(state, 8) == 0:
                partner = below(state, shop.parts)
                cell = families.family[partner]
                if cell == home:
                    continue
                two = _price_part(shop, floor, families, partner, home)
            one = _price_part(shop, floor, families, part, cell)
            if not accepts(state, _rise(aim, exceptional, voids, one, two), temperature):
                continue
            _move_part(shop, families, part, cell)
            if partner >= 0:
                _move_part(shop, families, partner, home)
        else:
            first, second = two_cells(shop, state)
            change = propose(shop, floor, state, first, second)
            one = _price_units(shop, families, first, change[0], change[1])
            two = _price_units(shop, families, second, change[2], change[3])
            if not accepts(state, _rise(aim, exceptional, voids, one, two), temperature):
                continue
            if not allowed(shop, floor, first, second, change):
                continue
            apply(shop, floor, first, second, change)
            for position in range(4):
                _count_unit(shop, families, change[position], first if position < 2 else second, position % 2 * 2 - 1)
        exceptional += one[0] + two[0]
        voids += one[1] + two[1]
        changed = True
    return best_layout, best_family
