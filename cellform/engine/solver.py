"""Working on one goal in rounds of growing effort, until it is closed or time ends."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, Candidate, Goal, Problem
from cellform.engine.proof.branching import Branching
from cellform.engine.proof.enumeration.closing import Enumeration
from cellform.engine.proof.root import Root
from cellform.engine.proof.tree import search_tree, suits_tree
from cellform.engine.search.annealer import Annealer

FIRST_WORK = 5e7
"""Of a goal's first round, in estimated nanoseconds. Each round doubles it."""

_TREE_ROUNDS = 5
_TIE_ROUNDS = 5


class Solver:
    """Adds designs and proofs to `evidence`, which must hold a design already.

    Effort is counted and not timed, so the outcome does not depend on the machine's speed unless the clock runs out.
    """

    def __init__(self, problem: Problem, evidence: Evidence, clock: Clock, seed: int, threads: int = 1) -> None:
        self.problem, self.evidence, self.clock, self.seed, self.threads = problem, evidence, clock, seed, threads
        self.goal_seconds = clock.seconds  # the part of the clock that one goal may count on
        self.use_tree = suits_tree(problem.shop)
        self._roots: dict[Goal, Root] = {}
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
        """The tree, then the search beside column generation. The searches run on copies and are merged in order."""
        plain = goal.untied
        done, work = self._work(plain)
        if self.use_tree and (done < _TREE_ROUNDS or done % 3 == 0) and self._tree(goal, work):
            return
        seeds = [[self.seed, goal.objective, goal.sign + 1, goal.cap, done, n] for n in range(max(self.threads - 1, 1))]
        if self.threads == 1 or done == 0:
            self.annealer.reseed(seeds[0])
            self.annealer.improve(plain, work / 3)
            if self._bound(plain, work) < work / 2 and not self.evidence.is_optimal(plain):
                self.annealer.improve(plain, work / 2)
            return
        annealers = [Annealer(self.problem, self.evidence.copy(), self.clock, seed) for seed in seeds]
        with ThreadPoolExecutor(len(annealers)) as pool:
            running = [pool.submit(annealer.improve, plain, work * 1.5) for annealer in annealers]
            if self._bound(plain, work) < work / 2 and not self.evidence.is_optimal(plain):
                self.annealer.reseed([*seeds[0], 1])
                self.annealer.improve(plain, work)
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
        """Column generation, then enumeration. Returns the work done."""
        if self.evidence.is_optimal(goal) or self.clock.expired():
            return 0
        root = self._root(goal)
        spent = root.advance(work)
        if not root.is_solved or self.evidence.is_optimal(goal):
            return spent
        if goal not in self.evidence.branches or self.evidence.rounds[goal] % 3 == 0:
            enumeration = Enumeration(root.generation, self.evidence, work / 3)
            enumeration.raise_bound()
            spent += work / 3 - enumeration.left
        return spent + (0 if self.evidence.is_optimal(goal) else Branching(root).advance(work * 1.5 - spent))

    def _break_ties(self, goal: Goal, best: Candidate) -> None:
        """Among the optimal designs, look for the best on the other objective, cost and machines placed.

        They lie within the gap of this goal's certificate, and of the mirror goal's. The effort is limited, as the
        status does not depend on it.
        """
        done, work = self._work(goal)
        mirror = Goal(goal.other, goal.value(best))
        if self.use_tree and self._tree(goal, work):
            return
        for side in (goal.untied, mirror):
            if side is mirror and not self.evidence.is_optimal(mirror):
                self._round(mirror)
            root = self._root(side)
            if root.generation.certificate is None:
                root.certify(work)
            target = side.value(self.evidence.incumbent(side))
            if root.generation.certificate and Enumeration(root.generation, self.evidence, work).exhaust(
                target, ties=True
            ):
                self._settle_ties(goal)
                return
        if done >= _TIE_ROUNDS + np.log2(max(self.problem.shop.parts / 500, 1)) and not self.clock.expired():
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
            bound = (
                np.minimum(unused, shop.largest) if goal.sign < 0 else np.maximum(smallest - shop.operations, 0)
            ).sum()
        self.evidence.prove(Goal(goal.objective, sign=goal.sign), goal.sign * int(bound))

    def _root(self, goal: Goal) -> Root:
        if goal not in self._roots:
            self._roots[goal] = Root(self.problem, goal, self.evidence, self.clock, self._multiplier(goal))
        return self._roots[goal]

    def _multiplier(self, goal: Goal) -> float:
        return self.annealer.slope(goal) if goal.sign > 0 else 0.0
