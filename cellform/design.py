"""A design: cells of machines and parts, with every figure computed from them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from cellform.areas import working_cells
from cellform.measures.money import from_millionths, millionths
from cellform.measures.moves import count_moves
from cellform.names import natural_order
from cellform.plant import Plant


@dataclass(frozen=True)
class Cell:
    """Machines that stand together, and the family of parts made there. Cells are numbered from 1, the remainder 0."""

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
        setup_cost: of every placed machine, with each type in the remainder once. None where a cost is unknown.
        machines_selected: placements of types in cells, and types in the remainder.
        moves: machines moved, bought or retired. None without a current layout.
        remainder: the machine types and parts that are in no cell. None where there are none.
        machines_bought: what the cells need beyond what the plant has.
        investment: those at their setup cost. None where one of their costs is unknown.
        in_place: its cells stay in today's areas although others would save more, as `max_moves = 0` was asked.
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
    remainder: Cell | None = field(default=None, repr=False)
    machines_bought: int = 0
    investment: float | None = None
    in_place: bool = field(default=False, repr=False)

    @property
    def areas(self) -> tuple[Cell, ...]:
        """The cells and then the remainder, which between them list every part and machine."""
        return (*self.cells, self.remainder) if self.remainder else self.cells

    @classmethod
    def of(cls, plant: Plant, cells: Iterable[Cell]) -> "Design":
        """Score cells that hold no part twice and no shared machine. What no cell from 1 up holds is the remainder."""
        cells, incidence = tuple(cell for cell in cells if cell.number), plant.incidence
        outside, homeless, voids = incidence.operations.copy(), np.ones(len(plant.parts), dtype=np.bool_), 0
        for cell in cells:
            parts = np.array([incidence.part_index[part] for part in cell.parts], dtype=np.int64)
            inside = incidence.overlap(cell.machines)[parts]
            outside[parts] -= inside
            homeless[parts] = False
            voids += len(cell.machines) * len(parts) - int(inside.sum())
        exceptional, score, pairs = (
            int(outside.sum()),
            int(outside @ incidence.weights),
            int(incidence.operations.sum()),
        )
        copies = Counter(machine for cell in cells for machine in cell.machines)
        rest = Cell(
            0,
            tuple(sorted(set(plant.cell_machines) - set(copies), key=natural_order)),
            tuple(sorted((plant.parts[part] for part in np.flatnonzero(homeless)), key=natural_order)),
        )
        copies.update(rest.machines)
        bought = plant.capacity.bought(cells)
        today = list(working_cells(plant).values())
        return cls(
            cells=cells,
            exceptional_elements=exceptional,
            weighted_exceptional=score / incidence.weight_scale if plant.weight == "demand" else None,
            exceptional_score=score,
            voids=voids,
            efficacy=(pairs - exceptional) / max(pairs + voids, 1),
            setup_cost=_cost_of(plant, copies),
            machines_selected=copies.total(),
            machines_duplicated=copies.total() - len(copies),
            moves=count_moves([cell.machines for cell in cells], today) if today else None,
            remainder=rest if rest.machines or rest.parts else None,
            machines_bought=sum(bought.values()),
            investment=_cost_of(plant, bought),
        )


def _cost_of(plant: Plant, counts: Mapping[str, int]) -> float | None:
    if any(machine not in plant.setup_costs for machine in counts):
        return None
    return from_millionths(sum(millionths(plant.setup_costs[machine]) * count for machine, count in counts.items()))
