"""Annealing over machine layouts alone. Every part is always in its best cell, so a machine move re-assigns parts.

This is what finds the structure of a large plant. A trial costs one vectorised pass over the parts.
"""

import numpy as np

from cellform.engine.compiled import accepts, kernel, vectorised
from cellform.engine.placement import Floor, allowed, apply, copy_layout, propose, two_cells
from cellform.engine.problem import Shop

_TRIALS_PER_PAIR = 48
_FAR = np.float32(1e30)


def unit_prices(shop: Shop, rates: tuple[float, float]) -> np.ndarray:
    """[unit, part]: what it adds to the part's price to have the unit in its cell."""
    per_exceptional, per_void = rates
    saved = (per_exceptional * shop.weight + per_void).astype(np.float32)
    return (per_void * shop.width).astype(np.float32)[:, None] - saved * shop.uses


@vectorised
def _best_elsewhere(price: np.ndarray, first: int, second: int, elsewhere: np.ndarray, paid: np.ndarray) -> None:
    for part in range(len(paid)):
        elsewhere[part] = _FAR
    for cell in range(len(price)):
        if cell != first and cell != second:
            for part in range(len(paid)):
                elsewhere[part] = min(elsewhere[part], price[cell, part])
    for part in range(len(paid)):
        paid[part] = min(elsewhere[part], price[first, part], price[second, part])


@vectorised
def _trial(
    price: np.ndarray,
    prices: np.ndarray,
    first: int,
    second: int,
    change: tuple[int, int, int, int],
    elsewhere: np.ndarray,
    paid: np.ndarray,
) -> np.float32:
    difference = np.float32(0)
    for part in range(len(paid)):
        in_first = price[first, part] - prices[change[0], part] + prices[change[1], part]
        in_second = price[second, part] - prices[change[2], part] + prices[change[3], part]
        difference += min(elsewhere[part], in_first, in_second) - paid[part]
    return difference


@vectorised
def _reprice(row: np.ndarray, leaving: np.ndarray, entering: np.ndarray) -> None:
    for part in range(len(row)):
        row[part] += entering[part] - leaving[part]


@kernel
def anneal_layout(
    shop: Shop,
    floor: Floor,
    prices: np.ndarray,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> np.ndarray:
    """The best layout met in `steps` proposals, cooling geometrically. It ignores the rule that a cell needs a part."""
    price = np.zeros((shop.cells, shop.parts), dtype=np.float32)  # what each part would pay in each cell
    for cell in range(shop.cells):
        for position in range(floor.held[cell]):
            _reprice(price[cell], prices[shop.units], prices[floor.members[cell, position]])
    elsewhere, paid = np.empty(shop.parts, dtype=np.float32), np.empty(shop.parts, dtype=np.float32)
    best_layout = np.empty((shop.cells, shop.units), dtype=np.bool_)
    copy_layout(shop, floor, best_layout)
    pairs = steps // _TRIALS_PER_PAIR + 1
    temperature, cooling = temperatures[0], (temperatures[1] / temperatures[0]) ** (1 / pairs)
    energy = best = 0.0
    for _ in range(pairs):
        if alarm[0]:
            break
        temperature *= cooling
        first, second = two_cells(shop, state)
        _best_elsewhere(price, first, second, elsewhere, paid)
        for trial in range(_TRIALS_PER_PAIR):
            if trial == _TRIALS_PER_PAIR // 2:
                first, second = second, first
            change = propose(shop, floor, state, first, second)
            if not allowed(shop, floor, first, second, change):
                continue
            difference = _trial(price, prices, first, second, change, elsewhere, paid)
            if not accepts(state, difference, temperature):
                continue
            apply(shop, floor, first, second, change)
            _reprice(price[first], prices[change[0]], prices[change[1]])
            _reprice(price[second], prices[change[2]], prices[change[3]])
            for part in range(shop.parts):
                paid[part] = min(elsewhere[part], price[first, part], price[second, part])
            energy += difference
            if energy < best:
                best = energy
                copy_layout(shop, floor, best_layout)
    return best_layout
