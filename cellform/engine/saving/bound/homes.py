"""The best homes for the parts of one layout in given sites: a bound first, and then a depth-first search."""

from itertools import product
from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, inlined, kernel, signed
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import INVESTMENT
from cellform.engine.saving.accounts import (
    COST,
    EXCEPTIONAL,
    FAULTS,
    ITEMS,
    PAIRS_INSIDE,
    SHARE_INSIDE,
    Accounts,
    accounts_of,
    count_inside,
    count_part,
    count_trips,
    is_stray,
    price_type,
    shared_holders,
    shortfalls,
)
from cellform.engine.saving.ledger import Caps, Ledger, usual_cost

CLOSE = 1e-6
"""Costs that differ by less are equal, as money has six decimals."""

_TRIPS, _EXCEPTIONAL, _VOIDS, _LEAK, _MERIT = range(5)
_MOST_CHOICES = 64


class Rates(NamedTuple):
    """The prices of an exceptional element and of the share that is not inside, at which they enter a bound."""

    per_pair: float
    per_share: float


class _Search(NamedTuple):
    """Parts get their homes in `order`, and the depth is how many have one."""

    order: np.ndarray
    options: np.ndarray  # [part, area, what]: a lower bound on its trips' cost, and what it counts against each limit
    ranked: np.ndarray  # [part, n]: its areas by merit
    most: np.ndarray  # [what]: that all parts may add up to. For trips and merit, what is added to the cutoff.
    rest: np.ndarray  # [depth, what]: the least that the later parts add
    cheapest: np.ndarray  # [depth, cell, 2]: the least regret for one later part, and for a unit of their work
    last_user: np.ndarray  # [cell, type]: the depth of the last part that could keep it from being idle
    sums: np.ndarray  # [depth, what]
    tried: np.ndarray  # [depth]
    costs: np.ndarray  # [type]
    charges: np.ndarray  # [type]
    size: np.ndarray  # [cell]
    totals: np.ndarray
    best: np.ndarray  # [part]


class Homes(NamedTuple):
    """No homes cost less than `bound`. `family` is the best found, at `cost`, or else a start for annealing."""

    bound: float
    cost: float
    family: np.ndarray
    nodes: int


def best_homes(
    shop: Shop,
    ledger: Ledger,
    layout: np.ndarray,
    sites: np.ndarray,
    caps: Caps,
    rates: Rates,
    cutoff: float,
    target: float,
    nodes: int,
) -> Homes:
    """Only costs below `cutoff` are of interest, and only those below `target` are searched for."""
    accounts, options = (
        accounts_of(shop, ledger, sites, np.zeros(shop.parts)),
        np.zeros((shop.parts, shop.areas, _MERIT + 1)),
    )
    size, holds = layout @ shop.width[:-1], np.ascontiguousarray(layout)
    machines = _list_options(shop, ledger, accounts, holds, size, options)
    limits = np.array([min(caps[0], shop.operations @ shop.weight), caps[1], 1 - ledger.least_inside])
    usual = rates.per_pair or usual_cost(ledger) * shop.parts / max(shop.weight.sum(), 1)
    per_void = (0, 0.3, 1, 3) if caps[1] < HUGE else (0,)
    mixes = product((0, 0.5, 0.7, 1, 1.4, 2, 4), per_void, {0, rates.per_share})
    tried = np.array(list(mixes)) * (usual, usual_cost(ledger), 1)
    merits = options[..., _TRIPS, None] + options[..., _EXCEPTIONAL:_MERIT] @ tried.T
    bounds = merits.min(axis=1).sum(axis=0) - tried @ limits
    merit = options[..., _MERIT] = merits[..., bounds.argmax()]
    bound, family = machines + bounds.max(), merit.argmin(axis=1)
    if bound < cutoff - CLOSE:
        regret = merit - merit.min(axis=1, keepdims=True)
        bound += _least_for_loads(shop, ledger, accounts, holds, family, regret)
    if bound >= target - CLOSE:
        return Homes(bound, np.inf, family, 0)

    order = np.argsort(-np.sort(regret, axis=1)[:, 1], kind="stable")
    least = np.where(np.isinf(merit)[..., None], np.inf, options).min(axis=1)[order]
    for_work = np.divide(regret.T, ledger.work, out=np.full(regret.T.shape, np.inf), where=ledger.work > 0).T
    regrets = np.stack([regret, for_work], axis=2)[order, : shop.cells]
    depths = np.where(shop.uses[:-1, order] > 0, np.arange(shop.parts), -1).max(axis=1)[ledger.unit]
    search = _Search(
        order,
        options,
        np.argsort(merit, axis=1, kind="stable"),
        most=np.array([0, *limits, tried[bounds.argmax()] @ limits]),
        rest=np.vstack([np.cumsum(least[::-1], axis=0)[::-1], np.zeros(_MERIT + 1)]),
        cheapest=np.vstack([np.minimum.accumulate(regrets[::-1])[::-1], np.full((1, shop.cells, 2), np.inf)]),
        last_user=np.where(layout[:, ledger.unit], depths, shop.parts),
        sums=np.zeros((shop.parts + 1, _MERIT + 1)),
        tried=np.zeros(shop.parts + 1, dtype=np.int64),
        costs=np.zeros(ledger.types),
        charges=np.zeros(ledger.types, dtype=np.int64),
        size=size,
        totals=np.zeros(ITEMS),
        best=family,
    )
    cost, spent = _search(shop, ledger, accounts, holds, search, caps, target, nodes)
    return Homes(bound if spent > nodes else cost, cost if cost < target else np.inf, family, spent)


