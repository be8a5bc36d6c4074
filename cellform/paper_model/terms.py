"""What the families of constraints are written with."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

from cellform.measures.money import from_millionths, millionths
from cellform.plant import Plant


def require(model: pyo.ConcreteModel, name: str, constraints: dict[Any, Any]) -> None:
    if constraints:
        model.add_component(name, pyo.Constraint(list(constraints), rule=constraints))


def positions(plant: Plant, machines: Iterable[str]) -> list[int]:
    return sorted(plant.incidence.machine_index[machine] + 1 for machine in machines)


def copies_of(model: pyo.ConcreteModel, i: int) -> Any:
    return sum(model.machine_in_cell[i, k] for k in model.cells)


def price_of(plant: Plant, machine: str) -> float:
    return from_millionths(millionths(plant.setup_costs.get(machine, 0)))
