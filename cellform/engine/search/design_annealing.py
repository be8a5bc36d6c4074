"""Annealing over whole designs: machines and parts each move alone, and every move is priced in constant time.

It keeps enough parts in every cell and can aim at a cap, so it reaches the designs that no weighting of the objectives
does. Load and viability are the limits that it may break on the way, at a price that grows for as long as it does.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, accepts, below, inlined, kernel, tolerated_rise
from cellform.engine.problem import Goal, Problem, Shop
from cellform.engine.problem.allowances import COST, INVESTMENT
from cellform.engine.problem.loads import Loads, add_load, surcharge
from cellform.engine.problem.viability import Tally, Viability, breach, clear_tally, new_tally, tally_part, tally_unit
from cellform.engine.search.archive import Archive, claim_corner
from cellform.engine.search.placement import Placement, allowed, apply, copy_layout, placement_of, propose, two_cells

_STEPS_PER_TEMPERATURE = 256


class Energy(NamedTuple):
    """rates · (exceptional, voids), plus a price for each unit past the goal's cap, and a first one for overload."""

    rates: tuple[float, float]
    past_cap: float
    overload: float


class _Families(NamedTuple):
    """Where the parts are, with the counts that price a move. They always agree with `family` and the placement."""

    family: np.ndarray  # [part]: its area
    headcount: np.ndarray  # [area]: parts in it
    inside: np.ndarray  # [area, part]: machines of the area that the part visits
    visits: np.ndarray  # [area, unit]: visits of the area's parts to the unit
    weighted: np.ndarray  # the same, each counting its part's weight
    load: np.ndarray  # [area, tight type]
    tally: Tally


