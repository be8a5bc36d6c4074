"""A first layout within the limits, or the proof that there is none."""

import numpy as np
import pyomo.environ as pyo

from cellform.engine import highs
from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE
from cellform.engine.problem import Problem, Shop


def quick_layout(problem: Problem, generator: np.random.Generator) -> np.ndarray | None:
    """Today's layout where moves are limited, else the fewest copies dealt at random. None where that does not fit."""
    shop = problem.shop
    if shop.parts < shop.cells:
        return None
    layout = np.zeros((shop.cells, shop.units), dtype=np.bool_)
    if shop.max_moves < HUGE:
        layout = shop.today[np.argsort(-shop.today.sum(axis=1), kind="stable")[: shop.cells], :-1] > 0
    free = (shop.room[1:, None] > np.arange(shop.cells)).sum(axis=0) - layout @ shop.width[:-1]
    for unit in np.lexsort((generator.random(shop.units), -shop.least[:-1], -shop.width[:-1])):
        for _ in range(min(shop.least[unit], shop.cells) - layout[:, unit].sum()):
            blocked = layout[:, unit] | (layout @ shop.conflict[unit, :-1]) | (free < shop.width[unit])
            cell = np.lexsort((-free, layout.any(axis=1), blocked))[0]
            layout[cell, unit] = True
            free[cell] -= shop.width[unit]
    for cell in np.flatnonzero(~layout.any(axis=1)):
        layout[cell, np.lexsort((shop.cost[:-1], layout.sum(axis=0) >= shop.most[:-1]))[0]] = True
    return layout if problem.fits(layout) else None


def solve_layout(problem: Problem, clock: Clock) -> tuple[np.ndarray | None, bool]:
    """A layout from an integer program over machines alone, and whether it is proven that there is none."""
    shop = problem.shop
    if shop.parts < shop.cells or (shop.least > shop.most).any() or shop.least @ shop.cost > shop.budget:
        return None, True
    with highs.PYOMO_LOCK:
        model = _layout_model(shop)
    solved = highs.solve_model(model, clock)
    if not solved.found:
        return None, solved.infeasible
    layout = np.array([[model.holds[k, u].value > 0.5 for u in range(shop.units)] for k in range(len(shop.today))])
    layout = layout[layout.any(axis=1)]
    return (layout if problem.fits(layout) else None), False


def _layout_model(shop: Shop) -> pyo.ConcreteModel:
    """Indexed by the cells of today, padded with empty ones. Where there are more than needed, some stay shut."""
    cells, units = range(len(shop.today)), range(shop.units)
    tight = [size for size in range(2, shop.largest + 1) if shop.room[size] < shop.room[size - 1]]
    model = pyo.ConcreteModel()
    model.holds = holds = pyo.Var(cells, units, domain=pyo.Binary)
    model.is_open = pyo.Var(cells, domain=pyo.Binary)
    model.reaches = pyo.Var(cells, tight, domain=pyo.Binary)
    copies = [sum(holds[k, u] for k in cells) for u in units]
    size = [sum(int(shop.width[u]) * holds[k, u] for u in units) for k in cells]
    model.cell_count = pyo.Constraint(expr=sum(model.is_open.values()) == shop.cells)
    model.copies = pyo.Constraint(units, rule=lambda _, u: (int(shop.least[u]), copies[u], int(shop.most[u])))
    model.no_empty_cell = pyo.Constraint(cells, rule=lambda m, k: size[k] >= m.is_open[k])
    model.max_machines = pyo.Constraint(cells, rule=lambda m, k: size[k] <= shop.largest * m.is_open[k])
    model.size_reached = pyo.Constraint(
        cells, tight, rule=lambda m, k, s: size[k] <= s - 1 + (shop.largest - s + 1) * m.reaches[k, s]
    )
    model.cell_sizes = pyo.Constraint(tight, rule=lambda m, s: sum(m.reaches[k, s] for k in cells) <= int(shop.room[s]))
    if shop.budget < HUGE and shop.cost.any():
        model.budget = pyo.Constraint(expr=sum(int(shop.cost[u]) * copies[u] for u in units) <= shop.budget)
    model.apart = pyo.ConstraintList()
    for first, second in np.argwhere(np.triu(shop.conflict)).tolist():
        for k in cells:
            model.apart.add(holds[k, first] + holds[k, second] <= 1)
    if shop.max_moves < HUGE:
        kept = sum(int(shop.today[k, u]) * holds[k, u] for k, u in np.argwhere(shop.today).tolist())
        limit_moves(model, shop, copies, kept)
    model.anything = pyo.Objective(expr=0 * holds[0, 0])
    return model


def limit_moves(model: pyo.ConcreteModel, shop: Shop, copies: list[pyo.Expression], kept: pyo.Expression) -> None:
    """Add the limit on moves. `Shop.unsettled` is convex in the copies, so it is the greatest of its segments."""
    model.unsettled = pyo.Var(range(shop.units), domain=pyo.NonNegativeReals)
    model.unsettled_segments = pyo.ConstraintList()
    for unit in range(shop.units):
        for count in range(shop.least[unit], shop.most[unit] + 1):
            height, following = shop.unsettled[unit, count : count + 2].tolist()
            model.unsettled_segments.add(
                model.unsettled[unit] >= height + (following - height) * (copies[unit] - count)
            )
    model.max_moves = pyo.Constraint(expr=sum(model.unsettled.values()) - kept <= shop.max_moves)
