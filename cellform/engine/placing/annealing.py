"""Annealing for machines of any size. One is put somewhere, and pushes those in its way along the aisle or the row.

Machines never overlap, and always keep to the aisles. Cells may overlap on the way, at a price that rises.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import below, inlined, kernel, tolerated_rise, vectorised
from cellform.engine.placing.site import Site
from cellform.engine.placing.swapping import centres

_BATCH, _FRIENDS = 256, 32
_AWAY = -1e30
_ONTO, _BESIDE, _SLIDE, _HOME = range(4)


class Ground(NamedTuple):
    """What no run changes.

    Attributes:
        is_held: [machine and then obstacle].
        friends: [machine, _FRIENDS]: those that it exchanges lots with, and those of its cell.
        homes: [place, 4], of which each machine may keep those in its range of `home_ranges`.
        cell_starts: the first machine of each cell, and last their end. The shared ones are the first `shared`.
        grain: the step of a slide.
    """

    hall: np.ndarray
    sides: np.ndarray
    flows: np.ndarray
    movable: np.ndarray
    is_held: np.ndarray
    friends: np.ndarray
    homes: np.ndarray
    home_ranges: np.ndarray
    move_costs: np.ndarray
    cell_starts: np.ndarray
    shared: int
    grain: float
    slack: float


class _Work(NamedTuple):
    """`changed` lists the machines of one move, `before` has their boxes, and `size[0]` their number."""

    boxes: np.ndarray
    x: np.ndarray
    y: np.ndarray
    changed: np.ndarray
    before: np.ndarray
    is_changed: np.ndarray
    size: np.ndarray
    queue: np.ndarray
    is_queued: np.ndarray
    targets: np.ndarray
    around: np.ndarray
    grown: np.ndarray


def ground_of(site: Site, generator: np.random.Generator) -> Ground:
    count, kinds = len(site.sizes), site.kinds[site.homes]
    flows = np.zeros((count, -(-count // 8) * 8), dtype=np.float32)
    flows[:, :count] = site.flows
    mates = (site.cells[:, None] == site.cells) & (site.cells > 0)
    liking = sum(each / np.maximum(each.sum(axis=1, keepdims=True), 1e-30) for each in (np.sqrt(site.flows), mates))
    friends = [generator.choice(count, _FRIENDS, p=row / row.sum()) for row in liking + np.full((count, count), 1e-9)]
    numbers = np.unique(site.cells[site.cells > 0])
    return Ground(
        hall=site.hall,
        sides=site.sides,
        flows=flows,
        movable=site.movable,
        is_held=np.concatenate([site.pinned, np.ones(len(site.obstacles), dtype=np.bool_)]),
        friends=np.array(friends),
        homes=site.today[site.homes],
        home_ranges=np.column_stack([np.searchsorted(kinds, site.kinds, side) for side in ("left", "right")]),
        move_costs=site.move_costs,
        cell_starts=np.append(np.searchsorted(site.cells, numbers), count),
        shared=int((site.cells < 0).sum()),
        grain=10 ** np.floor(np.log10(site.sizes.min())) / 2,
        slack=site.slack,
    )


def annealed(
    site: Site,
    ground: Ground,
    start: np.ndarray,
    heat: tuple[float, float],
    price: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> np.ndarray | None:
    """The best boxes met in which no cells overlap. `price` is that of a unit of overlap, at first and at last."""
    count, cells, best = len(start), len(ground.cell_starts), np.full(start.shape, np.nan)
    boxes, (x, y) = np.concatenate([start, site.obstacles]), centres(start, ground.flows.shape[1])
    work = _Work(
        boxes,
        x,
        y,
        changed=np.zeros(count, dtype=np.int64),
        before=np.zeros((count, 4)),
        is_changed=np.zeros(count, dtype=np.bool_),
        size=np.zeros(1, dtype=np.int64),
        queue=np.zeros(count, dtype=np.int64),
        is_queued=np.zeros(len(boxes), dtype=np.bool_),
        targets=np.zeros((2, 4)),
        around=np.zeros((cells, 4)),
        grown=np.zeros((cells, 4)),
    )
    _anneal(ground, work, best, *heat, *price, steps // _BATCH + 1, state, alarm)
    return None if np.isnan(best[0, 0]) else best


@inlined
def _copy(source: np.ndarray, row: int, target: np.ndarray, to: int) -> None:
    for edge in range(4):
        target[to, edge] = source[row, edge]


@inlined
def _shared_extent(one: np.ndarray, i: int, other: np.ndarray, j: int) -> float:
    """Above 0 where two boxes overlap."""
    across = min(one[i, 2], other[j, 2]) - max(one[i, 0], other[j, 0])
    return min(across, min(one[i, 3], other[j, 3]) - max(one[i, 1], other[j, 1]))


@inlined
def _note(work: _Work, machine: int) -> None:
    if not work.is_changed[machine]:
        work.is_changed[machine], work.changed[work.size[0]] = True, machine
        _copy(work.boxes, machine, work.before, machine)
        work.size[0] += 1


@inlined
def _is_home(ground: Ground, boxes: np.ndarray, machine: int) -> bool:
    for home in range(ground.home_ranges[machine, 0], ground.home_ranges[machine, 1]):
        off = 0.0
        for edge in range(4):
            off = max(off, abs(boxes[machine, edge] - ground.homes[home, edge]))
        if off <= ground.slack:
            return True
    return False


@inlined
def _touches_an_aisle(ground: Ground, boxes: np.ndarray, machine: int) -> bool:
    sides = ground.sides
    for side in range(len(sides)):
        axis = int(sides[side, 0])
        if abs(boxes[machine, 1 - axis + 2 * (sides[side, 2] < 0)] - sides[side, 1]) <= ground.slack:
            shared = min(boxes[machine, axis + 2], sides[side, 4]) - max(boxes[machine, axis], sides[side, 3])
            if shared >= ground.grain - ground.slack:
                return True
    return len(sides) == 0


@inlined
def _nearest_side(sides: np.ndarray, boxes: np.ndarray, row: int) -> int:
    nearest, least = 0, np.inf
    for side in range(len(sides)):
        axis = int(sides[side, 0])
        along = (boxes[row, axis] + boxes[row, axis + 2]) / 2
        gap = abs(boxes[row, 1 - axis + 2 * (sides[side, 2] < 0)] - sides[side, 1])
        gap += max(sides[side, 3] - along, along - sides[side, 4], 0.0)
        if gap < least:
            nearest, least = side, gap
    return nearest


@inlined
def _put(ground: Ground, work: _Work, machine: int, target: int, how: int, state: np.ndarray) -> tuple[int, int]:
    """Set the machine at or beside the target box. Gives the axis and the way in which it pushes."""
    boxes, before, targets, hall = work.boxes, work.before, work.targets, ground.hall
    width, depth = before[machine, 2] - before[machine, 0], before[machine, 3] - before[machine, 1]
    if below(state, 4) == 0 and depth <= hall[0] + ground.slack and width <= hall[1] + ground.slack:
        width, depth = depth, width
    side = _nearest_side(ground.sides, targets, target) ^ (how != _HOME and below(state, 6) == 0)
    is_row = depth > hall[1] - ground.slack or width > hall[0] - ground.slack
    free_axis = int(depth <= hall[1] - ground.slack) if is_row else below(state, 2)
    axis = int(ground.sides[side, 0]) if len(ground.sides) else free_axis
    length, breadth = (depth, width) if axis else (width, depth)
    low, high = targets[target, axis], targets[target, axis + 2]
    way = 1 if (before[machine, axis] + before[machine, axis + 2] > low + high) != (below(state, 5) == 0) else -1
    if how == _HOME:
        _copy(targets, target, boxes, machine)
        return axis, way

    choice = below(state, 8)
    if how == _SLIDE:
        way = 2 * below(state, 2) - 1
        shift = way * ground.grain * below(state, 2 + below(state, 4) ** 2)
        low, high = low + shift, high + shift
    if choice == 0:
        start = (low + high - length) / 2
    elif choice > 4 and how == _BESIDE:
        start = high if way > 0 else low - length
    else:
        start = low if way > 0 else high - length
    if len(ground.sides):
        across = ground.sides[side, 1] - breadth * (ground.sides[side, 2] < 0)
    elif how == _BESIDE and below(state, 5) == 0:
        across = before[machine, 1 - axis]
    else:
        across = targets[target, 1 - axis] + (targets[target, 3 - axis] - targets[target, 1 - axis] - breadth) * (
            below(state, 3) / 2
        )
    start, across = max(min(start, hall[axis] - length), 0.0), max(min(across, hall[1 - axis] - breadth), 0.0)
    boxes[machine, axis], boxes[machine, axis + 2] = start, start + length
    boxes[machine, 1 - axis], boxes[machine, 3 - axis] = across, across + breadth
    return axis, way


@inlined
def _push(ground: Ground, work: _Work, machine: int, axis: int, way: int) -> bool:
    """Clear the machine's place, the nearest first. False where that meets a wall or something that must stay."""
    boxes, queue, is_queued = work.boxes, work.queue, work.is_queued
    queue[0], is_queued[machine], settled, size, fits = machine, True, 0, 1, True
    while fits and settled < size:
        for at in range(settled + 1, size):
            if way * boxes[queue[at], axis] < way * boxes[queue[settled], axis]:
                queue[settled], queue[at] = queue[at], queue[settled]
        own, at = queue[settled], 0
        _note(work, own)
        while at < settled:
            other, at = queue[at], at + 1
            if _shared_extent(boxes, own, boxes, other) > ground.slack:
                shift = boxes[other, axis + 1 + way] - boxes[own, axis + 1 - way]
                boxes[own, axis], boxes[own, axis + 2], at = boxes[own, axis] + shift, boxes[own, axis + 2] + shift, 0
        settled += 1
        fits = boxes[own, axis] >= -ground.slack and boxes[own, axis + 2] <= ground.hall[axis] + ground.slack
        for other in range(len(boxes) if fits else 0):
            if _shared_extent(boxes, own, boxes, other) > ground.slack and not is_queued[other]:
                if ground.is_held[other]:
                    fits = False
                    break
                queue[size], is_queued[other] = other, True
                size += 1
    for at in range(size):
        is_queued[queue[at]] = False
    return fits


