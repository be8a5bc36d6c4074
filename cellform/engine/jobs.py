"""Jobs: self-contained pieces of solving that any thread, process or machine can run."""

from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np

from cellform.engine.clock import Clock, Deadline
from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Goal, Problem
from cellform.engine.search.annealer import Annealer
from cellform.engine.solver import Solver
from cellform.engine.start import find_first_design
from cellform.limits import Limits

Kind = Literal["search", "ideal", "scenario", "gap", "saving"]

_STREAMS = 2
_ROUNDS_PER_POINT = 3


class Job:
    """Evidence in, more evidence out. It is not a dataclass, so that orchestrators do not walk through its arrays.

    Attributes:
        goals: what to pursue, each with its cutoff: the value above which it is of no interest.
            Without any, the job works on the whole front.
        rows: the positions of the scenarios that depend on it.
        hints: layouts to start from.
        seconds: its share of the time, counted from when it starts.
        urgency: its claim on time against the other jobs of its stage.
        deadline: when it ends in any case, however late it starts.
        thorough: whether work on the front goes on until that is proven, instead of stopping at a fixed effort.
    """

    def __init__(self, name: str, kind: Kind, limits: Limits, problem: Problem, evidence: Evidence) -> None:
        self.name, self.kind, self.limits, self.problem = name, kind, limits, problem
        self.evidence, self.goals, self.deadline = evidence, dict[Goal, int](), Deadline(0)
        self.seconds, self.seed, self.threads, self.thorough = 0.0, 0, 1, False
        self.urgency = 1.0
        self.rows: list[int] = []
        self.hints: list[np.ndarray] = []
        self._clock: Clock | None = None

    def __repr__(self) -> str:
        return f"Job({self.name!r})"

    @property
    def is_open(self) -> bool:
        """Whether there is anything left for it to do."""
        if not self.goals:
            return self.kind != "search" or not self.evidence.front_rounds or bool(next_on_front(self.evidence))
        return any(self.evidence.is_open(goal, cutoff) for goal, cutoff in self.goals.items())

    @property
    def team(self) -> object:
        """Jobs of one team can be joined into one."""
        return self.limits

    def cancel(self) -> None:
        """End it, if it runs in this process, or keep it from starting."""
        self.seconds = 0.0
        if clock := self._clock:
            clock.end()

    def run(self) -> Evidence:
        evidence = self.evidence.copy()
        if not self.seconds:
            return evidence
        try:
            with Clock(self.seconds, self.deadline.left()) as clock:
                self._clock = clock
                find_first_design(self.problem, evidence, clock, self.seed, self.hints)
                if evidence.front and not clock.expired():
                    self._work(evidence, clock)
        finally:
            self._clock = None
        evidence.seconds = clock.elapsed()
        return evidence

    def _work(self, evidence: Evidence, clock: Clock) -> None:
        solver = Solver(self.problem, evidence, clock, self.seed, self.threads)
        while not clock.expired() and (
            goals := [goal for goal, cutoff in self.goals.items() if evidence.is_open(goal, cutoff)]
        ):
            solver.goal_seconds = clock.seconds / len(goals)
            for goal in goals:
                solver.step(goal)
        if self.kind == "search":
            self._explore(evidence, clock, min(2e4 * self.problem.shop.uses.size * self.problem.shop.cells, 4e9))
        elif not self.goals:
            self._prove_front(solver)

    def _explore(self, evidence: Evidence, clock: Clock, work: float) -> None:
        """Independent searches of the front, merged in order."""
        done = evidence.front_rounds
        seeds = [[self.seed, done, stream] for stream in range(max(self.threads, _STREAMS))]
        annealers = [Annealer(self.problem, evidence.copy(), clock, seed) for seed in seeds]
        work = min(work, 2 ** np.floor(np.log2(clock.seconds * 1e9 * self.threads / len(annealers))))
        with ThreadPoolExecutor(self.threads) as pool:
            list(pool.map(lambda annealer: annealer.explore(work), annealers))
        for annealer in annealers:
            evidence.merge(annealer.evidence)
        evidence.front_rounds += 1

    def _prove_front(self, solver: Solver) -> None:
        """Walk along the front, proving point after point. A thorough job searches again whenever a point resists."""
        evidence, clock, work = solver.evidence, solver.clock, 5e8
        resisting = None
        while (goal := next_on_front(evidence)) and not clock.expired():
            for _ in range(1 if goal == resisting else _ROUNDS_PER_POINT):
                solver.step(goal)
            if not evidence.is_closed(goal):
                if not self.thorough:
                    return
                resisting = goal
                self._explore(evidence, clock, work := min(2 * work, 2e9))


def next_on_front(evidence: Evidence) -> Goal | None:
    """The first open goal on the way from the fewest voids to the fewest exceptional elements."""
    caps = [HUGE, *(point.exceptional - 1 for point in reversed(evidence.front[1:]))]
    goals = [*(Goal(VOIDS, cap, ties=True) for cap in caps), Goal(EXCEPTIONAL)]
    return next((goal for goal in goals if not evidence.is_closed(goal)), None)
