"""Column generation for one goal, before any branching. It starts from what other goals left, and leaves its own."""

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.duals import ACTIVE, DualSearch
from cellform.engine.evidence import Evidence
from cellform.engine.goal import Goal
from cellform.engine.problem import Problem
from cellform.engine.relaxation import Relaxation

_SHRINKS = (0.1, 0.2, *np.arange(0.3, 1, 0.04))


class Columns:
    """Raises the bound on one goal in `evidence`. `multiplier` is a first guess at the price of its cap."""

    def __init__(self, problem: Problem, goal: Goal, evidence: Evidence, clock: Clock, multiplier: float) -> None:
        self.goal, self.evidence, self.clock = goal, evidence, clock
        relaxation = self.relaxation = Relaxation(problem, goal)
        value, other = relaxation.own_figures(evidence.incumbent(goal))
        multiplier *= relaxation.capped
        duals = np.concatenate([value + multiplier * other, [multiplier], np.zeros(len(relaxation.by_unit))])
        self.search = DualSearch(relaxation, evidence.incumbent(goal), duals, 0, clock)
        self._inherit()

    @property
    def is_solved(self) -> bool:
        """Whether the duals have settled and can be priced exactly, which closing and branching need."""
        return self.search.converged and self.search.certificate is not None and self.search.pricing_work < np.inf

    def advance(self, work: float) -> float:
        """Improve the duals and prove their bound, until they are optimal or the work is spent. Returns the work."""
        search, evidence = self.search, self.evidence
        search.work = 0
        search.pool.add(self.relaxation.columns_of(evidence.incumbent(self.goal)))
        while not evidence.is_optimal(self.goal) and not self.clock.expired():
            if not search.converged and search.work < work - min(2 * search.pricing_work, work / 2):
                search.improve()
                self._record()
            elif search.is_priced or not self.certify(max(work - search.work, work / 2)) or search.work >= work:
                break
        if search.converged and search.certificate and not evidence.is_optimal(self.goal):
            search.finish(work - search.work)
            self._record()
        evidence.relaxed[self.goal] = search.duals, search.best_columns(ACTIVE), search.stage
        return search.work

    def certify(self, work: float) -> bool:
        """Price the duals exactly. Where that is too hard, shrink them: parts then drop out of pricing much sooner.

        The bound is concave in the duals, so duals shrunk by a factor keep at least that share of it.
        """
        search, end = self.search, self.search.work + work
        exact = search.price(search.duals, work * (0.7 if search.certificate is None else 0.35))
        for shrink in _SHRINKS if self.goal.sign > 0 and not exact else ():
            duals = search.duals * shrink
            promising = search.estimate(duals) > 1.05 * self.evidence.bound(self.goal) + 1
            priced = not promising or search.price(duals, end - search.work)
            search.pricing_work = np.inf  # what shrunk duals cost says nothing of the whole ones
            if not priced:
                break
        self._record()
        return exact

    def _record(self) -> None:
        certificate, goal = self.search.certificate, self.goal
        if certificate is not None:
            self.evidence.prove(goal, self.relaxation.round_up(certificate.bound))
            if (multiplier := float(certificate.duals[self.relaxation.shop.parts])) > 1e-12:
                self.evidence.lines[goal] = multiplier, certificate.bound + multiplier * goal.cap

    def _inherit(self) -> None:
        """Start from the designs and columns of all goals, and from the duals of the nearest goal of this kind."""
        goal, search, relaxed, front = self.goal, self.search, self.evidence.relaxed, self.evidence.front
        for candidate in (self.evidence.incumbent(goal), *front[:: len(front) // 20 + 1]):
            search.pool.add(self.relaxation.columns_of(candidate))
        alike = [other for other in relaxed if (other.objective, other.sign) == (goal.objective, goal.sign)]
        alike.sort(key=lambda other: abs(other.cap - goal.cap))
        for other in [*alike[:3], *[other for other in relaxed if other not in alike][:3]]:
            search.pool.add(relaxed[other][1])
        if alike:
            duals, _, stage = relaxed[alike[0]]
            duals = self.relaxation.feasible(duals)
            if alike[0] == goal:
                search.duals, search.stage = duals, stage
            elif search.estimate(duals) > search.estimate(search.duals):
                search.duals = duals