@vectorised
def _further(
    flows: np.ndarray, x: np.ndarray, y: np.ndarray, machine: int, to_x: np.float32, to_y: np.float32
) -> float:
    own_x, own_y, total = x[machine], y[machine], np.float32(0)
    for k in range(len(x)):
        total += flows[machine, k] * (abs(to_x - x[k]) + abs(to_y - y[k]) - abs(own_x - x[k]) - abs(own_y - y[k]))
    return float(total)


@inlined
def _widen(around: np.ndarray, cell: int, boxes: np.ndarray, machine: int) -> None:
    for edge in range(2):
        around[cell, edge] = min(around[cell, edge], boxes[machine, edge])
        around[cell, edge + 2] = max(around[cell, edge + 2], boxes[machine, edge + 2])


@inlined
def _overlap_of_cells(ground: Ground, work: _Work) -> float:
    """How far the cells' rectangles overlap, and their machines would have to go to leave one another's."""
    boxes, around, grown, starts, total = work.boxes, work.around, work.grown, ground.cell_starts, 0.0
    cells = len(starts) - 1 if len(starts) > 2 else 0
    for cell in range(cells):
        _copy(boxes, starts[cell], around, cell)
        for machine in range(starts[cell] + 1, starts[cell + 1]):
            _widen(around, cell, boxes, machine)
        _copy(around, cell, grown, cell)
        for machine in range(ground.shared):
            x, y = (boxes[machine, 0] + boxes[machine, 2]) / 2, (boxes[machine, 1] + boxes[machine, 3]) / 2
            if min(x - around[cell, 0], around[cell, 2] - x, y - around[cell, 1], around[cell, 3] - y) > -ground.slack:
                _widen(grown, cell, boxes, machine)
    for cell in range(cells):
        for other in range(cells):
            extent = _shared_extent(grown, cell, grown, other)
            if other != cell and extent > ground.slack:
                total += extent / 2
                for machine in range(starts[cell], starts[cell + 1]):
                    across = min(boxes[machine, 2] - grown[other, 0], grown[other, 2] - boxes[machine, 0])
                    total += max(
                        min(across, boxes[machine, 3] - grown[other, 1], grown[other, 3] - boxes[machine, 1]), 0
                    )
    return total


