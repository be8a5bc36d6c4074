"""The strongest general-solver model that we know: one literal for each routing pair, for OR-Tools CP-SAT."""

import math
import time

from ortools.sat.python import cp_model

from benchmarks.instances import Instance
from cellform import Cell, Design, Result
from cellform.copies import copy_ranges
from cellform.outcome import Status

# CP-SAT runs its neighbourhood searches only with several workers. They share the same cores as the other solvers.
WORKERS = 8

Literals = dict[tuple[str, int], cp_model.IntVar]


def solve_compact(instance: Instance, seconds: float, seed: int) -> Result:
    """Voids are the sizes of the parts' cells less the pairs inside them, so each link is needed in one direction."""
    started, plant, limits = time.monotonic(), instance.plant, instance.limits
    machines, cells, most = plant.cell_machines, range(limits.cells), max(limits.places(len(plant.cell_machines)))
    model, copies = cp_model.CpModel(), copy_ranges(plant, limits)
    holds = {(machine, k): model.new_bool_var("") for machine in machines for k in cells}
    makes = {(part, k): model.new_bool_var("") for part in plant.parts for k in cells}
    sizes = [model.new_int_var(limits.min_machines, most, "") for _ in cells]
    for k in cells:
        model.add(sizes[k] == sum(holds[machine, k] for machine in machines))
        model.add(sum(makes[part, k] for part in plant.parts) >= limits.min_parts)
    for machine in machines:
        model.add_linear_constraint(sum(holds[machine, k] for k in cells), *copies[machine])
    if limits.max_investment is not None:
        _limit_investment(model, instance, holds, makes)
    if limits.budget is not None:
        assert not limits.remainder  # its machines would count too
        cents = sum(round(100 * plant.setup_costs[machine]) * placed for (machine, _), placed in holds.items())
        model.add(cents <= round(100 * limits.budget))

    inside: dict[str, list[cp_model.IntVar]] = {part: [] for part in plant.parts}
    for part, machine in plant.pairs:
        inside[part].append(literal := model.new_bool_var(""))
        for k in cells:
            model.add_bool_or([~literal, ~makes[part, k], holds[machine, k]])
        if limits.remainder:
            model.add_bool_or([~literal, *(makes[part, k] for k in cells)])
    model.add(sum(map(sum, inside.values())) >= len(plant.pairs) - instance.max_exceptional)

    voids = {part: model.new_int_var(0, most, "") for part in plant.parts}
    for position, part in enumerate(plant.parts):
        homes = [makes[part, k] for k in cells[: position + 1]]  # cells are alike: number them by parts
        (model.add_at_most_one if limits.remainder else model.add_exactly_one)(homes)
        model.add_bool_and(~makes[part, k] for k in cells[position + 1 :])
        for k in cells:
            model.add(voids[part] >= sizes[k] - sum(inside[part])).only_enforce_if(makes[part, k])
    model.minimize(sum(voids.values()))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, seconds - (time.monotonic() - started))
    solver.parameters.num_workers, solver.parameters.random_seed = WORKERS, seed
    ending = solver.solve(model)
    if ending == cp_model.INFEASIBLE:
        return Result(status="infeasible")
    bound = math.ceil(solver.best_objective_bound - 1e-6)
    if ending not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Result(status="unknown", bound=bound)

    def members(chosen: Literals, cell: int) -> tuple[str, ...]:
        return tuple(name for (name, k), literal in chosen.items() if k == cell and solver.value(literal))

    design = Design.of(plant, (Cell(k + 1, members(holds, k), members(makes, k)) for k in cells))
    status: Status = "optimal" if design.voids == bound else "feasible"
    return Result(status=status, design=design, value=design.voids, bound=bound)


def _limit_investment(model: cp_model.CpModel, instance: Instance, holds: Literals, makes: Literals) -> None:
    plant, limits, spent = instance.plant, instance.limits, []
    for machine in plant.cell_machines:
        ticks, has = plant.capacity.ticks(machine), plant.capacity.has(machine)
        needs = [model.new_int_var(0, has + 1, "") for _ in range(limits.cells)]
        for k, needed in enumerate(needs):
            load = sum(int(each) * makes[plant.parts[j], k] for j, each in zip(ticks.parts, ticks.loads, strict=True))
            model.add(needed >= holds[machine, k])
            model.add(ticks.capacity * needed >= load).only_enforce_if(holds[machine, k])
        bought = model.new_int_var(0, limits.cells if limits.max_investment else 0, "")
        model.add(sum(needs) <= has + bought)
        model.add(sum(holds[machine, k] for k in range(limits.cells)) <= plant.capacity.cells_served(machine) + bought)
        spent.append(round(100 * plant.setup_costs.get(machine, 0)) * bought)
    model.add(sum(spent) <= round(100 * (limits.max_investment or 0)))
