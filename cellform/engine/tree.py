"""Branch and bound over machine placements. It settles small plants outright, ties included."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE, inlined, kernel, vectorised
from cellform.engine.evidence import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from cellform.engine.families import exact_families, is_small, part_scores
from cellform.engine.goal import Goal
from cellform.engine.problem import Candidate, Problem, Shop

_MOST_LAYOUTS = 1e11
_MOST_MATCHINGS = 50


class Question(NamedTuple):
    objective: int
    sign: int
    cap: int
    ties: bool
    multiplier: float


class Branches(NamedTuple):
    """The tree's levels: one per unit, in `order`."""

    order: np.ndarray
    masks: np.ndarray  # each set of cells that a unit might go to, as bits, fewest cells first
    counts: np.ndarray  # [mask]: cells in it
    added: np.ndarray  # [level, held, figure, part]: what the unit adds to a part's value and other, never negative
    offset: float  # what was taken out of the value to make that so
    today: np.ndarray  # [cell, unit]


def suits_tree(shop: Shop) -> bool:
    """Whether there are few enough layouts for the tree to stand a chance."""
    if not is_small(shop) or math.comb(len(shop.today), shop.cells) > _MOST_MATCHINGS:
        return False
    ways = [sum(math.comb(shop.cells, n) for n in range(shop.least[u], shop.most[u] + 1)) for u in range(shop.units)]
    return math.prod(ways) <= _MOST_LAYOUTS * math.factorial(shop.cells) or shop.max_moves <= 4


def search_tree(
    problem: Problem, goal: Goal, best: Candidate, multiplier: float, work: float, clock: Clock
) -> tuple[Candidate | None, bool]:
    """A design that beats `best`, if one was met, and whether the tree was finished, so that nothing is better."""
    shop = problem.shop
    order = np.argsort(-(shop.uses[:-1] @ (shop.weight + problem.mean_weight)), kind="stable")
    uses = shop.uses[order].astype(float)
    added = np.zeros((shop.units, 2, 2, shop.parts))
    added[:, 0, goal.objective] = uses * shop.weight
    added[:, 1, goal.other] = shop.width[order, None] - uses
    added[:, :, 0] *= goal.sign
    shift = added[:, :, 0].min(axis=1, keepdims=True)
    added[:, :, 0] -= shift
    masks = np.array(
        sorted((m for m in range(1, 2**shop.cells) if m.bit_count() <= shop.most.max()), key=int.bit_count)
    )
    counts = np.bitwise_count(masks).astype(np.int64)

    question = Question(goal.objective, goal.sign, goal.cap, goal.ties, multiplier if goal.sign > 0 else 0.0)
    rank, layout, family = np.array(goal.rank(best)), best.layout.copy(), best.family.astype(np.int64)
    for anchors in combinations(range(len(shop.today)), shop.cells):
        branches = Branches(order, masks, counts, added, float(shift.sum()), shop.today[list(anchors)])
        work -= _descend(shop, branches, question, rank, layout, family, work, clock.alarm)
        if work < 0:
            break
    return (problem.candidate(layout, family) if tuple(rank) < goal.rank(best) else None), work >= 0


@vectorised
def _least_total(scores: np.ndarray, per_value: float, per_other: float, least: np.ndarray) -> float:
    """A lower bound on a weighted sum: each part in its best cell, plus each cell's cheapest way to get a part."""
    total = 0.0
    for part in range(len(least)):
        least[part] = per_value * scores[0, 0, part] + per_other * scores[0, 1, part]
    for cell in range(1, len(scores)):
        for part in range(len(least)):
            least[part] = min(least[part], per_value * scores[cell, 0, part] + per_other * scores[cell, 1, part])
    for part in range(len(least)):
        total += least[part]
    for cell in range(len(scores)):
        regret = 1e300
        for part in range(len(least)):
            regret = min(regret, per_value * scores[cell, 0, part] + per_other * scores[cell, 1, part] - least[part])
        total += regret
    return total


@vectorised
def _extend(scores: np.ndarray, level: int, added: np.ndarray, mask: int) -> None:
    for cell in range(scores.shape[1]):
        held = mask >> cell & 1
        for figure in range(2):
            for part in range(scores.shape[3]):
                scores[level + 1, cell, figure, part] = scores[level, cell, figure, part] + added[held, figure, part]


@inlined
def _within(bounds: tuple[float, float, float], multiplier: float, value: int, other: int) -> bool:
    mixed = value + multiplier * other
    slack = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(mixed)
    return bounds[0] <= value and bounds[1] <= other and bounds[2] <= mixed + slack


