"""Whether any design keeps the limits, by an integer program that is indexed by cell."""

from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from cellform.engine import highs
from cellform.engine.clock import Clock
from cellform.engine.problem import Problem, Shop
from cellform.engine.problem.sizes import scarce_sizes
from cellform.engine.proof.model_limits import Carrier, ModelLimits


class Feasibility(NamedTuple):
    layout: np.ndarray | None
    family: np.ndarray | None
    impossible: bool


def solve_feasibility(problem: Problem, clock: Clock, *, with_parts: bool = False) -> Feasibility:
    """Machines alone decide it unless load or viability does, which takes the much larger model `with_parts`."""
    shop = problem.shop
    if shop.parts < shop.cells * shop.min_parts or (shop.least > shop.most).any() or shop.smallest > shop.largest:
        return Feasibility(None, None, impossible=True)
    if problem.viability.required and shop.cells < 2:
        return Feasibility(None, None, impossible=True)
    cells, units, parts = range(len(shop.today)), range(shop.units), range(shop.parts)
    with highs.PYOMO_LOCK:
        model = _layout_model(shop)
        copies = [sum(model.holds[k, u] for k in cells) for u in units]
        kept = sum(int(shop.today[k, u]) * model.holds[k, u] for k, u in np.argwhere(shop.today).tolist())
        limits = ModelLimits(model, problem, copies, kept)
        if with_parts:
            _place_parts(model, shop)
            holds, makes = (
                [{u: model.holds[k, u] for u in units} for k in cells],
                [{j: model.makes[k, j] for j in parts} for k in cells],
            )
            carriers = [Carrier(holds[k], makes[k], can_lack=True, is_open=model.is_open[k]) for k in cells]
            limits.carry_loads(carriers)
            if problem.viability.required:
                limits.keep_viable(carriers)
        limits.keep_allowances()
    solved = highs.solve_model(model, clock)
    if not solved.found:
        return Feasibility(None, None, solved.infeasible)
    used = [k for k in cells if model.is_open[k].value > 0.5]
    layout, family = np.array([[model.holds[k, u].value > 0.5 for u in units] for k in used]), None
    if with_parts:
        family = np.array([[*(model.makes[k, j].value for k in used), 0.5] for j in parts]).argmax(axis=1)
    return Feasibility(layout if problem.fits(layout) else None, family, impossible=False)


def _layout_model(shop: Shop) -> pyo.ConcreteModel:
    """Indexed by the cells of today, padded with empty ones. Where there are more than needed, some stay shut."""
    cells, units, scarce = range(len(shop.today)), range(shop.units), scarce_sizes(shop)
    model = pyo.ConcreteModel()
    model.holds = holds = pyo.Var(cells, units, domain=pyo.Binary)
    model.is_open = pyo.Var(cells, domain=pyo.Binary)
    model.reaches = pyo.Var(cells, list(scarce), domain=pyo.Binary)
    size = [sum(int(shop.width[u]) * holds[k, u] for u in units) for k in cells]
    model.cell_count = pyo.Constraint(expr=sum(model.is_open.values()) == shop.cells)
    model.min_machines = pyo.Constraint(cells, rule=lambda m, k: size[k] >= shop.smallest * m.is_open[k])
    model.max_machines = pyo.Constraint(cells, rule=lambda m, k: size[k] <= shop.largest * m.is_open[k])
    model.size_reached = pyo.Constraint(
        cells, list(scarce), rule=lambda m, k, s: size[k] <= s - 1 + (shop.largest - s + 1) * m.reaches[k, s]
    )
    model.cell_sizes = pyo.Constraint(list(scarce), rule=lambda m, s: sum(m.reaches[k, s] for k in cells) <= scarce[s])
    model.apart = pyo.ConstraintList()
    for first, second in np.argwhere(np.triu(shop.conflict)).tolist():
        for k in cells:
            model.apart.add(holds[k, first] + holds[k, second] <= 1)
    model.anything = pyo.Objective(expr=0 * holds[0, 0])
    return model


def _place_parts(model: pyo.ConcreteModel, shop: Shop) -> None:
    cells, parts, least = range(len(shop.today)), range(shop.parts), int(shop.areas == shop.cells)
    model.makes = makes = pyo.Var(cells, parts, domain=pyo.Binary)
    model.each_part_once = pyo.Constraint(parts, rule=lambda _, j: (least, sum(makes[k, j] for k in cells), 1))
    headcount = [sum(makes[k, j] for j in parts) for k in cells]
    model.min_parts = pyo.Constraint(cells, rule=lambda m, k: headcount[k] >= shop.min_parts * m.is_open[k])
    model.only_in_a_cell = pyo.Constraint(cells, rule=lambda m, k: headcount[k] <= shop.parts * m.is_open[k])
