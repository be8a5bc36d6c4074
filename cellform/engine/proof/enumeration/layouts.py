"""Which layouts, made of listed machine sets, could still reach a target value.

Under a certificate, a design's value is at least the bound plus its *waste*: the reduced costs of its sets, plus each
part's gains with the bonus, in all areas but the one where it gains most. Waste only grows as sets are added, so a
depth-first search can drop every partial layout whose waste passes the gap.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined, kernel, vectorised
from cellform.engine.problem import Goal, Shop
from cellform.engine.problem.allowances import ALLOWANCES, COST, INVESTMENT, MOVES, within_allowances
from cellform.engine.problem.sizes import sizes_fit
from cellform.engine.proof.enumeration.listing import Listing
from cellform.engine.proof.pricing.profit import Prices, offer

_BATCH = 200


class _Levels(NamedTuple):
    """The search, one level for each cell. It can stop and go on."""

    position: np.ndarray  # the level, and whether its options are still to be found
    options: np.ndarray  # the columns that fit at a level are options[level, :available[level]]
    waste: np.ndarray  # with each of them
    available: np.ndarray
    tried: np.ndarray
    covered: np.ndarray  # [level]: the unit that it must cover, or −1
    chosen: np.ndarray  # [level]: its column
    sizes: np.ndarray  # [level]: that column's
    gained: np.ndarray  # [level, part]: its greatest gain in the areas before
    copies: np.ndarray  # [unit]: in the chosen columns
    kinds: np.ndarray  # [kind]: the same
    holders: np.ndarray  # [unit]: options that hold it
    masks: np.ndarray  # the units that are used up, and that are owed to every remaining cell, as bits
    extra: np.ndarray  # [3, unit]: what one more copy takes of cost, investment and places
    totals: np.ndarray  # [allowance]
    paid: np.ndarray  # [part]


class Layouts:
    """Each choice of columns that may reach the target, while work lasts. `complete` says whether those were all."""

    def __init__(self, shop: Shop, prices: Prices, listing: Listing, goal: Goal) -> None:
        self.shop, self.prices, self.listing, self.goal = shop, prices, listing, goal
        self.work, self.complete = 0.0, False
        available, tried, covered, chosen, sizes = np.zeros((5, shop.cells), dtype=np.int64)
        self._levels = _Levels(
            position=np.array([0, 1]),
            options=np.empty((shop.cells, len(listing.size)), dtype=np.int32),
            waste=np.empty((shop.cells, len(listing.size))),
            available=available,
            tried=tried,
            covered=covered,
            chosen=chosen,
            sizes=sizes,
            gained=np.tile(np.maximum(prices.base, 0) * (shop.areas > shop.cells), (shop.cells, 1)),
            copies=np.zeros(shop.units, dtype=np.int64),
            kinds=np.zeros(len(listing.kind_counts), dtype=np.int64),
            holders=np.zeros(shop.units, dtype=np.int64),
            masks=np.zeros((2, listing.bits.shape[1]), dtype=np.int64),
            extra=np.zeros((3, shop.units), dtype=np.int64),
            totals=np.zeros(ALLOWANCES, dtype=np.int64),
            paid=np.empty(shop.parts),
        )

    def within(self, budget: float, alarm: np.ndarray) -> Iterator[np.ndarray]:
        count = _BATCH
        while count == _BATCH and not self.complete:
            found = np.empty((_BATCH, self.shop.cells), dtype=np.int64)
            count, spent = _combine(
                self.shop, self.prices, self.listing, self.goal, self._levels, found, float(budget - self.work), alarm
            )
            self.work += spent
            yield from found[:count]
            self.complete = self._levels.position[0] < 0

    def lower_target(self, target: int) -> None:
        """From here on, look only for what reaches this."""
        if target < self.listing.target:
            self.listing = self.listing._replace(target=target, gap=self.listing.gap - (self.listing.target - target))


@inlined
def _gain(prices: Prices, listing: Listing, column: int, part: int) -> float:
    value = offer(prices, part, listing.size[column], listing.overlap[column, part])
    return max(value + listing.bonus[column] * prices.bulk[part], 0.0)


@vectorised
def _shared_gain(prices: Prices, listing: Listing, column: int, gained: np.ndarray) -> float:
    total = 0.0
    for part in range(len(gained)):
        total += min(_gain(prices, listing, column, part), gained[part])
    return total


@inlined
def _price(shop: Shop, listing: Listing, column: int, part: int, per_exceptional: float, per_void: float) -> float:
    """Of a part in a cell, against the remainder."""
    visits = listing.overlap[column, part]
    return (
        per_void * listing.heads[part] * (listing.size[column] - visits) - per_exceptional * shop.weight[part] * visits
    )


@vectorised
def _least_total(
    shop: Shop, prices: Prices, listing: Listing, levels: _Levels, per_exceptional: float, per_void: float
) -> float:
    """A lower bound on a weighted sum: each part in its best area, plus each cell's cheapest way to get its parts."""
    paid, total = levels.paid, 0.0
    for part in range(shop.parts):
        paid[part] = 0.0 if shop.areas > shop.cells else 1e300
    for column in levels.chosen:
        for part in range(shop.parts):
            paid[part] = min(paid[part], _price(shop, listing, column, part, per_exceptional, per_void))
    for part in range(shop.parts):
        total += paid[part] + per_exceptional * shop.weight[part] * shop.operations[part]
    for column in levels.chosen:
        regret = 1e300
        for part in range(shop.parts):
            if prices.bulk[part] > 0:
                price = _price(shop, listing, column, part, per_exceptional, per_void)
                regret = min(regret, max(price - paid[part], 0.0) / prices.bulk[part])
            if regret <= 0:
                break
        total += regret * prices.least
    return total