def anneal_design(
    problem: Problem,
    layout: np.ndarray,
    family: np.ndarray,
    goal: Goal,
    energy: Energy,
    archive: Archive,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The best layout and families met within the limits: nearest to the cap first, then by energy, then by cost."""
    shop, areas = problem.shop, problem.shop.cells + 1
    families = _Families(
        family=family.astype(np.int64),
        headcount=np.zeros(areas, dtype=np.int64),
        inside=problem.overlap(problem.areas(layout)).astype(np.int64),
        visits=np.zeros((areas, shop.units + 1), dtype=np.int64),
        weighted=np.zeros((areas, shop.units + 1), dtype=np.int64),
        load=np.zeros((areas, len(problem.loads.unit)), dtype=np.int64),
        tally=new_tally(shop, problem.viability),
    )
    best, placement = (layout.copy(), families.family.copy()), placement_of(problem, layout)
    limits = shop, problem.loads, problem.viability
    _anneal_design(*limits, placement, families, goal, energy, archive, temperatures, steps, state, alarm, *best)
    return best


@inlined
def _count_part(shop: Shop, families: _Families, part: int, area: int, step: int) -> None:
    families.headcount[area] += step
    for position in range(shop.part_start[part], shop.part_start[part + 1]):
        unit, visits = shop.part_units[position], step * shop.part_visits[position]
        families.visits[area, unit] += visits
        families.weighted[area, unit] += visits * shop.weight[part]


@inlined
def _price_part(shop: Shop, size: np.ndarray, families: _Families, part: int, area: int) -> tuple[int, int]:
    home = families.family[part]
    gained = families.inside[area, part] - families.inside[home, part]
    return -gained * shop.weight[part], size[area] - size[home] - gained


@inlined
def _price_units(width: np.ndarray, families: _Families, cell: int, leaves: int, enters: int) -> tuple[int, int]:
    area = (width[enters] - width[leaves]) * families.headcount[cell]
    return (
        families.weighted[cell, leaves] - families.weighted[cell, enters],
        area + families.visits[cell, leaves] - families.visits[cell, enters],
    )


@inlined
def _keep(holds: np.ndarray, homes: np.ndarray, layout: np.ndarray, family: np.ndarray) -> None:
    copy_layout(holds, layout)
    for part in range(len(family)):
        family[part] = homes[part]


@kernel
def _anneal_design(
    shop: Shop,
    loads: Loads,
    rules: Viability,
    placement: Placement,
    families: _Families,
    goal: Goal,
    energy: Energy,
    archive: Archive,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
    best_layout: np.ndarray,
    best_family: np.ndarray,
) -> None:
    family, totals, none, tally = families.family, placement.totals, shop.units, families.tally
    loaded = len(loads.unit) > 0 or rules.required
    clear_tally(rules, tally, placement.holds)
    exceptional = voids = 0
    for part in range(shop.parts):
        _count_part(shop, families, part, family[part], 1)
        add_load(loads, families.load, part, family[part], 1)
        tally_part(rules, tally, placement.holds, part, family[part], 1)
        exceptional += (shop.operations[part] - families.inside[family[part], part]) * shop.weight[part]
        voids += placement.size[family[part]] - families.inside[family[part], part]
    overload, price = _overload(shop, loads, rules, placement, families), energy.overload
    best, changed, temperature = (HUGE, 0.0, 0), True, temperatures[0]
    coolings = max(steps / _STEPS_PER_TEMPERATURE, 1.0)
    cooling, drift = (temperatures[1] / temperatures[0]) ** (1 / coolings), 1 + min(30 / coolings, 0.2)
    for step in range(steps + 1):
        other = exceptional if goal.objective else voids
        if changed and overload == 0:
            if claim_corner(archive, exceptional, voids, totals[COST]):
                _keep(placement.holds, family, archive.layouts[voids], archive.families[voids])
            merit = energy.rates[0] * exceptional + energy.rates[1] * voids
            if goal.cap < HUGE:
                merit = exceptional + voids - other + other / (goal.cap + 1.0)
            if (max(other - goal.cap, 0), merit, totals[COST]) < best:
                best = (max(other - goal.cap, 0), merit, totals[COST])
                _keep(placement.holds, family, best_layout, best_family)
        changed = False
        if step % _STEPS_PER_TEMPERATURE == 0:
            temperature *= cooling
            price = min(price * drift, 1e4 * energy.overload) if overload else max(price / drift, 0.1 * energy.overload)
            if alarm[0]:
                break

        part, partner, change = -1, -1, (none, none, none, none)  # a part goes from `first` to `second`, or they change
        if below(state, shop.parts + 2 * shop.units) < shop.parts:
            part, second = below(state, shop.parts), below(state, shop.areas - 1)
            first, two = family[part], (0, 0)
            second += second >= first
            if (first < shop.cells and families.headcount[first] <= shop.min_parts) or below(state, 8) == 0:
                partner = below(state, shop.parts)
                second = family[partner]
                if second == first:
                    continue
                two = _price_part(shop, placement.size, families, partner, first)
            one = _price_part(shop, placement.size, families, part, second)
        else:
            first, second = two_cells(shop, state)
            change = propose(shop, placement, state, first, second)
            one = _price_units(shop.width, families, first, change[0], change[1])
            two = _price_units(shop.width, families, second, change[2], change[3])
        more_exceptional, more_voids = one[0] + two[0], one[1] + two[1]
        past = max(other + (more_exceptional if goal.objective else more_voids) - goal.cap, 0) - max(
            other - goal.cap, 0
        )
        rise = energy.rates[0] * more_exceptional + energy.rates[1] * more_voids + energy.past_cap * past
        tolerated = tolerated_rise(state, temperature) + price * overload - rise if loaded else 0.0
        if tolerated < 0 or not (loaded or accepts(state, rise, temperature)):
            continue
        if part < 0 and not allowed(shop, placement, first, second, change):
            continue

        for turn in range(2):  # the second undoes the first, where that adds too much overload
            if part < 0:
                apply(shop, placement, first, second, (change[1], change[0], change[3], change[2]) if turn else change)
                for position in range(4 if rules.required else 0):
                    cell, sign = first if position < 2 else second, (position + turn) % 2 * 2 - 1
                    tally_unit(shop, rules, tally, family, change[position], cell, sign)
            for side in range(2 if loaded else 0):
                mover, (origin, target) = (
                    partner if side else part,
                    (first, second) if side == turn else (second, first),
                )
                for area, sign in ((origin, -1), (target, 1)):
                    if mover >= 0:
                        add_load(loads, families.load, mover, area, sign)
                    if mover >= 0 and rules.required:
                        tally_part(rules, tally, placement.holds, mover, area, sign)
            after = _overload(shop, loads, rules, placement, families) if loaded and turn == 0 else 0.0
            if turn == 0 and price * after <= tolerated:
                overload, changed = after, True
                break
        if not changed:
            continue
        exceptional, voids = exceptional + more_exceptional, voids + more_voids
        for mover, origin, target in ((part, first, second), (partner, second, first)):
            if mover >= 0:
                _count_part(shop, families, mover, origin, -1)
                _count_part(shop, families, mover, target, 1)
                family[mover] = target
        for position in range(4 if part < 0 else 0):
            unit, inside = change[position], families.inside[first if position < 2 else second]
            for entry in range(shop.unit_start[unit], shop.unit_start[unit + 1]):
                inside[shop.unit_parts[entry]] += (position % 2 * 2 - 1) * shop.uses[unit, shop.unit_parts[entry]]


@inlined
def _overload(shop: Shop, loads: Loads, rules: Viability, placement: Placement, families: _Families) -> float:
    """About how many parts must move before load and viability are within their limits. 0 exactly where they are."""
    extra, parts = surcharge(loads, families.load, placement.holds, shop.cells)
    beyond = placement.totals[INVESTMENT] + extra - shop.allowance[INVESTMENT]
    return (parts * beyond / extra if beyond > 0 else 0.0) + (breach(rules, families.tally) if rules.required else 0.0)
