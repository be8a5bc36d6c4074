"""The master problem over whole cells, and the Lagrangian bound that any duals give for it.

A column is a set of units, the merged parts made there and its *kind*: the cell of today that it continues, where moves
are limited. A design is `cells` columns that hold each part once and keep the cap and the side rows. For duals x,

    value of any design ≥ x · sides − cells × (greatest profit of any column) − (profits outside the cells),

where a profit is minus a reduced cost. Outside the cells are the parts that gain in the remainder, and the *excess*
variables, which make an allowance linear. That holds for every x of the right signs, optimal or not. Load is left out,
and of viability all but the quota and the strays.
"""

import copy
import math

import numpy as np
from scipy.sparse import csr_array

from cellform.engine.compiled import HUGE
from cellform.engine.problem import EXCEPTIONAL, Candidate, Goal, Problem
from cellform.engine.problem.allowances import MOVES, can_bind, hinges, limits_moves
from cellform.engine.problem.sizes import fitting_sets, scarce_sizes
from cellform.engine.proof.pricing.clusters import problem_clusters
from cellform.engine.proof.pricing.profit import Prices
from cellform.engine.proof.rules import Rules
from cellform.engine.proof.tolerance import tolerance

AT_LEAST, EQUAL, AT_MOST = 1, 0, -1
"""A row's sense, which is also the sign that its dual must have."""


