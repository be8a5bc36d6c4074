"""The restricted master LP on HiGHS, whose columns are whole cells. It turns good duals into optimal ones."""

import highspy
import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.highs import new_solver
from cellform.engine.proof.columns.pool import Pool
from cellform.engine.proof.columns.relaxation import Relaxation
from cellform.engine.proof.pricing.profit import best_families

_COLUMNS_PER_ROUND = 40


class Master:
    """The LP with its duals held in a box around `centre`, by a pair of slack columns on each row.

    The box makes it feasible from the start, and stops the duals from swinging between degenerate vertices.
    """

    def __init__(self, relaxation: Relaxation, centre: np.ndarray, radius: np.ndarray) -> None:
        self.relaxation, self.solver, self.work = relaxation, new_solver(), 0.0
        self.duals, self._cell_dual, self._solved = centre, np.inf, False
        self._known: set[bytes] = set()
        sides = np.append(relaxation.sides, relaxation.shop.cells)
        none = np.zeros(0, dtype=np.int32)
        self.solver.setOptionValue("presolve", "off")
        self.solver.setOptionValue("simplex_strategy", highspy.simplex_constants.kSimplexStrategyPrimal)
        self.solver.addRows(len(sides), sides, sides, 0, np.zeros(len(sides), dtype=np.int32), none, np.zeros(0))
        slacks = np.eye(len(centre), len(sides))
        self._add(relaxation.feasible(centre + radius), slacks)
        self._add(-relaxation.feasible(centre - radius), -slacks)
        parts = relaxation.shop.parts
        for value, other in zip(*relaxation.remainder_figures(), strict=True):
            table = np.eye(parts, len(sides))
            table[:, parts] = -other
            self._add(value, table, most=1)
        self._add(np.zeros(len(relaxation.excess)), np.pad(relaxation.excess, ((0, 0), (parts + 1, 1))), most=1)

    def generate(self, pool: Pool, work: float, clock: Clock) -> bool:
        """Add each set's best family and solve again until none prices out. False where that was cut short."""
        end = self.work + work
        while self.work < end and not clock.expired():
            if not self._add_cells(pool):
                return self._solved
            self.solver.setOptionValue("time_limit", self.solver.getRunTime() + clock.left())
            self.solver.run()
            self._solved = self.solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
            if not self._solved:
                return False
            self.work += 1e6 + 4 * self.solver.getInfo().simplex_iteration_count * self.solver.getNumNz()
            *duals, self._cell_dual = self.solver.getSolution().row_dual
            self.duals = self.relaxation.feasible(np.array(duals))
        return False

    def _add_cells(self, pool: Pool) -> bool:
        relaxation, prices = self.relaxation, self.relaxation.prices(self.duals)
        profits = pool.profits(prices)
        best = np.argsort(-profits, kind="stable")[:_COLUMNS_PER_ROUND]
        best = best[profits[best] + self._cell_dual > 1e-7]
        sets, kinds, overlap = pool.columns[best, :-1] > 0, pool.columns[best, -1], pool.overlap[best]
        sizes = sets @ relaxation.shop.width[:-1]
        family = best_families(prices, sizes, overlap)
        value, other = ((family * figure).sum(axis=1) for figure in relaxation.figures(overlap, sizes))
        table = np.column_stack([family, -other, relaxation.coefficients(sets, kinds), np.ones(len(best))])
        new = [row for row, column in enumerate(table) if column.tobytes() not in self._known]
        self._known.update(column.tobytes() for column in table)
        self._add(value[new], table[new])
        return bool(new)

    def _add(self, costs: np.ndarray, table: np.ndarray, most: float = np.inf) -> None:
        columns, rows = np.nonzero(table)
        count, starts = len(table), np.searchsorted(columns, np.arange(len(table)))
        bounds = np.zeros(count), np.full(count, float(most))
        self.solver.addCols(count, costs.astype(float), *bounds, len(rows), starts, rows, table[columns, rows])
