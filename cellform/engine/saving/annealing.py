"""Annealing over machines, areas and parts' homes, for the least cost.

The limits on the layout always hold. The others may be broken on the way, each at a price that grows while it is.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import below, inlined, kernel, signed, tolerated_rise
from cellform.engine.problem import Problem, Shop
from cellform.engine.saving.accounts import (
    COST,
    Accounts,
    accounts_of,
    count_inside,
    count_part,
    count_trips,
    is_stray,
    shortfalls,
)
from cellform.engine.saving.ledger import Caps, Ledger, usual_cost
from cellform.engine.saving.trial import (
    KINDS_OF_SHORTFALL,
    Trial,
    accept,
    add_up,
    price_parts,
    price_types,
    rehome,
    touch_part,
    touch_type,
    trial_of,
    undo,
)
from cellform.engine.search.placement import (
    Change,
    Placement,
    allowed,
    apply,
    copy_layout,
    placement_of,
    propose,
    two_cells,
)

_STEPS_PER_TEMPERATURE = 512
_TWO_PARTS, _PARTS, _GUIDED, _MACHINES = 48, 192, 234, 252  # where each kind of move ends, among 256 draws


class Sited(NamedTuple):
    """A design, with the site of each cell."""

    layout: np.ndarray
    family: np.ndarray
    sites: np.ndarray


def anneal(
    problem: Problem,
    ledger: Ledger,
    start: Sited,
    caps: Caps,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> tuple[float, Sited]:
    """The cheapest viable design met within the caps, and its cost. That is infinite where there was none."""
    shop, trial = problem.shop, trial_of(problem.shop, ledger)
    usual = usual_cost(ledger) / np.array([problem.mean_weight, 4, 1, 1, 1])
    accounts = accounts_of(shop, ledger, start.sites, start.family)
    best = Sited(start.layout.copy(), accounts.family.copy(), accounts.sites.copy())
    placement = placement_of(problem, start.layout)
    return _anneal(shop, ledger, placement, accounts, trial, caps, usual, temperatures, steps, state, alarm, best), best


@inlined
def _best_home(shop: Shop, ledger: Ledger, accounts: Accounts, part: int, per_pair: float, per_share: float) -> int:
    """At these prices for what it keeps inside. A tie keeps it where it is."""
    reachable, best, least = 1 << shop.cells, accounts.family[part], np.inf
    for pair in range(ledger.pair_start[part], ledger.pair_start[part + 1]):
        reachable |= accounts.holders[ledger.pair_types[pair]]
    for area in range(shop.areas):
        if reachable >> area & 1 or not shop.operations[part]:
            pairs, share = count_inside(shop, ledger, accounts.holders, part, area)
            cost = ledger.trip_cost[part] * count_trips(ledger, accounts.holders, part, 1 << area)
            cost -= per_pair * pairs * shop.weight[part] + per_share * share
            if cost < least or (cost == least and area == accounts.family[part]):
                best, least = area, cost
    return best


@inlined
def _take_site(ledger: Ledger, sites: np.ndarray, cell: int, site: int) -> int:
    """A cell that stands there gets this one's in exchange. Gives that cell, or else this one."""
    other = cell
    for rival in range(len(sites)):
        other = rival if sites[rival] == site and site < ledger.sites else other
    sites[other], sites[cell] = sites[cell], site
    return other


@inlined
def _bring_together(shop: Shop, ledger: Ledger, placement: Placement, state: np.ndarray) -> tuple[int, int, Change]:
    """Two cells and a change: a unit joins a cell that holds another of one part's units, and may displace one."""
    none, part, (first, second) = shop.units, below(state, shop.parts), two_cells(shop, state)
    start, count = signed(ledger.pair_start[part]), shop.operations[part]
    if count < 2:
        return first, second, (none, none, none, none)
    partner = ledger.unit[ledger.pair_types[start + below(state, count)]]
    unit = ledger.unit[ledger.pair_types[start + below(state, count)]]
    for _ in range(shop.cells):
        first = first if placement.holds[first, partner] else (first + 1) % shop.cells
        second = second if placement.holds[second, unit] and second != first else (second + 1) % shop.cells
    second = (second + (second == first)) % shop.cells
    is_scarce = placement.copies[unit] >= shop.most[unit]
    leaves = unit if placement.holds[second, unit] and (is_scarce or below(state, 2)) else none
    if is_scarce and leaves == none:
        return first, second, (none, none, none, none)
    is_full = placement.size[first] + shop.width[unit] > shop.largest
    displaced = (
        placement.members[first, below(state, placement.held[first])] if is_full or not below(state, 4) else none
    )
    is_kept = placement.copies[displaced] <= shop.least[displaced] or below(state, 2) > 0
    return first, second, (displaced, unit, leaves, displaced if is_kept else none)


