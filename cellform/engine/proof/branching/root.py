"""Column generation for one goal, before any branching. It starts from what other goals left, and leaves its own."""

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence, WarmStart
from cellform.engine.problem import Goal, Problem
from cellform.engine.proof.columns.generation import ACTIVE, ColumnGeneration
from cellform.engine.proof.columns.relaxation import Relaxation
from cellform.engine.search.annealer import Annealer

_SHRINKS = (0.1, 0.2, *np.arange(0.3, 1, 0.04))


def round_off(generation: ColumnGeneration, evidence: Evidence, seed: list[int], work: float) -> None:
    """Look for designs near the relaxation's solution."""
    relaxation, multiplier = generation.relaxation, float(generation.duals[generation.shop.parts])
    annealer = Annealer(relaxation.problem, evidence, generation.clock, seed)
    annealer.round_off(generation.support, generation.weights, relaxation.goal, multiplier, work)


class Root:
    """Raises the bound on one goal in `evidence`. `multiplier` is a first guess at the price of its cap."""

    def __init__(self, problem: Problem, goal: Goal, evidence: Evidence, clock: Clock, multiplier: float) -> None:
        self.goal, self.evidence, self.clock = goal, evidence, clock
        relaxation = self.relaxation = Relaxation(problem, goal)
        value, other = relaxation.own_figures(evidence.incumbent(goal))
        multiplier *= relaxation.capped
        duals = np.concatenate([value + multiplier * other, [multiplier], np.zeros(len(relaxation.by_unit))])
        self.generation = ColumnGeneration(relaxation, evidence.incumbent(goal), duals, 0, clock)
        self._inherit()

    @property
    def is_solved(self) -> bool:
        """Whether the duals have settled and can be priced exactly, which enumeration and branching need."""
        return (
            self.generation.converged
            and self.generation.certificate is not None
            and self.generation.pricing_work is not None
        )

    def advance(self, work: float, threads: int = 1) -> float:
        """Improve the duals and prove their bound, until they are optimal or the work is spent. Returns the work."""
        generation, evidence = self.generation, self.evidence
        generation.work = 0
        generation.pool.add(self.relaxation.columns_of(evidence.incumbent(self.goal)))
        while not evidence.is_optimal(self.goal) and not self.clock.expired():
            kept = work / 2 if generation.pricing_work is None else min(2 * generation.pricing_work, work / 2)
            if not generation.converged and generation.work < work - kept:
                generation.improve()
                self._record()
            elif generation.is_priced:
                break
            else:
                stage, exact = generation.stage, self.certify(max(work - generation.work, work / 2), threads)
                if generation.work >= work or not (exact or generation.stage < stage):
                    break
        if generation.converged and generation.certificate and not evidence.is_optimal(self.goal):
            generation.polish(work - generation.work)
            self._record()
        evidence.warm_starts[self.goal] = WarmStart(generation.duals, generation.best_columns(ACTIVE), generation.stage)
        return generation.work

    def certify(self, work: float, threads: int = 1) -> bool:
        """Price the duals exactly. Where that is too hard, shrink them: parts then drop out of pricing much sooner.

        The bound is concave in the duals, so duals shrunk by a factor keep at least that share of it.
        """
        generation, end = self.generation, self.generation.work + work
        whole = self.relaxation.clusters is not None and generation.converged
        exact = generation.price(
            generation.duals, work * (1 if whole else 0.35 if generation.certificate else 0.7), threads
        )
        for shrink in _SHRINKS if self.goal.sign > 0 and not exact and not whole else ():
            duals = generation.duals * shrink
            promising = generation.estimate(duals) > 1.05 * self.evidence.bound(self.goal) + 1
            priced = not promising or generation.price(duals, end - generation.work, threads)
            generation.pricing_work = None  # what shrunk duals cost says nothing of the whole ones
            if not priced:
                break
        self._record()
        return exact

    def _record(self) -> None:
        certificate, goal = self.generation.certificate, self.goal
        if certificate is not None:
            self.evidence.prove(goal, self.relaxation.round_up(certificate.bound))
            if (multiplier := float(certificate.duals[self.relaxation.shop.parts])) > 1e-12:
                self.evidence.lines[goal] = multiplier, certificate.bound + multiplier * goal.cap

    def _inherit(self) -> None:
        """Start from the designs and columns of all goals, and from the duals of the nearest goal of this kind."""
        goal, generation, warm_starts, front = (
            self.goal,
            self.generation,
            self.evidence.warm_starts,
            self.evidence.front,
        )
        for candidate in (self.evidence.incumbent(goal), *front[:: len(front) // 20 + 1]):
            generation.pool.add(self.relaxation.columns_of(candidate))
        alike = [other for other in warm_starts if (other.objective, other.sign) == (goal.objective, goal.sign)]
        alike.sort(key=lambda other: abs(other.cap - goal.cap))
        for other in [*alike[:3], *[other for other in warm_starts if other not in alike][:3]]:
            generation.pool.add(warm_starts[other].columns)
        if alike:
            duals, _, stage = warm_starts[alike[0]]
            duals = self.relaxation.feasible(duals)
            if alike[0] == goal:
                generation.duals, generation.stage = duals, stage
            elif generation.estimate(duals) > generation.estimate(generation.duals):
                generation.duals = duals