@inlined
def _propose(ground: Ground, work: _Work, state: np.ndarray) -> bool:
    """Change the boxes by one move. False where it breaks a rule."""
    boxes, targets, count = work.boxes, work.targets, len(work.changed)
    first, second, choice = ground.movable[below(state, len(ground.movable))], -1, below(state, 20)
    other = ground.friends[first, below(state, _FRIENDS)] if below(state, 3) else below(state, count)
    low, high = ground.home_ranges[first, 0], ground.home_ranges[first, 1]
    if choice < 3 and low < high:
        how = _HOME
        _copy(ground.homes, low + below(state, high - low), targets, 0)
        for machine in range(count * below(state, 2)):
            if machine != first and _shared_extent(boxes, machine, targets, 0) > ground.slack:
                second = machine
    elif choice < 8:
        how, second = _ONTO, ground.friends[other, below(state, _FRIENDS)] if below(state, 2) else other
        if second == first or ground.is_held[second]:
            return False
        _copy(boxes, second, targets, 0)
    elif choice < 16:
        how = _BESIDE
        _copy(boxes, other if choice < 15 else below(state, len(boxes)), targets, 0)
    elif choice < 17:
        how = _BESIDE
        for axis in range(2):
            targets[0, axis] = ground.grain * below(state, min(int(ground.hall[axis] / ground.grain), 1 << 30) + 1)
            targets[0, axis + 2] = targets[0, axis]
    else:
        how = _SLIDE
        _copy(boxes, first, targets, 0)
    _note(work, first)
    if second >= 0:
        _note(work, second)
        _copy(boxes, first, targets, 1)
        boxes[second, 0], boxes[second, 2] = _AWAY, _AWAY
    for turn in range(1 + (second >= 0)):
        machine = second if turn else first
        axis, way = _put(ground, work, machine, turn, _ONTO if turn else how, state)
        if not _push(ground, work, machine, axis, way):
            return False
    return True


