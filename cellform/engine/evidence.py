"""Everything found and proven within one set of limits. Jobs take it in, add to a copy, and hand it back."""

import copy
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Candidate, Goal
from cellform.engine.proof.rules import Node, Subject
from cellform.engine.proof.tolerance import tolerance
from cellform.engine.saving.findings import Findings


class WarmStart(NamedTuple):
    """Where one goal's column generation had got to."""

    duals: np.ndarray
    columns: np.ndarray
    stage: int


class Evidence:
    """Designs, proofs and warm starts. Its members are replaced or added to, but never changed in place.

    Attributes:
        front: the non-dominated designs, fewest exceptional elements first. Of equal ones, the first found stays.
        worst: for each objective, the design with the most.
        impossible: no design at all keeps the limits.
        lower_bounds: (objective, sign, cap) → no design within the cap has sign × objective below this.
        lines: goal → (multiplier, height): every design has the goal's objective + multiplier × other ≥ height.
        tied: (objective, exceptional, voids) of optima whose ties need no more work.
        rounds, front_rounds: how many rounds of work each goal has had, and the search of the whole front.
        warm_starts: for each goal that has had column generation.
        branches: for each goal, the open branches, which between them hold every design that beats its best.
        pseudocosts: for each goal, what branching has learnt of its splits.
        savings: the work of the `saving` method.
        seconds: how long the job that returned it ran.
    """

    def __init__(self) -> None:
        self.front: list[Candidate] = []
        self.worst: dict[int, Candidate] = {}
        self.impossible = False
        self.lower_bounds: dict[tuple[int, int, int], int] = {}
        self.lines: dict[Goal, tuple[float, float]] = {}
        self.tied: set[tuple[int, int, int]] = set()
        self.rounds: dict[Goal, int] = {}
        self.front_rounds = 0
        self.warm_starts: dict[Goal, WarmStart] = {}
        self.branches: dict[Goal, tuple[Node, ...]] = {}
        self.pseudocosts: dict[Goal, dict[Subject, float]] = {}
        self.savings = Findings()
        self.seconds = 0.0

    def copy(self) -> "Evidence":
        twin = Evidence()
        vars(twin).update({name: copy.copy(value) for name, value in vars(self).items()})
        twin.seconds = 0.0
        return twin

    def merge(self, other: "Evidence") -> None:
        known = set(map(id, self.front))
        self.add(candidate for candidate in other.designs() if id(candidate) not in known)
        self.impossible |= other.impossible
        for (objective, sign, cap), bound in other.lower_bounds.items():
            self.prove(Goal(objective, cap, sign), bound)
        self.tied |= other.tied
        self.savings = self.savings.merged(other.savings)
        for goal, learnt in other.pseudocosts.items():
            self.pseudocosts[goal] = self.pseudocosts.get(goal, {}) | learnt
        for goal, state in other.warm_starts.items():
            if goal not in self.warm_starts or other.rounds.get(goal, 0) > self.rounds.get(goal, 0):
                self.warm_starts[goal] = state
                self.branches.update({goal: other.branches[goal]} if goal in other.branches else {})
                self.lines.update({goal: other.lines[goal]} if goal in other.lines else {})
        for goal, rounds in other.rounds.items():
            self.rounds[goal] = max(rounds, self.rounds.get(goal, 0))
        self.front_rounds = max(self.front_rounds, other.front_rounds)

    def designs(self) -> list[Candidate]:
        return [*self.front, *self.worst.values()]

    def add(self, candidates: Iterable[Candidate | None]) -> None:
        for new in filter(None, candidates):
            for objective, value in enumerate(new.point):
                if objective not in self.worst or value > self.worst[objective].point[objective]:
                    self.worst[objective] = new
            if self._is_beaten(new):
                continue
            start = end = bisect_left(self.front, new.exceptional, key=lambda held: held.exceptional)
            while end < len(self.front) and self.front[end].voids >= new.voids:
                end += 1
            self.front[start:end] = [new]

    def would_keep(self, new: Candidate) -> bool:
        worse = any(new.point[objective] > held.point[objective] for objective, held in self.worst.items())
        return worse or not self._is_beaten(new)

    def _is_beaten(self, new: Candidate) -> bool:
        goal = Goal(VOIDS, new.exceptional)
        rival = self.best(goal)
        return rival is not None and goal.rank(rival) <= goal.rank(new)

    def best(self, goal: Goal) -> Candidate | None:
        """The best design found for the goal."""
        if goal.sign < 0:
            return self.worst.get(goal.objective)
        if goal.objective == EXCEPTIONAL:
            position = bisect_left(self.front, -goal.cap, key=lambda held: -held.voids)
        else:
            position = bisect_right(self.front, goal.cap, key=lambda held: held.exceptional) - 1
        return self.front[position] if 0 <= position < len(self.front) else None

    def incumbent(self, goal: Goal) -> Candidate:
        """The best design for a goal that is known to have one."""
        best = self.best(goal)
        assert best is not None
        return best

    def prove(self, goal: Goal, bound: int) -> None:
        key = goal.objective, goal.sign, goal.cap
        self.lower_bounds[key] = max(bound, self.lower_bounds.get(key, -HUGE))

    def bound(self, goal: Goal) -> int:
        """The greatest proven lower bound on the goal's value: HUGE where no design is within its cap."""
        if self.impossible:
            return HUGE
        if goal.sign < 0:
            return self.lower_bounds.get((goal.objective, -1, HUGE), -HUGE)
        bounds = [0]
        for (objective, sign, cap), bound in self.lower_bounds.items():
            if sign > 0 and objective == goal.objective and cap >= goal.cap:
                bounds.append(bound)
            elif sign > 0 and objective == goal.other and bound > goal.cap:
                bounds.append(cap + 1)  # whatever is within that cap breaks this one
        for source, (multiplier, height) in self.lines.items() if goal.cap < HUGE else ():
            own, capped = (1.0, multiplier) if source.objective == goal.objective else (multiplier, 1.0)
            spent = capped * goal.cap
            bounds.append(math.ceil((height - spent - tolerance(abs(height) + spent)) / own))
        return min(max(bounds), HUGE)

    def is_optimal(self, goal: Goal) -> bool:
        """Whether the best design is proven on the goal's first objective."""
        best = self.best(goal)
        return best is not None and self.bound(goal) >= goal.value(best)

    def gap(self, goal: Goal) -> float:
        """From 0 where the best design is proven to 1 where nothing is."""
        best = self.best(goal)
        return 1.0 if best is None else min((goal.value(best) - self.bound(goal)) / max(abs(goal.value(best)), 1), 1)

    def is_closed(self, goal: Goal) -> bool:
        """Whether the goal needs no more work."""
        best = self.best(goal)
        if best is None:
            return self.bound(goal) == HUGE
        return self.is_optimal(goal) and (not goal.ties or (goal.objective, *best.point) in self.tied)

    def is_open(self, goal: Goal, cutoff: int) -> bool:
        """Whether the goal needs more work from one who has no use for values above `cutoff`."""
        return self.bound(goal) <= cutoff and not self.is_closed(goal)

    def is_efficient(self, candidate: Candidate) -> bool:
        """Whether it is proven that no design dominates this one."""
        point = candidate.point
        return all(self.bound(Goal(objective, point[1 - objective])) >= point[objective] for objective in (0, 1))
