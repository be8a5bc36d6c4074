"""The greatest net saving as a model for OR-Tools CP-SAT, with one literal for each operation and area.

It is for plants with loads, where none is short of machines and no type that a cell could hold has a spare in the
remainder. It keeps the limits that the benchmark sets, and every rule of a viable layout.
"""

import math
import time
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.compact import WORKERS
from benchmarks.instances import Instance
from cellform import Cell, Design, Result
from cellform.floor.inventory import move_cost
from cellform.floor.premises import Premises
from cellform.planning import assess
from cellform.plant import REMAINDER

_SHARES = 6000  # units of an hour, in which the shares of work are compared

Literals = dict[tuple[str, str], cp_model.IntVar]


class _Model(cp_model.CpModel):
    def __init__(self, instance: Instance) -> None:
        super().__init__()
        self.plant, self.limits = plant, limits = instance.plant, instance.limits
        self.premises = Premises(plant)
        self.areas = [*self.premises.sites, *(f"new area {n}" for n in range(limits.cells))]
        self.is_cell = {area: self.new_bool_var("") for area in self.areas}
        self.holds = {
            (m, area): self.new_bool_var("") for m in plant.cell_machines for area in (*self.areas, REMAINDER)
        }
        self.makes = {(part, area): self.new_bool_var("") for part in plant.parts for area in (*self.areas, REMAINDER)}
        self.add(sum(self.is_cell.values()) == limits.cells)
        for one, other in pairwise(self.areas[-limits.cells :]):
            self.add(self.is_cell[one] >= self.is_cell[other])
        self._viable_cells(instance.max_exceptional)
        self.cents: list[Any] = []
        self.minimize(self._trips() + sum(map(self._machines, plant.cell_machines)))
        self.add(sum(self.cents) <= round(100 * (limits.max_investment or 0)))

    def _viable_cells(self, max_exceptional: int) -> None:
        plant, limits, holds, makes = self.plant, self.limits, self.holds, self.makes
        hours = {pair: round(plant.loads[pair] * _SHARES) for pair in plant.pairs if pair[1] in plant.cell_machines}
        inside, total = {pair: self.new_bool_var("") for pair in hours}, sum(hours.values())
        for part in plant.parts:
            self.add_exactly_one(makes[part, area] for area in (*self.areas, REMAINDER))
            if own := [literal for (other, _), literal in inside.items() if other == part]:
                self.add_bool_or([makes[part, REMAINDER], *own])
        for (part, machine), literal in inside.items():
            self.add_implication(literal, ~makes[part, REMAINDER])
            for area in self.areas:
                self.add_bool_or([~literal, ~makes[part, area], holds[machine, area]])
        self.add(len(inside) - sum(inside.values()) <= max_exceptional)
        self.add(3 * sum(hours[pair] * literal for pair, literal in inside.items()) >= 2 * total)
        for area, is_cell in self.is_cell.items():
            size = sum(holds[machine, area] for machine in plant.cell_machines)
            self.add(size >= max(limits.min_machines, 2) * is_cell)
            self.add(size <= (limits.max_machines or 0) * is_cell)
            self.add(sum(makes[part, area] for part in plant.parts) >= limits.min_parts * is_cell)
            work = sum(own * makes[part, area] for (part, _), own in hours.items())
            self.add(5 * limits.cells * work >= total * is_cell)
            self.add(5 * work <= 4 * total * is_cell)
            for machine in plant.cell_machines:
                self.add_bool_or([~holds[machine, area], *(makes[p, area] for p, m in hours if m == machine)])

    def _trips(self) -> Any:
        plant, premises, cost = self.plant, self.premises, []
        for part, stops, journeys in zip(plant.parts, premises.routes.stops, premises.routes.journeys, strict=True):
            done = []
            for machine in (plant.machines[stop] for stop in stops):
                shared = [area.name for area in premises.floor.holders[machine]] * (machine in plant.shared_machines)
                done.append(where := {area: self.new_bool_var("") for area in shared or (*self.areas, REMAINDER)})
                self.add_exactly_one(where.values())
                for area, literal in where.items():
                    stands = [] if shared else [self.holds[machine, area]]
                    self.add_bool_and(stands).only_enforce_if(literal)
                    if (part, area) in self.makes:
                        self.add_bool_or([literal, ~self.makes[part, area], *(~each for each in stands)])
            for before, after in pairwise(done):
                cost.append(journeys * premises.trip_rate * (travels := self.new_bool_var("")))
                for area, literal in before.items():
                    self.add(travels >= literal - after.get(area, 0))
        return sum(cost)

    def _machines(self, machine: str) -> Any:
        """What moving and buying the type costs."""
        plant, holds, standing = self.plant, self.holds, self.premises.inventory.standing[machine]
        ticks, owned, held = plant.capacity.ticks(machine), standing.total(), [holds[machine, a] for a in self.areas]
        self.add_max_equality(1 - holds[machine, REMAINDER], held)
        self.add(sum(held) <= self.limits.copies[1])
        needs, arrivals = [], []
        for area in self.areas:
            needs.append(needed := self.new_int_var(0, owned, ""))
            arrivals.append(arriving := self.new_int_var(0, owned, ""))
            load = sum(int(n) * self.makes[plant.parts[j], area] for j, n in zip(ticks.parts, ticks.loads, strict=True))
            self.add(needed >= holds[machine, area])
            self.add(ticks.capacity * needed >= load).only_enforce_if(holds[machine, area])
            self.add(arriving >= needed - standing[area])
        bought, moved = (self.new_int_var(0, owned + self.limits.cells, "") for _ in range(2))
        self.add_max_equality(bought, [sum(needs) - owned, 0])
        self.add(moved >= sum(arrivals) - bought)
        self.add(moved >= sum(standing[area] * (1 - holds[machine, area]) for area in self.premises.sites))
        self.cents.append(round(100 * plant.setup_costs[machine]) * bought)
        return (move_cost(plant, machine) or 0) * moved + plant.setup_costs[machine] * bought


def solve_compact_saving(instance: Instance, seconds: float, seed: int) -> Result:
    started, plant, model = time.monotonic(), instance.plant, _Model(instance)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, seconds - (time.monotonic() - started))
    solver.parameters.num_workers, solver.parameters.random_seed = WORKERS, seed
    ending, today = solver.solve(model), (model.premises.trips or 0) * model.premises.trip_rate
    if ending == cp_model.INFEASIBLE:
        return Result(status="infeasible")
    bound = today - solver.best_objective_bound
    if ending not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Result(status="unknown", net_saving_bound=bound)

    def members(chosen: Literals, area: str) -> tuple[str, ...]:
        return tuple(name for (name, where), literal in chosen.items() if where == area and solver.value(literal))

    areas = (area for area, is_cell in model.is_cell.items() if solver.value(is_cell))
    cells = (Cell(k, members(model.holds, area), members(model.makes, area)) for k, area in enumerate(areas, start=1))
    layout = assess(plant, Design.of(plant, cells))
    assert layout.viable and layout.net_saving is not None
    return Result(
        status="optimal" if math.isclose(layout.net_saving, bound, abs_tol=0.01) else "feasible",
        design=layout.design,
        net_saving=layout.net_saving,
        net_saving_bound=bound,
        whole_cost=today - layout.net_saving,
    )
