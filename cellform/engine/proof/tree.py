"""Branch and bound over machine placements. It settles small plants outright, ties included."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE, inlined, kernel, vectorised
from cellform.engine.problem import Candidate, Goal, Problem, Shop
from cellform.engine.problem.allowances import (
    ALLOWANCES,
    COST,
    INVESTMENT,
    MOVES,
    PLACED,
    total_usage,
    within_allowances,
)
from cellform.engine.problem.loads import Loads
from cellform.engine.problem.sizes import places, sizes_fit
from cellform.engine.proof.assignment import Workspace, assign_exactly, is_small, new_workspace
from cellform.engine.proof.tolerance import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from cellform.engine.search.placement import copy_layout

_MOST_LAYOUTS = 1e11
_MOST_MATCHINGS = 50


class _Levels(NamedTuple):
    """One for each unit, in `order`. From `scores` on, row `level` describes the units before that level."""

    order: np.ndarray
    masks: np.ndarray  # each set of cells that a unit might go to, as bits, fewest cells first
    counts: np.ndarray  # [mask]: cells in it
    added: np.ndarray  # [level, held, figure, part]: what the unit adds to a part's value and other, never negative
    offset: float  # what was taken out of the value to make that so
    later: np.ndarray  # [level]: machines in the units after it
    today: np.ndarray  # [cell, unit]
    scores: np.ndarray  # [level, area, figure, part]
    sizes: np.ndarray  # [level, cell]
    totals: np.ndarray  # [level, allowance], with the later units at their least copies and without their moves
    free: np.ndarray  # [level]: places left, counted in the same way
    alike: np.ndarray  # [level]: the cells that equal the one before them, as bits
    tried: np.ndarray  # [level]: masks
    layout: np.ndarray
    cheapest: np.ndarray  # [part]: room for its least price


def suits_tree(shop: Shop) -> bool:
    """Whether there are few enough layouts for the tree to stand a chance."""
    if not is_small(shop) or math.comb(len(shop.today), shop.cells) > _MOST_MATCHINGS:
        return False
    ways = [sum(math.comb(shop.cells, n) for n in range(shop.least[u], shop.most[u] + 1)) for u in range(shop.units)]
    return math.prod(ways) <= _MOST_LAYOUTS * math.factorial(shop.cells) or shop.allowance[MOVES] <= 4


def search_tree(
    problem: Problem, goal: Goal, best: Candidate, multiplier: float, work: float, clock: Clock
) -> tuple[Candidate | None, bool]:
    """A design that beats `best`, if one was met, and whether the tree was finished, so that nothing is better."""
    shop, space, multiplier = problem.shop, new_workspace(problem), float(multiplier * (goal.sign > 0))
    rank, layout, family = np.array(goal.rank(best)), best.layout.copy(), best.family.astype(np.int64)
    for anchors in combinations(range(len(shop.today)), shop.cells):
        levels = _levels(problem, goal, shop.today[list(anchors)])
        spent, finished = _descend(
            shop, problem.loads, levels, space, goal, multiplier, rank, layout, family, float(work), clock.alarm
        )
        work -= spent
        if not finished:
            break
    if tuple(rank) >= goal.rank(best):
        return None, finished
    better = problem.candidate(layout, family)
    assert better is not None and goal.rank(better) == tuple(rank)
    return better, finished


def _levels(problem: Problem, goal: Goal, today: np.ndarray) -> _Levels:
    shop, rows = problem.shop, problem.shop.units + 1
    order = np.argsort(-(shop.uses[:-1] @ (shop.weight + problem.mean_weight)), kind="stable")
    uses = shop.uses[order].astype(float)
    added = np.zeros((shop.units, 2, 2, shop.parts))
    added[:, 0, goal.objective] = uses * shop.weight
    added[:, 1, goal.other] = shop.width[order, None] - uses
    added[:, :, 0] *= goal.sign
    shift = added[:, :, 0].min(axis=1, keepdims=True)
    added[:, :, 0] -= shift
    masks = np.array(sorted((m for m in range(2**shop.cells) if m.bit_count() <= shop.most.max()), key=int.bit_count))
    alike = sum(1 << cell for cell in range(1, shop.cells) if (today[cell] == today[cell - 1]).all())
    return _Levels(
        order=order,
        masks=masks,
        counts=np.bitwise_count(masks).astype(np.int64),
        added=added,
        offset=float(shift.sum()),
        later=shop.width.sum() - np.cumsum(shop.width[order]),
        today=today,
        scores=np.zeros((rows, shop.areas, 2, shop.parts)),
        sizes=np.zeros((rows, shop.cells), dtype=np.int64),
        totals=np.tile(total_usage(shop, shop.least) * (np.arange(ALLOWANCES) != MOVES), (rows, 1)),
        free=np.full(rows, places(shop).sum() - shop.least @ shop.width),
        alike=np.full(rows, alike),
        tried=np.zeros(rows, dtype=np.int64),
        layout=np.zeros((shop.cells, shop.units), dtype=np.bool_),
        cheapest=np.empty(shop.parts),
    )


@vectorised
def _least_total(
    scores: np.ndarray, cells: int, min_parts: int, per_value: float, per_other: float, least: np.ndarray
) -> float:
    """A lower bound on a weighted sum: each part in its best area, plus each cell's cheapest way to get its parts."""
    total = 0.0
    for part in range(len(least)):
        least[part] = per_value * scores[0, 0, part] + per_other * scores[0, 1, part]
    for area in range(1, len(scores)):
        for part in range(len(least)):
            least[part] = min(least[part], per_value * scores[area, 0, part] + per_other * scores[area, 1, part])
    for part in range(len(least)):
        total += least[part]
    for cell in range(cells):
        regret = 1e300
        for part in range(len(least)):
            regret = min(regret, per_value * scores[cell, 0, part] + per_other * scores[cell, 1, part] - least[part])
        total += regret * min_parts
    return total


