"""The order of a cell's machines in which the least volume moves backwards: a linear ordering problem."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cellform.design import Cell
from cellform.floor.workload import Workload
from cellform.names import natural_order

MOST_EXACT = 15


class FlowOrder(NamedTuple):
    """`backtracking` is the share of the volume moved within the cell that goes backwards. None without routes."""

    machines: tuple[str, ...]
    backtracking: float | None


def flow_order(workload: Workload, cell: Cell) -> FlowOrder:
    """A move joins two successive operations of the family in the cell, whatever is done elsewhere between them."""
    plant = workload.plant
    if not plant.routes:
        return FlowOrder(tuple(sorted(cell.machines, key=natural_order)), None)
    routes = [[m for m in plant.routes.get(part, ()) if m in cell.machines] for part in cell.parts]
    stages: dict[str, list[float]] = defaultdict(list)
    for route in routes:
        for position, machine in enumerate(route):
            stages[machine].append((position + 0.5) / len(route))
    machines = sorted(
        cell.machines, key=lambda m: (sum(stages[m]) / len(stages[m]) if stages[m] else 1, natural_order(m))
    )
    index, moves = {machine: i for i, machine in enumerate(machines)}, np.zeros((len(machines), len(machines)))
    for route, volume in zip(routes, workload.volume[workload.rows(cell.parts)], strict=True):
        for origin, target in pairwise(route):
            moves[index[origin], index[target]] += volume * (origin != target)
    order = least_backtracking(moves)
    backwards = np.tril(moves[np.ix_(order, order)]).sum()
    return FlowOrder(tuple(machines[i] for i in order), float(backwards / moves.sum()) if backwards else 0.0)


def least_backtracking(moves: np.ndarray) -> list[int]:
    """An order for `moves[origin, target]`: exact up to `MOST_EXACT` machines. Ties keep the given order."""
    if not np.tril(moves).any():
        return list(range(len(moves)))
    return _over_subsets(moves) if len(moves) <= MOST_EXACT else _by_insertion(moves)


def _over_subsets(moves: np.ndarray) -> list[int]:
    """`least[s]` is the least backtracking among the machines of the bit set `s`, when they come first."""
    count = len(moves)
    bits, sets = 1 << np.arange(count), np.arange(1 << count)
    holds = (sets[:, None] & bits) > 0
    backwards, sizes = holds @ moves.T, holds.sum(axis=1)  # [s, i]: from i back into s
    least, last = np.zeros(len(sets)), np.zeros(len(sets), dtype=np.int64)
    for size in range(1, count + 1):
        layer = sets[sizes == size]
        totals = np.where(holds[layer], least[layer[:, None] ^ bits] + backwards[layer], np.inf)
        least[layer], last[layer] = totals.min(axis=1), count - 1 - totals[:, ::-1].argmin(axis=1)
    order, left = [], int(sets[-1])
    while left:
        order.append(int(last[left]))
        left ^= 1 << order[-1]
    return order[::-1]


def _by_insertion(moves: np.ndarray) -> list[int]:
    """Put each machine in turn in its best position, until none gains."""
    order, improved, noise = list(range(len(moves))), True, moves.sum() * 1e-12
    while improved:
        improved = False
        for machine in range(len(moves)):
            was, others = order.index(machine), [other for other in order if other != machine]
            added = np.cumsum([0, *(moves[machine, others] - moves[others, machine])])
            if added.min() < added[was] - noise:
                others.insert(int(added.argmin()), machine)
                order, improved = others, True
    return order
