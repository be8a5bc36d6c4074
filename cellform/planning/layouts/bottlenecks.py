"""The machines that parts leave their cells for."""

from dataclasses import dataclass

import numpy as np

from cellform.design import Cell, Design
from cellform.names import natural_order
from cellform.plant import Plant


@dataclass(frozen=True)
class Bottleneck:
    """A machine, the exceptional elements it causes, and what one more copy would do while all parts stay put.

    Attributes:
        cell: the number of the cell where a copy helps most.
        removed, weighted_removed: the exceptional elements that this copy removes.
        voids_added: the parts of that cell that would not use it.
        cost: of what must be bought for it: 0 where the plant has one to spare, None where its price is unknown.
    """

    machine: str
    exceptional_elements: int
    weighted_exceptional: float | None
    cell: int
    removed: int
    weighted_removed: float | None
    voids_added: int
    cost: float | None


def bottlenecks(plant: Plant, design: Design) -> list[Bottleneck]:
    """Every machine that causes an exceptional element, worst first, by demand where the plant is weighted."""
    incidence = plant.incidence
    counts = np.zeros((len(design.areas), len(incidence.machines)), dtype=np.int64)
    scores = np.zeros_like(counts)
    for k, cell in enumerate(design.areas):
        parts = [incidence.part_index[part] for part in cell.parts]
        outside = incidence.uses[parts]
        outside[:, [incidence.machine_index[machine] for machine in cell.machines if cell.number]] = False
        counts[k], scores[k] = outside.sum(axis=0), incidence.weights[parts] @ outside

    def weighted(score: int) -> float | None:
        return int(score) / incidence.weight_scale if plant.weight == "demand" else None

    def describe(i: int) -> Bottleneck:
        k = max(range(len(design.cells)), key=lambda k: (scores[k, i], counts[k, i], -len(design.cells[k].parts)))
        return Bottleneck(
            machine=incidence.machines[i],
            exceptional_elements=int(counts[:, i].sum()),
            weighted_exceptional=weighted(scores[:, i].sum()),
            cell=design.cells[k].number,
            removed=int(counts[k, i]),
            weighted_removed=weighted(scores[k, i]),
            voids_added=len(design.cells[k].parts) - int(counts[k, i]),
            cost=_price(plant, design, design.cells[k], incidence.machines[i]),
        )

    found = [describe(i) for i in np.flatnonzero(counts.any(axis=0)).tolist()]
    return sorted(
        found, key=lambda b: (-(b.weighted_exceptional or 0), -b.exceptional_elements, natural_order(b.machine))
    )


def _price(plant: Plant, design: Design, cell: Cell, machine: str) -> float | None:
    capacity = plant.capacity
    needs = [capacity.needed_by(machine, other.parts) for other in design.cells if machine in other.machines]
    bought = capacity.to_buy(machine, [*needs, capacity.needed_by(machine, cell.parts)]) - capacity.to_buy(
        machine, needs
    )
    price = plant.setup_costs.get(machine)
    return 0.0 if bought <= 0 else price and round(price * bought, 6)