@vectorised
def _extend(scores: np.ndarray, level: int, added: np.ndarray, mask: int) -> None:
    for area in range(scores.shape[1]):
        held = mask >> area & 1
        for figure in range(2):
            for part in range(scores.shape[3]):
                scores[level + 1, area, figure, part] = scores[level, area, figure, part] + added[held, figure, part]


@inlined
def _within(bounds: tuple[float, float, float], multiplier: float, value: int, other: int) -> bool:
    mixed = value + multiplier * other
    slack = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(mixed)
    return bounds[0] <= value and bounds[1] <= other and bounds[2] <= mixed + slack


@inlined
def _place(shop: Shop, levels: _Levels, level: int, option: int) -> bool:
    """Fill the next row for the level's unit in these cells. Returns whether the limits can still hold."""
    unit, mask, copies = levels.order[level], levels.masks[option], levels.counts[option]
    totals, least = levels.totals[level + 1], shop.least[unit]
    for which in range(ALLOWANCES):
        more = shop.usage[unit, copies, which] - shop.usage[unit, least, which] * (which != MOVES)
        totals[which] = levels.totals[level, which] + more
    levels.free[level + 1] = levels.free[level] - (copies - least) * shop.width[unit]
    fits = levels.free[level + 1] >= 0
    for cell in range(shop.cells):
        held = mask >> cell & 1
        levels.layout[cell, unit] = held
        levels.sizes[level + 1, cell] = levels.sizes[level, cell] + held * shop.width[unit]
        totals[MOVES] -= held * levels.today[cell, unit]
        for earlier in range(level if held and shop.has_conflicts else 0):
            fits &= not (levels.layout[cell, levels.order[earlier]] and shop.conflict[unit, levels.order[earlier]])
    return fits and within_allowances(shop, totals) and sizes_fit(shop, levels.sizes[level + 1], levels.later[level])


@kernel
def _descend(
    shop: Shop,
    loads: Loads,
    levels: _Levels,
    space: Workspace,
    goal: Goal,
    multiplier: float,
    rank: np.ndarray,
    best_layout: np.ndarray,
    best_family: np.ndarray,
    budget: float,
    alarm: np.ndarray,
) -> tuple[float, bool]:
    """Depth first through every layout that could beat `rank`. Returns the work done, and whether that was all.

    Scores only grow on the way down, so they bound all that lies below. Of cells that are still alike, the earlier one
    takes a unit first, which removes their symmetry.
    """
    tried, alike, cheapest = levels.tried, levels.alike, levels.cheapest
    level, work = 0, 0.0
    while level >= 0:
        if work > budget or alarm[0]:
            return work, False
        unit, option = levels.order[level], tried[level]
        if option == len(levels.masks) or levels.counts[option] > shop.most[unit]:
            level -= 1
            continue
        tried[level] += 1
        work += 10 + 3 * shop.cells
        mask = levels.masks[option]
        if levels.counts[option] < shop.least[unit] or mask & alike[level] & ~(mask << 1):
            continue
        if not _place(shop, levels, level, option):
            continue

        work += 80 + 2.5 * shop.areas * shop.parts
        _extend(levels.scores, level, levels.added[level], mask)
        scores, totals = levels.scores[level + 1], levels.totals[level + 1]
        value = _least_total(scores, shop.cells, shop.min_parts, 1.0, 0.0, cheapest) + levels.offset
        if value > rank[0] - (not goal.ties):
            continue
        if goal.ties or goal.cap < HUGE:
            other = _least_total(scores, shop.cells, shop.min_parts, 0.0, 1.0, cheapest)
            bounds = (value, other, _least_total(scores, shop.cells, shop.min_parts, 1.0, multiplier, cheapest))
            cheaper = (totals[COST], totals[PLACED]) < (rank[2], rank[3])
            better = _within(bounds, multiplier, rank[0] - 1, goal.cap)
            if not (better or (goal.ties and _within(bounds, multiplier, rank[0], rank[1] - 1 + cheaper))):
                continue
        if level + 1 < shop.units:
            level += 1
            tried[level], alike[level] = 0, alike[level - 1] & ~(mask ^ mask << 1)
            continue
        money, most = shop.allowance[INVESTMENT] - totals[INVESTMENT], rank[0] - (not goal.ties)
        reached, second, spent, certain = assign_exactly(
            shop, loads, space, levels.layout, goal, most, money, min(budget - work, 2e8)
        )
        work += spent
        if (reached, second, totals[COST], totals[PLACED]) < (rank[0], rank[1], rank[2], rank[3]):
            rank[0], rank[1], rank[2], rank[3] = reached, second, totals[COST], totals[PLACED]
            copy_layout(levels.layout, best_layout)
            for part in range(shop.parts):
                best_family[part] = space.family[part]
        if not certain:
            return work, False
    return work, True
