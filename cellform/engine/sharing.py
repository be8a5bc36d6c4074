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
            for row in np.flatnonzero(_may_fit(problem, table) & _may_add(evidence, table)):
                if evidence.would_keep(designs[row]) and problem.fits(designs[row].layout):
                    evidence.add([designs[row]])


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
    return *design.point, design.cost, largest, copies.min(), copies.max()


def _may_fit(problem: Problem, table: np.ndarray) -> np.ndarray:
    shop = problem.shop
    cost, largest, fewest, most = table[2:]
    return (
        (cost <= shop.budget)
        & (largest <= shop.largest)
        & (fewest >= shop.least[:-1].min())
        & (most <= shop.most.max())
    )


def _may_add(evidence: Evidence, table: np.ndarray) -> np.ndarray:
    steps = np.array([(-1, HUGE), *(design.point for design in evidence.front)]).T
    useful = table[1] <= steps[1][np.searchsorted(steps[0], table[0], side="right") - 1]
    for objective, worst in evidence.worst.items():
        useful |= table[objective] > worst.point[objective]
    return useful
