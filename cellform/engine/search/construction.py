"""A layout to start from, dealt at random."""

import numpy as np

from cellform.engine.problem import Problem
from cellform.engine.problem.allowances import COST, INVESTMENT, limits_moves
from cellform.engine.problem.sizes import places


def quick_layout(problem: Problem, generator: np.random.Generator) -> np.ndarray | None:
    """Today's layout where moves are limited, else the fewest copies. None where that does not fit.

    A unit that may stay in the remainder gets a place too where one is free, as annealing finds structure sooner so.
    """
    shop = problem.shop
    if shop.parts < shop.cells * shop.min_parts:
        return None
    layout, wanted = np.zeros((shop.cells, shop.units), dtype=np.bool_), shop.least
    if limits_moves(shop):
        layout = shop.today[np.argsort(-shop.today.sum(axis=1), kind="stable")[: shop.cells], :-1] > 0
    else:
        wanted = np.maximum(wanted, (shop.most > 0) & (shop.usage[:, 1, INVESTMENT] == 0))
    free = places(shop) - layout @ shop.width[:-1]

    def blocked(unit: int) -> np.ndarray:
        return layout[:, unit] | (layout @ shop.conflict[unit, :-1]) | (free < shop.width[unit])

    def place(unit: int, cell: int) -> None:
        layout[cell, unit] = True
        free[cell] -= shop.width[unit]

    for unit in np.lexsort((generator.random(shop.units), -shop.least[:-1], -shop.width[:-1])):
        for _ in range(min(wanted[unit], shop.cells) - layout[:, unit].sum()):
            cell = np.lexsort((-free, layout @ shop.width[:-1] >= shop.smallest, blocked(unit)))[0]
            if shop.least[unit] or not blocked(unit)[cell]:
                place(unit, cell)
    for cell in range(shop.cells):
        while layout[cell] @ shop.width[:-1] < shop.smallest:
            copies, units = layout.sum(axis=0), np.arange(shop.units)
            more = shop.usage[units, copies + 1] - shop.usage[units, copies]
            order = np.lexsort((more[:, COST], more[:, INVESTMENT]))
            unit = next((u for u in order if copies[u] < shop.most[u] and not blocked(u)[cell]), None)
            if unit is None:
                return None
            place(unit, cell)
    return layout if problem.fits(layout) else None
