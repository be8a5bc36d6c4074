"""The integer program over listed machine sets, in Pyomo: how many cells have each set, and where each part goes."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from cellform.engine import highs
from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE
from cellform.engine.goal import EXCEPTIONAL
from cellform.engine.pool import overlaps
from cellform.engine.problem import Candidate
from cellform.engine.relaxation import Relaxation
from cellform.engine.start import limit_moves

LARGEST_TRUSTED = 10**7
"""HiGHS works to about 1e-7. With a coefficient above this, its designs are still used but its proofs are not."""


@dataclass(frozen=True)
class Verdict:
    """The designs found, and whether it is proven that no design of these sets that reaches the target is better."""

    designs: list[Candidate]
    proven: bool


def solve_sets(
    relaxation: Relaxation,
    columns: np.ndarray,
    permitted: np.ndarray,
    target: int,
    ties: bool,
    nodes: int,
    clock: Clock,
) -> Verdict:
    """The best design of these columns with a value of at most `target`. `permitted[column, part]` limits the parts."""
    if not permitted.any(axis=0).all():
        return Verdict([], proven=True)
    with highs.PYOMO_LOCK:
        sets = _SetModel(relaxation, columns, permitted, target)
    designs: list[Candidate] = []
    for stage, (expression, step) in enumerate(sets.objectives[: 4 if ties else 1]):
        with highs.PYOMO_LOCK:
            sets.model.objective.set_value(expression)
        solved = highs.solve_model(sets.model, clock, nodes=nodes)
        design = sets.design() if solved.found else None
        if design is None or not relaxation.goal.admits(design):
            return Verdict(designs, proven=solved.infeasible and stage == 0 and sets.trusted)
        designs.append(design)
        reached = relaxation.goal.rank(design)[stage] // step
        if not solved.optimal or solved.bound < reached - 0.5:
            return Verdict(designs, proven=False)
        with highs.PYOMO_LOCK:
            sets.model.earlier_objectives.add(expression <= reached)
    return Verdict(designs, proven=sets.trusted)


class _SetModel:
    def __init__(self, relaxation: Relaxation, columns: np.ndarray, permitted: np.ndarray, target: int) -> None:
        self.relaxation, self.shop, goal = relaxation, relaxation.shop, relaxation.goal
        self.sets, self.kinds = columns[:, :-1] > 0, columns[:, -1]
        self.sizes = self.sets @ self.shop.width[:-1]
        self.pairs = [tuple(pair) for pair in np.argwhere(permitted).tolist()]
        self.model = model = pyo.ConcreteModel()
        model.cells_with = pyo.Var(range(len(columns)), domain=pyo.NonNegativeIntegers, bounds=(0, self.shop.cells))
        model.made_in = pyo.Var(self.pairs, domain=pyo.Binary)
        model.objective = pyo.Objective(expr=0)
        model.earlier_objectives = pyo.ConstraintList()
        self._place_parts()
        self._place_machines()

        steps = [1, 1]
        steps[goal.objective != EXCEPTIONAL] = relaxation.problem.weight_step
        tables = relaxation.figures(overlaps(self.shop, columns), self.sizes)
        figures = [table[permitted] // step for table, step in zip(tables, steps, strict=True)]
        value, other = (_total(figure, list(model.made_in.values())) for figure in figures)
        costs = self.sets @ self.shop.cost[:-1]
        model.target = pyo.Constraint(expr=value <= target // steps[0])
        if goal.cap < HUGE:
            model.cap = pyo.Constraint(expr=other <= goal.cap // steps[1])
        self.objectives = [(value, steps[0]), (other, steps[1]), (self._sum(costs), 1), (self._sum(self.sizes), 1)]
        self.trusted = max(np.abs(figure).max() for figure in (*figures, costs)) <= LARGEST_TRUSTED

    def design(self) -> Candidate | None:
        """The solution, if it is a design once rounded. Cells with the same set share its parts."""
        counts = [round(count.value) for count in self.model.cells_with.values()]
        first_cell, seen = np.cumsum([0, *counts]), [0] * len(counts)
        family = np.full(self.shop.parts, -1)
        for (column, part), made in self.model.made_in.items():
            if made.value > 0.5 and counts[column]:
                family[part] = first_cell[column] + seen[column] % counts[column]
                seen[column] += 1
        layout = np.repeat(self.sets, counts, axis=0)
        return self.relaxation.problem.candidate(layout, family) if family.min() >= 0 else None

    def _sum(self, coefficients: np.ndarray) -> pyo.Expression:
        return _total(coefficients, list(self.model.cells_with.values()))

    def _place_parts(self) -> None:
        model = self.model
        of_part, of_column = [[] for _ in range(self.shop.parts)], [[] for _ in self.sets]  # type: ignore[var-annotated]
        for (column, part), made in model.made_in.items():
            of_part[part].append(made)
            of_column[column].append(made)
        model.each_part_once = pyo.Constraint(range(len(of_part)), rule=lambda _, j: sum(of_part[j]) == 1)
        model.only_in_a_cell = pyo.Constraint(self.pairs, rule=lambda m, n, j: m.made_in[n, j] <= m.cells_with[n])
        model.no_empty_cell = pyo.Constraint(
            range(len(of_column)), rule=lambda m, n: sum(of_column[n]) >= m.cells_with[n]
        )

    def _place_machines(self) -> None:
        model, shop = self.model, self.shop
        copies = [self._sum(held) for held in self.sets.T]
        model.cell_count = pyo.Constraint(expr=self._sum(np.ones_like(self.sizes)) == shop.cells)
        model.copies = pyo.Constraint(
            range(shop.units), rule=lambda _, u: (int(shop.least[u]), copies[u], int(shop.most[u]))
        )
        if shop.budget < HUGE:
            model.budget = pyo.Constraint(expr=self._sum(self.sets @ shop.cost[:-1]) <= shop.budget)
        tight = [size for size in range(2, shop.largest + 1) if shop.room[size] < shop.room[size - 1]]
        model.cell_sizes = pyo.Constraint(tight, rule=lambda _, s: self._sum(self.sizes >= s) <= int(shop.room[s]))
        if shop.max_moves < HUGE:
            counts = self.relaxation.kind_counts.tolist()
            model.one_heir = pyo.Constraint(
                range(len(counts)), rule=lambda _, t: self._sum(self.kinds == t) <= counts[t]
            )
            limit_moves(
                model, shop, copies, self._sum((self.relaxation.today[self.kinds, :-1] * self.sets).sum(axis=1))
            )


def _total(coefficients: np.ndarray, variables: list[pyo.Var]) -> pyo.Expression:
    """A linear sum that always names a variable, as Pyomo refuses a constraint on a constant."""
    terms = [int(c) * v for c, v in zip(coefficients.tolist(), variables, strict=True) if c]
    return pyo.quicksum(terms) if terms else LinearExpression(linear_coefs=[0], linear_vars=variables[:1])