@inlined
def _sizes_fit(shop: Shop, sizes: np.ndarray) -> bool:
    for size in sizes:
        reaching = 0
        for rival in sizes:
            reaching += rival >= size
        if reaching > shop.room[size]:
            return False
    return True


@kernel
def _descend(
    shop: Shop,
    branches: Branches,
    question: Question,
    rank: np.ndarray,
    best_layout: np.ndarray,
    best_family: np.ndarray,
    budget: float,
    alarm: np.ndarray,
) -> float:
    """Depth first through every layout that could beat `rank`. Returns the work done, which is infinite if cut short.

    Row `level` of each array describes the units before that level. Scores only grow on the way down, so they bound all
    that lies below. Of cells that are still alike, the earlier one takes a unit first, which removes their symmetry.
    """
    cells, levels = shop.cells, shop.units
    scores, least = np.zeros((levels + 1, cells, 2, shop.parts)), np.empty(shop.parts)
    sizes, layout = np.zeros((levels + 1, cells), dtype=np.int64), np.zeros((cells, levels), dtype=np.bool_)
    tried, alike = np.zeros(levels + 1, dtype=np.int64), np.zeros(levels + 1, dtype=np.int64)
    cost, placed, moves = np.zeros_like(tried), np.zeros_like(tried), np.zeros_like(tried)
    places = 0
    for size in range(1, shop.largest + 1):
        places += shop.room[size]
    for unit in range(levels):
        cost[0] += shop.least[unit] * shop.cost[unit]
        placed[0] += shop.least[unit] * shop.width[unit]
    for cell in range(1, cells):
        same = True
        for unit in range(levels):
            same &= branches.today[cell, unit] == branches.today[cell - 1, unit]
        alike[0] |= int(same) << cell
    level, work = 0, 0.0
    while level >= 0:
        if work > budget or alarm[0]:
            return np.inf
        unit, option = branches.order[level], tried[level]
        if option == len(branches.masks) or branches.counts[option] > shop.most[unit]:
            level -= 1
            continue
        tried[level] += 1
        work += 10 + 3 * cells
        mask, extra = branches.masks[option], branches.counts[option] - shop.least[unit]
        if extra < 0 or mask & alike[level] & ~(mask << 1):
            continue
        cost[level + 1] = cost[level] + extra * shop.cost[unit]
        placed[level + 1] = placed[level] + extra * shop.width[unit]
        moves[level + 1] = moves[level] + shop.unsettled[unit, branches.counts[option]]
        fits = cost[level + 1] <= shop.budget and placed[level + 1] <= places
        for cell in range(cells):
            held = mask >> cell & 1
            layout[cell, unit] = held
            sizes[level + 1, cell] = sizes[level, cell] + held * shop.width[unit]
            moves[level + 1] -= held * branches.today[cell, unit]
            fits &= level + 1 < levels or sizes[level + 1, cell] > 0
            for earlier in range(level if held and shop.has_conflicts else 0):
                fits &= not (layout[cell, branches.order[earlier]] and shop.conflict[unit, branches.order[earlier]])
        if not fits or moves[level + 1] > shop.max_moves or not _sizes_fit(shop, sizes[level + 1]):
            continue

        work += 80 + 2.5 * cells * shop.parts
        _extend(scores, level, branches.added[level], mask)
        value = _least_total(scores[level + 1], 1.0, 0.0, least) + branches.offset
        if value > rank[0] - (not question.ties):
            continue
        if question.ties or question.cap < HUGE:
            other = _least_total(scores[level + 1], 0.0, 1.0, least)
            bounds = (value, other, _least_total(scores[level + 1], 1.0, question.multiplier, least))
            cheaper = (cost[level + 1], placed[level + 1]) < (rank[2], rank[3])
            better = _within(bounds, question.multiplier, rank[0] - 1, question.cap)
            if not (better or (question.ties and _within(bounds, question.multiplier, rank[0], rank[1] - 1 + cheaper))):
                continue
        if level + 1 < levels:
            level += 1
            tried[level], alike[level] = 0, alike[level - 1] & ~(mask ^ mask << 1)
            continue
        values, others = part_scores(shop, layout, question.objective, question.sign)
        family, reached, second, spent = exact_families(
            values, others, question.objective, question.sign, rank[0] - (not question.ties), question.cap
        )
        work += 1000 + spent
        if (reached, second, cost[levels], placed[levels]) < (rank[0], rank[1], rank[2], rank[3]):
            rank[0], rank[1], rank[2], rank[3] = reached, second, cost[levels], placed[levels]
            for part in range(shop.parts):
                best_family[part] = family[part]
            for cell in range(cells):
                for member in range(levels):
                    best_layout[cell, member] = layout[cell, member]
    return work if work <= budget else budget
