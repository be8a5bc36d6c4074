"""Passing designs and bounds between the sets of limits of one plant."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import fields
from itertools import permutations

import numpy as np

from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.problem import Candidate, Goal, Problem
from cellform.engine.problem.allowances import COST, MOVES

_MOST_COMPARED = 100


def _sizes(tight: Problem, loose: Problem) -> bool:
    return bool((tight.shop.room <= loose.shop.room).all())


def _copies(tight: Problem, loose: Problem) -> bool:
    return bool((tight.shop.least >= loose.shop.least).all() and (tight.shop.most <= loose.shop.most).all())


def _budgets(tight: Problem, loose: Problem) -> bool:
    return tight.shop.allowance[COST] <= loose.shop.allowance[COST]


def _investment(tight: Problem, loose: Problem) -> bool:
    first, second = tight.limits.max_investment, loose.limits.max_investment
    return second is None or (first is not None and first <= second)


IS_AS_TIGHT: dict[str, Callable[[Problem, Problem], bool]] = {
    "cells": lambda tight, loose: tight.shop.cells == loose.shop.cells,
    "max_machines": _sizes,
    "cell_sizes": _sizes,
    "copies": _copies,
    "budget": _budgets,
    "duplication_budget": _budgets,
    "max_moves": lambda tight, loose: tight.shop.allowance[MOVES] <= loose.shop.allowance[MOVES],
    "remainder": lambda tight, loose: tight.shop.areas <= loose.shop.areas,
    "min_machines": lambda tight, loose: tight.shop.smallest >= loose.shop.smallest,
    "min_parts": lambda tight, loose: tight.shop.min_parts >= loose.shop.min_parts,
    "max_investment": _investment,
    "only_viable": lambda tight, loose: tight.limits.only_viable >= loose.limits.only_viable,
}
"""For each field of `Limits`, whether the first problem allows nothing that the second does not."""


def is_as_tight(tight: Problem, loose: Problem) -> bool:
    """False for limits with a field that `IS_AS_TIGHT` does not know."""
    return all(field.name in IS_AS_TIGHT and IS_AS_TIGHT[field.name](tight, loose) for field in fields(tight.limits))


def share(holders: Iterable[tuple[Problem, Evidence]]) -> None:
    """Give each problem the designs of the others that keep its limits, and the bounds of those with looser limits.

    Limits with a field that `IS_AS_TIGHT` does not know share nothing.
    """
    by_cells = defaultdict(list)
    for problem, evidence in holders:
        if all(field.name in IS_AS_TIGHT for field in fields(problem.limits)):
            by_cells[problem.shop.cells].append((problem, evidence))
    for group in (group for group in by_cells.values() if len(group) > 1):
        if len(group) <= _MOST_COMPARED:
            _share_bounds(group)
        _share_designs(group)


def _share_bounds(group: list[tuple[Problem, Evidence]]) -> None:
    for (tight, taker), (loose, giver) in permutations(group, 2):
        if giver.lower_bounds and is_as_tight(tight, loose):
            for (objective, sign, cap), bound in giver.lower_bounds.items():
                taker.prove(Goal(objective, cap, sign), bound)


def _share_designs(group: list[tuple[Problem, Evidence]]) -> None:
    """Arrays only sift out the hopeless. The problem itself tests every design that it takes."""
    designs = list({id(design): design for _, evidence in group for design in evidence.designs()}.values())
    designs.sort(key=lambda design: (*design.point, design.cost, design.placed))
    table = np.array([_summary(group[0][0], design) for design in designs]).T
    for problem, evidence in group if designs else ():
        rows = np.flatnonzero(_may_fit(problem, table) & _may_add(evidence, table))
        useful = (designs[row] for row in rows if evidence.would_keep(designs[row]))
        evidence.add(design for design in useful if problem.admits(design.layout, design.family))


def _summary(problem: Problem, design: Candidate) -> tuple[int, ...]:
    copies, largest = design.layout.sum(axis=0), (design.layout @ problem.shop.width[:-1]).max()
    return *design.point, design.cost, design.placed, largest, copies.min(), copies.max()


def _may_fit(problem: Problem, table: np.ndarray) -> np.ndarray:
    shop = problem.shop
    cost, _, largest, fewest, most = table[2:]
    return (
        (cost <= shop.allowance[COST])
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
