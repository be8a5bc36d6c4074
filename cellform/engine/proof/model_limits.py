"""The limits on copies, allowances, load and viability as Pyomo constraints, for any model that counts copies."""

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
    is_open: pyo.Var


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
            for holds, makes, can_lack, _ in cells:
                if unit in holds:
                    load = sum(float(shares[part]) * made for part, made in makes.items() if shares[part])
                    needed.append(machines := self._at_least(holds[unit]))
                    model.counts.add(machines >= load - whole * can_lack * (1 - holds[unit]))
            self._bought.append((int(loads.price[tight]), bought := self._at_least(sum(needed) - has)))
            model.counts.add(bought >= self.copies[unit] - int(loads.cells_served[tight]))

    def keep_viable(self, cells: Sequence[Carrier]) -> None:
        """Work and the hours inside are scaled to a mean of 1, which suits HiGHS's tolerances."""
        rules, model, parts = self.problem.viability, self.model, self.shop.parts
        model.viable, model.inside = pyo.ConstraintList(), pyo.VarList(domain=pyo.NonNegativeReals)
        units, shares = rules.unit[rules.pair_types].tolist(), (rules.pair_shares * len(rules.pair_shares)).tolist()
        inside = -model.inside.add()  # Pyomo refuses a constraint on a constant
        for holds, makes, can_lack, is_open in cells:
            work = sum(float(rules.work[part] * parts) * made for part, made in makes.items())
            model.viable.add(work >= rules.least_work * parts * is_open)
            model.viable.add(work <= rules.most_work * parts * is_open)
            users: dict[int, list[pyo.Var]] = {m: [] for m, unit in enumerate(rules.unit.tolist()) if unit in holds}
            for part, made in makes.items():
                pairs = range(rules.pair_start[part], rules.pair_start[part + 1])
                held = [pair for pair in pairs if units[pair] in holds]
                for pair in held:
                    users[rules.pair_types[pair]].append(made)
                most = sum(shares[pair] for pair in held) * made
                if pairs and (can_lack or not held):
                    model.viable.add(made <= sum(holds[units[pair]] for pair in held))
                    model.viable.add((share := model.inside.add()) <= most)
                    model.viable.add(share <= sum(shares[pair] * holds[units[pair]] for pair in held))
                    most = share
                inside += most
            for machine, using in users.items():
                model.viable.add(holds[rules.unit[machine]] <= sum(using))
        model.viable.add(inside >= rules.least_inside * len(shares))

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
