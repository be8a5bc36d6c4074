"""Heuristic pricing: hill climbing from known machine sets. It finds columns and proves nothing."""

import numpy as np

from cellform.engine.compiled import inlined, kernel, vectorised
from cellform.engine.pool import overlaps, parts_profit
from cellform.engine.problem import Shop
from cellform.engine.relaxation import Prices


@vectorised
def _gains(prices: Prices, size: int, overlap: np.ndarray, leaving: np.ndarray, gain: np.ndarray) -> float:
    total = 0.0
    for part in range(len(gain)):
        inside = overlap[part] - leaving[part]
        gain[part] = prices.base[part] - prices.per_machine * size + prices.slope[part] * inside
        total += max(gain[part], 0.0)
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
    return max(added, removed) <= shop.max_moves


@kernel
def climb(shop: Shop, prices: Prices, starts: np.ndarray, alarm: np.ndarray) -> tuple[np.ndarray, float]:
    """From each start, add, drop or swap a unit while that raises the profit. Returns the summits and the work done."""
    columns, none, work = starts.copy(), shop.units, 0.0
    gain, all_overlaps = np.empty(shop.parts), overlaps(shop, starts)
    for row in range(len(columns)):
        column, overlap = columns[row], all_overlaps[row]
        kind, size = column[none], 0
        for unit in range(none):
            size += column[unit] * shop.width[unit]
        of_unit, of_size = prices.of_unit[kind], prices.of_size[kind]
        idle, leaves, changes = 0, none, 0
        while idle <= none and changes < 4 * none and not alarm[0]:
            idle, leaves = idle + 1, (leaves + 1) % (none + 1)
            if leaves < none and not column[leaves]:
                continue
            work += 2.0 * len(shop.unit_parts) + 3 * shop.parts + 20 * none
            here = parts_profit(prices, size, overlap) + of_size[size] + (of_unit[leaves] if leaves < none else 0)
            best, choice, priced, total, top = here + 1e-9 * (1 + abs(here)), -1, -1, 0.0, 0.0
            for enters in range(none + 1):
                after = size - shop.width[leaves] + shop.width[enters]
                if enters == leaves or (enters < none and column[enters]) or not 1 <= after <= shop.largest:
                    continue
                if after != priced:
                    priced, total = after, _gains(prices, after, overlap, shop.uses[leaves], gain)
                    top = gain.max() if total == 0 else 0.0
                value, peak = total, top
                for position in range(shop.unit_start[enters], shop.unit_start[enters + 1]):
                    part = shop.unit_parts[position]
                    raised = gain[part] + prices.slope[part] * shop.uses[enters, part]
                    value += max(raised, 0.0) - max(gain[part], 0.0)
                    peak = max(peak, raised)
                value += min(peak, 0.0) + of_size[after] + (of_unit[enters] if enters < none else 0)
                if value > best and _may_hold(shop, prices.today[kind], column, leaves, enters):
                    best, choice = value, enters
            if choice >= 0:
                for unit, step in ((leaves, -1), (choice, 1)):
                    if unit < none:
                        column[unit] += step
                        size += step * shop.width[unit]
                        for part in range(shop.parts):
                            overlap[part] += step * shop.uses[unit, part]
                idle, changes = 0, changes + 1
    return columns, work
