"""A design's block-diagonal matrix: one row per placed machine, one column per part."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cellform.design import Cell, Design
from cellform.names import natural_order
from cellform.planning import cell_names
from cellform.plant import REMAINDER, Plant


@dataclass(frozen=True)
class Block:
    """The rows and columns of one cell."""

    name: str
    top: int
    left: int
    rows: int
    columns: int


@dataclass(frozen=True)
class Matrix:
    """`inside`, `exceptional` and `voids` are `[row, column]` masks. `copies[row]` is above 1 for a duplicate.

    An exceptional element on a duplicated machine is drawn once, in that machine's first row. The `remainder` comes
    after the blocks, and is none of them: all of its entries are exceptional.
    """

    machines: list[str]
    copies: list[int]
    parts: list[str]
    blocks: list[Block]
    inside: np.ndarray
    exceptional: np.ndarray
    voids: np.ndarray
    remainder: Block


def arrange(plant: Plant, design: Design, names: Mapping[int, str] | None = None) -> Matrix:
    """Order rows and columns by cell, and within a cell so that parts with the same machines stand side by side."""
    incidence, names = plant.incidence, names or cell_names(plant, design.cells)
    machines: list[str] = []
    parts: list[str] = []
    blocks = []
    for cell in sorted(design.cells, key=lambda cell: natural_order(names[cell.number])):
        blocks.append(Block(names[cell.number], len(machines), len(parts), len(cell.machines), len(cell.parts)))
        held, family = sorted(cell.machines, key=natural_order), sorted(cell.parts, key=natural_order)
        unused = ~incidence.uses[[incidence.part_index[p] for p in family]][
            :, [incidence.machine_index[m] for m in held]
        ]
        machines += held
        parts += [family[j] for j in np.lexsort(unused.T[::-1]).tolist()]
    copies = Counter(machines)
    rest = design.remainder or Cell(0, (), ())
    remainder = Block(REMAINDER, len(machines), len(parts), len(rest.machines), len(rest.parts))
    machines += rest.machines
    parts += rest.parts

    rows = np.array([incidence.machine_index[machine] for machine in machines])
    uses = incidence.uses[[incidence.part_index[part] for part in parts]][:, rows].T
    in_block, at_home = np.zeros_like(uses), np.zeros_like(uses)
    for block in blocks:
        own, columns = slice(block.top, block.top + block.rows), slice(block.left, block.left + block.columns)
        in_block[own, columns] = True
        at_home[np.isin(rows, rows[own]), columns] = True
    first_copy = np.array([machines.index(machine) == row for row, machine in enumerate(machines)])
    return Matrix(
        machines=machines,
        copies=[copies[machine] for machine in machines],
        parts=parts,
        blocks=blocks,
        inside=uses & in_block,
        exceptional=uses & ~at_home & first_copy[:, None],
        voids=in_block & ~uses,
        remainder=remainder,
    )


def mark_path(mask: np.ndarray, mark: str) -> str:
    """SVG path data that draws `mark`, which must end where it began, at each true entry of the mask."""
    rows, columns = np.nonzero(mask)
    across, down = np.diff(columns, prepend=0).tolist(), np.diff(rows, prepend=0).tolist()
    return "".join(f"m{x} {y}{mark}" for x, y in zip(across, down, strict=True))
