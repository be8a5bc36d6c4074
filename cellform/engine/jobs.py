"""Jobs: self-contained pieces of solving that any thread, process or machine can run."""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np

from cellform.engine import warm_up
from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.goal import EXCEPTIONAL, VOIDS, Goal
from cellform.engine.problem import Problem
from cellform.engine.prove import Prover
from cellform.engine.search import Search
from cellform.engine.start import quick_layout, solve_layout
from cellform.limits import Limits

Kind = Literal["search", "ideal", "scenario", "gap"]

Aims = tuple[tuple[Goal, int], ...]
"""Goals, each with the value above which it is of no further interest."""

_STREAMS = 2
_ROUNDS_PER_POINT = 3


class Job:
    """Evidence in, more evidence out. It is not a dataclass, so that orchestrators do not walk through its arrays.

    Attributes:
        aims: the goals to pursue. Without any, the job works on the whole front.
        rows: the positions of the scenarios that depend on it.
        hints: layouts to start from.
        seconds: its share of the time, counted from when it starts.
        deadline: the time of day at which it ends in any case, however late it starts.
        thorough: whether work on the front goes on until that is proven, instead of stopping at a fixed effort.
    """

    def __init__(self, name: str, kind: Kind, limits: Limits, problem: Problem, evidence: Evidence, aims: Aims = ()):
        self.name, self.kind, self.limits, self.problem = name, kind, limits, problem
        self.evidence, self.aims = evidence, aims
        self.seconds, self.deadline, self.seed, self.threads, self.thorough = 0.0, 0.0, 0, 1, False
        self.rows: list[int] = []
        self.hints: list[np.ndarray] = []
        self._clock: Clock | None = None

    def __repr__(self) -> str:
        return f"Job({self.name!r})"

    @property
    def is_open(self) -> bool:
        """Whether there is anything left for it to do."""
        if not self.aims:
            return self.kind != "search" or None not in self.evidence.rounds or bool(next_on_front(self.evidence))
        return any(self.evidence.is_open(goal, enough) for goal, enough in self.aims)

    def cancel(self) -> None:
        """End it, if it runs in this process, or keep it from starting."""
        self.seconds = 0.0
        if clock := self._clock:
            clock.end()

    def run(self) -> Evidence:
        evidence = self.evidence.copy()
        if not self.seconds:
            return evidence
        warm_up()
        try:
            with Clock(self.seconds, self.deadline - time.time()) as clock:
                self._clock = clock
                self._begin(evidence, clock)
                if evidence.front and not clock.expired():
                    self._work(evidence, clock)
        finally:
            self._clock = None
        evidence.seconds = clock.elapsed()
        return evidence

    def _work(self, evidence: Evidence, clock: Clock) -> None:
        prover = Prover(self.problem, evidence, clock, self.seed, self.threads)
        while not clock.expired() and (aims := [aim for aim in self.aims if evidence.is_open(*aim)]):
            prover.goal_seconds = clock.seconds / len(aims)
            for goal, _ in aims:
                prover.step(goal)
        if self.kind == "search":
            self._explore(evidence, clock, min(2e4 * self.problem.shop.uses.size * self.problem.shop.cells, 4e9))
        elif not self.aims:
            self._prove_front(prover)

    def _begin(self, evidence: Evidence, clock: Clock) -> None:
        """Find a first design. The quick way is tried even when time is up, as any design is better than none."""
        search = Search(self.problem, evidence, clock, [self.seed])
        for hint in self.hints:
            search.spread(hint)
        if evidence.front or evidence.impossible:
            return
        layout = quick_layout(self.problem, search.generator)
        if layout is None and not clock.expired():
            layout, evidence.impossible = solve_layout(self.problem, clock)
        if layout is not None:
            search.spread(layout)

    def _explore(self, evidence: Evidence, clock: Clock, work: float) -> None:
        """Independent searches of the front, merged in order."""
        done = evidence.rounds.get(None, 0)
        seeds = [[self.seed, done, stream] for stream in range(max(self.threads, _STREAMS))]
        searches = [Search(self.problem, evidence.copy(), clock, seed) for seed in seeds]
        work = min(work, 2 ** np.floor(np.log2(clock.seconds * 1e9 * self.threads / len(searches))))
        with ThreadPoolExecutor(self.threads) as pool:
            list(pool.map(lambda search: search.explore(work), searches))
        for search in searches:
            evidence.merge(search.evidence)
        evidence.rounds[None] = done + 1

    def _prove_front(self, prover: Prover) -> None:
        """Walk along the front, proving point after point. A thorough job searches again whenever a point resists."""
        evidence, clock, work = prover.evidence, prover.clock, 1e8
        while (goal := next_on_front(evidence)) and not clock.expired():
            for _ in range(_ROUNDS_PER_POINT):
                prover.step(goal)
            if not evidence.is_closed(goal):
                if not self.thorough:
                    return
                self._explore(evidence, clock, work := min(2 * work, 2e9))


def next_on_front(evidence: Evidence) -> Goal | None:
    """The first open goal on the way from the fewest voids to the fewest exceptional elements."""
    caps = [HUGE, *(point.exceptional - 1 for point in reversed(evidence.front[1:]))]
    goals = [*(Goal(VOIDS, cap, ties=True) for cap in caps), Goal(EXCEPTIONAL)]
    return next((goal for goal in goals if not evidence.is_closed(goal)), None)
