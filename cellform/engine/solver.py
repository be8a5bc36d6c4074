"""Working on one goal in rounds of growing effort, until it is closed or time ends."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, Candidate, Goal, Problem
from cellform.engine.problem.allowances import COST, PLACED, total_usage
from cellform.engine.proof.branching.best_first import Branching
from cellform.engine.proof.branching.root import Root, round_off
from cellform.engine.proof.enumeration.closing import Enumeration
from cellform.engine.proof.tree import search_tree, suits_tree
from cellform.engine.search.annealer import Annealer

FIRST_WORK = 5e7
"""Of a goal's first round, in estimated nanoseconds. Each round doubles it."""

_TREE_ROUNDS = 5
_TIE_ROUNDS, _COST_TIE_ROUNDS = 5, 1  # the second where only cost and machines placed are in doubt


class Solver:
    """Adds designs and proofs to `evidence`, which must hold a design already.

    Effort is counted and not timed, so the outcome does not depend on the machine's speed unless the clock runs out.
    """

    def __init__(self, problem: Problem, evidence: Evidence, clock: Clock, seed: int, threads: int = 1) -> None:
        self.problem, self.evidence, self.clock, self.seed, self.threads = problem, evidence, clock, seed, threads
        self.goal_seconds = clock.seconds  # the part of the clock that one goal may count on
        self.use_tree = suits_tree(problem.shop)
        self._roots: dict[Goal, Root] = {}
        self._branchings: dict[Goal, Branching] = {}
        self.annealer = Annealer(problem, evidence, clock, [seed])

    def step(self, goal: Goal) -> None:
        """One round of work on the goal, if it needs any."""
        if self.clock.expired():
            return
        self._prove_the_obvious(goal)
        best = self.evidence.best(goal)
        if self.evidence.is_closed(goal):
            return
        if best is None:  # nothing is within the cap yet: find such a design, or prove that there is none
            self._round(Goal(goal.other))
        elif self.evidence.is_optimal(goal):
            self._break_ties(goal, best)
        else:
            self._round(goal)

    def _work(self, goal: Goal) -> tuple[int, float]:
        """Count one more round for the goal. Its work stays small enough for a whole round to fit its time."""
        done = self.evidence.rounds.get(goal, 0)
        self.evidence.rounds[goal] = done + 1
        fitting = np.floor(np.log2(max(self.goal_seconds * 1e9 / 5 / FIRST_WORK, 1)))
        return done, FIRST_WORK * 2 ** min(done, fitting)

    def _round(self, goal: Goal) -> None:
        """The tree, annealing, and then the bound. While the root's duals settle, spare threads anneal beside it."""
        done, work = self._work(goal.untied)
        if self.use_tree and (done < _TREE_ROUNDS or done % 3 == 0) and self._tree(goal, work):
            return
        goal, seed = goal.untied, [self.seed, goal.objective, goal.sign + 1, goal.cap, done]
        for turn in range(3 if goal in self._roots else 0):
            round_off(self._roots[goal].generation, self.evidence, [*seed, 3, turn], work / 20)
        settled = goal in self.evidence.warm_starts and (
            goal in self.evidence.branches or self._root(goal).generation.converged
        )
        if self.threads > 1 and done and not settled:
            with self._annealing(goal, work, seed, self.threads - 1):
                self._root(goal).advance(work)
            work *= 0.5 if self._root(goal).generation.converged else 0
        else:
            self._anneal(goal, work / (8 if settled and not self.annealer.small else 3), seed)
        if work and self._bound(goal, work) < work / 2 and not self.evidence.is_optimal(goal):
            self._anneal(goal, work / 2, [*seed, 1])

    def _anneal(self, goal: Goal, work: float, seed: list[int]) -> None:
        with self._annealing(goal, work, seed, self.threads - 1):
            self.annealer.reseed(seed)
            self.annealer.improve(goal, work)

    @contextmanager
    def _annealing(self, goal: Goal, work: float, seed: list[int], count: int) -> Iterator[None]:
        """So many annealers in threads meanwhile. They work on copies, which are merged in order."""
        annealers = [Annealer(self.problem, self.evidence.copy(), self.clock, [*seed, 2, n]) for n in range(count)]
        with ThreadPoolExecutor(max(count, 1)) as pool:
            running = [pool.submit(annealer.improve, goal, work) for annealer in annealers]
            yield
        for annealer, future in zip(annealers, running, strict=True):
            future.result()
            self.evidence.merge(annealer.evidence)

    def _tree(self, goal: Goal, work: float) -> bool:
        best = self.evidence.incumbent(goal)
        better, finished = search_tree(self.problem, goal, best, self._multiplier(goal), work, self.clock)
        self.evidence.add([better])
        if finished:
            self.evidence.prove(goal, goal.value(better or best))
        if finished and goal.ties:
            self._settle_ties(goal)
        return finished

    def _bound(self, goal: Goal, work: float) -> float:
        """Column generation, enumeration and branching. Returns the work done."""
        if self.evidence.is_optimal(goal) or self.clock.expired():
            return 0
        root, spent = self._root(goal), 0.0
        if goal not in self.evidence.branches or self.evidence.rounds[goal] % 3 == 0:
            spent = root.advance(work, self.threads)
            if not root.is_solved or self.evidence.is_optimal(goal):
                return spent
            effort = work / (8 if root.relaxation.clusters else 3)
            enumeration = Enumeration(root.generation, self.evidence, effort)
            enumeration.raise_bound()
            spent += effort - enumeration.left
        if self.evidence.is_optimal(goal):
            return spent
        if goal not in self._branchings:
            self._branchings[goal] = Branching(root)
        return spent + self._branchings[goal].advance(work * 1.5 - spent, self.threads)

    def _break_ties(self, goal: Goal, best: Candidate) -> None:
        """Among the optimal designs, look for the best on the other objective, cost and machines placed.

        They lie within the gap of this goal's certificate, and of the mirror goal's. The effort is limited, as the
        status does not depend on it.
        """
        done, work = self._work(goal)
        mirror = Goal(goal.other, goal.value(best))
        if self.use_tree and self._tree(goal, work):
            return
        cheapest = total_usage(self.problem.shop, self.problem.shop.least)
        if self.evidence.is_optimal(mirror) and (best.cost, best.placed) == (cheapest[COST], cheapest[PLACED]):
            self._settle_ties(goal)
            return
        for side in (goal.untied, mirror):
            if side is mirror and not self.evidence.is_optimal(mirror):
                self._round(mirror)
            root = self._root(side)
            if not root.is_solved:
                root.advance(work, self.threads)
            if root.generation.certificate is None:
                root.certify(work)
            target = side.value(self.evidence.incumbent(side))
            enumeration = root.generation.certificate and Enumeration(root.generation, self.evidence, work)
            if enumeration and enumeration.exhaust(target, ties=True):
                self._settle_ties(goal)
                return
        rounds = _COST_TIE_ROUNDS if self.evidence.is_optimal(mirror) and not self.use_tree else _TIE_ROUNDS
        if done >= rounds + np.log2(max(self.problem.shop.parts / 500, 1)) and not self.clock.expired():
            self.evidence.tied.add((goal.objective, *self.evidence.incumbent(goal).point))

    def _settle_ties(self, goal: Goal) -> None:
        best = self.evidence.incumbent(goal)
        self.evidence.prove(Goal(goal.other, goal.value(best)), best.point[goal.other])
        self.evidence.tied.update((objective, *best.point) for objective in (0, 1))

    def _prove_the_obvious(self, goal: Goal) -> None:
        """What each part alone allows, in a cell of the most convenient size."""
        shop = self.problem.shop
        smallest, unused = shop.smallest * (shop.areas == shop.cells), int(shop.width.sum()) - shop.operations
        if goal.objective == EXCEPTIONAL:
            inside = np.maximum(smallest - unused, 0) if goal.sign < 0 else np.minimum(shop.operations, shop.largest)
            bound = (shop.operations - inside) @ shop.weight
        else:
            voids = np.minimum(unused, shop.largest) if goal.sign < 0 else np.maximum(smallest - shop.operations, 0)
            bound = voids.sum()
        self.evidence.prove(Goal(goal.objective, sign=goal.sign), goal.sign * int(bound))

    def _root(self, goal: Goal) -> Root:
        if goal not in self._roots:
            self._roots[goal] = Root(self.problem, goal, self.evidence, self.clock, self._multiplier(goal))
        return self._roots[goal]

    def _multiplier(self, goal: Goal) -> float:
        return self.annealer.slope(goal) if goal.sign > 0 else 0.0
