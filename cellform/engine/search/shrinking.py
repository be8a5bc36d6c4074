"""A start with one small cell, which annealing by single machines rarely reaches.

Under a cap, the best design often has one: parts that fit nowhere well cause few voids there. Its spare machines then
crowd another cell, and each machine moved on the way to that makes the design worse.
"""

import copy

import numpy as np

from cellform.engine.problem import Problem
from cellform.engine.problem.sizes import with_small_cell


def shrink_cell(
    problem: Problem, layout: np.ndarray, generator: np.random.Generator
) -> tuple[Problem, np.ndarray] | None:
    """The problem in which one cell stays small, and the layout with a random cell cut down, if it keeps the limits.

    The cell's least used units leave first. They go to as few other cells as have room, or are dropped if they may be.
    """
    shop, layout = problem.shop, layout.copy()
    small, *others = generator.permutation(shop.cells)
    members = np.flatnonzero(layout[small])
    if len(members) <= shop.smallest:
        return None
    use = np.diff(shop.unit_start)[members] * generator.uniform(0.7, 1.3, len(members))
    for unit in members[np.argsort(use)[: generator.integers(1, len(members) - shop.smallest + 1)]]:
        layout[small, unit] = False
        if layout[:, unit].sum() < shop.least[unit]:
            free = [cell for cell in others if layout[cell] @ shop.width[:-1] + shop.width[unit] <= shop.largest]
            layout[free[:1], unit] = True
    narrowed = copy.copy(problem)
    narrowed.shop = with_small_cell(shop, int(layout[small] @ shop.width[:-1]))
    return (narrowed, layout) if narrowed.fits(layout) else None
