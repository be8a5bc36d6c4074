"""The limits and rules that the paper lacks."""

from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from cellform.areas import working_cells
from cellform.floor.viability import LARGEST_SHARE, LEAST_INSIDE, LEAST_OF_EVEN_SHARE, ROUNDING
from cellform.floor.workload import Workload
from cellform.paper_model.terms import copies_of, positions, price_of, require
from cellform.plant import Plant

_MOST_TICKS = 10**6  # larger coefficients trouble solvers


def mark_the_remainder(model: pyo.ConcreteModel, optional: Sequence[int]) -> None:
    """A machine that may be in no cell is in the remainder exactly when it is in none."""
    model.in_remainder = pyo.Var(optional, within=pyo.Binary)
    x, left = model.machine_in_cell, model.in_remainder
    require(model, "left_if_in_no_cell", {i: left[i] + copies_of(model, i) >= 1 for i in optional})
    require(model, "in_no_cell_if_left", {(i, k): left[i] + x[i, k] <= 1 for i in optional for k in model.cells})


def limit_investment(model: pyo.ConcreteModel, plant: Plant, most: float) -> None:
    """A cell needs machines for its own family's load, and at least one. Beyond what the plant has, they are bought."""
    model.machines_needed = pyo.Var(model.machines, model.cells, within=pyo.NonNegativeIntegers)
    model.bought = pyo.Var(model.machines, bounds=(0, None if most else 0))
    x, w, needed, bought = model.machine_in_cell, model.both_in_cell, model.machines_needed, model.bought
    names, carried = dict(enumerate(plant.cell_machines, 1)), {}
    for i, machine in names.items():
        ticks = plant.capacity.ticks(machine)
        unit = max(1, ticks.capacity / _MOST_TICKS)
        loads = [(j + 1, load / unit) for j, load in zip(ticks.parts.tolist(), ticks.loads.tolist(), strict=True)]
        for k in model.cells if loads else ():
            carried[i, k] = sum(load * w[i, j, k] for j, load in loads) <= ticks.capacity / unit * needed[i, k]
    extra = {i: sum(needed[i, k] for k in model.cells) - plant.capacity.has(machine) for i, machine in names.items()}
    require(model, "at_least_one_machine", {(i, k): needed[i, k] >= x[i, k] for i, k in x})
    require(model, "machines_carry_the_load", carried)
    require(model, "buy_what_is_lacking", {i: bought[i] >= extra[i] for i in names})
    served = {i: plant.capacity.cells_served(machine) for i, machine in names.items()}
    require(model, "a_real_machine_in_each_cell", {i: bought[i] >= copies_of(model, i) - served[i] for i in names})
    if most and any(prices := [price_of(plant, machine) for machine in names.values()]):
        spent = sum(price * bought[i] for i, price in enumerate(prices, 1))
        model.within_max_investment = pyo.Constraint(expr=spent <= most)


def keep_together_and_apart(model: pyo.ConcreteModel, plant: Plant) -> None:
    x = model.machine_in_cell
    tied = [positions(plant, group) for group in plant.inseparable]
    parted = {rule: positions(plant, group) for rule, group in enumerate(plant.apart, 1)}
    together = {(i, k): x[i, k] == x[first, k] for first, *others in tied for i in others for k in model.cells}
    apart = {(rule, k): sum(x[i, k] for i in group) <= 1 for rule, group in parted.items() for k in model.cells}
    require(model, "stay_together", together)
    require(model, "stay_apart", apart)


def limit_moves(model: pyo.ConcreteModel, plant: Plant, max_moves: int) -> None:
    """A cell continues at most one of today's. A copy stays where it is in both, and every other placement changes."""
    today = [positions(plant, held) for held in working_cells(plant).values()]
    model.todays_cells = pyo.RangeSet(len(today))
    model.continues = pyo.Var(model.cells, model.todays_cells, within=pyo.Binary)
    model.stays = pyo.Var(model.machines, model.cells, bounds=(0, 1))
    model.moves = pyo.Var(model.machines, within=pyo.NonNegativeReals)
    x, continues, stays, moves = model.machine_in_cell, model.continues, model.stays, model.moves
    homes = {i: [t for t, held in enumerate(today, 1) if i in held] for i in model.machines}
    kept = {i: sum(stays[i, k] for k in model.cells) for i in model.machines}
    require(model, "continues_one", {k: sum(continues[k, t] for t in model.todays_cells) <= 1 for k in model.cells})
    require(model, "continued_once", {t: sum(continues[k, t] for k in model.cells) <= 1 for t in model.todays_cells})
    require(model, "stays_if_placed", {(i, k): stays[i, k] <= x[i, k] for i, k in stays})
    require(model, "stays_if_there", {(i, k): stays[i, k] <= sum(continues[k, t] for t in homes[i]) for i, k in stays})
    require(model, "moves_cover_added", {i: moves[i] >= copies_of(model, i) - kept[i] for i in model.machines})
    require(model, "moves_cover_removed", {i: moves[i] >= len(homes[i]) - kept[i] for i in model.machines})
    model.within_max_moves = pyo.Constraint(expr=sum(moves.values()) <= max_moves)


def keep_viable(model: pyo.ConcreteModel, plant: Plant) -> None:
    """Work and hours are in percent of the plant's."""
    x, y, w, cells = model.machine_in_cell, model.part_in_cell, model.both_in_cell, model.cells
    workload, uses = Workload(plant), plant.incidence.uses
    hours = uses if workload.hours is None else workload.hours
    work, shares = (100 * workload.work / workload.work.sum()).tolist(), (100 * hours / hours.sum()).tolist()
    needs = {j: (np.flatnonzero(uses[j - 1]) + 1).tolist() for j in model.parts}
    users = {i: (np.flatnonzero(uses[:, i - 1]) + 1).tolist() for i in model.machines}
    of_cell = {k: sum(work[j - 1] * y[j, k] for j in model.parts) for k in cells}
    least, most = 100 * (LEAST_OF_EVEN_SHARE / len(cells) - ROUNDING), 100 * (LARGEST_SHARE + ROUNDING)
    require(model, "two_kinds_of_machine", {k: sum(x[i, k] for i in model.machines) >= 2 for k in cells})
    require(model, "enough_work", {k: of_cell[k] >= least for k in cells})
    require(model, "not_the_whole_shop", {k: of_cell[k] <= most for k in cells})
    require(model, "machine_is_used", {(i, k): x[i, k] <= sum(y[j, k] for j in users[i]) for i, k in x})
    require(model, "part_belongs", {(j, k): y[j, k] <= sum(x[i, k] for i in needs[j]) for j, k in y if needs[j]})
    inside = sum(shares[j - 1][i - 1] * w[i, j, k] for j, k in y for i in needs[j])
    model.work_stays_inside = pyo.Constraint(expr=inside >= 100 * (LEAST_INSIDE - ROUNDING))