@kernel
def _anneal(
    ground: Ground,
    work: _Work,
    best: np.ndarray,
    hot: float,
    cold: float,
    cheap: float,
    dear: float,
    batches: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> None:
    boxes, before, x, y = work.boxes, work.before, work.x, work.y
    cost, least, overlap = 0.0, np.inf, np.inf
    for step in range(batches * _BATCH):
        if step % _BATCH == 0:
            if step and alarm[0]:
                return
            done = step / (batches * _BATCH)
            temperature, price = hot * (cold / hot) ** done, cheap * (dear / cheap) ** done
        is_taken, change, measured = step == 0 or _propose(ground, work, state), 0.0, 0  # step 0 measures the start
        while is_taken and measured < work.size[0]:
            machine, measured = work.changed[measured], measured + 1
            is_home = _is_home(ground, boxes, machine)
            is_taken = is_home or _touches_an_aisle(ground, boxes, machine)
            to_x = np.float32((boxes[machine, 0] + boxes[machine, 2]) / 2)
            to_y = np.float32((boxes[machine, 1] + boxes[machine, 3]) / 2)
            change += ground.move_costs[machine] * (int(_is_home(ground, before, machine)) - int(is_home))
            change += _further(ground.flows, x, y, machine, to_x, to_y)
            x[machine], y[machine] = to_x, to_y
        if is_taken:
            allowed = tolerated_rise(state, temperature) + price * overlap - change
            then = _overlap_of_cells(ground, work) if allowed >= 0 else np.inf
            is_taken = price * then <= allowed
        for at in range(work.size[0]):
            machine = work.changed[at]
            work.is_changed[machine] = False
            if not is_taken:
                _copy(before, machine, boxes, machine)
                x[machine] = (boxes[machine, 0] + boxes[machine, 2]) / 2
                y[machine] = (boxes[machine, 1] + boxes[machine, 3]) / 2
        work.size[0] = 0
        if is_taken:
            cost, overlap = cost + change, then
            if overlap == 0 and cost < least:
                least = cost
                for machine in range(len(best)):
                    _copy(boxes, machine, best, machine)
