"""Branch and bound over the machine sets of each subproblem, depth first.

It begins as if one part were enough for a cell, which lets it drop most parts. Once that has misled it a few times, it
begins the subproblem again and pays a bonus on bulk.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, inlined, kernel
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import MOVES, stays_near_today
from cellform.engine.proof.columns.pool import add_visits
from cellform.engine.proof.pricing.chords import needed_share
from cellform.engine.proof.pricing.nodes import next_unit
from cellform.engine.proof.pricing.profit import NEVER, Prices, family_profit, gain
from cellform.engine.proof.pricing.stack import Stack, follow, new_stack, standing, take
from cellform.engine.proof.pricing.subproblems import IN, OUT, Bits, Subproblems

_MOST_MISSES = 3


class Priced(NamedTuple):
    """`solved` subproblems are searched through: they hold no other set with a profit above `threshold`."""

    columns: np.ndarray
    threshold: float
    solved: int
    work: float


def price_sets(
    shop: Shop,
    bits: Bits,
    prices: Prices,
    subproblems: Subproblems,
    threshold: float,
    most: int | None,
    budget: float,
    alarm: np.ndarray,
) -> Priced:
    """The columns with a profit above the threshold, until the budget or the alarm ends it, or `most` are found.

    Without `most`, each column raises the threshold to its own profit, and the last are kept.
    """
    stack, found = new_stack(shop, bits), np.empty((most or 64, shop.units + 1), dtype=np.int16)
    count, threshold, solved, work = _price_sets(
        shop, prices, subproblems, stack, float(threshold), most is None, found, float(budget), alarm
    )
    return Priced(found[:count], threshold, solved, work)


@inlined
def _leaf_profit(prices: Prices, stack: Stack, depth: int) -> float:
    """At least the leaf's profit. The search counts on just one part in a cell, or its share."""
    total, best = 0.0, NEVER
    for position in range(stack.alive[depth]):
        value = stack.gain[depth, position]
        total, best = total + max(value, 0.0), max(best, value * needed_share(prices, stack.live[depth, position]))
    return stack.linear[depth] + total + min(best, 0.0)


@inlined
def _exact_profit(shop: Shop, prices: Prices, stack: Stack, depth: int, size: int) -> float:
    for part in range(shop.parts):
        stack.overlap[part] = 0
    for earlier in range(depth):
        add_visits(stack.overlap, shop.uses[stack.chosen[earlier]], 1)
    return stack.linear[depth] + family_profit(prices, size, stack.overlap)[0]


@kernel
def _price_sets(
    shop: Shop,
    prices: Prices,
    subproblems: Subproblems,
    stack: Stack,
    threshold: float,
    rising: bool,
    found: np.ndarray,
    budget: float,
    alarm: np.ndarray,
) -> tuple[int, float, int, float]:
    count, work, index, misses = 0, 0.0, -1, 0  # a miss is a leaf that only the quota keeps below the threshold
    part_work = 4 + 2.0 * len(shop.part_units) / shop.parts
    while index + 1 < len(subproblems.size):
        index, with_bonus, count_before = index + 1, misses >= _MOST_MISSES, count
        if subproblems.bound[index] <= threshold:
            continue
        size, kind, decided = subproblems.size[index], subproblems.kind[index], subproblems.units[index]
        for cluster in range(stack.quota.shape[1]):
            stack.quota[0, cluster] = min(subproblems.quota[index, cluster], size)
        for unit in range(shop.units):
            width = shop.width[unit]
            near = stays_near_today(shop, width - prices.today[kind, unit], 0)
            stack.undecided[0, unit] = (
                decided[unit] != OUT and width <= stack.quota[0, stack.bits.unit_cluster[unit]] and near
            )
        for part in range(shop.parts):
            stack.live[0, part], stack.gain[0, part] = part, gain(prices, part, size, 0)
        stack.alive[0], stack.spare[0], stack.bonus[0] = shop.parts, np.inf, 0
        stack.missing[0], stack.linear[0], depth, given = size, prices.of_size[kind, size], 0, 0
        root = 0  # the rows before this one take the units that are given, and are never returned to
        while depth >= root:
            if work > budget or alarm[0]:
                return min(count, len(found)), threshold, index, work
            while given < shop.units and decided[given] != IN:
                given += 1
            if given < shop.units:
                if not stack.undecided[depth, given]:
                    break
                unit, given, root, work = given, given + 1, root + 1, work + 2 * shop.units + shop.parts
            else:
                work += 60 + 6 * shop.units + part_work * stack.alive[depth]
                stranded, owed = follow(prices, stack, depth)
                removed, unit = standing(shop, prices, stack, depth, kind) if shop.allowance[MOVES] < HUGE else (0, -1)
                unit = owed if owed >= 0 and stack.undecided[depth, owed] else unit
                if stranded or not stays_near_today(shop, 0, removed):
                    depth -= 1
                    continue
                if stack.missing[depth] == 0:
                    profit = _leaf_profit(prices, stack, depth)
                    if profit > threshold:
                        profit, work = _exact_profit(shop, prices, stack, depth, size), work + 4 * shop.parts
                        misses += profit <= threshold
                        if misses == _MOST_MISSES and not with_bonus:
                            index, count = index - 1, count if rising else count_before
                            break
                    if profit > threshold:
                        if count == len(found) and not rising:
                            return count, threshold, index, work
                        _write(stack, depth, kind, found[count % len(found)])
                        count, threshold = count + 1, profit if rising else threshold
                    depth -= 1
                    continue
                unit = next_unit(shop, prices, stack, depth, kind, threshold, unit, with_bonus)
                each = part_work * stack.alive[depth] + shop.units * (1 + stack.missing[depth] / 4)
                work, stack.passes[0] = work + each * max(stack.passes[0] - 1, 0), 0
                if unit < 0:
                    depth -= 1
                    continue
            take(shop, prices, stack, depth, kind, unit)
            depth += 1
    return min(count, len(found)), threshold, len(subproblems.size), work


@inlined
def _write(stack: Stack, depth: int, kind: int, column: np.ndarray) -> None:
    for unit in range(len(column)):
        column[unit] = 0
    column[len(column) - 1] = kind
    for earlier in range(depth):
        column[stack.chosen[earlier]] = 1