class Relaxation:
    """Rows and duals for one goal. A dual vector holds the parts, then the cap's multiplier, then the side rows."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self.problem, self.goal, self.rules = problem, goal, Rules()
        self.merged = problem.merged
        shop = self.shop = self.merged.shop
        clusters, self.bits = problem_clusters(problem)
        self.clusters = clusters if goal.sign > 0 and not limits_moves(shop) else None
        self.capped = goal.cap < HUGE
        self.today, self.kind_of_anchor, self.kind_counts = np.unique(
            shop.today, axis=0, return_inverse=True, return_counts=True
        )
        self._rows: list[tuple[np.ndarray, np.ndarray, int, float]] = []
        self._excesses: list[dict[int, float]] = []
        self._add_copies()
        for size, room in scarce_sizes(shop).items():
            self._add(AT_MOST, room, by_size=np.arange(shop.largest + 1) >= size)
        if limits_moves(shop):
            self._add_anchors()
        for which in can_bind(shop):
            self._add_allowance(which)
        self._stack_rows()

    def under(self, rules: Rules) -> "Relaxation":
        """This relaxation of the whole problem, for one branch. Its rows come last, so a parent's duals still fit.

        A size that every cell or none must reach also limits the columns themselves, which duals would do only slowly.
        """
        branch, conflict = copy.copy(self), self.shop.conflict.copy()
        for first, second in rules.apart:
            conflict[first, second] = conflict[second, first] = True
        sizes = [count for count in rules.counts if not count.of_unit]
        smallest = max(
            [self.shop.smallest, *(c.which for c in sizes if (c.sense, c.side) == (AT_LEAST, self.shop.cells))]
        )
        largest = min([self.shop.largest, *(c.which - 1 for c in sizes if (c.sense, c.side) == (AT_MOST, 0))])
        branch.rules, branch._rows = rules, list(self._rows)
        branch.shop = self.shop._replace(conflict=conflict, smallest=smallest, largest=largest)
        for count in rules.counts:
            by_unit = (np.arange(self.shop.units) == count.which) * count.of_unit
            by_size = (np.arange(self.shop.largest + 1) >= count.which) * (not count.of_unit)
            branch._add(count.sense, count.side, by_unit, by_size)
        branch._stack_rows()
        return branch

    def permits(self, columns: np.ndarray) -> np.ndarray:
        """Which columns keep the branch's rules."""
        return self.rules.permit(columns) & fitting_sets(self.shop, columns[:, :-1])

    def columns_of(self, design: Candidate) -> np.ndarray:
        kinds = self.kind_of_anchor[self.problem.anchors(design.layout)]
        return np.column_stack([design.layout, kinds]).astype(np.int16)

    def own_figures(self, design: Candidate) -> tuple[np.ndarray, np.ndarray]:
        """[part]: what each part adds in its own area to the goal's value and to the other objective."""
        shop, areas = self.problem.shop, self.problem.areas(design.layout)
        inside = self.problem.overlap(areas)[design.family, np.arange(shop.parts)]
        exceptional = self.merged.total((shop.operations - inside) * shop.weight)
        return self._in_order(exceptional, self.merged.total((areas @ shop.width[:-1])[design.family] - inside))

    def prices(self, duals: np.ndarray) -> Prices:
        shop = self.shop
        per_exceptional, per_void = self.goal.rates(float(duals[shop.parts]))
        side = duals[shop.parts + 1 :]
        return Prices(
            base=self._base(duals),
            slope=per_exceptional * shop.weight + per_void * self.merged.heads,
            per_machine=per_void * self.merged.heads,
            of_unit=np.einsum("r,rku->ku", side, self.by_unit),
            of_size=np.einsum("r,rks->ks", side, self.by_size),
            today=self.today,
            follows=np.array(self.rules.follows, dtype=np.int64).reshape(-1, 2),
            fewest=self.merged.fewest,
            **self.merged.quota._asdict(),
        )

    def coefficients(self, sets: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        """[column, side row]."""
        table = self.by_size[:, kinds, sets @ self.shop.width[:-1]].T.copy()
        for kind, by_unit in enumerate(self._sparse):
            table[kinds == kind] += (by_unit @ sets[kinds == kind].T).T
        return table

    def figures(self, overlap: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[set, part]: what each part would add there to the goal's value and to the other objective."""
        voids = (sizes[:, None] - overlap) * self.merged.heads.astype(np.int64)
        return self._in_order((self.shop.operations - overlap) * self.shop.weight, voids)

    def estimate(self, duals: np.ndarray, profit: float) -> float:
        """The bound if no column had more than this profit."""
        outside = np.maximum(self.excess @ duals[self.shop.parts + 1 :], 0).sum() if len(self.excess) else 0.0
        if self.shop.areas > self.shop.cells:
            outside += np.maximum(self._base(duals), 0).sum()
        return float((duals * self.sides).sum() - self.shop.cells * profit - outside)

    def remainder_figures(self) -> tuple[np.ndarray, np.ndarray]:
        """`figures` of the remainder, as one row, or as none where parts may not go there."""
        rows = self.shop.areas - self.shop.cells
        return self.figures(np.zeros((rows, self.shop.parts), dtype=np.int16), np.zeros(rows, dtype=np.int64))

    def margin(self, duals: np.ndarray) -> float:
        """The tolerance for floating-point error in any bound or profit computed from these duals."""
        prices = self.prices(duals)
        per_part = np.abs(prices.base) + (np.abs(prices.slope) + np.abs(prices.per_machine)) * self.shop.largest
        per_cell = per_part.sum() + np.abs(prices.of_unit).sum() + np.abs(prices.of_size).max()
        excess = (np.abs(self.excess) @ np.abs(duals[self.shop.parts + 1 :])).sum()
        return tolerance(float(np.abs(duals * self.sides).sum() + self.shop.areas * per_cell + excess))

    def round_up(self, bound: float) -> int:
        """The least value that a design can have at or above a bound from which the margin is already taken."""
        step = self.problem.weight_step if self.goal.objective == EXCEPTIONAL else 1
        return int(np.ceil(bound / step)) * step

    def closing_bound(self, incumbent: Candidate) -> float:
        """A bound from which on no design can beat the incumbent."""
        step, value = self.problem.weight_step if self.goal.objective == EXCEPTIONAL else 1, self.goal.value(incumbent)
        return math.nextafter(value - step, math.inf)

    def feasible(self, duals: np.ndarray) -> np.ndarray:
        """The nearest duals of the right signs."""
        duals = np.where(duals * self.senses < 0, 0.0, duals)
        duals[self.shop.parts] *= self.capped
        return duals

    def _in_order(self, exceptional: np.ndarray, voids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        value, other = (exceptional, voids) if self.goal.objective == EXCEPTIONAL else (voids, exceptional)
        return value * self.goal.sign, other

    def _base(self, duals: np.ndarray) -> np.ndarray:
        shop = self.shop
        return duals[: shop.parts] - self.goal.rates(float(duals[shop.parts]))[0] * shop.weight * shop.operations

    def _stack_rows(self) -> None:
        by_unit, by_size, senses, sides = zip(*self._rows, strict=True)
        self.by_unit, self.by_size = np.array(by_unit), np.array(by_size)  # [row, kind, unit or size]
        self._sparse = [csr_array(self.by_unit[:, kind]) for kind in range(len(self.today))]
        self.senses = np.array([EQUAL] * self.shop.parts + [AT_LEAST, *senses], dtype=np.int64)
        self.sides = np.array([1.0] * self.shop.parts + [-self.goal.cap if self.capped else 0.0, *sides])
        self.excess = np.zeros((len(self._excesses), len(sides)))  # [excess variable at its greatest, side row]
        for variable, coefficients in enumerate(self._excesses):
            self.excess[variable, list(coefficients)] = list(coefficients.values())

    def _add(self, sense: int, side: float, by_unit: np.ndarray | float = 0, by_size: np.ndarray | float = 0) -> None:
        kinds = len(self.today)
        units, sizes = np.zeros((kinds, self.shop.units)), np.zeros((kinds, self.problem.shop.largest + 1))
        self._rows.append((units + by_unit, sizes + by_size, sense, float(side)))

    def _add_copies(self) -> None:
        """Limits that no layout can break get no row, but for the first unit's, so that there is always one."""
        shop = self.shop
        for unit, alone in enumerate(np.eye(shop.units)):
            least, most = shop.least[unit], shop.most[unit]
            if least or not most or not unit:
                self._add(EQUAL if least == most else AT_LEAST, least, alone)
            if least < most < shop.cells:
                self._add(AT_MOST, most, alone)

    def _add_anchors(self) -> None:
        """Each cell of today is continued once at most."""
        for alone, count in zip(np.eye(len(self.today)), self.kind_counts, strict=True):
            self._add(EQUAL if len(self.shop.today) == self.shop.cells else AT_MOST, count, by_size=alone[:, None])

    def _add_allowance(self, which: int) -> None:
        """A hinge above a unit's least copies gets an excess variable, and a row: copies − excess ≤ the hinge."""
        shop, (used, found) = self.shop, hinges(self.shop, which)
        scale = 2.0 ** np.ceil(np.log2(max([1, *(hinge.rate for hinge in found)])))  # dividing by it loses nothing
        rates, bends = np.zeros(shop.units), []
        for unit, copies, rate in found:
            if copies == shop.least[unit]:
                rates[unit], used = rate, used - rate * copies
            else:
                bends.append((len(self._rows), float(shop.most[unit] - copies), rate / scale))
                self._add(AT_MOST, copies, np.arange(shop.units) == unit)
        self._excesses += [{row: -most, len(self._rows): most * rate} for row, most, rate in bends]
        saved = self.today[:, :-1] * (which == MOVES)
        self._add(AT_MOST, (int(shop.allowance[which]) - used) / scale, (rates - saved) / scale)
