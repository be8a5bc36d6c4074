"""The integer program over listed machine sets, in Pyomo: how many cells have each set, and where each part goes."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from cellform.engine import highs
from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE
from cellform.engine.problem import EXCEPTIONAL, Candidate
from cellform.engine.problem.allowances import COST, limits_moves
from cellform.engine.problem.sizes import scarce_sizes
from cellform.engine.proof.columns.pool import overlaps
from cellform.engine.proof.columns.relaxation import Relaxation
from cellform.engine.proof.model_limits import Carrier, ModelLimits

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
    shop = relaxation.problem.shop
    if not len(columns) or (shop.areas == shop.cells and not permitted.any(axis=0).all()):
        return Verdict([], proven=True)
    with highs.PYOMO_LOCK:
        sets = _SetModel(relaxation, columns, permitted, target, ties)
    designs: list[Candidate] = []
    for stage, (expression, step) in enumerate(sets.objectives):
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
    """Cells with the same set share a column, but each has its own where load or viability judges its family."""

    def __init__(
        self, relaxation: Relaxation, columns: np.ndarray, permitted: np.ndarray, target: int, ties: bool
    ) -> None:
        self.relaxation, self.problem, goal = relaxation, relaxation.problem, relaxation.goal
        shop = self.shop = self.problem.shop
        self.one_each = self.problem.is_loaded or self.problem.viability.required
        if self.one_each:
            twins = np.where(columns[:, :-1], shop.most[:-1], shop.cells).min(axis=1).clip(1)
            columns, permitted = np.repeat(columns, twins, axis=0), np.repeat(permitted, twins, axis=0)
        self.sets, self.kinds = columns[:, :-1] > 0, columns[:, -1]
        self.sizes = self.sets @ shop.width[:-1]
        rest = shop.areas - shop.cells  # the remainder is one more column, which always has its one cell
        permitted = np.pad(permitted, ((0, rest), (0, 0)), constant_values=True)
        self.pairs = [tuple(pair) for pair in np.argwhere(permitted).tolist()]
        self.model = model = pyo.ConcreteModel()
        most = 1 if self.one_each else shop.cells
        model.cells_with = pyo.Var(range(len(columns)), domain=pyo.NonNegativeIntegers, bounds=(0, most))
        model.made_in = pyo.Var(self.pairs, domain=pyo.Binary)
        model.objective = pyo.Objective(expr=0)
        model.earlier_objectives = pyo.ConstraintList()
        limits = self._place_machines(self._place_parts())

        steps = [1, 1]
        steps[goal.objective != EXCEPTIONAL] = self.problem.weight_step
        overlap, merged = np.pad(overlaps(relaxation.shop, columns), ((0, rest), (0, 0))), relaxation.merged
        heads = merged.heads.astype(np.int64)
        tables = [
            (table // heads)[:, merged.of_part] for table in relaxation.figures(overlap, np.pad(self.sizes, (0, rest)))
        ]
        figures = [table[permitted] // step for table, step in zip(tables, steps, strict=True)]
        value, other = (_total(figure, list(model.made_in.values())) for figure in figures)
        model.target = pyo.Constraint(expr=value <= target // steps[0])
        if goal.cap < HUGE:
            model.cap = pyo.Constraint(expr=other <= goal.cap // steps[1])
        self.objectives = [(value, steps[0])]
        if ties:
            self.objectives += [(other, steps[1]), *((expression, 1) for expression in limits.tie_breaks())]
            figures.append(shop.usage[:, 1, COST])
        self.trusted = max(np.abs(figure).max() for figure in figures) <= LARGEST_TRUSTED

    def design(self) -> Candidate | None:
        """The solution, if it is a design once rounded. Cells with the same set share its parts."""
        counts = [*(round(count.value) for count in self.model.cells_with.values()), 1]
        first_cell, seen = np.cumsum([0, *counts]), [0] * len(counts)
        family = np.full(self.shop.parts, -1)
        for (column, part), made in self.model.made_in.items():
            if made.value > 0.5 and counts[column]:
                family[part] = first_cell[column] + seen[column] % counts[column]
                seen[column] += 1
        layout = np.repeat(self.sets, counts[:-1], axis=0)
        return self.problem.candidate(layout, family) if family.min() >= 0 else None

    def _sum(self, coefficients: np.ndarray) -> pyo.Expression:
        return _total(coefficients, list(self.model.cells_with.values()))

    def _place_parts(self) -> list[dict[int, pyo.Var]]:
        """Returns each column's variables by part."""
        model, columns = self.model, range(len(self.sets))
        of_part: list[list[pyo.Var]] = [[] for _ in range(self.shop.parts)]
        of_column: list[dict[int, pyo.Var]] = [{} for _ in range(len(columns) + 1)]
        for (column, part), made in model.made_in.items():
            of_part[part].append(made)
            of_column[column][part] = made
        in_cells, least = [pair for pair in self.pairs if pair[0] in columns], self.shop.min_parts
        model.each_part_once = pyo.Constraint(range(len(of_part)), rule=lambda _, j: sum(of_part[j]) == 1)
        model.only_in_a_cell = pyo.Constraint(in_cells, rule=lambda m, n, j: m.made_in[n, j] <= m.cells_with[n])
        model.min_parts = pyo.Constraint(
            columns, rule=lambda m, n: sum(of_column[n].values()) >= least * m.cells_with[n]
        )
        return of_column[:-1]

    def _place_machines(self, families: list[dict[int, pyo.Var]]) -> ModelLimits:
        model, shop, scarce = self.model, self.shop, scarce_sizes(self.shop)
        model.cell_count = pyo.Constraint(expr=self._sum(np.ones_like(self.sizes)) == shop.cells)
        model.cell_sizes = pyo.Constraint(list(scarce), rule=lambda _, s: self._sum(self.sizes >= s) <= scarce[s])
        if limits_moves(shop):
            counts = self.relaxation.kind_counts.tolist()
            model.one_heir = pyo.Constraint(
                range(len(counts)), rule=lambda _, t: self._sum(self.kinds == t) <= counts[t]
            )
        kept = self._sum((self.relaxation.today[self.kinds, :-1] * self.sets).sum(axis=1))
        limits = ModelLimits(model, self.problem, [self._sum(held) for held in self.sets.T], kept)
        carriers = [
            Carrier(dict.fromkeys(np.flatnonzero(held).tolist(), count), family, can_lack=False, is_open=count)
            for held, count, family in zip(self.sets, model.cells_with.values(), families, strict=True)
            if self.one_each
        ]
        limits.carry_loads(carriers)
        if self.problem.viability.required:
            limits.keep_viable(carriers)
        limits.keep_allowances()
        return limits


def _total(coefficients: np.ndarray, variables: list[pyo.Var]) -> pyo.Expression:
    """A linear sum that always names a variable, as Pyomo refuses a constraint on a constant."""
    terms = [int(c) * v for c, v in zip(coefficients.tolist(), variables, strict=True) if c]
    return pyo.quicksum(terms) if terms else LinearExpression(linear_coefs=[0], linear_vars=variables[:1])
