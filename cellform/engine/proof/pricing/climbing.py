"""Heuristic pricing: hill climbing from known machine sets. It finds columns and proves nothing."""

import numpy as np

from cellform.engine.compiled import inlined, kernel, vectorised
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import limits_moves, stays_near_today
from cellform.engine.problem.sizes import fitting_sets, size_fits
from cellform.engine.proof.columns.pool import add_visits, overlaps
from cellform.engine.proof.pricing.profit import Prices, family_profit, gain


def starting_sets(shop: Shop, ranked: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """The best columns, others at random, and blends of two, which single steps would not reach."""
    starts = ranked[np.unique(np.concatenate([np.arange(min(6, len(ranked))), generator.choice(len(ranked), 18)]))]
    if shop.has_conflicts or limits_moves(shop):
        return starts
    blends, others = ranked[generator.choice(min(len(ranked), 60), (2, 8))]
    order = np.argsort(generator.random(blends[:, :-1].shape) - (blends | others)[:, :-1], axis=1)
    sizes = np.empty(order.shape, dtype=np.int64)
    np.put_along_axis(sizes, order, np.cumsum(shop.width[order], axis=1), axis=1)
    blends[:, :-1] = (blends | others)[:, :-1] & (sizes <= shop.largest)
    return np.concatenate([starts, blends[fitting_sets(shop, blends[:, :-1])]])


def climb(shop: Shop, prices: Prices, starts: np.ndarray, alarm: np.ndarray) -> tuple[np.ndarray, float]:
    """From each start, add, drop or swap a unit while that raises the profit. Returns the summits and the work done."""
    columns = starts.copy()
    return columns, _climb(shop, prices, columns, overlaps(shop, starts), np.empty((2, shop.parts)), alarm)


@vectorised
def _gains(
    prices: Prices, size: int, overlap: np.ndarray, leaving: np.ndarray, bonus: float, gains: np.ndarray
) -> float:
    """Fill each part's gain with the bonus, and what it adds to the family. Returns the sum of that."""
    total = 0.0
    for part in range(gains.shape[1]):
        visits = overlap[part] - leaving[part]
        value = gain(prices, part, size, visits) + bonus * prices.bulk[part]
        added = max(value, 0.0) if visits >= prices.fewest[part] else 0.0
        gains[0, part], gains[1, part], total = value, added, total + added
    return total


@inlined
def _may_hold(shop: Shop, today: np.ndarray, column: np.ndarray, leaves: int, enters: int) -> bool:
    added = removed = 0
    for unit in range(shop.units):
        if unit == enters or (column[unit] and unit != leaves):
            added += shop.width[unit] - today[unit]
            if shop.conflict[enters, unit]:
                return False
        else:
            removed += today[unit]
    return stays_near_today(shop, added, removed)


@inlined
def _exchange(uses: np.ndarray, overlap: np.ndarray, leaves: int, enters: int) -> None:
    add_visits(overlap, uses[leaves], -1)
    add_visits(overlap, uses[enters], 1)


@kernel
def _climb(
    shop: Shop, prices: Prices, columns: np.ndarray, all_overlaps: np.ndarray, gains: np.ndarray, alarm: np.ndarray
) -> float:
    none, work = shop.units, 0.0
    for row in range(len(columns)):
        column, overlap = columns[row], all_overlaps[row]
        kind, size = column[none], 0
        for unit in range(none):
            size += column[unit] * shop.width[unit]
        of_unit, of_size = prices.of_unit[kind], prices.of_size[kind]
        idle, leaves, changes, (of_parts, bonus) = 0, none, 0, family_profit(prices, size, overlap)
        while idle <= none and changes < 4 * none and not alarm[0]:
            idle, leaves = idle + 1, (leaves + 1) % (none + 1)
            if leaves < none and not column[leaves]:
                continue
            work += 2.0 * len(shop.unit_parts) + 3 * shop.parts + 20 * none
            here = of_parts + of_size[size] + (of_unit[leaves] if leaves < none else 0)
            best, choice, priced, total = here + 1e-9 * (1 + abs(here)), -1, -1, 0.0
            for enters in range(none + 1):
                after = size - shop.width[leaves] + shop.width[enters]
                if enters == leaves or (enters < none and column[enters]) or not size_fits(shop, after):
                    continue
                if after != priced:
                    priced, total = after, _gains(prices, after, overlap, shop.uses[leaves], bonus, gains)
                own = of_size[after] + (of_unit[enters] if enters < none else 0)
                value = own + total - bonus * (prices.least if bonus >= 0 else prices.most)
                for position in range(shop.unit_start[enters], shop.unit_start[enters + 1]):
                    part = shop.unit_parts[position]
                    value += max(gains[0, part] + prices.slope[part] * shop.uses[enters, part], 0.0) - gains[1, part]
                if value > best:  # so far at the old bonus
                    _exchange(shop.uses, overlap, leaves, enters)
                    value, work = own + family_profit(prices, after, overlap)[0], work + 3 * shop.parts
                    _exchange(shop.uses, overlap, enters, leaves)
                if value > best and _may_hold(shop, prices.today[kind], column, leaves, enters):
                    best, choice = value, enters
            if choice >= 0:
                _exchange(shop.uses, overlap, leaves, choice)
                size += shop.width[choice] - shop.width[leaves]
                column[leaves], column[choice] = 0, 1
                column[none], idle, changes = kind, 0, changes + 1
                of_parts, bonus = family_profit(prices, size, overlap)
    return work
