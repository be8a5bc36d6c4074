"""Which of today's areas each cell takes: the choice that saves most money.

Taking an area keeps machines from moving, and saves the trips to the shared machines that stand there. Each pair of a
cell and an area has a *promise*, and no choice gains more than the promises of its pairs together. So choices are tried
in order of promise (Murty's ranking of assignments), until the next cannot beat the best.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count

import numpy as np

MOST_TRIED = 200

Choice = dict[int, int]
"""For each cell that takes one of today's areas, that area. Both are positions."""


def best_sites(promise: np.ndarray, gain: Callable[[Choice], float], noise: float) -> Choice:
    """`promise[cell, area]` bounds `gain`, which is that over giving every cell a new area."""
    best, most = Choice(), 0.0
    for tried, (promised, choice) in enumerate(_in_order_of_promise(promise)):
        if promised <= most + noise or tried == MOST_TRIED:
            break
        if (gained := gain(choice)) > most:
            best, most = choice, gained
        if promised <= most + noise:
            break
    return best


def _in_order_of_promise(promise: np.ndarray) -> Iterator[tuple[float, Choice]]:
    from scipy.optimize import linear_sum_assignment  # slow to import

    cells, areas = promise.shape
    own_new_area = np.where(np.eye(cells, dtype=np.bool_), 0.0, math.inf)
    waiting: list[tuple[float, int, np.ndarray, np.ndarray]] = []
    ticket = count()

    def offer(costs: np.ndarray) -> None:
        with suppress(ValueError):  # no choice is left
            rows, columns = linear_sum_assignment(costs)
            heapq.heappush(waiting, (float(costs[rows, columns].sum()), next(ticket), columns, costs))

    offer(np.hstack([np.where(promise > 0, -promise, math.inf), own_new_area]))
    while waiting:
        cost, _, columns, costs = heapq.heappop(waiting)
        yield -cost, {cell: int(area) for cell, area in enumerate(columns) if area < areas}
        for cell, area in enumerate(columns):  # the others agree with this choice up to the cell, and differ there
            without, kept = costs.copy(), costs[cell, area]
            without[cell, area] = math.inf
            offer(without)
            costs[cell] = math.inf
            costs[cell, area] = kept