@inlined
def _may_reach(shop: Shop, prices: Prices, listing: Listing, goal: Goal, levels: _Levels) -> bool:
    """False where some multiplier proves that no families reach the target on the chosen layout."""
    for factor in (1.0, 0.0, 0.6, 1.6, 0.3, 4.0, 100.0):
        multiplier, sign = factor * listing.multiplier, float(goal.sign)
        per_exceptional, per_void = (multiplier, sign) if goal.objective else (sign, multiplier)
        total = _least_total(shop, prices, listing, levels, per_exceptional, per_void)
        if total - multiplier * goal.cap > listing.target + listing.margin * (1 + factor):
            return False
        if listing.multiplier == 0:
            break
    return True


@inlined
def _keeps_limits(shop: Shop, prices: Prices, listing: Listing, levels: _Levels) -> bool:
    totals = levels.totals
    for which in range(ALLOWANCES):
        totals[which] = 0
        for unit in range(shop.units):
            totals[which] += shop.usage[unit, levels.copies[unit], which]
    for column in levels.chosen:
        for unit in range(shop.units):
            totals[MOVES] -= listing.columns[column, unit] * prices.today[listing.columns[column, shop.units], unit]
    return within_allowances(shop, totals) and sizes_fit(shop, levels.sizes, 0)


@inlined
def _count(levels: _Levels, column: np.ndarray, step: int) -> None:
    for unit in range(len(levels.copies)):
        levels.copies[unit] += step * column[unit]
    levels.kinds[column[len(levels.copies)]] += step


@inlined
def _what_is_left(shop: Shop, levels: _Levels, later: int) -> tuple[int, int, int]:
    """Money, investment and later cells' places, after the copies still owed. Fills `masks` and `extra`."""
    money, investment, places = shop.allowance[COST], shop.allowance[INVESTMENT], later * shop.largest
    for word in range(levels.masks.shape[1]):
        levels.masks[0, word] = levels.masks[1, word] = 0
    for unit in range(shop.units):
        copies, bit = levels.copies[unit], 1 << (unit & 63)
        owed = max(shop.least[unit] - copies, 0)
        usage, after = shop.usage[unit, copies + owed], shop.usage[unit, copies + max(owed, 1)]
        money, investment, places = (
            money - usage[COST],
            investment - usage[INVESTMENT],
            places - owed * shop.width[unit],
        )
        levels.extra[0, unit], levels.extra[1, unit] = after[COST] - usage[COST], after[INVESTMENT] - usage[INVESTMENT]
        levels.extra[2, unit], levels.holders[unit] = -shop.width[unit] * (owed > 0), 0
        levels.masks[0, unit >> 6] |= bit * (copies >= shop.most[unit])
        levels.masks[1, unit >> 6] |= bit * (owed > later)
    return money, investment, places


