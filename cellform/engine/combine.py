"""Which layouts, made of listed machine sets, could still reach a target value.

Under a certificate, a design's value is at least the bound plus its *waste*: how far each of its sets falls short of
the best profit, plus each part's gains in all cells but the one where it gains most. Waste only grows as sets are
added, so a depth-first search can drop every partial layout whose waste passes the gap.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, inlined, kernel, vectorised
from cellform.engine.families import part_scores
from cellform.engine.problem import Shop
from cellform.engine.relaxation import Prices


class Listing(NamedTuple):
    """Every column that a design reaching the target can use, least shortfall first."""

    columns: np.ndarray  # [column]: 0 or 1 by unit, then its kind
    bits: np.ndarray  # [column, word]: the same units, 64 to a word
    size: np.ndarray
    cost: np.ndarray
    overlap: np.ndarray  # [column, part]
    shortfall: np.ndarray
    kind_counts: np.ndarray  # [kind]: how many cells may be of it
    gap: float


class Target(NamedTuple):
    objective: int
    sign: int
    cap: int
    value: int
    multiplier: float
    margin: float


@vectorised
def _shared_gain(prices: Prices, size: int, overlap: np.ndarray, gained: np.ndarray) -> float:
    total, charge = 0.0, prices.per_machine * size
    for part in range(len(gained)):
        total += min(max(prices.base[part] - charge + prices.slope[part] * overlap[part], 0.0), gained[part])
    return total


@inlined
def _may_reach(value: np.ndarray, other: np.ndarray, target: Target, paid: np.ndarray) -> bool:
    """False where some multiplier proves that no families reach the target on this layout."""
    for factor in (1.0, 0.0, 0.6, 1.6, 0.3, 4.0, 100.0):
        multiplier, total = factor * target.multiplier, 0.0
        for part in range(len(paid)):
            paid[part] = np.inf
            for cell in range(value.shape[1]):
                paid[part] = min(paid[part], value[part, cell] + multiplier * other[part, cell])
            total += paid[part]
        for cell in range(value.shape[1]):
            regret = np.inf
            for part in range(len(paid)):
                regret = min(regret, value[part, cell] + multiplier * other[part, cell] - paid[part])
            total += regret
        if total - multiplier * target.cap > target.value + target.margin * (1 + factor):
            return False
        if target.multiplier == 0:
            break
    return True


@inlined
def _keeps_limits(shop: Shop, prices: Prices, listing: Listing, chosen: np.ndarray, copies: np.ndarray) -> bool:
    moves = 0
    for column in chosen:
        reaching = 0
        for rival in chosen:
            reaching += listing.size[rival] >= listing.size[column]
        if reaching > shop.room[listing.size[column]]:
            return False
        for unit in range(shop.units if shop.max_moves < HUGE else 0):
            moves -= listing.columns[column, unit] * prices.today[listing.columns[column, shop.units], unit]
    for unit in range(shop.units):
        moves += shop.unsettled[unit, copies[unit]]
    return moves <= shop.max_moves


@inlined
def _count(shop: Shop, listing: Listing, column: int, step: int, copies: np.ndarray, kinds: np.ndarray) -> None:
    for unit in range(shop.units):
        copies[unit] += step * listing.columns[column, unit]
    kinds[listing.columns[column, shop.units]] += step


@inlined
def _fits(shop: Shop, listing: Listing, column: int, masks: np.ndarray, money: int, places: int) -> bool:
    """Whether the set leaves money and places for the copies still owed, and suits the three rows of `masks`.

    They mark the units that are used up, that are owed, and that are owed to every remaining cell.
    """
    for word in range(listing.bits.shape[1]):
        if listing.bits[column, word] & masks[0, word] or ~listing.bits[column, word] & masks[2, word]:
            return False
    money -= listing.cost[column]
    for unit in range(shop.units):
        owed = listing.columns[column, unit] & masks[1, unit >> 6] >> (unit & 63)
        money += owed * shop.cost[unit]
        places += owed * shop.width[unit]
    return money >= 0 and places >= 0


@kernel
def combine(
    shop: Shop, prices: Prices, listing: Listing, target: Target, found: np.ndarray, budget: float, alarm: np.ndarray
) -> tuple[int, float]:
    """Write to `found` each choice of columns that may reach the target. Returns how many, and the work.

    The work is infinite unless they are all there. Each level covers the owed unit that the fewest options hold. An
    option that was tried is left out below its later siblings, so no layout comes twice.
    """
    cells, total = shop.cells, len(listing.size)
    options = np.empty((cells, total), dtype=np.int32)
    waste, gained = np.empty((cells, total)), np.zeros((cells, shop.parts))
    available, tried, unit_of = np.zeros(cells, np.int64), np.zeros(cells, np.int64), np.zeros(cells, np.int64)
    chosen, copies = np.zeros(cells, np.int64), np.zeros(shop.units, np.int64)
    kinds, holders = np.zeros(len(listing.kind_counts), np.int64), np.zeros(shop.units, np.int64)
    masks, paid = np.zeros((3, listing.bits.shape[1]), np.int64), np.empty(shop.parts)
    layout = np.empty((cells, shop.units), dtype=np.bool_)
    level, count, work, so_far, entering = 0, 0, 0.0, 0.0, True
    while True:
        if work > budget or alarm[0]:
            return count, np.inf
        if entering:
            entering, later = False, cells - level - 1
            masks[:], holders[:], money, places = 0, 0, shop.budget, later * shop.largest
            for unit in range(shop.units):
                owed, bit = max(shop.least[unit] - copies[unit], 0), 1 << (unit & 63)
                money -= (copies[unit] + owed) * shop.cost[unit]
                places -= owed * shop.width[unit]
                masks[0, unit >> 6] |= bit * (copies[unit] >= shop.most[unit])
                masks[1, unit >> 6] |= bit * (owed > 0)
                masks[2, unit >> 6] |= bit * (owed > later)
            kept, candidates = 0, available[level - 1] if level else total
            for position in range(candidates):
                column = options[level - 1, position] if level else position
                work += 3
                if so_far + listing.shortfall[column] > listing.gap:
                    break
                earlier = level > 0 and position < tried[level - 1] - 1
                if earlier and (unit_of[level - 1] < 0 or listing.columns[column, unit_of[level - 1]]):
                    continue
                kind = listing.columns[column, shop.units]
                if kinds[kind] == listing.kind_counts[kind] or not _fits(shop, listing, column, masks, money, places):
                    continue
                work += 20 + 0.6 * shop.parts + 2 * shop.units
                after = so_far + listing.shortfall[column]
                after += _shared_gain(prices, listing.size[column], listing.overlap[column], gained[level])
                if after <= listing.gap:
                    options[level, kept], waste[level, kept] = column, after
                    kept += 1
                    for unit in range(shop.units):
                        holders[unit] += listing.columns[column, unit]
            available[level], tried[level], unit_of[level] = kept, 0, -1
            for unit in range(shop.units):
                if copies[unit] < shop.least[unit] and (unit_of[level] < 0 or holders[unit] < holders[unit_of[level]]):
                    unit_of[level] = unit
            work += 100 + 5 * shop.units + shop.parts
        if tried[level] == available[level]:
            if level == 0:
                return count, work
            level -= 1
            _count(shop, listing, chosen[level], -1, copies, kinds)
            continue
        column, so_far = options[level, tried[level]], waste[level, tried[level]]
        tried[level] += 1
        if unit_of[level] >= 0 and not listing.columns[column, unit_of[level]]:
            continue
        chosen[level] = column
        _count(shop, listing, column, 1, copies, kinds)
        if level + 1 < cells:
            for part in range(shop.parts):
                gain = prices.base[part] - prices.per_machine * listing.size[column]
                gain += prices.slope[part] * listing.overlap[column, part]
                gained[level + 1, part] = max(gained[level, part], gain)
            level, entering = level + 1, True
            continue
        if _keeps_limits(shop, prices, listing, chosen, copies):
            for cell in range(cells):
                for unit in range(shop.units):
                    layout[cell, unit] = listing.columns[chosen[cell], unit]
            value, other = part_scores(shop, layout, target.objective, target.sign)
            work += 500 + cells * (2 * len(shop.part_units) + 6 * shop.parts)
            if _may_reach(value, other, target, paid):
                if count == len(found):
                    return count, np.inf
                for cell in range(cells):
                    found[count, cell] = chosen[cell]
                count += 1
        _count(shop, listing, column, -1, copies, kinds)
