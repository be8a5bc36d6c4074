"""What a design on the floor costs, and how far it is from viable, in kernels. They mirror `cellform.floor`."""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import INVESTMENT
from cellform.engine.saving.ledger import CELLS_SERVED, HAS, IN_REMAINDER, OWNED, UNPLACED, Caps, Ledger
from cellform.floor.moving import machines_moved

_machines_moved = inlined(machines_moved)

COST, EXCEPTIONAL, PAIRS_INSIDE, SHARE_INSIDE, FAULTS, OVERLOAD = range(6)
"""What parts and types add up to. Faults are stray parts, idle machines and purchases without a price."""

ITEMS = 6


class Accounts(NamedTuple):
    """Where the cells and parts are, with the counts that always agree with `family`. The remainder is area `cells`."""

    sites: np.ndarray  # [cell]
    family: np.ndarray  # [part]
    headcount: np.ndarray  # [area]
    work: np.ndarray  # [area]
    load: np.ndarray  # [area, type]
    users: np.ndarray  # [area, type]
    holders: np.ndarray  # [type]: its areas


def accounts_of(shop: Shop, ledger: Ledger, sites: np.ndarray, family: np.ndarray) -> Accounts:
    """With no part counted yet."""
    areas = shop.cells + 1
    return Accounts(
        sites=sites.astype(np.int64),
        family=family.astype(np.int64),
        headcount=np.zeros(areas, dtype=np.int64),
        work=np.zeros(areas),
        load=np.zeros((areas, ledger.types), dtype=np.int64),
        users=np.zeros((areas, ledger.types), dtype=np.int64),
        holders=np.zeros(len(ledger.anchored), dtype=np.int64),
    )


@inlined
def count_part(ledger: Ledger, accounts: Accounts, part: int, area: int, step: int) -> None:
    accounts.headcount[area] += step
    accounts.work[area] += step * ledger.work[part]
    for pair in range(ledger.pair_start[part], ledger.pair_start[part + 1]):
        accounts.load[area, ledger.pair_types[pair]] += step * ledger.pair_loads[pair]
        accounts.users[area, ledger.pair_types[pair]] += step


@inlined
def shared_holders(ledger: Ledger, sites: np.ndarray, machine: int) -> int:
    holders = ledger.anchored[machine]
    for site in range(ledger.sites):
        if ledger.standing[machine, site]:
            area = ledger.vacant[site]
            for cell in range(len(sites)):
                if sites[cell] == site:
                    area = 1 << cell
            holders |= area
    return holders


@inlined
def price_type(
    ledger: Ledger, accounts: Accounts, holds: np.ndarray, machine: int, at_least: bool
) -> tuple[float, int, float, int, int]:
    """Its cost, faults, overload and charge against `max_investment`, and its areas.

    The overload is about how many parts must leave for the loads to buy nothing. With `at_least`, the cost is one that
    no further load undercuts.
    """
    cells, owned, capacity = len(accounts.sites), ledger.stock[machine, OWNED], ledger.capacity[machine]
    holders = copies = needed = in_place = empty = there = needed_there = idle = 0
    spill = capacity  # the least load on the last machine of a cell that needs several
    for cell in range(cells):
        if holds[cell, ledger.unit[machine]]:
            need, standing = 1, ledger.standing[machine, accounts.sites[cell]]
            if accounts.load[cell, machine] > capacity:
                need = (accounts.load[cell, machine] - 1) // capacity + 1
                spill = min(spill, accounts.load[cell, machine] - (need - 1) * capacity)
            holders, copies, needed = holders | 1 << cell, copies + 1, needed + need
            in_place, empty, there = in_place + min(standing, need), empty + (standing == 0), there + standing
            needed_there += need * (standing > 0)
            idle += accounts.users[cell, machine] == 0
    leaving, move = owned - ledger.stock[machine, IN_REMAINDER] - there, ledger.move[machine]
    if not copies:
        return move * (leaving - ledger.stock[machine, UNPLACED]), 0, 0.0, 0, 1 << cells
    if ledger.stock[machine, IN_REMAINDER] and needed < owned:
        holders |= 1 << cells
    for_copies = max(copies - ledger.stock[machine, CELLS_SERVED], 0)
    bought, price = max(needed - ledger.stock[machine, HAS], for_copies), ledger.price[machine]
    in_place = min(needed_there, there) if ledger.is_uncertain[machine] else in_place
    moved = _machines_moved(owned, bought, needed, in_place, empty, leaving)
    if at_least and (ledger.stock[machine, HAS] > owned or 0 <= price < move):  # more load could then spare a move
        moved = leaving
    overload = 0.0
    if bought > for_copies:
        overload = 0.3 + (spill + (bought - for_copies - 1) * 0.5 * capacity) / ledger.typical[machine]
    cost = move * moved + max(price, 0.0) * bought
    return cost, idle + bought * (price < 0), overload, ledger.charge[machine] * bought, holders


@inlined
def count_trips(ledger: Ledger, holders: np.ndarray, part: int, home: int) -> int:
    """`home` is a bit, or 0 for the best route."""
    trips, possible = 0, -1
    for stop in range(ledger.route_start[part], ledger.route_start[part + 1]):
        places = holders[ledger.route_types[stop]]
        places = home if places & home else places
        trips += possible & places == 0
        possible = possible & places if possible & places else places
    return trips


@inlined
def count_inside(shop: Shop, ledger: Ledger, holders: np.ndarray, part: int, area: int) -> tuple[int, float]:
    """The part's pairs that the area keeps inside, and their share of all. The remainder keeps none."""
    pairs, share, home = 0, 0.0, (1 << area) * (area < shop.cells)
    for pair in range(ledger.pair_start[part], ledger.pair_start[part + 1]):
        inside = holders[ledger.pair_types[pair]] & home != 0
        pairs, share = pairs + inside, share + inside * ledger.pair_shares[pair]
    return pairs, share


@inlined
def is_stray(shop: Shop, part: int, area: int, pairs_inside: int) -> bool:
    return area < shop.cells and pairs_inside == 0 and shop.operations[part] > 0


@inlined
def shortfalls(
    shop: Shop, ledger: Ledger, accounts: Accounts, size: np.ndarray, totals: np.ndarray, charged: int, caps: Caps
) -> tuple[float, float, float, float, float]:
    """By how much it misses the two caps, `max_investment`, the share inside, and all else that makes it viable."""
    voids, faults = -totals[PAIRS_INSIDE], totals[FAULTS]
    for cell in range(shop.cells):
        voids += size[cell] * accounts.headcount[cell]
        uneven = max(ledger.least_work - accounts.work[cell], accounts.work[cell] - ledger.most_work)
        faults += max(shop.min_parts - accounts.headcount[cell], 0) + (0.3 + uneven * shop.parts if uneven > 0 else 0)
    leak = ledger.least_inside - totals[SHARE_INSIDE]
    return (
        max(totals[EXCEPTIONAL] - caps[0], 0.0),
        max(voids - caps[1], 0.0),
        max(totals[OVERLOAD], 0.3) if charged > shop.allowance[INVESTMENT] else 0.0,
        0.3 + leak * len(ledger.pair_types) if leak > 0 else 0.0,
        faults,
    )
