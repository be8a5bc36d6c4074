"""Working on the saving under one pair of caps, in rounds of growing effort, until it is proven or time ends."""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.problem import Candidate
from cellform.engine.saving.annealing import Sited
from cellform.engine.saving.bound.ascent import ENOUGH_STEPS, Ascent, Standing, first_standing
from cellform.engine.saving.bound.closing import Closing, Known
from cellform.engine.saving.bound.homes import CLOSE
from cellform.engine.saving.bound.relaxation import Relaxation
from cellform.engine.saving.findings import Findings, Plan, Progress
from cellform.engine.saving.ledger import Caps
from cellform.engine.saving.question import Question
from cellform.engine.saving.search import best_of, plan_of, search
from cellform.engine.solver import FIRST_WORK
from cellform.engine.start import find_first_design

_MOST_LEADS = 200


class SavingSolver:
    """Effort is counted and not timed, as in `Solver`."""

    def __init__(
        self, question: Question, findings: Findings, caps: Caps, clock: Clock, seed: int, threads: int
    ) -> None:
        self.question, self.findings, self.caps, self.clock = question, findings, caps, clock
        self._seed, self._threads = seed, threads
        self._starts: list[Sited] = []
        self._known: Known = {}

    def pursue(self, designs: Sequence[Candidate]) -> None:
        """`designs` are worth starting from, best first, although they may break the limits."""
        problem = self.question.problem
        fitting = [design for design in designs if problem.fits(design.layout)]
        if not fitting:
            evidence = Evidence()
            evidence.impossible = bool((problem.shop.least > problem.shop.most).any())
            find_first_design(problem, evidence, self.clock, self._seed)
            self._prove(math.inf if evidence.impossible else 0)
            fitting = evidence.front
        self._starts = [self.question.sited(design) for design in fitting[:8]]
        relaxation = Relaxation(self.question, self.caps[0]) if fitting else None
        while relaxation and self.findings.gap(self.caps) and not self.clock.expired():
            self._round(relaxation)

    def _round(self, relaxation: Relaxation) -> None:
        """Annealing, and then the bound. Spare threads anneal all the while."""
        progress = self.findings.progress.get(self.caps, Progress())
        known = filter(None, [self.findings.best(self.caps)])
        progress = progress._replace(elite=best_of([*progress.elite, *known]))
        fitting = math.floor(math.log2(max(self.clock.seconds * 1e9 / 4 / FIRST_WORK, 1)))
        work, seed = FIRST_WORK * 2 ** min(progress.rounds, fitting), [self._seed, *self.caps, progress.rounds]

        def run(stream: int, share: float) -> list[Plan]:
            return search(self.question, self.caps, self._starts, progress, share * work, [*seed, stream], self.clock)

        with ThreadPoolExecutor(max(self._threads - 1, 1)) as pool:
            spare = [pool.submit(run, stream, 2.5) for stream in range(1, self._threads)]
            plans = run(0, 0.5 if spare else 1.2)
            self._add(plans)
            later = self._bound(relaxation, progress, work, np.random.default_rng(seed))
        self._add(others := [plan for future in spare for plan in future.result()])
        later = later._replace(rounds=progress.rounds + 1, elite=best_of([*progress.elite, *plans, *others]))
        self.findings = self.findings.with_progress({self.caps: later})

    def _bound(
        self, relaxation: Relaxation, progress: Progress, work: float, generator: np.random.Generator
    ) -> Progress:
        standing = progress.standing or self._first_standing(relaxation)
        is_settled = standing.certificate is not None and standing.steps >= ENOUGH_STEPS
        standing = standing if is_settled else Ascent(relaxation, standing, self.clock, generator).run(work)
        if (certificate := standing.certificate) is None:
            return progress._replace(standing=standing)
        closing = Closing(self.question, relaxation, certificate, self.caps, self.clock, self._known)
        best, effort = self.findings.best(self.caps), work * 2 if is_settled else max(work / 2, FIRST_WORK)
        closing.advance(self.findings.bound(self.caps), best.cost if best else self.question.ceiling, effort)
        self._add(plan_of(self.question, closing.best, self.caps) if closing.best else [])
        self._prove(closing.bound)
        slope, leads = relaxation.per_pair(certificate.vector), tuple(closing.promising[:_MOST_LEADS]) or progress.leads
        return progress._replace(
            standing=standing, height=certificate.bound + slope * relaxation.cap, slope=slope, leads=leads
        )

    def _first_standing(self, relaxation: Relaxation) -> Standing:
        """The duals of other caps are a good start, though not their certificate."""
        for other in self.findings.progress.values():
            if other.standing:
                vector = np.where(relaxation.scale > 0, other.standing.vector, relaxation.start)
                return Standing(vector, other.standing.pool, 0, None)
        return first_standing(relaxation, self._starts[0].layout)

    def _add(self, plans: Iterable[Plan]) -> None:
        self.findings = self.findings.with_plans(plans)

    def _prove(self, bound: float) -> None:
        is_impossible = bound >= self.question.ceiling - CLOSE
        self.findings = self.findings.with_bounds({self.caps: math.inf if is_impossible else bound})
