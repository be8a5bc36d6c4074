"""The variables and constraints of the paper."""

import pyomo.environ as pyo

from cellform.copies import copy_ranges
from cellform.limits import Limits
from cellform.paper_model.extensions import (
    keep_together_and_apart,
    keep_viable,
    limit_investment,
    limit_moves,
    mark_the_remainder,
)
from cellform.paper_model.terms import copies_of, price_of, require
from cellform.plant import Plant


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
    allowed = {plant.incidence.machine_index[m] + 1: copies for m, copies in copy_ranges(plant, limits).items()}
    _link_machines_and_parts(model)
    mark_the_remainder(model, [i for i, (least, _) in allowed.items() if not least])
    _define_figures(model, plant)
    _fill_cells(model, plant, limits, allowed)
    _limit_spending(model, plant, limits)
    keep_together_and_apart(model, plant)
    if limits.max_investment is not None:
        limit_investment(model, plant, limits.max_investment)
    if limits.max_moves is not None:
        limit_moves(model, plant, limits.max_moves)
    if limits.only_viable:
        keep_viable(model, plant)
    if max_exceptional is not None:
        model.acceptable_exceptional = pyo.Constraint(expr=model.exceptional <= max_exceptional)
    if max_voids is not None:
        model.acceptable_voids = pyo.Constraint(expr=model.voids <= max_voids)
    return model


def _link_machines_and_parts(model: pyo.ConcreteModel) -> None:
    x, y, w = model.machine_in_cell, model.part_in_cell, model.both_in_cell
    require(model, "both_if_each", {(i, j, k): x[i, k] + y[j, k] <= w[i, j, k] + 1 for i, j, k in w})  # 5
    require(model, "each_if_both", {(i, j, k): x[i, k] + y[j, k] >= 2 * w[i, j, k] for i, j, k in w})  # 6


def _define_figures(model: pyo.ConcreteModel, plant: Plant) -> None:
    w, incidence = model.both_in_cell, plant.incidence
    uses, weights = incidence.uses.tolist(), incidence.weights.tolist()
    inside = sum(weights[j - 1] * w[i, j, k] for i, j, k in w if uses[j - 1][i - 1])
    left = dict(model.in_remainder.items())
    placed = [copies_of(model, i) + left.get(i, 0) for i in model.machines]
    figures = {
        "exceptional": int(incidence.operations @ incidence.weights) - inside,  # 7
        "voids": sum(w[i, j, k] for i, j, k in w if not uses[j - 1][i - 1]),  # 8
        "setup_cost": sum(price_of(plant, m) * count for m, count in zip(plant.cell_machines, placed, strict=True)),
        "machines_selected": sum(placed),
    }
    for name, expression in figures.items():
        model.add_component(name, pyo.Var(within=pyo.NonNegativeReals))
        model.add_component(f"count_{name}", pyo.Constraint(expr=model.component(name) == expression))


def _fill_cells(model: pyo.ConcreteModel, plant: Plant, limits: Limits, allowed: dict[int, tuple[int, int]]) -> None:
    x, y = model.machine_in_cell, model.part_in_cell
    homes = {j: sum(y[j, k] for k in model.cells) for j in model.parts}
    made = {k: sum(y[j, k] for j in model.parts) for k in model.cells}
    held = {k: sum(x[i, k] for i in model.machines) for k in model.cells}
    places = limits.places(len(plant.cell_machines))
    require(model, "enough_copies", {i: copies_of(model, i) >= least for i, (least, _) in allowed.items()})  # 17
    require(model, "no_more_copies", {i: copies_of(model, i) <= most for i, (_, most) in allowed.items()})  # 17
    require(model, "each_part_in_one_cell", {j: n <= 1 if limits.remainder else n == 1 for j, n in homes.items()})  # 19
    require(model, "machines_fit_the_cell", {k: held[k] <= places[k - 1] for k in model.cells})  # 20
    require(model, "cell_has_a_machine", {k: held[k] >= limits.min_machines for k in model.cells})  # 21
    require(model, "cell_has_a_part", {k: made[k] >= limits.min_parts for k in model.cells})  # 22


def _limit_spending(model: pyo.ConcreteModel, plant: Plant, limits: Limits) -> None:
    if limits.budget is not None:
        model.within_budget = pyo.Constraint(expr=model.setup_cost <= limits.budget)  # 18
    if limits.duplication_budget is not None:
        most = limits.duplication_budget + sum(price_of(plant, machine) for machine in plant.cell_machines)
        model.within_duplication_budget = pyo.Constraint(expr=model.setup_cost <= most)
