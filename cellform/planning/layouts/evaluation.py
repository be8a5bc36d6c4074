"""Scoring a layout of machines, and setting a design beside today's."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from cellform.design import Cell, Design
from cellform.errors import InputError
from cellform.moves import match_cells
from cellform.names import did_you_mean, natural_order
from cellform.plant import Plant

NamedLayout = Mapping[str, Collection[str]]


def working_cells(plant: Plant, layout: NamedLayout) -> dict[str, tuple[str, ...]]:
    """The cells in order of name, without the shared machines, and without cells that hold nothing else."""
    held = {name: set(layout[name]) - set(plant.shared_machines) for name in sorted(layout, key=natural_order)}
    return {name: tuple(sorted(machines)) for name, machines in held.items() if machines}


def best_homes(plant: Plant, cells: Collection[Collection[str]]) -> np.ndarray:
    """`[part, cell]`: whether the cell gives the part its fewest exceptional elements, and then its fewest voids."""
    uses, index = plant.incidence.uses, plant.incidence.machine_index
    inside = np.column_stack([uses[:, [index[machine] for machine in held]].sum(axis=1) for held in cells])
    merit = inside * (len(index) + 1) - [len(held) for held in cells]
    return merit == merit.max(axis=1, keepdims=True)


def evaluate(plant: Plant, layout: NamedLayout) -> Design:
    """Score a layout, given as cell name to machines, with each part in the cell that suits it best.

    Cells are numbered in order of name, and the first wins a tie. No limit applies, so a cell may get no part.
    """
    unknown = sorted({machine for held in layout.values() for machine in held} - set(plant.machines))
    if unknown:
        raise InputError(*(_not_in_routings(machine, plant) for machine in unknown))
    cells = list(working_cells(plant, layout).values())
    if not cells:
        raise InputError("The layout puts no machine in a cell, shared machines aside. Give each machine its cell.")
    families: list[list[str]] = [[] for _ in cells]
    for part, home in zip(plant.parts, best_homes(plant, cells).argmax(axis=1).tolist(), strict=True):
        families[home].append(part)
    return Design.of(plant, (Cell(k + 1, held, tuple(families[k])) for k, held in enumerate(cells)))


def _not_in_routings(machine: str, plant: Plant) -> str:
    remedy = did_you_mean(machine, plant.machines) or " Remove it, or correct its name."
    return f'The layout\'s machine "{machine}" is not in the routings.{remedy}'


def today(plant: Plant) -> Design | None:
    """The plant's current layout, scored. None where it has none."""
    return evaluate(plant, plant.current_layout) if working_cells(plant, plant.current_layout) else None


def cell_names(plant: Plant, cells: Sequence[Cell]) -> dict[int, str]:
    """What to call each cell, by its number: the name of today's cell that it continues, or else a free number."""
    current = working_cells(plant, plant.current_layout)
    matched = match_cells([cell.machines for cell in cells], list(current.values())) if current else {}
    names = {cells[new].number: list(current)[old] for new, old in matched.items()}
    for cell in cells:
        if cell.number not in names:
            taken = {*plant.current_layout, *names.values()}
            names[cell.number] = next(str(n) for n in count(cell.number) if str(n) not in taken)
    return names


@dataclass(frozen=True)
class Gain:
    """How much of each figure a design saves. Negative where it has more; None where the figure is unknown."""

    exceptional_elements: int
    weighted_exceptional: float | None
    voids: int


def gain(before: Design, after: Design) -> Gain:
    """What changing from `before` to `after` saves."""
    weighted = None
    if before.weighted_exceptional is not None and after.weighted_exceptional is not None:
        weighted = round(before.weighted_exceptional - after.weighted_exceptional, 6)
    return Gain(before.exceptional_elements - after.exceptional_elements, weighted, before.voids - after.voids)