@inlined
def _fits(listing: Listing, levels: _Levels, column: int, left: tuple[int, int, int]) -> bool:
    for word in range(listing.bits.shape[1]):
        if listing.bits[column, word] & levels.masks[0, word] or ~listing.bits[column, word] & levels.masks[1, word]:
            return False
    (money, investment, places), held = left, listing.columns[column]
    for unit in range(len(levels.copies)):
        money -= held[unit] * levels.extra[0, unit]
        investment -= held[unit] * levels.extra[1, unit]
        places -= held[unit] * levels.extra[2, unit]
    return money >= 0 and investment >= 0 and places >= 0


@inlined
def _find_options(shop: Shop, prices: Prices, listing: Listing, levels: _Levels, level: int) -> float:
    """Fill the level from the one before, and choose the owed unit that the fewest options hold. Returns the work."""
    later, kept, work = shop.cells - level - 1, 0, 100.0 + 5 * shop.units + shop.parts
    left, own = _what_is_left(shop, levels, later), levels.tried[level - 1] - 1 if level else 0
    so_far, covered = (levels.waste[level - 1, own], levels.covered[level - 1]) if level else (0.0, -1)
    for position in range(own if covered < 0 else 0, levels.available[level - 1] if level else len(listing.size)):
        column = levels.options[level - 1, position] if level else position
        work += 3
        if so_far + listing.reduced_cost[column] > listing.gap:
            break
        kind = listing.columns[column, shop.units]
        if (position < own and listing.columns[column, covered]) or levels.kinds[kind] == listing.kind_counts[kind]:
            continue
        if not _fits(listing, levels, column, left):
            continue
        work += 20 + 0.6 * shop.parts + 2 * shop.units
        after = so_far + listing.reduced_cost[column]
        after += _shared_gain(prices, listing, column, levels.gained[level])
        if after <= listing.gap:
            levels.options[level, kept], levels.waste[level, kept] = column, after
            kept += 1
            for unit in range(shop.units):
                levels.holders[unit] += listing.columns[column, unit]
    levels.available[level], levels.tried[level], scarcest = kept, 0, -1
    for unit in range(shop.units):
        if levels.copies[unit] < shop.least[unit] and (scarcest < 0 or levels.holders[unit] < levels.holders[scarcest]):
            scarcest = unit
    levels.covered[level] = scarcest
    return work


@kernel
def _combine(
    shop: Shop,
    prices: Prices,
    listing: Listing,
    goal: Goal,
    levels: _Levels,
    found: np.ndarray,
    budget: float,
    alarm: np.ndarray,
) -> tuple[int, float]:
    """Go on until `found` is full or the work is spent. Returns how many it holds, and the work.

    An option that was tried is left out below its later siblings, so no layout comes twice.
    """
    level, entering, count, work = levels.position[0], levels.position[1], 0, 0.0
    while level >= 0 and count < len(found) and work <= budget and not alarm[0]:
        if entering:
            entering, work = 0, work + _find_options(shop, prices, listing, levels, level)
        tried, covered = levels.tried[level], levels.covered[level]
        if tried == levels.available[level]:
            level -= 1
            if level >= 0:
                _count(levels, listing.columns[levels.chosen[level]], -1)
            continue
        column = levels.options[level, tried]
        levels.tried[level] += 1
        at_least = listing.reduced_cost[column] * (shop.cells - level - 1) * (covered < 0)  # later ones come after it
        if (covered >= 0 and not listing.columns[column, covered]) or levels.waste[
            level, tried
        ] + at_least > listing.gap:
            continue
        levels.chosen[level], levels.sizes[level] = column, listing.size[column]
        _count(levels, listing.columns[column], 1)
        if level + 1 < shop.cells:
            for part in range(shop.parts):
                levels.gained[level + 1, part] = max(levels.gained[level, part], _gain(prices, listing, column, part))
            level, entering = level + 1, 1
            continue
        work += 100 + shop.cells * (2 * shop.units + shop.parts)
        if _may_reach(shop, prices, listing, goal, levels) and _keeps_limits(shop, prices, listing, levels):
            for cell in range(shop.cells):
                found[count, cell] = levels.chosen[cell]
            count += 1
        _count(levels, listing.columns[column], -1)
    levels.position[0], levels.position[1] = level, entering
    return count, work
