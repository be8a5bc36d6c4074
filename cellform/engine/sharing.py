"""Passing designs and bounds between the sets of limits of one plant."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import permutations

import numpy as np

from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.goal import Goal
from cellform.engine.problem import Candidate, Problem, Shop

_MOST_COMPARED = 100


def share(holders: Iterable[tuple[Problem, Evidence]]) -> None:
    """Give each problem the designs of the others that keep its limits, and the bounds of those with looser limits."""
    by_cells = defaultdict(list)
    for problem, evidence in holders:
        by_cells[problem.shop.cells].append((problem, evidence))
    for group in (group for group in by_cells.values() if len(group) > 1):
        if len(group) <= _MOST_COMPARED:
            _share_bounds(group)
        designs = list({id(design): design for _, evidence in group for design in evidence.designs()}.values())
        designs.sort(key=lambda design: (*design.point, design.cost, design.placed))
        if not designs:
            continue
        table = np.array([_summary(group[0][0], design) for design in designs]).T
        for problem, evidence in group:
            rows = np.flatnonzero(_may_fit(problem, table) & _may_add(evidence, table))
            if _is_plain(problem.shop):
                evidence.add(designs[row] for row in rows[_extremes(table[:, rows])])
            else:
                useful = (designs[row] for row in rows if evidence.would_keep(designs[row]))
                evidence.add(design for design in useful if problem.fits(design.layout))


def _is_plain(shop: Shop) -> bool:
    """Whether `_may_fit` is the whole test of its limits."""
    alike = np.ptp(shop.least[:-1]) == np.ptp(shop.most[:-1]) == 0
    return bool(alike and shop.room[shop.largest] == shop.cells and shop.max_moves == HUGE)


def _extremes(table: np.ndarray) -> np.ndarray:
    """Of designs in ascending order, the non-dominated and the worst."""
    exceptional, voids = table[:2]
    best = np.diff(np.minimum.accumulate(voids), prepend=HUGE) < 0
    return best | (exceptional == exceptional.max(initial=0)) | (voids == voids.max(initial=0))


def _share_bounds(group: list[tuple[Problem, Evidence]]) -> None:
    for (tight, taker), (loose, giver) in permutations(group, 2):
        if giver.floors and _is_within(tight.shop, loose.shop):
            for (objective, sign, cap), floor in giver.floors.items():
                taker.prove(Goal(objective, cap, sign), floor)


def _is_within(tight: Shop, loose: Shop) -> bool:
    return bool(
        tight.budget <= loose.budget
        and tight.max_moves <= loose.max_moves
        and (tight.room <= loose.room).all()
        and (tight.least >= loose.least).all()
        and (tight.most <= loose.most).all()
    )


def _summary(problem: Problem, design: Candidate) -> tuple[int, ...]:
    copies, largest = design.layout.sum(axis=0), (design.layout @ problem.shop.width[:-1]).max()
    return *design.point, design.cost, design.placed, largest, copies.min(), copies.max()


def _may_fit(problem: Problem, table: np.ndarray) -> np.ndarray:
    shop = problem.shop
    cost, _, largest, fewest, most = table[2:]
    return (
        (cost <= shop.budget)
        & (largest <= shop.largest)
        & (fewest >= shop.least[:-1].min())
        & (most <= shop.most.max())
    )


def _may_add(evidence: Evidence, table: np.ndarray) -> np.ndarray:
    steps = np.array([(-1, HUGE, 0, 0), *((*held.point, held.cost, held.placed) for held in evidence.front)]).T
    exceptional, voids, cost, placed = steps[:, np.searchsorted(steps[0], table[0], side="right") - 1]
    cheaper = (table[2] < cost) | ((table[2] == cost) & (table[3] < placed))
    useful = (table[1] < voids) | ((table[1] == voids) & (table[0] == exceptional) & cheaper)
    for objective, worst in evidence.worst.items():
        useful |= table[objective] > worst.point[objective]
    return useful