def _least_for_loads(
    shop: Shop, ledger: Ledger, accounts: Accounts, holds: np.ndarray, family: np.ndarray, regret: np.ndarray
) -> float:
    """What load adds at least: a cell either gets the machines that its favourite parts need, or parts go elsewhere.

    Each type is judged alone, so a part's regret is shared among the types that it overloads.
    """
    parts = np.repeat(np.arange(shop.parts), np.diff(ledger.pair_start))
    homes, types, loads = family[parts], ledger.pair_types, np.zeros_like(accounts.load)
    np.add.at(loads, (homes, types), ledger.pair_loads)
    over = np.vstack([holds[:, ledger.unit], np.zeros(ledger.types, dtype=np.bool_)]) & (loads > ledger.capacity)
    counted = over[homes, types] & (ledger.pair_loads > 0)
    shares = np.sort(regret, axis=1)[:, 1] / np.maximum(np.bincount(parts[counted], minlength=shop.parts), 1)
    charges = [_price(ledger, accounts, holds, machine)[1] for machine in range(ledger.types)]
    total = 0.0
    for machine in np.flatnonzero(over.any(axis=0)).tolist():
        cells, capacity, losses = np.flatnonzero(over[:, machine]), ledger.capacity[machine], []
        for cell in cells:
            own = np.flatnonzero(counted & (homes == cell) & (types == machine))
            own = own[np.argsort(shares[parts[own]] / ledger.pair_loads[own])]
            shed, lost = np.cumsum([0, *ledger.pair_loads[own]]), np.cumsum([0, *np.minimum(shares[parts[own]], 1e100)])
            losses.append(np.interp(shed[-1] - capacity * np.arange(1, -(-shed[-1] // capacity) + 1), shed, lost))
        if np.prod([float(len(some)) for some in losses]) <= _MOST_CHOICES:
            base, least = _price(ledger, accounts, holds, machine)[0], np.inf
            for extra in product(*(range(len(some)) for some in losses)):
                accounts.load[cells, machine] = (np.array(extra) + 1) * capacity
                cost, charge = _price(ledger, accounts, holds, machine)
                if sum(charges) - charges[machine] + charge <= shop.allowance[INVESTMENT]:
                    least = min(least, cost - base + sum(some[n] for some, n in zip(losses, extra, strict=True)))
            accounts.load[:, machine], total = 0, total + least * (1 - 1e-9)
    return total


@kernel
def _price(ledger: Ledger, accounts: Accounts, holds: np.ndarray, machine: int) -> tuple[float, int]:
    priced = price_type(ledger, accounts, holds, machine, True)
    return priced[0], priced[3]


@inlined
def place_machines(ledger: Ledger, accounts: Accounts, holds: np.ndarray, at_least: bool) -> tuple[float, int, int]:
    """Fill `accounts.holders`. Gives the machines' cost, faults and charge, as `price_type` does."""
    cost, faults, charged = 0.0, 0, 0
    for machine in range(len(accounts.holders)):
        if machine < ledger.types:
            own, idle, _, charge, accounts.holders[machine] = price_type(ledger, accounts, holds, machine, at_least)
            cost, faults, charged = cost + own, faults + idle, charged + charge
        else:
            accounts.holders[machine] = shared_holders(ledger, accounts.sites, machine)
    return cost, faults, charged


@inlined
def least_trips(shop: Shop, ledger: Ledger, holders: np.ndarray, part: int, area: int) -> float:
    """Their cost, whichever spare machines the loads leave in the remainder. `holders` must have them all."""
    return ledger.trip_cost[part] * count_trips(ledger, holders, part, (1 << area) * (area < shop.cells))


@kernel
def _list_options(
    shop: Shop, ledger: Ledger, accounts: Accounts, holds: np.ndarray, size: np.ndarray, options: np.ndarray
) -> float:
    """Gives the least cost of the machines."""
    machines = place_machines(ledger, accounts, holds, True)[0]
    for part in range(shop.parts):
        whole = 0.0
        for pair in range(ledger.pair_start[part], ledger.pair_start[part + 1]):
            whole += ledger.pair_shares[pair]
        for area in range(shop.areas):
            option, (pairs, share) = options[part, area], count_inside(shop, ledger, accounts.holders, part, area)
            option[_TRIPS] = least_trips(shop, ledger, accounts.holders, part, area)
            option[_TRIPS] = np.inf if is_stray(shop, part, area, pairs) else option[_TRIPS]
            option[_EXCEPTIONAL], option[_LEAK] = (shop.operations[part] - pairs) * shop.weight[part], whole - share
            option[_VOIDS] = size[area] - pairs if area < shop.cells else 0
    return machines


@inlined
def _is_hopeless(shop: Shop, ledger: Ledger, accounts: Accounts, search: _Search, depth: int, cutoff: float) -> bool:
    machines, charged, regret, wanted = 0.0, 0, 0.0, 0
    for machine in range(ledger.types):
        machines, charged = machines + search.costs[machine], charged + search.charges[machine]
    for cell in range(shop.cells):
        parts, work = max(shop.min_parts - accounts.headcount[cell], 0), ledger.least_work - accounts.work[cell]
        for_parts = parts * search.cheapest[depth, cell, 0] if parts else 0.0
        regret, wanted = (
            regret + max(for_parts, work * search.cheapest[depth, cell, 1] if work > 0 else 0.0),
            wanted + parts,
        )
        for machine in range(ledger.types):
            if search.last_user[cell, machine] < depth and not accounts.users[cell, machine]:
                return True
        if accounts.work[cell] > ledger.most_work:
            return True
    for what in range(_MERIT + 1):
        over = search.sums[depth, what] + search.rest[depth, what] - search.most[what]
        if what in (_TRIPS, _MERIT):
            over += machines + (regret if what == _MERIT else 0.0) - cutoff + CLOSE
        if over > 1e-12:
            return True
    return charged > shop.allowance[INVESTMENT] or wanted > shop.parts - depth


@inlined
def _true_cost(shop: Shop, ledger: Ledger, accounts: Accounts, holds: np.ndarray, search: _Search, caps: Caps) -> float:
    """Of the design in which all parts have their homes. Infinite unless it is viable and within its limits."""
    totals = search.totals
    totals[COST], totals[FAULTS], charged = place_machines(ledger, accounts, holds, False)
    totals[EXCEPTIONAL], totals[PAIRS_INSIDE], totals[SHARE_INSIDE] = search.sums[shop.parts, _EXCEPTIONAL], 0, 0
    for part in range(shop.parts):
        pairs, share = count_inside(shop, ledger, accounts.holders, part, accounts.family[part])
        totals[COST] += ledger.trip_cost[part] * count_trips(ledger, accounts.holders, part, 1 << accounts.family[part])
        totals[PAIRS_INSIDE] += pairs
        totals[SHARE_INSIDE] += share
    return np.inf if max(shortfalls(shop, ledger, accounts, search.size, totals, charged, caps)) else totals[COST]


@kernel
def _search(
    shop: Shop,
    ledger: Ledger,
    accounts: Accounts,
    holds: np.ndarray,
    search: _Search,
    caps: Caps,
    cutoff: float,
    nodes: int,
) -> tuple[float, int]:
    """The least cost, or the cutoff where none is below it, and the nodes. It is cut short once they pass `nodes`."""
    for machine in range(ledger.types):
        search.costs[machine], _, _, search.charges[machine], _ = price_type(ledger, accounts, holds, machine, True)
    depth = spent = 0
    while depth >= 0 and spent <= nodes:
        step, area = -1, -1  # a part enters an area, or the last one leaves its own
        if search.tried[depth] or not _is_hopeless(shop, ledger, accounts, search, depth, cutoff):
            if depth == shop.parts:
                spent += shop.parts // 4
                cost = _true_cost(shop, ledger, accounts, holds, search, caps)
                if cost < cutoff - CLOSE:
                    cutoff = cost
                    for part in range(shop.parts):
                        search.best[part] = accounts.family[part]
            elif search.tried[depth] < shop.areas:
                area = search.ranked[search.order[depth], search.tried[depth]]
                step = 1 if search.options[search.order[depth], area, _TRIPS] < np.inf else -1
        if step < 0:
            search.tried[depth], depth = 0, depth - 1
            if depth < 0:
                break
        part = search.order[depth]
        if step > 0:
            for what in range(_MERIT + 1):
                search.sums[depth + 1, what] = search.sums[depth, what] + search.options[part, area, what]
            search.tried[depth] += 1
            accounts.family[part], depth, spent = area, depth + 1, spent + 1
        count_part(ledger, accounts, part, accounts.family[part], step)
        for pair in range(ledger.pair_start[part], ledger.pair_start[part + 1]):
            machine = signed(ledger.pair_types[pair])
            search.costs[machine], _, _, search.charges[machine], _ = price_type(ledger, accounts, holds, machine, True)
    return cutoff, spent
