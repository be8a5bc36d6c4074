"""The strongest general-solver model that we know: one literal for each routing pair, for OR-Tools CP-SAT."""

import math
import time

from ortools.sat.python import cp_model

from benchmarks.instances import Instance
from cellform import Cell, Design, Result
from cellform.outcome import Status

# CP-SAT runs its neighbourhood searches only with several workers. They share the same cores as the other solvers.
WORKERS = 8


def solve_compact(instance: Instance, seconds: float, seed: int) -> Result:
    """Voids are the sizes of the parts' cells less the pairs inside them, so each link is needed in one direction."""
    started, plant, limits = time.monotonic(), instance.plant, instance.limits
    machines, cells, most = plant.cell_machines, range(limits.cells), max(limits.places(len(plant.cell_machines)))
    model = cp_model.CpModel()
    holds = {(machine, k): model.new_bool_var("") for machine in machines for k in cells}
    makes = {(part, k): model.new_bool_var("") for part in plant.parts for k in cells}
    sizes = [model.new_int_var(1, most, "") for _ in cells]
    for k in cells:
        model.add(sizes[k] == sum(holds[machine, k] for machine in machines))
        model.add_bool_or(makes[part, k] for part in plant.parts)
    for machine in machines:
        model.add_linear_constraint(sum(holds[machine, k] for k in cells), *limits.copies)
    if limits.budget is not None:
        cents = sum(round(100 * plant.setup_costs[machine]) * placed for (machine, _), placed in holds.items())
        model.add(cents <= round(100 * limits.budget))

    inside: dict[str, list[cp_model.IntVar]] = {part: [] for part in plant.parts}
    for part, machine in plant.pairs:
        inside[part].append(literal := model.new_bool_var(""))
        for k in cells:
            model.add_bool_or([~literal, ~makes[part, k], holds[machine, k]])
    model.add(sum(map(sum, inside.values())) >= len(plant.pairs) - instance.max_exceptional)

    voids = {part: model.new_int_var(0, most, "") for part in plant.parts}
    for position, part in enumerate(plant.parts):
        model.add_exactly_one(makes[part, k] for k in cells[: position + 1])  # cells are alike: number them by parts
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

    def members(chosen: dict[tuple[str, int], cp_model.IntVar], cell: int) -> tuple[str, ...]:
        return tuple(name for (name, k), literal in chosen.items() if k == cell and solver.value(literal))

    design = Design.of(plant, (Cell(k + 1, members(holds, k), members(makes, k)) for k in cells))
    status: Status = "optimal" if design.voids == bound else "feasible"
    return Result(status=status, design=design, value=design.voids, bound=bound)
