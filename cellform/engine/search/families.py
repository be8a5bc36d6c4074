"""Assigning parts to the areas of a given layout, quickly and without regard to load."""

import numpy as np

from cellform.engine.compiled import inlined, kernel
from cellform.engine.problem import Goal, Problem
from cellform.engine.problem.shop import Shop

_BISECTIONS = 24


def families_at(shop: Shop, value: np.ndarray, other: np.ndarray, multiplier: float) -> tuple[np.ndarray, int]:
    """Each part where value + multiplier × other is least, a short cell taking the parts that mind least; Σ other."""
    family, total, _ = _families(shop, value, other, 0, multiplier, multiplier)
    return family, total


def families_within(problem: Problem, value: np.ndarray, other: np.ndarray, goal: Goal) -> tuple[np.ndarray, float]:
    """Good families within the goal's cap where the layout allows it, and the multiplier at which it first holds."""
    scale = problem.exchange_rate(goal.objective)
    family, _, multiplier = _families(problem.shop, value, other, goal.cap, scale * 1e-4, scale * 1e4)
    return family, multiplier


def _families(
    shop: Shop, value: np.ndarray, other: np.ndarray, cap: int, low: float, high: float
) -> tuple[np.ndarray, int, float]:
    (family, loose), headcount = np.empty((2, shop.parts), dtype=np.int64), np.empty(shop.areas, dtype=np.int64)
    return family, *_bisect(
        value, other, shop.cells, shop.min_parts, cap, float(low), float(high), family, loose, headcount
    )


@inlined
def _assign(
    value: np.ndarray,
    other: np.ndarray,
    cells: int,
    min_parts: int,
    multiplier: float,
    family: np.ndarray,
    headcount: np.ndarray,
) -> int:
    parts, areas = value.shape
    for area in range(areas):
        headcount[area] = 0
    for part in range(parts):
        paid = np.inf
        for area in range(areas):
            price = value[part, area] + multiplier * other[part, area]
            if price < paid:
                paid, family[part] = price, area
        headcount[family[part]] += 1
    for cell in range(cells):
        for _ in range(min_parts - headcount[cell]):
            least, mover = np.inf, 0
            for part in range(parts):
                home = family[part]
                regret = value[part, cell] - value[part, home] + multiplier * (other[part, cell] - other[part, home])
                if regret < least and (home == cells or headcount[home] > min_parts):
                    least, mover = regret, part
            headcount[family[mover]] -= 1
            family[mover] = cell
            headcount[cell] += 1
    total = 0
    for part in range(parts):
        total += other[part, family[part]]
    return total


@kernel
def _bisect(
    value: np.ndarray,
    other: np.ndarray,
    cells: int,
    min_parts: int,
    cap: int,
    low: float,
    high: float,
    family: np.ndarray,
    loose: np.ndarray,
    headcount: np.ndarray,
) -> tuple[int, float]:
    """Fill `family` at the least multiplier from `low` to `high` that keeps the cap. Returns Σ other and that one.

    The slack that remains goes to the parts that are indifferent there, as `loose` shows them.
    """
    multiplier, total = low, 0
    for turn in range(_BISECTIONS + 2):
        total = _assign(value, other, cells, min_parts, multiplier, family, headcount)
        if turn == 0 and (total <= cap or low == high):
            return total, low
        if total <= cap:
            high = multiplier
        elif turn <= _BISECTIONS:
            low = multiplier
            for part in range(len(family)):
                loose[part] = family[part]
        multiplier = np.sqrt(low * high) if turn < _BISECTIONS else high
    for part in range(len(family)):
        home, area = family[part], loose[part]
        more = other[part, area] - other[part, home]
        if (
            value[part, area] < value[part, home]
            and total + more <= cap
            and (home == cells or headcount[home] > min_parts)
        ):
            headcount[home] -= 1
            headcount[area] += 1
            family[part], total = area, total + more
    return total, high
