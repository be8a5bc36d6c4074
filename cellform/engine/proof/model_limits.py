"""The limits on copies, allowances and load as Pyomo constraints, for any model that counts copies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from cellform.engine.problem import Problem
from cellform.engine.problem.allowances import COST, INVESTMENT, MOVES, PLACED, can_bind, hinges

_DIGIT = 1000

Terms = list[tuple[int, pyo.Expression]]


class Carrier(NamedTuple):
    """A cell of a model: whether it holds each unit that it could, and makes each part that it could."""

    holds: dict[int, pyo.Var]
    makes: dict[int, pyo.Var]
    can_lack: bool  # whether it can make parts while it lacks one of those units


class ModelLimits:
    """`copies[unit]` counts its cells, and `kept` the machines that stay in their cells of today."""

    def __init__(
        self, model: pyo.ConcreteModel, problem: Problem, copies: Sequence[pyo.Expression], kept: pyo.Expression
    ):
        self.model, self.problem, self.copies, self.kept = model, problem, copies, kept
        shop = self.shop = problem.shop
        model.copies = pyo.Constraint(
            range(shop.units), rule=lambda _, u: (int(shop.least[u]), copies[u], int(shop.most[u]))
        )
        model.counted = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.counts = pyo.ConstraintList()
        model.allowances = pyo.ConstraintList()
        self._bought: Terms = []

    def carry_loads(self, cells: Sequence[Carrier]) -> None:
        loads, model = self.problem.loads, self.model
        for tight, shares in enumerate((loads.table() / loads.capacity).T):
            unit, has, whole = loads.unit[tight], int(loads.has[tight]), float(np.ceil(shares.sum()))
            needed = []
            for holds, makes, can_lack in cells:
                if unit in holds:
                    load = sum(float(shares[part]) * made for part, made in makes.items() if shares[part])
                    needed.append(machines := self._at_least(holds[unit]))
                    model.counts.add(machines >= load - whole * can_lack * (1 - holds[unit]))
            self._bought.append((int(loads.price[tight]), bought := self._at_least(sum(needed) - has)))
            model.counts.add(bought >= self.copies[unit] - int(loads.cells_served[tight]))

    def keep_allowances(self) -> None:
        for which in sorted({*can_bind(self.shop), *[INVESTMENT] * bool(self._bought)}):
            least, terms = self._usage(which)
            if which == MOVES:
                total = sum(rate * count for rate, count in terms) - self.kept
                self.model.allowances.add(self.model.counted.add() + total <= int(self.shop.allowance[which]) - least)
            else:
                self._at_most(terms, int(self.shop.allowance[which]) - least)

    def tie_breaks(self) -> list[pyo.Expression]:
        """Cost, and machines placed."""
        usages = [self._usage(which) for which in (COST, PLACED)]
        return [
            least + self.model.counted.add() + sum(rate * count for rate, count in terms) for least, terms in usages
        ]

    def _usage(self, which: int) -> tuple[int, Terms]:
        """What the least copies use, and what is added. Where loads are carried, they replace a tight type's hinge."""
        least, found = hinges(self.shop, which)
        rates = {(hinge.unit, hinge.copies): hinge.rate for hinge in found}
        loads, bought = self.problem.loads, self._bought * (which == INVESTMENT)
        for unit, served, (price, _) in zip(loads.unit.tolist(), loads.cells_served.tolist(), bought, strict=False):
            least -= price * max(int(self.shop.least[unit]) - served, 0)
            if (key := (unit, max(served, int(self.shop.least[unit])))) in rates:
                rates[key] -= price
        terms = [(rate, self._at_least(self.copies[unit] - copies)) for (unit, copies), rate in rates.items() if rate]
        return least, terms + bought

    def _at_least(self, expression: pyo.Expression) -> pyo.Var:
        count = self.model.counted.add()
        self.model.counts.add(count >= expression)
        return count

    def _at_most(self, terms: Terms, most: int) -> None:
        """Σ rate × count ≤ most, digit by digit with carries, as HiGHS would overlook one cent in a million."""
        carry = self.model.counted.add()
        while any(rate >= _DIGIT**2 // 10 for rate, _ in terms):
            digits, following = sum(rate % _DIGIT * count for rate, count in terms), self.model.counted.add()
            self.model.allowances.add(digits + carry <= most % _DIGIT + _DIGIT * following)
            terms, most, carry = [(rate // _DIGIT, count) for rate, count in terms], most // _DIGIT, following
        self.model.allowances.add(sum(rate * count for rate, count in terms) + carry <= most)
