"""Layouts to start from: dealt at random, or rounded from a fractional solution."""

import numpy as np

from cellform.engine.problem import Problem
from cellform.engine.problem.allowances import COST, INVESTMENT, limits_moves
from cellform.engine.problem.sizes import places


def rounded_layout(
    problem: Problem, sets: np.ndarray, weights: np.ndarray, generator: np.random.Generator
) -> np.ndarray | None:
    """The heaviest sets as cells, passing over those that mostly repeat one, and then completed."""
    shop, left = problem.shop, weights * generator.uniform(0.8, 1.2, len(weights))
    layout = np.zeros((shop.cells, shop.units), dtype=np.bool_)
    for cell in range(shop.cells if len(sets) else 0):
        chosen = sets[left.argmax()]
        layout[cell] = chosen & (layout.sum(axis=0) < shop.most[:-1])
        left = left * ((sets ^ chosen).sum(axis=1) / (sets | chosen).sum(axis=1)) ** 3
    return quick_layout(problem, generator, layout)


def quick_layout(
    problem: Problem, generator: np.random.Generator, begun: np.ndarray | None = None
) -> np.ndarray | None:
    """One that is begun, or today's where moves are limited, filled up to the fewest copies, if that fits.

    A unit that may stay in the remainder gets a place too where one is free, as annealing finds structure sooner so.
    """
    shop = problem.shop
    if shop.parts < shop.cells * shop.min_parts:
        return None
    layout, wanted = np.zeros((shop.cells, shop.units), dtype=np.bool_), shop.least
    if begun is not None:
        layout = begun
    elif limits_moves(shop):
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
