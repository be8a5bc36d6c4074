"""Assigning parts to the cells of a given layout: quickly for any plant, and exactly for a small one."""

import numpy as np

from cellform.engine.compiled import HUGE, inlined, kernel
from cellform.engine.problem import Shop

_BISECTIONS = 24


@kernel
def part_scores(shop: Shop, layout: np.ndarray, objective: int, sign: int) -> tuple[np.ndarray, np.ndarray]:
    """[part, cell]: what each part adds in each cell to the goal's value, and to the other objective."""
    exceptional = np.empty((shop.parts, shop.cells), dtype=np.int64)
    voids = np.empty((shop.parts, shop.cells), dtype=np.int64)
    for cell in range(shop.cells):
        size = 0
        for unit in range(shop.units):
            size += layout[cell, unit] * shop.width[unit]
        for part in range(shop.parts):
            inside = 0
            for position in range(shop.part_start[part], shop.part_start[part + 1]):
                inside += layout[cell, shop.part_units[position]] * shop.uses[shop.part_units[position], part]
            exceptional[part, cell] = (shop.operations[part] - inside) * shop.weight[part] * (1 if objective else sign)
            voids[part, cell] = (size - inside) * (sign if objective else 1)
    return (voids, exceptional) if objective else (exceptional, voids)


@kernel
def families_at(value: np.ndarray, other: np.ndarray, multiplier: float) -> tuple[np.ndarray, int]:
    """Each part where value + multiplier × other is least, an empty cell taking the part that minds least; Σ other."""
    parts, cells = value.shape
    family, headcount = np.zeros(parts, dtype=np.int64), np.zeros(cells, dtype=np.int64)
    paid, total = np.empty(parts), 0
    for part in range(parts):
        paid[part] = np.inf
        for cell in range(cells):
            price = value[part, cell] + multiplier * other[part, cell]
            if price < paid[part]:
                paid[part], family[part] = price, cell
        headcount[family[part]] += 1
    for cell in range(cells):
        if headcount[cell] == 0:
            least, mover = np.inf, 0
            for part in range(parts):
                regret = value[part, cell] + multiplier * other[part, cell] - paid[part]
                if regret < least and headcount[family[part]] > 1:
                    least, mover = regret, part
            headcount[family[mover]] -= 1
            family[mover], headcount[cell] = cell, 1
    for part in range(parts):
        total += other[part, family[part]]
    return family, total


@kernel
def families_within(value: np.ndarray, other: np.ndarray, cap: int, scale: float) -> tuple[np.ndarray, float]:
    """Good families with Σ other ≤ cap where the layout allows it, and the multiplier at which the cap starts to hold.

    The multiplier is bisected around `scale`. The slack that remains goes to the parts that are indifferent there.
    """
    low, high = scale * 1e-4, scale * 1e4
    loose, total = families_at(value, other, low)
    if total <= cap:
        return loose, low
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        family, total = families_at(value, other, middle)
        if total > cap:
            low, loose = middle, family
        else:
            high = middle
    family, total = families_at(value, other, high)
    headcount = np.zeros(value.shape[1], dtype=np.int64)
    for cell in family:
        headcount[cell] += 1
    for part in range(len(family)):
        home, cell = family[part], loose[part]
        more = other[part, cell] - other[part, home]
        if value[part, cell] < value[part, home] and total + more <= cap and headcount[home] > 1:
            headcount[home] -= 1
            headcount[cell] += 1
            family[part], total = cell, total + more
    return family, high


@inlined
def _least(row: np.ndarray) -> int:
    least = row[0]
    for value in row:
        least = min(least, value)
    return least


@kernel
def exact_families(
    value: np.ndarray, other: np.ndarray, objective: int, sign: int, most_value: int, cap: int
) -> tuple[np.ndarray, int, int, int]:
    """The families with the least (value, other) within both limits: families, value (HUGE if none), other, work.

    Dynamic programming over parts. table[j, cells, v] is the least weighted figure for the first j parts that occupy
    exactly those cells with v voids above their minimum. Voids are the index because weights may be large. A goal that
    maximises has no second objective, and so no index.
    """
    parts, cells = value.shape
    index, carried = (value, other) if objective else (other, value)
    most_index, most_carried = (most_value, cap) if objective else (cap, most_value)
    if sign < 0:
        index, carried, most_index, most_carried = np.zeros_like(value), value, 0, most_value
    lowest, still = np.empty(parts, dtype=np.int64), np.zeros(parts + 1, dtype=np.int64)
    base = spread = 0
    for part in range(parts - 1, -1, -1):
        lowest[part] = _least(index[part])
        still[part] = still[part + 1] + _least(carried[part])
        base += lowest[part]
        spread += index[part].max() - lowest[part]
    span, everywhere = min(spread, most_index - base) + 1, (1 << cells) - 1
    family = np.zeros(parts, dtype=np.int64)
    if span < 1:
        return family, HUGE, HUGE, parts * cells
    table = np.full((parts + 1, everywhere + 1, span), HUGE, dtype=np.int64)
    table[0, 0, 0] = 0
    for part in range(parts):
        for occupied in range(everywhere + 1):
            for extra in range(span):
                so_far = table[part, occupied, extra]
                if so_far == HUGE or so_far + still[part] > most_carried:
                    continue
                for cell in range(cells):
                    after = extra + index[part, cell] - lowest[part]
                    if after < span and so_far + carried[part, cell] < table[part + 1, occupied | 1 << cell, after]:
                        table[part + 1, occupied | 1 << cell, after] = so_far + carried[part, cell]
    best, extra = (HUGE, HUGE), -1
    for last in range(span):
        total = table[parts, everywhere, last]
        rank = (base + last, total) if objective and sign > 0 else (total, base + last)
        if total < HUGE and total <= most_carried and rank < best:
            best, extra = rank, last
    occupied = everywhere
    for part in range(parts - 1, -1, -1) if extra >= 0 else range(0, 0, 1):
        for choice in range(2 * cells):
            cell = choice // 2
            before, earlier = occupied ^ (choice % 2) << cell, extra - index[part, cell] + lowest[part]
            reached = occupied >> cell & 1 and earlier >= 0 and table[part, before, earlier] < HUGE
            if reached and table[part, before, earlier] + carried[part, cell] == table[part + 1, occupied, extra]:
                family[part], occupied, extra = cell, before, earlier
                break
    return family, best[0], best[1], 2 * table.size


def is_small(shop: Shop) -> bool:
    """Whether the table of `exact_families` always fits in some tens of megabytes."""
    return shop.cells <= 10 and shop.parts**2 * shop.largest * 2**shop.cells <= 10_000_000