@inlined
def _penalty(prices: np.ndarray, missed: tuple[float, float, float, float, float]) -> float:
    total = 0.0
    for kind in range(KINDS_OF_SHORTFALL):
        total += prices[kind] * missed[kind]
    return total


@kernel
def _anneal(
    shop: Shop,
    ledger: Ledger,
    placement: Placement,
    accounts: Accounts,
    trial: Trial,
    caps: Caps,
    usual: np.ndarray,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
    best: Sited,
) -> float:
    family, sites, prices, none = accounts.family, accounts.sites, trial.prices, shop.units
    for part in range(shop.parts):
        count_part(ledger, accounts, part, family[part], 1)
        touch_part(accounts, trial, part, 0)
    for kind in range(KINDS_OF_SHORTFALL):
        prices[kind] = usual[kind]
    least, charged, missed, temperature = np.inf, 0, (0.0, 0.0, 0.0, 0.0, 0.0), temperatures[0]
    coolings = max(steps / _STEPS_PER_TEMPERATURE, 1.0)
    cooling, drift = (temperatures[1] / temperatures[0]) ** (1 / coolings), 1 + min(40 / coolings, 0.2)
    for step in range(steps + 1):
        if step % _STEPS_PER_TEMPERATURE == 1:
            temperature *= cooling
            for kind in range(KINDS_OF_SHORTFALL):
                price = prices[kind] * drift if missed[kind] else prices[kind] / drift
                prices[kind] = min(max(price, 0.01 * usual[kind]), 1e5 * usual[kind])
            if alarm[0]:
                break

        # Step 0 only prices the start. Any other moves one or two parts, some machines, or a cell to another site.
        draw, change, first, second = below(state, 256), (none, none, none, none), 0, 0
        movers, resited, old_site, rival = 0, -1, 0, -1
        if step:
            trial.counts[0] = trial.counts[1] = 0
            if draw < _PARTS:
                part, other = below(state, shop.parts), below(state, shop.parts)
                first, second = family[part], family[other] if draw < _TWO_PARTS else below(state, shop.areas)
                if first == second or is_stray(
                    shop, part, second, count_inside(shop, ledger, accounts.holders, part, second)[0]
                ):
                    continue
                movers = 1 + (draw < _TWO_PARTS)
                touch_part(accounts, trial, part, step)
                if movers == 2:
                    touch_part(accounts, trial, other, step)
            elif draw < _MACHINES:
                if draw < _GUIDED:
                    first, second, change = _bring_together(shop, ledger, placement, state)
                else:
                    first, second = two_cells(shop, state)
                    change = propose(shop, placement, state, first, second)
                if not allowed(shop, placement, first, second, change):
                    continue
                apply(shop, placement, first, second, change)
            elif ledger.in_place:
                continue
            else:
                resited = below(state, shop.cells)
                old_site = sites[resited]
                rival = _take_site(ledger, sites, resited, below(state, ledger.sites + 1))
        for position in range(4):
            for entry in range(ledger.unit_start[change[position]], ledger.unit_start[change[position] + 1]):
                touch_type(accounts, trial, ledger.unit_types[entry], step)
        for machine in range(len(trial.types) if resited >= 0 or not step else 0):
            touch_type(accounts, trial, machine, step)

        follows = step > 0 and not movers and below(state, 4) > 0
        for turn in range(2):  # the parts choose once the machines stand, and that changes the loads
            price_types(ledger, placement.holds, accounts, trial, step)
            if turn or not (movers or follows):
                break
            for position in range(trial.counts[0]):
                part, area = trial.parts[position], first if position else second
                if follows:
                    area = _best_home(shop, ledger, accounts, part, prices[0], prices[3] * len(ledger.pair_types))
                if area != family[part]:
                    rehome(ledger, accounts, trial, part, area, step)
        price_parts(shop, ledger, accounts, trial)
        more = add_up(trial)
        after = shortfalls(shop, ledger, accounts, placement.size, trial.tried_totals, charged + more, caps)
        rise = trial.tried_totals[COST] - trial.totals[COST] + _penalty(prices, after) - _penalty(prices, missed)

        if not step or rise <= tolerated_rise(state, temperature / 2 if movers else temperature):
            accept(trial)
            charged, missed = charged + more, after
            if trial.totals[COST] < least - 1e-7 and not _penalty(prices, missed):
                least = trial.totals[COST]
                copy_layout(placement.holds, best.layout)
                for part in range(shop.parts):
                    best.family[part] = family[part]
                for cell in range(shop.cells):
                    best.sites[cell] = sites[cell]
            continue
        undo(ledger, accounts, trial, step)
        apply(shop, placement, first, second, (change[1], change[0], change[3], change[2]))
        if resited >= 0:
            sites[rival], sites[resited] = sites[resited], old_site
    return least
