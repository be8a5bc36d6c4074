"""The printed model's objectives, and solving it on HiGHS."""

import math
from collections.abc import Sequence

import pyomo.environ as pyo

from cellform.design import Cell, Design
from cellform.engine import highs
from cellform.engine.clock import Clock
from cellform.outcome import Result, Status
from cellform.plant import Plant

ORDER = {
    "aspiration": ("voids", "exceptional", "setup_cost", "machines_selected"),
    "strict": ("exceptional", "voids", "setup_cost", "machines_selected"),  # 14
}
_TOLERANCE = 1e-6


def aim_at(model: pyo.ConcreteModel, figure: str, *, greatest: bool = False) -> None:
    """Make one of the model's figures its objective, in place of any earlier one."""
    model.del_component("objective")
    model.objective = pyo.Objective(expr=model.component(figure), sense=pyo.maximize if greatest else pyo.minimize)


def solve_printed(
    model: pyo.ConcreteModel, plant: Plant, order: Sequence[str], clock: Clock, *, greatest: bool = False, seed: int = 0
) -> Result:
    """Optimise the figures of `order` in turn on HiGHS, each holding the earlier ones. The model is left as it was.

    Status, value and bound are those of the first figure, which must be a whole one. With `greatest`, the bound is an
    upper one.
    """
    sign, design, first = -1 if greatest else 1, None, None
    model.earlier_goals = pyo.ConstraintList()
    for figure in order:
        aim_at(model, figure, greatest=greatest)
        solved = highs.solve_model(model, clock, seed=seed)
        first = first or solved
        if solved.found and (design is None or solved.optimal):
            design = _design_in(model, plant)
        if design is None or not solved.optimal:
            break
        model.earlier_goals.add(sign * model.component(figure) <= sign * _figure(design, figure) + _TOLERANCE)
    model.del_component("earlier_goals")
    assert first is not None, "order is empty"
    bound = sign * math.ceil(sign * first.bound - _TOLERANCE) if math.isfinite(first.bound) else None
    if design is None:
        return Result(status="infeasible" if first.infeasible else "unknown", bound=bound, seconds=clock.elapsed())
    value = int(_figure(design, order[0]))
    status: Status = "optimal" if value == bound else "feasible"
    return Result(status=status, design=design, value=value, bound=bound, seconds=clock.elapsed())


def _figure(design: Design, figure: str) -> float:
    return getattr(design, "exceptional_score" if figure == "exceptional" else figure) or 0


def _design_in(model: pyo.ConcreteModel, plant: Plant) -> Design:
    def members(names: tuple[str, ...], chosen: pyo.Var, k: int) -> tuple[str, ...]:
        return tuple(name for position, name in enumerate(names, 1) if chosen[position, k].value > 0.5)

    cells = (
        Cell(k, members(plant.cell_machines, model.machine_in_cell, k), members(plant.parts, model.part_in_cell, k))
        for k in model.cells
    )
    return Design.of(plant, cells)
