"""The model as Nunkaew and Phruksaphanrat (2013) print it, in Pyomo, with the optional limits and rules added.

It is the reference in tests, the baseline in benchmarks and what `cellform export` writes. Machines, parts and cells
are indexed from 1, by their position in `Plant.cell_machines` and `Plant.parts`. Numbers in comments are the paper's
equations.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.environ as pyo

from cellform.design import Cell, Design
from cellform.engine import highs
from cellform.engine.clock import Clock
from cellform.limits import Limits
from cellform.moves import todays_cells
from cellform.outcome import Result, Status
from cellform.plant import Plant

ORDER = {
    "aspiration": ("voids", "exceptional", "setup_cost", "machines_selected"),
    "strict": ("exceptional", "voids", "setup_cost", "machines_selected"),  # 14
}
_TOLERANCE = 1e-6


def printed_model(
    plant: Plant, limits: Limits, *, max_exceptional: int | None = None, max_voids: int | None = None
) -> pyo.ConcreteModel:
    """Every design within the limits, with no objective yet.

    Its variables `exceptional` (in the units of `Design.exceptional_score`), `voids`, `setup_cost` and
    `machines_selected` are there to be optimised. Equations 15, 16 and 24 together say that an objective is at most a
    whole number, `goals.largest_acceptable`, which is given as `max_exceptional` or `max_voids`.
    """
    model = pyo.ConcreteModel(name="cellform")
    model.machines = pyo.RangeSet(len(plant.cell_machines))
    model.parts = pyo.RangeSet(len(plant.parts))
    model.cells = pyo.RangeSet(limits.cells)
    model.machine_in_cell = pyo.Var(model.machines, model.cells, within=pyo.Binary)  # x, 23
    model.part_in_cell = pyo.Var(model.parts, model.cells, within=pyo.Binary)  # y, 23
    model.both_in_cell = pyo.Var(model.machines, model.parts, model.cells, within=pyo.Binary)  # w, 23
    _link_machines_and_parts(model)
    _define_figures(model, plant)
    _fill_cells(model, plant, limits)
    _limit_spending(model, plant, limits)
    _keep_together_and_apart(model, plant)
    if limits.max_moves is not None:
        _limit_moves(model, plant, limits.max_moves)
    if max_exceptional is not None:
        model.acceptable_exceptional = pyo.Constraint(expr=model.exceptional <= max_exceptional)
    if max_voids is not None:
        model.acceptable_voids = pyo.Constraint(expr=model.voids <= max_voids)
    return model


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


def _family(model: pyo.ConcreteModel, name: str, constraints: dict[Any, Any]) -> None:
    if constraints:
        model.add_component(name, pyo.Constraint(list(constraints), rule=constraints))


def _positions(plant: Plant, machines: Iterable[str]) -> list[int]:
    return sorted(plant.incidence.machine_index[machine] + 1 for machine in machines)


def _copies(model: pyo.ConcreteModel, i: int) -> Any:
    return sum(model.machine_in_cell[i, k] for k in model.cells)


def _link_machines_and_parts(model: pyo.ConcreteModel) -> None:
    x, y, w = model.machine_in_cell, model.part_in_cell, model.both_in_cell
    _family(model, "both_if_each", {(i, j, k): x[i, k] + y[j, k] <= w[i, j, k] + 1 for i, j, k in w})  # 5
    _family(model, "each_if_both", {(i, j, k): x[i, k] + y[j, k] >= 2 * w[i, j, k] for i, j, k in w})  # 6


def _define_figures(model: pyo.ConcreteModel, plant: Plant) -> None:
    w, incidence = model.both_in_cell, plant.incidence
    uses, weights = incidence.uses.tolist(), incidence.weights.tolist()
    inside = sum(weights[j - 1] * w[i, j, k] for i, j, k in w if uses[j - 1][i - 1])
    costs = (plant.setup_costs.get(machine, 0) for machine in plant.cell_machines)
    figures = {
        "exceptional": int(incidence.operations @ incidence.weights) - inside,  # 7
        "voids": sum(w[i, j, k] for i, j, k in w if not uses[j - 1][i - 1]),  # 8
        "setup_cost": sum(cost * _copies(model, i) for i, cost in enumerate(costs, 1)),
        "machines_selected": sum(model.machine_in_cell.values()),
    }
    for name, expression in figures.items():
        model.add_component(name, pyo.Var(within=pyo.NonNegativeReals))
        model.add_component(f"count_{name}", pyo.Constraint(expr=model.component(name) == expression))


def _fill_cells(model: pyo.ConcreteModel, plant: Plant, limits: Limits) -> None:
    x, y = model.machine_in_cell, model.part_in_cell
    allowed = {i: plant.copies_of(machine, limits.copies) for i, machine in enumerate(plant.cell_machines, 1)}
    held = {k: sum(x[i, k] for i in model.machines) for k in model.cells}
    places = limits.places(len(plant.cell_machines))
    _family(model, "enough_copies", {i: _copies(model, i) >= least for i, (least, _) in allowed.items()})  # 17
    _family(model, "no_more_copies", {i: _copies(model, i) <= most for i, (_, most) in allowed.items()})  # 17
    _family(model, "each_part_in_one_cell", {j: sum(y[j, k] for k in model.cells) == 1 for j in model.parts})  # 19
    _family(model, "machines_fit_the_cell", {k: held[k] <= places[k - 1] for k in model.cells})  # 20
    _family(model, "cell_has_a_machine", {k: held[k] >= 1 for k in model.cells})  # 21
    _family(model, "cell_has_a_part", {k: sum(y[j, k] for j in model.parts) >= 1 for k in model.cells})  # 22


def _limit_spending(model: pyo.ConcreteModel, plant: Plant, limits: Limits) -> None:
    if limits.budget is not None:
        model.within_budget = pyo.Constraint(expr=model.setup_cost <= limits.budget)  # 18
    if limits.duplication_budget is not None:
        most = limits.duplication_budget + sum(plant.setup_costs[machine] for machine in plant.cell_machines)
        model.within_duplication_budget = pyo.Constraint(expr=model.setup_cost <= most)


def _keep_together_and_apart(model: pyo.ConcreteModel, plant: Plant) -> None:
    x = model.machine_in_cell
    tied = [_positions(plant, group) for group in plant.inseparable]
    parted = {rule: _positions(plant, group) for rule, group in enumerate(plant.apart, 1)}
    together = {(i, k): x[i, k] == x[first, k] for first, *others in tied for i in others for k in model.cells}
    apart = {(rule, k): sum(x[i, k] for i in group) <= 1 for rule, group in parted.items() for k in model.cells}
    _family(model, "stay_together", together)
    _family(model, "stay_apart", apart)


def _limit_moves(model: pyo.ConcreteModel, plant: Plant, max_moves: int) -> None:
    """A cell continues at most one of today's. A copy stays where it is in both, and every other placement changes."""
    today = [_positions(plant, held) for held in todays_cells(plant).values()]
    model.todays_cells = pyo.RangeSet(len(today))
    model.continues = pyo.Var(model.cells, model.todays_cells, within=pyo.Binary)
    model.stays = pyo.Var(model.machines, model.cells, bounds=(0, 1))
    model.moves = pyo.Var(model.machines, within=pyo.NonNegativeReals)
    x, continues, stays, moves = model.machine_in_cell, model.continues, model.stays, model.moves
    homes = {i: [t for t, held in enumerate(today, 1) if i in held] for i in model.machines}
    kept = {i: sum(stays[i, k] for k in model.cells) for i in model.machines}
    _family(model, "continues_one", {k: sum(continues[k, t] for t in model.todays_cells) <= 1 for k in model.cells})
    _family(model, "continued_once", {t: sum(continues[k, t] for k in model.cells) <= 1 for t in model.todays_cells})
    _family(model, "stays_if_placed", {(i, k): stays[i, k] <= x[i, k] for i, k in stays})
    _family(model, "stays_if_there", {(i, k): stays[i, k] <= sum(continues[k, t] for t in homes[i]) for i, k in stays})
    _family(model, "moves_cover_added", {i: moves[i] >= _copies(model, i) - kept[i] for i in model.machines})
    _family(model, "moves_cover_removed", {i: moves[i] >= len(homes[i]) - kept[i] for i in model.machines})
    model.within_max_moves = pyo.Constraint(expr=sum(moves.values()) <= max_moves)
