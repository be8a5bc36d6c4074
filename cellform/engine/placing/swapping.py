"""Annealing for machines of one size, which only trade places. This is the quadratic assignment problem."""

import numpy as np

from cellform.engine.compiled import below, kernel, tolerated_rise, vectorised

_BATCH = 1024


def swapped(
    flows: np.ndarray,
    boxes: np.ndarray,
    movable: np.ndarray,
    heat: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> np.ndarray:
    """The best order of the boxes that was met. `flows` is float32, and its width a multiple of 8."""
    x, y = centres(boxes, flows.shape[1])
    places, best = np.arange(len(boxes)), np.arange(len(boxes))
    _swap(flows, x, y, movable, places, best, *heat, steps // _BATCH + 1, state, alarm, np.zeros(_BATCH))
    return boxes[best]


def centres(boxes: np.ndarray, width: int) -> np.ndarray:
    """[2, width], filled up with zeros."""
    found = np.zeros((2, width), dtype=np.float32)
    found[:, : len(boxes)] = (boxes[:, :2] + boxes[:, 2:]).T / 2
    return found


@vectorised
def _change(flows: np.ndarray, x: np.ndarray, y: np.ndarray, a: int, b: int) -> float:
    ax, ay, bx, by, total = x[a], y[a], x[b], y[b], np.float32(0)
    for k in range(len(x)):
        further = abs(bx - x[k]) + abs(by - y[k]) - abs(ax - x[k]) - abs(ay - y[k])
        total += (flows[a, k] - flows[b, k]) * further
    return total + np.float32(2) * flows[a, b] * (abs(ax - bx) + abs(ay - by))


@kernel
def _swap(
    flows: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    movable: np.ndarray,
    places: np.ndarray,
    best: np.ndarray,
    hot: float,
    cold: float,
    batches: int,
    state: np.ndarray,
    alarm: np.ndarray,
    rises: np.ndarray,
) -> None:
    """The pairs come in turn. A logarithm costs as much as a swap, so the tolerated rises are drawn from a table."""
    for k in range(len(rises)):
        rises[k] = tolerated_rise(state, 1.0)
    cost, least, first, second = 0.0, 0.0, 0, 0
    for batch in range(batches):
        if alarm[0]:
            return
        temperature = hot * (cold / hot) ** (batch / batches)
        for _ in range(_BATCH):
            second += 1
            if second == len(movable):
                first = first + 1 if first + 2 < len(movable) else 0
                second = first + 1
            a, b = movable[first], movable[second]
            change = _change(flows, x, y, a, b)
            if change > 8 * temperature or change > temperature * rises[below(state, _BATCH)]:
                continue
            x[a], x[b], y[a], y[b], places[a], places[b] = x[b], x[a], y[b], y[a], places[b], places[a]
            cost += change
            if cost < least:
                least = cost
                for k in range(len(places)):
                    best[k] = places[k]
