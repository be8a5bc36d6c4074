"""Assigning parts to the areas of a given layout, quickly and without regard to load."""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined, kernel
from cellform.engine.problem import Goal, Problem
from cellform.engine.problem.shop import part_scores

_BISECTIONS = 24
_ALIKE = 0.1  # parts whose regrets for their work differ by this share move in one pass


class _Sorting(NamedTuple):
    """What each part scores in each area, what a cell asks of its family, and room to work in."""

    value: np.ndarray  # [part, area]
    other: np.ndarray
    barred: np.ndarray
    cells: int
    min_parts: int
    least_work: float
    most_work: float
    work: np.ndarray  # [part]
    family: np.ndarray
    loose: np.ndarray  # its area in the last families that passed the cap
    target: np.ndarray  # where it would go to even out a cell
    regret: np.ndarray
    headcount: np.ndarray  # [area]
    share: np.ndarray  # of the work


class Sorter:
    """For one layout and goal. A cell with too few parts or too little work takes the parts that mind least."""

    def __init__(self, problem: Problem, layout: np.ndarray, goal: Goal) -> None:
        shop, rules = problem.shop, problem.viability
        self.goal, self._scale = goal, problem.exchange_rate(goal.objective)
        self.value, other = part_scores(shop, layout, goal.objective, goal.sign)
        barred = np.zeros(other.shape, dtype=np.bool_)
        if rules.required:
            barred[:, : shop.cells] = (problem.overlap(layout) < np.minimum(shop.operations, 1)).T
        family, loose, target = np.zeros((3, shop.parts), dtype=np.int64)
        self._sorting = _Sorting(
            value=self.value,
            other=other,
            barred=barred,
            cells=shop.cells,
            min_parts=shop.min_parts,
            least_work=rules.least_work if rules.required else -1.0,
            most_work=rules.most_work if rules.required else 2.0,
            work=rules.work,
            family=family,
            loose=loose,
            target=target,
            regret=np.empty(shop.parts),
            headcount=np.empty(shop.areas, dtype=np.int64),
            share=np.empty(shop.areas),
        )

    def at(self, multiplier: float) -> tuple[np.ndarray, int]:
        """Each part where value + multiplier × other is least, and Σ other."""
        total, _ = _bisect(self._sorting, 0, float(multiplier), float(multiplier))
        return self._sorting.family.copy(), total

    def within_cap(self) -> tuple[np.ndarray, float]:
        """Good families within the cap where the layout allows it, and the multiplier at which it first holds."""
        _, multiplier = _bisect(self._sorting, self.goal.cap, self._scale * 1e-4, self._scale * 1e4)
        return self._sorting.family.copy(), multiplier


@inlined
def _price(s: _Sorting, part: int, area: int, multiplier: float) -> float:
    return 1e300 if s.barred[part, area] else s.value[part, area] + multiplier * s.other[part, area]


@inlined
def _may_move(s: _Sorting, part: int, area: int) -> bool:
    home, work = s.family[part], s.work[part]
    spare = home == s.cells or (s.headcount[home] > s.min_parts and s.share[home] - work >= s.least_work)
    return (
        spare and area != home and not s.barred[part, area] and (area == s.cells or s.share[area] + work <= s.most_work)
    )


@inlined
def _move(s: _Sorting, part: int, area: int) -> None:
    home, s.family[part] = s.family[part], area
    s.headcount[home] -= 1
    s.headcount[area] += 1
    s.share[home] -= s.work[part]
    s.share[area] += s.work[part]


@inlined
def _lacks(s: _Sorting, cell: int) -> int:
    """2 for too few parts, 1 for too little work and −1 for too much."""
    if s.headcount[cell] < s.min_parts:
        return 2
    return int(s.share[cell] < s.least_work) - int(s.share[cell] > s.most_work)


@inlined
def _even_out(s: _Sorting, cell: int, multiplier: float) -> None:
    while _lacks(s, cell) != 0:
        lack, least = _lacks(s, cell), np.inf
        for part in range(len(s.family)):
            home, s.regret[part] = s.family[part], np.inf
            if (lack < 0 and home != cell) or (lack != 2 and s.work[part] == 0):
                continue
            for area in range(cell if lack > 0 else 0, cell + 1 if lack > 0 else len(s.share)):
                regret = s.value[part, area] - s.value[part, home]
                regret += multiplier * (s.other[part, area] - s.other[part, home])
                regret /= 1.0 if lack == 2 else s.work[part]
                if regret < s.regret[part] and _may_move(s, part, area):
                    s.regret[part], s.target[part], least = regret, area, min(least, regret)
        if least == np.inf:
            return
        most = least + _ALIKE * abs(least) * (lack != 2)
        for part in range(len(s.family)):
            if s.regret[part] <= most and _lacks(s, cell) == lack and _may_move(s, part, s.target[part]):
                _move(s, part, s.target[part])


@inlined
def _assign(s: _Sorting, multiplier: float) -> int:
    parts, areas = s.value.shape
    for area in range(areas):
        s.headcount[area] = s.share[area] = 0
    for part in range(parts):
        paid, best = np.inf, 0
        for area in range(areas):
            price = _price(s, part, area, multiplier)
            if price < paid:
                paid, best = price, area
        s.family[part] = best
        s.headcount[best] += 1
        s.share[best] += s.work[part]
    for cell in range(s.cells):
        _even_out(s, cell, multiplier)
    total = 0
    for part in range(parts):
        total += s.other[part, s.family[part]]
    return total


@kernel
def _bisect(s: _Sorting, cap: int, low: float, high: float) -> tuple[int, float]:
    """Fill `family` at the least multiplier from `low` to `high` that keeps the cap. Returns Σ other and that one.

    The slack that remains goes to the parts that are indifferent there, as `loose` shows them.
    """
    multiplier, total = low, 0
    for turn in range(_BISECTIONS + 2):
        total = _assign(s, multiplier)
        if turn == 0 and (total <= cap or low == high):
            return total, low
        if total <= cap:
            high = multiplier
        elif turn <= _BISECTIONS:
            low = multiplier
            for part in range(len(s.family)):
                s.loose[part] = s.family[part]
        multiplier = np.sqrt(low * high) if turn < _BISECTIONS else high
    for part in range(len(s.family)):
        home, area = s.family[part], s.loose[part]
        more = s.other[part, area] - s.other[part, home]
        if s.value[part, area] < s.value[part, home] and total + more <= cap and _may_move(s, part, area):
            _move(s, part, area)
            total += more
    return total, high
