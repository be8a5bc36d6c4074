"""A design: cells of machines and parts, with every figure computed from them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from cellform.moves import count_moves, todays_cells
from cellform.plant import Plant


@dataclass(frozen=True)
class Cell:
    """Machines that stand together, and the family of parts made there. Cells are numbered from 1."""

    number: int
    machines: tuple[str, ...]
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Design:
    """Cells and their figures. Build one with `Design.of`.

    Attributes:
        exceptional_elements: part-machine pairs whose machine is missing from the part's cell.
        weighted_exceptional: the same, each counting its part's demand. None unless the plant is weighted by demand.
        exceptional_score: what is optimised: the count, or the weighted figure times `Incidence.weight_scale`.
        voids: machines in a part's cell that the part does not use.
        setup_cost: of every placed machine. None where costs are unknown.
        moves: machines moved, bought or retired. None without a current layout.
    """

    cells: tuple[Cell, ...] = field(repr=False)
    exceptional_elements: int
    weighted_exceptional: float | None
    exceptional_score: int = field(repr=False)
    voids: int
    efficacy: float
    setup_cost: float | None
    machines_selected: int
    machines_duplicated: int
    moves: int | None

    @classmethod
    def of(cls, plant: Plant, cells: Iterable[Cell]) -> "Design":
        """Score cells that hold each of the plant's parts once, and none of its shared machines."""
        cells, incidence = tuple(cells), plant.incidence
        exceptional = score = voids = 0
        for cell in cells:
            parts = np.array([incidence.part_index[part] for part in cell.parts], dtype=np.int64)
            inside = incidence.overlap(cell.machines)[parts]
            outside = incidence.operations[parts] - inside
            exceptional += int(outside.sum())
            score += int(outside @ incidence.weights[parts])
            voids += len(cell.machines) * len(parts) - int(inside.sum())
        pairs = int(incidence.operations.sum())
        copies = Counter(machine for cell in cells for machine in cell.machines)
        cost = sum(Decimal(str(plant.setup_costs.get(machine, 0))) * count for machine, count in copies.items())
        today = list(todays_cells(plant).values())
        return cls(
            cells=cells,
            exceptional_elements=exceptional,
            weighted_exceptional=score / incidence.weight_scale if plant.weight == "demand" else None,
            exceptional_score=score,
            voids=voids,
            efficacy=(pairs - exceptional) / max(pairs + voids, 1),
            setup_cost=float(cost) if plant.setup_costs else None,
            machines_selected=copies.total(),
            machines_duplicated=copies.total() - len(copies),
            moves=count_moves([cell.machines for cell in cells], today) if today else None,
        )
