"""What kernels see of a problem."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cellform.engine.compiled import inlined, kernel
from cellform.measures.incidence import Incidence
from cellform.plant import Plant


class Shop(NamedTuple):
    """Arrays by unit end in a null unit of no machines, so that "none" needs no branch."""

    cells: int
    areas: int  # the cells, then the remainder where parts may go there: one more cell, which holds no machine
    units: int
    parts: int
    min_parts: int
    uses: np.ndarray  # [unit, part]: how many of the unit's machines the part visits
    unit_start: np.ndarray  # the parts of unit u are unit_parts[unit_start[u]:unit_start[u + 1]]
    unit_parts: np.ndarray
    part_start: np.ndarray  # the units of part j are part_units[part_start[j]:part_start[j + 1]]
    part_units: np.ndarray
    part_visits: np.ndarray  # `uses` for each entry of `part_units`
    operations: np.ndarray  # [part]
    weight: np.ndarray  # [part]
    width: np.ndarray  # [unit]: machines in it
    conflict: np.ndarray  # [unit, unit]: may not share a cell
    has_conflicts: bool
    smallest: int  # see `sizes`
    largest: int
    room: np.ndarray
    least: np.ndarray  # see `allowances`
    most: np.ndarray
    usage: np.ndarray
    allowance: np.ndarray
    today: np.ndarray


_ROUTINGS: WeakKeyDictionary[Incidence, dict[str, np.ndarray]] = WeakKeyDictionary()


def routing_arrays(plant: Plant) -> dict[str, Any]:
    """The large arrays, which all of a plant's problems share."""
    incidence = plant.incidence
    if incidence not in _ROUTINGS:
        uses = np.zeros((len(plant.inseparable) + 1, len(plant.parts)), dtype=np.int16)
        for unit, group in enumerate(plant.inseparable):
            uses[unit] = incidence.uses[:, [incidence.machine_index[machine] for machine in group]].sum(axis=1)
        _ROUTINGS[incidence] = visit_arrays(uses) | {"operations": incidence.operations, "weight": incidence.weights}
    return _ROUTINGS[incidence]


def visit_arrays(uses: np.ndarray) -> dict[str, Any]:
    """`Shop.uses`, and its sparse forms."""
    arrays = {"uses": uses, "part_visits": uses.T[uses.T > 0]}
    arrays["unit_start"], arrays["unit_parts"] = sparse_rows(uses)
    arrays["part_start"], arrays["part_units"] = sparse_rows(uses.T)
    return arrays


def by_unit(values: list[int]) -> np.ndarray:
    return np.array([*values, 0], dtype=np.int64)


def sparse_rows(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Starts and columns of the non-zero entries. They are unsigned, which spares kernels the test for wrap-around."""
    rows, columns = np.nonzero(matrix)
    return np.searchsorted(rows, np.arange(len(matrix) + 1)).astype(np.uint32), columns.astype(np.uint32)


def ragged(rows: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
    """Starts and entries. They are unsigned, which spares kernels the test for wrap-around."""
    starts = np.cumsum([0, *map(len, rows)])
    return starts.astype(np.uint32), np.array([entry for row in rows for entry in row], dtype=np.uint32)


def part_scores(shop: Shop, layout: np.ndarray, objective: int, sign: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """[part, area]: what each part adds in each area to the goal's value, and to the other objective."""
    value, other = np.empty((2, shop.parts, shop.areas), dtype=np.int64)
    _score_parts(shop, np.ascontiguousarray(layout), objective, sign, value, other)
    return value, other


@inlined
def score_parts(
    shop: Shop, layout: np.ndarray, objective: int, sign: int, value: np.ndarray, other: np.ndarray
) -> None:
    for area in range(shop.areas):
        size = 0
        for unit in range(shop.units if area < shop.cells else 0):
            size += layout[area, unit] * shop.width[unit]
        for part in range(shop.parts):
            inside = 0
            if size:
                for position in range(shop.part_start[part], shop.part_start[part + 1]):
                    inside += layout[area, shop.part_units[position]] * shop.part_visits[position]
            exceptional, voids = (shop.operations[part] - inside) * shop.weight[part], size - inside
            value[part, area] = sign * (voids if objective else exceptional)
            other[part, area] = exceptional if objective else voids


@kernel
def _score_parts(
    shop: Shop, layout: np.ndarray, objective: int, sign: int, value: np.ndarray, other: np.ndarray
) -> None:
    score_parts(shop, layout, objective, sign, value, other)
